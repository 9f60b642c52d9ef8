"""How boards, formers, cores and plates weaken the electric field between two coils.

A coil's own model has them exactly. Between the coils each stands as two images of the charges:
a bound charge at its near face, and the balance of that deeper in. What one coil's dielectric adds
to the other's self-capacitance is left out, and `doubt` says by how much that may matter.
The images are true for flat bodies that face each other, and rough for any others.
"""

from typing import NamedTuple

import numpy as np

from ...description.design import Design
from ...description.materials import Dielectric
from ...numerics import Real
from .solids import solids


class Screen(NamedTuple):
    """A body near a conductor. Lengths are in metres."""

    contrast: float
    """(ε − 1) / (ε + 1): the part of a charge that its image cancels."""
    gap: float
    depth: float
    """From the first image to the second."""


def _contrast(dielectric: Dielectric | None) -> float:
    return (dielectric.permittivity - 1) / (dielectric.permittivity + 1) if dielectric else 1.0


def strongest(design: Design) -> Screen:
    """The body that cancels most of a coil's electric field."""
    winding, screens = design.winding, [Screen(0.0, 0.0, 0.0)]
    size = winding.outline.reach()

    def add(contrast: float, gap: float, thickness: float) -> None:
        # A slab's train of images has its mean at this depth; a finite body's lies no further off.
        screens.append(Screen(contrast, gap, min(2 * thickness / max(1 - contrast**2, 1e-9), size)))

    if design.board:
        add(_contrast(design.board.dielectric), 0.0, design.board.thickness)
    places = winding.radius + winding.offsets
    points = np.column_stack([places.real, np.zeros(len(places)), places.imag])
    for solid in solids(design):
        add(_contrast(solid.dielectric), max(float(solid.distance(points).mean()), 0), solid.least)
    return max(screens, key=lambda each: each.contrast * each.depth / (each.gap + size / 10))


def kernel(screens: tuple[Screen, Screen], heights: Real) -> dict[float, float]:
    """Weights by depth, for Σ weight / √(R² + depth²). `heights` are how far along each coil's axis
    the other lies."""
    contrast = 1 - (1 - screens[0].contrast) * (1 - screens[1].contrast)
    weights = {0.0: 1.0}
    if contrast:
        apart = np.average(heights, weights=[each.contrast * each.depth for each in screens])
        gap = 2 * min(each.gap for each in screens if each.contrast)
        for behind, weight in (
            (gap, -contrast),
            (gap + screens[0].depth + screens[1].depth, contrast),
        ):
            depth = float(np.sqrt(behind * (behind + 2 * apart)))
            weights[depth] = weights.get(depth, 0.0) + weight
    return weights


def doubt(design: Design, screen: Screen, gap: float) -> float:
    """About the fraction that `screen`, at `gap` from a winding, could add to its capacitance.

    Half of the field lies on that side, and it dies away as a line dipole's energy does, over the
    width of the winding.
    """
    width = float(np.abs(design.winding.offsets).max()) + design.conductor.width
    filled = screen.depth / (screen.depth + gap + width)
    return screen.contrast * filled / (2 * (1 + 2 * gap / width) ** 2)
