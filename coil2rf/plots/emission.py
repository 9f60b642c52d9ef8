"""The field that a coil makes: up its axis, and as a map."""

import warnings

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from matplotlib.patheffects import withStroke

from ..description.assembly import AssemblyDesign
from ..description.units import engineering
from ..errors import ModelWarning
from ..jobs.field import Emission, modelled, on_axis, size
from ..numerics import Complex, Real
from .axes import hertz, labelled, legend
from .cross_section import draw_coils

_MAP_POINTS = 70
"""Each way. An even number keeps them off the axis, and off a flat coil's plane."""
_MAP_DECADES = 3
_IN_PLANE = 0.3
"""No field line is drawn where less of H than this lies in the plane, as it would mislead."""
_OUTLINE = 2.2
"""Points of black behind the coils, whose copper would be lost in the strong field's yellow."""


def _unit(result: Emission) -> str:
    return f"|H| (A/m, {'rms' if result.rms else 'peak'})"


def _span(result: Emission) -> float:
    return max(2 * size(result.coil), 1.3 * (result.distance or 0))


def _where_known(result: Emission, points: Real) -> Complex:
    """H at `points`, or NaN, which is not drawn, at those in the ground."""
    h, known = (
        np.full(points.shape, np.nan, complex),
        modelled(result.coil, points, result.frequency),
    )
    h[known] = result.at(points[known])
    return h


def axial_field(result: Emission, ax: Axes | None = None) -> Axes:
    """|H| against the distance up the axis, with the stated strength if there is one."""
    title = f"On the axis, for {engineering(result.current, 'A', 3)} at {hertz(result.frequency)}"
    ax = labelled(ax, title, "From the coil's centre (mm)", _unit(result))
    heights = np.linspace(0, 1.5 * _span(result), 200)
    h = _where_known(result, on_axis(result.coil, heights))
    ax.semilogy(1e3 * heights, np.linalg.norm(h, axis=1))
    ax.set_xlim(0, 1e3 * heights[-1])
    if result.strength:
        reach = (
            f" at {engineering(result.distance, 'm', 3)}" if result.distance else ", not reached"
        )
        label = engineering(result.strength, "A/m", 3) + reach
        ax.axhline(result.strength, color="C3", linestyle="--", label=label)
        legend(ax)
    return ax


def _outlined_coils(ax: Axes, coils: AssemblyDesign) -> None:
    """Draw the coils twice: with a black rim round each shape, and then plainly over those rims."""
    before = set(ax.get_children())
    draw_coils(ax, coils)
    for artist in set(ax.get_children()) - before:
        artist.set(path_effects=[withStroke(linewidth=_OUTLINE, foreground="black")], zorder=1.9)
    draw_coils(ax, coils)


def field_map(result: Emission, ax: Axes | None = None) -> Axes:
    """|H| and its lines in the plane y = 0, with the coils and their bodies, and the contour of
    the stated strength. A ground is left blank."""
    coils = result.coil.analysis.assembly
    side = np.linspace(-1, 1, _MAP_POINTS) * max(_span(result), 1.3 * coils.reach * coils.placed)
    x, z = np.meshgrid(side, side)
    with warnings.catch_warnings():  # a cut through the coil is meant to cross its conductor
        warnings.filterwarnings("ignore", "points: .* against the conductor", ModelWarning)
        h = _where_known(result, np.column_stack([x.ravel(), np.zeros(x.size), z.ravel()]))
    h = h.reshape(*x.shape, 3)
    title = "In the plane y = 0" + "; the ground is blank" * bool(np.isnan(h).any())
    ax = labelled(ax, title, "x (mm)", "z (mm)")
    whole, mm = np.linalg.norm(h, axis=-1), 1e3 * side
    # The few points next to the conductor would take all the colours.
    least, most = np.nanpercentile(whole, [0, 99.5])
    scale = LogNorm(max(least, most / 10**_MAP_DECADES), most, clip=True)
    colours = ax.pcolormesh(mm, mm, whole, norm=scale, shading="gouraud", rasterized=True)
    ax.figure.colorbar(colours, ax=ax, label=_unit(result))
    across = np.linalg.norm(h[..., ::2], axis=-1) < _IN_PLANE * whole
    hx, hz = (np.where(across, np.nan, h[..., i].real) for i in (0, 2))
    ax.streamplot(mm, mm, hx, hz, color="white", linewidth=0.4, density=0.8, zorder=1.5)
    if result.strength and least < result.strength < np.nanmax(whole):
        ax.contour(mm, mm, whole, [result.strength], colors="C3", linestyles="--")
    ax.set(xlim=mm[[0, -1]], ylim=mm[[0, -1]], aspect="equal")
    _outlined_coils(ax, coils)
    ax.grid(False)
    return ax
