"""Solve a small mixed-integer conic program well, though not provably, with HiGHS."""

import highspy
import numpy as np
from scipy import sparse

from mgsizer.case.timeseries import Floats
from mgsizer.solvers.matrix import CONE, EQUAL, Matrix
from mgsizer.solvers.presolve import presolve

_CHORDS_PER_QUADRANT = 5  # asks for at most 1.2 % more reserve than the cone does

# A limit on nodes, not on time, keeps the answer repeatable.
_OPTIONS = {
    "output_flag": False,
    "threads": 1,
    "mip_rel_gap": 0.0,
    "mip_max_nodes": 20,
    "mip_allow_restart": False,
    "mip_detect_symmetry": False,
    "mip_pscost_minreliable": 0,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_heuristic_run_rins": False,
}


def solve_milp(matrix: Matrix, good_enough: float, seconds: float) -> Floats | None:
    """A solution, from a search that may stop once it is within `good_enough` of the least cost."""
    reduced = presolve(matrix)
    if reduced is None:
        return None
    part = reduced.matrix
    if not len(part.cost):
        return reduced.fixed_values
    linear = np.flatnonzero(part.kind != CONE)
    mixing = sparse.vstack([sparse.eye_array(len(part.kind), format="csr")[linear], _chords(part)], format="csr")
    rows, lower = sparse.csr_array(mixing @ part.rows), -(mixing @ part.constant)
    upper = np.full(len(lower), np.inf)
    upper[: len(linear)] = np.where(part.kind[linear] == EQUAL, lower[: len(linear)], np.inf)

    problem = highspy.HighsLp()
    problem.num_row_, problem.num_col_ = rows.shape
    problem.col_cost_, problem.col_lower_, problem.col_upper_ = part.cost / good_enough, part.lower, part.upper
    problem.row_lower_, problem.row_upper_ = lower, upper
    problem.a_matrix_.format_ = highspy.MatrixFormat.kRowwise
    problem.a_matrix_.start_, problem.a_matrix_.index_, problem.a_matrix_.value_ = rows.indptr, rows.indices, rows.data
    problem.integrality_ = [highspy.HighsVarType(int(whole)) for whole in part.whole]
    solver = highspy.Highs()
    for name, value in {**_OPTIONS, "mip_abs_gap": 1.0, "time_limit": seconds}.items():
        solver.setOptionValue(name, value)
    solver.passModel(problem)
    solver.run()
    if solver.getInfo().primal_solution_status != highspy.SolutionStatus.kSolutionStatusFeasible:
        return None
    return reduced.restore(np.array(solver.getSolution().col_value))


def _chords(matrix: Matrix) -> sparse.csr_array:
    """Mixes of each cone's rows that keep a point inside it. They are exact where one leg is zero, as at night."""
    lengths = np.flatnonzero(matrix.kind == CONE)[::3]
    first_leg = matrix.rows[lengths + 1]
    may_be_negative = (matrix.constant[lengths + 1] < 0) | ((first_leg < 0).sum(axis=1) > 0)
    width = np.pi / 2 / _CHORDS_PER_QUADRANT
    cone, chord = np.nonzero(np.arange(2 * _CHORDS_PER_QUADRANT) < _CHORDS_PER_QUADRANT * (1 + may_be_negative[:, None]))
    angle = (chord + 0.5) * width
    factors = np.column_stack([np.full(len(angle), np.cos(width / 2)), -np.cos(angle), -np.sin(angle)])
    places = np.repeat(np.arange(len(angle)), 3), (lengths[cone, None] + np.arange(3)).ravel()
    return sparse.csr_array((factors.ravel(), places), shape=(len(angle), len(matrix.kind)))
