"""Build tool/mgsizer/excel/mgsizer.xlam from the VBA and ribbon XML in build/addin/: python build/addin.py"""

import sys
import tempfile
import zipfile
from pathlib import Path

from pyopenvba import ExcelFile

SOURCES = Path(__file__).resolve().parent / "addin"
ADDIN = SOURCES.parents[1] / "tool" / "mgsizer" / "excel" / "mgsizer.xlam"
RIBBON_PART = "customUI/customUI14.xml"
RIBBON_RELATIONSHIP = (
    '<Relationship Id="rIdRibbon" Type="http://schemas.microsoft.com/office/2007/relationships/ui/extensibility" '
    f'Target="{RIBBON_PART}"/></Relationships>'
)
PROPERTIES = (
    '<?xml version="1.0" encoding="UTF-8" standalone="yes"?><cp:coreProperties '
    'xmlns:cp="http://schemas.openxmlformats.org/package/2006/metadata/core-properties" '
    'xmlns:dc="http://purl.org/dc/elements/1.1/"><dc:title>mgsizer</dc:title></cp:coreProperties>'
)


def macro_workbook_parts(suffix: str) -> dict[str, bytes]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / f"mgsizer{suffix}"
        with ExcelFile.create_new(path) as book:
            project = book.vba_project()
            for source in sorted(SOURCES.glob("*.bas")):
                project.add_module(source.stem, source.read_text(encoding="ascii").replace("\n", "\r\n"))
            project.delete_module("Module1")
            book.save()
        with zipfile.ZipFile(path) as package:
            return {name: package.read(name) for name in package.namelist()}


def build(target: Path) -> None:
    parts = macro_workbook_parts(target.suffix)
    parts[RIBBON_PART] = (SOURCES / "ribbon.xml").read_text(encoding="utf-8").encode()
    parts["_rels/.rels"] = parts["_rels/.rels"].replace(b"</Relationships>", RIBBON_RELATIONSHIP.encode())
    parts["docProps/core.xml"] = PROPERTIES.encode()
    with zipfile.ZipFile(target, "w") as package:
        for name, content in parts.items():
            package.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)  # undated, so builds are identical


if __name__ == "__main__":
    build(Path(sys.argv[1]) if sys.argv[1:] else ADDIN)
