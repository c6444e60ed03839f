"""A load described by a typical weekday and weekend day, for sites that have no meter yet."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from mgsizer.case.timeseries import Floats

HOURS_PER_DAY = 24
MONTHS_PER_YEAR = 12
WEEKENDS = {  # Monday is 0
    "Saturday and Sunday": (5, 6),
    "Friday and Saturday": (4, 5),
    "Sunday": (6,),
    "Friday": (4,),
}
USUAL_WEEKEND = next(iter(WEEKENDS))
_THURSDAY = 3  # 1 January 1970, from which NumPy counts days


@dataclass(frozen=True)
class LoadProfile:
    weekday_kw: tuple[float, ...]  # one value for each hour, from midnight
    weekend_kw: tuple[float, ...]
    monthly_factors: tuple[float, ...] = (1.0,) * MONTHS_PER_YEAR
    weekend: str = USUAL_WEEKEND

    def load_kw(self, time: NDArray[np.datetime64]) -> Floats:
        """The load in steps that start at these times."""
        hour = time.astype("datetime64[h]").astype(np.int64) % HOURS_PER_DAY
        weekday = (time.astype("datetime64[D]").astype(np.int64) + _THURSDAY) % 7
        month = time.astype("datetime64[M]").astype(np.int64) % MONTHS_PER_YEAR
        on_weekend = np.isin(weekday, WEEKENDS[self.weekend])
        daily_kw = np.where(on_weekend, np.array(self.weekend_kw)[hour], np.array(self.weekday_kw)[hour])
        return daily_kw * np.array(self.monthly_factors, float)[month]
