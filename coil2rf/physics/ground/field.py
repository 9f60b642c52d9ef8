"""The magnetic field that the ground reflects, near and far, by Sommerfeld's integrals.

With T, L and J the spectra of the current across κ, along it and upwards, and t, u and z the unit
vectors of those directions,

    H = 1/8π² ∫ dγ ∫ dφ exp(−jκ·ρ − γz) [ Γ_TE T (γu − jκz) + Γ_TM (γL + jκJ) t ].

Harmonic m of the bracket in φ gives the Bessel function J_m(κρ). The integral over γ is taken
numerically at every distance, so it holds the reflected wave, Norton's surface wave and the lateral
wave alike. Far off its integrand oscillates without decaying, and is ended by a smooth window.
"""

import math
from collections.abc import Callable, Sequence
from functools import cache
from itertools import pairwise

import numpy as np
from scipy import special

from ...description.ground import Ground, Medium
from ...description.units import engineering
from ...errors import InputError
from ...numerics import C0, TAU, Array, Complex, Real
from ...runtime import steps
from ..coupling.point_sources import PointSources
from .body_moments import with_moments
from .reflection import fresnel
from .spectrum import cardinal, graded, lobatto, node_count, panels, spectra

_MOST_WAVELENGTHS = 1000.0
"""To a point. The work grows in proportion, and the earth's curvature matters by then."""
_MOST_RADIANS = 2e5
"""In one integral. Only a ground of high permittivity and almost no loss comes to this."""
_WINDOW = 8.0
"""The window's width in κ, times the distance. It adds exp(−8²/4), or 1e-7, of the free field."""
_WIDTHS = 4.0
"""From the window's middle to either end, where it is within 1e-8 of 1 or 0."""
_DECAYED = 20.0
"""E-folds after which a wave is left out."""
_RADIANS = 4.0
"""To a panel. Six Gauss nodes integrate that to 1e-8, and `_NODES` interpolate it as well."""
_NODES = 12
_BLOCK = 40_000
"""Pairs of a point and a wave that are worked at once, so that they stay in the cache."""


def within_range(ground: Ground, points: Real, f: float) -> Array:
    """Whether the field is known at each of `points`: on or above the surface, and near enough."""
    distance = np.linalg.norm(points, axis=1)
    above = ground.frame(points)[:, 2] >= -1e-12 * (ground.height + distance)
    return np.asarray(above & (distance <= _MOST_WAVELENGTHS * C0 / f))


def _check_points(ground: Ground, points: Real, f: float) -> None:
    """Refuse a point that is not `within_range`."""
    if len(bad := points[~within_range(ground, points, f)]):
        place = ", ".join(engineering(x, "m") for x in bad[0])
        if (depth := -ground.frame(bad[0])[2]) > 0:
            raise InputError(
                f"points: ({place}) is {engineering(depth, 'm')} below the ground's surface, where "
                "the field is not modelled; give points on or above it"
            )
        raise InputError(
            f"points: ({place}) is over {_MOST_WAVELENGTHS:.0f} wavelengths away at "
            f"{engineering(f, 'Hz')}, which is the limit over ground; use the gain there"
        )


def _bessels(count: int, x: Real) -> list[Real]:
    """J_0(x) to J_count(x). The recurrence is stable upwards while the order is below x, and above
    that the ratios come from its continued fraction."""
    ratios, x = [np.zeros(x.shape)], np.maximum(x, 1e-100)
    for m in range(count + 4, 1, -1):
        ratios.append(x / np.maximum(2 * m - x * ratios[-1], x))
    found = [special.j0(x), special.j1(x)]
    for m in range(2, count + 1):
        upwards = 2 * (m - 1) / x * found[-1] - found[-2]
        found.append(np.where(x >= m, upwards, found[-1] * ratios[1 - m]))
    return found


class ReflectedField:
    """At one frequency, of `placed` sources with `weights` for their columns. They count from
    `origin`, which is below them all, and their spectrum ends at γ = `reach`.

    The reflection of the finest waves is left to the caller, as `image_weight` times the field of
    the image in perfect metal. The path's parameter is γ where it is positive; elsewhere it is −k
    times the elevation of a propagating wave.
    """

    def __init__(
        self,
        medium: Medium,
        f: float,
        placed: Sequence[PointSources],
        weights: Sequence[Complex],
        origin: Real,
        reach: float,
    ) -> None:
        self._medium, self._f, self._origin = medium, np.array([f]), origin
        self._k = k = TAU / C0 * f
        self._placed = [
            PointSources(x.points, x.moments @ w, x.slopes @ w, x.dipoles @ w)
            for x, each in zip(placed, weights, strict=True)
            for w in [np.column_stack([each.real, each.imag])]
        ]
        points = np.vstack([x.points for x in placed])
        self._radius = float(np.linalg.norm(points[:, :2], axis=1).max())
        self._size = float(np.linalg.norm(points, axis=1).max())
        self._reach, self._index = reach, complex(np.sqrt(medium.at(self._f)[0]))
        self.image_weight = -complex(fresnel(medium, self._f, np.array([reach]))[0][0])
        step = _RADIANS / self._size
        self._edges = np.concatenate(
            [
                np.linspace(-k * np.pi / 2, 0, 2 + int(k * np.pi / 2 / min(step, k))),
                # κ has branch points at γ = ±jk, so the panels halve down to that.
                min(step, reach) * graded(4 * k / min(step, reach))[::-1],
                np.linspace(min(step, reach), reach, 1 + math.ceil(max(reach / step - 1, 0))),
            ]
        )
        self._harmonics = cache(self._each_harmonics)

    def _waves(self, t: Real) -> tuple[Real, Complex, Complex]:
        """κ, γ and dγ/dt along the path."""
        k, elevation = self._k, -np.minimum(t, 0) / self._k
        kappa = np.hypot(k * np.cos(elevation), np.maximum(t, 0))
        gamma = np.maximum(t, 0) + 1j * k * np.sin(elevation)
        return kappa, gamma, np.where(t < 0, -1j * kappa / k, 1)

    def _each_harmonics(self, start: float, stop: float) -> Complex:
        """Those of the bracket in one panel, before reflection: (m, node, TE or TM, ±m, xyz)."""
        kappa, gamma, _ = self._waves(start + (stop - start) * lobatto(_NODES))
        most = node_count(2 * kappa.max() * self._radius) + 1
        angles = TAU * np.arange(2 * most + 1) / (2 * most + 1)
        parts = spectra(self._placed, kappa, gamma, angles)[:3]
        t, along, z = parts @ np.tile([1, 1j], len(self._placed))
        kappa, gamma, cos, sin = kappa[:, None], gamma[:, None], np.cos(angles), np.sin(angles)
        tm = gamma * along + 1j * kappa * z
        both = [[gamma * t * cos, gamma * t * sin, -1j * kappa * t], [-tm * sin, tm * cos, 0 * tm]]
        m = np.arange(most + 1)
        found = np.fft.fft(both, norm="forward")[..., [m, -m]] * (-1j) ** m / (1 + (m == 0))
        return np.asarray(found.transpose(4, 2, 0, 3, 1) / (2 * TAU))

    def _windows(self, rho: Real) -> tuple[Real, Real]:
        """The middle and the width in κ of each point's window. It starts beyond the air's
        wavenumber, and beyond the ground's if the wave through the ground reaches the point."""
        k, inside = self._k, self._k * self._index
        clear = np.maximum(rho - self._radius, 1e-6 / self._reach)
        width = _WINDOW / clear
        start = np.where(-inside.imag * clear < _DECAYED, inside.real, k)
        start = np.maximum(k, np.minimum(start, math.hypot(self._reach, k) - 2 * _WIDTHS * width))
        return start + _WIDTHS * width, width

    def __call__(self, places: Real) -> Complex:
        """H at `places` in the ground's coordinates, (point, xyz), less the image's share."""
        across = (places[:, :2] - self._origin[:2]) @ np.array([1, 1j])
        height = np.maximum(places[:, 2], 0) + self._origin[2]
        octaves = np.ceil(np.log2(np.hypot(np.abs(across), height) + self._size))
        found = np.zeros((len(places), 3), complex)
        for octave in np.unique(octaves):
            chosen = octaves == octave
            found[chosen] = self._integral(across[chosen], height[chosen])
        return found

    def _integral(self, across: Complex, height: Real) -> Complex:
        """For points at about one distance, which share their nodes. `across` is x + jy."""
        k, rho, turn = self._k, np.abs(across), np.exp(1j * np.angle(across))
        middle, width = self._windows(rho)
        ends = np.minimum(np.sqrt((middle + _WIDTHS * width) ** 2 - k**2), _DECAYED / height)
        end, distance = min(ends.max(), self._reach), np.hypot(rho, height).max() + self._size
        if (end + k) * distance > _MOST_RADIANS:
            raise InputError(
                f"points: {engineering(distance, 'm')} is too many wavelengths in a ground of so "
                "little loss; give nearer points, or a larger ground.conductivity"
            )
        near_zero = k * graded(0.1 / abs(self._index))
        branch = k * np.sqrt(self._index**2 - 1).real
        cuts = [-near_zero, near_zero, branch * (1 + np.outer([-1, 1], graded(1e-3)).ravel())]
        total = np.zeros((len(rho), 3), complex)
        for start, stop in pairwise(self._edges[: np.searchsorted(self._edges, end) + 1]):
            span, last = stop - start, min(stop, end) - start
            even = np.linspace(0, 1, 2 + int(last * distance / _RADIANS))
            x, w = panels(even, *((each - start) / last for each in cuts))
            kappa, gamma, slope = self._waves(start + last * x)
            te, tm = fresnel(self._medium, self._f, gamma)
            factors = np.array([te + self.image_weight, tm - self.image_weight]) * slope * last * w
            spread = cardinal(_NODES, x * last / span)[:, :, None] * factors.T[:, None]
            spread, harmonics = spread.reshape(len(x), -1), self._harmonics(start, stop)
            reflected = spread @ harmonics.reshape(len(harmonics), -1, 6)
            live = np.flatnonzero(ends > start)
            for rows in np.array_split(live, min(len(live), 1 + len(live) * len(x) // _BLOCK)):
                decay = np.exp(-np.outer(height[rows], gamma if start < 0 else gamma.real))
                decay *= special.erfc((kappa - middle[rows, None]) / width[rows, None]) / 2
                for m, bessel in enumerate(
                    _bessels(len(harmonics) - 1, np.outer(rho[rows], kappa))
                ):
                    sums = (bessel * decay) @ reflected[m]
                    phase = turn[rows, None] ** m
                    total[rows] += sums[:, :3] * phase + sums[:, 3:] * phase.conj()
        return total


class GroundField:
    """What `ground` adds to the field of some coils. `emitting` gives the sources, the origin and
    the reach of a `ReflectedField`, which perfect metal does not need."""

    def __init__(
        self, ground: Ground, emitting: Callable[[], tuple[list[PointSources], Real, float]]
    ) -> None:
        self._ground, self._emitting = ground, cache(emitting)
        self._last: tuple[object, ReflectedField] | None = None

    def _reflected(self, f: float, weights: Sequence[Complex]) -> ReflectedField:
        """The last one is kept, since a search asks for it again and again."""
        key = f, np.hstack(weights).tobytes()
        if not self._last or self._last[0] != key:
            placed, origin, reach = self._emitting()
            made = ReflectedField(self._ground.medium, f, placed, weights, origin, reach)
            self._last = key, made
        return self._last[1]

    def __call__(
        self,
        f: Real,
        areas: Sequence[Complex | None],
        amplitudes: Sequence[Complex],
        points: Real,
        free: Callable[[Real], Complex],
    ) -> Complex:
        """H at `points`, (frequency, point, xyz), for each coil's `amplitudes`. `free` gives the
        field of the same currents in free space."""
        frame, up = self._ground.frame, np.array(self._ground.up)
        places = frame(points)
        _check_points(self._ground, points, float(f.max()))
        image = free(points - 2 * places[:, 2:] * up)
        image -= 2 * (image @ up)[..., None] * up
        if math.isinf(self._ground.medium.conductivity):
            return image
        weights = with_moments(areas, amplitudes)
        for i in steps(range(len(f)), "ground"):
            reflected = self._reflected(f[i], [own[i] for own in weights])
            image[i] = reflected.image_weight * image[i] + reflected(places) @ frame.rotation
        return image
