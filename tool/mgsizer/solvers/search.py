"""The search for a long horizon: in turn, better designs from schedules and better bounds from the tree."""

import sys

import numpy as np

from mgsizer.case.timeseries import Floats
from mgsizer.model.program import Program
from mgsizer.solvers.candidates import NARROW, WIDE, Candidate, descend, has_deep_battery, step_by_step
from mgsizer.solvers.grouping import Grouper, Groups
from mgsizer.solvers.horizon import Optimum
from mgsizer.solvers.hull import Hull, solve_hull, without_idle_links
from mgsizer.solvers.resize import fit_sizes
from mgsizer.solvers.schedule import first_schedule, improved_schedule, store_directions
from mgsizer.solvers.shortfalls import worst_steps
from mgsizer.solvers.tracker import Tracker
from mgsizer.solvers.tree import Tree

_GROUP_COUNTS = (50, 120, 280, 600, 1400, sys.maxsize)  # the last is one for each step, where that fits
_STEP_BY_STEP = len(_GROUP_COUNTS) - 1
_ROUNDS_AT_LEVEL = (0.5, 3, 9, 27, 27)  # at most, before the groups get finer
_WORK_PER_STEP = 600  # matrix entries that the tree may solve in a round, for each step of the horizon
_PATIENCE = 6  # rounds between attempts to improve the schedule, which mostly gain little for their time
_WORTH_REPEATING = 0.003  # a share of the cost; an attempt that gains this is followed by another
_BOX_LOSS = 0.75  # what wide boxes may cost the bound, against what the groups cost it
_WORTH_A_SCHEDULE = 0.004  # how much cheaper new sizes must look


class Search:
    def __init__(self, program: Program, relaxed: Optimum, grouper: Grouper, tracker: Tracker) -> None:
        self._program, self._relaxed, self._tracker = program, relaxed, tracker
        self._coarse = without_idle_links(program, relaxed)
        self.tree = Tree(self._coarse, tracker)
        self._grouper = grouper
        self._tight_grouper: Grouper | None = None  # fits the best design, which makes all other sizes look too cheap
        self._has_machines = "units_on" in program.names  # else the only choices are the stores' directions
        self._best: Optimum | None = None
        self._level = self._rounds = 0
        self._is_without_groups = False
        self._improve_at = 2  # a round
        self._work_at_level = 0.0
        self._grouped_at = np.inf  # the cost of the design whose prices group the steps
        self._tried: list[Floats] = []

    def start(self) -> None:
        """Find a good design early."""
        self._tracker.announce("Looking for good sizes")
        self._tighten()
        self._explore()
        if not self._tracker.finished:
            self._try_new_sizes()

    def continue_once(self, *, patiently: bool) -> bool:
        """One round on the bound and one on the design. Returns whether another may gain anything.

        A round often leaves the bound where it was, when several boxes share it. Patience sits that out.
        """
        tracker = self._tracker
        cost, bound, state = tracker.cost, tracker.bound, (self._level, len(self._tried))
        self._raise_bound()
        self._rounds += 1
        if not tracker.finished and (self._rounds % 3 == 1 or not self._best):
            self._try_new_sizes()
        groups = self._groups_for_bound(self._level)
        is_stuck = not self.tree.can_rise(groups)
        if not tracker.finished and self._best and (is_stuck or self._rounds >= self._improve_at):
            self._improve(self._best)
        moved = tracker.cost < cost * (1 - 1e-5) or tracker.bound > bound * (1 + 1e-5)
        moved = moved or self.tree.awaits(groups) or (patiently and not is_stuck)
        return moved or self._rounds <= _PATIENCE or state != (self._level, len(self._tried))

    @property
    def _work(self) -> float:
        return _WORK_PER_STEP * np.clip(self._program.steps, 1000, 9000)

    def _groups(self, level: int) -> Groups:
        return self._grouper.groups(_GROUP_COUNTS[level])

    def _groups_for_bound(self, level: int) -> Groups:
        return (self._tight_grouper or self._grouper).groups(_GROUP_COUNTS[level])

    def _tighten(self) -> None:
        if self._tracker.design:
            self.tree.tighten(self._groups_for_bound(0), self._tracker.cutoff)

    def _explore(self) -> None:
        """Cost has several valleys in the sizes. A schedule takes long, so look over all of them first."""
        tracker, groups = self._tracker, self._groups(0)
        first = descend(self._coarse, groups, self._relaxed.point[0], (), WIDE[:1], tracker)
        if first:
            self.tree.adopt(first.switches)
        self.tree.grow(groups, np.inf, self._work / (3 if tracker.design else 10))

    def _raise_bound(self) -> None:
        tracker, work = self._tracker, self._work
        tracker.announce("Proving the bound")
        if self._best and not self._is_without_groups and tracker.cost < 0.98 * self._grouped_at:
            self._regroup(self._best)
            self._tighten()
        while work > 0 and not tracker.finished:
            groups = self._groups_for_bound(self._level)
            if self._is_finest(groups):
                self.tree.grow(groups, np.inf, work)
                return
            most = _ROUNDS_AT_LEVEL[self._level] * self._work
            allowed = min(work, most - self._work_at_level)
            spent = allowed - self.tree.grow(groups, self._goal(groups), allowed)
            work, self._work_at_level = work - spent, self._work_at_level + spent
            if spent < allowed or self._work_at_level >= most:
                self._level, self._work_at_level = self._level + 1, 0.0

    def _is_finest(self, groups: Groups) -> bool:
        last = _STEP_BY_STEP - (not self.tree.fits_step_by_step)
        return self._level >= last or len(groups) == self._program.steps

    def _regroup(self, best: Optimum) -> None:
        """Which prices group the steps best differs from case to case, so try each with the best engines."""
        program, sizes = self._program, best.point[0]
        held = program.sizes[(program.of_kind("generator") | program.whole)[program.sizes]]
        box = program.box.narrowed(held, sizes[held], sizes[held] + 1e-4 * ~program.whole[held])

        def bound_with(grouper: Grouper) -> float:
            groups = grouper.groups(_GROUP_COUNTS[0] * 3 // 2)
            hull = self._tracker.run(solve_hull, self._coarse, groups, box, self.tree.switches)
            return hull.optimum.bound if isinstance(hull, Hull) else -np.inf

        groupers = self._grouper.alternatives(best)
        self._tight_grouper = groupers[int(np.argmax(self._tracker.map(bound_with, groupers)))]
        self._grouped_at = self._tracker.cost

    def _goal(self, groups: Groups) -> float:
        """The bound from which finer groups gain more than further branching does."""
        if not self._best:
            return np.inf

        def goal_at(job: tuple[Floats, float]) -> float:
            sizes, box_loss = job
            near = descend(self._coarse, groups, sizes, self.tree.switches, (0.02,), self._tracker)
            return near.plan.bound - box_loss * max(self._tracker.cost - near.plan.bound, 0.0) if near else np.inf

        # No branching lifts the bound above what the groups allow at any one set of sizes.
        jobs = [(self._best.point[0], _BOX_LOSS), *((sizes, _BOX_LOSS / 3) for sizes in self.tree.promising_sizes[:1])]
        goal = min(self._tracker.map(goal_at, jobs))
        return goal if goal < np.inf else 0.0

    def _try_new_sizes(self) -> None:
        program, tracker = self._program, self._tracker
        candidate = self._candidate()
        if candidate is None:
            return
        self.tree.adopt(candidate.switches)
        if self._was_tried(candidate.sizes) or not self._looks_cheaper(candidate):
            return
        self._tried.append(candidate.sizes)
        guide = candidate if self._is_without_groups else self._guide(candidate)
        tracker.announce("Scheduling the generators")
        if self._has_machines:
            self._settle(first_schedule(program, (guide or candidate).plan, tracker, guided=guide is not None))
        else:
            self._settle(store_directions(program, candidate.plan, tracker))

    def _guide(self, candidate: Candidate) -> Candidate | None:
        """For a deep battery, a plan without groups. The tree then does without them too, if it can afford to."""
        if not self._has_machines or not has_deep_battery(self._program, candidate.sizes):
            return None
        guide = step_by_step(self._coarse, candidate, self._relaxed.point[0], self._tracker)
        if guide and self.tree.fits_step_by_step:
            self._level, self._is_without_groups, self._tried = _STEP_BY_STEP, True, [guide.sizes]
            self.tree.start_again()
        return guide

    def _was_tried(self, sizes: Floats) -> bool:
        columns = self._program.sizes
        return any(np.allclose(sizes[columns], old[columns], rtol=0.03, atol=0.01) for old in self._tried)

    def _looks_cheaper(self, candidate: Candidate) -> bool:
        """Than the best design does, when it is estimated in the same way."""
        if not self._best:
            return True
        groups, widths = self._groups(1), NARROW
        if self._is_without_groups:
            groups, widths = self._groups(_STEP_BY_STEP), NARROW[-1:]
        best = descend(self._coarse, groups, self._best.point[0], candidate.switches, widths, self._tracker)
        return not best or candidate.plan.bound <= (1 - _WORTH_A_SCHEDULE) * best.plan.bound

    def _candidate(self) -> Candidate | None:
        if self._is_without_groups:
            steps, starts = self._groups(_STEP_BY_STEP), self.tree.promising_sizes
            if not starts or self._was_tried(starts[0]):
                return None
            return descend(self._coarse, steps, starts[0], self.tree.switches, NARROW[-1:], self._tracker)
        tracker, groups, finer = self._tracker, self._groups(0), self._groups(1)

        def from_sizes(sizes: Floats) -> Candidate | None:
            rough = descend(self._coarse, groups, sizes, self.tree.switches, WIDE, tracker)
            return rough and (descend(self._coarse, finer, rough.sizes, rough.switches, NARROW, tracker) or rough)

        starts = self.tree.promising_sizes[: 2 if self._best else 4] or [self._relaxed.point[0]]
        found = filter(None, tracker.map(from_sizes, starts))
        return min(found, key=lambda candidate: candidate.plan.bound, default=None)

    def _improve(self, best: Optimum) -> None:
        tracker, cost = self._tracker, self._tracker.cost
        tracker.announce("Improving the schedule")
        self._settle(improved_schedule(self._program, best, self._rounds, tracker))
        self._improve_at = self._rounds + (1 if tracker.cost < cost * (1 - _WORTH_REPEATING) else _PATIENCE)

    def _settle(self, schedule: Floats) -> None:
        program, tracker = self._program, self._tracker
        tracker.offer(program, schedule)
        if tracker.finished:
            return
        tracker.announce("Fitting the sizes to the schedule")
        self._grouper = self._grouper.minding(worst_steps(program, schedule, 3))
        fitted = fit_sizes(program, schedule, burns_surplus=not self._has_machines, tracker=tracker)
        if fitted and (self._best is None or program.cost_of(fitted.point) < program.cost_of(self._best.point)):
            self._best = fitted
