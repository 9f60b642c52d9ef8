"""Real rational functions of s, and vector fitting with separate weights on the two parts.

scikit-rf's VectorFitting takes no weights. A coil needs them: its conductance may be a
ten-thousandth of its susceptance, and it is the conductance that matters.
"""

from dataclasses import dataclass

import numpy as np

from ...numerics import Complex, Real

_FARTHEST = 1e4
"""Poles beyond this many times the band's top act as a constant or a slope, which a fit has."""
_SAME = 1e-3
"""Poles closer than this fraction of their damping give columns that a fit cannot tell apart."""
_LEAST_DAMPING = 1e-9
"""A pole's real part over its imaginary part: no metal coil comes near, and it keeps off zero."""
_LEAST_CONSTANT = 1e-8
"""Gustavsen's bound on the divisor's constant, by which the new poles are divided."""


@dataclass(frozen=True)
class Rational:
    """constant + slope·s + Σ |p| c / (s − p), plus the conjugate term for each complex pole."""

    poles: Complex
    """Those on or above the real axis."""
    amplitudes: Complex
    constant: float
    slope: float = 0.0

    @classmethod
    def from_solution(cls, poles: Complex, x: Real) -> "Rational":
        """From the multipliers of the columns of `basis`."""
        amplitudes = x[: len(poles)].astype(complex)
        amplitudes[poles.imag > 0] += 1j * x[len(poles) : -2]
        return cls(poles, amplitudes, float(x[-2]), float(x[-1]))

    @property
    def order(self) -> int:
        """The number of poles, conjugates included."""
        return order(self.poles)

    def expanded(self) -> tuple[Complex, Complex]:
        """All poles, conjugates last, and their residues."""
        paired, residues = self.poles.imag > 0, self.amplitudes * np.abs(self.poles)
        return (
            np.append(self.poles, self.poles[paired].conj()),
            np.append(residues, residues[paired].conj()),
        )

    def __call__(self, s: Complex) -> Complex:
        total = self.constant + self.slope * s
        for pole, residue in zip(*self.expanded(), strict=True):
            total += residue / (s - pole)
        return total


def order(poles: Complex) -> int:
    """The number of poles, conjugates included."""
    return len(poles) + int(np.count_nonzero(poles.imag))


def basis(poles: Complex, s: Complex) -> Complex:
    """Columns whose real multiples make up a `Rational` with these poles."""
    paired = poles.imag > 0
    first = np.abs(poles) / (s[:, None] - poles)
    mirror = np.abs(poles[paired]) / (s[:, None] - poles[paired].conj())
    second = 1j * (first[:, paired] - mirror)
    first[:, paired] += mirror
    return np.column_stack([first, second, np.ones_like(s), s])


def weighted(values: Complex, weights: Complex) -> Real:
    """Real rows, then imaginary ones, scaled by the real and imaginary parts of `weights`."""
    return np.concatenate([values.real.T * weights.real, values.imag.T * weights.imag], axis=-1).T


class LeastSquares:
    """min |A x − b|, as |R (scale·x) − q| with R triangular, and slightly damped."""

    def __init__(self, matrix: Real, right: Real, damping: float = 1e-13) -> None:
        count = matrix.shape[1]
        self.scale = np.maximum(np.linalg.norm(matrix, axis=0), 1e-300)
        damped = damping * np.eye(count, count + 1)
        stacked = np.vstack([np.column_stack([matrix / self.scale, right]), damped])
        reduced = np.asarray(np.linalg.qr(stacked, "r"))
        self.triangle, self.right = reduced[:count, :count], reduced[:count, count]

    def solve(self, shift: Real | float = 0.0) -> Real:
        """The x that leaves `shift` as the reduced residual."""
        return np.asarray(np.linalg.solve(self.triangle, self.right + shift) / self.scale)


def relocate(poles: Complex, s: Complex, values: Complex, weights: Complex) -> Complex:
    """One step of relaxed vector fitting (Gustavsen, 2006): better poles, all of them stable."""
    columns = basis(poles, s)
    rows = weighted(np.hstack([columns, -values[:, None] * columns[:, :-1]]), weights)
    return relocate_by(poles, columns, rows)


def relocate_by(poles: Complex, columns: Complex, rows: Real) -> Complex:
    """The same, given the `basis` and the weighted rows of numerators − values × divisor."""
    divisor = columns[:, :-1]
    split = rows.shape[1] - divisor.shape[1]
    size = float(np.linalg.norm(rows[:, -1])) / len(columns)
    normalising = np.append(np.zeros(split), size * divisor.real.sum(axis=0))
    right = np.append(np.zeros(len(rows)), size * len(columns))
    x = LeastSquares(np.vstack([rows, normalising]), right).solve()[split:]

    first, second = np.flatnonzero(poles.imag > 0), np.arange(len(poles), len(x) - 1)
    state = np.diag(np.append(poles.real, poles.real[first]))
    state[first, second], state[second, first] = poles.imag[first], -poles.imag[first]
    feed = np.append(np.abs(poles) * np.where(poles.imag > 0, 2, 1), np.zeros(len(first)))
    constant = x[-1] if abs(x[-1]) > _LEAST_CONSTANT else _LEAST_CONSTANT
    zeros = np.linalg.eigvals(state - np.outer(feed, x[:-1]) / constant).astype(complex)
    zeros = zeros[(zeros.imag >= 0) & (zeros != 0)]
    return distinct(-np.maximum(np.abs(zeros.real), _LEAST_DAMPING * zeros.imag) + 1j * zeros.imag)


def distinct(poles: Complex) -> Complex:
    """The poles in order, less those that repeat another or lie absurdly far out."""
    poles = poles[np.abs(poles) < _FARTHEST]
    poles = np.where(poles.imag < -_SAME * poles.real, poles.real, poles)
    poles = poles[np.argsort(np.abs(poles))]
    close = np.abs(poles[:, None] - poles) < -_SAME * poles.real
    return np.asarray(poles[~np.tril(close, -1).any(axis=1)])
