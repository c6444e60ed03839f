"""One constraint, as the amount by which a design exceeds it."""

from dataclasses import dataclass

from mgsizer.case.timeseries import Floats


@dataclass(frozen=True, eq=False)
class Rule:
    subject: str  # what is checked, such as "DSL: minimum load"
    excess: Floats | float  # in each step, or once; zero or less where the constraint holds
    unit: str = "kW"
    tolerance: float | None = None  # None: the tolerance on power, which is also that on energy in kWh
