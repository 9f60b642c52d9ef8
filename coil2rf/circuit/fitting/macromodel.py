"""A passive rational model of a coil's admittance, noise and Norton current, from DC to a top."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ...errors import InputError
from ...numerics import TAU, Array, Complex, Real, squared
from ...runtime import steps
from ..sampling import spaced
from .passivity import passive_fit
from .rational import LeastSquares, Rational, basis, distinct, relocate, weighted

TOLERANCES = {"impedance": 1e-3, "resistance": 1e-2, "noise": 2e-2, "voltage": 5e-3}
MAX_ORDER = 400
_AIM = 0.3
"""The fraction of each tolerance at which the order stops growing."""
BEYOND = np.array([-0.3 + 1.5j, -0.7 + 2.2j, -2 + 3.5j, -5, -20])
"""Damped poles above the band, which leave a fit room to be passive or to look ahead."""


@dataclass(frozen=True)
class Samples:
    """A coil from near DC to a little past its band. `f` rises."""

    f: Real
    y: Complex
    norton: Complex
    band: tuple[float, float]
    dc_resistance: float
    anchor: float = 0.0
    """One of `f`, at which the fit is to be exact, as it is at DC."""

    @property
    def s(self) -> Complex:
        """jω, in units of the band's top."""
        return 1j * self.f / self.band[1]

    @property
    def inside(self) -> Array:
        """Which samples are in the band."""
        return np.asarray((self.f >= self.band[0]) & (self.f <= self.band[1]))

    @property
    def importance(self) -> Real:
        """1 in the band, and less outside, where a rough fit will do."""
        return np.where(self.inside, 1.0, np.where(self.f < self.band[0], 0.1, 0.01))


@dataclass(frozen=True)
class Macromodel:
    """Rational functions of s / (2π·band[1]), and their largest relative errors in the band."""

    band: tuple[float, float]
    admittance: Rational
    noise: Rational
    """W, with |W|² the admittance's real part. It has the admittance's poles."""
    norton: Rational
    """Its poles start with the admittance's."""
    delay: float
    """Seconds by which the fitted Norton current lags the true one."""
    phase: float
    """Radians by which it lags besides."""
    errors: dict[str, float]
    least_conductance: float

    def impedance(self, f: Real) -> Complex:
        """In ohms."""
        return np.asarray(1 / self.admittance(1j * f / self.band[1]))

    @property
    def misses(self) -> list[str]:
        """The quantities whose error is over its tolerance."""
        return [name for name, limit in TOLERANCES.items() if not self.errors[name] <= limit]


def with_least_loss(samples: Samples, inductance: float) -> Samples:
    """A perfect conductor's samples, given the little series loss that a simulator needs.

    The loss is causal, and about 10⁻⁵ of the inductive reactance in the band.
    """
    start = samples.band[0]
    resistance = 3e-5 * TAU * start * inductance
    through = 1 / (1 + resistance * (1 + 1j * samples.f / start) ** 0.8 * samples.y)
    y, norton = samples.y * through, samples.norton * through
    return replace(samples, y=y, norton=norton, dc_resistance=resistance)


def fit(samples: Samples, transit: float, phased: bool) -> Macromodel:
    """Fit with the lowest order that meets the tolerances, or as nearly as can be.

    `transit` is the time that a wave takes from the wire to the coil's centre, and `phased`
    says that the field has a phase of its own, which the fit may take out.
    """
    admittance, noise = _fit_admittance(samples)
    s, inside = samples.s, samples.inside
    y = admittance(s)
    lowest = samples.norton[inside][0]
    turned = (float(np.angle(lowest)) + np.pi / 2) % np.pi - np.pi / 2
    trials = []
    for phase, delay in itertools.product((0.0, turned) if phased else (0.0,), (0.0, transit)):
        target = samples.norton * np.exp(-1j * (TAU * samples.f * delay + phase))
        norton = _fit_norton(samples, admittance.poles, target)
        error = np.abs(norton(s) * samples.y / y - target) / _norton_scale(samples)
        trials.append((float(error[inside].max()), norton, delay, phase))
        if trials[-1][0] <= TOLERANCES["voltage"]:
            break
    voltage_error, norton, delay, phase = min(trials, key=lambda trial: trial[0])
    errors = {name: float(e[inside].max()) for name, e in _errors(y, samples.y).items()}
    spectrum = squared(noise(s) / y) / (1 / samples.y).real
    errors |= {"noise": float(np.abs(spectrum - 1)[inside].max()), "voltage": voltage_error}
    least = float(samples.y.real.min())
    return Macromodel(samples.band, admittance, noise, norton, delay, phase, errors, least)


def _errors(fitted: Complex, y: Complex) -> dict[str, Real]:
    return {
        "impedance": np.abs(y / fitted - 1),
        "resistance": np.abs((1 / fitted).real / (1 / y).real - 1),
    }


def _peaks(values: Real) -> Array:
    """The indices of local maxima, highest first."""
    padded = np.concatenate([[-np.inf], values, [-np.inf]])
    found = np.flatnonzero((values > padded[:-2]) & (values >= padded[2:]))
    return found[np.argsort(-values[found])]


def _few(samples: Samples) -> Array:
    """Which samples to start a fit with: a thin spread, denser where Y moves quickly."""
    f, y = samples.f, samples.y
    moved = np.abs(np.diff(np.log(y))) + 0.5 * np.abs(np.diff(np.log(y.real)))
    count = np.append(0, np.cumsum(1.5 * moved + 4 * np.diff(np.log(f)) + 40 * np.diff(f) / f[-1]))
    edges = [*np.flatnonzero(samples.inside)[[0, -1]], *np.flatnonzero(f == samples.anchor)]
    return np.union1d(np.unique(count.astype(int), return_index=True)[1], [*edges, len(f) - 1])


def _fit_admittance(samples: Samples) -> tuple[Rational, Rational]:
    # Row 0 is DC.
    s, y = np.append(0, samples.s), np.append(1 / samples.dc_resistance, samples.y)
    importance, judged = np.append(1, samples.importance), np.append(True, samples.inside)
    coarse = 1 / (TOLERANCES["impedance"] * np.abs(y))
    weights = importance * (
        np.maximum(1 / (TOLERANCES["resistance"] * y.real), coarse) + 1j * coarse
    )
    pinned = weights * np.where(np.append(True, samples.f == samples.anchor), 1e4, 1)
    floor = 0.3 * float(y.real.min())

    def badness(fitted: Rational) -> Real:
        errors = _errors(fitted(s), y)
        return np.asarray(importance * np.max([e / TOLERANCES[k] for k, e in errors.items()], 0))

    def problem(poles: Complex) -> LeastSquares:
        rows = weighted(basis(poles, s[used]), pinned[used])
        return LeastSquares(rows, weighted(y[used], pinned[used]))

    used = np.append(0, 1 + _few(samples))
    ridges = _peaks(y.real)
    ridges = s[ridges[(ridges > 3) & (ridges < len(s) - 1)]][: MAX_ORDER // 3]
    poles = distinct(
        np.concatenate([-spaced(10 * s[1].imag, 2, 0.8), ridges * (1 + 0.003j), [-0.05 + 1.6j]])
    )
    best: tuple[float, Rational, Rational] | None = None
    rounds = 20
    for attempt in steps(range(rounds), "SPICE fit"):
        for _ in range(3):
            poles = relocate(poles, s[used], y[used], weights[used])
        free = Rational.from_solution(poles, problem(poles).solve())
        bad = badness(free)
        last = free.order >= MAX_ORDER or attempt == rounds - 1
        if bad.max() < _AIM * 1.5 ** (attempt - 6 if attempt > 6 else 0) or last:
            for extra in (0, 2, len(BEYOND)):
                roomy = distinct(np.append(poles, BEYOND[:extra]))
                if found := passive_fit(roomy, problem(roomy), floor):
                    worst = float(badness(found[0])[judged].max())
                    if not best or worst < best[0]:
                        best = (worst, *found)
                    if worst < 1.5 * _AIM:
                        return found
        if last or (best and best[0] < 0.9 and attempt > 9):
            break
        peaks = _peaks(bad)
        peaks = peaks[(bad[peaks] > 0.5 * _AIM) | (peaks == peaks[0])]
        if bad[used].max() > 0.5 * bad.max():
            places = s[np.maximum(peaks[: 1 + free.order // 20], 1)]
            poles = distinct(np.concatenate([poles, places * (1 + 0.02j), 1.1j * places[:1]]))
        around = peaks[:40, None] + np.array([-2, -1, 0, 1, 2])
        used = np.union1d(used, np.clip(around, 0, len(s) - 1))
    if not best:
        raise InputError(
            f"no model of up to {MAX_ORDER} poles could be proved passive, so none is written; "
            "lower sweep.stop, to take in fewer resonances"
        )
    return best[1], best[2]


def _norton_scale(samples: Samples) -> Real:
    """What an error in the Norton current is a fraction of: the current, but for deep nulls."""
    size = np.abs(samples.norton)
    return np.asarray(np.maximum(size, max(1e-3 * np.median(size[samples.inside]), 1e-100)))


def _fit_norton(samples: Samples, shared: Complex, target: Complex) -> Rational:
    """The admittance's poles and as few more as will do, with no current at DC."""
    s, scale = samples.s, _norton_scale(samples)
    weights = (1 + 1j) * samples.importance**2 / scale
    used = _few(samples)
    trials = []
    for extra in _more_poles(shared, s, target, weights):
        apart = np.abs(extra[:, None] - shared).min(axis=1) > -0.05 * extra.real
        poles = np.append(shared, extra[apart])
        at_dc = basis(poles, np.zeros(1, complex))[0, :-2].real
        for _ in range(3):
            rows = weighted(basis(poles, s[used])[:, :-2] - at_dc, weights[used])
            x = LeastSquares(rows, weighted(target[used], weights[used]), 1e-9).solve()
            norton = Rational.from_solution(poles, np.append(x, [-at_dc @ x, 0]))
            error = np.abs(norton(s) - target) / scale * samples.inside
            trials.append((float(error.max()), norton))
            if error[used].max() > 0.7 * error.max():
                break
            used = np.union1d(used, _peaks(error)[:40])
        if trials[-1][0] < _AIM * TOLERANCES["voltage"]:
            break
    return min(trials, key=lambda trial: trial[0])[1]


def _more_poles(
    shared: Complex, s: Complex, target: Complex, weights: Complex
) -> Iterator[Complex]:
    """Ever larger sets of poles for what the field does that the terminals cannot see."""
    yield from (BEYOND[:0], BEYOND[:2], np.append(BEYOND, -0.8 + 1j * np.linspace(0.2, 1.8, 3)))
    damped = np.append(BEYOND, -0.5 + 1j * np.linspace(0.2, 1.8, 8))
    yield np.append(damped, -spaced(float(s[0].imag), 1, 1))
    # The field may ring a mode that leaves no mark on the admittance. A fit of its own finds it.
    own, thinned = np.append(shared, damped[::2]), slice(None, None, 1 + len(s) // 800)
    for _ in range(4):
        own = relocate(own, s[thinned], target[thinned], weights[thinned])
    yield distinct(np.append(damped, own))
