"""Size limits, catalogue units, fixed costs and existing equipment."""

import pytest

from tests.model.by_hand import OPTIMISED, assert_infeasible, assert_optimum, battery, chiller, close, engine, given, pv
from tests.support import make_series

FLAT = make_series([100, 100])
SUN_THEN_NIGHT = make_series([100, 100], ghi_w_m2=[1000, 0])


def test_a_given_size_is_evaluated_without_a_warning(solve):
    result = solve(FLAT, engine(**given(150)))
    assert_optimum(result, 75_000 + 219_000, DSL=150)
    assert not [warning for warning in result.warnings if warning.key.startswith("DSL.")]


def test_a_maximum_size_that_binds_is_pointed_out(solve):
    result = solve(SUN_THEN_NIGHT, engine(), pv(max_kw=60))
    assert_optimum(result, 50_000 + 60_000 + 140 * 1095, PV=60)
    assert "PV.max_kw" in [warning.key for warning in result.warnings]


def test_a_maximum_below_the_peak_is_infeasible(solve):
    assert_infeasible(solve(FLAT, engine(max_kw=90)))


def test_a_disabled_technology_is_left_out(solve):
    result = solve(SUN_THEN_NIGHT, engine(), pv(enabled=False, min_kw=50))
    assert_optimum(result, 269_000)
    assert list(result.sizes) == ["DSL"]


def test_a_catalogue_size_rounds_up_to_whole_units(solve):
    result = solve(FLAT, engine(unit_kw=30))
    assert_optimum(result, 4 * 30 * 500 + 219_000, DSL=120)
    assert result.sizes["DSL"]["units"] == 4


@pytest.mark.parametrize(("commitment", "units_on"), [("always_on", [4, 4]), ("optimised", [4, 2])])
def test_units_are_committed_one_by_one(solve, commitment, units_on):
    diesel = engine(unit_kw=30, fuel_no_load_per_h=1, fuel_no_load_per_kw_h=0.1, start_cost=0.5)
    result = solve(make_series([100, 40]), diesel, operation={"commitment": commitment})
    # A running unit burns 1 + 0.1 × 30 = 4 L/h.
    starts = units_on[0] - units_on[1]
    assert_optimum(result, 60_000 + (140 * 0.25 + 4 * sum(units_on) + 0.5 * starts) * 4380)
    assert list(result.dispatch["DSL", "units_on"]) == units_on


def test_the_minimum_load_is_that_of_the_units_running(solve):
    diesel, load = engine(unit_kw=50, min_load=0.5), make_series([100, 30])
    assert_optimum(solve(load, diesel, operation=OPTIMISED), 50_000 + 130 * 1095, DSL=100)
    assert_infeasible(solve(load, diesel))


def test_chillers_come_in_units_and_switch_even_when_engines_do_not(solve):
    result = solve(make_series([0, 0], cooling_kw=[100, 20]), engine(), chiller(unit_kw=30, min_load=0.5))
    assert_optimum(result, 120 * 200 + 25 * 500 + 30 * 1095, EC=120)
    assert list(result.dispatch["EC", "units_on"]) == [4, 1]


def test_pv_and_batteries_come_in_modules(solve):
    result = solve(SUN_THEN_NIGHT, pv(unit_kw=70), battery(unit_kw=60, unit_kwh=45))
    # 200 kW of PV and a battery of 100 kW and 100 kWh are needed.
    assert_optimum(result, 210_000 + 12_000 + 135 * 300, PV=210, BAT=(120, 135))


@pytest.mark.parametrize(("fixed_capex", "pv_kw", "saving"), [(9000, 100, 500), (10_000, 0, 0)])
def test_a_fixed_cost_can_outweigh_what_a_technology_saves(solve, fixed_capex, pv_kw, saving):
    # Each of 100 kW of PV saves 1095 − 1000, or 9500 in all.
    assert_optimum(solve(SUN_THEN_NIGHT, engine(), pv(fixed_capex=fixed_capex)), 269_000 - saving, PV=pv_kw)


@pytest.mark.parametrize(("existing_kw", "capex"), [(60, 40 * 500 + 7000), (100, 0)])
def test_existing_capacity_pays_om_but_no_capex(solve, existing_kw, capex):
    result = solve(FLAT, engine(existing_kw=existing_kw, fixed_om_per_kw_year=10, fixed_capex=7000))
    assert_optimum(result, capex + 100 * 10 + 219_000, DSL=100)
    assert result.capex == close(capex)


def test_existing_equipment_appears_even_if_it_never_runs(solve):
    old = engine("OLD", existing_kw=80, fuel_per_kwh=0.5, fuel_no_load_per_h=3, fixed_om_per_kw_year=10)
    result = solve(FLAT, engine(), old, operation=OPTIMISED)
    assert_optimum(result, 269_000 + 800, OLD=80, DSL=100)
    assert result.operation.loc["OLD", "running_h"] == 0
    assert list(result.dispatch["OLD", "output_kw"]) == close([0, 0])


def test_adding_only_kwh_to_an_existing_battery_incurs_its_fixed_cost(solve):
    result = solve(SUN_THEN_NIGHT, pv(), battery(existing_kw=100, existing_kwh=70, fixed_capex=2000))
    assert_optimum(result, 200_000 + 30 * 300 + 2000, BAT=(100, 100))
