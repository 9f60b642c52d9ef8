"""The load on an NFC reader's driver, and the field that the reader makes."""

import math
from dataclasses import dataclass

import numpy as np

from ...circuit.matching import nfc_reader
from ...circuit.matching.ladder import Ladder
from ...circuit.matching.performance import Bench
from ...coil import Coil
from ...description.units import complex_ohms, engineering
from ...errors import quietly
from ...numerics import TAU, gauss

MOST_FIELD = 7.5
"""A/m rms: the Hmax of ISO/IEC 14443-2 for a full-size card, as others quote it."""
FIELD_LIMIT = f"ISO/IEC 14443-2 allows {MOST_FIELD * 2**0.5:.3g} A/m ({MOST_FIELD:g} A/m rms)"
"""That limit in words, as a peak value like the rest of a report."""
CARD_GAP = 5e-3
"""Metres from the coil to a card that lies on the reader: a usual case's wall and clearance."""
_CARD = 72e-3, 42e-3
"""Metres: the antenna of a full-size card, which responds to the mean field over its area."""
_CARD_NODES = 24, 14
"""Gauss nodes along its sides, which then lie closer together than the card does to the coil."""
_SAME_CARRIER = 0.01
"""How far from 13.56 MHz a frequency still means that carrier, as 13.5 or 13.6 MHz does."""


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
    card_field: float | None = None
    """The mean axial field over a full-size card, centred 5 mm above the coil and drawing no
    current, in A/m. None also at carriers other than 13.56 MHz."""

    def __repr__(self) -> str:
        return (
            f"<Driver: {engineering(self.current, 'A')} peak into {complex_ohms(self.impedance)}>"
        )

    @classmethod
    def measure(
        cls,
        coil: Coil | None,
        bench: Bench,
        ladder: Ladder,
        chip: nfc_reader.Chip,
        power: float,
    ) -> "Driver":
        """The figures of `ladder` on `bench`, with `power` watts available. The fields need a
        `coil` with a geometry."""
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
            h_field=_centre_field(coil, bench.frequency, in_coil) if coil else None,
            card_field=_card_field(coil, bench.frequency, in_coil) if coil else None,
        )


def _card_field(coil: Coil, f: float, current: float) -> float | None:
    """With the card's long side along x or along y, whichever links more flux."""
    if abs(f / nfc_reader.USUAL_FREQUENCY - 1) > _SAME_CARRIER:
        return None
    tops = [*coil.winding.span(coil.conductor.height), *([coil.core.top] if coil.core else [])]
    (u, along), (v, across) = map(gauss, _CARD_NODES)
    x, y = (each.ravel() for each in np.meshgrid((u - 0.5) * _CARD[0], (v - 0.5) * _CARD[1]))
    z, solution = np.full(len(x), max(tops) + CARD_GAP), coil.solve(f)
    with quietly():  # a few nodes may lie near a conductor, and their weight is small
        fields = [solution.h_field(np.column_stack([*xy, z]))[0, :, 2] for xy in ((x, y), (y, x))]
    return current * float(np.abs(fields @ np.outer(across, along).ravel()).max())


def _centre_field(coil: Coil, f: float, current: float) -> float:
    return current * float(np.linalg.norm(coil.solve(f).h_field([(0, 0, 0)])))
