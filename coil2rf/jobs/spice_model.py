"""From a coil to its SPICE model, and the words that go at the head of the netlist."""

import math
from collections.abc import Callable

import numpy as np

from ..circuit import sampling
from ..circuit.fitting import macromodel
from ..circuit.fitting.macromodel import TOLERANCES, Macromodel
from ..circuit.fitting.narrowband import fit_sweep
from ..circuit.lumped import RLC, nearest_rlc
from ..coil import Coil
from ..description.fields import PlaneWave
from ..description.sweep import FREQUENCY_RANGE
from ..description.units import engineering, span
from ..errors import blame, quietly, warn
from ..measurement import Measurement
from ..numerics import C0, TAU, Real
from ..pair import LoadedCoil

PERFECT_CAUTION = (
    "a perfect conductor's resistance is below what a simulator resolves. The SPICE model "
    "has a small added series loss, so its resistance, noise and Q are not the coil's"
)
_EARLY = 1.2
"""Times the coil's reach: the margin covers the leads, which lie outside the winding."""


def described(coil: Coil) -> str:
    """The coil in one line, with its strays."""
    strays = coil.terminals.summary()
    return coil.summary() + f"; with strays: {strays}" * bool(strays)


def provenance(coil: Coil | Measurement) -> list[str]:
    """What a file's header says of the coil and its field."""
    if isinstance(coil, Measurement):
        return [f"coil {coil.name}", coil.summary()]
    field = f"field: {coil.field}" + ", all sequences" * coil.all_sequences
    return [f"coil {coil.name}", described(coil), *([field] if coil.geometry else [])]


def lowest_sample(coil: Coil, start: float) -> float:
    """A frequency below the band's `start` at which the coil is as good as at DC: a thirtieth of
    where its reactance equals its resistance."""
    lossy = coil.analysis.solver.dc_resistance
    corner = coil.dc_resistance / (TAU * abs(coil.inductance)) if lossy else start
    return max(min(corner / 30, start / 10), FREQUENCY_RANGE[0] / 10)


def beyond(stop: float) -> Real:
    """Samples a little past the band, where a resonance would bend its edge."""
    return stop * np.linspace(1, 1.15, 30)


def _sample(
    coil: Coil, band: tuple[float, float], resolved: Real | None, anchor: float
) -> macromodel.Samples:
    start, stop = band
    if resolved is None:
        resolved = coil.analysis.resolving(band)
    grids = [resolved, sampling.spaced(lowest_sample(coil, start), stop, 12), beyond(stop)]
    ringing = coil.analysis.solver.scale / 4
    if ringing < stop:  # where narrow resonances may hide between the points of any sweep
        grids.append(np.linspace(ringing, stop, 400 + min(int(100 * stop / ringing), 4000)))
    f = np.unique(np.concatenate([*grids, [anchor or stop]]))
    solution = coil.analysis.solve(f, stop)
    norton = solution.norton_current() if coil.geometry else np.zeros(len(f), complex)
    samples = macromodel.Samples(f, band, solution.y_in, norton, coil.dc_resistance, anchor)
    if coil.analysis.solver.dc_resistance:
        return samples
    return macromodel.with_least_loss(samples, coil.inductance)


def missed(name: str, error: float, tolerance: float, cure: str) -> str:
    """The caution for a quantity that a fit gets wrong."""
    return (
        f"the SPICE fit misses its target: {name} is out by up to "
        f"{100 * error:.3g} %, against {100 * tolerance:g} %; {cure}"
    )


def fit_notes(
    band: tuple[float, float], order: int, errors: dict[str, float], cautions: list[str]
) -> list[str]:
    """What a header says of a fit. Each of `cautions` is also warned of."""
    for caution in cautions:
        warn(caution)
    listed = ", ".join(f"{name} {100 * error:.2g} %" for name, error in errors.items())
    return [
        f"band: {span(band)}, and DC. Above it the model is passive, but no more than that.",
        f"fit: {order} poles. Largest errors in the band: {listed}.",
        *(f"WARNING: {caution}." for caution in cautions),
    ]


def _cautions(coil: Coil, model: Macromodel, phased: bool) -> list[str]:
    cautions = [] if coil.analysis.solver.dc_resistance else [PERFECT_CAUTION]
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
        alone = phased and name == "voltage"
        cure = "export each linear polarisation alone" if alone else "narrow the band"
        cautions.append(missed(name, model.errors[name], TOLERANCES[name], cure))
    return cautions


def _transit(coil: Coil) -> float:
    """Seconds by which a wave may reach any current before it reaches the coil's centre."""
    if not coil.geometry:
        return 0.0
    winding = coil.winding
    reach = math.hypot(winding.outline.reach(), float(np.abs(winding.offsets).max()))
    return _EARLY * (reach + (coil.beyond if isinstance(coil, LoadedCoil) else 0)) / C0


def spice_model(
    coil: Coil, band: tuple[float, float], resolved: Real | None = None, anchor: float = 0.0
) -> tuple[Macromodel, list[str]]:
    """The fitted model over `band`, and its header. `resolved` is a sweep that follows every
    resonance, if one is at hand, and `anchor` a frequency at which to be exact. Whatever falls
    short is both warned of and in the header."""
    field = coil.field
    phased = bool(
        np.iscomplex(field.e_field if isinstance(field, PlaneWave) else field.h_field).any()
    )
    with blame(coil.analysis.source):
        model = macromodel.fit(_sample(coil, band, resolved, anchor), _transit(coil), phased)
    notes = fit_notes(band, model.admittance.order, model.errors, _cautions(coil, model, phased))
    pins = ["1 V from field_p to field_n stands for that field."] if coil.geometry else []
    return model, [*provenance(coil), *pins, *notes]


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


def noted(check: Callable[[float], None], highest: float) -> list[str]:
    """Warn of what a model leaves out up to `highest`, and return the same for a header."""
    caught: list[str] = []
    with quietly(caught):
        check(highest)
    messages = dict.fromkeys(caught)
    for message in messages:
        warn(message)
    return [f"WARNING: {message}." for message in messages]
