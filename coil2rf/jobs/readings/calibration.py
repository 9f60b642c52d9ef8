"""The coil that gives the readings, with as few and as likely changes as will do.

A beam search over sets of causes minimises χ² plus −2 ln of each change's prior odds, with a cost
for each key and another for not meeting the readings exactly. Broyden's method then closes the last
miss on solved coils, whose values are rounded as their file will have them.
"""

import difflib
import math
import os
import re
import textwrap
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
import tomli

from ...coil import Coil
from ...description.assembly_file import overridden_file
from ...description.variables import value_at
from ...errors import InputError, quietly
from ...files import rewriting
from ...files.folder import as_path
from ...files.rewriting import Original
from ...files.text import printable
from ...numerics import Real
from ...runtime import steps
from ..design.keys import as_filed
from ..design.subject import read_subject
from ..tolerance.distribution import SIGMAS
from ..tolerance.inputs import input_unit
from .effects import Effects, State
from .ranking import Weighed, tied
from .suspects import CAPACITOR_KEY

EXACT = 1e-3
"""The share within which a reading is met exactly."""
_KEY_COST, _INEXACT_COST = 3.0, 20.0
"""In χ². To meet the readings exactly is worth one input that is somewhat beyond its tolerance,
and no more: readings that disagree a little are not chased with large changes."""
_FAVOUR = 2.0
"""In χ², for a cause that leads its ranking, so that the file as a rule has that one."""
_NEARLY = 0.2
"""The share of each reading's accuracy within which one cause is tried alone, on solved coils."""
_BEAM, _MOST_CAUSES = 5, 5
_MOST_SEARCHES, _MOST_STEPS = 3, 6
_MARK = "# fitted to the readings"
_OLD_MARKS = re.compile(rf"  {_MARK}.*")
_HEADING = "Fitted to these readings"
_OLD_HEADING = re.compile(rf"(?m)\n^# {_HEADING}:.*\n(?:# .*\n)*?(?<=\.\n)")
"""That of an earlier fit, up to the line that ends its sentence."""


@dataclass(frozen=True)
class Calibration:
    """The coil that gives the readings."""

    changes: dict[str, object]
    """The keys that are changed, with their values as its file has them. None removes a key."""
    figures: list[float]
    """What it gives for each reading, in SI units."""
    exact: bool
    """Whether those are all within 0.1 %. Otherwise each is within its reading's accuracy."""
    labels: list[str]
    """Those of the causes that the changes stand for."""
    narrower: dict[str, str]
    """A line for `[tolerance]`, if the readings settle one input better than its tolerance does.
    The file does not have it, as that holds only if the right cause was fitted."""
    coil: Coil = field(repr=False)
    _described: Coil = field(repr=False, compare=False)
    _heading: str = field(repr=False, compare=False)

    def text(self, original: Original | None = None) -> str:
        """Its coil file, laid out as the `original` is, with a comment on each changed line."""
        before, after = (
            rewriting.laid_out(each.tables, original) for each in (self._described, self.coil)
        )
        marked = _marked(before.splitlines(), after.splitlines())
        with suppress(tomli.TOMLDecodeError):
            after = marked if tomli.loads(marked) == tomli.loads(after) else after
        heading = textwrap.wrap(printable(self._heading), 98, break_on_hyphens=False)
        return _OLD_HEADING.sub("", after) + "\n" + "".join(f"# {line}\n" for line in heading)

    def save(self, path: str | os.PathLike[str], *, overwrite: bool = False) -> None:
        """Write its coil file, with the comments, order and units of the one that it came from. No
        file is replaced without `overwrite`."""
        again = Path(self._described.analysis.source).is_file()  # a pipe can be read only once
        original = read_subject(self._described, None).original if again else None
        rewriting.write_text(as_path(path, "path"), self.text(original), original, overwrite)


def _marked(before: list[str], after: list[str]) -> str:
    """The lines `after`, with a comment on each value that is not as it was `before`."""
    lines = list(after)
    for change, a, b, c, d in difflib.SequenceMatcher(None, before, after, False).get_opcodes():
        old = {key.strip(): value for key, _, value in (x.partition("=") for x in before[a:b])}
        for index in range(c, d) if change != "equal" else ():
            key, equals, _ = after[index].partition("=")
            if equals:
                was = old.get(key.strip(), "").partition("#")[0].strip() * ("#" not in key)
                was = f"; was {was}" if was and was[0] not in "{[" else ""
                lines[index] = f"{_OLD_MARKS.sub('', after[index])}  {_MARK}{was}"
    return "".join(f"{line}\n" for line in lines)


class _Solved(NamedTuple):
    state: State
    changes: dict[str, object]
    coil: Coil
    figures: Real
    miss: Real

    @property
    def exact(self) -> bool:
        return bool(abs(self.miss).max() <= EXACT)


def calibrate(
    effects: Effects, rankings: list[list[Weighed]], capacitor_q: float | None
) -> tuple[Calibration, State] | None:
    """The coil, and its causes. None if no plausible change of keys meets every reading within its
    accuracy. The causes that lead the `rankings` are favoured. The file keeps a `capacitor_q`."""
    search, found = _Search(effects, [x[0].place for x in rankings if x]), [_solved(effects, {})]
    alone = [x for x in tied(rankings[0]) if x.place in search.keys] if len(rankings) == 1 else []
    for each in alone[:_BEAM]:
        one = effects.settled({each.place: each.deviation}, effects.measured, search.weights)
        near = abs(effects.measured - effects.together(one)) < _NEARLY * effects.accuracy
        if near.all() and not found[-1].exact:
            found.append(_closed(effects, one))
    wanted, tried = effects.measured, list[set[int]]()
    while len(tried) < _MOST_SEARCHES and not found[-1].exact:
        if {*(state := search.best(wanted))} in tried:
            break
        tried.append({*state})
        found.append(last := _closed(effects, state))
        if np.isfinite(last.miss).all():
            wanted = last.miss + effects.together(last.state)
    best = min(found, key=lambda each: search.cost(each.state, each.miss))
    if not search.acceptable(best.state, best.miss):
        return None
    described = effects.variations.nominal
    heading = f"{_HEADING}: {'; '.join(map(str, effects.readings))}."
    changes, coil = best.changes, best.coil
    if capacitor_q and capacitor_q != described.analysis.assembly.capacitor_q:
        changes = {
            **changes,
            CAPACITOR_KEY: int(capacitor_q) if capacitor_q % 1 == 0 else capacitor_q,
        }
        coil = effects.variations.described(
            overridden_file(coil.tables, {CAPACITOR_KEY: changes[CAPACITOR_KEY]})
        )
    figures, narrower = best.figures.tolist(), _narrower(effects, best.state)
    labels = [effects.suspects[place].named(x) for place, x in best.state.items()]
    fit = Calibration(changes, figures, best.exact, labels, narrower, coil, described, heading)
    return fit, best.state


def _narrower(effects: Effects, state: State) -> dict[str, str]:
    """The fitted input that the readings settle best, and as much of its tolerance as moves one of
    them by its accuracy."""
    places = [place for place in effects.free(state) if effects.suspects[place].tolerance]
    moved = abs(effects.slopes(state, places).T / effects.accuracy).max(axis=1)
    if not (moved > 1).any():
        return {}
    each = effects.suspects[places[moved.argmax()]].input
    size = max(each.tolerance.below, each.tolerance.above) / float(moved.max())
    return {each.key: replace(each.tolerance, below=size, above=size).text(input_unit(each.key))}


class _Search:
    """Over sets of causes, on their curves alone."""

    def __init__(self, effects: Effects, leading: Sequence[int]) -> None:
        self.effects, self.leading = effects, leading
        self.weights = np.diag(SIGMAS / effects.accuracy)
        keys = {place: len(_keys(effects, {place: 1.0})) for place in effects.felt}
        self.keys = {place: count for place, count in keys.items() if count and self._may(place)}

    def _may(self, place: int) -> bool:
        """Readings of loss alone are no ground for retuning the coil, unless they point to that."""
        each, readings = self.effects.suspects[place].input, self.effects.readings
        return bool(each.losses or place in self.leading or not all(x.of_loss for x in readings))

    def _same(self, *places: int) -> bool:
        one, other = (self.effects.suspects[place] for place in places)
        return one.input.key == other.input.key and bool(one.words) == bool(other.words)

    def _unlikeliness(self, state: State) -> float:
        total = 0.0
        for place, deviation in state.items():
            each = self.effects.suspects[place]
            total -= 2 * math.log(max(float(np.interp(deviation, each.grid, each.odds)), 1e-30))
            total += _KEY_COST * self.keys[place] - _FAVOUR * (place in self.leading)
        return total

    def acceptable(self, state: State, miss: Real) -> bool:
        """Whether each reading is met within its accuracy, with no cause at its limit."""
        met = (abs(np.expm1(-miss)) <= self.effects.accuracy).all()
        return bool(met) and not any(self.effects.suspects[k].at_limit(x) for k, x in state.items())

    def cost(self, state: State, miss: Real) -> float:
        """Of a coil that leaves `miss`."""
        if not np.isfinite(miss).all():
            return math.inf
        outside = not self.acceptable(state, miss)
        inexact = _INEXACT_COST * ((abs(miss).max() > EXACT) + 10 * outside)
        return float(self._unlikeliness(state) + ((self.weights @ miss) ** 2).sum() + inexact)

    def _grown(self, state: State, place: int, wanted: Real) -> tuple[float, State]:
        effects = self.effects
        grid, misses = effects.grid(place), wanted - effects.together(state, place)
        squares = np.where(grid != 0, ((misses @ self.weights) ** 2).sum(axis=1), np.inf)
        grown = effects.settled({**state, place: grid[squares.argmin()]}, wanted, self.weights)
        return self.cost(grown, wanted - effects.together(grown)), grown

    def best(self, wanted: Real) -> State:
        """The set that makes the change `wanted` at the least cost."""
        beam: list[tuple[float, State]] = [(self.cost({}, wanted), {})]
        best = beam[0]
        for _ in range(min(len(wanted) + 1, _MOST_CAUSES)):
            sets = {
                frozenset([*state, place]): (state, place)
                for _, state in beam[::-1]
                if self._unlikeliness(state) < best[0]
                and len(self.effects.free(state)) < len(wanted)
                for place in self.keys
                if not any(self._same(place, other) for other in state)
            }
            grown = (self._grown(state, place, wanted) for state, place in sets.values())
            beam = sorted(grown, key=lambda each: each[0])[:_BEAM]
            best = min([best, *beam], key=lambda each: each[0])
        return best[1]


def _keys(effects: Effects, state: State) -> list[str]:
    """Those that the causes write."""
    tables, found = effects.variations.tables, []
    for each in (effects.suspects[place].input for place in state):
        found += [key for key in each.moves if value_at(tables, key) is not None]
        found += [key for key in each.pinned if value_at(tables, key) is None]
        found += [key for key, x in each.settings.items() if x or value_at(tables, key)]
    return list(dict.fromkeys(found))


def _solved(effects: Effects, state: State) -> _Solved:
    """The coil of `state`, with its values as a person would write them."""
    variations, changes = effects.variations, dict[str, object]()
    built, reached = effects.built(state)
    state, tables = {k: float(reached[k]) for k in state if reached[k]}, built.tables
    for key in _keys(effects, state):
        new, old = value_at(tables, key), value_at(variations.tables, key)
        changes[key] = as_filed(key, new, old) if isinstance(new, float) else new
    coil = built
    if changes:
        try:
            coil = variations.described(overridden_file(variations.tables, changes))
        except InputError:  # rounding has made two surfaces overlap
            changes = {key: value_at(tables, key) for key in changes}
    with quietly():
        figures = variations.figures(0 * reached, coil)
    return _Solved(state, changes, coil, figures, effects.measured - effects.change(figures))


def _closed(effects: Effects, state: State) -> _Solved:
    """The same causes, at the values with which a solved coil comes nearest to the readings."""
    weights, best = 1 / effects.accuracy, _solved(effects, state)
    last, free = best, effects.free(best.state)
    slopes = effects.slopes(best.state, free)
    for _ in steps(range(_MOST_STEPS if free else 0), "fit"):
        if not np.isfinite(last.miss).all() or not {*free} <= {*last.state}:
            break
        step = np.linalg.lstsq(weights[:, None] * slopes, weights * last.miss, rcond=None)[0]
        moved = effects.stepped(last.state, free, step)
        if abs(slopes @ [moved[k] - last.state[k] for k in free]).max() < EXACT / 4:
            break
        new = _solved(effects, moved)
        step = np.array([new.state.get(k, 0.0) - last.state[k] for k in free])
        scaled = step * ((weights[:, None] * slopes) ** 2).sum(axis=0)
        if not scaled @ step:
            break
        slopes = slopes + np.outer(last.miss - new.miss - slopes @ step, scaled) / (scaled @ step)
        last = new
        if np.linalg.norm(weights * new.miss) < np.linalg.norm(weights * best.miss):
            best = new
    return best
