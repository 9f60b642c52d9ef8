"""One coil of a pair: all that does not depend on where the other lies, computed once."""

from functools import cached_property

import numpy as np

from ...description.design import Design
from ...numerics import Real
from ..model import OVERREACH, Model, Solver
from .clearance import Envelope
from .delay import Sources, sources
from .filaments import Filaments
from .scatterers import Magnet, Scatterer, Sheet
from .shared_loss import Listener, listener
from .solids import Solid, solids

_FINER = 0.3
"""What each step of `refinement` adds to the cells along each side of a body."""
_MANY_SEGMENTS = 1500
"""Past this many, turns that lie side by side are merged before they drive a body."""
_MERGED = 0.05
"""Of a body's width: the size of what is merged. It is about that of the body's panels."""


class Member:
    """A coil and its solver."""

    def __init__(self, design: Design, solver: Solver) -> None:
        self.design, self.solver, self.solids = design, solver, solids(design)
        self._views: dict[float, View] = {}

    @cached_property
    def envelope(self) -> Envelope:
        """The room that it takes."""
        return Envelope(self.design)

    @cached_property
    def scatterers(self) -> list[Scatterer]:
        """Its ferrite and metal."""
        fineness, ends = 1 + _FINER * self.design.refinement, self.design.winding.span(0.0)
        return [
            Magnet(solid, fineness, ends) if solid.ferrite else Sheet(solid, fineness)
            for solid in self.solids
            if solid.magnetic
        ]

    def view(self, highest: float) -> "View":
        """Its model for all frequencies up to `highest`, as the other coil sees it."""
        model, top = self.solver.model(highest), self.solver.top(highest)
        if top not in self._views:
            self._views[top] = View(self, model, top)
        return self._views[top]


class View:
    """A member's columns of current, in the forms that each kind of coupling needs."""

    def __init__(self, coil: Member, model: Model, top: float) -> None:
        self.coil, self.model, self.top = coil, model, top
        self.currents = model.exterior.currents
        self.width = int(self.currents.current.shape[1])
        self.filaments = Filaments.of(self.currents)

    @cached_property
    def sources(self) -> Sources:
        """For retardation. A coil with bodies has three more columns, for their moment."""
        own = sources(self.currents.samples, OVERREACH * self.top)
        if not self.coil.scatterers:
            return own
        largest = max((body.solid for body in self.coil.scatterers), key=lambda s: s.reach)
        return own.with_magnets(largest.centre, largest.least)

    def near(self, solid: Solid) -> Filaments:
        """The currents, as finely as `solid` can tell."""
        if len(self.filaments.starts) <= _MANY_SEGMENTS:
            return self.filaments
        return self.filaments.merged(_MERGED * min(solid.width, solid.height))

    @cached_property
    def drives(self) -> list[Real]:
        """On each of its own bodies, (unknown, column)."""
        return [
            body.drive(self.near(body.solid).potential(body.points, body.solid.centre))
            for body in self.coil.scatterers
        ]

    @cached_property
    def listener(self) -> Listener | None:
        """How its conductors answer an outside field."""
        return listener(self.coil.design, self.currents.samples.areas, self.top)

    @cached_property
    def gram(self) -> Real:
        """∫ I I′ dl between columns."""
        lengths = np.linalg.norm(self.currents.spans, axis=1)
        return np.asarray(self.filaments.currents.T * lengths @ self.filaments.currents)
