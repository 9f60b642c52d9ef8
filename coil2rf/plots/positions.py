"""Plots of a pair's figures as the second coil moves."""

from matplotlib.axes import Axes
from matplotlib.ticker import EngFormatter, MaxNLocator

from ..jobs.couple.moving import PositionSweep
from ..numerics import Real
from .axes import hertz, labelled

_WIDE = 100
"""Values of one sign that span more than this ratio get a logarithmic axis."""


def _curve(sweep: PositionSweep, values: Real, title: str, label: str, ax: Axes | None) -> Axes:
    angle = sweep.moved == "angle"
    x = "Tilt (degrees)" if angle else sweep.moved.capitalize() if sweep.moved[1:] else sweep.moved
    ax = labelled(ax, f"{title} at {hertz(sweep.frequency)}", x, label)
    order = sweep.values.argsort()
    ax.plot(sweep.values[order], values[order], marker=".")
    if not angle:
        ax.xaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
        ax.xaxis.set_major_formatter(EngFormatter(unit="m"))
    if sweep.moved in ("distance", "z") and 0 < _WIDE * values.min() < values.max():
        ax.set_yscale("log")
    else:
        ax.axhline(0, color="black", linewidth=0.6)
    return ax


def coupling(sweep: PositionSweep, ax: Axes | None = None) -> Axes:
    """The coupling factor."""
    return _curve(sweep, sweep.k, "Coupling", "k", ax)


def efficiency(sweep: PositionSweep, ax: Axes | None = None) -> Axes:
    """The best possible efficiency."""
    return _curve(sweep, 100 * sweep.efficiency, "Best efficiency", "Efficiency (%)", ax)


def voltage(sweep: PositionSweep, ax: Axes | None = None) -> Axes:
    """The voltage across the open second coil."""
    return _curve(sweep, sweep.voltage, "Open second coil", "Volts for 1 A in the first", ax)
