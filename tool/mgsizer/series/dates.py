"""Dates as arrays of minutes: where they fall in the year, and how they are put in words."""

import numpy as np
from numpy.typing import NDArray

from mgsizer.series.record import Integers
from mgsizer.series.series_table import Times

HOUR = 60
DAY = 24 * HOUR
YEAR = 365 * DAY
LEAP_YEAR = 366 * DAY
LEAP_DAY = 59  # 29 February, counted from 0
TYPICAL_YEAR = 2025
TYPICAL_LEAP_YEAR = 2024


def as_minutes(times: Times) -> Integers:
    return times.astype("datetime64[m]").astype(np.int64)


def new_year(year: int) -> int:
    return int(np.datetime64(f"{year:04}", "m").astype(np.int64))


def years_of(minutes: Integers) -> Integers:
    return minutes.astype("datetime64[m]").astype("datetime64[Y]").astype(np.int64) + 1970


def year_of(minute: int) -> int:
    return int(years_of(np.array([minute]))[0])


def minute_of_leap_year(minutes: Integers) -> Integers:
    """The same for a date and time of day in any year."""
    years = years_of(minutes)
    elapsed = minutes - _starts(years)
    return elapsed + DAY * (~_is_leap(years) & (elapsed >= LEAP_DAY * DAY))


def on_leap_day(minutes: Integers) -> NDArray[np.bool_]:
    return minute_of_leap_year(minutes) // DAY == LEAP_DAY


def moved_to(minutes: Integers, years: Integers) -> Integers:
    """The same dates and times of day in other years."""
    elapsed = minute_of_leap_year(minutes)
    return _starts(years) + elapsed - DAY * (~_is_leap(years) & (elapsed >= (LEAP_DAY + 1) * DAY))


def runs(mask: NDArray[np.bool_]) -> list[tuple[int, int]]:
    """Start and end, exclusive, of each stretch of True."""
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False)).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


def commonest(values: Integers) -> int:
    distinct, counts = np.unique(values, return_counts=True)
    return int(distinct[counts.argmax()])


def moment(minute: int) -> str:
    return str(np.datetime64(int(minute), "m")).replace("T", " ")


def duration(minutes: int) -> str:
    if minutes < HOUR:
        return f"{minutes} min"
    return f"{round(minutes / HOUR, 2):g} h" if minutes < 5 * DAY else f"{round(minutes / DAY, 1):g} days"


def zone_name(offset_h: float) -> str:
    return f"UTC{offset_h:+g}" if offset_h else "UTC"


def _starts(years: Integers) -> Integers:
    return as_minutes((years - 1970).astype("datetime64[Y]"))


def _is_leap(years: Integers) -> NDArray[np.bool_]:
    return (years % 4 == 0) & ((years % 100 != 0) | (years % 400 == 0))
