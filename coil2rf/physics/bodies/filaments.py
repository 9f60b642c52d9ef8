"""A round coil's turns as charged rings, with any board but no bodies.

Bodies near metal cancel most of a ring's potential. What is left keeps its digits only if both
parts are those of the very same rings, and so the section's finer figures cannot serve here.
"""

import math

import numpy as np

from ...description.design import Design
from ...description.printed import Board, Trace
from ...numerics import EPS0, TAU, Complex, Real
from .. import rings
from ..section.board import images, reflection

_FEW_TURNS = 8
"""Up to this many, potential varies enough round each turn for the second harmonic to matter."""
_ACROSS_TRACE, _MOST_RINGS = 4, 160
"""Rings across a trace, as far as the whole number allows."""
_FAINT = 1e-5
"""Weaker images are left out."""
_REFLECTIONS, _MERGED = 200, 1.5
"""Round trips through a board, and the ratio of depths within which their images act as one."""


class Filaments:
    """One ring for a wire, and a few side by side for a trace."""

    def __init__(self, design: Design) -> None:
        conductor, turns, self._board = design.conductor, design.winding.rings, design.board
        self.harmonics = 3 if len(turns) <= _FEW_TURNS else 2
        self._printed = isinstance(conductor, Trace)
        self.places: Complex = turns
        self._radii: Real = np.full(len(turns), conductor.outer_radius)
        if self._printed and self._board:
            # At Chebyshev's nodes, with these radii, they hold just the charge of a lone strip.
            count = int(np.clip(_MOST_RINGS // len(turns), 1, _ACROSS_TRACE))
            angles = np.pi * (np.arange(count) + 0.5) / count
            flat = turns.real + 1j * turns.imag.clip(self._board.bottom, self._board.top)
            self.places = (flat[:, None] + conductor.width / 2 * np.cos(angles)).ravel()
            self._radii = np.tile(conductor.width * np.sin(angles) / (4 * count), len(turns))
        self._known: dict[float, Real] = {}

    def _seen(self, heights: Real) -> Real:
        """The potentials of the rings, moved to those heights, at the rings."""
        rise = self.places.imag[:, None] - heights
        np.fill_diagonal(rise, np.hypot(np.diag(rise), self._radii))
        r = self.places.real
        return rings.potentials(r[:, None] + 1j * rise, r, self.harmonics) / EPS0

    def _images(self, permittivity: float) -> list[tuple[float, Real]]:
        """(weight, heights) of the rings themselves and of their images in the board."""
        z, board = self.places.imag, self._board
        if not board:
            return [(1.0, z)]
        if self._printed:
            return _within(board, permittivity, z)
        mirrors = images(board, permittivity, board.dielectric.permittivity)
        return [(1.0, z), *((weight, 2 * mirror - z) for weight, mirror in mirrors)]

    def elastance(self, board: float, own: float) -> Real:
        """(harmonic, ring, ring) in V/C, for a board of that permittivity. `own` is
        added to each wire's own logarithm."""
        if board not in self._known:
            self._known[board] = np.sum([w * self._seen(z) for w, z in self._images(board)], axis=0)
        logarithm = 0.0 if self._printed else own
        return np.asarray(
            self._known[board] + np.diag(logarithm / (TAU**2 * EPS0 * self.places.real))
        )


def _within(board: Board, permittivity: float, z: Real) -> list[tuple[float, Real]]:
    """Charges in or on a board: each reflection in a face multiplies an image by K."""
    k, n = reflection(permittivity), np.arange(_REFLECTIONS)
    groups, found = np.floor(np.log(n + 1) / math.log(_MERGED)), [(1.0, z)]
    for group in np.unique(groups):
        trips = n[groups == group]
        if weight := float((k ** (2 * trips)).sum()):
            depth = 2 * board.thickness * (k ** (2 * trips) @ trips) / weight
            beyond = depth + 2 * board.thickness
            found += [(k * weight, 2 * board.top - z + depth), (k * k * weight, z + beyond)]
            found += [(k * weight, 2 * board.bottom - z - depth), (k * k * weight, z - beyond)]
    return [(weight / permittivity, heights) for weight, heights in found if weight > _FAINT]
