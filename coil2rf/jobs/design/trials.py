"""Trying coils: each is solved once, quietly, and on all cores when the search grows long."""

import math
import multiprocessing
import os
import signal
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import BrokenExecutor
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from ...coil import Coil
from ...errors import InputError, Notice, quietly
from ...runtime import PATIENCE
from .evaluation import Evaluation
from .goal import REACHED, Goal
from .keys import Key
from .solves import Conditions
from .subject import StartingCoil

Point = tuple[float, ...]
"""A value for each key, in SI units."""
T = TypeVar("T")
R = TypeVar("R")

_KEPT = 6
"""Coils whose models are kept, so that the chosen one and its neighbours are not solved twice."""
LONG = 3.0
"""Seconds of work in sight that are worth the second or two that workers take to start."""


@dataclass(frozen=True)
class Trial:
    """One coil that was tried."""

    point: Point
    figures: dict[str, float] = field(default_factory=dict)
    obstacle: str = ""
    """Why there is no such coil, or it lacks a figure; empty if all is well."""
    nearest: bool = False
    """Whether the target lies between this and the next step of a key, and this is the better."""


class Rank(NamedTuple):
    """Of two trials, the one that sorts first is the better."""

    excess: float
    miss: float
    cost: float
    distance: float


@dataclass(frozen=True)
class DesignProblem:
    """All that a search depends on, as a worker is sent it."""

    subject: StartingCoil
    keys: tuple[Key, ...]
    goal: Goal
    conditions: Conditions
    figures: tuple[str, ...]
    """Those that each trial works out."""
    estimated: str | None = None
    """One of them for which an estimate serves."""

    @property
    def start(self) -> Point:
        """The user's own coil, or the nearest to it in the ranges."""
        return tuple(key.start for key in self.keys)

    def changes(self, point: Point) -> dict[str, object]:
        """The keys as the coil file is to have them."""
        return {key.name: key.filed(value) for key, value in zip(self.keys, point, strict=True)}

    def rank(self, trial: Trial) -> Rank:
        """How good `trial` is. Of equals, that nearest the user's own coil is the best."""
        if trial.obstacle:
            return Rank(math.inf, math.inf, math.inf, math.inf)
        goal, figures = self.goal, trial.figures
        miss = goal.miss(figures) if goal.miss(figures) > REACHED else 0.0
        pairs = zip(self.keys, trial.point, strict=True)
        distance = math.hypot(*(key.place(value) - key.place(key.start) for key, value in pairs))
        stepped = all(key.step for key in self.keys)
        cost = goal.cost(figures) if goal.best else goal.miss(figures) * stepped
        return Rank(goal.excess(figures), 0.0 if trial.nearest else miss, cost, distance)

    def best(self, trials: Iterable[Trial]) -> Trial:
        """The best of `trials`."""
        return min(trials, key=self.rank)

    def met(self, trial: Trial) -> bool:
        """Whether `trial` keeps the limits, and meets the targets as nearly as steps allow."""
        rank = self.rank(trial)
        return not rank.excess and not rank.miss


def moved(point: Point, index: int, value: float) -> Point:
    """`point` with one key changed."""
    return (*point[:index], value, *point[index + 1 :])


class Trials:
    """The coils of one problem. What a search does never depends on what is remembered here, so
    its answer is the same on any number of cores."""

    def __init__(self, problem: DesignProblem, workers: int | None = 1) -> None:
        self.problem = problem
        self.known: dict[Point, Trial] = {}
        self.evaluation = lru_cache(_KEPT)(self._unsolved)
        """The coil at a point, with whatever has lately been solved of it."""
        self._obstacles: dict[Point, str] = {}
        self._workers, self._began = workers, time.monotonic()
        self._pool: Any = None
        self._bar: Any = None

    @cached_property
    def _second(self) -> Coil | None:
        tables = self.problem.conditions.second
        return Coil(**tables) if tables else None

    def _unsolved(self, point: Point) -> Evaluation:
        with quietly(kept := list[Notice]()):
            coil = self.problem.subject.coil(self.problem.changes(point))
            evaluation = Evaluation(coil, self.problem.conditions, self._second)
        evaluation.warnings += kept
        return evaluation

    def obstacle(self, point: Point) -> str:
        """Why no coil can be made at `point`, as far as that shows without a solve."""
        if point not in self._obstacles:
            try:
                self._unsolved(point)
                self._obstacles[point] = ""
            except InputError as error:
                self._obstacles[point] = str(error)
        return self._obstacles[point]

    def at(self, point: Point) -> Trial:
        """The coil at `point`, solved."""
        if point not in self.known:
            try:
                evaluation, problem = self.evaluation(point), self.problem
                figures = {
                    name: (evaluation.estimate if name == problem.estimated else evaluation.figure)(
                        name
                    )
                    for name in problem.figures
                }
                self._note({point: Trial(point, figures)})
            except InputError as error:
                self._note({point: Trial(point, obstacle=str(error))})
        return self.known[point]

    def all_at(self, points: Sequence[Point]) -> list[Trial]:
        """The same for many points."""
        self.each(Trials.at, [point for point in points if point not in self.known])
        return [self.known[point] for point in points]

    def each(self, task: Callable[["Trials", T], R], items: Sequence[T]) -> list[R]:
        """`task` for each of `items`: here while that is quick, and then by the workers."""
        done, began = list[R](), time.monotonic()
        while len(done) < len(items):
            left = items[len(done) :]
            ahead = (time.monotonic() - began) / max(len(done), 1) * len(left)
            if len(left) > 1 and self._hired(ahead):
                done += self._shared(task, left)
            else:
                done.append(task(self, left[0]))
        return done

    def _shared(self, task: Callable[["Trials", T], R], items: Sequence[T]) -> Iterator[R]:
        """The results in order, until the workers fail, as for want of memory; then they go."""
        try:
            known = dict(self.known)
            jobs = [self._pool.submit(_work, self.problem, known, task, each) for each in items]
            for job in jobs:
                result, found = job.result()
                self._note(found)
                yield result
        except (BrokenExecutor, MemoryError, OSError):
            self._dismiss()

    def _dismiss(self) -> None:
        if self._pool:
            self._pool.shutdown(kill_workers=True)
        self._pool, self._workers = None, 1

    def _hired(self, ahead: float) -> bool:
        """Whether there are workers, with `ahead` seconds of work in sight."""
        waited = time.monotonic() - self._began
        if not self._pool and self._workers != 1 and max(ahead, waited / 2) > LONG:
            # Unlike the standard library's pool, this does not run the caller's script again.
            import loky

            cores, self._workers = self._workers or loky.cpu_count(), 1
            if cores > 1 and not multiprocessing.current_process().daemon:  # which has no children
                with suppress(OSError, NotImplementedError):  # a system with no semaphores
                    self._pool = loky.ProcessPoolExecutor(cores, initializer=_deafen)
        return bool(self._pool)

    def _note(self, trials: dict[Point, Trial]) -> None:
        self.known |= trials
        self.count(len(trials) or 1)  # a table's row leaves no trial

    def count(self, coils: int = 1) -> None:
        """Show that more coils are done."""
        if self._bar is not None:
            self._bar.update(coils)

    @contextmanager
    def running(self) -> Iterator[None]:
        """Count the coils on a terminal, and leave no worker behind."""
        with ExitStack() as stack:
            if sys.stderr and sys.stderr.isatty():
                from tqdm import tqdm

                counter = tqdm(desc="design", unit=" coils", leave=False, delay=PATIENCE)
                self._bar = stack.enter_context(counter)
            try:
                yield
            finally:
                self._dismiss()
                self._bar = None


def _deafen() -> None:
    """Ctrl-C reaches the workers too, but it is for their parent to end them."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    sys.stderr = Path(os.devnull).open("w")  # noqa: SIM115 (nor are they to draw bars)


def _work(
    problem: DesignProblem, known: dict[Point, Trial], task: Callable[[Trials, T], R], item: T
) -> tuple[R, dict[Point, Trial]]:
    trials = Trials(problem)
    trials.known = dict(known)
    result = task(trials, item)
    return result, {point: trial for point, trial in trials.known.items() if point not in known}
