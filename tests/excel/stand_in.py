"""A stand-in for Excel, placed below xlwings so that xlwings' own Windows source runs on top of it.

Every call that we make therefore meets xlwings' real signatures, and every member that reaches "Excel" is checked
against the names in Excel's type library, which pyOpenVBA lists. It behaves as a German Excel does towards formulas
and number formats that are not sent as US English.
"""

import re
from types import SimpleNamespace

from openpyxl.utils import range_boundaries
from pyopenvba.interpreter._inventory import member_exists

CALL_REJECTED, EXCEPTION_OCCURRED = -2147418111, -2147352567
LAST_ROW, LAST_COLUMN = 1048576, 16384
# The class of what each of these members returns. They are made when first used.
CHILDREN = {
    **{name: name for name in ("Font", "Interior", "Validation", "PageSetup", "Tab", "Legend", "ChartArea")},
    **{name: name for name in ("ChartTitle", "AxisTitle", "TickLabels", "ListObjects")},
    **{"Format": "ChartFormat", "Line": "LineFormat", "Fill": "FillFormat", "ForeColor": "ColorFormat"},
    "MajorGridlines": "Gridlines",
}
INDEXED_CHILDREN = {"Axes": "Axis", "ChartGroups": "ChartGroup", "Borders": "Border", "DataLabels": "DataLabels"}
# What the list lacks, and so is not checked: Office's drawing classes, and members that the library hides.
NOT_LISTED = {"Workbooks": ("Count",), "LineFormat": ("Visible", "ForeColor", "Weight", "DashStyle")}
NOT_LISTED |= {"FillFormat": ("ForeColor",), "ColorFormat": ("RGB",)}
NOT_LISTED |= dict.fromkeys(("AxisTitle", "ChartTitle", "DataLabels", "Legend"), ("Font",))
ONLY_WITH = {"ChartTitle": "HasTitle", "AxisTitle": "HasTitle", "Legend": "HasLegend"}


class ComError(Exception):
    def __init__(self, hresult, description=None):
        self.hresult = hresult
        self.excepinfo = (0, "Excel", description, None, 0, -2146827284) if description else None
        super().__init__(hresult, "", self.excepinfo, None)


class Com:
    """Capitalised members are Excel's, and count as calls; the others are for the tests to look at."""

    def __init__(self, excel, kind, **members):
        vars(self).update(excel=excel, kind=kind, children={}, **members)

    def check(self, name):
        self.excel.on_call(self, name)
        if name not in NOT_LISTED.get(self.kind, ()) and not member_exists(self.kind, name, "excel"):
            self.excel.faults.append(f"{self.kind} has no {name}")

    def __getattribute__(self, name):
        if name[0].isupper():
            self.check(name)
        return super().__getattribute__(name)

    def __getattr__(self, name):
        if name in ONLY_WITH and not vars(self).get(ONLY_WITH[name]):
            raise ComError(EXCEPTION_OCCURRED, f"This object has no {name}.")
        if name in CHILDREN:
            return self.child(name, CHILDREN[name])
        if name in INDEXED_CHILDREN:
            return lambda index=None: self.child((name, index), INDEXED_CHILDREN[name])
        if name[0].isupper():
            self.excel.faults.append(f"the stand-in lacks {self.kind}.{name}")
        raise AttributeError(name)

    def __setattr__(self, name, value):
        if name[0].isupper():
            self.check(name)
        if name in ("Formula", "NumberFormat"):
            self.excel.faults.append(f"{name} {value!r} would be read in the user's language")
        self.put(name, getattr(value, "_inner", value))

    def put(self, name, value):
        vars(self)[name] = value

    def child(self, key, kind):
        if key not in self.children:
            self.children[key] = Com(self.excel, kind, Count=0, Add=lambda *rule: vars(self).update(rule=rule))
        return self.children[key]

    @property
    def _oleobj_(self):
        def invoke(name, language, flags, wants_result, value):
            assert (language, flags, wants_result) == (1033, 4, False)
            self.check(name)
            self.put(name, value)

        return SimpleNamespace(GetIDsOfNames=lambda language, name: name, Invoke=invoke)


class Collection(Com):
    def __init__(self, excel, kind, items, **members):
        super().__init__(excel, kind, items=items, **members)

    @property
    def Count(self):
        return len(self.items)

    def Item(self, key):
        found = self.items[key - 1 : key] if isinstance(key, int) else [i for i in self.items if i.Name == key]
        if not found:
            raise ComError(EXCEPTION_OCCURRED, "Invalid index.")
        return found[0]

    def __call__(self, key):
        return self.Item(key)

    def __iter__(self):
        self.excel.on_call(self, "_NewEnum")
        return iter(list(self.items))


class Application(Com):
    def __init__(self, pid):
        super().__init__(self, "Application", pid=pid, books=[], faults=[], calls=0, statuses=[], active=None)
        vars(self).update(Ready=True, Hwnd=pid, interfere=lambda target, name: None)
        vars(self).update(Workbooks=Collection(self, "Workbooks", self.books))

    def on_call(self, target, name):
        self.calls += 1
        self.interfere(target, name)

    def put(self, name, value):
        if name == "StatusBar":
            self.statuses.append(value)
        elif name[0].isupper():
            self.faults.append(f"{name} was changed for all of the user's workbooks")
        super().put(name, value)

    def open(self, full_name, *sheet_names):
        self.books.append(Workbook(self, full_name, sheet_names))
        return self.books[-1]


class Workbook(Com):
    def __init__(self, excel, full_name, sheet_names):
        super().__init__(excel, "Workbook", FullName=full_name, Date1904=False, Application=excel, sheets=[])
        self.sheets.extend(Worksheet(self, name) for name in sheet_names)
        sheets = Collection(excel, "Worksheets", self.sheets, Add=self.add_sheet)
        vars(self).update(Name=re.split(r"[\\/]", full_name)[-1])
        vars(self).update(Sheets=sheets, Worksheets=sheets, active=self.sheets[0], selected=None, content=b"")

    def add_sheet(self, before, after):
        sheet = Worksheet(self, f"Sheet{len(self.sheets) + 1}")
        self.sheets.insert(self.sheets.index(after._inner) + 1, sheet)
        return sheet

    def sheet(self, name):
        return next(sheet for sheet in self.sheets if vars(sheet)["Name"] == name)

    def names(self):
        return [vars(sheet)["Name"] for sheet in self.sheets]

    def Windows(self, index):
        return self.active.child("window", "Window")

    def Activate(self):
        self.excel.active = self

    def SaveCopyAs(self, path):
        with open(path, "wb") as file:  # noqa: PTH123
            file.write(self.content)


class Worksheet(Com):
    def __init__(self, book, name):
        super().__init__(book.excel, "Worksheet", Name=name, Parent=book, Visible=-1, book=book, pivots=[])
        vars(self).update(cells={}, settings=[], merged=[], rules={}, charts=[], defined=[], writes=0)
        vars(self).update(Names=Collection(self.excel, "Names", self.defined, Add=self.add_name))

    def add_name(self, name, refers_to, visible):
        full_name = f"{self.Name}!{name}"
        self.defined[:] = [other for other in self.defined if other.Name != full_name]
        defined = Com(self.excel, "Name", Name=full_name, RefersTo=refers_to, Visible=visible)
        vars(defined)["Delete"] = lambda: self.defined.remove(defined)
        self.defined.append(defined)

    @property
    def Cells(self):
        return Range(self, 1, 1, LAST_ROW, LAST_COLUMN)

    def Range(self, first, last=None):
        if last is not None:
            return Range(self, *first._inner.bounds[:2], *last._inner.bounds[2:])
        left, top, right, bottom = range_boundaries(first)
        return Range(self, top, left, bottom, right)

    def Activate(self):
        self.book.active = self

    def PivotTables(self):
        return Collection(self.excel, "PivotTables", self.pivots)

    def ChartObjects(self):
        return Collection(self.excel, "ChartObjects", self.charts, Add=self.add_chart)

    def add_chart(self, *box):
        frame = Com(self.excel, "ChartObject", Name="Chart 1", Chart=Chart(self.excel), box=box)
        vars(frame)["Delete"] = lambda: self.charts.remove(frame)
        self.charts.append(frame)
        return frame

    def setting(self, row, column, name):
        """What was last set on a cell, such as Font.Bold; rows and columns count from 1."""
        covering = (entry for entry in reversed(self.settings) if entry[1] == name)
        found = (v for (top, left, bottom, right), _, v in covering if top <= row <= bottom and left <= column <= right)
        return next(found, None)


class Range(Com):
    def __init__(self, sheet, top, left, bottom, right):
        super().__init__(sheet.excel, "Range", sheet=sheet, bounds=(top, left, bottom, right), Worksheet=sheet)
        vars(self).update(Row=top, Column=left, Top=15.0 * (top - 1), Left=60.0 * (left - 1))
        vars(self).update(Rows=SimpleNamespace(Count=bottom - top + 1), Columns=SimpleNamespace(Count=right - left + 1))
        vars(self).update(Count=(bottom - top + 1) * (right - left + 1))

    def __call__(self, row, column):
        row, column = self.bounds[0] + row - 1, self.bounds[1] + column - 1
        return Range(self.sheet, row, column, row, column)

    def child(self, key, kind):
        part = Com(self.excel, kind, Add=lambda *rule: self.sheet.rules.update({self.bounds: rule}))
        label = f"Borders({key[1]})" if kind == "Border" else key
        vars(part)["put"] = lambda name, value: self.sheet.settings.append((self.bounds, f"{label}.{name}", value))
        return part

    def put(self, name, value):
        if name not in ("Value", "Formula"):
            self.sheet.settings.append((self.bounds, name, value))
            return
        top, left, bottom, right = self.bounds
        assert (len(value), len(value[0])) == (bottom - top + 1, right - left + 1)
        self.sheet.writes += 1
        for row, values in enumerate(value, top):
            for column, entry in enumerate(values, left):
                self.sheet.cells.pop((row, column), None)
                if entry != "":
                    self.sheet.cells[row, column] = as_typed(entry)

    def Clear(self):
        for held in (self.sheet.cells, self.sheet.settings, self.sheet.merged, self.sheet.rules):
            held.clear()

    def Merge(self, across):
        self.sheet.merged.append((self.bounds, across))

    def Select(self):
        if self.excel.active is not self.sheet.book or self.sheet.book.active is not self.sheet:
            raise ComError(EXCEPTION_OCCURRED, "Select method of Range class failed")
        self.sheet.book.selected = (vars(self.sheet)["Name"], *self.bounds[:2])


class Chart(Com):
    def __init__(self, excel):
        super().__init__(excel, "Chart", series=[])
        self.new_series()  # as Excel may, from the selection

    def SeriesCollection(self, index=None):
        series = Collection(self.excel, "SeriesCollection", self.series, NewSeries=self.new_series)
        return series(index) if index else series

    def new_series(self):
        series = Com(self.excel, "Series")
        vars(series)["Delete"] = lambda: self.series.remove(series)
        self.series.append(series)
        return series


def as_typed(entry):
    """Excel reads a string as if it were typed. A formula is kept as ("formula", text)."""
    if not isinstance(entry, str):
        return entry
    if entry.startswith("'"):
        return entry[1:]
    return ("formula", entry) if entry[0] in "=+@" else float(entry) if re.fullmatch(r"-?[\d.]+", entry) else entry
