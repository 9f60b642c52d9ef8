"""Electrostatics of traces on and in a board, under a mask that follows their outline.

Along each strip of the mesh the solution is exact: a sum of growing and decaying modes. The strips
are joined in one sweep, so the cost grows only with their number. A general finite-element package
would need a mesh along r too, and take a hundred times as long.
"""

import math

import numpy as np
from scipy import linalg
from scipy.linalg import blas

from ...numerics import TAU, Array, Real
from .trace_mesh import METAL, StripMesh

_DEAD = 60.0
"""E-folds at which a mode is left as it is, since subnormal numbers are slow to work with."""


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


class _Front:
    """The energy so far, as a form in the latest cut's free nodes and the turns' potentials."""

    def __init__(self, turns: int) -> None:
        self.capacitance = np.zeros((turns, turns))
        self._nodes: Real = np.zeros((1, 1))
        self._mixed: Real | None = None

    def add(self, energy: Real, turns: Array) -> None:
        """Add a form in this cut's free nodes and then its `turns`."""
        free = len(energy) - len(turns)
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
            blas.dtrsm(1.0, factor, x, lower=1) if x.size else x
            for x in (link[:free, :following], self._mixed)
        )
        self.capacitance -= mixed.T @ mixed
        self._nodes, self._mixed = -onward.T @ onward, -onward.T @ mixed
        self._mixed[:, turns] += link[free:, :following].T


def _at_cut(mesh: StripMesh, strip: _Strip, cut: int) -> tuple[Real, Array]:
    """A strip's amplitudes at the cut after strip `cut`, from that cut's free nodes and then from
    the turns that touch it; and those turns."""
    turns = mesh.turns[cut : cut + 2].max(axis=0)
    metal = mesh.metal[:, turns >= 0]
    from_turns = strip.from_nodes @ metal + strip.from_traces[:, turns >= 0]
    return np.hstack([strip.from_nodes[:, ~metal.any(axis=1)], from_turns]), turns[turns >= 0]


def _cross(front: _Front, mesh: StripMesh, strip: _Strip, index: int) -> None:
    """Carry the front over a strip of finite length."""
    (left, turns), (right, later) = (_at_cut(mesh, strip, cut) for cut in (index - 1, index))
    length, held = mesh.lengths[index], mesh.turns[index] >= 0
    inside = mesh.turns[index, held]
    front.capacitance[np.ix_(inside, inside)] += length * strip.plates[np.ix_(held, held)]
    decay = strip.rates * length
    own = strip.rates / np.tanh(decay)
    through = 2 * strip.rates * np.exp(-np.minimum(decay, _DEAD)) / -np.expm1(-2 * decay)
    front.add(left.T * own @ left, turns)
    front.advance(-left.T * through @ right, turns, later)
    front.add(right.T * own @ right, later)


def logarithms(mesh: StripMesh, board: float, mask: float, far: float) -> Real:
    """G, where potential = G q / 2πε₀ and is zero at a distance `far` in empty space."""
    kinds, which = np.unique(mesh.kinds, axis=0, return_inverse=True)
    strips = [
        _Strip(
            mesh.values, mesh.slopes, mesh.permittivities(x, board, mask), mesh.metal * (x == METAL)
        )
        for x in kinds
    ]
    outside, *inner, _ = (strips[index] for index in which.ravel())
    front = _Front(len(mesh.stack.places))
    ends, turns = _at_cut(mesh, outside, 0)
    front.add(ends.T * outside.rates @ ends, turns)
    for index, strip in enumerate(inner, 1):
        _cross(front, mesh, strip, index)
    ends, turns = _at_cut(mesh, outside, len(inner))
    front.add(ends.T * outside.rates @ ends, turns)
    front.advance(np.empty((len(ends.T), 0)), turns, turns[:0])
    # Between earthed planes 2H apart, a line charge's potential is zero at 4H/π.
    shift = math.log(far * np.pi / (4 * mesh.headroom))
    return np.asarray(TAU * np.linalg.inv(front.capacitance) + shift)
