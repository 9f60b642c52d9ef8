"""A round coil's turns as the rings of current that drive the bodies."""

import math
from collections.abc import Sequence

import numpy as np

from ...description.design import Design
from ...description.printed import Trace
from ...numerics import TAU, Complex, Real
from .body import Body

_SPREAD = 0.6
"""In radii: about how far eddy currents move a conductor's current from its centre."""
_MOST_ACROSS, _MOST_RINGS = 16, 400
"""Rings across a trace, and in all."""


class Sources:
    """One ring for a wire. A trace has more as it lies nearer a body, at Chebyshev's nodes."""

    def __init__(self, design: Design, bodies: Sequence[Body]) -> None:
        conductor, turns = design.conductor, design.winding.rings
        count, ways = 1, np.exp(1j * TAU * np.arange(3) / 3)
        if isinstance(conductor, Trace):
            distance = min((float(body.distance(turns).min()) for body in bodies), default=math.inf)
            most = max(min(_MOST_ACROSS, _MOST_RINGS // len(turns)), 1)
            count, ways = int(np.clip(conductor.width / distance + 0.5, 1, most)), np.array([1, -1])
        angles = np.pi * (np.arange(count) + 0.5) / count
        across = conductor.outer_radius * np.cos(angles).round(12)
        self.places: Complex = (turns[:, None] + across).ravel()
        self.grain = conductor.width / count if count > 1 else 0.0
        """As `Magnetics` takes it: the rings of one trace act as a sheet."""
        self.moves: list[complex] = (_SPREAD * conductor.outer_radius / count * ways).tolist()
        self._even = np.sin(angles) / np.sin(angles).sum()

    def between_turns(self, matrix: Real) -> Real:
        """From a matrix between rings, for currents crowded to the edges as a lone strip's is."""
        count = len(self._even)
        return np.asarray(matrix.reshape(-1, count, len(matrix) // count, count).mean(axis=(1, 3)))

    def patterns(self, currents: Real) -> Real:
        """(turn, pattern) currents spread evenly over the rings; then the first one crowded."""
        if len(self._even) == 1:
            return currents
        crowded = currents[:, :1].repeat(len(self._even), axis=0)
        return np.hstack([np.kron(currents, self._even[:, None]), crowded])
