"""Where to sample a two-port: for a fit, and for a file that is to be interpolated."""

from collections.abc import Callable

import numpy as np

from ..numerics import Complex, Real
from .fitting.pair_model import transfer_scale
from .reciprocal import inverse, scattering
from .sampling import INTERPOLATION_TOLERANCE, MAX_CHOSEN_POINTS

Impedances = Callable[[Real], Complex]
"""Ohms, (frequency, port, port), as a function of hertz."""
Roughness = Callable[[Real, Complex], Real]
"""From a grid with each interval's middle in it, and Z there, to how much each interval needs
halving: it does above 1."""

_HALVINGS = 16
"""They take a grid's step of a per cent down to a resonance whose Q is ten million."""
_LOG_STEP = 0.3
"""The most that the logarithm of any impedance or admittance moves between two samples."""
_BEND = 0.02
"""How far a logarithm may stray from its chord. More betrays a narrow resonance close by."""
_MOST_SAMPLES = 40_000


def _halved(
    impedance: Impedances, f: Real, rough: Roughness, most: int
) -> tuple[Real, Complex, float]:
    """Grid `f` with intervals halved while they are rough, Z on it, and the roughness left."""
    f = np.insert(f, np.arange(1, len(f)), (f[1:] + f[:-1]) / 2)
    z = impedance(f)
    for _ in range(_HALVINGS):
        need = rough(f, z)
        worst = np.argsort(-need)[: max(most - len(need) - 1, 0)]
        if not len(worst := np.sort(worst[need[worst] > 1])):
            break
        after = np.ravel([2 * worst + 1, 2 * worst + 2], "F").astype(int)
        middles = (f[after - 1] + f[after]) / 2
        f, z = np.insert(f, after, middles), np.insert(z, after, impedance(middles), axis=0)
    return f, z, float(rough(f, z).max())


def remembered(impedance: Impedances) -> Impedances:
    """`impedance`, never solved twice at one frequency. Grids that are halved share most points."""
    known: dict[float, Complex] = {}

    def recalled(f: Real) -> Complex:
        if new := [each for each in f.tolist() if each not in known]:
            known.update(zip(new, impedance(np.array(new)), strict=True))
        return np.array([known[each] for each in f.tolist()])

    return recalled


def _own(matrices: Complex) -> Complex:
    return np.asarray(np.einsum("fii->fi", matrices))


def for_fit(impedance: Impedances, f: Real) -> tuple[Real, Complex]:
    """Samples that follow every resonance, with the other port open or shorted, and Z on them."""

    def rough(_: Real, z: Complex) -> Real:
        y = _own(inverse(z))
        values = np.hstack([_own(z), y, np.maximum(y.real, 1e-200)])
        steps = np.log(values[1:] / values[:-1])
        moved, bent = np.abs(steps[::2] + steps[1::2]), np.abs(steps[::2] - steps[1::2]) / 2
        return np.asarray(np.maximum(moved / (2 * _LOG_STEP), bent / _BEND).max(axis=1))

    return _halved(impedance, f, rough, _MOST_SAMPLES // 2)[:2]


def for_file(
    impedance: Impedances, f: Real, z0: float, max_q: float, most: int = MAX_CHOSEN_POINTS
) -> tuple[Real, float]:
    """At most `most` points, or those of `f`, and how far linear interpolation of S between them
    puts the resistances or Z21 out. A resistance below |Z| / `max_q` is judged as that large."""
    aim = 0.75 * INTERPOLATION_TOLERANCE  # an interval's worst is not quite at its middle

    def rough(f: Real, z: Complex) -> Real:
        s, true = scattering(z[::2], z0), z[1::2]
        wrong = z0 * (2 * inverse(np.eye(2) - (s[1:] + s[:-1]) / 2) - np.eye(2)) - true
        resistance = np.maximum(_own(true).real, np.abs(_own(true)) / max_q)
        own = (np.abs(_own(wrong).real) / resistance).max(axis=1)
        return np.asarray(
            np.maximum(own, np.abs(wrong[:, 1, 0]) / transfer_scale(f, z)[1::2]) / aim
        )

    grid, _, left = _halved(impedance, f, rough, most)
    return grid[::2], left * aim
