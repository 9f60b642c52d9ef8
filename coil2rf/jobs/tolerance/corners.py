"""The coils at the ends of a figure's range.

A corner is the most probable point of first-order reliability analysis: each input deviates in
proportion to its effect on the figure. No key stands for the model's own error, so the keys go a
little further to cover it. Where their tolerances do not reach, the coil's size makes up the rest,
or for a figure of loss its conductivity.
"""

import copy
from dataclasses import replace

import numpy as np

from ...coil import Coil
from ...description.layout.size import SIZE_KEYS
from ...description.tolerance import share
from ...description.variables import word_of
from ...errors import InputError
from ...numerics import Real
from ..design.figures import figure_label
from .propagation import ResponseSurface
from .variations import Variations

_STAND_IN = 0.02
"""The first step of the input that stands in for the model's error."""
_CLOSE, _NEAR, _MOST_STEPS = 0.01, 0.2, 6
"""Shares of the way from the nominal to the range's end: the miss at which a corner is found, and
that which is still accepted after so many secant steps."""


def corner(surface: ResponseSurface, index: int, target: float) -> Coil:
    """A coil whose figure number `index` is `target`."""
    variations, nominal = surface.variations, surface.nominal[index]
    if target == nominal:
        return variations.nominal
    direction = _direction(surface, index, target > nominal)
    longest = 1 / abs(direction[direction != 0]).min() if direction.any() else 0.0
    path = np.clip(np.geomspace(1e-4, 1, 400)[:, None] * longest * direction, -1, 1)
    covered = (surface.figures(path)[:, index] - nominal) / (target - nominal)
    if covered.max() >= 1:
        start, step = np.zeros_like(direction), path[int(np.argmax(covered >= 1))]
    else:
        start = path[int(np.argmax(covered))]
        variations, start, step = _with_stand_in(variations, start, index)

    def missed(length: float) -> tuple[float, Coil]:
        coil, reached = variations.built(start + length * step)
        return (variations.figures(reached, coil)[index] - target) / (target - nominal), coil

    tried = {0.0: missed(0.0) if start.any() else (-1.0, variations.nominal), 1.0: missed(1.0)}
    for _ in range(_MOST_STEPS):
        (a, (miss_a, _)), (b, (miss_b, _)) = [*tried.items()][-2:]
        if not abs(miss_b) > _CLOSE or miss_a == miss_b:
            break
        length = b - miss_b * (b - a) / (miss_b - miss_a)
        tried[length] = missed(length)
    miss, coil = min(tried.values(), key=lambda each: np.nan_to_num(abs(each[0]), nan=np.inf))
    if not abs(miss) < _NEAR:
        label = figure_label(variations.asked[index].name)
        raise InputError(f"corners: no coil was found at the end of the range of its {label}")
    return coil


def _direction(surface: ResponseSurface, index: int, rising: bool) -> Real:
    """Each key's effect at the end of its tolerance that moves the figure the wanted way, with
    the sign of that end."""
    ends, sign = np.array([-1.0, 1.0]), 1 if rising else -1
    if surface.logarithmic[index]:
        sign *= np.sign(surface.nominal[index])
    found = np.zeros(len(surface.variations.inputs))
    for place, each in enumerate(surface.variations.inputs):
        effects = sign * surface.curve(place, ends)[:, index] * bool(each.moves)
        found[place] = max(effects.max(), 0) * ends[effects.argmax()]
    return np.where(abs(found) > _CLOSE * abs(found).max(), found, 0)


def _with_stand_in(
    variations: Variations, start: Real, index: int
) -> tuple[Variations, Real, Real]:
    """With the sizes or the conductivities as further inputs: the same start, and a step along
    those."""
    words = ("conductivity",) if variations.asked[index].lossy else SIZE_KEYS
    further = [
        replace(each, tolerance=share(_STAND_IN))
        for each in variations.inputs
        if each.moves and (each.key.endswith("corners") or word_of(each.key) in words)
        if each.key.split(".")[-2] in ("winding", "former", "wire", "trace")
        if words != SIZE_KEYS or each.key.split(".")[-2] != "wire"
    ]
    wider = copy.copy(variations)
    wider.inputs = [*variations.inputs, *further]
    ones = np.ones(len(further))
    return wider, np.concatenate([start, 0 * ones]), np.concatenate([0 * start, ones])
