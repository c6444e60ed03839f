import pytest

from mgsizer.batch.discovery import find_workbooks
from mgsizer.errors import InputError


def touch(folder, *names):
    for name in names:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).touch()


def names(*paths, recursive=False, out=None):
    return [book.name for book in find_workbooks(paths, recursive=recursive, out=out)[0]]


def test_lock_files_and_our_own_outputs_are_ignored(tmp_path):
    touch(tmp_path, "b.XLSX", "A.xlsm", "old.xls", "notes.txt", "sub/c.xlsx", "~$b.xlsx", ".~lock.b.xlsx#", "._b.xlsx")
    touch(tmp_path, "mgsizer comparison.xlsx", "mgsizer comparison (results).xlsx", "b (results 2).xlsx")
    touch(tmp_path, "b (before import).xlsx", "earlier/.mgsizer-output", "earlier/b.xlsx", "out/b.xlsx", ".git/x.xlsx")
    assert names(tmp_path) == ["A.xlsm", "b.XLSX", "old.xls"]
    assert names(tmp_path, recursive=True, out=tmp_path / "out") == ["A.xlsm", "b.XLSX", "old.xls", "sub/c.xlsx"]


def test_copies_keep_their_subfolders_and_nothing_is_taken_twice(tmp_path):
    touch(tmp_path, "in/x/site.xlsx", "in/y/site.xlsx")
    paths = [tmp_path / "in/x", tmp_path / "in/y", tmp_path / "in/y/../x/site.xlsx"]
    found, comparison_folder = find_workbooks(paths, recursive=False, out=tmp_path / "out")
    assert [book.target for book in found] == [tmp_path / "out/x/site.xlsx", tmp_path / "out/y/site.xlsx"]
    assert comparison_folder == tmp_path / "out"


def test_a_copy_never_overwrites_another_input(tmp_path):
    touch(tmp_path, "in/a.xlsx", "in/in/a.xlsx")
    with pytest.raises(InputError, match="would overwrite"):
        names(tmp_path / "in", recursive=True, out=tmp_path)
