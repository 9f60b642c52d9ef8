"""The uncertain inputs of a coil, each with its default tolerance and the reason for it.

The standards that are named here are quoted at second hand. docs/tolerance.md lists the same.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ...coil import Coil
from ...description import units
from ...description.assembly_file import entries
from ...description.bodies import Plate, lowest_metal
from ...description.design import Design
from ...description.ferrite import Ferrite
from ...description.keys_in_effect import coil_prefix
from ...description.layout.size import SIZE_KEYS
from ...description.materials import Dielectric
from ...description.printed import Trace
from ...description.tolerance import Tolerance, amount, factor, share
from ...description.variables import kind_of, value_at
from ...description.wire import Wire
from ...numerics import Real

Tables = dict[str, Any]


@dataclass(frozen=True)
class Input:
    """One independent cause of variation. `value` is its nominal, in SI units."""

    key: str
    value: float
    tolerance: Tolerance
    reason: str
    moves: Mapping[str, float | Real] = field(default_factory=dict)
    """The keys that change with it, where the file has them, and by how much for each unit of it.
    Empty for an input that is no key."""
    pinned: Mapping[str, object] = field(default_factory=dict)
    """Keys that are written first if the file lacks them. None stands for the value in effect."""
    losses: tuple[str, ...] = ()
    """If it changes only the loss, the lines of the loss budget that it scales."""
    settings: Mapping[str, object] = field(default_factory=dict)
    """For a choice, such as an earth: the keys that any deviation sets. None removes one."""


_RULER = "a hand-wound size, read with a ruler: 1 % and 0.1 mm"
_DRAWN = "drawn wire is within 1 %, or 2.5 um if it is fine (IEC 60317, ASTM B3)"
_MACHINED = "a moulded or machined size"
_SINTERED = "ferrite shrinks by about a sixth as it is fired, and rods are seldom ground"
_TYPICAL_LOSS = "a typical value; moisture, batch and frequency change it"
_METAL_LOSSES = ("dc", "skin", "proximity")
_PER_DIAMETER = {"radius": 0.5, "circumference": math.pi, "corners": 0.0}
"""How much each measure of an outline grows with its width, where that is not 1."""
_MOST_ETCH = 50e-6
"""Metres. Board makers quote 20 % of a trace's width, but etching takes no more from a wide trace
than from a narrow one: about the copper's thickness."""


def own(key: str, value: float, tolerance: Tolerance, reason: str, *losses: str) -> Input:
    """The input that is one key, and changes no other."""
    return Input(key, value, tolerance, reason, {key: 1.0}, {key: value}, losses)


def _with(base: Input, moves: Mapping[str, float], pinned: Tables | None = None) -> Input:
    return replace(base, moves={**moves, **base.moves}, pinned={**(pinned or {}), **base.pinned})


def default_inputs(coil: Coil, tables: Tables) -> Iterator[Input]:
    """Those of every coil and part in the file, and then the model's own errors."""
    assembly, coils = coil.analysis.assembly, entries(tables)
    for index, (placed, entry) in enumerate(zip(assembly.coils, coils or [tables], strict=True)):
        name = placed.design.name
        prefix = coil_prefix(index, name) * bool(coils)
        found = [*_of_one_coil(placed.design, entry), *_parts(entry)]
        if index and placed.design.geometry:
            found += _place(placed.placement.at, assembly.coils[0].placement.at)
        for each in found:
            moves = {prefix + key: slope for key, slope in each.moves.items()}
            pinned = {prefix + key: value for key, value in each.pinned.items()}
            yield replace(each, key=prefix + each.key, moves=moves, pinned=pinned)
    if coils:
        yield from _parts(tables)
    if ground := assembly.ground:
        yield own("ground.height", ground.height, share(0.05), "real ground is not level")
        if 0 < ground.medium.conductivity < math.inf and not ground.medium.relaxations:
            reason = "a soil's conductivity follows its moisture"
            soil = own("ground.conductivity", ground.medium.conductivity, factor(2), reason)
            yield _with(soil, {}, {"ground.permittivity": ground.medium.permittivity})
    if any(each.design.geometry for each in assembly.coils):
        yield from _unstated(coil)


def _unstated(coil: Coil) -> Iterator[Input]:
    """The errors are the worst against other solvers, in docs/validation.md."""
    assembly, reason = coil.analysis.assembly, "the worst difference from other solvers"
    designs = [assembly.coils[index].design for index in assembly.port_coils[0]]
    yield Input("model.inductance", 1, share(0.02), reason)
    yield Input("model.resistance", 1, share(0.05), reason)
    if assembly.has_capacitors:  # which outweigh the winding's own capacitance
        return
    bodies = any(x.board or x.former or x.core or x.plates for x in designs)
    yield Input("model.capacitance", 1, share(0.1 if bodies else 0.03), reason)
    if any(x.geometry and x.winding.shape == "bundle" for x in designs):
        reason = "a bundle is solved in orderly layers, and is seldom wound so"
        yield Input("winding.order", 1, factor(2), reason)
    if any(part.is_earth for part in assembly.parts):
        reason = "walls and benches a few coil lengths away add to an earthed coil's capacitance"
        yield Input("surroundings", 1, Tolerance(0, 0.1), reason)


def _of_one_coil(design: Design, tables: Tables) -> Iterator[Input]:
    if readings := design.equivalent:
        for key, size in (("inductance", 0.02), ("resistance", 0.1), ("q", 0.1)):
            yield from _typed(tables, f"equivalent.{key}", share(size), "a good meter's accuracy")
        if hertz := readings.self_resonance:
            reason = "a probe or a fixture adds capacitance"
            yield own("equivalent.self_resonance", hertz, share(0.05), reason)
        return
    yield from _size(design, tables)
    if isinstance(conductor := design.conductor, Trace):
        yield from _trace(conductor, design, tables)
    else:
        yield from _spacing(design, tables)
        yield from _wire(conductor, design, tables)
    if math.isfinite(conductor.conductivity):
        key = f"{'trace' if design.winding.printed else 'wire'}.conductivity"
        reason = "temper and purity, and 5 K of room temperature"
        yield own(key, conductor.conductivity, share(0.04), reason, *_METAL_LOSSES)
    if shield := design.shield:
        reason = "a cable's velocity factor is within about 2 %"
        if (value := shield.filling.permittivity) > 1:
            filling = own("shield.permittivity", value, share(0.04), reason)
            yield _with(filling, {}, {"shield.loss_tangent": shield.filling.loss_tangent})
    if board := design.board:
        reason = "board makers quote 10 %"
        thickness = own("board.thickness", board.thickness, share(0.1), reason)
        if not value_at(tables, "board.depths"):
            yield thickness
        yield from _dielectric("board", board.dielectric, design, 0.08)
    if former := design.former:
        yield from _dielectric("former", former.dielectric, design, 0.15, "former")
    if core := design.core:
        sintered = not core.ferrite.conductivity
        across, along = (0.025, 0.02) if sintered else (0.01, 0.01)
        reason = _SINTERED if sintered else _MACHINED
        yield own("core.diameter", core.diameter, share(across), reason)
        yield own("core.length", core.length, share(along), reason)
        if "core.offset" not in design.assumed and core.offset:
            slip = amount(max(1e-3, 0.01 * core.length))
            yield own("core.offset", core.offset, slip, "a winding is slid into place by eye")
        yield from _magnetic("core", core.ferrite, tables)
    for index, plate in enumerate(design.plates):
        yield from _plate(f"plate.{index}", plate, design, tables)


def _typed(tables: Tables, key: str, tolerance: Tolerance, reason: str) -> Iterator[Input]:
    """The input for a key, if the file has it."""
    if (typed := value_at(tables, key)) is not None:
        yield own(key, units.quantity(typed, kind_of(key)), tolerance, reason)


def per_width(key: str) -> float:
    """How much a key's value grows with the width of the turns that it sizes; 1 for any other."""
    return _PER_DIAMETER.get(key.replace(".", "_").rpartition("_")[2]) or 1.0


def _by_hand(size: float) -> Tolerance:
    return amount(0.01 * size + 1e-4)


def _size(design: Design, tables: Tables) -> Iterator[Input]:
    """One input for each size that is typed. A former that is stated too grows with it."""
    printed, found = design.winding.printed, False
    reason = "artwork is drawn far more exactly than it is etched" if printed else _RULER
    for word in SIZE_KEYS:
        if (typed := value_at(tables, key := f"winding.{word}")) is None:
            continue
        found, measure = True, word.rpartition("_")[2]
        if measure == "corners":
            points, size = lengths(typed), max(design.winding.outline.extent())
            moves = {key: (points - points.mean(axis=0)) / size}
            yield Input(key, size, Tolerance() if printed else _by_hand(size), reason, moves)
        else:
            size, per = units.quantity(typed, units.LENGTH), per_width(key)
            tolerance = Tolerance() if printed else amount(per * _by_hand(size / per).above)
            yield _with(own(key, size, tolerance, reason), {"former.diameter": 1 / per})
    if found:
        return
    if (typed := value_at(tables, key := "winding.positions")) is not None:
        size = 2 * float((points := lengths(typed))[:, 0].mean())
        outwards = {key: np.ones_like(points) * [0.5, 0]}
        yield Input(key, size, Tolerance() if printed else _by_hand(size), reason, outwards)
    elif value_at(tables, "winding.wire_length") and value_at(tables, "winding.turns"):
        yield from _typed(tables, "winding.wire_length", share(0.0 if printed else 0.01), reason)
    elif former := design.former:
        seat = own("former.diameter", former.diameter, _by_hand(former.diameter), _RULER)
        if value_at(tables, "former.diameter") is None:
            seat = replace(seat, moves={"former.wall": 0.5}, pinned={})
        yield seat


def lengths(typed: Any) -> Real:
    """A list of points as a file has it, in metres."""
    return np.array([[units.quantity(x, units.LENGTH) for x in point] for point in typed])


def _spacing(design: Design, tables: Tables) -> Iterator[Input]:
    winding, assumed = design.winding, design.assumed
    if winding.count == 1:
        return
    slack = Tolerance(0, 0.1 if winding.shape == "bundle" else 0.05)
    touching = "turns that are wound by hand do not quite touch, and cannot overlap"
    pitch = winding.grid.axial if winding.grid else winding.pitch
    if (typed := value_at(tables, "winding.length")) is not None:
        length = units.quantity(typed, units.LENGTH)
        yield own("winding.length", length, amount(0.02 * length + 1e-4), "read with a ruler")
    elif "winding.pitch" in assumed:
        yield replace(own("winding.pitch", pitch, slack, touching), pinned={"winding.pitch": None})
    else:
        yield from _typed(tables, "winding.pitch", share(0.03), "the mean of turns spaced by hand")
    yield from _typed(tables, "winding.layer_pitch", share(0.03), "layers that are spaced by hand")


def _wire(wire: Wire, design: Design, tables: Tables) -> Iterator[Input]:
    def drawn(size: float) -> Tolerance:
        return amount(max(0.01 * size, 2.5e-6))

    material, coated = design.as_read.get("wire.insulation.material"), bool(wire.coat_thickness)
    if wire.strands > 1 and material in (None, "enamel"):  # its coat is that of the strands
        coated, wire = False, replace(wire, diameter=wire.diameter + 2 * wire.coat_thickness)
    overall = value_at(tables, "wire.outer_diameter") is not None
    key = "wire.outer_diameter" if overall and not coated else "wire.diameter"
    both = {"wire.diameter": 1.0, "wire.outer_diameter": 1.0}
    if wire.strands > 1:
        reason = "litz is soft, and its packing differs between makers"
        yield _with(own(key, wire.diameter, share(0.08), reason), both)
        each = wire.strand_diameter
        strand = own("wire.strand_diameter", each, drawn(each), _DRAWN, *_METAL_LOSSES)
        yield _with(strand, dict.fromkeys(both, 0.0), {key: wire.diameter})
    elif value_at(tables, "shield.cable") is None:  # which settles the wire
        metal = own(key, wire.diameter, drawn(wire.diameter), _DRAWN)
        yield _with(metal, both | {"wire.inner_diameter": 1.0})
    if coated:
        reason = "IEC 60317 gives each grade of enamel a least build and a greatest diameter"
        coat = own("wire.insulation.thickness", wire.coat_thickness, share(0.2), reason)
        if overall:
            coat = replace(coat, moves={"wire.outer_diameter": 2.0}, pinned={})
        elif material is None and value_at(tables, "wire.insulation.grade") is not None:
            coat = _with(coat, {}, {"wire.insulation.material": "enamel"})
        yield coat
        yield from _dielectric("wire.insulation", wire.coat, design, 0.15, "dielectric")


def _trace(trace: Trace, design: Design, tables: Tables) -> Iterator[Input]:
    """Etching narrows a trace about its centre line, so the gap and the edges move too."""
    etch = amount(min(0.2 * min(trace.width, trace.gap or math.inf), _MOST_ETCH))
    width = own("trace.width", trace.width, etch, "etching: 20 %, and at most 50 um")
    moves = {"trace.gap": -1.0}
    for edge, _, measure in (word.rpartition("_") for word in SIZE_KEYS):
        if edge and (per := _PER_DIAMETER.get(measure, 1.0)):
            moves[f"winding.{edge}_{measure}"] = per if edge == "outer" else -per
    yield _with(width, moves, {"trace.gap": trace.gap} if "trace.gap" in design.assumed else {})
    reason = "foil is within 10 % (IPC-4562), and cleaning and plating change it as much again"
    yield own("trace.thickness", trace.thickness, share(0.2), reason)


def _dielectric(
    table: str, dielectric: Dielectric, design: Design, spread: float, *losses: str
) -> Iterator[Input]:
    """A loss tangent also sets how the permittivity falls with frequency. That counts only in a
    board, whose coil resonates decades above the frequency of its data."""
    if dielectric.permittivity > 1:
        reason = "a material's permittivity differs between makers, and with moisture"
        value = own(f"{table}.permittivity", dielectric.permittivity, share(spread), reason)
        yield _with(value, {}, {f"{table}.loss_tangent": dielectric.loss_tangent})
    if dielectric.loss_tangent:
        key = f"{table}.loss_tangent"
        tolerance = factor(2 if key in design.assumed else 1.5)
        yield own(key, dielectric.loss_tangent, tolerance, _TYPICAL_LOSS, *losses)


def _magnetic(table: str, ferrite: Ferrite, tables: Tables) -> Iterator[Input]:
    mu, loss, cause = f"{table}.permeability", f"{table}.loss_tangent", table.partition(".")[0]
    reason = "makers quote 20 to 25 % for a grade's initial permeability"
    if ferrite.terms:  # the maker's curve is kept, and scaled
        scale, lossier = f"{mu}_factor", f"{table}.loss_factor"
        now = [units.quantity(value_at(tables, x) or 1, units.NUMBER) for x in (scale, lossier)]
        value = ferrite.permeability
        yield Input(mu, value, share(0.25), reason, {scale: now[0] / value}, {scale: now[0]})
        reason = "a maker's loss curve is typical, and no limit"
        yield Input(loss, 1, factor(2), reason, {lossier: now[1]}, {lossier: now[1]}, (cause,))
    elif not ferrite.conductivity:
        if ferrite.permeability > 1:
            yield own(mu, ferrite.permeability, share(0.25), reason)
        if ferrite.loss_tangent:
            yield own(loss, ferrite.loss_tangent, factor(1.5), _TYPICAL_LOSS, cause)
    elif ferrite.permeability > 1:
        reason = "a metal's permeability depends on its alloy, its working and its field"
        yield own(mu, ferrite.permeability, factor(2), reason)


def _plate(table: str, plate: Plate, design: Design, tables: Tables) -> Iterator[Input]:
    distance = max(lowest_metal(design.winding, design.conductor) - plate.top, 0.0)
    if len(design.plates) == 1 or table == "plate.0":
        reason = "glue, and a winding that does not lie flat: 10 % and 0.1 mm"
        gap = own(f"{table}.distance", distance, amount(0.1 * distance + 1e-4), reason)
        yield _with(gap, {f"plate.{i}.distance": 1.0 for i in range(len(design.plates))})
    conductivity = plate.ferrite.conductivity if plate.ferrite else plate.conductivity
    if plate.ferrite and plate.ferrite.permeability > 1:
        thickness = own(f"{table}.thickness", plate.thickness, share(0.1), "a cast or cut sheet")
        behind = range(int(table.partition(".")[2]) + 1, len(design.plates))
        yield _with(thickness, {f"plate.{i}.distance": 1.0 for i in behind})
        yield from _magnetic(table, plate.ferrite, tables)
    elif 0 < conductivity < math.inf:
        reason = "sheet metal is as a rule an alloy"
        yield own(f"{table}.conductivity", conductivity, Tolerance(0.3, 0.05), reason)


def _parts(tables: Tables) -> Iterator[Input]:
    given = value_at(tables, "part")
    for index in range(len(given) if isinstance(given, list | tuple) else int(bool(given))):
        for word, tolerance, reason in (
            ("capacitance", share(0.05), "a part of tolerance code J"),
            ("inductance", share(0.05), "a part of tolerance code J"),
            ("resistance", share(0.01), "a part of tolerance code F"),
            ("q", factor(1.5), "a data sheet's Q is typical, or a least value"),
        ):
            yield from _typed(tables, f"part.{index}.{word}", tolerance, reason)


def _place(at: tuple[float, ...], first: tuple[float, ...]) -> list[Input]:
    """A coil's place, along the axis on which it lies furthest from the first coil."""
    apart = [abs(a - b) for a, b in zip(at, first, strict=True)]
    axis = apart.index(max(apart))
    found = own(f"at.{axis}", at[axis], _by_hand(apart[axis]), "a coil is placed with a ruler")
    return [found] if apart[axis] else []
