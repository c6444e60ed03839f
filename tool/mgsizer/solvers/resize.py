"""With the discrete choices made, choose sizes and dispatch again in one conic solve."""

import dataclasses

import numpy as np

from mgsizer.case.timeseries import Floats
from mgsizer.model.program import Box, Program
from mgsizer.solvers.horizon import Optimum, lay_out, solve_layout
from mgsizer.solvers.tracker import Tracker


def resize(program: Program, switches: Floats, tracker: Tracker, box: Box | None = None) -> Optimum | None:
    """The best design that switches as this point does, offered to the tracker; None if there is none."""
    box = box or program.box
    free = solve_layout(lay_out(program, box, switches), tracker.seconds_left())
    if not isinstance(free, Optimum):
        return None
    # Stores keep their freedom of direction unless they abuse it. Then the solution settles only the idle steps.
    return _offered(program, free, tracker) or directed(program, switches, switches + 1e-6 * free.point, tracker, box)


def directed(program: Program, switches: Floats, directions: Floats, tracker: Tracker, box: Box) -> Optimum | None:
    optimum = solve_layout(lay_out(program, box, switches, directions), tracker.seconds_left())
    return _offered(program, optimum, tracker) if isinstance(optimum, Optimum) else None


def without_unused(program: Program, point: Floats) -> Box:
    """Leaving out what a design does not use makes the solve faster."""
    box = program.box
    for tech in program.case.enabled():
        sizes = program.sizes[program.owned_by(tech.name)[program.sizes]]
        if not np.any(point[0, sizes] > 0):
            box = box.narrowed(sizes, 0, box.lower[sizes])
    return box


def _offered(program: Program, optimum: Optimum, tracker: Tracker) -> Optimum | None:
    point = tracker.offer(program, optimum.point)
    return None if point is None else dataclasses.replace(optimum, point=point)
