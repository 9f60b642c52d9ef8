"""A coil seen from +z. Points are x + jy, in metres."""

import numpy as np

from ..description.bodies import Cylinder, Plate
from ..description.design import Design
from ..physics.layout.taps import printed_taps
from .colours import role_of
from .conductor import Course, flat
from .shapes import Box, Discs, Region, Shape, Strokes, circle, polyline

_SEE_THROUGH = 0.7
"""The opacity of a plate that lies over a board or another plate."""


def plan(course: Course) -> list[Shape]:
    """The board, the bodies, the shield, the turns and their leads."""
    design = course.design
    shapes: list[Shape] = [board_face(design)] if design.board else []
    for plate in sorted(design.plates, key=lambda each: each.top):
        shapes.append(face(plate, role_of(plate), _SEE_THROUGH if shapes else 1))
    shapes += [face(body, role_of(body)) for body in (design.former, design.core) if body]
    if shield := design.shield:
        tube = [course.tube()]
        shapes.append(Strokes("shield", tube, 2 * shield.outer_radius, True, name="shield"))
    if design.winding.printed:
        return shapes + copper(course)
    turns, width = course.turns(from_above=True)
    turns = sorted(turns, key=lambda turn: turn[0, 2])
    leads = [flat(lead) for lead in (*course.leads, *course.tap_leads) if len(lead) > 1]
    shapes.append(Strokes("conductor", [flat(turn) for turn in turns], width))
    return shapes + [Strokes("lead", leads, design.conductor.width)] * bool(leads)


def face(body: Plate | Cylinder, role: str, opacity: float = 1.0) -> Region:
    """The end of a rod, or the face of a plate."""
    centre = body.offset if isinstance(body, Plate) else 0j
    if isinstance(body, Plate) and not body.diameter:
        half = complex(body.width, body.height) / 2
        return Region(role, Box(centre - half, centre + half).corners, opacity=opacity)
    hole = circle(body.bore, centre) if body.bore else None
    return Region(role, circle(body.diameter, centre), hole, opacity=opacity)


def board_box(design: Design) -> Box:
    """The board has no edge in the model. This much of it holds the pads and the plates."""
    winding = design.winding
    rim = polyline(winding.outline.edges(winding.offsets.real.max()))
    margin = 2 * max(winding.pitch, design.conductor.width) + 0.08 * np.ptp(rim.real)
    margin += design.trace.via_diameter if winding.printed else 0
    points = [Box.around(rim, margin * (1 + 1j)).corners]
    points += [face(plate, "").outline for plate in design.plates]
    return Box.around(np.concatenate(points))


def board_face(design: Design) -> Region:
    """The board's upper face."""
    masked = design.board and design.board.mask
    return Region("mask" if masked else "board", board_box(design).corners)


def copper(course: Course) -> list[Shape]:
    """A printed coil's layers, each in its own colour with the first on top, and its holes."""
    layout, trace, taps = course.copper, course.design.trace, printed_taps(course.design)
    wound = {run.z for run in layout.runs if run.turn is not None}
    shapes: list[Shape] = []
    for index, z in enumerate(sorted({run.z for run in layout.runs}, reverse=True)):
        runs = [run for run in layout.tracks if run.z == z and run.edges]
        lines = [polyline(run.edges, course.step) for run in runs]
        name = f"layer {sum(each >= z for each in wound)}" if z in wound else "return"
        shapes.insert(0, Strokes("conductor", lines, trace.width, name=name, tint=index))
    if course.design.terminals.taps:
        tracks = [flat(lead[:-1] if taps else lead) for lead in course.tap_leads]
        shapes.insert(0, Strokes("lead", tracks, trace.width))
    vias = [via.at for via in layout.vias]
    vias += [complex(flat(lead[0])) for lead in course.tap_leads[: len(taps)]]
    pads = [*layout.pads, *(tap.pad for tap in taps)]
    shapes += [Discs("pad", np.array(vias), trace.via_diameter)] * bool(vias)
    shapes.append(Discs("pad", np.array(pads), layout.pad_diameter))
    return [*shapes, Discs("hole", np.array(vias + pads), trace.via_drill)]
