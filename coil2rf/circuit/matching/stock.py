"""Parts that can be bought: the E series of IEC 60063, singly and in pairs."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from ...numerics import TAU, Array, Real
from .ladder import Step

_E24 = [10, 11, 12, 13, 15, 16, 18, 20, 22, 24, 27, 30]
_E24 += [33, 36, 39, 43, 47, 51, 56, 62, 68, 75, 82, 91]
_E192 = [round(100 * 10 ** (i / 192)) + (i == 185) for i in range(192)]  # the standard has 920
SERIES = {
    **{f"e{count}": [10 * value for value in _E24[:: 24 // count]] for count in (3, 6, 12, 24)},
    **{f"e{count}": _E192[:: 192 // count] for count in (48, 96, 192)},
}
USUAL = {"C": (1e-13, 1e-4), "L": (1e-9, 1.0), "R": (1e-2, 1e8)}
"""The range in which each kind of part is sold."""
_CANDIDATES = 500
"""Pairs tried for each step. Two steps make a quarter of a million networks, tried in 10 ms."""
_SINGLES = 12
"""Single parts tried for each step: at least ±3 % even in E192."""
_WIDEST_STEP = 2.3
"""Just over the ratio of neighbours in E3, the coarsest series, so that a part always lies near."""
_OVERSHOOT = 1.2
"""How far past the aim a pair's larger part may lie, so that it can cancel another step's error."""
_PAD = 5e-13
"""Farads between a small part's solder pads."""
_LEAD = 2e-9
"""Henries in a small part and the tracks to it: about 2 mm of each."""
_SWAMPED = 0.5
"""The share of a part's reactance, or of its susceptance, from which its strays set its value."""
SERIES_RATIO = 10
"""Of two capacitors in series, the most that the larger may be of the smaller. Beyond that it is a
bulky part that carries the whole current only to trim, which a small one in parallel does too."""


def between(series: str, low: float, high: float) -> Real:
    """The values of an E `series` from `low` to `high`, rising."""
    decades = range(math.floor(math.log10(low)) - 2, math.ceil(math.log10(high)) - 1)
    values = np.array([float(f"{value}e{power}") for power in decades for value in SERIES[series]])
    return np.asarray(values[(values >= low) & (values <= high)])


def singles(step: Step, series: str) -> list[Step]:
    """The parts near `step`'s value, nearest first."""
    values = between(series, step.value / _WIDEST_STEP, step.value * _WIDEST_STEP)
    nearest = np.argsort(np.abs(np.log(values / step.value)))[:_SINGLES]
    return [replace(step, values=(value,)) for value in values[nearest].tolist()]


def pairs(step: Step, series: str) -> list[Step]:
    """The pairs near `step`'s value, nearest first. Inductors only ever go end to end."""
    aim, (least, most) = step.value, USUAL[step.kind]
    found: dict[float, tuple[tuple[float, float], bool]] = {}
    for adding in (True,) if step.kind == "L" else (True, False):
        # In these terms the two parts add up, and the first is the larger.
        power, parallel = (1 if adding else -1), adding == (step.kind == "C")
        main = between(series, *sorted([aim / _WIDEST_STEP**power, aim * _OVERSHOOT**power]))
        trim = between(series, *sorted([aim, aim / (1e3 if adding else 1e2) ** power]))
        a, b = (x.ravel() for x in np.meshgrid(main, trim[(trim >= least) & (trim <= most)]))
        kept = (a**power >= b**power) & (
            parallel or step.kind != "C" or b < 1.001 * SERIES_RATIO * a
        )
        a, b = a[kept], b[kept]
        errors = np.log((a**power + b**power) ** power / aim).round(9)
        for i in np.argsort(np.abs(errors), kind="stable")[: 2 * _CANDIDATES]:
            found.setdefault(errors[i], ((float(a[i]), float(b[i])), parallel))
    nearest = (found[error] for error in sorted(found, key=abs)[:_CANDIDATES])
    return [replace(step, values=values, parallel=parallel) for values, parallel in nearest]


def swamped_by(step: Step, f: float) -> str:
    """The stray that keeps `step`, an inductor or a capacitor, from having its value at `f`."""
    ohms = abs(float(step.reactance(step.value, f)))
    if TAU * f * _PAD * ohms > _SWAMPED:
        return "stray capacitance"
    return "lead inductance" if TAU * f * _LEAD > _SWAMPED * ohms else ""


def _cost(step: Step) -> float:
    """The number of parts; more for a pair whose reciprocals add, which is harder to trim, and
    for a capacitor as small as its own solder pads."""
    tiny = step.kind == "C" and min(step.values) < _PAD
    return len(step.values) + 0.3 * (step.value < max(step.values)) + 1.5 * tiny


def choose_parts(
    steps: Sequence[Step], series: str, mismatch: Callable[[Sequence[Array]], Real], enough: float
) -> tuple[Step, ...]:
    """Stock parts for `steps`: the fewest whose `mismatch` is within `enough`, or else the best.

    All steps are searched together, since one part's error can cancel another's. `mismatch` takes
    an array of values for each step.
    """
    options = [singles(step, series) + pairs(step, series) for step in steps]
    bad = mismatch(np.ix_(*([option.value for option in each] for each in options)))
    cost = sum(
        np.meshgrid(*([_cost(option) for option in each] for each in options), indexing="ij")
    )
    # Among those that will do, mismatch only breaks ties; any of them beats one that will not.
    score = np.where(bad <= enough, cost + 0.1 * bad / enough, 10 + bad / enough)
    best = np.unravel_index(score.argmin(), score.shape)
    return tuple(each[index] for each, index in zip(options, best, strict=True))
