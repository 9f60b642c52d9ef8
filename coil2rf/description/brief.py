"""A description in one sentence: enough to catch a misread unit or outline, and no more."""

import math

from .assembly import AssemblyDesign
from .bodies import Plate
from .design import Design
from .ferrite import Ferrite
from .placement import Placement
from .printed import Trace
from .report import summary, understood
from .units import engineering

_MOST_PARTS = 2
"""More parts than this are only counted."""
_MOST_COILS = 3
"""More coils than this are only named."""
_SHAPES = {"polygon": "loop", "multilayer": "multilayer coil"}
"""The word for a `shape`, where the key's own would mislead."""
_OUTLINES = {"rectangle": "rectangular", "ellipse": "elliptic", "D": "D-shaped", "outline": "drawn"}
"""The outlines that have a width and a height."""


def length(metres: float) -> str:
    """A size as a builder says it: in millimetres, from a tenth of one up to a metre.

    >>> length(6e-4), length(35e-6), length(1.5)
    ('0.6 mm', '35 um', '1.5 m')
    """
    return f"{1e3 * metres:.3g} mm" if 1e-4 <= abs(metres) < 1e-3 else engineering(metres, "m", 3)


def brief(assembly: AssemblyDesign) -> str:
    """The coils, how they are connected, and the ground."""
    clauses = _coils(assembly)
    names = [coil.design.name for coil in assembly.coils]
    clauses += [f"k {k:g} between {names[i]} and {names[j]}" for i, j, k in assembly.couplings]
    parts = [part for part in assembly.parts if not part.is_earth]
    clauses += (
        [f"{len(parts)} parts"]
        if len(parts) > _MOST_PARTS
        else [assembly.part_in_words(part) for part in parts]
    )
    clauses += [assembly.part_in_words(part) for part in assembly.parts if part.is_earth]
    clauses += [
        f"port from {' to '.join(map(assembly.pin_name, port.pins))}"
        for port in assembly.port_list
        if [pin.name for pin in port.pins] != ["p", "n"] or port.pins[0].coil != port.pins[1].coil
    ]
    return "; ".join([*clauses, *[str(assembly.ground)] * bool(assembly.ground)])


def _coils(assembly: AssemblyDesign) -> list[str]:
    """A clause for each kind of coil, with the names and places of those that are alike."""
    if len(assembly.coils) == 1:
        return [_coil(assembly.coils[0].design)]
    alike: dict[str, list[str]] = {}
    for design, placement, *_ in assembly.coils:
        place = _place(placement) if len(assembly.coils) <= _MOST_COILS else ""
        alike.setdefault(_coil(design), []).append(design.name + place)
    if len(alike) > _MOST_COILS:
        return [f"{len(assembly.coils)} coils, {', '.join(x.design.name for x in assembly.coils)}"]
    return [
        f"{' and '.join(names)}, {'each ' * (len(names) > 1)}{coil}"
        for coil, names in alike.items()
    ]


def _place(placement: Placement) -> str:
    moved = [f"{axis}={length(x)}" for axis, x in zip("xyz", placement.at, strict=True) if x]
    words = [f"at {', '.join(moved)}"] * bool(moved)
    if placement.axis != Placement().axis:
        words.append("axis " + ",".join(f"{x + 0:.3g}" for x in placement.axis))
    return f" ({', '.join(words)})" if words else ""


def _coil(design: Design) -> str:
    if design.equivalent:
        return f"an {summary(design)}"
    winding = design.winding
    turns = f"{winding.turns:g} turn{'s' * (winding.turns != 1)}"
    phrases = [f"{turns} of {_conductor(design)} in {_form(design)}"]
    if taps := design.terminals.taps:
        phrases.append(f"tapped at {', '.join(f'{at:g}' for at in taps)} turns")
    if design.shield:
        phrases.append(f"inside a {length(design.shield.inner_diameter)} shield")
    if design.board:
        phrases.append(f"on a {length(design.board.thickness)} board")
    if core := design.core:
        size = f"{length(core.diameter)} by {length(core.length)}"
        phrases.append(f"on a {size} core of {_material(core.ferrite)}")
    elif design.former:
        phrases.append("on a former")
    if design.plates:
        phrases.append(f"backed by {' and '.join(map(_plate, design.plates))}")
    return ", ".join(phrases)


def _conductor(design: Design) -> str:
    conductor = design.conductor
    table = "trace" if isinstance(conductor, Trace) else "wire"
    metal = str(design.as_read.get(f"{table}.material", "")).replace("_", " ")
    if not metal and f"{table}.conductivity" not in design.assumed:
        metal = _metal(conductor.conductivity)
    metal += " " * bool(metal)
    if isinstance(conductor, Trace):
        return f"{length(conductor.width)} {metal}trace"
    if conductor.strands > 1:
        return f"{conductor.strands} x {length(conductor.strand_diameter)} litz"
    return f"{length(conductor.diameter)} {metal}{'tube' if conductor.wall else 'wire'}"


def _form(design: Design) -> str:
    """The winding's outline and shape. A spiral's size is its outer one, and any other's that of
    its mean turn."""
    winding, kind = design.winding, design.winding.outline.name
    shape, spiral = _SHAPES.get(winding.shape, winding.shape), winding.shape == "spiral"
    shape = f"{winding.layers}-layer {shape}" if spiral and winding.layers > 1 else shape
    sizes = {
        str(row["key"]).removeprefix("winding." + "outer_" * spiral): length(row["value"])
        for row in understood(design)
        if isinstance(row["value"], float)
    }
    if winding.outline.round:
        kind, size = "round", f"{sizes['diameter']} across"
    elif kind in _OUTLINES:
        kind, size = _OUTLINES[kind], f"{sizes['width']} by {sizes['height']}"
    else:
        size = f"of side {sizes['side']}"
    text = f"a{'n' * (kind[0] in 'aeio')} {kind} {shape} {size}"
    if winding.shape != "solenoid":
        return text + (" overall" if spiral else " (mean turn)" * bool(winding.grid))
    if winding.sections > 1:
        return f"{text}, in {winding.sections} sections"
    return text + f", {length(winding.turns * winding.drift[1])} long" * bool(winding.drift[1])


def _metal(conductivity: float) -> str:
    return engineering(conductivity, "S/m", 3) if math.isfinite(conductivity) else "perfect"


def _material(ferrite: Ferrite) -> str:
    if ferrite.terms:
        return ferrite.name
    magnetic = f"permeability {ferrite.permeability:g}"
    if not ferrite.conductivity:
        return magnetic
    return f"metal of {magnetic}" if ferrite.permeability > 1 else "metal"


def _plate(plate: Plate) -> str:
    sizes = [plate.diameter] if plate.diameter else [plate.width, plate.height]
    kind = "disc" if plate.diameter else "plate"
    material = _material(plate.ferrite) if plate.ferrite else "metal"
    return f"a {' by '.join(map(length, sizes))} {kind} of {material}"
