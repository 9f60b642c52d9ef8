"""Adaptive frequency sampling of an impedance: for a fit, for a file, and to find resonances."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..numerics import Complex, Real
from .networks import diagonal, inverse, matrices, transfer_scale

Impedance = Callable[[Real], Complex]
"""Ohms as a function of hertz: (frequency, port, port), or a flat array for one port."""

MAX_CHOSEN_POINTS = 10_001
"""As many as an analyser's longest sweep, which every simulator reads without delay."""
_MAX_ENTRIES = 512_000
"""Points times the square of the ports. It holds a Touchstone file to about 20 MB."""
INTERPOLATION_TOLERANCE = 0.02
"""How far a chord between two points may put the resistance out: what exports promise of noise."""

_AIM, _ACCEPTED = 0.55, 0.72
"""Shares of that tolerance: what points are spaced for, and what is let pass. The samples of a
chord can miss its worst error by a quarter, and even spacing leaves a scatter of as much again."""
_MENDING_PASSES = 6
"""Each halves the intervals that fail, and so quarters their error."""
_SPARE = 0.03
"""The share of the points that is kept back for mending."""
_LOG_STEP = 0.25
"""The most that the logarithm of any impedance or admittance may move between two points."""
_BEND = 0.02
"""How far such a logarithm may stray from its chord. More betrays a narrow resonance close by."""
_RESOLVING_PASSES = 16
"""Halvings that take a grid's step of a per cent down to a resonance whose Q is ten million."""
_PER_NEPER, _PER_BAND = 20, 200
"""The fewest points on a logarithmic axis and on a linear one, so that a plot looks smooth."""
_CLOSEST = 1e-9
"""Of a crowded grid's points to its centre, as a share of its reach: within any coil's 1/Q."""
_BISECTIONS = 42
"""They narrow an interval of a few per cent to the rounding of a frequency."""
_STRAIGHT = 1e-5
"""A change in slope from point to point at which bisection can stop. Linear interpolation then
gives a resonance to the square of this, as a share of its bandwidth."""
_FEW_RESONANCES = 3
"""With so few to find, a solve costs more for its call than for its frequencies."""
_HALVINGS = 7
"""Of a rough interval: from fifty points a decade, enough to resolve a Q of some hundreds."""
_RESONANCE_STEP = 0.15
"""The step of ln Z, small beside the π of a resonance, at which one is looked for more closely."""


def spaced(start: float, stop: float, per_decade: float) -> Real:
    """A logarithmic grid with both ends on it."""
    return np.geomspace(start, stop, 2 + int(per_decade * math.log10(stop / start)))


def around(centre: float, limits: tuple[float, float], count: int) -> Real:
    """A grid that crowds towards `centre`, with `count` points on each side that has room."""
    outward = np.append(0, np.geomspace(_CLOSEST, 1, count))
    sides = [centre * (limit / centre) ** outward for limit in limits]
    return np.unique(np.clip(sides, *limits))


def starting_grid(band: tuple[float, float], even: float = 150, *expected: float) -> Real:
    """A logarithmic grid over `band`, with `even` points more that are evenly spaced. It crowds
    round each frequency at which a narrow resonance is `expected`."""
    grids = [spaced(*band, 20), np.linspace(*band, int(even))[1:-1]]
    return np.unique(np.concatenate([*grids, *(around(f, band, 100) for f in expected)]))


def remembered(impedance: Impedance) -> Impedance:
    """`impedance`, never solved twice at one frequency. Grids that are halved share most points."""
    known: list[Complex] = []

    def recalled(f: Real) -> Complex:
        if not known:
            known.extend([first := np.unique(f), impedance(first)])
        elif len(new := np.setdiff1d(f, known[0])):
            where = np.searchsorted(known[0], new)
            known[:] = (
                np.insert(known[0], where, new),
                np.insert(known[1], where, impedance(new), 0),
            )
        return np.asarray(known[1][np.searchsorted(known[0], f)])

    return recalled


def most_points(ports: int) -> int:
    """The most frequencies that are chosen for a file with this many ports."""
    return min(MAX_CHOSEN_POINTS, _MAX_ENTRIES // ports**2)


def resolved(impedance: Impedance, f: Real) -> tuple[Real, Complex]:
    """Grid `f`, bisected until it follows every resonance, with the other ports open or shorted;
    and Z on it, as matrices. Every second point lies in the middle of its neighbours."""
    f = np.insert(f, np.arange(1, len(f)), f[:-1] + 0.5 * np.diff(f))
    z = matrices(impedance(f))
    values = _watched(z)
    for _ in range(_RESOLVING_PASSES):
        steps = np.log(values[1:] / values[:-1])
        moved, bent = np.abs(steps[::2] + steps[1::2]), np.abs(steps[::2] - steps[1::2]) / 2
        need = np.maximum(moved / (2 * _LOG_STEP), bent / _BEND).max(axis=1)
        worst = np.argsort(-need)[: max(most_points(z.shape[1]) // 2 - len(need), 0)]
        if not len(worst := np.sort(worst[need[worst] > 1])):
            break
        after = np.ravel([2 * worst + 1, 2 * worst + 2], "F").astype(int)
        middles = f[after - 1] + 0.5 * (f[after] - f[after - 1])
        new = matrices(impedance(middles))
        f, z = np.insert(f, after, middles), np.insert(z, after, new, axis=0)
        values = np.insert(values, after, _watched(new), axis=0)
    return f, z


def _watched(z: Complex) -> Complex:
    """Each port's open-circuit impedance, short-circuit admittance and conductance. A conductance
    counts only while it stands above the rounding of its admittance."""
    y = diagonal(inverse(z))
    return np.hstack([diagonal(z), y, np.maximum(y.real, 1e-14 * np.abs(y))])


def chord_errors(f: Real, impedance: Impedance, z0: float, max_q: float) -> Real:
    """How far linear interpolation of S puts a resistance or a transfer impedance out, inside each
    interval of `f`. A resistance below |Z|/`max_q` is judged as if it were that large."""
    z = matrices(impedance(f))
    unit = np.eye(z.shape[1])
    # Three samples to a chord where they are cheap, and otherwise its middle.
    t = np.array([0.25, 0.5, 0.75] if len(unit) == 1 and len(f) <= MAX_CHOSEN_POINTS else [0.5])
    inside = (f[:-1, None] + t * np.diff(f)[:, None]).ravel()
    true, ends = matrices(impedance(inside)), inverse(z + z0 * unit)  # (1 − S) / 2z₀
    chords = ends[:-1, None] + t[:, None, None] * np.diff(ends, axis=0)[:, None]
    error = inverse(chords.reshape(true.shape)) - z0 * unit - true
    transfer = (np.abs(error) / transfer_scale(inside, true) * (1 - unit)).max(axis=(1, 2))
    error, true = diagonal(error), diagonal(true)
    # A little of the reactance's error counts too: it betrays a narrow resonance close by. It
    # is capped at three quarters of the tolerance, so that it alone never fails a sweep.
    seen = np.maximum(np.abs(error.real), np.minimum(0.05 * np.abs(error.imag), 0.015 * true.real))
    resistance = (seen / np.maximum(true.real, np.abs(true) / max_q)).max(axis=1)
    return np.asarray(np.maximum(resistance, transfer).reshape(-1, len(t)).max(axis=1))


def adaptive(impedance: Impedance, grid: Real, z0: float, max_q: float) -> Real:
    """Frequencies over the band of a starting `grid`, placed so that a chord's error is even and
    within `INTERPOLATION_TOLERANCE`, or as nearly as `most_points` allows."""
    impedance = remembered(impedance)
    f, z = (each[::2] for each in resolved(impedance, grid))
    most, own = most_points(z.shape[1]), diagonal(z)
    # A chord's error grows as the square of its length.
    need = np.sqrt(chord_errors(f, impedance, z0, max_q) / (_AIM * INTERPOLATION_TOLERANCE))
    # S is all but straight through a sharp antiresonance, though Z is not.
    need = np.maximum(need, np.abs(np.log(own[1:] / own[:-1])).max(axis=1) / _LOG_STEP)
    least = np.maximum(np.diff(np.log(f)) * _PER_NEPER, np.diff(f) / (f[-1] - f[0]) * _PER_BAND)
    count = np.append(0, np.cumsum(np.maximum(need, least)))
    points = min(math.ceil(count[-1]), int(most * (1 - _SPARE)))
    f = np.unique(np.interp(np.linspace(0, count[-1], points + 1), count, f))
    for _ in range(_MENDING_PASSES):
        errors = chord_errors(f, impedance, z0, max_q)
        worst = np.argsort(-errors)[: most - len(f)]
        worst = worst[errors[worst] > _ACCEPTED * INTERPOLATION_TOLERANCE]
        if not len(worst):
            break
        f = np.union1d(f, f[worst] + 0.5 * np.diff(f)[worst])
    return f


@dataclass(frozen=True)
class Resonance:
    """A frequency, in hertz, at which the reactance changes sign."""

    frequency: float
    kind: str
    """"parallel" (an antiresonance, of high impedance) or "series"."""


def crossings(function: Callable[[Real], Real], low: Real, high: Real, bits: int = 1) -> Real:
    """Where `function` changes sign between each `low` and `high`, all bisected at once. Each call
    of it does the work of `bits` bisections, on 2^bits - 1 points of every interval. Once those
    lie on straight lines, linear interpolation does the rest."""
    rising, rows = function(low) < 0, np.arange(len(low))
    for _ in range(_BISECTIONS // bits if len(low) else 0):
        points = np.linspace(low, high, 2**bits + 1, axis=1)
        values = function(points[:, 1:-1].ravel()).reshape(len(low), -1)
        before = np.cumprod((values < 0) == rising[:, None], axis=1).sum(axis=1)
        low, high = points[rows, before], points[rows, before + 1]
        rises = np.diff(values)
        if bits > 1 and (np.abs(np.diff(rises)) < _STRAIGHT * np.abs(rises[:, 1:])).all():
            near = np.clip(before - 1, 0, rises.shape[1] - 1)
            steps = values[rows, near] / rises[rows, near]
            return np.asarray((points[rows, near + 1] - steps * (high - low)).clip(low, high))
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


def resonances(impedance: Impedance, f: Real, most: int | None = None) -> list[Resonance]:
    """The sign changes of reactance over grid `f`, which is refined wherever Z moves quickly; or
    only the lowest `most` of them."""
    f, z = refined(impedance, f, _RESONANCE_STEP)
    changes = np.flatnonzero(np.diff(z.imag > 0))[:most]
    if not len(changes):
        return []
    bits = 3 if len(changes) <= _FEW_RESONANCES else 1
    found = crossings(lambda at: impedance(at).imag, f[changes], f[changes + 1], bits)
    return [
        Resonance(float(at), "parallel" if z[i].imag > 0 else "series")
        for at, i in zip(found, changes, strict=True)
    ]
