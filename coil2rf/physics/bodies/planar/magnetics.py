"""The reduced basis of the plates' response to the turns' mean currents, and its magnetic field."""

import itertools
import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np
from scipy import linalg

from ....description.bodies import Plate
from ....description.design import Design
from ....description.printed import Trace
from ....numerics import MU0, TAU, Complex, Real, gauss, legendre, squared
from ...layout.curves import one_turn
from ...layout.route import SMOOTH
from ..interface import LossTerm
from ..linear_algebra import block_slices
from ..snapshots import CENTROID_SHIFT, SnapshotPoint
from .excitation import ProbeTurns, ShortWaves, SymmetryClass, along_turn, short_waves
from .ferrite_and_metal import Slab, mean_decay
from .mesh import PlaneMesh, half_sizes
from .stack import Excitations, GreedyBasis, snapshots

_FIRST, _UNIFORM, _OTHERS = 1e-6, 1e-3, 2e-4
"""The fraction of the energy that the basis may miss for the first pattern, a uniform field and all
else. The first must be small because the loss may be a thousandth of the energy."""
_ROUGH, _ROUGH_PATTERNS = 2e-3, 8
"""The same for the estimate that only chooses the coil's modes, and its number of patterns."""
_PERFECT = 1e30
"""A Laplace variable at which any metal is perfect."""
_ACROSS_TRACE = 12
"""Gauss points across a trace."""
_AT_ONCE = 100
"""Frequencies whose flux density at all places is held at once."""
_FAR, _LATTICE = 2.0, 10
"""Beyond 2 times a plate's reach, 10 by 10 equivalent sources give its field to 1e-4."""
_ENTRIES = 400_000
"""Pairs of point and mode that are worked at once."""
_ACROSS_PLATE, _ALONG_TURN, _MOST_TURNS = 21, 24, 24
"""How many places are searched for the peak flux density."""


class PlanarBasis:
    """The `Basis` of interface.py, for (turn, pattern) currents. Its parts do not couple."""

    def __init__(
        self,
        design: Design,
        parts: Sequence[tuple[SymmetryClass | ShortWaves, GreedyBasis]],
        patterns: Real,
    ) -> None:
        self._design = design
        self._parts = [(part, reduction.states) for part, reduction in parts]
        self._tables = [part.table(states) for part, states in self._parts]
        self.fixed: Real = MU0 * linalg.block_diag(*(each.outside for _, each in parts))
        self.moments: Real = np.concatenate([x @ part.moments for part, x in self._parts])
        self.linked: Real = patterns.T @ self.flux(design.winding.radius + design.winding.offsets)
        self.reach = max(
            math.hypot(*half_sizes(p), p.bottom) + abs(p.offset) for p in design.plates
        )
        self.loss_terms: list[LossTerm] = []
        self._reals, blocks = [], block_slices(len(states) for _, states in self._parts)
        for (part, states), own in zip(self._parts, blocks, strict=True):
            for columns, inside, plate in part.stack.insides:
                block = states[:, columns] @ (inside.matrix @ states[:, columns].T)
                matrix = np.zeros_like(self.fixed)
                matrix[own, own] = MU0 * (block + block.T) / 2
                self.loss_terms.append(LossTerm("plate", matrix, inside.weight, plate))
                self._reals.append(inside.real)

    @cached_property
    def moments_across(self) -> Real:
        """Those of the ferrite's magnetic charge along x and y, (2, K). Thin metal has none."""
        found = [np.zeros((2, len(states))) for _, states in self._parts]
        for moments, (part, states) in zip(found, self._parts, strict=True):
            for index, slab in enumerate(part.stack.slabs):
                if isinstance(part, SymmetryClass) and not part.even and slab.plate.ferrite:
                    places, charges = _lattice(part, index, states)
                    moments += places[:, :2].T @ charges
        return np.hstack(found)

    def system(self, point: SnapshotPoint) -> Real:
        """W at a snapshot point, in henries."""
        pairs = zip(self._reals, self.loss_terms, strict=True)
        return np.asarray(self.fixed + sum(real(point) * x.matrix for real, x in pairs))

    def flux(self, places: Complex) -> Real:
        """The flux of each field through a turn at each place r + jz, (place, K), in webers."""
        pairs = zip(self._parts, self._tables, strict=True)
        return np.asarray(MU0 * np.hstack([part.flux(table, places) for (part, _), table in pairs]))

    def h_field(self, points: Real) -> Real:
        """Each field at points outside the plates, (point, xyz, K), in A/m."""
        each = [
            _modal_field(part, states, points)
            if isinstance(part, SymmetryClass)
            else _short_wave_field(self._design, part, states, points)
            for part, states in self._parts
        ]
        return np.concatenate(each, axis=2)

    @cached_property
    def _magnetisations(self) -> list[Real]:
        """For each ferrite, (xy, place, K)."""
        found = []
        for plate in self._design.plates:
            if plate.ferrite and plate.ferrite.permeability > 1:
                places = _search_places(self._design, plate)
                each = [_magnetisation(self._design, *x, plate, places) for x in self._parts]
                found.append(np.concatenate(each, axis=2))
        return found

    def peak_flux_density(self, f: Real, amplitudes: Complex) -> Real:
        """The largest mean across the thickness, (frequency, ferrite), in tesla."""
        ferrites = [x for p in self._design.plates if (x := p.ferrite) and x.permeability > 1]
        batches, peaks = np.array_split(amplitudes, 1 + len(f) // _AT_ONCE), []
        for ferrite, rows in zip(ferrites, self._magnetisations, strict=True):
            most = [squared(rows @ x.T).sum(axis=0).max(axis=0) for x in batches]
            mu = ferrite.at(f)
            per_magnetisation = MU0 * np.abs(mu / (mu - 1)) * ferrite.crowding(f, 0.0)
            peaks.append(np.sqrt(np.concatenate(most)) * per_magnetisation)
        return np.reshape(peaks, (-1, len(f))).T


def _section(design: Design) -> tuple[Complex, Real]:
    """Places in a conductor, and (place, way) shares of its current: first the even one, and then
    the ways in which eddy currents change that."""
    conductor = design.conductor
    if isinstance(conductor, Trace):
        t, w = gauss(_ACROSS_TRACE)
        return conductor.width * (t - 0.5) + 0j, w[:, None] * legendre(t, 2)
    moves = CENTROID_SHIFT * conductor.outer_radius * np.exp(1j * TAU * np.arange(3) / 3)
    return np.append(0, moves), np.eye(4) - np.outer([1, 0, 0, 0], [0, 1, 1, 1])


class PlanarMagnetics:
    """The system of ferrite or metal `plates` behind the turns of `design`."""

    def __init__(self, design: Design, plates: Sequence[Plate]) -> None:
        self._design, self._plates = design, sorted(plates, key=lambda plate: -plate.top)
        mesh = PlaneMesh(design, self._plates)
        probes = ProbeTurns(design, self._plates, mesh.cell)
        self._parts: list[SymmetryClass | ShortWaves] = [
            SymmetryClass(self._plates, mesh, probes, parity)
            for parity in mesh.parities
            if mesh.drives(parity)
        ]
        self._parts += short_waves(design, self._plates, mesh)
        moves, self._shares = _section(design)
        self._places = ((design.winding.radius + design.winding.offsets)[:, None] + moves).ravel()

    def _basis(
        self, patterns: Real, currents: Real, tolerances: Real, wanted: Sequence[SnapshotPoint]
    ) -> PlanarBasis:
        """For (place, drive) `currents` and then a uniform field, each with its tolerance."""
        # A turn's own inductance is about μ₀r, beside which a small response does not matter.
        floors = np.append(np.full(currents.shape[1], self._design.winding.rings.real.mean()), 0)
        tolerances, parts = tolerances / 10.0**self._design.refinement, []
        for part in self._parts:
            rows = np.vstack([part.drives(self._places, currents), part.moments])
            reduction = GreedyBasis(part.stack, Excitations(rows, tolerances, floors), wanted)
            if len(reduction.states):
                parts.append((part, reduction))
        return PlanarBasis(self._design, parts, patterns)

    def basis(self, f_max: float, patterns: Real) -> PlanarBasis:
        """The basis fields for (turn, pattern) currents, most accurate for the first."""
        directions, offsets = np.linalg.qr(patterns)[0], self._design.winding.offsets
        # Eddy currents push the currents at a winding's two ends opposite ways.
        tilts = [(x - x.mean()) / x.std() for x in (offsets.real, offsets.imag) if np.ptp(x)]
        moved = directions[:, :1] * np.column_stack([np.ones(len(offsets)), *tilts])
        currents = np.hstack(
            [np.kron(directions, self._shares[:, :1]), np.kron(moved, self._shares[:, 1:])]
        )
        tolerances = np.array([_FIRST, *[_OTHERS] * (currents.shape[1] - 1), _UNIFORM])
        return self._basis(patterns, currents, tolerances, snapshots(self._plates, f_max))

    def inductances(self, mu_scales: Sequence[float]) -> list[Real]:
        """Roughly what the plates add between the turns, in henries, with perfect metal and each of
        `mu_scales` times the ferrite's nominal μ − 1."""
        count = self._design.winding.count
        waves = np.outer(np.arange(count) + 0.5, np.arange(min(count, _ROUGH_PATTERNS)))
        patterns = np.linalg.qr(np.cos(np.pi / count * waves))[0]
        tolerances = np.array([_ROUGH / 10, *[_ROUGH] * (patterns.shape[1] - 1), 0.5])
        wanted = [SnapshotPoint(_PERFECT, mu_scale) for mu_scale in mu_scales]
        basis = self._basis(patterns, np.kron(patterns, self._shares[:, :1]), tolerances, wanted)
        linked = self._shares[:, 0] @ basis.flux(self._places).reshape(count, len(self._shares), -1)
        added = [linked @ np.linalg.solve(basis.system(each), linked.T) for each in wanted]
        return [(each + each.T) / 2 for each in added]


def _batches(chosen: Real, width: int) -> list[Real]:
    indices = np.flatnonzero(chosen)
    return np.array_split(indices, 1 + len(indices) * width // _ENTRIES) if len(indices) else []


def _heights(slab: Slab, kappa: Real, z: Real) -> tuple[Real, Real]:
    """The scalar potential and the H along z of each layer, (layer, z, mode)."""
    plate = slab.plate
    top, bottom = (z[:, None] - face for face in (plate.top, plate.bottom))
    upper, lower = (np.exp(-kappa * np.abs(apart)) for apart in (top, bottom))
    above, below = np.where(top >= 0, upper, -upper), np.where(bottom > 0, lower, -lower)
    passed = bottom * mean_decay(kappa * np.abs(bottom)) - top * mean_decay(kappa * np.abs(top))
    even = np.array([(upper + lower) / 2, (upper - lower) / 2, passed / plate.thickness])
    rim = (upper - lower) / (kappa * plate.thickness)
    odd = np.array([(above + below) / 2, (above - below) / 2, rim])
    return (even / (2 * kappa), odd / 2) if plate.ferrite else (odd / 2, even * kappa / 2)


def _by_modes(slab: Slab, kappa: Real, layers: Real, modes: Real, z: Real) -> Real:
    """H, (point, xyz, state), from the modes and their slopes at the points, (3, point, mode)."""
    potential, upwards = _heights(slab, kappa, z)
    factors = ((-modes[1], potential), (-modes[2], potential), (modes[0], upwards))
    parts = [sum(x * y[n] @ layers[:, n].T for n in range(3)) for x, y in factors]
    return np.stack(parts, axis=1)


def _lattice(symmetry: SymmetryClass, index: int, states: Real) -> tuple[Real, Real]:
    """Points, and (point, state) charges or moments there, that have one plate's distant field."""
    slab, own_modes = symmetry.stack.slabs[index], symmetry.plate_modes[index]
    plate, (t, w), sizes = slab.plate, gauss(_LATTICE), half_sizes(slab.plate)
    shares = []
    nodes = own_modes.nodes.real, own_modes.nodes.imag
    for x, size, odd in zip(nodes, sizes, own_modes.parity or (None, None), strict=True):
        lagrange = legendre((x / size + 1) / 2, _LATTICE - 1) @ legendre(t, _LATTICE - 1).T * w
        shares.append(lagrange if odd is None else (lagrange + (-1) ** odd * lagrange[:, ::-1]) / 2)
    both = (shares[0][:, :, None] * shares[1][:, None]).reshape(len(own_modes.nodes), -1)
    own = (slab.layers @ states[:, symmetry.stack.parts[index]].T).T.reshape(3 * len(states), -1)
    layers = (own_modes.weighted(own) @ both).reshape(len(states), 3, -1)
    levels = np.array([[1 / 2, 1 / 2, 1 / 6], [0, 0, 2 / 3], [1 / 2, -1 / 2, 1 / 6]])
    heights = np.linspace(plate.top, plate.bottom, 3)
    x, y = ((2 * t - 1) * size for size in sizes)
    points = itertools.product(heights, x + plate.offset.real, y + plate.offset.imag)
    return np.roll(list(points), -1, axis=1), (levels @ layers).reshape(len(states), -1).T


def _by_lattice(plate: Plate, sources: Real, strengths: Real, points: Real) -> Real:
    apart = points[:, :, None] - sources.T
    square = (apart**2).sum(axis=1, keepdims=True)
    if not plate.ferrite:
        apart = 3 * apart * apart[:, 2:] / square - np.array([[0], [0], [1]])
    return np.asarray(apart / (2 * TAU * square**1.5) @ strengths)


def _modal_field(symmetry: SymmetryClass, states: Real, points: Real) -> Real:
    """H of each state at points outside the plates, (point, xyz, state)."""
    field, layers = np.zeros((len(points), 3, len(states))), symmetry.stack.to_spectra(states)
    for index, (slab, plane) in enumerate(zip(symmetry.stack.slabs, symmetry.planes, strict=True)):
        plate = slab.plate
        reach = math.hypot(*half_sizes(plate), plate.thickness)
        centre = np.array([plate.offset.real, plate.offset.imag, plate.top])
        far = np.linalg.norm(points - centre, axis=1) > _FAR * reach
        for some in _batches(~far, len(plane.kappa)):
            x, y, z = points[some].T
            field[some] += _by_modes(slab, plane.kappa, layers[index], plane.at(x + 1j * y), z)
        if far.any():
            sources, strengths = _lattice(symmetry, index, states)
            for some in _batches(far, len(sources)):
                field[some] += _by_lattice(plate, sources, strengths, points[some])
    return field


def _beside_turns(design: Design, places: Complex) -> tuple[Real, Complex]:
    """Each place's offset from the mean turn, and the direction in which that grows."""
    corners = one_turn(design.winding.outline, 0.0, SMOOTH)
    sides = np.diff(corners)
    local = (places[:, None] - corners[:-1]) / sides
    nearest = (np.abs(local - local.real.clip(0, 1)) * np.abs(sides)).argmin(axis=1)
    side = sides[nearest]
    return -local[np.arange(len(places)), nearest].imag * np.abs(side), -1j * side / np.abs(side)


def _short_waves_at(design: Design, short_waves: ShortWaves, places: Complex) -> Real:
    """The waves and their slopes along x and y, (3, place, mode), scaled to make up what the cells
    lack of the field. They are zero away from the turns and off the first plate."""
    offsets, outward = _beside_turns(design, places)
    inside = offsets.clip(*short_waves.span)
    lengths = short_waves.length(inside)
    present = (np.abs(offsets - inside) < short_waves.reach) & (lengths > 0)
    present &= short_waves.stack.slabs[0].plate.margin(places) > 0
    lacking = np.sqrt((1 - short_waves.passed) / (1 + short_waves.passed))
    scale = np.outer(present / np.sqrt(np.where(present, lengths, 1)), lacking)
    value, slope = (scale * short_waves.waves(offsets, order) for order in (0, 1))
    return np.array([value, slope * outward.real[:, None], slope * outward.imag[:, None]])


def _short_wave_field(design: Design, short_waves: ShortWaves, states: Real, points: Real) -> Real:
    """H of each state at points outside the plates, (point, xyz, state)."""
    field, layers = np.zeros((len(points), 3, len(states))), short_waves.stack.to_spectra(states)
    near = np.abs(points[:, 2] - short_waves.level) < short_waves.reach
    for some in _batches(near, len(short_waves.kappa)):
        x, y, z = points[some].T
        modes = _short_waves_at(design, short_waves, x + 1j * y)
        for slab, each in zip(short_waves.stack.slabs, layers, strict=True):
            field[some] += _by_modes(slab, short_waves.kappa, each, modes, z)
    return field


def _search_places(design: Design, plate: Plate) -> Complex:
    """Places x + jy in a plate where its flux density may peak: under the turns, and all over."""
    offsets = np.unique(design.winding.offsets.real.round(12))
    if len(offsets) > _MOST_TURNS:
        offsets = np.linspace(offsets[0], offsets[-1], _MOST_TURNS)
    under = [along_turn(design, offset, _ALONG_TURN) for offset in offsets]
    t, (x, y) = np.linspace(-1, 1, _ACROSS_PLATE + 2)[1:-1], half_sizes(plate)
    places = np.concatenate([*under, (x * t[:, None] + 1j * y * t).ravel() + plate.offset])
    return np.asarray(places[plate.margin(places) > 0])


def _magnetisation(
    design: Design, part: SymmetryClass | ShortWaves, states: Real, plate: Plate, places: Complex
) -> Real:
    """The mean across a ferrite's thickness of M along x and y, (2, place, state)."""
    field = np.zeros((2, len(places), len(states)))
    for index, slab in enumerate(part.stack.slabs):
        if slab.plate is plate:
            carried = slab.carried(states[:, part.stack.parts[index]])
            for some in _batches(np.ones(len(places)), carried.shape[1]):
                if isinstance(part, SymmetryClass):
                    modes = part.plate_modes[index].at(places[some])
                else:
                    modes = _short_waves_at(design, part, places[some])
                field[:, some] = modes[1:] @ carried.T
    return field
