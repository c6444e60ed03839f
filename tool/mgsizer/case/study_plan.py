"""What a study runs: the base case, named scenarios, sweeps and the price of reliability."""

import dataclasses
import itertools
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from mgsizer.case.case import Case
from mgsizer.case.field_values import shown
from mgsizer.case.keys import overridden, resolve_key, values_by_key
from mgsizer.case.validation import validate
from mgsizer.case.values import BadValueError
from mgsizer.errors import InputError, Problem

MAX_RUNS = 1000
BASE, SCENARIOS, PRICE_OF_RELIABILITY = "Base", "Scenarios", "Price of reliability"
_RELIABILITY_LEVELS = {  # regulation, N-1
    "No reserves": ("no", "no"),
    "Regulation only": ("yes", "no"),
    "Regulation and N-1": ("yes", "yes"),
}


@dataclass(frozen=True)
class Change:
    """Keys that take the same value; in a sweep, each of several values in turn."""

    keys: tuple[str, ...]
    values: tuple[str, ...]
    keys_cell: str = field(default="", compare=False)
    values_cell: str = field(default="", compare=False)


@dataclass(frozen=True)
class Scenario:
    name: str
    changes: tuple[Change, ...]


@dataclass(frozen=True)
class Sweep:
    """One run for each value of one change, or for each pair of values of two."""

    name: str
    changes: tuple[Change, ...]


@dataclass(frozen=True)
class Run:
    name: str
    study: str  # BASE, SCENARIOS, PRICE_OF_RELIABILITY or the name of a sweep
    overrides: Mapping[str, str]
    axes: tuple[tuple[str, Any], ...] = ()  # in a sweep: the first key of each change, and the value that it takes


@dataclass(frozen=True)
class StudyPlan:
    scenarios: tuple[Scenario, ...] = ()
    sweeps: tuple[Sweep, ...] = ()
    price_of_reliability: bool = False
    sheet: str = field(default="", compare=False)
    problems: tuple[Problem, ...] = ()  # found while reading it; they stop a study, but not a single solve

    def __bool__(self) -> bool:
        return bool(self.scenarios or self.sweeps or self.price_of_reliability or self.problems)

    def runs(self, case: Case) -> list[Run]:
        """The base case first. Raises InputError with every fault, so that none turns up after hours of solving."""
        if problems := self.faults(case):
            raise InputError(problems)
        runs = [Run(BASE, BASE, {})]
        if self.price_of_reliability:
            runs += _reliability_runs(case)
        for group, overrides in self._override_sets():
            if isinstance(group, Sweep):
                runs.append(_sweep_run(case, group, overrides))
            else:
                runs.append(Run(group.name, SCENARIOS, overrides))
        return list(_uniquely_named(runs))

    def faults(self, case: Case) -> list[Problem]:
        """Those of the sheet, of each key and value, and of each run as a whole."""
        if too_many := list(self._too_many_runs()):
            return [*self.problems, *too_many]
        problems, faulty = list(self.problems), []
        for group in self._groups:
            if found := list(self._change_problems(case, group)):
                problems += found
                faulty.append(group)
        for group, overrides in self._override_sets():
            if group not in faulty and (found := self._run_problems(case, group, overrides)):
                problems += found
                faulty.append(group)
        return problems

    @property
    def _groups(self) -> tuple[Scenario | Sweep, ...]:
        return (*self.scenarios, *self.sweeps)

    def _override_sets(self) -> Iterator[tuple[Scenario | Sweep, dict[str, str]]]:
        for group in self._groups:
            for values in itertools.product(*(change.values for change in group.changes)):
                pairs = zip(group.changes, values, strict=True)
                yield group, {key: value for change, value in pairs for key in change.keys}

    def _too_many_runs(self) -> Iterator[Problem]:
        count = len(self.scenarios) + sum(math.prod(len(c.values) for c in sweep.changes) for sweep in self.sweeps)
        if count > MAX_RUNS:
            message = f"The study has {count:,} runs; the limit is {MAX_RUNS:,}."
            yield Problem(message, "Use fewer values or larger steps.", sheet=self.sheet)

    def _change_problems(self, case: Case, group: Scenario | Sweep) -> Iterator[Problem]:
        seen = set()
        for change in group.changes:
            for key in change.keys:
                try:
                    owner, spec = resolve_key(case, key)
                    if (owner, spec.name) in seen:
                        raise BadValueError(f"{key} is set twice in {group.name}.", "Keep one of them.")
                    seen.add((owner, spec.name))
                except BadValueError as error:
                    yield error.at(self.sheet, change.keys_cell)

    def _run_problems(self, case: Case, group: Scenario | Sweep, overrides: dict[str, str]) -> list[Problem]:
        changed, problems = overridden(case, overrides)
        cells = {key.casefold(): change.values_cell for change in group.changes for key in change.keys}
        return [
            dataclasses.replace(
                problem,
                message=f"In {group.name}: {problem.message}",
                sheet=self.sheet,
                cell=cells.get(problem.key.casefold(), next(iter(cells.values()), "")),
            )
            for problem in problems or validate(changed)
        ]


def _reliability_runs(case: Case) -> Iterator[Run]:
    for name, (regulation, n_minus_1) in _RELIABILITY_LEVELS.items():
        overrides = {"reliability.regulation": regulation, "reliability.n_minus_1": n_minus_1}
        if case.reliability.sustained_n_minus_1 and n_minus_1 == "no":
            overrides["reliability.sustained_n_minus_1"] = "no"
        yield Run(name, PRICE_OF_RELIABILITY, overrides)


def _sweep_run(case: Case, sweep: Sweep, overrides: dict[str, str]) -> Run:
    values = values_by_key(overridden(case, overrides)[0])
    axes, labels = [], []
    for change in sweep.changes:
        owner, spec = resolve_key(case, change.keys[0])
        key = f"{owner}.{spec.name}"
        axes.append((key, values[key]))
        labels.append(shown(spec, values[key]))
    return Run(f"{sweep.name}: {' / '.join(labels)}", sweep.name, overrides, tuple(axes))


def _uniquely_named(runs: list[Run]) -> Iterator[Run]:
    taken = set()
    for run in runs:
        candidates = itertools.chain([run.name], (f"{run.name} ({number})" for number in itertools.count(2)))
        name = next(candidate for candidate in candidates if candidate.casefold() not in taken)
        taken.add(name.casefold())
        yield dataclasses.replace(run, name=name)
