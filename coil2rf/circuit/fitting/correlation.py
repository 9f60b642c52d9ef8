"""Passivity of a fitted two-port at every frequency, and the filters that give its noise.

G = Re Y(jω) is a symmetric matrix, rational in x = ω². It is positive at infinity, so it is
positive everywhere exactly when det G has no root on the positive real axis. The roots, and G's
null vector at each, fix the W with G = W Wᴴ. Two resistors' noise through W is then the two-port's
own, correlation included.
"""

from dataclasses import dataclass

import numpy as np

from ...numerics import Array, Complex, Real
from . import passivity
from .rational import LeastSquares, Rational, basis

SYMMETRIC = np.array([[0, 2], [2, 1]])
"""Where each entry of a symmetric matrix is in the list 11, 22, 21."""
_MOST_CUTS = 80
"""Rounds of constraints. A cone takes more of them to fence in than a one-port's half-line."""
_MANY_CUTS, _SLACK = 400, 1.5
"""A round's cost grows as the square of the constraints. So past this many, those that a solution
clears by this factor are dropped."""


@dataclass(frozen=True)
class RationalMatrix:
    """Two by two rational functions with the same poles."""

    rows: tuple[tuple[Rational, ...], ...]

    @classmethod
    def symmetric(cls, poles: Complex, x: Real) -> "RationalMatrix":
        """From the multipliers of `basis` for the entries 11, 22 and 21; the last has no slope."""
        entries = [Rational.from_solution(poles, part) for part in np.append(x, 0).reshape(3, -1)]
        return cls(tuple(tuple(entries[i] for i in row) for row in SYMMETRIC))

    @property
    def poles(self) -> Complex:
        """Those on or above the real axis."""
        return self.rows[0][0].poles

    def __call__(self, s: Complex) -> Complex:
        """(s, row, column)."""
        flat = [entry for row in self.rows for entry in row]
        residues = np.column_stack([entry.expanded()[1] for entry in flat])
        total = 1 / (s[:, None] - flat[0].expanded()[0]) @ residues
        total += [entry.constant for entry in flat] + np.outer(s, [entry.slope for entry in flat])
        return np.asarray(total.reshape(-1, 2, 2))


def whitening(conductance: Real) -> Real:
    """T with Tᵀ G T = 1, for positive matrices G, (..., 2, 2)."""
    return np.asarray(np.linalg.inv(np.linalg.cholesky(conductance)).swapaxes(-1, -2))


def congruent(matrix: Array, by: Array) -> Array:
    """byᵀ · matrix · by."""
    return np.asarray(by.swapaxes(-1, -2) @ matrix @ by)


class _Conductance:
    """Re Y as partial fractions in x."""

    def __init__(self, y: RationalMatrix) -> None:
        entries = (y.rows[0][0], y.rows[1][1], y.rows[1][0])
        self.weights = np.column_stack([passivity.squared_fractions(e)[0] for e in entries])
        self.centres = passivity.squared_fractions(entries[0])[1]
        self.constant = np.array([entry.constant for entry in entries])

    def _determinant(self, terms: Complex) -> tuple[Complex, Complex, Real]:
        a, b, c = (self.constant + terms @ self.weights).T
        gradient = np.column_stack([b, a, -2 * c])
        slope = -(gradient * (terms**2 @ self.weights)).sum(axis=1)
        sizes = (np.abs(gradient) * (np.abs(terms) @ np.abs(self.weights))).sum(axis=1)
        return a * b - c * c, slope, passivity.ROUNDING * sizes

    def roots(self) -> Complex:
        return passivity.aberth(self.centres, 2, self._determinant)

    def null_vectors(self, roots: Complex) -> Complex:
        """(root, port). Each comes from the row of G that cancellation has spared the more."""
        apart = roots[:, None] - self.centres
        terms = 1 / np.where(apart == 0, 1e-16 * self.centres, apart)
        a, b, c = (self.constant + terms @ self.weights).T
        sizes = np.abs(self.constant) + np.abs(terms) @ np.abs(self.weights)
        first = np.abs(a) * sizes[:, 1] > np.abs(b) * sizes[:, 0]
        return np.where(first[:, None], np.column_stack([-c, a]), np.column_stack([b, -c]))


def _noise_filters(y: RationalMatrix, conductance: _Conductance, roots: Complex) -> RationalMatrix:
    """W has Y's poles, and at each stable zero it shares G's null vector: a linear system."""
    every, count = y.rows[0][0].expanded()[0], len(y.poles)
    nulls, apart = conductance.null_vectors(roots), -np.sqrt(-roots)[:, None] - every
    terms = np.abs(every) / np.where(apart == 0, 1e-16 * every, apart)
    matrix = (nulls[:, :, None] * terms[:, None]).reshape(len(roots), -1)
    constant = np.linalg.cholesky(conductance.constant[SYMMETRIC])
    scale = np.abs(matrix).max(axis=1, keepdims=True)
    found = np.linalg.solve(matrix / scale, -nulls @ constant / scale)
    amplitudes = found.reshape(2, -1, 2)[:, :count]
    amplitudes = np.where(y.poles.imag[:, None] > 0, amplitudes, amplitudes.real)
    return RationalMatrix(
        tuple(
            tuple(Rational(y.poles, amplitudes[i, :, j], float(constant[i, j])) for j in range(2))
            for i in range(2)
        )
    )


def _cuts(y: RationalMatrix, omega: Real, floors: Real) -> Real:
    """For each of `omega` at which G sags in some direction v, the row that gives vᵀ G v in units
    of the floor. The last frequency stands for infinity."""
    scale = 1 / np.sqrt(floors)
    conductance = y(1j * omega).real
    conductance[-1] = [[entry.constant for entry in row] for row in y.rows]
    values, vectors = np.linalg.eigh(conductance * np.outer(scale, scale))
    columns = basis(y.poles, 1j * omega).real
    columns[-1, :-2] = 0
    at, which = np.nonzero(values < passivity.SAG)
    u, v = (vectors[at, :, which] * scale).T
    rows = np.column_stack([u * u, v * v, 2 * u * v])[:, :, None] * columns[at, None]
    return np.asarray(rows.reshape(len(at), 3 * columns.shape[1])[:, :-1])


def _agrees(y: RationalMatrix, noise: RationalMatrix, omega: Real) -> bool:
    w = whitening(y(1j * omega).real).swapaxes(1, 2) @ noise(1j * omega)
    return bool(np.abs(w @ w.conj().swapaxes(1, 2) - np.eye(2)).max() < passivity.AGREEMENT)


def passive_pair(
    poles: Complex, problem: LeastSquares, floors: Real
) -> tuple[RationalMatrix, RationalMatrix] | None:
    """The best admittance matrix with these poles whose real part stays near or above the diagonal
    matrix of `floors`, and its noise filters. None if passivity cannot be proved."""
    width = (len(problem.right) + 1) // 3
    slopes = np.eye(3 * width - 1)[[width - 1, 2 * width - 1]]
    rows, least = slopes, np.zeros(2)
    omega = np.concatenate([passivity.probes(poles, poles**2), passivity.FAR_ABOVE])
    try:
        for _ in range(_MOST_CUTS):
            x = passivity.constrained(problem, rows, least)
            y = RationalMatrix.symmetric(poles, x - np.minimum(slopes @ x, 0) @ slopes)
            if not len(cuts := _cuts(y, omega, floors)):
                conductance = _Conductance(y)
                roots = conductance.roots()
                tried = np.append(passivity.probes(poles, roots), omega[-1])
                if not len(cuts := _cuts(y, tried, floors)):
                    noise = _noise_filters(y, conductance, roots)
                    proved = _agrees(y, noise, tried) and not passivity.on_axis(roots).any()
                    return (y, noise) if proved else None
                omega = np.append(tried, omega)
            kept = (least == 0) | (rows @ x < _SLACK) | (len(rows) < _MANY_CUTS)
            rows, least = np.vstack([rows[kept], cuts]), np.append(least[kept], np.ones(len(cuts)))
    except (RuntimeError, np.linalg.LinAlgError):
        pass
    return None
