"""Solve a continuous conic program with Clarabel."""

from dataclasses import dataclass, field
from typing import Any, Literal

import clarabel
import numpy as np
from scipy import sparse

from mgsizer.case.timeseries import Floats
from mgsizer.solvers.matrix import AT_LEAST, CONE, EQUAL, Matrix
from mgsizer.solvers.presolve import bounds_as_rows, presolve

FINE, ROUGH = 1e-8, 1e-6  # for a design that is to pass the audit, and for a bound
_LONG_COLUMN = 1000


@dataclass(frozen=True, eq=False)
class Outcome:
    status: Literal["solved", "infeasible", "failed"]
    bound: float = -np.inf
    values: Floats = field(default_factory=lambda: np.empty(0))
    prices: Floats = field(default_factory=lambda: np.empty(0))  # what a unit of slack in each row would save


def solve_conic(matrix: Matrix, seconds: float, tolerance: float = FINE) -> Outcome:
    reduced = presolve(matrix)
    if reduced is None:
        return Outcome("infeasible", np.inf)
    part, prices = reduced.matrix, np.zeros(len(matrix.kind))
    if not len(part.cost):
        return Outcome("solved", reduced.fixed_cost, reduced.fixed_values, prices)
    order = np.concatenate([np.flatnonzero(part.kind == kind) for kind in (EQUAL, CONE, AT_LEAST)])
    bound_rows, bound_constant = bounds_as_rows(part)
    rows = _with_long_columns_padded(sparse.coo_array(-sparse.vstack([part.rows[order], bound_rows])))
    constant = np.concatenate([part.constant[order], bound_constant])
    equalities, cone_rows = (int((part.kind == kind).sum()) for kind in (EQUAL, CONE))
    cones = [clarabel.ZeroConeT(equalities), *[clarabel.SecondOrderConeT(3)] * (cone_rows // 3)]
    cones.append(clarabel.NonnegativeConeT(len(constant) - equalities - cone_rows))
    priced = np.abs(part.cost[part.cost != 0])
    money = float(np.exp(np.log(priced).mean())) if len(priced) else 1.0
    no_squares = sparse.csc_matrix((len(part.cost), len(part.cost)))
    for careful in (False, True):
        settings = _settings(seconds, tolerance, careful)
        answer = clarabel.DefaultSolver(no_squares, part.cost / money, rows, constant, cones, settings).solve()
        status = str(answer.status)
        if status == "PrimalInfeasible":
            return Outcome("infeasible", np.inf)
        if status in ("Solved", "AlmostSolved"):
            prices[np.flatnonzero(reduced.kept_rows)[order]] = money * np.array(answer.z)[: len(order)]
            bound = money * min(answer.obj_val, answer.obj_val_dual) + reduced.fixed_cost
            return Outcome("solved", bound, reduced.restore(np.array(answer.x)), prices)
        seconds -= answer.solve_time
        if seconds <= 0 or status == "DualInfeasible":
            break
    return Outcome("failed")


def _with_long_columns_padded(rows: sparse.coo_array) -> sparse.csc_matrix:
    """Clarabel's ordering sets aside columns with over 15·√n entries, but takes quadratic time on those just below.

    Explicit zeros lift the sizes' columns over that line, which saves a quarter of a year's solve.
    """
    dense_from = int(16 * np.sqrt(sum(rows.shape)))
    counts = np.bincount(rows.col, minlength=rows.shape[1])
    long = np.flatnonzero((counts > _LONG_COLUMN) & (counts < dense_from))
    if dense_from > rows.shape[0]:
        long = long[:0]
    at, of = np.tile(np.arange(dense_from), len(long)), np.repeat(long, dense_from)
    entries = np.append(rows.data, np.zeros(len(at))), (np.append(rows.row, at), np.append(rows.col, of))
    return sparse.csc_matrix(entries, shape=rows.shape)


def _settings(seconds: float, tolerance: float, careful: bool) -> Any:
    settings = clarabel.DefaultSettings()
    settings.verbose, settings.time_limit, settings.max_iter = False, max(seconds, 0.0), 300
    settings.direct_solve_method, settings.max_threads = "qdldl", 1
    settings.iterative_refinement_enable = careful  # doubles the time, and is seldom needed
    settings.tol_feas, settings.tol_gap_rel, settings.tol_gap_abs = tolerance, 10 * tolerance, tolerance
    # Clarabel's own "almost solved" is too loose to rest a bound on.
    settings.reduced_tol_feas = 10 * tolerance
    settings.reduced_tol_gap_rel = settings.reduced_tol_gap_abs = 100 * tolerance
    return settings
