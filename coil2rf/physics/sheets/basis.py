"""Some states of the plates, as the `Basis` of bodies/interface.py."""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np
from scipy import linalg

from ...description.design import Design
from ...numerics import MU0, Complex, Real, squared
from ..bodies.interface import Share
from ..bodies.substances import Condition
from . import h_field
from .cuts import half_sizes
from .ripples import Ripples
from .sector import Sector
from .states import Reduction

_AT_ONCE = 100
"""Frequencies whose flux density at all places is held at once."""


class SheetBasis:
    """The states of each part, for (turn, pattern) currents. Parts do not couple to each other."""

    def __init__(
        self, design: Design, parts: Sequence[tuple[Sector | Ripples, Reduction]], patterns: Real
    ) -> None:
        self._design = design
        self._parts = [(part, reduction.states) for part, reduction in parts]
        self._tables = [part.table(states) for part, states in self._parts]
        self.fixed: Real = MU0 * linalg.block_diag(*(each.outside for _, each in parts))
        self.moments: Real = np.concatenate([x @ part.moments for part, x in self._parts])
        self.linked: Real = patterns.T @ self.flux(design.winding.radius + design.winding.offsets)
        self.reach = max(math.hypot(*half_sizes(plate), plate.bottom) for plate in design.plates)
        self.shares: list[Share] = []
        self._reals, start = [], 0
        for part, states in self._parts:
            own = slice(start, start := start + len(states))
            for columns, inside in part.stack.insides:
                block = states[:, columns] @ (inside.matrix @ states[:, columns].T)
                matrix = np.zeros_like(self.fixed)
                matrix[own, own] = MU0 * (block + block.T) / 2
                self.shares.append(Share("plate", matrix, inside.weight))
                self._reals.append(inside.real)

    def system(self, condition: Condition) -> Real:
        """W at a real condition, in henries."""
        pairs = zip(self._reals, self.shares, strict=True)
        return np.asarray(self.fixed + sum(real(condition) * x.matrix for real, x in pairs))

    def flux(self, places: Complex) -> Real:
        """The flux of each field through a turn at each place r + jz, (place, K), in webers."""
        pairs = zip(self._parts, self._tables, strict=True)
        return np.asarray(MU0 * np.hstack([part.flux(table, places) for (part, _), table in pairs]))

    def h_field(self, points: Real) -> Real:
        """Each field at points outside the plates, (point, xyz, K), in A/m."""
        each = [
            h_field.sector_field(part, states, points)
            if isinstance(part, Sector)
            else h_field.ripple_field(self._design, part, states, points)
            for part, states in self._parts
        ]
        return np.concatenate(each, axis=2)

    @cached_property
    def _magnetisations(self) -> list[Real]:
        """For each ferrite, (xy, place, K)."""
        found = []
        for plate in self._design.plates:
            if plate.ferrite and plate.ferrite.permeability > 1:
                places = h_field.searched(self._design, plate)
                each = [h_field.magnetisation(self._design, *x, plate, places) for x in self._parts]
                found.append(np.concatenate(each, axis=2))
        return found

    def peak_flux_density(self, f: Real, amplitudes: Complex) -> Real:
        """The most that is a mean across a ferrite's thickness: (frequency, ferrite), in tesla."""
        ferrites = [x for p in self._design.plates if (x := p.ferrite) and x.permeability > 1]
        batches, peaks = np.array_split(amplitudes, 1 + len(f) // _AT_ONCE), []
        for ferrite, rows in zip(ferrites, self._magnetisations, strict=True):
            most = [squared(rows @ x.T).sum(axis=0).max(axis=0) for x in batches]
            mu = ferrite.at(f)
            peaks.append(np.sqrt(np.concatenate(most)) * MU0 * np.abs(mu / (mu - 1)))
        return np.reshape(peaks, (-1, len(f))).T
