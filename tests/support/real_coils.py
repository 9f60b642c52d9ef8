"""Errors against the tables in reference/real-coils. Tests bound them; benchmarks print them."""

import csv
from functools import cache
from typing import NamedTuple

import numpy as np

import coil2rf
from tests.support.references import FOLDER

REAL = FOLDER / "real-coils"
with (REAL / "pairs.csv").open() as _text:
    PAIRS = list(csv.DictReader(_text))


class Row(NamedTuple):
    coil: str
    quantity: str
    frequency: float | None
    value: float
    tolerance: float

    def __str__(self):
        return f"{self.coil}-{self.quantity}" + f"-{self.frequency or 0:g}" * bool(self.frequency)


def rows(table, *prefixes, at=REAL):
    """The rows of a table, or those whose coil's name starts with one of `prefixes`."""
    with (at / f"{table}.csv").open() as text:
        cells = list(csv.reader(text))[1:]
    found = [Row(a, b, float(f) if f else None, float(v), float(t)) for a, b, f, v, t in cells]
    return [row for row in found if row.coil.startswith(prefixes or "")]


@cache
def coil(name):
    return coil2rf.load(REAL / f"{name}.toml")


def figure(subject, quantity, f):
    if quantity.endswith("_over_bare"):
        plain = quantity.removesuffix("_over_bare")
        return figure(subject, plain, f) / figure(subject.replace({"former": None}), plain, f)
    if quantity == "self_resonance":
        return subject.self_resonance
    solution = subject.solve(f)
    if quantity == "effective_area":
        return abs(solution.thevenin_voltage(coil2rf.MagneticField(b_field=1))[0]) / (2 * np.pi * f)
    if quantity == "norton_current":
        return abs(solution.norton_current()[0])
    return {"inductance": solution.inductance, "resistance": solution.z_in.real}[quantity][0]


def error(row):
    """Ours over the table's, less one."""
    return figure(coil(row.coil), row.quantity, row.frequency) / row.value - 1


def pair_errors(row):
    """The same for each figure in a row of `PAIRS`, in which R21 is down to 3e-9 of X21."""
    at, axis = ([float(row[prefix + x]) for x in "xyz"] for prefix in ("", "axis_"))
    pair = coil2rf.couple(coil(row["first"]), coil(row["second"]), at, axis)
    z = pair.solve(float(row["frequency_hz"])).z[0]
    ours = {"x11": z[0, 0].imag, "x22": z[1, 1].imag, "x21": z[1, 0].imag, "r21": z[1, 0].real}
    return {key: x / float(row[f"{key}_ohm"]) - 1 for key, x in ours.items() if row[f"{key}_ohm"]}
