"""Reporting how a one-port's file was read, with its joined windings, parts, earth and port."""

import math
from collections.abc import Iterator, Sequence

from .assembly import AssemblyDesign
from .circuit import Part, Pin
from .report import Row, plain_row, understood
from .units import metres


def understood_with_connections(
    assembly: AssemblyDesign, gaps: Sequence[float] = ()
) -> list[dict[str, object]]:
    """The rows of `Coil.understood`. Parts are numbered as they are read: each coil's own, and
    then the file's. `gaps` are the metres between each coil's terminals in its model, for
    a note where they differ from the file's."""
    found, own = [], assembly.port_coils[0]
    for index in sorted(own):
        design, placement, *_ = assembly.coils[index]
        table = f"coil.{index}." * (len(own) > 1)
        if table:
            found.append(plain_row(Row(table + "name", design.name)))
        if table and design.geometry:
            found.append(plain_row(Row(table + "at", list(placement.at), "m")))
            found.append(plain_row(Row(table + "axis", list(placement.axis))))
        for row in understood(design):
            is_gap = gaps and row["key"] == "terminals.gap"
            if is_gap and not math.isclose(gaps[index], design.terminals.gap):
                row["note"] = f"as routed, the terminals are {metres(gaps[index])} apart"
            found.append(row | {"key": f"{table}{row['key']}"})
    return found + [plain_row(row) for row in _connections(assembly)]


def _connections(assembly: AssemblyDesign) -> Iterator[Row]:
    coils = assembly.port_coils[0]  # a part on a shield alone is outside the port's circuit
    parts = [x for x in assembly.parts if assembly.belongs(x, 0) or x.between[0].coil in coils]
    for part in (each for each in parts if each.is_earth):
        yield Row("terminals.earth", assembly.pin_name(part.between[0]))
        if part.is_capacitor:
            yield Row("terminals.earth_capacitance", part.capacitance, "F")
    for index, part in enumerate(each for each in parts if not each.is_earth):
        for row in _part(assembly, part):
            yield row._replace(key=f"part.{index}.{row.key}")
    pins = assembly.port_list[0].pins
    if pins != (Pin(pins[0].coil, "p"), Pin(pins[0].coil, "n")):
        names = [*map(assembly.pin_name, pins)]
        yield Row("port.0.pins", names, note="current enters at the first")
    if ground := assembly.ground:
        yield Row("ground.height", ground.height, "m", "of the origin")
        yield Row("ground.up", list(ground.up))
        if ground.material:
            yield Row("ground.material", ground.material)
        else:
            yield Row("ground.conductivity", ground.medium.conductivity, "S/m")
            yield Row("ground.permittivity", ground.medium.permittivity)


def _part(assembly: AssemblyDesign, part: Part) -> Iterator[Row]:
    if not part.name.startswith("part."):
        yield Row("name", part.name)
    if cut := assembly.cut_of(part):
        if len(assembly.coils) > 1:
            yield Row("coil", assembly.coils[cut[0]].design.name)
        yield Row("at", cut[1], note="turns from p, in the wire")
    else:
        note = "a plain wire" * part.is_wire
        yield Row("between", [*map(assembly.pin_name, part.between)], note=note)
    for key, unit in (("resistance", "ohm"), ("inductance", "H"), ("capacitance", "F")):
        if 0 < (value := getattr(part, key)) < math.inf:
            yield Row(key, value, unit)
    if math.isfinite(part.q):
        yield Row("q", part.q)
        yield Row("frequency", part.frequency, "Hz", "where its values hold")
    if part.secondary:
        yield Row("secondary", [*map(assembly.pin_name, part.secondary)])
        yield Row("ratio", part.ratio, note="secondary turns over primary")
        yield Row("coupling", part.coupling)
