"""Turning any exception into a message for the user."""

import contextlib
import tempfile
import traceback

from mgsizer import __version__
from mgsizer.errors import MgsizerError


def explain(error: BaseException) -> MgsizerError:
    """What we did not foresee keeps its traceback, in a file that the message names."""
    if isinstance(error, MgsizerError):
        return error
    if isinstance(error, KeyboardInterrupt):
        return MgsizerError("Stopped by Ctrl-C.")
    if isinstance(error, MemoryError):
        return MgsizerError("The computer ran out of memory. Close other programs, or run fewer solves at a time.")
    if isinstance(error, OSError) and error.strerror:
        place = f"{error.filename}: " if error.filename else ""
        return MgsizerError(f"{place}{error.strerror}. Check the path, your permissions and the free disk space.")
    message = f"mgsizer met a fault of its own ({type(error).__name__}: {error})."
    with (
        contextlib.suppress(OSError),
        tempfile.NamedTemporaryFile("w", encoding="utf-8", prefix="mgsizer-fault-", suffix=".txt", delete=False) as log,
    ):
        log.write("".join([f"mgsizer {__version__}\n", *traceback.format_exception(error)]))
        message += f" Please report it with the details in {log.name}."
    return MgsizerError(message)
