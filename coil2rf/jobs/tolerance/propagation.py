"""Propagation of the inputs' distributions to the figures.

Each deviation u is normal, and lies within ±1 with a probability of 95 %. The inputs are
independent. The method is that of the Guide to the Expression of Uncertainty in Measurement
(JCGM 100), with the Monte Carlo method of its first supplement (JCGM 101), both at second hand:

1. Each input is stepped to one end of its tolerance, which gives its sensitivity coefficients.
   The inputs that matter most are stepped to the other end too, which gives their curvature.
2. These make an additive response surface, ln y = ln y₀ + Σ (aᵢxᵢ + bᵢxᵢ²), where x is an input's
   change, or for a share its logarithm; one that can go only one way has √x for x². The surface
   is sampled, at no cost in solves.
3. One coil with every input off its nominal checks the surface. Where a figure is missed, inputs
   interact, as several sizes do that close one gap. The most probable coil at each end of its range
   is then solved, and the samples on that side are scaled to meet it, as in first-order reliability
   analysis (Hasofer and Lind, 1974). That is exact for a monotonic function of a sum.
4. If that fails too, as at the bottom of an SWR's dip, the coil itself is solved at each point of a
   Latin hypercube.
"""

import math
from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from scipy.special import ndtri

from ...description.catalogue import address
from ...errors import InputError, quietly
from ...numerics import Array, Real
from ...runtime import job, steps
from .defaults import Input
from .inputs import STATED
from .variations import Variations

COVERAGE = 0.95
"""The share of coils that a tolerance, and so a range, holds."""
_TAIL = (1 - COVERAGE) / 2
SIGMAS = float(ndtri(1 - _TAIL))
_REACH = 1.5
"""Deviations stop here, at three standard deviations."""
_SURFACE_SAMPLES, SOLVED_SAMPLES = 4000, 256
"""The standard error of a range's end is under 1.1 % and 4.3 % of its width."""
_DOMINANT = 0.3
"""The share of a figure's variance from which an input's curvature is found."""
_CHECKED_AT, _MISS = 1.4, 0.1
"""The root sum square of the deviations in the coil that checks the surface, which is somewhat
past a range's end; and the share of a range's width by which the surface may miss that coil."""
_MOST_SCALE = 2.5
"""By which one side of the samples may be scaled, either way."""
_ALIGNED = 0.6
"""The mean of the coils at a range's end must lie this far towards it. Otherwise they do not lie
together, and no one coil stands for them."""
_PART_WAY = 0.25
"""Of its step, where an input that can go only one way is solved a second time. The other end
serves if it is at least as far; a shorter step would give the curvature of the mesh."""
_NOISE = 1e-5
"""A relative miss that is within the accuracy to which a figure is sought."""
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


@cache
def latin_hypercube(count: int, inputs: int) -> Real:
    """Seeded deviations, (sample, input), with one sample in each of `count` equally likely
    intervals of every input."""
    middles = np.clip(ndtri((np.arange(count) + 0.5) / count) / SIGMAS, -_REACH, _REACH)
    return np.random.default_rng(0).permuted(np.tile(middles, (inputs, 1)), axis=1).T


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
        self.limits[:, index] = np.where(abs(reached) == 1, _REACH * reached, reached)
        sizes = abs(_abscissa(each, reached))
        coil, deviations = ends[int(sizes[1] >= 0.9 * sizes[0])]
        if deviations.any():
            self._steps[index][deviations[index]] = variations.figures(deviations, coil)
        else:
            self.fixed.append(each)

    def _step_back(self, index: int) -> None:
        (solved,) = self._steps[index]
        other = float(np.clip(-np.sign(solved), *self.limits[:, index]))
        other = other if abs(other) >= _PART_WAY else _PART_WAY * solved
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
        even = latin_hypercube(SOLVED_SAMPLES, 1)[:, 0]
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


@dataclass(frozen=True)
class Propagated:
    """The distribution of the figures."""

    surface: ResponseSurface
    samples: Real
    """(sample, figure), each row as likely as another; NaN where a coil lacks a figure."""
    sampled: bool
    """Whether each row is a solved coil, because the surface did not hold."""

    @property
    def ends(self) -> Real:
        """(low or high, figure). A range takes in the nominal, even where that is an extreme."""
        nominal = self.surface.nominal
        low, high = np.nanquantile(np.vstack([self.samples, nominal]), [_TAIL, 1 - _TAIL], axis=0)
        return np.array([np.minimum(low, nominal), np.maximum(high, nominal)])


def propagate(variations: Variations) -> Propagated:
    """The distribution of the figures that `variations` asks for."""
    with job():
        surface, count = ResponseSurface(variations), len(variations.inputs)
        if (samples := from_surface(surface)) is not None:
            return Propagated(surface, samples, False)
        rows = latin_hypercube(SOLVED_SAMPLES, count) * surface.limits.any(axis=0)
        solved = [variations.figures(row) for row in steps([*rows], "sampling")]
        return Propagated(surface, np.array(solved), True)


def from_surface(surface: ResponseSurface) -> Real | None:
    """Samples of the figures, or None if the surface cannot give them."""
    if not surface.complete.all():
        return None
    rows = latin_hypercube(_SURFACE_SAMPLES, len(surface.variations.inputs))
    changes = surface.change(surface.figures(rows))
    noise = _NOISE * np.where(surface.logarithmic, 1, abs(surface.nominal))
    allowed = _MISS * np.ptp(np.quantile(changes, [_TAIL, 1 - _TAIL], axis=0), axis=0) + noise
    held = surface.misses() <= allowed
    for index in np.flatnonzero(~held).tolist():
        held[index] = _scaled_to_corners(surface, rows, changes[:, index], index, allowed[index])
        if not (held[index] or (surface.tuned and surface.variations.asked[index].optional)):
            return None
    why = "near a resonance it needs hundreds of solves; to have it, name it with --show"
    kept = surface.keep(held, why)
    return surface.changed(changes[:, kept])


def _scaled_to_corners(
    surface: ResponseSurface, rows: Real, changes: Real, index: int, allowed: float
) -> bool:
    """Scale each side of one figure's `changes` at the deviations `rows`, in place, to meet the
    most probable coil at that end. False if no one coil stands for an end."""
    order = np.argsort(changes)
    near = slice(round(_TAIL * len(rows) / 2), round(3 * _TAIL * len(rows) / 2))
    for side, at_end in ((changes < 0, order[near]), (changes > 0, order[::-1][near])):
        if abs(end := changes[at_end].mean()) <= allowed / 2:
            continue  # an input that goes one way moves only the other end
        middle = rows[at_end].mean(axis=0) * surface.limits.any(axis=0)
        expected = surface.change(surface.figures(middle[None])[0])[index]
        solved = surface.change(surface.variations.figures(middle))[index]
        if expected / end < _ALIGNED or not 1 / _MOST_SCALE < solved / expected < _MOST_SCALE:
            return False
        changes[side] *= solved / expected
    return True
