"""Equations (28) to (44): reserves against forecast errors."""

import math

import numpy as np
import pytest

from mgsizer.case.timeseries import ErrorHistory
from tests.model.by_hand import Z_95, Z_99, assert_infeasible, assert_optimum, battery, close, engine, given, pv, wind
from tests.support import make_series

FLAT = make_series([100, 100])
PRICE = 87.6  # of holding a kW all year


def errors(**settings):
    return {"regulation": True, "reserve_cost_per_kw_h": 0.01, **settings}


def one_engine_cost(output_kw, up_kw, down_kw):
    return 500 * (output_kw + up_kw) + 2190 * output_kw + PRICE * (up_kw + down_kw)


@pytest.mark.parametrize(
    ("settings", "up_kw", "down_kw"),
    [
        ({}, 10 * Z_95, 10 * Z_95),
        ({"violation_up": 0.01}, 10 * Z_99, 10 * Z_95),
        ({"violation_down": 0.5}, 10 * Z_95, 0),
        ({"load_error_mean": 0.05}, 10 * Z_95 + 5, 10 * Z_95 - 5),
        ({"load_error_mean": 0.2}, 10 * Z_95 + 20, 0),  # a negative requirement is no credit
        ({"regulation": False}, 0, 0),
        # Student's t with 5 degrees of freedom: its 95 % point is 2.015048, and its variance 5 / 3.
        ({"error_distribution": "student_t"}, 20.15048 * math.sqrt(3 / 5), 20.15048 * math.sqrt(3 / 5)),
        # Cantelli: k² = 0.95 / 0.05.
        ({"error_distribution": "distribution_free"}, 10 * math.sqrt(19), 10 * math.sqrt(19)),
    ],
)
def test_reserves_cover_the_quantiles_of_a_load_error_of_10_kw(solve, settings, up_kw, down_kw):
    result = solve(FLAT, engine(), reliability=errors(load_error_sd=0.1, **settings))
    assert_optimum(result, one_engine_cost(100, up_kw, down_kw), DSL=100 + up_kw)
    assert list(result.reserves[""].iloc[0][["up_required_kw", "down_required_kw"]]) == close([up_kw, down_kw])


def test_a_pasted_history_gives_its_own_quantiles(solve):
    # One error in 20 may exceed each reserve: +30 % and −10 %.
    history = ErrorHistory(load=np.array([-0.1, -0.05, *[0.0] * 16, 0.08, 0.3]))
    result = solve(FLAT, engine(), reliability=errors(error_distribution="history"), error_history=history)
    assert_optimum(result, one_engine_cost(100, 8, 5), DSL=108)
    assert list(result.reliability.forecast_errors["exceeded"]) == pytest.approx([0.05, 0.05], abs=0.001)


def test_the_risk_can_differ_from_step_to_step(solve):
    series = make_series([100, 100], violation_up=[0.01, np.nan], violation_down=[np.nan, 0.5])
    result = solve(series, engine(), reliability=errors(load_error_sd=0.1))
    held_kw = 10 * (Z_99 + Z_95 + Z_95 + 0) / 2
    assert_optimum(result, 500 * (100 + 10 * Z_99) + 219_000 + PRICE * held_kw)


@pytest.mark.parametrize(
    ("settings", "mean_kw", "sd_kw"),
    [
        ({}, 0, 5),
        ({"pv_error_mean": 0.1}, -5, 5),
        ({"load_pv_correlation": 0.5}, 0, math.sqrt(9 + 16 - 12)),
        ({"load_pv_correlation": -1}, 0, 3 + 4),
        ({"load_pv_correlation": 1}, 0, 4 - 3),
    ],
)
def test_errors_of_3_kw_in_the_load_and_4_kw_in_pv_add_in_a_cone(solve, settings, mean_kw, sd_kw):
    reliability = errors(load_error_sd=0.03, pv_error_sd=0.08, **settings)
    plants = engine(), pv("EAST", **given(20)), pv("WEST", **given(30))  # one sky: their errors add in full
    result = solve(make_series([100, 100], ghi_w_m2=1000), *plants, reliability=reliability)
    assert_optimum(result, 50_000 + one_engine_cost(50, Z_95 * sd_kw + mean_kw, Z_95 * sd_kw - mean_kw))


def test_wind_has_its_own_error_in_the_cone(solve):
    series = make_series([200, 200], ghi_w_m2=1000, outputs_per_kw={"wind": [0.5, 0.5]})
    reliability = errors(load_error_sd=0.015, pv_error_sd=0.08, wind_error_sd=0.4, wind_error_mean=-0.1)
    result = solve(series, engine(), pv(**given(50)), wind(**given(60)), reliability=reliability)
    # √(3² + 4² + 12²) = 13, and the wind is 3 kW below its forecast on average.
    assert_optimum(result, 110_000 + one_engine_cost(120, 13 * Z_95 + 3, 13 * Z_95 - 3))


def test_curtailed_pv_has_no_error_and_the_engine_makes_room_for_down_reserve(solve):
    result = solve(
        make_series([100, 100], ghi_w_m2=1000), engine(), pv(**given(200)), reliability=errors(pv_error_sd=0.1)
    )
    # The engine runs at its down reserve r = 0.1·z·p, and p + r = 100.
    r = 100 * 0.1 * Z_95 / (1 + 0.1 * Z_95)
    assert_optimum(result, 200_000 + one_engine_cost(r, r, r), DSL=2 * r)


def test_down_reserve_must_fit_above_the_minimum_load(solve):
    # The engine is at least 116.4 kW and must be able to fall to 83.6 kW, which is 71.7 % of that.
    fits = solve(FLAT, engine(min_load=0.71), reliability=errors(load_error_sd=0.1))
    assert_optimum(fits, one_engine_cost(100, 10 * Z_95, 10 * Z_95))
    assert_infeasible(solve(FLAT, engine(min_load=0.72), reliability=errors(load_error_sd=0.1)))


@pytest.mark.parametrize(("ramp", "reserve_kw"), [("ramp_up", 10 * Z_95), ("ramp_down", 5 * Z_95)])
def test_reserve_deepens_the_ramp_in_its_own_direction(solve, ramp, reserve_kw):
    result = solve(make_series([100, 50]), engine(**{ramp: 0.25}), reliability=errors(load_error_sd=0.1))
    size_kw = (50 + reserve_kw) / 0.25
    assert_optimum(result, 500 * size_kw + 164_250 + PRICE * 2 * 7.5 * Z_95, DSL=size_kw)


@pytest.mark.parametrize(("duration_h", "step_h"), [(1, 1.0), (3, 1.0), (1, 0.25)])
def test_a_battery_needs_energy_and_room_for_the_reserve_duration(solve, duration_h, step_h):
    rigid, store = engine(**given(100), min_load=1), battery(soc_min=0.1, soc_max=0.9, round_trip_efficiency=0.64)
    reliability = errors(load_error_sd=0.1, reserve_duration_h=duration_h)
    result = solve(make_series([100, 100], step_h=step_h), rigid, store, reliability=reliability)
    # r·duration above the floor and as much below the ceiling, in 80 % of the capacity. Efficiency plays no part.
    r = 10 * Z_95
    capacity_kwh = 2 * r * duration_h / 0.8
    assert_optimum(result, 269_000 + 100 * r + 300 * capacity_kwh + PRICE * 2 * r, BAT=(r, capacity_kwh))


@pytest.mark.parametrize(
    ("settings", "power_kw"), [({"violation_down": 0.5}, 20 + 12 * Z_95), ({"violation_up": 0.5}, 20 + 8 * Z_95)]
)
def test_a_battery_holds_reserve_on_top_of_its_scheduled_power(solve, settings, power_kw):
    rigid, store = engine(**given(100), min_load=1), battery(min_kwh=100, max_kwh=100)
    result = solve(make_series([120, 80]), rigid, store, reliability=errors(load_error_sd=0.1, **settings))
    # It discharges 20 kW under a load of 120, and charges 20 kW under a load of 80.
    assert_optimum(result, 269_000 + 30_000 + 100 * power_kw + PRICE * 10 * Z_95, BAT=(power_kw, 100))


@pytest.mark.parametrize("distribution", ["normal", "student_t", "distribution_free"])
def test_a_risk_of_5_percent_comes_out_near_5_percent_in_the_simulation(solve, distribution):
    series = make_series([100, 140, 180, 120], ghi_w_m2=[0, 600, 1000, 200])
    reliability = errors(
        load_error_sd=0.03,
        pv_error_sd=0.1,
        pv_error_mean=0.02,
        load_pv_correlation=0.4,
        error_distribution=distribution,
    )
    simulated = solve(series, engine(), pv(**given(80)), reliability=reliability).reliability.forecast_errors
    assert list(simulated["binding_fraction"]) == [1, 1]
    assert list(simulated["binding_exceeded"]) == pytest.approx([0.05, 0.05], abs=0.001)
