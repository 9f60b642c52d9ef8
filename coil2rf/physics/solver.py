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
from .path.orders import Orders, choose_orders
from .path.route import wire_length
from .path.shielded import ShieldedCoil
from .path.unshielded import OpenCoil, extent
from .validity import check_assumptions

MAX_BETA_R = 32.0
"""A round loop's circumference in wavelengths, past which no wire is thin any more."""
MAX_EXTENT = 16.0
"""A winding's largest dimension in radians of free space, past which the power series cancel."""
MAX_UNKNOWNS = 4200
"""As many as are solved in about a minute and 2 GB."""
FEW_TURNS = 60
"""Up to this many, the matrices are too small to gain from threads."""


def has_sequences(design: Design) -> bool:
    """Whether Padhi's theory serves: for equivalent turns, with no body near them."""
    bodies = design.board or design.former or design.core or design.plates
    return design.winding.symmetric and not bodies


class CoilSolver:
    """The models of one coil.

    Each serves all frequencies up to a top that is a power of two times the coil's own scale. So
    two sweeps that end near each other get the very same function of frequency.
    """

    def __init__(self, design: Design) -> None:
        self.design = design
        self._coils: dict[Orders, OpenCoil | ShieldedCoil] = {}
        self._models: dict[float, tuple[Model, float]] = {}

    def _discretised(self, top: float) -> OpenCoil | ShieldedCoil:
        design, orders = self.design, choose_orders(self.design, top)
        turns = design.winding.count
        if turns * (orders.degree + len(orders.peaks)) * (2 if design.shield else 1) > MAX_UNKNOWNS:
            raise InputError(
                f"{turns} turns up to {engineering(top, 'Hz')} need more than the limit of "
                f"{MAX_UNKNOWNS} unknowns; lower refinement, sweep.stop or the frequency"
            )
        if orders not in self._coils:
            with single_thread(turns <= FEW_TURNS):
                self._coils[orders] = (ShieldedCoil if design.shield else OpenCoil)(design, orders)
        return self._coils[orders]

    @cached_property
    def scale(self) -> float:
        """A frequency near the first self-resonance, and as a rule somewhat above it."""
        winding = self.design.winding
        if has_sequences(self.design):
            return C0 / (2 * winding.turns * TAU * winding.radius)
        return self._discretised(0.0).modes.self_resonance

    @cached_property
    def limit(self) -> float:
        """The highest frequency that the coil's size allows."""
        design = self.design
        if has_sequences(design):
            return MAX_BETA_R * C0 / (TAU * design.winding.radius)
        return MAX_EXTENT * C0 / (TAU * extent(design))

    @cached_property
    def wire_length(self) -> float:
        """Metres of conductor, leads included."""
        winding = self.design.winding
        if has_sequences(self.design):
            return winding.turns * TAU * winding.radius
        return wire_length(self.design)

    @property
    def dc_resistance(self) -> float:
        """The coil's own, in ohms."""
        return self.design.conductor.resistance * self.wire_length

    @cached_property
    def inductance(self) -> float:
        """The coil's own at low frequency, in henries."""
        f, metal = np.array([1e-3]), self.design.conductor
        z = 1 / self.model(f[0]).respond(f).y[0]
        own = float(z.imag / (TAU * f[0]))
        # The reactance gives L − R²C. Where that differs from L, better metal takes R out of it.
        if z.real > 0.01 * TAU * self.scale * own and metal.conductivity < PERFECT:
            better = replace(metal, conductivity=min(1e3 * metal.conductivity, PERFECT))
            return CoilSolver(altered(self.design, conductor=better)).inductance
        return own

    def check(self, highest: float) -> None:
        """Warn of each assumption that the coil breaks at frequencies up to `highest`."""
        check_assumptions(self.design, highest)
        if not has_sequences(self.design):
            coil = self._discretised(0.0)
            if isinstance(coil, OpenCoil) and coil.bodies:
                coil.bodies.check(highest)

    def top(self, f: float) -> float:
        """The highest frequency that gets the same model as `f`."""
        doublings = max(2, math.ceil(math.log2(f / self.scale)))
        return float(min(self.scale * 2**doublings, self.limit))

    def model(self, highest: float) -> Model:
        """A model for all frequencies up to `highest`."""
        _refuse_above(self.limit, highest, "this coil's size")
        top = self.top(highest)
        if top not in self._models:
            with single_thread(self.design.winding.count <= FEW_TURNS):
                self._models[top] = self._build(top, highest)
        model, ceiling = self._models[top]
        _refuse_above(ceiling, highest, "this coil's many resonances")
        return model

    def _build(self, top: float, highest: float) -> tuple[Model, float]:
        """A model, and the frequency past which it has too few modes."""
        if has_sequences(self.design):
            return SequenceModel(self.design, top), math.inf
        # Finer orders move the ceiling by less than this, so a hopeless band is refused at once.
        _refuse_above(2 * self._discretised(0.0).ceiling, highest, "this coil's many resonances")
        coil = self._discretised(top)
        return coil.model(top), coil.ceiling


def _refuse_above(limit: float, highest: float, cause: str) -> None:
    if highest > limit:
        raise InputError(
            f"{engineering(highest, 'Hz')} is past the limit of {engineering(limit, 'Hz', 3)} for "
            f"{cause}; lower the frequency or sweep.stop"
        )
