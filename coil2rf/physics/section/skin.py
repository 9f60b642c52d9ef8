"""Skin effect in a round wire and in a tube's wall."""

import math
from functools import cache

import numpy as np
from scipy import special

from ...description.shield import Shield
from ...description.wire import Wire
from ...numerics import MU0, TAU, Complex, Real, powers

_THIN_SKIN = 324.0


@cache
def _series() -> tuple[Real, Real]:
    """Coefficients for I₀(y) and 2I₁(y)/y in powers of |y|², and for I₀/I₁ in powers of 1/|y|."""
    k = np.arange(40)
    first = 0.25**k * np.array([1, 1j, -1, -1j])[k % 4] / special.factorial(k) ** 2
    large = [1.0]
    for n in range(1, 14):  # from the Riccati equation of I₀/I₁
        large.append((n * large[-1] - sum(large[i] * large[n - i] for i in range(1, n))) / 2)
    turned = large * np.exp(0.25j * np.pi * (1 - np.arange(len(large)))) / 2
    return np.column_stack([first, first / (k + 1)]).view(float), turned[:, None].view(float)


def internal_impedance(wire: Wire, f: Real) -> Complex:
    """Impedance per metre inside a lone wire: R_dc (y/2) I₀(y)/I₁(y), with y² = jωμσa².

    The phase of y is fixed, so two real power series do it, ten times faster than SciPy's
    Bessel functions of a general complex argument.
    """
    ratio = np.zeros(len(f), complex)
    if wire.resistance:
        small, large = _series()
        u = TAU * MU0 * wire.conductivity * wire.radius**2 * f
        thin = u > _THIN_SKIN
        bessel = (powers(u[~thin], len(small)).T @ small).view(complex)
        ratio[~thin] = bessel[:, 0] / bessel[:, 1]
        size = np.sqrt(u[thin])
        ratio[thin] = size * (powers(1 / size, len(large)).T @ large).view(complex)[:, 0]
    return ratio * wire.resistance


def wall_impedances(shield: Shield, f: Real) -> tuple[Complex, Complex, Complex]:
    """Schelkunoff's inner, outer and transfer impedances of the tube, in ohms per metre."""
    if math.isinf(shield.conductivity):
        nothing = np.zeros(len(f), complex)
        return nothing, nothing, nothing
    a, b = shield.inner_radius, shield.outer_radius
    gamma = np.sqrt(1j * TAU * MU0 * shield.conductivity * f)
    # SciPy scales I by exp(−Re z) alone; the phase factor makes that exp(−z), to pair with K.
    (i0a, i1a), (i0b, i1b) = (
        [special.ive(n, gamma * r) * np.exp(-1j * gamma.imag * r) for n in (0, 1)] for r in (a, b)
    )
    (k0a, k1a), (k0b, k1b) = ([special.kve(n, gamma * r) for n in (0, 1)] for r in (a, b))
    through = np.exp(-gamma * shield.thickness)
    scale = 1 / (TAU * shield.conductivity * (i1b * k1a - i1a * k1b * through**2))
    inner = scale * gamma / a * (k0a * i1b + i0a * k1b * through**2)
    outer = scale * gamma / b * (i0b * k1a + k0b * i1a * through**2)
    return inner, outer, scale * through / (a * b)


def wire_reflection(wire: Wire, s: Real, orders: int) -> Real:
    """Γ_m, (s, m): how a wire answers harmonic m of a magnetic field, at real Laplace s > 0."""
    if not wire.resistance:
        return -np.ones((len(s), orders))
    y = wire.radius * np.sqrt(MU0 * wire.conductivity * s)[:, None]
    m = np.arange(1, orders + 1)
    return np.asarray(-special.ive(m + 1, y) / special.ive(m - 1, y))


def wall_reflection(shield: Shield, s: Real, orders: int) -> Real:
    """The same for the tube's wall, seen from inside and taken as locally flat."""
    if math.isinf(shield.conductivity):
        return -np.ones((len(s), orders))
    free = np.arange(1, orders + 1) / shield.inner_radius
    eddy = MU0 * shield.conductivity * s[:, None]
    inside = np.sqrt(eddy + free**2)
    depth = np.tanh(inside * shield.thickness)
    return np.asarray(-eddy * depth / ((eddy + 2 * free**2) * depth + 2 * inside * free))
