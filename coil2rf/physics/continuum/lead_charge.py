"""The leads of a coil of many turns, and the charge that they draw on it.

They are straight segments in the half-plane of the terminals, where a place is r + jz. Each has two
nodes, and a node counts as one more cell of the wire, as a turn does.
"""

import itertools
import math

import numpy as np

from ...description.design import Design
from ...numerics import TAU, Array, Complex, Real, gauss
from ..path.leads import in_space, lead_corners
from ..path.profiles import graded
from ..path.segments import Currents, couplings
from .kernels import charge_logarithm

_SEGMENTS = 14
"""Over the whole of the leads, besides one for each piece. Charge is linear along each."""
_RINGS = 60
"""Along the winding's longer side, for the charge that varies round the axis."""
_MOST_HARMONICS = 12
"""Higher ones reach so little of the winding that they see it as an endless cylinder."""


class Leads:
    """From the end of the last turn, through the feed gap, to the start of the first."""

    def __init__(self, design: Design, radius: float) -> None:
        corners, feed = lead_corners(design)
        winding, self.radius = design.winding, radius
        # The rings that stand for turns that are not round lie this much further out.
        self._shift = winding.rings[0] - (winding.radius + winding.offsets[0])
        total = float(np.abs(np.diff(corners)).sum())
        cuts = [_cuts(a, b, total, radius) for a, b in itertools.pairwise(corners)]
        self.starts: Complex = np.concatenate([each[:-1] for each in cuts])
        self.spans: Complex = np.concatenate([np.diff(each) for each in cuts])
        self.places: Complex = self._along(gauss(2)[0]).ravel()
        self.lengths: Real = np.abs(self.spans).repeat(2) / 2
        fed = np.repeat(np.arange(len(cuts)) == feed, [2 * len(each) - 2 for each in cuts])
        self.port: Real = fed * self.lengths / (fed @ self.lengths)
        """Each node's share of the terminals' current."""
        nodes = np.eye(len(self.places))
        currents = Currents(in_space(self.starts), in_space(self.spans), nodes / 2, nodes)
        vector, scalar = couplings(currents, currents, radius)
        self.magnetic: Real = vector / 2
        """Between nodes, in units of μ₀/2π."""
        self.electric: Real = scalar[0] / 2
        """The same in units of 1/2πε₀."""

    def _along(self, t: Real) -> Complex:
        return np.asarray(self.starts[:, None] + self.spans[:, None] * t)

    def _rule(self, scale: float) -> tuple[Complex, Real]:
        """Points beside the rings that resolve `scale`, (segment, point), and their weights."""
        t, w = gauss(min(3 + int(2 * np.abs(self.spans).max() / scale), 12))
        ends = np.outer([-1, 1], 2 * math.sqrt(3) * (t - 0.5))
        return self._along(t) + self._shift, w * (1 + ends)

    def on_rings(self, rings: Complex) -> Real:
        """The mean potential on each ring of a charge at each node, (node, ring), in 1/2πε₀."""
        points, weights = self._rule(float(rings.real.mean()))
        rows = [
            weights @ (charge_logarithm(each, rings) / np.sqrt(each.real * rings.real))
            for each in points[..., None]
        ]
        return np.asarray(np.vstack(rows) / TAU)

    def images(self, surface: Complex, pitch: float) -> tuple[Real, Array, Real]:
        """What the charge does that the leads draw to their own side of the winding.

        Its first harmonics round the axis are solved on a few rings, and lower `electric` by the
        first result. The rest lie close under a lead, and are a capacitor, in 2πε₀, from each node
        to the nearest of the `surface` turns: the others are that turn, and the capacitor.
        """
        places = self.places + self._shift
        distance = np.abs(places[:, None] - surface)
        spacing = max(np.ptp(surface.real), np.ptp(surface.imag)) / _RINGS
        spacing = pitch * math.ceil(spacing / pitch)
        count = min(int(surface.real.mean() / spacing), _MOST_HARMONICS)
        rings = _thinned(surface[np.argsort(distance.min(axis=0))], spacing)
        # A grid of wires acts as a plane that lies this far behind their centres.
        behind = pitch / TAU * math.log(pitch / (TAU * self.radius))
        fat = spacing / TAU * math.exp(-TAU * behind / spacing)
        lowered = self._harmonics(rings, fat, count)

        nearest = distance.argmin(axis=1)
        height = np.maximum(distance.min(axis=1) + behind, 1.5 * self.radius)
        decay = (1 + height / surface.real[nearest]) ** -2
        m = np.arange(1, count + 1)
        tail = -np.log1p(-decay) - (decay[:, None] ** m / m).sum(axis=1)
        own = np.log(height / self.radius * (1 + np.sqrt(decay)))
        return lowered, nearest, self.lengths * (1 / own - 1 / (own + tail))

    def _harmonics(self, rings: Complex, radius: float, count: int) -> Real:
        lowered = np.zeros_like(self.electric)
        if not count:
            return lowered
        t, w = graded(min(radius / rings.real.max() / TAU, 0.02), 3 * count)
        t, w = t[t <= 0.5], np.where(t == 0.5, w, 2 * w)[t <= 0.5]
        chords = 4 * np.sin(np.pi * t) ** 2
        waves = w[:, None] * np.cos(TAU * np.outer(t, np.arange(1, count + 1))) / 2

        def spectrum(places: Complex, least: float) -> Real:
            apart = np.maximum(np.abs(places[..., None] - rings), least)[..., None]
            product = (places.real[..., None] * rings.real)[..., None]
            return np.asarray(np.moveaxis(1 / np.sqrt(apart**2 + product * chords) @ waves, -1, 0))

        points, weights = self._rule(float(rings.real.mean()) / count)
        drives = (weights @ spectrum(points, radius)).reshape(count, len(lowered), -1)
        answers = np.linalg.solve(spectrum(rings, radius), drives.transpose(0, 2, 1))
        return np.asarray(2 * (drives @ answers).sum(axis=0))


def _cuts(start: complex, end: complex, total: float, radius: float) -> Complex:
    """A piece's segments, shorter towards its ends; but none is shorter than the wire is thick."""
    length = abs(end - start)
    count = max(1, min(1 + int(_SEGMENTS * length / total), int(math.sqrt(length / (2 * radius)))))
    return np.asarray(start + (end - start) * np.sin(np.linspace(0, np.pi / 2, count + 1)) ** 2)


def _thinned(places: Complex, spacing: float) -> Complex:
    """Those of `places` that lie at least `spacing` from all that are kept before them."""
    kept = []
    while len(places):
        kept.append(places[0])
        places = places[np.abs(places - places[0]) > 0.999 * spacing]
    return np.array(kept)
