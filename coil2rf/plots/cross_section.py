"""The coil cut through its axis, to scale. Places are r + jz."""

from dataclasses import replace

import numpy as np
from matplotlib.axes import Axes

from ..coil import Coil, require_coil
from ..description.assembly import AssemblyDesign
from ..description.wire import Wire
from ..drawing import pins
from ..drawing.projection import cut
from ..drawing.section import half_section
from ..drawing.shapes import bounds
from ..numerics import Complex
from ..physics.layout.taps import on_turn
from .axes import MM, labelled, legend
from .shapes import draw

_TRACED = 400
"""Above this many turns, a line through them in order would hide them."""
_RIM = 1.5
"""Points, round each wire on a map, where it may be far smaller than a pixel."""
_CLOSE = 4
"""The close view is about this many pitches across."""
_LEGIBLE = 60
"""A conductor's make cannot be seen in a view that is more than this many times its size."""


def draw_coils(ax: Axes, assembly: AssemblyDesign, scale: float = MM) -> None:
    """Draw the coils and their bodies, cut by the plane y = 0, over whatever `ax` holds: x across
    and z up, with `scale` units to the metre. The axes' limits are kept."""
    across, up = ax.get_xlim(), ax.get_ylim()
    draw(ax, [replace(shape, name="") for shape in cut(assembly)], scale, _RIM)
    ax.set(xlim=across, ylim=up)


def section(coil: Coil, ax: Axes | None = None, *, close: bool = False) -> Axes:
    """The winding's cross-section, to scale in millimetres, with all that lies near it.

    `close` shows only the first few turns, so that the conductor's make can be seen.

    >>> import coil2rf
    >>> from matplotlib.figure import Figure
    >>> coil = coil2rf.Coil(winding={"diameter": "1 m"}, wire={"diameter": "2 mm"})
    >>> section(coil, Figure().add_subplot()).get_xlabel()
    'Radius (mm)'
    """
    winding = require_coil(coil, "this plot").winding
    title = "Cross-section" + ", at the first turn" * close
    across = "Radius" if winding.outline.round else "From the axis, along x"
    ax = labelled(ax, title, f"{across} (mm)", "Height (mm)")
    ax.set_axisbelow(True)
    places, assembly = winding.radius + winding.offsets, coil.analysis.assembly
    reach, apart = _CLOSE * max(winding.pitch, coil.conductor.width), np.abs(places - places[0])
    shapes = half_section(coil, places[apart < 3 * reach] if close else places)
    if not close and len(places) > 1:  # a lone turn's pins all coincide
        found = pins.places_of(coil, assembly.ports[0], lambda at: places[on_turn(coil, at)[0]])
        shapes += pins.connections(assembly, found, bounds(shapes))
    draw(ax, shapes)
    if coil.former or coil.core or coil.plates:
        ax.axvline(0, color="black", linewidth=0.6, linestyle="-.")
    if close:
        _frame(ax, MM * places[apart < 0.7 * reach].mean(), MM * reach)
    else:
        _order(ax, MM * places)
        ax.set_aspect("equal", adjustable="datalim")
        ax.margins(0.1)
        ax.autoscale_view()
    ax.ticklabel_format(useOffset=False)
    return legend(ax, 2 if assembly.connected else 3) if ax.get_legend_handles_labels()[0] else ax


def hides_detail(coil: Coil) -> bool:
    """Whether the conductor is too small to be seen in the whole section."""
    offsets, radius = coil.winding.offsets, coil.winding.radius
    sizes = [
        np.ptp(offsets.real),
        np.ptp(offsets.imag),
        *(plate.width / 2 + abs(plate.offset.real) for plate in coil.plates),
    ]
    sizes += [max(body.length, radius) for body in (coil.former, coil.core) if body]
    conductor = coil.conductor
    finest = conductor.height
    if isinstance(conductor, Wire):
        finest = conductor.strand_diameter or finest
    return bool(max(sizes) > _LEGIBLE * finest)


def _frame(ax: Axes, middle: complex, width: float) -> None:
    half = width * complex(0.5, 0.42)
    low, high = middle - half, middle + half
    ax.set(xlim=(low.real, high.real), ylim=(low.imag, high.imag), aspect="equal")


def _order(ax: Axes, places: Complex) -> None:
    """Mark the way that the winding runs."""
    if len(places) == 1:
        return
    if len(places) <= _TRACED:
        ax.plot(places.real, places.imag, color="black", linewidth=0.6, alpha=0.4, zorder=3)
    for end, marker, name in (
        (places[0], "o", "first turn (p)"),
        (places[-1], "s", "last turn (n)"),
    ):
        ax.plot(end.real, end.imag, marker, color="black", markersize=3, label=name, zorder=4)
