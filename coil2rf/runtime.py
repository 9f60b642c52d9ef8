"""How heavy work runs: a progress bar on a terminal, and BLAS threads only where they pay."""

import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from typing import Any, TypeVar

T = TypeVar("T")

PATIENCE = 2.0
"""Seconds of work after which a bar appears."""

_started: ContextVar[float | None] = ContextVar("started", default=None)
_single = ContextVar("single", default=False)
_report: ContextVar[Callable[[str, int, int], None] | None] = ContextVar("report", default=None)


@contextmanager
def job() -> Iterator[None]:
    """Count all the work inside as one wait, so that many short stages earn a bar too."""
    token = _started.set(_started.get() or time.monotonic())
    try:
        yield
    finally:
        _started.reset(token)


@contextmanager
def reporting(report: Callable[[str, int, int], None]) -> Iterator[None]:
    """In place of a bar, call `report` with each stage's label, its steps done and their number."""
    token = _report.set(report)
    try:
        yield
    finally:
        _report.reset(token)


def _reported(
    items: Sequence[T], label: str, report: Callable[[str, int, int], None]
) -> Iterator[T]:
    for done, item in enumerate(items):
        report(label, done, len(items))
        yield item


def steps(items: Sequence[T], label: str) -> Iterator[T]:
    """Iterate over `items`, behind a bar once a terminal has waited for `PATIENCE`."""
    if len(items) > 1 and (report := _report.get()):
        return _reported(items, label, report)
    if len(items) < 2 or not (sys.stderr and sys.stderr.isatty()):
        return iter(items)
    from tqdm import tqdm

    now = time.monotonic()
    waited = now - (_started.get() or now)
    return iter(tqdm(items, desc=label, leave=False, delay=max(0.0, PATIENCE - waited)))


@cache
def _pools() -> Any:
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


@contextmanager
def single_thread(wanted: bool = True) -> Iterator[None]:
    """Hold BLAS to one thread. On small matrices NumPy's and SciPy's pools slow each other."""
    if not wanted or _single.get():
        yield
        return
    token = _single.set(True)
    try:
        with _pools().limit(limits=1, user_api="blas"):
            yield
    finally:
        _single.reset(token)
