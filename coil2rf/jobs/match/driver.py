"""What a reader's chip sees of its network, and what it gives."""

import math
from dataclasses import dataclass

import numpy as np

from ...circuit.matching import nfc_reader
from ...circuit.matching.ladder import Ladder
from ...circuit.matching.performance import Bench
from ...coil import Coil
from ...measurement import Measurement
from ...numerics import TAU
from ..subjects import has_geometry


@dataclass(frozen=True)
class Driver:
    """The figures of a reader, in SI units. Phasors are peak values of the fundamental."""

    target: complex
    impedance: complex
    """Between the two transmit pins, with these parts."""
    voltage: float
    """Between those pins."""
    current: float
    supply_voltage: float
    """Of a lossless bridge whose square waves give `voltage`."""
    supply_current: float
    """The mean that it draws."""
    cutoff: float
    """Of the EMC filter, with these parts."""
    divider_voltage: float | None
    """From a receive pin to ground. None if no divider was asked for."""
    h_field: float | None
    """At the coil's centre, in A/m. None for a coil with no geometry."""

    @classmethod
    def measure(
        cls,
        coil: Coil | Measurement,
        bench: Bench,
        ladder: Ladder,
        chip: nfc_reader.Chip,
        power: float,
    ) -> "Driver":
        """What `ladder` does on `bench`, with `power` watts available."""
        z, current = bench.port(ladder), bench.fed(ladder, power)
        in_coil, parts = bench.stress(ladder, power)
        supply = current * abs(z) / nfc_reader.BRIDGE
        lower = [part.voltage for part in parts if part.role == "divider"][1:]
        pin = lower[0] if lower else nfc_reader.tap_voltage(bench, ladder, power, chip.divider)
        capacitor, inductor = ladder.steps[-2:]
        return cls(
            target=bench.load.conjugate() + 0,
            impedance=z,
            voltage=current * abs(z),
            current=current,
            supply_voltage=supply,
            supply_current=current**2 * z.real / (2 * supply),
            cutoff=1 / (TAU * math.sqrt(inductor.value * capacitor.value)),
            divider_voltage=None if chip.divider == "none" else pin,
            h_field=_centre_field(coil, bench.frequency, in_coil),
        )


def _centre_field(coil: Coil | Measurement, f: float, current: float) -> float | None:
    if not has_geometry(coil):
        return None
    return current * float(np.linalg.norm(coil.solve(f).h_field([(0, 0, 0)])))
