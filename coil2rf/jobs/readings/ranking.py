"""Which cause is the main one: Bayesian model comparison.

The measured change y is that of one cause, g(t), on a normal background with the covariance Σ of
the readings' accuracy, the model's own error and every other input's tolerance. Its evidence is

    P(y) = Σₜ p(t) N(y − g(t); Σ),

over the values t at which it removes at least half as much of χ² as any cause can. A cause explains
the readings if the χ² that it leaves passes Pearson's test. If none does, causes are added one at a
time, by forward selection, and each is then weighed anew with the others in place. So they are if
one cause leaves a notable part of a reading to the tolerances, so that this part is named too.
"""

import math
from itertools import dropwhile
from typing import NamedTuple

import numpy as np
from scipy.special import chdtri, logsumexp

from ...numerics import Real
from ...runtime import steps
from .effects import Effects, State

_SCALES = {1.0: 0.7, 1 / 3: 0.2, 1 / 9: 0.1}
"""Shares of the background's size, and their probabilities. Tolerances and accuracies are limits,
and a careful builder does better, so a cause that meets every reading exactly earns some credit."""
_ORDINARY, _ADEQUATE = 0.05, 0.01
"""The significance at which a further cause is sought, and that at which an explanation fails."""
_STRONG = math.log(20)
"""The logarithm of the odds at which one cause is told from another."""
_REMOTE = math.log(1000)
"""That at which it is not worth a solve, or a mention."""
_SAME_FIT = 1.0
"""A difference in χ² that the readings do not show."""
_WORTH_ADDING = 4.0
"""The fall in χ², two standard deviations, for which a further cause is taken."""
_NOTABLE = 2.0
"""Times a reading's accuracy: a part of it that is given a cause, even if tolerances cover it."""
_MOST_CAUSES, _MOST_SOLVES = 3, 12


class Weighed(NamedTuple):
    """One cause against the readings."""

    place: int
    evidence: float
    """Its logarithm, with the prior probability."""
    deviation: float
    """The one that meets the readings best."""
    misfit: float
    """The χ² that is left there."""
    short: bool
    """Whether it would have to go further than is plausible."""


def whitening(covariance: Real) -> Real:
    """The matrix that makes errors of that covariance independent, with unit variance."""
    return np.linalg.inv(np.linalg.cholesky(covariance))


def _squares(misses: Real, covariance: Real) -> Real:
    return np.asarray(((misses @ whitening(covariance).T) ** 2).sum(axis=-1))


def within_tolerances(effects: Effects) -> bool:
    """Whether the tolerances and the model's error are enough to explain the readings: each lies
    in its range, which may be lopsided, and several are also likely together."""
    limit, means = chdtri(len(effects.measured), _ORDINARY), effects.means
    about_mean = effects.background() - means.T @ means
    together = _squares(effects.measured - means.sum(axis=0), about_mean) <= limit
    return bool(together or len(effects.measured) == 1) and effects.in_range


def _slack(effects: Effects, given: State) -> Real:
    """The covariance by which the `given` causes, being of unknown size, can take up a miss."""
    free = effects.free(given)
    reach = effects.slopes(given, free) * [max(abs(given[k]), 0.1) for k in free]
    return np.asarray(reach @ reach.T)


def _weighed(effects: Effects, wanted: Real, given: State) -> list[Weighed]:
    """Each cause in addition to those `given`, the most probable first."""
    slack, count, found = _slack(effects, given), len(wanted), []
    whole = effects.background([*given]) + slack
    misses = {k: wanted - effects.together(given, k) for k in effects.felt if k not in given}
    left = {k: _squares(each, whole) for k, each in misses.items()}
    before = float(_squares(wanted - effects.together(given), whole))
    enough = (before + min((x.min() for x in left.values()), default=0)) / 2
    for place, each in misses.items():
        others, grid = effects.background([*given, place]), effects.grid(place)
        covariance = others + slack
        prior = effects.suspects[place].prior[effects.table(place)[0]]
        if not (main := (left[place] < enough) & (prior > 0)).any():
            continue
        squares = _squares(each, covariance)
        terms = [
            np.log(prior[main] * chance / scale ** (count - len(given)))
            - squares[main] / scale**2 / 2
            for scale, chance in _SCALES.items()
        ]
        evidence = float(logsumexp(terms) - np.linalg.slogdet(covariance)[1] / 2)
        best = int(np.argmin(np.where(main, squares, np.inf)))
        # The value that it needs is found with the other inputs as described.
        weights = whitening(np.diag(np.diag(others)))
        state = effects.settled({**given, place: grid[best]}, wanted, weights)
        short = state[place] in (grid[0], grid[-1]) and not effects.suspects[place].words
        found.append(Weighed(place, evidence, float(state[place]), float(squares[best]), short))
    return sorted(found, key=lambda each: -each.evidence)


def _ranked(effects: Effects, wanted: Real, given: State) -> list[Weighed]:
    """The same, once each likely cause has been solved at the value that it needs."""
    for _ in steps(range(_MOST_SOLVES), "causes"):
        found = _weighed(effects, wanted, given)
        likely = [
            x for i, x in enumerate(found) if i < 2 or found[0].evidence - x.evidence < _REMOTE
        ]
        rough = [
            x
            for i, x in enumerate(likely)
            if not effects.holds_at(x.place, x.deviation)
            if not (i > 1 and effects.suspects[x.place].tolerance and abs(x.deviation) < 2)
        ]
        if not rough:
            return likely
        effects.solve(rough[0].place, rough[0].deviation)
    return likely


def tied(ranked: list[Weighed]) -> list[Weighed]:
    """The first cause, and those that the readings do not tell from it: any with odds of over 1 to
    20, and any that is less likely beforehand but meets them as well."""

    def ties(each: Weighed) -> bool:
        behind = ranked[0].evidence - each.evidence
        as_well = each.misfit < ranked[0].misfit + _SAME_FIT and not each.short
        return behind < (_REMOTE if as_well else _STRONG)

    return [*filter(ties, ranked)]


def explanation(effects: Effects) -> tuple[list[list[Weighed]], bool]:
    """A ranking for each cause that is needed, and whether those explain the readings."""
    wanted, first = effects.measured, _ranked(effects, effects.measured, {})
    ordinary, limit = chdtri(len(wanted), [_ORDINARY, _ADEQUATE])
    able = [*dropwhile(lambda each: each.short, first)]  # one at its limit explains nothing
    if (able and able[0].misfit <= ordinary) or within_tolerances(effects):
        return _with_the_rest(effects, able), True
    state, latest = dict[int, float](), first
    while latest and len(state) < min(_MOST_CAUSES, len(wanted)):
        state[latest[0].place] = latest[0].deviation
        if len(state) > 1:
            rankings, state, misfit = _reweighed(effects, state)
            if misfit <= limit and all(each and not each[0].short for each in rankings):
                return rankings, True
        loose = effects.background([*state]) + _slack(effects, state)
        before = _squares(wanted - effects.together(state), loose)
        latest = [x for x in _ranked(effects, wanted, state) if x.misfit < before - _WORTH_ADDING]
    return ([able], True) if able and able[0].misfit <= limit else ([first], False)


def _with_the_rest(effects: Effects, first: list[Weighed]) -> list[list[Weighed]]:
    """A ranking that is adequate, and one more for each notable part that its cause leaves."""

    def left(state: State) -> float:
        return float(abs((effects.measured - effects.together(state)) / effects.accuracy).max())

    rankings, state = [first], {each.place: each.deviation for each in first[:1]}
    while 0 < len(state) < min(_MOST_CAUSES, len(effects.measured)) and left(state) > _NOTABLE:
        if not (more := [x for x in _ranked(effects, effects.measured, state) if not x.short]):
            break
        found, grown, _ = _reweighed(effects, {**state, more[0].place: more[0].deviation})
        if left(grown) > left(state) - 1 or not all(x and not x[0].short for x in found):
            break
        rankings, state = found, grown
    return rankings


def _reweighed(
    effects: Effects, state: dict[int, float]
) -> tuple[list[list[Weighed]], dict[int, float], float]:
    """Each of several causes weighed with the others in place, by backfitting; the best of each;
    and the χ² that their coil leaves."""
    wanted, rankings = effects.measured, list[list[Weighed]]()
    for _ in range(2):
        state = effects.settled(state, wanted, whitening(effects.background([*state])))
        coil, reached = effects.built(state)
        solved = effects.change(effects.variations.figures(reached, coil))
        wanted = effects.measured - np.nan_to_num(solved - effects.together(state))
        rankings = []
        for place in [*state]:
            others = {k: x for k, x in state.items() if k != place}
            rankings.append(found := _ranked(effects, wanted, others))
            state = {**others, found[0].place: found[0].deviation} if found else state
            state = effects.settled(state, wanted, whitening(effects.background([*state])))
    misfit = _squares(wanted - effects.together(state), effects.background([*state]))
    return rankings, state, float(misfit)
