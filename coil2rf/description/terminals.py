"""The terminals, and the fixture on them."""

import math
from dataclasses import dataclass

import numpy as np

from ..errors import warn
from ..numerics import TAU, Complex, Real
from . import units
from .table import Table
from .units import engineering
from .winding import Winding
from .wire import Wire


@dataclass(frozen=True)
class Terminals:
    """The feed, and a fixture's strays: the shunt ones across the coil, then the series ones."""

    gap: float
    lead_offset: float
    capacitance: float = 0.0
    conductance: float = 0.0
    inductance: float = 0.0
    resistance: float = 0.0

    def embed(self, f: Real, y: Complex) -> tuple[Complex, Complex]:
        """For a coil of admittance `y`: the admittance through the fixture, and the fraction of
        the terminal voltage that reaches the coil."""
        shunted = y + (self.conductance + 1j * TAU * self.capacitance * f)
        if not (self.resistance or self.inductance):
            return shunted, np.ones_like(y)
        fraction = 1 / (1 + (self.resistance + 1j * TAU * self.inductance * f) * shunted)
        loss = shunted.real + self.resistance * np.abs(shunted) ** 2
        return loss * np.abs(fraction) ** 2 + 1j * (shunted * fraction).imag, fraction


STRAYS = {
    "capacitance": units.CAPACITANCE,
    "conductance": units.CONDUCTANCE,
    "inductance": units.INDUCTANCE,
    "resistance": units.RESISTANCE,
}
STRAY_LIMITS = {"capacitance": 1e-3, "conductance": 1.0, "inductance": 1.0, "resistance": 1e9}


def read_terminals(root: Table, winding: Winding, wire: Wire) -> Terminals:
    """The `[terminals]` table."""
    table = root.table("terminals", ("gap", "lead_offset", *STRAYS))
    width = 2 * wire.outer_radius
    offset = table.length("lead_offset", 2 * width)
    if offset < width * (1 - 1e-6):
        warn(
            "terminals.lead_offset is less than the wire's diameter; the leads are taken to "
            f"touch the winding, at {engineering(width, 'm')}"
        )
    strays = {
        key: table.quantity(key, kind, 0.0, (0, STRAY_LIMITS[key])) for key, kind in STRAYS.items()
    }
    return Terminals(read_gap(table, winding, 5 * wire.diameter), max(offset, width), **strays)


def read_gap(table: Table, winding: Winding, usual: float) -> float:
    """The width of a table's `gap`, which is cut in a turn."""
    circumference = math.pi * winding.diameter
    gap = table.length("gap", min(usual, circumference / 20))
    if gap > circumference / 4:
        limit = engineering(circumference / 4, "m")
        raise table.error("gap", f"is over a quarter of the way round; give less than {limit}")
    return gap
