"""All that a coil's coupling needs and that does not depend on its place, computed once."""

import copy
import math
from functools import cached_property

import numpy as np
from scipy.spatial import KDTree

from ...description.design import Design
from ...description.placement import Frame
from ...numerics import C0, EPS0, TAU, Real
from ..equivalent import EquivalentSolver
from ..filaments import couplings
from ..model import OVERREACH, Model, Solver
from ..solver import CoilSolver, has_sequences
from .boundary_elements.elements import BodyElements
from .boundary_elements.far_field import driven
from .boundary_elements.reduction import CoilBodies
from .collisions import Envelope
from .electric import NO_IMAGES, ImagePair, kernel, outer_charges, strongest
from .filaments import Filaments
from .point_sources import PIECES, PointSources, cut, fewest_sources, sources
from .proximity import MOST_TURNS, ExternalProximity
from .solids import Solid, solids

_MOST_CUTS = 8
"""The mean number of pieces to a segment past which point sources cost more than closed forms."""
_FAR = 4
"""From this many times a coil's size on, one set of points serves for all distances."""
_EXCITED = 0.01
"""A pattern of current is negligible if an EMF drives this much less of it than of the uniform
current. The impedances then err by about the square of this."""
_QUASI_STATIC = 1e-3
"""At this fraction of the self-resonance, inductance is a millionth of a charge's reactance."""
_MANY_SEGMENTS = 1500
"""Past this many, turns that lie side by side are merged before they drive a body."""
_MERGED = 0.05
"""The size of what is merged, over the body's width. It is about that of the body's panels."""


class PreparedCoil:
    """A coil with its solver, its bodies' meshes and its envelope."""

    def __init__(self, design: Design) -> None:
        self.design, readings = design, design.equivalent
        self.solver: Solver = EquivalentSolver(design, readings) if readings else CoilSolver(design)
        self._bases: dict[float, CoilBasis] = {}

    @cached_property
    def with_charge(self) -> "PreparedCoil":
        """The same coil when it can gain net charge."""
        other = copy.copy(self)
        vars(other).update(solver=self.solver.with_charge(), _bases={})
        return other

    @cached_property
    def solids(self) -> list[Solid]:
        """Its core, plates and former."""
        return solids(self.design)

    @cached_property
    def meshes(self) -> CoilBodies:
        """The panels of its ferrite and metal."""
        return CoilBodies.of(self.design, [solid for solid in self.solids if solid.magnetic])

    @cached_property
    def envelope(self) -> Envelope:
        """The room that it takes."""
        return Envelope(self.design)

    @cached_property
    def images(self) -> ImagePair:
        """The images of the body that most weakens its electric field."""
        return strongest(self.design)

    @property
    def bodies(self) -> list[BodyElements]:
        """Its ferrite and metal."""
        return self.meshes.usual

    def basis(self, highest: float) -> "CoilBasis":
        """Its model for all frequencies up to `highest`, as the other coils need it."""
        model, top = self.solver.model(highest), self.solver.top(highest)
        if top not in self._bases:
            self._bases[top] = CoilBasis(self, model, top)
        return self._bases[top]


class CoilBasis:
    """A coil's reduced basis functions, in the forms that each kind of coupling needs."""

    def __init__(self, coil: PreparedCoil, model: Model, top: float) -> None:
        self.coil, self.model, self.top = coil, model, top
        self.currents, self.static = model.exterior.currents, model.exterior.static
        self.width = int(self.currents.current.shape[1])
        self._charged = model.exterior.net_charge is not None
        self.filaments = Filaments.of(self.currents)
        self.lengths: Real = np.linalg.norm(self.currents.spans, axis=1)
        self._reach = float(np.linalg.norm(self.currents.starts, axis=1).max())
        self.spacing = self._reach / 10
        self._fewest: dict[float, float] = {}
        self._gathered: dict[float, PointSources] = {}

    @cached_property
    def tree(self) -> KDTree:
        """A search tree of points along the currents, at most `spacing` apart."""
        return KDTree(cut(self.currents, self.spacing).points)

    def _level(self, distance: float) -> float:
        """`distance`, rounded down to a step so that a sweep needs few sets of points."""
        level = 2.0 ** (math.floor(2 * math.log2(max(distance, 1e-30))) / 2)
        return float(min(level, 2.0 ** math.ceil(math.log2(_FAR * self._reach))))

    def fewest(self, distance: float) -> float:
        """About the fewest points that `gathered` can give, found without gathering them. It is
        infinite if so many pieces would be needed that segments cost less."""
        level = self._level(distance)
        if self.lengths.sum() * PIECES > _MOST_CUTS * max(len(self.lengths), 200) * level:
            return math.inf
        if level not in self._fewest:
            self._fewest[level] = fewest_sources(self.currents, level)
        return self._fewest[level]

    def gathered(self, distance: float) -> PointSources:
        """Point sources for the static field beyond `distance`."""
        level = self._level(distance)
        if level not in self._gathered:
            self._gathered[level] = sources(self.static, level, 0.0, True)
        return self._gathered[level]

    @cached_property
    def sources(self) -> PointSources:
        """Point sources for retardation. Three more columns hold the moment of any bodies.

        That kernel has only a kink where the coils touch, and matters as (k × size)². So the
        larger a coil is in wavelengths, the more finely it is drawn.
        """
        wavenumber = TAU * OVERREACH * self.top / C0
        distance = self._reach / (1 + min(2 * wavenumber * self._reach, 3))
        own = sources(self.currents, distance, wavenumber, False)
        if not self.coil.bodies:
            return own
        largest = max((body.solid for body in self.coil.bodies), key=lambda s: s.reach)
        return own.with_magnets(largest.centre, largest.least)

    def drive(self, body: BodyElements, frame: Frame | None = None) -> Real:
        """The flux of a body's unknowns through the columns, over μ₀. `frame` takes this coil into
        the frame of a body that belongs to another."""
        filaments, solid = self.filaments, body.solid
        if len(filaments.starts) > _MANY_SEGMENTS:
            filaments = filaments.merged(_MERGED * min(solid.width, solid.height))
        return driven(body, filaments.moved(frame) if frame else filaments)

    @cached_property
    def drives(self) -> list[Real]:
        """`drive` for each of the coil's own bodies."""
        return [self.drive(body) for body in self.coil.bodies]

    @cached_property
    def proximity(self) -> ExternalProximity | None:
        """The eddy currents that an outside field induces in its conductors, where modelled."""
        design = self.coil.design
        if design.shield or design.model == "padhi" or design.winding.count > MOST_TURNS:
            return None
        return ExternalProximity(design, self.currents.samples.areas, self.top)

    @cached_property
    def gram(self) -> Real:
        """∫ I I′ dl between columns."""
        return np.asarray(self.filaments.currents.T * self.lengths @ self.filaments.currents)

    @cached_property
    def elastance(self) -> Real:
        """The coil's own elastance matrix, in 1/F. It is zero for a column without charge, and for
        a shield or a polygon, whose columns already lie on one outer surface."""
        if self.coil.design.shield or (has_sequences(self.coil.design) and not self._charged):
            return np.zeros((self.width, self.width))
        f = np.array([_QUASI_STATIC * self.coil.solver.resonance_estimate])
        matrix = -TAU * f * np.linalg.inv(self.model.respond(f).basis_admittance[0]).imag
        return np.asarray(matrix * np.outer(*[matrix.diagonal() > 0] * 2))

    @cached_property
    def outer_charges(self) -> Real:
        """The matrix that takes the columns' charges to those that have a field outside."""
        if not self.elastance.any():
            return np.eye(self.width)
        weights = kernel((self.coil.images, NO_IMAGES), np.zeros(2))
        radius = float(np.min(self.model.exterior.radius))
        integrals = couplings(self.static, self.static, radius, list(weights))[1]
        filaments = np.tensordot(list(weights.values()), integrals, 1) / (2 * TAU * EPS0)
        return outer_charges(self.elastance, filaments, self._charged)

    def excited(self, f: float) -> Real:
        """The patterns of current, (column, pattern), that an EMF can excite at `f` hertz. They are
        the leading singular vectors of the coil's admittance matrix, in the norm ∫ I² dl."""
        squares, axes = np.linalg.eigh(self.gram)
        root = axes * np.sqrt(np.abs(squares))
        # The uniform current is measured well below the self-resonance, where it alone flows.
        below = min(f, self.coil.solver.resonance_estimate / 10)
        response = self.model.respond(np.array([below, f]))
        low, currents = response.basis_admittance @ root * response.uniform[:, None, None]
        currents = np.hstack([currents.real, currents.imag])
        _, sizes, mixtures = np.linalg.svd(root.T @ currents, full_matrices=False)
        kept = sizes >= _EXCITED * min(np.linalg.norm(root.T @ low, 2), sizes[0])
        return np.asarray(currents @ mixtures[kept].T)
