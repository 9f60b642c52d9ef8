"""The response surface: each input's effect on the figures, from a few solved coils.

These are steps 1 and 2 of propagation.py.
"""

import math
from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np

from ...description.dotted_keys import address
from ...errors import InputError, quietly
from ...numerics import Array, Real
from ...runtime import steps
from .defaults import Input
from .distribution import REACH, latin_hypercube
from .inputs import STATED
from .variations import Variations

_DOMINANT = 0.3
"""The share of a figure's variance from which an input's curvature is found."""
_CHECKED_AT = 1.4
"""The root sum square of the deviations in the coil that checks the surface, which is somewhat
past a range's end."""
_EVEN = 256
"""Equally likely deviations of one input, over which its mean square effect is taken."""
_PART_WAY = 0.25
"""Of its step, where an input that cannot reach its other end is solved a second time. Surfaces
touch on the way there, and a parabola through that point would overshoot between the two."""
_NEGLIGIBLE = 0.02
"""An input that changes only the loss is not solved if it changes less than this share of it,
which would widen the model's own 5 % by under a tenth."""
_MINOR = 0.3
"""Of a range's half-width: inputs that together move a figure less would widen it by under 5 %."""
_JUMP = 0.25
"""Ten times what a capacitor's default tolerance moves a resonance by."""
_SIGNED_IF_TUNED = ("at.reactance", "at.inductance", "at.q")
"""These pass through zero at a series resonance, so their logarithms will not do."""
_AT_ONE_FREQUENCY = (
    *("at.q", "at.circuit_q", "at.resistance"),
    *("tuned_q", "bandwidth", "swr2_bandwidth"),
)


def _abscissa(each: Input, deviation: Real | float) -> Real:
    tolerance = each.tolerance
    below, above = tolerance.below, tolerance.above
    if tolerance.relative:
        below, above = -math.log1p(-below), math.log1p(above)
    return np.asarray(deviation * np.where(deviation > 0, above, below) / (max(below, above) or 1))


def _materials_by_coil(variations: Variations, wanted: list[int]) -> list[list[int]]:
    """Of several coils, each one's default inputs that are not its size, place or parts. They
    seldom matter, and every solve of an assembly is slow."""
    groups = defaultdict(list)
    for index in wanted:
        where = address((each := variations.inputs[index]).key)
        placing = (
            where.table in ("winding", "coil", "part", "equivalent") or where.key == "distance"
        )
        if where.coil and not placing and each.reason != STATED:
            groups[where.coil].append(index)
    return [group for group in groups.values() if len(group) > 1]


class ResponseSurface:
    """The figures as a sum of one curve for each input."""

    def __init__(self, variations: Variations) -> None:
        self.variations, count = variations, len(variations.inputs)
        self.nominal = variations.nominal_figures()
        self.logarithmic = np.ones(len(self.nominal), bool)
        """For each figure, whether the surface is that of its logarithm."""
        self.limits = np.zeros((2, count))
        """The least and the greatest deviation that each input can have."""
        self.fixed: list[Input] = []
        """Those with a tolerance that no coil can have in either direction."""
        self._steps: list[dict[float, Real]] = [{} for _ in range(count)]
        wanted = [*filter(self._matters, range(count))]
        groups = _materials_by_coil(variations, wanted)
        self._settle()
        self._each(self._step, [i for i in wanted if not any(i in group for group in groups)])
        self._each(self._step, [i for x in groups if self._matter_together(x) for i in x])
        self._each(self._step_back, self._dominant())

    def _each(self, step: Callable[[int], None], indices: list[int]) -> None:
        for index in steps(indices, "tolerance"):
            step(index)
            self._settle()

    def _matters(self, index: int) -> bool:
        variations = self.variations
        each, pairs = variations.inputs[index], enumerate(variations.asked)
        if each.key.endswith("permittivity") and not any(x.electric for x in variations.asked):
            return False
        if not (each.tolerance and each.losses):
            return bool(each.tolerance)
        change = max(abs(each.tolerance.at(each.value, x) / each.value - 1) for x in (-1, 1))
        for place, asked in pairs:
            if asked.lossy:
                if asked.name not in _AT_ONE_FREQUENCY or each.reason == STATED:
                    return True
                with suppress(InputError), quietly():
                    losses = variations.nominal_evaluations[place].at.losses
                    own = sum(losses[cause][0] for cause in each.losses if cause in losses)
                    if change * own < _NEGLIGIBLE * sum(x[0] for x in losses.values()):
                        continue
                return True
        return False

    def _matter_together(self, group: list[int]) -> bool:
        """Group screening: whether these inputs, all at their upper ends, move any figure notably
        beside those that have been stepped."""
        moved = self.variations.figures(np.isin(np.arange(len(self._steps)), group) * 1.0)
        others = [self.change(figures) for each in self._steps for figures in each.values()]
        half_width = np.linalg.norm([np.zeros_like(moved), *others], axis=0)
        return not (abs(self.change(moved)) <= _MINOR * half_width).all()

    def _alone(self, index: int, deviation: float) -> Real:
        return np.asarray(deviation * (np.arange(len(self._steps)) == index))

    def _step(self, index: int) -> None:
        """Find how far the input can go each way, and solve the further end."""
        variations = self.variations
        each = variations.inputs[index]
        ends = [variations.built(self._alone(index, end)) for end in (-1.0, 1.0)]
        reached = np.array([deviations[index] for _, deviations in ends])
        self.limits[:, index] = np.where(abs(reached) == 1, REACH * reached, reached)
        sizes = abs(_abscissa(each, reached))
        coil, deviations = ends[int(sizes[1] >= 0.9 * sizes[0])]
        if deviations.any():
            self._steps[index][deviations[index]] = variations.figures(deviations, coil)
        else:
            self.fixed.append(each)

    def _step_back(self, index: int) -> None:
        (solved,) = self._steps[index]
        other = float(np.clip(-np.sign(solved), *self.limits[:, index]))
        other = other if abs(other) == 1 else _PART_WAY * solved
        self._steps[index][other] = self.variations.figures(self._alone(index, other))

    def _settle(self) -> None:
        """Drop the optional figures that have no one range, and see which keep their sign."""
        why = "some coils within their tolerances do not have one, being past a resonance"
        self.keep(self.complete, why)
        why = "it comes and goes within the tolerances, as the reactance only just crosses zero"
        self.keep(~self._jumps(), why)
        linear = [self.tuned and each.name in _SIGNED_IF_TUNED for each in self.variations.asked]
        self.logarithmic = (self._found * self.nominal <= 0).sum(axis=0) + np.array(linear) == 0

    def keep(self, present: Array, why: str) -> Array:
        """`Variations.keep`, for the surface too."""
        kept = self.variations.keep(present, why)
        self._steps = [{at: x[kept] for at, x in each.items()} for each in self._steps]
        self.nominal, self.logarithmic = self.nominal[kept], self.logarithmic[kept]
        return kept

    @property
    def _found(self) -> Real:
        return np.array([self.nominal, *(x for each in self._steps for x in each.values())])

    @property
    def complete(self) -> Array:
        """For each figure, whether every coil that was solved has it."""
        return np.asarray(np.isfinite(self._found).all(axis=0))

    @property
    def tuned(self) -> bool:
        """Whether the coil's own file has capacitors."""
        return self.variations.nominal.analysis.assembly.has_capacitors

    def _jumps(self) -> Array:
        """For each figure, whether it is a tuned circuit's resonance that some step has
        replaced by another. One that moves smoothly changes less than the input does."""
        found = np.zeros(len(self.variations.asked), bool)
        for each, solved in zip(self.variations.inputs, self._steps, strict=True):
            for at, figures in solved.items() if self.tuned and each.value else ():
                own = abs(each.tolerance.at(each.value, at) / each.value - 1)
                found |= abs(figures / (self.nominal + 1e-300) - 1) > max(own, _JUMP)
        return found & [each.name.endswith("_resonance") for each in self.variations.asked]

    def _dominant(self) -> list[int]:
        """The inputs whose curvature is worth a solve, and those that need none."""
        main = self.shares.max(axis=1) >= _DOMINANT
        inputs = enumerate(self.variations.inputs)
        return [i for i, each in inputs if self._steps[i] and (main[i] or not each.moves)]

    def solved(self, index: int) -> dict[float, Real]:
        """The figures of the coils that were solved for one input, by its deviation."""
        return dict(self._steps[index])

    def change(self, figures: Real) -> Real:
        """Figures as the surface measures them, from their nominal values."""
        ratio = figures / np.where(self.logarithmic, self.nominal, 1)
        logarithm = np.log(np.where(ratio > 0, ratio, np.nan))
        return np.where(self.logarithmic, logarithm, figures - self.nominal)

    def curve(self, index: int, deviations: Real) -> Real:
        """The `change` that one input makes, (deviation, figure)."""
        if not (solved := self._steps[index]):
            return np.zeros((len(deviations), len(self.nominal)))
        each, at = self.variations.inputs[index], np.array([*solved])
        x = _abscissa(each, np.concatenate([at, np.clip(deviations, *self.limits[:, index])]))
        # Where surfaces touch, capacitance changes as the root of the gap that opens between them.
        second = x**2 if at.prod() < 0 else np.sign(x) * np.sqrt(abs(x))
        basis = np.column_stack([x, second])[:, : len(at)]
        changes = np.nan_to_num(self.change(np.array([*solved.values()])))
        return np.asarray(basis[len(at) :] @ np.linalg.solve(basis[: len(at)], changes))

    def figures(self, deviations: Real) -> Real:
        """(sample, figure) for `deviations`, (sample, input)."""
        return self.changed(sum(self.curve(i, column) for i, column in enumerate(deviations.T)))

    def changed(self, total: Any) -> Real:
        """The inverse of `change`."""
        growth = np.exp(np.where(self.logarithmic, total, 0))
        return np.asarray(self.nominal * growth + np.where(self.logarithmic, 0, total))

    @property
    def shares(self) -> Real:
        """Each input's share of each figure's mean square change, (input, figure)."""
        even = latin_hypercube(_EVEN, 1)[:, 0]
        squares = np.array([(self.curve(i, even) ** 2).mean(0) for i in range(len(self._steps))])
        total = squares.sum(axis=0)
        return np.asarray(squares / np.where(total > 0, total, 1))

    def misses(self) -> Real:
        """The error in each figure's `change`, for a coil with every input off its nominal. Each
        input goes to the side on which it has not been solved, if it can."""
        sides = np.array([-np.sign(next(iter(each), 0.0)) for each in self._steps])
        sides *= [bool(each.moves) for each in self.variations.inputs]
        sides *= _CHECKED_AT / max(float(np.linalg.norm(sides)), 2)
        wanted = np.clip(sides, *self.limits)
        wanted = np.where(wanted, wanted, np.clip(-sides, *self.limits))
        coil, reached = self.variations.built(wanted)
        solved = self.variations.figures(reached, coil)
        return np.asarray(abs(self.change(solved) - self.change(self.figures(reached[None])[0])))
