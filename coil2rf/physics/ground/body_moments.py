"""Ferrite and metal as the ground meets them: one more basis function for each coil, which carries
its bodies' magnetic moment along the axis."""

import math
from collections.abc import Sequence

import numpy as np

from ...numerics import TAU, Complex, Real, gauss
from ..coupling.prepared_coil import PreparedCoil

_MAGNET = (24, 12)
"""The most rings for a body's moment, and the points on each: about a radius apart, or less."""


def magnet(coil: PreparedCoil) -> tuple[Real, Real]:
    """Points and their I dl, for a moment of 1 A m² along the axis. It is spread over the largest
    body, as rings whose current falls as a parabola towards its ends, like the flux in a rod. A
    point dipole's image would be far too strong beside a long rod."""
    solid = max((x for x in coil.solids if x.magnetic), key=lambda x: x.reach, default=None)
    if not solid:
        return np.zeros((0, 3)), np.zeros((0, 3))
    radius = solid.halves[:2].min() / math.sqrt(2)  # it encloses half of a round face
    u, w = gauss(min(2 + int(solid.length / radius), _MAGNET[0]))
    angles = TAU / _MAGNET[1] * np.arange(_MAGNET[1])
    outward = np.column_stack([np.cos(angles), np.sin(angles), 0 * angles])
    rings = solid.centre + np.outer(u - 0.5, [0, 0, solid.length])[:, None] + radius * outward
    currents = 12 * w * u * (1 - u) / (_MAGNET[1] * radius)
    moments = currents[:, None, None] * np.cross([0, 0, 1], outward)
    return rings.reshape(-1, 3), moments.reshape(-1, 3)


def with_moments(areas: Sequence[Complex | None], amplitudes: Sequence[Complex]) -> list[Complex]:
    """Each coil's amplitudes, and then its bodies' moment: (frequency, column)."""
    return [
        np.column_stack([own, (own * (0 if moments is None else moments)).sum(axis=1)])
        for own, moments in zip(amplitudes, areas, strict=True)
    ]
