"""The licences of everything that went into the executable."""

import os
import re
import shutil
import sys
import sysconfig
from collections.abc import Iterable, Iterator
from importlib import metadata
from pathlib import Path

_LICENCE_FILE = re.compile(r"(?i)(licen[cs]e|copying|notice|third_party)")
_INTRODUCTION = """\
mgsizer is built from the software below. Each has a folder here with its licence.

PySCIPOpt brings the SCIP solver and its LP solver SoPlex, both under the Apache License 2.0, whose text is in the
clarabel folder. SCIP's library also links Ipopt (Eclipse Public License 2.0), MUMPS (CeCILL-C) and their compilers'
run-time libraries. Their sources and terms are at scipopt.org, coin-or.github.io/Ipopt and mumps-solver.org.

"""


def write_licences(bundled_sources: Iterable[str], folder: Path) -> None:
    lines = [f"Python {sys.version.split()[0]}: PSF-2.0"]
    candidates = (Path(base, "LICENSE.txt") for base in (sys.base_prefix, sysconfig.get_path("stdlib")))
    if python_licence := next(filter(Path.exists, candidates), None):
        _copy(python_licence, folder / "Python" / "LICENSE.txt")
    else:
        lines[0] += ", docs.python.org/3/license.html"
    for distribution in sorted(_bundled(bundled_sources), key=lambda distribution: distribution.name.lower()):
        for file in _licence_files(distribution):
            _copy(file.locate(), folder / distribution.name / "-".join(file.parts[1:] or file.parts))
        lines.append(f"{distribution.name} {distribution.version}: {_licence_name(distribution)}")
    (folder / "README.txt").write_text(_INTRODUCTION + "\n".join(lines) + "\n", encoding="utf-8")


def _bundled(sources: Iterable[str]) -> Iterator[metadata.Distribution]:
    bundled = {os.path.normcase(os.path.normpath(source)) for source in sources if source}
    for distribution in metadata.distributions():
        files = (os.path.normcase(os.path.normpath(file.locate())) for file in distribution.files or ())
        if distribution.name != "mgsizer" and not bundled.isdisjoint(files):
            yield distribution


def _licence_files(distribution: metadata.Distribution) -> list[metadata.PackagePath]:
    """Its description stands in if it ships none. The paid part of xlwings, and so its licence, is left out."""
    files = [file for file in distribution.files if file.suffix not in (".py", ".pyc") and file.locate().is_file()]
    licences = [file for file in files if _LICENCE_FILE.match(file.name) and file.name != "LICENSE_PRO.txt"]
    return licences or [file for file in files if file.name == "METADATA"]


def _licence_name(distribution: metadata.Distribution) -> str:
    fields = distribution.metadata
    classifiers = [line.split(" :: ")[-1] for line in fields.get_all("Classifier", []) if line.startswith("License")]
    name = fields.get("License-Expression") or ", ".join(classifiers) or fields.get("License") or "see its folder"
    return name.splitlines()[0]


def _copy(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    shutil.copyfile(source, target)
