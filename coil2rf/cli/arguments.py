"""The command line. Values stay text here; the library checks them and has the defaults.

A command NAME has `add_arguments` in options/NAME.py, and `run` in NAME.py.
"""

import argparse
from importlib import import_module
from typing import NoReturn

from .. import __version__
from ..errors import InputError

COMMANDS = {
    "export": "write Touchstone, SPICE and CSV files",
    "info": "print inductance, resonances, Q, losses and antenna factor",
    "match": "design matching networks",
    "sensitivity": "print antenna factor and noise-equivalent field",
    "compare": "set an analyser's sweep beside the model",
    "plot": "draw the coil and its response",
}
_TAKE_SWEEPS = ("info", "match", "plot")
_WRITE_NOTHING = ("info",)


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        if message.startswith("unrecognized arguments") and " -" not in message:
            message += "; join a value to its unit, as in 7.1MHz, or quote the two"
        raise InputError(f"{message}; see `{self.prog} --help`")


def parser() -> argparse.ArgumentParser:
    """The parser of the whole command."""
    top = _Parser(
        prog="coil2rf",
        description="Model a coil antenna, for scikit-rf, Touchstone and SPICE.",
        epilog='Values take units, as in 13.56MHz or "2.5 mm". Each command has its own --help.',
        allow_abbrev=False,
    )
    top.add_argument("--version", action="version", version=f"coil2rf {__version__}")
    commands = top.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, summary in COMMANDS.items():
        command = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        _add_arguments(command, name)
    return top


def _add_arguments(command: argparse.ArgumentParser, name: str) -> None:
    module = import_module(f".options.{name}", __package__)
    subject = "a coil file" + ", or a sweep" * (name in _TAKE_SWEEPS)
    command.add_argument("coil", metavar="COIL", help=subject)
    module.add_arguments(command)
    command.add_argument(
        "--set",
        action="append",
        default=[],
        metavar="KEY=VALUE",
        help="change a key of the coil file, as in winding.turns=4",
    )
    if name not in _WRITE_NOTHING and command.get_default("force") is None:
        command.add_argument(
            "--force", action="store_true", help="replace files that coil2rf did not write"
        )
    command.add_argument("--json", action="store_true", help="print JSON, in SI units")
