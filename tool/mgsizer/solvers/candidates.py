"""Find promising sizes by shrinking a box around the relaxation's, until the relaxation is nearly true."""

import dataclasses
from dataclasses import dataclass

import numpy as np

from mgsizer.case.timeseries import Floats
from mgsizer.model.program import Box, Program
from mgsizer.solvers.grouping import Groups
from mgsizer.solvers.horizon import Optimum
from mgsizer.solvers.hull import Hull, solve_hull
from mgsizer.solvers.patterns import Switch, with_worst_switch
from mgsizer.solvers.points import rounded_up
from mgsizer.solvers.tracker import Tracker

WIDE, NARROW = (0.25, 0.15, 0.15, 0.08, 0.08, 0.03), (0.1, 0.06, 0.03)  # half-widths of the box, in turn
_TOO_SMALL = 0.002  # in peak loads: not worth scheduling


@dataclass(frozen=True, eq=False)
class Candidate:
    plan: Optimum  # its bound is an estimate of the cost, not a bound
    switches: tuple[Switch, ...]

    @property
    def sizes(self) -> Floats:
        return self.plan.point[0]


def descend(
    program: Program,
    groups: Groups,
    sizes: Floats,
    switches: tuple[Switch, ...],
    widths: tuple[float, ...],
    tracker: Tracker,
) -> Candidate | None:
    best = None
    for width in widths:
        for box in _boxes_around(program, sizes, width):
            solved = fitted_hull(program, groups, box, switches, tracker)
            if solved:
                best, switches = solved
                sizes = best.sizes
                break
        else:
            return None
    if best is None:
        return None
    point = best.optimum.point.copy()
    point[:, program.sizes] = _buyable(program, sizes)[program.sizes]
    return Candidate(dataclasses.replace(best.optimum, point=point), switches)


def fitted_hull(
    program: Program, groups: Groups, box: Box, switches: tuple[Switch, ...], tracker: Tracker
) -> tuple[Hull, tuple[Switch, ...]] | None:
    """Solve, and again with each further switch that the solution abuses."""
    while isinstance(hull := solve_hull(program, groups, box, switches, tracker.seconds_left()), Hull):
        more = with_worst_switch(program, box, switches, hull.parts, groups.share)
        if more == switches:
            return hull, switches
        switches = more
    return None


def _boxes_around(program: Program, sizes: Floats, width: float) -> list[Box]:
    """The box wanted, then roomier ones in case it holds no design."""
    columns, whole = program.sizes, program.whole[program.sizes]
    centre = _buyable(program, sizes)[columns]
    reach = np.where(centre > 0, width * np.maximum(centre, 0.1), 0.0)
    nearest = np.where(np.array(program.names)[columns] == "built", centre, np.round(sizes[columns]))
    boxes = [(np.where(whole, at, centre - reach), np.where(whole, at, centre + reach)) for at in (nearest, centre)]
    boxes += [(np.where(whole, centre, centre / 2), np.where(whole, centre, 2 * centre + 0.1)), (centre * whole, np.inf)]
    return [program.box.narrowed(columns, lower, upper) for lower, upper in boxes]


def _buyable(program: Program, sizes: Floats) -> Floats:
    sizes = np.where(sizes < _TOO_SMALL, program.box.lower, sizes)
    return np.minimum(rounded_up(program, sizes[None, :])[0], program.box.upper)
