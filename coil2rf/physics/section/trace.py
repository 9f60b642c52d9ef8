"""Flat traces on a board."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from ...description.design import Design
from ...numerics import C0, MU0, TAU, Complex, Real
from ...runtime import single_thread, steps
from . import board
from .interface import Electric, Incident
from .rings import as_logarithms
from .trace_charges import Stack, TraceCharges
from .trace_eddies import CoupledTraces
from .trace_skin import LoneTrace

_WAVELENGTHS = 1.0
"""The trace is resolved to the frequency at which a turn is this long. That is twice a lone turn's
self-resonance or more, and above it radiation outweighs the metal's loss."""
_SHALLOWEST = 1e-3
"""The skin depth, in the trace's lesser side, that stands for perfect metal."""


class PrintedTrace:
    """The `Section` of a trace."""

    def __init__(self, design: Design) -> None:
        assert design.board
        self._design, self._board, trace = design, design.board, design.trace
        highest = _WAVELENGTHS * C0 / design.winding.outline.perimeter()
        depth = math.sqrt(2 / (TAU * highest * MU0 * trace.conductivity))
        depth = depth or _SHALLOWEST * min(trace.width, trace.thickness)
        with single_thread():
            self._lone = LoneTrace(trace.width, trace.thickness, depth, design.refinement)
        places = design.winding.offsets
        apart = np.abs(places[:, None] - places) + np.diag(np.full(len(places), np.inf))
        self.radius = min(self._lone.mean_distance, float(apart.min()) / 2)
        self.own = math.log(self.radius / self._lone.mean_distance)
        self.media = {"board": self._board.dielectric}
        if self._board.mask:
            self.media["mask"] = self._board.mask_dielectric

    def series(self, f: Real) -> Complex:
        """Ohms per metre, beyond the inductance of an even current."""
        s, resistance = 1j * TAU * f, self._design.trace.resistance
        driven = self._lone.own_field != 0
        strengths = self._lone.own_field[driven] ** 2
        if not resistance:
            return np.asarray(-s * MU0 / TAU * strengths.sum())
        lag = np.outer(TAU * f, _times(self._lone, resistance)[driven])
        loss = lag / (1 + lag * lag)
        return np.asarray(
            resistance - s * MU0 / TAU * (loss * lag @ strengths + 1j * (loss @ strengths))
        )

    @cached_property
    def _meshes(self) -> tuple[TraceCharges, TraceCharges]:
        """Of all the traces, and of the first alone."""
        trace, slab, places = self._design.trace, self._board, self._design.winding.offsets
        stack = Stack(places, trace.width, trace.thickness, slab.top, slab.bottom, slab.mask)
        refinement = self._design.refinement
        return TraceCharges(stack, refinement), TraceCharges(replace(stack, places=places[:1]), 0)

    def electric(self, permittivities: Sequence[Mapping[str, float]]) -> list[Electric]:
        """The electrostatics for each set of permittivities."""
        with single_thread():
            return [
                self._electric(each, permittivities[0]) for each in steps(permittivities, "charges")
            ]

    def _electric(self, media: Mapping[str, float], usual: Mapping[str, float]) -> Electric:
        winding = self._design.winding
        kernel = board.kernel(self._board, media["board"], usual["board"])
        far = board.far(winding, kernel)
        true, lone = (x.logarithms(media["board"], media.get("mask", 1), far) for x in self._meshes)
        thin = board.filament_logarithms(winding.offsets, self.radius, kernel, far)
        # Filaments that charges saw as thicker than they are could have no definite energy.
        own = max(float(lone[0, 0] - thin[0, 0]), 0.0)
        return Electric(true, thin + own * np.eye(len(thin)), own, kernel)

    def magnetic(
        self, top: float, patterns: Real, incident: Incident | None = None
    ) -> "TraceEddies":
        """The eddy currents, which are resolved alike for every `top`."""
        return TraceEddies(self._design, self._lone, patterns, incident)


def _times(lone: LoneTrace, resistance: float) -> Real:
    """Each mode's relaxation time, in seconds."""
    return MU0 / (TAU * resistance) * lone.slowness


class TraceEddies:
    """The `Eddying` of traces."""

    def __init__(
        self, design: Design, lone: LoneTrace, patterns: Real, incident: Incident | None
    ) -> None:
        resistance, winding = design.trace.resistance, design.winding
        self._lone, self._times = lone, _times(lone, resistance) if resistance else None
        self.times = [] if self._times is None else [float(self._times.max())]
        outside = (
            (lambda rings: as_logarithms(incident, winding, rings, rings)) if incident else None
        )
        with single_thread():
            self._traces = CoupledTraces(lone, winding.rings, patterns, outside, design.refinement)

    def response(self, s: Real) -> Real:
        """G, (s, column, column)."""
        answers = np.ones((len(s), len(self._lone.slowness)))
        if self._times is not None:
            answers = 1 / (1 + 1 / np.outer(s, self._times))
        with single_thread():
            return np.array(
                [self._traces.response(x) for x in steps(list(answers), "eddy currents")]
            )

    def wall(self, s: Real) -> Real:
        """Nothing, as traces have no shield."""
        return np.zeros((len(s), self._traces.columns, self._traces.columns))
