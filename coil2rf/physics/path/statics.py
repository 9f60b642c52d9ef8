"""Integrals of 1/distance along the wire, against Legendre polynomials on each piece of it."""

import math

import numpy as np

from ...numerics import TAU, Real, gauss, legendre
from ...runtime import steps
from .route import WirePath


def _graded(scale: float, degree: int) -> tuple[Real, Real]:
    """A rule on (0, 1) for integrands that peak within `scale` of either end."""
    edge = 0.08
    reach = math.asinh(edge / scale)
    u, w = gauss(5 + degree // 2 + math.ceil(1.8 * reach))
    near, near_weights = scale * np.sinh(reach * u), scale * reach * np.cosh(reach * u) * w
    u, w = gauss(14 + degree)
    return (
        np.concatenate([near, edge + (1 - 2 * edge) * u, 1 - near]),
        np.concatenate([near_weights, (1 - 2 * edge) * w, near_weights]),
    )


def _turn_to_turn(path: WirePath, radius: float, degree: int) -> tuple[Real, Real]:
    """The kernel depends only on the lag in azimuth, so each double integral is a single one,
    against the correlation of two polynomials."""
    r, count, size = path.centres.real, len(path.centres), degree + 1
    lag, weights = _graded(radius / (TAU * r.max()), degree)
    u, w = gauss(size)
    later = (1 - lag[:, None]) * u
    polynomials = legendre(later + lag[:, None], degree), legendre(later, degree)
    weights = np.outer(weights * (1 - lag), w)
    correlation, skewed = (
        np.einsum("qn,qna,qnb->qab", x, *polynomials).reshape(len(lag), -1)
        for x in (weights, weights * (later + lag[:, None] / 2 - 0.5))
    )
    cosine, chord = np.cos(TAU * lag), 4 * np.sin(np.pi * lag) ** 2
    outward, upward = path.drift.real, path.drift.imag
    vector, scalar = np.empty((2, count, count, size * size))
    rows = max(1, 2000 // count)
    for first in steps(range(0, count, rows), "turns"):
        i = np.arange(first, min(first + rows, count))
        apart = (path.centres[i, None] - path.centres)[..., None]
        product = np.outer(r[i], r)[..., None]
        if outward:
            product = product - outward * lag / 2 * (apart.real + outward * lag / 2)
        square = product * chord + (apart.real + outward * lag) ** 2
        square += (apart.imag + upward * lag) ** 2
        # Where the wire runs on from itself, its radius keeps the distance from zero.
        square[i - first, i] += radius**2 * ((lag < 0.5) if path.drift else 1)
        if path.drift:
            joined = i[i + 1 < count]
            square[joined - first, joined + 1] += radius**2 * (lag > 0.5)
        kernel = 1 / np.sqrt(square)
        aligned = (TAU**2 * product + outward**2) * cosine + upward**2
        if outward:
            aligned -= TAU * outward * (apart.real + outward * lag) * np.sin(TAU * lag)
        scalar[i], vector[i] = kernel @ correlation, (kernel * aligned) @ correlation
        if outward:  # both radii of a spiral grow along the turn; first order in that is enough
            growth = outward * (r[i, None] + r)[..., None] * kernel
            fading = -chord / (2 * square)
            scalar[i] += (growth * fading) @ skewed
            vector[i] += (growth * (fading * aligned + TAU**2 * cosine)) @ skewed
    halves = [
        x.reshape(count, count, size, size).transpose(0, 2, 1, 3).reshape(count * size, -1)
        for x in (vector, scalar)
    ]
    return halves[0] + halves[0].T, halves[1] + halves[1].T


def _potentials(start: Real, span: Real, points: Real, radius: float, degree: int) -> Real:
    """∫ p_n(t) dt / distance along a straight piece, (..., n), at `points`, (..., xyz).

    With the distance along it written as ρ sinh u, the singularity goes.
    """
    length = float(np.linalg.norm(span))
    offset = points - start
    along = offset @ span / length
    across = np.sqrt(np.maximum((offset**2).sum(axis=-1) - along**2, 0) + radius**2)
    low, high = np.arcsinh(-along / across), np.arcsinh((length - along) / across)
    u, w = gauss(8 + 3 * degree if degree else 1)
    shift = across[..., None] * np.sinh(low[..., None] + (high - low)[..., None] * u)
    mean = w @ legendre((along[..., None] + shift) / length, degree)
    return np.asarray(mean * ((high - low) / length)[..., None])


def potential_matrices(
    path: WirePath, radius: float, degree: int, straight_degrees: list[int]
) -> tuple[Real, Real]:
    """∫∫ p_a p_b x'·x' / distance, and the same without the tangents.

    Rows run (turn, polynomial), then (straight piece, polynomial), each piece to its own degree.
    """
    t, w = _graded(radius / (TAU * path.centres.real.max()), degree)
    top = max(degree, *straight_degrees)
    weighted = (legendre(t, top) * w[:, None]).T
    on_turns, on_straights = path.on_turns(t), path.on_straights(t)
    points, tangents = (np.concatenate(pair) for pair in zip(on_turns, on_straights, strict=True))
    degrees = np.array([degree] * len(path.centres) + straight_degrees)
    used = np.arange(top + 1) <= degrees[:, None]
    starts, spans = (x[:, 0] for x in path.on_straights(np.zeros(1)))
    columns: tuple[list[Real], list[Real]] = ([], [])
    for index in steps(range(len(starts)), "leads"):
        potential = _potentials(
            starts[index], spans[index], points, radius, straight_degrees[index]
        )
        columns[0].append((weighted @ (potential * (tangents @ spans[index])[..., None]))[used])
        columns[1].append((weighted @ potential)[used])
    whole = []
    for turns, edge in zip(_turn_to_turn(path, radius, degree), columns, strict=True):
        side, corner = np.split(np.hstack(edge), [len(turns)])
        whole.append(np.block([[turns, side], [side.T, (corner + corner.T) / 2]]))
    return whole[0], whole[1]
