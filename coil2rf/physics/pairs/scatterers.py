"""Ferrite and metal in any static magnetic field, as unknowns on panels.

Ferrite is magnetic charge on its faces, fed through a network of reluctances inside. Metal is eddy
current on its surface, given by a stream function. Both are Galerkin forms of the field's energy,
so together they make one symmetric, passive system: (energy + weights(f) · losses) x + drive = 0.

The solver for a coil's own bodies cannot serve here, since it relies on the coil's axis.
"""

import math

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from ...description.placement import Frame
from ...numerics import MU0, TAU, Array, Complex, Real
from .facets import NODES, Panels
from .plans import Plan
from .shells import Filaments
from .solids import Solid, lifted

_LIFT = 1e-5
"""Of a body's size: a step that is negligible, yet far above rounding."""
_PIECES = 6
"""To a plate's reach: pieces of a wire that are about as long as the plate's cells."""


class Magnet:
    """A ferrite body. Its unknowns are the charges of all panels but one, which balances them."""

    def __init__(self, solid: Solid, plan: Plan) -> None:
        self.solid, self.plan = solid, plan
        self.panels, behind = _faces(plan)
        self.points = self.panels.nodes.reshape(-1, 3)
        count = len(self.panels)
        self._charges = sparse.csr_array(
            sparse.eye(count, count - 1) - sparse.eye(count, count - 1, -1)
        )
        self.energy = _symmetric(self.drive(self.potential(self.points)))
        reluctance = _reluctance(plan, self.panels, behind)
        self.losses = -np.array([self._charges.T @ reluctance @ self._charges])
        self.moments = self.panels.centres.T @ self._charges
        """Each unknown's magnetic moment, (xyz, unknown)."""

    def weights(self, f: Real) -> Complex:
        """1 / susceptibility, (frequency, 1)."""
        assert self.solid.ferrite
        return np.asarray(1 / (self.solid.ferrite.at(f)[:, None] - 1))

    def driven(self, filaments: Filaments) -> Real:
        """Each unknown's flux through each column's currents, over μ₀."""
        return self.drive(filaments.potential(self.points, self.solid.centre))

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


def _faces(plan: Plan) -> tuple[Panels, Array]:
    """The surface, and the cell behind each panel. Cells are numbered layer by layer."""
    (ends, inner, beyond), count, levels = plan.sides, len(plan.cells), plan.levels
    rim, flat = plan.places[ends[beyond < 0]][:, [0, 1, 1, 0]], plan.places[plan.cells]
    layers = range(len(levels) - 1)
    corners = [lifted(flat, levels[0]), lifted(flat, levels[-1])]
    corners += [lifted(rim, levels[[k, k, k + 1, k + 1]]) for k in layers]
    behind = [np.arange(count), np.arange(count) + count * layers[-1]]
    behind += [inner[beyond < 0] + count * k for k in layers]
    return Panels(np.vstack(corners)), np.concatenate(behind)


def _reluctance(plan: Plan, faces: Panels, behind: Array) -> Real:
    """∫ M² dV as a matrix on the panels' charges, for the least M that feeds them."""
    levels = plan.levels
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


class Metal:
    """A metal plate, as current on its whole surface. Its unknowns are the stream function, which
    is also the outward magnetic moment per area, at all corners of its triangles but one."""

    def __init__(self, solid: Solid, plan: Plan) -> None:
        self.solid, self.plan = solid, plan
        levels = solid.centre[2] + (plan.levels - solid.centre[2]) * (1 - _LIFT)  # clear of ferrite
        triangles, count = _surface(plan)
        corners = lifted(plan.places, levels[:, None]).reshape(-1, 3)[triangles]
        self.panels = Panels(corners[:, [0, 1, 2, 2]])
        nodes = np.unique(triangles, return_inverse=True)[1].ravel()

        def on_nodes(values: Real) -> sparse.csr_array:
            panels = np.arange(len(triangles)).repeat(3)
            return sparse.csr_array(sparse.csr_array((values.ravel(), (panels, nodes)))[:, 1:])

        facing = np.roll(corners, -2, axis=1) - np.roll(corners, -1, axis=1)
        outward = np.cross(facing[:, 0], facing[:, 1]) / 2
        self.currents = [on_nodes(facing[..., i] / 2) for i in range(3)]
        """∫ K dA along x, y and z, each (panel, unknown)."""
        self._dipoles = [on_nodes(outward[:, i].repeat(3) / 3) for i in range(3)]
        self.energy = _symmetric(self.mutual(self, Frame(np.eye(3), np.zeros(3))))
        self.losses = np.sum([self._squares(each, count) for each in self.currents], axis=0)
        """Of the faces' sum; and of their difference, and the rim."""
        self.moments = np.array([each.sum(axis=0) for each in self._dipoles])

    def _squares(self, current: sparse.csr_array, count: int) -> Real:
        scaled = sparse.csr_array(sparse.diags(self.panels.areas**-0.5) @ current)
        upper, lower, rim = scaled[:count], scaled[count : 2 * count], scaled[2 * count :]
        even, odd, round_about = ((x.T @ x).toarray() for x in (upper + lower, upper - lower, rim))
        return np.array([even, odd + 2 * round_about])

    def weights(self, f: Real) -> Complex:
        """Impedances per square over jωμ₀, exact for a slab in which the field varies only with
        depth. That of the difference leaves out the air between the faces, which `energy` has;
        twice it serves the rim, being a half-space's once the skin is thin."""
        if math.isinf(self.solid.conductivity):
            return np.zeros((len(f), 2), complex)
        thickness = self.solid.length
        x = np.sqrt(1j * TAU * f * MU0 * self.solid.conductivity) * thickness / 2
        # x coth x − 1, with its continued fraction where the difference would lose digits.
        excess = np.where(np.abs(x) < 0.1, x**2 / (3 + x**2 / (5 + x**2 / 7)), x / np.tanh(x) - 1)
        return thickness / 4 * np.column_stack([(1 + excess) / x**2, 1 / excess])

    def driven(self, filaments: Filaments) -> Real:
        """Each unknown's flux through each column's currents, over μ₀. The plate's vector potential
        is smooth at a wire that lies close, as the wire's field on the plate is not."""
        points, elements = filaments.elements(self.solid.distance, self.solid.reach / _PIECES)
        kernel = self.panels.potential(points).T
        return np.asarray(
            sum(k.T @ (kernel @ x) for k, x in zip(self.currents, elements, strict=True))
        )

    def mutual(self, other: "Metal", frame: Frame) -> Real:
        """∫∫ K · K′ / 4πR with `other`, which `frame` brings into this one's frame."""
        nodes = self.panels.nodes.reshape(NODES * len(self.panels), 3)
        kernel = self.panels.mean(other.panels.moved(frame).potential(nodes))
        x, y, z = other.currents
        theirs = (a * x + b * y + c * z for a, b, c in frame.rotation)
        return np.asarray(sum(k.T @ kernel @ t for k, t in zip(self.currents, theirs, strict=True)))

    def potential(self, points: Real) -> Real:
        """H's, (point, unknown), outside the plate: that of a layer of dipoles."""
        field = self.panels.field(points)
        turning = np.cross(points[:, :, None] - self.panels.centres.T, field, axis=1)
        parts = (
            field[:, i] @ self._dipoles[i] + turning[:, i] @ self.currents[i] for i in range(3)
        )
        return np.asarray(sum(parts))

    def field(self, points: Real) -> Real:
        """H, (point, xyz, unknown)."""
        field, k = self.panels.field(points).swapaxes(0, 1), self.currents
        return np.stack([field[j] @ k[i] - field[i] @ k[j] for i, j in ((1, 2), (2, 0), (0, 1))], 1)


def _halves(cells: Array, places: Complex) -> Array:
    """Each quadrilateral as two triangles, so that the mesh keeps its symmetry in x and in y."""
    middles = places[cells % len(places)].mean(axis=1)
    cells = np.where((middles.real * middles.imag < 0)[:, None], np.roll(cells, 1, axis=1), cells)
    triangles = np.vstack([cells[:, [0, 1, 2]], cells[:, [0, 2, 3]]])
    return np.asarray(triangles[(triangles != np.roll(triangles, 1, axis=1)).all(axis=1)])


def _surface(plan: Plan) -> tuple[Array, int]:
    """The upper face, the lower and the rim, as triangles that run anticlockwise seen from outside;
    and how many a face has. Corners are numbered level by level."""
    (ends, _, beyond), size, layers = plan.sides, len(plan.places), len(plan.levels) - 1
    face = _halves(plan.cells, plan.places)
    band = ends[beyond < 0][:, [0, 1, 1, 0]] + size * np.array([0, 0, 1, 1])
    rim = _halves(np.vstack([band + size * k for k in range(layers)]), plan.places)
    return np.vstack([face + size * layers, face[:, ::-1], rim]), len(face)


Scatterer = Magnet | Metal


def mutual(first: Scatterer, second: Scatterer, frame: Frame) -> Real:
    """The energy between two bodies' unknowns. `frame` brings the second into the first's frame.

    Ferrite and metal meet on the ferrite, where the metal's potential is smooth however close.
    """
    if isinstance(first, Magnet):
        return first.drive(second.potential((first.points - frame.shift) @ frame.rotation))
    if isinstance(second, Magnet):
        return second.drive(first.potential(frame(second.points))).T
    return first.mutual(second, frame)
