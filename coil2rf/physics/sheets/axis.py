"""Cubic splines from the origin outwards, and the Laplacian's modes among them."""

import itertools
import math
from collections.abc import Collection
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import linalg, sparse
from scipy.interpolate import BSpline

from ...numerics import Real, gauss

DEGREE = 3
_SAMPLES = 160
"""Places at which the size of cells is found, from each end of a stretch to its middle."""


def graded(breaks: Collection[float], needs: Real) -> Real:
    """The edges of cells from 0 to the last of `breaks`, with an edge at each of those.

    Each row of `needs` is (from, to, size, growth): cells there are no longer than the size, and
    others may be longer by the growth times their distance.
    """
    low, high, size, growth = needs.T[..., None]
    edges = [np.zeros(1)]
    for start, stop in itertools.pairwise(sorted({0.0, *breaks})):
        half = np.geomspace(min(size.min() / (stop - start), 1) / 8, 0.5, _SAMPLES)
        t = np.unique(np.concatenate([half, 1 - half, np.linspace(0, 1, _SAMPLES)]))
        x = start + (stop - start) * t
        density = 1 / (size + growth * np.maximum(np.maximum(low - x, x - high), 0)).min(axis=0)
        cells = np.append(0, np.cumsum(np.diff(x) * (density[1:] + density[:-1]) / 2))
        inner = np.interp(np.linspace(0, cells[-1], math.ceil(cells[-1]) + 1)[1:-1], cells, x)
        edges.append(np.append(inner, stop))
    return np.concatenate(edges)


class Modes(NamedTuple):
    """Orthonormal functions along an axis."""

    squares: Real
    """Their squared wavenumbers, ascending."""
    vectors: Real
    """(spline, mode)."""


class Axis:
    """Splines on cells with these `edges`, which may kink at `kinks`."""

    def __init__(self, edges: Real, kinks: Collection[float]) -> None:
        self.edges, self._kinks, self.end = edges, kinks, float(edges[-1])
        repeats = np.where(np.isin(edges, list(kinks)), DEGREE, 1)
        repeats[[0, -1]] = DEGREE + 1
        self._knots = edges.repeat(repeats)
        self.size = len(self._knots) - DEGREE - 1
        self.splines = BSpline(self._knots, np.eye(self.size), DEGREE)
        t, w = gauss(DEGREE + 1)
        self.nodes: Real = (edges[:-1, None] + np.diff(edges)[:, None] * t).ravel()
        self.weights: Real = np.outer(np.diff(edges), w).ravel()
        self.values: Real = self.splines(self.nodes)

    def until(self, end: float) -> "Axis":
        """The part up to one of the kinks. Its splines are the first of these."""
        return Axis(self.edges[self.edges <= end * (1 + 1e-6)], self._kinks)

    @cached_property
    def integrals(self) -> BSpline:
        """Of each spline, from 0."""
        return self.splines.antiderivative()

    def local(self, x: Real) -> sparse.csr_array:
        """(x, spline), with its few entries in each row."""
        return sparse.csr_array(BSpline.design_matrix(x, self._knots, DEGREE))

    def modes(self, odd: bool, pinned: bool, harmonic: int | None = None) -> Modes:
        """Those that are zero at the origin if `odd`, and at the end if `pinned`; otherwise they
        are level there. With a `harmonic` the axis is a radius."""
        kept = np.eye(self.size)[:, 1 : self.size - pinned]
        kept[0, 0] = not odd
        root = np.sqrt(self.weights * (1 if harmonic is None else self.nodes))[:, None]
        values, slopes = root * self.values @ kept, root * self.splines(self.nodes, 1) @ kept
        if harmonic:
            slopes = np.vstack([slopes, harmonic / self.nodes[:, None] * values])
        # Singular values keep the low modes' digits on cells of very unequal size.
        unit = linalg.inv(linalg.cholesky(values.T @ values, check_finite=False))
        _, roots, turned = np.linalg.svd(np.linalg.qr(slopes @ unit, mode="r"))
        if not (odd or pinned):
            roots[-1] = 0
        return Modes(roots[::-1] ** 2, kept @ unit @ turned[::-1].T)
