"""Warnings for what the coupling of coils leaves out, where a figure is likely to be 3 % out."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from ...description.placement import Frame
from ...description.units import engineering
from ...errors import Notice
from ...numerics import MU0, TAU, Real
from ..solver import has_sequences
from ..validity import NOTABLE
from . import error_estimates as estimates
from .boundary_elements.elements import BodyElements
from .collisions import gap
from .impedance import Coupling
from .prepared_coil import CoilBasis, PreparedCoil
from .solids import Solid

_BY_METAL, _BY_FERRITE = 0.0027, 0.0006
"""The error in the inductance of a coil close over a plate, for cells as fine as `mesh.CELL` asks.
It grows as their size squared. Metal's is larger because it cancels most of that inductance."""
_THICK, _BY_THE_RIM, _THIN_SKIN = 0.05, 3, 0.05
"""A plate's thickness over its width; and over that thickness, a winding's distance from its edge
and the skin depth. Past all three, finite elements differ by over 3 % in Z21."""
_PASSING = 0.03
"""The share of the capacitance that is missed where turns pass one pitch apart. Beside a full-wave
solver it falls about as the distance grows."""
_MOST_ADDED = 10
"""No body multiplies a winding's capacitance by more, so none is looked at far below resonance."""
_FACING = 0.9
"""The squared cosine of the tilt, 18°, within which flat bodies count as facing each other."""


def check_coupling(
    coupling: Coupling, labels: Sequence[str], highest: float, lowest: float
) -> Iterator[Notice]:
    """Notices of each thing that matters at frequencies from `lowest` to `highest`."""
    bases, frames = coupling.bases, coupling.frames
    for basis, label in zip(bases, labels, strict=True):
        yield from _check_sequences(basis.coil, highest, label)
    for (i, j), pair in coupling.pairs.items():
        apart = gap(bases[i].coil.envelope.turns, bases[j].coil.envelope.turns, pair.frame)
        for own, other in ((i, j), (j, i)):
            names, beside = (labels[own], labels[other]), frames[other].seen_from(frames[own])
            yield from _check_capacitance(coupling, own, bases[other].coil, beside, highest, names)
            yield from _check_shared_loss(bases[own], bases[other], beside, apart, highest, names)
        both = f"{labels[i]} and {labels[j]}"
        yield from _check_passing(coupling, i, j, apart, highest, both)
        yield from _check_screening(coupling, i, j, highest, both)
    for each in coupling.bodies:
        own, others = each.owners[0], [i for i in range(len(bases)) if i != each.owners[0]]
        turns = {
            i: frames[i].seen_from(each.frame)(bases[i].coil.envelope.turns.middles) for i in others
        }
        nearest = min(others, key=lambda i: float(each.body.solid.distance(turns[i]).min()))
        yield from _check_cells(each.body, (labels[own], labels[nearest]))
        for other in others:
            names = labels[own], labels[other]
            yield from _check_rim(each.body.solid, turns[other], lowest, names)


def _check_cells(body: BodyElements, names: tuple[str, str]) -> Iterator[Notice]:
    unit, name = _BY_FERRITE if body.solid.ferrite else _BY_METAL, body.solid.name
    if (error := min(unit * body.mesh.coarseness**2, 0.5)) > NOTABLE:
        yield Notice(
            "coarse-panels",
            f"{names[1]} lies very near the {name} of {names[0]}, for that {name}'s size: its "
            f"inductance may be {error:.0%} out. Raise the refinement of {names[0]}",
            error,
        )


def _check_rim(
    solid: Solid, turns: Real, lowest: float, names: tuple[str, str]
) -> Iterator[Notice]:
    thick = solid.length > _THICK * min(solid.width, solid.height)
    if not (thick and 0 < solid.conductivity < math.inf):
        return
    end = 2 / (TAU * MU0 * solid.conductivity * (_THIN_SKIN * solid.length) ** 2)
    if lowest < end and np.hypot(*solid.beyond(turns)).min() < _BY_THE_RIM * solid.length:
        yield Notice(
            "plate-rim",
            f"{names[1]} lies by the rim of a thick plate of {names[0]}, whose current is taken "
            f"on its surface: below {engineering(end, 'Hz', 2)}, k may be 0.02 out",
        )


def _resonance(coupling: Coupling, own: int, highest: float) -> tuple[float, float]:
    """A coil's self-capacitance, and about where that resonates with its inductance in place."""
    basis, columns = coupling.bases[own], coupling.columns[own]
    f = np.array([min(highest, basis.coil.solver.resonance_estimate / 10)])
    response = basis.model.respond(f)
    currents = response.driven[0] / response.y[0]
    z = response.uniform[0] + currents @ coupling.impedance(f)[0, columns, columns] @ currents
    susceptance = max(abs(response.y[0] - 1 / response.uniform[0]), 1e-15 / abs(z))
    return susceptance / (TAU * f[0]), f[0] / math.sqrt(susceptance * abs(z))


def onset(resonance: float, share: float) -> float:
    """Where a capacitance that is larger by this `share` moves the reactance notably. That is
    never if it does not move the `resonance` itself, which it does by half its share."""
    return resonance * math.sqrt(NOTABLE / (NOTABLE + share)) if share > 2 * NOTABLE else math.inf


def _check_passing(
    coupling: Coupling, i: int, j: int, apart: float, highest: float, both: str
) -> Iterator[Notice]:
    designs = [coupling.bases[own].coil.design for own in (i, j)]
    pitch = max(each.winding.pitch * (each.winding.count > 1) for each in designs)
    share, outlines = _PASSING * min(pitch / apart, 5), [each.winding.outline for each in designs]
    alike = outlines[0] == outlines[1] or all(each.round for each in outlines)
    parallel = alike and estimates.coaxial(coupling.pairs[i, j].frame, pitch / 2)
    if parallel or share < 2 * NOTABLE or any(each.shield for each in designs):
        return
    # So near, each coil about doubles the other's capacitance.
    resonance = min(_resonance(coupling, own, highest)[1] for own in (i, j)) / math.sqrt(2)
    if highest > (start := onset(resonance, share)):
        yield Notice(
            "crossing-turns",
            f"the turns of {both} cross so near each other that charge gathers there, which is "
            f"left out: their self-resonance may be {share / 2:.0%} too high, and the reactances "
            f"are too low above {engineering(start, 'Hz', 2)}",
            share / 2,
        )


def _check_sequences(own: PreparedCoil, highest: float, name: str) -> Iterator[Notice]:
    design = own.design
    several = has_sequences(design) and design.winding.count > 1 and not design.shield
    if several and highest > (
        start := own.solver.resonance_estimate / 2
    ):  # about its self-resonance
        yield Notice(
            "sequences",
            f"{name} is a polygon, of which only the turns' mean current couples: Z21 may be "
            f"several per cent out at {engineering(start, 'Hz', 2)}, and far more above. "
            'shape = "custom", with the same positions, couples the rest',
        )


def _check_capacitance(
    coupling: Coupling,
    own: int,
    other: PreparedCoil,
    beside: Frame,
    highest: float,
    names: tuple[str, str],
) -> Iterator[Notice]:
    coil = coupling.bases[own].coil
    if coil.design.shield or not estimates.dielectrics(coil, other, beside):
        return
    capacitance, resonance = _resonance(coupling, own, highest)
    if highest < onset(resonance, _MOST_ADDED):
        return
    share = estimates.omitted_capacitance(coil, other, beside) / capacitance
    if highest > (start := onset(resonance, share)):
        yield Notice(
            "foreign-dielectric",
            f"the capacitance that the board or bodies of {names[1]} add to {names[0]} is left "
            f"out: its self-resonance may be {math.sqrt(1 + share) - 1:.0%} too high, and its "
            f"reactance is too low above {engineering(start, 'Hz', 2)}",
            math.sqrt(1 + share) - 1,
        )


def _check_screening(
    coupling: Coupling, i: int, j: int, highest: float, both: str
) -> Iterator[Notice]:
    pair = coupling.pairs[i, j]
    coils, tilted = [basis.coil for basis in pair.bases], pair.frame.rotation[2, 2] ** 2
    round_about = any(coil.design.former or coil.design.core for coil in coils)
    if not any(coil.images.contrast for coil in coils) or not (round_about or tilted < _FACING):
        return
    f = np.geomspace(highest / 100, highest, 7)
    errors = coupling.screened_share(f, i, j)
    if (notable := np.flatnonzero(errors > NOTABLE)).size:
        yield Notice(
            "electric-screening",
            f"how the boards and bodies of {both} weaken the electric coupling is only estimated: "
            f"Z{j + 1}{i + 1} may be {min(errors[notable[0]], 1):.0%} out at "
            f"{engineering(f[notable[0]], 'Hz', 2)}"
            + ", and more above"
            * bool(f[notable[0]] < highest),
            min(errors[notable[0]], 1),
        )


def _check_shared_loss(
    own: CoilBasis,
    other: CoilBasis,
    beside: Frame,
    apart: float,
    highest: float,
    names: tuple[str, str],
) -> Iterator[Notice]:
    at = f"at {engineering(highest, 'Hz', 3)}"
    if abs(error := estimates.omitted_loss(own, other, beside, apart, highest)) > NOTABLE:
        yield Notice(
            "shared-loss",
            f"{names[0]} has too many turns for the eddy loss that {names[1]} causes in each to be "
            f"followed: {at} the resistance of {names[1]} may be {abs(error):.0%} too "
            + ("low" if error > 0 else "high"),
            abs(error),
        )
    error = estimates.screening_error(own.coil, other.coil, beside, apart, highest)
    if abs(error) > NOTABLE:
        yield Notice(
            "eddy-screening",
            f"the turns of {names[0]} lie so near {names[1]} or its bodies that their eddy "
            f"currents screen each other, which is left out: {at} its resistance may be "
            f"{abs(error):.0%} too {'high' if error > 0 else 'low'}",
            abs(error),
        )
