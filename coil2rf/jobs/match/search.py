"""Finding and ranking the networks that match a coil to a load."""

import math
from contextlib import suppress

import numpy as np
import skrf

from ...circuit import sampling
from ...circuit.matching import designs, nfc_reader
from ...circuit.matching.designs import GOOD_ENOUGH, NoNetwork
from ...circuit.matching.ladder import Ladder, reflected
from ...circuit.matching.performance import SWR_2, Bench
from ...coil import Coil
from ...description import units
from ...description.sweep import Frequency, one_frequency
from ...description.table import Table
from ...description.units import engineering
from ...errors import InputError, quietly, warn
from ...measurement import Measurement
from ...runtime import job
from ..capacitor import USUAL_Q, q_in_effect
from ..one_port import OnePort, one_port
from . import advice
from .ranking import ranked
from .result import Match
from .specification import Specification, read_specification

MOST_NETWORKS = 16
"""No match offers more: eight L-sections, two of them balanced too, and the single parts."""
_POINTS = 1000
"""On each side of the design frequency. Each lies 2 % further from it than the last."""
_EXACT = 1e-7
"""The reflected power that rounding leaves of an exact match."""
_UNRESOLVED_Q = 1e10
"""Above this, the resistance is lost in the rounding of the reactance."""


def match(
    coil: Coil | Measurement | skrf.Network,
    frequency: Frequency,
    *,
    load: complex | str = 50,
    kind: str = "any",
    q: float | str | None = None,
    bandwidth: float | str | None = None,
    series: str | None = "E24",
    capacitor_q: float | str = USUAL_Q,
    inductor_q: float | str = 100,
    ideal: bool = False,
    power: float | str = 1,
    tolerance: float | str = 0.01,
    drive: float | str | None = None,
    supply: float | str | None = None,
    emc_inductor: float | str | None = None,
    emc_cutoff: float | str | None = None,
    divider: str | None = None,
    rx_voltage: float | str | None = None,
    choose: int | str | None = None,
    trim: bool = False,
) -> list[Match]:
    """The networks that match `coil` to `load` ohms at `frequency` hertz, best first.

    `kind` is "any", "capacitors" (no inductors), "balanced", "reader", or "tuning": one part that
    resonates the coil with the load, which may be "open", whether or not that matches. A resistor
    in series with the coil brings the circuit down to a `q`, or widens the matched half-power
    `bandwidth` (Hz), which is about 2f/q.

    Values come from an E `series`, or with None are exact. `ideal` parts are exact and lossless.
    The capacitors' Q is `capacitor_q`: by default the file's `terminals.capacitor_q`, or else 1000.
    Voltages and currents are for `power` watts available from the load's side; or for a `drive` of
    so many volts peak across the network; or for a bridge that switches a `supply` of so many
    volts. The spread is for parts off by `tolerance`, a fraction.

    A "reader" has an EMC filter of `emc_inductor` henries in each leg, cut off at `emc_cutoff`
    hertz, and a `divider` of "capacitors", "resistors" or "none" that leaves `rx_voltage` volts
    peak at each receive pin. Its `load` is the impedance that the chip is to see.

    With `trim`, each network's `trim` says which parts to make adjustable, and over what range, to
    serve 19 of 20 builds whose coil and parts are within their tolerances.

    Warnings are of the best network, or of the one numbered `choose`, counted from 1.

    >>> loop = Coil(winding={"shape": "polygon", "turns": 1, "diameter": 1}, wire={"awg": 12})
    >>> best = match(loop, "7 MHz", kind="capacitors", q=100, series=None)[0]
    >>> f"{best.bandwidth / 1e3:.0f} kHz"
    '140 kHz'
    """
    f = one_frequency(frequency)
    port = one_port(coil)
    # The default power gives way to a drive in volts; any other conflicts with it.
    usual_power = type(power) is int and power == 1
    given = Table.of(
        load=load,
        kind=kind,
        q=q,
        bandwidth=bandwidth,
        series=series or "none",
        capacitor_q=q_in_effect(capacitor_q, port.capacitor_q),
        inductor_q=inductor_q,
        power=None if usual_power else power,
        tolerance=tolerance,
        drive=drive,
        supply=supply,
        emc_inductor=emc_inductor,
        emc_cutoff=emc_cutoff,
        divider=divider,
        rx_voltage=rx_voltage,
        choose=choose,
    )
    spec = read_specification(f, given, ideal)
    given.count("choose", 1, {"reader": 1, "tuning": 2}.get(spec.kind, MOST_NETWORKS), 1)
    alone = port.alone()
    if trim:
        from ..tolerance.subject import described  # which most calls need not load
        from .trim import trimmed, warn_if_uncovered

        described(coil, "trim")
    with job():
        try:
            found = _search(port, spec)
        except NoNetwork as refusal:
            if alone and _can_match(alone, spec):
                raise InputError(advice.overcoupled(port, alone, spec, refusal.cure)) from None
            raise InputError(_as_connected(port, spec, refusal)) from None
        index = given.count("choose", 1, len(found), 1) - 1
        if trim:
            found = trimmed(coil, found)
            warn_if_uncovered(found[index])
        chosen = found[index]
        # Series and parallel tuning are alternatives, so each has its own warning.
        others = (
            text for each in found if each is not chosen for text in advice.detuned(each, spec)
        )
        for caution in (*advice.cautions(port, chosen, spec), *others):
            warn("network", caution)
        if spec.chip:
            bare = fitted_to(alone, chosen) if alone else chosen
            for caution in (*advice.without_tag(port, chosen, bare), *advice.reader_limits(bare)):
                warn("reader", caution)
    return found


def _as_connected(port: OnePort, spec: Specification, refusal: NoNetwork) -> str:
    """The refusal of a network. The designs that make one take the port for a plain coil."""
    if not port.has_parts:
        return str(refusal)
    z = complex(port.impedance(np.array([spec.frequency]))[0])
    if z.imag > 0 or spec.kind in ("any", "tuning"):
        return f"{refusal}. The coil is here the port, which its taps and parts change too"
    where, cure = port.why_capacitive(spec.frequency)
    return (
        f'no network of kind "{spec.kind}" exists for {units.complex_ohms(z)} at '
        f"{engineering(spec.frequency, 'Hz')}: the port is capacitive here, {where}. "
        f'{cure.capitalize()}, or allow an inductor with kind "any"'
    )


def fitted_to(port: OnePort, found: Match) -> Match:
    """What the parts of `found` do on another `port`, with the same drive."""
    bench = _bench(port, found.frequency, found.load)
    return Match.measure(port, bench, found.ladder, found.spec)


def _search(port: OnePort, spec: Specification) -> list[Match]:
    bench = _bench(port, spec.frequency, spec.load)
    found = [Match.measure(port, bench, ladder, spec) for ladder in _ladders(bench, spec)]
    if not found:
        inductor = 'allow an inductor with kind "any"' * (spec.kind not in ("any", "tuning"))
        raise NoNetwork(_why_none(bench, spec), inductor)
    return ranked(near) if (near := _nearest(found, spec)) else []


def _can_match(port: OnePort, spec: Specification) -> bool:
    with quietly(), suppress(NoNetwork):
        return bool(_search(port, spec))
    return False


def _ladders(bench: Bench, spec: Specification) -> list[Ladder]:
    request = spec.request
    if spec.chip:
        return [nfc_reader.design(bench, request, spec.chip, spec.drive)]
    family = designs.sections(bench, request)
    found = [each for each in designs.ladders(bench, request, family) if _wanted(bench, each, spec)]
    if found or not request.q:
        return found
    lone = designs.overdamped(bench, request, spec.kind == "balanced")
    if found := [each for each in lone if _reflected(bench, each) < SWR_2]:
        return found
    found = [
        each for each in designs.broadest(bench, request, family) if _wanted(bench, each, spec)
    ]
    if found and (least := min(map(bench.q, found))) > (1 + advice.CLOSE) * request.q:
        cure = ', or allow an inductor with kind "any"' * (spec.kind != "any")
        raise NoNetwork(
            f"q: no match exists with a Q of {request.q:g}, as the damped coil is too far from the "
            f"load. Raise q to {math.ceil(least)} or more, raise the load, use fewer turns{cure}",
            f"raise q to {math.ceil(least)} or more",
        )
    return found


def _reflected(bench: Bench, ladder: Ladder) -> float:
    return float(reflected(np.asarray(bench.port(ladder)), bench.load))


def _bench(port: OnePort, f: float, load: complex) -> Bench:
    _, slope = port.impedance_and_slope(np.array([f]))
    grid = sampling.around(f, port.neighbourhood(f), _POINTS)
    return Bench(f, grid, port.response(f)(grid), load, slope[0])


def _wanted(bench: Bench, ladder: Ladder, spec: Specification) -> bool:
    steps, kind = ladder.tuning, spec.kind
    if kind == "tuning":
        return len(steps) < 2
    if kind == "balanced" and all(step.legs == 1 for step in steps):
        return False
    if kind == "capacitors" and any(step.kind == "L" for step in steps):
        return False
    most = _EXACT if not spec.request.series else 1 if len(steps) == 2 else GOOD_ENOUGH
    return _reflected(bench, ladder) < most


def _nearest(found: list[Match], spec: Specification) -> list[Match]:
    """The networks that have the Q or the bandwidth asked for; or failing that, come nearest."""
    request, least = spec.request, 1 - advice.CLOSE
    if request.bandwidth:
        aim = min(request.bandwidth, max(each.bandwidth or math.inf for each in found))
        return [each for each in found if (each.bandwidth or math.inf) >= least * aim]
    if request.q and spec.kind != "tuning":
        width = 2 * spec.frequency / request.q
        close = [each for each in found if abs((each.bandwidth or 0) / width - 1) <= advice.CLOSE]
        return close or [each for each in found if each.q <= (1 + advice.CLOSE) * request.q]
    return found


def _why_none(bench: Bench, spec: Specification) -> str:
    z = complex(bench.coil)
    start = f"no match exists for {units.complex_ohms(z)} at {engineering(bench.frequency, 'Hz')}"
    if abs(z.imag) > _UNRESOLVED_Q * z.real and not spec.request.q:
        return f"{start}: its Q is too high to resolve. Give the wire a real metal, or ask for a q"
    if spec.kind in ("any", "tuning"):
        return f"{start}: the parts lose too much. Raise capacitor_q and inductor_q"
    if z.imag <= 0:
        cause = "the coil is capacitive here, past its self-resonance. Use fewer turns, or"
    elif z.imag**2 < z.real * (1 / (1 / bench.load).real - z.real):
        cause = "the coil has too little inductance for this load. Add turns, lower the load, or"
    else:
        cause = "the coil has too much resistance for this load. Damp it less, raise the load, or"
    return f'{start} with capacitors alone: {cause} allow an inductor with kind "any"'
