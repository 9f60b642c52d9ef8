"""A drawing's layout: two views and an enlarged detail, or one view alone."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..description.assembly import AssemblyDesign
from . import colours, markup, schematic
from .colours import INK
from .dimensions import (
    ABOVE,
    GROUND,
    OBLIQUE,
    PLAN,
    SECTION,
    SIDE,
    Dimension,
    length_text,
    lowest_turn,
    split_key,
)
from .markup import Viewport, path, stroke, text
from .shapes import Box, Symbol, bounds
from .views import LONG, View, Views

_SIZE, _COMPACT = 600 + 360j, 240 + 170j
"""Pixels. They are the same for every coil, so that a page does not move as a coil is edited."""
_BESIDE = (Box(0j, 348 + 360j), Box(354 + 0j, 600 + 190j), Box(354 + 196j, _SIZE))
_FLAT = (Box(0j, 348 + 360j), Box(354 + 0j, 600 + 130j), Box(354 + 136j, _SIZE))
_STACKED = (Box(0j, 600 + 170j), Box(176j, 290 + 360j), Box(300 + 176j, _SIZE))
"""The main view, the second one and the detail: for most coils, a flat one and a long one."""
_NARROW = 360 + 400j
_BELOW = (Box(0j, 360 + 240j), Box(246j, 204 + 400j), Box(210 + 246j, _NARROW))
"""The same for a phone, where the usual drawing would shrink until its text could not be read."""
_HEADING = 22j
_MARGIN, _FOR_PINS = 30 + 28j, 16
"""Pixels round a view for its dimensions, and more to each side for its pins' names."""
_LEGIBLE = 16
"""Pixels. A dimension that is shorter in its view is shown in the detail."""
_DETAILED = 30, 90
"""The least and the most pixels that a dimension has in the detail."""
_BOLD = 3.2
"""Pixels: the least width of a loop's conductor in a compact drawing."""
_TALL = 0.35
"""A coil whose length is more than this share of its width has its section as the main view."""
_FAINT = ' opacity="0.75" font-size="12"'


def svg(
    assembly: AssemblyDesign,
    marked: str | None = None,
    *,
    compact: bool = False,
    narrow: bool = False,
) -> str:
    """A drawing of one coil or several, to scale, as the text of an SVG element.

    `marked` is a dotted key, such as "winding.pitch" or "coil.tag.at.2". If it names a size, that
    is dimensioned. `compact` gives one small view with no text, as for a gallery, and `narrow`
    a layout for a phone.

    >>> import coil2rf
    >>> coil = coil2rf.Coil(winding={"diameter": "1 m"}, wire={"diameter": "2 mm"})
    >>> ">1.002 m<" in svg(coil.analysis.assembly, "winding.outer_diameter")
    True
    """
    index, parts = split_key(assembly, marked or "")
    views, size = Views(assembly, index), _COMPACT if compact else _NARROW if narrow else _SIZE
    if not views.courses:
        body = _circuits(assembly, Box(0j, size), index, parts)
    elif compact:
        view = views.view(GROUND if assembly.ground else OBLIQUE, pinned=False)
        port = Viewport.fitted(Box(0j, size), bounds(view.shapes), 10 + 10j)
        loops = all(x.winding.count < 4 and not x.winding.printed for x in views.courses.values())
        body = (replace(port, thinnest=_BOLD) if loops else port).drawn(view.shapes)
    else:
        body = _sheet(views, parts, narrow)
    return markup.document(size, body, f"A drawing of {assembly.name}")


def _sheet(views: Views, parts: list[str], narrow: bool) -> list[str]:
    assembly, sizes = views.assembly, views.dimensions(parts)
    names = [SECTION, PLAN] if views.aspect > _TALL else [PLAN, SECTION]
    if assembly.placed:
        names = [OBLIQUE, SIDE, ABOVE]
    if assembly.ground:
        names = [GROUND, *names[:-1]]
    for name in dict.fromkeys(size.view for size in sizes):
        if assembly.placed:
            names = [name, *(x for x in names if x != name)][:3]
        elif name not in names:
            names[1] = name
    boxes = _STACKED if names[0] == SECTION and views.aspect > LONG else _BESIDE
    boxes = _FLAT if names[1:] == [SECTION] and views.aspect < _TALL / 2 else boxes
    if narrow:
        names, boxes = names[:2], _BELOW
    legend = _names(assembly, boxes[0]) if len(assembly.coils) > 1 else []
    boxes = (Box(boxes[0].low, boxes[0].high - 16j * math.ceil(len(legend) / 4)), *boxes[1:])
    crowded = assembly.connected and any(size.view == names[0] for size in sizes)
    drawn = [views.view(name, pinned=i == 0 and not crowded) for i, name in enumerate(names)]
    ports = {view.name: fit(view, box, sizes) for view, box in zip(drawn, boxes, strict=False)}
    small = [x for x in sizes if 0 < x.length * ports[x.view].scale < _LEGIBLE and not x.pointer]
    small = small[:1] if len(sizes) == 1 else []
    last = []
    if not assembly.has_geometry and not small:
        last = _circuits(assembly, boxes[2], views.index, parts)
    elif small or len(names) == 2:
        last = _detail(views, boxes[2], small, {name: ports[name] for name in names[:2]})
    shown = [] if small else sizes
    body = [panel(view, ports[view.name], shown) for view in drawn[: 2 if last else 3]]
    return body + last + legend


def fit(view: View, box: Box, sizes: Sequence[Dimension] = ()) -> Viewport:
    """The whole of a view and its dimensions, in `box` under a heading."""
    points = [bounds(view.shapes).corners, *(x.line for x in sizes if x.view == view.name)]
    under = Box(box.low + _HEADING, box.high)
    margin = _MARGIN + _FOR_PINS * any(isinstance(x, Symbol) for x in view.shapes)
    return Viewport.fitted(under, Box.around(np.concatenate(points)), margin, view.turn)


def panel(
    view: View, port: Viewport, sizes: Sequence[Dimension] = (), clipped: bool = False
) -> str:
    """A view with its dimensions, its title and, if it is true to size, a scale bar."""
    low, size = port.box.low, port.box.size
    body, drawn = port.drawn(view.shapes), bounds(view.shapes) if view.shapes else port.shown
    if clipped:
        frame = Box(low, port.box.high - 1 - 1j)
        name = f"coil2rf-{low.real:.0f}-{low.imag:.0f}-{size.real:.0f}-{size.imag:.0f}"
        body = [
            f'<clipPath id="{name}">{markup.rectangle(frame, "")}</clipPath>',
            f'<g clip-path="url(#{name})">',
            *body,
            "</g>" + markup.rectangle(frame, f'stroke="{INK}" opacity="0.3"'),
        ]
    body += [port.dimension(x, drawn) for x in sizes if x.view == view.name]
    if view.title:
        title = markup.shortened(view.title, size.real - 90)
        body += [text(low + 4 - _HEADING / 2, title, "start", more=_FAINT), _scale_bar(port)]
    lines = "\n".join(body)
    return f'<g data-view="{view.name}" data-scale="{port.scale:.6g}">\n{lines}\n</g>'


def _scale_bar(port: Viewport) -> str:
    most = 50 / port.scale
    decade = 10.0 ** math.floor(math.log10(most))
    length = max(x * decade for x in (1, 2, 5) if x * decade <= most * (1 + 1e-9))
    end = complex(port.box.high.real - 6, port.box.low.imag) - _HEADING / 2
    start = end - length * port.scale
    bar = path([np.array([start - 3j, start + 2j, end + 2j, end - 3j])], stroke(INK) + _FAINT)
    return bar + text(start - 6, length_text(length), "end", more=_FAINT)


def close_up(views: Views, box: Box, sizes: Sequence[Dimension], turn: complex = 1) -> Viewport:
    """A view of a few turns in section, or of the first of `sizes` at a legible scale."""
    design, box = views.course.design, Box(box.low + _HEADING, box.high)
    winding, width = design.winding, design.conductor.width
    reach = 3.4 * min(max(winding.pitch, width), 10 * width) if winding.count > 1 else 1.8 * width
    at = lowest_turn(winding)
    inward = winding.radius - at
    at += inward * min(0.25 * reach / abs(inward), 1) if inward else 0
    if design.shield:
        at, reach = complex(winding.radius), 2.8 * design.shield.outer_radius
    scale = box.size.imag / reach
    if sizes:
        size = sizes[0]
        scale = min(max(scale, _DETAILED[0] / size.length), _DETAILED[1] / size.length)
        room = min(size.clear or 0, box.size.imag / scale) + 16 / scale
        at = complex(size.line.mean()) + size.aside * max(room / 2, room - 36 / scale)
    return Viewport(box, at, scale, turn)


def _detail(
    views: Views, box: Box, sizes: list[Dimension], ports: dict[str, Viewport]
) -> list[str]:
    """The enlarged view, and a frame round what it shows on the view that it is taken from."""
    name = sizes[0].view if sizes else SECTION
    sizes = [replace(x, clear=x.clear or 0.0) for x in sizes]
    port = close_up(views, box, sizes, ports[name].turn if name in ports else 1)
    view = replace(views.view(name, pinned=False, within=port.shown), title="Detail")
    found = [panel(view, port, sizes, clipped=True)]
    if name in ports and port.scale > 2 * ports[name].scale:
        frame = Box.around(ports[name](port.shown.corners), 2 + 2j).corners
        style = stroke(colours.ACCENT) if sizes else stroke(INK) + ' opacity="0.5"'
        found.append(path([frame], style, closed=True))
    return found


def _names(assembly: AssemblyDesign, box: Box) -> list[str]:
    """The coils' names, along the foot of the main view, for as many as have their own colour."""
    coils = zip(assembly.coils, colours.LAYERS, strict=False)
    names = [(coil.design.name, colour) for coil, colour in coils if coil.design.geometry]
    columns = 3 if len(names) < 4 else 4
    found, step = [], box.size.real / columns
    for place, (name, colour) in enumerate(names):
        rise = 9 + 16 * ((len(names) - 1) // columns - place // columns)
        at = complex(box.low.real + 8 + place % columns * step, box.high.imag - rise)
        dot = path([np.array([at])], stroke(colour), 9)
        found.append(dot + text(at + 9, markup.shortened(name, step - 18), "start"))
    return found


def _circuits(assembly: AssemblyDesign, box: Box, index: int, parts: list[str]) -> list[str]:
    """The coils that are known by their readings, in a grid."""
    coils = [(i, x.design) for i, x in enumerate(assembly.coils) if x.design.equivalent]
    columns = math.ceil(math.sqrt(len(coils)))
    cell = complex(box.size.real / columns, box.size.imag / math.ceil(len(coils) / columns))
    found = []
    for place, (i, design) in enumerate(coils):
        low = box.low + complex(place % columns * cell.real, place // columns * cell.imag)
        assert design.equivalent
        key = parts[-1] * (i == index)
        found.append(schematic.circuit(design.equivalent, Box(low, low + cell), key))
        if len(assembly.coils) > 1:
            name = markup.shortened(design.name, cell.real)
            found.append(text(low + 4 + _HEADING / 2, name, "start", more=_FAINT))
    return found
