"""From what was typed for a field to its value, within the field's range."""

import math
import re
from typing import Any

from mgsizer.case.field_units import is_unit, unit_factor
from mgsizer.case.fields import FieldSpec
from mgsizer.case.values import (
    BadValueError,
    clean_text,
    did_you_mean,
    folded,
    is_blank,
    parse_flag,
    parse_number,
    quoted,
    refuse_bad_cell,
)

LARGEST_NUMBER = 1e15
LONGEST_TEXT = 1000
_NOTHING = {"-", "–", "—", "n/a", "n.a.", "na", "none", "blank"}
_NO_LIMIT = {"no limit", "unlimited", "inf", "∞"}
_RATIO_UNITS = {"", "kWh/kWh", "-1 to 1"}
_NUMBER_AND_UNIT = re.compile(r"(.*[0-9%]) ?([^0-9.,%]+)")
_OTHER_SPELLINGS = {
    "optimized": "optimised",
    "solar": "pv",
    "solarpv": "pv",
    "genset": "generator",
    "windturbine": "wind",
    "thermalstorage": "thermal_store",
    "coldstorage": "cold_store",
    "studentst": "student_t",
}


def means_blank(spec: FieldSpec, value: object) -> bool:
    """A blank, or a word that people put in place of one."""
    if is_blank(value):
        return True
    word = clean_text(value).casefold()
    if spec.type == "text":
        return word in ("-", "–", "—")
    return (word in _NOTHING and spec.type != "flag") or (word in _NO_LIMIT and spec.name.startswith(("max_", "ramp_")))


def parse_field(spec: FieldSpec, value: object, *, unit: object = "", decimal_mark: str | None = None) -> Any:
    """Raises BadValueError. `unit` is the one written beside the value, if any."""
    refuse_bad_cell(value)
    if means_blank(spec, value):
        return spec.default
    if spec.type == "flag":
        return parse_flag(value)
    if spec.type == "choice":
        return _parse_choice(spec, value)
    parsed = clean_text(value) if spec.type == "text" else _parse_quantity(spec, value, unit, decimal_mark)
    check_value(spec, parsed)
    return int(parsed) if spec.type == "integer" else parsed


def check_value(spec: FieldSpec, value: Any) -> None:
    """Raises BadValueError unless the field may hold this value."""
    if value is None and spec.default is None:
        return
    if spec.type == "flag":
        if value not in (True, False):
            raise BadValueError(f"{quoted(value)} is neither True nor False.", "Give True or False.")
    elif spec.type == "choice":
        if value not in spec.choices:
            raise _not_a_choice(spec, value)
    elif spec.type == "text":
        check_text(value, LONGEST_TEXT)
    else:
        _check_number(spec, value)


def check_text(text: object, longest: int) -> None:
    if not isinstance(text, str) or len(text) > longest:
        raise BadValueError(f"{quoted(text)} is not text of up to {longest} characters.", "Shorten it.")
    if re.search("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]", text):
        raise BadValueError(f"{text!a} holds a control character.", "Type it again.")


def shown(spec: FieldSpec, value: Any) -> str:
    """A value as a user would type it."""
    if value is None:
        return "blank"
    if spec.type == "flag":
        return "yes" if value else "no"
    if spec.type == "fraction":
        return f"{value * 100:.10g}%"
    return value if isinstance(value, str) else f"{value:.10g}"


def allowed_values(spec: FieldSpec) -> str:
    """In words, for messages, the template and the docs."""
    if spec.type in ("flag", "choice"):
        return ", ".join(spec.choices) or "yes or no"
    if spec.type == "text":
        return "text"
    lowest, highest = shown(spec, spec.minimum), shown(spec, spec.maximum)
    if spec.minimum is None:
        limits = "any number" if spec.maximum is None else f"up to {highest}"
    elif spec.above_minimum:
        limits = f"above {lowest}" + ("" if spec.maximum is None else f", up to {highest}")
    else:
        limits = f"{lowest} or more" if spec.maximum is None else f"{lowest} to {highest}"
    return f"a whole number, {limits}" if spec.type == "integer" else limits


def _parse_choice(spec: FieldSpec, value: object) -> str:
    wanted = folded(_OTHER_SPELLINGS.get(folded(value), value))
    for choice in spec.choices:
        if folded(choice) == wanted:
            return choice
    raise _not_a_choice(spec, value)


def _not_a_choice(spec: FieldSpec, value: object) -> BadValueError:
    remedy = f"{did_you_mean(clean_text(value), spec.choices)} Choose from: {allowed_values(spec)}."
    return BadValueError(f"{quoted(value)} is not one of the choices.", remedy.strip())


def _parse_quantity(spec: FieldSpec, value: object, unit: object, decimal_mark: str | None) -> float:
    if isinstance(value, str):
        text = clean_text(value)
        if "%" in text and spec.type != "fraction" and spec.unit not in _RATIO_UNITS:
            raise BadValueError(
                f"{quoted(text)} is a percentage, but this input is in {spec.unit}.",
                "Enter the value itself. In a scenario, a sweep or --set, x0.7 means 70% of the workbook's value.",
            )
        if (match := _NUMBER_AND_UNIT.fullmatch(text)) and _is_unit_suffix(match[2], spec):
            value, unit = match[1], match[2]
    factor = unit_factor(unit, spec.unit)
    number = parse_number(value, decimal_mark)
    return number if factor == 1 else float(f"{number * factor:.14g}")


def _is_unit_suffix(text: str, spec: FieldSpec) -> bool:
    """A currency sign alone is left to the number's parser: it says nothing of the rest of the unit."""
    try:
        parse_number(f"1 {text}")
    except BadValueError:
        return any(char.isalpha() or char == "°" for char in text) and is_unit(text, spec.unit)
    return False


def _in_range(spec: FieldSpec, number: float) -> bool:
    if spec.minimum is not None and (number < spec.minimum or (spec.above_minimum and number == spec.minimum)):
        return False
    return spec.maximum is None or number <= spec.maximum


def _check_number(spec: FieldSpec, value: Any) -> None:
    if isinstance(value, str | bool) or not hasattr(value, "__float__") or not math.isfinite(value):
        raise BadValueError(f"{quoted(value)} is not a number.", f"Allowed: {allowed_values(spec)}.")
    if abs(value) > LARGEST_NUMBER:
        raise BadValueError(f"{value:g} is too large.", "For no limit, leave the cell blank.")
    if _in_range(spec, value) and (spec.type != "integer" or float(value).is_integer()):
        return
    remedy = f"Allowed: {allowed_values(spec)}."
    if spec.type == "fraction" and value and _in_range(spec, value / 100):
        raise BadValueError(
            f"{value:.10g} means {shown(spec, value)}, which is out of range.",
            f"If you meant {value:.10g}%, write {value:.10g}% or {value / 100:.10g}. {remedy}",
        )
    raise BadValueError(f"{shown(spec, value)} is not allowed here.", remedy)
