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
from .catalogue import TABLES, FileKey, Holds
from .circuit import pin_names
from .design import Design
from .dotted_keys import address, described
from .ferrite import CURVELESS, GRADES, MAGNETIC_METALS, named
from .ground import MEDIA
from .keys_in_effect import Effect, coil_prefix, in_effect
from .layout.size import names_outline
from .materials import DIELECTRICS, METALS
from .shield import CABLES
from .table import key_meant, spelled
from .wire import Wire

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
        found = in_effect(assembly, typed, coil_prefixes(tables))
    keys = sorted({*typed, *found}, key=_order(coil_prefixes(tables)))
    fields = (_field(key, typed.get(key), found.get(key), assembly) for key in keys)
    return [field for field in fields if field]


def read_quietly(tables: Mapping[str, Any]) -> AssemblyDesign:
    """`read_file_tables`, without its warnings."""
    with quietly():
        return read_file_tables(tables)


def coil_prefixes(tables: Mapping[str, Any]) -> list[str]:
    """What stands before each coil's keys. A name with a dot gives way to the coil's number."""
    with suppress(InputError):
        names = coil_names(entries(tables))
        return [coil_prefix(i, name) for i, name in enumerate(names)] or [""]
    return []


_ITEMS = {("plate", "offset"): "xy", ("coil", "at"): "xyz"}
"""The lists whose items are fields of their own."""


def typed_keys(tables: Mapping[str, Any]) -> dict[str, object]:
    """Every value of a description that the catalogue has a key for, by its dotted name."""
    found = dict(_flattened(tables, ""))
    for index, prefix in enumerate(filter(None, coil_prefixes(tables))):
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


def _lacking(message: str) -> dict[str, Effect]:
    """The key that an error says is missing."""
    found = re.match(r"(coil\.[^:]+: )?([\w.]+): is missing", message)
    key = (found[1] or "").replace(": ", ".") + found[2] if found else ""
    key += ".diameter" * key.endswith(("winding", "wire"))
    return {key: Effect()} if found else {}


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
    key: str, typed: object, effect: Effect | None, assembly: AssemblyDesign | None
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
        capital(("insulation " * ("." in where.table) + f"{entry.label} {where.item}").strip()),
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


def capital(words: str) -> str:
    """`words` as they start a label."""
    return words[:1].upper() + words[1:]


_GROUPS = {"": "general", "coil": "place", "equivalent": "readings", "sweep": "frequency range"}
"""The tables whose own names would not do as headings."""


def _group_label(coil: str, table: str, entry: str) -> str:
    words = _GROUPS.get(table, table)
    words += f" {int(entry) + 1}" if entry not in ("", "0") else ""
    return capital(f"{words} of {coil}" if coil else words)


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
    if holds != "choice" or read in (None, "none") or names_outline(typed) > names_outline(read):
        return typed
    return read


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


def coil_of(key: str, assembly: AssemblyDesign | None) -> Design | None:
    """The coil that a key belongs to."""
    if not assembly:
        return None
    names, coil = [each.design.name for each in assembly.coils], address(key).coil
    return assembly.coils[names.index(coil) if coil in names else int(coil or 0)].design


def _choices(key: str, entry: FileKey, assembly: AssemblyDesign | None) -> tuple[str, ...]:
    (_, table, _, word, _), design = address(key), coil_of(key, assembly)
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
    where, design = address(key), coil_of(key, assembly)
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
        low, high = 0.0, _FROM_ZERO.get(entry.kind.symbol, size / 5)
    if not whole and entry.kind is not units.TEMPERATURE:
        low, high = float(f"{low:.2g}"), float(f"{high:.2g}")
    if design and design.geometry:
        least, most = _room(f"{where.table}.{where.key}", value, design)
        low, high = max(low, least), min(high, most)
    if whole:
        low, high = math.ceil(low), max(math.floor(high), value + 2)
    low, high = max(low, entry.limits[0]), min(high, entry.limits[1])
    return (min(low, value), max(high, value)) if low < high else (None, None)


def _room(key: str, value: float, design: Design) -> tuple[float, float]:
    """The values between which turns neither overlap nor short, where that is simple to say."""
    winding, conductor = design.winding, design.conductor
    insulated = isinstance(conductor, Wire) and conductor.insulated
    closest = conductor.width * (1 if insulated else 1.02)
    if winding.count > 1 and key in ("winding.pitch", "winding.layer_pitch"):
        return closest, math.inf
    if winding.count > 1 and key == "winding.length":
        return value * closest / winding.pitch, math.inf
    if winding.count > 1 and key == "wire.diameter" and "winding.pitch" not in design.assumed:
        return 0.0, value * winding.pitch / closest * (0.98 if winding.pitch > closest else 1)
    return -math.inf, math.inf


_FROM_ZERO = {"F": 20e-12, "H": 100e-9, "ohm": 1.0, "S": 1e-4, "dB/m": 0.05, "": 0.05}
"""The far end of a slider for a stray or a loss that is zero. A length's is set by the coil."""
