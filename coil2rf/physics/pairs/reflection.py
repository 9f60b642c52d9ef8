"""What the two coils' ferrite and metal do to both, beyond what each coil has from its own.

The bodies are solved twice on the same panels: all together, and each coil's alone. Only the
difference is used, so a coil keeps the accuracy of its own model, and far apart is itself again.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import linalg

from ...description.placement import Frame
from ...numerics import MU0, Array, Complex, Real
from .member import View
from .scatterers import Scatterer, mutual

_SNAPSHOTS = np.geomspace(1e-8, 1, 17)
"""Fractions of the top frequency at which the bodies' full answer may be needed."""
_CHANGE = 2.0
"""A snapshot is taken each time a weight that matters has moved by this many e-folds."""
_RANK = 1e-4
"""Parts of the answers below this are left out. Impedances are then out by about its square."""


@dataclass(frozen=True)
class Placed:
    """A body in the pair's frame."""

    body: Scatterer
    frame: Frame
    owners: tuple[int, ...]
    """The coils whose files describe it."""
    drive: Real
    """(unknown, both coils' columns)."""


class Answer(NamedTuple):
    """The bodies' answer at some frequencies, which are the first axis."""

    inductance: Complex
    """Between both coils' columns, in henries."""
    amplitudes: Complex
    """Of the bodies' fields, for 1 A in each column."""


def _placed(views: tuple[View, View], frames: tuple[Frame, Frame]) -> list[Placed]:
    """Every body, once: two coils may describe the same one."""
    found = []
    for own, other in ((0, 1), (1, 0)):
        beside = frames[other].seen_from(frames[own])
        coil, theirs = views[own].coil, views[other].coil
        cores = [each for each in theirs.solids if each.name == "core" and each.magnetic]
        for usual, drive in zip(coil.scatterers, views[own].drives, strict=True):
            shared = any(usual.solid.coincides(each, beside) for each in theirs.solids)
            if shared and own:
                continue
            poles = [each.poles() for each in cores if not shared]
            body = coil.facing(usual, beside(np.vstack([theirs.envelope.turns.middles, *poles])))
            drives = [
                drive if body is usual else views[own].drive(body),
                views[other].drive(body, beside),
            ]
            both = np.hstack(drives[::-1] if own else drives)
            found.append(Placed(body, frames[own], (0, 1) if shared else (own,), both))
    return found


def _energy(bodies: list[Placed]) -> Real:
    blocks = [[each.body.energy for each in bodies] for _ in bodies]
    for i, first in enumerate(bodies):
        for j, second in enumerate(bodies[:i]):
            blocks[i][j] = mutual(first.body, second.body, second.frame.seen_from(first.frame))
            blocks[j][i] = blocks[i][j].T
    return np.block(blocks)


def _distinct_weights(bodies: list[Placed], top: float) -> list[list[Real]]:
    """Real weights for each body, in a few sets that span what they are up to `top`."""
    weights = np.abs(np.hstack([each.body.weights(top * _SNAPSHOTS) for each in bodies]))
    # A weight matters from where it stiffens the sharpest field to where it stops the smoothest.
    ratios = [
        np.abs(loss.diagonal() / each.body.energy.diagonal()).mean()
        for each in bodies
        for loss in each.body.losses
    ]
    openness = np.log(np.clip(weights * ratios, 1e-2, 1e3))
    kept = [len(weights) - 1]
    for i in reversed(range(len(weights))):
        if np.abs(openness[i] - openness[kept[-1]]).max() > _CHANGE:
            kept.append(i)
    kept += [0] * bool(np.ptp(openness, axis=0).max() > 0.1)
    bounds = np.cumsum([len(each.body.losses) for each in bodies])[:-1]
    return [np.split(weights[i], bounds) for i in set(kept)]


class Reflection:
    """The bodies of two coils, reduced to the few fields that the coils can excite up to `top`."""

    def __init__(self, views: tuple[View, View], frames: tuple[Frame, Frame], top: float) -> None:
        self.bodies = bodies = _placed(views, frames)
        self._columns = np.split(np.arange(views[0].width + views[1].width), [views[0].width])
        energy, drive = _energy(bodies), np.vstack([each.drive for each in bodies])
        self._bases = self._reduced(energy, drive, top)
        basis = linalg.block_diag(*self._bases)
        self._energy, self._drive = basis.T @ energy @ basis, basis.T @ drive
        self._losses = [u.T @ b.body.losses @ u for b, u in zip(bodies, self._bases, strict=True)]
        self._owned = self._unknowns([u.shape[1] for u in self._bases])
        moments = [b.frame.rotation @ b.body.moments for b in bodies]
        self.moments: Real = np.hstack(moments) @ basis
        """Each field's magnetic moment, (xyz, field)."""

    def _unknowns(self, sizes: list[int]) -> list[Array]:
        """For each coil, those of its own bodies, which have these numbers of them."""
        owned = [[i in each.owners for each in self.bodies] for i in range(2)]
        return [np.flatnonzero(np.repeat(row, sizes)) for row in owned]

    def _reduced(self, energy: Real, drive: Real, top: float) -> list[Real]:
        """For each body, orthonormal fields that hold its answers, together and alone."""
        sizes = [len(each.drive) for each in self.bodies]
        snapshots = []
        for weights in _distinct_weights(self.bodies, top):
            losses = (
                np.tensordot(w, each.body.losses, 1)
                for w, each in zip(weights, self.bodies, strict=True)
            )
            system = energy + linalg.block_diag(*losses)
            snapshots.append(np.linalg.solve(system, drive))
            for rows, columns in zip(self._unknowns(sizes), self._columns, strict=True):
                if 0 < len(rows) < len(system):
                    snapshots.append(np.zeros((len(system), len(columns))))
                    own = system[np.ix_(rows, rows)]
                    snapshots[-1][rows] = np.linalg.solve(own, drive[np.ix_(rows, columns)])
        return [_span(part) for part in np.split(np.hstack(snapshots), np.cumsum(sizes)[:-1])]

    def answers(self, f: Real) -> tuple[Answer, Answer]:
        """With all the bodies acting on both coils, and with each coil's own alone on it."""
        system = np.tile(self._energy.astype(complex), (len(f), 1, 1))
        start = 0
        for each, loss in zip(self.bodies, self._losses, strict=True):
            block = slice(start, start := start + loss.shape[1])
            system[:, block, block] += np.tensordot(each.body.weights(f), loss, 1)
        together = -np.linalg.solve(system, self._drive[None])
        alone, own = (
            np.zeros_like(together),
            np.zeros((len(f), *self._drive.shape[1:] * 2), complex),
        )
        for rows, columns in zip(self._owned, self._columns, strict=True):
            drive = self._drive[np.ix_(rows, columns)]
            found = -np.linalg.solve(system[:, rows[:, None], rows], drive[None])
            alone[:, rows[:, None], columns] = found
            own[:, columns[:, None], columns] = drive.T @ found
        return Answer(MU0 * self._drive.T @ together, together), Answer(MU0 * own, alone)

    def field(self, points: Real, frame: Frame) -> Real:
        """Each field's H, (point, xyz, field), at `points` of `frame` and in its directions."""
        parts = []
        for each, basis in zip(self.bodies, self._bases, strict=True):
            there = frame.seen_from(each.frame)
            parts.append(there.rotation.T @ (each.body.field(there(points)) @ basis))
        return np.concatenate(parts, axis=2)


def _span(columns: Real) -> Real:
    scaled = columns / np.maximum(np.linalg.norm(columns, axis=0), 1e-300)
    directions, sizes, _ = np.linalg.svd(scaled, full_matrices=False)
    return np.asarray(directions[:, : max(1, np.count_nonzero(sizes > _RANK))])
