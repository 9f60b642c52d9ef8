"""The job that sets a second coil beside the page's own: `couple`."""

from pathlib import Path
from typing import Any

import coil2rf

from ...circuit.link import Link
from ...cli.couple import DETUNED, lead
from ...coil import require_coil
from ...description.form import capital
from ...description.units import LENGTH, quantity
from ...drawing import svg
from ...errors import InputError, blame
from ...files.memory import MemoryFile, MemoryFolder
from ...files.text import file_stem
from .. import gallery
from .asking import JobHeading, JobInput, JobRequest
from .export import FILE_INPUTS
from .sheet import Cell, Sheet, downloads, figure, table, written

HEADING = JobHeading(
    "couple",
    "Second coil",
    "Couple",
    "Set another coil beside this one, for their coupling and the power that can pass.",
)
_GALLERY = {
    stem: Path(gallery.__file__).with_name(f"{stem}.toml").read_bytes() for stem in gallery.COILS
}
_TAG = {"nfc-tag": Path(__file__).with_name("nfc-tag.toml").read_bytes()}
_AXES = [
    ("0,0,1", "Parallel"),
    ("0,0,-1", "Face to face"),
    ("1,0,0", "Along x"),
    ("-1,0,0", "Along −x"),
    ("0,1,0", "Along y"),
    ("0,-1,0", "Along −y"),
]


def inputs(asked: JobRequest) -> list[JobInput]:
    """The second coil is a copy, a tag, a single coil of the gallery, or an upload."""
    asked.require_one_port("A second coil", "To add a coil to them, add a [[coil]] to the file.")
    if not asked.checked.design.has_geometry:
        raise InputError("A second coil needs this one's geometry, and [equivalent] has none.")
    others = [
        (stem, gallery.COILS[stem][0]) for stem, text in _GALLERY.items() if b"[[coil]]" not in text
    ]
    sources = [("", "A copy"), ("nfc-tag", "NFC tag"), *others, ("file", "From a file")]
    return [
        JobInput("source", "Second coil", choices=sources),
        JobInput("second", "Its coil file", kind="file", when=("source", ["file"])),
        JobInput("z", "Distance along the axis", hint="e.g. 30 mm", needed=True, part_of="at"),
        JobInput("x", "Sideways, in x", hint="0 mm", part_of="at"),
        JobInput("axis", "Its axis", "--axis", choices=_AXES),
        JobInput("frequency", "Frequency", "-f", kind="frequency", needed=True),
        JobInput("y", "Sideways, in y", hint="0 mm", part_of="at", more=True),
        JobInput("roll", "Turned about its axis", "--roll", "0 deg", more=True),
        JobInput("load", "Its load", "--load", "the best", unit="Ω", more=True),
        JobInput("power", "Power", "--power", "e.g. 5 W", more=True),
        JobInput("files", "Make the pair's files", kind="check"),
        *(each._replace(when=("files", [True]), more=True) for each in FILE_INPUTS),
    ]


def run(asked: JobRequest) -> Sheet:
    """Couple the two, and show the link at the frequency."""
    file = asked.named(_second_file(asked))
    with blame(file):
        second = require_coil(coil2rf.load(file), "a second coil")
    place = asked.option("at", "--at", ",".join(_coordinate(asked, name) for name in "xyz"))
    turned = ["axis"] * (asked["axis"] != _AXES[0][0])
    pair = coil2rf.couple(asked.coil, second, **place, **asked.options(*turned, "roll"))
    link = pair.link(**asked.options("frequency", "load", "power"))
    answer, *advice = lead(pair, link, bool(asked["load"]))
    k = written(link.k and abs(link.k), digits=3)
    sheet = Sheet(
        answer,
        advice,
        figures=[
            *[("Coupling k", figure("at.k", link.k, text=k))] * (link.k is not None),
            ("Mutual inductance", figure("at.mutual_inductance", link.mutual_inductance, "H")),
            ("Best efficiency", figure("at.efficiency", link.efficiency, "%")),
            ("First coil, in place", figure("at.inductances.0", link.inductances[0], "H")),
            ("Second coil, in place", figure("at.inductances.1", link.inductances[1], "H")),
        ],
        picture=svg(
            pair.analysis.assembly,
            f"coil.{pair.analysis.assembly.ports[1]}.at.2",
            narrow=asked.narrow,
        ),
        tables=[_tunings(link, bool(asked["power"]))] * bool(link.tunings),
    )
    if not all(way.resonant for way in link.tunings):
        sheet.notes.append(f"{DETUNED}.")
    if link.mutual_inductance < 0:
        sheet.notes.append("The mutual inductance's sign is only the sense of the windings.")
    if not link.tunings:
        sheet.notes.append("Capacitors alone cannot tune both sides at this frequency.")
    if asked["files"]:
        asked.flag("-o", "touchstone_out")
        pair.export(files := MemoryFolder(), **asked.options(*(x.name for x in FILE_INPUTS)))
        sheet.files = downloads(files, file_stem(pair.name))
    return sheet


def _coordinate(asked: JobRequest, name: str) -> str:
    """Commas part the three, so a length with a decimal comma is written anew."""
    with blame(name):
        text: str = asked[name] or "0"
        return f"{quantity(text, LENGTH)!r} m" if "," in text else text


def _second_file(asked: JobRequest) -> MemoryFile:
    """Under a name of its own, since the command reads both from one folder."""
    if not (source := asked["source"]):
        return asked.file
    file = asked["second"] or MemoryFile(f"{source}.toml", (_GALLERY | _TAG)[source])
    clash = file.name.casefold() == asked.file.name.casefold()
    return MemoryFile(f"{file.stem}-2.toml", file.data) if clash else file


def _tunings(link: Link, driven: bool) -> dict[str, Any]:
    rows: list[list[Cell]] = []
    for i, way in enumerate(link.tunings):
        key = f"at.tunings.{i}."
        volts = enumerate(way.capacitor_voltages if driven else ())
        rows.append(
            [
                capital(f"{way.first}, {way.second}") + " *" * (not way.resonant),
                figure(f"{key}first_capacitance", way.first_capacitance, "F"),
                figure(f"{key}second_capacitance", way.second_capacitance, "F"),
                figure(f"{key}load", way.load, "ohm"),
                figure(f"{key}input_resistance", way.input_resistance, "ohm"),
                figure(f"{key}efficiency", way.efficiency, "%"),
                *(figure(f"{key}capacitor_voltages.{n}", peak, "V") for n, peak in volts),
            ]
        )
    heading = ["Capacitors in", "First", "Second", "Load", "Source sees", "Efficiency"]
    heading += ["Peak volts on the first capacitor", "On the second"] * driven
    return table("Ways to tune both coils, with lossless capacitors", heading, rows)
