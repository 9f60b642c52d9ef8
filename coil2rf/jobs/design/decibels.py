"""Reading and printing the figures that are usually given in decibels."""

import math
import re

from ...description import units
from ...description.units import Kind
from ...errors import InputError, shown
from ...numerics import C0
from ..pattern import dbi
from ..sensitivity import DECIBELS

PER_METRE = Kind("/m", "40 dB/m", names=("1/m",))
TESLA_PER_VOLT = Kind("T/V", "1 uT/V", "pnum")
GAIN = Kind("", "-3 dBi")
"""A ratio over isotropic."""
_USUAL_DECIBELS = {PER_METRE: ("dB/m", 1.0), TESLA_PER_VOLT: ("dB(pT/uV)", 1 / C0)}
"""Each kind's own decibels, and its value for a factor of 1/m."""
_LEVEL = re.compile(r"(.*?)(db.*)", re.IGNORECASE | re.DOTALL)
_MOST_DECIBELS = 1000
"""Decibels past any figure's range, and short of an overflow."""


def _folded(unit: str) -> str:
    return re.sub(r"[\s()]|1(?=/)", "", unit.lower()).replace("µ", "u").replace("μ", "u")


def read_figure(text: str, kind: Kind) -> float:
    """A figure's value in SI units. An antenna factor may be in any of its decibels, and a gain in
    dBi.

    >>> read_figure("40 dB", PER_METRE), round(read_figure("-9.54 dBpT/uV", PER_METRE))
    (100.0, 100)
    """
    found = _LEVEL.fullmatch(text)
    if kind is GAIN and found:
        if _folded(found[2]) != "dbi":
            raise InputError(f"{shown(text)} must be in dBi, or a plain ratio")
        return math.pow(10, min(units.quantity(found[1], units.NUMBER), _MOST_DECIBELS) / 10)
    if kind not in _USUAL_DECIBELS or not found:
        return units.quantity(text, kind)
    sizes = {_folded(unit): size for unit, size in DECIBELS.items()}
    if kind is PER_METRE:
        sizes["db"] = 1.0
    if not (size := sizes.get(_folded(found[2]))):
        raise InputError(f"{shown(text)} must say which decibels: {', '.join(DECIBELS)}")
    level = min(units.quantity(found[1], units.NUMBER), _MOST_DECIBELS)
    return math.pow(10, level / 20) / size * _USUAL_DECIBELS[kind][1]


def decibel_suffix(value: float, kind: Kind) -> str:
    """What follows an antenna factor or a gain in print; nothing for any other figure.

    >>> decibel_suffix(100, PER_METRE)
    ' (40.00 dB/m)'
    """
    if kind is GAIN and value > 0:
        return f" ({dbi(value):.2f} dBi)"
    if kind not in _USUAL_DECIBELS or value <= 0:
        return ""
    unit, own = _USUAL_DECIBELS[kind]
    return f" ({20 * math.log10(value / own * DECIBELS[unit]):.2f} {unit})"
