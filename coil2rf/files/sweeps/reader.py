"""Reading an analyser's sweep, in whichever format it was saved."""

import re
from pathlib import Path

import numpy as np

from ...description.sweep import FREQUENCY_RANGE
from ...errors import InputError, blame
from ...numerics import Complex, Real
from ..text import read_text
from . import delimited, snp
from .cells import Line

MAX_SIZE = 32 * 2**20
MAX_LINES = 200_000


def is_sweep(path: Path) -> bool:
    """Whether a file is an analyser's rather than a coil's: by its suffix, or else its words."""
    if path.suffix.lower() not in (".txt", ".dat", ".prn"):
        return bool(re.fullmatch(r"\.(s\d+p|ts|[ct]sv)", path.suffix, re.IGNORECASE))
    with blame(path):
        return not re.search(r"winding\s*[].=]", read_text(path, MAX_SIZE)[0], re.IGNORECASE)


def read(path: Path, z0: float) -> tuple[Real, Complex, float]:
    """Hertz, S11 and its reference, in the file's order. `z0` serves a file that states none."""
    text, _ = read_text(path, MAX_SIZE)
    if text.count("\n") > MAX_LINES:
        raise InputError(f"is past the limit of {MAX_LINES} lines; save a shorter sweep")
    pieces = text.replace("−", "-").split("\n")
    lines = [
        Line(number, piece.strip(), ended=number < len(pieces))
        for number, piece in enumerate(pieces, 1)
        if piece.strip(' \t\xa0,;"')
    ]
    if long := next((line for line in lines if len(line.text) > 10_000), None):
        raise long.error("is too long for a row of a sweep; is it the right file?")
    named = re.fullmatch(r"\.(s\d+p|ts)", path.suffix, re.IGNORECASE)
    options = any(map(snp.states_options, lines[:1000]))
    if options or (named and not delimited.has_header(lines)):
        rows, f, s, z0 = snp.read(lines)
    else:
        rows, f, s = delimited.read(lines, z0)
    if (bad := ~((f >= 0) & (f <= FREQUENCY_RANGE[1]))).any():
        raise rows[bad.argmax()].error(
            f"{f[bad][0]:g} Hz is out of range; check the frequency's unit, which is GHz in a "
            "Touchstone file that names none"
        )
    if (bad := ~(np.abs(s) < 1e3)).any() or np.median(np.abs(s)) > 2:
        raise rows[bad.argmax()].error(
            "is far from any passive S11; check that the file's header says what the columns hold"
        )
    return f, s, z0
