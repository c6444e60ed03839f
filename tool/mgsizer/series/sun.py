"""When the sun is highest: by the map, and by a column of irradiance."""

import numpy as np

from mgsizer.case.timeseries import Floats


def solar_noon_h(longitude_deg: float, utc_offset_h: float) -> float:
    """The year's mean, on the clock."""
    return (12 + utc_offset_h - longitude_deg / 15) % 24


def peak_hour(hours: Floats, irradiance: Floats) -> float | None:
    """The centre of the day's light, from the clock hour of each value. None if the light has no daily rhythm."""
    angles = 2 * np.pi * hours / 24  # no complex exp: wine lacks it, and the Windows build is checked there
    x, y = np.nansum(irradiance * np.cos(angles)), np.nansum(irradiance * np.sin(angles))
    return float(np.arctan2(y, x) * 24 / (2 * np.pi) % 24) if np.hypot(x, y) > 0.2 * np.nansum(irradiance) else None


def hours_after(hour: float, other_hour: float) -> float:
    """The short way round the clock."""
    return (hour - other_hour + 12) % 24 - 12
