"""Approach the relaxation's optimum in turns: sizes from grouped steps, then prices from every step at those sizes.

With the sizes fixed, a year solves five times faster. A few turns come within about 0.1 %, but seldom within 0.01 %.
"""

import dataclasses
from collections.abc import Iterator

import numpy as np

from mgsizer.model.program import Program
from mgsizer.solvers.conic import FINE
from mgsizer.solvers.grouping import Grouper
from mgsizer.solvers.horizon import Optimum, lay_out, solve_layout
from mgsizer.solvers.hull import Hull, solve_hull
from mgsizer.solvers.points import buyable
from mgsizer.solvers.shortfalls import lenient, worst_steps
from mgsizer.solvers.tracker import Tracker

_FIRST_GROUPS, _GROUPS = 200, 400
_FOR_PRICES_ONLY = 1e-4  # a tolerance
# For each turn: the margin on the sizes, and the price of falling short by a peak load, in mean costs of a step.
_TURNS = ((0.0, 3), (0.001, 100), (0.004, 300), (0.015, 1000))


def turns(program: Program, tracker: Tracker, *, for_designs: bool) -> Iterator[tuple[Optimum, Grouper] | float]:
    """After each turn, a point with prices for every step, with a valid bound. Just a bound if it cannot go on."""
    grouper = Grouper.by_data(program)
    master = solve_hull(program, grouper.groups(_FIRST_GROUPS), program.box, (), tracker.seconds_left())
    for turn, (margin, price) in enumerate(_TURNS):
        if not isinstance(master, Hull):
            yield master
            return
        sizes = buyable(program, master.sizes * np.where(program.whole, 1, 1 + margin))[program.sizes]
        if not for_designs:
            sizes = np.where(program.whole[program.sizes], master.sizes[program.sizes], sizes)
        penalty = price * max(master.optimum.bound, 1.0)
        eased = lenient(program, penalty / program.steps, penalty / 2)
        layout = lay_out(eased, eased.box.narrowed(program.sizes, sizes, sizes))
        dispatch = solve_layout(layout, tracker.seconds_left(), FINE if for_designs and turn else _FOR_PRICES_ONLY)
        if not isinstance(dispatch, Optimum):
            yield master.optimum.bound
            return
        bound, grouper = master.optimum.bound, grouper.taught_by(dispatch, worst_steps(program, dispatch.point, 6))
        master = solve_hull(program, grouper.groups(_GROUPS), program.box, (), tracker.seconds_left())
        if isinstance(master, Hull):
            bound = max(bound, master.optimum.bound)
            dispatch = dataclasses.replace(dispatch, overall_prices=master.optimum.overall_prices)
        yield dataclasses.replace(dispatch, bound=bound), grouper
