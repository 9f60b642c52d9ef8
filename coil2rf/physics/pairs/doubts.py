"""Warnings for what the model of a pair leaves out, with how much that may matter."""

import math

import numpy as np

from ...description.placement import Frame
from ...description.units import engineering
from ...errors import warn
from . import screening
from .clearance import gap
from .interaction import Coupling
from .member import Member
from .shared_loss import MOST_TURNS

_NOTABLE = 0.02
"""A likely error in a reactance that is worth a warning."""
_CROWDED = 4
"""Conductors' heights from centre to centre, or to an image in ferrite, within which eddy currents
screen each other enough to move the resistance of close-wound coils by over about 7 %."""
_PLATE_ERROR = 0.03
"""Of what a plate adds, when its cells are as fine as `plans.CELL` asks."""
_PLATE_SHARE = 0.25
"""About the part of a coil's inductance that a plate close by accounts for."""
_FACING = 0.9
"""The squared cosine of the tilt, 18°, within which flat bodies count as facing each other."""
_NAMES = ("the first coil", "the second coil")


def check_pair(coupling: Coupling, highest: float) -> None:
    """Warn of each thing that matters at frequencies up to `highest`."""
    coils, frames = [view.coil for view in coupling.views], coupling.frames
    apart = gap(coils[0].envelope.turns, coils[1].envelope.turns, frames[1])
    for own, other in ((0, 1), (1, 0)):
        names, beside = (_NAMES[own], _NAMES[other]), frames[own].seen_from(frames[other])
        _check_capacitance(coils[own], coils[other], apart, highest, names)
        nearest = min(apart, _to_image(coils[own], coils[other], beside))
        _check_shared_loss(coils[own], nearest, highest, names)
    _check_screening(coupling, highest)
    for each in coupling.reflection.bodies if coupling.reflection else ():
        error, owner = min(_PLATE_ERROR * each.body.plan.coarseness**2, 0.75), each.owners[0]
        if _PLATE_SHARE * error > _NOTABLE:
            warn(
                f"{_NAMES[1 - owner]} lies very near the plate of {_NAMES[owner]}, for that "
                f"plate's size: what the plate adds to its inductance and loss may be {error:.0%} "
                f"out. Raise the refinement of {_NAMES[owner]}"
            )


def _check_capacitance(
    own: Member, other: Member, apart: float, highest: float, names: tuple[str, str]
) -> None:
    share = screening.doubt(own.design, other.screen, apart)
    if own.design.shield or share < _NOTABLE:
        return
    # Capacitance moves a reactance by (f / self-resonance)² of its own change, and self-resonance
    # may lie as low as half the scale.
    start = own.solver.scale / 2 * math.sqrt(_NOTABLE / share)
    if highest > start:
        warn(
            f"the capacitance that the board or bodies of {names[1]} add to {names[0]} is left "
            f"out: its self-capacitance may be about {share:.0%} too low, which matters above "
            f"{engineering(start, 'Hz', 2)}"
        )


def _check_screening(coupling: Coupling, highest: float) -> None:
    coils, tilted = [view.coil for view in coupling.views], coupling.frames[1].rotation[2, 2] ** 2
    round_about = any(coil.design.former or coil.design.core for coil in coils)
    if not any(coil.screen.contrast for coil in coils) or not (round_about or tilted < _FACING):
        return
    f = np.geomspace(highest / 100, highest, 7)
    errors = coupling.screened_share(f)  # rough images may be out by all that they do
    if (notable := np.flatnonzero(errors > 2 * _NOTABLE)).size:
        warn(
            "how the coils' boards and bodies weaken the electric coupling is only estimated: Z21 "
            f"may be {min(errors[notable[0]], 1):.0%} out at {engineering(f[notable[0]], 'Hz', 2)}"
            + ", and more above"
            * bool(f[notable[0]] < highest)
        )


def _to_image(own: Member, other: Member, beside: Frame) -> float:
    """From a winding to its image in the other coil's ferrite or metal."""
    middles = own.envelope.turns.middles
    some = beside(middles[:: 1 + len(middles) // 200])
    foreign = (
        solid
        for solid in other.solids
        if solid.magnetic and not any(solid.coincides(each, beside) for each in own.solids)
    )
    return min((2 * float(solid.distance(some).min()) for solid in foreign), default=math.inf)


def _check_shared_loss(own: Member, nearest: float, highest: float, names: tuple[str, str]) -> None:
    winding = own.design.winding
    if winding.count > MOST_TURNS:
        if nearest < winding.radius / 2 and own.eddies_matter(highest, 0.2):
            warn(
                f"{names[0]} has over {MOST_TURNS} turns, so the eddy loss that the field of "
                f"{names[1]} causes in them is left out; resistances may be out by as much as its "
                "own proximity loss"
            )
    elif nearest < _CROWDED * own.design.conductor.height and own.eddies_matter(highest, 2):
        warn(
            f"the turns of {names[0]} lie so near {names[1]} or its bodies that their eddy "
            "currents screen each other, which is left out; resistances may be 20 % too high"
        )
