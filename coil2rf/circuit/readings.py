"""Reading inductance, self-resonance and Q off a sweep that may be noisy."""

import math

import numpy as np
from scipy import ndimage

from ..numerics import TAU, Complex, Real
from .networks import impedance

_ORDER = 6
"""Of the differences that show noise: high enough for a coarse sweep's curvature to vanish."""
_CLEAR_OF_NOISE = 3.0
"""Standard deviations."""
_WELL_BELOW, _JUST_BELOW = 0.6, 0.9
"""Shares of the self-resonance. Up to the first, one lumped capacitance describes a coil."""
_ENOUGH_POINTS = 5
"""One for each unknown of the fit for inductance."""
_MOSTLY = 0.7
"""The share of points that must be inductive; noise turns some at the lowest frequencies."""
_NARROW = 1.5
"""A band's ratio below which its curvature cannot tell L from C."""
_DRIFT = 0.05
"""The change of inductance with frequency that skin and proximity effect seldom pass."""
_CALIBRATION = 1e-3
"""The error in S that a good calibration leaves, and that no averaging removes."""
_Q_WINDOW = 0.1
"""The ± fraction of frequency over which Q is averaged. Q bends by about 1 % in it."""


def noise(s: Complex) -> float:
    """The rms scatter of each part of S, from differences that a smooth curve would not have."""
    if len(s) < 2 * _ORDER:
        return 0.0
    gain, rayleigh_median = math.comb(2 * _ORDER, _ORDER), 2 * math.log(2)
    return float(np.median(np.abs(np.diff(s, _ORDER))) / math.sqrt(gain * rayleigh_median))


def self_resonance(f: Real, s: Complex) -> float | None:
    """The first antiresonance: where S passes the open circuit, from inductive to capacitive."""
    rough = _CLEAR_OF_NOISE * noise(s)
    inductive = np.flatnonzero(s.imag > rough)
    later = np.flatnonzero(s.imag < -rough)
    if not len(inductive) or not len(later := later[later > inductive[0]]):
        return None
    high = int(later[0])
    low = int(inductive[inductive < high][-1])
    if (s[low : high + 1].real < 0).all():  # past the short circuit instead
        return None
    # A resonator's susceptance is aω − b/ω, so f·B is a straight line in f².
    near = slice(low, high + 1)
    x, y = (f[near] / f[high]) ** 2, (f[near] / impedance(s[near], 1)).imag
    slope, intercept = np.polyfit(x, y, 1)
    return float(f[high] * np.sqrt(np.clip(-intercept / slope, x[0], 1)))


def clear_of(f: Real, resonances: list[float | None]) -> float:
    """The frequency below which a sweep is read as an inductor: well under its resonances if it
    has points there."""
    lowest = min((each for each in resonances if each), default=np.inf)
    enough = (f < _WELL_BELOW * lowest).sum() >= _ENOUGH_POINTS
    return float(lowest * (_WELL_BELOW if enough else _JUST_BELOW))


def inductance(f: Real, s: Complex, z0: float, below: float) -> float | None:
    """The inductance at low frequency, in henries, from the points under `below` hertz.

    It is that of the (R + L) ∥ C which best fits them all; or, if no one L does, as on a
    ferrite, which fits the lowest of them that resolve it.
    """
    used = f <= below
    if used.sum() < 3 or np.mean(s[used].imag > 0) < _MOSTLY:
        return None
    if f[used][-1] < _NARROW * f[0]:
        raised = 1 - (f[used] / (self_resonance(f, s) or np.inf)) ** 2
        apparent = impedance(s[used], z0).imag / (TAU * f[used])
        return float(np.average(apparent * raised, weights=np.abs(1 - s[used]) ** 4))
    whole = _lumped_inductance(f[used], s[used], z0)
    low = _lowest_resolved(f[used], s[used])
    if low < used.sum():
        lowest = _lumped_inductance(f[:low], s[:low], z0)
        whole = lowest if lowest > 0 and abs(whole / lowest - 1) > _DRIFT else whole
    return whole if whole > 0 else None


def _lumped_inductance(f: Real, s: Complex, z0: float) -> float:
    """Z = (R + jωL)(1 − jωCZ) is linear in R, L, RC and LC, and R may grow with frequency."""
    z, w, weights = impedance(s, z0), f / f[-1], np.abs(1 - s) ** 2
    columns = np.column_stack([np.ones_like(w), np.sqrt(w) + 0j, 1j * w, w**2 * z, -1j * w * z])
    rows = np.vstack([(columns * weights[:, None]).real, (columns * weights[:, None]).imag])
    right = np.concatenate([z.real * weights, z.imag * weights])
    return float(np.linalg.lstsq(rows, right, rcond=None)[0][2] / (TAU * f[-1]))


def _lowest_resolved(f: Real, s: Complex) -> int:
    """How many of the lowest points it takes to find L to a fifth of `_DRIFT`.

    The relative error of a reactance is that of S over its imaginary part.
    """
    resolved = s.imag > 5 / _DRIFT * max(noise(s), _CALIBRATION)
    enough = (np.cumsum(resolved) >= _ENOUGH_POINTS) & (f > _NARROW**2 * f[0])
    return int(enough.argmax()) + 1 if enough.any() else len(f)


def fallen(
    f: Real, s: Complex, z0: float, henries: float, below: float
) -> tuple[float, float] | None:
    """The hertz and henries at which X/ω has halved from `henries`, or else at its least under
    `below`. None if it does not fall, as capacitance alone only ever raises it."""
    used = (f <= below) & (s.imag > 5 / _DRIFT * max(noise(s), _CALIBRATION))
    if used.sum() < _ENOUGH_POINTS:
        return None
    apparent = impedance(s[used], z0).imag / (TAU * f[used])
    smooth = ndimage.median_filter(apparent, _ENOUGH_POINTS, mode="nearest")
    at = np.maximum(smooth, henries / 2).argmin()
    return (float(f[used][at]), float(smooth[at])) if smooth[at] < (1 - _DRIFT) * henries else None


def best_for_q(f: Real, s: Complex, below: float) -> float:
    """The frequency, under `below`, at which noise on S harms |X|/R least."""
    clarity = ndimage.uniform_filter1d(np.maximum(s.imag, 0), max(len(f) // 20, 1), mode="nearest")
    return float(f[np.where(f <= below, clarity, -1).argmax()])


def q(f: Real, s: Complex, at: float) -> float | None:
    """|X|/R, averaged over the points within a tenth of `at`; None if R is not resolved."""
    distance = np.abs(np.log(f / at))
    near = s[distance <= max(_Q_WINDOW, distance.min())]
    taken = float(np.mean(1 - np.abs(near) ** 2))
    if taken <= 2 * (2 * noise(s) / np.sqrt(len(near))):  # two deviations of 1 − |S|²
        return None
    return float(2 * np.abs(near.imag).mean() / taken)
