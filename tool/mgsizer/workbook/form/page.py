"""The look that all input sheets share."""

from collections.abc import Sequence
from typing import Any

from xlsxwriter import Workbook
from xlsxwriter.format import Format

NAVY, SLATE, MIST, CREAM = "#1F3A5F", "#5F6B7A", "#E8EEF5", "#FFFBEA"
FIRST_ROW = 3  # below the title, its line of help and a gap
_LINE_POINTS = 12.5
_BOX = {"border": 1, "border_color": "#D5D9DF"}
_RULE = {"bottom": 1, "bottom_color": "#E4E7EB"}
_STYLES: dict[str, dict[str, Any]] = {
    "text": {},
    "title": {"bold": True, "font_size": 16, "font_color": NAVY},
    "subtitle": {"font_color": SLATE, "valign": "top"},
    "header": {"bold": True, "font_color": "#FFFFFF", "bg_color": NAVY, "text_wrap": True},
    "heading": {"bold": True, "font_color": NAVY, "bg_color": MIST},
    "heading_note": {"font_color": SLATE, "bg_color": MIST, "font_size": 9},
    "label": _RULE,
    "unit": {"font_color": SLATE, "indent": 1, **_RULE},
    "help": {"font_color": SLATE, "font_size": 9, "text_wrap": True, **_RULE},
    "note": {"font_color": SLATE, "font_size": 9},
    "input": {"bg_color": CREAM, **_BOX},
    "link": {"font_color": "#1B5FB5", "underline": 1, **_RULE},
}


class Page:
    """One worksheet, written with named styles. Text is always written as text, never as a formula or a link."""

    def __init__(self, book: Workbook, name: str, title: str, help: str, widths: Sequence[float]) -> None:
        self.book, self.widths = book, widths
        self.sheet = book.add_worksheet(name)
        self._formats: dict[str, Format] = {}
        self.sheet.hide_gridlines(2)
        self.sheet.set_tab_color("#E0A800")
        self.sheet.outline_settings(symbols_below=False, symbols_right=False)
        self.sheet.set_landscape()
        self.sheet.set_paper(9)  # A4
        self.sheet.fit_to_pages(1, 0)
        self.sheet.set_margins(0.5, 0.5, 0.5, 0.5)
        for column, width in enumerate(widths):
            self.sheet.set_column(column, column, width)
        self.sheet.set_row(0, 28)
        self.put(0, 0, title, "title")
        self.put(1, 0, help, "subtitle")

    def format(self, style: str, **changes: Any) -> Format:
        name = f"{style} {sorted(changes.items())}"
        if name not in self._formats:
            self._formats[name] = self.book.add_format({"valign": "vcenter", **_STYLES[style], **changes})
        return self._formats[name]

    def put(self, row: int, column: int, value: Any, style: str = "text", **changes: Any) -> None:
        cell_format = self.format(style, **changes)
        if value is None or value == "":
            self.sheet.write_blank(row, column, None, cell_format)
        elif isinstance(value, bool):
            self.sheet.write_string(row, column, "yes" if value else "no", cell_format)
        elif isinstance(value, str):
            self.sheet.write_string(row, column, value, cell_format)
        else:
            self.sheet.write_number(row, column, value, cell_format)

    def put_row(self, row: int, values: Sequence[Any], style: str, first_column: int = 0, **changes: Any) -> None:
        for column, value in enumerate(values, first_column):
            self.put(row, column, value, style, **changes)

    def heading(self, row: int, text: str, columns: int) -> None:
        self.sheet.set_row(row, 20)
        self.put_row(row, [text, *[None] * (columns - 1)], "heading")

    def height_for(self, help: str, column: int) -> float:
        """Excel does not fit a row to wrapped text when it opens a file, so estimate it."""
        lines = 1 + len(help) // int(self.widths[column] * 1.2)
        return max(18.0, 4 + lines * _LINE_POINTS)

    def choices(self, row: int, column: int, options: Sequence[str]) -> None:
        self.sheet.data_validation(row, column, row, column, {"validate": "list", "source": list(options)})

    def grey_when(self, first: tuple[int, int], last: tuple[int, int], formula: str, *, fill: bool = True) -> None:
        look = {"font_color": "#858D98", **({"bg_color": "#E9EBEE"} if fill else {})}
        rule = {"type": "formula", "criteria": formula, "format": self.book.add_format(look)}
        self.sheet.conditional_format(*first, *last, rule)
