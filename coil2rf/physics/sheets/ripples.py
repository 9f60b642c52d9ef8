"""The part of the turns' field that is too fine for the cells.

It reaches so short a way that the turns are straight to it and the plates have no end. Then each
wave across the turns is solved alone, by the same slabs. The cells take a part w of each wavenumber
and the ripples √(1 − w²), so their energies add up to the whole, and each is passive.
"""

import math
from collections.abc import Sequence

import numpy as np
from scipy import sparse, special

from ...description.bodies import Plate
from ...description.design import Design
from ...numerics import TAU, Complex, Real
from ..path.polylines import distances, one_turn
from ..path.route import SMOOTH
from .charts import Transfer
from .cuts import Layout, margin
from .slabs import Slab
from .stack import Stack, View

_REACH = 24.0
"""In cells: how far from a turn its ripples have fallen to 1e-3."""
_DECAYS = 4.0
"""Waves are kept until they fall by this many e-folds from turn to plate, and as many back."""
_MOST_WAVES = 1500
_ALONG = 240
"""Places along a turn at which it is asked what lies under it."""
_OFFSETS = 17
_NEGLIGIBLE = 0.005
"""A part of a turn's length."""
_ENTRIES = 500_000
"""Pairs of place and wave that are worked at once."""


def along_turn(design: Design, offset: float, count: int = _ALONG) -> Complex:
    """Places x + jy, evenly spaced round the turn at `offset`."""
    corners = one_turn(design.winding.outline, offset, SMOOTH)
    run = distances(corners)
    return np.asarray(np.interp((np.arange(count) + 0.5) / count * run[-1], run, corners))


class Ripples:
    """Waves across the turns, on `plates` from the top down. At each of `offsets`, these lie under
    the part `cover` of a turn."""

    def __init__(
        self, design: Design, plates: Sequence[Plate], layout: Layout, offsets: Real, cover: Real
    ) -> None:
        self._winding, self._cover = design.winding, (offsets, cover)
        self.level, self.span = plates[0].top, (offsets[0], offsets[-1])
        self.reach = _REACH * layout.cell / 2
        period = np.ptp(offsets) + 2 * self.reach
        height = design.winding.offsets.imag.min() - self.level
        count = min(math.ceil(_DECAYS / height * period / TAU), _MOST_WAVES)
        self.kappa: Real = TAU / period * (np.arange(count) + 0.5).repeat(2)
        self._phases, self._period = np.tile([0, np.pi / 2], count), period
        self.passed = layout.passed(self.kappa)
        same, none = Transfer(np.asarray, np.asarray), sparse.csr_array((2 * count, 0))
        slabs = [Slab(plate, self.kappa, none) for plate in plates]
        self.stack = Stack(slabs, [View(self.kappa, same)] * len(slabs))
        self.moments: Real = np.zeros(len(self.stack.signs))

    def length(self, offsets: Real) -> Real:
        """Of the turn at each offset, that lies over these plates."""
        whole = np.maximum(self._winding.outline.perimeter(offsets), 0)
        return np.asarray(whole * np.interp(offsets, *self._cover))

    def waves(self, offsets: Real, order: int) -> Real:
        """The modes of a unit length of turn, (offset, mode), or their derivative of `order`."""
        phases = np.outer(offsets, self.kappa) + self._phases + order * np.pi / 2
        return np.asarray(np.cos(phases) * (math.sqrt(2 / self._period) * self.kappa**order))

    def _enclosed(self, places: Complex) -> Real:
        offsets = places.real - self._winding.radius
        decays = np.exp(-np.outer(np.maximum(places.imag - self.level, 0), self.kappa))
        shares = np.outer(np.sqrt(self.length(offsets)), np.sqrt(1 - self.passed**2))
        return np.asarray(self.waves(offsets, -1) * decays * shares)

    def _batches(self, count: int) -> list[slice]:
        rows = _ENTRIES // len(self.kappa)
        return [slice(first, first + rows) for first in range(0, count, rows)]

    def drives(self, places: Complex, currents: Real) -> Real:
        """Each unknown's flux, over μ₀, through (place, pattern) currents: (pattern, unknown)."""
        parts = [currents[x].T @ self._enclosed(places[x]) for x in self._batches(len(places))]
        modes = np.sum(parts, axis=0)
        indices = range(len(self.stack.slabs))
        return self.stack.gathered(
            [modes[:, None] * self.stack.upwards(i, self.level) for i in indices]
        )

    def table(self, states: Real) -> Real:
        """What `flux` needs of some states: their H at the upper face, (mode, state)."""
        layers = enumerate(self.stack.spread(states))
        return np.asarray(
            sum((x * self.stack.upwards(i, self.level)).sum(axis=1).T for i, x in layers)
        )

    def flux(self, table: Real, places: Complex) -> Real:
        """Of each state through a turn at each place r + jz, (place, state), over μ₀."""
        return np.vstack([self._enclosed(places[x]) @ table for x in self._batches(len(places))])


def ripples(design: Design, plates: Sequence[Plate], layout: Layout) -> list[Ripples]:
    """One for each plate that is the first under some part of the turns."""
    if math.isinf(layout.cutoff):
        return []
    across, pad = design.winding.offsets.real, design.conductor.width / 2
    offsets = np.linspace(across.min() - pad, across.max() + pad, _OFFSETS)
    places = np.array([along_turn(design, offset) for offset in offsets])
    over = [special.expit(4 * margin(plate, places) / layout.cell) for plate in plates]
    found, bare, lowest = [], np.ones(places.shape), design.winding.offsets.imag.min()
    for index, plate in enumerate(plates):
        first, bare = bare * over[index], bare * (1 - over[index])
        if first.mean() > _NEGLIGIBLE and (lowest - plate.top) * layout.cutoff < 2 * _DECAYS:
            pairs = zip(plates[index + 1 :], over[index + 1 :], strict=True)
            behind = [other for other, x in pairs if (first * x).sum() > first.sum() / 2]
            found.append(Ripples(design, [plate, *behind], layout, offsets, first.mean(axis=1)))
    return found
