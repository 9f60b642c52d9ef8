"""A passive rational model of two coupled coils and their noise, from DC to a top."""

from dataclasses import dataclass, replace

import numpy as np

from ...numerics import Array, Complex, Real
from ..reciprocal import inverse
from .correlation import SYMMETRIC, RationalMatrix, congruent, passive_pair, whitening
from .growth import first_poles, grow
from .macromodel import PINNED, Grid, floor, least_loss
from .macromodel import TOLERANCES as ONE_PORT
from .rational import LeastSquares, basis, relocate_by

TOLERANCES = {name: ONE_PORT[name] for name in ("impedance", "resistance", "noise")} | {
    "transfer": ONE_PORT["voltage"]
}
"""Of Z11 and Z22; of the resistance and the noise, however the ports are combined; and of Z21."""
_NULL = 0.01
"""Z21 is in a null where it is below this fraction of its size nearby, on both sides."""
_NEARBY = 1.2
"""The ratio of frequencies that counts as nearby."""
_UNCOUPLED = 1e-13
"""Z21 below this fraction of √(Z11 Z22) is rounding, as between coils at right angles."""
_SHORTED = 5e-3
"""The tolerance of Y11 and Y22. They keep a model right with its other port shorted or tuned."""
_ENTRIES = ([0, 1, 1], [0, 1, 0])
_UNITS = (np.arange(3)[:, None, None] == SYMMETRIC).astype(float)
"""The symmetric matrices that the entries 11, 22 and 21 multiply."""


@dataclass(frozen=True)
class PairSamples(Grid):
    """The admittance matrix of two coils, (frequency, port, port)."""

    y: Complex
    dc_resistances: Real

    def with_least_loss(self, inductances: Real) -> "PairSamples":
        """With `least_loss` in series with each coil that is a perfect conductor."""
        z, resistances = inverse(self.y), self.dc_resistances.copy()
        for port in np.flatnonzero(resistances == 0):
            resistances[port], series = least_loss(self, float(inductances[port]))
            z[:, port, port] += series
        return replace(self, y=inverse(z), dc_resistances=resistances)


@dataclass(frozen=True)
class PairModel:
    """Rational functions of s / (2π·band[1]), and their largest relative errors in the band."""

    band: tuple[float, float]
    admittance: RationalMatrix
    noise: RationalMatrix
    """W, with W Wᴴ the admittance's real part. It has the admittance's poles."""
    errors: dict[str, float]
    least_conductances: Real

    @property
    def misses(self) -> list[str]:
        """The quantities whose error is over its tolerance."""
        return [name for name, limit in TOLERANCES.items() if not self.errors[name] <= limit]


def transfer_scale(f: Real, z: Complex) -> Real:
    """What an error in Z21 is a fraction of: its size, but for nulls. `f` rises."""
    size = np.abs(z[:, 1, 0])
    here, padded = np.arange(len(f)), np.append(size, 0)
    low, high = np.searchsorted(f, f / _NEARBY), np.searchsorted(f, f * _NEARBY, "right")
    below, above = (
        np.maximum.reduceat(padded, np.column_stack(ends).ravel())[::2]
        for ends in ((low, here + 1), (here, high))
    )
    rounding = _UNCOUPLED * np.sqrt(np.abs(z[:, 0, 0] * z[:, 1, 1]))
    return np.asarray(np.max([size, _NULL * np.minimum(below, above), rounding], axis=0))


def _largest(matrices: Array) -> Real:
    """The largest eigenvalue in size of Hermitian matrices, (..., 2, 2)."""
    a, b = matrices[..., 0, 0].real, matrices[..., 1, 1].real
    return np.asarray(np.abs(a + b) / 2 + np.hypot((a - b) / 2, np.abs(matrices[..., 1, 0])))


class _Admittances:
    """The pair's admittance matrix, as a `Target`.

    Tight coupling magnifies errors of Y in Z, and mixes the entries. So each frequency has a matrix
    of weights, which takes errors of Y to errors over their tolerances.
    """

    def __init__(self, samples: PairSamples) -> None:
        self.s = np.append(0, samples.s)
        self.y = np.concatenate([np.diag(1 / samples.dc_resistances)[None], samples.y])
        self.z = inverse(self.y)
        self.importance = np.append(1, samples.importance)
        self.judged = np.append(True, samples.inside)
        transfer = transfer_scale(samples.f, self.z[1:])
        self.sizes = np.abs(_entries(self.z))
        self.sizes[:, 2] = np.append(transfer[0], transfer)
        self.by_resistance = whitening(self.z.real)
        self.weights = self._weights()
        own = np.einsum("fii->fi", self.y.real).min(axis=0)
        least = 1 / _largest(inverse(self.y.real / np.sqrt(np.outer(own, own)))).max()
        self.least = own * least
        """A diagonal matrix that the conductance stays above."""

    def _weights(self) -> Real:
        """(frequency, 6, 6), on the real parts of the entries' errors and then the imaginary."""
        change = np.concatenate([_UNITS, 1j * _UNITS])[:, None]
        moved = congruent(change, self.z)
        limits = [TOLERANCES["impedance"]] * 2 + [TOLERANCES["transfer"]]
        relative = _entries(moved) / (self.sizes * limits)
        shorted = (_entries(change) / (_SHORTED * np.abs(_entries(self.y)) + 1e-300))[..., :2]
        lost = _entries(congruent(change.real, whitening(self.y.real))) / TOLERANCES["resistance"]
        parts = [relative.real, relative.imag, shorted.real, shorted.imag, lost * [1, 1, 2**0.5]]
        rows = np.concatenate(parts, axis=-1).transpose(1, 2, 0)
        # Rows differ by many decades, and the largest must come first for the rest to survive.
        ranked = np.argsort(-np.abs(rows).max(axis=2), axis=1)[..., None]
        reduced = np.linalg.qr(np.take_along_axis(rows, ranked, axis=1), "r")
        return np.asarray(reduced * self.importance[:, None, None])

    def _rows(self, columns: Complex, used: Array, weights: Real) -> tuple[Real, Complex]:
        """The weighted rows of the three entries' `columns`, and what weighs Y times a column."""
        mixing = weights[..., :3] - 1j * weights[..., 3:]
        rows = (mixing[..., None] * columns[:, None, None]).real.reshape(6 * len(used), -1)
        return rows[:, :-1], (mixing * _entries(self.y[used])[:, None]).sum(axis=2)

    def _problem(self, poles: Complex, used: Array) -> LeastSquares:
        weights = self.weights[used] * np.where(used == 0, PINNED, 1)[:, None, None]
        rows, values = self._rows(basis(poles, self.s[used]), used, weights)
        return LeastSquares(rows, values.real.ravel())

    def relocate(self, poles: Complex, used: Array) -> Complex:
        columns = basis(poles, self.s[used])
        rows, values = self._rows(columns, used, self.weights[used])
        divisor = (values[..., None] * columns[:, None, :-1]).real.reshape(len(rows), -1)
        return relocate_by(poles, columns, np.hstack([rows, -divisor]))

    def free(self, poles: Complex, used: Array) -> RationalMatrix:
        return RationalMatrix.symmetric(poles, self._problem(poles, used).solve())

    def passive(self, poles: Complex, used: Array) -> tuple[RationalMatrix, RationalMatrix] | None:
        floors = floor(self.least, self.y[-1].diagonal())
        return passive_pair(poles, self._problem(poles, used), floors)

    def errors(self, fitted: RationalMatrix) -> dict[str, Real]:
        wrong = inverse(fitted(self.s)) - self.z
        relative = np.abs(_entries(wrong)) / self.sizes
        return {
            "impedance": relative[:, :2].max(axis=1),
            "resistance": _largest(congruent(wrong.real, self.by_resistance)),
            "transfer": relative[:, 2],
        }

    def badness(self, fitted: RationalMatrix) -> Real:
        worst = [error / TOLERANCES[name] for name, error in self.errors(fitted).items()]
        return np.asarray(self.importance * np.max(worst, axis=0))

    def noise_error(self, fitted: RationalMatrix, noise: RationalMatrix) -> Real:
        volts = self.by_resistance.swapaxes(1, 2) @ inverse(fitted(self.s)) @ noise(self.s)
        return _largest(volts @ volts.conj().swapaxes(1, 2) - np.eye(2))


def _entries(matrices: Array) -> Array:
    """11, 22 and 21, along the last axis."""
    return np.asarray(matrices[..., _ENTRIES[0], _ENTRIES[1]])


def fit_pair(samples: PairSamples) -> PairModel:
    """Fit with the lowest order that meets the tolerances, or as nearly as can be."""
    wanted = _Admittances(samples)
    own = np.einsum("fii->if", wanted.y)
    used = np.union1d(*(samples.few(y[1:]) for y in own))
    poles = first_poles(wanted.s, own.real.prod(axis=0))
    admittance, noise = grow(wanted, poles, np.append(0, 1 + used))
    errors = wanted.errors(admittance) | {"noise": wanted.noise_error(admittance, noise)}
    largest = {name: float(errors[name][wanted.judged].max()) for name in TOLERANCES}
    return PairModel(samples.band, admittance, noise, largest, wanted.least)
