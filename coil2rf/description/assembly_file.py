"""Reading and checking the tables of any coil file, of one coil or of several."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from ..errors import InputError, blame, shown
from . import units
from .assembly import MAX_COILS, AssemblyDesign, PlacedCoil, StatedK, own_port
from .catalogue import SEVERAL, TABLES
from .circuit import (
    EARTH,
    MAX_PORTS,
    CircuitReader,
    Pins,
    Port,
    array_of_tables,
    groups,
)
from .design import KEYS, Design, read_design, read_name
from .ground import read_ground
from .overrides import overridden
from .placement import Placement, read_placement
from .sky import read_field
from .sweep import read_sweep
from .table import Table, listed, spelled
from .terminals import Terminals, read_fixture

_SHARED = ("name", "sweep", "field", "ground", "terminals", "part", "port", "tolerance")
"""The keys of one coil's file that a file of several may have too."""
PLACING = tuple(key for key in TABLES["coil"] if key != "file")


def entries(tables: Mapping[str, Any]) -> list[dict[str, Any]]:
    """The `[[coil]]` entries of a file, with their keys spelled canonically; none for one coil."""
    given = [value for key, value in tables.items() if spelled(key) == "coil" and value is not None]
    if not given:
        return []
    if len(given) > 1 or not (isinstance(given[0], list | tuple) and given[0]):
        raise InputError(
            "coil: start each of several coils with [[coil]]; "
            "one coil alone needs only [winding] and [wire]"
        )
    if len(given[0]) > MAX_COILS:
        raise InputError(f"coil: {len(given[0])} coils are past the limit of {MAX_COILS}")
    keys = (*TABLES["coil"], *KEYS)
    return [Table(f"coil.{i}", each, keys).entries for i, each in enumerate(given[0])]


def with_entries(tables: Mapping[str, Any], coils: list[dict[str, Any]]) -> dict[str, Any]:
    """`tables` with other `[[coil]]` entries."""
    return {key: coils if spelled(key) == "coil" else value for key, value in tables.items()}


def coil_names(coils: list[dict[str, Any]]) -> list[str]:
    """Each coil's name, which is by default coil1, coil2 and so on."""
    names: list[str] = []
    for i, entry in enumerate(coils):
        with blame(f"coil.{i}.name"):
            name = read_name(entry.get("name", f"coil{i + 1}"))
            if name.casefold() in map(str.casefold, names):
                raise InputError(f"two coils are called {shown(name)}; give each its own name")
        names.append(name)
    return names


def overridden_file(
    tables: Mapping[str, Any], changes: Mapping[str, object], as_sold: bool = True
) -> dict[str, Any]:
    """`overridden`, which also reaches into an assembly's coils: by name, as in
    "coil.left.winding.turns", or by their place in the file, counted from 0."""
    coils, own = entries(tables), dict[str, object]()
    inner = [dict[str, object]() for _ in coils]
    prefixes = [(name.casefold(), str(i)) for i, name in enumerate(coil_names(coils))]
    for dotted, value in changes.items():
        if not (coils and (path := re.fullmatch(r"\s*coil\.(.*)", str(dotted).casefold()))):
            own[dotted] = value
            continue
        found = [
            (i, path[1][len(each[kind]) + 1 :])
            for kind in (0, 1)
            for i, each in enumerate(prefixes)
            if path[1].startswith(f"{each[kind]}.")
        ]
        if not found or spelled(found[0][1]) == "file":
            example = f"coil.{coil_names(coils)[0]}.winding.turns"
            raise InputError(f"{shown(dotted)}: name a coil and one of its keys, as in {example}")
        inner[found[0][0]][found[0][1]] = value
    changed = [overridden(*each, as_sold) for each in zip(coils, inner, strict=True)]
    return overridden(with_entries(tables, changed), own, as_sold)


def read_file_tables(tables: Mapping[str, Any]) -> AssemblyDesign:
    """Check the tables of any coil file: one coil's, or an assembly's with its files included."""
    root, coils = Table("", tables, (*SEVERAL, *KEYS)), entries(tables)
    if not coils:
        root.refuse(["coupling"], "joins two [[coil]] entries, and this file has none; remove it")
        reader = CircuitReader([read_design(tables)])
        ports = _ports_of(reader, root, 0)
        alone = replace(AssemblyDesign.of(reader.designs[0]), ground=read_ground(root))
        return _checked(replace(alone, port_list=ports, parts=tuple(reader.parts)))
    why = (
        "belongs to one coil, and this file has [[coil]] entries; put it in that coil's entry, or "
        "with --set name the coil, as in coil.NAME.winding.turns"
    )
    root.refuse([key for key in KEYS if key not in _SHARED], why)
    placed = [_placed(entry, name) for entry, name in zip(coils, coil_names(coils), strict=True)]
    reader, ports = CircuitReader([coil.design for coil in placed]), ()
    for index, (coil, entry) in enumerate(zip(placed, coils, strict=True)):
        with blame(coil.source):
            ports += _ports_of(reader, Table("", entry, entry), index, f"{coil.design.name}.")
    fixture, shared = read_fixture(root, why), tuple(reader.read(root, None))
    if shared and any(port.fixture for port in ports):
        raise InputError(
            "port: replaces the port of a coil whose strays lie there, outside its parts; move "
            "those strays to this file's [terminals]"
        )
    for index, own in enumerate(reader.designs) if fixture.capacitor_q else ():
        terminals = replace(own.terminals, capacitor_q=fixture.capacitor_q)
        reader.designs[index] = replace(own, terminals=terminals)
    design = AssemblyDesign(
        root.read("name", read_name, "coils", ""),
        tuple(x._replace(design=own) for x, own in zip(placed, reader.designs, strict=True)),
        _with_fixture(shared or ports, fixture),
        tuple(reader.parts),
        read_sweep(root),
        *read_field(root),
        read_ground(root),
    )
    if not design.has_geometry:
        why = "needs every coil's geometry, and [equivalent] has none; remove it"
        root.refuse(["field", "ground"], why)
    return _checked(replace(design, couplings=_couplings(root, design)))


def _couplings(root: Table, design: AssemblyDesign) -> tuple[StatedK, ...]:
    """The `[[coupling]]` entries. The solver checks that they are positive definite, since that
    depends on the k of the coils that have a geometry too."""
    found: list[StatedK] = []

    def pair(value: object) -> list[int]:
        both = [design.coil_index(name) for name in listed(value, '["tx", "rx"]')[:3]]
        if len(both) != 2 or both[0] == both[1]:
            raise InputError("give the names of two different coils")
        if all(design.coils[i].design.geometry for i in both):
            raise InputError(
                "both coils have a geometry, so their k follows from their places; remove this "
                "entry, or give one of them as an [equivalent]"
            )
        if any({*both} == {*each[:2]} for each in found):
            raise InputError("these two coils have a k already; remove one entry")
        return both

    for entry in array_of_tables(root, "coupling", math.comb(MAX_COILS, 2)):
        first, second = entry.read("between", pair, None, '["tx", "rx"]')
        found.append(StatedK(first, second, entry.read("k", _coefficient, None, "0.3")))
    return tuple(found)


def _coefficient(value: object) -> float:
    if abs(k := units.quantity(value, units.NUMBER)) >= 1:
        raise InputError(f"{shown(value)} must lie between -1 and 1, such as 0.3")
    return k


def _ports_of(reader: CircuitReader, root: Table, index: int, prefix: str = "") -> tuple[Port, ...]:
    """Read one coil's own parts and ports. If it has any, or an earth, its strays move outside
    them: the earth is on the winding's own pin, and not beyond a cable."""
    before = len(reader.parts)
    ports = tuple(port._replace(name=prefix + port.name) for port in reader.read(root, index))
    design = reader.designs[index]
    ports = ports or (own_port(index, design),)
    if not root.given("part", "port") and len(reader.parts) == before:
        return ports
    reader.designs[index] = replace(design, terminals=design.terminals.without_strays())
    return _with_fixture(ports, design.terminals)


def _with_fixture(ports: tuple[Port, ...], fixture: Terminals) -> tuple[Port, ...]:
    if not fixture.strays:
        return ports
    if len(ports) > 1 or ports[0].fixture:
        raise InputError(
            f"terminals.{next(iter(fixture.strays))}: strays lie at the one port, and here there "
            "are several, or it has strays already; give them as [[part]] entries"
        )
    return (ports[0]._replace(fixture=fixture),)


def _placed(entry: dict[str, Any], name: str) -> PlacedCoil:
    own = {key: value for key, value in entry.items() if key not in PLACING}
    with blame(f"coil.{name}"):
        if "ground" in own:
            raise InputError("ground: one lies under all the coils; move it to the file's top")
        if "field" in own:
            raise InputError("field: one field falls on all the coils; move it to the file's top")
        if "equivalent" in own:
            Table("", entry, entry).refuse(
                PLACING, "an [equivalent] has no geometry to place; state its k in a [[coupling]]"
            )
        defaults = Placement()
        placement = read_placement(*(entry.get(key, getattr(defaults, key)) for key in PLACING))
        design = read_design(own | {"name": name})
    return PlacedCoil(design, placement, f"coil {name}", f"coil.{name}")


def _checked(design: AssemblyDesign) -> AssemblyDesign:
    """`design`, unless a port is shorted, open or not independent, or wires form a loop."""

    def closes_a_loop(pins: Pins, links: Sequence[Pins]) -> bool:
        roots = groups([*links, pins[:1], pins[1:]])
        return roots[pins[0]] == roots[pins[1]]

    if len(design.port_list) > MAX_PORTS:
        raise InputError(f"port: {len(design.port_list)} are past the limit of {MAX_PORTS}")
    wires: list[Pins] = []
    for part in (each for each in design.parts if each.is_wire):
        if closes_a_loop(part.between, wires):
            key = "terminals.earth" if part.name == "earth" else part.name
            raise InputError(f"{key}: wires join these pins already; remove one of them")
        wires.append(part.between)
    ends = [pin for part in design.parts for pins in part.windings for pin in pins]
    used = ends + [pin for port in design.port_list for pin in port.pins]
    for pin in (x for x in ends if x.coil is None and x != EARTH and used.count(x) == 1):
        part = next(x for x in design.parts if any(pin in pins for pins in x.windings))
        raise InputError(
            f"{part.name}: nothing else is joined to pin {shown(design.pin_name(pin))}, so no "
            "current flows; add the [[port]] or the [[part]] that belongs there"
        )
    names = [port.name.casefold() for port in design.port_list]
    for i, port in enumerate(design.port_list if design.connected or len(names) > 1 else ()):
        pins = " and ".join(map(design.pin_name, port.pins))
        if closes_a_loop(port.pins, wires):
            cause = "are joined by a wire, which shorts the port; remove it, or give other pins"
        elif closes_a_loop(port.pins, [*wires, *(x.pins for x in design.port_list[:i])]):
            cause = "have a voltage that the ports before fix already; remove one port"
        elif (
            len({design.joined.get(pin, pin) for pin in port.pins}) > 1 or not design.port_coils[i]
        ):
            cause = "are not joined through any winding; add the [[part]] that joins them"
        elif names.index(names[i]) < i:
            cause = f"are a second port called {shown(port.name)}; give each its own name"
        else:
            continue
        raise InputError(f"port.{i}: {pins} {cause}")
    for i, coil in enumerate(design.coils):
        with blame(coil.source):
            _refuse_unmodelled(coil.design, design.charged[i])
    return design


def _refuse_unmodelled(design: Design, charged: bool) -> None:
    if design.model == "padhi" and (charged or not design.terminals.plain):
        raise InputError('model: "padhi" knows only a floating coil with two terminals; use "auto"')
    if not design.shield:
        return
    if design.model == "padhi" and not design.shield.plain:
        raise InputError('model: "padhi" knows no shield.gap_at or shield.connection; use "auto"')
    if not design.terminals.leads:
        raise InputError("terminals.leads: is not modelled inside a [shield]; remove one of them")
    if any(at % 1 for at in design.terminals.taps):
        raise InputError(
            "winding.taps: a tap can leave a [shield] only at the terminals; give whole turns"
        )
