"""Replacement, salvage and rising fuel prices."""

import pytest

from tests.model.by_hand import assert_optimum, battery, close, engine, pv
from tests.support import make_series

FLAT = make_series([100, 100])
FREE_FUEL = {"fuel_price": 0.0}  # leaves only the purchases


def ten_years(rate):
    return {"lifetime_years": 10, "discount_rate": rate}


@pytest.mark.parametrize(
    ("life", "rate", "replacements", "salvage"),
    [
        (4, 0.0, 2, 2 / 4),  # bought again in years 4 and 8
        (4, 0.1, 1.1**-4 + 1.1**-8, 2 / 4 * 1.1**-10),
        (5, 0.1, 1.1**-5, 0),
        (10, 0.1, 0, 0),
        (25, 0.0, 0, 15 / 25),
        (25, 0.1, 0, 15 / 25 * 1.1**-10),
        (None, 0.1, 0, 0),
    ],
)
def test_replacements_and_salvage_in_multiples_of_the_first_purchase(solve, life, rate, replacements, salvage):
    result = solve(FLAT, engine(**FREE_FUEL, lifetime_years=life, fixed_capex=7000), project=ten_years(rate))
    assert_optimum(result, 7000 + 50_000 * (1 + replacements - salvage))
    lines = result.npc.loc[["replacements", "salvage"], "present_value"]
    assert list(lines) == close([50_000 * replacements, -50_000 * salvage])


def test_a_long_life_can_outweigh_a_higher_price(solve):
    cheap, durable = engine(**FREE_FUEL, lifetime_years=5), engine("B", **FREE_FUEL, capex_per_kw=900)
    assert_optimum(solve(FLAT, cheap, durable, project=ten_years(0.0)), 90_000, DSL=0, B=100)


@pytest.mark.parametrize(
    ("life", "remaining", "purchases"),
    [
        (6, 2, 1.1**-2 + 1.1**-8 - 4 / 6 * 1.1**-10),
        (6, None, 1.1**-6 - 2 / 6 * 1.1**-10),
        (None, 3, 1.1**-3),
        (20, 12, 0),  # never replaced, so nothing to salvage
    ],
)
def test_existing_equipment_is_replaced_when_its_life_runs_out(solve, life, remaining, purchases):
    old = engine(existing_kw=100, lifetime_years=life, remaining_years=remaining)
    result = solve(FLAT, old, project=ten_years(0.1))
    assert_optimum(result, 50_000 * purchases + 219_000 * (1 - 1.1**-10) / 0.1)


@pytest.mark.parametrize(("cycles", "wear", "new_cells"), [(0, 0, 3000), (87_600, 1500, 1500), (21_900, 6000, 0)])
def test_battery_wear_is_not_paid_again_as_replacement(solve, cycles, wear, new_cells):
    store = battery(lifetime_years=5, cycles_to_failure=cycles)
    result = solve(make_series([10, 10], ghi_w_m2=[1000, 0]), pv(), store, project=ten_years(0.0))
    # 438,000 kWh are discharged at 300 / cycles each. Year 5 buys the 10 kW for 1000 and the 10 kWh for 3000.
    assert_optimum(result, 24_000 + wear + 1000 + new_cells, BAT=(10, 10))
    assert list(result.npc.loc[["wear", "replacements"], "present_value"]) == close([wear, 1000 + new_cells])


@pytest.mark.parametrize(("rate", "fuel_years", "years"), [(0.0, 1 + 1.1 + 1.21, 3), (0.1, 3 / 1.1, 2.486852)])
def test_only_fuel_escalates_and_from_the_second_year(solve, rate, fuel_years, years):
    project = {"lifetime_years": 3, "discount_rate": rate, "fuel_escalation": 0.1}
    result = solve(FLAT, engine(variable_om_per_kwh=0.01), project=project)
    assert_optimum(result, 50_000 + 219_000 * fuel_years + 8760 * years)
    assert list(result.cash_flow["fuel"]) == close([0, 219_000, 240_900, 264_990])
