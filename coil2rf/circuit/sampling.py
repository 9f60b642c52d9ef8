"""Where to sample an impedance: sweeps that can be interpolated, and resonances."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..numerics import Complex, Real
from . import networks
from .networks import reflection

Impedance = Callable[[Real], Complex]
"""Ohms, as a function of hertz."""

MAX_CHOSEN_POINTS = 10_001
"""As many as an analyser's longest sweep, which every simulator reads without delay."""
INTERPOLATION_TOLERANCE = 0.02
"""How far a chord between two points may put the resistance out: what exports promise of noise."""

_AIM, _ACCEPTED = 0.55, 0.72
"""Shares of that tolerance: what points are spaced for, and what is let pass. Three samples of a
chord can miss its worst error by a quarter, and even spacing leaves a scatter of as much again."""
_PASSES = 4
"""Of spacing the points, and then of mending. Each can split an interval `_MOST_SPLIT` ways."""
_MOST_SPLIT = 30
_SPARE = 0.03
"""The share of the points that is kept back for mending."""
_LOG_STEP = 0.25
"""The most that ln Z may move between points, so that a plot of it looks smooth."""
_PER_NEPER, _PER_BAND = 20, 200
"""The fewest points on a logarithmic axis and on a linear one, for the same reason."""
_CLOSEST = 1e-9
"""Of a crowded grid's points to its centre, as a share of its reach: within any coil's 1/Q."""
_BISECTIONS = 42
"""They narrow an interval of a few per cent to the rounding of a frequency."""
_HALVINGS = 7
"""Of a rough interval: from fifty points a decade, enough to resolve a Q of some hundreds."""
_RESONANCE_STEP = 0.15
"""The step of ln Z, small beside the π of a resonance, at which one is looked for more closely."""


def spaced(start: float, stop: float, per_decade: float) -> Real:
    """A logarithmic grid with both ends on it."""
    return np.geomspace(start, stop, 2 + int(per_decade * math.log10(stop / start)))


def chord_errors(f: Real, z: Complex, impedance: Impedance, z0: float, max_q: float) -> Real:
    """How far linear interpolation of S puts the resistance out, inside each interval.

    A resistance below |Z|/`max_q` is judged as if it were that large.
    """
    t = np.array([0.25, 0.5, 0.75] if len(f) <= MAX_CHOSEN_POINTS else [0.5])[:, None]
    true, s = impedance((f[:-1] + t * np.diff(f)).ravel()).reshape(len(t), -1), reflection(z, z0)
    error = networks.impedance(s[:-1] + t * np.diff(s), z0) - true
    # A little of the reactance's error counts too: it betrays a narrow resonance close by. It
    # is capped at three quarters of the tolerance, so that it alone never fails a sweep.
    seen = np.maximum(np.abs(error.real), np.minimum(0.05 * np.abs(error.imag), 0.015 * true.real))
    return np.asarray((seen / np.maximum(true.real, np.abs(true) / max_q)).max(axis=0))


def around(centre: float, limits: tuple[float, float], count: int) -> Real:
    """A grid that crowds towards `centre`, with `count` points on each side that has room."""
    outward = np.append(0, np.geomspace(_CLOSEST, 1, count))
    sides = [centre * (limit / centre) ** outward for limit in limits]
    return np.unique(np.clip(sides, *limits))


def adaptive(
    impedance: Impedance, start: float, stop: float, z0: float, max_q: float, tuned: float = 0.0
) -> Real:
    """At most `MAX_CHOSEN_POINTS` frequencies, placed so that a chord's error is even.

    `tuned` is a frequency at which to expect a narrow resonance.
    """
    f = np.union1d(spaced(start, stop, 50), np.linspace(start, stop, 301)[1:-1])
    if tuned:
        f = np.union1d(f, around(tuned, (start, stop), 100))
    for _ in range(_PASSES):
        f = _respaced(impedance, f, z0, max_q)
    for _ in range(_PASSES):
        errors = chord_errors(f, impedance(f), impedance, z0, max_q)
        worst = np.argsort(-errors)[: MAX_CHOSEN_POINTS - len(f)]
        worst = worst[errors[worst] > _ACCEPTED * INTERPOLATION_TOLERANCE]
        if not len(worst):
            break
        f = np.union1d(f, (f[worst] + f[worst + 1]) / 2)
    return f


def _respaced(impedance: Impedance, f: Real, z0: float, max_q: float) -> Real:
    """New points over the band of `f`, shared out by how many each of its intervals needs."""
    z = impedance(f)
    need = np.sqrt(chord_errors(f, z, impedance, z0, max_q) / (_AIM * INTERPOLATION_TOLERANCE))
    # S is all but straight through a sharp antiresonance, though Z is not.
    need = np.maximum(need, np.abs(np.log(z[1:] / z[:-1])) / _LOG_STEP)
    least = np.maximum(np.diff(np.log(f)) * _PER_NEPER, np.diff(f) / (f[-1] - f[0]) * _PER_BAND)
    count = np.append(0, np.cumsum(np.clip(need, least, _MOST_SPLIT)))
    points = min(math.ceil(count[-1]), int(MAX_CHOSEN_POINTS * (1 - _SPARE)))
    return np.unique(np.interp(np.linspace(0, count[-1], points + 1), count, f))


@dataclass(frozen=True)
class Resonance:
    """A frequency, in hertz, at which the reactance changes sign."""

    frequency: float
    kind: str
    """"parallel" (an antiresonance, of high impedance) or "series"."""


def crossings(function: Callable[[Real], Real], low: Real, high: Real) -> Real:
    """Where `function` changes sign between each `low` and `high`, all bisected at once."""
    rising = function(low) < 0
    for _ in range(_BISECTIONS if len(low) else 0):
        middle = (low + high) / 2
        below = (function(middle) < 0) == rising
        low, high = np.where(below, middle, low), np.where(below, high, middle)
    return np.asarray((low + high) / 2)


def refined(impedance: Impedance, f: Real, step: float) -> tuple[Real, Complex]:
    """Grid `f` with points added where ln Z moves by more than `step`, and Z on it."""
    z = impedance(f)
    for _ in range(_HALVINGS):
        rough = np.abs(np.log(z[1:] / z[:-1])) > step
        # Away from resonance, reactance only rises; a fall hides a close pair of resonances.
        rough |= np.diff(z.imag) < -z.real[1:] - z.real[:-1]
        after = np.flatnonzero(rough) + 1
        if len(middles := np.sqrt(f[after - 1] * f[after])):
            f, z = np.insert(f, after, middles), np.insert(z, after, impedance(middles))
    return f, z


def resonances(impedance: Impedance, f: Real) -> list[Resonance]:
    """The sign changes of reactance over grid `f`, which is refined wherever Z moves quickly."""
    f, z = refined(impedance, f, _RESONANCE_STEP)
    changes = np.flatnonzero(np.diff(z.imag > 0))
    if not len(changes):
        return []
    found = crossings(lambda at: impedance(at).imag, f[changes], f[changes + 1])
    return [
        Resonance(float(at), "parallel" if z[i].imag > 0 else "series")
        for at, i in zip(found, changes, strict=True)
    ]
