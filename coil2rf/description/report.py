"""Reporting how a description was read: in one line, or figure by figure with defaults marked."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from .bodies import Cylinder, Plate, lowest_metal, on_inner_layer
from .design import Design
from .equivalent import Equivalent
from .ferrite import BATCH_KEYS, Ferrite
from .materials import Dielectric
from .printed import Board, Trace
from .shield import Cable, Shield
from .units import engineering, metres
from .winding import Winding
from .wire import Wire


def summary(design: Design) -> str:
    """The coil in one line of ASCII."""
    if design.equivalent:
        return _readings_text(design.equivalent)
    parts = [*_winding_text(design.winding), *_conductor_text(design.conductor)]
    if not design.terminals.leads:
        parts.append("no leads")
    if shield := design.shield:
        parts.append(f"{metres(shield.inner_diameter)} shield")
        parts += [f"gap at {shield.gap_at:g} of the turn"] * (shield.gap_at != Shield.gap_at)
        parts += [f"{shield.connection.replace('_', '-')} connection"] * (not shield.insulated)
    if board := design.board:
        parts.append(f"on a {metres(board.thickness)} board {_dielectric_text(board.dielectric)}")
    if former := design.former:
        parts.append(f"{_cylinder_text(former)} former {_dielectric_text(former.dielectric)}")
    if core := design.core:
        parts.append(f"{_cylinder_text(core)} core of {_ferrite_text(core.ferrite)}")
    return ", ".join([*parts, *map(_plate_text, design.plates), f"model {design.model}"])


def _readings_text(readings: Equivalent) -> str:
    ohms = f" and {engineering(readings.resistance, 'ohm')}" * bool(readings.resistance)
    hertz = f" at {engineering(readings.frequency, 'Hz')}" * bool(readings.frequency)
    parts = [f"equivalent of {engineering(readings.inductance, 'H')}{ohms}{hertz}"]
    if readings.self_resonance:
        parts.append(f"self-resonant at {engineering(readings.self_resonance, 'Hz')}")
    if readings.parallel_resistance:
        parts.append(f"{engineering(readings.parallel_resistance, 'ohm')} there")
    return ", ".join(parts)


def _winding_text(winding: Winding) -> list[str]:
    outline = winding.outline
    shape = winding.shape
    if shape == "polygon" and not winding.symmetric:
        shape = "loop" if winding.count == 1 else "ring of wires"
    turns = f"{winding.turns:g}-turn {'printed ' * winding.printed}{shape}"
    if outline.round:
        parts = [f"round {turns}", f"{metres(winding.diameter)} across"]
    elif outline.name in ("rectangle", "ellipse", "D", "outline"):
        size = " by ".join(map(metres, outline.extent()))
        name = (
            f"{len(outline.corners)}-corner outline" if outline.name == "outline" else outline.name
        )
        parts = [turns, f"{name} {size}"]
    else:
        side = abs(outline.corners[0] - outline.corners[-1])
        parts = [turns, f"{outline.name} of side {metres(side)}"]
    if outline.corner_radius:
        parts.append(f"corner radius {metres(outline.corner_radius)}")
    if winding.shape == "spiral" and winding.layers > 1:
        parts.append(f"{winding.layers} layers")
    if winding.sections > 1:
        parts.append(f"{winding.sections} sections {metres(winding.section_gap)} apart")
    if winding.pitch and not winding.printed:
        parts.append(f"pitch {metres(winding.pitch)}")
    return parts


def _metal_text(conductivity: float) -> str:
    return engineering(conductivity, "S/m") if math.isfinite(conductivity) else "perfect metal"


def _conductor_text(conductor: Wire | Trace) -> list[str]:
    metal = _metal_text(conductor.conductivity)
    if isinstance(conductor, Trace):
        size = f"{metres(conductor.width)} by {metres(conductor.thickness)}"
        return [f"{size} trace of {metal}", f"gap {metres(conductor.gap)}"]
    kind = "wire"
    if conductor.strands > 1:
        kind = f"litz ({conductor.strands} x {metres(conductor.strand_diameter)})"
    elif conductor.wall:
        kind = f"tube ({metres(conductor.wall)} wall)"
    coat = [f"coat {metres(conductor.coat_thickness)}"] if conductor.coat_thickness else []
    return [f"{metres(conductor.diameter)} {kind} of {metal}", *coat]


def _dielectric_text(dielectric: Dielectric) -> str:
    return f"of permittivity {dielectric.permittivity:g}"


def _ferrite_text(ferrite: Ferrite) -> str:
    if not ferrite.conductivity:
        batch = ", calibrated" * (ferrite.batch != Ferrite.batch)
        return ferrite.name + batch if ferrite.terms else f"permeability {ferrite.permeability:g}"
    magnetic = f" and permeability {ferrite.permeability:g}" * (ferrite.permeability > 1)
    sheets = f" in {metres(ferrite.lamination)} laminations" if ferrite.lamination else ""
    return _metal_text(ferrite.conductivity) + magnetic + sheets


def _cylinder_text(body: Cylinder) -> str:
    return f"{metres(body.diameter)} by {metres(body.length)}{' hollow' * bool(body.bore)}"


def _plate_text(plate: Plate) -> str:
    sizes = [plate.diameter] if plate.diameter else [plate.width, plate.height]
    size = " by ".join(map(metres, [*sizes, plate.thickness]))
    material = _ferrite_text(plate.ferrite) if plate.ferrite else _metal_text(plate.conductivity)
    x, y = metres(plate.offset.real), metres(plate.offset.imag)
    aside = f" at x = {x}, y = {y}" if plate.offset else ""
    hole = f" ({metres(plate.bore)} bore)" if plate.bore else ""
    return f"{size} {'disc' if plate.diameter else 'plate'}{hole} of {material}{aside}"


_SHAPES = {
    "polygon": "how the turns lie in the cross-section, not their outline",
    "bundle": "in orderly layers; a scrambled winding has another capacitance",
}
_MOVED = "turned and moved: the terminals' side faces +x, about y = 0; the centroid has x = 0"


class Row(NamedTuple):
    """One figure. A value of None stands for whatever the table named, if it named anything."""

    key: str
    value: object = None
    unit: str = ""
    note: str = ""


def understood(design: Design) -> list[dict[str, object]]:
    """The description as it was read, one row for each figure. See `Coil.understood`."""
    found = []
    for table, rows in _tables(design):
        for row in rows:
            key = f"{table}.{row.key}"
            value = design.as_read.get(key) if row.value is None else row.value
            value = value.name if isinstance(value, Cable | Ferrite) else value
            if value is not None:
                found.append(plain_row(row._replace(key=key, value=value), key in design.assumed))
    return found


def plain_row(row: Row, assumed: bool = False) -> dict[str, object]:
    """A row as plain data. It is `assumed` if it is a default."""
    marks = {"unit": row.unit, "assumed": assumed, "note": row.note}
    return {"key": row.key, "value": _tidy(row.value), **marks}


def _tidy(value: object) -> object:
    """`value` without the last digits, which arithmetic on sizes has spoiled."""
    if isinstance(value, list):
        return [_tidy(each) for each in value]
    return float(f"{round(value, 16):.12g}") + 0.0 if isinstance(value, float) else value


def _tables(design: Design) -> Iterator[tuple[str, Iterator[Row]]]:
    if design.equivalent:
        yield "equivalent", _readings(design.equivalent)
        return
    winding, conductor = design.winding, design.conductor
    yield "winding", _outline(winding, conductor.width)
    yield "winding", _spacing(winding)
    if taps := design.terminals.taps:
        pins = ", ".join(f"t{i + 1}" for i in range(len(taps)))
        yield "winding", iter([Row("taps", list(taps), note=f"turns from p: {pins}")])
    if isinstance(conductor, Trace):
        yield "trace", _trace(conductor, winding)
    else:
        yield "wire", _wire(conductor)
    if design.shield:
        yield "shield", _shield(design.shield)
    if design.board:
        yield "board", _board(design.board, winding, conductor.height)
    if design.former:
        yield "former", _cylinder(design.former)
        yield "former", _dielectric(design.former.dielectric)
    if design.core:
        yield "core", _cylinder(design.core)
        yield "core", _ferrite(design.core.ferrite)
    for index, plate in enumerate(design.plates):
        yield f"plate.{index}", _plate(plate, lowest_metal(winding, conductor), design.board)
    yield "terminals", _terminals(design)


def _readings(readings: Equivalent) -> Iterator[Row]:
    yield Row("inductance", readings.inductance, "H")
    if readings.resistance:
        yield Row("resistance", readings.resistance, "ohm")
    if readings.frequency:
        yield Row("frequency", readings.frequency, "Hz")
    if readings.self_resonance is None:
        yield Row("self_resonance", "none", note="the coil has no capacitance")
    elif readings.parallel_resistance is None:
        yield Row("self_resonance", readings.self_resonance, "Hz")
        yield Row("parallel_resistance", "unknown", note="the loss there is extrapolated")
    else:
        yield Row("self_resonance", readings.self_resonance, "Hz")
        yield Row("parallel_resistance", readings.parallel_resistance, "ohm")


def _outline(winding: Winding, width: float) -> Iterator[Row]:
    outline, offsets = winding.outline, winding.offsets.real
    lone = winding.shape == "polygon" and winding.count == 1
    yield Row(
        "shape", winding.shape, note="a plain loop" if lone else _SHAPES.get(winding.shape, "")
    )
    if outline.name == "outline":
        corners = [[corner.real, corner.imag] for corner in outline.corners]
        yield Row("corners", corners, "m", _MOVED)
    else:
        yield Row("outline", outline.name)
    spread = "in all sections" if winding.sections > 1 else "in all layers" * (winding.layers > 1)
    yield Row("turns", winding.turns, note=spread)
    outermost = offsets.max() - winding.drift[0] * (1 - winding.last) * (winding.count > 1)
    edges = {"": 0.0, "inner_": offsets.min() - width / 2, "outer_": outermost + width / 2}
    for edge, offset in edges.items():
        x, y = outline.extent(float(offset))
        note = "" if edge else "mean, centre to centre"
        if outline.round:
            yield Row(edge + "diameter", x, "m", note)
        elif outline.name in ("rectangle", "ellipse", "D", "outline"):
            yield Row(edge + "width", x, "m", note)
            yield Row(edge + "height", y, "m", note)
        else:
            corners = outline.vertices(float(offset)).tolist()
            yield Row(edge + "side", abs(corners[0] - corners[-1]), "m", note)
    if not outline.round and outline.name not in ("ellipse", "D"):
        yield Row(
            "corner_radius", outline.corner_radius, "m", "" if outline.corner_radius else "sharp"
        )


def _spacing(winding: Winding) -> Iterator[Row]:
    if grid := winding.grid:
        yield Row("pitch", grid.axial, "m")
        yield Row("layers", grid.layers)
        yield Row("turns_per_layer", grid.per_layer)
        yield Row("layer_pitch", grid.radial, "m")
        others = (winding.sections - 1) * winding.section_pitch
        yield Row("length", others + grid.per_layer * grid.axial, "m")
        if others:
            yield Row("sections", winding.sections)
            yield Row("section_gap", winding.section_gap, "m", "between their turns")
    elif winding.pitch:
        yield Row("pitch", winding.pitch, "m")
    if winding.shape == "spiral":
        yield Row("layers", winding.layers)
    if winding.shape == "spiral" and winding.layers > 1 and not winding.printed:
        step = (winding.positions[0][1] - winding.positions[-1][1]) / (winding.layers - 1)
        yield Row("layer_pitch", step, "m")
    if winding.drift[1]:
        yield Row("length", winding.turns * winding.drift[1], "m")
    yield Row("wire_length", winding.turns_length, "m", "without the leads")


def _metal(conductivity: float) -> Iterator[Row]:
    yield Row("material")
    if math.isfinite(conductivity):
        yield Row("temperature", unit="K")
        yield Row("conductivity", conductivity, "S/m")
    else:
        yield Row("conductivity", "perfect")


def _dielectric(dielectric: Dielectric, name: str = "material", before: str = "") -> Iterator[Row]:
    yield Row(before + name)
    yield Row(before + "permittivity", dielectric.permittivity)
    yield Row(before + "loss_tangent", dielectric.loss_tangent)
    yield Row(before + "frequency", None, "Hz", "where the permittivity holds")


def _wire(wire: Wire) -> Iterator[Row]:
    yield Row("diameter", wire.diameter, "m", "of the bundle" if wire.strands > 1 else "bare")
    if wire.strands > 1:
        yield Row("strands", wire.strands)
        yield Row("strand_diameter", wire.strand_diameter, "m")
    if wire.wall:
        yield Row("wall", wire.wall, "m")
    yield from _metal(wire.conductivity)
    yield Row("insulation.grade")
    if wire.coat_thickness:
        yield Row("insulation.thickness", wire.coat_thickness, "m")
        yield from _dielectric(wire.coat, before="insulation.")
    else:
        yield Row("insulation.thickness", 0.0, "m", "unserved" if wire.strands > 1 else "bare")


def _trace(trace: Trace, winding: Winding) -> Iterator[Row]:
    yield Row("width", trace.width, "m")
    yield Row("gap", trace.gap, "m")
    yield Row("thickness", trace.thickness, "m")
    yield from _metal(trace.conductivity)
    if winding.count > 1:
        yield Row("via_drill", trace.via_drill, "m")
        yield Row("via_diameter", trace.via_diameter, "m")


def _shield(shield: Shield) -> Iterator[Row]:
    yield Row("cable", note=f"velocity factor {shield.filling.permittivity**-0.5:.2f}")
    yield Row("inner_diameter", shield.inner_diameter, "m")
    yield Row("thickness", shield.thickness, "m")
    yield Row("gap", shield.gap, "m")
    yield Row("gap_at", shield.gap_at, note="of the turn, from p")
    yield Row("connection", shield.connection)
    yield from _metal(shield.conductivity)
    yield from _dielectric(shield.filling, "filling")


def _board(board: Board, winding: Winding, copper: float) -> Iterator[Row]:
    yield Row("thickness", board.thickness, "m")
    yield from _dielectric(board.dielectric)
    if winding.printed:
        yield Row("mask", board.mask, "m")
    if board.mask:
        yield from _dielectric(board.mask_dielectric, before="mask_")
    if winding.printed and winding.layers > 1:
        heights = sorted({z for _, z in winding.positions}, reverse=True)
        stretch = 1 + copper / board.thickness
        yield Row("depths", [(heights[0] - z) / stretch for z in heights], "m")


def _cylinder(body: Cylinder) -> Iterator[Row]:
    yield Row("diameter", body.diameter, "m")
    yield Row("bore", body.bore, "m", "" if body.bore else "solid")
    yield Row("length", body.length, "m")
    yield Row("offset", body.offset, "m")


def _magnetic_metal(metal: Ferrite) -> Iterator[Row]:
    yield Row("permeability", metal.permeability, note="linear, with no hysteresis")
    if metal.lamination:
        yield Row("lamination", metal.lamination, "m", "insulated, and along the flux everywhere")
    if metal.saturation:
        yield Row("saturation", metal.saturation, "T")


def _ferrite(ferrite: Ferrite) -> Iterator[Row]:
    if ferrite.conductivity:
        yield from _metal(ferrite.conductivity)
        yield from _magnetic_metal(ferrite) if ferrite.permeability > 1 else ()
        return
    yield Row("material")
    if ferrite.terms:
        yield Row(
            "permeability", ferrite.permeability, note="initial; it follows the maker's curve"
        )
        yield from (Row(key, x) for key, x in zip(BATCH_KEYS, ferrite.batch, strict=True) if x != 1)
    else:
        yield Row("permeability", ferrite.permeability)
        yield Row("loss_tangent", ferrite.loss_tangent, note="magnetic")
        yield Row("frequency", None, "Hz", "where the permeability holds, and is taken for DC")
    yield Row("conducts", ferrite.conducts)
    if not ferrite.conducts:
        yield Row("permittivity", ferrite.dielectric.permittivity)
    if ferrite.saturation:
        yield Row("saturation", ferrite.saturation, "T")


def _plate(plate: Plate, metal: float, board: Board | None) -> Iterator[Row]:
    where = "" if plate.offset else "centred on the axis"
    if plate.diameter:
        yield Row("diameter", plate.diameter, "m", where)
    else:
        yield Row("width", plate.width, "m", where)
        yield Row("height", plate.height, "m")
    if plate.offset:
        yield Row("offset", [plate.offset.real, plate.offset.imag], "m", "of its centre")
    if plate.bore:
        yield Row("bore", plate.bore, "m")
    yield Row("thickness", plate.thickness, "m")
    layer = ", on an inner layer of the board" * on_inner_layer(plate, board)
    yield Row("distance", metal - plate.top, "m", f"from the lowest turn's metal{layer}")
    yield from _ferrite(plate.ferrite) if plate.ferrite else _metal(plate.conductivity)


def _terminals(design: Design) -> Iterator[Row]:
    yield Row("gap", design.terminals.gap, "m")
    if not design.terminals.leads:
        yield Row("leads", "none", note="the winding alone")
    elif not (design.winding.symmetric or design.winding.printed):
        yield Row("leads", "auto")
        yield Row("lead_offset", design.terminals.lead_offset, "m")
