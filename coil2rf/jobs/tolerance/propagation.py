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

from dataclasses import dataclass

import numpy as np

from ...numerics import Real
from ...runtime import job, steps
from .distribution import TAIL, latin_hypercube
from .surface import ResponseSurface
from .variations import Variations

_SURFACE_SAMPLES, SOLVED_SAMPLES = 4000, 256
"""The standard error of a range's end is under 1.1 % and 4.3 % of its width."""
_MISS = 0.1
"""The share of a range's width by which the surface may miss the coil that checks it."""
_MOST_SCALE = 2.5
"""By which one side of the samples may be scaled, either way."""
_ALIGNED = 0.6
"""The mean of the coils at a range's end must lie this far towards it. Otherwise they do not lie
together, and no one coil stands for them."""
_NOISE = 1e-5
"""A relative miss that is within the accuracy to which a figure is sought."""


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
        low, high = np.nanquantile(np.vstack([self.samples, nominal]), [TAIL, 1 - TAIL], axis=0)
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
    allowed = _MISS * np.ptp(np.quantile(changes, [TAIL, 1 - TAIL], axis=0), axis=0) + noise
    held = surface.misses() <= allowed
    for index in np.flatnonzero(~held).tolist():
        held[index] = _scaled_to_corners(surface, rows, changes[:, index], index, allowed[index])
        if not (
            held[index] or (_slow_to_sample(surface) and surface.variations.asked[index].optional)
        ):
            return None
    why = "its range needs hundreds of solves here; to have it, name it with --show"
    kept = surface.keep(held, why)
    return surface.changed(changes[:, kept])


def _slow_to_sample(surface: ResponseSurface) -> bool:
    """Whether sampling takes minutes, which a figure that was not asked for is not worth."""
    coils = [each.design for each in surface.variations.nominal.analysis.assembly.coils]
    return surface.tuned or (len(coils) > 1 and any(x.core or x.plates for x in coils))


def _scaled_to_corners(
    surface: ResponseSurface, rows: Real, changes: Real, index: int, allowed: float
) -> bool:
    """Scale each side of one figure's `changes` at the deviations `rows`, in place, to meet the
    most probable coil at that end. False if no one coil stands for an end."""
    order = np.argsort(changes)
    near = slice(round(TAIL * len(rows) / 2), round(3 * TAIL * len(rows) / 2))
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
