"""The views of an assembly, each with its pins and its title."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..description.assembly import AssemblyDesign
from ..description.circuit import Pin
from ..description.placement import Frame
from ..numerics import Complex
from . import dimensions, pins, projection, section
from .conductor import Course
from .dimensions import ABOVE, GROUND, OBLIQUE, PLAN, SECTION, SIDE, Dimension
from .plan import plan
from .shapes import Box, Shape, Strokes, Symbol, bounds

LONG = 1.8
"""A coil that is more than this many times as long as it is wide is drawn lying down."""


@dataclass(frozen=True)
class View:
    """Shapes, and how they are turned on the page."""

    name: str
    title: str
    shapes: list[Shape]
    turn: complex = 1


class Views:
    """The views of `assembly`. The plan and the section are those of coil `index`."""

    def __init__(self, assembly: AssemblyDesign, index: int | None = None) -> None:
        self.assembly, self.index = assembly, assembly.ports[0] if index is None else index
        coils = enumerate(assembly.coils)
        self.courses = {i: Course(coil.design) for i, coil in coils if coil.design.geometry}

    @property
    def course(self) -> Course:
        """That of the coil whose own views are drawn."""
        return self.courses.get(self.index) or next(iter(self.courses.values()))

    @cached_property
    def aspect(self) -> float:
        """The coil's size along its axis over that across it, with its bodies."""
        design, winding = self.course.design, self.course.winding
        bodies = [body for body in (design.former, design.core, *design.plates) if body]
        heights = [*winding.span(design.conductor.height)]
        heights += [z for body in bodies for z in (body.bottom, body.top)]
        widths = [winding.outline.extent(winding.offsets.real.max())[0]]
        return (max(heights) - min(heights)) / max(widths + [x.width for x in design.plates])

    @cached_property
    def cameras(self) -> dict[str, Frame]:
        """For each view of the coils in place."""
        assembly, design = self.assembly, self.course.design
        side = projection.along_axes(projection.best_side(assembly), 2)
        found = {ABOVE: projection.along_axes(0, 1), SIDE: side}
        if assembly.ground:
            found[GROUND] = projection.standing(assembly.ground)
        if assembly.placed:
            eye = projection.oblique(side, 25, 24)
        elif self.aspect > LONG:
            eye = projection.oblique(projection.along_axes(2, 0), 32, 22)
        elif design.board or design.plates or self.aspect > 0.25 or any(design.winding.drift[:1]):
            eye = projection.oblique(side, 25, 52 if self.aspect < 0.25 else 22)
        else:  # a loop or a frame stands upright, as it is used
            eye = projection.oblique(projection.camera(-np.eye(3)[1], np.eye(3)[0]), 32, 10)
        return found | {OBLIQUE: eye}

    def dimensions(self, parts: list[str]) -> list[Dimension]:
        """Those for a key, as `dimensions.split_key` gives it."""
        placed = dimensions.of_place(self.assembly, self.index, parts, self.cameras)
        return placed or dimensions.of_coil(self.course, parts) * (self.index in self.courses)

    def view(self, name: str, pinned: bool = True, within: Box | None = None) -> View:
        """One view, with its pins if it is `pinned`. Only what lies `within` a box is needed."""
        course, several = self.course, len(self.assembly.coils) > 1
        whose = f"{course.design.name}: " * several
        turn: complex = 1
        if name == PLAN:
            shapes, title = plan(course), whose + "Along the axis"
            places = projection.pins_seen(course, self.index, self.cameras[ABOVE])
        elif name == SECTION:
            shapes, title = self._section(within), whose + "Section"
            places, turn = {}, -1j if self.aspect > LONG else 1
            if self._leads_in_section:
                places = projection.pins_seen(course, self.index, projection.along_axes(0, 2))
        else:
            shapes, places = projection.projected(self.assembly, self.courses, self.cameras[name])
            title = {ABOVE: "From above", SIDE: "From the side", OBLIQUE: ""}.get(name, "")
        if name == GROUND and (ground := self.assembly.ground):
            title = f"Over ground ({ground.material or 'as given'})"
            shapes.insert(0, projection.soil(shapes))
        if pinned and places:
            shapes += self._pins(places, bounds(shapes), own=name in (PLAN, SECTION))
        return View(name, title, shapes, turn)

    @property
    def _leads_in_section(self) -> bool:
        """Whether the terminals lie in the plane of the section, and so in line from above."""
        n, p = self.course.leads[0][-1], self.course.leads[1][0]
        return bool(abs(n[1]) + abs(p[1]) < 1e-12 and not self.course.winding.printed)

    def _section(self, within: Box | None) -> list[Shape]:
        course = self.course
        shapes = section.whole_section(course.design, within)
        if within:
            return shapes
        if self._leads_in_section:
            leads: list[Complex] = [x[:, 0] + 1j * x[:, 2] for x in course.leads if len(x) > 1]
            shapes.insert(0, Strokes("lead", leads, course.design.conductor.width * 0.6))
        return [*shapes, section.axis(shapes)]

    def _pins(self, places: dict[Pin, complex], box: Box, own: bool) -> list[Shape]:
        """The connections. A coil's `own` views show only its two ends among several coils."""
        assembly, several = self.assembly, len(self.assembly.coils) > 1
        if assembly.connected and not (own and several):
            return pins.connections(assembly, places, box)
        named = own or not several
        ends = [(pin.name, at) for pin, at in places.items() if pin.name in ("p", "n")]
        return [Symbol("pin", at, name * named) for name, at in ends]
