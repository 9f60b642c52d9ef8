"""Frequencies: the file's sweep, and those that a caller passes."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, TypeAlias, Union

import numpy as np

from ..errors import InputError, blame, shown
from ..numerics import Real
from . import units
from .catalogue import MAX_POINTS
from .table import Table
from .units import FREQUENCY_RANGE as FREQUENCY_RANGE

if TYPE_CHECKING:
    import skrf

Frequency: TypeAlias = float | str
"""Hertz, or text with a unit, such as "13.56 MHz"."""
Frequencies: TypeAlias = Union[Frequency, Sequence[Frequency], Real, "skrf.Frequency"]

DIRECT = 1e-8
"""The hertz that stand for DC, where a lossy permeability is as it was given. It lies well below
any frequency that can be asked for."""


@dataclass(frozen=True)
class Sweep:
    """The band for exports, in hertz. Zero, or an empty spacing, stands for the default."""

    start: float = 0.0
    stop: float = 0.0
    points: int = 0
    spacing: str = ""


def read_sweep(root: Table) -> Sweep:
    """The `[sweep]` table."""
    table = root.table("sweep")
    sweep = Sweep(
        table.number("start", 0.0),
        table.number("stop", 0.0),
        table.whole("points", 0),
        table.choice("spacing", ("log", "logarithmic", "linear", "lin"), "")[:3],
    )
    if sweep.stop and sweep.stop <= sweep.start * (1 + 1e-6):
        start = units.engineering(sweep.start, "Hz")
        raise table.error("stop", f"must lie above sweep.start, {start}; raise it")
    return sweep


def hertz(frequency: object) -> Real:
    """A new 1-D array of hertz, from a `skrf.Frequency`, a number, a string or an array."""
    with blame("frequency"):
        typed = [frequency] if isinstance(frequency, str) else frequency
        if isinstance(typed, list | tuple) and any(isinstance(each, str) for each in typed):
            frequency = [units.quantity(each, units.FREQUENCY) for each in typed]
        try:
            given = np.atleast_1d(np.asarray(getattr(frequency, "f", frequency)))
        except ValueError:
            given = np.array([])
        if given.ndim != 1 or given.dtype.kind not in "fiu" or not given.size:
            raise InputError("give hertz as a number or a flat array, or a skrf.Frequency")
        if given.size > MAX_POINTS:
            raise InputError(f"{given.size} points is past the limit of {MAX_POINTS}; split them")
        f = given.astype(float)
        low, high = FREQUENCY_RANGE
        if not (valid := (f >= low) & (f <= high)).all():
            bad = shown(float(f[~valid][0]))
            raise InputError(f"{bad} Hz is out of range; give {low:g} to {high:g} Hz")
    return f


def one_frequency(frequency: object) -> float:
    """A single frequency, in hertz."""
    f = hertz(frequency)
    if len(f) != 1:
        raise InputError(f"frequency: give one frequency, not {len(f)}")
    return float(f[0])
