"""The job that makes a coil's files: `export`."""

import coil2rf

from ...files.memory import MemoryFolder
from ...files.text import file_stem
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
    """A footprint is offered for one printed coil."""
    first, *others = asked.checked.design.coils
    printed = first.design.board is not None and not others
    return FILE_INPUTS + [JobInput("kicad", "KiCad footprint", "--kicad", kind="check")] * printed


def run(asked: JobRequest) -> Sheet:
    """Make the files, in memory."""
    subject, files = asked.subject, MemoryFolder()
    coil2rf.export(subject, files, **asked.options(*(each.name for each in inputs(asked))))
    return Sheet(
        f"{len(files)} files are ready to download, for {between(subject.band, 'Hz', 3)}.",
        files=downloads(files, file_stem(subject.name)),
    )
