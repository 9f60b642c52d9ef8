"""`coil2rf drive`."""

from argparse import Namespace
from collections.abc import Iterable

from ..assembly import from_file
from ..description.units import complex_ohms
from ..errors import InputError
from ..files.text import printable
from ..jobs.assumptions import lossless_caveat
from ..jobs.drive import Drive, DrivenCircuit, DriveSweep, Element
from .common import Output, drawn, finish, given, picture_place, read_back, table_place
from .formatting import (
    aligned,
    closing,
    most_and_least,
    paragraphs,
    percent,
    position,
    rounded,
    rounded_ohms,
    sentences,
    thinned,
    valued,
)

_MOST_COLUMNS = 4
"""Elements in the table of a sweep, so that it fits a terminal. The CSV and the JSON have all."""
_MOST_ROWS = 10
"""Elements in the short report, so that it fits the screen."""


def run(arguments: Namespace) -> Output:
    """Run the command."""
    if arguments.coil_file is None:
        raise InputError(f"{arguments.coil}: is a sweep; drive needs a coil file, with its parts")
    options = given(arguments, "voltage", "source", "port", "rms", "move")
    if arguments.sweep is not None:
        name, _, values = arguments.sweep.partition("=")
        options["sweep"] = {name: values}
    elif arguments.plot is not None:
        raise InputError("--plot: draws a sweep; add one, as in --sweep offset=0:20mm")
    subject = from_file(arguments.coil_file)
    circuit = DrivenCircuit(subject, arguments.frequency, **options)
    picture = picture_place(arguments, subject.name)
    if table := table_place(arguments, subject.name, "drive"):
        circuit.reserve_table(table, arguments.force)
    result = circuit.solve()
    other_ports = len(subject.analysis.assembly.ports) > 1
    if arguments.all:
        lines = _full_report(result, other_ports)
        if sweep := result.sweep:
            lines += _swept(sweep, range(len(sweep.values)), _MOST_COLUMNS, digits=4)
    else:
        lines = _report(result, other_ports, lossless_caveat(subject), read_back(subject))
    paths = [result.export(table, overwrite=arguments.force)] if table else []
    return finish(result, lines, paths + drawn(picture, result))


def _report(
    result: Drive, other_ports: bool, caveat: list[str], understood: list[str]
) -> list[str]:
    behind = f" behind {rounded_ohms(result.source)}" if result.source else ""
    drive = (
        f'That is with {rounded(result.voltage, "V")}{behind} at the port "{result.port}"'
        f"{', and the other ports open' * other_ports}. "
        f"Volts and amperes are {'rms' if result.rms else 'peak'}."
    )
    if sweep := result.sweep:
        table = _swept(sweep, thinned(len(sweep.values)), columns=1, digits=3)
        answer = sentences(_swept_answer(sweep, result.frequency), drive, *caveat)
        more = "every position, and the other coils and parts"
        return paragraphs(answer, table, understood + closing(more))
    rows = [("input impedance", rounded_ohms(result.input_impedance))]
    rows.append(("input current", rounded(result.current, "A")))
    if watts := result.available_power:
        share = percent(result.power / watts, 3)
        rows.append(("available power", f"{rounded(watts, 'W')}, of which {share} enters"))
    elements = sorted(result.elements, key=lambda each: -each.power)
    answer = sentences(_answer(result, elements[0]), drive, *caveat)
    more = "the phases, the source's own watts, and where each part lies"
    return paragraphs(answer, aligned(rows), _elements(elements), understood + closing(more))


def _answer(result: Drive, most: Element) -> str:
    text = f"At {valued(result.frequency, 'Hz')}, {rounded(result.power, 'W')} enters {result.name}"
    if len(result.elements) == 1 or not most.power:
        return f"{text}."
    return (
        f'{text}, and "{most.name}" takes the most: {rounded(most.power, "W")} '
        f"({percent(most.share, 3)}), at {rounded(most.voltage, 'V')}."
    )


def _elements(elements: list[Element]) -> list[str]:
    rows = [
        (
            printable(x.name),
            *map(rounded, (x.voltage, x.current, x.power), "VAW"),
            f"{100 * x.share:.1f} %",
            "coil, its own loss"
            if x.kind == "coil"
            else printable(x.description).split(" between")[0],
        )
        for x in elements[:_MOST_ROWS]
    ]
    more = [f"  and {len(elements) - _MOST_ROWS} that take less"] * (len(elements) > _MOST_ROWS)
    return aligned([("", "voltage", "current", "power taken", "share", ""), *rows]) + more


def _swept_answer(sweep: DriveSweep, f: float) -> str:
    """Where the element that takes the most power takes its most and its least."""
    names = sweep.largest(1)
    watts = sweep.powers[names[0]] if names else sweep.power
    taker = f'"{names[0]}"' if names else "the circuit"
    extremes = most_and_least(watts, lambda x: rounded(x, "W"), sweep.moved, sweep.values)
    return f"At {valued(f, 'Hz')}, {taker} takes {extremes}."


def _phasor(size: float, degrees: float, unit: str) -> str:
    return valued(size, unit) + f" at {round(degrees, 1) + 0:.1f} deg" * bool(size)


def _full_report(result: Drive, other_ports: bool) -> list[str]:
    behind = f"behind {complex_ohms(result.source)}" if result.source else "with no impedance"
    source = [
        ("input impedance", complex_ohms(result.input_impedance)),
        ("at the port", f"{valued(result.input_voltage, 'V')}, {valued(result.current, 'A')}"),
        ("made by the source", valued(result.source_power, "W")),
        ("lost in the source", valued(result.source_loss, "W")),
        ("entering the port", valued(result.power, "W")),
    ]
    if result.available_power:
        share = percent(result.power / result.available_power)
        source.append(("available", f"{valued(result.available_power, 'W')}; {share} enters"))
    rows = [
        (
            printable(each.name),
            _phasor(each.voltage, each.voltage_phase, "V"),
            _phasor(each.current, each.current_phase, "A"),
            valued(each.power, "W"),
            percent(each.share),
        )
        for each in result.elements
    ]
    kinds = [
        (printable(x.name), "coil" if x.kind == "coil" else printable(x.description))
        for x in result.elements
    ]
    title = (
        f"{result.name} at {valued(result.frequency, 'Hz')}: a source of "
        f"{valued(result.voltage, 'V')} {behind} drives port {result.port}"
    )
    return [
        *sentences(title + ", and the other ports are open" * other_ports),
        f"volts and amperes are {'rms' if result.rms else 'peak'}",
        *aligned(source),
        "where the power that enters is lost",
        *aligned([("", "voltage", "current", "power", "share"), *rows]),
        "what each is",
        *aligned(kinds),
    ]


def _swept(sweep: DriveSweep, indices: Iterable[int], columns: int, digits: int) -> list[str]:
    """Some positions, with the watts of the `columns` elements that take most."""
    names = sweep.largest(columns)
    rows = [
        (
            position(sweep.moved, sweep.values[i], digits),
            valued(sweep.current[i], "A", digits),
            valued(sweep.power[i], "W", digits),
            *(valued(sweep.powers[name][i], "W", digits) for name in names),
            percent(sweep.powers[names[0]][i] / (sweep.power[i] or 1), digits) if names else "",
            valued(sweep.voltages[names[0]][i], "V", digits) if names else "",
        )
        for i in indices
    ]
    first = [f"{printable(name)}'s {what}" for name in names[:1] for what in ("share", "voltage")]
    heading = (sweep.moved, "input current", "entering", *map(printable, names), *first)
    return [f"as {printable(sweep.coil)} moves", *aligned([heading, *rows])]
