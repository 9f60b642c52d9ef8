"""The capacitance of traces on and in a board, under a conformal mask, by the method of lines.

The section is cut into upright strips within which nothing changes along r. In ∇·(ε∇φ) = 0, z is
discretised by graded finite elements, and the solution along r is exact: a sum of modes exp(±κr).
In each mode a strip of length l is a two-port, of admittance κ coth κl and transfer −κ / sinh κl.
Strips are joined in pairs by static condensation (Guyan, 1965). As the turns repeat, so do the
pairs, and the cost hardly grows with their number. A general package would need a mesh along r too.
"""

import math
from collections.abc import Hashable
from dataclasses import dataclass
from functools import cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy import linalg, sparse

from ...numerics import TAU, Array, Complex, Real, gauss, legendre

_DEGREE, _GROWTH = 3, 5.0
"""The elements' degree, and the ratio of their sizes away from a face: each leaves an error of
3e-4 in G."""
_FINEST = 0.02
"""The first element, in the least of the trace's sides and its clearances. Capacitance is then
within 0.1 % of its limit."""
_HEADROOM = 300.0
"""Earthed planes close the mesh this many times the section's size away. They shift all potentials
alike, by a known amount, and the rest of their effect is under 1e-3 in G."""

OPEN, WALL, METAL = range(3)
"""What a strip holds of a layer: nothing, the mask on a trace's side, or the trace."""
_DEAD = 60.0
"""E-folds at which a mode is left as it is, since subnormal numbers are slow to work with."""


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


class _Strip:
    """The modes of one kind of strip. `metal` is (node, layer): where each of its traces lies."""

    def __init__(self, values: Real, slopes: Real, permittivity: Real, metal: Array) -> None:
        root = np.sqrt(permittivity)[:, None]
        values, slopes, free = root * values, root * slopes, ~metal.any(axis=1)
        mass = linalg.cholesky(values[:, free].T @ values[:, free], check_finite=False)
        # The rates span eight decades. Singular values keep the small ones; eigenvalues would not.
        scaled = linalg.solve_triangular(mass, slopes[:, free].T, trans="T", check_finite=False)
        modes, self.rates, gradients = np.linalg.svd(scaled, full_matrices=False)
        # Far inside a strip the potential would be that of boundless plates.
        pinned = slopes @ metal
        held = gradients @ pinned
        plates = pinned - gradients.T @ held
        self.plates: Real = plates.T @ plates
        self.from_nodes = np.zeros((len(self.rates), len(metal)))
        self.from_nodes[:, free] = modes.T @ mass
        self.from_traces: Real = held / self.rates[:, None]
        """With `from_nodes`, the modes' amplitudes at an end of the strip."""


class _Substructure(NamedTuple):
    """The energy of some adjoining strips, as a form in their ends' and turns' potentials."""

    energy: Real
    """Substructures that are alike share the one array."""
    labels: Array
    """Each potential's number: a turn's own, or past those a node's on a cut."""


def _at_cut(mesh: StripMesh, cut: int) -> tuple[Array, Array]:
    """At the cut after strip `cut`: which layers' traces touch it, and the labels of its free nodes
    and then of those turns."""
    turns = mesh.turns[cut : cut + 2].max(axis=0)
    free = np.flatnonzero(~mesh.metal[:, turns >= 0].any(axis=1))
    nodes = len(mesh.stack.places) + cut * len(mesh.metal) + free
    return turns >= 0, np.append(nodes, turns[turns >= 0])


def _energy(mesh: StripMesh, strip: _Strip, length: float, ends: list[Array]) -> Real:
    """A strip's energy matrix in the potentials at its `ends`, given as the layers that touch
    each."""
    amplitudes = []
    for touching in ends:
        metal = mesh.metal[:, touching]
        from_turns = strip.from_nodes @ metal + strip.from_traces[:, touching]
        amplitudes.append(np.hstack([strip.from_nodes[:, ~metal.any(axis=1)], from_turns]))
    decay = np.minimum(strip.rates * length, _DEAD)
    own = [x.T * (strip.rates / np.tanh(decay)) @ x for x in amplitudes]
    if len(ends) == 1:
        return np.asarray(own[0])
    count = int(ends[0].sum())
    if count:
        own[0][-count:, -count:] += length * strip.plates[np.ix_(ends[0], ends[0])]
    link = -amplitudes[0].T * (strip.rates / np.sinh(decay)) @ amplitudes[1]
    return np.block([[own[0], link], [link.T, own[1]]])


def _substructures(mesh: StripMesh, board: float, mask: float) -> list[_Substructure]:
    """A substructure for each strip."""
    kinds, which = np.unique(mesh.kinds, axis=0, return_inverse=True)
    strips = [
        _Strip(
            mesh.values, mesh.slopes, mesh.permittivities(x, board, mask), mesh.metal * (x == METAL)
        )
        for x in kinds
    ]
    cuts = [_at_cut(mesh, cut) for cut in range(len(mesh.lengths) - 1)]
    pieces, known = [], dict[Hashable, Real]()
    for index, (kind, length) in enumerate(zip(which.ravel(), mesh.lengths, strict=True)):
        ends, labels = zip(*cuts[max(index - 1, 0) : index + 1], strict=True)
        key = (kind, np.float32(length), np.array(ends).tobytes())
        if key not in known:
            known[key] = _energy(mesh, strips[kind], length, list(ends))
        pieces.append(_Substructure(known[key], np.concatenate(labels)))
    return pieces


def _joined(
    first: _Substructure, second: _Substructure, turns: int, known: dict[Hashable, Real]
) -> _Substructure:
    """Two neighbouring substructures as one, with the nodes that they share eliminated."""
    every = np.append(first.labels, second.labels)
    labels, starts, slots = np.unique(every, return_index=True, return_inverse=True)
    inside = (np.bincount(slots) > 1) & (labels >= turns)  # a node comes once from each side
    order = np.lexsort((starts, inside))
    slots, kept = np.argsort(order)[slots], int(np.sum(~inside))
    key = (id(first.energy), id(second.energy), slots.tobytes())
    if key not in known:
        rows = np.arange(len(every))
        gather = sparse.csr_array((np.ones(len(every)), (slots, rows)))
        both = linalg.block_diag(first.energy, second.energy)
        whole = np.asarray(gather @ (gather @ both).T)
        factor = linalg.cholesky(whole[kept:, kept:], lower=True, check_finite=False)
        reduced = linalg.solve_triangular(
            factor, whole[kept:, :kept], lower=True, check_finite=False
        )
        known[key] = whole[:kept, :kept] - reduced.T @ reduced
    return _Substructure(known[key], labels[order[:kept]])


def potential_coefficients(mesh: StripMesh, board: float, mask: float, far: float) -> Real:
    """G, where potential = G q / 2πε₀ and is zero at a distance `far` in empty space."""
    pieces, turns = _substructures(mesh, board, mask), len(mesh.stack.places)
    while len(pieces) > 1:
        known: dict[Hashable, Real] = {}
        pairs, odd = zip(pieces[::2], pieces[1::2], strict=False), pieces[len(pieces) // 2 * 2 :]
        pieces = [_joined(*pair, turns, known) for pair in pairs] + odd
    order = np.argsort(pieces[0].labels)
    # Between earthed planes 2H apart, a line charge's potential is zero at 4H/π.
    shift = math.log(far * np.pi / (4 * mesh.headroom))
    return np.asarray(TAU * np.linalg.inv(pieces[0].energy[np.ix_(order, order)]) + shift)
