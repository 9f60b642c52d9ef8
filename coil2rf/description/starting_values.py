"""Starting values for a form: tables that can be added to a coil, and the keys that must change
along with its shape. Each suggestion is tried, and is made only if the description then reads."""

import itertools
from collections.abc import Collection, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from ..errors import InputError
from . import units
from .assembly import AssemblyDesign
from .assembly_file import overridden_file
from .bodies import lowest_metal
from .catalogue import CORNER_RADII, TABLES, WINDING_SIZES
from .design import Design
from .dotted_keys import address
from .form import as_text, coil_of, coil_prefixes, read_quietly, typed_keys

Changes = dict[str, object]
"""Dotted keys and their values, as `overridden_file` takes them."""
_FERRITE: Changes = {"material": "Fair-Rite 61"}
_MARGIN = 1.1
"""A rectangular plate's size over that of the copper, about as a board is cut round its coil."""
_SHEET, _GLUE = "0.2 mm", 5e-5
"""A thin ferrite sheet, and the metres of adhesive that hold it on the back of a board."""


class Addition(NamedTuple):
    """An optional table that a description can take."""

    group: str
    """Its dotted name, such as "core" or "coil.tx.plate.1". Setting that to None removes it."""
    label: str
    help: str
    changes: Changes


def additions(tables: Mapping[str, Any]) -> list[Addition]:
    """The tables that can be added; none if the description does not read.

    >>> loop = {"winding": {"diameter": "1 m"}, "wire": {"awg": 12}}
    >>> additions(loop)[-1].changes
    {'ground.height': '1 m', 'ground.orientation': 'upright'}
    """
    if not (assembly := _read(tables, {})):
        return []
    found, typed = dict[str, Addition](), typed_keys(tables)
    for label, group, changes in _candidates(assembly, coil_prefixes(tables), typed):
        taken = label in found or any(key.startswith(f"{group}.") for key in typed)
        if not taken and _read(tables, changes):
            table = TABLES[""][address(f"{group}.key").table]
            found[label] = Addition(group, label, table.help, changes)
    return list(found.values())


def _read(tables: Mapping[str, Any], changes: Changes) -> AssemblyDesign | None:
    try:
        return read_quietly(overridden_file(tables, changes))
    except InputError:
        return None


def _size(length: float) -> str:
    return as_text(float(f"{length:.2g}"), units.LENGTH)


def _candidates(
    assembly: AssemblyDesign, prefixes: list[str], typed: Mapping[str, object]
) -> Iterator[tuple[str, str, Changes]]:
    for prefix, (design, *_) in zip(prefixes, assembly.coils, strict=True):
        parts = {address(key).entry for key in typed if key.startswith(f"{prefix}part.")}
        capacitor: Changes = {"between": ["p", "n"], "capacitance": "100 pF"}
        bodies = _bodies(design) if design.geometry else ()
        for label, table, keys in (*bodies, ("Capacitor", f"part.{len(parts)}", capacitor)):
            changes = {f"{prefix}{table}.{key}": value for key, value in keys.items()}
            yield label + f" for {design.name}" * bool(prefix), prefix + table, changes
    if assembly.has_geometry:
        yield "Uniform field", "field", {"field.b_field": "1 uT"}
        height = _size(2 * assembly.reach)
        yield "Ground", "ground", {"ground.height": height, "ground.orientation": "upright"}


def _bodies(design: Design) -> Iterator[tuple[str, str, Changes]]:
    """Bodies in proportion to the coil, the likeliest first."""
    winding, conductor = design.winding, design.conductor
    low, high = winding.span(conductor.height)
    across = 2 * winding.outline.reach(float(winding.offsets.real.max()))
    inside = 2 * winding.clearance(conductor.width)
    yield "Former", "former", {"material": "pvc"}
    yield "Former", "former", {"material": "paper", "wall": _size(inside / 20)}
    rod = 0.8 * ((design.former and design.former.bore) or inside)
    length = max(2 * (high - low), 5 * rod)
    for each in (length, high - low):
        yield "Ferrite core", "core", _FERRITE | {"diameter": _size(rod), "length": _size(each)}
    bodies = (design.board, design.former, design.core, *design.plates)
    clear = lowest_metal(winding, conductor) - min([low, *(x.bottom for x in bodies if x)])
    sizes = {"diameter": 1.3 * across}
    if winding.outline.name in ("rectangle", "square"):
        x, y = winding.outline.extent(float(winding.offsets.real.max()) + conductor.width / 2)
        sizes = {"width": _MARGIN * x, "height": _MARGIN * y}
    sizes |= {"thickness": across / 100, "distance": 1.1 * clear + across / 50}
    plate: Changes = {key: _size(size) for key, size in sizes.items()}
    sheet: Changes = {"thickness": _SHEET, "distance": _size(1.1 * clear + _GLUE)}
    name = f"plate.{len(design.plates)}"
    yield "Ferrite behind", name, _FERRITE | plate | (sheet if winding.printed else {})
    far = _size(1.1 * clear + across / 4)
    yield "Metal behind", name, {"material": "aluminium"} | plate | {"distance": far}
    if not winding.printed:
        section = 2 * float(np.abs(winding.offsets).max()) + conductor.width
        yield "Shield", "shield", {"inner_diameter": _size(section + 2 * conductor.width)}
    if not winding.printed and winding.shape in ("spiral", "polygon"):
        yield "Circuit board", "board", {"thickness": "1.6 mm"}


_SHAPING = (
    "winding.shape",
    "winding.outline",
    "winding.turns",
    "wire.insulation",
    "core",
    "former",
)
"""The keys whose change can make others necessary, or void. Any other's error is the user's."""
_OF_A_SHAPE = ("layers", "turns_per_layer", "layer_pitch", "length", "sections", "section_gap")


def changes_for(
    tables: Mapping[str, Any], key: str, value: object, implied: Collection[str] = ()
) -> Changes:
    """The changes that set `key`, with the fewest others that let the description read: a pitch for
    a loop's second turn, or a width and a height for a circle that becomes a rectangle. If none
    do, the key is set alone. `implied` has the earlier such changes, as "key=value"; that shape and
    pitch are taken out again when the description no longer needs them.

    >>> loop = {"winding": {"diameter": "1 m"}, "wire": {"awg": 12}}
    >>> changes_for(loop, "winding.turns", 2)
    {'winding.shape': 'solenoid', 'winding.pitch': '4.1 mm', 'winding.turns': 2}
    """
    coil = address(key).coil
    prefix = f"coil.{coil}." * bool(coil)
    word, asked = key.removeprefix(prefix), {key: value}
    if word not in _SHAPING:
        return asked
    typed, spare = typed_keys(tables), (f"{prefix}winding.{x}" for x in ("shape", "pitch"))
    undone: Changes = dict.fromkeys(x for x in spare if f"{x}={typed.get(x)}" in implied)
    for changes in [undone | asked, asked] if undone else [asked]:
        if _read(tables, changes):
            return changes
    design = coil_of(key, _read(tables, {}))
    if not (design and design.geometry):
        return asked
    cures = [
        {
            name: each
            for last, each in cure.items()
            if (name := f"{prefix}winding.{last}") in typed or each is not None
        }
        for cure in _cures(design, word, value)
    ]
    for count in range(1, len(cures) + 1):
        for chosen in itertools.combinations(filter(None, cures), count):
            changes = {name: each for cure in chosen for name, each in cure.items()} | asked
            if _read(tables, changes):
                return changes
    return asked


def _cures(design: Design, word: str, value: object) -> list[Changes]:
    """Changes to the winding's keys that may make room for a new `value` of `word`."""
    winding, width = design.winding, design.conductor.width
    x, y = (as_text(each, units.LENGTH) for each in winding.outline.extent())
    unsized: Changes = dict.fromkeys((*WINDING_SIZES, "wire_length")) | {"turns": winding.turns}
    pitch: Changes = {"pitch": _size(2 * width)}
    if word in ("core", "former"):
        return [{"inner_diameter": as_text(2 * winding.clearance(width), units.LENGTH, 6)}]
    if word == "winding.outline":
        corners: Changes = dict.fromkeys(CORNER_RADII)
        return [corners, unsized | {"diameter": x}, unsized | {"width": x, "height": y}, pitch]
    if word == "winding.shape":
        plain: Changes = dict.fromkeys(_OF_A_SHAPE) | {"turns": winding.turns}
        return [pitch, plain, {"turns": 1} if value == "loop" else {}]
    if word == "winding.turns":
        return [{"shape": "solenoid"}, pitch] if winding.count == 1 else []
    return [pitch]
