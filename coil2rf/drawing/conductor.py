"""The conductor in space, in as much detail as a drawing can show. Points are xyz, in metres."""

from functools import cached_property

import numpy as np

from ..description.design import Design
from ..description.outline import Edge
from ..description.shield import MOEBIUS
from ..numerics import Complex, Real
from ..physics.layout.board import CopperLayout, lay_out
from ..physics.layout.curves import ClosedTurn, Route, distances, raised
from ..physics.layout.route import SMOOTH, in_space, lead_corners, route
from ..physics.layout.taps import on_turn, tap_leads
from .shapes import STEP, polyline

_ROUTED, _ROUTED_WITH_TAPS = 32, 400
"""Above so many turns the steps between them cannot be made out, and each turn is drawn as a ring.
A tap's lead needs the true path, which is then worth more time."""
_ACROSS = 72
"""Turns that are drawn across a winding, at most. One stands for those that lie closer. From the
side, a deep winding has half as many, since it shows four faces."""


class Course:
    """The way that one coil's conductor runs."""

    def __init__(self, design: Design) -> None:
        self.design, self.winding = design, design.winding
        self.step = min(max(SMOOTH, self.winding.count * STEP / 12), 2 * STEP)
        """The angle of an arc's chords. Many turns are small on the page, so theirs are coarser."""

    @cached_property
    def path(self) -> Route | None:
        """The path that the solver takes, for few turns of wire or for taps."""
        winding = self.winding
        most = _ROUTED_WITH_TAPS if self.design.terminals.taps else _ROUTED * (not winding.printed)
        in_shield = self.design.shield and winding.symmetric and winding.count > 1  # has no leads
        return route(self.design, self.step) if winding.count <= most and not in_shield else None

    @cached_property
    def copper(self) -> CopperLayout:
        """A printed coil's tracks, vias and pads."""
        return lay_out(self.design)

    @cached_property
    def leads(self) -> list[Real]:
        """From the last turn to terminal n, and from terminal p to the first turn."""
        if self.path:
            return list(np.split(self.path.leads, [self.path.feed + 1]))
        if self.winding.printed:
            return [raised(np.array([x]), self.copper.runs[0].z) for x in self.copper.pads[::-1]]
        if self.design.shield:
            gap = self.design.terminals.gap
            return [np.array([[self.winding.radius, side * gap / 2, 0]]) for side in (-1, 1)]
        corners, feed = lead_corners(self.design)
        return list(np.split(in_space(np.array(corners)), [feed + 1]))

    @cached_property
    def tap_leads(self) -> list[Real]:
        """From each tap to the terminals."""
        led = self.design.terminals.leads
        return tap_leads(self.design, self.path)[1] if self.path and led else []

    def point(self, turns: float) -> Real:
        """The place on the conductor that is so many turns from p; at its ends, the terminals."""
        winding = self.winding
        if turns in (0, winding.turns) and self.design.terminals.leads:
            return np.asarray(self.leads[0][-1] if turns else self.leads[1][0])
        turn, t = on_turn(self.design, turns)
        if self.path:
            along = distances(line := self.path.turns[turn])
            return np.array([np.interp(t * along[-1], along, each) for each in line.T])
        place = winding.offsets[turn] + complex(*winding.drift) * (turns - turn - 0.5)
        ring = ClosedTurn(winding.outline, place.real)
        at = ring.at((turns - turn) * ring.length)
        return np.array([at.real, at.imag, place.imag])

    def turns(self, from_above: bool = False) -> tuple[list[Real], float]:
        """The turns that can be seen, and the width to draw them with."""
        winding, shield, width = self.winding, self.design.shield, self.design.conductor.width
        if shield and not shield.insulated:
            return [raised(part, 0.0) for part in self._soldered()], width
        if winding.count <= _ROUTED and self.path:
            return self.path.turns, width
        places = winding.offsets.real + 0j if from_above else winding.offsets
        least = width if from_above else winding.radius
        cell = max(np.ptp(places.real), np.ptp(places.imag), least) / _ACROSS
        cell *= 1 + (winding.layers > 2 and not from_above)
        places = _on_the_surface(places, cell)
        radii = set(places.real.tolist())
        rings = {r: polyline(winding.outline.edges(r), self.step) for r in radii}
        rise = winding.drift[1] * np.linspace(-0.5, 0.5, len(rings[places[0].real]))
        lines = [raised(rings[x.real], x.imag + (rise if rise.any() else 0)) for x in places]
        return lines, max(width, 1.3 * cell * (cell > winding.pitch))

    def tube(self) -> Complex:
        """The centre line of the shield, x + jy, from one side of its gap to the other."""
        shield, ring = self.design.shield, ClosedTurn(self.winding.outline, 0.0)
        assert shield
        start = shield.gap_at * ring.length + shield.gap / 2
        return polyline(ring.between(start, start + ring.length - shield.gap), self.step)

    def _soldered(self) -> list[Complex]:
        """The parts of an inner conductor that each end on the shield's wall, across its gap."""
        shield, ring = self.design.shield, ClosedTurn(self.winding.outline, 0.0)
        assert shield
        parts, gap, half = [], shield.gap_at * ring.length, shield.gap / 2
        feed = min(self.design.terminals.gap / 2, gap - half, ring.length - gap - half)
        for start, way in [(feed, 1), (ring.length - feed, -1)][
            : 1 + (shield.connection == MOEBIUS)
        ]:
            near, far = ring.at(gap - way * half), ring.at(gap + way * half)
            wall = far - 1j * shield.inner_radius * (far - near) / abs(far - near)
            edges = [*ring.between(start, gap - way * half), Edge(near, wall)]
            parts.append(polyline(edges, self.step))
        return parts


def _on_the_surface(places: Complex, cell: float) -> Complex:
    """One place in each cell of a square grid that is at an end of its row or of its column."""
    column, row = (np.rint((x - x.min()) / cell).astype(int) for x in (places.real, places.imag))
    held = np.full((column.max() + 1, row.max() + 1), -1)
    held[column, row] = np.arange(len(places))
    ends = [
        lines[np.arange(len(lines)), (lines >= 0).argmax(axis=1)]
        for lines in (held, held[:, ::-1], held.T, held.T[:, ::-1])
    ]
    chosen = np.unique(np.concatenate(ends))
    return np.asarray(places[chosen[chosen >= 0]])


def flat(points: Real) -> Complex:
    """Points as they are seen from +z."""
    return np.asarray(points[..., 0] + 1j * points[..., 1])
