"""The command line. Values stay text here; the library checks them and has the defaults.

A command NAME has its arguments in options.py, and `run` in NAME.py.
"""

import argparse
import re
import sys
from collections.abc import Sequence
from contextlib import suppress
from itertools import pairwise
from typing import NoReturn

from .. import __version__
from ..errors import InputError
from .options import COMMANDS, add_second_coil, add_serve, add_sweep_options

TAKE_SWEEPS = ("info", "match", "tune", "plot")
"""The commands whose subject may be a measurement."""
_TAKE_A_SECOND_COIL = ("info", "export", "match", "tune", "sensitivity", "plot")
_TAKE_SINGLE_COILS = ("couple", "design")
_WRITE_NOTHING = (
    "info",
    "tolerance",
)
_OPTION = re.compile(r"-[a-z]|--[a-z][\w-]*")
_BARE_NUMBER = re.compile(r"(.*[=:,])?[-+.\d]*\d([eE][-+]?\d+)?")
_NEGATIVE = re.compile(r"-[.,]?\d")


def _is_parted(number: str, unit: str) -> bool:
    """Whether a space has parted a number from its unit, which may run on, as in "MHz:14"."""
    from ..description import units

    kinds = [each for each in vars(units).values() if isinstance(each, units.Kind)]
    name = re.split("[:,]", unit)[0]
    if not _BARE_NUMBER.fullmatch(number) or not name[:1].strip("-.0123456789"):
        return False
    for kind in kinds:
        with suppress(InputError):
            units.quantity(f"1 {name}", kind)
            return True
    return False


class _Parser(argparse.ArgumentParser):
    def parse_known_args(  # type: ignore[override]
        self, args: Sequence[str] | None = None, namespace: argparse.Namespace | None = None
    ) -> tuple[argparse.Namespace, list[str]]:
        words = self._joined(sys.argv[1:] if args is None else args)
        found, extra = super().parse_known_args(words, namespace)
        if vars(found).get("readings", ()) is None and found.sweep is None and extra:
            # Before Python 3.12, an optional file is not seen once an option has come before it.
            found.sweep = None if extra[0].startswith("-") else extra.pop(0)
        if extra:  # refused here, where it is known which options the command has
            self.error(f"unrecognized arguments: {' '.join(extra)}{self._cause(words, extra)}")
        return found, extra

    def _cause(self, words: list[str], extra: list[str]) -> str:
        """Why the `extra` words are likely to be there, as a clause."""
        if any(word.startswith("-") for word in extra):
            return ""
        if any(_is_parted(*pair) for pair in pairwise(words)):
            return "; join a value to its unit, as in 7.1MHz, or quote the two"
        options, stray = self._option_string_actions, extra[0]
        if stray.lower().endswith(".toml"):
            if any(each.dest == "second" and not each.option_strings for each in self._actions):
                return "; give two coil files, or list more as [[coil]] entries in one file"
            return "; give one coil file" + ", and a second after --with" * ("--with" in options)
        at = len(words) - 1 - words[::-1].index(stray)
        last, before = (options.get(word) for word in ["", "", *words[:at]][:-3:-1])
        if last and last.nargs == 0:
            only = "; for a gamma match, give --gamma" * (last.dest == "feed")
            return f"; {words[at - 1]} takes no value{only}"
        if before and before.nargs != 0:
            form = f", written as {before.metavar} with no spaces" * bool(before.metavar)
            return f"; {words[at - 2]} takes one value{form}"
        return "; to change a key of the coil file, put --set before it" * ("=" in stray)

    @staticmethod
    def _joined(words: Sequence[str]) -> list[str]:
        """Join each value like -5mm to its option, or argparse would take it for another."""
        joined: list[str] = []
        for word in words:
            if joined and _OPTION.fullmatch(joined[-1]) and _NEGATIVE.match(word):
                joined[-1] += f"={word}"
            else:
                joined.append(word)
        return joined

    def error(self, message: str) -> NoReturn:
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
    summary = "open a page in your browser, with sliders, drawings and curves"
    add_serve(commands.add_parser("serve", help=summary, description=summary, allow_abbrev=False))
    for name, (summary, _) in COMMANDS.items():
        command = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        _add_arguments(command, name)
    return top


def _add_arguments(command: argparse.ArgumentParser, name: str) -> None:
    subject = "a coil file" + ", or a sweep" * (name in TAKE_SWEEPS)
    command.add_argument("coil", metavar="COIL", help=subject)
    COMMANDS[name][1](command)
    if name in _TAKE_A_SECOND_COIL:
        add_second_coil(command)
    if name not in (*_TAKE_SINGLE_COILS, "drive"):  # whose --port is its own
        command.add_argument(
            "--port", metavar="NAME", help="of several coils: use this one, with the others open"
        )
    if name in TAKE_SWEEPS:
        add_sweep_options(command)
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
    command.add_argument("--all", action="store_true", help="print the full report")
    command.add_argument("--json", action="store_true", help="print JSON, in SI units")
