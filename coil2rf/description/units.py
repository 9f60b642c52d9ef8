"""Parsing quantities with units, and formatting them for reports.

Unit libraries are strict about letter case ("mhz" is a millihertz to them) and know no decimal
comma, which is the whole of the job here.
"""

import math
import numbers
import re
import unicodedata
from typing import NamedTuple

from ..errors import InputError, shown, warn


class Kind(NamedTuple):
    """A physical dimension: its SI `symbol`, an `example` for messages, the SI `prefixes` that
    it takes, further `names` for the SI unit, and `others`, which are units with their factors."""

    symbol: str
    example: str
    prefixes: str = ""
    names: tuple[str, ...] = ()
    others: tuple[tuple[str, float], ...] = ()


INCH = 0.0254
_IMPERIAL = (
    *((name, INCH) for name in ("in", "inch", "inches", '"', "''", "′′", "”")),
    *((name, INCH / 1000) for name in ("mil", "mils", "thou")),
    *((name, 12 * INCH) for name in ("ft", "foot", "feet")),
    *((name, 36 * INCH) for name in ("yd", "yard", "yards")),
    *((name, 1e-6) for name in ("micron", "microns")),
)
LENGTH = Kind("m", "10 mm", "numcdk", ("meter", "meters", "metre", "metres"), _IMPERIAL)
FREQUENCY = Kind("Hz", "13.56 MHz", "kMGT", ("hertz",))
CAPACITANCE = Kind("F", "3 pF", "fpnum", ("farad", "farads"))
INDUCTANCE = Kind("H", "20 nH", "pnum", ("henry", "henries"))
RESISTANCE = Kind("ohm", "50 ohm", "umkMG", ("ohms", "ω", "r"))
CONDUCTANCE = Kind("S", "2 uS", "pnum", ("siemens",))
CONDUCTIVITY = Kind("S/m", "58 MS/m", "kM")
SOIL_CONDUCTIVITY = Kind("S/m", "5 mS/m", "umkM")
ATTENUATION = Kind("dB/m", "0.014 dB/m", others=(("db/100m", 0.01),))
ANGLE = Kind("deg", "30 deg", "", ("°", "degree", "degrees"), (("rad", 180 / math.pi),))
POWER = Kind("W", "5 W", "numk", ("watt", "watts"))
VOLTAGE = Kind("V", "3.3 V", "numk", ("volt", "volts"))
CURRENT = Kind("A", "100 mA", "numk", ("amp", "amps", "ampere", "amperes"))
_SQUARES = {"m": 1.0, "cm": 1e-4, "mm": 1e-6, "in": INCH**2}
AREA = Kind(
    "m2",
    "2.5 mm2",
    others=tuple(
        (form.format(unit), scale)
        for unit, scale in _SQUARES.items()
        for form in ("{}2", "{}^2", "sq{}", "sq.{}", "{}sq")
    ),
)
_OUNCE = 35e-6  # of copper on a square foot, as board makers round it
COPPER = LENGTH._replace(
    example="35 um",
    others=(*_IMPERIAL, *((name, _OUNCE) for name in ("oz", "ounce", "ounces", "oz/ft2"))),
)
FILM = LENGTH._replace(example="30 um")
TEMPERATURE = Kind("K", "290 K", "", ("kelvin",))
ELECTRIC_FIELD = Kind("V/m", "1 V/m", "numkM")
MAGNETIC_FIELD = Kind("A/m", "1 A/m", "pnumk")
FLUX_DENSITY = Kind("T", "1 uT", "fpnum", ("tesla",))
VOLTAGE_NOISE = Kind("V", "1 nV", "pnum", ("v/√hz", "v/rthz", "v/sqrt(hz)"))
CURRENT_NOISE = Kind("A", "2 pA", "fpnu", ("a/√hz", "a/rthz", "a/sqrt(hz)"))
TURNS = Kind("turns", "2.5 turns", "", ("turn",))
NUMBER = Kind("", "0.02", others=(("%", 0.01),))

SIZES = (1e-7, 1e3)
"""The least and the greatest length of anything, in metres."""
FREQUENCY_RANGE = (1e-6, 1e12)

_PREFIXES = {
    "f": ("femto", 1e-15),
    "p": ("pico", 1e-12),
    "n": ("nano", 1e-9),
    "u": ("micro", 1e-6),
    "m": ("milli", 1e-3),
    "c": ("centi", 1e-2),
    "d": ("deci", 1e-1),
    "k": ("kilo", 1e3),
    "M": ("mega", 1e6),
    "G": ("giga", 1e9),
    "T": ("tera", 1e12),
}
_DECIBELS = {"dbm": 1e-3, "dbmw": 1e-3, "dbw": 1.0}
_FRACTION = re.compile(r"(?:(\d+)[ -])?(\d+)/([1-9]\d*)(.*)")
_DECIMAL = re.compile(r"([+-]?[.,]?\d(?:[\d.,]|[ _'’](?=\d{3}))*)([eE][+-]?\d+)?(.*)")


def quantity(value: object, kind: Kind) -> float:
    """A finite value in SI units, from a bare number (SI) or a string with a unit.

    >>> quantity("2,5 mm", LENGTH), quantity("13.56 mhz", FREQUENCY)
    (0.0025, 13560000.0)
    """
    if isinstance(value, str) and len(value) < 100:
        number, unit = _split(value, kind)
        if kind is TEMPERATURE and unit.strip(" °").lower() in ("c", "degc", "celsius"):
            number, unit = number + 273.15, ""
        if kind is TEMPERATURE and unit.strip(" °").lower() in ("f", "degf", "fahrenheit"):
            number, unit = (number + 459.67) / 1.8, ""
        if kind is POWER and (reference := _DECIBELS.get(unit.strip().lower())):
            number, unit = reference * 10 ** (min(number, 3000) / 10), ""
        result = float(f"{number * _scale(unit, kind):.15g}")
    elif isinstance(value, numbers.Real) and not isinstance(value, bool):
        try:
            result = float(value)
        except OverflowError:
            result = math.inf
    else:
        raise _no_number(value, kind)
    if not math.isfinite(result):
        raise _no_number(value, kind)
    return result


def positive(value: object, kind: Kind, or_zero: bool = False) -> float:
    """A quantity above zero, or with `or_zero` not below it."""
    result = quantity(value, kind)
    if result < 0 or (result == 0 and not or_zero):
        least = "zero or more" if or_zero else "above zero"
        raise InputError(f'{shown(value)} must be {least}, such as "{kind.example}"')
    if result and not 1e-30 <= result <= 1e30:
        raise InputError(f'{shown(value)} is out of range; give a value like "{kind.example}"')
    return result


def within(value: object, kind: Kind, limits: tuple[float, float]) -> float:
    """A quantity between the limits."""
    result = quantity(value, kind) if limits[0] < 0 else positive(value, kind, limits[0] == 0)
    if not limits[0] <= result <= limits[1]:
        low, high = (f"{limit:g} {kind.symbol}".strip() for limit in limits)
        note = f" (a bare number is in {kind.symbol})" if kind.symbol else ""
        raise InputError(f"{shown(value)} is out of range; give {low} to {high}{note}")
    return result


def whole(value: object, low: int, high: int) -> int:
    """A whole number from `low` to `high`."""
    number = quantity(value, NUMBER._replace(example=str(min(max(low, 4), high))))
    if number != int(number) or not low <= number <= high:
        raise InputError(f"{shown(value)} must be a whole number from {low} to the limit of {high}")
    return int(number)


def phasor(value: object, kind: Kind) -> complex:
    """A quantity that may be complex, such as 1j, "0.5+0.5j" or "25-j40 ohm"."""
    if isinstance(value, numbers.Complex) and not isinstance(value, numbers.Real):
        whole = complex(value)
        return complex(quantity(whole.real, kind), quantity(whole.imag, kind))
    if isinstance(value, str) and len(value) < 100 and "j" in value.lower():
        text = _plain(value).replace(" ", "").replace("J", "j")
        digits = r"\d[\d.,]*(?:[eE][+-]?\d+)?"
        found = re.fullmatch(
            rf"(?:([+-]?{digits})(?=[+-]))?([+-]?)(?:({digits})j|j({digits})?)(.*)", text
        )
        if not found:
            raise InputError(f'{shown(value)} is no complex number; write it like "25-40j"')
        real, sign, before, after, unit = found.groups()
        parts = (real or "0", sign + (before or after or "1"))
        return complex(*(quantity(part + unit, kind) for part in parts))
    return complex(quantity(value, kind))


def engineering(value: float, unit: str, digits: int = 4) -> str:
    """A value with an SI prefix, in ASCII.

    >>> engineering(2.7e-5, "H")
    '27 uH'
    """
    rounded = float(f"{value:.{digits - 1}e}")
    if rounded == 0 or not 1e-18 <= abs(rounded) < 1e15:
        return f"{value:.{digits}g} {unit}"
    step = math.floor(math.log10(abs(rounded)) / 3 + 1e-12)
    prefix = "afpnum kMGT"[step + 6].strip()
    return f"{rounded / 1000.0**step:.{max(digits, 3)}g} {prefix}{unit}"


def metres(length: float) -> str:
    """A length in words."""
    return engineering(length, "m")


def complex_ohms(z: complex) -> str:
    """An impedance in words.

    >>> complex_ohms(0.5 - 1200j)
    '0.5 - j1200 ohm'
    """
    reactance = f" {'-' if z.imag < 0 else '+'} j{abs(z.imag):.5g}" if z.imag else ""
    return f"{z.real:.4g}{reactance} ohm" if reactance else engineering(z.real, "ohm")


def span(band: tuple[float, float], digits: int = 4) -> str:
    """A band in words."""
    return " to ".join(engineering(f, "Hz", digits) for f in band)


def _plain(text: str) -> str:
    text = re.sub(r"(?<=\d)(?=[¼-¾⅛-⅞])", " ", text)
    text = unicodedata.normalize("NFKC", text)
    text = text.translate(str.maketrans("μΜ−–⁄", "uu--/"))
    return " ".join(text.split())


def _no_number(value: object, kind: Kind) -> InputError:
    return InputError(f'{shown(value)} is not a finite number; write it like "{kind.example}"')


def _split(value: str, kind: Kind) -> tuple[float, str]:
    text = _plain(value)
    if found := _FRACTION.fullmatch(text):
        whole, above, below, unit = found.groups()
        return int(whole or 0) + int(above) / int(below), unit
    if not (found := _DECIMAL.fullmatch(text)):
        raise _no_number(value, kind)
    digits, exponent, unit = found.groups()
    digits = re.sub(r"[ _'’]", "", digits)
    if not exponent and re.fullmatch(r"[+-]?[1-9]\d{0,2},\d{3}", digits):
        raise InputError(
            f"{shown(value)} is ambiguous, as the comma may mark thousands or decimals; "
            f"write {digits.replace(',', '')} or {digits.replace(',', '.')}"
        )
    for group, point in (",.", ".,"):
        grouped = re.fullmatch(rf"[+-]?[1-9]\d{{0,2}}([{group}]\d{{3}})+([{point}]\d+)?", digits)
        if grouped and digits.count(",") + digits.count(".") > 1:
            digits = digits.replace(group, "")
            break
    try:
        return float(digits.replace(",", ".") + (exponent or "")), unit
    except ValueError:
        raise _no_number(value, kind) from None


def _scale(typed: str, kind: Kind) -> float:
    unit = typed.replace(" ", "").rstrip(".")
    folded = unit.lower()
    names = ("", kind.symbol.lower(), *kind.names)
    if folded in names:
        return 1.0
    if folded in (others := dict(kind.others)):
        return others[folded]
    if kind is FREQUENCY and unit in ("mHz", "m"):  # "40m" is as likely a band
        raise InputError(f'"{unit}" is ambiguous; write MHz for megahertz, or give hertz')
    # A prefix alone, as in "10k", is common, but for a length it would be a guess.
    endings = names[1:] if kind.symbol == "m" else names
    scales = {
        prefix: _PREFIXES[prefix][1]
        for prefix in kind.prefixes
        for start in (prefix.lower(), _PREFIXES[prefix][0], *(["meg"] * (prefix == "M")))
        if folded.startswith(start) and folded[len(start) :] in endings
    }
    if len(scales) > 1:  # milli or mega
        if unit[1:].isascii() and unit[1:].isupper() and len(unit) > 3:
            raise InputError(
                f"{shown(unit)} is ambiguous; write m{kind.symbol} for milli "
                f"or M{kind.symbol} for mega"
            )
        return scales[unit[0]]
    if unit in ("MW", "MV") and scales:
        warn("milli-or-mega", f'"{unit}" is taken as m{unit[1]}, with m for milli; write it so')
    if not scales:
        raise InputError(f'{shown(unit)} is no unit for this; write it like "{kind.example}"')
    return next(iter(scales.values()))
