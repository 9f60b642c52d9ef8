"""The basis functions and matrices of one ferrite or metal body, in any static magnetic field.

Ferrite is magnetic charge on its faces, joined by a network of reluctances inside. Metal is eddy
current on its surface, given by a stream function. The package's E is `mutual`, its Nₖ and wₖ are
each body's `losses` and `weights`, and its A is `driven`.

Each unknown is even or odd in x, and in y. Unknowns of unlike parity do not couple within one coil,
so its matrices are four blocks, and are integrated over one quadrant only.
"""

import itertools
import math
from collections.abc import Callable

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from ....description.placement import Frame
from ....numerics import MU0, TAU, Array, Complex, Real
from ..filaments import Filaments, blocks
from ..solids import UNMOVED, Solid, lifted
from .mesh import BodyMesh
from .panels import SHAPES, Panels, by_parity

_LIFT = 1e-5
"""A fraction of a body's size that is negligible, yet far above rounding."""
_PIECES = 6
"""A wire's pieces are this many times shorter than a plate's reach, about as its cells are."""
_DEPTHS = 3.0 ** -np.arange(4)
"""The depths of metal, as fractions of half a plate's thickness, between which a panel's impedance
is interpolated. The last is about that of the finest cells."""
_AT_ONCE = 100
"""Points of a wire that are worked at once, which keeps their arrays small."""
_CROSS = ((1, 2), (2, 0), (0, 1))
"""The components that make each of a cross product's."""
_ALL = slice(None)


class FerriteElements:
    """A ferrite body. Its unknowns are patterns of charge on its panels that add up to zero."""

    def __init__(self, solid: Solid, mesh: BodyMesh) -> None:
        self.solid, self.mesh = solid, mesh
        self.panels, behind = _faces(mesh)
        even, *others = by_parity(self.panels.centres)
        self._charges, self.parities = _joined([even[:, 1:] - even[:, :-1], *others])
        blocks = _reluctances(
            mesh, self.panels, behind, [self._charges[:, p] for p in self.parities]
        )
        self.losses = [-sparse.csr_array(sparse.block_diag(blocks))]
        """A matrix between the unknowns for each of the `weights`."""
        self.moments = self.panels.centres.T @ self._charges
        """Each unknown's magnetic moment, (xyz, unknown)."""

    def weights(self, f: Real) -> Complex:
        """1 / susceptibility, (frequency, 1)."""
        assert self.solid.ferrite
        return np.asarray(1 / (self.solid.ferrite.at(f)[:, None] - 1))

    def driven(self, filaments: Filaments) -> Real:
        """Each unknown's flux through each column's currents, over μ₀. Single precision serves,
        as ferrite hardly responds to a difference in potential across a thin sheet."""
        return self.drive(filaments.potential(self.solid.centre, np.float32))

    def drive(self, potential: Callable[[Real], Real], chosen: Array | slice = _ALL) -> Real:
        """∫ M · H dV for each unknown, from H's potential, (point, column), on `chosen` panels."""
        return np.asarray(-(self._charges[chosen].T @ self.panels[chosen].averaged(potential)))

    def charges(self, chosen: Array) -> tuple[Real, sparse.csr_array]:
        """Points on the `chosen` panels, and the charge at each, (point, unknown)."""
        panels = self.panels[chosen]
        charges = self._charges[chosen.repeat(panels.weights.shape[1])]
        return panels.nodes.reshape(-1, 3), _diagonal(panels.weights) @ charges

    def potential(self, points: Real) -> Real:
        """The magnetic scalar potential, (point, unknown)."""
        return np.asarray(self.panels.potential(points) @ self._charges)

    def field(self, points: Real, amplitudes: Real) -> Real:
        """H, (point, xyz, column), for `amplitudes` that are (unknown, column)."""
        if self.solid.round:  # a wire that touches a rod lies inside its polygon's corners
            r, corner = (
                np.hypot(*points.T[:2]),
                np.hypot(*self.panels.corners.T[:2]).max() * (1 + _LIFT),
            )
            beside = np.abs(points[:, 2] - self.solid.centre[2]) < self.solid.length / 2
            inside = beside & (r > self.solid.width / 2) & (r < corner)
            points = points.copy()
            points[inside, :2] *= (corner / r[inside])[:, None]
        return np.asarray(self.panels.field(points) @ (self._charges @ amplitudes)).swapaxes(0, 1)


def _diagonal(values: Real) -> sparse.csr_array:
    return sparse.csr_array(sparse.diags(values.ravel()))


def _joined(parts: list[sparse.csr_array]) -> tuple[sparse.csr_array, list[slice]]:
    """Matrices side by side, and the columns of each."""
    ends = np.cumsum([0, *(part.shape[1] for part in parts)]).tolist()
    return sparse.csr_array(sparse.hstack(parts)), [slice(*x) for x in itertools.pairwise(ends)]


def _faces(mesh: BodyMesh) -> tuple[Panels, Array]:
    """The surface, and the cell behind each panel. Cells are numbered layer by layer."""
    (ends, inner, beyond), count, levels = mesh.sides, len(mesh.cells), mesh.levels
    rim, flat = mesh.places[ends[beyond < 0]][:, [0, 1, 1, 0]], mesh.places[mesh.cells]
    layers = range(len(levels) - 1)
    corners = [lifted(flat, levels[0]), lifted(flat, levels[-1])]
    corners += [lifted(rim, levels[[k, k, k + 1, k + 1]]) for k in layers]
    behind = [np.arange(count), np.arange(count) + count * layers[-1]]
    behind += [inner[beyond < 0] + count * k for k in layers]
    return Panels(np.vstack(corners)), np.concatenate(behind)


def _reluctances(
    mesh: BodyMesh, faces: Panels, behind: Array, charges: list[sparse.csr_array]
) -> list[Real]:
    """∫ M² dV as a matrix on the `charges` of each parity, for the least M that feeds them."""
    levels = mesh.levels
    flat, depths = Panels(lifted(mesh.places[mesh.cells], 0.0)), np.diff(levels)
    ends, inner, beyond = (x[mesh.sides[2] >= 0] for x in mesh.sides)
    apart = np.linalg.norm(flat.centres[inner] - flat.centres[beyond], axis=1)
    widths = np.abs(np.diff(mesh.places[ends], axis=1))[:, 0]
    middles, steps = levels[:-1] + depths / 2, np.arange(len(depths) - 1)
    across = _laplacian(inner, beyond, widths / apart, len(flat))
    along = _laplacian(steps, steps + 1, 1 / np.diff(middles), len(depths))
    network = sparse.kron(sparse.diags(depths), across) + sparse.kron(
        along, sparse.diags(flat.areas)
    )
    centres = (flat.centres + np.outer(middles, [0, 0, 1])[:, None]).reshape(-1, 3)
    last = _diagonal(np.linalg.norm(faces.centres - centres[behind], axis=1) / faces.areas)
    # The even charges add up to zero, so tying one potential to zero changes nothing.
    even, *others = by_parity(centres)
    blocks = []
    for potentials, each in zip([even[:, 1:], *others], charges, strict=True):
        feeds = potentials[behind].T @ each
        solved = splu(sparse.csc_array(potentials.T @ network @ potentials)).solve(feeds.toarray())
        blocks.append(np.asarray(feeds.T @ solved + each.T @ last @ each))
    return blocks


def _laplacian(first: Array, second: Array, conductances: Real, size: int) -> sparse.csr_array:
    links = sparse.coo_array((conductances, (first, second)), (size, size))
    both = sparse.csr_array(links + links.T)
    return sparse.csr_array(sparse.diags(both @ np.ones(size)) - both)


class MetalElements:
    """A metal plate, as current on its whole surface. Its unknowns are the stream function, which
    is also the outward magnetic moment per area, at the corners of its triangles. A constant
    carries no current, and is left out."""

    def __init__(self, solid: Solid, mesh: BodyMesh) -> None:
        self.solid, self.mesh = solid, mesh
        levels = solid.centre[2] + (mesh.levels - solid.centre[2]) * (1 - _LIFT)  # clear of ferrite
        triangles, count = _surface(mesh)
        places = lifted(mesh.places, levels[:, None]).reshape(-1, 3)
        corners = places[triangles]
        self.panels = Panels(corners[:, [0, 1, 2, 2]])
        used, nodes = np.unique(triangles, return_inverse=True)
        even, *others = by_parity(places[used])
        streams, self.parities = _joined([even[:, 1:], *others])
        self._streams = streams[nodes.ravel()]
        """The stream function, (corner of every panel, unknown)."""

        def on_nodes(values: Real) -> sparse.csr_array:
            each = np.arange(values.size)
            summed = sparse.csr_array((values.ravel(), (each // 3, each)))
            return sparse.csr_array(summed @ self._streams)

        facing = np.roll(corners, -2, axis=1) - np.roll(corners, -1, axis=1)
        outward = np.cross(facing[:, 0], facing[:, 1]) / 2
        self.currents = [on_nodes(facing[..., i] / 2) for i in range(3)]
        """∫ K dA along x, y and z, each (panel, unknown)."""
        dipoles, k = [on_nodes(x.repeat(3) / 3) for x in outward.T], self.currents
        c = [_diagonal(x) for x in self.panels.centres.T]
        self._about_origin = [
            m + c[i] @ k[j] - c[j] @ k[i] for m, (i, j) in zip(dipoles, _CROSS, strict=True)
        ]
        self._normals = outward / self.panels.areas[:, None]
        self.losses = self._losses(*_mitres(mesh, triangles, count), count)
        """A matrix between the unknowns for each of the `weights`."""
        self.moments = np.array([each.sum(axis=0) for each in dipoles])

    def _losses(self, shares: Real, headings: Complex, count: int) -> list[sparse.csr_array]:
        """∫ K² dA: of the faces' sum; of their difference, and what crosses the rim between them;
        and of the current along the edges, at each lesser depth."""
        each, (x, y, z) = np.arange(len(self.panels)), self.currents
        cos, sin = _diagonal(headings.real), _diagonal(headings.imag)
        along, across = cos @ x + sin @ y, cos @ y - sin @ x
        # A panel of the rim is its own opposite, so it counts twice in the sum, as a face's does.
        opposite = np.where(each < 2 * count, (each + count) % (2 * count), each)

        def squares(k: sparse.csr_array, share: Real | float, sign: int) -> sparse.csr_array:
            weighted = _diagonal(share / self.panels.areas) @ (k + sign * k[opposite])
            return sparse.csr_array(k.T @ weighted)

        return [
            squares(along, shares[0], 1) + squares(across, 1, 1),
            squares(along, shares[0], -1) + squares(across, 1, -1) + squares(z, 2, 0),
            *(squares(along, share, 0) for share in shares[1:]),
        ]

    def weights(self, f: Real) -> Complex:
        """Impedances per square over jωμ₀, exact for a slab in which the field varies only with
        depth. That of the difference leaves out the air between the faces, which `energy` has.
        A shallow panel's is coth(γd) / γ, for its depth d."""
        if math.isinf(self.solid.conductivity):
            return np.zeros((len(f), len(self.losses)), complex)
        depths = _DEPTHS * self.solid.length / 2
        x = np.sqrt(1j * TAU * f * MU0 * self.solid.conductivity)[:, None] * depths
        # x coth x − 1, with its continued fraction where the difference would lose digits.
        excess = np.where(np.abs(x) < 0.1, x**2 / (3 + x**2 / (5 + x**2 / 7)), x / np.tanh(x) - 1)
        alone = depths * (1 + excess) / x**2
        return np.column_stack([alone[:, 0] / 2, depths[0] / (2 * excess[:, 0]), alone[:, 1:]])

    def driven(self, filaments: Filaments) -> Real:
        """Each unknown's flux through each column's currents, over μ₀. The plate's vector potential
        is smooth at a wire that lies close, as the wire's field on the plate is not."""
        points, elements = filaments.elements(self.solid.distance, self.solid.reach / _PIECES)
        potentials = np.zeros((3, elements.shape[2], len(self.panels)))
        for some in blocks(len(points), _AT_ONCE):
            potentials += elements[:, some].swapaxes(1, 2) @ self.panels.potential(points[some])
        return np.asarray(sum(x @ k for k, x in zip(self.currents, potentials, strict=True))).T

    def mutual(self, other: "MetalElements", frame: Frame, chosen: Array | slice) -> Real:
        """∫∫ K · K′ / 4πR between its `chosen` panels and `other`, which `frame` brings here."""
        x, y, z = other.currents
        theirs = sparse.hstack([a * x + b * y + c * z for a, b, c in frame.rotation]).T.tocsr()
        potential = other.panels.moved(frame).potential
        vector = self.panels[chosen].averaged(potential, lambda means: (theirs @ means.T).T)
        pairs = zip(self.currents, np.split(vector, 3, axis=1), strict=True)
        return np.asarray(sum(k[chosen].T @ each for k, each in pairs))

    def charges(self, chosen: Array) -> tuple[Real, sparse.csr_array]:
        """The dipoles on the `chosen` panels as close pairs of points, and the charge at each."""
        panels, step = self.panels[chosen], _LIFT * self.solid.reach
        triangle = np.column_stack([SHAPES[:, :2], SHAPES[:, 2:].sum(axis=1)])
        streams = self._streams[(3 * chosen[:, None] + np.arange(3)).ravel()]
        streams = sparse.kron(sparse.eye(len(chosen)), triangle, format="csr") @ streams
        charges = _diagonal(panels.weights * panels.areas[:, None]) @ streams
        apart = step / 2 * self._normals[chosen, None]
        points = np.array([panels.nodes + apart, panels.nodes - apart]).reshape(-1, 3)
        return points, sparse.csr_array(sparse.vstack([charges, -charges]) / step)

    def potential(self, points: Real) -> Real:
        """The scalar potential outside the plate, (point, unknown), as that of a dipole layer."""
        # It is Σ H · (m + K × (r − c)), in which H is the field of a panel's even charge.
        field, k = self.panels.field(points), self.currents
        fixed = sum(h @ m for h, m in zip(field, self._about_origin, strict=True))
        turning = (points[:, i, None] * field[j] - points[:, j, None] * field[i] for i, j in _CROSS)
        return np.asarray(fixed + sum(x @ y for x, y in zip(turning, k, strict=True)))

    def field(self, points: Real, amplitudes: Real) -> Real:
        """H, (point, xyz, column), for `amplitudes` that are (unknown, column)."""
        field, k = self.panels.field(points), [each @ amplitudes for each in self.currents]
        return np.stack([field[j] @ k[i] - field[i] @ k[j] for i, j in _CROSS], 1)


def _halves(cells: Array, places: Complex) -> Array:
    """Each quadrilateral as two triangles, so that the mesh keeps its symmetry in x and in y."""
    middles = places[cells % len(places)].mean(axis=1)
    cells = np.where((middles.real * middles.imag < 0)[:, None], np.roll(cells, 1, axis=1), cells)
    triangles = np.vstack([cells[:, [0, 1, 2]], cells[:, [0, 2, 3]]])
    return np.asarray(triangles[(triangles != np.roll(triangles, 1, axis=1)).all(axis=1)])


def _surface(mesh: BodyMesh) -> tuple[Array, int]:
    """The upper face, the lower and the rim, as triangles that run anticlockwise seen from outside;
    and how many a face has. Corners are numbered level by level."""
    (ends, _, beyond), size, layers = mesh.sides, len(mesh.places), len(mesh.levels) - 1
    face = _halves(mesh.cells, mesh.places)
    band = ends[beyond < 0][:, [0, 1, 1, 0]] + size * np.array([0, 0, 1, 1])
    rim = _halves(np.vstack([band + size * k for k in range(layers)]), mesh.places)
    return np.vstack([face + size * layers, face[:, ::-1], rim]), len(face)


def _mitres(mesh: BodyMesh, triangles: Array, count: int) -> tuple[Real, Complex]:
    """Each triangle's share in `_DEPTHS`, (depth, triangle), and its nearest edge's heading.

    For current along an edge, a face and the rim draw on the same metal. It is divided as in a
    mitre, so that the depth behind a point is its distance from the edge, up to half the thickness.
    That gives the exact conductance at DC, and 9 % more than the exact loss of conductance at a
    right angle when the skin is thin: 2 ln 2 for 4/π, times σ/γ².
    """
    ends, _, beyond = mesh.sides
    start, stop = mesh.places[ends[beyond < 0]].T
    headings = (stop - start) / np.abs(stop - start)
    inward = ((mesh.places[:, None] - start) / headings).imag
    level, place = np.divmod(triangles, len(mesh.places))
    half, on_face = np.ptp(mesh.levels) / 2, np.arange(len(triangles))[:, None] < 2 * count
    x = np.where(on_face, inward.min(axis=1)[place], mesh.levels[level] - mesh.levels[0]) / half
    x = np.linspace(x.min(axis=1), x.max(axis=1), 17)[1::2].T
    depths = np.minimum(x, np.where(on_face, 1, 2 - x)).mean(axis=1)
    # Impedance is linear in 1 / depth at DC, and the same for all depths when the skin is thin.
    inverse = 1 / np.maximum(depths, _DEPTHS[-1])
    shares = np.array([np.interp(inverse, 1 / _DEPTHS, each) for each in np.eye(len(_DEPTHS))])
    return shares, headings[inward[np.sort(place, axis=1)].sum(axis=1).argmin(axis=1)]


BodyElements = FerriteElements | MetalElements


def mutual(first: BodyElements, second: BodyElements, frame: Frame, quadrant: bool = False) -> Real:
    """The energy between two bodies' unknowns, or its part from one `quadrant`. `frame` brings the
    second into the first's frame.

    Ferrite and metal meet on the ferrite, where the metal's potential is smooth however close.
    """
    if isinstance(first, MetalElements) and isinstance(second, FerriteElements):
        return mutual(second, first, UNMOVED.seen_from(frame), quadrant).T
    chosen = first.panels.quadrant if quadrant else _ALL
    if isinstance(first, FerriteElements):
        return first.drive(lambda x: second.potential((x - frame.shift) @ frame.rotation), chosen)
    assert isinstance(second, MetalElements)
    return first.mutual(second, frame, chosen)
