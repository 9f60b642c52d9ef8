"""Warnings for a coil that lies outside what its model assumes."""

import math

import numpy as np

from ..description.design import Design
from ..description.units import engineering
from ..errors import warn
from ..numerics import C0


def check_assumptions(design: Design, highest: float) -> None:
    """Warn of each assumption that the coil breaks at frequencies up to `highest`."""
    winding, wire, shield = design.winding, design.wire, design.shield
    if design.model == "padhi":
        if winding.turns > 1 and winding.pitch < 4 * wire.radius * (1 - 1e-9):
            warn(
                f"winding.pitch is {winding.pitch / wire.radius:.2f} wire radii; below 4 the "
                'proximity effect, which model "padhi" omits, is large. Use model "auto"'
            )
        if wire.coat_thickness:
            warn('wire.insulation is ignored by model "padhi". Use model "auto"')

    key, half = "wire.diameter", wire.outer_radius
    if shield:
        key, half = "shield.inner_diameter", shield.outer_radius
    elif winding.symmetric and winding.turns > 1:
        key, half = "winding.pitch", half + float(np.abs(winding.offsets).max())
    if (fatness := half / winding.radius) > 0.1 * (1 + 1e-9):
        warn(
            f"{key}: the cross-section is {fatness:.2f} of the coil's diameter; the model takes "
            "it as thin, and above 0.1 may be several per cent out"
        )
    slowing = math.sqrt(shield.filling.permittivity) if shield else 1.0
    if (wavelengths := 2 * half * slowing * highest / C0) > 0.05:
        warn(
            f"{key}: at {engineering(highest, 'Hz')} the cross-section is {wavelengths:.2f} "
            "wavelengths across; the model takes it as small, and loses accuracy above 0.05"
        )
    if not shield and winding.drift[0] > 0.5 * (inner := winding.positions[0][0]):
        warn(
            f"winding.pitch is {winding.pitch / inner:.2f} of the innermost turn's radius; the "
            "model takes a spiral's turns as nearly circular, which holds below 0.5"
        )
