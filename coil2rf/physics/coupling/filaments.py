"""The static magnetic field of each column of current, and its scalar potential on a body."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.spatial.distance import cdist

from ...description.placement import Frame
from ...numerics import TAU, Real, gauss
from ..filaments import Currents

_BLOCK = 16_000
"""Pairs of a point and a segment that are worked at once, so that they stay in the cache."""


def blocks(count: int, size: int) -> list[slice]:
    """Slices that cut `count` items into blocks of at most `size`."""
    return [slice(start, start + size) for start in range(0, count, size)]


def row_factor(points: Real) -> Real:
    """The rows (p, |p|², 1). Their product with `column_factor` holds the squared distances
    |p|² − 2 p · q + |q|², and is several times quicker to find than the differences are."""
    return np.column_stack([points, (points**2).sum(axis=1), np.ones(len(points))])


def column_factor(points: Real) -> Real:
    """The columns (−2 q, 1, |q|²), raised slightly so that rounding leaves no square below zero."""
    squares = (points**2).sum(axis=1)
    return np.vstack([-2 * points.T, np.ones(len(points)), squares + 1e-14 * squares.max()])


@dataclass(frozen=True)
class Filaments:
    """Segments, each with its mean current in each column."""

    starts: Real
    ends: Real
    currents: Real

    @classmethod
    def of(cls, currents: Currents) -> "Filaments":
        """The filaments that carry the means of linear `currents`."""
        means = currents.current[::2] + currents.current[1::2]
        return cls(currents.starts, currents.starts + currents.spans, means)

    def moved(self, frame: Frame) -> "Filaments":
        """The filaments in another frame."""
        return Filaments(frame(self.starts), frame(self.ends), self.currents)

    def merged(self, size: float) -> "Filaments":
        """Fewer filaments: all the ends in each cube of this size are drawn to their mean, so that
        turns which lie side by side become one. Closed currents stay closed."""
        ends = np.vstack([self.starts, self.ends])
        # The odd offset keeps ends that differ only by rounding off the cubes' faces.
        cubes = np.floor(ends / size + 0.4713).astype(np.int64)
        cubes -= cubes.min(axis=0)
        keys = np.ravel_multi_index(tuple(cubes.T), tuple(cubes.max(axis=0) + 1))
        group = np.unique(keys, return_inverse=True)[1]
        counts = np.bincount(group)
        means = np.column_stack([np.bincount(group, x) for x in ends.T]) / counts[:, None]
        first, second = np.split(group, 2)
        links, link = np.unique(first * len(counts) + second, return_inverse=True)
        gather = sparse.csr_array((np.ones(len(link)), (link, np.arange(len(link)))))
        first, second = np.divmod(links, len(counts))
        kept = first != second
        return Filaments(means[first[kept]], means[second[kept]], (gather @ self.currents)[kept])

    def elements(self, distance: Callable[[Real], Real], least: float) -> tuple[Real, Real]:
        """Gauss points, and I dl at each as (xyz, point, column), for a field that varies over its
        source's `distance` or over `least`, whichever is more."""
        spans = self.ends - self.starts
        lengths = np.linalg.norm(spans, axis=1)
        scale = np.maximum(distance(self.starts + spans / 2) - lengths / 2, least)
        counts = np.ceil(lengths / scale).astype(int)
        segment = np.repeat(np.arange(len(counts)), counts)
        piece = np.arange(len(segment)) - (np.cumsum(counts) - counts)[segment]
        steps = spans[segment] / counts[segment, None]
        points = [self.starts[segment] + steps * (piece + t)[:, None] for t in gauss(2)[0]]
        return np.vstack(points), np.tile(steps.T[..., None] * self.currents[segment] / 2, (2, 1))

    def _blocks(self, points: Real) -> list[Real]:
        return [points[some] for some in blocks(len(points), 1 + _BLOCK // len(self.starts))]

    def field(self, points: Real, radius: float) -> Real:
        """H by Biot and Savart, (point, xyz, column). Within `radius` of a segment it stops
        growing, as a real conductor's does."""
        spans = self.ends - self.starts
        squares, swept = (spans**2).sum(axis=1), np.cross(spans, self.starts)
        results = []
        for block in self._blocks(points):
            a, b = (np.maximum(cdist(block, x), radius / 2) for x in (self.starts, self.ends))
            both = a + b
            factor = both / (TAU * a * b * np.maximum(both**2 - squares, 4 * radius**2))
            turning = np.stack([(factor * x) @ self.currents for x in spans.T], axis=1)
            fixed = np.stack([(factor * x) @ self.currents for x in swept.T], axis=1)
            results.append(np.cross(turning, block[:, :, None], axis=1) - fixed)
        return np.concatenate(results)

    def potential(self, centre: Real, precision: type = np.float64) -> Callable[[Real], Real]:
        """φ with H = −∇φ, (point, column), as a function of points on a convex body round `centre`.

        A current is the edge of a magnetic shell, across which φ jumps. Here each segment's shell
        runs straight away from the centre, and so never meets the body. Distances are found in
        double precision, and the angles from them in `precision`.
        """
        a, b = self.starts - centre, self.ends - centre
        size, other = (np.linalg.norm(x, axis=1) for x in (a, b))
        u, v = a / size[:, None], b / other[:, None]
        cosine, zero = (u * v).sum(axis=1), np.zeros(len(a))
        # Each of these is linear in (p, |p|², 1), so one matrix product gives them all.
        terms = [
            (np.cross(u, v), zero, zero),  # the height above the shell's plane
            (-a - b, zero + 1, size * other * cosine),  # (a − p) · (b − p)
            (-v, zero, other),  # (b − p) · v
            (-v, zero, size * cosine),  # (a − p) · v
            (-u - v, zero, size * (1 + cosine)),  # (a − p) · (u + v)
        ]
        squares = column_factor(a), column_factor(b)
        linear = np.array([*squares, *(np.column_stack(each).T for each in terms)])
        size, widened = size.astype(precision), (1 + cosine).astype(precision)

        def half_angles(block: Real) -> Real:
            to_a, to_b, height, between, bv, av, auv = (block @ linear).astype(
                precision, copy=False
            )
            to_a, to_b = np.sqrt(to_a), np.sqrt(to_b)
            # The shell is two triangles, (a, b, v) and (a, v, u), with u and v at infinity. Their
            # half angles are the arguments of first + j size height, and of second + j height.
            first, second = to_a * (to_b + bv) + between + to_b * av, to_a * widened + auv
            return np.asarray(
                np.arctan2(height * (first + size * second), first * second - size * height**2)
            )

        def at(points: Real) -> Real:
            rows = self._blocks(row_factor(points - centre))
            return np.asarray(np.concatenate([half_angles(x) @ self.currents for x in rows]) / -TAU)

        return at
