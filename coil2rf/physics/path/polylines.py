"""A conductor as straight segments: the type that every layout gives, and tools to make one."""

import math
from dataclasses import dataclass

import numpy as np

from ...description.outline import Edge, Outline
from ...numerics import Array, Complex, Real
from .stations import centre


@dataclass(frozen=True)
class Route:
    """The conductor's one closed path, as corners (corner, xyz) in metres."""

    turns: list[Real]
    """Each ends where the next starts, so that steps and vias are parts of them."""
    leads: Real
    """From the end of the last turn to the start of the first."""
    feed: int
    """Terminal n is this corner of the leads, and terminal p is the next."""

    @property
    def turn_lengths(self) -> Real:
        """The length of each turn."""
        return np.array([distances(turn)[-1] for turn in self.turns])

    @property
    def lead_lengths(self) -> Real:
        """The length of each straight piece of the leads, the feed gap among them."""
        return np.diff(distances(self.leads))

    @property
    def corners(self) -> Real:
        """All the way from terminal p to terminal n."""
        turns = [turn[:-1] for turn in self.turns]
        return np.vstack([self.leads[self.feed + 1 : -1], *turns, self.leads[: self.feed + 1]])


def distances(corners: Array) -> Real:
    """How far along a polyline each corner lies. Corners are rows of xyz, or x + jy."""
    moves = np.abs(corners[1:] - corners[:-1]).reshape(len(corners) - 1, -1)
    along = np.zeros(len(corners))
    along[1:] = np.hypot.reduce(moves, axis=1).cumsum()
    return along


def raised(corners: Complex, z: float | Real) -> Real:
    """Corners x + jy at height `z`, as rows of xyz."""
    return np.column_stack([corners.real, corners.imag, np.broadcast_to(z, len(corners))])


def between(corners: Real, start: float, stop: float) -> Real:
    """The part of a polyline between two distances along it."""
    along = distances(corners)
    ends = np.column_stack([np.interp([start, stop], along, x) for x in corners.T])
    return tidy(np.vstack([ends[0], corners[(along > start) & (along < stop)], ends[1]]))


def tidy(corners: Real) -> Real:
    """A polyline without the corners that only rounding sets apart from a neighbour."""
    along = distances(corners)
    least = 1e-7 * along[-1]
    kept = (np.diff(along, prepend=-np.inf) > least) & (along[-1] - along > least)
    kept[-1] = True
    return np.asarray(corners[kept])


def chords(edge: Edge, step: float) -> Complex:
    """An edge's corners, x + jy, but for its start. An arc becomes chords of at most `step`
    radians, pushed out so that they enclose the arc's area."""
    if not edge.angle:
        return np.array([edge.end])
    count, middle = max(math.ceil(abs(edge.angle) / step - 1e-9), 1), centre(edge)
    swell = 1 + (edge.angle / count) ** 2 / 12 * count / max(count - 1, 1)
    spokes = np.exp(1j * edge.angle * np.arange(1, count) / count)
    return np.append(middle + (edge.start - middle) * swell * spokes, edge.end)


def one_turn(outline: Outline, offset: float, step: float) -> Complex:
    """The corners of a whole turn, from the terminals' place and back to it."""
    edges = outline.edges(offset)
    return np.concatenate([[edges[0].start], *(chords(edge, step) for edge in edges)])
