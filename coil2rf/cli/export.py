"""`coil2rf export`."""

from argparse import Namespace
from itertools import chain

import coil2rf

from ..coil import require_coil
from ..description.units import span
from ..files import spice
from ..files.text import printable
from ..jobs.assumptions import lossless_caveat
from ..jobs.export import write_files
from ..jobs.export_files import CORNERS
from .common import Output, finish, given, load_any, read_back
from .formatting import closing, paragraphs, sentences


def run(arguments: Namespace) -> Output:
    """Run the command."""
    options = given(
        arguments,
        "version",
        "parameter",
        "form",
        "z0",
        "rlc",
        "ltspice",
        "kicad",
        "corners",
        "frequency",
    )
    coil = load_any(arguments)
    coil = coil if isinstance(coil, coil2rf.Assembly) else require_coil(coil, "export")
    paths, corners = write_files(coil, arguments.output, **options, overwrite=arguments.force)
    netlist = next(path.name for path in paths if path.suffix == ".cir")
    subcircuit, pins = (
        spice.identifiers(coil.name)[0],
        spice.port_pins(len(coil.analysis.assembly.ports)),
    )
    answer = (
        f"{printable(coil.name)} is exported from {span(coil.band)}. In SPICE, include {netlist} "
        f"and use the subcircuit {subcircuit}, with the pins {' '.join(chain(*pins))}."
    )
    caveat = "The models hold within that band; sweep.start and sweep.stop set it."
    if corners:
        low, high = (spice.identifiers(coil.name, f"_{end}")[0] for end in CORNERS)
        answer += (
            f" The corners bracket the {corners[0].figure}, which is about {corners[0].value} in "
            f"{low} and {corners[1].value} in {high}; 19 builds in 20 lie between."
        )
        caveat += " The corners need not bracket any other figure."
        if arguments.corners is True:
            caveat += (
                " With -f they are for Q; for the inductance there, give --corners at.inductance."
                if arguments.frequency
                else " --corners FIGURE takes another."
            )
    understood = read_back(coil) + closing("the whole description")
    if arguments.all:
        understood = sentences(printable(f"{coil.summary()}; {span(coil.band)}"))
    return finish(
        {"band": coil.band},
        paragraphs(sentences(answer, *lossless_caveat(coil), caveat), understood),
        paths,
    )
