"""The keys that apply to a description that reads, and the value that each has in it."""

import math
import re
from collections.abc import Mapping
from contextlib import suppress
from typing import Any, NamedTuple

from ..errors import InputError
from . import gauges, units
from .assembly import AssemblyDesign
from .assembly_file import entries
from .catalogue import CORNER_RADII, WINDING_SIZES
from .design import Design
from .dotted_keys import address
from .report import understood
from .table import spelled
from .variables import GAUGES, kind_of, word_of
from .wiring import understood_with_connections


class Effect(NamedTuple):
    """A key's value in a description that reads."""

    value: object = None
    assumed: bool = True
    offered: bool = True
    """Whether it is a field even if the file does not give it."""


def coil_prefix(index: int, name: str) -> str:
    """What stands before the keys of a [[coil]]. A name with a dot gives way to its number."""
    return f"coil.{index if '.' in name else name}."


def values_in_effect(assembly: AssemblyDesign, tables: Mapping[str, Any]) -> dict[str, object]:
    """The values of the `assembly` that `tables` describe, by the keys that `variable` gives."""
    if not entries(tables):
        return {str(row["key"]): row["value"] for row in understood_with_connections(assembly)}
    found: dict[str, object] = {"ground.height": assembly.ground.height} if assembly.ground else {}
    for index, coil in enumerate(assembly.coils):
        prefix = coil_prefix(index, coil.design.name)
        found |= {f"{prefix}{row['key']}": row["value"] for row in understood(coil.design)}
    return found


def value_in_effect(
    name: str, typed: object, assembly: AssemblyDesign | None, tables: Mapping[str, Any]
) -> float | None:
    """The key's value in the file, or the one that follows from the file's other keys."""
    with suppress(InputError):
        if word_of(name) != "strands" or "/" not in str(typed):  # "100/44" is litz, and no fraction
            return units.quantity(typed, kind_of(name))
    said = values_in_effect(assembly, tables) if assembly else {}
    table, _, word = name.rpartition(".")
    if isinstance(value := said.get(name), int | float):
        return float(value)
    across = re.sub(r"(?<!corner_)radius|circumference|[as]wg|area", "diameter", word)
    if not isinstance(diameter := said.get(f"{table}.{across}"), float):
        return None
    if word in GAUGES:
        sizes = range(GAUGES[word][0], GAUGES[word][1] + 1)
        return min(sizes, key=lambda n: abs(math.log(gauges.size(n, word[-3:]) / diameter)))
    if word == "area":
        return math.pi * diameter**2 / 4
    return diameter * (0.5 if word.endswith("radius") else math.pi)


def in_effect(
    assembly: AssemblyDesign, typed: Mapping[str, object], prefixes: list[str]
) -> dict[str, Effect]:
    """By dotted key. The file gives the keys `typed`, and `prefixes` stand before each coil's."""
    found = {"name": Effect(assembly.name)}
    found |= {f"sweep.{key}": Effect() for key in ("start", "stop", "points")}
    for prefix, coil in zip(prefixes, assembly.coils, strict=True):
        own = {key.removeprefix(prefix) for key in typed if key.startswith(prefix)}
        keys = _of_coil(coil.design, own, alone=len(prefixes) == 1)
        found |= {prefix + key: each for key, each in keys.items()}
        if prefix and coil.design.geometry:
            place = coil.placement
            values = {f"at.{xyz}": x for xyz, x in zip("xyz", place.at, strict=True)}
            offered = "at" not in own
            found |= {prefix + key: Effect(x, True, offered) for key, x in values.items()}
            found[f"{prefix}axis"] = Effect(list(place.axis))
            found[f"{prefix}roll"] = Effect(place.roll)
    if prefixes == [""]:
        design = assembly.coils[0].design
        found |= {f"terminals.{key}": Effect(0.0) for key in _STRAYS if len(assembly.ports) == 1}
        if design.geometry and design.model == "auto":
            found["terminals.earth"] = Effect()
    if ground := assembly.ground:
        found["ground.material"] = Effect(spelled(ground.material), offered=bool(ground.material))
    for key in typed:
        if address(key).table == "part" and key.endswith((".inductance", ".capacitance")):
            found[f"{key.rpartition('.')[0]}.q"] = Effect()
    return found


_STRAYS = ("capacitance", "inductance", "resistance")


def _of_coil(design: Design, typed: set[str], alone: bool) -> dict[str, Effect]:
    """One coil's keys, of which the file gives those that are `typed`."""
    rows = {str(row["key"]): row for row in understood(design)}
    found = {
        key: Effect(row["value"], bool(row["assumed"]), _offered(key, design, typed))
        for key, row in rows.items()
        if key not in ("equivalent.self_resonance", "equivalent.parallel_resistance")
    }
    if readings := design.equivalent:
        unset = ["self_resonance"] * (not readings.self_resonance)
        unset += ["q", "frequency"] * (not readings.resistance)
        return {f"equivalent.{key}": Effect() for key in unset} | found
    winding, blank = design.winding, ["winding.taps"] * (design.model == "auto")
    if winding.shape == "polygon" and winding.count == 1:
        found["winding.shape"] = Effect("loop", True, found["winding.shape"].offered)
    if not (winding.printed or "shield.cable" in typed):
        wire = design.wire
        if not any(key.startswith("wire.insulation.") for key in typed):
            found["wire.insulation"] = Effect("none")
        solid = wire.strands == 1 and not typed & {"wire.inner_diameter", "wire.area"}
        blank += ["wire.wall"] * solid
    coaxial = any(x.bore or (x.ferrite and x.conductivity) for x in design.plates)
    free = alone and not (design.core or coaxial)
    for index, plate in enumerate(design.plates):
        for item, x in zip("xy", (plate.offset.real, plate.offset.imag), strict=True):
            found[f"plate.{index}.offset.{item}"] = Effect(x, True, free)
    return {key: Effect() for key in blank} | found


def _offered(key: str, design: Design, typed: set[str]) -> bool:
    """Whether a figure that `info` reports is a field, though the file does not give it. It is
    not where another key says the same, or where setting it would change more than itself."""
    where = address(key)
    table, word = key.rpartition(".")[::2]
    given = {each.rpartition(".")[2] for each in typed if each.rpartition(".")[0] == table}
    if where.table == "winding":
        return _offered_in_winding(word, design, given)
    if where.table == "equivalent":
        return False
    if word in ("diameter", "bore", "inner_diameter") and where.table != "wire":
        sized = any(each.endswith(("radius", "diameter")) for each in given) or "cable" in given
        return not (sized and word != "bore") and not given & {"wall", "inner_radius", "radius"}
    if where.table == "wire":
        return word in ("material", "temperature")
    if where.table == "wire.insulation":
        return bool(design.wire.coat_thickness) and word in _coat_keys(design, typed)
    if where.table == "trace" and word == "gap":
        return design.winding.count > 1 and "winding.pitch" not in typed
    if where.table in ("core", "plate"):
        own = "permeability" in given or f"{table}.permeability" in design.assumed
        usual = ("length", "distance", "material", "temperature", *["offset"] * (table == "core"))
        return word in usual or (own and word in ("permeability", "loss_tangent", "frequency"))
    if key == "board.permittivity":  # given alone, it would take the default material's loss away
        return "material" in given
    if where.table == "shield" and word == "connection":
        return design.winding.count == 1
    return word not in ("conductivity", "depths", "leads")


def _coat_keys(design: Design, typed: set[str]) -> tuple[str, ...]:
    if "wire.insulation.material" not in design.as_read and "wire.insulation.grade" not in typed:
        return ("loss_tangent",) * ("wire.insulation.permittivity" in typed)
    thick = not typed & {"wire.outer_diameter", "wire.insulation.grade"}
    return ("permittivity", "loss_tangent", *["thickness"] * thick)


def _offered_in_winding(word: str, design: Design, given: set[str]) -> bool:
    winding = design.winding
    if winding.shape == "custom":
        return False
    sized, seated = bool(given & WINDING_SIZES.keys()), bool(design.former or design.core)
    if word in WINDING_SIZES:
        return not (sized or seated or word.startswith(("inner_", "outer_")))
    edges = {each[:6] for each in given & WINDING_SIZES.keys()}
    spread = (winding.grid and "length" in given) or edges >= {"inner_", "outer_"}
    row = winding.shape == "solenoid" and winding.sections == 1
    return {
        "shape": not winding.printed,
        "turns": True,
        "outline": not seated and "sides" not in given,
        "corner_radius": not given & CORNER_RADII.keys(),
        "pitch": not winding.printed and winding.count > 1 and not spread,
        "length": row,
        "layers": winding.shape in ("spiral", "multilayer") and not spread,
        "layer_pitch": winding.shape in ("spiral", "multilayer") and winding.layers > 1,
    }.get(word, False)
