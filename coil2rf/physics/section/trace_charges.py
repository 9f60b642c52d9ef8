"""Electrostatics of traces on and in a board, under a mask that follows their outline.

Along each strip of the mesh the solution is exact: a sum of growing and decaying modes. Strips are
joined in pairs, then pairs of pairs, and as the turns repeat so do those, so the cost hardly grows
with their number. A general finite-element package would need a mesh along r too.
"""

import math
from collections.abc import Hashable
from typing import NamedTuple

import numpy as np
from scipy import linalg, sparse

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


class _Piece(NamedTuple):
    """The energy of some adjoining strips, as a form in their ends' and turns' potentials."""

    energy: Real
    """Pieces that are alike share the one array."""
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
    """A strip's, in the potentials at each of its `ends`, given as the layers that touch them."""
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


def _pieces(mesh: StripMesh, board: float, mask: float) -> list[_Piece]:
    """One for each strip."""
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
        pieces.append(_Piece(known[key], np.concatenate(labels)))
    return pieces


def _joined(first: _Piece, second: _Piece, turns: int, known: dict[Hashable, Real]) -> _Piece:
    """Two neighbours as one, without the nodes that they share."""
    every = np.append(first.labels, second.labels)
    labels, starts, slots = np.unique(every, return_index=True, return_inverse=True)
    inside = np.isin(labels, first.labels) & np.isin(labels, second.labels) & (labels >= turns)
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
    return _Piece(known[key], labels[order[:kept]])


def logarithms(mesh: StripMesh, board: float, mask: float, far: float) -> Real:
    """G, where potential = G q / 2πε₀ and is zero at a distance `far` in empty space."""
    pieces, turns = _pieces(mesh, board, mask), len(mesh.stack.places)
    while len(pieces) > 1:
        known: dict[Hashable, Real] = {}
        pairs, odd = zip(pieces[::2], pieces[1::2], strict=False), pieces[len(pieces) // 2 * 2 :]
        pieces = [_joined(*pair, turns, known) for pair in pairs] + odd
    order = np.argsort(pieces[0].labels)
    # Between earthed planes 2H apart, a line charge's potential is zero at 4H/π.
    shift = math.log(far * np.pi / (4 * mesh.headroom))
    return np.asarray(TAU * np.linalg.inv(pieces[0].energy[np.ix_(order, order)]) + shift)
