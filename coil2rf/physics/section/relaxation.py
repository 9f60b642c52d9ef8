"""Sums of relaxations s/(s + p), known at a few real s, as functions of frequency.

At real s the algebra of eddy currents is real and definite. A rational function with real poles
then continues the values to s = jω, so the result is causal, as the SPICE fit needs.
"""

import math
from collections.abc import Sequence

import numpy as np

from ...numerics import TAU, Complex, Real

_FADE = 8.0
"""The e-folds past the band over which the nodes thin out to nothing."""
_DENSEST = 3.2
"""Nodes to an e-fold past which the cardinal functions amplify rounding more than they gain."""


class Relaxations:
    """Nodes for relaxations no slower than each of `times`, and for frequencies up to `top`."""

    def __init__(self, times: Sequence[float], top: float, refinement: int) -> None:
        self._nodes = _nodes(times, top, refinement) if len(times) else np.empty(0)
        self.s: Real = np.append(1e-9 * self._nodes[:1] if len(times) else 1.0, self._nodes)
        """Where to solve: first as good as at DC, and then at the nodes."""
        ratios = (self._nodes[:, None] - self._nodes) / (self._nodes[:, None] + self._nodes)
        np.fill_diagonal(ratios, 1)
        self._scales = 2 / ratios.prod(axis=1)

    @staticmethod
    def terms(values: Real) -> Real:
        """What `weights` multiplies, from the values at `s`, which are the first axis."""
        return np.concatenate([values[:1], values[1:] - values[0]])

    def weights(self, f: Real) -> Complex:
        """(frequency, term): 1, then the cardinal functions with poles mirrored from the nodes."""
        s = 1j * TAU * f[:, None]
        blaschke = ((s - self._nodes) / (s + self._nodes)).prod(axis=1, keepdims=True)
        return np.hstack([np.ones_like(s), s * blaschke * self._scales / (s - self._nodes)])


def _nodes(times: Sequence[float], top: float, refinement: int) -> Real:
    """Real s from the slowest relaxation to past the band, thinning out above it."""
    span = math.log((TAU * top + 10 / min(times)) * max(times))
    # The loss at the bottom of a wider span is a smaller part of the whole, and needs more nodes.
    density = min(1.6 + 0.07 * span + 0.1 * refinement, _DENSEST)
    total = span + _FADE / 2
    count = math.ceil(density * total)
    share = np.arange(count) * total / count
    faded = span + _FADE - np.sqrt(2 * _FADE * (total - share))
    return np.asarray(np.exp(np.where(share < span, share, faded)) / max(times))
