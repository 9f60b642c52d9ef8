"""The plates' modes of one symmetry, and how the turns drive them."""

import math
from collections.abc import Sequence

import numpy as np
from scipy import sparse
from scipy.interpolate import make_interp_spline

from ...description.bodies import Plate
from ...description.design import Design
from ...numerics import Complex, Real
from ..path.polylines import one_turn
from ..path.route import SMOOTH
from .charts import Chart, Parity
from .cuts import Layout
from .rims import loops
from .slabs import Slab
from .stack import Stack, View

_DEGREE = 5
_ACROSS, _UPWARDS = 0.6, 0.2
"""The spacing of probes: in cells across the turns, and in e-folds of the height. Quintics through
them hold the flux to 1e-4."""
_STEP = 0.15
"""In cells: the pieces of a turn that slants across them."""


class Probes:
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


def _slab(plate: Plate, chart: Chart) -> Slab:
    if plate.ferrite:
        return Slab(plate, chart.kappa, chart.rim())
    amplitudes, squares = loops(plate, chart)
    return Slab(plate, chart.kappa, sparse.csr_array(amplitudes), squares)


class Sector:
    """`plates`, from the top down, in the fields of one `parity`."""

    def __init__(
        self, plates: Sequence[Plate], layout: Layout, probes: Probes, parity: Parity
    ) -> None:
        self._probes, discs = probes, [bool(plate.diameter) for plate in plates]
        planes = {disc: layout.chart(disc, parity) for disc in set(discs)}
        self.planes = [planes[disc] for disc in discs]
        self.charts = [layout.chart(d, parity, p) for d, p in zip(discs, plates, strict=True)]
        slabs, views, foreign = [], [], {}
        for index, (plate, chart) in enumerate(zip(plates, self.charts, strict=True)):
            slabs.append(_slab(plate, chart))
            views.append(View(self.planes[index].kappa, chart.within(self.planes[index])))  # type: ignore[arg-type]
            if plate.diameter and False in planes:
                foreign[index] = View(planes[False].kappa, chart.within(planes[False]))  # type: ignore[arg-type]
        self.stack = Stack(slabs, views, foreign, layout.cell)
        self.moments: Real = np.concatenate(
            [
                slab.moments(chart.tested(np.ones(len(chart.nodes))) * (not any(parity)))
                for slab, chart in zip(slabs, self.charts, strict=True)
            ]
        )
        """Of each unknown, along the axis."""
        enclosed = {
            disc: layout.passed(plane.kappa)
            * np.array([plane.enclosed(turn, _STEP * layout.cell) for turn in probes.turns])
            for disc, plane in planes.items()
        }
        self._enclosed = [enclosed[disc] for disc in discs]
        self._decays = [np.exp(-np.outer(probes.heights, plane.kappa)) for plane in self.planes]

    def drives(self, places: Complex, currents: Real) -> Real:
        """Each unknown's flux, over μ₀, through (place, pattern) currents: (pattern, unknown)."""
        across, upwards = self._probes.weights(places)
        at_probes = [(currents * weights[:, None]).T @ across for weights in upwards.T]
        fields = []
        for index, (enclosed, decays) in enumerate(zip(self._enclosed, self._decays, strict=True)):
            modes = np.sum([x @ enclosed * d for x, d in zip(at_probes, decays, strict=True)], 0)
            fields.append(modes[:, None] * self.stack.upwards(index, self._probes.level))
        return self.stack.gathered(fields)

    def table(self, states: Real) -> Real:
        """What `flux` needs of some states: theirs through the probes, (height, offset, state)."""
        layers, each = self.stack.spread(states), []
        for index, (enclosed, decays) in enumerate(zip(self._enclosed, self._decays, strict=True)):
            sent = (layers[index] * self.stack.upwards(index, self._probes.level)).sum(axis=1)
            each.append([enclosed * decay @ sent.T for decay in decays])
        return np.asarray(np.sum(each, axis=0))

    def flux(self, table: Real, places: Complex) -> Real:
        """Of each state through a turn at each place r + jz, (place, state), over μ₀."""
        across, upwards = self._probes.weights(places)
        return np.asarray(
            sum(w[:, None] * (across @ x) for w, x in zip(upwards.T, table, strict=True))
        )
