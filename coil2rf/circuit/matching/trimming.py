"""Setting a ladder's adjustable parts for each of many coils, and the parts for that."""

import math
from dataclasses import dataclass

import numpy as np

from ...description.units import engineering
from ...numerics import Complex, Real
from . import stock, synthesis
from .ladder import Ladder, reflected, through

REACH = 100.0
"""The factor from its nominal value at which a part is as good as absent, and cannot go further."""
LARGEST_VARIABLE = 2e-9
"""Farads: about the most that variable capacitors are made for."""
_TRIMMER_RATIO = 5.0
"""A trimmer's greatest capacitance over its least, which the usual ceramic and film ones reach."""
_LEAST_TRIMMER = 1e-12
"""Farads: about what the smallest trimmers go down to."""
_WORTH_FIXING = 0.5
"""The least share of the capacitance for which a fixed part is worth fitting."""


@dataclass(frozen=True)
class Adjustable:
    """A part that has to be adjustable, in SI units. In a balanced network it is each leg's."""

    name: str
    unit: str
    low: float
    high: float
    fixed: float | None
    """A stock capacitor that makes up most of it. None where one variable part should do it all."""
    trimmer: tuple[float, float] | None
    """The range of what is to lie across `fixed`, with the tolerance of that allowed for."""

    @classmethod
    def spanning(
        cls, name: str, unit: str, low: float, high: float, series: str, tolerance: float
    ) -> "Adjustable":
        """From `low` to `high`, with any fixed part from an E `series`, and off by `tolerance`."""
        ratio = _TRIMMER_RATIO
        most = min(
            (ratio * low - high) / (ratio * (1 + tolerance) - (1 - tolerance)),
            (low - _LEAST_TRIMMER) / (1 + tolerance),
        )
        sold = stock.between(series, _WORTH_FIXING * low, most) if most > 0 < low else np.zeros(0)
        if unit != "F" or high <= low or not len(sold):
            return cls(name, unit, low, high, None, None)
        fixed = float(sold[-1])
        trimmer = low - fixed * (1 + tolerance), high - fixed * (1 - tolerance)
        return cls(name, unit, low, high, fixed, trimmer)

    def __str__(self) -> str:
        whole = " to ".join(engineering(x, self.unit, 4) for x in (self.low, self.high))
        if not (self.fixed and self.trimmer):
            return whole
        rest = " to ".join(engineering(x, "F", 3) for x in self.trimmer)
        small = "parts selected on test" if self.trimmer[1] > LARGEST_VARIABLE else "a trimmer"
        return f"{whole} ({engineering(self.fixed, 'F')} fixed, and {small} of {rest} across it)"


class Builds:
    """One ladder built many times, each time on a coil of its own and with parts of its own.

    `z` holds the coils' ohms, and `values` the parts' values, (build, step).
    """

    def __init__(self, ladder: Ladder, load: complex, z: Complex, values: Real) -> None:
        self._steps, self._f = ladder.steps, ladder.frequency
        self._load, self._z, self._values = load, z, values

    def _impedances(self, values: Real) -> list[Complex]:
        pairs = zip(self._steps, values.T, strict=True)
        return [step.impedance(value, self._f, self._f) for step, value in pairs]

    def _between(self, first: int, last: int) -> tuple[Complex, Complex]:
        """The ohms that reach step `first` from the coil, and those that must leave step `last`
        for the rest to make a match."""
        steps, own = self._steps, self._impedances(self._values)
        aim = np.full_like(self._z, self._load.conjugate())
        wanted = through(aim, steps[:last:-1], [-each for each in own[:last:-1]])
        return through(self._z, steps[:first], own[:first]), wanted

    def reflected(self, values: Real) -> Real:
        """The share of the power that each build reflects, with these `values`."""
        return reflected(through(self._z, self._steps, self._impedances(values)), self._load)

    def with_one_set(self, index: int) -> Real:
        """The values, with that of step `index` set to cancel the reactance where it stands."""
        step, (there, wanted) = self._steps[index], self._between(index, index)
        own = complex(step.impedance(step.value, self._f, self._f))
        if step.position == "shunt":
            there, wanted, own = 1 / there, 1 / wanted, 1 / own
        scale = np.clip((wanted - there).imag / own.imag, 1 / REACH, REACH)
        values = self._values.copy()
        rising = (step.position == "series") == (step.kind == "L")
        values[:, index] = step.value * (scale if rising else 1 / scale)
        return values

    def with_both_set(self, first: int, failing: Real) -> Real:
        """The values, with the L-section that starts at step `first` solved again for each build.
        A build that has no such section keeps its row of `failing`."""
        pair, values = self._steps[first : first + 2], failing.copy()
        qs = {"C": math.inf, "L": math.inf} | {step.kind: step.q for step in pair}
        shape = [(step.position, step.kind) for step in pair]
        # Two equal parts in the legs of a pair have the impedance of this many times one's value.
        legs = np.array([step.legs ** (-1.0 if step.kind == "C" else 1.0) for step in pair])
        nominal = np.array([step.value for step in pair])
        for row, there, wanted in zip(values, *self._between(first, first + 1), strict=True):
            sections = synthesis.l_sections(
                complex(there), complex(wanted).conjugate(), self._f, qs
            )
            found = [
                np.array([step.value for step in section]) / legs
                for section in (sections if wanted.real > 0 else ())
                if [(step.position, step.kind) for step in section] == shape
            ]
            if found:
                row[first : first + 2] = min(found, key=lambda x: abs(np.log(x / nominal)).sum())
        return values
