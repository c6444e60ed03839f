"""An infeasible case says which requirement fails, first when, and by how much."""

import numpy as np
import pytest

from mgsizer.case.technology import Technology
from mgsizer.solvers.solve import solve_here
from tests.model.by_hand import OPTIMISED, Z_95, battery, engine, given, pv
from tests.support import make_case, make_series

LOAD = make_series([80, 100, 20, 60])
OVERSIZED = engine(min_load=0.3, **given(100))
ERRORS = {"regulation": True, "load_error_sd": 0.1}

IN_STEPS = {
    "PV alone at night": (make_case(make_series([50, 50, 30], ghi_w_m2=[800, 500, 0]), pv()), "electricity", 2, 30),
    "N-1 with one generator": (make_case(LOAD, engine(), reliability={"n_minus_1": True}), "n_minus_1", 0, 100),
    "no chiller": (make_case(make_series([50, 50], cooling_kw=[0, 35]), engine()), "cooling", 1, 35),
    "no source of heat": (make_case(make_series([50, 50], heat_kw=[0, 12]), engine()), "heat", 1, 12),
    "a limit below the peak": (make_case(LOAD, engine(max_kw=90)), "electricity", 1, 10),
    "minimum load, always on": (make_case(LOAD, OVERSIZED), "surplus", 2, 10),
    "minimum load, switching": (make_case(LOAD, OVERSIZED, operation=OPTIMISED), "surplus", 2, 10),
    "no room upward": (make_case(LOAD, engine(max_kw=105), reliability=ERRORS), "up_reserve", 1, 10 * Z_95 - 5),
    "no room downward": (
        make_case(LOAD, engine(min_load=0.1, **given(190)), reliability=ERRORS), "down_reserve", 2, 2 * Z_95 - 1,
    ),
    "a long outage": (
        make_case(LOAD, engine(), reliability={"sustained_n_minus_1": True}), "sustained_n_minus_1", 0, 100,
    ),
}  # fmt: skip

# The engine makes 65 kW on average, or 569,400 kWh a year.
IN_YEAR = {
    "co2_cap": ({"max_co2_t_per_year": 400}, 569.4 - 400),
    "fuel_limit": ({"max_fuel_per_year": 100_000}, 569_400 / 4 - 100_000),
    "renewable_share": ({"min_renewable_fraction": 0.1}, 56_940),
    "capex_budget": ({"max_capex": 30_000}, 20_000),
}


def only_shortfall(case):
    solution = solve_here(case)
    assert (solution.status, solution.design) == ("infeasible", None)
    (shortfall,) = solution.shortfalls
    assert shortfall.remedy
    return shortfall


@pytest.mark.parametrize(("case", "requirement", "first_step", "amount_kw"), IN_STEPS.values(), ids=IN_STEPS)
def test_a_requirement_in_a_step(case, requirement, first_step, amount_kw):
    shortfall = only_shortfall(case)
    assert (shortfall.requirement, shortfall.first_step) == (requirement, first_step)
    assert shortfall.amount == pytest.approx(amount_kw, rel=1e-3)
    assert f"2025-01-01 {first_step:02}:00" in shortfall.message
    assert ("DSL" in shortfall.message) == requirement.endswith("n_minus_1")


@pytest.mark.parametrize("requirement", IN_YEAR)
def test_a_limit_on_the_year(requirement):
    policy, amount = IN_YEAR[requirement]
    shortfall = only_shortfall(make_case(LOAD, engine(co2_kg_per_kwh=1), policy=policy))
    assert (shortfall.requirement, shortfall.first_step) == (requirement, None)
    assert shortfall.amount == pytest.approx(amount, rel=1e-3)


def test_too_little_unserved_load_is_allowed():
    shortfall = only_shortfall(make_case(LOAD, engine(max_kw=80), reliability={"max_unserved_fraction": 0.01}))
    assert shortfall.requirement == "unserved_share"
    assert shortfall.amount == pytest.approx(8760 * (20 / 4 - 0.65), rel=1e-3)


def test_one_low_hour_in_a_long_horizon_is_proven_infeasible():
    load_kw = np.where(np.arange(1200) == 700, 20, 80)
    shortfall = only_shortfall(make_case(make_series(load_kw), OVERSIZED, operation=OPTIMISED))
    assert (shortfall.requirement, shortfall.first_step) == ("surplus", 700)


def test_a_surplus_cannot_be_burnt_in_a_battery():
    store = battery(round_trip_efficiency=0.5, **given(200), min_kwh=50, max_kwh=50)
    case = make_case(make_series([20, 20]), OVERSIZED, store)
    assert only_shortfall(case).requirement == "surplus"


def test_no_technology_for_the_load():
    assert only_shortfall(make_case(LOAD, Technology("Boiler", "boiler"))).requirement == "electricity"
