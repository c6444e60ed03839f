"""Equations (9) to (25): PV, wind, chillers, heat, stores and the balances."""

import pytest

from mgsizer.case.technology import Technology
from tests.model.by_hand import (
    assert_infeasible,
    assert_optimum,
    battery,
    boiler,
    chiller,
    close,
    engine,
    given,
    pv,
    wind,
)
from tests.support import make_series

SUN_THEN_NIGHT = {"electric_kw": [10, 10], "ghi_w_m2": [1000, 0]}


def test_pv_output_falls_with_cell_temperature(solve):
    # The cell is at 25 + 800 × (45 − 20) / 800 = 50 °C, so a kW gives 0.9 × 0.8 × (1 − 25 × 0.004) = 0.648.
    result = solve(make_series([64.8, 64.8], ghi_w_m2=800), pv(derating=0.9, temperature_coefficient=-0.004))
    assert_optimum(result, 100_000, PV=100)


@pytest.mark.parametrize(("source", "setting"), [(pv, "pv_curtailment"), (wind, "wind_curtailment")])
def test_without_curtailment_the_lowest_load_caps_a_renewable_plant(solve, source, setting):
    series = make_series([100, 50], ghi_w_m2=1000, outputs_per_kw={"wind": [1, 1]})
    curtailed = solve(series, engine(), source("RE"))
    assert_optimum(curtailed, 100_000, RE=100, DSL=0)
    assert curtailed.totals.curtailed_kwh_per_year == close(50 * 4380)
    forced = solve(series, engine(), source("RE"), operation={setting: False})
    assert_optimum(forced, 50_000 + 25_000 + 50 * 4380 * 0.25, RE=50, DSL=50)


def test_wind_speed_is_raised_to_the_hub_and_read_off_the_power_curve(solve):
    turbine = wind(output_column="", hub_height_m=40, shear_exponent=0.5, power_curve="3:0; 13:1; 25:1")
    # 4 m/s × (40 / 10)^0.5 = 8 m/s, which is half way up the curve.
    assert_optimum(solve(make_series([100, 100], wind_m_s=4), turbine), 200_000, WT=200)


def test_an_electric_chiller_adds_its_cooling_over_cop_to_the_load(solve):
    result = solve(make_series([90, 90], cooling_kw=40), engine(), chiller())
    assert_optimum(result, 50_000 + 219_000 + 40 * 200, DSL=100, EC=40)


def test_an_absorption_chiller_runs_on_engine_heat_topped_up_by_a_boiler(solve):
    absorber = chiller("AC", kind="absorption_chiller", cop=0.8)
    result = solve(make_series([100, 100], cooling_kw=40, heat_kw=30), engine(heat_recovery=0.5), absorber, boiler())
    # 40 / 0.8 + 30 = 80 kW of heat, of which the engine gives 50.
    assert_optimum(result, 269_000 + 40 * 200 + 30 * 100 + 30 * 876, AC=40, BLR=30)


def test_surplus_engine_heat_is_vented(solve):
    result = solve(make_series([100, 100], heat_kw=30), engine(heat_recovery=0.5), boiler())
    assert_optimum(result, 269_000, BLR=0)
    assert list(result.dispatch["", "vented_heat_kw"]) == close([20, 20])


def test_a_chiller_stops_where_the_load_is_below_its_minimum(solve):
    big, small = chiller("BIG", capex_per_kw=100, min_load=0.5), chiller("SMALL", capex_per_kw=300)
    result = solve(make_series([0, 0], cooling_kw=[100, 20]), engine(), big, small)
    # BIG could serve the 20 kW only at a size of 40 or less: 4000 + 18,000, against 8000 + 6000 if it stops.
    assert_optimum(result, 14_000 + 25 * 500 + (25 + 5) * 1095, BIG=80, SMALL=20)
    assert list(result.dispatch["BIG", "units_on"]) == [1, 0]


def test_efficiency_is_split_between_charging_and_discharging(solve):
    result = solve(make_series(**SUN_THEN_NIGHT), pv(), battery(round_trip_efficiency=0.64))
    # 10 kWh out take 10 / 0.8 = 12.5 from the cells, and those 12.5 / 0.8 = 15.625 from PV.
    assert_optimum(result, 25_625 + 1562.5 + 3750, PV=25.625, BAT=(15.625, 12.5))


def test_discharging_can_set_the_power_of_a_store(solve):
    result = solve(make_series([0, 0, 10], ghi_w_m2=[1000, 1000, 0]), pv(), battery())
    assert_optimum(result, 5000 + 1000 + 3000, PV=5, BAT=(10, 10))


def test_only_the_window_between_the_state_of_charge_limits_is_used(solve):
    result = solve(make_series(**SUN_THEN_NIGHT), pv(), battery(soc_min=0.2, soc_max=0.7))
    assert_optimum(result, 20_000 + 1000 + 20 * 300, BAT=(10, 20))
    assert list(result.dispatch["BAT", "soc_kwh"]) == close([14, 4])


@pytest.mark.parametrize(("step_h", "stored_kwh"), [(1.0, 10 / 0.8), (0.5, 5 / 0.9)])
def test_self_discharge_scales_with_the_step(solve, step_h, stored_kwh):
    result = solve(make_series(**SUN_THEN_NIGHT, step_h=step_h), pv(), battery(self_discharge_per_h=0.2))
    charge_kw = stored_kwh / step_h
    assert_optimum(result, 1000 * (10 + charge_kw) + 100 * charge_kw + 300 * stored_kwh, BAT=(charge_kw, stored_kwh))


def test_the_last_step_charges_for_the_first(solve):
    result = solve(make_series([10, 10], ghi_w_m2=[0, 1000]), pv(), battery())
    assert_optimum(result, 20_000 + 1000 + 3000, BAT=(10, 10))


def test_a_battery_cannot_burn_a_surplus_by_charging_and_discharging_at_once(solve):
    store = battery(capex_per_kw=10, capex_per_kwh=10_000, round_trip_efficiency=0.64)
    result = solve(make_series([40, 100]), engine(**given(100), min_load=0.5), store)
    # Burning the 10 kW would need no capacity. Storing them takes 8 kWh, and gives back 6.4.
    assert_optimum(result, 50_000 + (50 + 93.6) * 1095 + 100 + 80_000, BAT=(10, 8))


def test_a_surplus_in_every_step_cannot_be_stored(solve):
    store = battery(round_trip_efficiency=0.64)
    assert_infeasible(solve(make_series([40, 40]), engine(**given(100), min_load=0.5), store))


def test_a_thermal_store_moves_engine_heat(solve):
    tank = battery("TANK", kind="thermal_store", capex_per_kw=10, capex_per_kwh=20, round_trip_efficiency=0.64)
    result = solve(make_series([100, 0], heat_kw=[0, 32]), engine(heat_recovery=0.5), tank, boiler())
    # 50 kW in, 40 kWh stored, 32 kW out.
    assert_optimum(result, 50_000 + 109_500 + 500 + 800, TANK=(50, 40), BLR=0)


def test_a_cold_store_halves_the_chiller(solve):
    ice = battery("ICE", kind="cold_store", capex_per_kw=10, capex_per_kwh=20)
    result = solve(make_series([0, 0], cooling_kw=[0, 100]), engine(), chiller(), ice)
    assert_optimum(result, 50 * 200 + 50 * 30 + 12.5 * (500 + 2190), EC=50, ICE=(50, 50), DSL=12.5)


@pytest.mark.parametrize(("cop", "pump_kw", "heat_cost"), [(10, 80, 80 * 300 + 8 * 2690), (1, 0, 80 * 976)])
def test_a_heat_pump_competes_with_a_boiler(solve, cop, pump_kw, heat_cost):
    pump = Technology("HP", kind="heat_pump", capex_per_kw=300, cop=cop)
    result = solve(make_series([100, 100], heat_kw=80), engine(), pump, boiler())
    # A kW of heat all year: 100 + 876 from the boiler, 300 + 2690 / COP from the pump.
    assert_optimum(result, 269_000 + heat_cost, HP=pump_kw, BLR=80 - pump_kw)


def test_a_dump_load_takes_the_surplus_that_a_heater_has_no_use_for(solve):
    heater = Technology("HEAT", kind="heat_pump", capex_per_kw=10)
    dump = Technology("DUMP", kind="dump_load", capex_per_kw=1000)
    result = solve(make_series([40, 40], heat_kw=4), engine(**given(100), min_load=0.5), heater, dump)
    assert_optimum(result, 50_000 + 109_500 + 4 * 10 + 6 * 1000, HEAT=4, DUMP=6)
    assert result.totals.dumped_kwh_per_year == close(6 * 8760)


@pytest.mark.parametrize(
    ("ramp", "step_h", "size_kw"),
    [({"ramp_up": 0.5}, 1.0, 80 / 0.5), ({"ramp_down": 0.2}, 1.0, 40 / 0.2), ({"ramp_up": 0.5}, 0.5, 80 / 0.25)],
)
def test_a_ramp_limit_makes_the_engine_larger(solve, ramp, step_h, size_kw):
    # The load falls by 40 twice, and rises by 80 from the last step to the first.
    result = solve(make_series([100, 60, 20], step_h=step_h), engine(**ramp))
    assert_optimum(result, 500 * size_kw + 60 * 2190, DSL=size_kw)
