"""Sustained N-1: one battery is checked by a backward pass, several by an LP. Both must agree."""

import numpy as np
import pytest

from mgsizer.analysis.audit import audit
from mgsizer.analysis.outages import outages
from mgsizer.analysis.reliability.ride_through import FOLLOWED_H, hours_carried
from tests.analysis.designs import make_grid, make_solution
from tests.model.by_hand import battery, engine
from tests.support import make_case, make_series


def long_outage_of_a(load_kw, spare_kw, kw, kwh, soc_kwh, halves=False, **battery_fields):
    """Engine A can carry everything. What is left without it is B and a battery, whole or in two halves."""
    names = ("ONE", "TWO") if halves else ("ONE",)
    stores = [battery(name, **battery_fields) for name in names]
    case = make_case(make_series(load_kw), engine("A"), engine("B"), *stores, reliability={"sustained_n_minus_1": True})
    share = {"kw": kw / len(names), "kwh": kwh / len(names), "soc_kwh": np.array(soc_kwh) / len(names)}
    return case, {"A": {"kw": max(load_kw)}, "B": {"kw": spare_kw}, **dict.fromkeys(names, share)}


def passes(case, plants):
    checks = {check.family: check for check in audit(case, make_solution(case, **plants))}
    return checks["sustained_n_minus_1"].passed


@pytest.mark.parametrize("halves", [False, True])
@pytest.mark.parametrize(
    ("spare_kw", "kw", "soc_kwh", "fields", "expected"),
    [
        (60, 40, [0, 40], {}, True),  # 40 kWh out at the peak, and back in the next hour
        (60, 39, [0, 40], {}, False),
        (60, 40, [40, 39], {}, False),  # too little before the peak
        (59, 100, [100, 100], {}, False),  # 2 kWh short in every cycle, however full it starts
        (60, 100, [100, 100], {"round_trip_efficiency": 0.64}, False),
        (70, 50, [0, 37.5], {"round_trip_efficiency": 0.64}, True),  # 30 / 0.8 out, 50 × 0.8 in
        (70, 46, [0, 37.5], {"round_trip_efficiency": 0.64}, False),  # charges too slowly
        (70, 50, [10, 40], {"soc_min": 0.1}, True),
        (70, 50, [10, 39], {"soc_min": 0.1}, False),
        (70, 50, [0, 40], {"self_discharge_per_h": 0.25}, True),
        (70, 50, [0, 39], {"self_discharge_per_h": 0.25}, False),
    ],
)
def test_a_peak_of_100_kw_and_a_night_of_20(halves, spare_kw, kw, soc_kwh, fields, expected):
    assert passes(*long_outage_of_a([100, 20], spare_kw, kw, 100, soc_kwh, halves, **fields)) == expected


@pytest.mark.parametrize(("spare_kw", "expected"), [(100, True), (99.9, False)])
def test_without_a_battery_the_other_engines_must_carry_the_peak(spare_kw, expected):
    assert passes(*long_outage_of_a([100, 20], spare_kw, 0, 0, [0, 0])) == expected


def test_the_pass_the_lp_and_the_ride_through_simulation_agree_on_random_sites():
    rng, verdicts = np.random.default_rng(7), []
    for _ in range(40):
        site = (list(rng.uniform(0, 100, 6)), rng.uniform(55, 90), rng.uniform(20, 60), 80, rng.uniform(30, 80, 6))
        fields = {"round_trip_efficiency": 0.81, "soc_min": 0.1}
        case, plants = long_outage_of_a(*site, **fields)
        verdicts.append(passes(case, plants))
        assert passes(*long_outage_of_a(*site, halves=True, **fields)) == verdicts[-1]
        grid = make_grid(case, **plants)
        assert (hours_carried(grid, outages(grid)[0]).min() == FOLLOWED_H) == verdicts[-1]
    assert 5 < sum(verdicts) < 35
