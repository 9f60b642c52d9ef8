"""Flat panels of even density, and their potential ∫ dA / 4πR per unit of total charge."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial.distance import cdist

from ...description.placement import Frame
from ...numerics import TAU, Real, gauss

NODES = 4
"""Gauss nodes to a panel, two each way."""
_NEAR = 1.25
"""Panel diameters from its centre within which the closed form is used. Further off, the nodes give
its potential to 2e-4."""
_BLOCK = 20_000
"""Pairs that are worked at once: their arrays then stay in the processor's cache."""


def dot(first: Real, second: Real) -> Real:
    """Along the last axis."""
    return np.asarray(np.einsum("...i,...i->...", first, second))


def solid_angle(a: Real, b: Real, c: Real) -> Real:
    """Of the triangle whose corners lie along these unit vectors (Van Oosterom and Strackee).
    It is positive if they run clockwise as seen from the origin."""
    return np.asarray(2 * np.arctan2(dot(a, np.cross(b, c)), 1 + dot(a, b) + dot(b, c) + dot(c, a)))


@dataclass(frozen=True)
class Panels:
    """Flat quadrilaterals. A triangle repeats a corner."""

    corners: Real
    """(panel, corner, xyz)."""

    def __len__(self) -> int:
        return len(self.corners)

    def moved(self, frame: Frame) -> "Panels":
        """In another frame."""
        return Panels(frame(self.corners))

    @cached_property
    def _quadrature(self) -> tuple[Real, Real]:
        u, v = (x.ravel() for x in np.meshgrid(gauss(2)[0], gauss(2)[0]))
        place = np.column_stack([(1 - u) * (1 - v), u * (1 - v), u * v, (1 - u) * v])
        by_u, by_v = np.column_stack([v - 1, 1 - v, v, -v]), np.column_stack([u - 1, -u, u, 1 - u])
        areas = np.linalg.norm(np.cross(by_u @ self.corners, by_v @ self.corners), axis=-1) / NODES
        return place @ self.corners, areas

    @property
    def nodes(self) -> Real:
        """(panel, node, xyz)."""
        return self._quadrature[0]

    @cached_property
    def areas(self) -> Real:
        """In m²."""
        return np.asarray(self._quadrature[1].sum(axis=1))

    @cached_property
    def weights(self) -> Real:
        """(panel, node): each panel's add up to 1."""
        return np.asarray(self._quadrature[1] / self.areas[:, None])

    @cached_property
    def centres(self) -> Real:
        """The centroids."""
        return self.mean(self.nodes.reshape(-1, 3))

    def mean(self, values: Real) -> Real:
        """Each panel's mean of `values`, (node of every panel, column)."""
        return np.asarray((self.weights[:, None] @ values.reshape(len(self), NODES, -1))[:, 0])

    def potential(self, points: Real) -> Real:
        """(point, panel)."""
        total = np.zeros((len(points), len(self)))
        for node in range(NODES):
            distance = np.maximum(cdist(points, self.nodes[:, node]), 1e-30)
            total += np.divide(self.weights[:, node], distance, out=distance)
        for i, j in self._near(points):
            total[i, j] = self._exact(points[i], j)[0]
        return total / (2 * TAU)

    def field(self, points: Real) -> Real:
        """Minus the potential's gradient, (point, xyz, panel), at points off the panels."""
        total = np.zeros((len(points), 3, len(self)))
        for node in range(NODES):
            cubes = np.maximum(cdist(points, self.nodes[:, node]), 1e-30) ** 3
            apart = points[:, :, None] - self.nodes[:, node].T
            total += apart * (self.weights[:, node] / cubes)[:, None]
        for i, j in self._near(points):
            total[i, :, j] = self._exact(points[i], j)[1]
        return total / (2 * TAU)

    def _near(self, points: Real) -> list[Real]:
        diameters = 2 * np.linalg.norm(self.corners - self.centres[:, None], axis=-1).max(axis=1)
        pairs = np.array(np.nonzero(cdist(points, self.centres) < _NEAR * diameters))
        return [pairs[:, start : start + _BLOCK] for start in range(0, pairs.shape[1], _BLOCK)]

    @cached_property
    def _sides(self) -> tuple[Real, Real, Real]:
        """The normal; and each side's length and its outward direction in the panel's plane."""
        a, b, c, d = self.corners.swapaxes(0, 1)
        normal = np.cross(c - a, d - b)
        normal /= np.linalg.norm(normal, axis=1, keepdims=True)
        sides = np.roll(self.corners, -1, axis=1) - self.corners
        lengths = np.linalg.norm(sides, axis=-1)
        outward = np.cross(sides, normal[:, None]) / np.maximum(lengths, 1e-30)[..., None]
        return normal, lengths, outward

    def _exact(self, points: Real, panel: Real) -> tuple[Real, Real]:
        """4π times the potential and the field, for each point with its own panel."""
        normal, lengths, outward = (x[panel] for x in self._sides)
        rays = self.corners[panel] - points[:, None]
        reach = np.maximum(np.sqrt(dot(rays, rays)), 1e-30)
        both = reach + np.roll(reach, -1, axis=1)
        lines = np.log((both + lengths) / np.maximum(both - lengths, 1e-15 * both))
        a, b, c, d = (rays / reach[..., None]).swapaxes(0, 1)
        angle = solid_angle(a, b, c) + solid_angle(a, c, d)
        potential = dot(lines, dot(rays, outward)) - dot(rays[:, 0], normal) * angle
        field = np.einsum("ps,psi->pi", lines, outward) - normal * angle[:, None]
        return potential / self.areas[panel], field / self.areas[panel, None]
