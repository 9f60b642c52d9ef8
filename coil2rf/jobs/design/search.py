"""`design`: a search over the keys of a coil file, to meet targets or optimise a figure."""

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import replace

from ...coil import Coil
from ...description.placement import Vector
from ...description.sweep import Frequency
from ...description.table import Table
from ...description.variables import COUNTS, numbered, value_at
from ...errors import InputError, blame, shown
from ...files.memory import SourceName
from ..tune.ranges import Range
from . import estimates, finishing, study
from .figures import FIGURES
from .keys import Key, read_keys
from .lattice import LatticeSearch
from .region import halton
from .request import read_conditions, read_requirements, refuse_clashes
from .study import Study
from .subject import read_subject
from .trials import DesignProblem, Trial, Trials

_WIDER_SPANS = (30, 1000)
"""How far a default range is widened, in turn, while it stands in a target's way. Only counts go
on to the last: a size thirty times the user's is another coil."""
_SCREENED = 64
"""Points, times the square of the number of keys, at which the description is checked before the
ranges are refused as holding no coil."""
_MOST_WORKERS = 1024


def design(
    coil: Coil | SourceName,
    vary: str | Sequence[str] | Mapping[str, Range | None],
    *,
    target: str | Sequence[str] | Mapping[str, float | str] | None = None,
    maximise: str | None = None,
    minimise: str | None = None,
    limit: str | Sequence[str] | Mapping[str, str] | None = None,
    show: str | Sequence[str] | None = None,
    fractional: bool = False,
    overrides: Mapping[str, object] | None = None,
    frequency: Frequency | None = None,
    capacitor: float | str | None = None,
    capacitor_q: float | str | None = None,
    second: Coil | None = None,
    at: Vector | None = None,
    axis: Vector | None = None,
    roll: float | str | None = None,
    load: complex | str | None = None,
    voltage_noise: float | str | None = None,
    current_noise: float | str | None = None,
    voltage_corner: float | str | None = None,
    current_corner: float | str | None = None,
    temperature: float | str | None = None,
    workers: int | str | None = None,
) -> Study:
    """Vary keys of `coil`, or of the coil file at that path, to meet targets or make a figure best.

    `vary` is "KEY", "KEY=LOW:HIGH" or "KEY=LOW:HIGH:STEP", a list of those, or a mapping from keys
    to ranges. Turns and taps are whole unless `fractional`. A `target` is like "inductance=1mH",
    and a `limit` like "wire_length<=10m"; each may be a list. With no target, and nothing to
    `maximise` or `minimise`, the result is a table. `show` names more figures. Bare numbers are in
    SI units. `overrides` sets keys, which then do not give way to the varied ones.

    Figures are named as in `info`; docs/design.md has the others. They hold at `frequency`, with
    `capacitor` across the coil, with `second` open and placed by `at`, `axis` and `roll`,
    and with the receiver that `sensitivity` takes. With `capacitor_q`, "efficiency" and "gain"
    count the tuning capacitor's loss. A long search runs on `workers` cores, by default all. A
    target out of reach gives the nearest coil, and a warning.

    >>> coil = Coil(
    ...     winding={"shape": "solenoid", "turns": 5, "diameter": "30 mm", "pitch": "2 mm"},
    ...     wire={"diameter": "1 mm"},
    ... )
    >>> design(coil, "winding.turns", target="inductance=3uH").values
    {'winding.turns': 11}
    """
    given = Table.of(**locals())
    if not isinstance(fractional, bool):
        raise InputError(f"fractional: {shown(fractional)} must be True or False")
    cores = given.count("workers", 1, _MOST_WORKERS) if "workers" in given else None
    subject, conditions = read_subject(coil, overrides), read_conditions(given)
    keys = read_keys(vary, subject, fractional)
    goal, figures = read_requirements(given, subject, conditions)
    refuse_clashes(subject, keys, goal)
    if len(keys) == len(goal.targets) == 1:  # the secant solves only what lies on its way
        keys = tuple(_widened(key, _WIDER_SPANS[-1]) for key in keys)
    trials = Trials(DesignProblem(subject, keys, goal, conditions, tuple(goal.figures)), cores)
    with blame(subject.source), trials.running():
        _require_a_coil(trials, figures)
        if goal.targets or goal.best:
            return study.chosen(trials, *_found(trials), figures)
        return study.tabulated(trials, figures)


def _widened(key: Key, span: float) -> Key:
    return key.widened(span if key.word in COUNTS else min(span, _WIDER_SPANS[0]))


def _require_a_coil(trials: Trials, figures: list[str]) -> None:
    """Refuse ranges that hold no coil, keys that undo each other, and keys that it lacks."""
    problem = trials.problem
    places = halton(len(problem.keys), _SCREENED * len(problem.keys) ** 2).tolist()
    corners = itertools.product(*((key.low, key.high) for key in problem.keys))
    inside = (tuple(map(Key.value, problem.keys, each)) for each in places)
    points = itertools.chain([problem.start], inside, corners)
    found = next((point for point in points if not trials.obstacle(point)), ())
    if not found:
        raise InputError(f"no coil in the ranges can be made: {trials.obstacle(problem.start)}")
    evaluation = trials.evaluation(found)
    tables = problem.subject.described(problem.changes(found), as_sold=False)
    for key in problem.keys:
        if value_at(tables, numbered(key.name)) is None:
            raise InputError(f"vary: another varied key settles {key.name}; vary only one of them")
    for name in figures:
        if name not in FIGURES:
            evaluation.figure(name)


def _found(trials: Trials) -> tuple[LatticeSearch, Trial]:
    """The best coil: by estimates, if they hold both for the user's coil and for that one."""
    problem = trials.problem
    possible = estimates.suits(problem.goal) and not trials.obstacle(problem.start)
    if possible and estimates.holds(trials.evaluation(problem.start), likely=True):
        trials.problem = replace(problem, estimated=problem.goal.best)
        lattice, best = _searched(trials)
        if estimates.holds(trials.evaluation(best.point)):
            return lattice, best
        trials.problem, trials.known = problem, {}
    return _searched(trials)


def _searched(trials: Trials) -> tuple[LatticeSearch, Trial]:
    """The best coil, in wider ranges if default ones keep it from a target."""
    lattice = LatticeSearch(trials)
    best = lattice.search()
    for span in _WIDER_SPANS:
        problem = trials.problem
        ends = [] if problem.met(best) or best.obstacle else finishing.range_ends(trials, best)
        keys = tuple(_widened(key, span) if key in ends else key for key in problem.keys)
        if len(keys) > 1 and keys != problem.keys:
            trials.problem = replace(problem, keys=keys)
            lattice = LatticeSearch(trials)
            best = trials.problem.best([best, lattice.search()])
    if best.obstacle:
        raise InputError(f"no coil that was tried has the figures asked for: {best.obstacle}")
    return lattice, finishing.tidied(trials, best)
