"""The messages users see in place of a traceback."""

from collections.abc import Iterable
from dataclasses import dataclass


@dataclass(frozen=True)
class Problem:
    """One input error or warning: what is wrong, what to do about it, and where."""

    message: str
    remedy: str = ""
    key: str = ""
    sheet: str = ""
    cell: str = ""

    def __str__(self) -> str:
        place = "!".join(part for part in (self.sheet, self.cell) if part)
        if self.key:
            place = f"{place} ({self.key})" if place else self.key
        text = f"{self.message} {self.remedy}".strip()
        return f"{place}: {text}" if place else text


class MgsizerError(Exception):
    """A failure whose text is written for the user."""

    exit_code = 1


class InputError(MgsizerError):
    """Everything that is wrong with the input, reported at once."""

    exit_code = 2

    def __init__(self, problems: Iterable[Problem]) -> None:
        self.problems = tuple(problems)
        super().__init__(self.problems)

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))
