"""The worker processes, as the server sees them.

`concurrent.futures` and loky cannot cancel one running task, and cancelling is the whole job here.
"""

import asyncio
import os
import signal
import sys
from collections.abc import AsyncGenerator, Coroutine
from contextlib import aclosing, suppress
from pathlib import Path
from typing import Any

from . import limits
from .protocol import BEGUN, CANCEL, DONE, line

_SPARE = 3
"""Workers to start with: one for edits, one for solves, and one for ranges and jobs."""
_REST = 60.0
"""Seconds without work after which any further workers are ended, to give their memory back."""
_GRACE = 2.0
"""Seconds in which a cancelled worker must stop. One that is deep in compiled code is killed."""
_LONGEST_ANSWER = 256 * limits.MEGABYTE
"""Well above the largest export, as base64."""
_ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1")
"""The workers share the cores with each other and with the browser."""
_START = "import sys; sys.path[:] = sys.argv[1:]; from coil2rf.page.worker import main; main()"
"""A worker imports from where the server does, and not from the working folder."""

Process = asyncio.subprocess.Process


class WorkerPool:
    """Processes that have their imports behind them, each working on one request at a time."""

    def __init__(self, seconds: float = limits.SECONDS) -> None:
        self._seconds = seconds
        self._all: set[Process] = set()
        self._idle: list[tuple[Process, str]] = []
        """Each with the operation that it did last, for which its caches are warm."""
        self._ready: asyncio.Queue[bool] = asyncio.Queue()
        """True for each idle worker, and False for one that was awaited and failed to start."""
        self._starting = self._waiting = self._count = 0
        self._tasks: set[asyncio.Task[None]] = set()
        self._resting: asyncio.TimerHandle | None = None

    def fill(self, spare: int = _SPARE) -> None:
        """Start workers until `spare` are left over, within the limit."""
        while (
            len(self._idle) + self._starting < self._waiting + spare
            and self._count < limits.WORKERS
        ):
            self._starting += 1
            self._count += 1
            self._later(self._start())

    async def close(self) -> None:
        """End every worker."""
        if self._resting:
            self._resting.cancel()
        for task in self._tasks:
            task.cancel()
        await asyncio.gather(*self._tasks, return_exceptions=True)
        await asyncio.gather(*map(self._end, list(self._all)))

    async def run(self, operation: str, request: bytes) -> AsyncGenerator[bytes, None]:
        """The lines of the answer to a JSON `request`. Closing the generator cancels the work."""
        for _ in range(limits.WORKERS + 1):  # any that are idle may have been killed meanwhile
            if not (worker := await self._take(operation)):
                break
            async with aclosing(self._ask(worker, operation, request)) as answers:
                begun = False
                async for answer in answers:
                    begun = True
                    if answer != BEGUN:
                        yield answer
            if begun:
                return
        yield line(error="no solver could be started; see the terminal for the cause")

    async def _ask(
        self, worker: Process, operation: str, request: bytes
    ) -> AsyncGenerator[bytes, None]:
        """One worker's answer, of which there is none if it had ended before it was asked."""
        assert worker.stdin
        assert worker.stdout
        clock, answer = asyncio.get_running_loop().time, b""
        deadline = clock() + self._seconds
        try:
            worker.stdin.write(b"%s %d\n%s" % (operation.encode(), len(request), request))
            while True:
                begun = bool(answer)
                answer = await asyncio.wait_for(worker.stdout.readline(), deadline - clock())
                if answer == DONE:
                    return
                if not answer.endswith(b"\n"):
                    if begun:
                        yield line(error="the solver ended suddenly, perhaps for lack of memory")
                    return
                yield answer
        except asyncio.TimeoutError:
            yield line(
                error=f"this takes longer than the page's limit of {self._seconds:g} s; "
                "download the coil file and use the command, which has no limit"
            )
        finally:
            if answer == DONE:
                self._release(worker, operation)
            else:
                self._later(self._cancel(worker))

    async def _take(self, operation: str) -> Process | None:
        self._waiting += 1
        try:
            self.fill(1)
            if not await self._ready.get():
                return None
            done = [last for _, last in self._idle]
            index = max((i for i, last in enumerate(done) if last == operation), default=0)
            return self._idle.pop(index)[0]
        finally:
            self._waiting -= 1

    def _later(self, work: Coroutine[Any, Any, None]) -> None:
        self._tasks.add(task := asyncio.ensure_future(work))
        task.add_done_callback(self._tasks.discard)

    async def _start(self) -> None:
        worker = None
        with suppress(OSError):
            worker = await asyncio.create_subprocess_exec(
                *(sys.executable, "-c", _START, *(str(Path(x).absolute()) for x in sys.path)),
                stdin=asyncio.subprocess.PIPE,
                stdout=asyncio.subprocess.PIPE,
                env=os.environ | _ONE_THREAD,
                limit=_LONGEST_ANSWER,
                start_new_session=True,  # Ctrl-C is for the server, which ends its workers
            )
            self._all.add(worker)
        ready = worker and await _until_done(worker)
        self._starting -= 1
        if worker and ready:
            self._release(worker)
            return
        self._all.discard(worker)
        self._count -= 1
        if self._waiting > self._ready.qsize() + self._starting:
            self._ready.put_nowait(False)

    def _release(self, worker: Process, operation: str = "") -> None:
        self._idle.append((worker, operation))
        self._ready.put_nowait(True)
        if self._resting:
            self._resting.cancel()
        self._resting = asyncio.get_running_loop().call_later(_REST, self._end_surplus)

    def _end_surplus(self) -> None:
        while len(self._idle) > _SPARE and not self._waiting:
            self._ready.get_nowait()
            self._later(self._replace(self._idle.pop(0)[0]))

    async def _cancel(self, worker: Process) -> None:
        assert worker.stdin
        with suppress(asyncio.TimeoutError):
            if worker.returncode is None and not worker.stdin.is_closing():
                worker.stdin.write(CANCEL)
                if await asyncio.wait_for(_until_done(worker), _GRACE):
                    return self._release(worker)
        return await self._replace(worker)

    async def _replace(self, worker: Process) -> None:
        await self._end(worker)
        self._count -= 1
        self.fill(1)

    async def _end(self, worker: Process) -> None:
        with suppress(ProcessLookupError, PermissionError):
            if worker.returncode is None and sys.platform == "win32":
                worker.kill()
            elif worker.returncode is None:
                os.killpg(worker.pid, signal.SIGKILL)  # with any processes of its own
        assert worker.stdin
        worker.stdin.close()
        await worker.wait()  # and not a read, as a cancelled request may still be at one
        self._all.discard(worker)


async def _until_done(worker: Process) -> bool:
    """Skip to the end of the worker's answer. False if the worker ended instead."""
    assert worker.stdout
    while answer := await worker.stdout.readline():
        if answer == DONE:
            return True
    return False
