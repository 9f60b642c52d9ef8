"""Changing keys of a description by their dotted names."""

import itertools
import re
from collections.abc import Collection, Iterator, Mapping, Set
from functools import lru_cache
from typing import Any

from ..errors import InputError, blame, shown
from . import gauges
from .ferrite import BATCH_KEYS, lacks_curve, names_magnetic_metal
from .layout.size import CORNER_KEYS, SIZE_KEYS
from .layout.turns import SHAPE_WORDS
from .table import diameter_meant, key_meant, spelled
from .wire import SIZE_KEYS as WIRE_SIZES
from .wire import SOLID_KEYS, STRAND_KEYS, insulation_table

_INDEX = re.compile(r"-?\d{1,6}")
_POINTS = {"at": "xyz", "plate.offset": "xy"}
"""The points whose coordinates can be set one by one. Those that are not set are zero."""
_LONGEST_KEY = 200
"""Characters: more than any dotted key has, and an end to tables that nest without limit."""
_SHAPED = ("winding.shape", "winding.layers", "winding.turns_per_layer", "winding.sections")
"""Without any of these, a winding's length is all that says it is a solenoid."""


def overridden(
    tables: Mapping[str, Any], changes: Mapping[str, object], as_sold: bool = True
) -> dict[str, Any]:
    """A copy of `tables` with `changes` made. Setting a key drops those that it conflicts with,
    and None removes one. Plates and parts count from 0. Litz such as "20/44" is taken apart, so
    that its strands' number or size can change alone, and with `as_sold` it is put together again.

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
                    apart = {} if anew else gauges.litz_keys(text)
                    result, sold = _with_wire(result, {name: None, **apart}), {name: text}
            before = dict(_keys(result, ""))
            result, key = _changed(result, "", parts, value)
        made.add(key)
        for rival in conflicting_keys(key, before, made) if value is not None else ():
            result, _ = _changed(result, "", rival.split("."), None)
            if rival == "winding.length" and not any(each in before for each in _SHAPED):
                result, _ = _changed(result, "", ["winding", "shape"], "solenoid")
    for name, text in sold.items() if as_sold else ():
        result = _litz_as_sold(result, name, text)
    return result


def _keys(table: object, path: str, depth: int = 3) -> Iterator[tuple[str, object]]:
    """Every dotted key in its canonical spelling, with its value."""
    if path in ("plate", "part"):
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
    if path == "tolerance":
        return _changed_tolerance(table, parts, value)
    if path == "plate":
        return _changed_plate(table, parts, value)
    if path in ("part", "port"):
        return _changed_entry(table, path, parts, value)
    if path == "wire.insulation":
        table = insulation_table(table)
    if path == "winding.taps" and table and parts[0] == "0":
        table = table if isinstance(table, list | tuple) else [table]  # one alone needs no list
    if (axes := _POINTS.get(re.sub(r"\.\d+", "", path))) and parts[0] in (*axes, "0", "1", "2"):
        table = table or [0] * len(axes)
        parts = [str(axes.index(parts[0])) if parts[0] in axes else parts[0], *parts[1:]]
        value = 0 if value is None else value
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


def dotted_entries(table: object, before: str = "") -> Iterator[tuple[str, object]]:
    """The entries of a table whose keys are dotted. Unless they are quoted, TOML nests them."""
    if not isinstance(table, Mapping):
        raise InputError('must be a table, with entries like "core.permeability" = "20 %"')
    for key, value in table.items():
        if isinstance(value, Mapping) and len(before) < _LONGEST_KEY:
            yield from dotted_entries(value, f"{before}{key}.")
        elif value is not None:
            yield f"{before}{key}", value


def _changed_tolerance(table: object, parts: list[str], value: object) -> tuple[Any, str]:
    name = ".".join(parts)
    kept = {key: item for key, item in dotted_entries(table) if spelled(key) != name}
    return kept if value is None else {**kept, name: value}, "tolerance"


def _changed_plate(plates: Any, parts: list[str], value: object) -> tuple[Any, str]:
    plates = list(plates) if isinstance(plates, list | tuple) else [plates] * bool(plates)
    if not _INDEX.fullmatch(parts[0]):
        if len(plates) > 1:
            raise InputError(f"say which plate, from 0 to {len(plates) - 1}: plate.0.{parts[0]}")
        parts = ["0", *parts]
    if int(parts[0]) == len(plates):
        plates.append({})
    return _changed_item(plates, "plate", parts, value)


def _changed_entry(given: Any, path: str, parts: list[str], value: object) -> tuple[Any, str]:
    """A `[[part]]` or a `[[port]]` is known by its name, or by its number from 0. An only one needs
    neither, and the next number adds one."""
    items = list(given) if isinstance(given, list | tuple) else [given] * bool(given)
    names = [spelled(dict(_keys(each, "", 1)).get("name", i)) for i, each in enumerate(items)]
    for count in range(len(parts), 0, -1):  # a name may have dots in it
        if (name := ".".join(parts[:count])) in names and not _INDEX.fullmatch(name):
            return _changed_item(items, path, [str(names.index(name)), *parts[count:]], value)
    if not _INDEX.fullmatch(parts[0]):
        if len(items) > 1 or (items and len(parts) > 1):
            raise InputError(f"say which {path}: {', '.join(names)}; as in {path}.0.{parts[-1]}")
        parts = ["0", *parts]
    if int(parts[0]) == len(items):
        items.append({})
    return _changed_item(items, path, parts, value)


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
    text = gauges.litz_text(like, *(keys.get(f"wire.{each}") for each in apart))
    return _with_wire(tables, dict.fromkeys(apart) | {key: text}) if text else tables


_METAL = [("material", "conductivity"), ("temperature", "conductivity")]
_OWN = ("permeability", "loss_tangent", "frequency")
_FERRITE_OR_METAL = [*_METAL, *itertools.product(["material", "conductivity"], _OWN)]
_LITZ = ("litz", "strands", *STRAND_KEYS)
_EXCLUSIVE: dict[str, list[Collection[str]]] = {
    "": [("wire", "trace")],
    "winding": [CORNER_KEYS],
    "wire": [
        *(WIRE_SIZES, STRAND_KEYS, ("wall", "inner_diameter"), *_METAL),
        *itertools.product(["litz"], _LITZ),
        *itertools.product(SOLID_KEYS, _LITZ),
    ],
    "wire.insulation": [("thickness", "grade")],
    "trace": [*_METAL],
    "shield": [
        *_METAL,
        *itertools.product(["cable"], ("inner_diameter", "outer_diameter", "filling")),
    ],
    "former": [("wall", "bore")],
    "core": [("wall", "bore"), *_FERRITE_OR_METAL],
    "plate": [
        *_FERRITE_OR_METAL,
        *(("diameter", "side", "width"), ("diameter", "side", "height")),
    ],
    "part": [("between", "at")],
    "field": [("e_field", "h_field", "b_field"), ("travel", "elevation", "h_field", "b_field")],
    "ground": [("orientation", "up"), ("material", "conductivity"), ("material", "permittivity")],
    "equivalent": [("resistance", "q"), ("self_resonance", "capacitance")],
}
"""Mutually exclusive keys of each table. The one that is set last is kept."""

_DIELECTRIC = ("permittivity", "loss_tangent", "frequency")
_STALE = {
    **dict.fromkeys((f"wire.{key}" for key in _LITZ), ("wire.diameter", "wire.outer_diameter")),
    **dict.fromkeys(
        ("wire.insulation.thickness", "wire.insulation.grade"), ("wire.outer_diameter",)
    ),
    **{
        f"{table}.material": tuple(f"{table}.{key}" for key in _DIELECTRIC)
        for table in ("board", "former")
    },
    "wire.outer_diameter": ("wire.insulation.thickness", "wire.insulation.grade"),
    "winding.outline": ("winding.sides", "winding.corners"),
    **dict.fromkeys(("winding.sides", "winding.corners"), ("winding.outline",)),
    "winding.layers": ("board.depths",),
    "shield.cable": tuple(f"wire.{key}" for key in (*WIRE_SIZES, "insulation")),
}
"""For each key, those whose values were chosen for its old value, and so are dropped with it."""

_SIZES = tuple(f"winding.{key}" for key in SIZE_KEYS)
_PITCH = ("winding.pitch", "trace.gap")
_TURNS, _LENGTH = ("winding.turns",), ("winding.length",)
_WIRE = ("winding.wire_length",)
_SEATS = ("former.diameter", "former.wall", "core.diameter")
_LAYERS, _EACH = ("winding.layers",), ("winding.turns_per_layer",)


def conflicting_keys(key: str, before: Mapping[str, object], made: Collection[str]) -> list[str]:
    """The dotted keys of `before` that setting `key` drops. `made` are those set along with it."""
    gone = _conflicting_keys(
        _as_diameter(key),
        {_as_diameter(each): value for each, value in before.items()},
        {*map(_as_diameter, made)},
    )
    return [
        each for each in before if each != key and _as_diameter(each) in (*gone, _as_diameter(key))
    ]


@lru_cache(maxsize=256)
def _as_diameter(key: str) -> str:
    path, dot, last = key.rpartition(".")
    return path + dot + diameter_meant(path, last)


def _magnetic_metal_keys(key: str, before: Mapping[str, object], made: Collection[str]) -> set[str]:
    """The keys that stay beside `key`, as together they describe a magnetic metal. Otherwise a
    permeability turns a metal into a ferrite, and a conductivity does the reverse."""
    path = key.rpartition(".")[0]
    name, pair = f"{path}.material", {f"{path}.permeability", f"{path}.conductivity"}
    if key not in pair:
        return set()
    if names_magnetic_metal(before.get(name)):
        return {name, *pair}
    return pair if pair <= set(before) or pair <= {key, *made} else set()


def _conflicting_keys(key: str, before: Mapping[str, object], made: Collection[str]) -> list[str]:
    path, _, last = key.rpartition(".")
    groups = [group for group in _EXCLUSIVE.get(re.sub(r"\.\d+$", "", path), []) if last in group]
    gone = {f"{path}.{other}".removeprefix(".") for group in groups for other in group}
    gone |= {*_STALE.get(key, ()), *_same_size(key, before)} - set(made)
    gone.discard(key)
    if last in _OWN and lacks_curve(before.get(f"{path}.material")):
        gone.discard(f"{path}.material")
    gone -= _magnetic_metal_keys(key, before, made)
    if last in ("material", "conductivity", *_OWN):
        gone |= {f"{path}.{other}" for other in BATCH_KEYS} - set(made)
    if key.startswith("plate.") and last == "material":
        gone |= {f"{path}.{other}" for other in ("permittivity", "conducts", "saturation")} - set(
            made
        )
    left = {key, *before} - gone
    for relation in _relations(frozenset(left), before):
        if any(key in keys for keys in relation) and all(left & set(keys) for keys in relation):
            spare = next((keys for keys in relation if not set(made) & set(keys)), ())
            left -= set(spare)
    return [other for other in before if other not in left]


def _same_size(key: str, before: Mapping[str, object]) -> list[str]:
    """The keys that measure what a new size of the winding does."""
    if key not in _SIZES or key in before:
        return []
    for one, other in itertools.permutations(("width", "height")):
        if key.endswith(one):
            return [each for each in _SIZES if not each.endswith(other)]
    rectangle = spelled(before.get("winding.outline", "rect")).startswith(("rect", "ellip"))
    return [each for each in _SIZES if not (rectangle and each.endswith(("width", "height")))]


def _relations(keys: Set[str], before: Mapping[str, object]) -> Iterator[list[tuple[str, ...]]]:
    """Sets of quantities of which any one follows from the others, so that not all can be given.
    Each quantity is a tuple of its keys, and the first that was not just set is dropped."""
    shape, sizes = spelled(before.get("winding.shape")), keys & set(_SIZES)
    sides = {side for side in ("width", "height") for key in sizes if key.endswith(side)}
    # A former or a core gives the size, unless the turns and their wire did so already.
    seated = not sizes and keys & set(_SEATS) and not {*_TURNS, *_WIRE} <= set(before)
    yield [_PITCH[:1], _PITCH[1:]]
    if seated:
        yield [_WIRE, _TURNS]
    elif len(sides) != 1:
        yield [_WIRE, _TURNS, _SIZES]
    # On a coil whose size is settled, the length of wire counts the turns.
    turns = _TURNS + _WIRE if seated or (sizes and len(sides) != 1) else _TURNS
    yield [_EACH, turns, _LAYERS]
    if SHAPE_WORDS.get(shape, shape) == "multilayer" or keys & {
        *_LAYERS,
        *_EACH,
        "winding.sections",
    }:
        yield [_LENGTH, _PITCH, _LAYERS + _EACH, turns]
    else:
        yield [_LENGTH, _PITCH, turns]
    outer = [key for key in _SIZES if "outer_" in key and key.replace("outer", "inner") in keys]
    inner = [key.replace("outer", "inner") for key in outer if key in keys]
    yield [tuple(outer), tuple(inner), _PITCH, turns]
    yield [("shield.outer_diameter",), ("shield.inner_diameter",), ("shield.thickness",)]
