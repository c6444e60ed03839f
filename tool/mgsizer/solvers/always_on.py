"""Solve the conic relaxation, then enforce the discrete choices that it violates."""

from mgsizer.model.program import Program
from mgsizer.solvers.horizon import Choices, Optimum, lay_out, solve_layout
from mgsizer.solvers.points import rounded_up
from mgsizer.solvers.resize import offer_best_with
from mgsizer.solvers.tracker import Tracker


def relax_and_round(program: Program, tracker: Tracker) -> Optimum | float:
    """Offers the tracker a design, if rounding gives one, and returns the relaxation or just its bound."""
    relaxed = solve_layout(lay_out(program, program.box), tracker.seconds_left())
    if not isinstance(relaxed, Optimum):
        return relaxed
    switches = rounded_up(program, relaxed.point)
    if tracker.offer(program, switches) is None:
        offer_best_with(program, Choices(switches, relaxed.point), tracker)
    return relaxed
