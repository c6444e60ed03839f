"""The process that runs jobs. It reads (job, threads) or CANCEL, and answers with Progress and then Done."""

import os
import pickle
import queue
import shutil
import sys
import threading
from pathlib import Path
from typing import BinaryIO, NoReturn

from mgsizer.batch.jobs import Context, Done, Job
from mgsizer.failures import explain
from mgsizer.outcome import Outcome

CANCEL = "cancel"
SCRATCH_VARIABLE = "MGSIZER_SCRATCH"


def main() -> NoReturn:
    requests, answers = _take_pipes()
    scratch = Path(os.environ[SCRATCH_VARIABLE])
    jobs: queue.SimpleQueue[tuple[bytes, int]] = queue.SimpleQueue()
    cancel, sending = threading.Event(), threading.Lock()
    threading.Thread(target=_listen, args=(requests, jobs, cancel, scratch), daemon=True).start()

    def send(message: object) -> None:
        with sending:
            answers.write(pickle.dumps(message))
            answers.flush()

    while True:
        packed, threads = jobs.get()
        try:
            job: Job = pickle.loads(packed)
            done = job.run(Context(scratch, threads, cancel, send))
        except BrokenPipeError:
            _leave(scratch)
        except BaseException as error:  # a library's panic is no Exception
            done = Done(Outcome.failed(explain(error)))
        send(done)


def _take_pipes() -> tuple[BinaryIO, BinaryIO]:
    """Off the standard streams: a stray print would garble one, and on Windows a pending read blocks DLL loading."""
    pipes = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    nowhere = os.open(os.devnull, os.O_RDWR)
    os.dup2(nowhere, 0)
    os.dup2(nowhere, 1)
    if sys.platform == "win32":
        import msvcrt

        for pipe in pipes:
            msvcrt.setmode(pipe.fileno(), os.O_BINARY)
    return pipes


def _listen(requests: BinaryIO, jobs: queue.SimpleQueue, cancel: threading.Event, scratch: Path) -> None:
    try:
        while True:
            if (request := pickle.load(requests)) == CANCEL:
                cancel.set()
            else:
                jobs.put(request)
    finally:  # the parent is done, or dead
        _leave(scratch)


def _leave(scratch: Path) -> NoReturn:
    shutil.rmtree(scratch, ignore_errors=True)
    os._exit(0)
