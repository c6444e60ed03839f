"""Just enough of Windows and pywin32 for xlwings' Windows engine to load anywhere and find the stand-in."""

import asyncio  # noqa: F401 - this and pandas must see the real platform when they load
import ctypes
import datetime
import sys
from unittest import mock

import pandas  # noqa: F401

from tests.excel.stand_in import Com, ComError

_MODULES = "pywintypes win32api win32con pythoncom win32com win32com.client win32gui win32process win32timezone"


def load_on_windows(importer, running):
    """The xlwings modules that `importer` loads. `running` is the list of stand-ins that xlwings will see."""
    fakes = {name: mock.MagicMock() for name in [*_MODULES.split(), "xlwings.com_server", "xlwings.udfs"]}
    fakes["pywintypes"].configure_mock(com_error=ComError, TimeType=datetime.datetime)
    fakes["pythoncom"].configure_mock(ole_error=ComError, __file__="pythoncom")
    fakes["win32com.client"].configure_mock(CDispatch=Com, DispatchBaseClass=Com, CoClassBaseClass=Com)
    fakes["win32com"].client = fakes["win32com.client"]
    fakes["win32process"].GetWindowThreadProcessId = lambda window: (0, window)
    libraries = {name: mock.MagicMock() for name in ("oledll", "windll", "PyDLL")}
    with mock.patch.dict(sys.modules, fakes), mock.patch.multiple(ctypes, create=True, **libraries):
        for name in [name for name in sys.modules if name.startswith("xlwings") and name not in fakes]:
            del sys.modules[name]
        with mock.patch.object(sys, "platform", "win32"):
            importer()
        modules = {name: module for name, module in sys.modules.items() if name.startswith("xlwings")}
    engine = modules["xlwings._xlwindows"]
    engine.get_excel_hwnds = lambda: [excel.pid for excel in running]
    engine.get_xl_app_from_hwnd = lambda pid: engine.COMRetryObjectWrapper(next(e for e in running if e.pid == pid))
    return modules
