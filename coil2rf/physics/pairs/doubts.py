"""Warnings for what the model of a pair leaves out, with how much that may matter."""

import math

import numpy as np

from ...description.placement import Frame
from ...description.units import engineering
from ...errors import warn
from ...numerics import MU0, TAU, Real
from ..solver import has_sequences
from . import screening
from .clearance import gap
from .interaction import Coupling
from .member import Member
from .scatterers import Scatterer
from .shared_loss import MOST_TURNS
from .solids import Solid

_NOTABLE = 0.02
"""A likely error in a reactance that is worth a warning."""
_CROWDED = 4
"""Conductors' heights from centre to centre, or to an image in ferrite, within which eddy currents
screen each other enough to move the resistance of close-wound coils by over about 7 %."""
_PLATE_ERROR = 0.03
"""Of what a plate adds, when its cells are as fine as `plans.CELL` asks."""
_PLATE_SHARE = 0.25
"""About the part of a coil's inductance that a plate close by accounts for."""
_THICK, _BY_THE_RIM, _THIN_SKIN = 0.05, 3, 0.05
"""A plate's thickness over its width; and over that thickness, a winding's distance from its edge
and the skin depth. Past all three, finite elements differ by over 3 % in Z21."""
_PASSING = 0.03
"""Of the capacitance: what is missed between turns that pass one pitch apart. Beside a full-wave
solver it falls about as the distance grows."""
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
        _check_sequences(coils[own], highest, names[0])
    _check_passing(coils, apart, highest)
    _check_screening(coupling, highest)
    for each in coupling.reflection.bodies if coupling.reflection else ():
        own, other = each.owners[0], 1 - each.owners[0]
        turns = frames[other].seen_from(each.frame)(coils[other].envelope.turns.middles)
        _check_cells(each.body, (_NAMES[own], _NAMES[other]))
        _check_rim(each.body.solid, turns, (_NAMES[own], _NAMES[other]))


def _check_cells(body: Scatterer, names: tuple[str, str]) -> None:
    error, name = min(_PLATE_ERROR * body.plan.coarseness**2, 0.75), body.solid.name
    if _PLATE_SHARE * error > _NOTABLE:
        warn(
            f"{names[1]} lies very near the {name} of {names[0]}, for that {name}'s size: what "
            f"the {name} adds to its inductance and loss may be {error:.0%} out. Raise the "
            f"refinement of {names[0]}"
        )


def _check_rim(solid: Solid, turns: Real, names: tuple[str, str]) -> None:
    thick = solid.length > _THICK * min(solid.width, solid.height)
    if not (thick and 0 < solid.conductivity < math.inf):
        return
    if np.hypot(*solid.beyond(turns)).min() < _BY_THE_RIM * solid.length:
        end = 2 / (TAU * MU0 * solid.conductivity * (_THIN_SKIN * solid.length) ** 2)
        warn(
            f"{names[1]} lies by the rim of a thick plate of {names[0]}, whose current is taken "
            f"on its surface: below {engineering(end, 'Hz', 2)}, k may be 0.01 out"
        )


def _onset(scale: float, share: float) -> float:
    """Where an error of this `share` in capacitance becomes notable. It moves a reactance by
    (f / self-resonance)² of itself, and self-resonance may lie as low as half the `scale`."""
    return scale / 2 * math.sqrt(_NOTABLE / share)


def _check_passing(coils: list[Member], apart: float, highest: float) -> None:
    designs = [each.design for each in coils]
    pitch = max(each.winding.pitch * (each.winding.count > 1) for each in designs)
    share = _PASSING * min(pitch / apart, 5)
    if share < _NOTABLE or any(each.shield for each in designs):
        return
    if highest > (start := _onset(min(each.solver.scale for each in coils), share)):
        warn(
            "the coils' turns pass so near each other that charge gathers there, which is left "
            f"out: their capacitance may be {share:.0%} too low, which matters above "
            f"{engineering(start, 'Hz', 2)}"
        )


def _check_sequences(own: Member, highest: float, name: str) -> None:
    design = own.design
    several = has_sequences(design) and design.winding.count > 1 and not design.shield
    if several and highest > (start := own.solver.scale / 2):  # about its self-resonance
        warn(
            f"{name} is a polygon, of which only the turns' mean current couples: above "
            f"{engineering(start, 'Hz', 2)} Z21 may be 40 % out. "
            'shape = "custom", with the same positions, couples the rest'
        )


def _check_capacitance(
    own: Member, other: Member, apart: float, highest: float, names: tuple[str, str]
) -> None:
    share = screening.doubt(own.design, other.screen, apart)
    if own.design.shield or share < _NOTABLE:
        return
    if highest > (start := _onset(own.solver.scale, share)):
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
