"""Reading a sweep, in whichever format it was saved."""

import re
from collections.abc import Sequence

import numpy as np

from ...circuit import readings
from ...circuit.networks import impedance
from ...description.sweep import FREQUENCY_RANGE
from ...description.table import choose
from ...errors import InputError, blame, shown
from ...numerics import Array
from ..memory import Source
from ..text import MAX_SWEEP_SIZE, read_text
from . import delimited, dialects, snp
from .cells import TextLine
from .decoding import decode
from .headings import parse_heading
from .interface import CONNECTIONS, MEAN, SAY_COLUMNS, RawSweep, ReadOptions, pick

MAX_LINES = 200_000
"""Twice the most points that analysers take."""
_MAX_ROW = 10_000
_FAMILIES = (
    dialects.antscope,
    dialects.fasthenry,
    dialects.ltspice,
    dialects.ngspice,
    dialects.formatted_trace,
)
"""Each gives the table if the lines are of its family. Any other file is a plain table."""
_TOUCHSTONE = r"\.([syz]\d+p|ts)"


def checked_options(z0: float, columns: object, connection: object, trace: object) -> ReadOptions:
    """The options of `load_measurement`, checked."""
    with blame("connection"):
        way = "" if connection is None else choose(connection, CONNECTIONS, "connection")
    if isinstance(trace, bool) or not isinstance(trace, int | str | None) or len(shown(trace)) > 59:
        raise InputError("trace: give its number, from 1, or a part of its heading")
    with blame("columns"):
        headings = () if columns is None else _headings(columns)
    return ReadOptions(z0, headings, way, "" if trace is None else str(trace).strip())


def _headings(columns: object) -> tuple[str, ...]:
    if isinstance(columns, str) and len(columns) < _MAX_ROW:
        columns = delimited.split(" ".join(columns.split()), ";" if ";" in columns else ",")
    if not isinstance(columns, list | tuple) or not all(isinstance(c, str) for c in columns):
        raise InputError('give a heading for each column, as in "MHz,R,X"')
    understood = [parse_heading(*each) for each in enumerate(columns)]
    if not any(column.quantity == "f" for column in understood):
        raise InputError('none is a frequency; name that by its unit, as in "MHz,R,X"')
    if flawed := next((column for column in understood if column.flaw), None):
        raise InputError(f"{shown(flawed.heading)} {flawed.flaw}")
    return tuple(columns)


def read(path: Source, hints: ReadOptions) -> RawSweep:
    """The sweep in a file, in the file's order."""
    lines = _lines(path)
    named = re.fullmatch(_TOUCHSTONE, path.suffix, re.IGNORECASE)
    options = next(filter(snp.states_options, lines[:1000]), None)
    if options and hints.columns:
        raise options.error("says what the columns hold; correct it there, and leave out --columns")
    if options or (named and not hints.columns and not delimited.has_header(lines)):
        sweep = snp.read(lines, hints)
    else:
        tables = (family(lines, hints.columns) for family in _FAMILIES)
        sweep = decode(
            next(filter(None, tables), None) or delimited.read(lines, hints.columns), hints
        )
    _check(sweep)
    return _one_pass(sweep, hints.trace)


def _lines(path: Source) -> Sequence[TextLine]:
    text, _ = read_text(path, MAX_SWEEP_SIZE)
    if text.count("\n") > MAX_LINES:
        raise InputError(f"is past the limit of {MAX_LINES} lines; save a shorter sweep")
    pieces = text.replace("−", "-").split("\n")
    lines = [
        TextLine(number, piece.strip(), number < len(pieces), len(piece) - len(piece.lstrip("\t")))
        for number, piece in enumerate(pieces, 1)
        if piece.strip().strip(' \t\xa0,;"')
    ]
    if not lines:
        raise InputError("holds empty cells only; is it the right file?")
    long = next((line for line in lines if len(line.text) > _MAX_ROW), None)
    if long and not (long.text[0] == "{" and '"Measurements"' in long.text and long is lines[0]):
        raise long.error("is too long for a row of a sweep; is it the right file?")
    return lines


def _check(sweep: RawSweep) -> None:
    f, size = sweep.f, np.abs(sweep.s)
    if (bad := ~((f >= 0) & (f <= FREQUENCY_RANGE[1]))).any():
        raise sweep.rows[int(bad.argmax())].error(
            f"{f[bad][0]:g} Hz is out of range; check the frequency's unit, which is GHz in a "
            "Touchstone file that names none"
        )
    # A poor calibration gives |S11| up to 1.2 or so, and a wrong column far more.
    if (bad := ~(size < 1e3)).any() or np.median(size) > 2:
        raise sweep.rows[int(bad.argmax())].error(
            f"is far from any passive S11; correct the file's header, or {SAY_COLUMNS}"
        )


# Files that run over their frequencies more than once: repeats, or different traces.


_SAME_Z, _SAME_R = 0.01, 0.05
"""The fractions by which impedance and resistance may drift between sweeps of one coil."""


def _one_pass(sweep: RawSweep, trace: str) -> RawSweep:
    """`sweep`, or the pass of it that `trace` names. Passes that agree are left to be averaged."""
    trace = "" if sweep.chosen else trace
    passes = _passes(sweep)
    if len(passes) == 1 and trace not in ("", "1", MEAN):
        raise InputError(f"holds one trace only, and no {shown(trace)}; leave out --trace")
    if len(passes) == 1:
        return sweep
    same = not sweep.stepped and all(_agree(sweep, passes[0], other) for other in passes[1:])
    if trace == MEAN or (same and not trace):
        return sweep._replace(read_as=f"{sweep.read_as}; the mean of {len(passes)} passes")
    if sweep.chosen:
        raise InputError("has several traces both side by side and in turn; save one of them")
    try:
        index = pick([f"from line {sweep.rows[each[0]].number}" for each in passes], trace)
    except InputError as error:
        raise InputError(f"{error}; or {MEAN} for their average") from None
    kept = passes[index]
    return sweep._replace(
        rows=[sweep.rows[i] for i in kept],
        f=sweep.f[kept],
        s=sweep.s[kept],
        read_as=f"{sweep.read_as}; pass {index + 1} of {len(passes)}",
    )


def _passes(sweep: RawSweep) -> list[Array]:
    """The indices of each pass, if most frequencies come more than once.

    The k-th pass is the k-th time that each frequency comes, in whichever order the rows are.
    """
    _, index, counts = np.unique(sweep.f, return_inverse=True, return_counts=True)
    usual = int(np.median(counts))
    if usual < 2 or len(counts) < 2:
        return [np.arange(len(sweep.f))]
    order, starts = np.argsort(index, kind="stable"), np.cumsum(counts) - counts
    return [order[starts[counts >= usual] + k] for k in range(usual)]


def _agree(sweep: RawSweep, one: Array, other: Array) -> bool:
    difference = sweep.s[one] - sweep.s[other]
    if np.median(np.abs(difference)) <= 3 * readings.noise(difference):
        return True
    a, b = (impedance(sweep.s[each], 1) for each in (one, other))
    alike = (np.abs(a - b) <= _SAME_Z * np.abs(a)) & (np.abs((a - b).real) <= _SAME_R * abs(a.real))
    return bool(np.mean(alike) >= 0.5)
