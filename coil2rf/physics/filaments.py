"""Currents on straight thin-wire segments, their mutual coupling and their fields.

The couplings are partial inductances and potential coefficients (Ruehli, 1974), and the field is
the retarded Biot–Savart law. Current and charge are linear along each segment, and are held as
weights at its two Gauss nodes. Between distant segments those nodes are the quadrature. Between
near ones the inner integral has a closed form, and the outer one is graded towards its peaks.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import combinations_with_replacement
from typing import Any

import numpy as np
from scipy.spatial.distance import cdist

from ..description.fields import Field
from ..numerics import C0, TAU, Array, Complex, Real, gauss
from ..runtime import steps
from .incident_field import field_at_centre, varying_field
from .layout.curves import raised

_SLOPE = 2 * math.sqrt(3)
"""A node's linear function, over its weight, is 1 ± this × (u − ½)."""
_BLOCK = 30_000
"""Pairs of segments that are worked at once."""
_CLEAR = 0.5
"""From this many of its own lengths away, four Gauss nodes give a segment's integral to 1e-4."""
_THICK = 10.0
"""Within this many radii, the wire's thickness moves a pair's integral by over 0.5 %."""
_SAME_SHAPE = 1e-6
"""Squared distances that differ by less than this, in squared radii, are taken as equal."""
_FIELD_PAIRS = 200_000
"""Pairs of a point and a segment that are worked at once."""


@dataclass(frozen=True)
class Samples:
    """Basis functions at the nodes of a coarse quadrature, for fields that are smooth on the
    wire."""

    points: Real
    tangents: Real
    """(node, xyz): the place, and its derivative by the piece's own parameter."""
    current: Real
    slope: Real
    """(node, basis): the current and its derivative, times the node's weight."""

    @cached_property
    def dipoles(self) -> Real:
        """∫ I dl, (xyz, basis), taken by parts so that the uniform current's is exactly zero."""
        return np.asarray(-self.points.T @ self.slope)

    @cached_property
    def areas(self) -> Real:
        """Each basis function's magnetic moment along the axis, in m² for 1 A."""
        return np.asarray(np.cross(self.points, self.tangents)[:, 2] @ self.current / 2)

    def emf(self, field: Field, f: Real) -> Complex:
        """∫ I E · dl, (frequency, basis)."""
        varying = varying_field(field, f, self.points, self.tangents)
        emf = varying.real @ self.current + 1j * (varying.imag @ self.current)
        return np.asarray(emf + field_at_centre(field) @ self.dipoles)


@dataclass(frozen=True)
class Currents:
    """Basis functions on segments. `current` and `slope` may be dense or sparse."""

    starts: Real
    spans: Real
    """(segment, xyz), in metres."""
    current: Any
    """(2 × segment, basis): half the current at each node."""
    slope: Any
    """The same for the current's change along the segment, which is −jω times its charge."""

    @property
    def points(self) -> Real:
        """The nodes, (2 × segment, xyz)."""
        nodes = self.starts[:, None] + gauss(2)[0][:, None] * self.spans[:, None]
        return np.asarray(nodes.reshape(-1, 3))

    @property
    def samples(self) -> Samples:
        """The same currents, for smooth kernels."""
        return Samples(self.points, self.spans.repeat(2, axis=0), self.current, self.slope)

    def part(self, start: int, stop: int | None) -> "Currents":
        """The currents on a range of the segments."""
        rows, nodes = slice(start, stop), slice(2 * start, stop and 2 * stop)
        return Currents(self.starts[rows], self.spans[rows], self.current[nodes], self.slope[nodes])

    def moved(self, rotation: Real, shift: Real) -> "Currents":
        """The currents turned by the matrix `rotation`, and then shifted."""
        return Currents(
            self.starts @ rotation.T + shift, self.spans @ rotation.T, self.current, self.slope
        )


def node_weights(edges: Real, functions: Callable[[Real], Real], finer: Real | None = None) -> Real:
    """The mean of `functions` of t against each node's linear function, (2 × segment, function),
    for the segments between `edges` in t. The quadrature is also divided at any `finer` places."""
    cells, (u, w) = edges if finer is None else np.union1d(edges, finer), gauss(4)
    owner = np.searchsorted(edges, cells[:-1], "right") - 1
    t, lengths = cells[:-1, None] + np.diff(cells)[:, None] * u, np.diff(edges)[owner, None]
    tests = (
        1 + np.array([[-_SLOPE], [_SLOPE]]) * ((t - edges[owner, None]) / lengths - 0.5)[:, None]
    )
    parts = tests * (w / 2 * np.diff(cells)[:, None] / lengths)[:, None] @ functions(t)
    means = np.add.reduceat(parts, np.searchsorted(cells, edges[:-1]))
    return np.asarray(means.reshape(2 * len(edges) - 2, -1))


def couplings(
    first: Currents, second: Currents, radius: float, depths: Sequence[float] = (0.0,)
) -> tuple[Real, Real]:
    """∫∫ I I′ dl · dl′ / R, (basis, basis), and for each of `depths` ∫∫ dI dI′ / √(R² + depth²).

    Times μ₀/4π the first is the inductance, and over 4πε₀ the second is the elastance. No point
    counts as nearer than `radius` to a segment's axis.
    """
    vector = np.zeros((first.current.shape[1], second.current.shape[1]))
    scalar = np.zeros((len(depths), first.slope.shape[1], second.slope.shape[1]))
    every, same = sorted({0.0, *depths}), first is second
    count = max(1, _BLOCK // len(second.starts))
    for top in steps(range(0, len(first.starts), count), "segments"):
        # With itself, each block of rows meets only itself (at half weight) and later segments.
        ours, theirs = first.part(top, top + count), second.part(top * same, None)
        for depth, kernel in zip(every, _kernels(ours, theirs, radius, every, same), strict=True):
            if depth in depths:
                scalar[list(depths).index(depth)] += ours.slope.T @ (kernel @ theirs.slope)
            if not depth:
                kernel *= ours.spans.repeat(2, axis=0) @ theirs.spans.repeat(2, axis=0).T
                vector += ours.current.T @ (kernel @ theirs.current)
    if same:
        return vector + vector.T, scalar + scalar.transpose(0, 2, 1)
    return vector, scalar


def _kernels(
    first: Currents, second: Currents, radius: float, depths: list[float], same: bool
) -> list[Real]:
    """The kernel between nodes, for each depth; that of near segments is made to be exact.

    If `same`, `second` begins with the segments of `first`, and the caller adds the transpose.
    """
    ours, theirs = (np.linalg.norm(each.spans, axis=1) for each in (first, second))
    # From this far apart, two Gauss nodes give a pair's integral to 3e-4.
    reach = 2 * np.maximum.outer(ours, theirs) + np.minimum.outer(ours, theirs) / 2
    middles = cdist(first.starts + first.spans / 2, second.starts + second.spans / 2)
    near = middles < reach + _THICK * radius
    i, j = np.nonzero(np.triu(near) if same else near)
    square = np.maximum(cdist(first.points, second.points, "sqeuclidean"), radius**2)
    kernels = [1 / np.sqrt(square + depth**2) for depth in depths]
    if not len(i):
        return kernels
    apart = first.starts.T.take(i, 1) - second.starts.T.take(j, 1)
    vectors = apart, first.spans.T.take(i, 1), second.spans.T.take(j, 1)
    products = np.array([(a * b).sum(axis=0) for a, b in combinations_with_replacement(vectors, 2)])
    # The closed form is exact, so it is given the longer segment of each pair.
    swapped = ours[i] > theirs[j] * (1 + _SAME_SHAPE)
    products[1:3] *= 1 - 2 * swapped
    products = np.where(swapped, products[[0, 2, 1, 5, 4, 3]], products)
    distinct, kinds = _congruent(products, radius)
    for kernel, exact in zip(kernels, _near(products[:, distinct], radius, depths), strict=True):
        blocks = kernel.reshape(len(ours), 2, len(theirs), 2)
        blocks[i, :, j] = np.vstack([exact, exact.swapaxes(1, 2)])[kinds + swapped * len(exact)]
        if same:
            blocks *= (np.triu(np.ones(near.shape)) - np.eye(*near.shape) / 2)[:, None, :, None]
    return kernels


def _congruent(products: Real, radius: float) -> tuple[Array, Array]:
    """The index of one pair of segments of each shape, and each pair's place among those. The turns
    of a solenoid, and the sides of a regular polygon, repeat the same few shapes many times."""
    # Any irrational weights bring equal shapes together; the comparison is of all six products.
    order = np.argsort(np.sqrt([2, 3, 5, 7, 11, 13]) @ products)
    changes = np.abs(np.diff(products.take(order, 1), prepend=np.inf)).max(axis=0)
    new, kinds = changes > _SAME_SHAPE * radius**2, np.empty_like(order)
    kinds[order] = np.cumsum(new) - 1
    return order[new], kinds


def _intervals(products: Real, radius: float) -> tuple[Array, ...]:
    """Our segments, cut where they pass close to the other's ends or cross it. For each part: its
    pair, where it starts and how long it is, as fractions, and whether it keeps clear of those."""
    square, forth, back, own, both, other = products
    skew = np.maximum(own * other - both**2, 1e-12 * own * other)
    crossing = np.clip((own * back - both * forth) / skew, 0, 1)
    along = np.array([0 * own, 0 * own + 1, crossing])
    u = (along * both - forth) / own
    width = np.maximum((square + along * (along * other - 2 * back)) / own - u**2, radius**2 / own)
    inside = np.minimum(u, 1 - u)
    clear = (width + np.minimum(inside, 0) ** 2).min(axis=0) > _CLEAR**2
    # A peak that is wider than its distance from an end is served by the grading there.
    cuts = np.where((inside > np.sqrt(width) / 2) & ~clear, u, 0)
    cuts = np.column_stack([0 * own, np.sort(cuts.T, axis=1), 0 * own + 1])
    lengths = cuts[:, 1:] - cuts[:, :-1]
    pair, part = np.nonzero(lengths > 1e-12)
    return pair, cuts[pair, part], lengths[pair, part], clear[pair]


def _near(products: Real, radius: float, depths: list[float]) -> list[Real]:
    """The kernel of near pairs, (pair, our node, their node), for each depth.

    With d from their start to ours, a our span and b theirs, the rows of `products` are d·d, d·a,
    d·b, a·a, a·b and b·b. These six fix a pair's shape.
    """
    pair, start, extent, clear = _intervals(products, radius)
    length = np.sqrt(products[5])
    square, forth, level, own, rise = products[:5] / products[5]
    across = square - level**2, 2 * (forth - level * rise), own - rise**2
    shapes = np.array([level, rise, *across])

    t, w = gauss(10)
    # This map has two zero derivatives at each end, which tames the logarithm there.
    crowded = t**3 * (10 - 15 * t + 6 * t**2), 30 * t**2 * (1 - t) ** 2 * w
    moments = np.empty((len(depths), len(pair), 4))
    for parts, (t, w) in ((clear, gauss(4)), (~clear, crowded)):
        u, size = start[parts] + np.outer(t, extent[parts]), length[pair[parts]]
        scaled = [depth / size for depth in depths]
        moments[:, parts] = _moments(u, w, shapes[:, pair[parts]], radius / size, scaled)
    moments *= (extent / length[pair])[:, None]
    firsts, nodal = np.flatnonzero(np.diff(pair, prepend=-1)), np.array([[1, -_SLOPE], [1, _SLOPE]])
    return [
        (np.add.reduceat(x, firsts) @ np.kron(nodal, nodal).T).reshape(-1, 2, 2) for x in moments
    ]


def _moments(u: Real, w: Real, shapes: Real, radius: Real, depths: list[Real]) -> Real:
    """The integrals of 1, v − ½, u − ½ and their product over the distance, (depth, part, 4), with
    lengths in units of the other segment's. Our nodes `u` are (node, part); v runs along it."""
    behind = shapes[0] + shapes[1] * u
    ahead, centred = 1 - behind, u - 0.5
    squared = np.maximum(shapes[2] + u * (shapes[3] + u * shapes[4]), radius**2)
    results = []
    for depth in depths:
        square = squared + depth**2
        front, rear = np.sqrt(ahead**2 + square), np.sqrt(behind**2 + square)
        # front + rear − 1, taken end by end so that it keeps its digits close to the segment
        slack = square / (front + np.abs(ahead)) + square / (rear + np.abs(behind))
        slack += np.maximum(np.abs(ahead - behind) - 1, 0)
        even = np.log1p(2 / slack)
        odd = front - rear + (behind - 0.5) * even
        results.append(np.column_stack([w @ x for x in (even, odd, centred * even, centred * odd)]))
    return np.array(results)


@dataclass(frozen=True)
class Exterior:
    """The currents on a coil's conductor, or on the outside of its shield. A response's `driven`
    gives their amplitudes."""

    currents: Currents
    radius: float | Real
    """The filaments' radius: one for all, or one for each segment."""
    leads: Array
    """For each segment, whether it belongs to the leads."""
    net_charge: Real | None = field(default=None, kw_only=True)
    """The slope at each node of the last basis function, if the coil can gain net charge. No
    current brings that charge to the terminals, so it has only a static field, and is no part of
    `currents`."""

    @property
    def static(self) -> Currents:
        """`currents`, with the net charge."""
        if self.net_charge is None:
            return self.currents
        slope = np.column_stack([self.currents.slope[:, :-1], self.net_charge])
        return replace(self.currents, slope=slope)

    def h_field(self, points: Real, f: Real, amplitudes: Complex) -> Complex:
        """H in A/m, (frequency, point, xyz), for `amplitudes` (frequency, basis)."""
        moments = (amplitudes @ self.currents.current.T).reshape(len(f), -1, 2)
        return np.concatenate([self._h_field(x, f, moments) for x in self._batches(points)], axis=1)

    def touches(self, points: Real, reach: float) -> Array:
        """Whether each point is inside a filament, or within `reach` metres of its axis."""
        starts, spans, found = self.currents.starts, self.currents.spans, []
        for part in self._batches(points):
            apart = part[:, None] - starts
            along = np.einsum("psx,sx->ps", apart, spans) / (spans**2).sum(axis=1)
            apart -= along.clip(0, 1)[..., None] * spans
            square = np.einsum("psx,psx->ps", apart, apart)
            found.append((square < np.maximum(self.radius, reach) ** 2).any(axis=1))
        return np.concatenate(found)

    def _batches(self, points: Real) -> list[Real]:
        at_once = max(1, _FIELD_PAIRS // len(self.currents.starts))
        return np.split(points, range(at_once, len(points), at_once))

    def _h_field(self, points: Real, f: Real, moments: Complex) -> Complex:
        """Biot and Savart's closed form for each segment, and retardation at its two nodes."""
        currents = self.currents
        length = np.linalg.norm(currents.spans, axis=1)
        apart = points[:, None] - currents.starts
        curl = np.cross(currents.spans, apart) / (2 * TAU)
        behind = np.einsum("psx,sx->ps", apart, currents.spans) / length
        ahead = length - behind
        # Inside the conductor the field falls to zero on its axis.
        across = np.maximum((apart**2).sum(axis=-1) - behind**2, self.radius**2)
        near, far = np.sqrt(across + behind**2), np.sqrt(across + ahead**2)
        even = 2 * (near + far) / (near * far * np.maximum((near + far) ** 2 - length**2, across))
        odd = (behind / length - 0.5) * (even - 2 / (near * far * (near + far)))
        static = even[..., None] + odd[..., None] * np.array([-1, 1]) * 2 * np.sqrt(3)
        distance = np.linalg.norm(points[:, None] - currents.points, axis=-1).reshape(static.shape)
        distance = np.maximum(distance, np.reshape(self.radius, (-1, 1)))
        field = np.empty((len(f), len(points), 3), complex)
        for index, (k, moment) in enumerate(zip(TAU / C0 * f, moments, strict=True)):
            delay = 1j * k * distance
            kernel = static + (np.expm1(-delay) * (1 + delay) + delay) / distance**3
            field[index] = np.einsum("ps,psx->px", (kernel * moment).sum(axis=-1), curl)
        return field


def on_a_ring(radius: float, wire_radius: float, harmonics: int) -> Exterior:
    """Currents cos nψ for n below `harmonics`, and then sin nψ from n = 1, on a ring."""
    count = 8 * max(harmonics, 16)
    t = np.linspace(0, 1, count + 1)
    # Chords that are pushed out by this much enclose the ring's area.
    corners = raised(radius * (1 + (TAU / count) ** 2 / 12) * np.exp(1j * TAU * t), 0.0)
    n = np.arange(harmonics)
    waves = node_weights(t, lambda u: np.cos(TAU * n * u[..., None]))
    sines = node_weights(t, lambda u: np.sin(TAU * n * u[..., None]))
    current = np.hstack([waves, sines[:, 1:]])
    slope = np.hstack([-n * sines, (n * waves)[:, 1:]]) * TAU / count
    currents = Currents(corners[:-1], np.diff(corners, axis=0), current, slope)
    return Exterior(currents, wire_radius, np.zeros(count, bool))
