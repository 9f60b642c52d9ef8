"""What a user should know of a network before building it."""

import math
from collections.abc import Iterator

import numpy as np

from ...circuit.matching import nfc_reader
from ...circuit.matching.ladder import OPEN, Step
from ...circuit.matching.performance import SWR_2, RatedPart, decibels
from ...circuit.matching.trimming import LARGEST_VARIABLE
from ...description.units import complex_ohms, engineering, span
from ..one_port import OnePort
from ..stress import overstress, overstress_text, rated_above
from .driver import CARD_GAP, FIELD_LIMIT, MOST_FIELD
from .ranking import MATCHED, unavailable_parts
from .result import Match
from .specification import Specification

CLOSE = 0.1
"""How far a Q or a bandwidth may be from the one asked for: the rounding of parts, twice over."""
LOW_LOSS_Q = 5000
"""The Q of an air or a vacuum capacitor, at the least."""
_IN_TUNE = 0.0025
"""How far plain tuning may miss the frequency: half of what a 1 % part can move it."""
_SMALL_PARTS = {
    "F": (1.0, "a low-loss capacitor"),
    "H": (5.0, "a large air-cored inductor"),
    "ohm": (1.0, "a power resistor"),
}
"""The watts that overheat any chip or small leaded part, and what to fit instead. An inductor is
wound, and so has more surface."""
_AS_GOOD_AS_EXACT = 60.0
"""A return loss, in dB, that no bridge resolves."""
_TRIMMER_VOLTS = 250.0
"""The peak that small trimmers bear."""
_TRIM = 0.05
"""How far to each side a trimmer should reach, to take up strays and the model's error."""


def cautions(port: OnePort, found: Match, spec: Specification) -> Iterator[str]:
    """Each way in which `found` falls short of the specification, or would not survive it."""
    series = spec.request.series.upper()
    poor = spec.kind != "tuning" and found.return_loss < MATCHED
    if poor and len(found.ladder.tuning) == 1:
        yield (
            f"q: return loss is only {found.return_loss:.1f} dB, as so much damping is more than "
            'capacitors can match; raise q or the load, or allow an inductor with kind "any"'
        )
    elif poor and not found.trim:
        yield (
            f"return loss is only {found.return_loss:.1f} dB, as {series} values are too coarse "
            f"for a Q of {found.q:.0f}; use a trimmer (series none), a finer series, or damping"
        )
    yield from detuned(found, spec)
    if names := unavailable_parts(found):
        yield f"{' and '.join(names)} of this network would be hard to buy; change the turns"
    yield from _width(found, spec)
    f, amperes = np.array([found.frequency]), np.array([found.coil_current])
    stress = overstress(port.geometry, f, amperes) if port.geometry else []
    if clauses := [*stress, *_overheated(found, spec)]:
        unasked = ". That is the default power; it does not matter to a coil that only receives"
        yield overstress_text(found.power, clauses) + unasked * (not spec.drive_given)


def detuned(found: Match, spec: Specification) -> Iterator[str]:
    """That plain tuning misses the frequency, if it does."""
    miss = found.tuned / found.frequency - 1
    if spec.kind == "tuning" and spec.request.series and abs(miss) > _IN_TUNE:
        yield (
            f"series: {spec.request.series.upper()} values cannot tune this coil closely: "
            f"{found.name} resonates {100 * miss:+.2f} % off; use a trimmer (series none) or a "
            "finer series"
        )


def without_tag(port: OnePort, found: Match, bare: Match) -> Iterator[str]:
    """What a reader's network, `found` with a tag in place, gets wrong on the `bare` coil."""
    request, chip = found.spec.request, found.spec.chip
    assert chip and found.driver and bare.driver
    faults = []
    if bare.q > (1 + CLOSE) * max(request.q, found.q):
        cause = "" if found.ladder.damping else ", as the network has no damping resistors"
        faults.append(f"Q rises from {found.q:.3g} to {bare.q:.3g}{cause}")
    if (volts := bare.driver.divider_voltage or 0) > (1 + CLOSE) * chip.rx_voltage:
        has, aim = (engineering(each, "V", 3) for each in (volts, chip.rx_voltage))
        faults.append(f"the RX pins get {has} peak, against an rx_voltage of {aim}")
    if bare.driver.current > (1 + CLOSE) * found.driver.current:
        had, has = (engineering(each.current, "A", 3) for each in (found.driver, bare.driver))
        faults.append(f"the driver's current rises from {had} to {has} peak")
    if faults:
        yield (
            f"with {port.neighbours} taken away, which is a reader's usual state, "
            f"{'; '.join(faults)}. Unless it is always there, match the first coil alone"
        )


def overcoupled(loaded: OnePort, alone: OnePort, spec: Specification, cure: str) -> str:
    """Why no network exists for the `loaded` coil, when one does for the first coil `alone`."""
    f = np.array([spec.frequency])
    before, after = (complex_ohms(each.impedance(f)[0]) for each in (alone, loaded))
    return (
        f"no {'reader ' * bool(spec.chip)}network exists at {engineering(f[0], 'Hz')}: "
        f"{loaded.neighbours} is over-coupled, and turns the first coil's {before} into {after}. "
        "Move it further away, or match the first coil alone"
        + f"; or keep it there, and {cure}"
        * bool(cure)
    )


def reader_limits(found: Match) -> Iterator[str]:
    """Where a reader, with no tag in place, goes against its standard or the chip makers' rule."""
    driver, scale = found.driver, found.frequency / nfc_reader.USUAL_FREQUENCY
    assert driver
    low, high = (scale * each for each in nfc_reader.BARRED_CUTOFFS)
    if low < driver.cutoff < high:
        yield (
            f"emc_cutoff: these parts make the filter resonate at "
            f"{engineering(driver.cutoff, 'Hz')}, next to the carrier, so it all but shorts the "
            f"driver when the antenna is far off tune. Keep it outside {span((low, high), 3)}, "
            "as ST's AN5276 asks"
        )
    if found.spec.drive_given and (rms := (driver.card_field or 0) / 2**0.5) > MOST_FIELD:
        watts = engineering(found.power * (MOST_FIELD / rms) ** 2, "W", 2)
        yield (
            f"a card {engineering(CARD_GAP, 'm')} above the coil lies in a mean field of "
            f"{engineering(rms * 2**0.5, 'A/m', 3)} peak, and {FIELD_LIMIT}. "
            "Unless the case keeps cards further off, lower the drive to "
            f"{int(100 * MOST_FIELD / rms)} % "
            f"of its voltage, or the power to {watts}; "
            "a higher load takes less from the same supply"
        )


def _width(found: Match, spec: Specification) -> Iterator[str]:
    q, wanted, width = spec.request.q, spec.request.bandwidth, found.bandwidth
    if spec.q_given and found.q < (1 - CLOSE / 2) * q and not found.ladder.damping:
        yield f"q: undamped, the circuit's Q is only {found.q:.3g}, and a resistor cannot raise it"
    elif q and width and spec.kind not in ("tuning", "reader"):
        expected = 2 * found.frequency / q
        if abs(width / expected - 1) > CLOSE:
            yield (
                f"q: the bandwidth is {engineering(width, 'Hz')}, and not 2f/q = "
                f"{engineering(expected, 'Hz')}, which holds for a narrow, close match; ask for "
                "the bandwidth itself"
            )
    if wanted and width and abs(width / wanted - 1) > CLOSE:
        cause = "a resistor can only widen it"
        if width < wanted:
            cause = "with more damping no such network matches"
        yield f"bandwidth: this network has {engineering(width, 'Hz')}, as {cause}"


def _overheated(found: Match, spec: Specification) -> Iterator[str]:
    """The parts that take more heat than small ones bear, and what to fit in their place."""
    chosen = not spec.request.series and spec.request.qs["C"] >= LOW_LOSS_Q
    for unit, (most, cure) in _SMALL_PARTS.items():
        parts = [part for part in found.parts if part.unit == unit]
        hottest = max(parts, key=lambda part: part.dissipation, default=None)
        if not hottest or hottest.dissipation <= most or (unit == "F" and chosen):
            continue
        heat = f"puts {engineering(hottest.dissipation, 'W', 3)} of heat into {hottest.name}"
        if unit == "F" and not found.trim and (step := trimmer(found)):
            yield f"{heat}, and the parts' tolerance loses the match. {trimmer_text(found, step)}"
        elif unit == "F":
            yield f"{heat}, which must be {cure}, {_rating(found, [hottest])}"
        else:
            yield f"{heat}, which must be {cure}"


def trimmer(found: Match) -> Step | None:
    """The capacitor to make variable, if the parts' tolerance can lose the match or the resonance.

    It is the one that stores the most energy, and so has the most effect on the tuning.
    """
    if len(found.ladder.tuning) > 1:
        lost = found.spread.return_loss < decibels(SWR_2)
    else:
        low, high = found.spread.tuning
        lost = high - low > (found.bandwidth or math.inf)
    capacitors = [step for step in found.ladder.tuning if step.kind == "C"]
    if not (lost and capacitors):
        return None
    return max(
        capacitors,
        key=lambda step: sum(p.voltage * p.current * p.count for p in _parts(found, step)),
    )


def trimmer_text(found: Match, step: Step) -> str:
    """What to buy in place of `step`."""
    parts = _parts(found, step)
    low, high = (engineering(step.value * (1 + side * _TRIM), "F", 3) for side in (-1, 1))
    name = parts[0].name.rstrip("a") + " in each leg" * (parts[0].count > 1)
    rating = _rating(found, parts)
    if step.value > LARGEST_VARIABLE:
        return f"Select {name} on test from {low} to {high}, of C0G or film parts together {rating}"
    if (
        found.coil_voltage < _TRIMMER_VOLTS
        and sum(p.dissipation for p in parts) < _SMALL_PARTS["F"][0]
    ):
        return f"Trim {name}, or select it on test, from {low} to {high}, with parts {rating}"
    return f"Make {name} a variable, low-loss capacitor that covers {low} to {high}, {rating}"


def trim_text(found: Match) -> str:
    """What `found.trim` asks the builder to do."""
    trim = found.trim
    assert trim
    steps = {names[0].rstrip("a"): step for step, names in found.ladder.labelled()}
    clauses = []
    for part in trim.parts:
        step = steps[part.name]
        legs = " in each leg" * (step.legs > 1)
        rating = f", {_rating(found, _parts(found, step))}" * (step.kind == "C")
        clauses.append(f"make {part.name}{legs} adjustable from {part}{rating}")
    text = (
        f"To cover 19 builds of 20, {'; and '.join(clauses)}."
        if clauses
        else "No part can be adjusted."
    )
    if trim.return_loss is None:
        return text
    if trim.return_loss > _AS_GOOD_AS_EXACT:
        parts = "both" if len(clauses) > 1 else "that"
        return f"{text} With {parts} adjusted, each of those builds matches exactly."
    return f"{text} The return loss is then {trim.return_loss:.1f} dB or more."


def _parts(found: Match, step: Step) -> list[RatedPart]:
    names = next(names for each, names in found.ladder.labelled() if each is step)
    return [part for part in found.parts if part.name in names]


def _rating(found: Match, parts: list[RatedPart]) -> str:
    """What one lossless capacitor bears in the place of `parts`.

    It is more than they do, as the power that the capacitors took then reaches the coil.
    """
    volts, amperes = sum(part.voltage for part in parts), sum(part.current for part in parts)
    if parts[0].joined == "parallel":
        volts /= len(parts)
    else:
        amperes /= len(parts)
    taken = found.power * (1 if found.load == OPEN else 10 ** (-found.mismatch_loss / 10))
    lost = sum(part.dissipation * part.count for part in found.parts if part.unit == "F")
    # Trimming a match also ends its mismatch; a lone part goes on taking what it took.
    rise = math.sqrt((found.power if len(found.ladder.tuning) > 1 else taken) / (taken - lost))
    return rated_above(rise * volts, rise * amperes)
