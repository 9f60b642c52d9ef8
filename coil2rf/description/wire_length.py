"""The turns that a length of wire makes on a coil of a given size."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from itertools import pairwise

from ..errors import InputError
from . import units
from .spacing import MIN_TURNS, Spacing
from .table import Table
from .units import metres

_SAME_LENGTH = 1e-4
"""Whole turns are meant if they take the length to within this part: five figures, as typed."""
_NEARBY = (0, 1, -1, 2, -2, 3, -3)
"""The whole numbers of turns that are tried for that, about the one found."""


def read_wire_length(table: Table) -> float:
    """`winding.wire_length`, in metres."""
    return table.quantity("wire_length", units.LENGTH, None, (1e-6, 1e6))


def turns_of_wire(spacing: Spacing, limit: int) -> float:
    """The most turns that the wire makes: to a hundredth, or whole ones in layers."""
    table, trial = spacing.table, replace(spacing, trial=True)
    length = read_wire_length(table)
    fine = spacing.shape in ("solenoid", "spiral") and "shield" not in spacing.root
    if spacing.shape == "spiral":
        layers = spacing.flat_layers()
    else:
        layers = table.count("layers", 1, limit) if "layers" in table else 1
    # With both counts given, the last layer may be short; else the layers are kept equal.
    step = 0.01 if fine else 1 if "turns_per_layer" in table else layers

    @cache
    def taken(steps: int) -> float:
        return _taken(trial, round(steps * step, 2))

    fewest = math.ceil((MIN_TURNS if fine and layers == 1 else layers) / step)
    # A few turns that are spread over a length set their layers so far apart that they may not fit.
    ladder = list(_ladder(fewest, math.ceil(limit / step) + 1))
    first = next((steps for steps in ladder if math.isfinite(taken(steps))), None)
    if first is None:
        return fewest * step  # the size is at fault, and is refused as such

    def enough(steps: int) -> bool:
        return taken(steps) <= length * (1 + 1e-9) or (steps < first and math.isinf(taken(steps)))

    if not enough(fewest):
        raise table.error(
            "wire_length", "is too short to go round this coil (a bare number is in metres)"
        )
    low, high = next((pair for pair in pairwise(ladder) if not enough(pair[1])), (0, 0))
    if not high:
        raise table.error("wire_length", f"makes more turns than the limit of {limit}")
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if enough(middle) else (low, middle)
    # Beginning a turn can move others inwards, so other whole turns may take this very length.
    unit = round(1 / step) if fine else 1
    for steps in ((low // unit + away) * unit for away in _NEARBY):
        if steps >= fewest and math.isclose(taken(steps), length, rel_tol=_SAME_LENGTH):
            return round(steps * step)
    if math.isinf(taken(high)) and math.isfinite(taken(low)):
        raise table.error(
            "wire_length",
            f"the turns do not fit in this size, which holds under {metres(taken(low))}; "
            "enlarge the coil, or use less or thinner wire",
        )
    return round(low * step, 2)


def _ladder(first: int, last: int) -> Iterator[int]:
    """Numbers that grow by a quarter, so that no trial is much larger than the answer."""
    while first < last:
        yield first
        first += first // 4 + 1
    yield last


def _taken(spacing: Spacing, turns: float) -> float:
    """The metres of wire in that many turns; infinite if they do not fit."""
    layout = spacing.layout(turns)
    margins = spacing.centred(layout, turns)[1]
    try:
        outline = spacing.plan.mean_turn(margins)
    except InputError:
        return math.inf
    if min(outline.extent()) / 2 + margins["inner_"] < 0:
        return math.inf
    return turns * math.hypot(outline.perimeter(), *layout.drift)
