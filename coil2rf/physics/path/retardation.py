"""The smooth part of the kernel, (exp(−jkr) − 1)/r, on the closed path: radiation and delay."""

import math

import numpy as np

from ...description.fields import Field
from ...numerics import C0, ETA0, TAU, Complex, Real, gauss, legendre, powers, series_length
from ...runtime import steps
from ..incidence import field_at_centre, varying_field
from ..model import OVERREACH
from .mesh import Mesh
from .route import WirePath, in_space


class Samples:
    """Some currents (the columns of `basis`) sampled coarsely along the wire."""

    def __init__(self, path: WirePath, mesh: Mesh, basis: Real) -> None:
        turns, degree, width = len(path.centres), int(mesh.degrees[0]), basis.shape[1]
        split = turns * (degree + 1)
        on_turn, on_straight = gauss(max(degree + 6, 100 // turns)), gauss(mesh.degrees.max() + 3)

        def sampled(coefficients: Real) -> list[Real]:
            t, w = on_turn
            rows = w[:, None] * legendre(t, degree) @ coefficients[:split].reshape(turns, -1, width)
            t, w = on_straight
            weighted = w[:, None] * legendre(t, int(mesh.degrees.max()))
            pieces = np.split(coefficients[split:], np.cumsum(mesh.degrees[turns:-1] + 1))
            return [rows.reshape(-1, width), *(weighted[:, : len(x)] @ x for x in pieces)]

        # A short step between turns holds no charge, but without it the path would not close.
        short = np.setdiff1d(np.flatnonzero(path.steps), path.long_steps)
        coefficients = mesh.current @ basis
        stepping = legendre(np.ones(1), degree)[0] @ coefficients[:split].reshape(turns, -1, width)
        self.current = np.vstack([*sampled(coefficients), stepping[short]])
        self.slope = np.vstack([*sampled(mesh.slope @ basis), np.zeros((len(short), width))])
        on_steps = (
            in_space(path.centres[short] + path.steps[short] / 2),
            in_space(path.steps[short]),
        )
        self.points, self.tangents = (
            np.vstack([x.reshape(-1, 3) for x in parts])
            for parts in zip(
                path.on_turns(on_turn[0]), path.on_straights(on_straight[0]), on_steps, strict=True
            )
        )
        self.dipoles: Real = -self.points.T @ self.slope
        """∫ I dl, (xyz, column), taken by parts so that the uniform current's is exactly zero."""

    def emf(self, field: Field, f: Real) -> Complex:
        """∫ I E · dl, (frequency, column)."""
        varying = varying_field(field, f, self.points, self.tangents)
        emf = varying.real @ self.current + 1j * (varying.imag @ self.current)
        return np.asarray(emf + field_at_centre(field) @ self.dipoles)


class Retardation:
    """The impedance that retardation adds, as a power series in jk·extent.

    Even powers are the radiation resistance, so that is never the difference of large numbers.
    """

    def __init__(self, samples: Samples, extent: float, top: float) -> None:
        self._delay = TAU * extent / C0
        terms = series_length(self._delay * top * OVERREACH, 1e-8) + 1
        points, width = samples.points / extent, samples.current.shape[1]
        moments = samples.current[:, None] * samples.tangents[..., None] / extent
        sources = np.concatenate([moments, samples.slope[:, None]], axis=1)
        flat = sources.reshape(len(points), -1)
        # By symmetry, each block of rows meets only itself (at half weight) and later points.
        vector, scalar = np.zeros((2, terms + 1, width, width))
        for first in steps(range(0, len(points), 128), "radiation"):
            rows = slice(first, first + 128)
            distance = np.sqrt(sum((x[rows, None] - x[first:]) ** 2 for x in points.T))
            kernel = distance.copy()
            kernel[:, : len(kernel)] /= 2
            for p in range(1, terms + 1):
                seen = (kernel @ flat[first:]).reshape(-1, 4, width)
                vector[p] += sources[rows, :3].reshape(-1, width).T @ seen[:, :3].reshape(-1, width)
                scalar[p] += sources[rows, 3].T @ seen[:, 3]
                kernel *= distance
        series = np.zeros((terms + 1, width, width))
        for m in range(1, terms + 1):
            currents = vector[m - 2] / math.factorial(m - 1) if m > 2 else 0
            series[m] = (-1) ** (m - 1) * (currents + scalar[m] / math.factorial(m + 1))
        series += series.transpose(0, 2, 1)
        series[2] = -2 / 3 * samples.dipoles.T @ samples.dipoles / extent**2
        self.matrices: Real = ETA0 / (2 * TAU) * series

    def weights(self, f: Real) -> Complex:
        """(frequency, power)."""
        return np.asarray(powers(1j * self._delay * f, len(self.matrices)).T)
