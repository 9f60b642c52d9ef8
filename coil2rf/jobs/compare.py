"""The call `compare`; and for a sweep, the fixture that reconciles it with the model."""

from dataclasses import dataclass, field
from typing import NamedTuple, overload

import numpy as np
import skrf

from ..circuit import quality, readings
from ..circuit.fitting import strays
from ..circuit.fitting.fixture_problem import NAMES
from ..circuit.networks import impedance, reflection
from ..coil import Coil, require_coil
from ..description.sweep import Frequency, one_frequency
from ..description.table import Table
from ..description.units import engineering
from ..errors import InputError, blame, warn
from ..measurement import Measurement, as_measurement
from ..numerics import Array, Complex, Real
from .earth_fit import Earthing, Stray, bare_coil, try_earths
from .readings.diagnosis import Diagnosis, diagnose
from .readings.reading import Readings

_FIT_POINTS = 8
"""Each gives two numbers, and there are eleven unknowns."""
_LESS_LOSS = -0.3
"""Three deviations of the model's own loss."""
_USUAL_LEADS = 2e-7
"""Henries: about 20 cm of wire."""
_LEADS_PAST_RESONANCE, _LEADS_BELOW = 0.4, 0.1
"""Shares of the coil's inductance. Below resonance, leads cannot be told from one more turn."""


@dataclass(frozen=True)
class SweepFigures:
    """What a sweep says of a coil. None where it does not show the quantity."""

    inductance: float | None
    self_resonance: float | None
    q: float | None
    """|X|/R, as a meter reads it."""
    circuit_q: float | None = None
    """From the energy stored, which is what sets a bandwidth."""
    series_resonance: float | None = None
    """Only for a coil with a capacitor in series, of which no `inductance` is read."""


@dataclass(frozen=True)
class Fit:
    """The fixture that best explains a sweep."""

    strays: dict[str, Stray]
    """By their keys in `[terminals]`."""
    explained: bool
    """Whether the coil, with these strays, accounts for the sweep."""
    reasons: list[str]
    """If it does not, why not."""
    reading: SweepFigures
    errors: dict[str, float]
    coil: Coil = field(repr=False)
    """The coil with these strays. `coil.save(path)` writes it."""

    def __repr__(self) -> str:
        return f"<Fit: {'good' if self.explained else 'poor'}, error {self.errors['median']:.2%}>"


@dataclass(frozen=True)
class Comparison:
    """Measurement and model, read in the same way at the same frequencies."""

    measured: SweepFigures
    model: SweepFigures
    q_frequency: float
    errors: dict[str, float]
    """|Z_model − Z| / |Z| over the band, as "median", "p95" and "max"; and "s11_rms"."""
    fit: Fit | None
    coil: Coil = field(repr=False)
    f: Real = field(repr=False)
    z_measured: Complex = field(repr=False)
    z_model: Complex = field(repr=False)
    read_as: str = ""
    """How the sweep's file was read."""
    earthing: Earthing | None = None
    """What the sweep shows of the earth. None if the coil's model cannot be tried both ways."""

    def __repr__(self) -> str:
        error = self.errors["median"]
        return f"<Comparison {self.coil.name}: {len(self.f)} points, median error {error:.2%}>"


@overload
def compare(
    coil: Coil,
    measurement: Measurement | skrf.Network,
    *,
    fit: bool = False,
    frequency: Frequency | None = None,
) -> Comparison: ...


@overload
def compare(
    coil: Coil,
    *,
    readings: Readings,
    fit: bool = False,
    frequency: Frequency | None = None,
    capacitor: float | str | None = None,
    capacitor_q: float | str | None = None,
    swr: float | str | None = None,
) -> Diagnosis: ...


def compare(
    coil: Coil,
    measurement: Measurement | skrf.Network | None = None,
    *,
    fit: bool = False,
    frequency: Frequency | None = None,
    readings: Readings | None = None,
    capacitor: float | str | None = None,
    capacitor_q: float | str | None = None,
    swr: float | str | None = None,
) -> Comparison | Diagnosis:
    """Set a few `readings`, or a swept `measurement`, beside `coil`, and say why they differ.

    `readings` are figures as `design` names them: `["inductance=1.2mH", "q=180+-5%@1MHz"]`, or
    `{"inductance": 1.2e-3}`. `frequency`, `capacitor` and a bandwidth's `swr` serve those that
    state none, and `capacitor_q` is as in `tune`. The causes that could explain them are ranked,
    and `fit` also finds the coil that gives them.

    >>> loop = Coil(winding={"diameter": "1 m", "turns": 1}, wire={"diameter": "12 mm"})
    >>> found = compare(loop, readings=["bandwidth=40kHz@14MHz"], fit=True)
    >>> found.verdict, found.causes[0].label[:10], round(found.fit.figures[0], -2)
    ('cause', 'extra loss', 40000.0)

    With a `measurement`, `fit` finds the strays that reconcile the two. The coil is also tried
    floating and earthed. If the sweep rules out the file's way, the fitted coil has the one that it
    shows.

    Q is read at `frequency`, in hertz or as in "7.1 MHz"; by default, where the analyser resolves
    it best. Extra loss that no stray can follow is made right there too. Results are in SI units.

    >>> coil = Coil(
    ...     winding={"shape": "polygon", "turns": 3, "diameter": "1 m", "pitch": "10 mm"},
    ...     wire={"diameter": "2 mm"},
    ... )
    >>> built = coil.replace({"terminals.capacitance": "5 pF"})
    >>> sweep = built.solve(np.linspace(1e5, 1e7, 101)).network()
    >>> f"{compare(coil, sweep, fit=True).fit.strays['capacitance'].value * 1e12:.1f} pF"
    '5.0 pF'
    """
    require_coil(coil, "compare")
    if not isinstance(fit, bool | int | np.bool_):
        raise InputError("fit: give True or False")
    given = Table.of(
        readings=readings,
        frequency=frequency,
        capacitor=capacitor,
        capacitor_q=capacitor_q,
        swr=swr,
    )
    if measurement is None and readings is not None:
        return diagnose(coil, given, bool(fit))
    sweep = as_measurement(measurement, "measurement")
    given.refuse(["readings"], "give a sweep or readings, and not both")
    given.refuse(["capacitor", "capacitor_q", "swr"], "is for readings; leave it out with a sweep")
    return _with_sweep(coil, sweep, fit, frequency)


def _with_sweep(
    coil: Coil, measurement: Measurement, fit: bool, frequency: Frequency | None
) -> Comparison:
    at = None if frequency is None else one_frequency(frequency)
    used = _usable(coil, measurement, _FIT_POINTS if fit else 2, at)
    f, s, z, z0 = measurement.f[used], measurement.s[used], measurement.z_in[used], measurement.z0

    z_model = coil.solve(f).z_in
    resonances = [readings.self_resonance(f, each) for each in (s, reflection(z_model, z0))]
    below = readings.clear_of(f, resonances)
    series = coil.analysis.starts_capacitive
    sweep = _Sweep(f, s, z0, below, at or readings.best_for_q(f, s, below), series)
    bare = _without_strays(coil, fit)
    found = try_earths(bare, f, s, z0, coil.analysis.assembly.fixture(0)) if bare else None
    return Comparison(
        sweep.reading(z),
        sweep.reading(z_model),
        sweep.at,
        sweep.errors(z_model),
        _fit(coil, bare, sweep, found) if fit and bare else None,
        coil,
        f,
        z,
        z_model,
        measurement.read_as,
        found,
    )


def _usable(coil: Coil, measurement: Measurement, least: int, at: float | None) -> Array:
    """Which points lie within the coil's limit. There must be `least`, and `at` among them."""
    top = coil.analysis.solver.limit
    used, limit = measurement.f <= top, engineering(top, "Hz", 3)
    if at is not None:
        measurement.impedance(at)  # refuses a frequency that was not measured
        if at > top:
            raise InputError(f"frequency: is above this coil's limit of {limit}; give a lower one")
    with blame(measurement.source):
        if used.sum() < least:
            raise InputError(
                f"has fewer than {least} points below this coil's limit of {limit}; sweep more "
                "points, or lower"
            )
    if not used.all():
        warn("band", f"points above this coil's limit of {limit} are left out")
    return used


class _Sweep(NamedTuple):
    """The measured points, and where they and a model are both read."""

    f: Real
    s: Complex
    z0: float
    below: float
    at: float
    series: bool

    def reading(self, z: Complex) -> SweepFigures:
        f, s = self.f, reflection(z, self.z0)
        return SweepFigures(
            None if self.series else readings.inductance(f, s, self.z0, self.below),
            readings.self_resonance(f, s),
            readings.q(f, s, self.at),
            quality.sweep_q(f, s, self.z0, self.at),
            readings.self_resonance(f, -s) if self.series else None,  # by duality
        )

    def errors(self, z: Complex) -> dict[str, float]:
        relative = np.abs(z / impedance(self.s, self.z0) - 1)
        median, p95, most = np.percentile(relative, [50, 95, 100]).tolist()
        rms = float(np.sqrt(np.mean(np.abs(reflection(z, self.z0) - self.s) ** 2)))
        return {"median": median, "p95": p95, "max": most, "s11_rms": rms}


def _without_strays(coil: Coil, fit: bool) -> Coil | None:
    """The coil that strays are fitted to. None if it has strays and no file to take them out of."""
    if not (fit or coil.analysis.assembly.fixture(0).strays):
        return coil
    if not (fit or coil.has_file):
        return None
    return coil.replace({f"terminals.{name}": None for name in NAMES})


def _fit(coil: Coil, bare: Coil, sweep: _Sweep, earthing: Earthing | None) -> Fit:
    fixture, earth = coil.analysis.assembly.fixture(0), earthing.changes if earthing else {}
    model = bare_coil((bare.replace(earth) if earth else bare).analysis, sweep.f, fixture)
    result = strays.fit(sweep.f, sweep.s, sweep.z0, model, sweep.at, bool(fixture.cable_length))
    found = {
        name: Stray.of(value, sigma)
        for name, value, sigma in zip(
            NAMES, result.values.tolist(), result.uncertainties.tolist(), strict=True
        )
    }
    reasons = _objections(result, bare, sweep)
    _warn_of_fit(result, reasons, sweep.at)
    built = coil.replace({f"terminals.{key}": x.value or None for key, x in found.items()} | earth)
    z = built.solve(sweep.f).z_in
    return Fit(found, not reasons, reasons, sweep.reading(z), sweep.errors(z), built)


def _objections(result: strays.Fitted, bare: Coil, sweep: _Sweep) -> list[str]:
    """Why the fit is poor, if it is."""
    reasons = []
    if result.unexplained > strays.MOST_UNEXPLAINED:
        reasons.append(f"{result.unexplained:.0%} of the points are further off than noise allows")
    shift, leads = result.shifts[0], float(result.values[NAMES.index("inductance")])
    # A former's capacitance, which is spread along the winding, moves some of it into the leads.
    if shift > strays.MOST_SHIFT or shift + leads / bare.inductance < -strays.MOST_SHIFT:
        way = "more" if shift > 0 else "less"
        reasons.append(f"the winding itself has {way} inductance than the coil file gives it")
    share = _LEADS_PAST_RESONANCE if readings.self_resonance(sweep.f, sweep.s) else _LEADS_BELOW
    if leads > max(share * bare.inductance, _USUAL_LEADS):
        reasons.append(f"{engineering(leads, 'H')} is too much inductance to put down to leads")
    return reasons


def _warn_of_fit(result: strays.Fitted, reasons: list[str], at: float) -> None:
    if reasons:
        warn(
            "poor-fit",
            f"poor fit: the model does not explain the sweep, as {', and '.join(reasons)}. Check "
            "the turns, the sizes, the calibration, and that it is this coil's sweep. A fit adds "
            "only leads and strays: to calibrate the winding or its ferrite, give the sweep's "
            "inductance as a reading",
        )
    elif min(result.shifts[2], result.loss_ratio - 1) > strays.EXTRA_LOSS:
        warn(
            "extra-loss",
            f"the coil has {result.loss_ratio:.2g} times the model's loss at "
            f"{engineering(at, 'Hz')}, and no stray follows that over the whole sweep. The fit is "
            "best there; give the frequency that you will use",
        )
    elif result.shifts[2] < _LESS_LOSS and result.loss_ratio < 1 + _LESS_LOSS / 2:
        warn(
            "less-loss",
            "the sweep shows less loss than the model, which no stray can give; check the wire",
        )
