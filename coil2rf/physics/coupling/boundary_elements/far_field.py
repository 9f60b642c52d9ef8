"""The coupling of a body to other coils and their bodies, across a gap.

Most of a body's panels serve its rims, whose detail does not reach across a gap. So the kernel 1/R
is interpolated on a grid of Chebyshev nodes in a box round each body, as in the black-box fast
multipole method (Fong and Darve, 2009):

    E ≈ −G₁ᵀ K G₂,     K = 1 / 4πR between the two grids,

where G gives the equivalent charge at each node. Only K changes when a coil moves.
"""

import math
from collections.abc import Callable, Hashable
from dataclasses import replace
from itertools import pairwise
from typing import TypeVar
from weakref import WeakKeyDictionary

import numpy as np
from numpy.polynomial import chebyshev
from scipy import sparse

from ....description.placement import Frame
from ....numerics import TAU, Real
from ..filaments import Filaments, blocks, column_factor, row_factor
from ..solids import Solid
from .elements import BodyElements, mutual
from .panels import NODES, SIGNS

_DECAY = 5.5
"""E-folds by which the first term left out has fallen, for a point charge across the gap. Even
where the bodies screen most of a field, resistances agree with the panels' own to about 1 %."""
_MOST_NODES = 6000
"""The most nodes in a box. Past this a grid is no quicker than the panels."""
_PIECES = 20
"""A wire's distance is found from pieces this many times shorter than a body's reach. A wire that
is nearer than one piece would need too many nodes."""
_ROWS = 16
"""Rows of the kernel that are computed at once, so that they stay in the cache."""
_KEPT = 4
"""The number of grids that are remembered for each body."""

_Value = TypeVar("_Value")
Product = Callable[[Real], Real]
_known: "WeakKeyDictionary[BodyElements, dict[Hashable, _Grid]]" = WeakKeyDictionary()


def remembered(
    known: dict[Hashable, _Value], key: Hashable, make: Callable[[], _Value], most: int
) -> _Value:
    """The value for `key`, from a cache that keeps the `most` last used."""
    known[key] = known.pop(key) if key in known else make()
    if len(known) > most:
        del known[next(iter(known))]
    return known[key]


def _gap(first: Solid, second: Solid, frame: Frame) -> float:
    """A lower bound on the distance between two bodies: the widest gap along an axis of either."""
    apart, turned = frame(second.centre) - first.centre, np.abs(frame.rotation)
    ours = np.abs(apart) - first.halves - turned @ second.halves
    theirs = np.abs(apart @ frame.rotation) - second.halves - first.halves @ turned
    return float(max(*ours, *theirs))


def _orders(solid: Solid, gap: float) -> tuple[int, ...]:
    """Nodes along x, y and z. The gap is rounded down to a step, so that a sweep needs few grids.
    Three nodes are the fewest that can hold a potential whose Laplacian is zero."""
    step = solid.reach * 2 ** (math.floor(3 * math.log2(gap / solid.reach)) / 3)
    return tuple(2 + math.ceil(max(_DECAY / math.asinh(step / x) - 0.5, 1)) for x in solid.halves)


class _Grid:
    """G for one body. It is held as each unknown's moments of the Chebyshev polynomials, three
    quarters of which vanish by parity, and as the transform between those and the nodes."""

    def __init__(self, body: BodyElements, orders: tuple[int, ...]) -> None:
        solid, axes = body.solid, [chebyshev.chebpts1(n) for n in orders]
        grid = np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1)
        self.nodes: Real = grid.reshape(-1, 3) * solid.halves + solid.centre
        self._orders, self._parities = orders, body.parities
        self._inverses = [np.linalg.inv(chebyshev.chebvander(t, len(t) - 1)) for t in axes]
        points, charges = body.charges(body.panels.quadrant)
        scaled = ((points - solid.centre) / solid.halves).T
        x, y, z = (chebyshev.chebvander(t, n - 1) for t, n in zip(scaled, orders, strict=True))
        self._degrees = [np.s_[int(a < 0) :: 2, int(b < 0) :: 2] for a, b in SIGNS]
        self._moments = []
        for parity, (in_x, in_y) in zip(body.parities, self._degrees, strict=True):
            own, across = sparse.csc_array(charges[:, parity]), y[:, in_y, None] * z[:, None]
            along, across, moments = x[:, in_x], across.reshape(len(x), -1), []
            for start, stop in pairwise(own.indptr):  # each unknown has charge at a few points
                rows = own.indices[start:stop]
                moments.append((along[rows].T * own.data[start:stop]) @ across[rows])
            self._moments.append(len(SIGNS) * np.reshape(moments, (len(moments), -1)))

    def _transformed(self, values: Real, transposed: bool) -> Real:
        values = values.reshape(*self._orders, -1)
        for axis, inverse in enumerate(self._inverses):
            values = np.tensordot(inverse, values, (1 - transposed, axis))
            values = np.moveaxis(values, 0, axis)
        return values

    def charges(self, amplitudes: Real) -> Real:
        """The charge at each node, (node, column), for `amplitudes`, (unknown, column)."""
        moments = np.empty((*self._orders, amplitudes.shape[1]))
        for parity, degrees, each in zip(self._parities, self._degrees, self._moments, strict=True):
            moments[degrees] = (each.T @ amplitudes[parity]).reshape(moments[degrees].shape)
        return self._transformed(moments, transposed=True).reshape(len(self.nodes), -1)

    def tested(self, potential: Real) -> Real:
        """Each unknown's energy, (unknown, column), in a `potential` that is (node, column)."""
        terms, width = self._transformed(potential, transposed=False), potential.shape[1]
        parts = zip(self._moments, self._degrees, strict=True)
        return np.vstack([each @ terms[degrees].reshape(-1, width) for each, degrees in parts])


def _grid(body: BodyElements, orders: tuple[int, ...]) -> _Grid:
    return remembered(_known.setdefault(body, {}), orders, lambda: _Grid(body, orders), _KEPT)


def driven(body: BodyElements, filaments: Filaments) -> Real:
    """The body's own `driven`, from its grid where that has fewer nodes than its panels have."""
    solid, box = body.solid, replace(body.solid, round=False, bore=0.0)
    points = filaments.elements(box.distance, solid.reach / _PIECES)[0]
    if (gap := float(box.distance(points).min())) > solid.reach / _PIECES:
        orders = _orders(solid, gap)
        if math.prod(orders) <= min(NODES * len(body.panels), _MOST_NODES):
            grid = _grid(body, orders)
            return -grid.tested(filaments.potential(solid.centre)(grid.nodes))
    return body.driven(filaments)


def mutual_products(first: BodyElements, second: BodyElements, frame: Frame) -> list[Product]:
    """The functions that multiply a matrix by `mutual` of two bodies, and by its transpose."""
    gap, bodies = _gap(first.solid, second.solid, frame), (first, second)
    orders = [_orders(body.solid, gap) for body in bodies if gap > 0]
    if not orders or max(map(math.prod, orders)) > _MOST_NODES:
        whole = mutual(first, second, frame)
        return [whole.dot, whole.T.dot]
    ours, theirs = map(_grid, bodies, orders)
    left, right = row_factor(ours.nodes), column_factor(frame(theirs.nodes))
    kernel = np.empty((len(left), right.shape[1]))
    for rows in blocks(len(left), _ROWS):
        np.divide(-1 / (2 * TAU), np.sqrt(left[rows] @ right), out=kernel[rows])
    return [
        lambda x: ours.tested(kernel @ theirs.charges(x)),
        lambda x: theirs.tested((ours.charges(x).T @ kernel).T),
    ]
