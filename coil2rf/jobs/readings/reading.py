"""What was measured: FIGURE=VALUE, and then any of +-ACCURACY, @FREQUENCY, @CAPACITOR and @swrN."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import permutations
from typing import Any

from ...description import units
from ...description.table import Table, listed, spelled
from ...description.units import engineering
from ...errors import InputError, blame, shown
from ..design.decibels import read_figure
from ..design.figures import FIGURES, figure_kind, figure_label, figure_named
from ..design.goal import in_words
from ..design.request import TUNED, read_conditions, usable_figure
from ..design.solves import Conditions
from ..tolerance.variations import Asked

Readings = str | Sequence[str] | Mapping[str, object]

MOST_READINGS = 12
"""More are a sweep, which has its own fit."""
_ACCURACY = {
    **dict.fromkeys(("inductance", "at.inductance", "at.reactance", "readings.inductance"), 0.01),
    "resonance": 0.01,
    **dict.fromkeys(("self_resonance", "series_resonance", "dc_resistance"), 0.02),
    **dict.fromkeys(("tuning_capacitance", "wire_length", "outer_size", "axial_size"), 0.02),
}
"""A bench meter reads L within 1 %, and DC ohms within 2 % after its leads are nulled. A resonance
is as good as half its capacitor's 2 %. A coupling loop or a probe pulls a self-resonance."""
_OF_LOSS, _OF_OTHERS = 0.1, 0.05
"""A loss is the small part of an impedance, and whatever couples to the coil adds to it."""
_ACCURACIES = (1e-4, 0.5)
_SWRS = (1.01, 20.0)
_MARKS = re.compile(r"(@|±|\+\s*/?\s*-)")
_SWR = re.compile(r"(?i)(?:v?swr\s*[=:]?\s*|(?=.*:\s*1$))(.+?)(?:\s*:\s*1)?")
_PREFIX_AS_POINT = re.compile(r"\b(\d+)([pnuµμmkM])(\d+)")
_NO_UNIT = re.compile(r"[\d.]+\s*([pnkM])")
_HAS_UNIT = re.compile(r"(?i).*(hz|f)")
_EXAMPLE = "inductance=1.2mH, q=180@1MHz or resonance=520kHz@365pF"
_AT_MOST_ONE = ("at.efficiency", "tuned_efficiency")


@dataclass(frozen=True)
class Reading:
    """One measured figure, in SI units."""

    figure: str
    """Its full name, as in `design`."""
    value: float
    accuracy: float
    """The share of the value within which it lies, 19 times in 20."""
    frequency: float | None
    capacitor: float | None
    swr: float | None
    """Each of these is None unless the figure depends on it."""
    conditions: Conditions = field(repr=False, compare=False)

    @property
    def asked(self) -> Asked:
        """The same figure, as it is asked of the model."""
        return Asked(self.figure, self.conditions)

    @property
    def of_loss(self) -> bool:
        """Whether it measures the coil's loss, and not its reactance or its size."""
        return self.asked.lossy

    @property
    def label(self) -> str:
        """What was read, in words."""
        name = f"SWR {self.swr:g} bandwidth" if self.swr else figure_label(self.figure)
        at = f" at {engineering(self.frequency, 'Hz', 5)}" if self.frequency else ""
        across = f" with {engineering(self.capacitor, 'F')}" if self.capacitor else ""
        return name.removeprefix("apparent ") + at + across

    def __str__(self) -> str:
        return f"{self.label}, {in_words(self.figure, self.value, 5)}"


def reading_of(figure: str, value: float, conditions: Conditions) -> Reading:
    """A reading with the usual accuracy of its kind."""
    needs = FIGURES[figure].needs
    return Reading(
        figure,
        value,
        _ACCURACY.get(figure, _OF_LOSS if Asked(figure).lossy else _OF_OTHERS),
        conditions.frequency if "frequency" in needs else None,
        conditions.capacitor if "capacitor" in needs else None,
        conditions.swr if figure == "bandwidth" else None,
        conditions,
    )


def read_readings(given: Table, tables: Mapping[str, Any]) -> list[Reading]:
    """The argument `readings`. The others are the conditions of those that state none."""
    shared, typed = _conditions(given), given.entries["readings"]
    with blame("reading"):
        if isinstance(typed, Mapping):
            typed = [f"{figure}={value}" for figure, value in typed.items()]
        texts = [typed] if isinstance(typed, str) else listed(typed, '["inductance=1.2mH"]')
        if not 1 <= len(texts) <= MOST_READINGS:
            raise InputError(f"give 1 to {MOST_READINGS} readings; more belong in a sweep's file")
        found = [_reading(text, shared, tables) for text in texts]
    for option, users in (("capacitor", ["resonance"]), ("swr", ["bandwidth"])):
        if option in given and not any(each.figure in users for each in found):
            raise InputError(f"{option}: counts only in a {users[0]}; add one, or leave it out")
    if "capacitor_q" in given and not any(each.figure in TUNED for each in found):
        raise InputError(
            "capacitor_q: counts only in a tuned circuit's readings, such as tuned_q and "
            "bandwidth; a q is that of the coil alone"
        )
    # Readings under equal conditions share one solution.
    same = [each.conditions for each in found]
    return [replace(each, conditions=same[same.index(each.conditions)]) for each in found]


def _conditions(given: Table) -> Conditions:
    swr = given.quantity("swr", units.NUMBER, 0.0, _SWRS) or None
    return replace(read_conditions(given), swr=swr)


def _reading(text: object, shared: Conditions, tables: Mapping[str, Any]) -> Reading:
    typed, _, rest = str(text)[:200].partition("=")
    value, *marks = _MARKS.split(rest)
    if not (isinstance(text, str) and typed.strip() and value.strip()):
        raise InputError(f"{shown(text)} must be like {_EXAMPLE}")
    with blame(shown(text)):
        if code := _PREFIX_AS_POINT.search(rest):
            unit = figure_kind(figure_named(typed.strip(), shared, tables)).symbol
            unit = unit if code.start() < len(value) else _unit_after(code[2])
            raise InputError(f"write {code[0]} as {code[1]}.{code[3]}{code[2]}{unit}")
        own = _qualifiers(marks)
        accuracy, stated = own.pop("accuracy", None), _conditions(Table.of(**own))
        conditions = replace(shared, **{name: getattr(stated, name) for name in own})
        if "frequency" in own and spelled(typed) in ("inductance", "l"):
            typed = "at.inductance"
        figure = _figure(typed, conditions, tables)
        found = reading_of(figure, _value(figure, value.strip()), conditions)
        for name in own:
            if not getattr(found, name):
                raise InputError(f"the {figure_label(figure)} takes no {name}; leave that out")
        return replace(found, accuracy=_accuracy(accuracy, found)) if accuracy else found


def _unit_after(prefix: str) -> str:
    """The one that is likely to be meant after @."""
    return "Hz" if prefix in "kM" else "F"


def _qualifiers(marks: list[str]) -> dict[str, str]:
    found: dict[str, str] = {}
    for mark, text in zip(marks[::2], map(str.strip, marks[1::2]), strict=True):
        if mark != "@":
            name, text = "accuracy", text or "?"
        elif swr := _SWR.fullmatch(text):
            name, text = "swr", swr[1]
        elif unit := _HAS_UNIT.fullmatch(text):
            name = "capacitor" if unit[1] in "fF" else "frequency"
        elif bare := _NO_UNIT.fullmatch(text):
            raise InputError(f"give it with its unit, as @{text}{_unit_after(bare[1])}")
        else:
            raise InputError(
                "after @ give a frequency or a capacitor with its unit, or an SWR, as in @7.1MHz, "
                "@100pF or @swr2"
            )
        if name == "accuracy" and found:
            raise InputError("give one accuracy, straight after the value, as in q=180+-5%@1MHz")
        if name in found:
            raise InputError(f"its {name} is given twice; remove one")
        found[name] = text
    return found


def _figure(typed: str, conditions: Conditions, tables: Mapping[str, Any]) -> str:
    name = figure_named(typed.strip(), conditions, tables)
    if name not in FIGURES:
        raise InputError(f"{name} is a key of the coil file; give what you measured with --set")
    if "second" in FIGURES[name].needs:
        raise InputError(f"the {figure_label(name)} needs two coils, and a reading is of one port")
    if name == "resonance" and not conditions.capacitor:
        raise InputError(
            "give the capacitor, as in resonance=520kHz@365pF or with --capacitor; the resonance "
            "of the file as it stands is self_resonance"
        )
    return usable_figure(conditions, tables, name)


def _value(figure: str, text: str) -> float:
    value = read_figure(text, figure_kind(figure))
    size = abs(value) if figure == "at.reactance" else value
    least, most = 1 if figure.endswith("swr") else 1e-30, 1 if figure in _AT_MOST_ONE else 1e30
    if not least <= size <= most:
        raise InputError(f"is impossible: no coil has such a {figure_label(figure)}; read it again")
    return value


def _accuracy(text: str, reading: Reading) -> float:
    kind = units.NUMBER if text.endswith("%") else figure_kind(reading.figure)
    with suppress(InputError):
        share = units.quantity(text, kind) / (1 if text.endswith("%") else abs(reading.value))
        unstated = kind.symbol and text[-1].isdigit()
        if _ACCURACIES[0] <= share <= _ACCURACIES[1] and not unstated:
            return share
    raise InputError("its accuracy must be from 0.01 % to 50 % of it, written like +-2%")


def require_matched(reading: Reading, model: float) -> None:
    """Refuse the SWR of a matched antenna, if the file has only its coil."""
    if reading.figure == "swr" and reading.value < _SWRS[1] < model:
        raise InputError(
            "reading: so low an SWR is that of a tuned and matched antenna, and the file has the "
            "coil alone. It shows how well the feed is adjusted, and not the coil's loss. Give the "
            "bandwidth between the points of SWR 2, as in bandwidth=7kHz@7.1MHz@swr2"
        )


def contradictions(readings: Sequence[Reading], has_parts: bool) -> Iterator[str]:
    """Why no coil can give all of `readings`, in sentences. Parts allow more than one resonance."""
    for one, other in permutations(readings, 2):
        above = one.value / other.value > 1 + one.accuracy + other.accuracy
        figures = one.figure, other.figure
        if above and one.label == other.label:
            values = " and ".join(in_words(x.figure, x.value) for x in (other, one))
            yield f"The {one.label} is read as both {values}."
        if has_parts:
            continue
        smaller = (other.capacitor or 0) < (one.capacitor or 0)
        if above and smaller and other.figure in ("resonance", "self_resonance"):
            yield f"A capacitor lowers a resonance, but the {one}, is above the {other}."
        if above and figures == ("dc_resistance", "at.resistance"):
            yield f"Resistance rises with frequency, but the {one}, is above the {other}."
        inductive = one.figure in ("at.q", "at.inductance", *TUNED)
        past = (one.frequency or 0) > other.value * (1 + other.accuracy)
        if inductive and past and other.figure == "self_resonance":
            yield f"A coil has no {one.label}, which is past its {other}."
