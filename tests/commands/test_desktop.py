import os
import subprocess
import sys

import pytest

from mgsizer.commands import desktop
from tests.commands.books import PROGRAM, cells, run_here, write_book


@pytest.fixture
def typed(monkeypatch):
    """What the user will type in a window of the program's own. What is left was not asked for."""
    answers = []
    monkeypatch.setattr(desktop, "owns_window", lambda: True)
    monkeypatch.setattr("builtins.input", lambda prompt: answers.pop(0))
    monkeypatch.setitem(sys.modules, "win32gui", None)
    return answers


def test_dropped_workbooks_and_folders_are_solved_and_the_window_waits(tmp_path, typed, solved_cases):
    books = [write_book(tmp_path / name) for name in ("a.xlsx", "more/b.xlsx", "not dropped.xlsx")]
    typed.append("")
    assert run_here(books[0], tmp_path / "more").code == 0
    assert ["Summary" in cells(book) for book in books] == [True, True, False]
    assert typed == []


def test_the_window_waits_after_an_error_but_never_after_a_command(tmp_path, typed):
    typed.append("")
    assert (run_here("solve", tmp_path / "missing.xlsx").code, typed) == (2, [""])
    assert (run_here(tmp_path / "missing.xlsx").code, typed) == (2, [])


def test_a_double_click_offers_to_solve_a_workbook(tmp_path, typed, solved_cases):
    book = write_book(tmp_path / "my site.xlsx")
    typed += ["what?", "1", f'"{book}" ', ""]
    assert (run_here().code, typed) == (0, [])
    assert "Summary" in cells(book)


def test_a_double_click_offers_to_make_one(tmp_path, typed):
    typed += ["2", str(tmp_path / "site"), ""]
    assert (run_here().code, typed) == (0, [])
    assert (tmp_path / "site.xlsx").is_file()


@pytest.mark.parametrize(
    ("lineage", "on_console", "waits"),
    [
        (["mgsizer.exe", "explorer.exe"], 1, True),
        (["Renamed.exe", "explorer.exe"], 1, True),
        (["python.exe", "python.exe", "mgsizer.exe", "explorer.exe"], 3, True),
        (["mgsizer.exe", "cmd.exe", "explorer.exe"], 2, False),
        (["mgsizer.exe", "powershell.exe"], 1, False),
        (["mgsizer.exe", "svchost.exe"], 1, False),
        (["mgsizer.exe", "other tool.exe"], 2, False),
        (["python.exe", "explorer.exe"], 1, False),
        (["mgsizer.exe", "explorer.exe"], 0, False),
    ],
)
def test_on_windows_only_a_console_of_our_own_waits(lineage, on_console, waits):
    assert desktop.started_from_desktop(list(enumerate(lineage)), set(range(on_console))) == waits


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
@pytest.mark.parametrize("own_window", [True, False])
def test_in_a_real_terminal_only_a_window_of_our_own_shows_the_menu(own_window):
    keyboard, terminal = os.openpty()
    environment = {name: value for name, value in os.environ.items() if name != "SSH_CONNECTION"} | {"DISPLAY": "none"}
    os.write(keyboard, b"\n\n")
    streams = {"stdin": terminal, "stdout": terminal, "stderr": terminal}
    subprocess.run(PROGRAM, **streams, env=environment, start_new_session=own_window, timeout=60)
    shown = os.read(keyboard, 10_000).decode()
    os.close(keyboard)
    os.close(terminal)
    assert ("Press Enter to close" in shown, "usage:" in shown) == (own_window, not own_window)
