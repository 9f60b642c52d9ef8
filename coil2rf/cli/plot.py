"""`coil2rf plot`."""

from argparse import Namespace
from typing import TYPE_CHECKING

import coil2rf

from .common import (
    Output,
    finish,
    load_source,
)

if TYPE_CHECKING:
    pass


def run(arguments: Namespace) -> Output:
    """Run the command."""
    path = coil2rf.plot(
        load_source(arguments),
        arguments.output or "",
        kinds=arguments.kind,
        frequency=arguments.frequency,
    )
    return finish({}, [], [path])
