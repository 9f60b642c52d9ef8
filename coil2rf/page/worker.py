"""A worker process, which runs one operation at a time and can be interrupted in it."""

import _thread
import contextvars
import gc
import json
import os
import queue
import signal
import sys
import threading
import time
import traceback
from collections.abc import Iterator, Mapping
from contextlib import suppress
from types import FrameType
from typing import Any, BinaryIO

from ..cli import process
from ..errors import InputError, Notice, merged, quietly
from ..runtime import reporting
from . import limits
from .protocol import BEGUN, CANCEL, DONE, line

_PROGRESS_INTERVAL = 0.2
"""Seconds between two reports of progress, and before the first."""
_INTERRUPT_INTERVAL = 0.01
"""Seconds between interruptions, which repeat because one may come at a moment that is unsafe."""


class Cancelled(BaseException):
    """The server no longer wants the answer."""


class Worker:
    """The main thread works. One more listens to the server, and another writes to it, so that an
    interruption never cuts a line short."""

    def __init__(self, requests: BinaryIO, answers: BinaryIO) -> None:
        self._requests: queue.SimpleQueue[tuple[str, bytes]] = queue.SimpleQueue()
        self._answers: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        self._unanswered = self._cancelled = False
        self._reported = 0.0
        signal.signal(signal.SIGINT, self._interrupt)
        threading.Thread(target=self._listen, args=[requests], daemon=True).start()
        threading.Thread(target=self._write, args=[answers], daemon=True).start()

    def serve(self) -> None:
        """Answer requests, until the server goes."""
        from .operations import warm_up

        warm_up()
        gc.freeze()  # so that a collection does not go through the libraries, and takes no time
        while True:
            self._unanswered = False
            self._answers.put(DONE)
            gc.collect()  # a few cycles can hold large arrays, and Python counts only objects
            name, request = self._requests.get()
            with suppress(Cancelled):  # in a new context, as an interruption may leave one unreset
                contextvars.Context().run(self._answer, name, request)

    def _answer(self, name: str, request: bytes) -> None:
        notices: list[Notice] = []
        self._reported = time.monotonic()
        try:
            with reporting(self._progress):
                results = _results(name, request)
                while True:
                    with quietly(notices):
                        result = next(results, None)
                    if result is None:
                        return
                    self._answers.put(line(result=result, warnings=merged(notices)))
        except Exception as error:
            traceback.clear_frames(error.__traceback__)  # their arrays may fill the memory
            self._answers.put(line(error=_explained(error)))

    def _progress(self, label: str, done: int, total: int) -> None:
        if (now := time.monotonic()) > self._reported + _PROGRESS_INTERVAL:
            self._reported = now
            self._answers.put(line(progress={"label": label, "done": done, "total": total}))

    def _interrupt(self, _: int, frame: FrameType | None) -> None:
        """Stop the operation, unless it is in an import, or is entering or leaving a `with`."""
        while frame and self._cancelled:
            code = frame.f_code
            if "importlib" in code.co_filename or code.co_name in ("__enter__", "__exit__"):
                return
            if code is self._answer.__code__:
                raise Cancelled
            frame = frame.f_back

    def _listen(self, requests: BinaryIO) -> None:
        while header := requests.readline():
            if header == CANCEL:
                self._cancelled = True
                while self._unanswered:
                    _thread.interrupt_main()
                    time.sleep(_INTERRUPT_INTERVAL)
                continue
            self._answers.put(BEGUN)
            name, length = header.decode().split()
            self._unanswered, self._cancelled = True, False
            self._requests.put((name, requests.read(int(length))))
        _leave()

    def _write(self, answers: BinaryIO) -> None:
        with suppress(OSError):
            while True:
                answers.write(self._answers.get())
                answers.flush()
        _leave()


def _results(name: str, text: bytes) -> Iterator[Mapping[str, Any]]:
    from .operations import OPERATIONS

    try:
        request = json.loads(text)
    except (ValueError, RecursionError):
        request = None
    if name not in OPERATIONS or not isinstance(request, dict):
        raise InputError(f"send a JSON object to one of: {', '.join(OPERATIONS)}")
    results = OPERATIONS[name](request)
    yield from [results] if isinstance(results, Mapping) else results


def _explained(error: Exception) -> str:
    if isinstance(error, InputError):
        return str(error)
    if process.lacks_memory(error):
        return (
            f"this needs more than the page's {limits.MEMORY // limits.MEGABYTE} MB of memory; ask "
            "for fewer turns, a lower sweep.stop or less refinement, or use the command"
        )
    traceback.print_exc()
    return f"coil2rf has a fault here ({type(error).__name__}); the terminal shows where"


def _unraisable(event: "sys.UnraisableHookArgs") -> None:
    """An interruption that falls in a finaliser is lost, and is no fault: another follows."""
    if event.exc_type is not Cancelled:
        sys.__unraisablehook__(event)


def _leave() -> None:
    """End this process and any of its own, since the server has gone, in whatever way."""
    if sys.platform != "win32" and os.getpgrp() == os.getpid():
        os.killpg(0, signal.SIGKILL)
    os._exit(0)


def _limit_memory() -> None:
    if sys.platform == "linux":
        import resource

        given, most = resource.getrlimit(resource.RLIMIT_DATA)
        if not 0 <= given <= limits.MEMORY:
            resource.setrlimit(resource.RLIMIT_DATA, (limits.MEMORY, most))
    process.fit_in_memory()


def main() -> None:
    """Be a worker. Whatever a library prints goes to the terminal, and not among the answers."""
    worker = Worker(os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb"))
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2 if sys.stderr else os.open(os.devnull, os.O_WRONLY), 1)
    sys.unraisablehook = _unraisable
    _limit_memory()
    worker.serve()
