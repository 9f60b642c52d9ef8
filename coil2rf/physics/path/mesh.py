"""The wire cut into pieces that each carry a polynomial current, and its static matrices.

"Coefficients" are those of the orthonormal Legendre polynomials on each piece, turns first.
"Unknowns" are the amplitudes of currents that are continuous round the whole wire. Unknown 0 is
the uniform current, whose charge is exactly zero, which is what keeps the digits down to DC.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import linalg, sparse

from ...description.design import Design
from ...numerics import EPS0, MU0, TAU, Array, Real
from ...runtime import steps
from ..section import multipoles
from ..section.charges import coat_logarithm, thin_elastance, true_elastances
from .route import WirePath
from .statics import potential_matrices


@dataclass(frozen=True)
class Mesh:
    """A discretised coil."""

    parts: int
    """Pieces to a turn."""
    degrees: Array
    """Each piece's degree."""
    current: sparse.csr_array
    """From unknowns to the coefficients of current."""
    slope: sparse.csr_array
    """From unknowns to the coefficients of dI/dt, which is −jω times the charge."""
    lengths: Real
    """The length of wire that each coefficient belongs to."""
    port: Real
    """From unknowns to the current at the terminals."""
    inductance: Real
    """Between unknowns, for thin wires with no field inside."""
    potentials: list[Real]
    """From unknowns to the coefficients of −jω times the potential, for each of the coat's
    contrasts."""


def _continuous(
    joints: list[tuple[int, int]], degrees: Array
) -> tuple[sparse.csr_array, sparse.csr_array]:
    """The maps `current` and `slope`, for pieces that run between numbered joints."""
    rows = np.append(0, np.cumsum(degrees + 1)).tolist()
    column = max(max(pair) for pair in joints) + 1
    current, slope = [], []
    for row, degree, (start, end) in zip(rows, degrees.tolist(), joints, strict=False):
        current.append((row, 0, 1.0))
        for joint, sign in ((start, -1.0), (end, 1.0)):
            if joint:  # the uniform current stands in for joint 0
                current.append((row, joint, 0.5))
            if joint and degree:
                current.append((row + 1, joint, sign / math.sqrt(12)))
                slope.append((row, joint, sign))
        for n in range(1, degree):
            current.append((row + n + 1, column, 0.5 / math.sqrt((2 * n + 1) * (2 * n + 3))))
            current.append((row + n - 1, column, -0.5 / math.sqrt((2 * n + 1) * (2 * n - 1))))
            slope.append((row + n, column, 1.0))
            column += 1

    def matrix(entries: list[tuple[int, int, float]]) -> sparse.csr_array:
        i, j, values = (np.array(x) for x in zip(*entries, strict=True))
        return sparse.csr_array((values, (i, j)), shape=(rows[-1], column))

    return matrix(current), matrix(slope)


def open_mesh(
    design: Design, path: WirePath, degree: int, lead_degree: int, contrasts: list[float]
) -> Mesh:
    """An unshielded coil: a piece for each turn, each straight lead and each long step."""
    turns, radius = design.winding.turns, design.wire.outer_radius
    straight_lengths = [abs(b - a) for a, b in path.straights]
    # A piece cannot resolve charge on a finer scale than its own thickness.
    straight_degrees = [
        int(np.clip(length // (2 * radius), 1, lead_degree)) if i < len(path.leads) else 0
        for i, length in enumerate(straight_lengths)
    ]
    last = turns + len(path.leads)
    joints = [(i, (i + 1) % last) for i in range(last)]
    joints += [(i + 1, i + 1) for i in path.long_steps.tolist()]
    degrees = np.array([degree] * turns + straight_degrees)
    current, slope = _continuous(joints, degrees)
    lengths = np.repeat(np.append(path.turn_lengths, straight_lengths), degrees + 1)
    vector, scalar = potential_matrices(path, radius, degree, straight_degrees)
    coat = coat_logarithm(design.wire)
    vector[np.diag_indices_from(vector)] += 2 * coat * lengths

    charged = np.ones(len(lengths), bool)
    charged[np.cumsum(degrees + 1) - 1] = False
    scalar = scalar[np.ix_(charged, charged)] / 2
    on_turns, charges = slice(turns * degree), slope[np.flatnonzero(charged)].toarray()
    potentials = []
    for contrast, true in steps(
        list(zip(contrasts, true_elastances(design, contrasts), strict=True)), "charges"
    ):
        # Crowding is local as a capacitance, and adding it as one keeps the matrix definite.
        crowding = _inverse(true) - _inverse(thin_elastance(design, contrast))
        capacitance = _inverse(scalar + np.diag(contrast * coat / lengths[charged]))
        capacitance[on_turns, on_turns] += np.kron(_bent(crowding, path), np.eye(degree))
        potential = np.zeros(slope.shape)
        potential[charged] = linalg.cho_solve(linalg.cho_factor(capacitance), charges)
        potentials.append(potential / (TAU * EPS0))

    port = current[[int((degrees[: turns + path.feed] + 1).sum())]].toarray()[0]
    inductance = MU0 / (2 * TAU) * (current.T @ (current.T @ vector).T)
    return Mesh(1, degrees, current, slope, lengths, port, inductance, potentials)


def _bent(per_metre: Real, path: WirePath) -> Real:
    """A capacitance matrix of straight wires, for turns of unequal lengths.

    Each pair's capacitor and each turn's own are scaled apart. Scaling rows and columns instead
    would put charge between two turns that are at the same potential.
    """
    lengths = path.turn_lengths
    whole = per_metre * np.sqrt(np.outer(lengths, lengths))
    return np.asarray(whole + np.diag(per_metre.sum(axis=1) * lengths - whole.sum(axis=1)))


def _inverse(matrix: Real) -> Real:
    return np.asarray(linalg.cho_solve(linalg.cho_factor(matrix), np.eye(len(matrix))))


def shielded_mesh(design: Design, path: WirePath, degree: int, contrasts: list[float]) -> Mesh:
    """A coil in a tube: a multiconductor line, each turn in two halves that meet at the gap."""
    assert design.shield
    turns, places, bore = design.winding.turns, design.winding.offsets, design.shield.inner_radius
    degrees = np.full(2 * turns, degree)
    current, slope = _continuous([(i, (i + 1) % (2 * turns)) for i in range(2 * turns)], degrees)
    scale = np.sqrt(np.outer(path.turn_lengths, path.turn_lengths)) / 2

    def between_turns(matrix: Real, coefficients: sparse.csr_array) -> Real:
        dense = coefficients.toarray()
        return np.asarray((matrix @ dense.reshape(turns, -1)).reshape(dense.shape))

    thin = multipoles.logarithms(places, design.wire.radius, bore)
    thin += multipoles.wall_images(places, bore)
    return Mesh(
        2,
        degrees,
        current,
        slope,
        np.repeat(path.turn_lengths / 2, 2 * (degree + 1)),
        np.eye(1, current.shape[1])[0],
        current.T @ between_turns(MU0 / TAU * thin * scale, current),
        [
            between_turns(_inverse(np.pi * EPS0 * _bent(_inverse(g), path)), slope)
            for g in true_elastances(design, contrasts)
        ],
    )
