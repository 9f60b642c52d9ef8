"""How the turns excite the plates, and the flux that the plates send back through them.

The turns' field is split by wavenumber. The mesh carries a fraction w of each, solved separately in
each `SymmetryClass`. The rest is too fine for the mesh and has a short range, so `ShortWaves`
solves it for straight turns over infinite plates, one wavenumber at a time, with the weight √(1 −
w²). The two energies then add up to the whole, and each part is passive.
"""

import math
from collections.abc import Sequence

import numpy as np
from scipy import sparse, special
from scipy.interpolate import make_interp_spline

from ....description.bodies import Plate
from ....description.design import Design
from ....numerics import TAU, Complex, Real
from ...layout.curves import distances, one_turn
from ...layout.route import SMOOTH
from .ferrite_and_metal import Slab, rim_currents
from .mesh import PlaneMesh
from .modes import Eigenmodes, Parity, Transfer
from .stack import PlaneSpectrum, PlateStack

_DEGREE = 5
_ACROSS, _UPWARDS = 0.6, 0.2
"""The spacing of probes: in cells across the turns, and in e-folds of the height. Quintics through
them hold the flux to 1e-4."""
_STEP = 0.15
"""In cells: the pieces of a turn that slants across them."""
_REACH = 24.0
"""The distance from a turn, in cells, at which its short waves have fallen to 1e-3."""
_DECAYS = 4.0
"""Waves are kept until they fall by this many e-folds from turn to plate, and as many back."""
_MOST_WAVES = 1500
"""The most wavenumbers of short waves, which bounds the work for turns that lie very close."""
_ALONG = 240
"""Places along a turn at which the plates under it are looked up."""
_OFFSETS = 17
"""Turns across the winding at which the plates under them are looked up."""
_NEGLIGIBLE = 0.005
"""A plate that is uppermost under less than this fraction of a turn gets no short waves."""
_ENTRIES = 500_000
"""Pairs of place and wave that are worked at once."""


class ProbeTurns:
    """Turns on a lattice of offsets and heights. The flux through any other is interpolated."""

    def __init__(self, design: Design, plates: Sequence[Plate], cell: float) -> None:
        winding, conductor, self._cell = design.winding, design.conductor, cell
        self._radius, self.level = winding.radius, max(plate.top for plate in plates)
        offsets, heights = winding.offsets.real, winding.offsets.imag - self.level
        across = self._nodes(offsets.min(), offsets.max(), conductor.width / 2, _ACROSS * cell)
        low, high = heights.min() - conductor.height / 2, heights.max() + conductor.height / 2
        upwards = self._nodes(math.log(max(low, 0) + cell), math.log(high + cell), 0, _UPWARDS)
        self.turns = [one_turn(winding.outline, offset, SMOOTH) for offset in across]
        self.heights: Real = np.maximum(np.exp(upwards) - cell, 0)
        """Above the nearest plate."""
        self._splines = [make_interp_spline(x, np.eye(len(x)), _DEGREE) for x in (across, upwards)]

    @staticmethod
    def _nodes(low: float, high: float, pad: float, step: float) -> Real:
        count = max(math.ceil((high - low + 2 * pad) / step), _DEGREE) + 1
        return np.linspace(low - pad, high + pad, count)

    def weights(self, places: Complex) -> tuple[Real, Real]:
        """(place, offset) and (place, height), for places r + jz."""
        heights = np.log(np.maximum(places.imag - self.level, 0) + self._cell)
        return self._splines[0](places.real - self._radius), self._splines[1](heights)


def _slab(plate: Plate, eigenmodes: Eigenmodes) -> Slab:
    if plate.ferrite:
        return Slab(plate, eigenmodes.kappa, eigenmodes.rim())
    amplitudes, squares = rim_currents(plate, eigenmodes)
    return Slab(plate, eigenmodes.kappa, sparse.csr_array(amplitudes), squares)


class SymmetryClass:
    """`plates`, from the top down, in the fields of one `parity`."""

    def __init__(
        self, plates: Sequence[Plate], mesh: PlaneMesh, probes: ProbeTurns, parity: Parity
    ) -> None:
        self._probes, centres = probes, [p.offset if p.diameter else None for p in plates]
        planes = {centre: mesh.plane_modes(parity, centre) for centre in dict.fromkeys(centres)}
        self.planes = [planes[centre] for centre in centres]
        self.plate_modes = [mesh.plate_modes(parity, plate) for plate in plates]
        shared = (planes.get(None) or mesh.plane_modes(parity, None)) if len(planes) > 1 else None
        uniform = not any(parity or ())
        self.even = bool(parity) and uniform
        """Whether its fields are even in both x and y, and so have no moment along either."""
        slabs, spectra, cartesian = [], [], {}
        for index, (plate, modes) in enumerate(zip(plates, self.plate_modes, strict=True)):
            slabs.append(_slab(plate, modes))
            plane = self.planes[index]
            spectra.append(PlaneSpectrum(plane.kappa, modes.within(plane)))
            if plate.diameter and shared:
                cartesian[index] = PlaneSpectrum(shared.kappa, modes.within(shared))
        self.stack = PlateStack(slabs, spectra, cartesian, mesh.cell)
        self.moments: Real = np.concatenate(
            [
                slab.moments(eigenmodes.tested(np.ones(len(eigenmodes.nodes))) * uniform)
                for slab, eigenmodes in zip(slabs, self.plate_modes, strict=True)
            ]
        )
        """Of each unknown, along the axis."""
        enclosed = {
            centre: mesh.passed(plane.kappa)
            * np.array([plane.enclosed(turn, _STEP * mesh.cell) for turn in probes.turns])
            for centre, plane in planes.items()
        }
        self._enclosed = [enclosed[centre] for centre in centres]
        self._decays = [np.exp(-np.outer(probes.heights, plane.kappa)) for plane in self.planes]

    def drives(self, places: Complex, currents: Real) -> Real:
        """Each unknown's flux, over μ₀, through (place, pattern) currents: (pattern, unknown)."""
        across, upwards = self._probes.weights(places)
        at_probes = [(currents * weights[:, None]).T @ across for weights in upwards.T]
        fields = []
        for index, (enclosed, decays) in enumerate(zip(self._enclosed, self._decays, strict=True)):
            modes = np.sum([x @ enclosed * d for x, d in zip(at_probes, decays, strict=True)], 0)
            fields.append(modes[:, None] * self.stack.h_z(index, self._probes.level))
        return self.stack.from_spectra(fields)

    def table(self, states: Real) -> Real:
        """The flux of `states` through the probe turns, (height, offset, state)."""
        layers, each = self.stack.to_spectra(states), []
        for index, (enclosed, decays) in enumerate(zip(self._enclosed, self._decays, strict=True)):
            sent = (layers[index] * self.stack.h_z(index, self._probes.level)).sum(axis=1)
            each.append([enclosed * decay @ sent.T for decay in decays])
        return np.asarray(np.sum(each, axis=0))

    def flux(self, table: Real, places: Complex) -> Real:
        """The flux over μ₀ through a turn at each place r + jz, (place, state)."""
        across, upwards = self._probes.weights(places)
        return np.asarray(
            sum(w[:, None] * (across @ x) for w, x in zip(upwards.T, table, strict=True))
        )


def along_turn(design: Design, offset: float, count: int = _ALONG) -> Complex:
    """Places x + jy, evenly spaced round the turn at `offset`."""
    corners = one_turn(design.winding.outline, offset, SMOOTH)
    run = distances(corners)
    return np.asarray(np.interp((np.arange(count) + 0.5) / count * run[-1], run, corners))


class ShortWaves:
    """Waves across the turns, on `plates` from the top down. At each of `offsets`, these lie under
    the part `cover` of a turn."""

    def __init__(
        self, design: Design, plates: Sequence[Plate], mesh: PlaneMesh, offsets: Real, cover: Real
    ) -> None:
        self._winding, self._cover = design.winding, (offsets, cover)
        self.level, self.span = plates[0].top, (offsets[0], offsets[-1])
        self.reach = _REACH * mesh.cell / 2
        period = np.ptp(offsets) + 2 * self.reach
        height = design.winding.offsets.imag.min() - self.level
        count = min(math.ceil(_DECAYS / height * period / TAU), _MOST_WAVES)
        self.kappa: Real = TAU / period * (np.arange(count) + 0.5).repeat(2)
        self._phases, self._period = np.tile([0, np.pi / 2], count), period
        self.passed = mesh.passed(self.kappa)
        same, none = Transfer(np.asarray, np.asarray), sparse.csr_array((2 * count, 0))
        slabs = [Slab(plate, self.kappa, none) for plate in plates]
        self.stack = PlateStack(slabs, [PlaneSpectrum(self.kappa, same)] * len(slabs))
        self.moments: Real = np.zeros(len(self.stack.signs))

    def length(self, offsets: Real) -> Real:
        """The length of the turn at each offset that lies over these plates."""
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
        fields = [self.stack.h_z(i, self.level) for i in range(len(self.stack.slabs))]
        return self.stack.from_spectra([modes[:, None] * x for x in fields])

    def table(self, states: Real) -> Real:
        """The H of `states` at the upper face, (mode, state), from which `flux` follows."""
        layers = enumerate(self.stack.to_spectra(states))
        return np.asarray(sum((x * self.stack.h_z(i, self.level)).sum(axis=1).T for i, x in layers))

    def flux(self, table: Real, places: Complex) -> Real:
        """The flux over μ₀ through a turn at each place r + jz, (place, state)."""
        return np.vstack([self._enclosed(places[x]) @ table for x in self._batches(len(places))])


def short_waves(design: Design, plates: Sequence[Plate], mesh: PlaneMesh) -> list[ShortWaves]:
    """The short waves for each plate that is uppermost under some part of the turns."""
    if math.isinf(mesh.cutoff):
        return []
    across, pad = design.winding.offsets.real, design.conductor.width / 2
    offsets = np.linspace(across.min() - pad, across.max() + pad, _OFFSETS)
    places = np.array([along_turn(design, offset) for offset in offsets])
    over = [special.expit(4 * plate.margin(places) / mesh.cell) for plate in plates]
    found, bare, lowest = [], np.ones(places.shape), design.winding.offsets.imag.min()
    for index, plate in enumerate(plates):
        first, bare = bare * over[index], bare * (1 - over[index])
        if first.mean() > _NEGLIGIBLE and (lowest - plate.top) * mesh.cutoff < 2 * _DECAYS:
            pairs = zip(plates[index + 1 :], over[index + 1 :], strict=True)
            behind = [other for other, x in pairs if (first * x).sum() > first.sum() / 2]
            found.append(ShortWaves(design, [plate, *behind], mesh, offsets, first.mean(axis=1)))
    return found
