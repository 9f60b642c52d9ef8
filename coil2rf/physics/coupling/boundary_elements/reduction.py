"""The solver for the bodies: block factorisation, and model-order reduction by subspace iteration.

The bodies of one coil form a group, whose matrix is factorised once, wherever the coil then lies.
In each pass, every group is solved for the coils' field and for that of the other groups in the
basis so far, and the solutions join the basis, until they add nothing (a block Jacobi iteration).
Galerkin projection on this real basis keeps the system passive (Rozza, Huynh and Patera, 2008).
Each body has its own basis, so that the blocks of ferrite and of metal stay definite.
"""

import itertools
from collections.abc import Hashable, Sequence
from functools import cached_property, partial
from typing import NamedTuple
from weakref import WeakValueDictionary

import numpy as np
from scipy import linalg

from ....description.design import Design
from ....description.placement import Frame
from ....numerics import Array, Real
from ..solids import UNMOVED, Solid
from .elements import BodyElements, FerriteElements, MetalElements, mutual
from .far_field import Product, mutual_products, remembered
from .mesh import BodyMesh, meshes_of, too_near
from .panels import SIGNS

_FINER = 0.3
"""What each step of `refinement` adds to the cells along each side of a body."""
_KEPT = 2
"""The number of groups that a coil remembers. Each may hold a few hundred megabytes."""
_KEPT_FACTORS = 17
"""The number of factorisations that a group remembers: the most snapshots that a band can have."""
_RANK = 1e-4
"""Parts of the solutions below this are left out. Impedances are then out by about its square."""
_NEW = (7e-4, 3e-3)
"""After the first pass, a part of a solution must be this large to join the basis: for one
snapshot, and for several, whose fields help each other. Either gives resistances to about 0.1 %."""
_MOST_PASSES = 40
"""Coils that face each other need four or five."""

_in_use: "WeakValueDictionary[Hashable, CoilBodies]" = WeakValueDictionary()


class BodyGroup:
    """Bodies that lie fixed in one frame, with their energy matrices and factorisations."""

    def __init__(self, bodies: Sequence[BodyElements]) -> None:
        self.bodies = bodies
        self.energy: dict[tuple[int, int], list[Real]] = {}
        """The energy matrix between two of the bodies, as a block for each parity."""
        for (i, a), (j, b) in itertools.combinations_with_replacement(enumerate(bodies), 2):
            whole = len(SIGNS) * mutual(a, b, UNMOVED, quadrant=True)
            blocks = [whole[x, y].copy() for x, y in zip(a.parities, b.parities, strict=True)]
            self.energy[i, j] = [(x + x.T) / 2 for x in blocks] if i == j else blocks
            self.energy[j, i] = [x.T for x in self.energy[i, j]]
        self._factors: dict[Hashable, list[tuple[Real, Array]]] = {}

    def times(self, i: int, j: int, fields: Real) -> Real:
        """The energy between body i's unknowns and these `fields` of body j."""
        blocks = zip(self.energy[i, j], self.bodies[j].parities, strict=True)
        return np.vstack([block @ fields[parity] for block, parity in blocks])

    def _factorised(self, weights: Sequence[Real], parity: int) -> tuple[Real, Array]:
        every = range(len(self.bodies))
        blocks = [[self.energy[i, j][parity] for j in every] for i in every]
        for i, body in enumerate(self.bodies):
            own = body.parities[parity]
            first, *rest = (w * x[own, own] for w, x in zip(weights[i], body.losses, strict=True))
            blocks[i][i] = blocks[i][i] + sum(rest, first).toarray()
        return linalg.lu_factor(np.block(blocks), overwrite_a=True, check_finite=False)

    def solve(self, weights: Sequence[Real], drives: Sequence[Real]) -> list[Real]:
        """Each body's unknowns, for its `weights` and its drive, (unknown, column)."""
        factors = remembered(
            self._factors,
            np.hstack(weights).tobytes(),
            lambda: [self._factorised(weights, parity) for parity in range(len(SIGNS))],
            _KEPT_FACTORS,
        )
        found = []
        for parity, factor in enumerate(factors):
            parts = [x[body.parities[parity]] for x, body in zip(drives, self.bodies, strict=True)]
            whole = linalg.lu_solve(factor, np.vstack(parts), check_finite=False)
            found.append(np.split(whole, np.cumsum([len(x) for x in parts])[:-1]))
        return [np.vstack(parts) for parts in zip(*found, strict=True)]


class CoilBodies:
    """The meshes of a coil's magnetic `solids`."""

    def __init__(
        self, solids: Sequence[Solid], windings: tuple[float, ...], fineness: float
    ) -> None:
        self.solids, self._windings, self._fineness = solids, windings, fineness
        self._bodies: dict[Hashable, BodyElements] = {}
        self._groups: dict[Hashable, BodyGroup] = {}

    @classmethod
    def of(cls, design: Design, solids: Sequence[Solid]) -> "CoilBodies":
        """The meshes for a coil. It shares them with any other that has the same bodies, as the
        variations of one winding have."""
        key = tuple(solids), design.winding.span(0.0), 1 + _FINER * design.refinement
        return _in_use.setdefault(key, cls(*key))

    def _meshes(self, nears: list[Real]) -> list[BodyMesh]:
        return meshes_of(self.solids, self._fineness, self._windings, nears)

    @cached_property
    def usual(self) -> list[BodyElements]:
        """The bodies as they are meshed with no other coil near."""
        meshes = self._meshes([np.empty((0, 3))] * len(self.solids))
        return [_meshed(*each) for each in zip(self.solids, meshes, strict=True)]

    def facing(self, points: Real) -> list[BodyElements]:
        """The `usual` bodies; or finer copies of those that other coils' `points` come near."""
        meshes = self._meshes([too_near(body.solid, body.mesh, points) for body in self.usual])
        return [self._copy(*each) for each in zip(self.usual, meshes, strict=True)]

    def _copy(self, body: BodyElements, mesh: BodyMesh) -> BodyElements:
        if mesh.key == body.mesh.key:
            return body
        most = _KEPT * len(self.solids)
        return remembered(self._bodies, (body, mesh.key), lambda: _meshed(body.solid, mesh), most)

    def group(self, bodies: Sequence[BodyElements]) -> BodyGroup:
        """The group of some of the bodies that `facing` gave."""
        return remembered(self._groups, tuple(bodies), lambda: BodyGroup(bodies), _KEPT)


def _meshed(solid: Solid, mesh: BodyMesh) -> BodyElements:
    return (FerriteElements if solid.ferrite else MetalElements)(solid, mesh)


class DrivenBodies(NamedTuple):
    """Some of the bodies, and the currents that drive them."""

    bodies: list[int]
    currents: Real
    """(column, case), over the columns of all the coils."""


class ReducedBodies(NamedTuple):
    """The bodies' system, projected on a reduced basis."""

    bases: list[Real]
    """For each body, (unknown, field), orthonormal."""
    energy: Real
    losses: list[Real]
    """For each body, (weight, field, field)."""
    drive: Real

    def fields(self, bodies: Sequence[int]) -> Array:
        """The indices of the basis fields that belong to these `bodies`."""
        chosen = [i in bodies for i in range(len(self.bases))]
        return np.flatnonzero(np.repeat(chosen, [x.shape[1] for x in self.bases]))

    def solve(self, weights: Sequence[Real], problem: DrivenBodies) -> list[Real]:
        """The amplitudes of each body's fields, for its `weights`."""
        losses = (np.tensordot(*each, 1) for each in zip(weights, self.losses, strict=True))
        system, rows = self.energy + linalg.block_diag(*losses), self.fields(problem.bodies)
        drive = self.drive[rows] @ problem.currents
        found = np.zeros((len(system), drive.shape[1]), system.dtype)
        found[rows] = np.linalg.solve(system[np.ix_(rows, rows)], drive)
        return np.split(found, np.cumsum([x.shape[1] for x in self.bases])[:-1])

    def within(self, spans: list[Real]) -> "ReducedBodies":
        """The system in a smaller basis, which `spans` gives for each body in terms of this one."""
        whole = linalg.block_diag(*spans)
        return ReducedBodies(
            [basis @ x for basis, x in zip(self.bases, spans, strict=True)],
            whole.T @ self.energy @ whole,
            [x.T @ loss @ x for loss, x in zip(self.losses, spans, strict=True)],
            whole.T @ self.drive,
        )


class SubspaceIteration:
    """Groups in their frames. Bodies are numbered through them all, and so are `drives`."""

    def __init__(self, groups: list[BodyGroup], frames: list[Frame], drives: list[Real]) -> None:
        self._groups, self._drives = groups, drives
        self._bodies = bodies = [body for each in groups for body in each.bodies]
        self._home = home = [k for k, each in enumerate(groups) for _ in each.bodies]
        self._products: dict[tuple[int, int], Product] = {}
        """These give the energy between body i's unknowns and any fields of body j."""
        for i, j in itertools.product(range(len(bodies)), repeat=2):
            if home[i] == home[j]:
                first = home.index(home[i])
                self._products[i, j] = partial(groups[home[i]].times, i - first, j - first)
            elif i < j:
                frame = frames[home[j]].seen_from(frames[home[i]])
                products = mutual_products(bodies[i], bodies[j], frame)
                self._products[i, j], self._products[j, i] = products
        self._bases = [x[:, :0] for x in drives]
        self._energy = [[basis] * len(bodies) for basis in self._bases]
        """The energy between one body's unknowns and another's basis."""

    def _grow(self, j: int, solutions: list[Real], least: float) -> int:
        """Add what body j's basis lacks of its `solutions`, and say how many fields that is."""
        new = _span(np.hstack(solutions), self._bases[j], least)
        self._bases[j] = np.hstack([self._bases[j], new])
        for i, row in enumerate(self._energy if new.size else ()):
            row[j] = np.hstack([row[j], self._products[i, j](new)])
        return int(new.shape[1])

    def _projected(self) -> ReducedBodies:
        bases = list(self._bases)
        energy = np.vstack([u.T @ np.hstack(x) for u, x in zip(bases, self._energy, strict=True)])
        pairs = zip(bases, self._bodies, strict=True)
        losses = [np.array([u.T @ (loss @ u) for loss in body.losses]) for u, body in pairs]
        drive = np.vstack([u.T @ x for u, x in zip(bases, self._drives, strict=True)])
        return ReducedBodies(bases, (energy + energy.T) / 2, losses, drive)

    def _solve_groups(
        self, weights: list[Real], problem: DrivenBodies, known: ReducedBodies
    ) -> dict[int, Real]:
        """Each body's unknowns, with other groups' as they are in the basis that is `known`."""
        amplitudes, found = known.solve(weights, problem), dict[int, Real]()
        for home, group in itertools.groupby(problem.bodies, self._home.__getitem__):
            own = list(group)
            others = [j for j in problem.bodies if j not in own]
            drives = [
                self._drives[i] @ problem.currents
                - sum(self._energy[i][j] @ amplitudes[j] for j in others)
                for i in own
            ]
            solved = self._groups[home].solve([weights[i] for i in own], drives)
            found.update(zip(own, solved, strict=True))
        return found

    def reduced(self, snapshots: list[list[Real]], problems: list[DrivenBodies]) -> ReducedBodies:
        """A system that holds all the `problems`, for each set of weights in `snapshots`."""
        cases = unsettled = list(itertools.product(snapshots, problems))
        known, least = self._projected(), _RANK
        for _ in range(_MOST_PASSES):
            found = [self._solve_groups(*case, known) for case in unsettled]
            grown = [
                self._grow(j, [each[j] for each in found if j in each], least)
                for j in range(len(self._bodies))
            ]
            known, least = self._projected(), _NEW[len(snapshots) > 1]
            unsettled = [x for x in cases if len({self._home[i] for i in x[1].bodies}) > 1]
            if not (any(grown) and unsettled):
                break
        solved = (np.hstack(x) for x in zip(*(known.solve(*case) for case in cases), strict=True))
        return known.within([_span(x, x.real[:, :0], _RANK) for x in solved])


def _span(columns: Real, known: Real, least: float) -> Real:
    """Orthonormal directions beyond those `known`, which hold each column but for `least` of it."""
    missed = columns / np.maximum(np.linalg.norm(columns, axis=0), 1e-300)
    if np.iscomplexobj(missed):
        missed = np.hstack([missed.real, missed.imag])
    missed -= known @ (known.T @ missed)
    squares, mixtures = np.linalg.eigh(missed.T @ missed)
    new = missed @ mixtures[:, squares > least**2]
    return np.asarray(np.linalg.qr(new - known @ (known.T @ new))[0])
