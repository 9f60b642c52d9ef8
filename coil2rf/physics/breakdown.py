"""The voltage at which the air between two conductors breaks down."""

import numpy as np

from ..description.design import Design
from ..numerics import Array, Complex, Real
from .section.charges import coat_logarithm

AIR_STRENGTH = 3e6
"""V/m, peak."""
PASCHEN_MINIMUM = 327.0
"""Volts below which air does not break down, however narrow the gap."""


def neighbours(design: Design) -> tuple[Array, Array, Real]:
    """The pairs of turns that face each other, and the distance between each pair's centres."""
    places = design.winding.offsets
    distance = np.abs(places[:, None] - places) + np.diag(np.full(len(places), np.inf))
    facing = distance < 1.5 * distance.min(axis=1, keepdims=True)
    first, second = np.nonzero(np.triu(facing | facing.T, 1))
    return first, second, distance[first, second]


def turn_voltages(design: Design, potential: Complex) -> Real:
    """The largest voltage between each pair of neighbours, (frequency, pair).

    A lone turn faces only its own other end.
    """
    if design.winding.turns == 1:
        return np.asarray(np.abs(potential[..., 0] - potential[..., -1]))
    first, second, _ = neighbours(design)
    return np.asarray(np.abs(potential[:, first] - potential[:, second]).max(axis=-1))


def _withstands(radius: float, logarithm: Array, crowding: Array, strength: float | None) -> Real:
    """Volts, from the exact field on the side of a cylinder that faces the other conductor."""
    gap = radius * logarithm * np.sqrt(np.maximum(crowding, 1e-18))
    if strength is None:
        return np.asarray(np.maximum(AIR_STRENGTH * gap, PASCHEN_MINIMUM))
    return np.asarray(strength * gap)


def _between(radius: float, spacing: Array | float, strength: float | None) -> Real:
    """The same for two parallel cylinders."""
    ratio = np.maximum(spacing / (2 * radius), 1 + 1e-9)
    return _withstands(radius, 2 * np.arccosh(ratio), (ratio - 1) / (ratio + 1), strength)


def _bare_radius(design: Design) -> float:
    """A coat acts as the thinner layer of air that has the same elastance."""
    wire, shield = design.wire, design.shield
    contrast = (shield.filling.permittivity if shield else 1.0) / wire.coat.permittivity
    return float(wire.outer_radius * np.exp(-contrast * coat_logarithm(wire)))


def feed_limit(design: Design, strength: float | None) -> float:
    """The volts across the coil that break down its feed gap, or the gap from a lead to the turns
    that it passes. Those are taken to bear the whole voltage."""
    radius = _bare_radius(design)
    spacing = design.terminals.gap + 2 * radius
    if not (design.winding.symmetric or design.shield):
        spacing = min(spacing, design.terminals.lead_offset)
    return float(_between(radius, spacing, strength))


def overstress(design: Design, potential: Complex, strength: float | None) -> Real:
    """The largest fraction of its breakdown voltage that a gap between turns, or at the shield,
    bears, for each frequency. `potential` has an odd number of points, evenly round each turn."""
    shield, radius, lone = design.shield, _bare_radius(design), design.winding.turns == 1
    spacing = design.terminals.gap + 2 * radius if lone else neighbours(design)[2]
    worst = (turn_voltages(design, potential) / _between(radius, spacing, strength)).max(axis=1)
    if shield:
        off, bore = np.abs(design.winding.offsets), shield.inner_radius
        ratio = np.maximum((bore**2 + radius**2 - off**2) / (2 * radius * bore), 1 + 1e-9)
        crowding = (bore**2 - (off + radius) ** 2) / (bore**2 - (off - radius) ** 2)
        limit = _withstands(radius, np.arccosh(ratio), crowding, strength)
        worst = np.maximum(worst, (np.abs(potential).max(axis=-1) / limit).max(axis=1))
        # The cut's voltage is the step in potential half way round. Its edges count as round.
        half = potential.shape[-1] // 2
        cut = np.abs(potential[:, 0, half + 1] - potential[:, 0, half])
        limit = _between(shield.thickness / 2, shield.gap + shield.thickness, strength)
        worst = np.maximum(worst, cut / limit)
    return np.asarray(worst)
