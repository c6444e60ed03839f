import sys
from pathlib import Path

import pytest
from lxml import etree

from mgsizer.excel.install import ADDIN
from tests.commands.books import run_here
from tests.workbook.soundness import parts_of


@pytest.fixture
def installed(tmp_path, monkeypatch):
    monkeypatch.setenv("APPDATA", str(tmp_path))
    return tmp_path / "Microsoft" / "Excel" / "XLSTART" / "mgsizer.xlam"


def command_in(addin):
    sheet = etree.fromstring(parts_of(addin)["xl/worksheets/sheet1.xml"])
    return [sheet.findtext(f".//{{*}}c[@r='{cell}']/{{*}}is/{{*}}t") for cell in ("A1", "A2")]


def test_a_pip_install_starts_its_own_python(installed, app):
    assert run_here("addin", "install").code == 0
    assert command_in(installed) == [sys.executable, "-P -m mgsizer"]
    assert parts_of(installed)["xl/vbaProject.bin"] == parts_of(ADDIN)["xl/vbaProject.bin"]
    assert f"starts {sys.executable}" in run_here("addin", "status").out


def test_the_executable_starts_itself_and_a_move_is_noticed(installed, app, tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "frozen", True, raising=False)
    monkeypatch.setattr(sys, "executable", str(tmp_path / "R&D é" / "mgsizer.exe"))
    run_here("addin", "install")
    assert command_in(installed) == [sys.executable, ""]
    assert "install again" in run_here("addin", "status").out


def test_remove_takes_only_the_add_in(installed):
    run_here("addin", "install")
    (personal := installed.with_name("PERSONAL.XLSB")).touch()
    assert "Removed" in run_here("addin", "remove").out
    assert list(installed.parent.iterdir()) == [personal]
    assert "not installed" in run_here("addin", "remove").out


def test_an_add_in_that_excel_holds_open_gets_a_remedy(installed, monkeypatch):
    def locked(*_):
        raise PermissionError(13, "Access is denied")

    run_here("addin", "install")
    monkeypatch.setattr(Path, "unlink", locked)
    ended = run_here("addin", "remove")
    assert (ended.code, "Close every Excel window" in ended.err) == (1, True)


def test_away_from_windows_it_says_so(monkeypatch):
    monkeypatch.delenv("APPDATA", raising=False)
    ended = run_here("addin", "install")
    assert (ended.code, "needs Excel for Windows" in ended.err) == (1, True)
