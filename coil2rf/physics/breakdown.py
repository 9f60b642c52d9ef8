"""The voltage at which the air between two conductors breaks down.

Every pair of turns is rated as two lone cylinders, however far apart and whatever lies between, so
the figure moves smoothly with the geometry. Where a shape has no exact field, the cylinder that
stands for it has a stronger one.

Potentials are (frequency, turn, point), at an odd number of points evenly round each turn.
"""

import math
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from ..description.design import Design
from ..description.printed import Trace
from ..description.shield import Shield
from ..description.winding import Winding
from ..numerics import Array, Complex, Real
from . import neighbours
from .path.holes import VIA_CLEARANCE

AIR_STRENGTH = 3e6
"""V/m, peak: that of a uniform gap of a centimetre. Narrower gaps and finer wires bear more."""
PASCHEN_MINIMUM = 327.0
"""Volts below which air does not break down, however narrow the gap."""
_STRAND_ROUGHNESS = 2.0
"""A lone strand standing half out of a smooth surface doubles the field; packed ones do less."""
_OTHER_TURNS = 0.4
"""A margin for the field that further turns add to a pair's. It counts in full for a wide gap, and
hardly for a narrow one, which its own two sides screen. With it the figure lies on the safe
side of field solutions of regular windings (tests/test_breakdown.py)."""
_TOUCHING = 1e-9
"""The least gap, in radii, which keeps the limit above zero."""


@dataclass(frozen=True)
class _Surface:
    """A conductor as the air sees it: a rectangle, which may be a point, swollen by `radius`."""

    radius: float
    strength: float | None
    """The medium's, in V/m; None for air."""
    flat: complex = 0j
    """The rectangle's width + j height."""
    enhancement: float = 1.0
    """How much stronger the field may be than on a smooth cylinder in air."""
    board: float = 1.0
    """The permittivity between printed layers."""
    margin: float = 0.0
    """The share by which other conductors may strengthen the field of a wide gap."""

    def withstands(self, logarithm: Array, crowding: Array) -> Real:
        """Volts, from the exact field on the side of a cylinder that faces the other conductor."""
        gap = self.radius * logarithm * np.sqrt(np.maximum(crowding, _TOUCHING**2))
        gap = gap / (1 + self.margin * crowding)
        if self.strength is None:
            return np.asarray(np.maximum(AIR_STRENGTH * gap / self.enhancement, PASCHEN_MINIMUM))
        return np.asarray(self.strength * gap / self.enhancement)

    def across(self, gap: Array | float) -> Real:
        """Volts between two such conductors with `gap` metres of air between them."""
        ratio = 1 + np.maximum(gap / (2 * self.radius), _TOUCHING)
        return self.withstands(2 * np.arccosh(ratio), (ratio - 1) / (ratio + 1))

    def to_plane(self, gap: Array | float) -> Real:
        """Volts to flat metal, which mirrors the conductor and so takes half the voltage."""
        mirrored = _Surface(self.radius, self.strength, enhancement=2 * self.enhancement)
        return mirrored.across(2 * gap)

    def between(self, r: Real, z: Real) -> Real:
        """Volts between two turns whose centres are `r` and `z` apart."""
        # A board counts as the thinner layer of air that has the same elastance.
        z = np.minimum(z, 2 * self.radius + (z - 2 * self.radius) / self.board)
        apart = np.hypot(np.maximum(r - self.flat.real, 0), np.maximum(z - self.flat.imag, 0))
        return self.across(apart - 2 * self.radius)


def _support(design: Design) -> float:
    """The highest permittivity of what the conductor lies on."""
    bodies = (design.board, design.former)
    return max([1.0, *(body.dielectric.permittivity for body in bodies if body)])


def _surface(design: Design, strength: float | None) -> _Surface:
    conductor, shield = design.conductor, design.shield
    if isinstance(conductor, Trace):  # whose edges count as round, and whose mask is left out
        radius = min(conductor.width, conductor.thickness) / 2
        flat = complex(conductor.width - 2 * radius, conductor.thickness - 2 * radius)
        return _Surface(radius, strength, flat, board=_support(design))
    # A coat counts as the thinner layer of air that has the same elastance.
    contrast = (shield.filling.permittivity if shield else 1.0) / conductor.coat.permittivity
    radius = conductor.outer_radius * (conductor.radius / conductor.outer_radius) ** contrast
    # A dielectric on one side draws up to (1 + ε)/2 times the charge onto the wire.
    drawn = (1 + _support(design)) / 2
    roughness = _STRAND_ROUGHNESS if conductor.strands > 1 else 1.0
    return _Surface(radius, strength, enhancement=drawn * roughness)


@lru_cache(maxsize=1)
def _facing(winding: Winding) -> tuple[Array, Array, Real]:
    return neighbours.facing(winding.offsets)


def _wound(winding: Winding, potential: Complex) -> Complex:
    """`potential`, with that of the conductor's end wherever the last turn is not wound."""
    end = math.ceil(winding.last * (potential.shape[-1] - 1))
    held = potential.copy()
    held[:, -1, end:] = potential[:, -1, end, None]
    return held


def _end_to_end(potential: Complex) -> Real:
    return np.asarray(np.abs(potential[:, 0, 0] - potential[:, -1, -1]))


def turn_voltages(design: Design, potential: Complex) -> Real:
    """The largest voltage between each pair of turns that face each other, (frequency, pair).

    A pair fades out as a third turn comes between. A lone turn faces only its own other end.
    """
    potential = _wound(design.winding, potential)
    if design.winding.count == 1:
        return _end_to_end(potential)[:, None]
    first, second, view = _facing(design.winding)
    return np.array([np.abs(each[first] - each[second]).max(axis=1) * view for each in potential])


def feed_limit(design: Design, strength: float | None) -> float:
    """The volts across the coil that break down its feed gap, or the gap from a lead to the turns
    that it passes. Those are taken to bear the whole voltage."""
    surface, gap = _surface(design, strength), design.terminals.gap
    if isinstance(design.conductor, Trace):  # the return track passes turns beside and above it
        layers = np.diff(np.unique(design.winding.offsets.imag))
        depth = min([design.board.thickness if design.board else math.inf, *layers])
        gap = min(gap, depth / surface.board, design.conductor.gap, VIA_CLEARANCE)
    elif not (design.winding.symmetric or design.shield):
        gap = min(gap, design.terminals.lead_offset - 2 * surface.radius)
    return float(surface.across(gap))


def overstress(design: Design, potential: Complex, strength: float | None) -> Real:
    """The largest fraction of its breakdown voltage that any gap bears, for each frequency: between
    two turns, to a core or a plate, or at the shield."""
    surface, winding = _surface(design, strength), design.winding
    potential = _wound(winding, potential)
    if winding.count == 1:
        between = _end_to_end(potential) / surface.across(design.terminals.gap)
    else:
        between = _between_turns(winding, surface, potential)
    stresses = [between, _at_bodies(design, surface, potential)]
    if design.shield:
        stresses.append(_at_shield(design.shield, winding, surface, potential))
    return np.asarray(np.max(stresses, axis=0))


def _between_turns(winding: Winding, surface: _Surface, potential: Complex) -> Real:
    places = winding.offsets
    if any(winding.drift):  # a helix ends where a further turn would start
        places = np.append(places, places[-1] + complex(*winding.drift))
        end = np.broadcast_to(potential[:, -1:, -1:], potential[:, -1:].shape)
        potential = np.concatenate([potential, end], axis=1)
    crowded = replace(surface, margin=_OTHER_TURNS * min(max(winding.turns - 2, 0), 1))
    return np.array([neighbours.worst_stress(places, v, crowded.between) for v in potential])


def _body_gaps(design: Design, surface: _Surface) -> Real:
    """Metres from each turn's surface to the nearest core or plate. A plate counts as boundless."""
    places = design.winding.offsets + design.winding.radius
    r, z, gaps = places.real, places.imag, []
    if core := design.core:
        beyond = np.maximum(np.abs(z - core.offset) - core.length / 2, 0)
        beside = np.maximum(r - core.diameter / 2 - surface.flat.real / 2, 0)
        gaps.append(np.hypot(beside, beyond))
    gaps += [z - plate.top - surface.flat.imag / 2 for plate in design.plates]
    return np.asarray(np.min(gaps, axis=0) - surface.radius)


def _at_bodies(design: Design, surface: _Surface, potential: Complex) -> Real:
    """Ferrite counts as metal, and either may be joined to whichever terminal is worse."""
    if not (design.core or design.plates):
        return np.zeros(len(potential))
    limit = surface.to_plane(_body_gaps(design, surface) / surface.board)
    ends = (potential[:, :1, :1], potential[:, -1:, -1:])
    volts = np.max([np.abs(potential - end).max(axis=-1) for end in ends], axis=0)
    return np.asarray((volts / limit).max(axis=1))


def _at_shield(shield: Shield, winding: Winding, surface: _Surface, potential: Complex) -> Real:
    """From each turn to the tube, as off-centre coaxial cylinders, and across the tube's cut."""
    off, bore, radius = np.abs(winding.offsets), shield.inner_radius, surface.radius
    ratio = np.maximum((bore**2 + radius**2 - off**2) / (2 * radius * bore), 1 + _TOUCHING)
    crowding = (bore**2 - (off + radius) ** 2) / (bore**2 - (off - radius) ** 2)
    wall = np.abs(potential).max(axis=-1) / surface.withstands(np.arccosh(ratio), crowding)
    # The cut's voltage is the step in potential half way round. Its edges count as round.
    half = potential.shape[-1] // 2
    cut = np.abs(potential[:, 0, half + 1] - potential[:, 0, half])
    edges = _Surface(shield.thickness / 2, surface.strength)
    return np.asarray(np.maximum(wall.max(axis=1), cut / edges.across(shield.gap)))
