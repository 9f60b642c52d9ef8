"""Changing keys of a description by their dotted names."""

import re
from collections.abc import Iterator, Mapping
from typing import Any

from ..errors import InputError, blame, shown
from . import gauges, litz
from .rivals import displaced
from .spellings import key_meant, spelled
from .wire import insulation_table

_INDEX = re.compile(r"-?\d{1,6}")
_SHAPED = ("winding.shape", "winding.layers", "winding.turns_per_layer")
"""Without any of these, a winding's length is all that says it is a solenoid."""


def overridden(
    tables: Mapping[str, Any], changes: Mapping[str, object], as_sold: bool = True
) -> dict[str, Any]:
    """A copy of `tables` with `changes` made. Setting a key drops those that it conflicts with,
    and None removes one. Plates count from 0. Litz such as "20/44" is taken apart, so that its
    strands' number or size can change alone, and with `as_sold` it is put together again.

    >>> overridden({"plate": [{"material": "61"}]}, {"plate.0.permeability": 200})
    {'plate': [{'permeability': 200}]}
    >>> overridden({"wire": {"litz": "20/44"}}, {"wire.strands": 30})
    {'wire': {'litz': '30/44'}}
    """
    result, made, sold = dict(tables), set[str](), dict[str, str]()
    for dotted, value in changes.items():
        with blame(shown(dotted)):
            parts = [spelled(part) for part in re.sub(r"\[(.*?)\]", r".\1", str(dotted)).split(".")]
            if len(parts) > 1 and parts[0] == "wire" and parts[1].startswith("strand"):
                for name, text in _litz_texts(result).items():
                    anew = parts[1] == "strands" and gauges.litz(value)
                    apart = {} if anew else litz.taken_apart(text)
                    result, sold = _with_wire(result, {name: None, **apart}), {name: text}
            before = dict(_keys(result, ""))
            result, key = _changed(result, "", parts, value)
        made.add(key)
        for rival in displaced(key, before, made) if value is not None else ():
            result, _ = _changed(result, "", rival.split("."), None)
            if rival == "winding.length" and not any(each in before for each in _SHAPED):
                result, _ = _changed(result, "", ["winding", "shape"], "solenoid")
    for name, text in sold.items() if as_sold else ():
        result = _litz_as_sold(result, name, text)
    return result


def _keys(table: object, path: str, depth: int = 3) -> Iterator[tuple[str, object]]:
    """Every dotted key in its canonical spelling, with its value."""
    if path == "plate":
        table = dict(enumerate(table if isinstance(table, list | tuple) else [table]))
    if path == "wire.insulation":
        table = insulation_table(table)
    for typed, value in table.items() if isinstance(table, Mapping) and depth else ():
        if value is not None:
            key = f"{path}.{key_meant(path, typed)}".removeprefix(".")
            yield key, value
            yield from _keys(value, key, depth - 1)


def _changed(table: Any, path: str, parts: list[str], value: object) -> tuple[Any, str]:
    """A copy of the table at `path` with the key at `parts` set, and that key's full name."""
    if path == "plate":
        return _changed_plate(table, parts, value)
    if path == "wire.insulation":
        table = insulation_table(table)
    if isinstance(table, list | tuple) and _INDEX.fullmatch(parts[0]):
        return _changed_item(list(table), path, parts, value)
    if not isinstance(table, Mapping):
        raise InputError(f"{path.rpartition('.')[2]} is no table; set it as a whole")
    key = key_meant(path, parts[0])
    name = f"{path}.{key}".removeprefix(".")
    spellings = [typed for typed in table if key_meant(path, typed) == key]
    if parts[1:]:
        typed = next(iter(spellings), key)
        inner, name = _changed(table.get(typed, {}), name, parts[1:], value)
        return {**table, typed: inner}, name
    kept = {typed: item for typed, item in table.items() if typed not in spellings}
    return kept if value is None else {**kept, key: value}, name


def _changed_plate(plates: Any, parts: list[str], value: object) -> tuple[Any, str]:
    plates = list(plates) if isinstance(plates, list | tuple) else [plates] * bool(plates)
    if not _INDEX.fullmatch(parts[0]):
        if len(plates) > 1:
            raise InputError(f"say which plate, from 0 to {len(plates) - 1}: plate.0.{parts[0]}")
        parts = ["0", *parts]
    if int(parts[0]) == len(plates):
        plates.append({})
    return _changed_item(plates, "plate", parts, value)


def _changed_item(items: list[Any], path: str, parts: list[str], value: object) -> tuple[Any, str]:
    if not 0 <= (index := int(parts[0])) < len(items):
        raise InputError(f"there is no such item of {path}; they count from 0")
    name = f"{path}.{index}"
    if parts[1:]:
        items[index], name = _changed(items[index], name, parts[1:], value)
    else:
        items[index : index + 1] = [] if value is None else [value]
    return items, name


def _with_wire(tables: dict[str, Any], keys: Mapping[str, object]) -> dict[str, Any]:
    for key, value in keys.items():
        tables, _ = _changed(tables, "", ["wire", key], value)
    return tables


def _litz_texts(tables: Mapping[str, Any]) -> dict[str, str]:
    """Litz such as "100/44", under whichever key has it."""
    keys = dict(_keys(tables, ""))
    found = {key: keys.get(f"wire.{key}") for key in ("litz", "strands")}
    return {key: str(text) for key, text in found.items() if gauges.litz(text)}


def _litz_as_sold(tables: dict[str, Any], key: str, like: str) -> dict[str, Any]:
    """With the strands as one text at `key` again, if they can be written `like` the old."""
    keys, apart = dict(_keys(tables, "")), ("strands", "strand_diameter", "strand_awg")
    text = litz.put_together(like, *(keys.get(f"wire.{each}") for each in apart))
    return _with_wire(tables, dict.fromkeys(apart) | {key: text}) if text else tables
