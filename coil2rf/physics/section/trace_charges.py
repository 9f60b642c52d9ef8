"""Electrostatics of traces on and in a board, under a mask that follows their outline.

The section is cut into upright strips, within each of which nothing changes along r. Up a strip
the potential is a piecewise polynomial, graded towards every face of the metal. Along it the
solution is then exact: a sum of growing and decaying modes. The strips are joined in one sweep,
so the cost grows only with their number. No mesher or finite-element package is needed for that.
"""

import math
from dataclasses import dataclass
from functools import cache
from itertools import pairwise

import numpy as np
from scipy import linalg

from ...numerics import TAU, Array, Complex, Real, gauss, legendre

_DEGREE = 3
_GROWTH = 5.0
"""From one element to the next, away from a face. Cubics follow a corner's field over that."""
_FINEST = 0.02
"""The first element, in the least of the trace's sides and its clearances. Capacitance is then
within 0.05 % of its limit."""
_HEADROOM = 300.0
"""Earthed planes close the mesh this many times the section's size away. They shift all potentials
alike, by a known amount, and the rest of their effect is under 1e-3 of a logarithm."""

_OPEN, _WALL, _METAL = range(3)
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
    """Elements' ends: at `faces` of metal and at `others`, and ever farther apart from the first."""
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
        self.from_nodes = np.zeros((len(self.rates), len(free)))
        self.from_nodes[:, free] = modes.T @ mass
        self.from_traces: Real = held / self.rates[:, None]
        """With `from_nodes`, the modes' amplitudes at an end of the strip."""


class TraceCharges:
    """The mesh of a `stack`, ready for any permittivities."""

    def __init__(self, stack: Stack, refinement: int) -> None:
        self.stack, places, half = stack, stack.places, stack.thickness / 2
        self._heights = _distinct(places.imag, half / 100)
        self._layers = np.abs(places.imag[:, None] - self._heights).argmin(axis=1)
        self._outer = (self._heights > stack.top) | (self._heights < stack.bottom)
        faces = np.sort(np.append(self._heights - half, self._heights + half))
        others = [stack.top, stack.bottom, stack.top + stack.mask, stack.bottom - stack.mask]
        others += [z + math.copysign(half + stack.mask, z - stack.top) for z in self._masked()]
        size = max(np.ptp(places.real) + stack.width, np.ptp(np.append(faces, others)))
        self._headroom = _HEADROOM * float(size)
        finest = _FINEST * min(stack.width, np.diff(faces).min(), self._least_gap())
        ends = _graded(faces, np.array(others), finest / 2**refinement, self._headroom)
        self._mesh(ends, _DEGREE + refinement // 2)
        self._cut(finest / 100)

    def _masked(self) -> Real:
        return np.asarray(self._heights[self._outer & (self.stack.mask > 0)])

    def _least_gap(self) -> float:
        rows = [self.stack.places.real[self._layers == i] for i in range(len(self._heights))]
        pitch = min(np.diff(np.sort(row)).min(initial=math.inf) for row in rows)
        return float(pitch - self.stack.width)

    def _mesh(self, ends: Real, degree: int) -> None:
        """Shapes' values and slopes, (point, node), without the two earthed nodes."""
        lengths, (values, slopes) = np.diff(ends), _element(degree)
        self._values, self._slopes = np.zeros(
            (2, len(lengths), degree + 1, len(lengths) * degree + 1)
        )
        for index, root in enumerate(np.sqrt(lengths)):
            nodes = slice(index * degree, (index + 1) * degree + 1)
            self._values[index, :, nodes], self._slopes[index, :, nodes] = (
                values * root,
                slopes / root,
            )
        self._values, self._slopes = (
            x.reshape(-1, x.shape[2])[:, 1:-1] for x in (self._values, self._slopes)
        )
        self._z = np.repeat(ends[:-1] + lengths / 2, degree + 1)
        inside = np.abs(self._z[:, None] - self._heights) < self.stack.thickness / 2
        self._metal = (self._values != 0).T @ inside

    def _cut(self, tolerance: float) -> None:
        """The strips' lengths, what each holds of each layer, and which turn if that is metal."""
        stack, r = self.stack, self.stack.places.real
        reach = stack.width / 2 + stack.mask * self._outer[self._layers]
        sides = np.concatenate([r - stack.width / 2, r + stack.width / 2, r - reach, r + reach])
        sides = _distinct(sides, tolerance)
        self._lengths = np.concatenate([[math.inf], np.diff(sides), [math.inf]])
        middles = np.concatenate([[-math.inf], (sides[1:] + sides[:-1]) / 2, [math.inf]])
        apart = np.abs(middles[:, None] - r)
        self._kinds = np.full((len(middles), len(self._heights)), _OPEN)
        self._turns = np.full(self._kinds.shape, -1)
        strips, turns = np.nonzero(apart < reach)
        self._kinds[strips, self._layers[turns]] = _WALL
        strips, turns = np.nonzero(apart < stack.width / 2)
        self._kinds[strips, self._layers[turns]] = _METAL
        self._turns[strips, self._layers[turns]] = turns

    def _strip(self, kinds: Array, board: float, mask: float) -> _Strip:
        stack, z = self.stack, self._z
        coated = (z < stack.top + stack.mask) & (z > stack.bottom - stack.mask)
        for height in self._heights[self._outer & (kinds != _OPEN)]:
            coated |= np.abs(z - height) < stack.thickness / 2 + stack.mask
        permittivity = np.where(
            (z < stack.top) & (z > stack.bottom), board, np.where(coated, mask, 1)
        )
        return _Strip(self._values, self._slopes, permittivity, self._metal * (kinds == _METAL))

    def logarithms(self, board: float, mask: float, far: float) -> Real:
        """G, where potential = G q / 2πε₀ and is zero at a distance `far` in empty space."""
        kinds, which = np.unique(self._kinds, axis=0, return_inverse=True)
        strips = [self._strip(kind, board, mask) for kind in kinds]
        capacitance = self._sweep([strips[index] for index in which.ravel()])
        shift = math.log(far * np.pi / (4 * self._headroom))
        return np.asarray(TAU * np.linalg.inv(capacitance) + shift)

    def _at_cut(self, strip: _Strip, index: int, cut: int) -> tuple[Real, Array]:
        """The amplitudes in strip `index`, at the cut after strip `cut`, from that cut's free nodes
        and then from the turns that touch it; and those turns."""
        turns = self._turns[cut : cut + 2].max(axis=0)
        metal = self._metal[:, turns >= 0]
        from_turns = strip.from_nodes @ metal + strip.from_traces[:, turns >= 0]
        return np.hstack([strip.from_nodes[:, ~metal.any(axis=1)], from_turns]), turns[turns >= 0]

    def _sweep(self, strips: list[_Strip]) -> Real:
        """The capacitance matrix over ε₀, by eliminating the nodes of one cut after another."""
        count = len(self.stack.places)
        ends, turns = self._at_cut(strips[0], 0, 0)
        front = _Front(count)
        front.add(ends.T * strips[0].rates @ ends, len(ends.T) - len(turns), turns)
        for index, strip in enumerate(strips[1:], 1):
            left, turns = self._at_cut(strip, index, index - 1)
            length, rates = self._lengths[index], strip.rates
            own = rates / np.tanh(rates * length)
            front.add(left.T * own @ left, len(left.T) - len(turns), turns)
            if math.isinf(length):
                front.advance(np.empty((len(left.T), 0)), turns, turns[:0])
                break
            held = self._turns[index] >= 0
            inside = np.ix_(self._turns[index, held], self._turns[index, held])
            front.capacitance[inside] += length * strip.plates[np.ix_(held, held)]
            right, later = self._at_cut(strip, index, index)
            through = 2 * rates * np.exp(-rates * length) / -np.expm1(-2 * rates * length)
            front.advance(-left.T * through @ right, turns, later)
            front.add(right.T * own @ right, len(right.T) - len(later), later)
        return front.capacitance


class _Front:
    """The energy so far, as a form in the free nodes of the latest cut and the turns' potentials."""

    def __init__(self, turns: int) -> None:
        self.capacitance = np.zeros((turns, turns))
        self._nodes: Real | float = 0.0
        self._mixed: Real | None = None

    def add(self, energy: Real, free: int, turns: Array) -> None:
        """Add a form in this cut's `free` nodes and then its `turns`."""
        if self._mixed is None:
            self._mixed = np.zeros((free, len(self.capacitance)))
        self._nodes = self._nodes + energy[:free, :free]
        self._mixed[:, turns] += energy[:free, free:]
        self.capacitance[np.ix_(turns, turns)] += energy[free:, free:]

    def advance(self, link: Real, turns: Array, later: Array) -> None:
        """Eliminate this cut, which `link` joins to the next. `later` are the next one's turns."""
        assert self._mixed is not None
        free, following = len(link) - len(turns), link.shape[1] - len(later)
        self._mixed[:, later] += link[:free, following:]
        self.capacitance[np.ix_(turns, later)] += link[free:, following:]
        self.capacitance[np.ix_(later, turns)] += link[free:, following:].T
        factor = linalg.cholesky(self._nodes, lower=True, check_finite=False)
        onward, mixed = (
            linalg.solve_triangular(factor, x, lower=True, check_finite=False)
            for x in (link[:free, :following], self._mixed)
        )
        self.capacitance -= mixed.T @ mixed
        self._nodes, self._mixed = -onward.T @ onward, -onward.T @ mixed
        self._mixed[:, turns] += link[free:, :following].T
