"""The job that ranks matching networks, and draws the chosen one: `match`."""

from typing import Any

import numpy as np

import coil2rf

from ...circuit.matching.ladder import OPEN, reflected
from ...cli.match import cautions
from ...description.table import Table
from ...files.memory import MemoryFolder
from ...files.text import file_stem
from ...jobs.match.result import Match
from .asking import TRIM, JobHeading, JobInput, JobRequest
from .schematic import schematic
from .sheet import (
    Cell,
    Sheet,
    adjustable,
    button,
    capital,
    downloads,
    figure,
    plot,
    table,
    typeset,
    written,
)

HEADING = JobHeading(
    "match",
    "Match",
    "Match",
    "Design the network between the coil and a line, a receiver or an NFC reader chip.",
)
_KINDS = [
    ("", "Any"),
    ("capacitors", "Capacitors only"),
    ("balanced", "Balanced"),
    ("reader", "NFC reader"),
    ("tuning", "One part, to tune"),
]
_SERIES = [("", "E24"), *((x, x) for x in ("E6", "E12", "E48", "E96")), ("none", "Exact")]
_DIVIDERS = [("", "Capacitors"), ("resistors", "Resistors"), ("none", "None")]
_READER, _OTHERS = ("kind", ["reader"]), ("kind", [x for x, _ in _KINDS if x != "reader"])
_OPTIONS = [
    JobInput("frequency", "Frequency", "-f", kind="frequency", needed=True),
    JobInput("kind", "Network", "--kind", choices=_KINDS),
    JobInput("load", "Match to", "--load", "50 Ω"),
    JobInput("power", "Power", "--power", "1 W", when=_OTHERS),
    JobInput("supply", "Driver's supply", "--supply", "e.g. 3.3 V", when=_READER),
    JobInput("q", "Damp to a Q of", "--q", "not damped", when=_OTHERS, more=True),
    JobInput("q", "Damp to a Q of", "--q", "25", when=_READER, more=True),
    JobInput("bandwidth", "Or to a bandwidth of", "--bandwidth", "e.g. 200 kHz", more=True),
    JobInput("series", "Part values", "--series", choices=_SERIES, more=True),
    JobInput("tolerance", "Parts' tolerance", "--tolerance", "1 %", more=True),
    JobInput("capacitor_q", "Capacitors' Q", "--capacitor-q", "1000", more=True),
    JobInput("inductor_q", "Inductors' Q", "--inductor-q", "100", more=True),
    JobInput("emc_inductor", "EMC inductor", "--emc-inductor", "560 nH", when=_READER, more=True),
    JobInput("emc_cutoff", "EMC cut-off", "--emc-cutoff", "15.5 MHz", when=_READER, more=True),
    JobInput("divider", "RX divider", "--divider", choices=_DIVIDERS, when=_READER, more=True),
    JobInput("rx_voltage", "RX pin, peak", "--rx-voltage", "1.25 V", when=_READER, more=True),
    TRIM,
    JobInput("choose", "Network number", "--choose", kind="hidden"),
]
_WIDTHS, _WIDEST, _POINTS = 1.5, 0.3, 301
"""The plot reaches this many bandwidths to each side, but at most this share of the frequency."""
_DEEPEST = 60.0
"""The return loss, in dB, at which the plot is cut off. No real part holds a deeper null."""


def inputs(asked: JobRequest) -> list[JobInput]:
    """The same for every coil."""
    return [*asked.port_input(), *_OPTIONS, JobInput("files", "Files", kind="hidden")]


def run(asked: JobRequest) -> Sheet:
    """Match, and show the best network or the one that was chosen."""
    options = asked.options(*dict.fromkeys(each.name for each in _OPTIONS))
    found = coil2rf.match(asked.coil, **options)
    index = Table.of(choose=options.get("choose")).count("choose", 1, len(found), 1) - 1
    chosen, key = found[index], f"networks.{index}."
    port = "reader chip" if chosen.driver else _load(chosen)
    sheet = Sheet(
        _answer(chosen, index),
        figures=_figures(chosen, key),
        picture=schematic(chosen.ladder, port),
        plots=[_response(chosen)],
        tables=[_parts(chosen, key), *[_ranking(found, index)] * (len(found) > 1)],
        advice=[typeset(text) for text in cautions(chosen)],
    )
    if asked["files"]:
        asked.flag("-o", "touchstone_out")
        chosen.export(files := MemoryFolder())
        sheet.files = downloads(files, f"{file_stem(asked.coil.name)}_matched")
    else:
        again = button("Make its Touchstone and SPICE files", files="yes", choose=asked["choose"])
        sheet.buttons = [again]
    return sheet


def _load(match: Match) -> str:
    load = match.driver.target if match.driver else match.load
    reactance = f" {'−+'[load.imag > 0]}j{written(abs(load.imag), 'ohm', 3)}" * bool(load.imag)
    return "open" if load == OPEN else written(load.real, "ohm") + reactance


def _answer(match: Match, index: int) -> str:
    at = written(match.frequency, "Hz", 6)
    if match.driver:
        return f"Through this network, the reader chip sees {_load(match)} at {at}."
    which = f"network {index + 1}" if index else "the best network"
    aim = "To tune it" if match.spec.kind == "tuning" else f"For {_load(match)}"
    return f"{aim} at {at}, {which} is {match.name}, counted from the coil."


def _return_loss(key: str, decibels: float) -> Cell:
    return figure(key, decibels, "dB", text=f"over {_DEEPEST:g} dB" * (decibels > _DEEPEST))


def _figures(match: Match, key: str) -> list[tuple[str, Cell]]:
    worst = f"With parts {written(match.spread.tolerance, '%')} off"
    figures = [
        ("Return loss", _return_loss(f"{key}return_loss", match.return_loss)),
        (worst, _return_loss(f"{key}spread.return_loss", match.spread.return_loss)),
    ] * (match.load != OPEN)
    figures += [
        ("Loss in the network", figure(f"{key}loss", match.loss, text=f"{match.loss:.2f} dB")),
        ("Half-power bandwidth", figure(f"{key}bandwidth", match.bandwidth, "Hz")),
        ("Q", figure(f"{key}q", match.q)),
    ]
    for i, part in enumerate(match.trim.parts if match.trim else ()):
        figures += adjustable(f"{key}trim.parts.{i}", part.name, part)
    if driver := match.driver:
        chip = [
            ("Supply current", "supply_current", "A"),
            ("At each RX pin, peak", "divider_voltage", "V"),
            ("Field at the centre, peak", "h_field", "A/m"),
        ]
        figures += [
            (label, figure(f"{key}driver.{name}", value, unit))
            for label, name, unit in chip
            if (value := getattr(driver, name))
        ]
    return figures


def _response(match: Match) -> dict[str, Any]:
    """The return loss round the match; with no load to match, the impedance."""
    centre = match.frequency
    reach = min(_WIDTHS * (match.bandwidth or centre) + abs(match.tuned - centre), _WIDEST * centre)
    top = min(centre + reach, float(match.frequencies()[-1]))
    f = np.union1d(np.linspace(centre - reach, top, _POINTS), [centre])
    z = match.impedance(f)
    if match.load == OPEN:
        return plot("Impedance", "ohm", f, {"|Z|": np.abs(z)}, mark=centre)
    decibels = -10 * np.log10(np.maximum(reflected(z, match.load), 10 ** (-_DEEPEST / 10)))
    return plot("Return loss", "dB", f, {"Return loss": decibels}, mark=centre, downwards=True)


def _parts(match: Match, key: str) -> dict[str, Any]:
    rows = [
        [
            part.name + " (two)" * (part.count > 1),
            figure(f"{key}parts.{i}.value", part.value, part.unit, 4),
            f"{part.position} {part.role}".strip(),
            figure(f"{key}parts.{i}.voltage", part.voltage, "V"),
            figure(f"{key}parts.{i}.current", part.current, "A"),
            figure(f"{key}parts.{i}.dissipation", part.dissipation, "W"),
        ]
        for i, part in enumerate(match.parts)
    ]
    volts = match.spec.drive.volts
    drive = f"{written(volts, 'V', 3)} peak" if volts else written(match.power, "W")
    heading = ["Part", "Value", "Place", "Peak volts", "Peak amperes", "Heat"]
    return table(f"The parts, and what each bears at {drive}", heading, rows)


def _ranking(found: list[Match], chosen: int) -> dict[str, Any]:
    def row(index: int, match: Match) -> list[Cell]:
        key, name = f"networks.{index}.", f"{index + 1}. {capital(match.name)}"
        return [
            button(name, choose=str(index + 1)),
            _return_loss(f"{key}return_loss", match.return_loss),
            figure(f"{key}loss", match.loss, text=f"{match.loss:.2f} dB"),
            figure(f"{key}bandwidth", match.bandwidth, "Hz"),
            capital(match.drawback),
        ]

    heading = ["Network", "Return loss", "Loss", "Bandwidth", ""]
    rows = (row(*each) for each in enumerate(found))
    return table("Every network, best first. Choose one to see it.", heading, rows, chosen)
