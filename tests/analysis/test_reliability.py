import math

import numpy as np
import pandas as pd
import pytest

from mgsizer.analysis.outages import outages
from mgsizer.analysis.reliability import simulate
from mgsizer.analysis.reliability.forecast_draws import share_with_interval
from mgsizer.analysis.reliability.ride_through import hours_carried
from mgsizer.analysis.reserves import regulation_required_kw
from mgsizer.case.technology import Technology
from mgsizer.case.timeseries import ErrorHistory
from tests.analysis.designs import make_grid
from tests.model.by_hand import Z_95, battery, chiller, engine, pv, wind
from tests.support import make_case, make_series

FLAT = make_series([100, 100])


def running(kw, output_kw, **more):
    return {"kw": kw, "units_on": 1, "output_kw": output_kw, **more}


def holding_what_is_required(history=None, **settings):
    series = make_series([100, 200, 300], ghi_w_m2=[0, 500, 1000], outputs_per_kw={"wind": [0.2, 0.8, 0.4]})
    reliability = {"regulation": True, "load_error_sd": 0.05, "pv_error_sd": 0.15, "wind_error_sd": 0.2, **settings}
    case = make_case(series, engine(), pv(), wind(), reliability=reliability, error_history=history or ErrorHistory())
    plants = {"PV": {"kw": 100, "output_kw": [0, 50, 100]}, "WT": {"kw": 50, "output_kw": [10, 40, 20]}}
    up_kw, down_kw = regulation_required_kw(make_grid(case, **plants))
    return make_grid(case, DSL=running(400, [90, 110, 180], up_kw=up_kw, down_kw=down_kw), **plants)


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"load_pv_correlation": 0.7, "load_error_mean": 0.02, "pv_error_mean": -0.05, "wind_error_mean": 0.05},
        {"error_distribution": "student_t", "student_t_dof": 3, "load_pv_correlation": -0.5},
        {"error_distribution": "distribution_free", "load_error_mean": 0.02},
    ],
)
def test_binding_reserves_are_exceeded_as_often_as_allowed(settings):
    table = simulate(holding_what_is_required(violation_down=0.01, **settings)).forecast_errors
    assert list(table["binding_fraction"]) == [1, 1]
    assert list(table["binding_allowed"]) == pytest.approx([0.05, 0.01])
    assert list(table["binding_exceeded"]) == pytest.approx([0.05, 0.01], rel=0.04)
    assert (
        (table["binding_low"] < table["binding_exceeded"]) & (table["binding_exceeded"] < table["binding_high"])
    ).all()


def test_reserves_from_a_skewed_history_are_exceeded_no_more_than_allowed():
    rng = np.random.default_rng(3)
    load = rng.exponential(0.05, 2000) - 0.05
    history = ErrorHistory(load=load, pv=0.1 - rng.exponential(0.1, 2000) + load, wind=rng.uniform(-0.3, 0.3, 2000))
    table = simulate(holding_what_is_required(history, error_distribution="history")).forecast_errors
    # The reserves are for the worst mix of the three sources, so this mix stays below 5 %.
    assert table["exceeded_low"].between(0, 0.05, inclusive="neither").all()


def test_history_is_drawn_by_whole_rows():
    history = ErrorHistory(load=np.array([0.1, -0.1]), pv=np.array([0.2, -0.2]))  # on 100 and 50 kW they cancel
    reliability = {"error_distribution": "history"}
    case = make_case(make_series([100], ghi_w_m2=1000), engine(), pv(), reliability=reliability, error_history=history)
    grid = make_grid(case, DSL=running(50, 50), PV={"kw": 50, "output_kw": 50})
    assert list(simulate(grid).forecast_errors["exceeded"]) == [0, 0]


def test_expected_energy_not_served_is_the_normal_loss_function():
    case = make_case(FLAT, engine(), reliability={"regulation": True, "load_error_sd": 0.1})
    report = simulate(make_grid(case, DSL=running(120, 100, up_kw=[10 * Z_95, 20], down_kw=10 * Z_95)))
    up = report.forecast_errors.loc["up"]
    # σ·(φ(z) − z·(1 − Φ(z))) is 0.20893 kW at z = 1.645, and 0.08491 kW at z = 2, where 2.275 % exceed.
    assert report.expected_unserved_kwh_per_year == pytest.approx((0.20893 + 0.08491) * 4380, rel=0.02)
    assert up["beyond_headroom_kwh_per_year"] == pytest.approx(0.08491 * 8760, rel=0.03)
    assert (up["binding_fraction"], up["binding_exceeded"]) == pytest.approx((0.5, 0.05), rel=0.02)
    assert up["exceeded"] == pytest.approx((0.05 + 0.02275) / 2, rel=0.02)


def test_without_regulation_half_of_all_errors_exceed_the_reserve():
    grid = make_grid(make_case(FLAT, engine(), reliability={"load_error_sd": 0.1}), DSL=running(100, 100))
    up = simulate(grid).forecast_errors.loc["up"]
    assert up["exceeded"] == pytest.approx(0.5, abs=0.002)
    assert up["beyond_reserve_kwh_per_year"] == pytest.approx(10 / math.sqrt(2 * math.pi) * 8760, rel=0.01)
    assert up[["allowed", "binding_exceeded"]].isna().all()


def test_the_distribution_free_energy_is_scarfs_bound():
    reliability = {"load_error_sd": 0.03, "error_distribution": "distribution_free"}
    grid = make_grid(make_case(FLAT, engine(), reliability=reliability), DSL=running(104, 100, up_kw=4))
    assert simulate(grid).expected_unserved_kwh_per_year == pytest.approx((5 - 4) / 2 * 8760)


def test_the_same_design_gives_the_same_draws():
    first, second = (simulate(holding_what_is_required()).forecast_errors for _ in range(2))
    pd.testing.assert_frame_equal(first, second, check_exact=True)


@pytest.mark.parametrize(("hits", "interval"), [(5, (0.0215, 0.1118)), (0, (0, 0.0370))])
def test_wilsons_interval_for_100_draws(hits, interval):
    assert share_with_interval(np.arange(100) < hits) == pytest.approx((hits / 100, *interval), abs=1e-4)


def test_a_trip_is_met_by_running_engines_only_within_their_ramp():
    case = make_case(make_series([100, 60, 30]), engine("A"), engine("B", ramp_up=0.5))
    grid = make_grid(case, A=running(100, [80, 40, 30]), B={"kw": 100, "units_on": [1, 1, 0], "output_kw": [20, 20, 0]})
    report = simulate(grid)
    # B has 50 − 20, then 50, then no kW for A's 80, 40 and 30. A has 20 and 60 kW for B's 20.
    a, b = report.trips.loc["A"], report.trips.loc["B"]
    assert (a["worst_margin_kw"], a["worst_time"]) == (-50, pd.Timestamp("2025-01-01 00:00"))
    assert (a["largest_loss_kw"], a["shortfall_h_per_year"], a["planned_for"]) == (80, 2 * 2920, False)
    assert (b["worst_margin_kw"], b["shortfall_h_per_year"]) == (0, 0)
    assert report.exposed_fraction == pytest.approx(2 / 3)


@pytest.mark.parametrize(
    ("state", "margin_kw"),
    [
        ({"soc_kwh": 200}, 60 - 100),  # its power
        ({"soc_kwh": 70}, 25 - 100),  # 50 kWh above the floor, for 2 h
        ({"soc_kwh": 200, "output_kw": 15}, 45 - 100),
        ({"soc_kwh": 70, "charge_kw": 30}, 30 + 10 - 100),  # stops charging, and then has 20 kWh
    ],
)
def test_a_battery_meets_a_trip_within_its_power_and_energy(state, margin_kw):
    case = make_case(FLAT, engine(), battery(soc_min=0.1), reliability={"reserve_duration_h": 2})
    grid = make_grid(case, DSL=running(100, 100), BAT={"kw": 60, "kwh": 200, **state})
    assert simulate(grid).trips.loc["DSL", "worst_margin_kw"] == pytest.approx(margin_kw)


def test_units_trip_one_at_a_time_and_a_dump_load_is_dropped():
    series = make_series([120, 120], outputs_per_kw={"wind": [0.5, 0.5]})
    plants = engine(unit_kw=50), wind(unit_kw=20), Technology("DUMP", kind="dump_load"), battery()
    case = make_case(series, *plants, reliability={"n_minus_1": True, "n_minus_1_scope": "unit"})
    diesels = {"kw": 200, "units_on": 3, "output_kw": 90}
    report = simulate(make_grid(case, DSL=diesels, WT={"kw": 80, "output_kw": 40}, DUMP={"kw": 10, "output_kw": 10}))
    assert report.trips["worst_margin_kw"].to_dict() == pytest.approx(
        {"DSL": 10 - 90, "DSL (one unit)": 40 + 10 - 30, "WT": 60 + 10 - 40, "WT (one unit)": 60 + 10 - 10}
    )
    assert list(report.trips["planned_for"]) == [False, True, False, True]
    assert report.exposed_fraction == 0


def test_a_plant_that_never_delivers_has_no_worst_trip():
    grid = make_grid(make_case(FLAT, engine(), engine("IDLE")), DSL=running(100, 100), IDLE={"kw": 50})
    idle = simulate(grid).trips.loc["IDLE"]
    assert pd.isna(idle["worst_margin_kw"])
    assert pd.isna(idle["worst_time"])


def hours_without_the_first_plant(case, **plants):
    grid = make_grid(case, **plants)
    return list(hours_carried(grid, outages(grid)[0]))


@pytest.mark.parametrize("step_h", [1.0, 0.25])
def test_a_battery_rides_through_for_its_usable_energy_after_losses(step_h):
    case = make_case(make_series([100, 100], step_h), engine(), battery(soc_min=0.25, round_trip_efficiency=0.64))
    hours = hours_without_the_first_plant(case, DSL={"kw": 100}, BAT={"kw": 100, "kwh": 400, "soc_kwh": [400, 200]})
    # Each outage starts with the charge at the end of the step before: 100 and 300 kWh above the floor, × 0.8.
    assert hours == pytest.approx([0.8, 2.4], abs=1e-3)


def test_ride_through_ends_at_once_where_power_is_short():
    case = make_case(make_series([50, 50, 90], cooling_kw=[0, 0, 44]), engine(), battery(), chiller())
    plants = {"BAT": {"kw": 100, "kwh": 900, "soc_kwh": 900}, "EC": {"kw": 44, "output_kw": [0, 0, 44]}}
    assert hours_without_the_first_plant(case, DSL={"kw": 101}, **plants) == [2, 1, 0]


def test_in_an_outage_stopped_engines_start_and_spare_pv_recharges_the_battery():
    case = make_case(make_series([100, 100], ghi_w_m2=[0, 1000]), engine(), engine("B"), pv(), battery())
    plants = {"B": {"kw": 40}, "PV": {"kw": 110}, "BAT": {"kw": 60, "kwh": 100, "soc_kwh": 100}}
    # Nights take 60 kWh and days give 50 back: the battery holds 100, 90, 80, 70, 60 and then 50 at nightfall.
    expected = [10 + 50 / 60, 11 + 50 / 60]
    assert hours_without_the_first_plant(case, DSL={"kw": 100}, **plants) == pytest.approx(expected, abs=1e-3)


def hours_step_by_step(deficit_kw, start, soc_kwh):
    """A plain loop for a battery of 40 kW and 60 kWh that keeps 90 % each way and 99 % an hour."""
    for hour in range(168):
        need_kw, soc_kwh = deficit_kw[(start + hour) % len(deficit_kw)], soc_kwh * 0.99
        if need_kw > min(40, soc_kwh * 0.9):
            return hour + (soc_kwh * 0.9 / need_kw if need_kw <= 40 else 0)
        soc_kwh = soc_kwh - need_kw / 0.9 if need_kw > 0 else min(60, soc_kwh + 0.9 * min(40, -need_kw))
    return 168


@pytest.mark.parametrize("seed", range(4))
def test_joining_outages_where_the_battery_refills_changes_nothing(seed):
    rng = np.random.default_rng(seed)
    load_kw, soc_kwh = rng.uniform(0, 100, 400), rng.uniform(0, 60, 400)
    case = make_case(
        make_series(load_kw), engine(), engine("B"), battery(round_trip_efficiency=0.81, self_discharge_per_h=0.01)
    )
    plants = {"DSL": {"kw": 100}, "B": {"kw": 72}, "BAT": {"kw": 40, "kwh": 60, "soc_kwh": soc_kwh}}
    deficit_kw = load_kw - 72 - 2 * make_grid(case).tolerance_kw
    expected = [hours_step_by_step(deficit_kw, start, soc_kwh[start - 1]) for start in range(400)]
    assert max(expected) > 48
    assert hours_without_the_first_plant(case, **plants) == pytest.approx(expected)


def test_two_batteries_keep_their_own_limits():
    case = make_case(FLAT, engine(), battery("FAST"), battery("DEEP"))
    plants = {"FAST": {"kw": 100, "kwh": 200, "soc_kwh": 200}, "DEEP": {"kw": 20, "kwh": 1000, "soc_kwh": 1000}}
    # Pooled they would last 12 h, but FAST must give 80 kW and is empty after 2.5 h.
    assert hours_without_the_first_plant(case, DSL={"kw": 100}, **plants) == pytest.approx([2.5, 2.5], abs=1e-3)


def test_the_survival_curve_is_the_share_of_starts_that_last():
    case = make_case(make_series([100] * 4), engine(), battery())
    report = simulate(make_grid(case, DSL={"kw": 100}, BAT={"kw": 100, "kwh": 500, "soc_kwh": [30, 150, 250, 500]}))
    assert list(report.survival.loc[[0.25, 0.5, 1, 2, 3, 4, 6, 168], "DSL"]) == [1, 0.75, 0.75, 0.5, 0.25, 0.25, 0, 0]
    assert set(report.survival["BAT"]) == {1}
    figures = report.ride_through.loc["DSL"]
    assert (figures["shortest_h"], figures["median_h"]) == pytest.approx((0.3, 2), abs=1e-3)
    assert figures["shortest_time"] == pd.Timestamp("2025-01-01 01:00")
