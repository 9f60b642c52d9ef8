"""`coil2rf couple`."""

from argparse import Namespace
from typing import Any

from ..circuit.link import Compensation, Link
from ..description.sweep import one_frequency
from ..description.units import complex_ohms, engineering, span
from ..errors import InputError
from ..jobs.assumptions import lossless_caveat
from ..jobs.couple.pair import Pair, plates_between, read_load, read_power
from ..jobs.couple.position_sweep import PositionSweep, read_move
from ..jobs.export_files import Export
from .common import (
    Output,
    drawn,
    finish,
    given,
    load_coil,
    load_pair,
    picture_place,
    plain,
    read_back,
)
from .formatting import (
    aligned,
    closing,
    most_and_least,
    paragraphs,
    percent,
    position,
    rounded,
    sentences,
    thinned,
    valued,
)
from .screen import wrapped

DETUNED = "* the second coil is off resonance, as that is over 0.5 % more efficient"
_FILE_OPTIONS = ("version", "parameter", "form", "z0", "rlc", "ltspice")


def run(arguments: Namespace) -> Output:
    """Run the command."""
    move = _checked(arguments)
    pair = load_pair(load_coil(arguments), arguments)
    picture = picture_place(arguments, pair.name)
    options = given(arguments, *_FILE_OPTIONS)
    f, load = arguments.frequency, arguments.load
    write = arguments.output is not None or options or (f is None and not picture)
    folder = "touchstone_out" if arguments.output is None else arguments.output
    export = Export(pair, folder, **options, overwrite=arguments.force) if write else None
    swept = pair.sweep(f, load, **move) if move else None
    link = None if f is None else pair.link(f, load, arguments.power)
    result, powered = _low_frequency(pair), arguments.power is not None
    result |= {"at": plain(link)} if link else {}
    result |= {"sweep": _columns(swept)} if swept else {}
    if arguments.all:
        lines = _full_report(pair, link, swept, powered)
    else:
        lines = _report(pair, link, swept, load is not None, powered)
    paths = export.write() if export else []
    if export:
        lines += sentences(
            f"The files and the warnings cover {span(pair.band)}. To change the top, give "
            "sweep.stop to both --set and --set-second."
        )
    return finish(result, lines, paths + drawn(picture, swept or pair))


def _checked(arguments: Namespace) -> dict[str, str]:
    """Refuse options that make no sense together; return what --sweep moves."""
    for name in ("load", "power", "sweep"):
        if getattr(arguments, name) is not None and arguments.frequency is None:
            raise InputError(f"--{name}: needs a frequency; add one, as in -f 13.56MHz")
    if arguments.frequency is not None:
        one_frequency(arguments.frequency)
        read_load(arguments.load)
        read_power(arguments.power)
    if arguments.sweep is None:
        return {}
    name, _, values = arguments.sweep.partition("=")
    return {read_move({name: values})[0]: values}


def _low_frequency(pair: Pair) -> dict[str, Any]:
    return {
        "name": pair.name,
        "description": pair.summary(),
        "position": pair.at,
        "axis": pair.axis,
        "inductances": pair.inductances,
        "mutual_inductance": pair.mutual_inductance,
        "k": pair.k,
        "notes": list(plates_between(pair.analysis)),
    }


def _report(
    pair: Pair, link: Link | None, swept: PositionSweep | None, loaded: bool, powered: bool
) -> list[str]:
    coils, notes = (pair.first, pair.second), _notes(pair, link)
    if link is None:
        metal = any(plate.conductivity for coil in coils for plate in coil.plates)
        answer = sentences(
            f"The coils couple with k = {rounded(abs(pair.k))}.",
            *notes,
            f"That is at low frequency{', where metal has no effect' * metal}; "
            "-f F gives k, the efficiency and the tuning at F.",
        )
        return paragraphs(answer, _inductances(pair), read_back(pair))
    if swept:
        shares = most_and_least(
            swept.efficiency, lambda x: percent(x, 3), swept.moved, swept.values
        )
        answer = sentences(
            f"At {engineering(link.frequency, 'Hz')} the best efficiency runs {shares}.",
            *notes,
            "That is with both coils retuned at each position, by parts that have no loss.",
            *(f"There is a {spots}." for spots in _dead_spots(swept)),
        )
        more = "every position, the inductances, and each way to tune the link"
        return paragraphs(answer, _short_table(swept), read_back(pair) + closing(more))
    return paragraphs(
        sentences(*lead(pair, link, loaded)),
        _inductances(link),
        _tunings(link, 3),
        _stress(link) * powered,
        read_back(pair) + closing("the resistances, the best load and the open voltage"),
    )


def _notes(pair: Pair, link: Link | None) -> list[str]:
    notes = [f"Note that {note}." for note in plates_between(pair.analysis)]
    return notes + lossless_caveat(pair) * bool(link)


def lead(pair: Pair, link: Link, loaded: bool) -> list[str]:
    """The answer and its caveats, which the page shows too."""
    tuned = "That is with both coils tuned, by parts that have no loss."
    return [_answer(link, loaded), *_notes(pair, link), tuned]


def _answer(link: Link, loaded: bool) -> str:
    coupling = "a coil is past its self-resonance"
    if link.k is not None:
        coupling = f"the coils couple with k = {rounded(abs(link.k))}"
    reaches = f"up to {percent(link.efficiency, 3)} of the power can reach a load"
    if loaded and link.tunings:
        best = max(link.tunings, key=lambda each: each.efficiency)
        share, ohms = percent(best.efficiency, 3), rounded(best.load, "ohm")
        reaches = f"{share} of the power reaches the load of {ohms}"
        if (most := percent(link.efficiency, 3)) != share:
            reaches += f"; the best load would get {most}"
    return f"At {engineering(link.frequency, 'Hz')} {coupling}, and {reaches}."


def _inductances(figures: Pair | Link) -> list[str]:
    mutual = figures.mutual_inductance
    sign = "; the sign is only the sense of the windings" * (mutual < 0)
    return aligned(
        [
            ("inductances, in place", " and ".join(rounded(x, "H") for x in figures.inductances)),
            ("mutual inductance", rounded(mutual, "H") + sign),
        ]
    )


def _short_table(swept: PositionSweep) -> list[str]:
    shares = {"best efficiency": swept.efficiency}
    if swept.built_efficiency is not None and swept.built_delivered is not None:
        shares |= {"as built": swept.built_efficiency, "delivered": swept.built_delivered}
    rows = [
        (
            position(swept.moved, swept.values[i], 3),
            "none" if swept.links[i].k is None else rounded(swept.links[i].k),
            *(percent(each[i], 3) for each in shares.values()),
        )
        for i in thinned(len(swept.values))
    ]
    lines = aligned([(swept.moved, "k", *shares), *rows])
    if built := swept.built:
        lines += wrapped(
            f'"As built" keeps the tuning for --at: {" and ".join(_capacitors(built, 3))}, into '
            f'{rounded(built.load, "ohm")}. "Delivered" also counts the mismatch to its '
            f"{rounded(built.input_resistance, 'ohm')} source.",
            "  ",
        )
    return lines


def _full_report(
    pair: Pair, link: Link | None, swept: PositionSweep | None, powered: bool
) -> list[str]:
    rows = [
        ("low-frequency inductances", _both(pair.inductances, "H")),
        ("mutual inductance", valued(pair.mutual_inductance, "H")),
        ("k", valued(pair.k, "")),
    ]
    notes = (f"note: {note}" for note in plates_between(pair.analysis))
    lines = [*sentences(pair.summary()), *aligned(rows), *sentences(*notes)]
    lines += _link(link) + _stress(link) * powered if link else []
    return lines + (_table(swept) + _sweep_notes(swept) if swept else [])


def _both(values: tuple[float, float], unit: str) -> str:
    return " and ".join(valued(value, unit) for value in values)


def _link(link: Link) -> list[str]:
    rows = [
        ("inductances in place", _both(link.inductances, "H")),
        ("resistances in place", _both(link.resistances, "ohm")),
        ("mutual inductance", valued(link.mutual_inductance, "H")),
        ("mutual resistance", valued(link.mutual_resistance, "ohm")),
        ("k", "none: past a self-resonance" if link.k is None else valued(link.k, "")),
        ("open second coil", f"{valued(link.voltage, 'V')} for 1 A in the first"),
        ("best efficiency", percent(link.efficiency)),
        ("  into a load of", complex_ohms(link.best_load)),
    ]
    title = "tuned with lossless capacitors: the second coil resonant, the source's load resistive"
    lines = [f"at {engineering(link.frequency, 'Hz')}", *aligned(rows)]
    return [*lines, *sentences(title) * bool(link.tunings), *_tunings(link, 4)]


def _tunings(link: Link, digits: int) -> list[str]:
    if not link.tunings:
        return ["capacitors alone cannot tune both sides at this frequency"]
    rows = [
        (
            *_capacitors(each, digits),
            *(valued(ohms, "ohm", digits) for ohms in (each.load, each.input_resistance)),
            percent(each.efficiency, digits) + " *" * (not each.resonant),
        )
        for each in link.tunings
    ]
    heading = ("first capacitor", "second capacitor", "load", "source sees", "efficiency")
    return aligned([heading, *rows]) + [f"  {DETUNED}"] * (
        not all(x.resonant for x in link.tunings)
    )


def _capacitors(tuning: Compensation, digits: int) -> tuple[str, str]:
    """The full report has a digit more of them than of the rest, as they set a sharp resonance."""
    digits += digits > 3
    return (
        f"{valued(tuning.first_capacitance, 'F', digits)} in {tuning.first}",
        f"{valued(tuning.second_capacitance, 'F', digits)} in {tuning.second}",
    )


def _stress(link: Link) -> list[str]:
    rows = [
        (
            f"{each.first}, {each.second}",
            valued(each.source_voltage, "V", 3),
            ", ".join(valued(volts, "V", 3) for volts in each.capacitor_voltages),
            ", ".join(valued(amperes, "A", 3) for amperes in each.coil_currents),
            f"{valued(each.load_voltage, 'V', 3)}, {valued(link.power * each.efficiency, 'W', 3)}",
        )
        for each in link.tunings
    ]
    heading = ("tuning", "source", "capacitors", "coils", "load")
    title = (
        f"with {valued(link.power, 'W')} from the source, all entering; volts and amperes are peak"
    )
    return [title, *aligned([heading, *rows])] if rows else []


def _columns(swept: PositionSweep) -> dict[str, Any]:
    names = ("moved", "values", "k", "mutual_inductance", "efficiency", "voltage")
    inductances = [each.inductances for each in swept.links]
    built = ("built", "built_efficiency", "built_accepted", "built_delivered", "dead_spots")
    return {name: getattr(swept, name) for name in names + built} | {"inductances": inductances}


def _table(swept: PositionSweep) -> list[str]:
    places = [position(swept.moved, value) for value in swept.values]
    figures = [
        (
            place,
            *(valued(x, "H") for x in (*link.inductances, link.mutual_inductance)),
            "none" if link.k is None else valued(link.k, ""),
            valued(link.voltage, "V"),
        )
        for place, link in zip(places, swept.links, strict=True)
    ]
    shares = swept.efficiency, swept.built_efficiency, swept.built_accepted, swept.built_delivered
    efficiencies = [
        (place, *("none" if each is None else percent(each[i]) for each in shares))
        for i, place in enumerate(places)
    ]
    heading = (swept.moved, "best efficiency", "as built", "enters", "delivered")
    return [
        "as the second coil moves",
        *aligned([(swept.moved, "L1", "L2", "M", "k", "open second coil, for 1 A"), *figures]),
        *aligned([heading, *efficiencies]),
    ]


def _sweep_notes(swept: PositionSweep) -> list[str]:
    notes = []
    if built := swept.built:
        parts = f"{' and '.join(_capacitors(built, 4))}, into {valued(built.load, 'ohm')}"
        notes.append(f"as built: tuned at --at and then left, with {parts}")
        notes.append(
            "efficiencies are of the power that enters; enters and delivered are of that "
            f"available from the {valued(built.input_resistance, 'ohm')} source matched at --at"
        )
    return [line for note in notes + _dead_spots(swept) for line in wrapped(note, "  ", "    ")]


def _dead_spots(swept: PositionSweep) -> list[str]:
    places = " and ".join(position(swept.moved, value, 2) for value in swept.dead_spots)
    return [f"dead spot near {places}: k changes sign, and next to no power passes"] * bool(places)
