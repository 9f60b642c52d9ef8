"""Wire as it is sold: gauges, enamel and litz. docs/materials.md gives the sources."""

import math
import re

import numpy as np

from ..errors import InputError, shown
from . import units
from .catalogue import AWG, SWG

_MIL = units.INCH / 1000
_SWG_STEPS = {
    **{-6: 500, -5: 464, -3: 400, -2: 372, 2: 276, 3: 252, 6: 192, 10: 128, 14: 80, 19: 40},
    **{23: 24, 26: 18, 28: 14.8, 30: 12.4, 39: 5.2, 49: 1.2, 50: 1},
}
"""The gauges at which the Standard Wire Gauge changes its step, and their diameters in mils."""
_GAUGE = re.compile(r"(awg|swg|#)\s*(\S+)|(\S+?)\s*(awg|swg)", re.IGNORECASE)
_LITZ = re.compile(r"((?:\d{1,5}\s*[x×*/]\s*){1,4})(\S.*)", re.IGNORECASE)
_SIZE_FIRST = re.compile(
    r"(\d*[.,]\d+|[\d.,]+\s*[^\W\dx]+)\s*[x×*/]\s*(\d{1,5}(?:\s*[x×*]\s*\d{1,5}){0,3})",
    re.IGNORECASE,
)
"""Litz with its strands' size in front, which a decimal point or a unit tells from a count."""

_ENAMELS = {
    "1": (-0.0114, -0.0986, 0.4906, -2.8784),
    "2": (-0.0101, -0.0874, 0.4606, -2.4487),
    "3": (-0.0117, -0.0937, 0.4451, -2.1454),
    "single": (-0.0123, -0.1443, 0.3116, -3.1996),
    "heavy": (-0.0119, -0.1276, 0.3216, -2.6018),
    "triple": (-0.0104, -0.1283, 0.3082, -2.2546),
}
"""For each grade of IEC 60317 and build of NEMA MW 1000, a cubic in ln(d / mm), fitted to the
logarithm of the millimetres that enamel adds to the diameter d."""
_ENAMELLED = (0.01, 5.0)
"""The standards' sizes, in mm. The cubics are not followed beyond them."""
_PACKING = 1.276
"""A bundle's diameter over √strands times an enamelled strand's, in Elektrisola's catalogue."""
SERVING = 16e-6
"""The thickness of one wrap of silk or nylon in that catalogue, in metres."""


def size(value: object, gauge: str = "") -> float:
    """A wire's diameter in metres: from a number of that `gauge`, "24 AWG", "22 swg" or a length.

    AWG number n is 0.127 mm × 92^((36 − n)/39) across (ASTM B258, known at second hand).

    >>> round(size("22 SWG") * 1e3, 4), round(size(36, "awg") * 1e3, 4)
    (0.7112, 0.127)
    """
    if isinstance(value, str) and (found := _GAUGE.fullmatch(value.strip()[:40])):
        named = (found[1] or found[4]).lower().replace("#", gauge or "awg")
        if gauge and named != gauge:
            raise InputError(f"{shown(value)} is no {gauge.upper()} size; SWG differs from AWG")
        value, gauge = found[2] or found[3], named
    if not gauge:
        return units.within(value, units.LENGTH, units.SIZES)
    if isinstance(value, str) and (aughts := re.fullmatch(r"(0{2,7})|([1-7])/0", value)):
        value = 1 - (len(aughts[1]) if aughts[1] else int(aughts[2]))
    if gauge == "awg":
        return float(0.127e-3 * 92 ** ((36 - units.whole(value, *AWG)) / 39))
    number = units.whole(value, *SWG)
    below = max(step for step in _SWG_STEPS if step <= min(number, 49))
    above = min(step for step in _SWG_STEPS if step > below)
    slope = (_SWG_STEPS[above] - _SWG_STEPS[below]) / (above - below)
    return _MIL * (_SWG_STEPS[below] + slope * (number - below))


def litz(value: object) -> tuple[int, float] | None:
    """The number of strands and their diameter, if `value` is litz as it is sold.

    A bare size is AWG if it is a whole number from 20 up, and millimetres if it is under 1.

    >>> litz("5x20/36"), litz("20 x 0.05"), litz("0.1 mm x 100")
    ((100, 0.000127), (20, 5e-05), (100, 0.0001))
    """
    text = value.strip()[:60] if isinstance(value, str) else ""
    if found := _SIZE_FIRST.fullmatch(text):
        each, counts = found.groups()
    elif found := _LITZ.fullmatch(text):
        counts, each = found.groups()
    else:
        return None
    strands = math.prod(map(int, re.findall(r"\d+", counts)))
    if re.fullmatch(r"[2-5]\d", each):
        each += " awg"
    elif re.fullmatch(r"0?[.,]\d+", each):
        each += " mm"
    elif re.fullmatch(r"[\d.,]+", each):
        raise InputError(f'{shown(value)} is ambiguous; write it like "100/44" or "20 x 0.05 mm"')
    return strands, size(each)


def enamel(diameter: float, grade: str) -> float:
    """The thickness of the standard enamel on a wire of that bare `diameter`, in metres."""
    x = math.log(min(max(diameter * 1e3, _ENAMELLED[0]), _ENAMELLED[1]))
    return 0.5e-3 * math.exp(np.polyval(_ENAMELS[grade], x))


def bundle(strands: int, diameter: float, grade: str = "1") -> float:
    """The usual diameter of unserved litz, over its strands' enamel, in metres."""
    across = max(_PACKING * math.sqrt(strands), 2)  # two strands lie side by side
    return across * (diameter + 2 * enamel(diameter, grade))


_COUNT = re.compile(r"(\s*\d+(?:\s*[x×*/]\s*\d+)*)(\s*[x×*/]\s*)(\S.*)", re.IGNORECASE)
"""The number of strands, in however many bundles; the mark that follows; and their size."""
_AWG = range(20, 57)
"""The gauges that a bare number in litz stands for."""


def litz_keys(text: object) -> dict[str, object]:
    """The separate keys of `[wire]` that are equivalent to `text`; empty if it is not litz.

    >>> litz_keys("5x4/44")
    {'strands': 20, 'strand_diameter': '44 awg'}
    """
    if not (sold := litz(text)):
        return {}
    gauged = (f"{n} awg" for n in _AWG if size(n, "awg") == sold[1])
    return {"strands": sold[0], "strand_diameter": next(gauged, f"{1e3 * sold[1]:.12g} mm")}


def litz_text(like: str, strands: object, diameter: object, awg: object) -> str:
    """The text for those keys' values, written `like` another; empty if they are clearer apart.

    >>> litz_text("20/44", 39, "44 awg", None), litz_text("5x4/44", 20, None, 40)
    ('39/44', '5x4/40')
    """
    parts, old = _COUNT.fullmatch(like), litz_keys(like)
    if not (parts and type(strands) is int and strands > 0):
        return ""
    count = parts[1] if strands == old["strands"] else strands
    if isinstance(diameter, str) and diameter == old["strand_diameter"]:
        return f"{count}{parts[2]}{parts[3]}"
    return f"{count}/{awg}" if type(awg) is int and awg in _AWG and parts[3].isdigit() else ""
