"""The child process of `solve_case`: one job in on standard input, news and the Solution out on standard output."""

import os
import pickle
import threading
from pathlib import Path

from mgsizer.solvers.methods import run_method


def main() -> None:
    # Solvers print at times, so move the channel off the descriptor that they print to.
    channel, lock = os.fdopen(os.dup(1), "wb"), threading.Lock()
    os.dup2(2, 1)
    jobs = os.fdopen(os.dup(0), "rb")
    with Path(
        os.devnull
    ).open() as nothing:  # on Windows, loading a library can hang while standard input is being read
        os.dup2(nothing.fileno(), 0)
    case, threads = pickle.load(jobs)

    def leave_with_parent() -> None:
        os.read(jobs.fileno(), 1)
        os._exit(1)

    def send(news: object) -> None:
        with lock:
            pickle.dump(news, channel)
            channel.flush()

    threading.Thread(target=leave_with_parent, daemon=True).start()
    try:
        send(run_method(case, threads, send))
    except BaseException as error:
        os.write(2, f"{type(error).__name__}: {error}\n".encode(errors="replace"))
        os._exit(1)
    os._exit(0)


if __name__ == "__main__":
    main()
