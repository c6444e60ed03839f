"""Equations (17) and (18): engines that start and stop, with start costs and minimum times."""

import pytest

from tests.model.by_hand import OPTIMISED, assert_infeasible, assert_optimum, engine
from tests.support import make_series


def test_always_on_the_lowest_load_caps_an_engine_with_a_minimum_load(solve):
    result = solve(make_series([100, 20]), engine(min_load=0.5), engine("PEAK", fuel_per_kwh=0.5))
    assert_optimum(result, 50_000 + ((40 + 20) * 0.25 + 60 * 0.5) * 4380, DSL=40, PEAK=60)


def test_optimised_that_engine_stops_instead(solve):
    result = solve(make_series([100, 20]), engine(min_load=0.5), engine("PEAK", fuel_per_kwh=0.5), operation=OPTIMISED)
    # 20 kW of PEAK cost 10,000 and nothing is saved by using them at the peak: 5 L/h more is 21,900.
    assert_optimum(result, 60_000 + (100 * 0.25 + 20 * 0.5) * 4380, DSL=100, PEAK=20)
    assert list(result.dispatch["DSL", "units_on"]) == [1, 0]


def test_an_engine_that_cannot_stop_cannot_serve_a_load_below_its_minimum(solve):
    assert_infeasible(solve(make_series([100, 0]), engine(min_load=0.5)))


@pytest.mark.parametrize("no_load", [{"fuel_no_load_per_h": 5}, {"fuel_no_load_per_kw_h": 0.05}])
@pytest.mark.parametrize(("commitment", "steps_on"), [("always_on", 2), ("optimised", 1)])
def test_no_load_fuel_is_burnt_only_while_running(solve, no_load, commitment, steps_on):
    result = solve(make_series([100, 0]), engine(**no_load), operation={"commitment": commitment})
    assert_optimum(result, 50_000 + (25 + 5 * steps_on) * 4380)
    assert result.operation.loc["DSL", "running_h"] == 4380 * steps_on


@pytest.mark.parametrize(("start_cost", "idle_cost", "starts"), [(3, 3, 4380), (8, 5, 0)])
def test_an_engine_idles_where_a_start_costs_more(solve, start_cost, idle_cost, starts):
    result = solve(make_series([100, 0]), engine(fuel_no_load_per_h=5, start_cost=start_cost), operation=OPTIMISED)
    assert_optimum(result, 50_000 + (25 + 5 + idle_cost) * 4380)
    assert result.operation.loc["DSL", "starts"] == starts


def test_a_start_costs_the_same_however_short_the_step(solve):
    diesel = engine(fuel_no_load_per_h=5, start_cost=1)
    result = solve(make_series([100, 100, 0, 0], step_h=0.5), diesel, operation=OPTIMISED)
    assert_optimum(result, 50_000 + (25 + 5 + 1) * 4380)


@pytest.mark.parametrize(
    ("min_up_h", "step_h", "steps_on"), [(1, 1.0, 1), (1.5, 1.0, 2), (3, 1.0, 3), (1, 0.5, 2), (24, 1.0, 4)]
)
def test_an_engine_runs_for_its_minimum_up_time(solve, min_up_h, step_h, steps_on):
    diesel = engine(fuel_no_load_per_h=5, min_up_h=min_up_h)
    result = solve(make_series([0, 0, 0, 100], step_h=step_h), diesel, operation=OPTIMISED)
    assert_optimum(result, 50_000 + (25 + 5 * steps_on) * 2190)


@pytest.mark.parametrize(("min_down_h", "steps_on"), [(1, 2), (2, 3), (3, 3), (4, 6)])
def test_an_engine_idles_through_a_pause_shorter_than_its_minimum_down_time(solve, min_down_h, steps_on):
    diesel = engine(fuel_no_load_per_h=5, min_down_h=min_down_h)
    # The pauses last 1 h and, around the end of the horizon, 3 h.
    result = solve(make_series([0, 100, 0, 100, 0, 0]), diesel, operation=OPTIMISED)
    assert_optimum(result, 50_000 + (50 + 5 * steps_on) * 1460)


def test_a_stopped_engine_holds_no_reserve(solve):
    standby = engine("B", fuel_per_kwh=0.3, fuel_no_load_per_h=5)
    result = solve(make_series([100, 0]), engine(), standby, operation=OPTIMISED, reliability={"n_minus_1": True})
    assert_optimum(result, 100_000 + (25 + 5) * 4380, DSL=100, B=100)
    assert list(result.dispatch["B", "units_on"]) == [1, 0]


def test_ramp_limits_hold_for_a_start_too(solve):
    result = solve(make_series([100, 0]), engine(ramp_up=0.8, min_load=0.5), operation=OPTIMISED)
    assert_optimum(result, 125 * 500 + 109_500, DSL=125)
