"""Each measured inductance and resonance in the references, beside its coil's default range."""

from typing import NamedTuple

import coil2rf
from coil2rf.errors import quietly
from tests.support import real_coils
from tests.support.references import FOLDER


class Placed(NamedTuple):
    name: str
    printed: bool
    measured: float
    found: coil2rf.FigureRange

    @property
    def inside(self):
        return self.found.low <= self.measured <= self.found.high

    @property
    def half_width(self):
        return (self.found.high - self.found.low) / 2 / self.found.nominal


def measured_rows():
    """(folder, row) for each published reading."""
    folders = (real_coils.REAL, FOLDER / "connected")
    return [(folder, row) for folder in folders for row in real_coils.rows("measured", at=folder)]


def placed(folder, row):
    name = "at.inductance" if row.frequency else row.quantity
    with quietly():
        coil = coil2rf.load(folder / f"{row.coil}.toml")
        found = coil2rf.tolerance(coil, row.frequency).ranges[name]
    return Placed(row.coil, coil.winding.printed, row.value, found)
