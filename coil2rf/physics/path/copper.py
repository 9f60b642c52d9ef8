"""The copper of a printed coil: turns, the steps between them, vias, pads and the return track.

Points are x + jy, in metres. Each layer is a spiral of concentric turns. Its steps are parallel
lines, one pitch apart and at 45° to the turns, so they keep the whole gap. Vias go through the
board, so they stand clear of every layer: inside the innermost turn, or outside the outermost.
"""

import itertools
import math
from dataclasses import dataclass
from typing import NamedTuple

from ...description.design import Design
from ...description.outline import Edge
from .stations import Ring, edge_length, foot, point_on, reverse

VIA_CLEARANCE = 0.26e-3
"""From a via's or a pad's copper to any other: KiCad's default of 0.25 mm, with room to round."""
_SAME_PLACE = 1e-9
"""Metres. Points and heights closer than this differ only by rounding."""
_SPREADS = (1.0, 1.25, 1.5, 2.0, 3.0, 4.0)
"""Vias inside a curved turn are closer than their stations; these widen those until they clear."""


class Run(NamedTuple):
    """Edges that follow each other on one layer, whose copper has its middle at height `z`."""

    edges: list[Edge]
    z: float
    turn: int | None = None
    """The turn that they make, with the step that leads to it; None for any other track."""


class Via(NamedTuple):
    """A plated hole, and the heights between which the current runs in it."""

    at: complex
    from_z: float
    to_z: float


@dataclass(frozen=True)
class Copper:
    """The conductor from pad p to pad n, which are plated holes that are fed on the first layer."""

    path: list[Run | Via]
    pads: tuple[complex, complex]
    pad_diameter: float

    @property
    def runs(self) -> list[Run]:
        """The tracks, in order."""
        return [each for each in self.path if isinstance(each, Run)]

    @property
    def vias(self) -> list[Via]:
        """The vias, in order. The last is pad n; a single turn has none."""
        return [each for each in self.path if isinstance(each, Via)]

    @property
    def length(self) -> float:
        """Of all tracks and vias."""
        tracks = sum(edge_length(edge) for run in self.runs for edge in run.edges)
        return tracks + sum(abs(via.to_z - via.from_z) for via in self.vias)

    def pieces(self) -> list[tuple[Edge, float, float, int | None]]:
        """The closed path as (edge, z at its start, z at its end, turn). The feed comes last."""
        pieces: list[tuple[Edge, float, float, int | None]] = []
        for each in self.path:
            if isinstance(each, Run):
                pieces += [(edge, each.z, each.z, each.turn) for edge in each.edges]
            else:
                pieces.append((Edge(each.at, each.at), each.from_z, each.to_z, None))
        top = self.runs[0].z
        return [*pieces, (Edge(*self.pads[::-1]), top, top, None)]


def _straight(*points: complex) -> list[Edge]:
    return [Edge(a, b) for a, b in itertools.pairwise(points) if abs(b - a) > _SAME_PLACE]


class _Spiral:
    """One layer's turns. `sense` is 1 if the current runs inwards, and -1 if outwards.

    It is built from the inside, where room is scarce, starting beside the via at `inner`.
    """

    def __init__(self, design: Design, turns: list[int], sense: int, inner: complex) -> None:
        winding = design.winding
        self.turns, self.sense, self._pitch = turns, sense, winding.pitch
        self.z = float(winding.offsets[turns[0]].imag)
        offsets = sorted(winding.offsets[turns].real.tolist())
        self._rings = [Ring(winding.outline, offset) for offset in offsets]
        first = self._rings[0]
        station = first.nearest(inner)
        beyond = self._clear_of(first, station)
        self._normal = first.outward(beyond) * (1 + 1j * sense) / math.sqrt(2)
        self._ends = [(station, beyond)]
        """The stations at which each ring is joined to what lies inside it, and outside."""
        for ring in self._rings[1:]:
            point = self.outer_end
            joins = (point, point + self._pitch * self._normal)
            inside, outside = (ring.crossing(each, self._normal, sense) for each in joins)
            self._ends.append((inside, outside))

    def _clear_of(self, ring: Ring, station: float) -> float:
        """A station from which a step at 45° passes `station` a pitch away, even round a corner."""
        wanted = math.sqrt(2) * self._pitch
        tried = (station + self.sense * wanted * spread for spread in _SPREADS)
        clear = (s for s in tried if abs(ring.at(s) - ring.at(station)) > wanted - _SAME_PLACE)
        return next(clear, station + self.sense * min(wanted, ring.length / 2))

    @property
    def outer_end(self) -> complex:
        """Where the outermost turn starts or ends."""
        return self._rings[len(self._ends) - 1].at(self._ends[-1][1])

    def runs(self, last: float) -> list[Run]:
        """The turns in the current's order. The last of them stops at that fraction of a turn."""
        runs: list[Run] = []
        ordered = list(zip(self._rings, self._ends, strict=True))[:: -self.sense]
        for turn, (ring, ends) in zip(self.turns, ordered, strict=True):
            start, end = ends[:: -self.sense]
            end += ring.length
            if turn == self.turns[-1] and last < 1:
                end = min(max(last * ring.length, start + self._pitch), end)
            step = _straight(runs[-1].edges[-1].end, ring.at(start)) if runs else []
            runs.append(Run(step + ring.between(start, end), self.z, turn))
        return runs

    def tail(self, via: complex, lane: Ring) -> list[Edge]:
        """From a via outside the turns to `outer_end`, along `lane`, which is clear of them."""
        end, knee = self.outer_end, lane.nearest(via)
        # It leaves the lane as the steps do, or later and more steeply if it starts later.
        limits = (lane.crossing(end, self._normal, self.sense), lane.nearest(end))
        leaves = min(max(knee, min(limits)), max(limits))
        return [
            *_straight(via, lane.at(knee)),
            *lane.between(knee, leaves),
            *_straight(lane.at(leaves), end),
        ]


class _Places:
    """Where the holes go."""

    def __init__(self, design: Design) -> None:
        winding, trace = design.winding, design.trace
        inmost, outmost = float(winding.offsets.real.min()), float(winding.offsets.real.max())
        self.pad_diameter = max(trace.via_diameter, trace.width)
        self._spacing = self.pad_diameter + VIA_CLEARANCE
        self._aside = trace.width / 2 + VIA_CLEARANCE + self.pad_diameter / 2
        self._inmost = Ring(winding.outline, inmost)
        self.lane = Ring(winding.outline, outmost + winding.pitch)
        self._feed = (max(design.terminals.gap, VIA_CLEARANCE) + self.pad_diameter) / 2
        self.pads = self.outside(self._feed), self.outside(-self._feed)

    def inside(self, station: float) -> complex:
        """The place for a via just inside the innermost turn."""
        return self._inmost.at(station) - self._aside * self._inmost.outward(station)

    def outside(self, station: float) -> complex:
        """The place for a via just outside the lane."""
        return self.lane.at(station) + self._aside * self.lane.outward(station)

    def beside(self, point: complex, sense: int) -> complex:
        """The nearest place for a via: inside the turns for a `sense` of 1, or else outside."""
        if sense > 0:
            return self.inside(self._inmost.nearest(point))
        return self.outside(self.lane.nearest(point))

    def inner_vias(self, count: int) -> list[complex]:
        """A row by the terminals' side. The last is nearest to pad n, which it may return to."""
        for spread in _SPREADS:
            row = [
                self.inside(((count - 1) / 2 - k) * spread * self._spacing) for k in range(count)
            ]
            apart = (abs(a - b) for a, b in itertools.combinations(row, 2))
            if min(apart, default=math.inf) > self._spacing - _SAME_PLACE:
                break
        return row

    def detour(self, row: list[complex], track: Edge) -> list[complex]:
        """A corner that takes `track` past the end of a row of inner vias, if it meets one."""
        if all(abs(point_on(track, foot(track, via)) - via) > self._spacing for via in row):
            return []
        return [self.inside(self._inmost.nearest(row[-1]) - 2 * self._spacing)]

    def outer_vias(self, count: int) -> list[complex]:
        """Beyond the pads, on each side in turn."""
        stations = ((-1) ** k * (self._feed + (k // 2 + 1) * self._spacing) for k in range(count))
        return [self.outside(station) for station in stations]


def lay_out(design: Design) -> Copper:
    """The copper of a printed coil. Where the vias find no room, it overlaps all the same."""
    winding, places = design.winding, _Places(design)
    if winding.turns == 1:
        return Copper(_lone_turn(design, places), places.pads, places.pad_diameter)
    heights = winding.offsets.imag.tolist()
    layers = [list(row) for _, row in itertools.groupby(range(winding.count), heights.__getitem__)]
    inner = places.inner_vias((len(layers) + 1) // 2)
    outer = [places.pads[0], *places.outer_vias((len(layers) - 1) // 2), places.pads[1]]
    path: list[Run | Via] = []
    for index, turns in enumerate(layers):
        spiral = _Spiral(design, turns, (-1) ** index, inner[index // 2])
        vias = (outer[(index + 1) // 2], inner[index // 2])[:: spiral.sense]
        runs = _layer(spiral, vias, places, winding.last if turns is layers[-1] else 1.0)
        if path:
            path.append(Via(vias[0], heights[turns[0] - 1], spiral.z))
        path += runs
    end = runs[-1].edges[-1].end
    back = _way_back(design, end, places, inner[: len(layers) // 2])
    return Copper([*path, *back], places.pads, places.pad_diameter)


def _lone_turn(design: Design, places: _Places) -> list[Run | Via]:
    """A single turn crosses nothing, so it needs no via."""
    ring, (p, n) = Ring(design.winding.outline, 0.0), places.pads
    turn = ring.between(ring.nearest(p), ring.nearest(n) + ring.length)
    leads = _straight(p, turn[0].start), _straight(turn[-1].end, n)
    return [Run(leads[0], 0.0), Run(turn, 0.0, 0), Run(leads[1], 0.0)]


def _layer(spiral: _Spiral, vias: tuple[complex, ...], places: _Places, last: float) -> list[Run]:
    """A layer's tracks, from one via to the next. A part of a turn ends at a via of its own."""
    turns = spiral.runs(last)
    start, end = turns[0].edges[0].start, turns[-1].edges[-1].end
    before = spiral.tail(vias[0], places.lane) if spiral.sense > 0 else _straight(vias[0], start)
    if last < 1:
        after = _straight(end, places.beside(end, spiral.sense))
    elif spiral.sense > 0:
        after = _straight(end, vias[1])
    else:
        after = reverse(spiral.tail(vias[1], places.lane))
    return [Run(before, spiral.z), *turns, Run(after, spiral.z)]


def _way_back(
    design: Design, end: complex, places: _Places, vias: list[complex]
) -> list[Run | Via]:
    """From the end of the last layer to pad n on the first, past `vias`, on a layer of its own."""
    pad, heights = places.pads[1], design.winding.offsets.imag
    top, z = float(heights[0]), float(heights[-1])
    if abs(end - pad) < _SAME_PLACE:
        return [Via(pad, z, top)]
    free, knee = _free_height(design), places.lane.at(places.lane.nearest(pad))
    detour = places.detour(vias, Edge(end, knee)) if design.winding.last < 1 else []
    track = _straight(end, *detour, knee, pad)
    return [Via(end, z, free), Run(track, free), Via(pad, free, top)]


def _free_height(design: Design) -> float:
    """The far face, or if turns lie there, half way between them and the layer above."""
    assert design.board
    far = design.board.bottom - design.trace.thickness / 2
    heights = sorted(set(design.winding.offsets.imag.tolist()))
    return far if heights[0] > far + _SAME_PLACE else (heights[0] + heights[1]) / 2
