"""A coil's figures at a glance, as plain values in SI units."""

import math
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

import numpy as np

from ..assembly import Assembly
from ..circuit import quality, readings
from ..circuit.lumped import RLC
from ..circuit.matching.ladder import read_load
from ..coil import Coil
from ..description.design import ferrites
from ..description.sweep import Frequency, one_frequency
from ..description.table import Table
from ..description.units import engineering
from ..errors import InputError, blame
from ..measurement import Measurement, as_measurement
from ..numerics import C0, TAU
from ..runtime import job
from ..solution import Solution
from . import earthing
from .assumptions import assumptions
from .pattern import dbi, peaks
from .sensitivity import direction_db, is_null

if TYPE_CHECKING:
    import skrf

Figures = dict[str, Any]

_USUAL_READING = 1e6
"""The hertz at which makers' notes read a coil's inductance and resistance."""
_BELOW_RESONANCE = 10
"""At a tenth of the self-resonance, capacitance adds only 1 % to the inductance that is read."""


def info(
    coil: "Coil | Assembly | Measurement | skrf.Network",
    frequency: Frequency | None = None,
    *,
    load: complex | str = 50,
) -> dict[str, Any]:
    """What `coil2rf info --json` prints, in SI units. A `frequency`, in hertz, adds the key "at".

    `load` is the impedance, in ohms or "open", that the loaded antenna factor is for. A figure
    that does not exist, such as the self-resonance of a coil too lossy to have one, is None.
    "assumptions" lists the one or two that matter most for this coil, each with a `text`.

    >>> import coil2rf
    >>> coil = coil2rf.Coil(winding={"diameter": "1 m"}, wire={"diameter": "2 mm"})
    >>> figures = coil2rf.info(coil, "7 MHz")
    >>> f"{1e6 * figures['inductance']:.1f} uH, Q {round(figures['at']['circuit_q'], -1):g}"
    '4.1 uH, Q 490'
    """
    f = None if frequency is None else one_frequency(frequency)
    ohms = read_load(Table.of(load=load))
    if isinstance(coil, Assembly):
        with job():
            return _several(coil, f)
    if not isinstance(coil, Coil):
        return _measured(as_measurement(coil, "coil"), f)
    with job(), blame(coil.analysis.source):
        result, low = _own_figures(coil, f, ohms)
        result |= _earthing(coil)
        if f is not None and coil.receives:
            result["at"] |= _gain(coil, f)
        return result | {"assumptions": assumptions(coil, result, low)}


def own_figures(coil: Coil, f: float | None, load: complex | None) -> Figures:
    """All of a coil's figures but those of its earthing and its gain, which take longer."""
    with job(), blame(coil.analysis.source):
        return _own_figures(coil, f, load)[0]


def _own_figures(coil: Coil, f: float | None, load: complex | None) -> tuple[Figures, Solution]:
    """Those figures, and the solution that gave their readings."""
    result, low = _whole(coil), _solved_for_readings(coil, f)
    result |= _readings(coil, low)
    return (result if f is None else result | {"at": _at(coil, f, load)}), low


def cause_in_words(cause: str) -> str:
    """A key of the loss budget, as it is printed and plotted."""
    return "DC" if cause == "dc" else cause.replace("_", " ")


def _finite(value: float) -> float | None:
    """None in place of infinity, such as the resistance at DC where a capacitor blocks it."""
    return float(value) if math.isfinite(value) else None


def _several(assembly: Assembly, f: float | None) -> Figures:
    """Each port's own figures, and the matrices between the ports."""
    analysis, inductances = assembly.analysis, assembly.inductance_matrix
    alone = [analysis.alone(i) for i in range(len(assembly.ports))]
    ports = [
        {
            "name": name,
            "description": alone[i].summary(),
            "inductance": float(inductances[i, i]),
            "dc_resistance": _finite(analysis.solver.dc_resistance[i]),
            "self_resonance_alone": alone[i].self_resonance,
        }
        for i, name in enumerate(assembly.ports)
    ]
    result: Figures = {"name": assembly.name, "description": assembly.summary(), "ports": ports}
    result |= {"inductance_matrix": inductances.tolist(), "k": assembly.coupling_factors.tolist()}
    solution = assembly.solve(f or assembly.band[0])  # which also warns of what the model assumes
    if f is None:
        return result
    volts = solution.thevenin_voltage()[0] if analysis.assembly.has_geometry else None
    return result | {
        "at": {
            "frequency": f,
            "resistance": solution.z[0].real.tolist(),
            "reactance": solution.z[0].imag.tolist(),
            "q": solution.q[0].tolist(),
            "field": None if volts is None else str(analysis.assembly.field),
            "voltage": None if volts is None else np.abs(volts).tolist(),
            "phase": None if volts is None else np.angle(volts, deg=True).tolist(),
        }
    }


def _whole(coil: Coil) -> Figures:
    """The figures that belong to no one frequency."""
    resonance = coil.self_resonance
    peak = coil.solve(resonance or coil.band[0])  # which also warns of what the model assumes
    series = coil.analysis.series_resonance
    first = coil.solve(series) if series else peak
    tuned = coil.analysis.assembly.has_capacitors and (series or resonance)
    return {
        "name": coil.name,
        "description": coil.summary(),
        "understood": coil.understood(),
        "ground": str(ground) if (ground := coil.analysis.assembly.ground) else None,
        "strays": coil.analysis.assembly.fixture(0).strays,
        "wire_length": coil.wire_length if coil.receives else None,
        "inductance": coil.inductance,
        "dc_resistance": _finite(coil.dc_resistance),
        "self_resonance": resonance,
        "self_capacitance": coil.self_capacitance,
        "parallel_resistance": resonance and _parallel(complex(peak.z_in[0])),
        "resonances": [asdict(each) for each in coil.resonances()],
        "series_resonance": series,
        "series_resistance": series and float(first.z_in[0].real),
        "resonance_q": _finite(first.circuit_q[0]) if tuned and first.z_in[0].real > 0 else None,
    }


def _earthing(coil: Coil) -> Figures:
    """Whether the coil floats, and its self-resonance the other way."""
    analysis, assembly = coil.analysis, coil.analysis.assembly
    floats = earthing.floats(assembly)
    pins = [earthing.earthed_pin(part) for part in earthing.earths(assembly)]
    pins = [pin for pin in pins if pin.coil in (None, *assembly.port_coils[0])]
    figures = {"floats": floats, "earth": assembly.pin_name(pins[0]) if pins else None}
    if not earthing.can_change(assembly):
        return figures | {"other_earthing": None}
    pin = earthing.ends(assembly)[0] if floats else None
    other = earthing.earthed(analysis, pin)
    try:
        resonance = other.self_resonance
    except InputError:  # the coil's model cannot take an earth, or cannot reach that far
        return figures | {"other_earthing": None}
    notices = other.solver.notices(resonance) if resonance else ()
    return figures | {
        "other_earthing": {
            "earth": pin and assembly.pin_name(pin),
            "self_resonance": resonance,
            "rough": any(each.code == "quasi-static-earth" for each in notices),
        }
    }


def _solved_for_readings(coil: Coil, f: float | None) -> Solution:
    """The solution at `f` if that is below the self-resonance, and otherwise at a low frequency."""
    resonance = coil.self_resonance or math.inf
    if f is None or f >= resonance:
        decade = 10.0 ** math.floor(math.log10(min(resonance / _BELOW_RESONANCE, _USUAL_READING)))
        f = coil.equivalent.frequency if coil.equivalent else min(decade, coil.band[1])
    return coil.analysis.solve(np.array([f]), f)


def _readings(coil: Coil, solution: Solution) -> Figures:
    """The inductance and resistance that an `[equivalent]` table takes, and their frequency;
    and the flux density there. A coil with a capacitor in series has no such equivalent."""
    f, z = float(solution.f[0]), complex(solution.z_in[0])
    read = {"frequency": f, "inductance": z.imag / (TAU * f), "resistance": z.real}
    return {
        "readings": None if coil.analysis.starts_capacitive else read,
        "flux_density": _ferrites(coil, solution),
    }


def _parallel(z: complex) -> float | None:
    """The resistance across a lossless reactance that together make `z`."""
    return abs(z) ** 2 / z.real if z.real > 0 else None


def _terminals(f: float, z: complex, circuit_q: float | None) -> Figures:
    return {
        "frequency": f,
        "resistance": z.real,
        "reactance": z.imag,
        "parallel_resistance": _parallel(z),
        "inductance": z.imag / (TAU * f),
        "q": abs(z.imag) / z.real if z.real > 0 else None,
        "circuit_q": circuit_q if z.real > 0 else None,
    }


def _at(coil: Coil, f: float, load: complex | None) -> Figures:
    solution = coil.solve(f)
    figures = _terminals(f, complex(solution.z_in[0]), float(solution.circuit_q[0]))
    figures["rlc"] = _rlc(coil, f)
    if not coil.receives:
        return figures
    return (
        figures
        | _losses(coil, solution)
        | _reception(coil, solution, load)
        | _limits(coil, solution)
    )


def _rlc(coil: Coil, f: float) -> Figures | None:
    try:
        model: RLC = coil.rlc(f)
    except InputError:
        return None
    return {
        key: getattr(model, key) for key in ("resistance", "inductance", "capacitance", "bands")
    }


def _losses(coil: Coil, solution: Solution) -> Figures:
    solver = coil.analysis.solver
    # A shield that carries the current has its own line in the budget, and so is left out here.
    own = (solver.members[i] for i in solver.design.port_coils[0])
    wire = sum(each.design.conductor.resistance * each.solver.wire_length for each in own)
    return {
        # The winding's mean square current, over the square of that at the terminals.
        "loss_multiplier": float(solution.losses["dc"][0]) / wire if wire else None,
        "radiation_resistance": float(solution.radiation_resistance[0]),
        "loss_resistance": float(solution.loss_resistance[0]),
        "efficiency": float(solution.efficiency[0]),
        "losses": {cause: float(ohms[0]) for cause, ohms in solution.losses.items()},
    }


def _gain(coil: Coil, f: float) -> Figures:
    """The peak gain and its direction in degrees; all None if the coil is too large for them."""
    keys = ("gain", "gain_elevation", "gain_azimuth", "gain_dbi")
    if not (found := peaks(coil.solve(f), coil.analysis.assembly)):
        return dict.fromkeys(keys)
    return dict(zip(keys, (*found[0], float(dbi(found[0].gain))), strict=True))


def _reception(coil: Coil, solution: Solution, load: complex | None) -> Figures:
    height = float(np.abs(solution.thevenin_voltage())[0]) / coil.field.strength
    factor = None if is_null(coil, solution.f, np.array([height]))[0] else 1 / height
    division = abs(1 + complex(solution.z_in[0]) / load) if load else 1.0
    return {
        "field": str(coil.field),
        "direction_db": factor and direction_db(solution, coil.field)[0].tolist(),
        "effective_height": height,
        "antenna_factor": factor,
        "magnetic_antenna_factor": factor and factor / C0,
        "load": {"resistance": load.real, "reactance": load.imag} if load else None,
        "loaded_antenna_factor": factor and factor * division,
    }


def _ferrites(coil: Coil, solution: Solution) -> list[Figures]:
    """The peak flux density in each ferrite body, and the current that would saturate it."""
    if solution.flux_density is None:
        return []
    bodies = ferrites(coil).items()
    return [
        {
            "body": name,
            "per_ampere": peak,
            "saturating_current": ferrite.saturation / peak
            if ferrite.saturation and peak
            else None,
        }
        for (name, ferrite), peak in zip(bodies, solution.flux_density[0].tolist(), strict=True)
    ]


def _limits(coil: Coil, solution: Solution) -> Figures:
    return {
        "flux_density": _ferrites(coil, solution),
        "turn_voltage": float(solution.turn_voltage()[0]),
        "breakdown": {key: float(value[0]) for key, value in vars(solution.breakdown()).items()},
    }


def _measured(sweep: Measurement, f: float | None) -> Figures:
    if f is not None:
        sweep.warn_if_uncertain(f)
    result = _sweep_figures(sweep)
    resonance = result["self_resonance"]
    result["parallel_resistance"] = resonance and _parallel(complex(sweep.impedance(resonance)[0]))
    if f is None:
        return result
    circuit_q = quality.sweep_q(sweep.f, sweep.s, sweep.z0, f)
    return result | {"at": _terminals(f, complex(sweep.impedance(f)[0]), circuit_q)}


def _sweep_figures(sweep: Measurement) -> Figures:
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
