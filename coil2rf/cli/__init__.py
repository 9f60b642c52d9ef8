"""The `coil2rf` command."""

import io
import json
import os
import sys
import warnings
from collections.abc import Sequence
from importlib import import_module

from ..errors import InputError, ModelWarning
from .arguments import parser

__all__ = ["main"]


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a coil's name may not fit the console
            stream.reconfigure(errors="backslashreplace")
    try:
        arguments = parser().parse_args(argv)
        command = import_module(f".{arguments.command}", __name__)
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", ModelWarning)
            result, lines = command.run(arguments)
        notes = list(dict.fromkeys(str(warning.message) for warning in caught))
        for note in notes:
            print(f"coil2rf: warning: {note}", file=sys.stderr)
        if arguments.json:
            lines = [json.dumps(result | {"warnings": notes}, indent=2, allow_nan=False)]
        print("\n".join(lines), flush=True)
    except InputError as error:
        print(f"coil2rf: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:  # as after `| head`; Python would complain again on exit
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return 0
