"""The `coil2rf` command."""

import io
import json
import signal
import sys
from argparse import Namespace
from collections.abc import Sequence
from contextlib import redirect_stdout
from importlib import import_module
from pathlib import Path

from ..errors import InputError, Notice, merged, quietly
from . import process
from .arguments import parser
from .screen import with_warnings

__all__ = ["main"]

_REFUSED = 2
"""The exit status for work that cannot be done as it was asked."""
_SIGNALLED = 128
"""A shell reports this plus the number of the signal that ended a process."""


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command on `argv`, or on the process's arguments, and return its exit status.

    >>> main(["info", "no-such-coil.toml"])
    2
    """
    process.tolerate_any_text()
    try:
        with process.stoppable():
            _run(argv)
    except InputError as error:
        _tell(str(error))
    except KeyboardInterrupt:
        return _SIGNALLED + signal.SIGINT
    except process.Stopped as stop:
        _tell(f"stopped by {stop}")
        return _SIGNALLED + stop.number
    except Exception as error:
        if not process.lacks_memory(error):
            raise
        error.__traceback__ = None  # whose frames hold the arrays
        _tell(process.memory_advice())
    else:
        return 0
    return _REFUSED


def _run(argv: Sequence[str] | None) -> None:
    """Do the work, and print its report and its warnings."""
    try:
        with redirect_stdout(io.StringIO()) as help_text:
            arguments = parser().parse_args(argv)
    except SystemExit:  # argparse would hide a failure to print --help or --version
        _print(help_text.getvalue())
        raise
    process.fit_in_memory()
    if arguments.command == "serve":  # which has no report
        import_module(".serve", __name__).run(arguments)
        return
    with quietly(caught := list[Notice]()):
        _read_coil_files(arguments)
    command = import_module(f".{arguments.command}", __name__)
    with quietly(caught):
        result, lines = command.run(arguments)
    notes = merged(caught)
    if arguments.json:
        for note in notes:  # a program reads these, so each keeps to one line
            _tell(f"warning: {note}")
        notices = [{"code": x.code, "size": x.size, "text": x} for x in notes]
        result |= {"warnings": notes} | ({"notices": notices} if notices else {})
        _print(json.dumps(result, indent=2, allow_nan=False) + "\n")
        return
    for is_warning, block in with_warnings(lines, notes):
        text = "".join(f"{line}\n" for line in block)
        if is_warning:
            process.send(sys.stderr, text)
        else:
            _print(text)


def _read_coil_files(arguments: Namespace) -> None:
    """Read and check the command's coil files, into `coil_file` and `second_file`. This comes
    before the solvers are imported, which takes far longer. A sweep is left for later, as None."""
    from ..files.coil_file import check_keys, is_sweep, parse_setting, read_checked  # needs NumPy

    arguments.coil_file = arguments.second_file = None
    if not is_sweep(first := Path(arguments.coil)):
        overrides = dict(map(parse_setting, arguments.set))
        if arguments.command == "design":  # whose file may lack the keys that are varied
            check_keys(first, overrides)
        else:
            arguments.coil_file = read_checked(first, overrides)
    if (second := getattr(arguments, "second", None)) is not None and not is_sweep(Path(second)):
        overrides = dict(map(parse_setting, arguments.set_second))
        arguments.second_file = read_checked(Path(second), overrides)


def _print(text: str) -> None:
    error = process.send(sys.stdout, text)
    if error and not isinstance(error, BrokenPipeError):  # as after `| head`, which is no fault
        raise InputError(f"the output cannot be written ({error.strerror}); send it elsewhere")


def _tell(message: str) -> None:
    process.send(sys.stderr, f"coil2rf: {message}\n")
