"""What the commands share: loading their subject and a second coil, --plot, and their output."""

from argparse import Namespace
from dataclasses import fields, is_dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

import coil2rf

from ..assembly import Assembly, from_file
from ..coil import Coil, require_coil
from ..description.units import span
from ..errors import InputError, warn
from ..files.folder import Picture
from ..files.text import file_stem
from ..measurement import Measurement, load_measurement
from .arguments import TAKE_SWEEPS
from .formatting import read_as
from .options import SWEEP_OPTIONS

if TYPE_CHECKING:
    from ..jobs.couple.pair import Pair

Subject = Coil | Assembly | Measurement
Output = tuple[dict[str, Any], list[str]]
"""A JSON object, and the same as lines of text."""
_PLOT_BESIDE_EXPORTS = ("match", "couple")
"""The commands whose -o is a folder, which --plot then shares."""
_TERMINATION = ("load", "capacitance", "tuned", "series", "capacitor_q")


def given(arguments: Namespace, *names: str) -> dict[str, Any]:
    """Those of the arguments that were given, so that the library's defaults serve for the rest."""
    values = {name: getattr(arguments, name, None) for name in names}
    return {name: value for name, value in values.items() if value not in (None, False)}


def load_any(arguments: Namespace) -> Subject:
    """What the command names: a sweep, or a coil file with --set, --port and --with applied."""
    subject = _first(arguments)
    if (port := getattr(arguments, "port", None)) is not None:
        if not isinstance(subject, Assembly):
            raise InputError(f"--port: {arguments.coil} has only one port; leave the option out")
        subject = subject.port(port)
    return _with_second(subject, arguments)


def load_one_port(arguments: Namespace) -> Coil | Measurement:
    """The same for a command that needs one port."""

    subject = load_any(arguments)
    return require_coil(subject, arguments.command) if isinstance(subject, Assembly) else subject


def _first(arguments: Namespace) -> Subject:

    layout = given(arguments, *SWEEP_OPTIONS) if arguments.command in TAKE_SWEEPS else {}
    if arguments.coil_file is None:
        if arguments.set:
            raise InputError(f"{arguments.coil}: is a sweep, which has no keys to --set")
        return load_measurement(arguments.coil, **layout)
    for name in layout:
        raise InputError(f"{arguments.coil}: is a coil file, and --{name} is for a sweep; drop it")
    return from_file(arguments.coil_file)


def load_coil(arguments: Namespace) -> Coil:
    """The coil that the command names; a sweep is refused."""

    return require_coil(load_one_port(arguments), arguments.command)


def read_back(subject: Subject) -> list[str]:
    """The short statement of what a coil file or a sweep was understood to be."""
    if isinstance(subject, Measurement):
        how = f", as {subject.read_as}" if subject.read_as else ""
        return read_as(f"a sweep of {len(subject.f)} points from {span(subject.band, 3)}{how}")
    return read_as(subject.analysis.assembly)


def plain(value: Any) -> Any:
    """A result as JSON holds it. Fields that a dataclass does not print are left out."""
    if is_dataclass(value):
        return {each.name: plain(getattr(value, each.name)) for each in fields(value) if each.repr}
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, complex):
        return {"resistance": value.real, "reactance": value.imag}
    return value.tolist() if isinstance(value, np.ndarray | np.generic) else value


def picture_place(arguments: Namespace, name: str) -> Picture | None:
    """Where --plot is to go. Call it first, so that a refusal comes before any work."""
    if arguments.plot is None:
        return None
    beside = arguments.command in _PLOT_BESIDE_EXPORTS and arguments.output
    stem = f"{file_stem(name)}_{arguments.command}"
    return Picture.reserved(arguments.plot or beside or "", stem, arguments.force)


def table_place(arguments: Namespace, name: str, ending: str) -> Path | None:
    """Where the CSV table of -o is to go: the file that it names, or one in that folder."""
    if arguments.output is None:
        return None
    file = Path(arguments.output)
    if file.is_dir() or not file.suffix:
        return file / f"{file_stem(name)}_{ending}.csv"
    if file.suffix.lower() != ".csv":
        raise InputError(f"{file}: a table's name must end in .csv; for a picture, use --plot")
    return file


def finish(result: Any, lines: list[str], paths: list[Path]) -> Output:
    """A command's output, with the files that it wrote."""
    files = [str(path) for path in paths]
    return plain(result) | {"files": files}, [*lines, *(f"wrote {file}" for file in files)]


def drawn(picture: Picture | None, result: Any) -> list[Path]:
    """Draw `result`, if --plot asked for it."""
    return [coil2rf.plot(result, picture.path, overwrite=picture.overwrite)] if picture else []


def load_second(arguments: Namespace) -> Coil:
    """The second coil, with --set-second applied."""

    if arguments.second_file is None:
        raise InputError(f"{arguments.second}: is a sweep; a second coil needs its coil file")
    return require_coil(from_file(arguments.second_file), "a second coil")


def load_pair(first: Subject, arguments: Namespace) -> "Pair":
    """`first`, with the second coil in its place."""

    if arguments.at is None:
        raise InputError("--with: say where the second coil is, as in --at 0,0,30mm")
    axis = (0, 0, 1) if arguments.axis is None else arguments.axis
    place = arguments.at, axis, 0 if arguments.roll is None else arguments.roll
    return coil2rf.couple(require_coil(first, "a second coil"), load_second(arguments), *place)


def _with_second(source: Subject, arguments: Namespace) -> Subject:
    """`source`, or if --with is given, the one-port that it makes with that coil beside it."""
    if not hasattr(arguments, "second_load"):
        return source
    options = {name: getattr(arguments, f"second_{name}") for name in _TERMINATION}
    if arguments.second is not None:
        from ..jobs.couple.pair import plates_between  # most commands need no pair

        pair = load_pair(source, arguments)
        for note in plates_between(pair.analysis):
            warn("plate-between", note)
        return pair.loaded(**options)
    for name in ("at", "axis", "roll", "set_second", *(f"second_{name}" for name in _TERMINATION)):
        if getattr(arguments, name):
            raise InputError(f"--{name.replace('_', '-')}: is for a second coil; add --with COIL")
    return source
