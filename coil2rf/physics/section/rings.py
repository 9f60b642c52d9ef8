"""The field of coaxial rings, in the form of the logarithm that straight wires have."""

import numpy as np
from scipy import special

from ...numerics import Array, Real


def mutual(first: Array, second: Array) -> Real:
    """Maxwell's mutual inductance of coaxial rings at r + jz, over μ₀."""
    near, far = np.abs(first - second), np.abs(first + second.conj())
    rest = 4 * near * far / (near + far) ** 2  # one less the parameter, after Landen's transform
    return np.asarray((near + far) * (special.ellipkm1(rest) - special.ellipe(1 - rest)))


def ring_logarithm(first: Array, second: Array) -> Real:
    """The same over √(r r'), which is ln(8r / distance) − 2 for close rings.

    Where two coincide, −ln(distance) is left out.
    """
    logarithm = mutual(first, second) / np.sqrt(first.real * second.real)
    return np.asarray(np.where(first == second, np.log(8 * first.real) - 2, logarithm))
