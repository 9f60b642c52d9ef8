"""From a coil to its SPICE model, and the words that go at the head of the netlist."""

import math

import numpy as np

from ..circuit import sampling
from ..circuit.fitting import macromodel
from ..circuit.fitting.macromodel import TOLERANCES, Macromodel
from ..circuit.fitting.narrowband import fit_sweep
from ..circuit.lumped import RLC, nearest_rlc
from ..coil import Coil
from ..description.fields import PlaneWave
from ..description.units import engineering, span
from ..errors import blame, warn
from ..measurement import Measurement
from ..numerics import C0, TAU, Real


def provenance(coil: Coil | Measurement) -> list[str]:
    """What a file's header says of the coil and its field."""
    if isinstance(coil, Measurement):
        return [f"coil {coil.name}", coil.summary()]
    pickup = ", all sequences" if coil.all_sequences else ""
    return [f"coil {coil.name}", coil.summary(), f"field: {coil.field}{pickup}"]


def _sample(
    coil: Coil, band: tuple[float, float], resolved: Real | None, anchor: float
) -> macromodel.Samples:
    start, stop = band
    if resolved is None:
        resolved = coil.analysis.resolving(band)
    corner = coil.dc_resistance / (TAU * abs(coil.inductance)) if coil.wire.resistance else start
    lowest, ringing = max(min(corner / 30, start / 10), 1e-7), coil.analysis.solver.scale / 4
    grids = [resolved, sampling.spaced(lowest, stop, 12), stop * np.linspace(1, 1.15, 30)]
    if ringing < stop:  # where narrow resonances may hide between the points of any sweep
        grids.append(np.linspace(ringing, stop, 400 + min(int(100 * stop / ringing), 4000)))
    f = np.unique(np.concatenate([*grids, [anchor or stop]]))
    solution = coil.analysis.solve(f, stop)
    y = solution.y_in
    samples = macromodel.Samples(f, band, y, solution.norton_current(), coil.dc_resistance, anchor)
    return samples if coil.wire.resistance else macromodel.with_least_loss(samples, coil.inductance)


def spice_model(
    coil: Coil, band: tuple[float, float], resolved: Real | None = None, anchor: float = 0.0
) -> tuple[Macromodel, list[str]]:
    """The fitted model over `band`, and its header. `resolved` is a sweep that follows every
    resonance, if one is at hand, and `anchor` a frequency at which to be exact. Whatever falls
    short is both warned of and in the header."""
    reach = math.hypot(coil.winding.radius, float(np.abs(coil.winding.offsets).max()))
    field = coil.field
    phased = bool(
        np.iscomplex(field.e_field if isinstance(field, PlaneWave) else field.h_field).any()
    )
    with blame(coil.analysis.source):
        model = macromodel.fit(_sample(coil, band, resolved, anchor), 1.2 * reach / C0, phased)

    cautions = []
    if not coil.wire.resistance:
        cautions.append(
            "a perfect conductor's resistance is below what a simulator resolves. The SPICE model "
            "has a small added series loss, so its resistance, noise and Q are not the coil's"
        )
    if model.delay:
        cautions.append(
            f"the SPICE model's received signal is delayed by {model.delay:.6e} s, as the wave "
            "reaches the wire before the coil's centre"
        )
    if model.phase:
        cautions.append(
            f"the SPICE model's received signal lags by {math.degrees(model.phase):.3f} degrees, "
            "as no circuit has the constant phase of a complex field"
        )
    for name in model.misses:
        cure = (
            "export each linear polarisation alone"
            if phased and name == "voltage"
            else "narrow the band"
        )
        cautions.append(
            f"the SPICE fit misses its target: {name} is out by up to "
            f"{100 * model.errors[name]:.3g} %, against {100 * TOLERANCES[name]:g} %; {cure}"
        )
    for caution in cautions:
        warn(caution)
    errors = ", ".join(f"{name} {100 * error:.2g} %" for name, error in model.errors.items())
    return model, [
        *provenance(coil),
        "1 V from field_p to field_n stands for that field.",
        f"band: {span(band)}, and DC. Above it the model is passive, but no more than that.",
        f"fit: {model.admittance.order} poles. Largest errors in the band: {errors}.",
        *(f"WARNING: {caution}." for caution in cautions),
    ]


def rlc_notes(model: RLC) -> list[str]:
    """What the header of an R, L, C equivalent says."""
    return [
        f"R, L, C equivalent, exact at {engineering(model.frequency, 'Hz')}",
        *(f"{key.replace('_', ' within ')} %: {span(band)}" for key, band in model.bands.items()),
    ]


def measured_model(
    sweep: Measurement, frequency: float, band: tuple[float, float]
) -> tuple[RLC | Macromodel, list[str]]:
    """A model of a measurement, exact at `frequency` and best over `band`, and its header."""
    f = np.linspace(*band, 41)
    # Noise on the points of a narrow band hides the slope of the reactance, so look wider.
    near = sweep.f[np.abs(sweep.f / frequency - 1) < 0.1]
    wide = np.unique([*f, frequency, *near[:: 1 + len(near) // 500]])
    z, measured = sweep.impedance(wide), sweep.impedance(f)

    def error(model: RLC | Macromodel) -> float:
        return float(np.abs(model.impedance(f) / measured - 1).max())

    model: RLC | Macromodel = nearest_rlc(complex(z[wide == frequency][0]), frequency, wide, z)
    if error(model) > 0.01 and (fitted := fit_sweep(wide, z, sweep.z0, frequency)):
        model = fitted if error(fitted) < 0.7 * error(model) else model
    quality = f"differs from the measured impedance by up to {error(model):.1%} from {span(band)}"
    if error(model) > 0.05:
        warn(f"the SPICE model {quality}")
    exact = f"is exact at {engineering(frequency, 'Hz')}"
    return model, [*provenance(sweep), f"The model {exact}, {quality}, and holds nowhere else."]
