"""Sort the steps of the horizon into groups of similar ones. Any grouping gives a valid bound; a good one, a tight one."""

import heapq
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import ndimage

from mgsizer.case.timeseries import Floats
from mgsizer.model.program import NO_DATA, Indices, Program
from mgsizer.solvers.horizon import Optimum

_CONTEXT_H = 8  # what a store sees of the steps before and after
_CONTEXT_WEIGHT = 0.7


@dataclass(frozen=True, eq=False)
class Groups:
    of_step: Indices

    @cached_property
    def steps(self) -> Indices:
        """How many steps each group has."""
        return np.bincount(self.of_step)

    def __len__(self) -> int:
        return len(self.steps)

    @property
    def share(self) -> Floats:
        return self.steps / len(self.of_step)

    def mean(self, values: Floats) -> Floats:
        return np.bincount(self.of_step, values) / self.steps

    def highest(self, values: Floats) -> Floats:
        return np.asarray(ndimage.maximum(values, self.of_step, np.arange(len(self))))

    @cached_property
    def transitions(self) -> tuple[Indices, Indices, Indices]:
        """Each pair of groups that follow one another in time, and how often they do."""
        pairs, counts = np.unique(np.roll(self.of_step, 1) * len(self) + self.of_step, return_counts=True)
        return pairs // len(self), pairs % len(self), counts


def by_hour(program: Program) -> Groups:
    """One group for each hour of the day, and one for each extreme step."""
    hour = (np.arange(program.steps) * program.case.horizon.step_h).astype(np.intp) % 24
    series = program.data[:, NO_DATA + 1 :]
    electric = program.case.horizon.electric_kw
    return singled_out(Groups(hour), np.append(series.argmax(axis=0), [electric.argmin()]))


def singled_out(groups: Groups, steps: Indices) -> Groups:
    labels = groups.of_step.copy()
    labels[steps] = len(groups) + steps
    return Groups(np.unique(labels, return_inverse=True)[1])


def dearest_steps(optimum: Optimum, count: int) -> Indices:
    """The steps that decide the sizes, which show as prices far above the usual."""
    strain = np.abs(optimum.step_prices).sum(axis=1)
    dearest = np.argsort(-strain, kind="stable")[:count]
    return dearest[strain[dearest] > 5 * np.median(strain)]


def data_traits(program: Program, optimum: Optimum) -> Floats:
    """Each step's loads and weather, and those around it, weighted by what they are worth."""
    worth, typical = np.zeros(program.data.shape[1]), optimum.point.mean(axis=0)
    for row, price in zip(program.step_rows, np.median(np.abs(optimum.step_prices), axis=0), strict=True):
        for term in row.terms:
            worth[term.datum] += abs(term.factor) * max(typical[term.column], 0.3) * price
    now = program.data * np.maximum(worth / (worth[NO_DATA + 1 :].max(initial=0) or 1), 0.1)
    span = max(1, round(_CONTEXT_H / program.case.horizon.step_h))
    around = ndimage.uniform_filter1d(now, span, axis=0, mode="wrap") * _CONTEXT_WEIGHT
    return np.hstack([now, np.roll(around, span // 2 + 1, axis=0), np.roll(around, -(span // 2) - 1, axis=0)])


def price_traits(program: Program, optimum: Optimum) -> Floats:
    """Averaging steps costs the bound nothing where their prices agree."""
    prices = optimum.step_prices / (np.median(np.abs(optimum.step_prices).sum(axis=1)) or 1)
    return np.hstack([prices, np.roll(prices, -1, axis=0) / 2, 0.05 * program.data])


def split(groups: Groups, traits: Floats, count: int) -> Groups:
    """Halve the most varied group, again and again, until there are `count` or no group varies."""
    if count >= len(traits):
        return Groups(np.arange(len(traits)))
    labels, made = groups.of_step.copy(), len(groups)
    members = np.split(np.argsort(labels, kind="stable"), np.cumsum(groups.steps)[:-1])
    heap = [(-_variation(traits[steps]), label, steps) for label, steps in enumerate(members)]
    heapq.heapify(heap)
    while made < count and heap[0][0] < -1e-18:
        _, label, steps = heapq.heappop(heap)
        kept, moved = _halves(steps, traits[steps])
        labels[moved] = made
        heapq.heappush(heap, (-_variation(traits[kept]), label, kept))
        heapq.heappush(heap, (-_variation(traits[moved]), made, moved))
        made += 1
    return Groups(labels)


def _variation(traits: Floats) -> float:
    return float(traits.var(axis=0).sum() * len(traits))


def _halves(steps: Indices, traits: Floats) -> tuple[Indices, Indices]:
    """Cut across the main axis, where that removes the most variation."""
    centred = traits - traits.mean(axis=0)
    position = centred @ np.linalg.eigh(centred.T @ centred)[1][:, -1]
    order, below = np.argsort(position, kind="stable"), np.arange(1, len(steps))
    cut = 1 + np.argmax(np.cumsum(position[order])[:-1] ** 2 / (below * below[::-1]))
    return steps[order[:cut]], steps[order[cut:]]
