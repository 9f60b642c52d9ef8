"""What the headings of an analyser's table mean."""

import math
import re
from collections.abc import Sequence
from typing import NamedTuple

_HERTZ = {"hz": 1.0, "khz": 1e3, "mhz": 1e6, "ghz": 1e9}
_WORD = re.compile(r"[sz][1-4]{2}|[^\W\d_]+")
_FREQUENCY = ("freq", "fréq", "frec", "frek", "stimulus")
_RADIANS = {"rad", "radian", "radians"}
_PARTS = {
    "real": {"re", "real", "r", "rs", "resistance", "zr", "zre", "zreal", "rez", "sre", "sreal"},
    "imag": {"im", "imag", "imaginary", "x", "xs", "jx", "reactance", "zi", "zim", "zimag", "imz"}
    | {"sim", "simag", "i"},
    "angle": {"phase", "angle", "ang", "arg", "deg", "degree", "degrees", "theta", "θ"} | _RADIANS,
    "db": {"db", "logmag", "rl", "return", "returnloss"},
    "size": {"mag", "magnitude", "abs", "lin", "linmag", "zmag", "rho"},
    "swr": {"swr", "vswr"},
}
_IMPEDANCE = {"z", "z11", "zin", "zs", "impedance", "ohm", "ohms", "ω", "theta", "θ", "rez", "imz"}
_IMPEDANCE |= {"r", "rs", "resistance", "x", "xs", "jx", "reactance", "zr", "zi", "zre", "zim"}
_IMPEDANCE |= {"zreal", "zimag", "zmag"}
_REFLECTION = {"s", "s11", "s22", "gamma", "γ", "rho", "reflection"}
_OTHER = {"s21", "s12", "y", "admittance", "parallel", "rp", "xp", "norton", "thevenin", "delay"}
_OTHER |= {"p", "transmission", "gain", "insertion", "thru", "through"}
_OHMS = {
    "k": 1e3,
    "kilo": 1e3,
    "kil": 1e3,
    "M": 1e6,
    "mega": 1e6,
    "meg": 1e6,
    "m": 1e-3,
    "milli": 1e-3,
}


class Column(NamedTuple):
    """A column's place in a row, and the factor to hertz, ohms or degrees."""

    place: int
    scale: float = 1.0
    words: frozenset[str] = frozenset()

    @property
    def unqualified(self) -> bool:
        """Whether the heading leaves open if it is of Z or of S11."""
        return not self.words & (_IMPEDANCE | _REFLECTION)

    @property
    def unitless(self) -> bool:
        """Whether an angle's heading leaves open if it is in degrees."""
        return not self.words & {"deg", "degree", "degrees", "grad", *_RADIANS}


def _words(heading: str) -> frozenset[str]:
    """A heading's words, in lower case. "FreqMHz" is two, and "S(2,1)" is one."""
    heading = re.sub(r"([SsZz])\s*[(\[_]?(\d),?(\d)", r"\1\2\3", heading).replace("°", " deg")
    parted = re.sub(
        r"(?<=[a-z]{2})(?=[A-Z])|(?i:(?<=freq)|(?<=frequency))(?=(?i:[kmg]?hz))", " ", heading
    )
    return frozenset(_WORD.findall(parted.lower()))


def meanings(headings: Sequence[str]) -> dict[str, list[Column]]:
    """The columns by meaning: "f", or a quantity ("s" or "z") and a part, as in "z real".

    A frequency with no unit has a scale of zero. A bare quantity has no part.
    """
    found: dict[str, list[Column]] = {}
    for place, heading in enumerate(headings):
        said = _words(heading)
        unit = next((scale for name, scale in _HERTZ.items() if name in said), 0.0)
        if said & {"angular", "omega"} or "rad/s" in heading.lower():
            unit = 1 / math.tau
        if unit or said == {"f"} or any(word.startswith(_FREQUENCY) for word in said):
            found.setdefault("f", []).append(Column(place, unit))
            continue
        part = next((name for name, names in _PARTS.items() if said & names), "")
        normalised = re.search(r"/\s*z0|norm", heading, re.IGNORECASE)
        if normalised or said & _OTHER or not (part or said & (_IMPEDANCE | _REFLECTION)):
            continue
        quantity = "z" if said & _IMPEDANCE and not said & _REFLECTION else "s"
        if said & {"ohm", "ohms", "ω"}:
            quantity = "z"
        if heading.count("|") == 2:  # bars round a reactance mean that it has lost its sign
            part = {"imag": "unsigned", "": "size"}.get(part, part)
        scale = math.degrees(1) if said & _RADIANS else 1.0
        prefix = (
            r"(?<![A-Za-z])([kKmM]|(?i:kilo?|mega?|milli))[ -]?(?:(?i:ohm|Ω|Ω)|(?<=[(\[].)[)\]])"
        )
        if named := re.search(prefix, heading):
            quantity, scale = "z", _OHMS.get(named[1]) or _OHMS[named[1].lower()]
        if heading.startswith("-"):
            scale = -scale
        if part == "db" and said & {"rl", "return", "returnloss"}:
            part = "loss"
        found.setdefault(f"{quantity} {part}".strip(), []).append(Column(place, scale, said))
    return found
