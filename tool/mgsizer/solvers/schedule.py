"""A schedule for the whole horizon at fixed sizes, window by window."""

import numpy as np

from mgsizer.case.timeseries import Floats
from mgsizer.model.program import Box, Program
from mgsizer.solvers.horizon import Optimum
from mgsizer.solvers.shortfalls import step_penalties
from mgsizer.solvers.tracker import Tracker
from mgsizer.solvers.window import Dispatcher, Window

_WINDOW_H, _LOOKAHEAD_H = 24, 12
_MOST_WINDOW_STEPS = 48
_CHAINS = 8  # the same on every machine, so that the answer is too
_WINDOW_GAP = 0.003
_SHORTFALL_PRICE = 30  # in mean costs of a step, for a whole peak load
_POLICY_MARGIN = 1.05  # errs towards keeping a yearly limit


def first_schedule(program: Program, plan: Optimum, tracker: Tracker) -> Floats:
    """Roll through the horizon with the plan's sizes, in a few chains at once, and then join the chains."""
    dispatcher, point, steps = _dispatcher(program, plan), plan.point.copy(), program.steps
    length = _window_steps(program)
    if steps <= 2 * length:
        _run(dispatcher, [[Window(0, steps)]], point, tracker)
        return point
    lookahead = length * _LOOKAHEAD_H // _WINDOW_H
    starts = np.arange(0, steps, length)
    chains = np.array_split(starts, np.clip(len(starts) // 8, 1, _CHAINS))
    windows = [
        [Window(at, min(length, steps - at), lookahead, follows=at != chain[0], precedes=False) for at in chain]
        for chain in chains
    ]
    _run(dispatcher, windows, point, tracker)
    margin = max(length // 2, *(row.lag for row in program.step_rows))
    seams = [[Window(chain[0] - margin, min(steps, 2 * margin))] for chain in chains]
    _run(dispatcher, seams, point, tracker)
    return point


def improved_schedule(program: Program, plan: Optimum, round_number: int, tracker: Tracker) -> Floats:
    """Solve each window again between its neighbours. Each round cuts the horizon at other hours."""
    dispatcher, point = _dispatcher(program, plan), plan.point.copy()
    length = min(_window_steps(program), program.steps)
    offset = round(length * 0.38 * (round_number + 1)) % length
    edges = offset + np.append(np.arange(0, program.steps, length), program.steps)
    windows = [Window(start, end - start) for start, end in zip(edges[:-1], edges[1:], strict=True)]
    chains = np.array_split(np.arange(len(windows)), np.clip(len(windows) // 8, 1, _CHAINS))
    _run(dispatcher, [[windows[index] for index in chain] for chain in chains], point, tracker, only_if_cheaper=True)
    return point


def _run(
    dispatcher: Dispatcher, chains: list[list[Window]], point: Floats, tracker: Tracker, only_if_cheaper: bool = False
) -> None:
    for position in range(max(map(len, chains))):
        windows = [chain[position] for chain in chains if position < len(chain)]
        results = tracker.map(lambda window: dispatcher.schedule(window, point, tracker.seconds_left()), windows)
        for window, rows in zip(windows, results, strict=True):
            steps = window.steps(len(point))
            if rows is not None and not (only_if_cheaper and (rows - point[steps]).sum(axis=0) @ dispatcher.cost >= 0):
                point[steps] = rows


def _dispatcher(program: Program, plan: Optimum) -> Dispatcher:
    sizes, per_step = plan.point[0], program.per_step
    upper = np.where(program.is_shortfall, np.inf, program.box.upper)
    for tech in program.case.enabled():
        if not program.evaluate(program.readouts[tech.name, "kw"], plan.point).any():
            upper[program.owned_by(tech.name)] = 0
    box = Box(np.where(per_step, program.box.lower, sizes), np.where(per_step, upper, sizes))
    cost = program.cost.copy()
    for row, price in zip(program.overall_rows, plan.overall_prices, strict=True):
        for term in row.terms:
            cost[term.column] -= _POLICY_MARGIN * price * term.factor
    typical = max(program.cost_of(plan.point), np.abs(cost[per_step]).max(initial=0) / 10) or 1.0
    cost = np.where(per_step, cost / typical, 0.0) + _SHORTFALL_PRICE * step_penalties(program)
    return Dispatcher(program, box, cost, _SHORTFALL_PRICE * 10, _WINDOW_GAP)


def _window_steps(program: Program) -> int:
    return min(round(_WINDOW_H / program.case.horizon.step_h), _MOST_WINDOW_STEPS)
