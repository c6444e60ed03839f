"""A single figure with its label and unit, as the Summary and Economics sheets list them."""

from dataclasses import dataclass

from mgsizer.result import Comparison

NOT_AVAILABLE = "n/a"  # text, so that a formula that reads it fails instead of taking it for zero


@dataclass(frozen=True)
class Figure:
    label: str
    value: float | str | None
    unit: str = ""
    number_format: str = "#,##0"
    meaning: str = ""
    alert: bool = False

    @property
    def shown(self) -> float | str:
        return NOT_AVAILABLE if self.value is None else self.value


def payback(label: str, comparison: Comparison | None, years: float | None) -> Figure:
    if years is None and comparison and comparison.saving is not None:
        return Figure(label, "never", meaning="Not within the project's life.")
    return Figure(label, years, "years", "0.0")
