"""What all plots share: getting axes, and labelling them."""

from matplotlib.axes import Axes
from matplotlib.ticker import EngFormatter, LogLocator, MaxNLocator, NullFormatter

from ..description.units import engineering
from ..numerics import Real

MM = 1e3
"""Millimetres in a metre; coils are drawn in them."""
_WIDE = 20
"""A sweep whose ends are in a greater ratio is drawn on a logarithmic scale."""
_VERY_WIDE = 500
"""Past this ratio there is room to label only the decades."""
_KEY_DROP = 0.5
"""Inches from the axes down to the key, which clears the ticks and the label."""


def labelled(ax: Axes | None, title: str, x: str = "", y: str = "", polar: bool = False) -> Axes:
    """`ax`, or new axes, with a title, labels and a grid."""
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.figure(layout="constrained").add_subplot(polar=polar)
    ax.set(title=title, xlabel=x, ylabel=y)
    ax.grid(True, alpha=0.3)
    return ax


def against_frequency(ax: Axes | None, f: Real, title: str, y: str) -> Axes:
    """Axes for a sweep: logarithmic if it is wide, and in hertz with SI prefixes."""
    ax = labelled(ax, title, "Frequency (Hz)", y)
    if f.max() > _WIDE * f.min():
        ax.set_xscale("log")
        ax.xaxis.set_major_locator(
            LogLocator(subs=(1, 3) if f.max() < _VERY_WIDE * f.min() else (1,), numticks=9)
        )
        ax.xaxis.set_minor_formatter(NullFormatter())
    else:
        ax.xaxis.set_major_locator(MaxNLocator(5))
    ax.xaxis.set_major_formatter(EngFormatter())
    if f.max() > f.min():
        ax.set_xlim(f.min(), f.max())
    return ax


def hertz(f: float) -> str:
    """A frequency for a title."""
    return engineering(f, "Hz")


def legend(ax: Axes, columns: int = 3) -> Axes:
    """Put the key under the axes, where it hides nothing."""
    drop = _KEY_DROP / (ax.get_position().height * ax.figure.bbox.height / ax.figure.dpi)
    ax.legend(
        loc="upper center",
        bbox_to_anchor=(0.5, -drop),
        ncols=columns,
        frameon=False,
        fontsize="small",
    )
    return ax
