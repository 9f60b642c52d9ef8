"""A coil's currents as a few point sources, for any kernel that is smooth at some distance.

The conductor is cut into boxes, and the currents in each are gathered on a Chebyshev grid. That is
the transpose of interpolating the kernel (Fong and Darve, 2009), and keeps the currents' moments.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import chebyshev
from scipy.spatial.distance import cdist

from ...description.placement import Frame
from ...numerics import C0, ETA0, TAU, Array, Complex, Real, gauss, series_length
from ..filaments import Currents, Samples
from .filaments import blocks

PIECES = 2.5
"""Pieces in a length equal to the distance. Two Gauss nodes then give 1/R along each to 3e-4."""
_DIGITS = math.log(1e3)
"""The kernel is interpolated to 1e-3 where it is sharpest. Errors there swing in sign along both
coils, and leave about 1e-5 of a mutual inductance."""
_LARGEST_GRID = 400
"""The most points in a box. Larger grids cost more to gather on than they save."""
_THIN = 0.05
"""Across a box that is thinner than this for its length, two nodes will do. Elsewhere four keep the
octupoles, by which a long coil's higher resonances couple."""
_PER_CUBE = (_DIGITS / 2) ** 2
"""The nodes that a flat grid has in a cube whose side is the distance: about twelve."""
_STRAY = 0.3
"""How far from the conductor a grid may reach, over the distance, if the kernel is singular."""
_BLOCK = 40_000
"""Pairs of points that are worked at once, so that they stay in the cache."""


@dataclass(frozen=True)
class PointSources:
    """Columns of current at points."""

    points: Real
    moments: Real
    """I dl, (point, xyz, column)."""
    slopes: Real
    """dI, (point, column)."""
    dipoles: Real
    """∫ I dl, (xyz, column): exactly zero for a current that leaves no charge."""

    def moved(self, frame: Frame) -> "PointSources":
        """The sources in another frame."""
        turn = frame.rotation
        return PointSources(
            frame(self.points), turn @ self.moments, self.slopes, turn @ self.dipoles
        )

    def with_magnets(self, centre: Real, size: float) -> "PointSources":
        """Add three columns: magnetic dipoles of 1 A m² along x, y and z, as small loops."""
        arms = np.vstack([np.eye(3), -np.eye(3)])
        moments = np.pad(self.moments, ((0, 6), (0, 0), (0, 3)))
        moments[-6:, :, -3:] = np.cross(np.eye(3), arms[:, None]).swapaxes(1, 2) / (2 * size)
        return PointSources(
            np.vstack([self.points, centre + size * arms]),
            moments,
            np.pad(self.slopes, ((0, 6), (0, 3))),
            np.pad(self.dipoles, ((0, 0), (0, 3))),
        )


def point_couplings(
    first: PointSources, second: PointSources, depths: Sequence[float]
) -> tuple[Real, Real]:
    """What `filaments.couplings` gives, for sources that lie well apart."""
    widths = first.slopes.shape[1], second.slopes.shape[1]
    vector, scalar = np.zeros(widths), np.zeros((len(depths), *widths))
    theirs = second.moments.reshape(len(second.points), -1)
    for rows in blocks(len(first.points), 1 + _BLOCK // len(second.points)):
        square = cdist(first.points[rows], second.points, "sqeuclidean")
        kernels = {depth: 1 / np.sqrt(square + depth**2) for depth in {0.0, *depths}}
        seen = kernels[0.0] @ theirs
        vector += first.moments[rows].reshape(-1, widths[0]).T @ seen.reshape(-1, widths[1])
        for total, depth in zip(scalar, depths, strict=True):
            total += first.slopes[rows].T @ (kernels[depth] @ second.slopes)
    return vector, scalar


def cut(currents: Currents, longest: float) -> Samples:
    """The same linear currents, on pieces of at most this length."""
    counts = np.ceil(np.linalg.norm(currents.spans, axis=1) / longest).astype(int).clip(1)
    nodes = gauss(2)[0]
    segment = np.repeat(np.arange(len(counts)), 2 * counts)
    index = np.arange(len(segment)) - np.repeat(2 * (np.cumsum(counts) - counts), 2 * counts)
    parts = counts[segment, None]
    u = ((index // 2 + nodes[index % 2])[:, None]) / parts
    later = (u - nodes[0]) / (nodes[1] - nodes[0])
    current, slope = (
        (1 - later) * x[2 * segment] + later * x[2 * segment + 1]
        for x in (currents.current, currents.slope)
    )
    spans = currents.spans[segment]
    return Samples(currents.starts[segment] + u * spans, spans / parts, current, slope / parts)


def lagrange(t: Real, nodes: Real) -> Real:
    """The Lagrange polynomial of each of the `nodes` at the places `t`, (place, node)."""
    scale, degree = np.abs(nodes).max() or 1, len(nodes) - 1
    return np.linalg.solve(*(chebyshev.chebvander(x / scale, degree).T for x in (nodes, t))).T


class _Box:
    """A Chebyshev grid along the principal axes of some points."""

    def __init__(self, points: Real, distance: float, wavenumber: float) -> None:
        centred = points - points.mean(axis=0)
        self._axes = np.linalg.eigh(centred.T @ centred)[1]
        local = points @ self._axes
        self._middle, half = (local.max(axis=0) + local.min(axis=0)) / 2, np.ptp(local, axis=0) / 2
        flat = half <= 1e-9 * half.max()
        self._half = np.where(flat, distance, half)
        self.scaled = (local - self._middle) / self._half
        # Interpolation gains asinh(distance / half) e-folds a node, once the waves are resolved.
        needed = _DIGITS / np.arcsinh(distance / self._half) + 2 * wavenumber * self._half
        counts = np.where(flat, 1, np.maximum(np.ceil(needed), 2 + 2 * (half > _THIN * half.max())))
        self._nodes = [chebyshev.chebpts1(int(min(count, _LARGEST_GRID + 1))) for count in counts]
        self.size = math.prod(map(len, self._nodes))
        self.longest = int(half.argmax())

    @property
    def points(self) -> Real:
        grid = np.stack(np.meshgrid(*self._nodes, indexing="ij"), axis=-1).reshape(-1, 3)
        return np.asarray((self._middle + self._half * grid) @ self._axes.T)

    def shares(self) -> Real:
        """The share of each given point that goes to each of the grid's, (grid, point)."""
        x, y, z = (
            lagrange(t, nodes).T for t, nodes in zip(self.scaled.T, self._nodes, strict=True)
        )
        return np.asarray((x[:, None, None] * y[:, None] * z).reshape(self.size, -1))


def _gathered(
    points: Real, chosen: Array, distance: float, wavenumber: float, stray: float
) -> Iterator[tuple[Array, _Box | None]]:
    """Groups of the `chosen` points, each with its grid, or None if it is best left as it is."""
    here = points[chosen]
    if len(chosen) <= 8 or not np.ptp(here, axis=0).any():  # the least grid in a solid box
        yield chosen, None
        return
    box = _Box(here, distance, wavenumber)
    if box.size <= min(_LARGEST_GRID, len(chosen)) and (
        math.isinf(stray)
        or cdist(box.points, here[:: 1 + len(here) // 500]).min(axis=1).max() < stray
    ):
        yield chosen, box
        return
    below = box.scaled[:, box.longest] < 0
    for part in (chosen[below], chosen[~below]):
        yield from _gathered(points, part, distance, wavenumber, stray)


def fewest_sources(currents: Currents, distance: float) -> float:
    """A low estimate of how many points `sources` gives. Gathering saves nothing in a cube, of side
    `distance`, until the conductor there has more nodes than a grid would."""
    nodes = 2 * np.ceil(np.linalg.norm(currents.spans, axis=1) * PIECES / distance)
    cubes = np.floor((currents.starts + currents.spans / 2) / distance)
    cube = np.unique(cubes, axis=0, return_inverse=True)[1].ravel()
    return float(np.minimum(np.bincount(cube, nodes), _PER_CUBE).sum())


def sources(currents: Currents, distance: float, wavenumber: float, singular: bool) -> PointSources:
    """Point sources for a kernel that is smooth within `distance` of the conductor, with waves up
    to `wavenumber`. If it is `singular` beyond that, the points keep close to the conductor."""
    samples = cut(currents, distance / PIECES)
    stray = _STRAY * distance if singular else math.inf
    points, values = [], []
    every = np.arange(len(samples.points))
    for chosen, box in _gathered(samples.points, every, distance, wavenumber, stray):
        moments = samples.tangents[chosen, :, None] * samples.current[chosen, None]
        both = np.hstack([moments.reshape(len(chosen), -1), samples.slope[chosen]])
        points.append(box.points if box else samples.points[chosen])
        values.append(box.shares() @ both if box else both)
    gathered = np.vstack(values).reshape(-1, 4, samples.slope.shape[1])
    return PointSources(np.vstack(points), gathered[:, :3], gathered[:, 3], samples.dipoles)


_TOLERANCE = 1e-10
"""The retarded kernel's error. It is small, since closed loops couple by a small difference."""


def _less_sinc(x: Real) -> Real:
    """1 − sin(x)/x, with all its digits."""
    square = np.minimum(x, 0.1) ** 2
    series = square / 6 * (1 - square / 20 * (1 - square / 42 * (1 - square / 72)))
    return np.where(x < 0.1, series, 1 - np.sinc(x / np.pi))


class Retardation:
    """The impedances that retardation adds between two sets of sources, up to frequency `top`.

    The kernel (exp(−jkR) − 1) / R is a smooth function of R, and is expanded in Chebyshev
    polynomials over the distances that occur. Their integrals are fixed matrices, and only their
    coefficients depend on frequency. Unlike a power series, this serves at any distance.
    """

    def __init__(self, first: PointSources, second: PointSources, top: float) -> None:
        distance = cdist(first.points, second.points)
        middle, half = (distance.max() + distance.min()) / 2, np.ptp(distance) / 2
        # Coefficient n of exp(−jxt) is a Bessel function, which is less than (x/2)ⁿ / n!.
        count = series_length(TAU * top / C0 * half / 2, _TOLERANCE)
        nodes = chebyshev.chebpts1(count)
        self._distances = middle + half * nodes
        self._transform = np.linalg.inv(chebyshev.chebvander(nodes, count - 1)).T
        self._shape = (first.slopes.shape[1], second.slopes.shape[1])

        ours = first.moments.reshape(-1, self._shape[0])
        theirs = np.hstack([second.moments.reshape(len(second.points), -1), second.slopes])
        vector, scalar = np.zeros((2, count, *self._shape))
        # The constant sees only dipoles and net charge. Summing it would leave rounding, which at
        # low frequency is far more than a closed loop's radiation.
        vector[0] = first.dipoles.T @ second.dipoles
        x = (distance - middle) / half
        earlier, polynomial = np.ones_like(x), x
        for p in range(1, count):
            seen = (polynomial @ theirs).reshape(len(x), 4, -1)
            vector[p] = ours.T @ seen[:, :3].reshape(len(ours), -1)
            scalar[p] = first.slopes.T @ seen[:, 3]
            earlier, polynomial = polynomial, 2 * x * polynomial - earlier
        self._matrices = ETA0 / (2 * TAU) * np.vstack([vector, scalar]).reshape(2 * count, -1)

    def __call__(self, f: Real) -> Complex:
        """The impedances in ohms, (frequency, first's column, second's column)."""
        k = (TAU / C0 * f)[:, None]
        x = k * self._distances
        # j × the kernel, over k, is sinc x − j(1 − cos x)/x.
        real = -_less_sinc(x) @ self._transform
        real[:, 0] += 1
        imag = -(x / 2 * np.sinc(x / TAU) ** 2) @ self._transform
        resistance, reactance = (np.hstack([k**2 * w, -w]) @ self._matrices for w in (real, imag))
        return np.asarray((resistance + 1j * reactance).reshape(-1, *self._shape))
