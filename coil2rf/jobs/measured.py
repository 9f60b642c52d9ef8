"""A measurement's figures at a glance, for `info`."""

from typing import Any

from ..circuit import readings
from ..description.units import engineering
from ..measurement import Measurement
from ..numerics import TAU


def figures(sweep: Measurement) -> dict[str, Any]:
    """Plain values in SI units. One that the sweep does not show is None.

    "inductance_trend" is a remark if the inductance falls with frequency, as a ferrite's does.
    No one capacitance stands for the resonance then.
    """
    f, s, z0 = sweep.f, sweep.s, sweep.z0
    resonance = readings.self_resonance(f, s)
    below = readings.clear_of(f, [resonance])
    inductance = readings.inductance(f, s, z0, below)
    fallen = readings.fallen(f, s, z0, inductance, below) if inductance else None
    trend = capacitance = None
    if fallen:
        at, henries = engineering(fallen[0], "Hz", 3), engineering(fallen[1], "H", 3)
        trend = f"falls with frequency, to {henries} at {at}"
    elif resonance and inductance:
        capacitance = 1 / ((TAU * resonance) ** 2 * inductance)
    return {
        "name": sweep.name,
        "description": sweep.summary(),
        "read_as": sweep.read_as,
        "inductance": inductance,
        "inductance_trend": trend,
        "self_resonance": resonance,
        "self_capacitance": capacitance,
    }
