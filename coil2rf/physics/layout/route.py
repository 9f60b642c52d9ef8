"""The closed path of any coil's conductor, with its leads: as true circles, or as straight
segments.

The leads of wire, and the steps between turns, lie in the half-plane of the terminals, where a
place is x + jz. Whole round turns are kept as circles, for which the integrals are quick.
"""

import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial

import numpy as np

from ...description.design import Design
from ...description.outline import Outline
from ...description.printed import Trace
from ...numerics import TAU, Array, Complex, Real
from .board import VIA_CLEARANCE, lay_out
from .curves import Route, between, chords, distances, one_turn, raised, tidy

SMOOTH = math.radians(2)
"""Chords of this angle have their arc's length to 5e-5, and draw as a curve."""
_STEP_RUN = 1.5
"""The run of the step between two turns, to each side of the terminals, in pitches. At this slope
two steps that lie side by side keep 0.95 of the pitch between them."""


def in_space(places: Array) -> Real:
    """Places in the terminals' half-plane, as xyz on a new last axis."""
    return np.stack([places.real, np.zeros(places.shape), places.imag], axis=-1)


def lead_corners(design: Design) -> tuple[list[complex], int]:
    """The corners from the wire's end to its start, and which piece between them is the feed gap.

    A turn that is not whole is taken as ending in the half-plane; `detour` leads it there.
    """
    winding, radius = design.winding, design.wire.outer_radius
    centres, drift = winding.offsets + winding.radius, complex(*winding.drift)
    ends = complex(centres[-1] + drift * (winding.last - 0.5)), complex(centres[0] - drift / 2)
    if not design.terminals.leads:
        return list(ends), 0
    crossings = np.append(centres - drift / 2, ends[0]) if drift else centres
    ways = _ways_round(ends, crossings, design.terminals.lead_offset, radius)
    corners = ways[min(design.terminals.route, len(ways) - 1)]
    feed = max(range(1, len(corners) - 2), key=lambda i: abs(corners[i + 1] - corners[i]))
    start, end = corners[feed : feed + 2]
    if (spare := (abs(end - start) - design.terminals.gap) / 2) > 2 * radius:
        inset = spare * (end - start) / abs(end - start)
        corners[feed + 1 : feed + 1] = [start + inset, end - inset]
        feed += 1
    return corners, feed


def detour(design: Design, end: Real, corners: list[complex]) -> Real:
    """The points, (point, xyz), by which the `end` of a part of a turn reaches `corners[1]`.

    The lead leaves the winding as that of a whole turn does, and cuts straight across to the
    terminals' side. Where that chord would meet the winding or the other lead, it is raised clear
    of both. So the detour shrinks to nothing on either side of a whole number of turns.
    """
    offset, radius = design.terminals.lead_offset, design.wire.outer_radius
    out, onward = corners[1] - corners[0], corners[2] - corners[1]
    up = np.sign(out.imag if abs(out.imag) > radius else -onward.imag)
    place, goal = complex(*end[:2]), in_space(np.array(corners[1]))
    place *= 1 + out.real / abs(place)
    beside = np.array([place.real, place.imag, goal[2]])
    sagitta = abs(place - corners[1].real) ** 2 / (8 * corners[1].real)
    highest = (up * np.append(corners, design.winding.offsets).imag).max() + offset
    rise = np.array([0, 0, (up * highest - goal[2]) * min(2 * sagitta / offset, 1)])
    points = [end]
    for point in (beside, beside + rise, goal + rise):
        if min(np.linalg.norm(point - points[-1]), np.linalg.norm(point - goal)) > radius:
            points.append(point)
    return np.array(points)[1:]


def _ways_round(
    ends: tuple[complex, complex],
    crossings: Complex,
    offset: float,
    radius: float,
) -> list[list[complex]]:
    """The corners of the ways from the wire's end to its start that cross fewest turns, shortest
    first.

    Each end runs straight out to a box drawn `offset` clear of the winding, and the box joins them.
    """
    left, right = crossings.real.min() - offset, crossings.real.max() + offset
    bottom, top = crossings.imag.min() - offset, crossings.imag.max() + offset
    # Side i of the box runs anticlockwise to corner i. The order breaks ties: outward, then up.
    box = [complex(right, top), complex(left, top), complex(left, bottom), complex(right, bottom)]

    def way_out(end: complex, side: int) -> tuple[complex, int]:
        edge = box[side]
        out = complex(end.real, edge.imag) if side % 2 else complex(edge.real, end.imag)
        seen = (crossings - end) / 1j**side
        # A turn is in the way if the lead would overlap it; one that only touches is not.
        return out, int(((seen.real > radius) & (np.abs(seen.imag) < 1.9 * radius)).sum())

    leaving, arriving = ([way_out(end, side) for side in range(4)] for end in ends)
    ways: list[tuple[int, float, list[complex]]] = []
    for first, second, sense in itertools.product(range(4), range(4), (1, -1)):
        (leave, hit), (arrive, hit_too) = leaving[first], arriving[second]
        passed = range((second - first) * sense % 4)
        turns = [box[(first + sense * i - (sense < 0)) % 4] for i in passed]
        corners = [ends[0], leave, *turns, arrive, ends[1]]
        lengths = [abs(b - a) for a, b in itertools.pairwise(corners)]
        clear = min(lengths) > radius and min(c.real for c in corners) > radius
        if clear and corners not in [way[2] for way in ways]:
            ways.append((hit + hit_too, float(f"{sum(lengths):.8e}"), corners))
    ways.sort(key=lambda way: way[:2])
    return [corners for hits, _, corners in ways if hits == ways[0][0]]


@dataclass(frozen=True)
class RingPath:
    """The turns, the steps between them, and the leads. Lengths are in metres."""

    centres: Complex
    """Each turn's r + jz, half way round."""
    drift: complex
    leads: list[tuple[complex, complex]]
    """Straight pieces, from the end of the last turn to the start of the first."""
    feed: int
    """Which of the leads is the feed gap."""
    steps: Complex
    """The step from the end of each turn to the start of the next; zero along a helix."""
    long_steps: Array
    """The indices of the steps too long to pass for part of a turn."""

    @property
    def turn_lengths(self) -> Real:
        """The length of each turn."""
        return np.asarray(np.hypot(TAU * self.centres.real, abs(self.drift)))

    @property
    def straights(self) -> list[tuple[complex, complex]]:
        """The leads, and then the long steps."""
        steps = [(self.centres[i], self.centres[i + 1]) for i in self.long_steps]
        return [*self.leads, *steps]

    def on_turns(self, t: Real) -> tuple[Real, Real]:
        """Points and their derivatives by t, (turn, t, xyz)."""
        section, turned = self.centres[:, None] + self.drift * (t - 0.5), np.exp(1j * TAU * t)
        place = section.real * turned
        heading = 1j * TAU * place + self.drift.real * turned
        climb = np.full(place.shape, self.drift.imag)
        return (
            np.stack([place.real, place.imag, section.imag], axis=-1),
            np.stack([heading.real, heading.imag, climb], axis=-1),
        )

    def on_straights(self, t: Real) -> tuple[Real, Real]:
        """The same for the straight pieces."""
        start, end = np.array(self.straights).T[:, :, None]
        return in_space(start + (end - start) * t), in_space((end - start) * np.ones_like(t))

    def chords(self, step: float) -> Route:
        """The same path as chords of at most `step` radians. Each turn includes the next step."""
        turn = one_turn(Outline("circle", 1.0), 0.0, step)
        points = self.on_turns(np.linspace(0, 1, len(turn)))[0]
        points[..., :2] *= np.abs(turn)[:, None]
        joined = itertools.pairwise(points)
        turns = [*(tidy(np.vstack([turn, later[0]])) for turn, later in joined), points[-1]]
        return Route(
            turns, in_space(np.append(self.leads[0][0], np.array(self.leads)[:, 1])), self.feed
        )


def has_rings(design: Design) -> bool:
    """Whether the conductor is whole, round turns with leads, and with no board under them."""
    winding = design.winding
    wound = winding.count > 1 or any(winding.drift)
    # A tap lies at a fraction of its turn's length, which only on a helix is that of the angle.
    helix = winding.drift[1] and not winding.drift[0]
    whole = winding.last == 1 and (helix or all(tap % 1 == 0 for tap in design.terminals.taps))
    return bool(wound and winding.outline.round and whole and not design.board)


def long_steps(design: Design) -> Array:
    """The indices of the steps from turn to turn that are too long to pass for part of a turn."""
    winding = design.winding
    steps = np.abs(np.diff(winding.offsets)) * (not any(winding.drift))
    # A step to a neighbour, or one that is a hundredth of a turn, adds next to no inductance.
    return np.flatnonzero(steps > max(8 * design.wire.outer_radius, 0.05 * winding.radius))


def ring_path(design: Design) -> RingPath:
    """The path of a winding that `has_rings`."""
    winding, (corners, feed) = design.winding, lead_corners(design)
    centres, drift = winding.offsets + winding.radius, complex(*winding.drift)
    steps = np.zeros(winding.count - 1, complex) if drift else np.diff(centres)
    leads = list(itertools.pairwise(corners))
    return RingPath(centres, drift, leads, feed, steps, long_steps(design))


def route(design: Design, step: float = SMOOTH) -> Route:
    """The path of a coil's conductor, with arcs as chords of at most `step` radians."""
    if isinstance(design.conductor, Trace):
        return _printed(design, step)
    winding = design.winding
    if winding.count == 1 and not any(winding.drift):
        return _lone_turn(design, step)
    turns = _turns(design, step)
    corners, feed = lead_corners(design)
    leads = in_space(np.array(corners))
    leads[0], leads[-1] = turns[-1][-1], turns[0][0]
    if winding.last < 1 and design.terminals.leads:
        extra = detour(design, leads[0], corners)
        leads, feed = np.insert(leads, 1, extra, axis=0), feed + len(extra)
    return Route(turns, leads, feed)


def routes(design: Design) -> Callable[[float], Route]:
    """`route` as a function of the step. Each is laid out once, and only arcs need two."""
    winding, known = design.winding, cache(partial(route, design))
    curved = any(edge.angle for edge in winding.outline.edges(winding.offsets.real.max()))
    return lambda step: known(step if curved else SMOOTH)


def lengths(design: Design, chords: Callable[[float], Route]) -> tuple[Real, Real]:
    """The metres of conductor in each turn, and in each straight piece, given its `routes`."""
    if design.shield and design.winding.symmetric:  # as in Padhi's theory: equal turns, no leads
        return np.full(design.winding.count, design.winding.outline.perimeter()), np.zeros(1)
    if has_rings(design):
        rings = ring_path(design)
        path: Route | RingPath = rings
        straights = np.array([abs(b - a) for a, b in rings.straights])
    else:
        path = chords(SMOOTH)
        straights = path.lead_lengths
    if design.winding.printed or not design.terminals.leads:  # no copper joins the terminals
        straights[path.feed] = 0
    return path.turn_lengths, straights


def wire_length(design: Design) -> float:
    """The length of the whole conductor, leads included."""
    return float(sum(part.sum() for part in lengths(design, routes(design))))


def feed_gap(design: Design) -> float:
    """The metres between the terminals, as `route` places them. That is `terminals.gap` wherever
    the leads leave room for it."""
    winding, gap = design.winding, design.terminals.gap
    if isinstance(design.conductor, Trace):
        return max(gap, VIA_CLEARANCE)
    if winding.count == 1 and not any(winding.drift):
        path = _lone_turn(design, SMOOTH)
        return float(path.lead_lengths[path.feed]) if path.feed else gap
    corners, feed = lead_corners(design)
    if not design.terminals.leads and winding.last < 1:
        return float(route(design).lead_lengths[feed])
    return abs(corners[feed + 1] - corners[feed])


def _printed(design: Design, step: float) -> Route:
    """The path of a printed coil. Tracks and vias belong to the turn before them, except the
    return."""
    copper = lay_out(design)
    *pieces, (feed, top, _, _) = copper.pieces()
    wound = max(index for index, piece in enumerate(pieces) if piece[3] is not None)
    home = next((i for i in range(wound, len(pieces)) if pieces[i][1] != pieces[i][2]), len(pieces))
    lines, line = [[raised(np.array([feed.end]), top)]], 0
    for index, (edge, _, z, turn) in enumerate(pieces):
        line = design.winding.count if index >= home else turn or line
        if line == len(lines):
            lines.append([lines[-1][-1][-1:]])
        lines[-1].append(raised(chords(edge, step), z))
    turns = [tidy(np.vstack(parts)) for parts in lines[: design.winding.count]]
    back = np.vstack(lines[-1]) if home < len(pieces) else turns[-1][-1:]
    track = back[1:3, :2] if len(back) > 3 and design.winding.last == 1 else np.eye(2, k=-1)
    return Route(_cut_along(turns, *track), np.vstack([back, turns[0][0]]), len(back) - 1)


def _cut_along(turns: list[Real], start: Real, end: Real) -> list[Real]:
    """The same turns, each ending where it crosses the line from `start` through `end`, if that is
    near its own end. The charge that a return track gathers then lies at the pieces' ends."""
    whole = np.vstack([turns[0][:1], *(turn[1:] for turn in turns)])
    along, sizes = distances(whole), np.array([distances(turn)[-1] for turn in turns])
    side = ((whole[:, :2] - start) @ [1, 1j] / complex(*(end - start))).imag
    before = np.flatnonzero((side[:-1] < 0) & (side[1:] >= 0))
    share = side[before] / (side[before] - side[before + 1])
    crossings = np.append(along[before] + share * np.diff(along)[before], np.inf)
    ends = np.cumsum(sizes)
    nearest = crossings[np.abs(ends[:-1, None] - crossings).argmin(axis=1)]
    close = np.abs(nearest - ends[:-1]) < np.minimum(sizes[:-1], sizes[1:]) / 3
    ends[:-1][close] = nearest[close]
    return [between(whole, a, b) for a, b in itertools.pairwise([0, *ends])]


def _turns(design: Design, step: float) -> list[Real]:
    winding = design.winding
    outward, upward = winding.drift

    @cache
    def flat(offset: float) -> tuple[Real, Real]:
        corners = one_turn(winding.outline, offset, step)
        along = distances(corners)
        return corners, along / along[-1] - 0.5

    turns = []
    for place in winding.offsets:
        corners, t = flat(place.real)
        grown = corners * (1 + outward * t / (winding.radius + place.real))
        turns.append(raised(grown, place.imag + upward * t))
    sizes = np.array([distances(turn)[-1] for turn in turns])
    run = 0 if outward or upward else min(_STEP_RUN * winding.pitch, sizes.min() / 20)
    starts, stops = np.full(len(turns), run, float), sizes - run
    stops[-1] = sizes[-1] * winding.last
    starts[0], starts[-1] = 0, min(run, stops[-1] / 2)
    turns = [between(*cut) for cut in zip(turns, starts, stops, strict=True)]
    joined = itertools.pairwise(turns)
    return [*(tidy(np.vstack([turn, later[0]])) for turn, later in joined), turns[-1]]


def _lone_turn(design: Design, step: float) -> Route:
    """One turn with the feed gap cut in it. Less than one is closed by a straight wire."""
    winding, gap = design.winding, design.terminals.gap
    whole = raised(one_turn(winding.outline, 0.0, step), 0.0)
    size = distances(whole)[-1]
    if (1 - winding.last) * size < 2 * gap:
        turn = between(whole, gap / 2, size - gap / 2)
        return Route([turn], turn[[-1, 0]], 0)
    turn = between(whole, 0, size * winding.last)
    share = min(gap / float(np.linalg.norm(turn[-1] - turn[0])), 0.5)
    return Route([turn], np.array([turn[-1], turn[0] + share * (turn[-1] - turn[0]), turn[0]]), 1)
