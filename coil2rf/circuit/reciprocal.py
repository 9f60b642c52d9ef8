"""What a reciprocal two-port does as a link. Matrices are (frequency, port, port)."""

import numpy as np

from ..numerics import Array, Complex, Real, squared


def inverse(matrices: Array) -> Array:
    """Of symmetric matrices, by elimination, which keeps the digits of a small real part."""
    a, b, c = matrices[..., 0, 0], matrices[..., 1, 1], matrices[..., 1, 0]
    first, second = 1 / (a - c * c / b), 1 / (b - c * c / a)
    return symmetric(first, second, -c / a * second)


def symmetric(first: Array, second: Array, mutual: Array) -> Array:
    """The matrices with these entries 11, 22 and 21."""
    return np.stack([first, mutual, mutual, second], axis=-1).reshape(*first.shape, 2, 2)


def passive(z: Complex) -> Complex:
    """`z` with its resistance made positive, where rounding has left a perfect conductor's not."""
    first, second = (np.maximum(z[:, i, i].real, 0) for i in range(2))
    most = np.sqrt(first * second)
    return np.asarray(symmetric(first, second, z[:, 1, 0].real.clip(-most, most)) + 1j * z.imag)


def scattering(z: Complex, z0: float) -> Complex:
    """S, referred to `z0` ohms at both ports."""
    return np.asarray(np.eye(2) - 2 * z0 * inverse(z + z0 * np.eye(2)))


def input_impedance(z: Complex, load: Complex) -> Complex:
    """At port 1, with `load` ohms on port 2."""
    return np.asarray(z[:, 0, 0] - z[:, 1, 0] ** 2 / (z[:, 1, 1] + load))


def efficiency(z: Complex, load: Complex) -> Real:
    """The fraction of the power into port 1 that reaches `load` ohms on port 2."""
    delivered = squared(z[:, 1, 0] / (z[:, 1, 1] + load)) * np.real(load)
    return np.asarray(delivered / np.maximum(input_impedance(z, load).real, delivered + 1e-300))


def best_load(z: Complex) -> tuple[Real, Complex]:
    """The highest efficiency that any load on port 2 gives, and that load in ohms.

    Both follow from making the derivatives of `efficiency` zero. With no shared resistance this is
    the familiar (kQ)² / (1 + √(1 + (kQ)²))².
    """
    r1, r2 = (np.maximum(z[:, i, i].real, 1e-100) for i in range(2))
    mutual = z[:, 1, 0] / np.sqrt(r1 * r2)
    unshared = np.maximum(1 - mutual.real**2, 1e-30)
    merit = squared(mutual) / unshared
    root = np.sqrt(1 + merit)
    load = r2 * (unshared * root + 1j * mutual.real * mutual.imag) - 1j * z[:, 1, 1].imag
    return merit / (1 + root) ** 2, load
