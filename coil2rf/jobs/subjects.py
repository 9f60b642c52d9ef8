"""What the circuit jobs ask of their subject, which may be a coil or a measured sweep."""

from typing import TypeGuard

import numpy as np

from ..circuit import quality
from ..coil import Coil
from ..description.units import engineering
from ..errors import InputError
from ..measurement import Measurement
from ..numerics import Complex, Real


def has_geometry(coil: Coil | Measurement) -> TypeGuard[Coil]:
    """Whether anything is known of `coil` but its impedance."""
    return isinstance(coil, Coil)


def impedance_and_slope(coil: Coil | Measurement, f: Real) -> tuple[Complex, Complex]:
    """Z and dZ/df at each of `f`, with the warnings that hold there."""
    if isinstance(coil, Coil):
        coil.solve(f)
        return quality.slope_at(coil.analysis.impedance(float(f.max())), f)
    z = coil.impedance(f)
    if z.real[worst := int(z.real.argmin())] <= 0:
        raise InputError(
            f"no match exists: the measured resistance at {engineering(f[worst], 'Hz')} is "
            f"{engineering(z.real[worst], 'ohm')}, so the analyser has not resolved it. Calibrate "
            "again, or fit a coil file to the sweep with `compare --fit` and use that"
        )
    coil.warn_of_doubt(float(f[worst]))
    return z, np.array([quality.sweep_slope(coil.f, coil.s, coil.z0, at)[1] for at in f])


def overstress(coil: Coil | Measurement, f: Real, current: Real) -> list[str]:
    """What gives way when peaks of `current` amperes flow into the coil at `f`, as clauses."""
    if not has_geometry(coil):
        return []
    solution = coil.solve(f)
    volts, found = current * np.abs(solution.z_in), solution.breakdown()
    limits = np.minimum(found.voltage, found.feed_voltage)
    worst, clauses = int((volts / limits).argmax()), []
    if volts[worst] > limits[worst]:
        where = "turns" if found.voltage[worst] < found.feed_voltage[worst] else "leads"
        clauses.append(
            f"puts {engineering(volts[worst], 'V')} across the coil, and the air at its {where} "
            f"may break down at {engineering(limits[worst], 'V')}"
        )
    return clauses
