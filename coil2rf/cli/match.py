"""`coil2rf match`."""

from argparse import Namespace
from collections.abc import Iterator, Sequence
from dataclasses import replace

import coil2rf

from ..circuit.matching.ladder import OPEN
from ..circuit.matching.performance import RatedPart, return_loss_text
from ..coil import Coil
from ..description.table import Table
from ..description.units import complex_ohms
from ..errors import InputError, quietly
from ..files.folder import reserve
from ..files.text import printable
from ..jobs.assumptions import lossless_caveat
from ..jobs.match import advice
from ..jobs.match.driver import CARD_GAP, FIELD_LIMIT, Driver
from ..jobs.match.result import Match, file_names
from ..jobs.match.search import fitted_to
from ..jobs.match.specification import load_text
from ..jobs.one_port import one_port
from ..measurement import Measurement
from .columns import table
from .common import Output, drawn, finish, given, load_one_port, picture_place, plain, read_back
from .formatting import (
    aligned,
    closing,
    paragraphs,
    percent,
    rounded,
    rounded_ohms,
    sentences,
    valued,
)
from .screen import wrapped
from .trim import has_tolerances, mostly_from

NETWORK_OPTIONS = (
    *("kind", "q", "bandwidth", "series", "capacitor_q", "inductor_q", "ideal", "choose"),
    *("emc_inductor", "emc_cutoff", "divider", "rx_voltage"),
)
_DRIVE_OPTIONS = ("load", "power", "drive", "supply", "tolerance")
_RUNNERS_UP = 3
"""The other networks that a short report names."""


def run(arguments: Namespace) -> Output:
    """Run the command."""
    coil = load_one_port(arguments)
    port = one_port(coil)
    picture = picture_place(arguments, coil.name)
    if arguments.output is not None:
        reserve(arguments.output, file_names(port), arguments.force)
    found, number = networks_for(arguments, coil, arguments.frequency)
    chosen, paths = found[number - 1], []
    if arguments.output is not None:
        paths = chosen.export(arguments.output, overwrite=arguments.force)
    networks = [plain(each) | {"bandwidth": each.bandwidth} for each in found]
    beside = arguments.second is not None
    second = ["These parts are chosen with the second coil in its place."] * beside
    more = "what it does to a network for the first alone" if beside else _left_out(found)
    if arguments.all:
        if beside:
            second += _without_second(arguments, port.require_geometry("--with"), chosen)
        hint = ["--kind tuning gives plain series and parallel tuning."] * (arguments.kind is None)
        lines = paragraphs(
            sentences(
                _answer(coil.name, chosen),
                *lossless_caveat(coil),
                *_meanings(found),
                *port.heading(),
            ),
            *(
                _in_full(each, i, i == number and arguments.choose)
                for i, each in enumerate(found, 1)
            ),
            sentences(*second),
            hint,
        )
    else:
        lines = paragraphs(
            sentences(*lead(coil, chosen)),
            _network(chosen),
            _others(found, number),
            second + read_back(coil) + closing(more),
        )
    result = {"name": coil.name, "chosen": number, "networks": networks}
    return finish(result | port.origin, lines, paths + drawn(picture, chosen))


def networks_for(
    arguments: Namespace, coil: Coil | Measurement, frequency: str
) -> tuple[list[Match], int]:
    """The networks that the options ask for, and the number of the chosen one."""
    options = given(arguments, *NETWORK_OPTIONS, *_DRIVE_OPTIONS, "trim")
    found = coil2rf.match(coil, frequency, **options)
    return found, Table.of(choose=arguments.choose).count("choose", 1, len(found), 1)


def _without_second(arguments: Namespace, loaded: Coil, chosen: Match) -> list[str]:
    """What the second coil does to the same kind of network, built for the first coil alone."""
    lines: list[str] = []
    options = given(arguments, *NETWORK_OPTIONS, *_DRIVE_OPTIONS)
    options["choose"] = None
    try:
        with quietly():  # this network is not printed
            others = coil2rf.match(loaded.alone, chosen.frequency, **options)
    except InputError:
        return lines
    other = next((each for each in others if each.name == chosen.name), others[0])
    detuned = fitted_to(one_port(loaded), other)
    figures = complex_ohms(complex(detuned.impedance(chosen.frequency)[0]))
    if chosen.load != OPEN:
        figures += f", {return_loss_text(detuned.return_loss)}"
    lines.append(f"Built for the first coil alone, {other.name} is detuned by it to {figures}.")
    if (before := other.driver) and (after := detuned.driver):
        changes = [f"The driver's current then goes {_change(before.current, after.current, 'A')}"]
        if before.divider_voltage and after.divider_voltage:
            volts = _change(before.divider_voltage, after.divider_voltage, "V")
            changes.append(f"each RX pin {volts}")
        lines.append(f"{', and '.join(changes)}.")
    return lines


def _change(before: float, after: float, unit: str) -> str:
    return f"from {rounded(before, unit)} to {rounded(after, unit)} peak"


def lead(coil: Coil | Measurement, match: Match) -> list[str]:
    """The answer and its caveat, which the page shows too."""
    caveats = [
        *lossless_caveat(coil),
        *_unknown_supply(match),
        _caveat(match, has_tolerances(coil)),
    ]
    return [_answer(coil.name, match), *caveats]


def _unknown_supply(match: Match) -> list[str]:
    """A reader's RX divider is right only for the drive that it was designed for."""
    sized = match.driver and match.driver.divider_voltage and not match.spec.drive_given
    return [f"The RX divider is sized for {valued(match.power, 'W')}; give --supply."] * bool(sized)


def _answer(name: str, match: Match) -> str:
    load = load_text(match.driver.target if match.driver else match.load)
    does = "gives " + return_loss_text(match.return_loss).replace("return loss", "a return loss of")
    if match.spec.kind == "tuning":
        does = f"resonates at {valued(match.tuned, 'Hz', 5)}"
    width = f" with a bandwidth of {rounded(match.bandwidth, 'Hz')}" if match.bandwidth else ""
    network = "the reader's network" if match.driver else f'"{match.name}"'
    return (
        f"{printable(name)} to {load} at {valued(match.frequency, 'Hz', 6)}: {network} {does}"
        f"{width}, and loses {match.loss:.2f} dB."
    )


def _caveat(match: Match, can_trim: bool) -> str:
    """How far the network can be trusted as it stands."""
    if match.drawback or match.trim:
        return " ".join(cautions(match))
    if not match.spread.tolerance:
        return "That is for exact parts, and a coil exactly as described."
    off = f"With parts {percent(match.spread.tolerance)} off, the"
    if match.spec.kind == "tuning":
        shift = max(abs(f / match.frequency - 1) for f in match.spread.tuning)
        off += f" resonance can move by {percent(shift, 2)}."
    else:
        off += f" return loss can fall to {match.spread.return_loss:.1f} dB."
    step = advice.trimmer(match)
    off += f" {advice.trimmer_text(match, step)}." if step else ""
    return off + " --trim allows for the coil's tolerances too." * can_trim


def cautions(match: Match) -> Iterator[str]:
    """What is wrong with a network, and which of its parts to adjust."""
    if match.drawback:
        yield f"But {match.drawback}."
    if match.trim:
        yield advice.trim_text(match) + mostly_from(match.trim.cause)
    elif step := advice.trimmer(match):
        yield f"{advice.trimmer_text(match, step)}."


def _network(match: Match) -> list[str]:
    """The parts to fit, and for a reader what its chip sees."""
    qs = _assumed_qs([match])
    title = f"From the coil outwards, with peak values {drive_text(match)}:"
    note = [f"Q is taken as {qs}."] * bool(qs)
    if not match.driver and "rated above" in " ".join(cautions(match)):
        note.append("The rating allows for lossless ones.")
    if any(part.count > 1 for part in match.parts):
        note.insert(0, "2 x is one in each leg.")
    rows = [("coil", "", "", *_stress(match.coil_voltage, match.coil_current), "")]
    rows += map(_part, match.parts)
    # A reader's report has room for its trimmers, or for these rows.
    chip = chip_rows(match.driver) if match.driver and not match.trim else []
    return [*wrapped(title), *aligned(rows), *aligned(chip), *wrapped(" ".join(note))]


def _others(found: Sequence[Match], chosen: int) -> list[str]:
    """The next few networks that are worth building, in a line each."""
    worthy = [(i, x) for i, x in enumerate(found, 1) if i != chosen and not x.drawback]
    if not (shown := worthy[:_RUNNERS_UP]):
        return []
    columns = {
        "--choose": [str(number) for number, _ in shown],
        "network": [each.name for _, each in shown],
        "return loss": [
            return_loss_text(x.return_loss).removeprefix("return loss ") for _, x in shown
        ],
        "loss": [f"{each.loss:.2f} dB" for _, each in shown],
        "bandwidth": [rounded(x, "Hz") if (x := each.bandwidth) else "-" for _, each in shown],
        "parts": [str(sum(part.count for part in each.parts)) for _, each in shown],
    }
    return table(columns)


def _left_out(found: Sequence[Match]) -> str:
    if found[0].driver and found[0].trim:
        return "what the chip sees, the field at a card, the Q and rms values"
    if found[0].driver:
        return "the Q, the filter's cut-off, the field at the centre and rms values"
    if len(found) == 1:
        return "the Q and the width at an SWR of 2"
    poor = sum(bool(each.drawback) for each in found[1:])
    return (
        "the others in full"
        + f", and {poor} that {'is' if poor == 1 else 'are'} not worth building" * bool(poor)
    )


def _assumed_qs(found: Sequence[Match]) -> str:
    kinds = {"F": "capacitors", "H": "inductors"}
    qs = {kinds[part.unit]: part.q for each in found for part in each.parts if part.q}
    return " and ".join(f"{q:g} for {kind}" for kind, q in qs.items())


def _meanings(found: Sequence[Match]) -> list[str]:
    best, qs = found[0], _assumed_qs(found)
    own = "the damped antenna's" if best.driver else "that of the coil and the network alone"
    return [
        f"Parts run from the coil outwards, and 2 x is one in each leg. Volts and amperes are "
        f"peak, {drive_text(best)}.",
        f"Each Q is {own}; bandwidths are with the load.",
        f"Q is taken as {qs}; better parts lose less, and bear more volts." * bool(qs),
    ]


def _in_full(match: Match, number: int, chosen: bool) -> list[str]:
    meter = f"Q on a meter {rounded(match.meter_q)}"
    rows = [("coil", "", meter, *_stress(match.coil_voltage, match.coil_current), "")]
    chip = match.driver and chip_rows(match.driver) + _chip_details(
        match.driver, match.coil_current
    )
    return [
        f"{number}. {match.name}" + " (chosen)" * bool(chosen),
        *(line for text in _figures(match) for line in wrapped(text, "   ")),
        *aligned([*rows, *map(_part, match.parts)], 3),
        *(line for text in cautions(match) for line in wrapped(text, "   ")),
        *(["", *aligned(chip, 3)] if chip else []),
    ]


def drive_text(found: Match) -> str:
    """The drive, with the meaning that its power has here."""
    if volts := found.spec.drive.volts:
        return f"for {valued(volts, 'V')} peak across the network"
    meaning = "taken by the circuit" if found.load == OPEN else "available from the source"
    return f"at {valued(found.power, 'W')} {meaning}"


def _figures(match: Match) -> list[str]:
    swr = match.swr2_band and match.swr2_band[1] - match.swr2_band[0]
    low, high = (100 * (f / match.frequency - 1) for f in match.spread.tuning)
    width = f"bandwidth {valued(match.bandwidth, 'Hz')} at half power"
    width = width if match.bandwidth else "no half-power band in reach"
    first = return_loss_text(match.return_loss)
    if len(match.ladder.tuning) == 1:
        first = f"resonates at {valued(match.tuned, 'Hz', 5)}" + f", {first}" * (match.load != OPEN)
    worst = f"at worst {return_loss_text(match.spread.return_loss)}, " * (match.load != OPEN)
    return [
        f"{first}, loss in the network {match.loss:.2f} dB",
        f"Q {valued(match.q, '', 3)}, {width}" + (f", {valued(swr, 'Hz')} at SWR 2" if swr else ""),
        f"with parts {100 * match.spread.tolerance:g} % off: {worst}"
        f"tuning {low:+.2f} % to {high:+.2f} %",
    ]


def _stress(volts: float, amperes: float) -> tuple[str, str]:
    return rounded(volts, "V"), rounded(amperes, "A")


def _part(part: RatedPart) -> tuple[str, str, str, str, str, str]:
    return (
        part.name,
        f"{part.position} {part.role}".strip(),
        "2 x " * (part.count > 1)
        + str(replace(part, count=1)).replace("in parallel with", "across"),
        *_stress(part.voltage, part.current),
        rounded(part.dissipation, "W"),
    )


def chip_rows(driver: Driver) -> list[tuple[str, str]]:
    """The rows for a reader's driver and its field."""
    seen = complex(*(round(x, 2) + 0.0 for x in (driver.impedance.real, driver.impedance.imag)))
    volts, amperes = _stress(driver.voltage, driver.current)
    supply = " and ".join(_stress(driver.supply_voltage, driver.supply_current))
    rows = [
        ("between the TX pins", f"{rounded_ohms(seen)}, {volts}, {amperes}"),
        ("a bridge's supply", f"{supply} DC"),
    ]
    if swing := driver.divider_voltage:
        rows.append(("at each RX pin", rounded(swing, "V")))
    if card := driver.card_field:
        place = f"at a card {valued(CARD_GAP, 'm')} up"
        rows.append((place, f"{rounded(card, 'A/m')}; {FIELD_LIMIT}"))
    return rows


def _chip_details(driver: Driver, in_coil: float) -> list[tuple[str, str]]:
    rows = [("EMC filter's cut-off", valued(driver.cutoff, "Hz"))]
    if volts := driver.divider_voltage:
        rows.append(("RX, peak to peak", rounded(2 * volts, "V")))
    if field := driver.h_field:
        rms = [f"{rounded(field / 2**0.5, 'A/m')} at the centre"]
        rms += [f"{rounded(x / 2**0.5, 'A/m')} at the card" for x in [driver.card_field] if x]
        rms += [f"{rounded(in_coil / 2**0.5, 'A')} in the coil, for `field --rms`"]
        rows += [("field at the centre", rounded(field, "A/m")), ("as rms", ", ".join(rms))]
    return rows
