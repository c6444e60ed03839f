"""The default method: the cheapest means that proves the gap."""

import dataclasses
import itertools

import numpy as np

from mgsizer.model.coefficients import compile_case
from mgsizer.model.program import Program
from mgsizer.solvers.decomposition import turns
from mgsizer.solvers.exact import solve_exactly
from mgsizer.solvers.grouping import Grouper, Groups
from mgsizer.solvers.horizon import Choices, Optimum, lay_out, solve_layout
from mgsizer.solvers.patterns import worked_against_itself
from mgsizer.solvers.points import rounded_up
from mgsizer.solvers.resize import offer_best_with
from mgsizer.solvers.search import Search
from mgsizer.solvers.shortfalls import short_steps
from mgsizer.solvers.tracker import Tracker

_EXACT_AT_ONCE_STEPS = 48
_EXACT_AT_LAST_STEPS = 1000
_DECOMPOSED_FROM_STEPS = 2000
_DECOMPOSED_FROM_GAP = 0.002

Relaxation = tuple[Optimum, Grouper] | float  # just a bound where there is no solution


def solve_automatically(program: Program, tracker: Tracker) -> None:
    tracker.announce("Solving the relaxation")
    if program.case.operation.commitment == "always_on":
        steady, relaxation = None, _relax_and_round(program, tracker, tracker.gap)
    else:
        # Engines that never stop are one way to commit them, so that gives a first design.
        steady = _always_on(program)
        jobs = (lambda: _relax(program, tracker), lambda: _relax_and_round(steady, tracker, _DECOMPOSED_FROM_GAP))
        relaxation, steady_relaxation = tracker.map(lambda job: job(), jobs)
    tracker.prove(_bound(relaxation))
    if not tracker.finished:
        _search(program, relaxation, tracker)
    if steady and _is_long(program) and tracker.design and tracker.cost > _bound(steady_relaxation) * (1 + 1e-6):
        _relax_and_round(steady, tracker, gap=0.0)  # switching has not paid, and must never come out dearer


def _search(program: Program, relaxation: Relaxation, tracker: Tracker) -> None:
    box, short = program.box, program.steps <= _EXACT_AT_LAST_STEPS
    if isinstance(relaxation, tuple):
        search = Search(program, *relaxation, tracker)
        search.start()
        while program.steps > _EXACT_AT_ONCE_STEPS and not tracker.finished and search.continue_once():
            pass
        if short and tracker.design and not tracker.finished:
            for _ in range(2):  # a smaller box makes a tighter relaxation, and that a smaller box
                search.tree.tighten(Groups(np.arange(program.steps)), tracker.cutoff)
            box = search.tree.box
    if short and not tracker.finished:
        solve_exactly(program, box, tracker)


def _relax(program: Program, tracker: Tracker) -> Relaxation:
    if _is_long(program):
        *_, last = itertools.islice(turns(program, tracker, for_designs=False), 2)
        if isinstance(last, tuple) or last == np.inf:
            return last
    relaxation = _whole_relaxation(program, tracker)
    if isinstance(relaxation, tuple):
        tracker.offer(program, rounded_up(program, relaxation[0].point))
    return relaxation


def _relax_and_round(program: Program, tracker: Tracker, gap: float) -> Relaxation:
    """Solve the relaxation to about the gap, and offer a design if rounding gives one."""
    if _is_long(program) and gap >= _DECOMPOSED_FROM_GAP:
        last = _round_in_turns(program, tracker, gap)
        if isinstance(last, tuple) or last == np.inf:
            return last
    relaxation = _whole_relaxation(program, tracker)
    if isinstance(relaxation, tuple):
        point = rounded_up(program, relaxation[0].point)
        if tracker.offer(program, point) is None:
            offer_best_with(program, Choices(point, point), tracker)
    return relaxation


def _round_in_turns(program: Program, tracker: Tracker, gap: float) -> Relaxation:
    last: Relaxation = -np.inf
    for turn, last in enumerate(turns(program, tracker, for_designs=True)):
        if not turn or not isinstance(last, tuple):
            continue
        point = rounded_up(program, last[0].point)
        if short_steps(program, point).any():
            if worked_against_itself(program, point):
                break  # larger sizes would only add to the surplus
            continue
        if tracker.offer(program, point) is None:
            # The sizes stay, which is quick. If they do not suit the discrete rules, the search finds others.
            sizes = point[0, program.sizes]
            offer_best_with(program, Choices(point, point), tracker, program.box.narrowed(program.sizes, sizes, sizes))
            break
        if program.whole.any() or program.cost_of(point) * (1 - gap) <= last[0].bound:
            break
    return last


def _whole_relaxation(program: Program, tracker: Tracker) -> Relaxation:
    relaxed = solve_layout(lay_out(program, program.box), tracker.seconds_left())
    return (relaxed, Grouper.by_prices(program, relaxed)) if isinstance(relaxed, Optimum) else relaxed


def _always_on(program: Program) -> Program:
    operation = dataclasses.replace(program.case.operation, commitment="always_on")
    return compile_case(dataclasses.replace(program.case, operation=operation))


def _is_long(program: Program) -> bool:
    return program.steps >= _DECOMPOSED_FROM_STEPS


def _bound(relaxation: Relaxation) -> float:
    return relaxation[0].bound if isinstance(relaxation, tuple) else relaxation
