"""Passivity of a fitted admittance at every frequency, and the filter that gives its noise.

Re Y(jω) is rational in x = ω², so it is positive everywhere exactly when it has no root on the
positive real axis. The same roots are the zeros of W, with |W|² = Re Y: that W exists is the proof.
"""

from collections.abc import Callable

import numpy as np
from scipy.optimize import nnls

from ...numerics import Array, Complex, Real, squared
from .rational import LeastSquares, Rational, basis

FAR_ABOVE = np.geomspace(1, 1e5, 60)
"""Frequencies above the band that are guarded from the start. They reach past every pole."""
SAG = 0.2
"""Between guarded frequencies the conductance may sag to this fraction of its floor."""
AGREEMENT = 2e-3
"""How nearly |W|² must be Re Y: a tenth of the noise's tolerance."""
ROUNDING = 1e-15
"""Of a sum, as a fraction of the sum of its terms' sizes."""
_MOST_STEPS = 300
"""Aberth's iteration takes some tens; a root that has not settled by now fails the proof."""

Polynomial = Callable[[Complex], tuple[Complex, Complex, Real]]
"""From 1 / (x − centre), (x, centre), to a function's value, its derivative and its rounding."""


def squared_fractions(y: Rational) -> tuple[Complex, Complex]:
    """Re Y(jω) is y.constant + Σ weight / (ω² − centre). The weights, and the centres."""
    poles, residues = y.expanded()
    return -residues * poles, -(poles**2)


def aberth(centres: Complex, multiplicity: int, function: Polynomial) -> Complex:
    """All roots of a function whose poles are `centres`, each of this multiplicity.

    They span twenty decades, so an eigenvalue solver would lose the small ones.
    """
    # Each starts near a pole, turned by the golden angle so that no two start alike.
    x = np.tile(centres, multiplicity)
    x = x * (1 + 0.01 * np.exp(2.4j * np.arange(len(x)) + 0.5j))
    moving = np.arange(len(x))
    for _ in range(_MOST_STEPS):
        apart = x[moving, None] - centres
        terms = 1 / np.where(apart == 0, 1e-16 * centres, apart)
        value, slope, rounding = function(terms)
        others = x[moving, None] - x
        repulsion = np.divide(1, others, out=np.zeros_like(others), where=others != 0).sum(axis=1)
        step = value / (value * (multiplicity * terms.sum(axis=1) - repulsion) + slope)
        x[moving] -= step
        unsettled = np.abs(step) > 10 * ROUNDING * np.abs(x[moving])
        moving = moving[unsettled & (np.abs(value) > rounding)]
        if not len(moving):
            break
    return np.asarray(x)


def _roots(y: Rational) -> Complex:
    """All roots of Re Y in x."""
    weights, centres = squared_fractions(y)

    def function(terms: Complex) -> tuple[Complex, Complex, Real]:
        rounding = ROUNDING * (np.abs(terms) @ np.abs(weights))
        return y.constant + terms @ weights, -(terms**2) @ weights, rounding

    return aberth(centres, 1, function)


def on_axis(roots: Complex) -> Array:
    """Which roots are real frequencies, to within what the iteration resolves."""
    return np.asarray((roots.real > 0) & (np.abs(roots.imag) < 1e-11 * roots.real))


def probes(poles: Complex, roots: Complex) -> Real:
    """Frequencies at which Re Y is most nearly negative: at each root, between them, and at a few
    half-widths from each resonance."""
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


def constrained(problem: LeastSquares, rows: Real, least: Real) -> Real:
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
    guarded = np.append(FAR_ABOVE, probes(poles, poles**2))
    for _ in range(rounds):
        rows = basis(poles, 1j * guarded).real
        rows = np.vstack([rows, np.eye(rows.shape[1])[-2:]])
        try:
            x = constrained(problem, rows, np.append(np.full(len(rows) - 1, floor), 0))
        except (RuntimeError, np.linalg.LinAlgError):
            return None
        x[-1] = max(x[-1], 0)
        y = Rational.from_solution(poles, x)
        if not y.constant > 0:
            return None
        roots = _roots(y)
        tried = probes(poles, roots)
        conductance = y(1j * tried).real
        if (low := conductance < SAG * floor).any():
            guarded = np.append(guarded, tried[low])
            continue
        noise = _noise_filter(y, roots)
        agrees = np.abs(squared(noise(1j * tried)) / conductance - 1).max() < AGREEMENT
        return (y, noise) if agrees and not on_axis(roots).any() else None
    return None
