"""Eddy currents in traces that lie near each other.

Each trace keeps the few combinations of its modes that its neighbours and smooth fields drive.
In those it is a scatterer, as a round wire is in its harmonics, with a small matrix Γ(s) that the
lone trace gives exactly. Traces couple as rings. With the current density scaled by √r, a ring's
resistance is a straight trace's, and its curvature shows only in how much current a mode carries.
"""

import math
from collections.abc import Callable

import numpy as np
from scipy import linalg

from ...numerics import Array, Complex, Real
from .rings import ring_logarithm
from .trace_skin import LoneTrace

_COARSE = (4, 2)
"""Points along and across a trace, for fields that come from farther than `_NEAR`."""
_NEAR = 3.0
"""In the trace's larger side. Beyond it, cubics follow a line current's field to 1e-4."""
_MOST_POINTS = 160
"""Along one side. They resolve a clearance of a hundredth of it."""
_DROPPED = 2e-3
"""The weakest drive, beside the strongest, for which a combination of modes is kept. The error
goes as its square, but for resistance, which weighs fine modes more: that is within 0.1 %."""
_BOUNCES = 3
"""How often fields pass between neighbours while the likely ones are gathered."""


def _plane(targets: Complex, sources: Complex) -> Real:
    """−ln of the distances, and zero where points coincide, as in `ring_logarithm`."""
    distance = np.abs(targets[:, None] - sources)
    return np.asarray(-np.log(np.where(distance, distance, 1.0)))


def _near_pairs(rings: Complex, size: float) -> dict[complex, tuple[Array, Array]]:
    """The ordered pairs (target, source) within `_NEAR`, by the step from target to source."""
    steps = ((rings - rings[:, None]) / size).round(7)
    targets, sources = np.nonzero((np.abs(steps) < _NEAR) & (steps != 0))
    distinct, kinds = np.unique(steps[targets, sources], return_inverse=True)
    return {
        complex(step * size): (targets[kinds == kind], sources[kinds == kind])
        for kind, step in enumerate(distinct)
    }


def _clearance(lone: LoneTrace, step: complex) -> float:
    """Between the metal of two traces."""
    return math.hypot(max(abs(step.real) - lone.width, 0), max(abs(step.imag) - lone.thickness, 0))


def _grid(lone: LoneTrace, steps: list[complex], refinement: int) -> tuple[int, int]:
    """Points along and across a trace that resolve the fields of its neighbours.

    A polynomial's error falls by a constant factor a point. The factor is set by the ellipse, with
    its foci at the ends of the side, that reaches the nearest corner of a neighbour.
    """
    counts = []
    for size, other, turn in ((lone.width, lone.thickness, 1), (lone.thickness, lone.width, 1j)):
        decay = math.inf
        for step in steps:
            along, across = abs((step * turn).real), abs((step * turn).imag)
            nearest = complex(max(along - size / 2, 0), max(across - other, 0))
            decay = min(decay, float(np.arccosh(2 * nearest / size).real))
        counts.append(
            min(4 + math.ceil((2.5 + refinement) / decay), _MOST_POINTS + 20 * refinement)
        )
    return counts[0], counts[1]


def _likely_modes(
    lone: LoneTrace, points: Complex, currents: Real, steps: list[complex], refinement: int
) -> Real:
    """Orthonormal combinations, (mode, combination), that hold what drives the modes.

    The drives start as the trace's own field and smooth outside ones. Perfect metal's answers to
    them then fall on the neighbours, and so on.
    """
    scaled = points / max(lone.width, lone.thickness)
    smooth = np.column_stack([part(scaled**n) for n in (1, 2, 3) for part in (np.real, np.imag)])
    even, modes = currents[:, :1], currents[:, 1:]
    first = drives = np.column_stack([lone.own_field, modes.T @ smooth])
    kernels = [_plane(points, points + step) for step in steps]
    for _ in range(_BOUNCES if steps else 0):
        sources = np.hstack([even, modes @ drives])
        drives = np.hstack([first, modes.T @ _strongest(np.hstack([k @ sources for k in kernels]))])
    directions = _strongest(drives)
    strengths = np.linalg.norm(directions, axis=0)
    kept = directions[:, strengths > _DROPPED / 2**refinement * strengths.max()]
    # The lone trace's skin effect is subtracted from the whole, so its drive is kept exactly.
    return np.asarray(np.linalg.qr(np.column_stack([lone.own_field, kept]))[0])


def _strongest(columns: Real) -> Real:
    """Orthogonal columns with the same covariance, less those under 1e-5 of the strongest."""
    directions, strengths, _ = np.linalg.svd(columns, full_matrices=False)
    return np.asarray((directions * strengths)[:, strengths > 1e-5 * strengths[0]])


class CoupledTraces:
    """Traces at `rings`, r + jz, whose matrix of logarithms is counted from that of filaments of
    `radius`, and from a lone straight trace's own addition to it.

    `patterns` is (turn, pattern). `incident(points)`, (turn, point) to (turn, point, field), gives
    outside fields as logarithms.
    """

    def __init__(
        self,
        lone: LoneTrace,
        rings: Complex,
        patterns: Real,
        incident: Callable[[Complex], Real] | None,
        refinement: int,
    ) -> None:
        self._lone, self._rings, self._patterns = lone, rings, patterns
        pairs = _near_pairs(rings, max(lone.width, lone.thickness))
        points, currents = lone.sampled(*_grid(lone, list(pairs), refinement))
        closest = sorted(pairs, key=lambda step: _clearance(lone, step))[:8]  # one on every side
        self._kept = _likely_modes(lone, points, currents, closest, refinement)
        reduce = linalg.block_diag(1.0, self._kept)
        self._points, coarse = lone.sampled(*_COARSE)
        self._coarse = coarse @ reduce
        self._bend = self._curvature(points, currents @ reduce)

        logarithms = self._coarse_logarithms(pairs, points, currents @ reduce)
        logarithms = np.einsum(
            "iak,iajb,jbl->ikjl", self._bend, logarithms, self._bend, optimize=True
        )
        self._split(logarithms, incident)
        self.columns = len(self._static)

    def _curvature(self, points: Complex, currents: Real) -> Real:
        """(turn, straight, bent): each ring's DC current, which falls as 1/r, and its modes that
        carry no net current, as sums of the straight trace's."""
        count, size = len(self._rings), currents.shape[1]
        share = np.sqrt(self._rings.real[:, None] / (self._rings.real[:, None] + points.real))
        carried = share @ currents
        bend = np.tile(np.eye(size), (count, 1, 1))
        bend[:, 0] = -carried / carried[:, :1]
        bend[:, 0, 0] = 1 / carried[:, 0]
        # To first order the DC current is the even one less x/2r, and a mode's mean of x is its
        # product with that slope, so the slope's share of each mode follows from the slownesses.
        slope = self._kept.T @ (self._lone.slowness * self._lone.mean_x)
        bend[:, :, 0] -= bend[:, :, 1:] @ slope / (2 * self._rings.real[:, None])
        return bend

    def _coarse_logarithms(
        self, pairs: dict[complex, tuple[Array, Array]], points: Complex, currents: Real
    ) -> Real:
        """(turn, current, turn, current), where current 0 is even and the rest are modes."""
        rings, coarse, size = self._rings, self._coarse, currents.shape[1]
        places = rings[:, None] + self._points
        whole = np.empty((len(rings), size, len(rings), size))
        for turn, targets in enumerate(places):
            block = ring_logarithm(targets[:, None, None], places[turn:]) @ coarse
            whole[turn, :, turn:] = np.tensordot(coarse, block, (0, 0))
            whole[turn:, :, turn] = whole[turn, :, turn:].transpose(1, 2, 0)
        own = np.eye(size)
        own[0, 0] = -math.log(self._lone.mean_distance)
        own[0, 1:] = own[1:, 0] = self._lone.own_field @ self._kept
        every = np.arange(len(rings))
        for step, (targets, sources) in {0j: (every, every), **pairs}.items():
            true = currents.T @ _plane(points, points + step) @ currents if step else own
            rough = coarse.T @ _plane(self._points, self._points + step) @ coarse
            whole[targets, :, sources] += true - rough
        return whole

    def _split(self, logarithms: Real, incident: Callable[[Complex], Real] | None) -> None:
        """Keep what `response` needs: the static part, the drives and the modes' coupling."""
        rings, patterns, count = self._rings, self._patterns, self._patterns.shape[1]
        filaments = ring_logarithm(rings[:, None], rings)
        np.fill_diagonal(filaments, filaments.diagonal() - math.log(self._lone.mean_distance))
        static = (logarithms[:, 0, :, 0] - filaments) @ patterns
        drives = logarithms[:, 1:, :, 0] @ patterns
        if incident:
            fields = incident(rings[:, None] + np.append(0, self._points))
            means = (self._coarse @ self._bend).transpose(0, 2, 1) @ fields[:, 1:]
            static = np.hstack([static, means[:, 0] - fields[:, 0]])
            drives = np.concatenate([drives, means[:, 1:]], axis=2)
        self._static = np.zeros((static.shape[1],) * 2)
        self._static[:count] = patterns.T @ static
        self._static[count:, :count] = self._static[:count, count:].T
        self._drives = drives
        modes = logarithms[:, 1:, :, 1:]
        self._coupling = modes.reshape(len(rings) * modes.shape[1], -1)
        self._coupling[np.diag_indices_from(self._coupling)] -= 1

    def response(self, answers: Real) -> Real:
        """The added logarithms, when each mode of the lone trace answers with sτ/(1 + sτ)."""
        turns, size, width = self._drives.shape
        reflection = self._kept.T * answers @ self._kept
        # Scaling by a root of Γ needs no inverse of it, and so holds down to DC.
        root = np.linalg.qr(self._kept * np.sqrt(answers)[:, None], mode="r")
        matrix = (self._coupling.reshape(-1, size) @ root.T).reshape(turns, size, -1)
        matrix = (root @ matrix).reshape(turns * size, -1)
        matrix[np.diag_indices_from(matrix)] += 1
        factor = linalg.cholesky(matrix.T, lower=True, overwrite_a=True, check_finite=False)
        drives = (root @ self._drives).reshape(-1, width)
        reduced = linalg.solve_triangular(factor, drives, lower=True, check_finite=False)
        total = self._static - reduced.T @ reduced
        own, count = self._lone.own_field @ self._kept, self._patterns.shape[1]
        total[:count, :count] += own @ reflection @ own * self._patterns.T @ self._patterns
        return np.asarray(total)
