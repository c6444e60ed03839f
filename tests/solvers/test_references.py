"""Costs from an independent implementation of the model, on the paper's data."""

import pytest

from benchmarks.cases import DAYS, WEEKS
from mgsizer.result import analyse
from mgsizer.solvers.solve import solve_here
from mgsizer.workbook.reader import read_workbook
from tests.support import needs_data


def solved(run, *settings):
    overrides = dict(setting.split("=") for setting in (*run.settings, *settings))
    case = read_workbook(run.workbook, series_file=run.series_file, overrides=overrides).case
    return analyse(case, solve_here(case))


@needs_data
@pytest.mark.parametrize("run", [*WEEKS, DAYS[0]], ids=lambda run: run.name)
def test_the_reference_cost_is_met_and_proven(run):
    result = solved(run)
    assert result.status == "optimal"
    assert result.audit_passed
    assert run.accepts(result.objective)
    assert result.lower_bound <= run.optimum + 1


@needs_data
@pytest.mark.parametrize("run", WEEKS[:3], ids=lambda run: run.name)
def test_auto_and_scip_agree_on_a_day(run):
    auto, scip = (solved(run, "operation.steps=24", f"solver.method={method}") for method in ("auto", "scip"))
    assert auto.status == scip.status == "optimal"
    assert auto.objective == pytest.approx(scip.objective, rel=1e-4)
