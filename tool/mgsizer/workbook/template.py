"""New workbooks, copied from the template or a sample."""

from pathlib import Path

from mgsizer.case.values import did_you_mean, quoted
from mgsizer.errors import InputError, MgsizerError, Problem

TEMPLATE_FILE = "templates/mgsizer_template.xlsx"
_SAMPLES_FOLDER = "sample_cases"
_PACKAGE = Path(__file__).resolve().parents[1]


def new_workbook(path: str | Path, sample: str | None = None) -> Path:
    """Never overwrites. Gives the path written, which gains .xlsx if it lacks it."""
    path, data = Path(path), _source(sample).read_bytes()
    if path.is_dir():
        raise InputError([Problem(f"{path} is a folder.", "Give the new workbook a name, such as site.xlsx.")])
    if path.suffix.lower() in (".xls", ".xlsm", ".xlsb", ".ods", ".csv"):
        raise InputError([Problem(f"A new workbook cannot be a {path.suffix} file.", f"Name it {path.stem}.xlsx.")])
    if path.suffix.lower() != ".xlsx":
        path = path.with_name(f"{path.name}.xlsx")
    if path.exists():
        raise InputError([Problem(f"{path} already exists.", "Choose another name, or delete it first.")])
    try:
        _create(path, data)
    except OSError as error:
        remedy = "Choose another name or a folder that you may write to."
        raise InputError([Problem(f"{path} cannot be created ({error.strerror}).", remedy)]) from None
    return path


def sample_names() -> list[str]:
    return sorted(path.stem for path in (_home() / _SAMPLES_FOLDER).glob("[a-z]*.xlsx"))


def bundled_files() -> list[tuple[str, str]]:
    """For a frozen program: each workbook that ships, and the folder of the bundle in which it is looked for."""
    sources = [_source(name) for name in (None, *sample_names())]
    return [(str(source), f"mgsizer/bundled/{source.parent.name}") for source in sources]


def _home() -> Path:
    """Inside the package when installed or frozen, otherwise the root of the checkout."""
    for folder in (_PACKAGE / "bundled", _PACKAGE.parents[1]):
        if (folder / TEMPLATE_FILE).is_file():
            return folder
    raise MgsizerError("The template is missing from this copy of mgsizer. Install or unpack it again.")


def _source(sample: str | None) -> Path:
    if sample is None:
        return _home() / TEMPLATE_FILE
    name, names = sample.strip().lower().removesuffix(".xlsx"), sample_names()
    if name not in names:
        remedy = f"{did_you_mean(name, names)} The samples are: {', '.join(names)}."
        raise InputError([Problem(f"There is no sample {quoted(sample)}.", remedy.strip())])
    return _home() / _SAMPLES_FOLDER / f"{name}.xlsx"


def _create(path: Path, data: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    file = path.open("xb")
    try:
        with file:
            file.write(data)
    except BaseException:
        path.unlink()
        raise
