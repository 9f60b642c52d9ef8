"""A key that is varied: its range, its steps, and the unit in which its owner writes it."""

import math
import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace

from ...coil import Coil
from ...description import units
from ...description.keys_in_effect import value_in_effect
from ...description.table import listed
from ...description.variables import COUNTS, GAUGES, kind_of, numbered, value_at, variable, word_of
from ...errors import InputError, blame, shown
from .subject import StartingCoil

MAX_KEYS = 6
"""Past this, a search takes hours."""
DIGITS = 7
"""Of any value that is tried, so that a file holds exactly the coil that was solved."""
SHORT = 5
"""Digits that as a rule are enough to meet a target."""
USUAL_SPAN = 4
"""With no range given, a key runs from its value over this to its value times this."""
_GAUGES_TO_DOUBLE = 6
"""Steps of a wire gauge that double the diameter."""
_LARGEST = 1e12
"""Above any value that a key takes."""
_DIVISIBLE = ("turns", "taps")
"""Whole as a rule, but not of need."""
_UNIT = re.compile(r"[\d\s.,/+-]*\d(?:[eE][+-]?\d+)?(\s*[^\d\s.,/].*)")
_USUAL_UNITS = {"m": " mm", "m2": " mm2", "F": " pF", "H": " uH", "Hz": " MHz", "K": " C"}


@dataclass(frozen=True)
class Key:
    """Values are in SI units. A place runs from 0 at `low` to 1 at `high`."""

    name: str
    low: float
    high: float
    start: float
    step: float
    """Between the values that it may take; zero if it may take any."""
    unit: str
    """What follows the number in print; empty for a count or a ratio."""
    ranged: bool
    """Whether the range is the user's."""
    bare: bool = False
    """Whether the file has a number with no unit, which it then keeps."""

    @property
    def word(self) -> str:
        """The name without its table."""
        return word_of(self.name)

    @property
    def kind(self) -> units.Kind:
        """Its dimension."""
        return kind_of(self.name)

    @property
    def logarithmic(self) -> bool:
        """Whether places are even in the value's logarithm, in which most figures are straight."""
        return self.low > 0 and self.word not in GAUGES

    @property
    def count(self) -> float:
        """How many values it may take."""
        return round((self.high - self.low) / self.step) + 1 if self.step else math.inf

    def place(self, value: float) -> float:
        """Where `value` lies in the range."""
        if self.logarithmic:
            return math.log(value / self.low) / math.log(self.high / self.low)
        return (value - self.low) / (self.high - self.low)

    def value(self, place: float) -> float:
        """The value that it may take nearest to `place`."""
        place = min(max(place, 0.0), 1.0)
        if self.logarithmic:
            return self.allowed(self.low * math.pow(self.high / self.low, place))
        return self.allowed(self.low + place * (self.high - self.low))

    def allowed(self, value: float) -> float:
        """The value that it may take nearest to `value`."""
        if self.step:
            value = self.low + self.step * round((value - self.low) / self.step)
        return min(max(self.rounded(value, DIGITS), self.low), self.high)

    def spread(self, count: int, low: float, high: float) -> list[float]:
        """About `count` values from `low` to `high`; all of them, if there are few more."""
        if self.step and (steps := round((high - low) / self.step)) < 1.5 * count:
            return [self.allowed(low + i * self.step) for i in range(steps + 1)]
        first, last = self.place(low), self.place(high)
        inside = (self.value(first + (last - first) * i / (count - 1)) for i in range(1, count - 1))
        return sorted({low, high, *inside})

    def number(self, value: float) -> float:
        """`value` in the owner's unit."""
        zero, one = (units.quantity(f"{x}{self.unit}", self.kind) for x in (0, 1))
        return (value - zero) / (one - zero)

    def of_number(self, number: float) -> float:
        """The value of a number in the owner's unit."""
        return units.quantity(f"{number:.12g}{self.unit}", self.kind)

    def rounded(self, value: float, digits: int) -> float:
        """`value` to so many digits in the owner's unit."""
        return self.of_number(float(f"{self.number(value):.{digits}g}"))

    def written(self, value: float) -> str | float:
        """`value` as it is printed."""
        number = _short(self.number(value))
        return f"{number:.10g}{self.unit}" if self.unit else number

    def filed(self, value: float) -> str | float:
        """`value` as it stands in the coil file."""
        return _short(value) if self.bare else self.written(value)

    def widened(self, span: float) -> "Key":
        """With a range that reaches `span` times to each side of the start, if none was given."""
        if self.ranged:
            return self
        low, high = self.start / span, self.start * span
        if self.word in GAUGES:
            reach, (least, most) = round(_GAUGES_TO_DOUBLE * math.log2(span)), GAUGES[self.word]
            low, high = max(self.start - reach, least), min(self.start + reach, most)
        elif self.word in COUNTS or self.step:
            low, high = (
                max(math.floor(low), COUNTS.get(self.word, 1)),
                math.ceil(max(high, 2 * span)),
            )
        else:
            low, high = self.rounded(low, 2), self.rounded(high, 2)
        return replace(self, low=low, high=high)


def _short(value: float) -> float:
    """Without the digits that arithmetic has left."""
    number = float(f"{value:.10g}")
    return int(number) if number.is_integer() else number


def read_keys(vary: object, subject: StartingCoil, fractional: bool) -> tuple[Key, ...]:
    """The keys that `vary` names: text as on the command line, a list of such, or a mapping."""
    with blame("vary"):
        ranges = _ranges(vary)
        if not 1 <= len(ranges) <= MAX_KEYS:
            raise InputError(f'give 1 to {MAX_KEYS} keys, such as "winding.turns=1:50"')
        coil, keys = subject.as_given(), dict[str, Key]()
        for typed, ends in ranges:
            name = variable(typed, subject.described({}))
            if name in keys:
                raise InputError(f"{name} is given twice; remove one")
            with blame(name):
                keys[name] = _key(name, ends, subject, coil, fractional)
    if fractional and not any(key.word in _DIVISIBLE for key in keys.values()):
        raise InputError("fractional: is for turns or a tap, which is not varied; leave it out")
    return tuple(keys.values())


def _ranges(vary: object) -> list[tuple[str, object]]:
    if isinstance(vary, Mapping):
        return [(str(name), ends) for name, ends in vary.items()]
    items = [vary] if isinstance(vary, str) else listed(vary, '["winding.turns=1:50"]')
    parts = [str(item).partition("=") for item in items]
    return [(name, ends if equals else None) for name, equals, ends in parts]


def _key(
    name: str, ends: object, subject: StartingCoil, coil: Coil | None, fractional: bool
) -> Key:
    tables, word, kind = subject.described({}), word_of(name), kind_of(name)
    full = numbered(name)
    typed, given = value_at(tables, full), [] if ends is None else _ends(ends, kind)
    start = value_in_effect(full, typed, coil.analysis.assembly if coil else None, tables)
    unit = _unit([typed, *given], kind)
    whole = word in GAUGES or (word in COUNTS and not (fractional and word == "turns"))
    if word == "taps":  # whole turns are the easier to wind, and never the slower to solve
        whole = not fractional and float(start or 0).is_integer()
    if given:
        key = _ranged(Key(name, 0, 0, 0, float(whole), unit, True), given)
    elif start is None or (start <= 0 and word not in GAUGES):
        if not coil:
            _refuse_description(subject, name)
        raise InputError(f"has no value to start from; give a range, as {name}=LOW:HIGH")
    else:
        key = Key(name, start, start, start, float(whole), unit, False).widened(USUAL_SPAN)
    start = key.value(0.5) if start is None else key.allowed(start)
    return replace(key, start=start, bare=isinstance(typed, int | float))


def _refuse_description(subject: StartingCoil, name: str) -> None:
    """Say what is wrong with the file, unless it only lacks the key."""
    try:
        subject.coil({})
    except InputError as error:
        if not str(error).startswith(name):
            raise InputError(f"{subject.source}: {error}") from None


def _ends(ends: object, kind: units.Kind) -> list[object]:
    items = [*(ends.split(":") if isinstance(ends, str) else listed(ends, "(1, 50)"))]
    if len(items) not in (2, 3):
        raise InputError(f"{shown(ends)} must be a range, as LOW:HIGH or LOW:HIGH:STEP")
    sized = [item for item in items if units.quantity(item, kind) and isinstance(item, str)]
    if kind.symbol and len({bool(_UNIT.fullmatch(item.strip())) for item in sized}) > 1:
        raise InputError(f"{shown(ends)} has a unit in one place only; give each value its unit")
    return items


def _ranged(key: Key, given: list[object]) -> Key:
    values = [units.quantity(item, key.kind) for item in given]
    (low, high), step = sorted(values[:2]), key.step
    if max(-low, high) > _LARGEST or high - low <= 10 ** (2 - DIGITS) * abs(high):
        raise InputError("the range must have two different ends, of a size that a coil can have")
    if low < 0 and key.word not in (*GAUGES, "offset", "at"):
        raise InputError("the range must not go below zero")
    if len(values) == 3:
        step = values[2] - (units.quantity(_zero(given[2]), key.kind))
        if not 10 ** (1 - DIGITS) * max(-low, high) <= step <= (high - low) * (1 + 1e-9):
            raise InputError("the step must be above zero, and no longer than the range")
    if key.step and not all(value.is_integer() for value in values):
        if key.word not in _DIVISIBLE:
            raise InputError("takes whole numbers only")
        step = step if len(values) == 3 else 0.0
    if step:
        high = key.rounded(low + step * math.floor((high - low) / step + 1e-9), 12)
    return replace(key, low=low, high=high, step=step)


def _zero(typed: object) -> str:
    """Zero in the unit of `typed`, from which a step of temperature is counted."""
    found = _UNIT.fullmatch(str(typed).strip())
    return "0" + (found[1] if found else "")


def _unit(examples: list[object], kind: units.Kind) -> str:
    """The unit of the first of `examples` that has one, or else the usual one."""
    if not kind.symbol:
        return ""
    for example in examples:
        if isinstance(example, str) and (found := _UNIT.fullmatch(example.strip())):
            with suppress(InputError):  # as for "22 SWG"
                units.quantity(f"1{found[1]}", kind)
                return found[1]
    return _USUAL_UNITS.get(kind.symbol, f" {kind.symbol}")


def as_filed(name: str, value: float, typed: object) -> str | float:
    """A key's new `value` to a few digits, in the unit in which its owner `typed` the old one."""
    kind = kind_of(name)
    if typed is None and kind.symbol in ("F", "H", "ohm", "S"):
        return units.engineering(value, kind.symbol, SHORT)
    key = Key(name, 0, 0, 0, 0, _unit([typed], kind), False, isinstance(typed, int | float))
    return key.filed(key.rounded(value, SHORT))
