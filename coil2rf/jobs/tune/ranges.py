"""Bands and capacitors' ranges, as people type them."""

import re
from collections.abc import Sequence
from typing import TypeAlias

import numpy as np

from ...description import units
from ...description.sweep import FREQUENCY_RANGE, hertz
from ...description.table import listed
from ...errors import InputError, blame, shown
from ...numerics import C0, Real

Range: TypeAlias = float | str | Sequence[float | str] | Real
"""Two ends, as a pair or as text such as "7MHz:7.2MHz"; or one value."""

_NO_ZERO = {
    units.CAPACITANCE: "give the capacitor's least value, which sets the band's top, as in "
    "15pF:365pF",
    units.FREQUENCY: "give the lowest frequency to be tuned, as in 530kHz:1.6MHz",
}
_USUAL = {units.CAPACITANCE: "15pF:365pF", units.FREQUENCY: "7MHz:7.2MHz"}
_NUMBER = r"(\d{1,12}(?:\.\d{1,12})?)\s*"
_DASHED = re.compile(rf"{_NUMBER}([^\W\d]*?)\s*(?:[-–—]|\.\.|to)\s*{_NUMBER}([^\W\d]+)")
_WAVELENGTH = re.compile(rf"{_NUMBER}(c?)(?:m|met(?:re|er)s?)")


def read_ends(value: object, kind: units.Kind, limits: tuple[float, float]) -> list[float]:
    """The one or two ends of a range, rising."""
    example = f'"{kind.example}:{kind.example}"'
    if isinstance(value, str):
        ends: list[object] = [*value.split(":")]
        sized = [end for end in value.split(":") if not re.fullmatch(r"[\s0.,+-]*", end)]
        bare = {bool(re.fullmatch(r"[\s\d.,+eE-]*", end)) for end in sized}  # zero needs no unit
        if len(ends) == 2 and len(bare) == 2:
            raise InputError(f"{shown(value)} has a unit at one end only; give each end its unit")
    else:
        ends = [value] if np.isscalar(value) else [*listed(value, example)]
    if len(ends) not in (1, 2):
        raise InputError(f"{shown(value)} must be the two ends of a range, as LOW:HIGH")
    for end in ends:
        _refuse_dash(end, kind)
        if kind is units.FREQUENCY:
            _refuse_wavelength(end, f"--band {_USUAL[kind]}")
    if len(ends) == 2 and not all(units.quantity(end, kind) for end in ends):
        raise InputError(f"{shown(value)} must not reach zero; {_NO_ZERO[kind]}")
    return sorted({units.within(end, kind, limits) for end in ends})


def read_bands(value: object) -> list[list[float]]:
    """The ends of each band, from one range or a list of them."""
    several = isinstance(value, list | tuple) and any(
        isinstance(each, list | tuple) or (isinstance(each, str) and ":" in each) for each in value
    )
    ranges = listed(value, '"7MHz:7.2MHz"') if several else [value]
    return [read_ends(each, units.FREQUENCY, FREQUENCY_RANGE) for each in ranges]


def read_frequencies(value: object) -> Real:
    """Single frequencies, rising."""
    for each in value if isinstance(value, list | tuple) else [value]:
        with blame("frequency"):
            _refuse_wavelength(each, "7.1 MHz")
    return np.unique(hertz(value))


def _refuse_wavelength(typed: object, example: str) -> None:
    """A band's name is not read as the band, whose edges differ by country."""
    found = _WAVELENGTH.fullmatch(typed.strip()) if isinstance(typed, str) else None
    if found and (metres := float(found[1]) * (0.01 if found[2] else 1)):
        near = units.engineering(C0 / metres, "Hz", 2)
        raise InputError(
            f"{shown(typed)} reads as a wavelength, near {near}; give frequencies, such as "
            f"{example} for the 40 m band"
        )


def _refuse_dash(typed: object, kind: units.Kind) -> None:
    """A dash is not read as the colon: "500-1.6MHz" hides a second unit."""
    if isinstance(typed, str) and (found := _DASHED.fullmatch(typed.strip())):
        low, unit, high, last = found.groups()
        clear = unit or float(low) < float(high)
        example = f"{low}{unit or last}:{high}{last}" if clear else _USUAL[kind]
        raise InputError(
            f"{shown(typed)} needs a colon between its ends, and a unit at each, as in {example}"
        )
