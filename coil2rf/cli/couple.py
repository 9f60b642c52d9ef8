"""`coil2rf couple`."""

from argparse import Namespace
from typing import Any

from ..circuit.link import Link
from ..description.sweep import one_frequency
from ..description.units import complex_ohms, engineering
from ..errors import InputError
from ..files.text import printable
from ..jobs.couple.moving import PositionSweep, read_move
from ..jobs.couple.result import Pair, read_load
from ..jobs.couple.writing import PairExport
from .common import Output, drawn, finish, given, load_coil, picture_place, plain
from .formatting import aligned, valued
from .second_coil import load_pair

_FILE_OPTIONS = ("version", "parameter", "form", "z0", "rlc", "ltspice")


def run(arguments: Namespace) -> Output:
    """Run the command."""
    move = _checked(arguments)
    pair = load_pair(load_coil(arguments), arguments)
    picture = picture_place(arguments, pair.name)
    options = given(arguments, *_FILE_OPTIONS)
    write = arguments.output is not None or options or arguments.frequency is None
    folder = "touchstone_out" if arguments.output is None else arguments.output
    export = (
        PairExport(pair.analysis, folder, **options, overwrite=arguments.force) if write else None
    )
    swept = pair.sweep(arguments.frequency, **move) if move else None
    link = None if arguments.frequency is None else pair.link(arguments.frequency, arguments.load)
    result, lines = _low_frequency(pair)
    if link:
        result["at"] = plain(link)
        lines += _link(link)
    if swept:
        result["sweep"] = _columns(swept)
        lines += _table(swept)
    return finish(result, lines, (export.write() if export else []) + drawn(picture, swept))


def _checked(arguments: Namespace) -> dict[str, str]:
    """Refuse options that make no sense together; return what --sweep moves."""
    for name in ("load", "sweep"):
        if getattr(arguments, name) is not None and arguments.frequency is None:
            raise InputError(f"--{name}: needs a frequency; add one, as in -f 13.56MHz")
    if arguments.plot is not None and arguments.sweep is None:
        raise InputError("--plot: draws a sweep; add one, as in --sweep distance=5mm:50mm")
    if arguments.frequency is not None:
        one_frequency(arguments.frequency)
        read_load(arguments.load)
    if arguments.sweep is None:
        return {}
    name, _, values = arguments.sweep.partition("=")
    return {read_move({name: values})[0]: values}


def _low_frequency(pair: Pair) -> Output:
    result = {
        "name": pair.name,
        "description": pair.summary(),
        "position": pair.at,
        "axis": pair.axis,
        "inductances": pair.inductances,
        "mutual_inductance": pair.mutual_inductance,
        "k": pair.k,
    }
    rows = [
        ("low-frequency inductances", _both(pair.inductances, "H")),
        ("mutual inductance", valued(pair.mutual_inductance, "H")),
        ("k", valued(pair.k, "")),
    ]
    return result, [printable(pair.summary()), *aligned(rows)]


def _both(values: tuple[float, float], unit: str) -> str:
    return " and ".join(valued(value, unit) for value in values)


def _percent(fraction: float) -> str:
    return f"{100 * fraction:.4g} %"


def _link(link: Link) -> list[str]:
    rows = [
        ("inductances in place", _both(link.inductances, "H")),
        ("resistances in place", _both(link.resistances, "ohm")),
        ("mutual inductance", valued(link.mutual_inductance, "H")),
        ("mutual resistance", valued(link.mutual_resistance, "ohm")),
        ("k", "none: past a self-resonance" if link.k is None else valued(link.k, "")),
        ("open second coil", f"{valued(link.voltage, 'V')} for 1 A in the first"),
        ("best efficiency", _percent(link.efficiency)),
        ("  into a load of", complex_ohms(link.best_load)),
    ]
    lines = [f"at {engineering(link.frequency, 'Hz')}", *aligned(rows)]
    if not link.tunings:
        return [*lines, "capacitors alone cannot tune both sides at this frequency"]
    tunings = [
        (
            f"{valued(each.first_capacitance, 'F', 5)} in {each.first}",
            f"{valued(each.second_capacitance, 'F', 5)} in {each.second}",
            *(valued(ohms, "ohm") for ohms in (each.load, each.input_resistance)),
            _percent(each.efficiency),
        )
        for each in link.tunings
    ]
    heading = ("first coil", "second coil", "load", "source sees", "efficiency")
    return [*lines, "tuned with lossless capacitors", *aligned([heading, *tunings])]


def _columns(swept: PositionSweep) -> dict[str, Any]:
    names = ("moved", "values", "k", "mutual_inductance", "efficiency", "voltage")
    inductances = [each.inductances for each in swept.links]
    return {name: getattr(swept, name) for name in names} | {"inductances": inductances}


def _table(swept: PositionSweep) -> list[str]:
    rows = [
        (
            f"{value:.4g} deg" if swept.moved == "angle" else valued(value, "m"),
            *(valued(x, "H") for x in (*link.inductances, link.mutual_inductance)),
            "none" if link.k is None else valued(link.k, ""),
            _percent(link.efficiency),
            valued(link.voltage, "V"),
        )
        for value, link in zip(swept.values.tolist(), swept.links, strict=True)
    ]
    heading = (swept.moved, "L1", "L2", "M", "k", "best efficiency", "open second coil, for 1 A")
    return ["as the second coil moves", *aligned([heading, *rows])]
