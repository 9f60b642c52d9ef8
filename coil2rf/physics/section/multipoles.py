"""Close round wires as two-dimensional scatterers.

A field that falls on a wire is expanded in cos mθ and sin mθ, and the wire answers each harmonic
with Γ_m times it. With amplitudes scaled by √m, the coupling T between wires is symmetric, and
the answers add bᵀ(Γ⁻¹ − T)⁻¹b to the matrix of logarithms that thin wires have; b is the field of
the line sources. Places are complex numbers, and unknowns run (harmonic, cos or sin, wire).
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import linalg, special
from scipy.linalg import blas

from ...numerics import Complex, Real, powers

_GROUP = 48
"""A long row is eliminated in groups of this many wires, each coupled to the next alone."""


def logarithms(places: Complex, radius: float, reference: float) -> Real:
    """ln(reference / distance) between thin wires, with `radius` as each one's own distance."""
    distance = np.abs(places[:, None] - places)
    np.fill_diagonal(distance, radius)
    return np.asarray(np.log(reference / distance))


def wall_images(places: Complex, bore: float) -> Real:
    """What a perfect tube of radius `bore` adds to logarithms that have it as their reference."""
    return np.asarray(np.log(np.abs(1 - np.outer(places, places.conj()) / bore**2)))


def _nearness(targets: Complex, sources: Complex, radius: float) -> Complex:
    apart = targets[:, None] - sources
    return np.asarray(np.divide(radius, apart, out=np.zeros_like(apart), where=apart != 0))


def line_fields(targets: Complex, sources: Complex, radius: float, orders: int) -> Real:
    """b: the harmonics on each target's surface of a unit line source at each of `sources`."""
    field = powers(-_nearness(targets, sources, radius), orders + 1)[1:]
    field /= np.sqrt(np.arange(1, orders + 1))[:, None, None]
    return np.stack([field.real, -field.imag], axis=1).reshape(-1, len(sources))


def coupling(targets: Complex, sources: Complex, radius: float, orders: int) -> Real:
    """T, with axes (m, part, target, n, part, source)."""
    nearness = powers(_nearness(targets, sources, radius), 2 * orders + 1)
    blocks = np.empty((orders, 2, len(targets), orders, 2, len(sources)))
    n = np.arange(1, orders + 1)
    for m in range(1, orders + 1):
        scale = (-1) ** m * special.binom(n + m - 1, m) * np.sqrt(m / n)
        term = (scale[:, None, None] * nearness[m + n]).transpose(1, 0, 2)
        blocks[m - 1, 0, :, :, 0], blocks[m - 1, 1, :, :, 1] = term.real, -term.real
        blocks[m - 1, 0, :, :, 1] = blocks[m - 1, 1, :, :, 0] = -term.imag
    return blocks


def wall_fields(places: Complex, bore: float, orders: int) -> Real:
    """b for the tube's wall: rows run (harmonic, cos or sin)."""
    field = powers(places / bore, orders + 1)[1:] / np.sqrt(np.arange(1, orders + 1))[:, None]
    return np.stack([field.real, field.imag], axis=1).reshape(-1, len(places))


def _wall_coupling(places: Complex, radius: float, bore: float, orders: int, walls: int) -> Real:
    m, n = np.arange(1, orders + 1)[:, None], np.arange(1, walls + 1)
    scale = special.comb(n, m) * np.sqrt(m / n) * (radius / bore) ** m
    term = scale[..., None] * powers(places / bore, walls)[np.maximum(n - m, 0)]
    blocks = np.array([[term.real, term.imag], [-term.imag, term.real]])
    return blocks.transpose(2, 0, 4, 3, 1).reshape(2 * orders * len(places), 2 * walls)


@dataclass(frozen=True)
class _Group:
    size: int
    own: Real
    previous: Real
    fields: Real


class Scatterers:
    """Wires of one radius that scatter the fields of their own currents or charges.

    `fields(targets)` gives b for some of the wires; its columns are any patterns of sources.
    `dipoles(targets, sources)` may replace the plane T for m = n = 1. A tube's `wall` is
    (bore, harmonics, its own b).
    """

    def __init__(
        self,
        places: Complex,
        radius: float,
        orders: int,
        fields: Callable[[Complex], Real],
        *,
        in_a_row: bool = False,
        dipoles: Callable[[Complex, Complex], Real] | None = None,
        wall: tuple[float, int, Real] | None = None,
    ) -> None:
        def between(targets: Complex, sources: Complex, count: int) -> Real:
            blocks = coupling(targets, sources, radius, count)
            if dipoles:
                blocks[0, :, :, 0] = dipoles(targets, sources)
            return blocks

        groups = [places]
        if in_a_row and not wall and len(places) > 2 * _GROUP:
            groups = np.array_split(places, len(places) // _GROUP)
        self._groups = []
        for index, group in enumerate(groups):
            size = 2 * orders * len(group)
            own, previous = between(group, group, orders), np.empty((size, 0))
            if index:
                previous = between(group, groups[index - 1], orders).reshape(size, -1)
            if far := groups[: max(index - 1, 0)] + groups[index + 2 :]:
                # Dipoles vary slowly along a row, so far ones act as if they were the wire's own.
                lumped = between(group, np.concatenate(far), 1)[0, :, :, 0].sum(axis=-1)
                wires = np.arange(len(group))
                for part in (0, 1):
                    own[0, part, wires, 0, part, wires] += lumped[part, :, part]
            matrix, sources = own.reshape(size, size), fields(group)
            if wall:
                bore, walls, wall_sources = wall
                edge = _wall_coupling(places, radius, bore, orders, walls)
                matrix = np.block([[matrix, edge], [edge.T, np.zeros((2 * walls, 2 * walls))]])
                sources = np.vstack([sources, wall_sources])
            self._groups.append(_Group(len(group), matrix, previous, sources))

    def response(self, wire: Real, wall: Real | None = None) -> Real:
        """bᵀ(Γ⁻¹ − T)⁻¹b, for the reflection of each harmonic by a wire and by the wall."""
        width = self._groups[0].fields.shape[1]
        total = np.zeros((width, width), order="F")
        factor = reduced = np.empty((0, 0))
        for index, group in enumerate(self._groups):
            reflection = np.repeat(wire, 2 * group.size)
            if wall is not None:
                reflection = np.append(reflection, np.repeat(wall, 2))
            matrix, fields = group.own.copy().T, group.fields
            matrix[np.diag_indices_from(matrix)] -= 1 / np.where(reflection, reflection, -1e-100)
            if reflection.max() > 0:  # a coat less dense than a shield's filling: not definite
                return np.asarray(-fields.T @ np.linalg.solve(matrix, fields))
            # Block Cholesky, all in SciPy's BLAS: taking turns with NumPy's threads is slow.
            if index:
                link = blas.dtrsm(1.0, factor, group.previous.T, lower=1)
                matrix = blas.dsyrk(-1.0, link, 1.0, matrix, trans=1, lower=1, overwrite_c=1)
                fields = blas.dgemm(-1.0, link, reduced, 1.0, fields, trans_a=1)
            factor = linalg.cho_factor(matrix, lower=True, overwrite_a=True, check_finite=False)[0]
            reduced = blas.dtrsm(1.0, factor, fields, lower=1)
            total = blas.dsyrk(-1.0, reduced, 1.0, total, trans=1, overwrite_c=1)
        return np.asarray(total + np.triu(total, 1).T)


def orders_needed(clearance: float, refinement: int) -> int:
    """Harmonics for 0.1 % of the energy between two wires whose gap is `clearance` diameters."""
    return int(np.ceil((3.5 + refinement) / np.arccosh(1 + clearance)))


def orders_affordable(wires: int, in_a_row: bool, refinement: int) -> int:
    """Harmonics that keep the matrix to a size that factors in a moment."""
    coupled = min(wires, 160) if in_a_row else wires
    return min(max(1000 // coupled, 3 if coupled > 500 else 4), 40) + refinement
