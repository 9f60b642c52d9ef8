"""Lossy dielectrics, from electrostatics at a few real permittivities.

The field depends only on each medium's contrast: the permittivity of the air or the filling over
its own. That is complex and drifts with frequency, but gently, so for each lossy medium a parabola
through three real values serves.
"""

from collections.abc import Mapping

import numpy as np

from ..description.design import Design
from ..description.materials import Dielectric
from ..numerics import C0, TAU, Complex, Real

_SPREAD = 0.15
"""How far the outer contrasts lie from the middle one: about a lossy plastic's drift in a band."""
_CAUSES = {"coat": "dielectric", "mask": "board"}
"""Where the loss budget does not call a medium by its own name."""


class Blend:
    """The sets of permittivities at which to solve, and the weights that blend the solutions."""

    def __init__(self, design: Design, media: Mapping[str, Dielectric]) -> None:
        self.host = design.shield.filling if design.shield else Dielectric()
        self._media = media
        winding = design.winding
        near_resonance = np.array([C0 / (10 * winding.turns * TAU * winding.radius)])
        self._middle = {name: float(self._contrast(name, near_resonance)[0].real) for name in media}
        self._lossy = [name for name in media if media[name].loss_tangent != self.host.loss_tangent]
        usual = {name: 1 / contrast for name, contrast in self._middle.items()}
        self.permittivities = [usual] + [
            usual | {name: usual[name] / (1 + step)}
            for name in self._lossy
            for step in (-_SPREAD, _SPREAD)
        ]
        """Relative to the host. The first set is the usual one; each other moves one medium."""
        self.causes = ["dielectric"] + [
            _CAUSES.get(name, name.rstrip("0123456789")) for name in self._lossy for _ in range(2)
        ]
        """Each term's name in the loss budget."""

    def _contrast(self, name: str, f: Real) -> Complex:
        return self.host.at(f) / self._media[name].at(f)

    @staticmethod
    def terms(values: Real) -> Real:
        """What `weights` multiplies, from the elastances for `permittivities`, the first axis."""
        return np.concatenate([values[:1], values[1:] - values[0]])

    def weights(self, f: Real) -> Complex:
        """(frequency, term). They include the host's 1/ε."""
        weights = np.ones((len(f), len(self.permittivities)), complex)
        for index, name in enumerate(self._lossy):
            x = (self._contrast(name, f) / self._middle[name] - 1) / _SPREAD
            weights[:, 2 * index + 1], weights[:, 2 * index + 2] = x * (x - 1) / 2, x * (x + 1) / 2
        if self.host != Dielectric():
            weights /= self.host.at(f)[:, None]
        return weights
