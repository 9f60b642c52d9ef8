"""Ferrite and metal in any static magnetic field, as unknowns on panels.

Ferrite is magnetic charge on its faces, fed through a network of reluctances inside. Metal is a
sheet of eddy current, given by its stream function. Both are Galerkin forms of the field's energy,
so together they make one symmetric, passive system: (energy + weight(f) × loss) x + drive = 0.

A field reaches a body as its scalar potential at the body's `points`. The solver for a coil's own
bodies cannot serve here, since it relies on the coil's axis.
"""

import math

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from ...description.placement import Frame
from ...numerics import MU0, TAU, Array, Complex, Real
from .facets import NODES, Panels
from .plans import Plan
from .solids import Solid, lifted

_LIFT = 1e-5
"""Of a sheet's size: the step over which the potential's slope through it is taken."""


class Magnet:
    """A ferrite body. Its unknowns are the charges of all panels but one, which balances them."""

    def __init__(self, solid: Solid, plan: Plan, levels: Real) -> None:
        self.solid, self.plan = solid, plan
        self.panels, behind = _faces(plan, levels)
        self.points = self.panels.nodes.reshape(-1, 3)
        count = len(self.panels)
        self._charges = sparse.csr_array(
            sparse.eye(count, count - 1) - sparse.eye(count, count - 1, -1)
        )
        self.energy = _symmetric(self.drive(self.potential(self.points)))
        reluctance = _reluctance(plan, levels, self.panels, behind)
        self.loss = -(self._charges.T @ reluctance @ self._charges)
        self.moments = self.panels.centres.T @ self._charges
        """Each unknown's magnetic moment, (xyz, unknown)."""

    def weight(self, f: Real) -> Complex:
        """1 / susceptibility."""
        assert self.solid.ferrite
        return np.asarray(1 / (self.solid.ferrite.at(f) - 1))

    def drive(self, potential: Real) -> Real:
        """∫ M · H dV for each unknown, from H's potential at `points`, (point, column)."""
        return np.asarray(-(self._charges.T @ self.panels.mean(potential)))

    def potential(self, points: Real) -> Real:
        """(point, unknown)."""
        return np.asarray(self.panels.potential(points) @ self._charges)

    def field(self, points: Real) -> Real:
        """H, (point, xyz, unknown)."""
        if self.solid.round:  # a wire that touches a rod lies inside its polygon's corners
            r, corner = (
                np.hypot(*points.T[:2]),
                np.hypot(*self.panels.corners.T[:2]).max() * (1 + _LIFT),
            )
            beside = np.abs(points[:, 2] - self.solid.centre[2]) < self.solid.length / 2
            inside = beside & (r > self.solid.width / 2) & (r < corner)
            points = points.copy()
            points[inside, :2] *= (corner / r[inside])[:, None]
        flat = self.panels.field(points).reshape(3 * len(points), -1) @ self._charges
        return np.asarray(flat.reshape(len(points), 3, -1))


def _symmetric(matrix: Real) -> Real:
    return np.asarray((matrix + matrix.T) / 2)


def _faces(plan: Plan, levels: Real) -> tuple[Panels, Array]:
    """The surface, and the cell behind each panel. Cells are numbered layer by layer."""
    (ends, inner, beyond), count = plan.sides, len(plan.cells)
    rim, flat = plan.places[ends[beyond < 0]][:, [0, 1, 1, 0]], plan.places[plan.cells]
    layers = range(len(levels) - 1)
    corners = [lifted(flat, levels[0]), lifted(flat, levels[-1])]
    corners += [lifted(rim, levels[[k, k, k + 1, k + 1]]) for k in layers]
    behind = [np.arange(count), np.arange(count) + count * layers[-1]]
    behind += [inner[beyond < 0] + count * k for k in layers]
    return Panels(np.vstack(corners)), np.concatenate(behind)


def _reluctance(plan: Plan, levels: Real, faces: Panels, behind: Array) -> Real:
    """∫ M² dV as a matrix on the panels' charges, for the least M that feeds them."""
    flat, depths = Panels(lifted(plan.places[plan.cells], 0.0)), np.diff(levels)
    ends, inner, beyond = (x[plan.sides[2] >= 0] for x in plan.sides)
    apart = np.linalg.norm(flat.centres[inner] - flat.centres[beyond], axis=1)
    widths = np.abs(np.diff(plan.places[ends], axis=1))[:, 0]
    middles, steps = levels[:-1] + depths / 2, np.arange(len(depths) - 1)
    across = _laplacian(inner, beyond, widths / apart, len(flat))
    along = _laplacian(steps, steps + 1, 1 / np.diff(middles), len(depths))
    network = sparse.kron(sparse.diags(depths), across) + sparse.kron(
        along, sparse.diags(flat.areas)
    )
    # The charges add up to zero, so tying one cell to zero potential changes nothing.
    tied = network + sparse.coo_array(([network.diagonal().mean()], ([0], [0])), network.shape)
    feeds = np.zeros((tied.shape[0], len(behind)))
    feeds[behind, np.arange(len(behind))] = 1
    layer, cell = np.divmod(behind, len(flat))
    centres = flat.centres[cell] + np.outer(middles[layer], [0, 0, 1])
    last = np.linalg.norm(faces.centres - centres, axis=1) / faces.areas
    return np.asarray(splu(sparse.csc_array(tied)).solve(feeds)[behind] + np.diag(last))


def _laplacian(first: Array, second: Array, conductances: Real, size: int) -> sparse.csr_array:
    links = sparse.coo_array((conductances, (first, second)), (size, size))
    both = sparse.csr_array(links + links.T)
    return sparse.csr_array(sparse.diags(both @ np.ones(size)) - both)


class Sheet:
    """A metal plate, as current on its upper face. Its unknowns are the stream function at the
    inner corners of triangles, which is also the magnetic moment per area."""

    def __init__(self, solid: Solid, plan: Plan) -> None:
        self.solid, self.plan = solid, plan
        middles = plan.places[plan.cells].mean(axis=1)
        mirrored = (middles.real * middles.imag < 0)[:, None]  # which keeps the mesh's symmetry
        cells = np.where(mirrored, np.roll(plan.cells, 1, axis=1), plan.cells)
        triangles = np.vstack([cells[:, [0, 1, 2]], cells[:, [0, 2, 3]]])
        triangles = triangles[(triangles != np.roll(triangles, 1, axis=1)).all(axis=1)]
        free = np.setdiff1d(triangles, plan.sides[0][plan.sides[2] < 0])
        self.panels = Panels(lifted(plan.places[triangles[:, [0, 1, 2, 2]]], solid.top))
        hats = (triangles[..., None] == free).astype(float)
        corners = self.panels.corners[:, :3]
        facing = np.roll(corners, -2, axis=1) - np.roll(corners, -1, axis=1)
        self.currents = facing.swapaxes(1, 2) @ hats / 2
        """∫ K dA, (panel, xyz, unknown)."""
        shares = (np.eye(3) * 3 + 1) / 6  # the three-point rule that is exact for quadratics
        self._lift = np.array([0, 0, _LIFT * solid.reach])
        middle = (shares @ corners).reshape(-1, 3)
        self.points = np.vstack([middle + self._lift, middle - self._lift])
        tests = shares @ hats * self.panels.areas[:, None, None] / 3
        self._tests = sparse.csr_array(tests.reshape(len(middle), -1).T)
        self.energy = _symmetric(self.mutual(self, Frame(np.eye(3), np.zeros(3))))
        scaled = (self.currents / np.sqrt(self.panels.areas)[:, None, None]).reshape(-1, len(free))
        self.loss = scaled.T @ scaled
        self.moments = np.outer([0, 0, 1], self._tests.sum(axis=1))

    def weight(self, f: Real) -> Complex:
        """The sheet's impedance per square over jωμ₀: exact at DC and for a thick plate."""
        if math.isinf(self.solid.conductivity):
            return np.zeros(len(f), complex)
        gamma = np.sqrt(1j * TAU * f * MU0 * self.solid.conductivity)
        return np.asarray(1 / (gamma * np.tanh(gamma * self.solid.length)))

    def drive(self, potential: Real) -> Real:
        """∫ M · H dA for each unknown, from H's potential at `points`, (point, column)."""
        above, below = np.split(potential, 2)
        return np.asarray(self._tests @ (below - above) / (2 * self._lift[2]))

    def mutual(self, other: "Sheet", frame: Frame) -> Real:
        """∫∫ K · K′ / 4πR with `other`, which `frame` brings into this one's frame."""
        nodes = self.panels.nodes.reshape(NODES * len(self.panels), 3)
        kernel = self.panels.mean(other.panels.moved(frame).potential(nodes))
        theirs = frame.rotation @ other.currents
        return np.asarray(sum(self.currents[:, i].T @ kernel @ theirs[:, i] for i in range(2)))

    def field(self, points: Real) -> Real:
        """H, (point, xyz, unknown)."""
        x, y, z = self.panels.field(points).swapaxes(0, 1)
        along, across = self.currents[:, 0], self.currents[:, 1]
        return np.stack([z @ across, -z @ along, y @ along - x @ across], axis=1)


Scatterer = Magnet | Sheet


def mutual(first: Scatterer, second: Scatterer, frame: Frame) -> Real:
    """The energy between two bodies' unknowns. `frame` brings the second into the first's frame."""
    if isinstance(second, Magnet):
        return first.drive(second.potential((first.points - frame.shift) @ frame.rotation))
    if isinstance(first, Magnet):
        return second.drive(first.potential(frame(second.points))).T
    return first.mutual(second, frame)
