"""A measurement beside the model, and the fixture that reconciles them."""

from dataclasses import dataclass, field

import numpy as np
import skrf

from ..circuit import readings
from ..circuit.fitting import strays
from ..circuit.networks import reflection
from ..coil import Coil, require_coil
from ..description.sweep import one_frequency
from ..description.terminals import STRAY_LIMITS
from ..description.units import engineering
from ..errors import InputError, blame, warn
from ..measurement import Measurement, as_measurement
from ..numerics import Complex, Real

_FIT_POINTS = 8


@dataclass(frozen=True)
class Reading:
    """What a sweep says of a coil. None where it does not show the quantity."""

    inductance: float | None
    self_resonance: float | None
    q: float | None


@dataclass(frozen=True)
class Stray:
    """A fitted value and one standard deviation of it, the model's own error included."""

    value: float
    uncertainty: float
    settled: bool
    """Whether the uncertainty is under a quarter of the value."""


@dataclass(frozen=True)
class Fit:
    """The fixture that best explains a sweep."""

    strays: dict[str, Stray]
    """By their keys in `[terminals]`."""
    explained: bool
    """Whether the coil, with these strays, accounts for the sweep."""
    reasons: list[str]
    """If it does not, why not."""
    reading: Reading
    errors: dict[str, float]
    coil: Coil = field(repr=False)
    """The coil with these strays. `coil.save(path)` writes it."""


@dataclass(frozen=True)
class Comparison:
    """Measurement and model, read in the same way at the same frequencies."""

    measured: Reading
    model: Reading
    q_frequency: float
    errors: dict[str, float]
    """|Z_model − Z| / |Z| over the band, as "median", "p95" and "max"; and "s11_rms"."""
    fit: Fit | None
    coil: Coil = field(repr=False)
    f: Real = field(repr=False)
    z_measured: Complex = field(repr=False)
    z_model: Complex = field(repr=False)


def compare(
    coil: Coil,
    measurement: Measurement | skrf.Network,
    *,
    fit: bool = False,
    frequency: object = None,
) -> Comparison:
    """Set `measurement` beside `coil`, and with `fit`, find the fixture's strays.

    Q is read, and extra loss is fitted best, at `frequency`; by default,
    where the analyser resolves it best.
    """
    require_coil(coil, "compare")
    measurement = as_measurement(measurement, "measurement")
    used, limit = (
        measurement.f <= coil.analysis.solver.limit,
        engineering(coil.analysis.solver.limit, "Hz", 3),
    )
    with blame(measurement.source):
        if used.sum() < (least := _FIT_POINTS if fit else 2):
            raise InputError(
                f"has fewer than {least} points below this coil's limit of "
                f"{limit}; sweep more points, or lower"
            )
    if not used.all():
        warn(f"points above this coil's limit of {limit} are left out")
    f, s, z, z0 = measurement.f[used], measurement.s[used], measurement.z_in[used], measurement.z0
    z_model = coil.solve(f).z_in
    resonances = [readings.self_resonance(f, each) for each in (s, reflection(z_model, z0))]
    below = readings.clear_of(f, resonances)
    if frequency is None:
        at = readings.best_for_q(f, s, below)
    else:
        measurement.impedance(at := one_frequency(frequency))

    def read(s: Complex) -> Reading:
        inductance = readings.inductance(f, s, z0, below)
        return Reading(inductance, readings.self_resonance(f, s), readings.q(f, s, at))

    def errors(ours: Complex) -> dict[str, float]:
        median, p95, most = np.percentile(np.abs(ours / z - 1), [50, 95, 100]).tolist()
        rms = float(np.sqrt(np.mean(np.abs(reflection(ours, z0) - s) ** 2)))
        return {"median": median, "p95": p95, "max": most, "s11_rms": rms}

    fitted = None
    if fit:
        found, built, reasons = _fit(coil, f, s, z0, at)
        z_fit = built.solve(f).z_in
        reading = read(reflection(z_fit, z0))
        fitted = Fit(found, not reasons, reasons, reading, errors(z_fit), built)
    return Comparison(
        read(s), read(reflection(z_model, z0)), at, errors(z_model), fitted, coil, f, z, z_model
    )


def _fit(
    coil: Coil, f: Real, s: Complex, z0: float, at: float
) -> tuple[dict[str, Stray], Coil, list[str]]:
    bare = coil.replace({f"terminals.{name}": None for name in strays.NAMES})
    impedance, step = bare.analysis.impedance(float(f[-1])), 1e-4
    slope = (1 / impedance(f * (1 + step)) - 1 / impedance(f * (1 - step))) / (2 * step)
    result = strays.fit(f, s, z0, 1 / impedance(f), slope, at)
    found = {
        name: Stray(min(float(f"{value:.5g}"), STRAY_LIMITS[name]), sigma, sigma < value / 4)
        for name, value, sigma in zip(
            strays.NAMES, result.values.tolist(), result.uncertainties.tolist(), strict=True
        )
    }
    reasons = []
    if result.unexplained > 0.15:
        reasons.append(f"{result.unexplained:.0%} of the points are further off than noise allows")
    if abs(result.shifts[0]) > 0.05:
        way = "more" if result.shifts[0] > 0 else "less"
        reasons.append(f"the winding itself has {way} inductance than the coil file gives it")
    # Below resonance, leads cannot be told from one more turn.
    share = 0.4 if readings.self_resonance(f, s) else 0.1
    if (leads := found["inductance"].value) > max(share * bare.inductance, 2e-7):
        reasons.append(f"{engineering(leads, 'H')} is too much inductance to put down to leads")
    if reasons:
        warn(
            f"poor fit: the model does not explain the sweep, as {', and '.join(reasons)}. Check "
            "the turns, the sizes, the calibration, and that it is this coil's sweep"
        )
    elif result.shifts[2] > strays.EXTRA_LOSS:
        warn(
            f"the coil has {1 + result.shifts[2]:.2g} times the model's loss. The fitted "
            f"resistance and conductance are constants, right near {engineering(at, 'Hz')}; "
            "give the frequency that you will use"
        )
    elif result.shifts[2] < -0.3:
        warn("the sweep shows less loss than the model, which no stray can give; check the wire")
    values = {f"terminals.{name}": stray.value or None for name, stray in found.items()}
    return found, coil.replace(values), reasons
