import numpy as np
import pytest

from mgsizer.analysis.cash_flow import cash_flow_table
from mgsizer.result import SITE, analyse
from tests.analysis.designs import make_grid, make_solution, schedule_for_everything, site_with_everything
from tests.model.by_hand import battery, engine
from tests.support import make_case, make_series

ANNUITY = (1 - 1.05**-10) / 0.05


@pytest.fixture(scope="module")
def result():
    case = site_with_everything()
    return analyse(case, make_solution(case, **schedule_for_everything()))


def test_the_net_present_cost_by_hand(result):
    # Each hour stands for 2190. The engines make 292.8125 kWh, and the boiler 65.
    per_hour = {
        "fuel": 292.8125 * 0.25 + 6.5,
        "co2_tax": 292.8125 * 0.035,
        "reserves": 6.37,
        "starts": 2,
        "unserved": 8,
    }
    assert result.npc["per_year"][list(per_hour)].to_dict() == pytest.approx({k: 2190 * v for k, v in per_hour.items()})
    assert result.capex == 100_000 + 60_000 + 100_000 + 40_000 + 120_000
    assert result.opex_per_year == pytest.approx(2190 * sum(per_hour.values()))
    salvage = 100_000 * 15 / 25 / 1.05**10
    assert result.objective == pytest.approx(420_000 + ANNUITY * result.opex_per_year - salvage)


def test_every_table_adds_up_to_the_objective(result):
    unserved = result.totals.unserved_cost_per_year
    assert result.npc["present_value"].sum() == pytest.approx(result.objective)
    assert result.cash_flow["cumulative_present_value"].iloc[-1] == pytest.approx(result.objective)
    assert result.sizing["net_present_cost"].sum() + ANNUITY * unserved == pytest.approx(result.objective)
    assert result.opex["total"].sum() + unserved == pytest.approx(result.opex_per_year)
    assert result.sizing["co2_t_per_year"].sum() == pytest.approx(result.co2_t_per_year)


def test_energy_figures(result):
    totals = result.totals
    assert totals.cost_of_energy_per_kwh == pytest.approx(result.objective / ANNUITY / (2190 * (396 + 140 + 80)))
    assert totals.cost_per_electric_kwh == pytest.approx(result.objective / ANNUITY / (2190 * (396 + 40 + 20)))
    assert totals.renewable_fraction == pytest.approx(1 - 292.8125 / 456)
    assert (totals.curtailed_kwh_per_year, totals.curtailed_fraction) == pytest.approx((21_900, 10 / 190))
    assert (totals.unserved_fraction, totals.unserved_h_per_year) == (0.01, 2190)
    assert totals.fuel_per_year == pytest.approx({"L": 2190 * (262.8125 * 0.25 + 6.5), "m3": 2190 * 7.5})


def test_running_hours_starts_and_cycles(result):
    assert list(result.operation.loc["GAS", ["running_h", "starts"]]) == [4380, 2190]
    assert list(result.operation.loc["AC", ["running_h", "starts"]]) == [4380, 2190]  # "on" without cooling is off
    assert result.operation.loc["BAT", "full_cycles"] == pytest.approx(2190 * 21 / 0.8 / 400)


def test_the_dispatch_table_balances(result):
    table = result.dispatch
    supply = sum(table[name, "output_kw"] for name in ("DSL", "GAS", "PV", "WT", "BAT")) + table[SITE, "unserved_kw"]
    drawn = sum(table[name, "input_kw"] for name in ("EC", "HP", "DUMP")) + table["BAT", "charge_kw"]
    assert list(supply - drawn) == pytest.approx(list(table[SITE, "electric_load_kw"]))
    assert list(table[SITE, "vented_heat_kw"]) == pytest.approx([5.7, 0, 1.28125, 4.3])


def test_the_reserve_table_shows_the_largest_loss_and_what_the_others_hold(result):
    site = result.reserves[SITE]
    assert list(site["contingency_required_kw"]) == [67, 50, 90, 93]  # DSL, DSL, PV, DSL
    assert list(site["contingency_held_kw"]) == [120, 100, 145, 120]
    assert list(site["up_required_kw"]) == pytest.approx([8.224268] * 4)
    assert list(result.reserves["BAT", "loss_kw"]) == [18, 15, 10, 18]


def test_a_leap_year_is_one_year_and_its_months_have_their_own_lengths():
    series = make_series([10] * (2 * 8784), step_h=0.5)
    series.time[:] -= np.timedelta64(366, "D")
    case = make_case(series, engine())
    result = analyse(case, make_solution(case, DSL={"kw": 10, "units_on": 1, "output_kw": 10}))
    assert result.totals.served_kwh_per_year == 87_840
    assert len(result.monthly) == 12
    assert list(result.monthly["DSL", "output_kwh"][:2]) == [31 * 240, 29 * 240]


def test_new_and_existing_parts_are_replaced_on_their_own_dates():
    diesel = engine(existing_kw=60, lifetime_years=4, remaining_years=1, fixed_capex=7000)
    case = make_case(make_series([100]), diesel, project={"lifetime_years": 7})
    flow = cash_flow_table(make_grid(case, DSL={"kw": 100}))
    assert list(flow["capex"]) == [27_000, *[0] * 7]
    assert list(flow["replacements"]) == [0, 30_000, 0, 0, 20_000, 30_000, 0, 0]
    assert list(flow["salvage"]) == [*[0] * 7, -(20_000 * 1 / 4 + 30_000 * 2 / 4)]


def test_wear_is_credited_against_new_cells_in_present_value():
    store = battery(lifetime_years=1, cycles_to_failure=300 * 8760 / 1000)  # a kW all year wears 1000
    case = make_case(make_series([1]), store, project={"lifetime_years": 2, "discount_rate": 0.25})
    flow = cash_flow_table(make_grid(case, BAT={"kw": 1, "kwh": 10, "output_kw": 1}))
    # The cells cost 3000 × 0.8 = 2400 and wear has paid 1000 × (0.8 + 0.64), so 960 are left, or 1200 in year 1.
    assert list(flow["replacements"]) == pytest.approx([0, 100 + 1200, 0])
