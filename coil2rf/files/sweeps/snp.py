"""One-port Touchstone 1 and 2, as analysers write it.

scikit-rf refuses some legal option lines, names no line in its errors, and scales version 1
admittances wrongly. So the text is checked and tidied here, and its Touchstone reader then
decodes units and formats. `skrf.Network(path)` is never used: it would try to unpickle the file.
"""

import io
import re
from collections.abc import Sequence

import numpy as np
from skrf.io.touchstone import Touchstone

from ...circuit.networks import reflection
from ...errors import InputError, shown, warn
from ...numerics import Complex, Real
from .cells import Line, check_ending, check_polar, is_number, numbers

_FIELDS = {"unit": "[kmg]?hz", "parameter": "[syz]", "form": "ri|ma|db"}
_OPTION = r"(?:[kmg]?hz|ri|ma|db|[syzgh]|ohms?|r\s*[-+\d.,e]*)\b"
_OPTION_LINE = re.compile(rf"#(\s*{_OPTION}){{0,8}}[\s,;]*(!.*)?", re.IGNORECASE)
_DEFAULTS = {"unit": "ghz", "parameter": "s", "form": "ma", "reference": "50"}


def states_options(line: Line) -> bool:
    """Whether a line is an option line that says something, and no title that starts with #."""
    return len(line.text) > 1 and bool(_OPTION_LINE.fullmatch(line.text[:200]))


def read(lines: Sequence[Line]) -> tuple[list[Line], Real, Complex, float]:
    """The data lines, their frequencies and S11, and the reference in ohms."""
    _check_comments(lines)
    stripped = [line._replace(text=line.text.partition("!")[0].strip()) for line in lines]
    options, keywords, data = _sections([line for line in stripped if line.text])
    if not data:
        raise InputError("holds no data rows; it may be cut short, so save it again")
    rows = _rows(data)
    _check_count(keywords, data)
    if "!" not in lines[-1].text:
        check_ending(data, [row[-1] for row in rows])
    table = numbers(data, rows)

    if options is None:
        warn("the sweep has no option line, so Touchstone's default holds: # GHz S MA R 50")
    said = _DEFAULTS | (_options(options) if options else {})
    if said["form"] != "ri":
        check_polar(data, table[:, 1], table[:, 2], decibels=said["form"] == "db")
    where = keywords.get("reference") or options or data[0]
    z0 = float(
        numbers([where], [[where.text if "reference" in keywords else said["reference"]]])[0, 0]
    )
    if not 1e-6 < z0 < 1e9:
        raise where.error(f"the reference of {z0:g} ohm is out of range; write it like R 50")

    # Told that it holds S, scikit-rf hands back the values as they stand.
    body = (" ".join(map(repr, row)) for row in table.tolist())
    tidy = io.StringIO("\n".join([f"# {said['unit']} s {said['form']} r 1", *body, ""]))
    tidy.name = "sweep.s1p"
    with np.errstate(all="ignore"):
        f, values = Touchstone(tidy).get_sparameter_arrays()
        s, scale = values[:, 0, 0], z0 if "version" in keywords else 1.0
        if said["parameter"] != "s":
            s = reflection(s, scale) if said["parameter"] == "z" else -reflection(s, 1 / scale)
    return data, f, s, z0


def _check_comments(lines: Sequence[Line]) -> None:
    """Some analysers save a transmission as a one-port, and only a comment tells."""
    comments = [line for line in lines[:200] if line.text.startswith("!")]
    reflective = any(re.search(r"(?i)\bS(11|22)", line.text) for line in comments)
    for line in comments:
        if re.search(r"(?i)measure\w*\W+S(21|12)(?!\d)", line.text):
            raise line.error(
                "says that the file holds S21, which gives no impedance; save the reflection, "
                "S11, or remove this comment if it is wrong"
            )
        if not reflective and re.search(r"(?i)\bS(21|12)(?!\d)", line.text):
            warn(f"line {line.number} of the sweep mentions S21, but its data are taken as S11")


def _sections(lines: list[Line]) -> tuple[Line | None, dict[str, Line], list[Line]]:
    """The option line, each keyword's argument, and the data."""
    options, waiting, informing = None, "", False
    keywords: dict[str, Line] = {}
    data: list[Line] = []
    titles = next((i for i, line in enumerate(lines) if line.text[0] in "#["), 0)
    for index, line in enumerate(lines):
        if found := re.fullmatch(r"\[([^\]]*)\](.*)", line.text):
            key = " ".join(found[1].lower().split())
            keywords[key] = line._replace(text=found[2].strip())
            informing = key == "begin information" or (informing and key != "end information")
            waiting = key if key == "reference" and not found[2].strip() else ""
            if key == "end":
                break
        elif informing or (index < titles and not is_number(line.text.split()[0])):
            continue
        elif line.text[0] == "#":
            if options is None or not states_options(options):
                options = line
            elif states_options(line) and _options(line) != _options(options):
                raise line.error("is a second, different option line; split the file here")
        elif waiting:
            keywords[waiting], waiting = line, ""
        else:
            data.append(line)
    if (ports := keywords.get("number of ports")) and ports.text != "1":
        raise ports.error(f"the file has {shown(ports.text)} ports; save S11 alone, as a .s1p")
    return options, keywords, data


def _options(line: Line) -> dict[str, str]:
    text, said = line.text[1:].lower().strip(" \t,;"), {}
    if found := re.search(r"\br\s*([-+]?[\d.,]+(?:e[-+]?\d+)?)(\s*ohms?)?", text):
        said["reference"], text = found[1], text.replace(found[0], " ")
    for word in text.split():
        field = next((name for name, kinds in _FIELDS.items() if re.fullmatch(kinds, word)), None)
        if field is None or field in said:
            raise line.error(f"{shown(word)} has no place here; write it like # Hz S RI R 50")
        said[field] = word
    return said


def _rows(data: list[Line]) -> list[list[str]]:
    rows = []
    for line in data:
        cells = re.split(r",?[\s;]+", line.text.strip(" \t,;"))
        rows.append(cells[0].split(",") if len(cells) == 1 else cells)
    for line, row in zip(data, rows, strict=True):
        if len(row) == 3:
            continue
        if not is_number(row[0]):
            raise line.error(f"{shown(line.text)} is no row of data; start comments with !")
        if len(rows) > 1 and all(len(other) == 2 for other in rows):
            raise line.error("holds a magnitude only; save the phase too, as RI or MA")
        if len(row) > 3:
            raise line.error(f"has {len(row)} numbers, where a one-port has 3; save S11 alone")
        cause = "the file is cut short" if line is data[-1] else "the row is incomplete"
        raise line.error(
            f"{cause}, with {len(row)} of 3 numbers; save it again, or remove the line"
        )
    return rows


def _check_count(keywords: dict[str, Line], data: list[Line]) -> None:
    count = keywords.get("number of frequencies")
    if count and count.text.lstrip("0") != str(len(data)):
        raise data[-1].error(
            f"the data end after {len(data)} rows, where line {count.number} promises "
            f"{shown(count.text)}; the file is cut short or was edited, so save it again"
        )
