"""Rewrites the tables of keys in workbook.md from the field descriptions: python -m docs.update_keys"""

import re
from pathlib import Path

from mgsizer.case.field_values import allowed_values, shown
from mgsizer.case.fields import FieldSpec
from mgsizer.case.validation import SECTION_FIELDS, TECHNOLOGY_FIELDS
from mgsizer.workbook.input_layout import unit_label

PAGE = Path(__file__).with_name("workbook.md")
_HEADERS = ["Label", "Unit", "If blank", "Allowed", "Meaning"]


def with_current_tables(text: str) -> str:
    settings = [
        [f"`{section}.{name}`", *_cells(spec)]
        for section, specs in SECTION_FIELDS.items()
        for name, spec in specs.items()
    ]
    technologies = [
        [f"`{name}`", ", ".join(spec.kinds) or "all", *_cells(spec)] for name, spec in TECHNOLOGY_FIELDS.items()
    ]
    tables = {
        "settings": _table(["Key", *_HEADERS], settings),
        "technologies": _table(["Field", "Kinds", *_HEADERS], technologies),
    }
    generated = re.compile(r"(<!-- generated: (\w+) -->\n).*?(<!-- end -->)", re.DOTALL)
    return generated.sub(lambda match: f"{match[1]}\n{tables[match[2]]}\n{match[3]}", text)


def _cells(spec: FieldSpec) -> list[str]:
    if_blank = "refused" if spec.name == "kind" else "" if spec.default is None else shown(spec, spec.default)
    return [spec.label, unit_label(spec), if_blank, allowed_values(spec), spec.help]


def _table(headers: list[str], rows: list[list[str]]) -> str:
    lines = [f"| {' | '.join(cells)} |\n" for cells in (headers, ["---"] * len(headers), *rows)]
    return "".join(lines).replace("$", r"\$")  # a pair of them would be set as mathematics


if __name__ == "__main__":
    PAGE.write_text(with_current_tables(PAGE.read_text("utf-8")), "utf-8", newline="\n")
