"""The `[tolerance]` table: how well each of a description's values is known."""

import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from ..errors import InputError, blame, shown
from . import units
from .assembly_file import coil_names, entries
from .overrides import dotted_entries
from .table import choose, spelled
from .units import Kind, engineering
from .variables import COUNTS, GAUGES, kind_of, numbered, variable, word_of

UNSTATED = {
    "model.inductance": "model's error in inductance",
    "model.capacitance": "model's error in capacitance",
    "model.resistance": "model's error in resistance",
    "winding.order": "order of the turns",
    "surroundings": "capacitance to the surroundings",
}
"""Inputs that are no key of a coil file, and their names in words. Their tolerances are shares."""
_EITHER_WAY = re.compile(r"±|\+\s*/?\s*-")
_FACTOR = re.compile(r"(?:(?:a )?factor(?: of)?|[x×*])\s*(.+)|(.+?)\s*[x×]", re.IGNORECASE)
_TWO_ENDS = re.compile(r"\s+to\s+|\s*(?:\.{2,3}|…|/|;)\s*(?=[-+])|[\s,]+(?=[-+])", re.IGNORECASE)
_BARE = re.compile(r"[-+]?\s*[\d.,/]+(?:[eE][-+]?\d+)?")
"""A number with no unit."""
_MOST_FACTOR = 100.0
"""A value that is known less well than this is not known at all."""


@dataclass(frozen=True)
class Tolerance:
    """How far `below` and `above` its nominal a value lies, 19 times in 20. Both are zero or
    more: shares of the value if the tolerance is `relative`, and otherwise in SI units."""

    below: float = 0.0
    above: float = 0.0
    relative: bool = True

    def __bool__(self) -> bool:
        return bool(self.below or self.above)

    def at(self, value: float, deviation: float) -> float:
        """`value` at a `deviation`, which is -1 and 1 at the two ends. A share compounds, so that
        a value keeps its sign.

        >>> Tolerance(0.2, 0.2).at(100, -1), Tolerance(0.5, 1).at(100, -2)
        (80.0, 25.0)
        """
        step = self.above if deviation > 0 else -self.below
        if self.relative:
            return value * math.pow(1 + step, abs(deviation))
        return value + step * abs(deviation)

    def text(self, unit: str = "") -> str:
        """As a `[tolerance]` table may have it, for a value in that SI `unit`.

        >>> factor(2).text(), Tolerance(0, 2e-4, False).text("m"), share(0.025).text()
        ('a factor of 2', '0 to +200 um', '+/-2.5 %')
        """

        def amount(size: float) -> str:
            if self.relative:
                return f"{float(f'{100 * size:.2g}'):g} %"
            return engineering(size, unit, 2) if unit else f"{float(f'{size:.2g}'):g}"

        if not self:
            return "exact"
        if math.isclose(self.below, self.above):
            return f"+/-{amount(self.above)}"
        if self.relative and math.isclose((1 - self.below) * (1 + self.above), 1):
            return f"a factor of {1 + self.above:.3g}"
        ends = (("-", self.below), ("+", self.above))
        return " to ".join(sign + amount(size) if size else "0" for sign, size in ends)


def share(size: float) -> Tolerance:
    """That share of the value, either way."""
    return Tolerance(size, size)


def amount(size: float) -> Tolerance:
    """That much in SI units, either way."""
    return Tolerance(size, size, relative=False)


def factor(size: float) -> Tolerance:
    """From the value over `size` to the value times `size`."""
    return Tolerance(1 - 1 / size, size - 1)


@dataclass(frozen=True)
class StatedTolerances:
    """The user's tolerances by full key, and whether the other inputs keep their defaults."""

    by_key: dict[str, Tolerance]
    defaults: bool = True


def read_tolerances(tables: Mapping[str, Any]) -> StatedTolerances:
    """The file's `[tolerance]` table, laid over those of its coils."""
    found: dict[str, Tolerance] = {}
    defaults = True
    for path, prefix, table in _tables(tables):
        own: dict[str, Tolerance] = {}
        with blame(path):
            for typed, value in dotted_entries(table):
                with blame(shown(typed)):
                    if spelled(typed) in ("defaults", "default"):
                        defaults = choose(value, ("true", "false"), "value") == "true"
                    elif (key := _key(prefix, typed, tables)) in own:
                        raise InputError("is given twice, in two spellings; remove one")
                    else:
                        own[key] = _tolerance(value, None if key in UNSTATED else kind_of(key))
        found |= own
    return StatedTolerances(found, defaults)


def _tables(tables: Mapping[str, Any]) -> Iterator[tuple[str, str, object]]:
    coils = entries(tables)
    for index, (name, entry) in enumerate(zip(coil_names(coils), coils, strict=True)):
        if "tolerance" in entry:
            yield f"coil.{name}.tolerance", f"coil.{index}.", entry["tolerance"]
    for key, table in tables.items():
        if spelled(key) == "tolerance" and table is not None:
            yield "tolerance", "", table


def _key(prefix: str, typed: str, tables: Mapping[str, Any]) -> str:
    if spelled(typed) in UNSTATED or spelled(typed).startswith("model"):
        return choose(typed, UNSTATED, "key")
    key = numbered(variable(prefix + typed, tables))
    if (word := word_of(key)) in GAUGES:
        cure = "wire.strand_diameter" if word.startswith("strand") else "wire.diameter"
        raise InputError(f"a gauge has only whole values; give the tolerance of {cure}")
    if word in COUNTS and word != "turns":
        raise InputError("is a count, which is taken as exact; remove this line")
    return key


def _tolerance(value: object, kind: Kind | None) -> Tolerance:
    """`kind` is None for an input that takes only a share."""
    if value is False or spelled(value) in ("0", "0.0", "none", "exact"):
        return Tolerance()
    if isinstance(value, list | tuple):
        return _between(value, list(value), kind)
    text = str(value).strip().replace("−", "-")[:100]
    if found := _FACTOR.fullmatch(text):
        return factor(units.within(found[1] or found[2], units.NUMBER, (1, _MOST_FACTOR)))
    if either := _EITHER_WAY.match(text):
        size = text[either.end() :].strip()
        return _between(value, [f"-{size}", f"+{size}"], kind)
    if len(ends := _TWO_ENDS.split(text)) > 1:
        if len(ends) == 2 and _BARE.fullmatch(ends[0]):  # as on a drawing: +0.2/-0 mm
            ends[0] += _BARE.sub("", ends[1], count=1)
        return _between(value, list(ends), kind)
    if isinstance(value, str) and text.startswith(("+", "-")):
        return _between(value, [text, "0"], kind)
    if _BARE.fullmatch(text):
        example = f'"{kind.example}"' if kind and kind.symbol else f'"+/-{text}"'
        raise InputError(
            f'{shown(value)} may be a share or an amount; write it like "5 %"'
            + f" or {example}" * bool(kind)
        )
    return _between(value, [f"-{text}", f"+{text}"], kind)


def _between(value: object, ends: list[object], kind: Kind | None) -> Tolerance:
    example = 'write it like "5 %", "-2 % to +10 %" or "a factor of 2"'
    if len(ends) != 2:
        raise InputError(f"has {len(ends)} ends; {example}")
    shares = [str(end).strip().endswith("%") for end in ends]
    try:
        sizes = [_signed(end, None if x else kind) for end, x in zip(ends, shares, strict=True)]
    except InputError:
        unit = f', or in a unit, like "{kind.example}"' if kind and kind.symbol else ""
        raise InputError(f"{shown(value)} cannot be read; {example}{unit}") from None
    relative = {x for x, size in zip(shares, sizes, strict=True) if size}
    bare = [x for x, size in zip(ends, sizes, strict=True) if size and _BARE.fullmatch(str(x))]
    if len(relative) > 1 or (bare and kind and kind.symbol):
        raise InputError("give both ends as shares, with %, or both with their unit")
    if False in relative and not kind:
        raise InputError(f"takes only a share; {example}")
    low, high = sorted(sizes)
    if low > 0 or high < 0:
        raise InputError(f"its ends are offsets from the value, one to each side; {example}")
    if True in relative and (low <= 1 / _MOST_FACTOR - 1 or high > _MOST_FACTOR):
        raise InputError('takes the value to zero, or too far; write it like "a factor of 3"')
    return Tolerance(abs(low), high, False not in relative)


def _signed(end: object, kind: Kind | None) -> float:
    text = str(end).strip().replace("−", "-")
    unsigned = re.sub(r"^[-+]\s*", "", text)
    size = units.quantity(unsigned, kind or units.NUMBER)
    if kind is units.TEMPERATURE:  # a difference, whose scale has no zero of its own
        size -= units.quantity(re.sub(r"\d[\d.,]*", "0", unsigned, count=1), kind)
    return -size if text.startswith("-") else size
