"""The field of coaxial rings, in the form of the logarithm that straight wires have."""

import numpy as np
from scipy import special

from ...description.winding import Winding
from ...numerics import MU0, TAU, Array, Complex, Real, squared
from ..rings import mutual
from .interface import Incident


def ring_logarithm(first: Array, second: Array) -> Real:
    """The same over √(r r'), which is ln(8r / distance) − 2 for close rings.

    Where two coincide, −ln(distance) is left out.
    """
    logarithm = mutual(first, second) / np.sqrt(first.real * second.real)
    return np.asarray(np.where(first == second, np.log(8 * first.real) - 2, logarithm))


def ring_dipoles(targets: Complex, sources: Complex) -> Real:
    """The mutual inductance's second derivatives over √(r r'), (part, target, part, source), where
    the parts are r and z; zero for a ring with itself.

    It is √(r r') Q(1 + e), with e = distance² / 2 r r' and Legendre's Q of degree ½, whose
    derivatives follow from its recurrence and its differential equation.
    """
    apart, first, second = targets[:, None] - sources, targets.real[:, None], sources.real
    product, own = first * second, apart == 0
    e = np.where(own, 1.0, squared(apart) / (2 * product))
    rest, modulus = e / (2 + e), np.sqrt(2 / (2 + e))
    lower = modulus * special.ellipkm1(rest)
    q = (1 + e) * lower - 2 / modulus * special.ellipe(1 - rest)
    slope = ((1 + e) * q - lower) / (2 * e * (2 + e))
    bend = (0.75 * q - 2 * (1 + e) * slope) / (e * (2 + e))
    by_r, by_z = apart.real / product - e / first, apart.imag / product
    by_source = -apart.real / product - e / second
    radial = bend * by_r * by_source + (q / 4 - slope) / product
    radial += slope * (
        by_r / (2 * second) - by_source / (2 * first) - apart.real / (product * second)
    )
    blocks = [
        [radial, by_z * (slope / (2 * first) - bend * by_r)],
        [by_z * (bend * by_source - slope / (2 * second)), -bend * by_z**2 - slope / product],
    ]
    return np.asarray(np.where(own, 0, blocks).transpose(0, 2, 1, 3))


def as_logarithms(incident: Incident, winding: Winding, points: Complex, turns: Complex) -> Real:
    """Outside fields at `points` among the winding's `rings`, (..., field), scaled as G is: by the
    root of the length of the turn through each of `turns`."""
    mean = (winding.rings[0] - winding.offsets[0]).real
    flux = incident(points.ravel() + (winding.radius - mean)).reshape(*points.shape, -1)
    scale = TAU / MU0 / np.sqrt(winding.outline.perimeter(turns.real - mean))
    return np.asarray(flux * scale[..., None])
