"""The fields of `form`, as the page lays them out: a number, its unit and a slider."""

import math
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

from ..description import gauges, units
from ..description.catalogue import TABLES, FileKey
from ..description.dotted_keys import address, described
from ..description.form import FormField, as_text, capital, form
from ..errors import InputError

_NUMBER = r"(?P<number>[-+−]?[\d.,¼-¾⅛-⅞]+(?:[ _'’/-][\d.,¼-¾⅛-⅞]+)*(?:e[-+]?\d+)?)"
"""As BARE_NUMBER in fields.js, which puts the unit back."""
_NUMBER_AND_UNIT = re.compile(rf"{_NUMBER}\s*(?P<unit>.*)", re.IGNORECASE)
_GAUGE_AND_NUMBER = re.compile(rf"(?P<unit>awg|swg|#)\s*{_NUMBER}", re.IGNORECASE)
_USUAL_UNITS = {"m": "mm", "Hz": "MHz", "F": "pF", "H": "nH", "K": "C", "m2": "mm2"}
"""Those of a field that is empty or zero."""
_FEWEST_STEPS = 40
"""Of a slider. Its step is the largest power of ten that gives this many."""
_REMOVABLE = ("core", "former", "plate", "shield", "board", "ground", "field", "part", "port")
"""The tables that a coil can do without."""


def groups(tables: Mapping[str, Any], wanted: Sequence[str]) -> list[dict[str, Any]]:
    """Each table with its `fields`, and the `others` of its keys that could be added. A key that
    is `wanted` stands among the first, with an empty field if it had none."""
    found: dict[str, dict[str, Any]] = {}
    for field in form(tables):
        group = found.setdefault(field.group, {"key": field.group, "fields": []})
        group["fields"].append(_row(field))
        group["label"] = field.group_label
    for name, group in found.items():
        keys = {row["key"] for row in group["fields"]}
        others = {key: entry for key, entry in _keys_of(name) if not _among(key, keys)}
        added = [key for key in dict.fromkeys(wanted) if key in others]
        group["fields"] += [_row(_empty(key, others.pop(key))) for key in added]
        for row in group["fields"]:
            row["first"] |= any(_among(key, {row["key"]}) for key in wanted)
        group["others"] = [[key, entry.label] for key, entry in others.items()]
        group["removable"] = address(f"{name}.name").table in _REMOVABLE
    # Where each coil is matters most in an assembly.
    return sorted(found.values(), key=lambda x: address(x["fields"][-1]["key"]).table != "coil")


def keys_advised(key: str, message: str) -> list[str]:
    """The key that an error is about, and those of its table that the cure says to give.

    >>> keys_advised("winding.diameter", "does not size this outline; give width or height")
    ['winding.diameter', 'winding.width', 'winding.height']
    """
    message = re.sub(r"add a line like (\w+) = [^,]*(,)?(?: or give)?", r"give \1\2", message)
    cure = re.search(r"\bgive ((?:its |the )?\w+(?:(?:,|,? or|,? and) \w+)*)", message)
    table = key if key.rpartition(".")[2] in TABLES else key.rpartition(".")[0]
    named = [f"{table}.{word}" for word in re.findall(r"\w+", cure[1] if cure else "")]
    return [each for each in (key, *named) if described(each)]


def _keys_of(group: str) -> list[tuple[str, FileKey]]:
    """Every key that a group's table takes."""
    table = address(f"{group}.name").table if group else ""
    keys = TABLES[table] | (TABLES["coil"] if group and not table else {})
    return [
        (f"{group}.{key}".removeprefix("."), entry)
        for key, entry in keys.items()
        if entry.holds != "table" and key != "file"
    ]


def _among(key: str, keys: set[str]) -> bool:
    return any(each == key or each.startswith(f"{key}.") for each in keys)


def _empty(key: str, entry: FileKey) -> FormField:
    holds = "text" if entry.holds == "choice" and not entry.choices else entry.holds
    label, unit = capital(entry.label), entry.kind.symbol
    named = key, "", "", label, entry.help, holds, unit, entry.choices
    return FormField(*named, None, None, "", "unset", False, None, None, False)


def _row(field: FormField) -> dict[str, Any]:
    entry, given = described(field.key), field.source == "given"
    assert entry
    numeric = field.holds in ("number", "whole")
    text, unit = _parted(field, entry.kind) if numeric else (field.text, "")
    unread = unit is None
    unit = _usual_unit(entry.kind) if unit is None else unit
    where = address(field.key)
    return {
        "key": field.key,
        "label": field.label,
        "help": field.help
        + f" Default: {entry.default}." * (entry.default not in ("", "required")),
        "holds": field.holds,
        "choices": field.choices,
        "source": field.source,
        "text": text,
        "unit": unit,
        "unread": unread,
        "slider": _slider(field, entry.kind, unit),
        # What the file says of the coil itself comes first, and so do the usual keys.
        "first": (given and where.table not in ("", "sweep") and where.key != "name")
        or (field.common and where.key != "at"),
    }


def _usual_unit(kind: units.Kind) -> str:
    return _USUAL_UNITS.get(kind.symbol, kind.symbol)


def _parted(field: FormField, kind: units.Kind) -> tuple[str, str | None]:
    """The field's text as a number and a unit. Text that the reader does not take as those stays
    whole, and has no unit: the next bare number would be given it."""
    text = field.text.strip()
    if not text:
        return "", _usual_unit(kind)
    found = _NUMBER_AND_UNIT.fullmatch(text) or _GAUGE_AND_NUMBER.fullmatch(text)
    if not (found and _reads(field.key, text, kind)):
        return field.text, None
    if found["number"] == "0" and field.source != "given" and kind is not units.TEMPERATURE:
        return "0", _usual_unit(kind)
    return found["number"], found["unit"].replace("#", "AWG") or kind.symbol


def _reads(key: str, text: str, kind: units.Kind) -> bool:
    with suppress(InputError):
        gauged = key.endswith(("wire.diameter", "wire.strand_diameter"))
        return math.isfinite(gauges.size(text) if gauged else units.quantity(text, kind))
    return False


def _slider(field: FormField, kind: units.Kind, unit: str) -> dict[str, Any] | None:
    """Its `low`, `high`, `step` and `value` in its `unit`, which is the field's where possible."""
    if field.low is None or field.high is None or not isinstance(field.value, int | float):
        return None
    for each in (unit, as_text(field.value, kind).partition(" ")[2]):
        with suppress(InputError):  # a gauge is no unit, and neither is a slip of the finger
            zero, one = (units.quantity(f"{number} {each}", kind) for number in (0, 1))
            low, high, value = (
                (x - zero) / (one - zero) for x in (field.low, field.high, field.value)
            )
            power = math.floor(math.log10((high - low) / _FEWEST_STEPS))
            step = 1.0 if field.whole else 10.0**power
            low, high = (float(f"{step * x:.12g}") for x in _within(low / step, high / step))
            return {"low": low, "high": high, "step": step, "value": value, "unit": each}
    return None


def _within(low: float, high: float) -> tuple[int, int]:
    return math.ceil(round(low, 6)), math.floor(round(high, 6))
