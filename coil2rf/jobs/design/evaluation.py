"""Evaluating the figures of one coil by name."""

import math

from ...coil import Coil
from ...description.sweep import one_frequency
from ...errors import InputError, Notice, quietly
from ...physics.solver import estimating
from ...runtime import single_thread
from .figures import FIGURES
from .solves import Conditions, SharedSolves


class Evaluation(SharedSolves):
    """One coil under the conditions, and any of its figures."""

    def __init__(self, coil: Coil, conditions: Conditions, second: Coil | None) -> None:
        super().__init__(coil, conditions, second)
        self.warnings: list[Notice] = []
        """Those that have been kept back."""

    def figure(self, name: str) -> float:
        """One figure, in SI units. One that this coil does not have is refused."""
        with quietly(self.warnings), single_thread():
            value = FIGURES[name].read(self) if name in FIGURES else self.understood.get(name)
        if not isinstance(value, int | float) or not math.isfinite(value):
            raise InputError(
                f"this coil has no {name}" + ", as DC cannot pass" * (value == math.inf)
            )
        return float(value)

    def estimate(self, name: str) -> float:
        """The same, for a coil that is taken to be far below its self-resonance."""
        rough = Evaluation(self.coil, self.given, self.second)
        rough.below_resonance = one_frequency(self.given.frequency)
        with estimating():
            return rough.figure(name)
