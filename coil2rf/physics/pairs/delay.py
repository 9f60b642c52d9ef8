"""What the time of travel adds between two coils: the kernel (exp(−jkR) − 1) / R.

It is a smooth function of R alone. So it is expanded in Chebyshev polynomials over the distances
that occur: their integrals are fixed matrices, and their coefficients follow the frequency. One
expansion serves from touching to any number of wavelengths.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import chebyshev
from scipy.spatial.distance import cdist

from ...description.placement import Frame
from ...numerics import C0, ETA0, TAU, Complex, Real
from ..path.samples import Samples

_AZIMUTHS = 25
"""Where two turns touch, harmonic m of the kernel falls as 1/m², so these leave under 0.2 %."""
_ACROSS = 6
"""Nodes across a winding that is as wide as the coil's radius; a narrow one needs only two."""
_SPARE_TERMS = 9
"""Beyond one term to a radian, the coefficients fall faster than geometrically."""


@dataclass(frozen=True)
class Sources:
    """Columns of current as a few points."""

    points: Real
    moments: Real
    """I dl, (point, xyz, column)."""
    slopes: Real
    """dI, (point, column)."""
    dipoles: Real
    """∫ I dl, (xyz, column): exactly zero for a current that leaves no charge."""

    def moved(self, frame: Frame) -> "Sources":
        """In another frame."""
        turn = frame.rotation
        return Sources(frame(self.points), turn @ self.moments, self.slopes, turn @ self.dipoles)

    def with_magnets(self, centre: Real, size: float) -> "Sources":
        """With three more columns: magnetic dipoles of 1 A m² along x, y and z, as small loops."""
        arms = np.vstack([np.eye(3), -np.eye(3)])
        loops = np.cross(np.eye(3), arms[:, None]).swapaxes(1, 2) / (2 * size)
        moments = np.pad(self.moments, ((0, 6), (0, 0), (0, 3)))
        moments[-6:, :, -3:] = loops
        return Sources(
            np.vstack([self.points, centre + size * arms]),
            moments,
            np.pad(self.slopes, ((0, 6), (0, 3))),
            np.pad(self.dipoles, ((0, 0), (0, 3))),
        )


def _nodes(values: Real, radius: float, wavenumber: float) -> tuple[Real, Real]:
    """Chebyshev nodes over `values`, and the weights, (value, node), that interpolate from them."""
    middle, half = (values.max() + values.min()) / 2, np.ptp(values) / 2
    if half < 1e-9 * radius:
        return np.array([middle]), np.ones((len(values), 1))
    count = 1 + math.ceil(2 * half * (_ACROSS / radius + 2 * wavenumber) + 0.9)
    nodes = chebyshev.chebpts1(min(count, 2 * _ACROSS + math.ceil(2 * half * wavenumber)))
    known = chebyshev.chebvander(nodes, len(nodes) - 1)
    wanted = chebyshev.chebvander((values - middle) / half, len(nodes) - 1)
    return middle + half * nodes, wanted @ np.linalg.inv(known)


def sources(samples: Samples, top: float) -> Sources:
    """`samples`, gathered on a grid in azimuth, radius and height where that has fewer points."""
    moments = samples.tangents[:, :, None] * samples.current[:, None]
    x, y, z = samples.points.T
    r, wavenumber = np.hypot(x, y), TAU * top / C0
    (radii, by_radius), (heights, by_height) = (_nodes(v, r.max(), wavenumber) for v in (r, z))
    count = _AZIMUTHS + 2 * math.ceil(wavenumber * r.max())
    if count * len(radii) * len(heights) >= len(r):
        return Sources(samples.points, moments, samples.slope, samples.dipoles)
    angles, orders = TAU * np.arange(count) / count, np.arange(count) - count // 2
    waves = np.exp(1j * np.outer(np.arctan2(y, x), orders))
    by_angle = (waves @ np.exp(-1j * np.outer(orders, angles))).real / count
    across = (by_radius[:, :, None] * by_height[:, None]).reshape(len(r), -1)
    both = np.hstack([moments.reshape(len(r), -1), samples.slope])
    gathered = np.vstack([(across * share[:, None]).T @ both for share in by_angle.T])
    angle, radius, height = (v.ravel() for v in np.meshgrid(angles, radii, heights, indexing="ij"))
    points = np.column_stack([radius * np.cos(angle), radius * np.sin(angle), height])
    gathered = gathered.reshape(len(points), 4, -1)
    return Sources(points, gathered[:, :3], gathered[:, 3], samples.dipoles)


def _less_sinc(x: Real) -> Real:
    """1 − sin(x)/x, with all its digits."""
    square = np.minimum(x, 0.1) ** 2
    series = square / 6 * (1 - square / 20 * (1 - square / 42 * (1 - square / 72)))
    return np.where(x < 0.1, series, 1 - np.sinc(x / np.pi))


class Delay:
    """The impedances that retardation adds between two sets of sources, up to frequency `top`."""

    def __init__(self, first: Sources, second: Sources, top: float) -> None:
        distance = cdist(first.points, second.points)
        middle, half = (distance.max() + distance.min()) / 2, np.ptp(distance) / 2
        radians = TAU * top / C0 * half
        count = _SPARE_TERMS + math.ceil(radians + 5 * radians ** (1 / 3))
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
        """In ohms, (frequency, first's column, second's column)."""
        k = (TAU / C0 * f)[:, None]
        x = k * self._distances
        # j × the kernel, over k, is sinc x − j(1 − cos x)/x.
        real = -_less_sinc(x) @ self._transform
        real[:, 0] += 1
        imag = -(x / 2 * np.sinc(x / TAU) ** 2) @ self._transform
        resistance, reactance = (np.hstack([k**2 * w, -w]) @ self._matrices for w in (real, imag))
        return np.asarray((resistance + 1j * reactance).reshape(-1, *self._shape))
