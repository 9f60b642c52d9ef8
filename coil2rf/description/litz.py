"""Litz in its owner's notation, taken apart so that its strands can change, and put together."""

import re

from . import gauges

_COUNT = re.compile(r"(\s*\d+(?:\s*[x×*/]\s*\d+)*)(\s*[x×*/]\s*)(\S.*)", re.IGNORECASE)
"""The number of strands, in however many bundles; the mark that follows; and their size."""
_AWG = range(20, 57)
"""The gauges that a bare number in litz stands for."""


def taken_apart(text: object) -> dict[str, object]:
    """The keys of `[wire]` that say what `text` does; none if it is no litz.

    >>> taken_apart("5x4/44")
    {'strands': 20, 'strand_diameter': '44 awg'}
    """
    if not (sold := gauges.litz(text)):
        return {}
    gauged = (f"{n} awg" for n in _AWG if gauges.size(n, "awg") == sold[1])
    return {"strands": sold[0], "strand_diameter": next(gauged, f"{1e3 * sold[1]:.12g} mm")}


def put_together(like: str, strands: object, diameter: object, awg: object) -> str:
    """The text for those keys' values, written `like` another; empty if they are clearer apart.

    >>> put_together("20/44", 39, "44 awg", None), put_together("5x4/44", 20, None, 40)
    ('39/44', '5x4/40')
    """
    parts, old = _COUNT.fullmatch(like), taken_apart(like)
    if not (parts and type(strands) is int and strands > 0):
        return ""
    count = parts[1] if strands == old["strands"] else strands
    if isinstance(diameter, str) and diameter == old["strand_diameter"]:
        return f"{count}{parts[2]}{parts[3]}"
    return f"{count}/{awg}" if type(awg) is int and awg in _AWG and parts[3].isdigit() else ""
