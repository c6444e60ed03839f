"""Policy limits and unserved load."""

import pytest

from tests.model.by_hand import assert_infeasible, assert_optimum, battery, boiler, chiller, close, engine, pv
from tests.support import make_series

SUN_THEN_NIGHT = make_series([100, 100], ghi_w_m2=[1000, 0])
DIESEL = engine(co2_kg_per_kwh=0.8)
DEAR_PV = pv(capex_per_kw=5000)


@pytest.mark.parametrize(
    "policy", [{"max_co2_t_per_year": 525.6}, {"min_renewable_fraction": 0.25}, {"max_fuel_per_year": 164_250}]
)
def test_a_limit_buys_pv_that_would_not_pay(solve, policy):
    # Each limit leaves the engine 657,000 of the 876,000 kWh, so PV must give 50 kW for 4380 h.
    result = solve(SUN_THEN_NIGHT, DIESEL, DEAR_PV, policy=policy)
    assert_optimum(result, 50_000 + 250_000 + 164_250, PV=50)
    assert (result.co2_t_per_year, result.totals.renewable_fraction) == close((525.6, 0.25))


@pytest.mark.parametrize(
    "policy",
    [
        {"max_co2_t_per_year": 350},
        {"min_renewable_fraction": 0.51},
        {"max_fuel_per_year": 109_000},
        {"max_capex": 49_000},
    ],
)
def test_a_limit_that_the_night_rules_out_is_explained(solve, policy):
    # The night alone takes 350.4 t, half the energy, 109,500 L and an engine of 50,000.
    assert_infeasible(solve(SUN_THEN_NIGHT, DIESEL, DEAR_PV, policy=policy))


@pytest.mark.parametrize("policy", [{"max_co2_t_per_year": 0}, {"min_renewable_fraction": 1}, {"max_fuel_per_year": 0}])
def test_the_strictest_limits_leave_pv_and_a_battery(solve, policy):
    result = solve(SUN_THEN_NIGHT, DIESEL, DEAR_PV, battery(), policy=policy)
    assert_optimum(result, 1_000_000 + 40_000, DSL=0, PV=200)


def test_the_co2_cap_counts_pv_too(solve):
    # A kW of PV now avoids (0.8 − 0.3) × 4.38 = 2.19 t of the 700.8.
    sooty = pv(capex_per_kw=5000, co2_kg_per_kwh=0.3)
    result = solve(SUN_THEN_NIGHT, DIESEL, sooty, policy={"max_co2_t_per_year": 525.6})
    assert_optimum(result, 50_000 + 400_000 + 120 * 1095, PV=80)


def test_the_renewable_share_counts_what_chillers_draw(solve):
    series = make_series([90, 90], cooling_kw=40, ghi_w_m2=[1000, 0])
    result = solve(series, DIESEL, DEAR_PV, chiller(), policy={"min_renewable_fraction": 0.25})
    assert_optimum(result, 50_000 + 250_000 + 164_250 + 8000, PV=50)


def test_the_fuel_limit_counts_engines_and_boilers_of_its_unit_only(solve):
    gas = engine("GAS", fuel_unit="m3", fuel_per_kwh=0.3)
    policy = {"max_fuel_per_year": 20 * 8760, "fuel_unit": "L"}
    result = solve(make_series([100, 100], heat_kw=50), engine(fuel_no_load_per_h=1), gas, boiler(), policy=policy)
    # Of 20 L/h the boiler takes 5 and idling 1, which leaves 14 L/h or 56 kW for DSL.
    assert_optimum(result, 50_000 + 5000 + (20 + 44 * 0.3) * 8760, DSL=56, GAS=44)
    assert result.totals.fuel_per_year == close({"L": 20 * 8760, "m3": 13.2 * 8760})


def test_the_budget_limits_the_first_investment_with_its_fixed_costs(solve):
    result = solve(SUN_THEN_NIGHT, DIESEL, pv(fixed_capex=1000), policy={"max_capex": 81_000})
    assert_optimum(result, 81_000 + 170 * 1095, PV=30)


@pytest.mark.parametrize(("allowed", "shed_kw"), [(0.0, 0), (0.04, 10), (0.5, 50)])
def test_a_peak_goes_unserved_as_far_as_that_pays_and_is_allowed(solve, allowed, shed_kw):
    reliability = {"max_unserved_fraction": allowed, "unserved_cost_per_kwh": 0.4}
    result = solve(make_series([100, 50, 50, 50]), engine(), reliability=reliability)
    # A kW of the peak costs 500 + 547.5 to serve and 876 to shed; a kW of the base load 2690 and 3504.
    assert_optimum(result, 50_000 + 250 * 547.5 - shed_kw * (1047.5 - 876), DSL=100 - shed_kw)
    assert result.totals.unserved_kwh_per_year == pytest.approx(shed_kw * 2190, rel=1e-4, abs=1)
    assert any("unserved" in warning.message for warning in result.warnings) == (shed_kw > 0)


def test_shedding_load_cannot_power_a_chiller(solve):
    series = make_series([10, 100], cooling_kw=[200, 0])
    result = solve(series, engine(), chiller(), reliability={"max_unserved_fraction": 1.0})
    assert_optimum(result, 200 * 200 + 50 * 500 + 50 * 1095, DSL=50)
