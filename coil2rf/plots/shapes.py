"""The shapes of `drawing`, on matplotlib axes."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.patches import PathPatch
from matplotlib.path import Path

from ..drawing import colours
from ..drawing.pins import labels
from ..drawing.shapes import Bars, Box, Discs, Region, Shape, Strokes, Symbol, bounds
from ..files.text import printable
from ..numerics import TAU, Complex, Real
from .axes import MM

_MANY = 2000
"""Above this many circles each is a few pixels: they get few sides, and are stored as an image."""
_HAIRLINE, _FOIL = 0.7, 1.2
"""Points. A conductor and a plate are drawn at least so thick, to be seen at all."""
_APART = 0.04
"""Pins that are closer than this share of the drawing's size have one label."""
_EARTH = Path(
    [(0, 0), (0, -6), (-5, -6), (5, -6), (-3.2, -8), (3.2, -8), (-1.4, -10), (1.4, -10)],
    [Path.MOVETO, Path.LINETO] * 4,
)
"""The earth's symbol, which hangs from its pin."""
_MARKERS: dict[str, dict[str, Any]] = {
    "pin": {"marker": "o", "markersize": 2},
    "tap": {"marker": "^", "markersize": 5},
    "port": {"marker": "o", "markersize": 9, "fillstyle": "none"},
    "part": {"marker": "D", "markersize": 5},
    "earth": {"marker": _EARTH, "markersize": 22, "fillstyle": "none"},
}


class _TrueWidth(LineCollection):
    """Lines whose width is in the axes' units, however the picture is sized or zoomed."""

    def __init__(self, lines: list[Real], width: float, **style: Any) -> None:
        super().__init__(lines, joinstyle="round", **style)
        self._width = width

    def draw(self, renderer: RendererBase) -> None:
        """Draw at the scale of the moment."""
        (left, _), (right, _) = self.get_transform().transform([(0, 0), (self._width, 0)])
        per_point = renderer.points_to_pixels(1.0)
        self.set_linewidth(max(float(abs(right - left) / per_point), _HAIRLINE))
        super().draw(renderer)


def draw(ax: Axes, shapes: Sequence[Shape], scale: float = MM, rim: float = 0) -> None:
    """Draw `shapes` in order, on axes that have `scale` units to the metre. Each name is in the
    legend once. A `rim`, in points, keeps a wire's section in sight however thin it is."""
    named = set(ax.get_legend_handles_labels()[1])
    for index, shape in enumerate(shapes):
        colour = colours.of(shape).replace(colours.INK, "black")
        style = {"color": colour, "alpha": shape.opacity, "zorder": 2 + index / len(shapes)}
        style |= {"linewidth": rim} if isinstance(shape, Discs | Bars) else {}
        _draw(ax, shape, scale, style | {"label": plain(shape.name) * (shape.name not in named)})
        named.add(shape.name)
    box = bounds(shapes)
    ax.update_datalim(_xy(scale * box.corners))  # the lines' widths count for no room otherwise
    for at, texts in labels(shapes, _APART * abs(box.size)).items():
        words: dict[str, Any] = {"textcoords": "offset points", "fontsize": "small", "zorder": 8}
        ax.annotate(
            "\n".join(map(plain, texts)), (scale * at.real, scale * at.imag), (6, 5), **words
        )


def plain(text: str) -> str:
    """Users' text, which matplotlib is not to read as mathematics."""
    return printable(text).replace("$", r"\$")


def _xy(points: Complex) -> Real:
    return np.stack([points.real, points.imag], axis=-1)


def _draw(ax: Axes, shape: Shape, scale: float, style: dict[str, Any]) -> None:
    match shape:
        case Discs():
            sides = 8 if len(shape.centres) > _MANY else 64
            rim = np.exp(1j * TAU * np.arange(sides + 1) / sides) / 2
            outline = np.append(shape.diameter * rim, shape.bore * rim[::-1] if shape.bore else [])
            _stamp(ax, scale * shape.centres, scale * outline, style)
        case Bars():
            outline = Box(-shape.size / 2, shape.size / 2).corners
            _stamp(ax, scale * shape.centres, scale * outline, style)
        case Region():
            rings = [shape.outline] + ([] if shape.hole is None else [shape.hole[::-1]])
            paths = [Path(_xy(scale * np.append(x, x[0])), closed=True) for x in rings]
            rim_width = _FOIL * (shape.role in ("metal", "magnetic metal", "ferrite"))
            ax.add_patch(PathPatch(Path.make_compound_path(*paths), linewidth=rim_width, **style))
        case Strokes() if shape.width:
            lines, ends = (
                [_xy(scale * x) for x in shape.lines],
                "butt" if shape.flat_ends else "round",
            )
            ax.add_collection(_TrueWidth(lines, scale * shape.width, capstyle=ends, **style))
        case Strokes():
            for line in shape.lines:
                ax.plot(*_xy(scale * line).T, "--", linewidth=1, **style)
        case Symbol():
            at = scale * shape.at
            ax.plot(at.real, at.imag, linestyle="none", **_MARKERS[shape.role], **style)


def _stamp(ax: Axes, centres: Complex, outline: Complex, style: dict[str, Any]) -> None:
    """The same outline at each of `centres`."""
    many, corners = len(centres) > _MANY, list(_xy(centres[:, None] + outline))
    ax.add_collection(PolyCollection(corners, rasterized=many, antialiased=not many, **style))
