"""The wire's one closed path: turns, the steps between them, and the leads.

Leads and steps lie in the half-plane of the terminals, where a place is x + jz.
"""

import itertools
import math
from dataclasses import dataclass

import numpy as np

from ...description.design import Design
from ...numerics import TAU, Array, Complex, Real


@dataclass(frozen=True)
class WirePath:
    """Lengths are in metres."""

    centres: Complex
    """Each turn's r + jz, half way round."""
    drift: complex
    leads: list[tuple[complex, complex]]
    """Straight pieces, from the end of the last turn to the start of the first."""
    feed: int
    """Which of the leads is the feed gap."""
    steps: Complex
    """From the end of each turn to the start of the next; zero along a helix."""
    long_steps: Array
    """The indices of the steps too long to pass for part of a turn."""

    @property
    def turn_lengths(self) -> Real:
        """The length of each turn."""
        return np.asarray(np.hypot(TAU * self.centres.real, abs(self.drift)))

    @property
    def straights(self) -> list[tuple[complex, complex]]:
        """The leads, then the long steps."""
        return self.leads + [(self.centres[i], self.centres[i + 1]) for i in self.long_steps]

    @property
    def length(self) -> float:
        """The length of the whole wire."""
        return float(self.turn_lengths.sum() + sum(abs(b - a) for a, b in self.straights))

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


def in_space(places: Array) -> Real:
    """Places in the terminals' half-plane, as xyz on a new last axis."""
    return np.stack([places.real, np.zeros(places.shape), places.imag], axis=-1)


def wire_length(design: Design) -> float:
    """The length of the whole wire, leads included."""
    winding = design.winding
    return winding.turns * TAU * winding.radius if winding.symmetric else trace(design).length


def trace(design: Design) -> WirePath:
    """The path of a winding that needs leads."""
    winding, radius = design.winding, design.wire.outer_radius
    centres, drift = winding.offsets + winding.radius, complex(*winding.drift)
    corners = _route(centres, drift, design.terminals.lead_offset, radius)
    leads = list(itertools.pairwise(corners))
    feed = max(range(1, len(leads) - 1), key=lambda i: abs(leads[i][1] - leads[i][0]))
    start, end = leads[feed]
    if (spare := (abs(end - start) - design.terminals.gap) / 2) > 2 * radius:
        inset = spare * (end - start) / abs(end - start)
        leads[feed : feed + 1] = itertools.pairwise([start, start + inset, end - inset, end])
        feed += 1
    steps = np.zeros(winding.turns - 1, complex) if drift else np.diff(centres)
    long = np.abs(steps) > max(8 * radius, 0.05 * winding.radius)
    return WirePath(centres, drift, leads, feed, steps, np.flatnonzero(long))


def _route(centres: Complex, drift: complex, offset: float, radius: float) -> list[complex]:
    """The corners of the shortest way from the wire's end to its start that crosses fewest turns.

    Each end runs straight out to a box drawn `offset` clear of the winding, and the box joins them.
    """
    ends = (centres[-1] + drift / 2, centres[0] - drift / 2)
    crossings = np.append(centres - drift / 2, ends[0]) if drift else centres
    left, right = crossings.real.min() - offset, crossings.real.max() + offset
    bottom, top = crossings.imag.min() - offset, crossings.imag.max() + offset
    # Side i of the box runs anticlockwise to corner i. The order breaks ties: outward, then up.
    box = [complex(right, top), complex(left, top), complex(left, bottom), complex(right, bottom)]

    def way_out(end: complex, side: int) -> tuple[complex, int]:
        edge = box[side]
        out = complex(end.real, edge.imag) if side % 2 else complex(edge.real, end.imag)
        seen = (crossings - end) / 1j**side
        return out, int(((seen.real > radius) & (np.abs(seen.imag) < 1.9 * radius)).sum())

    best: tuple[tuple[int, float], list[complex]] = ((len(crossings) * 2, math.inf), [])
    for first, second, sense in itertools.product(range(4), range(4), (1, -1)):
        (leave, hit), (arrive, hit_too) = way_out(ends[0], first), way_out(ends[1], second)
        passed = range((second - first) * sense % 4)
        turns = [box[(first + sense * i - (sense < 0)) % 4] for i in passed]
        corners = [ends[0], leave, *turns, arrive, ends[1]]
        lengths = np.abs(np.diff(corners))
        score = (hit + hit_too, float(lengths.sum()))
        if lengths.min() > radius and min(c.real for c in corners) > radius and score < best[0]:
            best = ((score[0], score[1] * (1 - 1e-9)), corners)
    return best[1]
