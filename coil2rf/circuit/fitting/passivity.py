"""Passivity of a fitted admittance at every frequency, and the filter that gives its noise.

Re Y(jω) is rational in x = ω², so it is positive everywhere exactly when it has no root on the
positive real axis. The same roots are the zeros of W, with |W|² = Re Y: that W exists is the proof.
"""

import numpy as np
from scipy.optimize import nnls

from ...numerics import Complex, Real, squared
from .rational import LeastSquares, Rational, basis


def _roots(y: Rational) -> Complex:
    """All roots of Re Y in x, by Aberth's iteration on the partial fractions.

    They span twenty decades, so an eigenvalue solver would lose the small ones.
    """
    poles, residues = y.expanded()
    weights, centres = -residues * poles, -(poles**2)
    x = centres * (1 + 0.01 * np.exp(2.4j * np.arange(len(poles)) + 0.5j))
    moving = np.arange(len(x))
    for _ in range(300):
        apart = x[moving, None] - centres
        terms = 1 / np.where(apart == 0, 1e-16 * centres, apart)
        value, rounding = y.constant + terms @ weights, 1e-15 * (np.abs(terms) @ np.abs(weights))
        others = x[moving, None] - x
        repulsion = np.divide(1, others, out=np.zeros_like(others), where=others != 0).sum(axis=1)
        step = value / (value * (terms.sum(axis=1) - repulsion) - terms**2 @ weights)
        x[moving] -= step
        moving = moving[(np.abs(step) > 1e-14 * np.abs(x[moving])) & (np.abs(value) > rounding)]
        if not len(moving):
            break
    return np.asarray(x)


def _probes(poles: Complex, roots: Complex) -> Real:
    """Frequencies at which Re Y is most nearly negative: at each root, and between them."""
    marks = np.unique(np.append(np.sqrt(np.abs(roots)), np.abs(poles)))
    across = poles.imag[:, None] + poles.real[:, None] * np.array([-10, -3, -1, 1, 3, 10])
    return np.concatenate([marks, np.sqrt(marks[1:] * marks[:-1]), across[across > 0]])


def _noise_filter(y: Rational, roots: Complex) -> Rational:
    poles, count = y.expanded()[0], len(y.poles)
    to_poles = y.poles[:, None] - poles
    to_poles[np.arange(count), np.arange(count)] = 1
    to_zeros = y.poles[:, None] + np.sqrt(-roots)
    logarithm = np.log(np.where(to_zeros == 0, 1e-200, to_zeros) / to_poles).sum(axis=1)
    amplitudes = np.sqrt(y.constant) * np.exp(logarithm) / np.abs(y.poles)
    amplitudes = np.where(y.poles.imag > 0, amplitudes, amplitudes.real)
    return Rational(y.poles, amplitudes, float(np.sqrt(y.constant)))


def _constrained(problem: LeastSquares, rows: Real, least: Real) -> Real:
    """The least-squares solution with rows·x ≥ least, by Lawson and Hanson's reduction to NNLS."""
    free = problem.solve()
    short = least - rows @ free
    if short.max() <= 0:
        return free
    reduced = np.linalg.solve(problem.triangle.T, (rows / problem.scale).T)
    stacked = np.vstack([reduced, short]) / np.linalg.norm(reduced, axis=0)
    goal = np.eye(len(stacked))[-1]
    residual = stacked @ nnls(stacked, goal, maxiter=50 * len(least))[0] - goal
    return problem.solve(-residual[:-1] / min(residual[-1], -1e-30))


def passive_fit(
    poles: Complex, problem: LeastSquares, floor: float, rounds: int = 12
) -> tuple[Rational, Rational] | None:
    """The best admittance with these poles whose real part stays near or above `floor`, and its
    noise filter. None if passivity cannot be proved. Frequencies are in units of the band's top."""
    guarded = np.append(np.geomspace(1, 1e5, 60), _probes(poles, poles**2))
    for _ in range(rounds):
        rows = basis(poles, 1j * guarded).real
        rows = np.vstack([rows, np.eye(rows.shape[1])[-2:]])
        try:
            x = _constrained(problem, rows, np.append(np.full(len(rows) - 1, floor), 0))
        except (RuntimeError, np.linalg.LinAlgError):
            return None
        x[-1] = max(x[-1], 0)
        y = Rational.from_solution(poles, x)
        if not y.constant > 0:
            return None
        roots = _roots(y)
        probes = _probes(poles, roots)
        conductance = y(1j * probes).real
        if (low := conductance < 0.2 * floor).any():
            guarded = np.append(guarded, probes[low])
            continue
        noise = _noise_filter(y, roots)
        on_axis = (roots.real > 0) & (np.abs(roots.imag) < 1e-11 * roots.real)
        agrees = np.abs(squared(noise(1j * probes)) / conductance - 1).max() < 2e-3
        return (y, noise) if agrees and not on_axis.any() else None
    return None
