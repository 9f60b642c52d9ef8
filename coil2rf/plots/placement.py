"""An assembly's coils and bodies, to scale, projected on a plane."""

from matplotlib.axes import Axes

from ..analysis import Analysis
from ..description.placement import Frame
from ..drawing import colours, pins, projection
from ..drawing.conductor import Course
from ..drawing.shapes import bounds
from .axes import MM, labelled, legend
from .shapes import draw, plain


def side(coils: Analysis, ax: Axes | None = None) -> Axes:
    """From the side that shows most of the coils' tilts, or else of their offsets."""
    return _on_plane(coils, projection.best_side(coils.assembly), 2, "From the side", ax)


def above(coils: Analysis, ax: Axes | None = None) -> Axes:
    """From +z."""
    return _on_plane(coils, 0, 1, "From above", ax)


def over_ground(coils: Analysis, ax: Axes | None = None) -> Axes:
    """As they stand over their ground, with azimuth 0 to the right."""
    ground = coils.assembly.ground
    assert ground
    title = f"Over ground ({ground.material or 'as given'})"
    ax = labelled(ax, title, "Towards azimuth 0 (mm)", "Height (mm)")
    return _projected(coils, projection.standing(ground), ax, grounded=True)


def _on_plane(coils: Analysis, right: int, up: int, title: str, ax: Axes | None) -> Axes:
    ax = labelled(ax, title, f"{'xyz'[right]} (mm)", f"{'xyz'[up]} (mm)")
    return _projected(coils, projection.along_axes(right, up), ax)


def _projected(coils: Analysis, eye: Frame, ax: Axes, grounded: bool = False) -> Axes:
    ax.set_axisbelow(True)
    assembly, members = coils.assembly, enumerate(coils.solver.members)
    courses = {i: Course(member.design) for i, member in members}  # with the leads as solved
    shapes, places = projection.projected(assembly, courses, eye)
    shapes += pins.connections(assembly, places, bounds(shapes))
    draw(ax, [projection.soil(shapes), *shapes] if grounded else shapes)
    for i, coil in enumerate(assembly.coils):
        colour, name = colours.LAYERS[i % len(colours.LAYERS)], plain(coil.design.name)
        centre = MM * eye(coil.placement.frame.shift)[:2]
        ax.plot(*centre, "+", color=colour, label=f"{i + 1}: {name}", zorder=4)
    ax.set_aspect("equal", adjustable="datalim")
    ax.autoscale_view()
    return legend(ax, 2)
