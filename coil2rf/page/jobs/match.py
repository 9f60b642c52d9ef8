"""The job that ranks matching networks, and draws the chosen one: `match`."""

from typing import Any

import numpy as np

import coil2rf

from ...circuit.matching.ladder import OPEN, reflected
from ...circuit.matching.performance import return_loss_text
from ...cli.match import chip_rows, drive_text, lead
from ...description.form import capital
from ...description.table import Table
from ...files.memory import MemoryFolder
from ...files.text import file_stem
from ...jobs.match.result import Match
from .asking import TRIM, JobHeading, JobInput, JobRequest
from .schematic import schematic
from .sheet import (
    Cell,
    Sheet,
    button,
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
    JobInput("capacitor_q", "Capacitors' Q", "--capacitor-q", "the file's, or 1000", more=True),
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
    answer, *advice = lead(asked.coil, chosen)
    sheet = Sheet(
        answer,
        advice,
        figures=_figures(chosen, key),
        picture=schematic(chosen.ladder, port),
        plots=[_response(chosen)],
        tables=[_parts(chosen, key), *[_ranking(found, index)] * (len(found) > 1)],
        notes=[f"Volts, amperes and fields are peak values {drive_text(chosen)}."],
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
    load = match.load
    reactance = f" {'−+'[load.imag > 0]}j{written(abs(load.imag), 'ohm', 3)}" * bool(load.imag)
    return "open" if load == OPEN else written(load.real, "ohm") + reactance


def _return_loss(key: str, decibels: float) -> Cell:
    return figure(key, decibels, text=return_loss_text(decibels).removeprefix("return loss "))


def _figures(match: Match, key: str) -> list[tuple[str, Cell]]:
    figures = [
        *[("Return loss", _return_loss(f"{key}return_loss", match.return_loss))]
        * (match.spec.kind != "tuning"),
        ("Loss in the network", figure(f"{key}loss", match.loss, text=f"{match.loss:.2f} dB")),
        ("Half-power bandwidth", figure(f"{key}bandwidth", match.bandwidth, "Hz")),
    ]
    if match.driver:
        figures += [(capital(label), typeset(text)) for label, text in chip_rows(match.driver)]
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
    heading = ["Part", "Value", "Place", "Peak volts", "Peak amperes", "Heat"]
    return table("The parts, and what each bears", heading, rows)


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
