import dataclasses

import numpy as np
import pytest

from mgsizer.analysis.baseline import compare, generators_only, payback_years
from mgsizer.case.settings import Policy
from mgsizer.result import analyse
from mgsizer.solution import Shortfall, Solution
from mgsizer.solvers.solve import solve_here
from tests.analysis.designs import make_solution, site_with_everything
from tests.model.by_hand import battery, engine, pv
from tests.support import make_case, make_series


def site(pv_capex=2190, our_gap=0.0, their_gap=0.0):
    """100 kW of PV halve the fuel, which saves 109,500 and 350.4 t a year for 4 years."""
    plants = engine(co2_kg_per_kwh=0.8), pv(capex_per_kw=pv_capex)
    project = {"lifetime_years": 4, "discount_rate": 0.1, "compare_generators_only": True}
    case = make_case(make_series([100, 100], ghi_w_m2=[1000, 0]), *plants, project=project)
    diesel = {"kw": 100, "units_on": 1}
    ours = make_solution(case, our_gap, DSL=diesel | {"output_kw": [0, 100]}, PV={"kw": 100, "output_kw": [100, 0]})
    return case, ours, make_solution(generators_only(case), their_gap, DSL=diesel | {"output_kw": 100})


def test_generators_only_keeps_loads_and_reliability_and_drops_renewables_stores_and_policy():
    case = site_with_everything(policy={"min_renewable_fraction": 0.5})
    plain = generators_only(case)
    assert [tech.name for tech in plain.enabled()] == ["DSL", "GAS", "EC", "AC", "HP", "BLR", "DUMP"]
    assert (plain.series, plain.reliability, plain.policy) == (case.series, case.reliability, Policy())
    assert not generators_only(site()[0]).project.compare_generators_only


def test_engines_that_cannot_run_as_low_as_the_night_load_get_a_free_load_bank():
    plants = engine(min_load=0.5), battery("load bank")
    case = make_case(make_series([100, 20]), *plants)
    found = analyse(case, solve_here(case), solve_here(generators_only(case))).comparison
    # Alone the engine makes 100 + 50 kWh. With a battery of 40 kW and 40 kWh, an engine of 60 kW makes 120.
    assert found.net_present_cost == pytest.approx(50_000 + 150 * 1095, rel=1e-5)
    assert found.saving == pytest.approx(40 * (500 - 400) + 30 * 1095, rel=1e-4)
    assert found.sizes_kw == pytest.approx({"DSL": 100}, rel=1e-4)
    assert "131,400 kWh a year in a load bank" in found.note


def test_saving_payback_and_co2_avoided():
    found = compare(*site())
    saving = 109_500 * (1 - 1.1**-4) / 0.1 - 219_000
    assert (found.saving, found.saving_at_least, found.cumulative_saving[-1]) == pytest.approx((saving,) * 3)
    assert (found.extra_capex, found.opex_saving_per_year, found.payback_years) == pytest.approx((219_000, 109_500, 2))
    assert found.discounted_payback_years == pytest.approx(2 + (2 - 1 / 1.1 - 1 / 1.21) * 1.331)
    assert found.co2_avoided_t_per_year == pytest.approx(350.4)
    assert found.saving_is_proven


@pytest.mark.parametrize(
    ("fields", "proven", "words"),
    [
        ({"their_gap": 0.1}, True, "at least 53,680 $"),  # 128,100 − 10 % of 744,201
        ({"their_gap": 0.2}, False, "not proven"),
        ({"pv_capex": 3500, "our_gap": 0.01}, False, "less than this solve's gap"),
        ({"pv_capex": 3500}, False, "Generators alone cost less"),
    ],
)
def test_the_note_says_how_far_the_gaps_let_the_saving_be_trusted(fields, proven, words):
    found = compare(*site(**fields))
    assert found.saving_is_proven == proven
    assert words in found.note


@pytest.mark.parametrize(
    ("baseline", "words"),
    [
        (
            Solution("infeasible", "infeasible", shortfalls=(Shortfall("n_minus_1", "Nothing backs DSL.", "", 1),)),
            "DSL",
        ),
        (Solution("no_solution", "time_limit"), "in time"),
        (Solution("no_solution", "cancelled"), "without a design"),
    ],
)
def test_without_a_generators_only_design_no_saving_is_claimed(baseline, words):
    found = compare(*site()[:2], baseline)
    assert (found.status, found.saving, found.payback_years) == (baseline.status, None, None)
    assert words in found.note


def test_a_generators_only_design_that_fails_the_audit_is_not_used():
    case, ours, theirs = site()
    found = compare(case, ours, dataclasses.replace(theirs, design=dataclasses.replace(theirs.design, objective=9e9)))
    assert found.saving is None
    assert "failed the audit" in found.note


@pytest.mark.parametrize(
    ("saved", "years"),
    [([-100, 40, 40, 40], 2.5), ([-100, 40, 40], None), ([0, 5], 0), ([10, -20], None), ([-10, 20, -20, 20], 2.5)],
)
def test_payback_is_when_the_savings_turn_positive_for_good(saved, years):
    assert payback_years(np.array(saved, float)) == years
