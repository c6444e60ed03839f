import dataclasses

import pytest

from mgsizer.report.verdict import gap_text, verdict
from mgsizer.result import analyse
from mgsizer.solution import Solution
from tests.report.sites import hotel


@pytest.fixture(scope="module")
def result():
    return hotel(1)


def ended(result, **changes):
    return dataclasses.replace(result, solution=dataclasses.replace(result.solution, **changes))


@pytest.mark.parametrize(("gap", "text"), [(0.00411, "0.42 %"), (0.03, "3 %"), (0.0, "0.01 %"), (0.5, "50 %")])
def test_the_gap_is_never_rounded_down(gap, text):
    assert gap_text(gap) == text


def test_an_optimal_design_states_its_gap(result):
    assert verdict(result).startswith("Optimal within the target gap of 1 %")
    assert "0.42 %" in verdict(result)


def test_an_unproven_design_says_why_and_how_much_cheaper_one_may_be(result):
    text = verdict(ended(result, status="feasible", stop_reason="time_limit", lower_bound=result.objective - 250_000))
    assert text.startswith("Feasible, but not proven optimal: the time limit ran out")
    assert "250,000 $" in text


def test_a_design_without_a_bound_claims_no_gap(result):
    text = verdict(ended(result, status="feasible", stop_reason="cancelled", lower_bound=None))
    assert "not proven optimal: the run was stopped" in text
    assert "%" not in text


def test_no_design_in_time_is_not_called_infeasible(result):
    text = verdict(analyse(result.case, Solution("no_solution", "time_limit")))
    assert "may still exist" in text
    assert "nfeasible" not in text
