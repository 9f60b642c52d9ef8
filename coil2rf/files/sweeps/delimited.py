"""Analysers' tables: frequency with R and X, or with complex S11, under any titles."""

import csv
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ...circuit.networks import reflection
from ...errors import InputError, shown, warn
from ...numerics import Complex, Real
from .cells import NUMBER, Line, check_ending, check_polar, is_number, numbers
from .columns import Column, meanings

_PAIRS = [
    ("z real", "z imag"),
    ("s real", "s imag"),
    ("z real", "s imag"),  # headed R and I
    ("s size", "s angle"),
    ("s db", "s angle"),
    ("s loss", "s angle"),
    ("z size", "z angle"),
    ("z", "z angle"),
    ("z size", "s angle"),
    ("z", "s angle"),
    ("s", "s angle"),
]
_COMPLEX = re.compile(rf"\(?({NUMBER})\s*([+-])\s*(?:[ij]({NUMBER})|({NUMBER})[ij])\)?")
_COMMENT = re.compile(r"[!%]|#(?![A-Z/0]+[!?]|N/A)")  # but not a spreadsheet's #DIV/0!
_EXAMPLE = "Frequency (Hz),R (ohm),X (ohm)"


class _Header(NamedTuple):
    line: Line
    start: int
    """The index of the first line of data."""
    delimiter: str
    width: int
    columns: dict[str, list[Column]]

    @property
    def pair(self) -> tuple[str, str] | None:
        return next((pair for pair in _PAIRS if all(key in self.columns for key in pair)), None)


def _cells(text: str, delimiter: str) -> list[str]:
    if delimiter == " ":  # a unit, or a word in brackets, belongs to the heading before it
        unit = r"[(\[][^\s)\]]*[^\W\d_ij][)\]]|(?i:[kmg]?hz|k?ohms?|Ω|db|deg)\b"
        cells = re.findall(rf'"[^"]*"|\S+(?: (?:{unit}))?', text)
    else:
        cells = next(csv.reader([text], delimiter=delimiter, skipinitialspace=True))
    return [cell.strip().strip("\"'").strip() for cell in cells]


def _headers(lines: Sequence[Line]) -> Iterator[_Header]:
    """Lines that name a frequency column with numbers under it, perhaps after a row of units."""
    for index, line in enumerate(lines[:300]):
        for delimiter in "\t;,| ":
            cells = _cells(line.text.lstrip("#!% "), delimiter)
            for start, below in enumerate(lines[index + 1 : index + 3], index + 1):
                under, columns = _cells(below.text, delimiter), meanings(cells)
                if min(len(cells), len(under)) < 2 or "f" not in columns:
                    break
                if any(is_number(cell) for cell in under):
                    width = max(i for i, cell in enumerate(cells, 1) if cell)
                    yield _Header(line, start, delimiter, width, columns)
                    break
                cells = [
                    " ".join(both) for both in zip(cells, under + [""] * len(cells), strict=False)
                ]


def has_header(lines: Sequence[Line]) -> bool:
    """Whether the lines are a table with headings, other than in a Touchstone comment."""
    return any(header.pair and header.line.text[0] != "!" for header in _headers(lines))


def read(lines: Sequence[Line], z0: float) -> tuple[list[Line], Real, Complex]:
    """The data lines, their frequencies, and S11 referred to `z0`."""
    headers = list(_headers(lines))
    if not headers:
        raise InputError(
            "has neither a Touchstone option line nor headings over rows of numbers; "
            f"put a line like {_EXAMPLE} above the data"
        )
    header = max(headers, key=lambda h: (bool(h.pair), h.delimiter != " ", len(h.columns), h.start))
    columns, pair = header.columns, header.pair
    needed = 1 + max(columns[key][0].place for key in ("f", *pair)) if pair else header.width
    data, rows = _body(lines, header, needed)
    if pair:
        for key in pair:
            if len(columns[key]) > 1:
                raise header.line.error("holds more than one trace; keep one, and remove the rest")
        used = [columns["f"][0], columns[pair[0]][0], columns[pair[1]][0]]
        cells = [[row[column.place] for column in used] for row in rows]
    else:
        pair, used, cells = _complex_cells(header, data, rows)
    if len(rows[-1]) == needed:
        check_ending(data, [row[needed - 1] for row in rows])
    f, first, second = numbers(data, cells).T
    if "angle" in pair[1]:
        check_polar(data, first, second, decibels=pair[0] in ("s db", "s loss"))
        if used[2].unqualified and pair[0][0] == "s" and {"z", "z size"} & set(columns):
            raise header.line.error("the phase may be that of Z or of S11; name it in its heading")
        if used[2].unitless and np.abs(second).max() < 6.3:
            raise header.line.error("the phase may be in radians; head it (deg) or (rad)")
    with np.errstate(all="ignore"):
        f = f * (used[0].scale or _implied_unit(header.line, f))
        first, second = first * used[1].scale, second * used[2].scale
        if pair[0] == "s loss":  # analysers give return loss either sign
            first = -first if np.median(first) > 0 else first
        if pair[0] in ("s db", "s loss"):
            first = 10 ** (first / 20)
        values = (
            first + 1j * second if "imag" in pair[1] else first * np.exp(1j * np.radians(second))
        )
        if pair == ("z real", "s imag") and np.abs(values).max() < 2:
            raise header.line.error(f"may hold Z or S11; write the headings like {_EXAMPLE}")
        return data, f, reflection(values, z0) if pair[0][0] == "z" else values


def _body(
    lines: Sequence[Line], header: _Header, needed: int
) -> tuple[list[Line], list[list[str]]]:
    """The rows of data, without comments, repeated headings and a footer.

    Each has at least the `needed` cells.
    """
    place, data, footer = header.columns["f"][0].place, [], None
    rows: list[list[str]] = []
    for line in lines[header.start :]:
        if _COMMENT.match(line.text) or line.text == header.line.text:
            continue
        row = _cells(line.text, header.delimiter)
        if len(row) > place and not is_number(row[place]) and not re.match(r"[\d+-]", row[place]):
            footer = footer or line
            continue
        if footer:
            raise footer.error(f"{shown(footer.text)} has no frequency; correct or remove the line")
        cut = not line.ended and len(row) < min(header.width, *map(len, rows[-2:] or [row]))
        if cut or len(row) < needed:
            cause = "the file is cut short" if line is lines[-1] else "the row is incomplete"
            raise line.error(
                f"{cause}, with {len(row)} of {header.width} values; save it again, or remove "
                "the line"
            )
        if any(is_number(cell) for cell in row[header.width :]):
            raise line.error(
                f"has more values than line {header.line.number} has headings; if commas mark "
                "decimals, separate the values with semicolons"
            )
        data.append(line)
        rows.append(row)
    if not data:
        raise header.line.error("has no rows of data under it; save the sweep again")
    return data, rows


def _complex_cells(
    header: _Header, data: list[Line], rows: list[list[str]]
) -> tuple[tuple[str, str], list[Column], list[list[str]]]:
    """Values written as 1+2j in one column; with no such column, the table will not do."""
    f, known = header.columns["f"][0], set(header.columns) - {"f"}
    for quantity in sorted(known & {"s", "z"}):
        column = header.columns[quantity][0]
        found = [_COMPLEX.fullmatch(row[column.place][:200]) for row in rows]
        if found[0]:
            cells = []
            for line, row, parts in zip(data, rows, found, strict=True):
                if not parts:
                    raise line.error(f"{shown(row[column.place])} is no complex number; correct it")
                cells.append([row[f.place], parts[1], parts[2] + (parts[3] or parts[4])])
            return (quantity, "imag"), [f, column, column], cells
    if known and not any(key.endswith(("real", "imag", "angle")) for key in known):
        cause = "holds a magnitude only, with no phase"
    elif "z unsigned" in known:
        cause = "holds the magnitude of X only, with no sign"
    else:
        cause = "names no complete pair of columns"
    raise header.line.error(
        f"{cause}; save R and X, or complex S11, under headings like {_EXAMPLE}"
    )


def _implied_unit(line: Line, f: Real) -> float:
    if f.max() < 1e5:
        raise line.error("the frequency has no unit; write its heading like Frequency (MHz)")
    if f.max() < 1e6:
        warn(f"line {line.number}: the frequency has no unit, and is taken to be in Hz")
    return 1.0
