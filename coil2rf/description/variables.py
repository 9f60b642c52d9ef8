"""The keys that hold one number, and what kind of number each holds."""

import re
from collections.abc import Collection, Mapping
from typing import Any

from ..errors import InputError, shown
from . import units
from .assembly_file import coil_names, entries
from .catalogue import TABLES
from .dotted_keys import address, described
from .table import choose, key_meant, spelled

COUNTS = {"turns": 1, "layers": 1, "turns_per_layer": 1, "sections": 1, "strands": 2, "sides": 3}
"""Keys that count something, and the least that a search may make each: litz has two strands."""
GAUGES = {
    key: (int(entry.limits[0]), int(entry.limits[1]))
    for key, entry in TABLES["wire"].items()
    if key.endswith("wg")
}
_RADII = (
    *("former.radius", "core.radius", "plate.radius"),
    *("shield.inner_radius", "shield.outer_radius"),
)
_QUALIFIED = (*_RADII, "terminals.loss_tangent", "ground.conductivity", "ground.permittivity")
"""These need their table's name, as the bare word is the winding's or a material's."""
_NUMBERS = {
    f"{table}.{key}": entry.kind
    for table, keys in TABLES.items()
    for key, entry in keys.items()
    if entry.holds in ("number", "whole")
}
KINDS = {
    **dict.fromkeys((*_RADII, "plate.offset.x", "plate.offset.y"), units.LENGTH),
    **{
        key: kind
        for key, kind in _NUMBERS.items()
        if key.partition(".")[0] not in ("", "sweep", "field", "part", "coil", "coupling")
    },
}
"""The keys that can be varied, by dotted name, with no number for a plate."""
_CONNECTIONS = ("winding.taps", *(key for key in _NUMBERS if key.startswith("part.")))
"""The same for taps and parts, which need their number."""
_INDEX = re.compile(r"\.\d{1,2}(?=\.|$)")
_COIL = re.compile(r"^coil\.[^.]+\.")


def _bare(key: str) -> str:
    """With no coil, and no number of a plate, a part or a tap."""
    return _INDEX.sub("", _COIL.sub("", key))


def kind_of(key: str) -> units.Kind:
    """The kind of a key that `variable` has named."""
    entry = described(key)
    assert entry
    return entry.kind


def word_of(key: str) -> str:
    """Its own word, such as "turns", "taps" or "offset"."""
    return address(key).key


def numbered(key: str) -> str:
    """`key`, with the first plate's number if it is a plate's and has none."""
    return re.sub(r"(^|\.)plate\.(?=\D)", r"\1plate.0.", key)


def variable(typed: str, tables: Mapping[str, Any]) -> str:
    """The full name of the key that `typed` stands for. Its table may be left out where only one
    of `tables` takes such a key, and so may the number of the only tap, or of the only part with
    such a value.

    >>> variable("Turns", {"winding": {}}), variable("plates[1].distance", {})
    ('winding.turns', 'plate.1.distance')
    """
    dotted, coils = re.sub(r"\[(.*?)\]", r".\1", typed).strip(), entries(tables)
    if not coils:
        return _own_variable(dotted, tables)
    names = coil_names(coils)
    for label, index in _labels(coils).items():
        if dotted.casefold().startswith(prefix := f"coil.{label}."):
            own, name = dotted[len(prefix) :], index if "." in names[index] else names[index]
            if place := re.fullmatch(r"at\.([012xyz])", spelled(own)):
                return f"coil.{name}.at.{'012xyz'.index(place[1]) % 3}"
            return f"coil.{name}.{_own_variable(own, coils[index])}"
    if spelled(dotted).startswith(("part.", "terminals.", "ground.")):
        return _own_variable(dotted, tables)
    raise InputError(
        f"{shown(typed)}: this file has [[coil]] entries, so name one and its key, as in "
        f"coil.{names[0]}.winding.turns or coil.{names[0]}.at.z"
    )


def _labels(coils: list[dict[str, Any]]) -> dict[str, int]:
    """Each coil's index, by its name and by its place in the file."""
    places = {str(index): index for index in range(len(coils))}
    return places | {name.casefold(): index for index, name in enumerate(coil_names(coils))}


def _own_variable(typed: str, tables: Mapping[str, Any]) -> str:
    name, parts = "", value_at(tables, "part")
    if (named := re.fullmatch(r"(?i)part\.(.+)\.([^.]+)", typed)) and not named[1].isdigit():
        count = len(parts) if isinstance(parts, list | tuple) else 1
        names = [spelled(value_at(tables, f"part.{index}.name")) for index in range(count)]
        if spelled(named[1]) in names:
            typed = f"part.{names.index(spelled(named[1]))}.{named[2]}"
    for part in typed.split("."):
        name = f"{name}.{key_meant(name, part)}".removeprefix(".")
    name = re.sub(r"^(winding\.)?taps?\b", "winding.taps", name)
    name = re.sub(r"^(?=offset\.[xy]$)", "plate.", name)
    if "." not in name:
        name = _only_one(typed, {key_meant("", table) for table in tables})
    if name.startswith(("winding.taps", "part.")):
        return _item(name, tables)
    plate = re.match(r"plate\.\d\.", name)
    found = choose(_bare(name) if plate else name, KINDS, "key", _advice(name))
    return found.replace("plate.", plate[0]) if plate else found


def _item(name: str, tables: Mapping[str, Any]) -> str:
    """The full name of one tap, or of one part's value."""
    kinds = [key for key in _CONNECTIONS if key.startswith(name[:4])]
    bare = choose(_INDEX.sub("", name), kinds, "key")
    table, value = (bare, "") if bare == "winding.taps" else ("part", bare.removeprefix("part"))
    given = value_at(tables, table)
    count = len(given) if isinstance(given, list | tuple) else int(given is not None)
    keys = [f"{table}.{index}{value}" for index in range(count)]
    if index := _INDEX.search(name):
        found = [key for key in keys if key == table + index[0] + value]
    else:
        found = [key for key in keys if value_at(tables, key) is not None]
    if len(found) == 1:
        return found[0]
    if not keys:
        lacking = "[[part]]" if value else "taps; add one, such as taps = [4] under [winding]"
        raise InputError(f"{shown(name)}: the file has no {lacking}")
    raise InputError(f"{shown(name)} may be {' or '.join((found or keys)[:8])}; say which")


def _only_one(typed: str, tables: Collection[str]) -> str:
    names = (f"{table}.{key_meant(table, typed)}" for table in sorted(tables))
    found = [name for name in names if name in KINDS and name not in _QUALIFIED]
    if len(found) > 1:
        raise InputError(f"{shown(typed)} may be {' or '.join(found)}; say which")
    return found[0] if found else f"winding.{spelled(typed)}"


def _advice(name: str) -> str:
    words = ("material", "shape", "outline", "insulation", "litz", "cable", "filling", "grade")
    if name.endswith((*words, "connection")) or name.startswith(("sweep.", "field.")):
        return "only a size, a count or a material's value can be varied, such as winding.turns"
    return ""


def value_at(tables: Any, key: str) -> object:
    """What `tables` hold at a dotted key, in whatever spelling; None if nothing."""
    path = ""
    if coil := _COIL.match(key):
        coils = entries(tables)
        tables, key = coils[_labels(coils)[coil[0][5:-1].casefold()]], key[coil.end() :]
    for part in re.sub(r"(?<=\.)[xyz]$", lambda axis: str("xyz".index(axis[0])), key).split("."):
        if part.isdigit():
            items = tables if isinstance(tables, list | tuple) else [tables]
            tables = dict(enumerate(items)).get(int(part))
            continue
        pairs = tables.items() if isinstance(tables, Mapping) else ()
        tables = next((value for typed, value in pairs if key_meant(path, typed) == part), None)
        path = part
    return tables
