"""The job that makes a coil's files: `export`."""

import coil2rf

from ...files.memory import MemoryFolder
from ...files.text import file_stem
from ...jobs.assumptions import lossless_caveat
from .asking import JobHeading, JobInput, JobRequest
from .sheet import Sheet, between, downloads

HEADING = JobHeading(
    "export",
    "Export",
    "Make the files",
    "Files for scikit-rf, SPICE and other simulators, over the band of the curves above.",
)
_PARAMETERS = [("", "S"), ("Y", "Y"), ("Z", "Z")]
_FORMS = [("", "Real, imaginary"), ("MA", "Magnitude, angle"), ("DB", "dB, angle")]
_CORNERS = [
    ("", "No"),
    ("inductance", "For inductance"),
    ("self_resonance", "For self-resonance"),
    ("q", "For Q on a meter"),
]
FILE_INPUTS = [
    JobInput("z0", "Reference impedance", "--z0", "50 Ω"),
    JobInput("rlc", "Add plain R, L, C, at", "--rlc", "e.g. 7 MHz"),
    JobInput("ltspice", "LTspice symbols", "--ltspice", kind="check"),
    JobInput(
        "version", "Touchstone version", "--touchstone", choices=[("", "1"), ("2", "2")], more=True
    ),
    JobInput("parameter", "Parameters", "--parameter", choices=_PARAMETERS, more=True),
    JobInput("form", "Numbers", "--form", choices=_FORMS, more=True),
]
"""The options that a pair's files have too."""


def inputs(asked: JobRequest) -> list[JobInput]:
    """Corners are offered for one port, and a footprint for one printed coil."""
    first, *others = asked.checked.design.coils
    printed = first.design.board is not None and not others
    corners = [
        JobInput(
            "corners",
            "Also export models at the ends of the tolerance range",
            "--corners",
            choices=_CORNERS,
        ),
        JobInput("frequency", "Q at", "-f", kind="frequency", when=("corners", ["q"])),
    ]
    kicad = JobInput("kicad", "KiCad footprint", "--kicad", kind="check")
    return FILE_INPUTS + corners * (len(asked.ports) == 1) + [kicad] * printed


def run(asked: JobRequest) -> Sheet:
    """Make the files, in memory."""
    subject, files = asked.subject, MemoryFolder()
    coil2rf.export(subject, files, **asked.options(*(each.name for each in inputs(asked))))
    return Sheet(
        f"{len(files)} files are ready to download, for {between(subject.band, 'Hz', 3)}.",
        lossless_caveat(subject),
        files=downloads(files, file_stem(subject.name)),
    )
