"""A coil's figures at a glance, as plain values in SI units."""

from dataclasses import asdict
from typing import Any

import numpy as np
import skrf

from ..circuit import readings
from ..circuit.lumped import RLC
from ..coil import Coil
from ..description.sweep import one_frequency
from ..description.table import Table
from ..errors import InputError
from ..measurement import Measurement, as_measurement
from ..numerics import C0, TAU
from ..runtime import job
from .sensitivity import is_null


def info(
    coil: Coil | Measurement | skrf.Network, frequency: object = None, *, load: complex | str = 50
) -> dict[str, Any]:
    """What `coil2rf info --json` prints. A `frequency` adds the key "at".

    `load` is the impedance that the loaded antenna factor is for. A figure that does not exist,
    such as the self-resonance of a coil too lossy to have one, is None.
    """
    f = None if frequency is None else one_frequency(frequency)
    ohms = Table.of(load=load).impedance("load")
    if not isinstance(coil, Coil):
        return _measured(as_measurement(coil, "coil"), f)
    with job():
        result: dict[str, Any] = {
            "name": coil.name,
            "description": coil.summary(),
            "wire_length": coil.wire_length,
            "inductance": coil.inductance,
            "dc_resistance": coil.dc_resistance,
            "self_resonance": coil.self_resonance,
            "self_capacitance": coil.self_capacitance,
            "resonances": [asdict(resonance) for resonance in coil.resonances()],
        }
        coil.solve(coil.self_resonance or coil.band[0])  # for its warnings
        return result if f is None else result | {"at": _at(coil, f, ohms)}


def _terminals(f: float, z: complex) -> dict[str, Any]:
    return {
        "frequency": f,
        "resistance": z.real,
        "reactance": z.imag,
        "inductance": z.imag / (TAU * f),
        "q": abs(z.imag) / z.real if z.real > 0 else None,
    }


def _equivalent(model: RLC | None) -> dict[str, Any] | None:
    keys = ("resistance", "inductance", "capacitance", "bands")
    return {key: getattr(model, key) for key in keys} if model else None


def _at(coil: Coil, f: float, load: complex) -> dict[str, Any]:
    solution = coil.solve(f)
    z, breakdown = complex(solution.z_in[0]), solution.breakdown()
    height = float(np.abs(solution.thevenin_voltage())[0]) / coil.field.strength
    factor = None if is_null(coil, solution.f, np.array([height]))[0] else 1 / height
    try:
        simple = coil.rlc(f)
    except InputError:
        simple = None
    return _terminals(f, z) | {
        "radiation_resistance": float(solution.radiation_resistance[0]),
        "loss_resistance": float(solution.loss_resistance[0]),
        "efficiency": float(solution.efficiency[0]),
        "effective_height": height,
        "antenna_factor": factor,
        "magnetic_antenna_factor": factor and factor / C0,
        "load": {"resistance": load.real, "reactance": load.imag},
        "loaded_antenna_factor": factor and factor * abs(1 + z / load),
        "losses": {cause: float(ohms[0]) for cause, ohms in solution.losses.items()},
        "rlc": _equivalent(simple),
        "turn_voltage": float(solution.turn_voltage()[0]),
        "breakdown": {key: float(value[0]) for key, value in vars(breakdown).items()},
    }


def _measured(sweep: Measurement, f: float | None) -> dict[str, Any]:
    resonance = readings.self_resonance(sweep.f, sweep.s)
    below = readings.clear_of(sweep.f, [resonance])
    inductance = readings.inductance(sweep.f, sweep.s, sweep.z0, below)
    result = {
        "name": sweep.name,
        "description": sweep.summary(),
        "inductance": inductance,
        "self_resonance": resonance,
        "self_capacitance": resonance and inductance and 1 / ((TAU * resonance) ** 2 * inductance),
    }
    if f is None:
        return result
    sweep.warn_of_doubt(f)
    return result | {"at": _terminals(f, complex(sweep.impedance(f)[0]))}
