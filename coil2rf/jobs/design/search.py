"""`design`."""

import itertools
import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

from scipy.stats import qmc

from ...coil import Coil
from ...description import units
from ...description.table import Table
from ...description.variables import COUNTS, KINDS, value_at
from ...errors import InputError, blame, shown, warn
from ...runtime import job
from . import finishing
from .figures import FIGURES, Reading
from .goal import Wish, in_words
from .keys import USUAL_SPAN, Key, read_keys
from .lattice import Lattice
from .line import Line
from .request import read_conditions, read_wishes, refuse_clashes
from .result import Candidate, Study
from .subject import quietly, read_subject
from .trials import Point, Problem, Trial, Trials

_WIDER_SPANS = (30, 1000)
"""How far a default range is widened, in turn, while it stands in a target's way. Only counts go
on to the last: a size thirty times the user's is another coil."""
_ROWS, _CURVES, _MOST_ROWS = 13, 4, 1000
"""A table's values of the first key and of the second, unless they have steps of the user's."""
_SCREENED = 512
"""Points at which the description is checked before the ranges are refused as holding no coil."""
_MOST_WORKERS = 1024


def design(
    coil: Coil | str | os.PathLike[str],
    vary: str | Sequence[str] | Mapping[str, object],
    *,
    target: str | Sequence[str] | Mapping[str, object] | None = None,
    maximise: str | None = None,
    minimise: str | None = None,
    limit: str | Sequence[str] | Mapping[str, str] | None = None,
    show: str | Sequence[str] | None = None,
    fractional: bool = False,
    overrides: Mapping[str, object] | None = None,
    frequency: object = None,
    capacitor: float | str | None = None,
    capacitor_q: float | str | None = None,
    second: Coil | None = None,
    at: object = None,
    axis: object = None,
    load: complex | str | None = None,
    voltage_noise: float | str | None = None,
    current_noise: float | str | None = None,
    temperature: float | str | None = None,
    workers: int | str | None = None,
) -> Study:
    """Vary keys of `coil`, or of the coil file at that path, to meet targets or make a figure best.

    `vary` is "KEY", "KEY=LOW:HIGH" or "KEY=LOW:HIGH:STEP", a list of those, or a mapping from keys
    to ranges. Turns are whole unless `fractional`. A `target` is like "inductance=1mH", and a
    `limit` like "wire_length<=10m"; each may be a list. With no target, and nothing to `maximise`
    or `minimise`, the result is a table. `show` names more figures. Bare numbers are in SI units.
    `overrides` sets keys, which then do not give way to the varied ones.

    Figures are named as in `info`; docs/design.md has the others. They hold at `frequency`, with
    `capacitor` across the coil, with `second` placed by `at` and `axis` as in `couple`, and with
    the receiver that `sensitivity` takes. A long search runs on `workers` cores, by default all.
    A target out of reach gives the nearest coil, and a warning.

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
    goal, figures = read_wishes(given, subject, conditions)
    refuse_clashes(subject, keys, goal)
    if len(keys) == 1 and goal.targets:  # the secant solves only what lies on its way
        keys = tuple(_widened(key, _WIDER_SPANS[-1]) for key in keys)
    trials = Trials(Problem(subject, keys, goal, conditions, tuple(goal.figures)), cores)
    with job(), blame(subject.source), trials.running():
        _require_a_coil(trials, figures)
        return (_chosen if goal.targets or goal.best else _tabulated)(trials, figures)


def _widened(key: Key, span: float) -> Key:
    return key.widened(span if key.word in COUNTS else min(span, _WIDER_SPANS[0]))


def _require_a_coil(trials: Trials, figures: list[str]) -> None:
    """Refuse ranges that hold no coil, keys that undo each other, and keys that it lacks."""
    problem = trials.problem
    strewn = qmc.Halton(len(problem.keys), scramble=False).random(_SCREENED).tolist()
    points = (tuple(map(Key.value, problem.keys, places)) for places in strewn)
    found = next(
        (p for p in itertools.chain([problem.start], points) if not trials.obstacle(p)), ()
    )
    if not found:
        raise InputError(f"no coil in the ranges can be made: {trials.obstacle(problem.start)}")
    with quietly():
        reading = trials.reading(found)
    for key in problem.keys:
        if (
            value_at(
                reading.coil.tables,
                key.name.replace("plate.", "plate.0.", key.name.count(".") == 1),
            )
            is None
        ):
            raise InputError(f"vary: another varied key settles {key.name}; vary only one of them")
    for name in figures:
        if name not in FIGURES:
            reading.figure(name)


def _searched(trials: Trials) -> tuple[Lattice, Trial]:
    """The best coil, in wider ranges if default ones keep it from a target."""
    lattice = Lattice(trials)
    best = lattice.search()
    for span in _WIDER_SPANS:
        problem = trials.problem
        ends = [] if problem.met(best) or best.obstacle else finishing.range_ends(trials, best)
        keys = tuple(_widened(key, span) if key in ends else key for key in problem.keys)
        if len(keys) > 1 and keys != problem.keys and span > USUAL_SPAN:
            trials.problem = replace(problem, keys=keys)
            lattice = Lattice(trials)
            best = trials.problem.best([best, lattice.search()])
    if best.obstacle:
        raise InputError(f"no coil that was tried has the figures asked for: {best.obstacle}")
    return lattice, finishing.tidied(trials, best)


def _chosen(trials: Trials, figures: list[str]) -> Study:
    lattice, best = _searched(trials)
    problem, around = trials.problem, finishing.neighbours(trials, lattice, best)
    stopped_by = finishing.stops(trials, best, around)
    others = trials.each(partial(_described, figures=figures), [each.point for each in around])
    reading = trials.reading(best.point)  # aloud, as this is the coil whose warnings matter
    reading.coil.solve(
        problem.conditions.frequency or best.figures.get("resonance") or _low(reading)
    )
    mine = _candidate(problem, best.point, _figures(reading, figures))
    reading.coil.analysis.source = problem.subject.source
    if not problem.met(best):
        warn(_shortfall(problem, best, stopped_by))
    return replace(
        _study(trials),
        values=mine.values,
        figures=mine.figures,
        met=problem.met(best),
        stopped_by=stopped_by,
        dropped=list(_dropped(problem, reading.coil)),
        neighbours=others,
        chosen=reading.coil,
    )


def _low(reading: Reading) -> float:
    """A frequency at which the warnings are those that hold at all of them."""
    return reading.coil.analysis.solver.scale / 1000


def _study(trials: Trials) -> Study:
    problem = trials.problem
    tried = [trial for _, trial in sorted(trials.known.items()) if trial.figures]
    return Study(
        name=str(value_at(problem.subject.described({}), "name") or "coil").strip(),
        goal=problem.goal,
        ranges={key.name: (key.low, key.high) for key in problem.keys},
        values={},
        figures={},
        met=True,
        stopped_by=[],
        dropped=[],
        neighbours=[],
        table=[],
        tried=[_candidate(problem, trial.point, {**trial.figures}) for trial in tried],
        keys=problem.keys,
        chosen=None,
        original=problem.subject.original,
    )


def _tabulated(trials: Trials, figures: list[str]) -> Study:
    problem, columns = trials.problem, []
    for index, (key, count) in enumerate(zip(problem.keys, (_ROWS, _CURVES), strict=False)):
        ends = (key.low, key.high) if key.ranged else Line(trials, problem.start, index).ends()
        count = int(key.count) if key.step not in (0, 1) or key.count <= 3 * count else count
        values = key.spread(min(count, _MOST_ROWS + 1), *ends)
        inside = (x if key.step else key.allowed(key.rounded(x, 3)) for x in values[1:-1])
        columns.append(sorted({values[0], *inside, values[-1]}))
    points = [point[::-1] for point in itertools.product(*columns[::-1])]
    if len(points) > _MOST_ROWS:
        raise InputError(f"vary: a table has at most {_MOST_ROWS} rows; give a longer step")
    table = trials.each(partial(_described, figures=figures), points)
    return replace(_study(trials), table=table)


def _described(trials: Trials, point: Point, figures: list[str]) -> Candidate:
    """A coil with all the figures that are shown."""
    if obstacle := trials.obstacle(point):
        return _candidate(trials.problem, point, dict.fromkeys(figures), obstacle)
    known = trials.known.get(point, Trial(point))
    with quietly():
        more = _figures(trials.reading(point), [x for x in figures if x not in known.figures])
    trials.count()
    found = {**more, **known.figures}
    return _candidate(trials.problem, point, {x: found[x] for x in figures}, known.obstacle)


def _figures(reading: Reading, names: list[str]) -> dict[str, float | None]:
    found: dict[str, float | None] = dict.fromkeys(names)
    for name in names:
        with suppress(InputError):
            found[name] = reading.figure(name)
    return found


def _candidate(
    problem: Problem, point: Point, figures: dict[str, float | None], obstacle: str = ""
) -> Candidate:
    known = {name: value for name, value in figures.items() if value is not None}
    broken = [str(x) for x in problem.goal.limits if x.figure in known and x.broken(known)]
    values = {
        key.name: int(value) if key.kind is units.NUMBER and value == int(value) else value
        for key, value in zip(problem.keys, point, strict=True)
    }
    return Candidate(values, figures, obstacle or ("breaks " + ", ".join(broken)) * bool(broken))


def _dropped(problem: Problem, coil: Coil) -> Iterator[str]:
    before, after = problem.subject.described({}), coil.tables
    for key in KINDS:
        if value_at(before, key) is not None and value_at(after, key) is None:
            yield key


def _shortfall(problem: Problem, best: Trial, stopped_by: list[str]) -> str:
    goal, figures = problem.goal, best.figures
    unmet: list[Wish] = [limit for limit in goal.limits if limit.broken(figures)]
    unmet = unmet or list(goal.targets)
    has = " and ".join(in_words(wish.figure, figures[wish.figure]) for wish in unmet)
    return (
        f"{' with '.join(map(str, unmet))} is out of reach, and the nearest coil has {has}; "
        f"it is stopped by: {'; '.join(stopped_by)}"
    )
