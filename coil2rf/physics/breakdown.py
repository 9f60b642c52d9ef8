"""The voltage at which the air between two conductors breaks down, by Paschen's law.

Every pair of turns is rated as two isolated cylinders, however far apart and whatever lies between,
so the figure varies smoothly with the geometry. A shape that has no exact field is replaced by a
cylinder with a stronger one.

Each gap is then replaced by the uniform gap that has the same peak field at the same voltage. For
cylinders of radius r whose centres are 2ru apart, its width is 2r arccosh(u) √((u − 1)/(u + 1)). No
stretch of a field line has more voltage than an equal stretch of that gap, so this is conservative.

Places are r + jz. Potentials are (frequency, turn, point), at an odd number of evenly spaced points
round each turn. The searches among N turns take a time near N log N.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..description.bodies import Cylinder, Plate
from ..description.design import Design
from ..description.ferrite import Ferrite
from ..description.printed import Trace
from ..description.shield import MOEBIUS, Shield
from ..description.winding import Winding
from ..numerics import Array, Complex, Real
from .bodies.body import ferrite_dielectric
from .layout.board import VIA_CLEARANCE
from .solver import modelled_gap

PASCHEN_MINIMUM = 327.0
"""Volts below which air does not break down, however narrow the gap."""
_WEDGE = np.geomspace(1e-5, 0.1, 2000)
"""Widths of air, in metres, among which the weakest part of a wedge is sought."""
_BLUNTEST_EDGE = 1.5e-4
"""Metres. Beside a sharp edge the potential grows as the root of the distance, and so does
Paschen's voltage up to about 0.6 mm. In air a trace is therefore no worse than its equivalent
wire, whose radius is a quarter of its width, with widths counted up to that distance."""
_STRAND_ROUGHNESS = 2.0
"""A lone strand standing half out of a smooth surface doubles the field; packed ones do less."""
_OTHER_TURNS = 0.4
"""A margin for the field that further turns add to a pair's. It counts in full for a wide gap, and
hardly for a narrow one, which its own two sides screen. With it the figure lies on the safe
side of field solutions of regular windings (benchmarks/breakdown.py)."""
_TOUCHING = 1e-9
"""The least gap, in radii, which keeps the limit above zero."""
Limit = Callable[[Real, Real], Real]
"""Volts that two turns bear, from their distances in r and in z. It must not fall as those grow."""

_FULL_VIEW = np.radians(80)
"""Two turns face each other fully unless they subtend a wider angle than this at a third. Layers
face each other fully until they are tan 80°, or 5.7, pitches apart."""
_NO_VIEW = np.pi / 2
"""At this angle the third turn enters the circle that has the two at the ends of a diameter."""
_OUTER_POINTS = 4 * np.array([1 + 1j, -1 + 1j, -1 - 1j, 1 - 1j])
"""Places far round a winding of unit size, so that even a single row can be triangulated."""
_SLACK = 1 + 1e-4
"""Pairs that cannot exceed the worst so far by this factor are skipped, as many are ties."""
_AT_ONCE = 50_000
"""Pairs to a step, which bounds the memory."""


def _paschen(air: Array, coats: float) -> Real:
    """Peak volts that break down `air` metres of a uniform gap, in series with coats that are
    worth `coats` metres of air.

    Air bears 24.22 d + 6.08 √d kV, with d in centimetres: the usual fit to Paschen's curve at
    20 °C and one atmosphere. docs/theory.md says more.
    """
    bare = np.maximum(2.422e6 * air + 6.08e4 * np.sqrt(air), PASCHEN_MINIMUM)
    return np.asarray(bare * (1 + coats / air))


@lru_cache(maxsize=8)
def _weakest(coats: float) -> float:
    """The width at which a wedge of air between coats breaks down first."""
    return float(_WEDGE[_paschen(_WEDGE, coats).argmin()])


@dataclass(frozen=True)
class _Surface:
    """A conductor's outline: a rectangle, which may be a point, enlarged all round by `skin`."""

    radius: float
    """The radius of the equivalent cylinder."""
    strength: float | None
    """The medium's dielectric strength, in V/m; None for air."""
    skin: float = 0.0
    flat: complex = 0j
    """The rectangle's width + j height."""
    coat: float = 0.0
    """The thickness of air that has the elastance of its enamel or mask."""
    exposed: float = 0.0
    """The share of the margin for other turns that counts even where coats touch, since thick
    ones hold the metal too far apart to screen the air between them."""
    enhancement: float = 1.0
    """How much stronger the field may be than on a smooth cylinder in air."""
    board: float = 1.0
    """How much the board between printed layers strengthens the peak field. Air meets only
    the layers' outer faces, whose potentials the board's permittivity hardly changes."""
    margin: float = 0.0
    """The share by which other conductors may strengthen the field of a wide gap."""

    def on(self, permittivity: float) -> "_Surface":
        """The same against a dielectric, which draws up to (1 + ε)/2 times the charge onto it."""
        return replace(self, enhancement=self.enhancement * (1 + permittivity) / 2)

    def withstands(self, logarithm: Array, crowding: Array, coats: int) -> Real:
        """Volts, from the exact field on the side of a cylinder that faces the other conductor.
        `coats` says how many of the two are coated."""
        gap = self.radius * logarithm * np.sqrt(np.maximum(crowding, _TOUCHING**2))
        gap = gap / (1 + self.margin * crowding) / self.enhancement
        if self.strength is not None:
            return np.asarray(self.strength * gap)
        solid = coats * self.coat
        air = np.maximum(gap - solid, _weakest(solid))
        return np.maximum(_paschen(air, solid) / (1 + _OTHER_TURNS * self.exposed), PASCHEN_MINIMUM)

    def across(self, gap: Array | float) -> Real:
        """Volts between two such conductors with `gap` metres of air between them."""
        ratio = 1 + np.maximum(gap / (2 * self.radius), _TOUCHING)
        return self.withstands(2 * np.arccosh(ratio), (ratio - 1) / (ratio + 1), 2)

    def between(self, r: Real, z: Real) -> Real:
        """Volts between two turns whose centres are `r` and `z` apart."""
        # A board counts as the thinner layer of air that has the same elastance.
        z = np.minimum(z, 2 * self.skin + (z - 2 * self.skin) / self.board)
        apart = np.hypot(np.maximum(r - self.flat.real, 0), np.maximum(z - self.flat.imag, 0))
        return self.across(apart - 2 * self.skin)


def _support(design: Design) -> float:
    """The highest permittivity of what the conductor lies on."""
    bodies = (design.board, design.former)
    return max([1.0, *(body.dielectric.permittivity for body in bodies if body)])


def _edge(width: float, thickness: float, strength: float | None) -> float:
    """The radius that stands for a strip's edge. For a peak field the edge must count as round."""
    rounded = min(width, thickness) / 2
    return rounded if strength else max(rounded, min(width / 4, _BLUNTEST_EDGE))


def _surface(design: Design, strength: float | None) -> _Surface:
    conductor, shield = design.conductor, design.shield
    # A coat counts as the thinner layer of air that has the same elastance.
    if isinstance(conductor, Trace):
        edge, board = min(conductor.width, conductor.thickness) / 2, design.board
        coat = board.mask / board.mask_dielectric.permittivity if board else 0.0
        skin = edge + (board.mask - coat if board else 0.0)
        flat = complex(conductor.width - 2 * edge, conductor.thickness - 2 * edge)
        radius = _edge(conductor.width, conductor.thickness, strength)
        return _Surface(
            radius, strength, skin, flat, coat, board=_support(design) if strength else 1
        )
    contrast = (shield.filling.permittivity if shield else 1.0) / conductor.coat.permittivity
    radius = conductor.outer_radius * (conductor.radius / conductor.outer_radius) ** contrast
    roughness = _STRAND_ROUGHNESS if conductor.strands > 1 else 1.0
    exposed = conductor.coat_thickness / conductor.outer_radius
    coat = conductor.outer_radius - radius
    return _Surface(radius, strength, radius, coat=coat, exposed=exposed, enhancement=roughness)


def _wound(winding: Winding, potential: Complex) -> Complex:
    """`potential`, with that of the conductor's end wherever the last turn is not wound."""
    end = math.ceil(winding.last * (potential.shape[-1] - 1))
    held = potential.copy()
    held[:, -1, end:] = potential[:, -1, end, None]
    return held


def _end_to_end(design: Design, potential: Complex) -> Real:
    """The volts between the ends of a lone turn; or if it is cut, between any two of its points."""
    if design.terminals.cuts:
        return np.asarray(np.abs(potential - potential.swapaxes(1, 2)).max(axis=(1, 2)))
    return np.asarray(np.abs(potential[:, 0, 0] - potential[:, -1, -1]))


def turn_voltages(design: Design, potential: Complex) -> Real:
    """The largest voltage between each pair of turns that face each other, (frequency, pair).

    A pair fades out as a third turn comes between. A lone turn faces only its own other end.
    """
    potential = _wound(design.winding, potential)
    if design.winding.count == 1:
        return _end_to_end(design, potential)[:, None]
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
        return float(
            surface.across(gap + design.trace.width - surface.flat.real - 2 * surface.skin)
        )
    gap = min(gap, modelled_gap(design))  # short leads may leave less room than was asked for
    if not (design.winding.symmetric or design.shield):
        gap = min(gap, design.terminals.lead_offset - 2 * surface.radius)
    return float(surface.on(_support(design)).across(gap))


def feed_overstress(design: Design, volts: Complex, strength: float | None) -> Real:
    """The largest fraction of its breakdown voltage that the feed, a lead or a cut in the wire
    bears. `volts` are those of the coil's branches, (frequency, branch)."""
    terminals = design.terminals
    cuts = volts[:, 1 + len(terminals.taps) :][:, : len(terminals.cuts)]
    across = _surface(design, strength).on(_support(design)).across(terminals.gap)
    feed = np.abs(volts[:, 0] - cuts.sum(axis=1)) / feed_limit(design, strength)
    return np.asarray(np.maximum(feed, np.abs(cuts).max(axis=1, initial=0) / across))


def overstress(design: Design, potential: Complex, strength: float | None) -> Real:
    """The largest fraction of its breakdown voltage that any gap bears, for each frequency: between
    two turns, to a body, or at the shield."""
    surface, winding = _surface(design, strength), design.winding
    potential = _wound(winding, potential)
    worst = _between_turns(design, surface, potential)
    for gaps, permittivity in _bodies(design, surface):
        stress = _at_metal(winding, surface, potential, gaps)
        # An insulator does no more harm than metal in its place, nor than if every turn lay on it.
        if permittivity < math.inf and (stress > worst).any():
            stress = np.minimum(stress, _between_turns(design, surface.on(permittivity), potential))
        worst = np.maximum(worst, stress)
    if design.shield:
        worst = np.maximum(worst, _at_shield(design.shield, winding, surface, potential))
    return worst


def _between_turns(design: Design, surface: _Surface, potential: Complex) -> Real:
    winding = design.winding
    if winding.count == 1:
        return _end_to_end(design, potential) / surface.across(design.terminals.gap)
    places = winding.offsets
    if any(winding.drift):  # a helix ends where a further turn would start
        places = np.append(places, places[-1] + complex(*winding.drift))
        end = np.broadcast_to(potential[:, -1:, -1:], potential[:, -1:].shape)
        potential = np.concatenate([potential, end], axis=1)
    crowded = replace(surface, margin=_OTHER_TURNS * min(max(winding.turns - 2, 0), 1))
    return np.array([worst_stress(places, v, crowded.between) for v in potential])


def _bodies(design: Design, surface: _Surface) -> Iterator[tuple[Real, float]]:
    """Each body's distance from every turn's surface, as metres of air of the same elastance, and
    its permittivity, which is infinite if it conducts. Centred plates count as boundless."""
    places = design.winding.offsets + design.winding.radius
    r, z = places.real, places.imag - surface.flat.imag / 2 - surface.skin

    def beside(rod: Cylinder) -> Real:
        beyond = np.maximum(np.abs(places.imag - rod.offset) - rod.length / 2, 0)
        outside = np.maximum(r - rod.diameter / 2, 0)
        return np.asarray(np.hypot(outside, beyond) - surface.skin)

    def permittivity(ferrite: Ferrite | None) -> float:
        return medium.permittivity if (medium := ferrite_dielectric(ferrite)) else math.inf

    if former := design.former:
        yield beside(former), former.dielectric.permittivity
    if core := design.core:
        gaps = beside(core)
        if former:
            wall = np.minimum(gaps, (former.diameter - former.bore) / 2)
            gaps = gaps - wall * (1 - 1 / former.dielectric.permittivity)
        yield gaps, permittivity(core.ferrite)
    slabs = [(plate.bottom, plate.top, permittivity(plate.ferrite)) for plate in design.plates]
    if board := design.board:
        slabs.append((board.bottom, board.top, board.dielectric.permittivity))
    for index, (back, face, own) in enumerate(
        slabs[: len(design.plates) if design.winding.printed else None]
    ):
        gaps = z - face
        for bottom, top, other in slabs:
            gaps -= np.maximum(np.minimum(z, top) - max(bottom, face), 0) * (1 - 1 / other)
        if board and design.winding.printed and design.winding.turns != 1 and own == math.inf:
            # The last turn comes out through the board, to its return track or a via.
            # Its via is taken to clear an inner layer by more than the track does.
            below, inside = board.bottom - design.trace.thickness - face, back - board.bottom
            gaps[-1] = min(gaps[-1], max(below, inside / board.dielectric.permittivity))
        if index < len(design.plates) and design.plates[index].offset:
            gaps = (
                np.hypot(gaps + surface.skin, _aside(design, design.plates[index])) - surface.skin
            )
        yield gaps, own


def _aside(design: Design, plate: Plate) -> Real:
    """How far in x and y each turn stays clear of a plate; zero if it passes over it."""
    from .bodies.planar.excitation import along_turn  # its splines are slow to import

    offsets, turn = np.unique(design.winding.offsets.real, return_inverse=True)
    margins = np.array([plate.margin(along_turn(design, offset)).max() for offset in offsets])
    flat = design.conductor.width - design.conductor.height
    return np.asarray(np.maximum(-margins[turn] - flat / 2, 0))


def _at_metal(winding: Winding, surface: _Surface, potential: Complex, gaps: Real) -> Real:
    """From each turn to flat metal that floats, as it does in the rest of the model."""
    ratio = 1 + np.maximum(gaps / surface.radius, _TOUCHING)
    logarithm = np.arccosh(ratio)
    # Each turn pulls on the metal by its capacitance, and nearer turns screen further ones.
    pull = winding.rings.real / (logarithm * ratio)
    floating = potential.mean(axis=-1) @ pull / pull.sum()
    volts = np.abs(potential - floating[:, None, None]).max(axis=-1)
    limit = surface.withstands(logarithm, (ratio - 1) / (ratio + 1), 1)
    return np.asarray((volts / limit).max(axis=1))


def _at_shield(shield: Shield, winding: Winding, surface: _Surface, potential: Complex) -> Real:
    """From each turn to the tube, as off-centre coaxial cylinders, and across the tube's cut."""
    off, bore, radius = np.abs(winding.offsets), shield.inner_radius, surface.radius
    ratio = np.maximum((bore**2 + radius**2 - off**2) / (2 * radius * bore), 1 + _TOUCHING)
    crowding = (bore**2 - (off + radius) ** 2) / (bore**2 - (off - radius) ** 2)
    wall = np.abs(potential).max(axis=-1) / surface.withstands(np.arccosh(ratio), crowding, 1)
    # The gap's voltage is the step in the wire's potential there, or half of it at a crossover.
    last = potential.shape[-1] - 1
    before = min(int(shield.gap_at * last), last - 1)
    cut = np.abs(potential[:, 0, before + 1] - potential[:, 0, before])
    cut /= 2 if shield.connection == MOEBIUS else 1
    width = max(bore, shield.thickness)
    edges = _Surface(_edge(width, shield.thickness, surface.strength), surface.strength)
    return np.asarray(np.maximum(wall.max(axis=1), cut / edges.across(shield.gap)))


@lru_cache(maxsize=1)
def _facing(winding: Winding) -> tuple[Array, Array, Real]:
    """The pairs of turns with no third between them (the Gabriel graph), and a weight up to 1 that
    falls smoothly to 0 as a third turn comes between."""
    from scipy.spatial import Delaunay

    places = winding.offsets
    centred = places - places.mean()
    points = np.append(centred / np.abs(centred).max(), _OUTER_POINTS)
    corners = Delaunay(np.column_stack([points.real, points.imag])).simplices.astype(np.int64)
    third, one, other = (np.roll(corners, shift, axis=1).ravel() for shift in range(3))
    angles = np.abs(np.angle((points[one] - points[third]) / (points[other] - points[third])))
    pairs, index = np.unique(
        np.minimum(one, other) * len(points) + np.maximum(one, other), return_inverse=True
    )
    widest = np.zeros(len(pairs))
    np.maximum.at(widest, index, angles)
    first, second = np.divmod(pairs, len(points))
    view = np.minimum((_NO_VIEW - widest) / (_NO_VIEW - _FULL_VIEW), 1)
    kept = (view > 0) & (second < len(places))
    return first[kept], second[kept], view[kept]


class _Runs(NamedTuple):
    """The winding cut into runs of equally many turns, each known by its first turn and bounds."""

    place: Complex
    potential: Complex
    low: Complex
    high: Complex
    spread: Real
    """The largest voltage from the run's first turn to another of its turns."""


def _runs(places: Complex, potential: Complex, size: int) -> _Runs:
    starts = np.arange(0, len(places), size)
    low, high = (
        bound.reduceat(places.real, starts) + 1j * bound.reduceat(places.imag, starts)
        for bound in (np.minimum, np.maximum)
    )
    away = np.abs(potential - potential[np.arange(len(places)) // size * size]).max(axis=1)
    return _Runs(places[starts], potential[starts], low, high, np.maximum.reduceat(away, starts))


def _stress_bounds(runs: _Runs, pairs: Array, limit: Limit) -> tuple[float, Real]:
    """The worst stress between the pairs' first turns, and a bound on any within each pair."""
    one, other = pairs.T
    volts = np.abs(runs.potential[one] - runs.potential[other]).max(axis=1)
    apart = runs.place[one] - runs.place[other]
    found = volts / limit(np.abs(apart.real), np.abs(apart.imag))
    ahead, behind = runs.low[one] - runs.high[other], runs.low[other] - runs.high[one]
    least = (np.maximum(np.maximum(part(ahead), part(behind)), 0) for part in (np.real, np.imag))
    return float(found.max()), (volts + runs.spread[one] + runs.spread[other]) / limit(*least)


def worst_stress(places: Complex, potential: Complex, limit: Limit) -> float:
    """The largest voltage over its `limit`, among all pairs of turns, to 1 part in 10,000.

    The search is by branch and bound. Runs of turns are halved repeatedly, and a pair of runs is
    dropped once its bound shows that it cannot contain the worst pair of turns.

    >>> row = 1j * np.arange(1000.0)
    >>> worst_stress(row, np.arange(1000.0)[:, None], lambda r, z: 1 + z / 999)
    499.5
    """
    pairs, worst = np.zeros((1, 2), int), 0.0
    for level in reversed(range((len(places) - 1).bit_length())):
        runs = _runs(places, potential, 2**level)
        pairs = (2 * pairs[:, None] + [[0, 0], [0, 1], [1, 0], [1, 1]]).reshape(-1, 2)
        pairs = pairs[(pairs[:, 0] <= pairs[:, 1]) & (pairs[:, 1] < len(runs.place))]
        if not len(pairs):
            break
        batches = np.array_split(pairs, 1 + len(pairs) // _AT_ONCE)
        found, bounds = zip(*(_stress_bounds(runs, batch, limit) for batch in batches), strict=True)
        worst = max(worst, *found)
        pairs = pairs[np.concatenate(bounds) > _SLACK * worst]
    return worst
