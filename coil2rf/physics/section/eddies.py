"""Eddy currents in the wires and in the shield's wall: proximity loss and its effect on inductance.

They add a matrix G(s) to the turns' logarithms, so that the impedance per metre grows by
jωμ₀G/2π. G is a sum of relaxations s/(s + p) with real p. It is therefore solved at a few real
values of s, where the algebra is real and definite, and continued to s = jω by a rational
function. The result is causal, as the SPICE fit needs.
"""

import math

import numpy as np
from scipy import special

from ...description.design import Design
from ...errors import warn
from ...numerics import MU0, TAU, Array, Complex, Real
from ...runtime import steps
from . import multipoles
from .charges import wall_orders
from .skin import wall_reflection, wire_reflection


class Eddies:
    """G for some patterns of current, (turn, pattern), up to frequency `top`.

    G(f) is `weights(f)` contracted with `total`, (term, pattern, pattern). It is counted from thin
    wires in a perfect tube. `wall` is the same with the wires' own eddies left out.
    """

    def __init__(self, design: Design, top: float, patterns: Real) -> None:
        self.nodes = _nodes(design, top)
        s = np.append(1e-9 * self.nodes[:1] if len(self.nodes) else 1.0, self.nodes)
        shield, places = design.shield, design.winding.offsets
        orders = 0 if design.model == "padhi" else _orders(design, top)
        width = patterns.shape[1]
        self.wall = self.total = np.zeros((len(s), width, width))
        tube, walls = None, None
        if shield:
            count = wall_orders(design, orders)
            fields = multipoles.wall_fields(places, shield.inner_radius, count) @ patterns
            tube, walls = (shield.inner_radius, count, fields), wall_reflection(shield, s, count)
            self.wall = self.total = np.array([fields.T * g.repeat(2) @ fields for g in walls])
        if orders:
            scatterers = _scatterers(design, orders, patterns, tube)
            wires = wire_reflection(design.wire, s, orders)
            self.total = np.array(
                [
                    scatterers.response(wires[i], None if walls is None else walls[i])
                    for i in steps(range(len(s)), "eddy currents")
                ]
            )
        zero = self.wall[0]
        if shield and math.isfinite(shield.conductivity):
            zero = patterns.T @ multipoles.wall_images(places, shield.inner_radius) @ patterns
        self.total, self.wall = (
            np.concatenate([[g[0] - zero], g[1:] - g[0]]) for g in (self.total, self.wall)
        )
        ratios = (self.nodes[:, None] - self.nodes) / (self.nodes[:, None] + self.nodes)
        np.fill_diagonal(ratios, 1)
        self._scales = 2 / ratios.prod(axis=1)

    def weights(self, f: Real) -> Complex:
        """(frequency, term): 1, then the cardinal functions with poles mirrored from the nodes."""
        s = 1j * TAU * f[:, None]
        blaschke = ((s - self.nodes) / (s + self.nodes)).prod(axis=1, keepdims=True)
        return np.hstack([np.ones_like(s), s * blaschke * self._scales / (s - self.nodes)])


def _nodes(design: Design, top: float) -> Real:
    """Real s from below the slowest relaxation to past the band, thinning out above it."""
    wire, shield = design.wire, design.shield
    times = []
    if wire.resistance and design.model != "padhi":
        times.append(MU0 * wire.conductivity * wire.radius**2 / 3)
    if shield and math.isfinite(shield.conductivity):
        times.append(MU0 * shield.conductivity * shield.inner_radius * shield.thickness / 1.5)
    if not times:
        return np.empty(0)
    span = math.log((TAU * top + 10 / min(times)) * max(times))
    density, fade = min(1.6 + 0.07 * span + 0.1 * design.refinement, 3.2), 8.0
    total = span + fade / 2
    count = math.ceil(density * total)
    share = np.arange(count) * total / count
    faded = span + fade - np.sqrt(2 * fade * (total - share))
    return np.asarray(np.exp(np.where(share < span, share, faded)) / max(times))


def _orders(design: Design, top: float) -> int:
    winding, wire, shield = design.winding, design.wire, design.shield
    gaps = [winding.pitch - wire.diameter if winding.turns > 1 else winding.radius]
    if shield:
        gaps.append(2 * (shield.inner_radius - np.abs(winding.offsets).max() - wire.radius))
    depth = math.sqrt(2 / (TAU * top * MU0 * wire.conductivity))
    needed = multipoles.orders_needed((min(gaps) + depth) / wire.diameter, design.refinement)
    in_a_row = any(winding.drift) and not shield
    orders = multipoles.orders_affordable(winding.turns, in_a_row, design.refinement)
    if needed > 2.5 * orders:
        warn(
            f"winding.pitch: gaps this narrow want {needed} harmonics on each wire and get "
            f"{orders}, so proximity loss at the top of the band may be several per cent out; "
            "raise refinement"
        )
    return min(max(needed, 3), orders)


def _scatterers(
    design: Design, orders: int, patterns: Real, tube: tuple[float, int, Real] | None
) -> multipoles.Scatterers:
    places, radius = design.winding.offsets, design.wire.radius
    if tube:
        return multipoles.Scatterers(
            places,
            radius,
            orders,
            lambda targets: multipoles.line_fields(targets, places, radius, orders) @ patterns,
            wall=tube,
        )
    rings = places + design.winding.radius
    return multipoles.Scatterers(
        rings,
        radius,
        orders,
        lambda targets: _ring_fields(targets, rings, radius, orders, patterns),
        in_a_row=any(design.winding.drift),
        dipoles=lambda targets, sources: _ring_dipoles(targets, sources, radius),
    )


def _mutual(first: Array, second: Array) -> Real:
    """Maxwell's mutual inductance of coaxial rings at r + jz, over μ₀."""
    near, far = np.abs(first - second), np.abs(first + second.conj())
    rest = 4 * near * far / (near + far) ** 2  # one less the parameter, after Landen's transform
    return np.asarray((near + far) * (special.ellipkm1(rest) - special.ellipe(1 - rest)))


def _ring_fields(
    targets: Complex, rings: Complex, radius: float, orders: int, patterns: Real
) -> Real:
    """b from the true field of each ring, the wire's own included."""
    count, m = 2 * orders + 8, np.arange(1, orders + 1)
    rim = radius * np.exp(1j * TAU * np.arange(count) / count)
    weighted = patterns / np.sqrt(rings.real)[:, None]
    flux = np.array([_mutual(targets[:, None] + point, rings) @ weighted for point in rim])
    spectrum = np.fft.rfft(flux / np.sqrt(targets.real)[:, None], axis=0)[m]
    spectrum *= (2 * np.sqrt(m) / count)[:, None, None]
    return np.stack([spectrum.real, -spectrum.imag], axis=1).reshape(-1, patterns.shape[1])


def _ring_dipoles(targets: Complex, sources: Complex, radius: float) -> Real:
    """T for m = n = 1, (part, target, part, source), by differences of the mutual inductance."""
    step = 0.02
    own = targets[:, None] == sources
    first, second = targets[:, None], np.where(own, sources + 4j * radius, sources)
    blocks = np.empty((2, len(targets), 2, len(sources)))
    for i, u in enumerate((step * radius, 1j * step * radius)):
        for j, v in enumerate((step * radius, 1j * step * radius)):
            ahead = _mutual(first + u, second + v) - _mutual(first + u, second - v)
            behind = _mutual(first - u, second + v) - _mutual(first - u, second - v)
            blocks[i, :, j] = np.where(own, 0, ahead - behind)
    return blocks / (4 * step**2 * np.sqrt(np.outer(targets.real, sources.real)))[:, None]


def split_loss(total: Real, wall: Real) -> tuple[Real, Real]:
    """Eddy loss as (proximity, shield): the wall gets what thin wires would cause in it."""
    wall = np.clip(wall, 0, np.maximum(total, 0))
    return total - wall, wall
