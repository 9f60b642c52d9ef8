"""The `Study` that `design` returns: a search's outcome or a table, with its warnings."""

import itertools
import math
import os
import textwrap
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

from ...coil import Coil
from ...description import units
from ...description.units import engineering
from ...description.variables import KINDS, value_at
from ...errors import InputError, Notice, issue, merged, quietly, warn
from ...files import rewriting
from ...files.folder import as_path
from . import finishing
from .evaluation import Evaluation
from .figures import AT_FREQUENCY
from .goal import Goal, Requirement, in_words
from .keys import Key
from .lattice import LatticeSearch
from .line import LineSearch
from .trials import DesignProblem, Point, Trial, Trials

_LOW = 1e-3
"""Of the solver's scale: a frequency whose warnings are those that hold at all of them."""
_ROWS, _CURVES, _MOST_ROWS = 13, 4, 1000
"""A table's values of the first key and of the second, unless they have steps of the user's."""
_DISPERSION = 0.05
"""The fraction by which the two may differ unremarked: the tolerance of a usual capacitor."""
_BELOW_RESONANCE = 10
"""With no frequency given, one this far below the self-resonance is tried. Capacitance adds only
1 % there, so any difference comes from the bodies."""


@dataclass(frozen=True)
class Candidate:
    """One coil of a design, in SI units."""

    values: dict[str, float]
    """The varied keys, by their dotted names."""
    figures: dict[str, float | None]
    """By their full names; None for one that this coil does not have."""
    note: str = ""
    """Why it cannot be made or lacks a figure, or the limits that it breaks."""
    warnings: tuple[Notice, ...] = ()


@dataclass(frozen=True)
class Study:
    """The coil that a design chose, or with nothing to choose by, a table. All is in SI units."""

    name: str
    goal: Goal
    ranges: dict[str, tuple[float, float]]
    values: dict[str, float]
    """The varied keys of the chosen coil; empty for a table."""
    figures: dict[str, float | None]
    """The chosen coil's figures, by name."""
    met: bool
    """Whether the limits are kept and the targets met: within 0.1 %, or by the nearest step."""
    stopped_by: list[str]
    """The limits, ends of ranges and impossible coils that keep it from being better."""
    idle: list[str]
    """Varied keys with which neither the targets' figures nor the best one change."""
    dropped: list[str]
    """Keys of the description that gave way to the varied ones."""
    over_ground: bool
    """Whether the coil has a `[ground]`. If not, its efficiency and gain are in free space."""
    neighbours: list[Candidate]
    """The coils next to the chosen one: the next whole numbers, or the next round sizes."""
    table: list[Candidate]
    """Empty unless a table was asked for."""
    tried: list[Candidate] = field(repr=False)
    """Every coil that the search solved."""
    keys: tuple[Key, ...] = field(repr=False)
    chosen: Coil | None = field(repr=False)
    original: rewriting.Original | None = field(repr=False)

    def __repr__(self) -> str:
        chosen = ", ".join(f"{key} = {value:.4g}" for key, value in self.values.items())
        text = chosen + ", not met" * (not self.met) if chosen else f"{len(self.table)} rows"
        return f"<Study {self.name}: {textwrap.shorten(text, 80, placeholder=' ...')}>"

    @property
    def coil(self) -> Coil:
        """The chosen coil."""
        if self.chosen is None:
            raise InputError("a table chooses no coil; give a target, or a figure to make best")
        return self.chosen

    def save(self, path: str | os.PathLike[str], *, overwrite: bool = False) -> Path:
        """Write the chosen coil's file, with the comments, order and units of the one that it came
        from, and return its path. No file is replaced without `overwrite`."""
        file = as_path(path, "path")
        rewriting.write(file, self.coil.tables, self.original, overwrite)
        return file


def chosen(trials: Trials, lattice: LatticeSearch, best: Trial, figures: list[str]) -> Study:
    """The `best` coil with all its `figures`, its neighbours and its warnings."""
    problem, around = trials.problem, finishing.neighbours(trials, lattice, best)
    if idle := finishing.idle_keys(trials, best, around):
        best = finishing.left_alone(trials, best, idle)
        around = finishing.neighbours(trials, lattice, best)
    stopped_by = finishing.stops(trials, best, around, idle)
    others = trials.each(partial(_described, figures=figures), [each.point for each in around])
    mine, evaluation = _described(trials, best.point, figures), trials.evaluation(best.point)
    evaluation.coil.analysis.source = problem.subject.source
    issue(mine.warnings)
    for caution in _dispersion_cautions(evaluation, problem.goal.figures):
        warn("dispersion", caution)
    if not problem.met(best):
        warn("goal-missed", _shortfall(problem, best, stopped_by))
    elif idle:
        warn("idle-key", finishing.unmoved(trials, idle))
    return replace(
        _study(trials),
        values=mine.values,
        figures=mine.figures,
        met=problem.met(best),
        stopped_by=stopped_by,
        idle=[key.name for key in idle],
        dropped=list(_dropped(problem, evaluation.coil)),
        neighbours=others,
        chosen=evaluation.coil,
    )


def _warnings(evaluation: Evaluation, figures: dict[str, float | None]) -> tuple[Notice, ...]:
    """A coil's warnings, at the highest frequency that its figures depend on."""
    coil = evaluation.placed
    used = (evaluation.given.frequency, figures.get("resonance"), figures.get("self_resonance"))
    with quietly(evaluation.warnings), suppress(InputError):
        solver = coil.analysis.solver
        evaluation.warnings += solver.notices(
            max(filter(None, used), default=_LOW * solver.resonance_estimate)
        )
    return tuple(merged(evaluation.warnings))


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
        idle=[],
        dropped=[],
        over_ground=value_at(problem.subject.described({}), "ground") is not None,
        neighbours=[],
        table=[],
        tried=[_candidate(problem, trial.point, {**trial.figures}) for trial in tried],
        keys=problem.keys,
        chosen=None,
        original=problem.subject.original,
    )


def tabulated(trials: Trials, figures: list[str]) -> Study:
    """The `figures` over the ranges; over a default one, as far as the coil can be made."""
    problem, columns = trials.problem, []
    for index, (key, count) in enumerate(zip(problem.keys, (_ROWS, _CURVES), strict=False)):
        ends = (
            (key.low, key.high) if key.ranged else LineSearch(trials, problem.start, index).ends()
        )
        count = int(key.count) if key.step not in (0, 1) or key.count <= 3 * count else count
        values = key.spread(min(count, _MOST_ROWS + 1), *ends)
        inside = (x if key.step else key.allowed(key.rounded(x, 3)) for x in values[1:-1])
        columns.append(sorted({values[0], *inside, values[-1]}))
    points = [point[::-1] for point in itertools.product(*columns[::-1])]
    if len(points) > _MOST_ROWS:
        raise InputError(f"vary: a table has at most {_MOST_ROWS} rows; give a longer step")
    table = trials.each(partial(_described, figures=figures), points)
    if warned := [row for row in table if row.warnings]:
        where = _where(problem, warned[0])
        warn(
            "rows", f"{len(warned)} of the rows are less sure; at {where}, {warned[0].warnings[0]}"
        )
    if caution := next(_table_cautions(trials, table), ""):
        warn("dispersion", caution)
    return replace(_study(trials), table=table)


def _where(problem: DesignProblem, row: Candidate) -> str:
    return ", ".join(f"{key.name} = {key.written(row.values[key.name])}" for key in problem.keys)


def _table_cautions(trials: Trials, table: list[Candidate]) -> Iterator[str]:
    """Of low-frequency figures that have a limit, or stand alone, by the rows at each end."""
    problem, shown = trials.problem, table[0].figures
    names = [n for n in shown if n in problem.goal.figures or AT_FREQUENCY.get(n) not in shown]
    made = [row for row in table if any(row.figures.values())]
    for row in made[:1] + made[1:][-1:]:
        for caution in _dispersion_cautions(trials.evaluation(tuple(row.values.values())), names):
            yield f"at {_where(problem, row)}, {caution}"


def _described(trials: Trials, point: Point, figures: list[str]) -> Candidate:
    """A coil with all the figures that are shown."""
    if obstacle := trials.obstacle(point):
        return _candidate(trials.problem, point, dict.fromkeys(figures), obstacle)
    evaluation = trials.evaluation(point)
    found, lack = _figures(evaluation, figures)
    trials.count()
    candidate = _candidate(trials.problem, point, found, lack)
    return replace(candidate, warnings=_warnings(evaluation, found))


def _figures(evaluation: Evaluation, names: list[str]) -> tuple[dict[str, float | None], str]:
    """Those that the coil has, and why it lacks the first that it does not."""
    found: dict[str, float | None] = dict.fromkeys(names)
    lack = ""
    for name in names:
        try:
            found[name] = evaluation.figure(name)
        except InputError as error:
            lack = lack or str(error)
    return found, lack


def _candidate(
    problem: DesignProblem, point: Point, figures: dict[str, float | None], obstacle: str = ""
) -> Candidate:
    known = {name: value for name, value in figures.items() if value is not None}
    broken = [str(x) for x in problem.goal.limits if x.figure in known and x.broken(known)]
    values = {
        key.name: int(value) if key.kind is units.NUMBER and value == int(value) else value
        for key, value in zip(problem.keys, point, strict=True)
    }
    return Candidate(values, figures, obstacle or ("breaks " + ", ".join(broken)) * bool(broken))


def _dropped(problem: DesignProblem, coil: Coil) -> Iterator[str]:
    before, after = problem.subject.described({}), coil.tables
    coils = {
        key.name[: key.name.index(".", 5) + 1] for key in problem.keys if key.name[:5] == "coil."
    }
    for key in (prefix + key for prefix in ("", *sorted(coils)) for key in KINDS):
        if value_at(before, key) is not None and value_at(after, key) is None:
            yield key


def _shortfall(problem: DesignProblem, best: Trial, stopped_by: list[str]) -> str:
    goal, figures = problem.goal, best.figures
    unmet: list[Requirement] = [limit for limit in goal.limits if limit.broken(figures)]
    unmet = unmet or list(goal.targets)
    has = " and ".join(
        in_words(requirement.figure, figures[requirement.figure]) for requirement in unmet
    )
    return (
        f"{' with '.join(map(str, unmet))} is out of reach, and the nearest coil has {has}; "
        f"it is stopped by: {'; '.join(stopped_by)}"
    )


def _dispersion_cautions(evaluation: Evaluation, names: Iterable[str]) -> Iterator[str]:
    """A warning for each of the figures `names` that is far from its value at a frequency.

    In the low-frequency limit, metal carries no eddy currents, ferrite has all its permeability,
    and capacitance does nothing.
    """
    for name in names:
        if name == "inductance" and evaluation.has_capacitors:
            continue  # the port's reactance is then no measure of it
        if name in AT_FREQUENCY and (there := _in_use(evaluation)):
            yield from _compared(evaluation, there, name)


def _in_use(evaluation: Evaluation) -> Evaluation | None:
    """At the user's frequency; or with none, at a likely one, if there are bodies to act on it."""
    if evaluation.given.frequency:
        return evaluation
    coils = [evaluation.coil, *filter(None, [evaluation.second])]
    designs = (each.design for coil in coils for each in coil.analysis.assembly.coils)
    if not any(each.plates or each.core or each.shield for each in designs):
        return None
    with quietly():
        henries = evaluation.pair.inductances if evaluation.second else [evaluation.coil.inductance]
        f = float(f"{min(map(_resonance, coils, henries)) / _BELOW_RESONANCE:.1g}")
    return Evaluation(evaluation.coil, replace(evaluation.given, frequency=f), evaluation.second)


def _resonance(coil: Coil, henries: float) -> float:
    """About where `coil` resonates, when another's ferrite has raised it to `henries`."""
    alone = coil.self_resonance or coil.analysis.solver.resonance_estimate
    return alone * math.sqrt(abs(coil.inductance / henries))


def _compared(evaluation: Evaluation, there: Evaluation, name: str) -> Iterator[str]:
    other, where = AT_FREQUENCY[name], engineering(there.given.frequency or 0, "Hz")
    try:
        low, high = evaluation.figure(name), there.figure(other)
    except InputError as error:
        if there is evaluation:
            yield f"{name} is a low-frequency limit, and {error}"
        return
    if abs(high - low) > _DISPERSION * abs(low):
        ask = "ask for" if there is evaluation else "add -f with your frequency, and ask for"
        yield (
            f"{name} is a low-frequency limit, {in_words(name, low)}, and at {where} the coil has "
            f"{in_words(name, high)}; {ask} {other}"
        )
