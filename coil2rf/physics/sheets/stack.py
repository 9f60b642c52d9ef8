"""Plates one behind another, as one symmetric operator: the W of bodies/interface.py over μ₀.

It is never formed. Each plate's layers go over to the modes of the plane, where every coupling is
a product, and come back.
"""

import itertools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ...numerics import Real
from ..bodies.substances import Condition
from .charts import Transfer
from .slabs import Inside, Slab

_LEAST_GAP = {1.0: 1e-3, -1.0: 0.2}
"""Of the thinner one's thickness: how far apart two ferrites, or two metals, are held if they
touch. It keeps their faces' unknowns distinct, and stores no energy that counts."""
_MIXED, _MIXED_GAP = 3.5, 0.3
"""In cells. A disc and a rectangle couple up to the first wavenumber, which both resolve. If they
are of one kind they lie the second apart, so that their meshes' errors cannot outweigh the gap."""


class View(NamedTuple):
    """A plate as some modes of the plane see it."""

    kappa: Real
    transfer: Transfer


class Link(NamedTuple):
    """The energy between two plates' layers: `kernel` times each one's field at its nearer face."""

    views: tuple[int, int]
    faces: tuple[Real, Real]
    kernel: Real


class Stack:
    """`slabs` from the top down, each with its view in `views`.

    Plates whose views have the same modes couple through them. `foreign` holds, by plate, a second
    view for those that need it to meet the rest, through cells of the size `cell`.
    """

    def __init__(
        self,
        slabs: Sequence[Slab],
        views: Sequence[View],
        foreign: dict[int, View] | None = None,
        cell: float = 0.0,
    ) -> None:
        self.slabs, foreign = slabs, foreign or {}
        ends = np.cumsum([0] + [slab.size for slab in slabs]).tolist()
        self.parts = [slice(a, b) for a, b in itertools.pairwise(ends)]
        self.signs: Real = np.repeat([slab.sign for slab in slabs], np.diff(ends))
        self.views, self._owners = [*views, *foreign.values()], [*range(len(slabs)), *foreign]
        self._layers = sparse.csr_array(sparse.block_diag([slab.layers for slab in slabs]))
        self._gather = sparse.csr_array(self._layers.T)
        self._splits = np.cumsum([3 * len(slab.kappa) for slab in slabs])[:-1]
        self._own = [s.sign * s.outside(view.kappa) for s, view in zip(slabs, views, strict=True)]
        self._rough = np.concatenate([slab.rough() for slab in slabs])
        second = {index: len(slabs) + n for n, index in enumerate(foreign)}
        self._links = []
        for i, j in itertools.combinations(range(len(slabs)), 2):
            mixed = (i in foreign) != (j in foreign)
            pair = (second.get(i, i), second.get(j, j)) if mixed else (i, j)
            self._links.append(self._link(pair, cell * mixed))
        self.insides: list[tuple[slice, Inside]] = [
            (part, inside)
            for part, slab in zip(self.parts, slabs, strict=True)
            for inside in slab.insides
        ]

    def _link(self, pair: tuple[int, int], cell: float) -> Link:
        (upper, lower), kappa = (
            (self.slabs[self._owners[i]] for i in pair),
            self.views[pair[0]].kappa,
        )
        thinner = min(upper.plate.thickness, lower.plate.thickness)
        least = max(_LEAST_GAP[upper.sign] * thinner, _MIXED_GAP * cell)
        gap = max(upper.plate.bottom - lower.plate.top, least * (upper.sign == lower.sign))
        kernel = upper.sign * np.exp(-kappa * gap - (kappa * cell / _MIXED) ** 8) / (2 * kappa)
        return Link(pair, (upper.beyond(kappa, -1), lower.beyond(kappa, 1)), kernel)

    def spread(self, states: Real) -> list[Real]:
        """For each view, the layers of some states: (state, layer, mode)."""
        own = np.split((self._layers @ states.T).T, self._splits, axis=1)
        return [
            view.transfer.out(own[owner].reshape(3 * len(states), -1)).reshape(len(states), 3, -1)
            for view, owner in zip(self.views, self._owners, strict=True)
        ]

    def gathered(self, fields: Sequence[Real]) -> Real:
        """The transpose of `spread`, for the first views or all."""
        count = len(fields[0])
        own = [np.zeros((count, 3 * len(slab.kappa))) for slab in self.slabs]
        for field, view, owner in zip(fields, self.views, self._owners, strict=False):
            own[owner] += view.transfer.back(field.reshape(3 * count, -1)).reshape(count, -1)
        return np.asarray((self._gather @ np.hstack(own).T).T)

    def outside(self, states: Real) -> Real:
        """The part of W that the field holds, times (state, unknown)."""
        layers = self.spread(states)
        fields = [np.einsum("abm,sbm->sam", k, x) for k, x in zip(self._own, layers, strict=False)]
        fields += [np.zeros_like(x) for x in layers[len(fields) :]]
        for views, faces, kernel in self._links:
            for a, b in ((0, 1), (1, 0)):
                sent = kernel * np.einsum("am,sam->sm", faces[b], layers[views[b]])
                fields[views[a]] += sent[:, None] * faces[a]
        return self.gathered(fields)

    def inside(self, condition: Condition) -> sparse.csr_array:
        """The rest of W."""
        blocks = [
            sum(
                (each.real(condition) * each.matrix for each in slab.insides),
                sparse.csr_array((slab.size, slab.size)),
            )
            for slab in self.slabs
        ]
        return sparse.csr_array(sparse.block_diag(blocks))

    def scales(self, inside: sparse.csr_array) -> Real:
        """Factors on the unknowns that bring the diagonal of W to about ±1."""
        return np.asarray(1 / np.sqrt(self._rough + np.abs(inside.diagonal())))

    def upwards(self, index: int, level: float) -> Real:
        """H along z at the height `level`, of one plate's (layer, mode)."""
        slab, kappa = self.slabs[index], self.views[index].kappa
        return np.asarray(slab.beyond(kappa, 1) * np.exp(-kappa * (level - slab.plate.top)) / 2)
