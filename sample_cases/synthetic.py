"""Made-up but plausible years of load and weather. The same seed gives the same year on every machine."""

import numpy as np

from mgsizer.case.load_profiles import LoadProfile
from mgsizer.case.timeseries import Floats, Series

HOURS = 8760
TIME = np.datetime64("2025-01-01T00:00", "s") + np.arange(HOURS) * np.timedelta64(3600, "s")
_DAY, _HOUR = np.divmod(np.arange(HOURS) + 0.5, 24)


def day_profile(
    weekday: dict[int, float], weekend: dict[int, float], monthly_factors: tuple[float, ...]
) -> LoadProfile:
    """Days drawn as straight lines between a few hours."""

    def day_kw(corners: dict[int, float]) -> tuple[float, ...]:
        return tuple(np.interp(range(24), list(corners), list(corners.values()), period=24).round().tolist())

    return LoadProfile(day_kw(weekday), day_kw(weekend), monthly_factors)


HOTEL = day_profile(
    {0: 255, 3: 215, 5: 235, 8: 400, 12: 385, 16: 365, 20: 510, 22: 400},
    {0: 290, 3: 230, 6: 250, 9: 430, 13: 420, 16: 400, 20: 545, 22: 455},
    (1.06, 1.02, 1.0, 1.0, 0.94, 0.99, 1.05, 1.02, 0.93, 0.95, 0.98, 1.07),
)
SETTLEMENT = day_profile(
    {0: 95, 4: 80, 7: 150, 10: 185, 14: 190, 17: 175, 19: 240, 22: 150},
    {0: 105, 4: 85, 8: 130, 12: 155, 16: 150, 19: 230, 22: 165},
    (1.0, 1.02, 1.05, 1.08, 1.05, 0.98, 0.95, 0.95, 0.97, 1.0, 0.98, 1.0),
)
VILLAGE = day_profile(
    {0: 20, 4: 17, 6: 34, 9: 42, 13: 46, 16: 40, 19: 82, 21: 66, 23: 28},
    {0: 23, 4: 17, 7: 28, 12: 36, 16: 36, 19: 86, 21: 72, 23: 34},
    (1.04, 1.04, 1.0, 0.96, 0.95, 0.97, 1.0, 1.03, 1.04, 1.0, 0.98, 1.03),
)
ISLAND = day_profile(
    {0: 370, 4: 340, 8: 540, 12: 560, 15: 520, 18: 630, 22: 460},
    {0: 385, 4: 340, 9: 470, 13: 500, 18: 590, 22: 470},
    (1.16, 1.14, 1.08, 0.99, 0.9, 0.84, 0.83, 0.86, 0.93, 1.02, 1.1, 1.16),
)


def hotel_year() -> Series:
    """A hotel on a tropical coast, with air conditioning."""
    random = np.random.RandomState(1)
    ghi_w_m2 = _irradiance_w_m2(random, latitude_deg=10.4, clearness=0.8 - 0.08 * _season(peak_day=260))
    temp_c = _air_c(random, mean_c=27.6, seasonal_c=0.8, daily_c=1.8, weather_c=0.5)
    electric_kw = _varied(random, HOTEL, 0.035)
    cooling_kw = np.maximum(3.0, 26 * (temp_c - 25.4) + 0.06 * np.roll(ghi_w_m2, 2)) * electric_kw / 400
    return _series(electric_kw, ghi_w_m2, temp_c, cooling_kw=cooling_kw)


def settlement_year() -> Series:
    """The template's placeholder: a small town with workshops."""
    random = np.random.RandomState(2)
    ghi_w_m2 = _irradiance_w_m2(random, latitude_deg=15.0, clearness=0.8 - 0.1 * _season(peak_day=220))
    temp_c = _air_c(random, mean_c=26.0, seasonal_c=2.5, daily_c=4.5, weather_c=1.0)
    return _series(_varied(random, SETTLEMENT, 0.04), ghi_w_m2, temp_c)


def village_year() -> Series:
    """A highland village south of the equator, with an evening peak."""
    random = np.random.RandomState(3)
    ghi_w_m2 = _irradiance_w_m2(random, latitude_deg=-8.0, clearness=0.78 - 0.12 * _season(peak_day=40))
    temp_c = _air_c(random, mean_c=22.0, seasonal_c=-2.0, daily_c=5.5, weather_c=1.0)
    return _series(_varied(random, VILLAGE, 0.05), ghi_w_m2, temp_c)


def island_year() -> Series:
    """A cold, windy island with district heating. The wind is at 10 m."""
    random = np.random.RandomState(4)
    ghi_w_m2 = _irradiance_w_m2(random, latitude_deg=58.0, clearness=0.55 + 0.05 * _season(peak_day=170))
    temp_c = _air_c(random, mean_c=4.0, seasonal_c=7.5, daily_c=1.5, weather_c=2.5)
    rayleigh = np.hypot(_wander(random, memory_h=30), _wander(random, memory_h=30)) / np.sqrt(np.pi / 2)
    wind_m_s = rayleigh * (7.0 + 1.4 * _season(peak_day=10))
    heat_kw = 60 + 30 * np.maximum(0.0, 14 - temp_c) * (1 + 0.012 * wind_m_s)
    return _series(_varied(random, ISLAND, 0.03), ghi_w_m2, temp_c, heat_kw=heat_kw, wind_m_s=wind_m_s)


def _series(electric_kw: Floats, ghi_w_m2: Floats, temp_c: Floats, **others: Floats) -> Series:
    columns = {"cooling_kw": np.zeros(HOURS), "heat_kw": np.zeros(HOURS), **others}
    columns |= {"electric_kw": electric_kw, "temp_c": temp_c, "ghi_w_m2": ghi_w_m2.round()}
    return Series(time=TIME, step_h=1.0, **{name: values.round(1) for name, values in columns.items()})


def _season(peak_day: int) -> Floats:
    return np.cos(2 * np.pi * (_DAY - peak_day) / 365)


def _wander(random: np.random.RandomState, memory_h: float) -> Floats:
    """Standard normal noise that forgets its past over `memory_h`."""
    keep = np.exp(-1 / memory_h)
    values = random.standard_normal(HOURS)
    for hour in range(1, HOURS):
        values[hour] = keep * values[hour - 1] + np.sqrt(1 - keep**2) * values[hour]
    return values


def _varied(random: np.random.RandomState, profile: LoadProfile, spread: float) -> Floats:
    return profile.load_kw(TIME) * (1 + spread * (0.8 * _wander(random, 60) + 0.6 * _wander(random, 2)))


def _air_c(random: np.random.RandomState, mean_c: float, seasonal_c: float, daily_c: float, weather_c: float) -> Floats:
    daily = np.cos(2 * np.pi * (_HOUR - 14.5) / 24)
    return mean_c + seasonal_c * _season(peak_day=200) + daily_c * daily + weather_c * _wander(random, 48)


def _irradiance_w_m2(random: np.random.RandomState, latitude_deg: float, clearness: Floats) -> Floats:
    """A clear sky, with the sun highest at 12:00, dimmed by passing weather."""
    latitude, declination = np.radians(latitude_deg), np.radians(23.44) * _season(peak_day=171)
    hour_angle = np.radians(15 * (_HOUR - 12))
    sun = np.sin(latitude) * np.sin(declination) + np.cos(latitude) * np.cos(declination) * np.cos(hour_angle)
    clouds = 0.16 * _wander(random, 30) + 0.1 * _wander(random, 2)
    return 1020 * np.maximum(sun, 0.0) ** 1.15 * np.clip(clearness + clouds, 0.12, 1.0)
