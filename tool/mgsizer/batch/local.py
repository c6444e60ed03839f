"""Running jobs on this machine, as many at a time as its cores and memory allow."""

import contextlib
import math
import os
import threading
from collections.abc import Callable
from pathlib import Path

import psutil

from mgsizer.batch.jobs import Done, Job
from mgsizer.batch.process import JobProcess
from mgsizer.solution import Progress

BYTES_PER_JOB = 2 * 2**30
_CONTAINER_LIMITS = Path("/sys/fs/cgroup")


class LocalPool:
    """Keeps its processes from job to job, which saves their start-up."""

    def __init__(self, jobs: int | None, job_count: int, cancel: threading.Event) -> None:
        cores = usable_cores()
        self.slots = max(1, min(job_count, jobs or min(cores, usable_bytes() // BYTES_PER_JOB)))
        self._threads = max(1, cores // self.slots)
        self._cancel = cancel
        self._started: list[JobProcess] = []
        self._own = threading.local()

    def run(self, job: Job, on_progress: Callable[[Progress], None]) -> Done:
        process: JobProcess | None = getattr(self._own, "process", None)
        if process is None or not process.usable:
            process = self._own.process = JobProcess(self._threads)
            self._started.append(process)
        return process.run(job, self._cancel.is_set, on_progress)

    def describe(self, jobs_out: int) -> str:
        return f"{jobs_out} running"

    def close(self) -> None:
        for process in self._started:
            process.close()


def usable_cores() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    with contextlib.suppress(OSError, ValueError):  # no container, or "max"
        quota, period = map(int, (_CONTAINER_LIMITS / "cpu.max").read_text("ascii").split())
        cores = min(cores, math.ceil(quota / period))
    return cores


def usable_bytes() -> int:
    available = psutil.virtual_memory().available
    with contextlib.suppress(OSError, ValueError):
        available = min(available, int((_CONTAINER_LIMITS / "memory.max").read_text("ascii")))
    return available
