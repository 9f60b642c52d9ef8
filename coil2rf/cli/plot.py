"""`coil2rf plot`."""

from argparse import Namespace

import coil2rf

from .common import Output, finish, load_source


def run(arguments: Namespace) -> Output:
    """Run the command."""
    path = coil2rf.plot(
        load_source(arguments),
        arguments.output or "",
        kinds=arguments.kind,
        frequency=arguments.frequency,
        overwrite=arguments.force,
    )
    return finish({}, [], [path])
