from pathlib import Path

import pytest

from mgsizer.excel.request import Request, decoded, parse_request


def test_characters_beyond_one_utf16_unit_are_put_together():
    assert decoded("a_005F1_00E9_4E2D_D83C_DF1E") == "a_1é中🌞"


@pytest.mark.parametrize("argument", ["--book=a&b", "--book=_12", "--snapshot=mine_002Exlsx"])
def test_what_the_add_in_did_not_write_is_refused(argument):
    with pytest.raises(SystemExit):
        parse_request(["solve", argument], ["solve"])


@pytest.mark.parametrize(
    ("book", "file_name"),
    [
        ("https://example.invalid/Docs/Año 1.xlsm", "Año 1.xlsm"),
        ("Book1", "Book1.xlsx"),
        ("Site v1.2", "Site v1.2.xlsx"),
    ],
)
def test_files_for_a_workbook_that_is_not_on_a_disk_go_to_documents(book, file_name, tmp_path, monkeypatch):
    monkeypatch.setattr(Path, "home", lambda: tmp_path)
    (tmp_path / "Documents").mkdir()
    request = Request("solve", book=book)
    assert request.book_folder / request.file_name == tmp_path / "Documents" / file_name
