"""`coil2rf export`."""

from argparse import Namespace

import coil2rf

from ..description.units import span
from .common import Output, finish, given, load_coil


def run(arguments: Namespace) -> Output:
    """Run the command."""
    options = given(arguments, "version", "parameter", "form", "z0", "rlc", "ltspice", "kicad")
    coil = load_coil(arguments)
    paths = coil2rf.export(coil, arguments.output, **options, overwrite=arguments.force)
    return finish({"band": coil.band}, [f"{coil.summary()}; {span(coil.band)}"], paths)
