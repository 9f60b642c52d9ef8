"""What a view is made of. Points are x + jy, in metres, and later shapes cover earlier ones."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import NamedTuple

import numpy as np

from ..description.outline import Edge
from ..numerics import TAU, Complex
from ..physics.layout.curves import chords

STEP = math.radians(4)
"""Chords of this angle lie within 0.06 % of their arc's radius."""


@dataclass(frozen=True)
class Shape:
    """`role` is what it is made of, or stands for: a key of `colours.ROLES`."""

    role: str
    _: KW_ONLY
    name: str = ""
    """For a legend."""
    tint: int | None = None
    """The number of its layer, coil or part, whose colour it takes in place of its role's."""
    opacity: float = 1.0
    light: float = 0.0
    """How much lighter than its colour it is, from -1 for black to 1 for white."""


@dataclass(frozen=True)
class Discs(Shape):
    """Equal discs, or rings if they have a `bore`."""

    centres: Complex
    diameter: float
    bore: float = 0.0


@dataclass(frozen=True)
class Bars(Shape):
    """Equal rectangles, whose `size` is width + j height."""

    centres: Complex
    size: complex


@dataclass(frozen=True)
class Region(Shape):
    """A polygon, which may have a hole whose corners run the same way round."""

    outline: Complex
    hole: Complex | None = None


@dataclass(frozen=True)
class Strokes(Shape):
    """Lines of a true `width`. With none, they are lines of the drawing, such as an axis."""

    lines: Sequence[Complex]
    width: float = 0.0
    flat_ends: bool = False


@dataclass(frozen=True)
class Symbol(Shape):
    """A pin, a tap, a port, a part or the earth. It has a place but no size."""

    at: complex
    text: str = ""


class Box(NamedTuple):
    """A rectangle, by its corners of least and greatest x and y."""

    low: complex
    high: complex

    @classmethod
    def around(cls, points: Complex, margin: complex = 0j) -> "Box":
        """The least one that holds `points`, and a margin on each side."""
        x, y = points.real, points.imag
        return cls(complex(x.min(), y.min()) - margin, complex(x.max(), y.max()) + margin)

    @property
    def size(self) -> complex:
        """Width + j height."""
        return self.high - self.low

    @property
    def middle(self) -> complex:
        """Its centre."""
        return (self.low + self.high) / 2

    @property
    def corners(self) -> Complex:
        """Anticlockwise."""
        low, high = self
        return np.array([low, complex(high.real, low.imag), high, complex(low.real, high.imag)])


def bounds(shapes: Iterable[Shape]) -> Box:
    """The box that holds all of `shapes`."""
    boxes = []
    for shape in shapes:
        match shape:
            case Discs():
                boxes.append(Box.around(shape.centres, shape.diameter * (0.5 + 0.5j)))
            case Bars():
                boxes.append(Box.around(shape.centres, shape.size / 2))
            case Region():
                boxes.append(Box.around(shape.outline))
            case Strokes() if len(shape.lines):
                boxes.append(Box.around(np.concatenate(shape.lines), shape.width * (0.5 + 0.5j)))
            case Symbol():
                boxes.append(Box(shape.at, shape.at))
    return Box.around(np.array(boxes))


def cover(shapes: Iterable[Shape]) -> tuple[Complex, Complex]:
    """The middles and the sizes of boxes that follow the conductors and the bodies closely."""
    middles, sizes = [np.zeros(0, complex)], [np.zeros(0, complex)]
    for shape in shapes:
        match shape:
            case Discs() | Bars():
                size = shape.size if isinstance(shape, Bars) else shape.diameter * (1 + 1j)
                middles.append(shape.centres)
                sizes.append(np.full(len(shape.centres), size))
            case Region() if shape.role != "board":
                box = Box.around(shape.outline)
                middles.append(np.array([box.middle]))
                sizes.append(np.array([box.size]))
            case Strokes() if shape.width:
                for line in shape.lines:
                    step = np.diff(line)
                    middles.append(line[:-1] + step / 2)
                    sizes.append(abs(step.real) + 1j * abs(step.imag) + shape.width * (1 + 1j))
    return np.concatenate(middles), np.concatenate(sizes)


def circle(diameter: float, centre: complex = 0j) -> Complex:
    """A circle's corners, from +x anticlockwise and back."""
    return np.asarray(centre + diameter / 2 * np.exp(1j * np.linspace(0, TAU, 97)))


def polyline(edges: Sequence[Edge], step: float = STEP) -> Complex:
    """The corners of edges that follow each other."""
    return np.concatenate([[edges[0].start], *(chords(edge, step) for edge in edges)])
