"""A warning for the eddy loss in a thin sheet of metal whose rim lies behind ferrite.

Ferrite screens the metal's face, so most of the loss is at the rim. `bodies/planar` gives the rim
the impedance of a slab, which is right only at DC and for a thin skin. The errors here are those
seen on discs, beside the solver of revolution and NGSolve.
"""

import math
from collections.abc import Callable, Iterator

import numpy as np

from ..description.bodies import Plate
from ..description.design import Design
from ..description.units import engineering
from ..errors import Notice
from ..numerics import MU0
from .bodies.body import is_magnetic
from .bodies.surroundings import is_round
from .model import Model
from .validity import NOTABLE

_COVERED = ((1.0, 1.5, 2.3, -0.12), (3.5, 5.0, 7.0, 0.14))
"""Thicknesses in skin depths at which an error starts, peaks and ends; and that error."""
_FLUSH = (8.0, math.inf, math.inf, -0.25)
"""The same where the two rims meet, and the field at the metal's corner is singular."""
_MEETING = 0.1
"""Rims meet if they are nearer than this part of the metal's thickness."""
_CHORD_ERROR = 1e-3
"""Of a disc's diameter. The polygon that stands for its rim lies within this of it."""


def _errors(design: Design, metal: Plate) -> list[tuple[float, float, float, float]]:
    """Those of `_COVERED` and `_FLUSH` that apply. Plates of unlike shapes have another warning."""
    from .bodies.planar.mesh import rim, unlike  # its splines are slow to import

    found, corners = [], rim(metal)
    places = np.append(corners, (corners[1:] + corners[:-1]) / 2)
    near = _MEETING * metal.thickness + _CHORD_ERROR * metal.diameter
    for front in design.plates:
        if (
            front.ferrite
            and is_magnetic(front)
            and front.top > metal.top
            and not unlike(front, metal)
        ):
            margins = front.margin(places)
            meeting = max(front.bottom - metal.top, np.abs(margins).min()) < near
            found += [*_COVERED] * bool(margins.max() > -near) + [_FLUSH] * bool(meeting)
    return found


def check_covered_rims(
    design: Design, model: Callable[[float], Model], lowest: float, highest: float
) -> Iterator[Notice]:
    """A notice for each sheet that notably spoils the resistance between two frequencies."""
    if not design.plates or is_round(design):
        return
    for index, metal in enumerate(design.plates):
        if not 0 < metal.conductivity < math.inf:
            continue
        one_depth, found = 1 / (math.pi * MU0 * metal.conductivity * metal.thickness**2), []
        for start, peak, end, error in _errors(design, metal):
            f = min(max(one_depth * peak**2, lowest), highest)
            if start**2 <= f / one_depth <= end**2:
                response = model(highest).respond(np.array([f]))
                assert response.reaction
                inside = response.reaction.lost_inside(response.driven)
                lost = sum(float(each[0]) for term, each in inside if term.sheet == metal)
                found.append((abs(error) * lost / float(response.y[0].real), f, error))
        if found and max(found)[0] > NOTABLE:
            size, f, error = max(found)
            yield Notice(
                "covered-rim",
                f"plate.{index}: its rim lies behind ferrite, where its eddy loss is rough, so at "
                f"{engineering(f, 'Hz', 3)} the resistance may be {size:.0%} too "
                + ("high" if error > 0 else "low"),
                size,
            )
