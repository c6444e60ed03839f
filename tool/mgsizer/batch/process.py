"""Running a job in a process of its own, so that a crash takes nothing else with it."""

import contextlib
import os
import pickle
import queue
import shutil
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable

from mgsizer.batch.jobs import Done, Job
from mgsizer.batch.worker import CANCEL, SCRATCH_VARIABLE
from mgsizer.errors import MgsizerError
from mgsizer.outcome import Outcome
from mgsizer.solution import Progress

_POLL_S = 0.25
_EXIT_WAIT_S = 5


class JobProcess:
    """Runs one job at a time. It ends when closed, and when this process dies."""

    def __init__(self, threads: int) -> None:
        self._threads = threads
        self._scratch = tempfile.mkdtemp(prefix="mgsizer-")
        self._answers: queue.SimpleQueue[Progress | Done | None] = queue.SimpleQueue()
        self._process = _start(threads, self._scratch)
        self.usable = True
        threading.Thread(target=self._receive, daemon=True).start()

    def run(self, job: Job, cancelled: Callable[[], bool], on_progress: Callable[[Progress], None]) -> Done:
        self._send((pickle.dumps(job), self._threads))
        while True:
            if self.usable and cancelled():
                self.usable = False  # its cancel flag stays set
                self._send(CANCEL)
            try:
                answer = self._answers.get(timeout=_POLL_S)
            except queue.Empty:
                continue
            if answer is None:
                return Done(Outcome.failed(self._crash()))
            if isinstance(answer, Done):
                return answer
            on_progress(answer)

    def close(self) -> None:
        self.usable = False
        assert self._process.stdin
        with contextlib.suppress(OSError):
            self._process.stdin.close()
        try:
            self._process.wait(_EXIT_WAIT_S)
        except subprocess.TimeoutExpired:
            self._process.kill()
            self._process.wait()
        shutil.rmtree(self._scratch, ignore_errors=True)

    def _crash(self) -> MgsizerError:
        self.close()
        return MgsizerError(
            f"The process solving it ended unexpectedly (code {self._process.returncode}). "
            "If memory ran out, run again with fewer --jobs."
        )

    def _send(self, request: object) -> None:
        assert self._process.stdin
        with contextlib.suppress(OSError, ValueError):  # it has died, which _receive reports
            self._process.stdin.write(pickle.dumps(request))
            self._process.stdin.flush()

    def _receive(self) -> None:
        assert self._process.stdout
        with self._process.stdout as answers, contextlib.suppress(Exception):
            while True:
                self._answers.put(pickle.load(answers))
        self._answers.put(None)


def _start(threads: int, scratch: str) -> subprocess.Popen[bytes]:
    # -P: a script in the user's folder must not stand in for a module.
    module = [] if getattr(sys, "frozen", False) else ["-P", "-m", "mgsizer"]
    thread_limits = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"), str(threads))
    return subprocess.Popen(
        [sys.executable, *module, "--batch-worker"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env={**thread_limits, **os.environ, SCRATCH_VARIABLE: scratch},
        # Out of the console's reach, so that Ctrl-C arrives as a request to finish.
        start_new_session=True,
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    )
