"""Every input by its key, `section.field` or `TechnologyName.field`: reading, overriding and hashing."""

import dataclasses
import hashlib
import json
import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from mgsizer.case.case import Case
from mgsizer.case.field_values import check_value, means_blank, parse_field
from mgsizer.case.fields import FieldSpec
from mgsizer.case.settings import SECTIONS
from mgsizer.case.technology import Technology
from mgsizer.case.validation import SECTION_FIELDS, TECHNOLOGY_FIELDS, applies_to, described_parts, validate
from mgsizer.case.values import BadValueError, clean_text, did_you_mean, nearest, parse_number, quoted
from mgsizer.errors import InputError, Problem

_MULTIPLE = re.compile(r"[x×*] ?([0-9.,].*)", re.IGNORECASE)


def values_by_key(case: Case) -> dict[str, Any]:
    """The settings, and for each technology the fields that apply to its kind. A blank is None."""
    return {f"{owner}.{name}": getattr(part, name) for owner, part, specs in described_parts(case) for name in specs}


def resolve_key(case: Case, text: str) -> tuple[str, FieldSpec]:
    """The section or technology that a key names, and the field, whatever the letter case."""
    owner_text, _, field = (part.strip() for part in clean_text(text).rpartition("."))
    owners = {name.casefold(): name for name in (*(tech.name for tech in case.technologies), *SECTIONS)}
    owner = owners.get(owner_text.casefold())
    specs = SECTION_FIELDS.get(owner or "", TECHNOLOGY_FIELDS)
    if owner is not None and field.casefold() in specs:
        return owner, specs[field.casefold()]
    raise BadValueError(f"{quoted(text)} is not the key of an input.", _key_remedy(case, owner, owner_text, field))


def apply_overrides(case: Case, overrides: Mapping[str, object]) -> Case:
    """A valid case with these values, typed or not, in place of its own. "x0.7" is 0.7 times its own."""
    changed, problems = overridden(case, overrides)
    if problems := problems or validate(changed):
        raise InputError(problems)
    return changed


def overridden(case: Case, overrides: Mapping[str, object]) -> tuple[Case, list[Problem]]:
    """The case with the overrides that can be read, and what is wrong with the rest. It is not validated as a whole."""
    parts = {owner: part for owner, part, _ in described_parts(case)}
    problems, done = [], set()
    # A new kind goes first, as it decides which fields apply.
    for key, value in sorted(overrides.items(), key=lambda item: not item[0].strip().casefold().endswith(".kind")):
        try:
            owner, spec = resolve_key(case, key)
            if (owner, spec.name) in done:
                raise BadValueError("This key is set twice.", "Keep one of them.")
            done.add((owner, spec.name))
            parts[owner] = _with_value(parts[owner], spec, value)
        except BadValueError as error:
            problems.append(error.at(key=clean_text(key)))
    changed = {owner for owner, _ in done}
    technologies = tuple(
        parts[tech.name] if tech.name in changed and tech.name not in SECTIONS else tech for tech in case.technologies
    )
    sections = {name: parts[name] for name in SECTIONS}
    return dataclasses.replace(case, technologies=technologies, **sections), problems


def fingerprint(case: Case) -> str:
    """A hash of all inputs, the series included, by which results are known to be current."""
    values = {key: _plain(value) for key, value in values_by_key(case).items()}
    digest = hashlib.sha256(json.dumps([values, float(case.series.step_h)], sort_keys=True).encode())
    columns = {
        **vars(case.series),
        "time": case.series.time.astype("datetime64[s]").astype(np.int64),
        **{f"output {name}": column for name, column in case.series.outputs_per_kw.items()},
        **{f"error {name}": column for name, column in vars(case.error_history).items()},
    }
    for name, column in sorted(columns.items()):
        if isinstance(column, np.ndarray):
            digest.update(f"{name}:{len(column)}".encode())
            digest.update((np.nan_to_num(column, nan=np.inf).astype("<f8") + 0.0).tobytes())  # one NaN, one zero
    return digest.hexdigest()


def _plain(value: Any) -> Any:
    return value if value is None or isinstance(value, str) else float(value)


def _with_value(part: Any, spec: FieldSpec, value: object) -> Any:
    if spec.kinds and not applies_to(spec, part.kind):
        raise BadValueError(
            f"{part.name} is of kind {part.kind}, to which this field does not apply.",
            f"It applies to: {', '.join(spec.kinds)}.",
        )
    if means_blank(spec, value) and spec.default is not None and spec.type != "text":
        raise BadValueError("No value is given.", "This input cannot be blank: give its value.")
    multiple = _MULTIPLE.fullmatch(clean_text(value)) if spec.type in ("number", "fraction", "integer") else None
    if spec.name == "kind":
        return _with_kind(part, parse_field(spec, value))
    if not multiple:
        return dataclasses.replace(part, **{spec.name: parse_field(spec, value)})
    if (own := getattr(part, spec.name)) is None:
        raise BadValueError(f"{quoted(value)} multiplies a value that is blank.", "Give the value itself.")
    product = float(f"{own * parse_number(multiple[1]):.14g}")
    check_value(spec, product)
    return dataclasses.replace(part, **{spec.name: int(product) if spec.type == "integer" else product})


def _with_kind(tech: Technology, kind: str) -> Technology:
    stale = {name: spec.default for name, spec in TECHNOLOGY_FIELDS.items() if not applies_to(spec, kind)}
    return dataclasses.replace(tech, kind=kind, **stale)


def _key_remedy(case: Case, owner: str | None, owner_text: str, field: str) -> str:
    keys = list(values_by_key(case))
    same_field = [key for key in keys if key.rpartition(".")[2] == field.casefold()]
    own_fields = [key.rpartition(".")[2] for key in keys if key.rpartition(".")[0] == owner]
    if len(same_field) == 1:
        guess = f"Did you mean {same_field[0]}?"
    elif own_field := nearest(field, own_fields):
        guess = f"Did you mean {owner}.{own_field}?"
    else:
        guess = "" if owner else did_you_mean(f"{owner_text}.{field}", same_field or keys)
    if owner:
        return guess or f"The fields of {owner} are: {', '.join(own_fields)}."
    owners = ", ".join([*SECTIONS, *(tech.name for tech in case.technologies)])
    return f"{guess} A key starts with one of: {owners}.".strip()
