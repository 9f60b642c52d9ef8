"""Choosing a model for a coil and a band."""

import math
from dataclasses import replace
from functools import cached_property

import numpy as np

from ..description.design import Design, altered
from ..description.materials import PERFECT
from ..description.units import engineering
from ..errors import InputError
from ..numerics import C0, TAU
from ..runtime import single_thread
from .model import Model
from .padhi.sequences import SequenceModel
from .path.galerkin import MAX_EXTENT, CoupledModel, Discretised, extent
from .path.route import wire_length
from .validity import check_assumptions

MAX_BETA_R = 32.0


class CoilSolver:
    """The models of one coil.

    Each serves all frequencies up to a top that is a power of two times the coil's own scale. So
    two sweeps that end near each other get the very same function of frequency.
    """

    def __init__(self, design: Design) -> None:
        self.design = design
        self.small = design.winding.turns <= 60
        self._models: dict[float, Model] = {}

    @cached_property
    def _coarse(self) -> Discretised:
        with single_thread(self.small):
            return Discretised(self.design)

    @cached_property
    def scale(self) -> float:
        """A frequency near the first self-resonance, and as a rule somewhat above it."""
        winding = self.design.winding
        if winding.symmetric:
            return C0 / (2 * winding.turns * TAU * winding.radius)
        return self._coarse.modes.self_resonance

    @cached_property
    def limit(self) -> float:
        """The highest frequency that the coil's size allows."""
        design = self.design
        if design.winding.symmetric:
            return MAX_BETA_R * C0 / (TAU * design.winding.radius)
        return MAX_EXTENT * C0 / (TAU * extent(design))

    @cached_property
    def wire_length(self) -> float:
        """Metres of conductor, leads included."""
        return wire_length(self.design)

    @property
    def dc_resistance(self) -> float:
        """The coil's own, in ohms."""
        return self.design.wire.resistance * self.wire_length

    @cached_property
    def inductance(self) -> float:
        """The coil's own at low frequency, in henries."""
        f, wire = np.array([1e-3]), self.design.wire
        z = 1 / self.model(f[0]).respond(f).y[0]
        own = float(z.imag / (TAU * f[0]))
        # The reactance gives L − R²C. Where that differs from L, better metal takes R out of it.
        if z.real > 0.01 * TAU * self.scale * own and wire.conductivity < PERFECT:
            better = replace(wire, conductivity=min(1e3 * wire.conductivity, PERFECT))
            return CoilSolver(altered(self.design, conductor=better)).inductance
        return own

    def check(self, highest: float) -> None:
        """Warn of each assumption that the coil breaks at frequencies up to `highest`."""
        check_assumptions(self.design, highest)

    def top(self, f: float) -> float:
        """The highest frequency that gets the same model as `f`."""
        doublings = max(2, math.ceil(math.log2(f / self.scale)))
        return float(min(self.scale * 2**doublings, self.limit))

    def model(self, highest: float) -> Model:
        """A model for all frequencies up to `highest`."""
        _refuse_above(self.limit, highest, "this coil's size")
        top = self.top(highest)
        if top not in self._models:
            with single_thread(self.small):
                self._models[top] = self._build(top, highest)
        model = self._models[top]
        if isinstance(model, CoupledModel):
            _refuse_above(model.ceiling, highest, "this coil's many resonances")
        return model

    def _build(self, top: float, highest: float) -> Model:
        if self.design.winding.symmetric:
            return SequenceModel(self.design, top)
        coil = self._coarse
        _refuse_above(2 * coil.ceiling, highest, "this coil's many resonances")
        if coil.degrees_for(top) != coil.degrees:
            coil = Discretised(self.design, top)
        return CoupledModel(coil, top)


def _refuse_above(limit: float, highest: float, cause: str) -> None:
    if highest > limit:
        raise InputError(
            f"{engineering(highest, 'Hz')} is past the limit of {engineering(limit, 'Hz', 3)} for "
            f"{cause}; lower the frequency or sweep.stop"
        )
