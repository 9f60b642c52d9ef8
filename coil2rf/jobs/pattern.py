"""The power gain in every direction, and its peak.

`Solution.gain` takes up to six incident waves for each direction. But a source within a radius a
has a far field of limited angular bandwidth: its multipoles die away past the order ka. So the
vector effective length is sampled in a few directions, and fitted by a polynomial in the direction
cosines. The ground's reflection varies quickly near the horizon, and is added exactly afterwards.
"""

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from ..description.assembly import AssemblyDesign
from ..description.sky import bearing, horizon
from ..numerics import C0, ETA0, TAU, Real, squared
from ..physics.ground.reflection import fresnel
from ..runtime import job
from ..solution import Solution

RADIATES = 1e-3
"""The least efficiency, -30 dB, at which anyone would transmit with a coil."""
_MAX_DEGREE = 14
"""Enough for coils within about 1.3 wavelengths of the origin."""
_STEP = 5.0
"""Degrees between the directions of the first search, several to the narrowest lobe."""
_MOST_ELEVATIONS = 720
"""In that search. Lobes too close for these have almost one height, so any of them will do."""
_CLOSER = np.array([0, 1, -1, 2, -2, 3, -3, 4, -4]) / 4
"""The places, in steps, of each closer search. The nearest come first, and so win a tie."""
_SEARCHES = 4
"""The last has steps under 0.1°."""
_TIE = 1e-6
"""Gains that differ by less than this share are equal, as round a small loop's plane."""


class Peak(NamedTuple):
    """The highest gain, as a ratio over isotropic, and its direction in degrees."""

    gain: float
    elevation: float
    azimuth: float


def dbi(gain: Real | float) -> Real:
    """A power gain in decibels over isotropic. An exact null is −300 dBi."""
    return np.asarray(10 * np.log10(np.maximum(gain, 1e-30)))


def _monomials(towards: Real, degree: int) -> Real:
    """A basis of the polynomials on the unit sphere, where z² is 1 − x² − y²: (..., term)."""
    powers = np.polynomial.polynomial.polyvander(towards, degree)
    a, b, c = np.nonzero(np.indices((degree + 1, degree + 1, 2)).sum(axis=0) <= degree)
    return np.asarray(powers[..., 0, a] * powers[..., 1, b] * powers[..., 2, c])


@cache
def _sampling(degree: int) -> tuple[Real, Real]:
    """Directions on a Fibonacci spiral, and the least-squares matrix from the transverse vectors
    there to the polynomial's coefficients, (term, xyz, direction, xyz)."""
    index = np.arange((degree + 2) * (degree + 3))
    elevation = np.degrees(np.arcsin((2 * index + 1) / len(index) - 1))
    towards = bearing(np.eye(3), elevation, 180 * (3 - math.sqrt(5)) * index)[0]
    transverse = np.eye(3) - towards[:, :, None] * towards[:, None]
    terms = np.einsum("dij,dt->ditj", transverse, _monomials(towards, degree))
    inverse = np.linalg.pinv(terms.reshape(3 * len(index), -1), 1e-11)
    return towards, inverse.reshape(-1, 3, len(index), 3)


class Pattern:
    """The gain of a solved one-port, at angles in degrees as `description.sky` defines them."""

    def __init__(self, solution: Solution, design: AssemblyDesign, degree: int) -> None:
        self.f, self.ground, self._degree = solution.f, design.ground, degree
        self._axes = horizon(design.ground)
        towards, inverse = _sampling(degree)
        with job():
            lengths = np.array([solution.effective_length(-x, all_sequences=True) for x in towards])
        scale = TAU / C0 * self.f * np.sqrt(ETA0 / (2 * TAU * solution.z_in.real + 1e-300))
        self._coefficients = np.einsum("tjdi,dfi,f->ftj", inverse, lengths, scale, optimize=True)

    @classmethod
    def of(cls, solution: Solution, design: AssemblyDesign) -> "Pattern | None":
        """None if the coils are too many wavelengths across. The degree is the usual one at which
        a multipole series is cut, with more for windings whose dipoles may cancel."""
        size = TAU / C0 * float(solution.f.max()) * design.reach
        degree = math.ceil(size + 2 * size ** (1 / 3)) + min(len(design.coils), 3)
        return cls(solution, design, degree) if degree <= _MAX_DEGREE else None

    def gain(self, elevation: Real | float, azimuth: Real | float, index: int = 0) -> Real:
        """The ratio over isotropic at `f[index]`. Over ground, elevations are 0 to 90°."""

        def received(rise: Real | float) -> Real:
            towards, *polarisations = bearing(self._axes, rise, azimuth)
            length = _monomials(towards, self._degree) @ self._coefficients[index]
            return np.asarray((length * polarisations).sum(axis=-1))

        vertical, horizontal = received(elevation)
        if not self.ground:
            return np.asarray(squared(vertical) + squared(horizontal))
        f = self.f[index : index + 1]
        gamma = 1j * TAU / C0 * f * np.maximum(np.sin(np.radians(elevation)), 1e-12)
        te, tm = fresnel(self.ground.medium, f, gamma) * np.exp(-2 * gamma * self.ground.height)
        below = received(-elevation)
        return np.asarray(squared(vertical + tm * below[0]) + squared(horizontal + te * below[1]))

    def elevations(self, step: float, index: int = 0) -> Real:
        """Rising from the horizon, or from the nadir in free space, at most `step` degrees apart.
        Over ground there are eight or more to each lobe that the height makes."""
        if not self.ground:
            return np.linspace(-90, 90, math.ceil(180 / step) + 1)
        lobes = math.pi * self.ground.height * self.f[index] / C0
        return np.linspace(0, 90, math.ceil(min(max(90 / step, 8 * lobes), _MOST_ELEVATIONS)) + 1)

    def peak(self, index: int = 0) -> Peak:
        """At `f[index]`, by searching ever finer grids. Of equal peaks it is the lowest."""
        rises, turns = self.elevations(_STEP, index), np.arange(0, 360, _STEP)
        lowest, step = rises[0], np.array([rises[1] - rises[0], _STEP])
        rises = np.array(sorted(rises, key=lambda x: (abs(x), -x)))
        for _ in range(_SEARCHES):
            gains = self.gain(rises[:, None], turns, index)
            i, j = np.argwhere(gains >= (1 - _TIE) * gains.max())[0]
            best = Peak(float(gains[i, j]), float(rises[i]), float(turns[j] % 360))
            rises = np.clip(best.elevation + step[0] * _CLOSER, lowest, 90)
            turns, step = best.azimuth + step[1] * _CLOSER, step / 4
        return best


def peaks(solution: Solution, design: AssemblyDesign) -> list[Peak] | None:
    """The peak at each frequency; None where `Pattern.of` is."""
    pattern = Pattern.of(solution, design)
    return [pattern.peak(i) for i in range(len(solution.f))] if pattern else None
