"""A small basis for a sweep: the lossless coil's low modes, and what the rest do together."""

from typing import Any

import numpy as np
from scipy import linalg

from ...numerics import TAU, Real


class Modes:
    """The resonances of the shorted coil, lowest first. Unknown 0 is the uniform current.

    Given a `resonance`, the elastance is scaled by `stiffening` to have that `self_resonance`.
    """

    def __init__(self, inductance: Real, elastance: Real, port: Real, resonance: float = 0) -> None:
        linked = inductance[1:, 0] / inductance[0, 0]
        rest = inductance[1:, 1:] - np.outer(linked, inductance[0, 1:])
        slowness, vectors = linalg.eigh(rest, elastance[1:, 1:], check_finite=False)
        self._slowness = np.maximum(slowness[::-1], 1e-16 * slowness[-1])
        self._vectors = np.vstack([-linked @ vectors, vectors])[:, ::-1]
        self._static = port @ self._vectors
        own = float(1 / (TAU * np.sqrt(inductance[0, 0] * (self._static @ self._static))))
        self.self_resonance = resonance or own
        """From the static capacitance, and so somewhat high."""
        self.stiffening = (self.self_resonance / own) ** 2
        self.frequencies: Real = 1 / (TAU * np.sqrt(self._slowness / self.stiffening))

    def share_of(self, constraints: Any) -> float:
        """The part of the static capacitance that is lost if the rows of `constraints`, a matrix
        over the unknowns, are held at zero."""
        held = np.linalg.qr((constraints @ self._vectors).T)[0]
        return float(np.sum((self._static @ held) ** 2) / (self._static @ self._static))

    def basis(self, count: int, drives: list[Real], nudge: Real) -> Real:
        """Columns of unknowns: the uniform current, `count` modes, and the other modes' answer to
        each force: to second order in ω² for `drives`, and statically for the weaker `nudge`."""
        kept, others = self._vectors[:, :count], self._vectors[:, count:]
        if others.size:
            slowness = self._slowness[count:] / self._slowness[count]
            answers = [force @ others * slowness**p for force in drives for p in range(3)]
            stacked = np.array([*answers, nudge @ others]).T
            stacked /= np.maximum(np.linalg.norm(stacked, axis=0), 1e-300)
            directions, weights, _ = np.linalg.svd(stacked, full_matrices=False)
            others = others @ directions[:, weights > 1e-9]
        return np.hstack([np.eye(len(kept), 1), kept, others])
