"""Which files of a folder are workbooks to solve, and where their results go."""

import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from mgsizer.errors import InputError, Problem
from mgsizer.series.options import is_backup
from mgsizer.workbook.writer import is_result_copy

COMPARISON_NAME = "mgsizer comparison.xlsx"
# Marks a folder of solved copies, so that a later run over its parent does not take them for new cases.
OUTPUT_MARK = ".mgsizer-output"
# The formats that we cannot read are taken too: an error row is better than a case silently missing.
_SUFFIXES = (".xlsx", ".xlsm", ".xls", ".xlsb", ".ods")


@dataclass(frozen=True)
class Found:
    name: str  # its path below the folder that all have in common
    path: Path
    target: Path


def find_workbooks(paths: Sequence[Path], *, recursive: bool, out: Path | None) -> tuple[list[Found], Path]:
    """The workbooks, sorted by name, and the folder for their comparison."""
    _check(paths, out)
    paths = [Path(os.path.normpath(path.absolute())) for path in paths]
    folders = [path if path.is_dir() else path.parent for path in paths]
    files = [file for path in paths for file in (_walk(path, recursive, out) if path.is_dir() else [path])]
    files = list({file.resolve(): file for file in files}.values())
    if not files:
        remedy = "Check the folder." if recursive else "To look in subfolders too, add --recursive."
        raise InputError([Problem(f"There are no workbooks in {', '.join(map(str, paths))}.", remedy)])
    try:
        root = Path(os.path.commonpath(folders))
    except ValueError:
        raise InputError([Problem("The workbooks are on different drives.", "Solve each drive's in turn.")]) from None
    found = [
        Found(file.relative_to(root).as_posix(), file, out / file.relative_to(root) if out else file) for file in files
    ]
    _refuse_overwriting(found)
    return sorted(found, key=lambda book: book.name.casefold()), out or folders[0]


def _check(paths: Sequence[Path], out: Path | None) -> None:
    problems = [Problem(f"{path} does not exist.", "Check its name.") for path in paths if not path.exists()]
    if out and out.is_file():
        problems.append(Problem(f"--out names a file, {out}.", "Give a folder."))
    if problems:
        raise InputError(problems)


def _walk(folder: Path, recursive: bool, out: Path | None) -> Iterator[Path]:
    for path in folder.iterdir():
        if path.name.startswith((".", "~$")):
            continue
        if not path.is_dir():
            if path.suffix.lower() in _SUFFIXES and not _is_ours(path):
                yield path
        elif recursive and not path.is_symlink() and os.access(path, os.R_OK) and not _holds_copies(path, out):
            yield from _walk(path, recursive, out)


def _is_ours(path: Path) -> bool:
    return path.name.casefold() == COMPARISON_NAME or is_result_copy(path) or is_backup(path)


def _holds_copies(folder: Path, out: Path | None) -> bool:
    return (folder / OUTPUT_MARK).exists() or (out is not None and folder.resolve() == out.resolve())


def _refuse_overwriting(found: list[Found]) -> None:
    sources = {book.path.resolve() for book in found}
    for book in found:
        if book.target.resolve() in sources - {book.path.resolve()}:
            message = f"The solved copy of {book.name} would overwrite the workbook {book.target}."
            raise InputError([Problem(message, "Choose another folder for --out.")])
