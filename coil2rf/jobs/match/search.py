"""Finding and ranking the networks that match a coil to a load."""

import math

import skrf

from ...circuit import sampling
from ...circuit.matching import designs, stock
from ...circuit.matching.designs import GOOD_ENOUGH, Request
from ...circuit.matching.ladder import Ladder, reflected
from ...circuit.matching.performance import Bench
from ...coil import Coil
from ...description import units
from ...description.sweep import one_frequency
from ...description.table import Table
from ...description.units import engineering
from ...errors import InputError, warn
from ...measurement import Measurement, as_measurement
from ...physics.model import OVERREACH
from ...runtime import job
from .result import Match

KINDS = ("any", "capacitors", "balanced", "tuning")
_MATCHED = 20.0
"""The return loss, in dB, that counts as a match."""


def match(
    coil: Coil | Measurement | skrf.Network,
    frequency: object,
    *,
    load: complex | str = 50,
    kind: str = "any",
    q: float | str | None = None,
    bandwidth: float | str | None = None,
    series: str | None = "E24",
    capacitor_q: float | str = 1000,
    inductor_q: float | str = 100,
    ideal: bool = False,
    power: float | str = 1,
    tolerance: float | str = 0.01,
) -> list[Match]:
    """The networks that match `coil` to `load` ohms at `frequency`, best first.

    `kind` is "any", "capacitors" (no inductors), "balanced", or "tuning": one part that resonates
    the coil with the load, whether or not that matches. A resistor in series with the coil brings
    it down to a `q`, or widens the matched half-power `bandwidth` (Hz), which is about 2f/q.

    Values come from an E `series`, or with None are exact. `ideal` parts are exact and lossless.
    Voltages and currents are for `power` watts available from the load's side, and the spread is
    for parts off by `tolerance`, a fraction.
    """
    f = one_frequency(frequency)
    coil = coil if isinstance(coil, Coil) else as_measurement(coil, "coil")
    given = Table.of(
        load=load,
        kind=kind,
        q=q,
        bandwidth=bandwidth,
        series=series or "none",
        capacitor_q=capacitor_q,
        inductor_q=inductor_q,
        power=power,
        tolerance=tolerance,
    )
    kind, request = given.choice("kind", KINDS, "any"), _request(given, f, ideal)
    watts = given.quantity("power", units.POWER, None, (1e-18, 1e7))
    spread = given.quantity("tolerance", units.NUMBER, None, (0, 1e30))
    if spread >= 0.5:
        raise given.error("tolerance", 'must be below 50 %; write it like "5%" or 0.05')
    with job():
        bench = _bench(coil, f, given.impedance("load"))
        found = [
            Match.measure(coil, bench, ladder, watts, spread)
            for ladder in designs.ladders(bench, request)
            if _wanted(bench, ladder, kind, bool(request.series))
        ]
    if not found:
        raise InputError(_why_none(bench, kind))
    wide = [each for each in found if (each.bandwidth or math.inf) >= 0.9 * request.bandwidth]
    widest = max(each.bandwidth or 0 for each in found)
    found = wide or [each for each in found if (each.bandwidth or 0) >= 0.9 * widest]
    found.sort(key=lambda m: _rank(m, kind))
    _caution(coil, found[0], request, kind)
    return found


def _request(given: Table, f: float, ideal: bool) -> Request:
    given.exclusive("q", "bandwidth")
    series = given.choice("series", [*stock.SERIES, "none"])
    qs = {
        kind: given.quantity(key, units.NUMBER, None, (1, 1e12))
        for kind, key in (("C", "capacitor_q"), ("L", "inductor_q"))
    }
    return Request(
        dict.fromkeys(qs, math.inf) if ideal else qs,
        "" if ideal or series == "none" else series,
        given.quantity("q", units.NUMBER, 0, (0.1, 1e9)),
        given.quantity("bandwidth", units.FREQUENCY, 0, (1e-9 * f, f)),
    )


def _bench(coil: Coil | Measurement, f: float, load: complex) -> Bench:
    if isinstance(coil, Measurement):
        z, limits = coil.impedance(f)[0], coil.band
        impedance: sampling.Impedance = coil.interpolated
    else:
        z, limits = (
            coil.solve(f).z_in[0],
            (f / 100, min(2 * f, OVERREACH * coil.analysis.solver.top(f))),
        )
        impedance = coil.analysis.impedance(f)
    if z.real <= 0:
        raise InputError(
            f"no match exists: the measured resistance at {engineering(f, 'Hz')} is "
            f"{engineering(z.real, 'ohm')}, so the analyser has not resolved it. Calibrate again, "
            "or fit a coil file to the sweep with `compare --fit` and match that"
        )
    if isinstance(coil, Measurement):
        coil.warn_of_doubt(f)
    grid = sampling.around(f, limits, 1000)
    return Bench(f, grid, impedance(grid), load)


def _wanted(bench: Bench, ladder: Ladder, kind: str, rounded: bool) -> bool:
    reactive = [step for step in ladder.steps if step.kind != "R"]
    if kind == "tuning":
        return len(reactive) < 2
    if kind == "balanced" and all(step.legs == 1 for step in reactive):
        return False
    if kind == "capacitors" and any(step.kind == "L" for step in reactive):
        return False
    mismatch = reflected(ladder.port(bench.frequency, bench.coil).z, bench.load)
    return bool(mismatch < (1e-7 if not rounded else 1 if len(reactive) == 2 else GOOD_ENOUGH))


def _unusual(found: Match) -> list[str]:
    """The parts whose values are not sold."""
    ranges = [(part, *stock.USUAL[part.name[0]]) for part in found.parts]
    return [part.name for part, low, high in ranges if not low <= part.value <= high]


def _rank(found: Match, kind: str) -> tuple[float, ...]:
    band = found.bandwidth or math.inf
    return (
        kind != "tuning" and found.return_loss < _MATCHED,
        bool(_unusual(found)),
        round(found.loss + found.mismatch_loss, 1),
        sum(part.count * (1 + (part.unit == "H")) for part in found.parts),
        -band,
    )


def _why_none(bench: Bench, kind: str) -> str:
    z = complex(bench.coil)
    start = f"no match exists for {units.complex_ohms(z)} at {engineering(bench.frequency, 'Hz')}"
    if abs(z.imag) > 1e10 * z.real:
        return f"{start}: its Q is too high to resolve. Give the wire a real metal, or ask for a q"
    if kind == "any":
        return f"{start}: the parts lose too much. Raise capacitor_q and inductor_q"
    if z.imag <= 0:
        cause = "the coil is capacitive here, past its self-resonance. Use fewer turns, or"
    elif z.imag**2 < z.real * (1 / (1 / bench.load).real - z.real):
        cause = "the coil has too little inductance for this load. Add turns, lower the load, or"
    else:
        cause = "the coil has too much resistance for this load. Damp it less, raise the load, or"
    return f'{start} with capacitors alone: {cause} allow an inductor with kind "any"'


def _caution(coil: Coil | Measurement, best: Match, request: Request, kind: str) -> None:
    if kind != "tuning" and best.return_loss < _MATCHED:
        warn(
            f"return loss is only {best.return_loss:.1f} dB, as {request.series.upper()} values "
            f"are too coarse for a Q of {best.q:.0f}; use a trimmer (series none), a finer series, "
            "or damping"
        )
    if names := _unusual(best):
        warn(f"{' and '.join(names)} of the best network would be hard to buy; change the turns")
    if request.q and best.q < 0.95 * request.q:
        warn(f"q: the coil's own Q is only {best.q:.3g}, and a resistor cannot raise it")
    if request.bandwidth and best.bandwidth and abs(best.bandwidth / request.bandwidth - 1) > 0.1:
        cause = "a resistor can only widen it"
        if best.bandwidth < request.bandwidth:
            cause = "with more damping no such network matches"
        warn(f"bandwidth: the best network has {engineering(best.bandwidth, 'Hz')}, as {cause}")
    if isinstance(coil, Coil):
        found = coil.solve(best.frequency).breakdown()
        limit, where = min((found.voltage[0], "turns"), (found.feed_voltage[0], "leads"))
        if best.coil_voltage > limit:
            warn(
                f"power: puts {engineering(best.coil_voltage, 'V')} across the coil, and the air "
                f"at its {where} may break down at {engineering(limit, 'V')}"
            )
