"""The default method: the cheapest means that proves the gap."""

import dataclasses

import numpy as np

from mgsizer.model.coefficients import compile_case
from mgsizer.model.program import Program
from mgsizer.solvers.always_on import relax_and_round
from mgsizer.solvers.conic import ROUGH
from mgsizer.solvers.exact import solve_exactly
from mgsizer.solvers.grouping import Groups
from mgsizer.solvers.horizon import Optimum, lay_out, solve_layout
from mgsizer.solvers.points import rounded_up
from mgsizer.solvers.search import Search
from mgsizer.solvers.tracker import Tracker

_EXACT_AT_ONCE_STEPS = 48
_EXACT_AT_LAST_STEPS = 1000


def solve_automatically(program: Program, tracker: Tracker) -> None:
    tracker.announce("Solving the relaxation")
    relaxed = _first_design_and_bound(program, tracker)
    tracker.prove(relaxed.bound if isinstance(relaxed, Optimum) else relaxed)
    if tracker.finished:
        return
    box = program.box
    if isinstance(relaxed, Optimum):
        search = Search(program, relaxed, tracker)
        search.start()
        while program.steps > _EXACT_AT_ONCE_STEPS and not tracker.finished and search.continue_once():
            pass
        if tracker.design and not tracker.finished and program.steps <= _EXACT_AT_LAST_STEPS:
            for _ in range(2):
                search.tree.tighten(Groups(np.arange(program.steps)), tracker.cutoff)
            box = search.tree.box
    if not tracker.finished and program.steps <= _EXACT_AT_LAST_STEPS:
        solve_exactly(program, box, tracker)


def _first_design_and_bound(program: Program, tracker: Tracker) -> Optimum | float:
    case = program.case
    if case.operation.commitment == "always_on":
        return relax_and_round(program, tracker)
    steady = compile_case(
        dataclasses.replace(case, operation=dataclasses.replace(case.operation, commitment="always_on"))
    )
    jobs = (
        lambda: solve_layout(lay_out(program, program.box), tracker.seconds_left(), ROUGH),
        lambda: relax_and_round(steady, tracker),  # engines that never stop are one way to commit them
    )
    relaxed, _ = tracker.map(lambda job: job(), jobs)
    if isinstance(relaxed, Optimum):
        tracker.offer(program, rounded_up(program, relaxed.point))
    return relaxed
