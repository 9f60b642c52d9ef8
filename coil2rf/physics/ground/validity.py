"""Warnings for coils that lie closer to the ground than its model assumes."""

from collections.abc import Iterator

import numpy as np

from ...description.units import engineering
from ...errors import Notice
from ..coupling.proximity import MOST_TURNS
from .reaction import GroundReaction

_CROWDED = 2.2
"""Clearance, in conductor thicknesses, at which a close-wound spiral resonates 3 % above the same
one over a wide plate. At 0.6 it is 26 %."""


def check_ground(reaction: GroundReaction, highest: float) -> Iterator[Notice]:
    """Notices of what is left out close to the ground."""
    for i, reflection in reaction.images.reflections.items():
        design, top = reaction.bases[i].coil.design, np.array([highest])
        close = reaction.clearances[i] < design.winding.radius / 2 and not design.shield
        if close and design.winding.count > MOST_TURNS and abs(reflection(top)[0]) > 0.3:
            yield Notice(
                "ground-proximity",
                f"over {MOST_TURNS} turns, the proximity loss leaves out the field of the "
                "ground's image, which may change it by a third or more this close",
            )
    for basis, low in zip(reaction.bases, reaction.clearances, strict=True):
        design, resonance = basis.coil.design, basis.coil.solver.resonance_estimate
        if low < _CROWDED * design.conductor.height and highest > resonance / 3:
            yield Notice(
                "ground-capacitance",
                f"the conductor is {engineering(low, 'm')} above the ground, and the crowding "
                "of charge there is left out, so the self-resonance may be 3 to 30 % high; for "
                "metal this close, use a [[plate]]",
            )
        near = [x.name for x in basis.coil.solids if x.magnetic and low < x.reach]
        if near:
            yield Notice(
                "ground-near-body",
                f"the {near[0]} is nearer to the ground than its own size. The ground meets it "
                "only through its moment, so the shifts of resistance and inductance are rough",
            )
