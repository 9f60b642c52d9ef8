"""Discs that are to a coil's rings, electrically, as its plates are to its turns.

Capacitance to a plate is local to the turns, so what counts is how far the plate reaches beyond
them. Where it lies under some parts of a turn and not others, each part has discs of its own.
"""

from dataclasses import replace

import numpy as np

from ...description.bodies import Plate
from ...description.design import Design
from ...numerics import Real
from .cuts import margin
from .ripples import along_turn

_UNEVEN = 0.5
"""Shelter runs from −1 to 1. Where it varies by less than this round a turn, one disc serves."""
_SMALLEST = 0.05
"""Of the rings' radius: the disc for parts of a turn that a plate is far from."""


def _softness(design: Design, plate: Plate) -> float:
    """The distance over which a rim passes from under the turns."""
    offsets = design.winding.offsets
    return float(np.ptp(offsets.real) / 2 + design.conductor.width + offsets.imag.min() - plate.top)


def _shelter(design: Design, plate: Plate) -> Real:
    """Round the mean turn: 1 far inside the plate's rim, 0 on it and −1 far outside."""
    margins = margin(plate, along_turn(design, 0.0))
    return np.asarray(margins / (np.abs(margins) + _softness(design, plate)))


def _disc(design: Design, plate: Plate, sheltered: float) -> Plate:
    radius = float(design.winding.rings.real.mean())
    beyond = _softness(design, plate) * sheltered / (1 - abs(sheltered))
    diameter = 2 * max(radius + beyond, _SMALLEST * radius)
    return replace(plate, diameter=diameter, width=diameter, height=diameter)


def split(design: Design) -> list[tuple[float, Design]]:
    """One or two parts of a turn's length, and for each `design` with discs for its plates."""
    shelters = np.array([_shelter(design, plate) for plate in design.plates])
    uneven = shelters[np.ptp(shelters, axis=1).argmax()]
    inside = uneven > (uneven.min() + uneven.max()) / 2
    parts = [inside, ~inside] if np.ptp(uneven) > _UNEVEN else [np.ones(len(uneven), bool)]
    found = []
    for part in parts:
        pairs = zip(design.plates, shelters[:, part].mean(axis=1).tolist(), strict=True)
        discs = tuple(_disc(design, *pair) for pair in pairs)
        found.append((float(part.mean()), replace(design, plates=discs)))
    return found
