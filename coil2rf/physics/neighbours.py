"""Searches among the turns of a cross-section, in a time near N log N.

A place is a complex r + jz. Potentials are complex, (turn, point round the turn). Both searches
give results that move continuously with the places: no pair drops out at a threshold.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..numerics import Array, Complex, Real

Limit = Callable[[Real, Real], Real]
"""Volts that two turns bear, from their distances in r and in z. It must not fall as those grow."""

_FULL_VIEW = np.radians(80)
"""Two turns face each other fully unless a third sees them at a wider angle than this. Layers stay
in full view until they are tan 80°, or 5.7, pitches apart."""
_NO_VIEW = np.pi / 2
"""At this angle the third turn enters the circle that has the two at the ends of a diameter."""
_GHOSTS = 4 * np.array([1 + 1j, -1 + 1j, -1 - 1j, 1 - 1j])
"""Places far round a winding of unit size, so that even a single row can be triangulated."""
_SLACK = 1 + 1e-4
"""Pairs that cannot beat the worst so far by this factor are left, which spares the many ties."""
_AT_ONCE = 50_000
"""Pairs to a step, which bounds the memory."""


def facing(places: Complex) -> tuple[Array, Array, Real]:
    """The pairs of turns with no third between them, and how fully each pair faces, up to 1."""
    from scipy.spatial import Delaunay

    centred = places - places.mean()
    points = np.append(centred / np.abs(centred).max(), _GHOSTS)
    corners = Delaunay(np.column_stack([points.real, points.imag])).simplices.astype(np.int64)
    third, one, other = (np.roll(corners, shift, axis=1).ravel() for shift in range(3))
    angles = np.abs(np.angle((points[one] - points[third]) / (points[other] - points[third])))
    pairs, index = np.unique(
        np.minimum(one, other) * len(points) + np.maximum(one, other), return_inverse=True
    )
    widest = np.zeros(len(pairs))
    np.maximum.at(widest, index, angles)
    first, second = np.divmod(pairs, len(points))
    view = np.minimum((_NO_VIEW - widest) / (_NO_VIEW - _FULL_VIEW), 1)
    kept = (view > 0) & (second < len(places))
    return first[kept], second[kept], view[kept]


class _Runs(NamedTuple):
    """The winding cut into runs of equally many turns, each known by its first turn and bounds."""

    place: Complex
    potential: Complex
    low: Complex
    high: Complex
    spread: Real
    """The largest voltage from the run's first turn to another of its turns."""


def _runs(places: Complex, potential: Complex, size: int) -> _Runs:
    starts = np.arange(0, len(places), size)
    low, high = (
        bound.reduceat(places.real, starts) + 1j * bound.reduceat(places.imag, starts)
        for bound in (np.minimum, np.maximum)
    )
    away = np.abs(potential - potential[np.arange(len(places)) // size * size]).max(axis=1)
    return _Runs(places[starts], potential[starts], low, high, np.maximum.reduceat(away, starts))


def _judged(runs: _Runs, pairs: Array, limit: Limit) -> tuple[float, Real]:
    """The worst stress between the pairs' first turns, and a bound on any within each pair."""
    one, other = pairs.T
    volts = np.abs(runs.potential[one] - runs.potential[other]).max(axis=1)
    apart = runs.place[one] - runs.place[other]
    found = volts / limit(np.abs(apart.real), np.abs(apart.imag))
    ahead, behind = runs.low[one] - runs.high[other], runs.low[other] - runs.high[one]
    least = (np.maximum(np.maximum(part(ahead), part(behind)), 0) for part in (np.real, np.imag))
    return float(found.max()), (volts + runs.spread[one] + runs.spread[other]) / limit(*least)


def worst_stress(places: Complex, potential: Complex, limit: Limit) -> float:
    """The largest voltage over its `limit`, among all pairs of turns, to 1 part in 10,000.

    Runs of turns are halved again and again, and a pair of runs is dropped once its bound shows
    that it cannot hold the worst pair of turns.

    >>> row = 1j * np.arange(1000.0)
    >>> worst_stress(row, np.arange(1000.0)[:, None], lambda r, z: 1 + z / 999)
    499.5
    """
    pairs, worst = np.zeros((1, 2), int), 0.0
    for level in reversed(range((len(places) - 1).bit_length())):
        runs = _runs(places, potential, 2**level)
        pairs = (2 * pairs[:, None] + [[0, 0], [0, 1], [1, 0], [1, 1]]).reshape(-1, 2)
        pairs = pairs[(pairs[:, 0] <= pairs[:, 1]) & (pairs[:, 1] < len(runs.place))]
        if not len(pairs):
            break
        batches = np.array_split(pairs, 1 + len(pairs) // _AT_ONCE)
        found, bounds = zip(*(_judged(runs, batch, limit) for batch in batches), strict=True)
        worst = max(worst, *found)
        pairs = pairs[np.concatenate(bounds) > _SLACK * worst]
    return worst
