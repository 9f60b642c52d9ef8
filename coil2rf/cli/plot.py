"""`coil2rf plot`."""

from argparse import Namespace

import coil2rf

from ..measurement import Measurement
from .common import Output, finish, load_any, read_back
from .formatting import paragraphs


def run(arguments: Namespace) -> Output:
    """Run the command."""
    subject = load_any(arguments)
    path = coil2rf.plot(
        subject,
        arguments.output or "",
        kinds=arguments.kind,
        frequency=arguments.frequency,
        overwrite=arguments.force,
    )
    read = {"read_as": subject.read_as} if isinstance(subject, Measurement) else {}
    result, wrote = finish(read, [], [path])
    return result, paragraphs(wrote, read_back(subject))
