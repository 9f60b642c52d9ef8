"""The coils at the ends of a figure's range.

A corner is the most probable point of first-order reliability analysis: each input deviates in
proportion to its effect on the figure. No key stands for the model's own error, so the coil's size
makes that up, or for a figure of loss its conductivity. A larger coil of the same pitch has more
inductance and more capacitance, so its self-resonance is lower, as that error would have it. Where
a small change of that kind is not enough, as on a ferrite rod, the keys go further first.
"""

import copy
from collections import defaultdict
from dataclasses import replace
from statistics import geometric_mean

import numpy as np

from ...coil import Coil
from ...description.dotted_keys import address
from ...description.layout.size import SIZE_KEYS
from ...description.tolerance import share
from ...description.variables import word_of
from ...errors import InputError
from ...numerics import Real
from ..design.figures import figure_label
from .defaults import Input, per_width
from .surface import ResponseSurface
from .variations import Variations

_SIZES = (*SIZE_KEYS, "positions")
_STAND_IN = 0.02
"""The first step of the input that stands in for the model's error."""
_SMALL = 3.0
"""So many of those steps, 6 %, make up the model's error in any coil that follows that input."""
_CLOSE, _NEAR, _MOST_STEPS = 0.01, 0.2, 6
"""Shares of the way from the nominal to the range's end: the miss at which a corner is found, and
that which is still accepted after so many secant steps."""


def corner(surface: ResponseSurface, index: int, target: float) -> Coil:
    """A coil whose figure number `index` is `target`."""
    variations, nominal = surface.variations, surface.nominal[index]
    if target == nominal:
        return variations.nominal
    for keys_first in (False, True):
        miss, length, coil = _along(
            *_line(surface, index, target, keys_first), index, nominal, target
        )
        if abs(miss) < _NEAR and (keys_first or abs(length) <= _SMALL):
            return coil
    label = figure_label(variations.asked[index].name)
    raise InputError(f"corners: no coil was found at the end of the range of its {label}")


def _line(
    surface: ResponseSurface, index: int, target: float, keys_first: bool
) -> tuple[Variations, Real, Real]:
    """Where to look for the corner: the inputs, their deviations to start from, and a step."""
    variations, nominal = surface.variations, surface.nominal[index]
    keys = np.array([bool(each.moves) for each in variations.inputs])
    direction = _direction(surface, index, target > nominal, keys | (not keys_first))
    longest = 1 / abs(direction[direction != 0]).min() if direction.any() else 0.0
    path = np.clip(np.geomspace(1e-4, 1, 400)[:, None] * longest * direction, -1, 1)
    covered = (surface.figures(path)[:, index] - nominal) / (target - nominal)
    point = path[int(np.argmax(np.minimum(covered, 1)))]
    if covered.max() >= 1 and not point[~keys].any():
        return variations, np.zeros_like(point), point
    return _with_stand_in(variations, point * keys, index)


def _along(
    variations: Variations, start: Real, step: Real, index: int, nominal: float, target: float
) -> tuple[float, float, Coil]:
    """By the secant method: the least miss on that line, its number of steps, and its coil."""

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
    length = min(tried, key=lambda each: np.nan_to_num(abs(tried[each][0]), nan=np.inf))
    return tried[length][0], length, tried[length][1]


def _direction(surface: ResponseSurface, index: int, rising: bool, used: Real) -> Real:
    """Each `used` input's effect at the end of its tolerance that moves the figure the wanted way,
    with the sign of that end."""
    ends, sign = np.array([-1.0, 1.0]), 1 if rising else -1
    if surface.logarithmic[index]:
        sign *= np.sign(surface.nominal[index])
    found = np.zeros(len(surface.variations.inputs))
    for place in range(len(found)):
        effects = sign * surface.curve(place, ends)[:, index] * used[place]
        found[place] = max(effects.max(), 0) * ends[effects.argmax()]
    return np.where(abs(found) > _CLOSE * abs(found).max(), found, 0)


def _with_stand_in(
    variations: Variations, start: Real, index: int
) -> tuple[Variations, Real, Real]:
    """With each coil's size or conductivity as a further input: the same start, and a step along
    those."""
    words = ("conductivity",) if variations.asked[index].lossy else _SIZES
    tables = ("winding", "former") if words == _SIZES else ("wire", "trace")
    by_coil = defaultdict(list)
    for each in variations.inputs:
        if each.moves and word_of(each.key) in words and each.key.split(".")[-2] in tables:
            by_coil[address(each.key).coil].append(each)
    further = [*map(_together, by_coil.values())]
    wider = copy.copy(variations)
    wider.inputs = [*variations.inputs, *further]
    ones = np.ones(len(further))
    return wider, np.concatenate([start, 0 * ones]), np.concatenate([0 * start, ones])


def _together(inputs: list[Input]) -> Input:
    """One input that moves all of these. Sizes then move every edge of a winding equally far, so
    that a pitch which follows from an inner size and an outer one stays as it is."""
    per = [per_width(each.key) for each in inputs]
    mean = geometric_mean(each.value / x for each, x in zip(inputs, per, strict=True))
    moves = {
        key: slope * x
        for each, x in zip(inputs, per, strict=True)
        for key, slope in each.moves.items()
    }
    pinned = {key: value for each in inputs for key, value in each.pinned.items()}
    return replace(inputs[0], value=mean, tolerance=share(_STAND_IN), moves=moves, pinned=pinned)
