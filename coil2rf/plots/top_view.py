"""The coil seen from +z, to scale."""

from typing import Any

from matplotlib.axes import Axes

from ..coil import Coil, require_coil
from ..drawing import pins, projection
from ..drawing.conductor import Course
from ..drawing.plan import plan
from ..drawing.shapes import bounds
from .axes import MM, labelled, legend
from .shapes import draw


def above(coil: Coil, ax: Axes | None = None) -> Axes:
    """The coil from above, to scale in millimetres: its turns, leads, vias, terminals and parts.

    >>> import coil2rf
    >>> from matplotlib.figure import Figure
    >>> coil = coil2rf.Coil(winding={"outline": "square", "side": "1 m"}, wire={"awg": 12})
    >>> above(coil, Figure().add_subplot()).get_title()
    'From above'
    """
    course, assembly = Course(require_coil(coil, "this plot")), coil.analysis.assembly
    ax = labelled(ax, "From above", "x (mm)", "y (mm)")
    ax.set_axisbelow(True)
    shapes = plan(course)
    places = projection.pins_seen(course, assembly.ports[0], projection.along_axes(0, 1))
    draw(ax, shapes + pins.connections(assembly, places, bounds(shapes)))
    for (pin, at), marker in zip(places.items(), "os", strict=False):  # p and n come first
        style: dict[str, Any] = {"color": "black", "markersize": 3, "zorder": 5}
        ax.plot(MM * at.real, MM * at.imag, marker, label=f"terminal {pin.name}", **style)
    ax.set_aspect("equal", adjustable="datalim")
    ax.margins(0.05)
    ax.autoscale_view()
    return legend(ax, 2 if assembly.connected else 4)
