"""Plates of any shape behind a coil of any outline: the `Surroundings` of bodies/interface.py."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from ...description.bodies import Plate
from ...description.design import Design
from ...numerics import C0, TAU, Real
from ..bodies.images import MOST_TURNS, imaged
from ..bodies.interface import Basis
from ..bodies.limits import check_bodies
from .layout import margin
from .magnetism import Magnetism
from .ripples import along_turn

if TYPE_CHECKING:
    from ..bodies.surroundings import RoundSurroundings
    from ..section.interface import Electric


def _as_disc(design: Design, plate: Plate) -> Plate:
    radius = design.winding.rings.real.mean() + margin(plate, along_turn(design, 0.0)).mean()
    diameter = 2 * max(radius, min(plate.width, plate.height) / 4)
    return replace(plate, diameter=diameter, width=diameter, height=diameter)


def with_discs(design: Design) -> Design:
    """`design` with the discs that are to its rings, electrically, as its plates are to its turns."""
    return replace(design, plates=tuple(_as_disc(design, plate) for plate in design.plates))


class Plates:
    """The plates of `design`. `as_round` holds the bodies of `with_discs(design)`."""

    def __init__(self, design: Design, as_round: "RoundSurroundings") -> None:
        self._design, self._round = design, as_round
        self._stretch = design.winding.outline.growth / TAU
        """The turns' lengths over those of the rings that stand for them."""
        self.media = self._round.media
        self._magnetic = [
            plate
            for plate in design.plates
            if plate.conductivity or (plate.ferrite and plate.ferrite.permeability > 1)
        ]

    @cached_property
    def _magnetism(self) -> Magnetism:
        return Magnetism(self._design, self._magnetic)

    @cached_property
    def _inductances(self) -> list[Real]:
        """With nominal ferrite, and with ferrite as it is where half a wave fills the wire."""
        winding = self._design.winding
        if not self._magnetic:
            return [np.zeros((winding.count,) * 2)]
        f = np.array(C0 / (2 * winding.turns_length))
        ferrites = [each.ferrite for each in self._magnetic if each.ferrite and winding.last == 1]
        fades = [abs(complex(each.at(f))) / each.permeability for each in ferrites]
        return self._magnetism.inductances([1.0, min(fades, default=1.0)])

    @property
    def inductance(self) -> Real:
        """Between the turns' mean currents, with nominal ferrite and perfect metal."""
        return self._inductances[0]

    def varying(self, profiles: Callable[[Real], Real]) -> Real | None:
        """In henries, by the images of the rings that stand for the turns."""
        winding = self._design.winding
        if not self._magnetic or winding.count > MOST_TURNS:
            return None
        face = max(plate.top for plate in self._magnetic)
        added = float(self._inductances[-1].sum()) / self._stretch
        return self._stretch * imaged(winding.rings, winding.last, face, added, profiles)

    def capacitance(
        self, permittivities: Mapping[str, float], electric: "Electric", count: int
    ) -> Real:
        """In farads, between the first `count` Legendre coefficients of each turn's potential."""
        return self._stretch * self._round.capacitance(permittivities, electric, count)

    def basis(self, top: float, patterns: Real) -> Basis | None:
        """The fields for (turn, pattern) mean currents up to `top` hertz."""
        return self._magnetism.basis(top, patterns) if self._magnetic else None

    def check(self, highest: float) -> None:
        """Warn of each approximation that matters at frequencies up to `highest`."""
        check_bodies(self._design, self._round.bodies, highest)
