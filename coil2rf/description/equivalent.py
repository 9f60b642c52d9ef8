"""A coil known only by its readings."""

import math
from dataclasses import dataclass

from ..numerics import TAU
from .table import Table
from .units import engineering

_IMPLAUSIBLE = 4.0
"""A real winding's parallel resistance may slightly exceed what a constant series resistance would
give. If it does so by this factor, a reading is wrong."""


@dataclass(frozen=True)
class Equivalent:
    """An analyser's readings, in SI units."""

    inductance: float
    """X/ω at `frequency`."""
    resistance: float
    """The series resistance at `frequency`; zero where the loss is not known."""
    frequency: float
    """Zero for a low-frequency inductance that comes with no loss."""
    self_resonance: float | None
    """None where it is not known: the coil then has no capacitance."""
    parallel_resistance: float | None
    """At the self-resonance; None where it is not known."""

    @property
    def impedance(self) -> complex:
        """At `frequency`, in ohms."""
        return complex(self.resistance, TAU * self.frequency * self.inductance)


def read_equivalent(root: Table) -> Equivalent:
    """The `[equivalent]` table."""
    table = root.table("equivalent")
    table.exclusive("resistance", "q")
    table.exclusive("self_resonance", "capacitance")
    inductance = table.number("inductance")
    lossy = table.given("resistance", "q")
    f = table.number("frequency", None if lossy else 0.0)
    if not lossy:
        table.refuse(["parallel_resistance"], "needs q or resistance too, and their frequency")
        resistance = 0.0
    elif "q" in table:
        resistance = TAU * f * inductance / table.number("q")
    else:
        resistance = table.number("resistance")
    if not table.given("self_resonance", "capacitance"):
        table.refuse(["parallel_resistance"], "is read at the self_resonance; give that too")
        return Equivalent(inductance, resistance, f, table.assume("self_resonance", None), None)
    resonance = _self_resonance(table, inductance, f)
    parallel = table.number("parallel_resistance", 0.0)
    # What the series resistance would give at the self-resonance if it did not rise at all.
    most = resistance + (TAU * resonance * inductance) ** 2 / resistance if lossy else math.inf
    if parallel > _IMPLAUSIBLE * most:
        raise table.error(
            "parallel_resistance",
            f"needs less loss at the self-resonance than equivalent.resistance has at "
            f"{engineering(f, 'Hz')}; give at most {engineering(most, 'ohm')}, or check both",
        )
    return Equivalent(inductance, resistance, f, resonance, parallel or None)


def _self_resonance(table: Table, inductance: float, f: float) -> float:
    if "capacitance" in table:
        # The inductance that was read already includes this capacitance's effect.
        capacitance = table.number("capacitance")
        return math.hypot(f, 1 / (TAU * math.sqrt(inductance * capacitance)))
    resonance = table.number("self_resonance")
    if resonance <= f:
        raise table.error(
            "self_resonance",
            f"must lie above equivalent.frequency, {engineering(f, 'Hz')}, where the coil was "
            "read as an inductance",
        )
    return resonance
