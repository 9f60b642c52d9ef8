"""Placed coils and their bodies, in parallel projection from any direction.

A camera is a `Frame` that takes a point in space to x and y on the view, and its height towards
the viewer. Hidden parts are covered by drawing from the back to the front (the painter's
algorithm): the far half of each turn, then the bodies within the turns, and then the near half.
"""

import math
from dataclasses import replace
from itertools import pairwise

import numpy as np
from scipy.spatial import ConvexHull

from ..description.assembly import AssemblyDesign
from ..description.bodies import Core, Former
from ..description.circuit import Pin
from ..description.ground import Ground
from ..description.placement import Frame
from ..description.sky import horizon
from ..numerics import Complex, Real
from ..physics.layout.curves import raised
from . import pins, plan, section
from .colours import role_of
from .conductor import Course, flat
from .shapes import Bars, Box, Discs, Region, Shape, Strokes, bounds

_SEE_THROUGH = 0.4
"""The opacity of a plate or a board that hides its coil."""
_GROUND_DEPTH, _GROUND_WIDTH = 0.12, 0.45
"""How much ground is drawn below the surface and to each side, as shares of the view's size."""
_SHADE = -0.2
"""The `light` of the far halves of the turns."""
_EDGE_ON = 1e-6
"""A face whose normal has less of a part towards the viewer is seen as a line."""


def camera(right: Real, up: Real, lift: float = 0.0) -> Frame:
    """The camera that has these unit vectors to the right and up, and the origin at y = `lift`."""
    return Frame(np.array([right, up, np.cross(right, up)], float), np.array([0, lift, 0.0]))


def along_axes(right: int, up: int) -> Frame:
    """The camera with two of the axes x, y and z, by their indices, to the right and up."""
    return camera(np.eye(3)[right], np.eye(3)[up])


def best_side(assembly: AssemblyDesign) -> int:
    """0 or 1, for x or y: which shows more of the coils' tilts, or else of their offsets."""
    places = [coil.placement for coil in assembly.coils]
    x, y = (np.abs([(p.axis[i], p.at[i]) for p in places]).sum(axis=0).tolist() for i in (0, 1))
    return int(y > x)


def oblique(level: Frame, azimuth: float, elevation: float) -> Frame:
    """The camera `level`, moved so many degrees round to its right, and then up."""
    right, up, back = level.rotation
    a, e = math.radians(azimuth), math.radians(elevation)
    right, back = math.cos(a) * right - math.sin(a) * back, math.cos(a) * back + math.sin(a) * right
    return camera(right, math.cos(e) * up - math.sin(e) * back)


def standing(ground: Ground) -> Frame:
    """The camera with azimuth 0 to the right, and the surface of the ground at y = 0."""
    ahead, _, up = horizon(ground)
    return camera(ahead, up, ground.height)


def soil(shapes: list[Shape]) -> Region:
    """The ground under what a `standing` camera sees."""
    low, high = bounds(shapes)
    size = max(high.imag, (high - low).real)
    aside = max(_GROUND_WIDTH * size - (high - low).real / 2, _GROUND_DEPTH * size)
    box = Box(complex(low.real - aside, -_GROUND_DEPTH * size), complex(high.real + aside, 0))
    return Region("ground", box.corners, name="ground")


def projected(
    assembly: AssemblyDesign, courses: dict[int, Course], eye: Frame
) -> tuple[list[Shape], dict[Pin, complex]]:
    """The coils that have `courses`, by index, and the places of their pins."""
    layers: list[tuple[float, list[Shape]]] = []
    places: dict[Pin, complex] = {}
    for index, course in courses.items():
        placed = assembly.coils[index].placement.frame
        seen = Frame(eye.rotation @ placed.rotation, eye(placed.shift))
        tint = index if len(assembly.coils) > 1 else None
        size = course.winding.radius
        for side, shapes in zip((-1, 1), _coil(course, seen, tint), strict=True):
            layers.append((seen.shift[2] + side * size * _tilt(seen), shapes))
        places |= pins_seen(course, index, seen)
    layers.sort(key=lambda layer: layer[0])
    return [shape for _, shapes in layers for shape in shapes], places


def cut(assembly: AssemblyDesign) -> list[Shape]:
    """What the plane y = 0 shows, as x + jz: the section of each coil that it halves, and a faint
    projection of any other."""
    eye, shapes = along_axes(0, 2), list[Shape]()
    for index, (design, place, *_) in enumerate(assembly.coils):
        rotation, shift = place.frame.rotation, place.frame.shift
        if not design.geometry:
            continue
        turned = design.winding.outline.round and all(x.coaxial for x in design.plates)
        square = abs(rotation[1, 1]) > 1 - _EDGE_ON or (turned and abs(rotation[1, 2]) < _EDGE_ON)
        if square and abs(shift[1]) < _EDGE_ON * design.winding.radius:
            up = complex(rotation[0, 2], rotation[2, 2])
            mirrored, to = rotation[1, 1] < 0, complex(shift[0], shift[2])
            whole = section.whole_section(design, behind=False)
            shapes += [_moved(x, mirrored, up / 1j, to) for x in whole if x.opacity == 1]
        else:
            seen = projected(assembly, {index: Course(design)}, eye)[0]
            shapes += [replace(x, opacity=_SEE_THROUGH) for x in seen]
    return shapes


def _moved(shape: Shape, mirrored: bool, turn: complex, to: complex) -> Shape:
    """A shape of a section, mirrored about its axis, then turned, and then shifted."""

    def move(points: Complex) -> Complex:
        return np.asarray(to + turn * (-points.conj() if mirrored else points))

    if isinstance(shape, Region):
        return replace(shape, outline=move(shape.outline))
    if isinstance(shape, Bars):  # as strokes, which can lie at any angle
        ends = shape.centres[:, None] + shape.size.real * np.array([-0.5, 0.5])
        return Strokes(shape.role, list(move(ends)), shape.size.imag, True)
    assert isinstance(shape, Discs)
    return replace(shape, centres=move(shape.centres))


def pins_seen(course: Course, index: int, seen: Frame) -> dict[Pin, complex]:
    """The pins of coil `index`, on a view that is `seen` so from the coil's own frame."""
    return pins.places_of(course.design, index, lambda at: complex(flat(seen(course.point(at)))))


def _tilt(seen: Frame) -> float:
    return math.hypot(*seen.rotation[2, :2])


def _coil(course: Course, seen: Frame, tint: int | None) -> tuple[list[Shape], list[Shape]]:
    """What lies behind the coil's axis, and what lies before it."""
    design, facing = course.design, seen.rotation[2, 2]
    slabs = [(plan.face(x, role_of(x)), x.bottom, x.top) for x in design.plates]
    if board := design.board:
        slabs.append((plan.board_face(design), board.bottom, board.top))
    under: list[Shape] = []
    for face, bottom, top in sorted(slabs, key=lambda slab: slab[2] * facing):
        hides = facing < -_EDGE_ON
        under += _prism(replace(face, opacity=_SEE_THROUGH) if hides else face, bottom, top, seen)
    if design.winding.printed and abs(facing) > 0.5:
        assert board
        back, front = (
            list[Shape](),
            [_laid(shape, board.top, seen, tint) for shape in plan.copper(course)],
        )
    else:
        back, front = _turns(course, seen, tint)
    front = _rods(design.former, design.core, seen) + front
    return (back, front + under) if facing < -_EDGE_ON else (under + back, front)


def _laid(shape: Shape, z: float, seen: Frame, tint: int | None) -> Shape:
    """A shape of the plan, laid at the height `z`. With a coil's `tint`, its lower layers are
    darker shades of that."""
    if isinstance(shape, Strokes):
        if tint is not None:
            shape = replace(shape, name="", tint=tint, light=2 * _SHADE * (shape.tint != 0))
        return replace(shape, lines=[flat(seen(raised(line, z))) for line in shape.lines])
    assert isinstance(shape, Discs)
    return replace(shape, centres=flat(seen(raised(shape.centres, z))))


def _turns(course: Course, seen: Frame, tint: int | None) -> tuple[list[Shape], list[Shape]]:
    design, (turns, width) = course.design, course.turns()
    if design.winding.printed:  # it is seen nearly edge on
        width = max(design.conductor.height, width * abs(seen.rotation[2, 2]))
    back, front = _halves(turns, seen)
    leads = [x for x in (*course.leads, *course.tap_leads) if len(x) > 1]
    hidden, shown = _halves(leads, seen)
    lead_width = min(width, design.conductor.width)
    behind: list[Shape] = [
        Strokes("lead", hidden, lead_width, tint=tint),
        Strokes(
            "conductor", back, width, tint=tint, light=_SHADE * (design.winding.shape != "spiral")
        ),
    ]
    before: list[Shape] = [
        Strokes("conductor", front, width, tint=tint),
        Strokes("lead", shown, lead_width, tint=tint),
    ]
    if shield := design.shield:
        tube = flat(seen(raised(course.tube(), 0.0)))
        before.append(Strokes("shield", [tube], 2 * shield.outer_radius, True))
    return behind, before


def _halves(lines: list[Real], seen: Frame) -> tuple[list[Complex], list[Complex]]:
    """The pieces of `lines` behind the axis and before it, each from the farthest to the nearest.
    Nothing lies behind the axis of a coil that is seen face on."""
    towards = seen.rotation[2]
    found: tuple[list[tuple[float, Complex]], ...] = ([], [])
    for line in lines:
        points, ahead = flat(seen(line)), line[:, :2] @ towards[:2]
        near = ahead[1:] + ahead[:-1] >= -_EDGE_ON * abs(line[0, 0])
        cuts = [0, *(np.flatnonzero(near[1:] != near[:-1]) + 1).tolist(), len(near)]
        for start, stop in pairwise(cuts):
            depth = np.abs(ahead).max() * (1 if near[start] else -1) + line[start, 2] * towards[2]
            found[int(near[start])].append((round(depth, 12), points[start : stop + 1]))
    back, front = ([x for _, x in sorted(each, key=lambda pair: pair[0])] for each in found)
    return back, front


def _rods(former: Former | None, core: Core | None, seen: Frame) -> list[Shape]:
    """The core, the former round it, and then the end of the core that stands out of that."""
    spans = [(body, body.bottom, body.top) for body in (core, former) if body]
    if former and core:
        near = (former.top, core.top) if seen.rotation[2, 2] > 0 else (core.bottom, former.bottom)
        spans += [(core, max(near[0], core.bottom), min(near[1], core.top))] * (near[0] < near[1])
    return [x for body, a, b in spans for x in _prism(plan.face(body, role_of(body)), a, b, seen)]


def _prism(face: Region, bottom: float, top: float, seen: Frame) -> list[Shape]:
    """A body that has the same `face` at all heights: its silhouette, and its nearer end."""
    ends = [flat(seen(raised(face.outline, z))) for z in (bottom, top)]
    corners = np.concatenate(ends)
    # The joggle lets a foil, which is a line when seen edge on, have an outline too.
    hull = ConvexHull(np.column_stack([corners.real, corners.imag]), qhull_options="QJ")
    facing = seen.rotation[2, 2]
    hole = (
        face.hole
        if face.hole is None
        else flat(seen(raised(face.hole, top if facing > 0 else bottom)))
    )
    shapes: list[Shape] = [replace(face, outline=corners[hull.vertices], hole=None)]
    if abs(facing) > _EDGE_ON and face.opacity == 1:
        shapes.append(replace(face, outline=ends[int(facing > 0)], hole=None, light=-_SHADE / 2))
        shapes += [] if hole is None else [Region("hole", hole, opacity=0.45)]
    return shapes
