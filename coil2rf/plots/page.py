"""Several plots on one sheet, drawn with no need of a display."""

import math
from collections.abc import Callable, Mapping

from matplotlib.axes import Axes
from matplotlib.figure import Figure

Panel = Callable[[Axes], object]

_PANEL_WIDTH, _PANEL_HEIGHT, _MARGIN = 5.0, 4.2, 0.5
"""Inches: room for the axes, their labels and a key of three columns."""
_COLUMNS = {1: 1, 2: 2, 4: 2, 10: 4, 11: 4, 12: 4}
"""For the numbers of panels that fill a sheet better so than in rows of three."""


def sheet(panels: Mapping[str, Panel], title: str) -> Figure:
    """A figure with each of `panels` drawn on axes of its own."""
    columns = _COLUMNS.get(len(panels), 3)
    rows = math.ceil(len(panels) / columns)
    size = (_PANEL_WIDTH * columns + _MARGIN, _PANEL_HEIGHT * rows)
    figure = Figure(figsize=size, layout="constrained")
    if title:
        figure.suptitle(title.replace("$", r"\$"), wrap=True)
    for index, (name, draw) in enumerate(panels.items(), 1):
        draw(figure.add_subplot(rows, columns, index, polar=name == "pattern"))
    return figure
