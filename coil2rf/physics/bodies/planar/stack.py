"""A stack of plates as one symmetric operator, and the greedy reduced basis of its response.

The operator is the W of interface.py over μ₀, and is never formed. Each plate's layers are
transformed to the modes of the plane, where every coupling is diagonal, and back. At each snapshot
point, the excitations that the basis still misses are solved by MINRES and added to it. A state is
a vector of all the plates' unknowns.
"""

import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ....description.bodies import Plate
from ....numerics import MU0, TAU, Real
from ..linear_algebra import block_slices, minres
from ..snapshots import SnapshotPoint, log_spaced, snapshot_grid, susceptibilities
from .ferrite_and_metal import InteriorTerm, Slab
from .modes import Transfer

_LEAST_GAP = {1.0: 1e-3, -1.0: 0.2}
"""The gap left between two ferrites (1) or two metals (−1) that touch, over the thinner one's
thickness. It keeps their faces' unknowns distinct, and stores negligible energy."""
_MIXED, _MIXED_GAP = 3.5, 0.3
"""A disc and a rectangle couple up to the wavenumber _MIXED / cell, which both resolve. If both are
ferrite or both metal, they lie _MIXED_GAP cells apart, so that mesh errors cannot close the gap."""
_STEP = 5.0
"""The ratio between snapshot points, which leaves an error of about 0.2 % between them."""
_RESIDUAL = 0.3
"""The residual at which MINRES stops, as a fraction of the error that the basis is allowed."""
_MU_MARGIN, _LEAST_MU_SCALE = 1.5, 1e-4
"""The factor by which snapshots pass each end of the range of μ − 1, and its floor."""
_NEW_STATE = 0.05
"""A solution joins the basis if the square of its new part, over the allowed error, is larger."""
_ROUNDS = 3
"""The most greedy passes at one snapshot point. The first is nearly always enough."""


class PlaneSpectrum(NamedTuple):
    """The wavenumbers of the plane's modes, and the transform of one plate to them."""

    kappa: Real
    transfer: Transfer


class PlateCoupling(NamedTuple):
    """The mutual energy of two plates: `kernel` times the field of each at its nearer face."""

    spectra: tuple[int, int]
    faces: tuple[Real, Real]
    kernel: Real


class PlateStack:
    """`slabs` from the top down, each with its spectrum in `spectra`.

    Plates couple through the modes that their spectra share. Discs that are stacked with
    rectangles, or with discs about another centre, need a second spectrum in the rectangles' modes,
    given by index in `cartesian`, on cells of size `cell`.
    """

    def __init__(
        self,
        slabs: Sequence[Slab],
        spectra: Sequence[PlaneSpectrum],
        cartesian: dict[int, PlaneSpectrum] | None = None,
        cell: float = 0.0,
    ) -> None:
        self.slabs, cartesian = slabs, cartesian or {}
        sizes = [slab.size for slab in slabs]
        self.parts = block_slices(sizes)
        self.signs: Real = np.repeat([slab.sign for slab in slabs], sizes)
        self.spectra = [*spectra, *cartesian.values()]
        self._owners = [*range(len(slabs)), *cartesian]
        self._layers = sparse.csr_array(sparse.block_diag([slab.layers for slab in slabs]))
        self._gather = sparse.csr_array(self._layers.T)
        self._splits = np.cumsum([3 * len(slab.kappa) for slab in slabs])[:-1]
        self._own = [s.sign * s.outside(x.kappa) for s, x in zip(slabs, spectra, strict=True)]
        self._diagonal = np.concatenate([slab.diagonal_estimate() for slab in slabs])
        second = {index: len(slabs) + n for n, index in enumerate(cartesian)}
        self._couplings = []
        for i, j in itertools.combinations(range(len(slabs)), 2):
            mixed = spectra[i].kappa is not spectra[j].kappa
            pair = (second.get(i, i), second.get(j, j)) if mixed else (i, j)
            self._couplings.append(self._coupling(pair, cell * mixed))
        self.insides: list[tuple[slice, InteriorTerm, Plate]] = [
            (part, inside, slab.plate)
            for part, slab in zip(self.parts, slabs, strict=True)
            for inside in slab.insides
        ]

    def _coupling(self, pair: tuple[int, int], cell: float) -> PlateCoupling:
        upper, lower = (self.slabs[self._owners[i]] for i in pair)
        kappa = self.spectra[pair[0]].kappa
        thinner = min(upper.plate.thickness, lower.plate.thickness)
        least = max(_LEAST_GAP[upper.sign] * thinner, _MIXED_GAP * cell)
        gap = max(upper.plate.bottom - lower.plate.top, least * (upper.sign == lower.sign))
        kernel = upper.sign * np.exp(-kappa * gap - (kappa * cell / _MIXED) ** 8) / (2 * kappa)
        return PlateCoupling(pair, (upper.at_face(kappa, -1), lower.at_face(kappa, 1)), kernel)

    def to_spectra(self, states: Real) -> list[Real]:
        """For each spectrum, the layers of some states: (state, layer, mode)."""
        own = np.split((self._layers @ states.T).T, self._splits, axis=1)
        return [
            x.transfer.out(own[owner].reshape(3 * len(states), -1)).reshape(len(states), 3, -1)
            for x, owner in zip(self.spectra, self._owners, strict=True)
        ]

    def from_spectra(self, fields: Sequence[Real]) -> Real:
        """The transpose of `to_spectra`, for the first spectra or all."""
        count = len(fields[0])
        own = [np.zeros((count, 3 * len(slab.kappa))) for slab in self.slabs]
        for field, spectrum, owner in zip(fields, self.spectra, self._owners, strict=False):
            own[owner] += spectrum.transfer.back(field.reshape(3 * count, -1)).reshape(count, -1)
        return np.asarray((self._gather @ np.hstack(own).T).T)

    def outside(self, states: Real) -> Real:
        """The product of (state, unknown) with the part of W that is the field's energy."""
        layers = self.to_spectra(states)
        fields = [np.einsum("abm,sbm->sam", k, x) for k, x in zip(self._own, layers, strict=False)]
        fields += [np.zeros_like(x) for x in layers[len(fields) :]]
        for spectra, faces, kernel in self._couplings:
            for a, b in ((0, 1), (1, 0)):
                sent = kernel * np.einsum("am,sam->sm", faces[b], layers[spectra[b]])
                fields[spectra[a]] += sent[:, None] * faces[a]
        return self.from_spectra(fields)

    def inside(self, point: SnapshotPoint) -> sparse.csr_array:
        """The part of W that is the energy inside the plates, at a snapshot point."""
        blocks = [
            sum(
                (each.real(point) * each.matrix for each in slab.insides),
                sparse.csr_array((slab.size, slab.size)),
            )
            for slab in self.slabs
        ]
        return sparse.csr_array(sparse.block_diag(blocks))

    def scales(self, inside: sparse.csr_array) -> Real:
        """Factors on the unknowns that bring the diagonal of W to about ±1."""
        return np.asarray(1 / np.sqrt(self._diagonal + np.abs(inside.diagonal())))

    def h_z(self, index: int, level: float) -> Real:
        """H along z at the height `level`, of one plate's (layer, mode)."""
        slab, kappa = self.slabs[index], self.spectra[index].kappa
        return np.asarray(slab.at_face(kappa, 1) * np.exp(-kappa * (level - slab.plate.top)) / 2)


class Excitations(NamedTuple):
    """Right-hand sides, as rows. Each may have an error of tolerance × (energy + floor)."""

    rows: Real
    tolerances: Real
    floors: Real


def snapshots(plates: Sequence[Plate], f_max: float) -> list[SnapshotPoint]:
    """Points from above the band to the slowest eddy current, and over the range of μ."""
    times = [
        MU0 * plate.conductivity * plate.thickness * min(plate.width, plate.height) / 2
        for plate in plates
        if 0 < plate.conductivity < math.inf
    ]
    rates, mu_scales = [1.0], []
    if times:
        rates = log_spaced(2 * TAU * f_max, min(1 / max(times), TAU * f_max / 2), _STEP)
    if ferrites := [plate.ferrite for plate in plates if plate.ferrite]:
        ratios = [susceptibilities(x, f_max) / (x.permeability - 1) for x in ferrites]
        most, least = np.max(ratios), np.clip(np.min(ratios), _LEAST_MU_SCALE, 1)
        mu_scales = log_spaced(max(most, least) * _MU_MARGIN, least / _MU_MARGIN, _STEP)
    return snapshot_grid(rates, mu_scales)


class GreedyBasis:
    """Basis states, each wholly in ferrite or wholly in metal, so that W keeps its signs."""

    def __init__(
        self, stack: PlateStack, drives: Excitations, wanted: Sequence[SnapshotPoint]
    ) -> None:
        self._stack, self._drives = stack, drives
        self.states: Real = np.empty((0, len(stack.signs)))
        self._fields = np.empty_like(self.states)
        for point in wanted:
            inside = stack.inside(point)
            scales = stack.scales(inside)
            for _ in range(_ROUNDS):
                if not len(missed := self._missed(inside, scales)):
                    break
                self._add(np.array([self._solve(row, inside, scales) for row in missed]), scales)

    @property
    def outside(self) -> Real:
        """The field's part of W between the states."""
        matrix = self.states @ self._fields.T
        return np.asarray(matrix + matrix.T) / 2

    def _missed(self, inside: sparse.csr_array, scales: Real) -> Real:
        """The scaled residuals that are too large, in units of the allowed error."""
        rows, tolerances, floors = self._drives
        forces = self._fields + (inside @ self.states.T).T
        amounts = np.linalg.solve(forces @ self.states.T, self.states @ rows.T).T
        energies = ((rows * scales) ** 2).sum(axis=1) + floors
        left = (rows - amounts @ forces) * scales / np.sqrt(tolerances * energies + 1e-300)[:, None]
        sizes, directions = np.linalg.eigh(left @ left.T)
        return np.asarray(directions[:, sizes > 1].T[::-1] @ left)

    def _solve(self, drive: Real, inside: sparse.csr_array, scales: Real) -> Real:
        """The scaled solution for a scaled excitation."""

        def product(scaled: Real) -> Real:
            state = scales * scaled
            return np.asarray(scales * (self._stack.outside(state[None])[0] + inside @ state))

        return minres(product, drive, _RESIDUAL)

    def _add(self, scaled: Real, scales: Real) -> None:
        known = np.linalg.qr((self.states / scales).T)[0]
        for sign in np.unique(self._stack.signs):
            own = self._stack.signs == sign
            new = scaled * own
            new = (new - new @ known @ known.T) * own
            sizes, directions = np.linalg.eigh(new @ new.T)
            kept = sizes > max(_NEW_STATE, 1e-13 * sizes[-1])
            if kept.any():
                states = (directions[:, kept] / np.sqrt(sizes[kept])).T @ new * scales
                self.states = np.vstack([self.states, states])
                self._fields = np.vstack([self._fields, self._stack.outside(states)])
