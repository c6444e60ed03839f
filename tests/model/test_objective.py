"""Equations (1) to (8): what a design costs."""

import pytest

from tests.model.by_hand import Z_95, assert_optimum, battery, close, engine, pv
from tests.support import make_series


def test_capex_is_paid_on_the_peak_and_fuel_on_the_energy(solve):
    result = solve(make_series([100, 50]), engine())
    # 100 kW × 500 + (100 + 50) kW × 4380 h × 0.25
    assert_optimum(result, 50_000 + 164_250, DSL=100)
    assert (result.capex, result.opex_per_year) == close((50_000, 164_250))


@pytest.mark.parametrize(("rate", "annuity"), [(0.1, 1 / 1.1 + 1 / 1.21), (0.0, 2)])
def test_opex_is_discounted_from_the_end_of_each_year(solve, rate, annuity):
    result = solve(make_series([100, 100]), engine(), project={"lifetime_years": 2, "discount_rate": rate})
    assert_optimum(result, 50_000 + 219_000 * annuity)


def test_only_the_steps_studied_count_and_they_stand_for_a_year(solve):
    result = solve(make_series([900, 100, 50, 900]), engine(), operation={"first_step": 2, "steps": 2})
    assert_optimum(result, 50_000 + 150 * 4380 * 0.25, DSL=100)


def test_no_load_fuel_is_burnt_per_unit_and_per_kw(solve):
    result = solve(make_series([100, 50]), engine(fuel_price=2, fuel_no_load_per_h=3, fuel_no_load_per_kw_h=0.1))
    litres = (0.25 * 75 + 3 + 0.1 * 100) * 8760
    assert_optimum(result, 50_000 + 2 * litres)
    assert result.totals.fuel_per_year == close({"L": litres})


def test_a_generator_that_is_not_built_burns_nothing(solve):
    # LEAN saves 0.05 × 100 = 5 L/h but idles at 6 L/h.
    result = solve(make_series([100, 100]), engine(), engine("LEAN", fuel_per_kwh=0.2, fuel_no_load_per_h=6))
    assert_optimum(result, 50_000 + 219_000, DSL=100, LEAN=0)


def test_fixed_om_is_per_year_and_variable_om_per_kwh(solve):
    result = solve(make_series([100, 50]), engine(fixed_om_per_kw_year=20, variable_om_per_kwh=0.01))
    assert_optimum(result, 214_250 + 20 * 100 + 0.01 * 657_000)
    assert list(result.opex.loc["DSL", ["fixed_om", "variable_om"]]) == close([2000, 6570])


def test_the_co2_tax_is_paid_by_pv_too(solve):
    series = make_series([100, 100], ghi_w_m2=[1000, 0])
    result = solve(series, engine(co2_kg_per_kwh=0.8), pv(co2_kg_per_kwh=0.04), project={"co2_tax_per_kg": 0.1})
    co2_kg = 438_000 * (0.8 + 0.04)
    assert_optimum(result, 50_000 + 100_000 + 109_500 + 0.1 * co2_kg, PV=100)
    assert result.co2_t_per_year == close(co2_kg / 1000)


def test_a_store_pays_wear_and_om_on_what_it_discharges(solve):
    store = battery(
        round_trip_efficiency=0.64, cycles_to_failure=3000, variable_om_per_kwh=0.01, fixed_om_per_kwh_year=8
    )
    result = solve(make_series([10, 10], ghi_w_m2=[1000, 0]), pv(), store)
    # 10 kWh out take 12.5 from the cells and 15.625 from PV. Wear is 300 / (3000 × 0.8) = 0.125 per kWh.
    assert_optimum(result, 25_625 + 1562.5 + 3750 + 8 * 12.5 + (0.125 + 0.01) * 43_800)
    assert result.opex.loc["BAT", "wear"] == close(5475)


def test_the_reserve_cost_is_paid_on_up_down_and_contingency_reserve(solve):
    reliability = {"regulation": True, "load_error_sd": 0.1, "n_minus_1": True, "reserve_cost_per_kw_h": 0.01}
    result = solve(make_series([100, 100]), engine(), engine("B", fuel_per_kwh=0.3), reliability=reliability)
    # Each covers the other's output and up reserve, so both are 100 + r, and contingency adds up to 100 + r.
    r = 10 * Z_95
    assert_optimum(result, 2 * 500 * (100 + r) + 219_000 + 0.01 * 8760 * (r + r + 100 + r))


@pytest.mark.parametrize("minutes", [15, 30, 60])
def test_a_constant_load_costs_the_same_at_any_step(solve, minutes):
    series = make_series([100] * (120 // minutes), step_h=minutes / 60)
    diesel = engine(variable_om_per_kwh=0.01, co2_kg_per_kwh=0.8, fuel_no_load_per_h=2, fixed_om_per_kw_year=20)
    reliability = {"n_minus_1": True, "reserve_cost_per_kw_h": 0.01}
    result = solve(series, diesel, battery(), reliability=reliability, project={"co2_tax_per_kg": 0.05})
    # Per hour: 25 + 2 of fuel, 1 of O&M, 4 of tax, and 1 for the 100 kW that a 100 kWh battery holds for an hour.
    assert_optimum(result, 50_000 + 2000 + 40_000 + 33 * 8760, DSL=100, BAT=(100, 100))
