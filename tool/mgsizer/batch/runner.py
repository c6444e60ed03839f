"""Working through a list of tasks in parallel, where no failure stops the rest."""

import contextlib
import queue
import threading
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Protocol

from mgsizer.batch.jobs import Done, Job
from mgsizer.batch.local import LocalPool
from mgsizer.failures import explain
from mgsizer.outcome import NOT_RUN, Outcome
from mgsizer.solution import Progress

RunJob = Callable[[Job], Done]
_REPORT_EVERY_S = 1.0


class Pool(Protocol):
    slots: int

    def run(self, job: Job, on_progress: Callable[[Progress], None]) -> Done: ...
    def describe(self, jobs_out: int) -> str: ...
    def close(self) -> None: ...


@dataclass(frozen=True)
class Task:
    """`work` runs here, and hands the heavy part to the function that it is given."""

    name: str
    work: Callable[[RunJob], Outcome]


@dataclass(frozen=True)
class RunOptions:
    """The callbacks are called in the caller's thread."""

    jobs: int | None = None  # at a time; None suits the machine or the cluster
    scheduler: str | None = None
    force: bool = False
    on_progress: Callable[[Progress], None] = lambda progress: None
    on_finished: Callable[[str, Outcome], None] = lambda name, outcome: None
    cancel: threading.Event = field(default_factory=threading.Event)


def run_tasks(tasks: Sequence[Task], options: RunOptions) -> list[Outcome]:
    """An outcome for each, in order. After a cancel, those under way keep their best design; no more start."""
    if not tasks:
        return []
    with contextlib.closing(_open_pool(options, len(tasks))) as pool:
        return _Run(tasks, pool, options).complete()


def _open_pool(options: RunOptions, job_count: int) -> Pool:
    if not options.scheduler:
        return LocalPool(options.jobs, job_count, options.cancel)
    from mgsizer.batch.cluster import ClusterPool

    return ClusterPool(options.scheduler, options.jobs, job_count, options.cancel)


class _Run:
    def __init__(self, tasks: Sequence[Task], pool: Pool, options: RunOptions) -> None:
        self._tasks, self._pool, self._options = tasks, pool, options
        self._waiting: queue.SimpleQueue[int] = queue.SimpleQueue()
        self._finished: queue.SimpleQueue[tuple[int, Outcome]] = queue.SimpleQueue()
        self._under_way: dict[int, Progress | None] = {}
        self._abandoned = False
        self._started = time.monotonic()
        for index in range(len(tasks)):
            self._waiting.put(index)

    def complete(self) -> list[Outcome]:
        for _ in range(self._pool.slots):
            threading.Thread(target=self._work, daemon=True).start()
        outcomes: dict[int, Outcome] = {}
        try:
            while len(outcomes) < len(self._tasks):
                self._options.on_progress(self._progress(len(outcomes)))
                with contextlib.suppress(queue.Empty):
                    index, outcomes[index] = self._finished.get(timeout=_REPORT_EVERY_S)
                    self._options.on_finished(self._tasks[index].name, outcomes[index])
        finally:
            self._abandoned = True
        return [outcomes[index] for index in range(len(self._tasks))]

    def _work(self) -> None:
        with contextlib.suppress(queue.Empty):
            while not self._abandoned:
                index = self._waiting.get_nowait()
                self._finished.put((index, NOT_RUN if self._options.cancel.is_set() else self._attempt(index)))

    def _attempt(self, index: int) -> Outcome:
        def remember(progress: Progress) -> None:
            self._under_way[index] = progress

        self._under_way[index] = None
        try:
            return self._tasks[index].work(lambda job: self._pool.run(job, remember))
        except BaseException as error:
            return Outcome.failed(explain(error))
        finally:
            del self._under_way[index]

    def _progress(self, finished: int) -> Progress:
        under_way = self._under_way.copy()
        jobs_out = len(under_way) or min(self._pool.slots, len(self._tasks) - finished)
        stage = f"{finished} of {len(self._tasks)} done, {self._pool.describe(jobs_out)}"
        gaps = [
            f"{self._tasks[index].name} at gap {progress.gap:.2%}"
            for index, progress in under_way.items()
            if progress and progress.gap is not None
        ]
        return Progress(f"{stage}: {', '.join(gaps)}" if gaps else stage, time.monotonic() - self._started)
