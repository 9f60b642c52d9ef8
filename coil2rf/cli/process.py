"""The command as a process: signals, a limit on memory, and streams that may fail.

Nothing here imports NumPy before the limit has been looked at.
"""

import errno
import io
import os
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import TextIO

_MEGABYTE = 2**20
_LEAST_MEMORY = {"RLIMIT_AS": 320 * _MEGABYTE, "RLIMIT_DATA": 180 * _MEGABYTE}
"""What NumPy and SciPy need to start on one thread, under `ulimit -v` and `ulimit -d`. With less,
OpenBLAS raises no error: it ends the process, or tries again for ever."""
_WARMING_SIZE = 200
"""A matrix too large for OpenBLAS's small kernels, which use no buffer."""
_LOADER_WORDS = ("failed to map segment", "cannot allocate memory", "cannot map zero-fill")
"""How a library that does not fit is reported, in an ImportError."""


class Stopped(BaseException):
    """A signal asked the process to end. As an exception, it lets half-written files be removed."""

    def __init__(self, number: int) -> None:
        super().__init__(signal.Signals(number).name)
        self.number = number


@contextmanager
def stoppable() -> Iterator[None]:
    """Turn the signals that would end the process on the spot into `Stopped`."""
    ending = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]
    ours = [number for number in ending if signal.getsignal(number) == signal.SIG_DFL]
    if threading.current_thread() is not threading.main_thread():
        ours = []

    def stop(number: int, _: object) -> None:
        for each in ours:  # a second signal must not cut the tidying short
            signal.signal(each, signal.SIG_IGN)
        raise Stopped(number)

    for number in ours:
        signal.signal(number, stop)
    try:
        yield
    finally:
        for number in ours:
            signal.signal(number, signal.SIG_DFL)


def _memory_limits() -> dict[str, int]:
    if sys.platform != "linux":
        return {}
    import resource

    limits = {name: resource.getrlimit(getattr(resource, name))[0] for name in _LEAST_MEMORY}
    return {name: limit for name, limit in limits.items() if limit != resource.RLIM_INFINITY}


def fit_in_memory() -> None:
    """Under a limit on memory, see to it that running out raises MemoryError.

    OpenBLAS takes a buffer for each thread when it first works, so it gets one thread, and works.
    """
    limits = _memory_limits()
    if not limits or "numpy" in sys.modules:
        return
    if any(limit < _LEAST_MEMORY[name] for name, limit in limits.items()):
        raise MemoryError
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    import numpy as np
    from scipy import linalg

    matrix = np.eye(_WARMING_SIZE)
    linalg.lu_factor(matrix @ matrix)


def lacks_memory(error: BaseException | None) -> bool:
    """Whether `error`, or what led to it, comes of memory running out."""
    if error is None:
        return False
    if isinstance(error, MemoryError) or getattr(error, "errno", None) == errno.ENOMEM:
        return True
    if isinstance(error, ImportError) and any(w in str(error).lower() for w in _LOADER_WORDS):
        return True
    if isinstance(error, SystemError) and _memory_limits():  # C code that forgot to say why
        return True
    return lacks_memory(error.__cause__ or error.__context__)


def memory_advice() -> str:
    """What to say when memory has run out."""
    smaller = "ask for fewer turns or points, a lower sweep.stop, or less refinement"
    if limits := _memory_limits():
        megabytes = min(limits.values()) // _MEGABYTE
        return f"out of memory, under a limit of {megabytes} MB; raise it (ulimit), or {smaller}"
    return f"out of memory; {smaller}"


def tolerate_any_text() -> None:
    """Let a name be printed that the console's encoding lacks."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


def send(stream: TextIO | None, text: str) -> OSError | None:
    """Write `text` at once, and return the error if that fails."""
    try:
        if stream:
            stream.write(text)
            stream.flush()
    except OSError as error:
        if stream:
            with suppress(OSError):  # or Python would try again on exit, and complain
                os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
        return error
    return None
