"""What the time of travel adds between two coils: the kernel (exp(−jkR) − 1) / R.

It is a smooth function of R alone. So it is expanded in Chebyshev polynomials over the distances
that occur: their integrals are fixed matrices, and their coefficients follow the frequency. One
expansion serves from touching to any number of wavelengths.
"""

import numpy as np
from numpy.polynomial import chebyshev
from scipy.spatial.distance import cdist

from ...numerics import C0, ETA0, TAU, Complex, Real, series_length
from .multipoints import Sources

_TOLERANCE = 1e-10
"""Of the kernel. The coupling of closed loops is a small difference of it, so this is small."""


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
        # Coefficient n of exp(−jxt) is a Bessel function, which is less than (x/2)ⁿ / n!.
        count = series_length(TAU * top / C0 * half / 2, _TOLERANCE)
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
