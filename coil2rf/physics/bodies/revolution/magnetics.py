"""The magnetic response of ferrite and metal bodies to coaxial rings, and its reduced model.

The full boundary-element system is solved at the snapshot points. A greedy proper orthogonal
decomposition of those solutions, in the energy norm, gives the few basis fields of interface.py.
"""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np
from scipy import linalg

from ....numerics import MU0, TAU, Complex, Real, skin_depth
from ... import rings
from ..body import Body
from ..interface import LossTerm
from ..linear_algebra import block_slices
from ..snapshots import (
    SnapshotPoint,
    log_spaced,
    snapshot_grid,
    susceptibilities,
)
from .boundary_elements import joined
from .ferrite_and_metal import FerriteBody, MetalBody, PerfectMetalBody, parts_of
from .mesh import grid

_STEP = 4.0
"""The ratio between snapshot points, which leaves an error of about 0.1 % between them."""
_MU_MARGIN = 2.0
"""The factor by which the snapshots pass each end of the range of μ − 1."""
_FIRST, _UNIFORM = 1e-7, 1e-4
"""The fraction of a body's energy that the basis may miss, for the first pattern and for a uniform
field. The first must be small because the loss may be a thousandth of the energy."""
_OTHERS = 3e-4
"""The same for other patterns, of the body's energy and the turns' own together."""
_MOST_CELLS, _MOST_IN_METAL = 400, 120
"""Cells along an axis that take about a second. Metal has cells across its thickness too."""


class Magnetics:
    """The bodies' system for rings at `places` (r + jz, in metres), up to `f_max` hertz.

    Only the magnetic ones among `bodies` are kept. The mesh treats no ring as nearer to a body than
    `grain`, which should be the spacing of rings that represent a continuous winding.
    """

    def __init__(
        self,
        bodies: Sequence[Body],
        places: Complex,
        f_max: float,
        *,
        grain: float = 0.0,
        refinement: int = 0,
    ) -> None:
        kept = [b.clear_of(bodies) if b.conductivity else b for b in bodies if b.magnetic]
        self.places, self.f_max, self._strictness = places, f_max, 10.0**refinement
        skins = [2 * _skin_depth(body, f_max) for body in kept]
        self.grid = grid(
            kept, places, _most_cells(kept), skins=skins, grain=grain, refinement=refinement
        )
        self.parts = [part for body in kept for part in parts_of(body, self.grid)]
        self._rows = block_slices(part.densities.shape[1] for part in self.parts)
        self._outside = _outside_energy(self.parts)

    def flux(self, places: Complex) -> Real:
        """The flux over μ₀ of each unknown through a ring at each place."""
        return np.hstack([p.flux(p.body.outside(places), p.densities) for p in self.parts])

    @cached_property
    def _linked(self) -> Real:
        return self.flux(self.places)

    def _solve(self, point: SnapshotPoint, drives: Real) -> tuple[Real, list[Real]]:
        """The unknowns for (unknown, column) drives, and each part's energy inside."""
        insides = [part.inside(point) for part in self.parts]
        system = self._outside.copy()
        for part, rows, inside in zip(self.parts, self._rows, insides, strict=True):
            system[rows, rows] += part.sign * inside
        scale = 1 / np.sqrt(np.abs(np.diag(system)))[:, None]
        return scale * np.linalg.solve(scale * system * scale.T, scale * drives), insides

    def inductance(self, s: float = 1.0, mu_scale: float = 1.0) -> Real:
        """What the bodies add between the rings, in henries, with `mu_scale` times each ferrite's
        nominal μ − 1, and metal at the real Laplace variable `s`."""
        added = MU0 * self._linked @ self._solve(SnapshotPoint(s, mu_scale), self._linked.T)[0]
        return np.asarray(added + added.T) / 2

    def _snapshots(self, f_max: float) -> list[SnapshotPoint]:
        """Points from above the band to the slowest eddy current, and over the range of μ."""
        times = [
            MU0 * body.permeability * body.conductivity * body.least * body.outer
            for body in (part.body for part in self.parts if isinstance(part, MetalBody))
        ]
        rates, mu_scales = [1.0], []
        if times:
            rates = log_spaced(max(_STEP * TAU * f_max, 1 / min(times)), 1 / max(times), _STEP)
        magnets = [part for part in self.parts if isinstance(part, FerriteBody)]
        if ferrites := [part.ferrite for part in magnets if not part.body.conductivity]:
            ratios = [susceptibilities(x, f_max).clip(1) / (x.permeability - 1) for x in ferrites]
            most, least = np.max(ratios), min(np.min(ratios), 1)
            mu_scales = log_spaced(most * _MU_MARGIN, least / _MU_MARGIN, _STEP)
        return snapshot_grid(rates, mu_scales)

    def _displaced(self, currents: Real, response: Real, move: complex) -> Real:
        """The excitations, (unknown, column), from shifting `currents` by `move`.

        Eddy currents shift each turn's current centroid in proportion to the local field. So the
        columns are a uniform shift, one that follows the other turns' field, and one that follows
        the field of the bodies, whose unknowns are `response`.
        """
        change, places = self.flux(self.places + move) - self._linked, self.places
        others = rings.mutual_matrix(places + move, places) - rings.mutual_matrix(places, places)
        np.fill_diagonal(others, 0)
        shifts = np.column_stack([currents, others @ currents, change @ response])
        return np.asarray(change.T @ np.linalg.qr(shifts)[0])

    def basis(
        self, patterns: Real, spread: Sequence[complex] = (), f_max: float = 0.0
    ) -> "RoundBasis":
        """The basis fields for (place, pattern) currents, most accurate for the first.

        `spread` lists shifts of the current within a conductor that the basis must cover. The mesh
        depends on the band only if a metal has a skin depth, and otherwise `f_max` may name another
        band.
        """
        directions = np.linalg.qr(patterns)[0]
        first, snapshots = directions[:, 0], self._snapshots(f_max or self.f_max)
        response = self._solve(snapshots[0], (first @ self._linked)[:, None])[0][:, 0]
        drives = np.column_stack(
            [
                first @ self._linked,
                np.concatenate([part.moments(part.densities) for part in self.parts]),
                self._linked.T @ directions[:, 1:],
                *(self._displaced(first, response, move) for move in spread),
            ]
        )
        tolerances = np.append([_FIRST, _UNIFORM], np.full(drives.shape[1] - 2, _OTHERS))
        # A ring's own inductance is about μ₀r, beside which a small response does not matter.
        floors = np.append([0, 0], np.full(drives.shape[1] - 2, self.places.real.mean()))
        solutions = [(c, *self._solve(c, drives)) for c in snapshots]
        states = []
        for index, (part, rows) in enumerate(zip(self.parts, self._rows, strict=True)):
            samples = [(c, part.states(c, x[rows], insides[index])) for c, x, insides in solutions]
            outside = part.sign * self._outside[rows, rows]
            states.append(_reduced(part, outside, samples, tolerances / self._strictness, floors))
        unknowns = [part.unknowns(x) for part, x in zip(self.parts, states, strict=True)]
        whole = linalg.block_diag(*unknowns)
        linked = MU0 * patterns.T @ self._linked @ whole
        return RoundBasis(self.parts, states, MU0 * whole.T @ self._outside @ whole, linked)


def _most_cells(bodies: Sequence[Body]) -> int:
    return _MOST_IN_METAL if any(b.resistive for b in bodies) else _MOST_CELLS


def too_many_turns(bodies: Sequence[Body], places: Complex, grain: float) -> bool:
    """Whether spaced turns near these magnetic bodies are too many to be resolved one by one."""
    return grid(bodies, places, _most_cells(bodies), grain=grain).coarsened


def _skin_depth(body: Body, f: float) -> float:
    return skin_depth(f, body.permeability * body.conductivity) if body.resistive else math.inf


def _outside_energy(parts: list[PerfectMetalBody]) -> Real:
    """The part of W, over μ₀, that the field of the outlines' charges and currents holds."""
    blocks: dict[tuple[int, int], Real] = {}
    for sign, kernel in ((1, rings.potential), (-1, rings.mutual)):
        if alike := [i for i, part in enumerate(parts) if part.sign == sign]:
            panels = joined([parts[i].panels for i in alike])
            whole = sign * panels.galerkin(lambda p, y, _, kernel=kernel: kernel(p, y))  # type: ignore[misc]
            ends = np.cumsum([len(parts[i].densities) for i in alike])[:-1]
            for i, row in zip(alike, np.split(whole, ends), strict=True):
                for j, block in zip(alike, np.split(row, ends, axis=1), strict=True):
                    blocks[i, j] = parts[i].densities.T @ block @ parts[j].densities
    for i, metal in enumerate(parts):
        for j, magnet in enumerate(parts):
            if metal.sign < magnet.sign:
                blocks[i, j] = -_linkage(metal, magnet)
                blocks[j, i] = blocks[i, j].T
    return np.block([[blocks[i, j] for j in range(len(parts))] for i in range(len(parts))])


def _linkage(metal: PerfectMetalBody, magnet: PerfectMetalBody) -> Real:
    def flux(places: Complex) -> Real:
        # The flux is continuous across a shared outline, but its integral holds only outside.
        outside = magnet.body.outside(places) if metal.body is magnet.body else places
        return magnet.flux(outside, magnet.densities)

    return np.asarray(metal.densities.T @ metal.panels.tested(flux))


def _reduced(
    part: PerfectMetalBody,
    outside: Real,
    samples: list[tuple[SnapshotPoint, Real]],
    tolerances: Real,
    floors: Real,
) -> Real:
    """Basis states that reproduce each column of each snapshot, to within `tolerances` of its
    largest energy plus its floor. Errors are measured in the energy at the snapshot's own point."""

    def energy(point: SnapshotPoint, first: Real, second: Real) -> Real:
        beyond = part.unknowns(first).T @ outside @ part.unknowns(second)
        return np.asarray(beyond + first.T @ part.stored(point, second))

    largest = np.max([np.diag(energy(c, x, x)) for c, x in samples], axis=0)
    scales = 1 / np.sqrt(tolerances * (np.maximum(largest, 1e-200) + floors))
    kept = np.empty((len(samples[0][1]), 0))
    for point, sample in samples:
        missed, known = sample * scales, kept.shape[1]
        if known:
            both = energy(point, kept, np.hstack([kept, missed]))
            missed = missed - kept @ np.linalg.solve(both[:, :known], both[:, known:])
        sizes, directions = np.linalg.eigh(energy(point, missed, missed))
        kept = np.hstack([kept, missed @ directions[:, sizes > 1] / np.sqrt(sizes[sizes > 1])])
    return kept


class RoundBasis:
    """The reduced basis of each body, as the `Basis` of interface.py."""

    def __init__(
        self, parts: list[PerfectMetalBody], states: list[Real], outside: Real, linked: Real
    ):
        self._columns = block_slices(x.shape[1] for x in states)
        self._pieces = [
            (part, part.densities @ part.unknowns(x)) for part, x in zip(parts, states, strict=True)
        ]
        self.linked, self.fixed = linked, (outside + outside.T) / 2
        self.loss_terms: list[LossTerm] = []
        for part, x, columns in zip(parts, states, self._columns, strict=True):
            self.fixed[columns, columns] += part.sign * MU0 * x.T @ part.stored(None, x)
            for term in part.loss_terms(x):
                matrix = np.zeros_like(outside)
                matrix[columns, columns] = (term.matrix + term.matrix.T) / 2
                self.loss_terms.append(term._replace(matrix=matrix))
        self.moments: Real = np.concatenate([part.moments(x) for part, x in self._pieces])
        self.moments_across: Real = np.zeros((2, len(self.moments)))
        self.reach = max(float(np.abs(part.panels.start).max()) for part in parts)

    def flux(self, places: Complex) -> Real:
        """The flux of each field through a ring at each place, (place, K), in webers."""
        return np.asarray(
            MU0 * np.hstack([p.flux(p.body.outside(places), x) for p, x in self._pieces])
        )

    def h_field(self, points: Real) -> Real:
        """Each field at points outside the metal, (point, xyz, K), in A/m."""

        def field(places: Complex) -> Complex:
            return np.hstack([p.field(p.body.off_surface(places), x) for p, x in self._pieces])

        return rings.in_space(field, points, self.reach)

    def peak_flux_density(self, f: Real, amplitudes: Complex) -> Real:
        """The largest mean over a cross-section, or in a metal the value at its skin, (frequency,
        ferrite), in tesla."""
        peaks = [
            np.abs(amplitudes[:, columns] @ part.mean_magnetisations(x).T).max(axis=1)
            * part.flux_per_magnetisation(f)
            for (part, x), columns in zip(self._pieces, self._columns, strict=True)
            if isinstance(part, FerriteBody)
        ]
        return np.reshape(peaks, (-1, len(f))).T
