"""Result sheets in the open workbook. Only that workbook changes: no setting of Excel itself is switched."""

import contextlib
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from mgsizer.excel.cells import Worksheet, draw_cells, excel_color
from mgsizer.excel.charts import draw_chart, remove_charts
from mgsizer.excel.connection import VISIBLE, Book, Excel, ExcelRefused, select_cell
from mgsizer.report.description import Sheet
from mgsizer.report.placement import MARK_NAME, Mark, place

_PORTRAIT, _LANDSCAPE = 1, 2
_MARGIN_PT = 36


def draw_sheets(excel: Excel, sheets: Sequence[Sheet], group: str, fingerprint: str) -> list[str]:
    """Draws in small steps, each safe to repeat. Returns the charts that Excel refused, and why."""
    placed = place(sheets, excel.on_book(_marks), group, fingerprint)

    def on_sheet(sheet: Sheet, action: Callable[..., None], *arguments: Any) -> None:
        excel.on_book(lambda book: action(book.sheets[sheet.name], *arguments))

    # Formulas and charts point across sheets, so all must exist first. Emptied together, none shows an older run.
    for sheet, mark in placed:
        excel.on_book(partial(_start_sheet, mark=mark))
        on_sheet(sheet, _empty)
    for sheet, _ in placed:
        on_sheet(sheet, draw_cells, sheet)
    refused = []
    for sheet, mark in placed:
        for number, chart in enumerate(sheet.charts, 1):
            try:
                on_sheet(sheet, draw_chart, chart, f"mgsizer {number}")
            except ExcelRefused as error:
                refused.append(f'the chart "{chart.title}" on {sheet.name}: {error}')
        with contextlib.suppress(ExcelRefused):  # as it does where no printer is installed
            on_sheet(sheet, _set_page, sheet)
        with contextlib.suppress(ExcelRefused):  # as it does in Page Layout view
            on_sheet(sheet, _set_view, sheet)
        on_sheet(sheet, _set_mark, mark)
    excel.on_book(partial(select_cell, sheet_name=placed[0][0].name, cell="A1"))
    return refused


def _marks(book: Book) -> dict[str, str | None]:
    """For every sheet, chart sheets too, what its mark refers to. A table or pivot on ours makes it the user's."""
    marks: dict[str, str | None] = {sheet.Name: None for sheet in book.api.Sheets}
    for worksheet in book.sheets:
        sheet = worksheet.api
        mark = next((name.RefersTo for name in sheet.Names if name.Name.endswith(f"!{MARK_NAME}")), None)
        if mark and not sheet.ListObjects.Count and not sheet.PivotTables().Count:
            marks[sheet.Name] = mark
    return marks


def _start_sheet(book: Book, mark: Mark) -> None:
    """The mark carries no fingerprint until the sheet is complete."""
    if all(worksheet.name != mark.name for worksheet in book.sheets):
        book.sheets.add(mark.name, after=book.sheets[-1])
    _set_mark(book.sheets[mark.name], replace(mark, fingerprint=""))


def _empty(worksheet: Worksheet) -> None:
    remove_charts(worksheet)
    worksheet.clear()


def _set_mark(worksheet: Worksheet, mark: Mark) -> None:
    worksheet.api.Names.Add(MARK_NAME, mark.formula, False)


def _set_view(worksheet: Worksheet, sheet: Sheet) -> None:
    worksheet.api.Tab.Color = excel_color(sheet.tab_color)
    if worksheet.api.Visible != VISIBLE:  # the user hid it
        return
    select_cell(worksheet.book, worksheet.name, "A1")
    window = worksheet.book.api.Windows(1)
    window.DisplayGridlines = False
    window.FreezePanes = False
    window.ScrollRow = window.ScrollColumn = 1
    window.SplitRow, window.SplitColumn = sheet.frozen
    window.FreezePanes = any(sheet.frozen)


def _set_page(worksheet: Worksheet, sheet: Sheet) -> None:
    page = worksheet.api.PageSetup
    page.PrintArea = sheet.print_area.address if sheet.print_area else ""
    page.PrintTitleRows = f"$1:${sheet.frozen[0]}" if sheet.frozen[0] else ""
    page.Orientation = _LANDSCAPE if sheet.landscape else _PORTRAIT
    page.Zoom = False
    page.FitToPagesWide, page.FitToPagesTall = 1, 1 if sheet.one_page else False
    page.LeftMargin = page.RightMargin = page.TopMargin = _MARGIN_PT
