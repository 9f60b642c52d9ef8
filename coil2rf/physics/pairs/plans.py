"""How a body is cut into cells: closely at its edges, and under a coil that comes near."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...numerics import TAU, Array, Complex, Real
from .solids import Solid

_CELLS = {"disc": (10, 20), "rod": (3, 14), "block": (14, 14)}
"""Cells across the radius and round the axis, or along x and y, at refinement 0."""
_LAYERS = (1, 36)
"""The fewest and the most cells along the axis."""
CELL = 0.8
"""A cell's size over its distance from a conductor at which the body's answer is out by about 3 %.
The error goes as the square of that ratio."""
_GROWTH = 1.7
"""The most that a near coil multiplies the cells along a side by. Time goes as its sixth power."""
_STEPS = 20
"""Samples of the wanted density to each of the usual cells."""


@dataclass(frozen=True)
class Plan:
    """A body's cross-section, as quadrilaterals whose corners run anticlockwise; and the heights at
    which it is cut."""

    places: Complex
    cells: Array
    levels: Real
    coarseness: float
    """How many times larger than `CELL` asks for the cells under a near coil are."""

    @cached_property
    def sides(self) -> tuple[Array, Array, Array]:
        """Each side's two ends, a cell that it bounds, and the cell beyond it or −1."""
        ends = np.stack([self.cells, np.roll(self.cells, -1, axis=1)], axis=-1).reshape(-1, 2)
        owner = {(a, b): i // 4 for i, (a, b) in enumerate(ends.tolist()) if a != b}
        rows = [
            (a, b, cell, owner.get((b, a), -1))
            for (a, b), cell in owner.items()
            if a < b or (b, a) not in owner
        ]
        table = np.array(rows)
        return table[:, :2], table[:, 2], table[:, 3]


def _graded(count: int) -> Real:
    """From −1 to 1, crowded to both ends, where charge and current peak."""
    t = np.linspace(-1, 1, count + 1)
    return np.asarray(0.15 * t + 0.85 * np.sin(np.pi / 2 * t))


def _crowded(edges: Real, places: Real, heights: Real, period: float = 0) -> tuple[Real, float]:
    """`edges`, with more under conductors at these `places` and `heights`; and their coarseness."""
    if not len(places):
        return edges, 1.0
    usual = len(edges) - 1
    x = np.interp(np.arange(_STEPS * usual + 1) / _STEPS, np.arange(usual + 1), edges)
    apart = (x[1:, None] + x[:-1, None]) / 2 - places
    apart = (apart + period / 2) % period - period / 2 if period else apart
    wanted = np.diff(x) / (CELL * np.hypot(apart, heights).min(axis=1))
    extra = np.maximum(wanted - 1 / _STEPS, 0)
    granted = min(1.0, (_GROWTH - 1) * usual / max(extra.sum(), 1e-9))
    density = 1 / _STEPS + granted * extra
    total = np.append(0, np.cumsum(density))
    cuts = np.interp(np.linspace(0, total[-1], round(total[-1]) + 1), total, x)
    return cuts, float((wanted / density).max())


def _counts(solid: Solid, fineness: float) -> tuple[int, int]:
    kind = "block" if not solid.round else "rod" if solid.length > solid.width else "disc"
    across, around = (round(fineness * count) for count in _CELLS[kind])
    return across, around + around % 2  # so that the mesh is its own mirror image in x and in y


def too_near(solid: Solid, usual: Plan, points: Real) -> Real:
    """Those of `points` that lie nearer to a body than its `usual` cells allow."""
    cells = usual.places[usual.cells]
    largest = max(np.abs(cells[:, 1] - cells[:, 0]).max(), np.diff(usual.levels).max())
    near = points[CELL * solid.distance(points) < largest]
    return np.asarray(near[:: 1 + len(near) // 400])


def plan_of(solid: Solid, fineness: float, windings: tuple[float, ...], near: Real) -> Plan:
    """A body's cells, crowded at the ends of its own `windings` and beside the points `near`."""
    (across, around), apart = _counts(solid, fineness), np.abs(solid.distance(near)) + 1e-12
    # How far each point lies from a flat face, and from the side.
    heights, aside = (np.maximum(np.abs(x), apart) for x in solid.beyond(near))
    levels, third = _crowded(_levels(solid, fineness, windings), near[:, 2], aside)
    if solid.round:
        t = (_graded(across) + 1) / 2 if solid.bore else _graded(2 * across)[across:]
        r, azimuth = np.hypot(near[:, 0], near[:, 1]), np.arctan2(near[:, 1], near[:, 0])
        radii, first = _crowded((solid.bore + t * (solid.width - solid.bore)) / 2, r, heights)
        # Only a conductor that crosses the circles needs more cells round them.
        crossing = slice(
            None if len(r) and abs(near[:, :2].mean(axis=0)).max() > apart.min() else 0
        )
        angles = np.linspace(0, TAU, around + 1)
        angles, second = _crowded(angles, azimuth[crossing], (apart / (r + apart))[crossing], TAU)
        steps = np.diff(angles) / np.pi
        # A polygon of this size has the circle's area.
        outward = np.exp(1j * angles[:-1]) / np.sqrt(np.sinc((steps + np.roll(steps, 1)) / 2))
        places = np.outer(radii, outward)
        index = np.arange(places.size).reshape(len(places), -1)
        index[0] *= bool(solid.bore)
        index = np.hstack([index, index[:, :1]])
    else:
        x, first = _crowded(_graded(across) * solid.width / 2, near[:, 0], heights)
        y, second = _crowded(_graded(around) * solid.height / 2, near[:, 1], heights)
        places = x[:, None] + 1j * y
        index = np.arange(places.size).reshape(len(places), -1)
    cells = np.stack([index[:-1, :-1], index[1:, :-1], index[1:, 1:], index[:-1, 1:]], axis=-1)
    return Plan(places.ravel(), cells.reshape(-1, 4), levels, max(first, second, third))


def _levels(solid: Solid, fineness: float, windings: tuple[float, ...]) -> Real:
    """The heights at which a body is cut: closely at its ends, and at those of its `windings`."""
    slender = solid.length / min(solid.width, solid.height)
    count = round(fineness * np.clip(10 * math.sqrt(slender) - 1, *_LAYERS))
    z = solid.centre[2] + solid.length / 2 * _graded(2000)
    marks = [(solid.bottom, 0.02), (solid.top, 0.02), *((mark, 0.4) for mark in windings)]
    density = sum(1 / (np.abs(z - mark) + soft * solid.least) for mark, soft in marks) ** 0.7
    total = np.append(0, np.cumsum(np.diff(z) * (density[1:] + density[:-1])))
    return np.asarray(np.interp(np.linspace(0, total[-1], count + 1), total, z))
