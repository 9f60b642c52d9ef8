"""Eddy currents in traces that lie near each other.

In the eddies that it keeps, each trace is a scatterer, as a round wire is in its harmonics, with a
small matrix Γ(s) that the lone trace gives exactly.
"""

import math
from functools import partial

import numpy as np

from ...description.design import Design
from ...numerics import Array, Real
from ...runtime import single_thread, steps
from .clusters import Clusters, sample_outside, tolerance
from .interface import Incident
from .logarithms import as_logarithms, ring_logarithm
from .trace_modes import TraceModes

_ROWS = 4000
"""Pairs of traces that are worked at once."""


class _Couplings:
    """T between the traces' eddies, which are numbered by (turn, eddy)."""

    def __init__(self, modes: TraceModes) -> None:
        self._modes, self._size = modes, modes.kept.shape[1]

    def unknowns(self, wires: Array) -> Array:
        return np.asarray(wires[:, None] * self._size + np.arange(self._size)).ravel()

    def _rows(self, targets: Array, turns: Array) -> Real:
        """(target, turn, current)."""
        own, index = np.unique(targets // self._size, return_inverse=True)
        return np.asarray(self._modes.between(own, turns)[index, :, 1 + targets % self._size])

    def between(self, targets: Array, sources: Array) -> Real:
        turns, index = np.unique(sources // self._size, return_inverse=True)
        block = self._rows(targets, turns)[:, index, 1 + sources % self._size]
        return np.asarray(block - (targets[:, None] == sources))

    def from_outside(self, targets: Array, wires: Array) -> Real:
        others, _, weights = sample_outside(self._modes.rings, wires, self._modes.near)
        return (self._rows(targets, others) * weights[:, None]).reshape(len(targets), -1)


class TraceEddies:
    """The `Eddying` of traces. G is counted from filaments, each with a lone trace's `series`."""

    def __init__(
        self, design: Design, modes: TraceModes, patterns: Real, incident: Incident | None
    ) -> None:
        self._modes, self._patterns = modes, patterns
        self._times = modes.lone.times(design.trace.resistance)
        static, drives = self._from_turns()
        if incident:
            points = modes.rings[:, None] + np.append(0, modes.points)
            fields = as_logarithms(incident, design.winding, points, points)
            means = modes.currents.swapaxes(1, 2) @ fields[:, 1:]
            static = np.hstack([static, means[:, 0] - fields[:, 0]])
            drives = np.concatenate([drives, means[:, 1:]], axis=2)
        count, self._static = patterns.shape[1], np.zeros((static.shape[1],) * 2)
        self._static[:count] = patterns.T @ static
        self._static[count:, :count] = self._static[:count, count:].T
        self._clusters = Clusters(
            modes.rings,
            _Couplings(modes),
            lambda turns: drives[turns].reshape(-1, drives.shape[2]),
            tolerance(design.refinement),
        )
        self.times = [self._slowest()] if design.trace.resistance else []

    def _from_turns(self) -> tuple[Real, Real]:
        """What each pattern sends through each turn's DC current, beyond what filaments would; and
        through its eddies, (turn, eddy, pattern)."""
        modes, every = self._modes, np.arange(len(self._patterns))
        batches = np.array_split(every, min(math.ceil(len(every) ** 2 / _ROWS), len(every)))
        sent = np.concatenate(
            [modes.between(turns, every, 1)[..., 0] for turns in steps(batches, "traces")]
        )
        sent[..., 0] -= ring_logarithm(modes.rings[:, None], modes.rings)
        sent[every, every, 0] += math.log(modes.lone.mean_distance)
        sent = sent.swapaxes(1, 2) @ self._patterns
        return sent[:, 0], sent[:, 1:]

    def _slowest(self) -> float:
        """A bound on the relaxation times, which neighbours lengthen: Gershgorin's, for the turn
        in the middle, as the others have no more neighbours."""
        modes = self._modes
        middle = np.abs(modes.rings - modes.rings.mean()).argmin(keepdims=True)
        root = np.linalg.cholesky(modes.kept.T * self._times @ modes.kept).T
        blocks = modes.between(middle, np.arange(len(modes.rings)))[0, :, 1:, 1:]
        norms = np.linalg.norm(root @ blocks @ root.T, 2, axis=(1, 2))
        return max(float(norms.sum()), float(self._times.max()))

    def response(self, s: Real) -> Real:
        """G, (s, column, column)."""
        answers = 1 / (1 + 1 / np.outer(s, self._times))
        with single_thread():
            return np.array([self._solve(each) for each in steps(list(answers), "eddy currents")])

    def _solve(self, answers: Real) -> Real:
        """G when the lone trace's modes answer with these sτ/(1 + sτ)."""
        kept, count = self._modes.kept, self._patterns.shape[1]
        reflection, own = kept.T * answers @ kept, self._modes.lone.own_field @ kept
        total = self._static + self._clusters.response(partial(_add, np.linalg.inv(reflection)))
        total[:count, :count] += own @ reflection @ own * self._patterns.T @ self._patterns
        return np.asarray(total)

    def wall(self, s: Real) -> Real:
        """Nothing, as traces have no shield."""
        return np.zeros((len(s), *self._static.shape))


def _add(block: Real, matrix: Real, unknowns: Array) -> None:
    """Add each trace's own `block` to a matrix between some of their eddies."""
    turn, eddy = np.divmod(unknowns, len(block))
    i, j = np.nonzero(turn[:, None] == turn)
    matrix[i, j] += block[eddy[i], eddy[j]]
