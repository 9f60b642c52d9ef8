"""A passive rational model of a coil's admittance, noise and Norton current, from DC to a top."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ...numerics import TAU, Array, Complex, Real, squared
from ..sampling import spaced
from .growth import AIM, MOST_NEW_SAMPLES, first_poles, grow, peaks
from .growth import BEYOND as BEYOND
from .passivity import passive_fit
from .rational import LeastSquares, Rational, basis, distinct, relocate, weighted

TOLERANCES = {"impedance": 1e-3, "resistance": 1e-2, "noise": 2e-2, "voltage": 5e-3}
"""The largest relative errors that an export promises."""
PINNED = 1e4
"""The extra weight of a sample that is to be exact: its error falls as the square of this."""
_FLOOR = 0.3
"""The fraction of the least sampled conductance that a fit keeps above at all frequencies. Being
well below 1, it does not bend the fit; being well above 0, it survives rounding."""
_SLIGHT = 3e-3
"""Of the admittance at the top: the most that the floor may be. To hold more above the band, where
a coil of low Q has far less, takes a capacitance that shows within it."""
_DEEP_NULL = 1e-3
"""Below this fraction of its median, a received signal's error is judged against that level."""


@dataclass(frozen=True)
class Grid:
    """Frequencies from near DC to a little past a band. `f` rises."""

    f: Real
    band: tuple[float, float]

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
        """1 in the band, and less outside, where a rough fit will do. Below the band it still
        shapes transients; above, it only steadies the band's edge."""
        return np.where(self.inside, 1.0, np.where(self.f < self.band[0], 0.1, 0.01))

    def few(self, y: Complex) -> Array:
        """Which samples to start a fit of admittance `y` with: one to each 0.7 of ln Y, 2 of
        ln Re Y, quarter of ln f and fortieth of the band, and the ends."""
        f = self.f
        moved = 1.5 * np.abs(np.diff(np.log(y))) + 0.75 * np.abs(np.diff(np.log(y.real)))
        count = np.append(0, np.cumsum(moved + 4 * np.diff(np.log(f)) + 40 * np.diff(f) / f[-1]))
        edges = [*np.flatnonzero(self.inside)[[0, -1]], len(f) - 1]
        return np.union1d(np.unique(count.astype(int), return_index=True)[1], edges)


@dataclass(frozen=True)
class Samples(Grid):
    """A coil's admittance and Norton current."""

    y: Complex
    norton: Complex
    dc_resistance: float
    anchor: float = 0.0
    """One of `f`, at which the fit is to be exact, as it is at DC."""

    @property
    def first(self) -> Array:
        """Which samples to start a fit with."""
        return np.union1d(self.few(self.y), np.flatnonzero(self.f == self.anchor))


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


def least_loss(grid: Grid, inductance: float) -> tuple[float, Complex]:
    """The little series impedance that a simulator needs in a perfect conductor: at DC, and on
    `grid`. It is causal, and its real part is about 10⁻⁵ of the inductive reactance in the band."""
    start = grid.band[0]
    resistance = 3e-5 * TAU * start * inductance
    return resistance, resistance * (1 + 1j * grid.f / start) ** 0.8


def floor(least: Real, at_top: Complex) -> Real:
    """The conductance that a fit keeps above, from the least sampled and the last admittance."""
    return np.asarray(np.minimum(_FLOOR * least, _SLIGHT * np.abs(at_top)))


def with_least_loss(samples: Samples, inductance: float) -> Samples:
    """A perfect conductor's samples, with `least_loss` in series."""
    resistance, series = least_loss(samples, inductance)
    through = 1 / (1 + series * samples.y)
    y, norton = samples.y * through, samples.norton * through
    return replace(samples, y=y, norton=norton, dc_resistance=resistance)


def fit(samples: Samples, transit: float, phased: bool) -> Macromodel:
    """Fit with the lowest order that meets the tolerances, or as nearly as can be.

    `transit` is the time that a wave takes from the wire to the coil's centre, and `phased`
    says that the field has a phase of its own, which the fit may take out.
    """
    wanted = _Admittance(samples)
    poles = first_poles(wanted.s, wanted.y.real)
    admittance, noise = grow(wanted, poles, np.append(0, 1 + samples.first))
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


class _Admittance:
    """A coil's admittance, as a `Target`."""

    def __init__(self, samples: Samples) -> None:
        self.s, self.y = np.append(0, samples.s), np.append(1 / samples.dc_resistance, samples.y)
        self.importance = np.append(1, samples.importance)
        self.judged = np.append(True, samples.inside)
        coarse = 1 / (TOLERANCES["impedance"] * np.abs(self.y))
        fine = np.maximum(1 / (TOLERANCES["resistance"] * self.y.real), coarse)
        self.weights = self.importance * (fine + 1j * coarse)
        exact = np.append(True, samples.f == samples.anchor)
        self.pinned = self.weights * np.where(exact, PINNED, 1)

    def _problem(self, poles: Complex, used: Array) -> LeastSquares:
        rows = weighted(basis(poles, self.s[used]), self.pinned[used])
        return LeastSquares(rows, weighted(self.y[used], self.pinned[used]))

    def relocate(self, poles: Complex, used: Array) -> Complex:
        return relocate(poles, self.s[used], self.y[used], self.weights[used])

    def free(self, poles: Complex, used: Array) -> Rational:
        return Rational.from_solution(poles, self._problem(poles, used).solve())

    def passive(self, poles: Complex, used: Array) -> tuple[Rational, Rational] | None:
        least = float(floor(self.y.real.min(), self.y[-1]))
        return passive_fit(poles, self._problem(poles, used), least)

    def badness(self, fitted: Rational) -> Real:
        errors = _errors(fitted(self.s), self.y)
        worst = np.max([error / TOLERANCES[name] for name, error in errors.items()], axis=0)
        return np.asarray(self.importance * worst)


def _norton_scale(samples: Samples) -> Real:
    """What an error in the Norton current is a fraction of: the current, but for deep nulls."""
    size = np.abs(samples.norton)
    return np.asarray(np.maximum(size, max(_DEEP_NULL * np.median(size[samples.inside]), 1e-100)))


def _fit_norton(samples: Samples, shared: Complex, target: Complex) -> Rational:
    """The admittance's poles and as few more as will do, with no current at DC."""
    s, scale = samples.s, _norton_scale(samples)
    weights = (1 + 1j) * samples.importance**2 / scale
    used = samples.first
    trials = []
    for extra in _more_poles(shared, s, target, weights):
        # A pole within a twentieth of its damping of a shared one would only cancel against it.
        apart = np.abs(extra[:, None] - shared).min(axis=1) > -0.05 * extra.real
        poles = np.append(shared, extra[apart])
        at_dc = basis(poles, np.zeros(1, complex))[0, :-2].real
        for _ in range(3):
            rows = weighted(basis(poles, s[used])[:, :-2] - at_dc, weights[used])
            x = LeastSquares(rows, weighted(target[used], weights[used]), 1e-9).solve()
            norton = Rational.from_solution(poles, np.append(x, [-at_dc @ x, 0]))
            error = np.abs(norton(s) - target) / scale * samples.inside
            trials.append((float(error.max()), norton))
            if error[used].max() > 0.7 * error.max():  # more samples would not help
                break
            used = np.union1d(used, peaks(error)[:MOST_NEW_SAMPLES])
        if trials[-1][0] < AIM * TOLERANCES["voltage"]:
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
