"""Eddy currents in the wires and in the shield's wall: proximity loss and its effect on inductance.

They add a matrix G(s) to the turns' logarithms, so that the impedance per metre grows by sμ₀G/2π.
"""

import math
from collections.abc import Callable

import numpy as np
from scipy import special

from ...description.design import Design
from ...errors import warn
from ...numerics import MU0, TAU, Array, Complex, Real
from ...runtime import steps
from . import multipoles
from .charges import wall_orders
from .interface import Incident
from .skin import wall_reflection, wire_reflection


class Eddies:
    """The `Eddying` of round wires. G is counted from thin wires, in a perfect tube if in any."""

    def __init__(
        self, design: Design, top: float, patterns: Real, incident: Incident | None = None
    ) -> None:
        self._design, self.times = design, _times(design)
        shield, places = design.shield, design.winding.offsets
        self._orders = orders = 0 if design.model == "padhi" else _orders(design, top)
        self._zero = np.zeros((patterns.shape[1],) * 2)
        self._tube = None
        if shield:
            count = wall_orders(design, orders)
            fields = multipoles.wall_fields(places, shield.inner_radius, count) @ patterns
            self._tube, self._zero = (shield.inner_radius, count, fields), -fields.T @ fields
            if math.isfinite(shield.conductivity):
                images = multipoles.wall_images(places, shield.inner_radius)
                self._zero = patterns.T @ images @ patterns
        if orders:
            self._scatterers = _scatterers(design, orders, patterns, self._tube, incident)

    def _walls(self, s: Real) -> Real | None:
        shield = self._design.shield
        return wall_reflection(shield, s, self._tube[1]) if shield and self._tube else None

    def wall(self, s: Real) -> Real:
        """G with the wires' own eddies left out, (s, column, column)."""
        if (walls := self._walls(s)) is None or not self._tube:
            return np.zeros((len(s), *self._zero.shape))
        fields = self._tube[2]
        return np.array([fields.T * g.repeat(2) @ fields - self._zero for g in walls])

    def response(self, s: Real) -> Real:
        """G, (s, column, column)."""
        if not self._orders:
            return self.wall(s)
        wires, walls = wire_reflection(self._design.wire, s, self._orders), self._walls(s)
        values = np.array(
            [
                self._scatterers.response(wires[i], None if walls is None else walls[i])
                for i in steps(range(len(s)), "eddy currents")
            ]
        )
        return values - self._zero if self._tube else values


def _times(design: Design) -> list[float]:
    wire, shield = design.wire, design.shield
    times = []
    if wire.resistance and design.model != "padhi":
        times.append(MU0 * wire.conductivity * wire.radius**2 / 3)
    if shield and math.isfinite(shield.conductivity):
        times.append(MU0 * shield.conductivity * shield.inner_radius * shield.thickness / 1.5)
    return times


def _orders(design: Design, top: float) -> int:
    winding, wire, shield = design.winding, design.wire, design.shield
    gaps = [winding.pitch - wire.diameter if winding.turns > 1 else winding.radius]
    if shield:
        gaps.append(2 * (shield.inner_radius - np.abs(winding.offsets).max() - wire.radius))
    depth = math.sqrt(2 / (TAU * top * MU0 * wire.conductivity))
    needed = multipoles.orders_needed((min(gaps) + depth) / wire.diameter, design.refinement)
    in_a_row = any(winding.drift) and not shield
    orders = multipoles.orders_affordable(winding.count, in_a_row, design.refinement)
    if needed > 2.5 * orders:
        warn(
            f"winding.pitch: gaps this narrow want {needed} harmonics on each wire and get "
            f"{orders}, so proximity loss at the top of the band may be several per cent out; "
            "raise refinement"
        )
    return min(max(needed, 3), orders)


def _scatterers(
    design: Design,
    orders: int,
    patterns: Real,
    tube: tuple[float, int, Real] | None,
    incident: Incident | None,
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
    rings = design.winding.rings
    shift = design.winding.radius - float((rings - places).real[0])

    def potentials(rim: Complex) -> Real:
        """Flux over the root of the turn's length, scaled as G is; for points round each wire."""
        radii = rim.real.mean(axis=0)
        weighted = patterns / np.sqrt(rings.real)[:, None]
        flux = np.array([_mutual(points[:, None], rings) @ weighted for points in rim])
        flux /= np.sqrt(radii)[:, None]
        if incident is None:
            return flux
        lengths = design.winding.outline.perimeter(radii + shift - design.winding.radius)
        outside = incident(rim.ravel() + shift).reshape(*rim.shape, -1)
        return np.concatenate([flux, outside * (TAU / MU0 / np.sqrt(lengths))[:, None]], axis=-1)

    return multipoles.Scatterers(
        rings,
        radius,
        orders,
        lambda targets: _harmonics(targets, radius, orders, potentials),
        in_a_row=any(design.winding.drift),
        dipoles=lambda targets, sources: _ring_dipoles(targets, sources, radius),
    )


def _mutual(first: Array, second: Array) -> Real:
    """Maxwell's mutual inductance of coaxial rings at r + jz, over μ₀."""
    near, far = np.abs(first - second), np.abs(first + second.conj())
    rest = 4 * near * far / (near + far) ** 2  # one less the parameter, after Landen's transform
    return np.asarray((near + far) * (special.ellipkm1(rest) - special.ellipe(1 - rest)))


def _harmonics(
    targets: Complex, radius: float, orders: int, potentials: Callable[[Complex], Real]
) -> Real:
    """b from the true field round each wire, that of its own ring included."""
    count, m = 2 * orders + 8, np.arange(1, orders + 1)
    rim = radius * np.exp(1j * TAU * np.arange(count) / count)
    spectrum = np.fft.rfft(potentials(rim[:, None] + targets), axis=0)[m]
    spectrum *= (2 * np.sqrt(m) / count)[:, None, None]
    return np.stack([spectrum.real, -spectrum.imag], axis=1).reshape(-1, spectrum.shape[-1])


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
