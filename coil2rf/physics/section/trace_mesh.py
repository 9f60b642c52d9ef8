"""A printed coil's section, cut into upright strips within which nothing changes along r.

Up every strip the potential is the same piecewise polynomial, graded towards the metal's faces.
"""

import math
from dataclasses import dataclass
from functools import cache
from itertools import pairwise

import numpy as np

from ...numerics import Array, Complex, Real, gauss, legendre

_DEGREE, _GROWTH = 3, 5.0
"""The elements' degree, and the ratio of their sizes away from a face: each misses 3e-4 of a
logarithm."""
_FINEST = 0.02
"""The first element, in the least of the trace's sides and its clearances. Capacitance is then
within 0.1 % of its limit."""
_HEADROOM = 300.0
"""Earthed planes close the mesh this many times the section's size away. They shift all potentials
alike, by a known amount, and the rest of their effect is under 1e-3 of a logarithm."""

OPEN, WALL, METAL = range(3)
"""What a strip holds of a layer: nothing, the mask on a trace's side, or the trace."""


@dataclass(frozen=True)
class Stack:
    """Traces of one size with their centres at `places`, r + jz, and a board. All in metres."""

    places: Complex
    width: float
    thickness: float
    top: float = 0.0
    bottom: float = 0.0
    """The board's faces, which coincide if there is none."""
    mask: float = 0.0


@cache
def _element(degree: int) -> tuple[Real, Real]:
    """Values and slopes, (point, node), of a unit element's shapes, weighted for integration."""
    t, w = gauss(degree + 1)
    nodes = (1 - np.cos(np.pi * np.arange(degree + 1) / degree)) / 2
    shapes = np.linalg.inv(legendre(nodes, degree))
    slopes = np.polynomial.legendre.legder(np.diag(np.sqrt(2 * np.arange(degree + 1) + 1)), scl=2)
    slopes = np.polynomial.legendre.legvander(2 * t - 1, degree - 1) @ slopes
    root = np.sqrt(w)[:, None]
    return root * legendre(t, degree) @ shapes, root * slopes @ shapes


def _distinct(values: Real, tolerance: float) -> Real:
    ordered = np.sort(values)
    return np.asarray(ordered[np.append(True, np.diff(ordered) > tolerance)])


def _graded(faces: Real, others: Real, finest: float, headroom: float) -> Real:
    """Elements' ends: at `faces` of metal and at `others`, and ever sparser away from the first."""
    fixed = _distinct(np.concatenate([faces, others, [-headroom, headroom]]), finest / 100)
    middles = (faces[1:] + faces[:-1]) / 2
    middles = middles[np.abs(middles[:, None] - fixed).min(axis=1) > np.diff(faces) / 4]
    fixed = np.sort(np.append(fixed, middles))
    ends = [fixed[:1]]
    for low, high in pairwise(fixed):
        below, above = (np.abs(faces - end).min() + finest / (_GROWTH - 1) for end in (low, high))
        ratio = 1 + (high - low) / min(below, above)
        count = math.ceil(math.log(ratio) / math.log(_GROWTH) - 1e-6)
        share = (ratio ** np.linspace(0, 1, max(count, 1) + 1) - 1) / (ratio - 1)
        inner = low + (high - low) * share if below < above else high - (high - low) * share[::-1]
        ends.append(np.append(inner[1:-1], high))
    return np.concatenate(ends)


def _shapes(ends: Real, degree: int) -> tuple[Real, Real]:
    """Every shape's values and slopes, (point, node), without the two earthed nodes at the ends."""
    roots, (value, slope) = np.sqrt(np.diff(ends)), _element(degree)
    values, slopes = np.zeros((2, len(roots), degree + 1, len(roots) * degree + 1))
    for index, root in enumerate(roots):
        nodes = slice(index * degree, (index + 1) * degree + 1)
        values[index, :, nodes], slopes[index, :, nodes] = value * root, slope / root
    return np.concatenate(values)[:, 1:-1], np.concatenate(slopes)[:, 1:-1]


class StripMesh:
    """The mesh of a `stack`."""

    def __init__(self, stack: Stack, refinement: int) -> None:
        self.stack, places, half = stack, stack.places, stack.thickness / 2
        self._heights = _distinct(places.imag, half / 100)
        self._layers = np.abs(places.imag[:, None] - self._heights).argmin(axis=1)
        self._outer = (self._heights > stack.top) | (self._heights < stack.bottom)
        faces, others = (
            np.sort(np.append(self._heights - half, self._heights + half)),
            self._seams(),
        )
        size = max(np.ptp(places.real) + stack.width, np.ptp(np.append(faces, others)))
        self.headroom = _HEADROOM * float(size)
        finest = _FINEST * min(stack.width, np.diff(faces).min(), self._least_gap())
        ends = _graded(faces, others, finest / 2**refinement, self.headroom)
        degree = _DEGREE + refinement // 2
        self.values, self.slopes = _shapes(ends, degree)
        self._z = np.repeat(ends[:-1] + np.diff(ends) / 2, degree + 1)
        self.metal: Array = (self.values != 0).T @ (np.abs(self._z[:, None] - self._heights) < half)
        """(node, layer): where each layer's traces lie."""
        self.lengths, self.kinds, self.turns = self._cut(finest / 100)
        """Each strip's length; what it holds of each layer; and which turn if that is metal."""

    def _seams(self) -> Real:
        """The heights at which one dielectric meets another."""
        stack, outer = self.stack, self._heights[self._outer]
        over = outer + np.copysign(stack.thickness / 2 + stack.mask, outer - stack.top)
        flat = [stack.top, stack.bottom, stack.top + stack.mask, stack.bottom - stack.mask]
        return np.append(flat, over)

    def _least_gap(self) -> float:
        rows = [self.stack.places.real[self._layers == i] for i in range(len(self._heights))]
        pitch = min(np.diff(np.sort(row)).min(initial=math.inf) for row in rows)
        return float(pitch - self.stack.width)

    def _cut(self, tolerance: float) -> tuple[Real, Array, Array]:
        stack, r = self.stack, self.stack.places.real
        reach = stack.width / 2 + stack.mask * self._outer[self._layers]
        sides = np.concatenate([r - stack.width / 2, r + stack.width / 2, r - reach, r + reach])
        sides = np.concatenate([[-math.inf], _distinct(sides, tolerance), [math.inf]])
        apart = np.abs((sides[1:] + sides[:-1])[:, None] / 2 - r)
        kinds = np.full((len(apart), len(self._heights)), OPEN)
        owners = np.full(kinds.shape, -1)
        strips, turns = np.nonzero(apart < reach)
        kinds[strips, self._layers[turns]] = WALL
        strips, turns = np.nonzero(apart < stack.width / 2)
        kinds[strips, self._layers[turns]], owners[strips, self._layers[turns]] = METAL, turns
        return np.diff(sides), kinds, owners

    def permittivities(self, kinds: Array, board: float, mask: float) -> Real:
        """At each point up a strip that holds these `kinds`."""
        stack, z = self.stack, self._z
        coated = (z < stack.top + stack.mask) & (z > stack.bottom - stack.mask)
        for height in self._heights[self._outer & (kinds != OPEN)]:
            coated |= np.abs(z - height) < stack.thickness / 2 + stack.mask
        return np.where((z < stack.top) & (z > stack.bottom), board, np.where(coated, mask, 1))
