"""The search for a long horizon: in turn, better designs from schedules and better bounds from the tree."""

import numpy as np

from mgsizer.case.timeseries import Floats
from mgsizer.model.program import Program
from mgsizer.solvers.candidates import NARROW, WIDE, Candidate, descend
from mgsizer.solvers.grouping import Grouper, Groups
from mgsizer.solvers.horizon import Optimum
from mgsizer.solvers.hull import Hull, solve_hull, without_idle_links
from mgsizer.solvers.resize import fit_sizes
from mgsizer.solvers.schedule import first_schedule, improved_schedule, store_directions
from mgsizer.solvers.shortfalls import worst_steps
from mgsizer.solvers.tracker import Tracker
from mgsizer.solvers.tree import Tree

_GROUP_COUNTS = (50, 120, 280, 600, 1400)
_ROUNDS_AT_LEVEL = (0.5, 3, 9, 27)  # at most, before the groups get finer
_WORK_PER_STEP = 600  # matrix entries that the tree may solve in a round, for each step of the horizon
_PATIENCE = 6  # rounds between attempts to improve the schedule, which gain little for their time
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

    def continue_once(self) -> bool:
        """One round on the bound and one on the design. Returns whether either moved."""
        tracker = self._tracker
        cost, bound, state = tracker.cost, tracker.bound, (self._level, len(self._tried))
        self._raise_bound()
        self._rounds += 1
        if not tracker.finished and (self._rounds % 3 == 1 or not self._best):
            self._try_new_sizes()
        if not tracker.finished and self._best and self._rounds % _PATIENCE == 0:
            self._improve(self._best)
        moved = tracker.cost < cost * (1 - 1e-5) or tracker.bound > bound * (1 + 1e-5)
        moved = moved or self.tree.awaits(self._groups_for_bound(self._level))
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
        if self._best and tracker.cost < 0.98 * self._grouped_at:
            self._regroup(self._best)
            self._tighten()
        while work > 0 and not tracker.finished:
            groups = self._groups_for_bound(self._level)
            if self._level == len(_GROUP_COUNTS) - 1 or len(groups) == self._program.steps:
                self.tree.grow(groups, np.inf, work)
                return
            most = _ROUNDS_AT_LEVEL[self._level] * self._work
            allowed = min(work, most - self._work_at_level)
            spent = allowed - self.tree.grow(groups, self._goal(groups), allowed)
            work, self._work_at_level = work - spent, self._work_at_level + spent
            if spent < allowed or self._work_at_level >= most:
                self._level, self._work_at_level = self._level + 1, 0.0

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
        ceiling = self._estimate_of_best(groups)
        if ceiling is None:
            return 0.0 if self._best else np.inf
        return ceiling - _BOX_LOSS * max(self._tracker.cost - ceiling, 0.0)

    def _estimate_of_best(self, groups: Groups) -> float | None:
        sizes = self._best.point[0] if self._best else None
        near = sizes is not None and descend(self._coarse, groups, sizes, self.tree.switches, (0.02,), self._tracker)
        return near.plan.bound if near else None

    def _try_new_sizes(self) -> None:
        program, tracker = self._program, self._tracker
        candidate = self._candidate()
        if candidate is None:
            return
        sizes = candidate.sizes[program.sizes]
        self.tree.adopt(candidate.switches)
        if any(np.allclose(sizes, old, rtol=0.03, atol=0.01) for old in self._tried):
            return
        if self._best:
            same_way = descend(self._coarse, self._groups(1), self._best.point[0], candidate.switches, NARROW, tracker)
            if same_way and candidate.plan.bound > (1 - _WORTH_A_SCHEDULE) * same_way.plan.bound:
                return
        self._tried.append(sizes)
        tracker.announce("Scheduling the generators")
        self._settle((first_schedule if self._has_machines else store_directions)(program, candidate.plan, tracker))

    def _candidate(self) -> Candidate | None:
        tracker, groups, finer = self._tracker, self._groups(0), self._groups(1)

        def from_sizes(sizes: Floats) -> Candidate | None:
            rough = descend(self._coarse, groups, sizes, self.tree.switches, WIDE, tracker)
            return rough and (descend(self._coarse, finer, rough.sizes, rough.switches, NARROW, tracker) or rough)

        starts = self.tree.promising_sizes[: 2 if self._best else 4] or [self._relaxed.point[0]]
        found = filter(None, tracker.map(from_sizes, starts))
        return min(found, key=lambda candidate: candidate.plan.bound, default=None)

    def _improve(self, best: Optimum) -> None:
        self._tracker.announce("Improving the schedule")
        self._settle(improved_schedule(self._program, best, self._rounds, self._tracker))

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
