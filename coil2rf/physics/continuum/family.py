"""The models of a winding of many turns, with the exact solver for bands that they do not reach."""

from functools import cached_property

from ...description.design import Design
from ..bodies.surroundings import surroundings
from ..model import Model
from ..path.converged import PathModels
from .reduction import Continuum, ContinuumModel
from .scope import beyond_the_exact_solver


class ContinuumModels:
    """The `Family` of a coil that `scope.takes`."""

    def __init__(self, design: Design) -> None:
        self._design, self._coil = design, Continuum(design)
        self.scale = self._coil.scale

    @cached_property
    def _exact(self) -> PathModels:
        return PathModels(self._design)

    def _serves(self, top: float) -> bool:
        return beyond_the_exact_solver(self._design) or self._coil.ceiling(top) >= top

    def ceiling(self, top: float) -> float:
        """The frequency above which a model for `top` would have too many resonances."""
        return (self._coil if self._serves(top) else self._exact).ceiling(top)

    def model(self, top: float) -> tuple[Model, float]:
        """A model for frequencies up to `top`, and its own ceiling."""
        if not self._serves(top):
            return self._exact.model(top)
        ceiling = self._coil.ceiling(top)
        return ContinuumModel(self._coil, ceiling), ceiling

    def check(self, highest: float) -> None:
        """Warn of what the bodies take for granted."""
        if bodies := surroundings(self._design):
            bodies.check(highest)
