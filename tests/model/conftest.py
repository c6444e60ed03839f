import dataclasses

import pytest

from mgsizer.result import analyse
from mgsizer.solvers.solve import solve_here
from tests.support import make_case


@pytest.fixture(params=["auto", "scip"])
def solve(request):
    """Builds a case as `make_case` does, solves it by each method in turn, and audits the answer."""

    def solved(series, *technologies, **sections):
        case = make_case(series, *technologies, **sections)
        case = dataclasses.replace(case, solver=dataclasses.replace(case.solver, method=request.param))
        return analyse(case, solve_here(case))

    return solved
