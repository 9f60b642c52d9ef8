"""The choice of solver for the bodies near a coil."""

from ...description.design import Design
from .interface import Surroundings
from .revolution.surroundings import RoundSurroundings


def is_round(design: Design) -> bool:
    """Whether the turns and all the plates are round, about one axis."""
    return design.winding.outline.round and all(plate.coaxial for plate in design.plates)


def surroundings(design: Design) -> Surroundings | None:
    """What lies near the coil, or None if nothing does. A board belongs to the section."""
    if not (design.former or design.core or design.plates):
        return None
    if not is_round(design):
        from .planar.surroundings import PlanarSurroundings  # its splines are slow to import

        return PlanarSurroundings(design)
    return RoundSurroundings(design)
