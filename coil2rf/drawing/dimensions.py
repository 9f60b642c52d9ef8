"""The size that a key names, as a dimension on one view of a coil.

Each is measured on the geometry that the solver takes, and its label is the length of its line. So
a `winding.length` that whole turns do not fill is shown as it is wound.
"""

import cmath
import math
import re
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ..description.assembly import AssemblyDesign
from ..description.bodies import Cylinder, Plate, lowest_metal
from ..description.design import Design
from ..description.layout.size import AGREEMENT
from ..description.placement import Frame, Placement
from ..description.table import spelled
from ..description.units import engineering
from ..description.winding import Winding
from ..description.wire import Wire
from ..numerics import TAU, Complex
from ..physics.layout.curves import centre, distances
from .conductor import Course, flat
from .section import crossings, strands
from .shapes import circle, polyline

PLAN, SECTION, GROUND, ABOVE, SIDE, OBLIQUE = (
    "plan",
    "section",
    "ground",
    "above",
    "side",
    "oblique",
)
"""The views. The first two are of one coil in its own frame, and the others of all in place."""
_WIRE_SIZES = ("diameter", "awg", "swg", "gauge", "area", "litz", "strands")


@dataclass(frozen=True)
class Dimension:
    """A `line` on a view, in metres, that runs between the two things measured."""

    view: str
    line: Complex
    aside: complex = 0j
    """The way in which the line is moved clear, on extension lines; zero to leave it in place."""
    clear: float | None = None
    """How far it has to move; by default, past all that the view shows."""
    guide: Complex | None = None
    """The outline or the datum that is measured, where the drawing does not show it."""
    text: str = ""
    """In place of the length."""
    pointer: bool = False
    """Whether it shows a direction, and so has one arrowhead."""

    @property
    def length(self) -> float:
        """In metres."""
        return float(distances(self.line)[-1])

    @property
    def label(self) -> str:
        """What is written on it."""
        return self.text or length_text(self.length)


def length_text(length: float) -> str:
    """A length as a drawing gives it.

    >>> length_text(3e-4), length_text(35e-6), length_text(1.5)
    ('0.3 mm', '35 µm', '1.5 m')
    """
    if length < 1e-12 or 0.99995e-4 <= length < 1e-3:
        return f"{round(length * 1e3, 9):.4g} mm"
    return engineering(length, "m").replace("um", "µm")


def split_key(assembly: AssemblyDesign, key: str) -> tuple[int, list[str]]:
    """The coil that a dotted key belongs to, by its name or else its index, and the key's parts."""
    key, index = re.sub(r"\[(.*?)\]", r".\1", key.strip().casefold()), assembly.ports[0]
    names = [coil.design.name.casefold() for coil in assembly.coils]
    for i, name in [*enumerate(names), *((i, str(i)) for i in range(len(names)))]:
        if key.startswith(prefix := f"coil.{name}."):
            key, index = key.removeprefix(prefix), i
            break
    parts = [spelled(part) for part in key.split(".")]
    return index, [{"x": "0", "y": "1", "z": "2"}.get(part, part) for part in parts]


def of_coil(course: Course, parts: list[str]) -> list[Dimension]:
    """The dimensions for a key of one coil; none if the key is not a size that it has."""
    design, table, key = course.design, parts[0], "_".join(parts[1:])
    if key.endswith("radius") and table != "winding":
        whole = of_coil(course, [table, key.replace("radius", "diameter")])
        return [replace(x, line=np.array([x.line.mean(), x.line[-1]])) for x in whole]
    if table == "plate":
        index, _, rest = key.partition("_") if key[:1].isdecimal() else ("0", "", key)
        plates = dict(zip("0123", design.plates, strict=False))
        return _plate(design, plates[index], rest) if index in plates else []
    tables: dict[str, Callable[[], Dimension | None]] = {
        "winding": lambda: _outline(design, key) or _spacing(design.winding, design, key),
        "wire": lambda: _wire(design, key),
        "trace": lambda: _trace(course, key),
        "board": lambda: _board(design, key),
        "shield": lambda: _shield(course, key),
        "former": lambda: _cylinder(design.former, key),
        "core": lambda: _cylinder(design.core, key),
        "terminals": lambda: _terminals(course, key),
    }
    found = tables[table]() if table in tables else None
    return [found] if found else []


def _between(
    view: str, start: complex, end: complex, aside: complex = 0j, clear: float | None = None
) -> Dimension:
    return Dimension(view, np.array([start, end], complex), aside, clear)


def _normal(line: complex, towards: complex) -> complex:
    """The unit normal of a line, on the side that is nearer to the direction `towards`."""
    normal = 1j * line / abs(line)
    return normal if (normal * towards.conjugate()).real >= 0 else -normal


def _across(middle: complex, width: float, clear: float) -> Dimension:
    """A width in the section, written under the thing measured."""
    return _between(SECTION, middle - width / 2, middle + width / 2, -1j, clear)


def _upright(x: float, low: float, high: float, aside: complex = 0j, clear: float = 0) -> Dimension:
    return _between(SECTION, complex(x, low), complex(x, high), aside, clear or None)


def _outline(design: Design, key: str) -> Dimension | None:
    """A size of the mean turn, or of the conductor's inner or outer edge."""
    winding, half = design.winding, design.conductor.width / 2
    outline, radial = winding.outline, winding.offsets.real
    measure = key.removeprefix("inner_").removeprefix("outer_")
    edge = key.removesuffix(measure)
    unwound = winding.drift[0] * (1 - winding.last) * (winding.count > 1)
    offset = {"": 0.0, "inner_": radial.min() - half, "outer_": radial.max() + half - unwound}[edge]
    if 0 < outline.corner_radius < -offset:  # rounding can leave an arc inside out
        outline = replace(outline, corner_radius=0.0)
    guide, radius = polyline(outline.edges(offset), math.radians(1)), outline.radius + offset
    if outline.name == "D":
        measure = {"diameter": "height", "radius": "width"}.get(measure, measure)
    if measure == "circumference":
        return Dimension(PLAN, guide, text=length_text(outline.perimeter(offset)))
    if measure in ("diameter", "radius"):
        # A spiral has this diameter between the quarter and three-quarter points of the turn.
        way = cmath.exp(1j * TAU * ((winding.last if edge == "outer_" and unwound else 1) - 0.25))
        shift = way * winding.drift[0] / 4 * (measure == "diameter")
        start = shift - way * radius * (measure == "diameter")
        line = np.array([start, shift + way * radius])
        return Dimension(PLAN, line, guide=circle(2 * radius, shift))
    beyond = radial.max() + half - offset
    found = None if outline.round else _polygon(outline.vertices(offset), measure, beyond)
    if measure == "corner_radius" and outline.corner_radius:
        arc = next((x for x in outline.edges(offset) if x.angle > 0), None)
        if arc:
            spoke = (arc.start - centre(arc)) * cmath.exp(0.5j * arc.angle)
            found = _between(PLAN, centre(arc), centre(arc) + spoke)
    return replace(found, guide=guide) if found else None


def _polygon(corners: Complex, measure: str, beyond: float) -> Dimension | None:
    """`beyond` is how far the winding reaches outside these `corners`."""
    x, y = corners.real, corners.imag
    if measure == "width":
        level = 1j * y[np.isclose(x, x.min(), 1e-9, 0)].min()
        return _between(PLAN, x.min() + level, x.max() + level, -1j)
    if measure == "height":
        level = x[np.isclose(y, y.max(), 1e-9, 0)].min()
        return _between(PLAN, level + 1j * y.min(), level + 1j * y.max(), -1)
    if measure == "side":
        sides = np.roll(corners, -1) - corners
        k = (sides.real / abs(sides)).round(6).argmax()  # the lowest runs most nearly along +x
        return _between(
            PLAN, corners[k], corners[k] + sides[k], -1j * sides[k] / abs(sides[k]), beyond
        )
    return _between(PLAN, corners[0], corners[2]) if measure == "diagonal" else None


def _spacing(winding: Winding, design: Design, key: str) -> Dimension | None:
    """The pitches, and the lengths along the axis."""
    near, grid, half = crossings(winding)[0], winding.grid, design.conductor.width / 2
    steps, outside = np.diff(near), near.real.max()
    if key == "length" and winding.drift[1]:
        return _upright(outside, near[0].imag, near[0].imag + winding.turns * winding.drift[1], 1)
    if key == "length" and grid:
        spare = grid.axial / 2
        return _upright(outside, near.imag.min() - spare, near.imag.max() + spare, 1)
    if key == "section_gap" and grid and winding.sections > 1:
        top = near.imag[winding.section_of == 0].max() + grid.axial / 2
        return _upright(outside, top, top + winding.section_gap, 1, half)
    level, upright = np.isclose(steps.imag, 0, 0, 1e-12), np.isclose(steps.real, 0, 0, 1e-12)
    if key == "layer_pitch" and winding.shape == "spiral" and not level.all():
        first = level.argmin()
        return _upright(near[first].real, near[first + 1].imag, near[first].imag, -1, half)
    if key == "layer_pitch" and grid and not upright.all():
        first = upright.argmin()
        return _between(SECTION, near[first], near[first] + grid.radial, 1j, half)
    if key != "pitch" or not len(steps):
        return None
    pitch = grid.axial if grid else winding.pitch
    pairs = np.flatnonzero(level if winding.shape == "spiral" else np.isclose(abs(steps), pitch))
    if not len(pairs):
        return None
    start, end = near[pairs[0] : pairs[0] + 2]
    outward = _normal(end - start, start - near.mean() + half / 100)
    aside = 1j if winding.shape == "spiral" else 1 if winding.shape == "solenoid" else outward
    return _between(SECTION, start, end, aside, half if not winding.printed else half / 4)


def lowest_turn(winding: Winding) -> complex:
    """The place in the section of the turn that a close view shows: the outermost of the lowest, or
    of a printed coil's first layer."""
    near = crossings(winding)[0]
    z = near[0].imag if winding.printed else near.imag.min()
    return complex(near.real[np.isclose(near.imag, z, 0, 1e-12)].max(), z)


def _wire(design: Design, key: str) -> Dimension | None:
    wire, at = design.conductor, lowest_turn(design.winding)
    if not isinstance(wire, Wire):
        return None
    clear = wire.outer_radius
    if key.startswith("strand_") and wire.strands > 1:
        lowest = min(strands(wire)[-50:], key=lambda place: place.imag)
        return _across(at + lowest, wire.strand_diameter, clear + lowest.imag)
    if key == "wall" and wire.wall:
        return _across(at + wire.radius - wire.wall / 2, wire.wall, 0)
    if key in ("insulation", "insulation_thickness", "insulation_grade") and wire.coat_thickness:
        return _across(at + wire.radius + wire.coat_thickness / 2, wire.coat_thickness, 0)
    widths = dict.fromkeys(_WIRE_SIZES, wire.diameter) | {"outer_diameter": wire.width}
    widths |= {"inner_diameter": wire.diameter - 2 * wire.wall} if wire.wall else {}
    return _across(at, widths[key], clear) if key in widths else None


def _trace(course: Course, key: str) -> Dimension | None:
    design = course.design
    if not design.winding.printed:
        return None
    trace, at = design.trace, lowest_turn(design.winding)
    half, edge = trace.thickness / 2, at.real + trace.width / 2
    if key == "width":
        return replace(_across(at, trace.width, half), aside=1j)
    if key == "gap" and design.winding.count > design.winding.layers:
        pitch = design.winding.pitch
        return replace(_across(at - pitch / 2, pitch - trace.width, half), aside=1j)
    if key in ("via_drill", "via_diameter") and (vias := course.copper.vias):
        size, hole = getattr(trace, key), vias[0].at
        return _between(PLAN, hole - size / 2, hole + size / 2, 1j, trace.via_diameter / 2)
    return _upright(edge, at.imag - half, at.imag + half, 1, half) if key == "thickness" else None


def _board(design: Design, key: str) -> Dimension | None:
    board, x = design.board, lowest_turn(design.winding).real + design.conductor.width
    if board and key == "thickness":
        return _upright(x, board.bottom, board.top)
    if board and key == "mask" and board.mask:
        return _upright(x + board.mask, board.top, board.top + board.mask)
    return None


def _shield(course: Course, key: str) -> Dimension | None:
    if not (shield := course.design.shield):
        return None
    at, outer = course.winding.radius, shield.outer_radius
    if key == "gap":
        end, start = course.tube()[[0, -1]]
        line = (start + end) / 2 + (end - start) / abs(end - start) * shield.gap * np.array(
            [-0.5, 0.5]
        )
        return Dimension(PLAN, line, -1j * (end - start) / abs(end - start), outer)
    if key == "thickness":
        return _across(at + outer - shield.thickness / 2, shield.thickness, 0)
    widths = {"inner_diameter": shield.inner_diameter, "outer_diameter": 2 * outer}
    return _across(at, widths[key], outer) if key in widths else None


def _cylinder(body: Cylinder | None, key: str) -> Dimension | None:
    if body is None:
        return None
    radius, top = body.diameter / 2, 1j * body.top
    if key == "length":
        return _upright(-radius, body.bottom, body.top, -1)
    if key == "offset":
        return replace(_upright(0, 0, body.offset, -1), guide=radius * np.array([-1, 1]) + 0j)
    if key == "wall" and body.bore:
        return _between(SECTION, top + body.bore / 2, top + radius, 1j, 0)
    width = {"diameter": body.diameter, "bore": body.bore}.get(key)
    return _between(SECTION, top - width / 2, top + width / 2, 1j) if width else None


def _plate(design: Design, plate: Plate, key: str) -> list[Dimension]:
    middle, x, y = plate.offset, plate.width / 2, 0.5j * plate.height
    if key == "radius":
        return [_between(PLAN, middle, middle + x)]
    if key.startswith("offset"):
        steps = {"0": (0j, middle.real), "1": (middle.real, middle)}
        chosen = [
            x
            for i, x in steps.items()
            if key == f"offset_{i}" or (key == "offset" and x[0] != x[1])
        ]
        return [_between(PLAN, *ends) for ends in chosen]
    corner, turn = (0 if plate.diameter else 1), lowest_turn(design.winding).real
    metal = lowest_metal(design.winding, design.conductor)
    found = {
        **dict.fromkeys(
            ("diameter", "side", "width"),
            _between(PLAN, middle - x - corner * y, middle + x - corner * y, -1j),
        ),
        "height": _between(PLAN, middle - y - corner * x, middle + y - corner * x, -1),
        "bore": _between(PLAN, middle - plate.bore / 2, middle + plate.bore / 2),
        "thickness": _upright(middle.real + x, plate.bottom, plate.top, 1, plate.thickness / 4),
        "distance": _upright(turn, plate.top, metal, 1, design.conductor.width / 2),
    }
    return [found[key]] if key in found else []


def _terminals(course: Course, key: str) -> Dimension | None:
    """The leads' route may have no room for the very gap that is asked for; it is then unmarked."""
    design, n, p = course.design, course.leads[0][-1], course.leads[1][0]
    if key not in ("gap", "lead_offset") or design.shield or not design.terminals.leads:
        return None
    start, end, view = complex(flat(n)), complex(flat(p)), PLAN
    if abs(n[1]) + abs(p[1]) < 1e-12:  # the leads lie in the plane of the section
        start, end, view = complex(n[0], n[2]), complex(p[0], p[2]), SECTION
    way, near = (end - start) / abs(end - start), crossings(design.winding)[0]
    aside = _normal(way, start - near.mean() if view == SECTION else 1)
    if key == "gap":
        pad = course.copper.pad_diameter / 2 if design.winding.printed else 0.0
        clear = max(pad, design.conductor.width)
        found = _between(view, start + pad * way, end - pad * way, aside, clear)
    else:
        found = _between(view, end + aside * ((near - end) / aside).real.max(), end)
    return (
        found
        if math.isclose(found.length, getattr(design.terminals, key), rel_tol=AGREEMENT)
        else None
    )


def of_place(
    assembly: AssemblyDesign, index: int, parts: list[str], cameras: dict[str, Frame]
) -> list[Dimension]:
    """The dimensions for the height over ground, or for a coil's `at`, `axis` or `roll`."""
    design, place, *_ = assembly.coils[index]
    if parts == ["ground", "height"] and assembly.ground:
        top = 1j * assembly.ground.height
        return [_between(GROUND, 0, top)]
    if parts[0] not in ("at", "axis", "roll") or not design.geometry:
        return []
    if parts[0] == "at":
        x, y, z = place.at
        across = float(cameras[SIDE](np.array(place.at))[0])
        steps = [
            _between(ABOVE, 1j * y, complex(x, y), -1j),
            _between(ABOVE, x, complex(x, y), -1),
            _between(SIDE, across, complex(across, z), -1),
        ]
        if len(parts) > 1:
            return [step for i, step in enumerate(steps) if parts[1] == str(i)]
        return [step for step in steps if step.length]
    return [direction(place, parts[0], design.winding.outline.reach(), cameras[OBLIQUE])]


def direction(place: Placement, key: str, radius: float, eye: Frame) -> Dimension:
    """An arrow along a coil's "axis", or round it through its "roll", as the camera sees it."""
    if key == "axis":
        line = flat(eye(place.frame(np.array([[0, 0, 0], [0, 0, 1.2 * radius]]))))
        return Dimension(OBLIQUE, line, text="axis", pointer=True)
    turned = np.radians(np.linspace(-place.roll, 0, 25))
    arc = np.column_stack([np.cos(turned), np.sin(turned), np.zeros(25)]) * radius
    spokes = np.array([arc[0], [0, 0, 0], arc[-1]])
    line, guide = (flat(eye(place.frame(x))) for x in (0.8 * arc, spokes))
    return Dimension(OBLIQUE, line, guide=guide, text=f"{place.roll:.4g}°", pointer=True)
