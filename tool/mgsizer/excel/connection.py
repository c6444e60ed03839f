"""Reaching one workbook in one running Excel, without hanging on it and without harming any other."""

import atexit
import contextlib
import importlib
import queue
import sys
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import Any, TypeVar

from mgsizer.errors import MgsizerError

T = TypeVar("T")
Book = Any  # xlwings' objects; xlwings may only be imported by load_xlwings

PATIENCE_S = 60.0  # for Excel to stop being busy
LONGEST_CALL_S = 120.0  # for a call that Excel has accepted
RETRY_EVERY_S = 0.5
VISIBLE = -1
_TRIES_WHILE_READY = 2
_XLWINGS_ATTEMPTS = 20
# Call rejected, try again later, and "a cell is being edited".
_BUSY_CODES = {-2147418111, -2147417846, -2146777998}
_US_ENGLISH, _PROPERTY_PUT = 1033, 4


class ExcelUnavailable(MgsizerError):
    """Excel did not do what was asked. The text is a clause that says why."""


class ExcelRefused(ExcelUnavailable):
    """Excel is there and ready, but answered with an error."""


def load_xlwings() -> Any:
    """Imports xlwings without its exit hook, which force-kills every Excel process that it cannot list."""
    register = atexit.register

    def register_others(function: Any, *arguments: Any, **keywords: Any) -> Any:
        is_xlwings = str(getattr(function, "__module__", "")).startswith("xlwings")
        return function if is_xlwings else register(function, *arguments, **keywords)

    sys.modules.setdefault("xlwings.pro", None)  # type: ignore[arg-type]  # not open source
    atexit.register = register_others  # type: ignore[assignment]
    try:
        xlwings = importlib.import_module("xlwings")
    finally:
        atexit.register = register
    if windows := sys.modules.get("xlwings._xlwindows"):
        windows.N_COM_ATTEMPTS = _XLWINGS_ATTEMPTS  # type: ignore[attr-defined]  # by default it tries for ever
    return xlwings


def set_in_english(excel_object: Any, name: str, value: object) -> None:
    """Sets a formula or number format as VBA does. Set plainly, it is read in the user's language and separators."""
    dispatch = excel_object._oleobj_
    dispatch.Invoke(dispatch.GetIDsOfNames(0, name), _US_ENGLISH, _PROPERTY_PUT, False, value)


def select_cell(book: Book, sheet_name: str, cell: str) -> None:
    worksheet = book.sheets[sheet_name]
    worksheet.api.Visible = VISIBLE
    book.api.Activate()  # xlwings' own activate() also looks into the user's other Excel processes
    worksheet.api.Activate()
    worksheet.range(cell).select()


class Excel:
    """Every call runs on one thread that can be left behind, since a hung Excel never returns.

    Each call finds the workbook anew: a reference that we held would keep a closed Excel alive.
    """

    def __init__(self, process: int, book: str) -> None:
        self._process, self._book = process, book
        self._calls: queue.Queue[tuple[Callable[[Any], Any], float, Future[Any]]] = queue.Queue()
        self._status_shown = False
        self._gave_up = threading.Event()
        self._xlwings = load_xlwings() if process else None
        threading.Thread(target=self._serve, name="excel", daemon=True).start()

    def on_book(self, action: Callable[[Book], T], *, patience_s: float | None = None) -> T:
        """Runs `action` on the workbook. It starts again whenever Excel was busy, so it must be safe to repeat."""
        return self._wait(lambda app: action(self._find_book(app)), PATIENCE_S if patience_s is None else patience_s)

    def show_status(self, text: str) -> None:
        """Returns at once, and skips this text if Excel is busy."""
        if self._calls.empty():
            self._status_shown = True
            self._calls.put((lambda app: setattr(app, "status_bar", text[:250]), 0, Future()))

    def clear_status(self, *, always: bool = False) -> None:
        """Waits only briefly for a busy Excel, but goes on trying while our last message is being read."""
        if (self._status_shown or always) and not self._gave_up.is_set():
            cleared: Future[None] = Future()
            self._calls.put((lambda app: setattr(app, "status_bar", False), 10 * PATIENCE_S, cleared))
            wait([cleared], PATIENCE_S / 10)

    def _wait(self, action: Callable[[Any], T], patience_s: float) -> T:
        if not self._gave_up.is_set():
            future: Future[T] = Future()
            self._calls.put((action, patience_s, future))
            with contextlib.suppress(TimeoutError):
                return future.result(patience_s + LONGEST_CALL_S)
            self._gave_up.set()
        raise ExcelUnavailable("Excel is not responding")

    def _serve(self) -> None:
        while not self._gave_up.is_set():
            action, patience_s, future = self._calls.get()
            if self._gave_up.is_set():
                break
            try:
                future.set_result(self._persist(action, time.monotonic() + patience_s))
            except ExcelUnavailable as error:
                future.set_exception(type(error)(str(error)))  # without the traceback, which holds Excel's objects

    def _persist(self, action: Callable[[Any], T], deadline: float) -> T:
        failures_while_ready = 0
        while True:
            try:
                return action(self._find_app())
            except ExcelUnavailable:
                raise
            except Exception as error:  # pywin32 reports a busy Excel as AttributeError and TypeError too
                failures_while_ready += not _says_busy(error) and self._is_ready()
                if failures_while_ready == _TRIES_WHILE_READY:
                    raise ExcelRefused(f'Excel answered "{_description(error)}"') from error
            if time.monotonic() >= deadline or self._gave_up.is_set():
                raise ExcelUnavailable("Excel stayed busy, perhaps with a cell being edited or a dialog open")
            time.sleep(RETRY_EVERY_S)

    def _find_app(self) -> Any:
        if self._xlwings and self._xlwings.engines.active:
            with contextlib.suppress(KeyError):
                return self._xlwings.apps[self._process]
        raise ExcelUnavailable("the workbook is no longer open in Excel")

    def _find_book(self, app: Any) -> Book:
        for book in app.books:
            if book.api.FullName == self._book:  # book.fullname would guess a local path for a URL
                return book
        raise ExcelUnavailable("the workbook was closed, or saved under another name")

    def _is_ready(self) -> bool:
        try:
            return bool(self._find_app().api.Ready)
        except Exception:
            return False


def _details(error: Exception) -> tuple[Any, ...]:
    """What Excel itself says about a COM error: the description is third and the code last."""
    return getattr(error, "excepinfo", None) or (None,) * 6


def _says_busy(error: Exception) -> bool:
    codes = {getattr(error, "hresult", None), _details(error)[-1]}
    return bool(codes & _BUSY_CODES) or type(error).__name__ == "ExcelBusyError"


def _description(error: Exception) -> str:
    return str(_details(error)[2] or error).strip()
