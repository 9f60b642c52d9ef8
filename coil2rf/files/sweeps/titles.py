"""What the lines above a table say of columns whose own headings do not."""

import re
from collections.abc import Sequence

import numpy as np

from ...numerics import Complex
from .cells import Line

_STATES = r"(?i)(?:meas|param|format|trace|type|mode)[\w ]*[:=,;\t]\W*"
_NAMES = {
    "z": _STATES + r"(?:impedance|z)\b(?!\W*\d)|r\s*\+\s*jx",
    "y": _STATES + r"(?:admittance|y\b)|g\s*\+\s*jb",
    "s21": r"(?i)(?<![a-z])s(?:21|12)(?!\d)|transmission",
    "s11": r"(?i)(?<![a-z])s(?:11|22)(?!\d)|reflection",
}
_REFERENCE = re.compile(
    r"(?i)(?:\bz[0o]|(?:reference|system|port) impedance)\b[^\w\n]*(?:ohms?\W*)?(\d+(?:\.\d+)?)"
    r"(?![\d.]|e[-+\d])|s(?:11|21)[^,;\t\d]*(\d+(?:\.\d+)?)\s*(?:ohm|Ω)"
)
_MOST_S = 1.2
"""A poor calibration takes |S11| this far above 1."""


def quantity(titles: Sequence[Line], values: Complex) -> tuple[str, str] | None:
    """What an unnamed pair of columns holds, and how that is known. None if it is open.

    `values` are in order of frequency.
    """
    named = {
        name: line
        for name, pattern in _NAMES.items()
        for line in titles
        if re.search(pattern, line.text[:300])
    }
    if len(named) == 2 and "s21" not in named:
        named.pop("s11", None)  # a reflection, shown as an impedance or an admittance
    smith = any("smith" in line.text.lower() for line in titles)  # its markers may read R + jX
    if len(named) == 1 and not (smith and "s11" in named):
        name, line = named.popitem()
        return name, f", as line {line.number} says"
    if set(named) <= {"s11"} and _only_a_reflection(values):
        return "s11", ", as nothing else fits the values"
    return None


def _only_a_reflection(values: Complex) -> bool:
    """Whether values that turn clockwise near the unit circle cannot be a passive Z, Y or S21.

    Z and Y have no negative real part, and no constant size while their phase turns. The S21
    of one part in series or in shunt stays within 1/2 of 1/2.
    """
    size, phase = np.abs(values), np.unwrap(np.angle(values))
    if size.max() > _MOST_S or np.median(size) < 0.5 or not phase[-1] < phase[0]:
        return False
    negative = np.mean(values.real < -0.1 * size) > 0.1
    circling = size.min() > 0.9 * size.max() and phase[0] - phase[-1] > 0.3
    return bool(negative or (circling and np.abs(values - 0.5).max() > 0.55))


def reference(lines: Sequence[Line]) -> float | None:
    """The reference of S that the lines state, in ohms, if any."""
    found = (_REFERENCE.search(line.text[:300]) for line in lines)
    return next((float(each[1] or each[2]) for each in found if each), None)


def say_parallel(titles: Sequence[Line]) -> Line | None:
    """The line, if any, by which a meter was set to its parallel circuit."""
    setting = r"(?i)(?:mode|circuit|model|equiv\w*)\W+par(?:allel)?\b"
    return next((line for line in titles if re.search(setting, line.text[:300])), None)
