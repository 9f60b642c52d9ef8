"""The keys that apply to one description, as the fields of a form. Nothing is solved."""

import math
import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any, Literal, NamedTuple

from ..errors import InputError, quietly
from . import gauges, units
from .assembly import AssemblyDesign
from .assembly_file import coil_names, entries, read_file_tables
from .catalogue import CORNER_RADII, TABLES, WINDING_SIZES, FileKey, Holds, address, described
from .circuit import pin_names
from .design import Design
from .ferrite import CURVELESS, GRADES, MAGNETIC_METALS, named
from .ground import MEDIA
from .materials import DIELECTRICS, METALS
from .report import understood
from .shield import CABLES
from .table import key_meant, spelled

Source = Literal["given", "default", "derived", "unset"]


class FormField(NamedTuple):
    """One key of one description."""

    key: str
    """Dotted, as `--set` takes it."""
    group: str
    """Its table, such as "winding", "plate.0" or "coil.tx.wire"; empty for the file's top."""
    group_label: str
    label: str
    help: str
    holds: Holds
    unit: str
    """The SI symbol of `value`, `low` and `high`; empty for a plain number."""
    choices: tuple[str, ...]
    typed: object
    """As the file has it, or None."""
    value: object
    """In effect: a number in SI units, a word or a list. None if it is unset, or not known."""
    text: str
    """The value as a person would type it, such as "25 mm"; rounded unless it is given."""
    source: Source
    """Whether the value is given, is a default, or is derived from other keys."""
    whole: bool
    """Whether a slider should move in steps of one."""
    low: float | None
    high: float | None
    """The ends of a slider, where one makes sense."""
    common: bool
    """Whether it is among the few to show first."""


def form(tables: Mapping[str, Any]) -> list[FormField]:
    """The fields of a description, table by table. If it does not read, they are the keys that it
    has, and the one that it lacks.

    >>> loop = {"winding": {"diameter": "1 m"}, "wire": {"awg": 12}}
    >>> [(field.key, field.text) for field in form(loop) if field.common][2:]
    [('winding.outline', 'circle'), ('winding.diameter', '1 m'), ('wire.awg', '12')]
    """
    typed = typed_keys(tables)
    assembly: AssemblyDesign | None = None
    try:
        assembly = read_quietly(tables)
    except InputError as error:
        found = _lacking(str(error))
    else:
        found = _in_effect(assembly, typed, _prefixes(tables))
    keys = sorted({*typed, *found}, key=_order(_prefixes(tables)))
    fields = (_field(key, typed.get(key), found.get(key), assembly) for key in keys)
    return [field for field in fields if field]


def read_quietly(tables: Mapping[str, Any]) -> AssemblyDesign:
    """`read_file_tables`, without its warnings."""
    with quietly():
        return read_file_tables(tables)


def _prefixes(tables: Mapping[str, Any]) -> list[str]:
    """What stands before each coil's keys. A name with a dot gives way to the coil's number."""
    with suppress(InputError):
        names = coil_names(entries(tables))
        return [f"coil.{i if '.' in name else name}." for i, name in enumerate(names)] or [""]
    return []


_ITEMS = {("plate", "offset"): "xy", ("coil", "at"): "xyz"}
"""The lists whose items are fields of their own."""


def typed_keys(tables: Mapping[str, Any]) -> dict[str, object]:
    """Every value of a description that the catalogue has a key for, by its dotted name."""
    found = dict(_flattened(tables, ""))
    for index, prefix in enumerate(filter(None, _prefixes(tables))):
        found |= {prefix + key: value for key, value in _flattened(entries(tables)[index], "")}
    return found


def _flattened(table: object, path: str) -> Iterator[tuple[str, object]]:
    for word, value in table.items() if isinstance(table, Mapping) else ():
        key = f"{path}.{key_meant(path, word)}".removeprefix(".")
        where, listed = address(key), isinstance(value, list | tuple)
        if key in ("plate", "part", "port", "coupling"):
            for index, entry in enumerate(value if listed else [value]):
                yield from _flattened(entry, f"{key}.{index}")
        elif isinstance(value, Mapping):
            yield from _flattened(value, key) if key in TABLES and key != "coil" else ()
        elif listed and len(items := _ITEMS.get((where.table, where.key), "")) == len(value) > 0:
            yield from ((f"{key}.{item}", each) for item, each in zip(items, value, strict=True))
        elif value is not None and (entry := described(key)) and entry.holds != "table":
            yield key, value


class _Effect(NamedTuple):
    """A key's value in a description that reads."""

    value: object = None
    assumed: bool = True
    offered: bool = True
    """Whether it is a field even if the file does not give it."""


def _lacking(message: str) -> dict[str, _Effect]:
    """The key that an error says is missing."""
    found = re.match(r"(coil\.[^:]+: )?([\w.]+): is missing", message)
    key = (found[1] or "").replace(": ", ".") + found[2] if found else ""
    key += ".diameter" * key.endswith(("winding", "wire"))
    return {key: _Effect()} if found else {}


def _in_effect(
    assembly: AssemblyDesign, typed: Mapping[str, object], prefixes: list[str]
) -> dict[str, _Effect]:
    found = {"name": _Effect(assembly.name)}
    found |= {f"sweep.{key}": _Effect() for key in ("start", "stop", "points")}
    for prefix, coil in zip(prefixes, assembly.coils, strict=True):
        own = {key.removeprefix(prefix) for key in typed if key.startswith(prefix)}
        found |= {prefix + key: each for key, each in _of_coil(coil.design, own).items()}
        if prefix and coil.design.geometry:
            place = coil.placement
            values = {f"at.{xyz}": x for xyz, x in zip("xyz", place.at, strict=True)}
            offered = "at" not in own
            found |= {prefix + key: _Effect(x, True, offered) for key, x in values.items()}
            found[f"{prefix}axis"] = _Effect(list(place.axis))
            found[f"{prefix}roll"] = _Effect(place.roll)
    if prefixes == [""]:
        design = assembly.coils[0].design
        found |= {f"terminals.{key}": _Effect(0.0) for key in _STRAYS if len(assembly.ports) == 1}
        if design.geometry and design.model == "auto":
            found["terminals.earth"] = _Effect()
    if ground := assembly.ground:
        found["ground.material"] = _Effect(spelled(ground.material), offered=bool(ground.material))
    for key in typed:
        if address(key).table == "part" and key.endswith((".inductance", ".capacitance")):
            found[f"{key.rpartition('.')[0]}.q"] = _Effect()
    return found


_STRAYS = ("capacitance", "inductance", "resistance")


def _of_coil(design: Design, typed: set[str]) -> dict[str, _Effect]:
    """One coil's keys, of which the file gives those that are `typed`."""
    rows = {str(row["key"]): row for row in understood(design)}
    found = {
        key: _Effect(row["value"], bool(row["assumed"]), _offered(key, design, typed))
        for key, row in rows.items()
        if key not in ("equivalent.self_resonance", "equivalent.parallel_resistance")
    }
    if readings := design.equivalent:
        unset = ["self_resonance"] * (not readings.self_resonance)
        unset += ["q", "frequency"] * (not readings.resistance)
        return {f"equivalent.{key}": _Effect() for key in unset} | found
    winding, blank = design.winding, ["winding.taps"] * (design.model == "auto")
    if winding.shape == "polygon" and winding.count == 1:
        found["winding.shape"] = _Effect("loop", True, found["winding.shape"].offered)
    if not (winding.printed or "shield.cable" in typed):
        wire = design.wire
        if not any(key.startswith("wire.insulation.") for key in typed):
            found["wire.insulation"] = _Effect("none")
        solid = wire.strands == 1 and not typed & {"wire.inner_diameter", "wire.area"}
        blank += ["wire.wall"] * solid
    coaxial = any(x.bore or (x.ferrite and x.conductivity) for x in design.plates)
    free = not (design.core or coaxial)
    for index, plate in enumerate(design.plates):
        for item, x in zip("xy", (plate.offset.real, plate.offset.imag), strict=True):
            found[f"plate.{index}.offset.{item}"] = _Effect(x, True, free)
    return {key: _Effect() for key in blank} | found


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
        return word in ("length", "distance", "material", "temperature") or (
            word == "offset" if where.table == "core" and word == "offset" else own and word in _OWN
        )
    if where.table == "shield" and word == "connection":
        return design.winding.count == 1
    return word not in ("conductivity", "depths", "leads")


_OWN = ("permeability", "loss_tangent", "frequency")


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
    spread = winding.grid and "length" in given
    row = winding.shape == "solenoid" and winding.sections == 1
    return {
        "shape": not winding.printed,
        "turns": True,
        "outline": not seated and "sides" not in given,
        "corner_radius": not given & CORNER_RADII.keys(),
        "pitch": not winding.printed and winding.count > 1 and not spread,
        "length": row,
        "layers": winding.shape in ("spiral", "multilayer"),
        "layer_pitch": winding.shape in ("spiral", "multilayer") and winding.layers > 1,
    }.get(word, False)


def _order(prefixes: list[str]) -> Any:
    """A sort key: coil by coil, and in the catalogue's order. A coil's place comes first."""
    tables = ["", "coil", *(table for table in TABLES if table not in ("", "coil"))]

    def rank(key: str) -> tuple[object, ...]:
        coil, table, entry, word, item = address(key)
        words, prefix = list(TABLES[table]), f"coil.{coil}."
        own = prefixes.index(prefix) if prefix in prefixes else len(prefixes) if table else -1
        place = words.index(word) if word in words else 0
        return own, tables.index(table), len(entry), entry, place, word, item

    return rank


_COMMON = re.compile(
    r"winding\.(?!taps|layer_pitch|.*corner_radius).*|wire\.(?!material|temp).*(?<!insulation)"
    r"|trace\.(width|gap)|shield\.(cable|.*_diameter)|(former|core)\.(diameter|radius)"
    r"|core\.(length|material|permeability)|plate\.(diameter|width|height|side|distance|material)"
    r"|equivalent\..*|part\.(.*ance)|ground\.(height|material)|coil\.at|coupling\.k"
)


def _field(
    key: str, typed: object, effect: _Effect | None, assembly: AssemblyDesign | None
) -> FormField | None:
    entry, where = described(key), address(key)
    if not entry or (typed is None and not (effect and effect.offered)):
        return None
    holds = "number" if where.item else entry.holds
    if where.key == "strands" and not isinstance(typed, int) and "/" in str(typed):
        holds = "text"
    value = _value(entry, holds, typed, effect.value if effect else None)
    source: Source = "given" if typed is not None else "unset" if value is None else "default"
    if source == "default" and effect and not effect.assumed:
        source = "derived"
    choices = _choices(key, entry, assembly) if holds == "choice" else ()
    if holds == "choice" and value is not None:
        value = next((x for x in choices if spelled(x) == spelled(value)), str(value))
        choices += (value,) * (value not in choices)
    number = value if isinstance(value, int | float) and holds in ("number", "whole") else None
    whole = holds == "whole" or (where.key == "turns" and float(number or 0).is_integer())
    low, high = (None, None) if number is None else _slider(key, entry, number, whole, assembly)
    group = key.removesuffix(f".{where.item}" * bool(where.item)).rpartition(".")[0]
    text = as_text(value, entry.kind, 4 if typed is None and where.key != "turns" else 12)
    text = typed if isinstance(typed, str) and holds != "choice" else text
    bare = f"{where.table}.{where.key}"
    return FormField(
        key,
        group.removesuffix(".insulation"),
        _group_label(where.coil, where.table.removesuffix(".insulation"), where.entry),
        _capital(("insulation " * ("." in where.table) + f"{entry.label} {where.item}").strip()),
        entry.help,
        holds,
        entry.kind.symbol,
        choices,
        typed,
        value,
        text,
        source,
        whole,
        low,
        high,
        bool(_COMMON.fullmatch(bare))
        and "." not in where.table
        and (source == "given" or (source != "unset" and where.key in _ALWAYS)),
    )


_ALWAYS = ("shape", "turns", "outline", "pitch", "diameter", "gap", "at", "distance")
"""Common even where the file leaves them out."""


def _capital(words: str) -> str:
    return words[:1].upper() + words[1:]


def _group_label(coil: str, table: str, entry: str) -> str:
    words = {"": "general", "coil": "place", "equivalent": "readings"}.get(table, table)
    words += f" {int(entry) + 1}" if entry not in ("", "0") else ""
    return _capital(f"{words} of {coil}" if coil else words)


def _value(entry: FileKey, holds: Holds, typed: object, read: object) -> object:
    """What was typed, in SI units; or else what the reader made of it."""
    if typed is None:
        return read
    if holds in ("number", "whole"):
        with suppress(InputError):
            number = units.quantity(typed, entry.kind)
            return round(number) if holds == "whole" and number.is_integer() else number
        with suppress(InputError):
            return gauges.size(typed) if entry.kind is units.LENGTH else read
        return read
    return read if holds == "choice" and read not in (None, "none") else typed


def as_text(value: object, kind: units.Kind, digits: int = 4) -> str:
    """A value in SI units as a person would type it. Lists are as TOML has them.

    >>> as_text(0.0254, units.LENGTH), as_text(293.15, units.TEMPERATURE)
    ('25.4 mm', '20 C')
    """
    if isinstance(value, list | tuple):
        items = (f'"{x}"' if isinstance(x, str) else as_text(x, units.NUMBER, 12) for x in value)
        return f"[{', '.join(items)}]"
    if isinstance(value, bool) or not isinstance(value, int | float):
        return {"None": "", "True": "true", "False": "false"}.get(repr(value), str(value))
    if kind is units.TEMPERATURE:
        return f"{value - 273.15:.{digits}g} C"
    if kind.symbol == "m":
        scale, unit = (1.0, "m") if abs(value) >= 1 else (1e3, "mm")
        scale, unit = (1e6, "um") if 0 < abs(value) < 1e-4 else (scale, unit)
        return f"{value * scale:.{digits}g} {unit}"
    if kind.prefixes and value:
        with suppress(InputError):  # not every kind takes every prefix
            units.quantity(text := units.engineering(value, kind.symbol, digits), kind)
            return text
    return f"{value:.{digits}g} {kind.symbol}".strip()


_COATS = ("none", "enamel", "grade 2", "grade 3", "single", "heavy", "triple")


def _design(key: str, assembly: AssemblyDesign | None) -> Design | None:
    """The coil that a key belongs to."""
    if not assembly:
        return None
    names, coil = [each.design.name for each in assembly.coils], address(key).coil
    return assembly.coils[names.index(coil) if coil in names else int(coil or 0)].design


def _choices(key: str, entry: FileKey, assembly: AssemblyDesign | None) -> tuple[str, ...]:
    (_, table, _, word, _), design = address(key), _design(key, assembly)
    if word == "shape":
        return ("loop", *(shape for shape in entry.choices if shape != "custom"))
    if word == "outline":
        return tuple(name for name in entry.choices if name not in ("polygon", "corners"))
    if word == "earth":
        return tuple(pin_names(design)) if design and assembly and not assembly.placed else ()
    if word == "insulation":
        litz = design and design.wire.strands > 1
        return ("none", "silk") if litz else _COATS
    if word == "cable":
        return tuple(cable.name for cable in CABLES.values())
    if entry.choices or table == "ground":
        return entry.choices or tuple(MEDIA)
    if table in ("core", "plate"):
        return (*(named(grade).name for grade in GRADES | CURVELESS), *METALS, *MAGNETIC_METALS)
    return tuple(METALS if entry.label == "metal" else DIELECTRICS)


def _slider(
    key: str, entry: FileKey, value: float, whole: bool, assembly: AssemblyDesign | None
) -> tuple[float, float] | tuple[None, None]:
    """About half to twice the value, within the key's limits."""
    where, design = address(key), _design(key, assembly)
    size = design.winding.diameter if design and design.geometry else 0.1
    low, high = value / 2, value * 2
    if entry.kind is units.TEMPERATURE:
        low, high = 233.15, 398.15
    elif entry.kind is units.ANGLE:
        low, high = max(-180, entry.limits[0] or 1), 180
    elif where.key.endswith("wg"):
        low, high = value - 6, value + 6
    elif where.key in ("gap_at", "k"):
        low, high = (0.1, 0.9) if where.key == "gap_at" else (0.0, 0.95)
    elif entry.limits[0] < 0:
        low, high = value - size / 2, value + size / 2
    elif not value:
        usual = _FROM_ZERO.get(entry.kind.symbol, size / 5)
        low, high = 0.0, usual
    if whole:
        low, high = math.ceil(low), max(math.floor(high), value + 2)
    low, high = max(low, entry.limits[0]), min(high, entry.limits[1])
    return (min(low, value), max(high, value)) if low < high else (None, None)


_FROM_ZERO = {"F": 20e-12, "H": 100e-9, "ohm": 1.0, "S": 1e-4, "dB/m": 0.05, "": 0.05}
"""The far end of a slider for a stray or a loss that is zero. A length's is set by the coil."""
