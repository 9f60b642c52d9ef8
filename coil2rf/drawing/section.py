"""A coil cut through its axis and its terminals, and seen from -y. Points are x + jz, in metres."""

import math

import numpy as np

from ..description.bodies import Core, Former, Plate
from ..description.design import Design
from ..description.printed import Board, Trace
from ..description.winding import Winding
from ..description.wire import Wire
from ..numerics import Complex, Real
from .colours import role_of
from .plan import board_box
from .shapes import Bars, Box, Discs, Region, Shape, Strokes, bounds, polyline

_MOST_STRANDS = 20_000
"""Above this many in all, a litz bundle is drawn plain."""
_MOST_BEHIND = 150
"""Above this many rows of turns, their far halves are drawn as one face."""
_BEHIND = 0.35
"""The opacity of what lies behind the cut."""
_GOLDEN_ANGLE = math.pi * (3 - math.sqrt(5))
"""From one strand to the next, as in a sunflower, which fills a circle evenly with any number."""


def half_section(design: Design, places: Complex | None = None) -> list[Shape]:
    """The side of the terminals, with each turn at its mean place; or only those at `places`."""
    winding = design.winding
    every = winding.radius + winding.offsets
    beyond = 2 * max(winding.pitch, design.conductor.width)  # the board is boundless
    board = max(every.real.min() - beyond, 0), every.real.max() + beyond
    shapes = _surroundings(design, [winding.radius], board, whole=False)
    return shapes + conductors(design, every if places is None else places)


def whole_section(design: Design, within: Box | None = None, behind: bool = True) -> list[Shape]:
    """Both sides of the axis, and the turns `behind` the cut. A close view is `within` a box."""
    winding = design.winding
    near, far = crossings(winding)
    low, high = board_box(design) if design.board else (0j, 0j)
    tubes = [winding.radius, float(far_side(winding, np.zeros(1))[0])]
    shapes = _surroundings(design, tubes, (low.real, high.real), whole=True)
    places = np.append(near, far)
    if within:
        away, room = places - within.middle, within.size / 2 + design.conductor.width * (1 + 1j)
        places = places[(abs(away.real) < room.real) & (abs(away.imag) < room.imag)]
    beyond = _behind(design, near, far) if behind and not within else []
    return beyond + shapes + conductors(design, places)


def crossings(winding: Winding) -> tuple[Complex, Complex]:
    """Where the conductor passes through the cut, in order: at the terminals, and opposite them."""
    drift, offsets = complex(*winding.drift), winding.offsets
    near = offsets - drift / 2
    if drift and winding.last == 1:
        near = np.append(near, offsets[-1] + drift / 2)
    far = far_side(winding, offsets.real) + 1j * offsets.imag
    return winding.radius + near, far[: len(far) - (winding.last < 0.5)]


def far_side(winding: Winding, offsets: Real) -> Real:
    """The x at which the turns at `offsets` cross the cut, opposite the terminals."""
    if winding.outline.round:
        return -winding.radius - offsets
    ends, found = [offsets.min(), offsets.max()], []
    for offset in ends:
        line = polyline(winding.outline.edges(offset))
        cut = (line.imag[:-1] > 0) & (line.imag[1:] <= 0)
        a, b = line[:-1][cut], line[1:][cut]
        found.append((a + (b - a) * a.imag / (a - b).imag).real.min(initial=line.real.max()))
    return np.asarray(np.interp(offsets, ends, found))


def axis(shapes: list[Shape]) -> Strokes:
    """The coil's axis, a little longer than what is drawn."""
    box = bounds(shapes)
    beyond = 0.04 * abs(box.size)
    return Strokes("axis", [1j * np.array([box.low.imag - beyond, box.high.imag + beyond])])


def _behind(design: Design, near: Complex, far: Complex) -> list[Shape]:
    """The first half of each turn, which runs from the terminals' side through +y."""
    winding, shield = design.winding, design.shield
    if not len(far):
        return []
    if shield:
        line = np.array([winding.radius, far.real.mean()]) + 0j
        return [Strokes("shield", [line], 2 * shield.outer_radius, opacity=_BEHIND)]
    order = np.argsort(-near.real[: len(far)], kind="stable")
    rows = order[np.unique(far.imag[order].round(9), return_index=True)[1]]
    if len(rows) > _MOST_BEHIND:
        sections = np.split(np.arange(len(far)), np.flatnonzero(np.diff(winding.section_of)) + 1)
        boxes = [Box.around(np.append(near[each], far[each])) for each in sections if len(each)]
        return [Region("conductor", box.corners, opacity=_BEHIND) for box in boxes]
    lines = list(np.column_stack([near[rows], far[rows]]))
    return [Strokes("conductor", lines, design.conductor.height * 0.9, opacity=_BEHIND)]


def _block(role: str, x: tuple[float, float], z: tuple[float, float], opacity: float = 1) -> Region:
    corners = Box(complex(x[0], z[0]), complex(x[1], z[1])).corners
    return Region(role, corners, name=role * (opacity == 1), opacity=opacity)


def _surroundings(
    design: Design, tubes: list[float], board: tuple[float, float], whole: bool
) -> list[Shape]:
    """`tubes` are the x at which the shield is cut, and `board` the x of the board's two ends."""
    shapes: list[Shape] = []
    if shield := design.shield:
        middles = np.array(tubes) + 0j
        shapes.append(Discs("shield", middles, 2 * shield.outer_radius, shield.inner_diameter))
        if shield.filling.permittivity != 1:
            shapes.append(Discs("filling", middles, shield.inner_diameter))
    if slab := design.board:
        masked = slab.bottom - slab.mask, slab.top + slab.mask
        shapes += [_block("mask", board, masked)] * bool(slab.mask)
        shapes.append(_block("board", board, (slab.bottom, slab.top)))
    for body in (design.former, design.core, *design.plates):  # after the board, which may hold one
        shapes += _body(body, whole) if body else []
    return shapes


def _body(body: Former | Core | Plate, whole: bool) -> list[Region]:
    """A plate that is off centre is seen along y, so that one which misses the cut still shows."""
    role, z, inner = role_of(body), (body.bottom, body.top), body.bore / 2
    x, outer = (
        (body.offset.real, body.width / 2) if isinstance(body, Plate) else (0, body.diameter / 2)
    )
    if not (whole or (isinstance(body, Plate) and body.offset)):
        return [_block(role, (inner, outer), z)]
    if not inner:
        return [_block(role, (x - outer, x + outer), z)]
    walls = [_block(role, each, z) for each in ((x - outer, x - inner), (x + inner, x + outer))]
    return [_block(role, (x - inner, x + inner), z, _BEHIND), *walls]


def conductors(design: Design, places: Complex) -> list[Shape]:
    """The conductor's cross-section at each of `places`."""
    if not len(places):
        return []
    if isinstance(design.conductor, Trace):
        return _traces(design.conductor, design.board, places)
    return _wires(design.conductor, places)


def _traces(trace: Trace, board: Board | None, places: Complex) -> list[Shape]:
    shapes: list[Shape] = []
    size = complex(trace.width, trace.thickness)
    if board and board.mask:
        for face, side in ((board.top, 1), (board.bottom, -1)):
            outer = places[side * (places.imag - face) > 0] + 0.5j * side * board.mask
            shapes += [Bars("mask", outer, size + board.mask * (2 + 1j))] * bool(len(outer))
    return [*shapes, Bars("conductor", places, size)]


def _wires(wire: Wire, places: Complex) -> list[Shape]:
    bore = wire.diameter - 2 * wire.wall if wire.wall else 0.0
    shapes: list[Shape] = [Discs("coat", places, wire.width, bore)] * bool(wire.coat_thickness)
    if not 1 < wire.strands <= _MOST_STRANDS / len(places):
        return [*shapes, Discs("conductor", places, wire.diameter, bore)]
    every = (places[:, None] + strands(wire)).ravel()
    shapes.append(Discs("serving", places, wire.diameter))
    return [*shapes, Discs("conductor", every, wire.strand_diameter)]


def strands(wire: Wire) -> Complex:
    """Where the strands of litz are drawn, about the bundle's centre."""
    index = np.arange(wire.strands) + 0.5
    spread = (wire.radius - wire.strand_diameter / 2) * np.sqrt(index / index[-1])
    return np.asarray(spread * np.exp(1j * _GOLDEN_ANGLE * index))
