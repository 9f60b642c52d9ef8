"""The impedance matrix that coils add between their basis functions, for one placement."""

import copy
import math
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from itertools import accumulate, combinations, pairwise
from typing import NamedTuple

import numpy as np
from scipy.special import wrightomega

from ...description.placement import Frame
from ...description.sweep import DIRECT
from ...numerics import EPS0, MU0, TAU, Array, Complex, Real
from ...runtime import single_thread, steps
from ..filaments import couplings
from ..model import OVERREACH
from . import electric
from .boundary_elements.reaction import BodyReaction, placed_bodies
from .point_sources import PIECES, Retardation, lagrange, point_couplings
from .prepared_coil import CoilBasis
from .solids import UNMOVED

_ROUGHLY = 0.1
"""The relative error allowed in the search for the nearest nodes. An exact one is far slower."""
_FEW_PAIRS = 100_000
"""Pairs of distant segments that take about 10 ms, which gathering would not save."""
_POINT_PAIRS = 15
"""Pairs of points that cost as much as one pair of segments."""
_WEAK = (0.05, 0.1)
"""Electric coupling factors over which the correction for close turns sets in. A weaker coupling
moves a resonance by under 0.3 %, and is not worth a coil's double integral with itself."""
_MOST_NARROW = 4
"""Past this many single frequencies, one reduction of the bodies for the whole band is quicker."""
_STENCIL = np.arange(-2, 4)
_RADIANS = 0.35
"""Of a delay's phase from node to node, which six nodes follow to 1e-5."""
_PER_DECADE = (10, 40)
"""Ten nodes a decade, six at a time, follow a relaxation or a skin effect to about 1e-6. The
resonances in a named ferrite's permeability need forty, or the SPICE fit meets their kinks."""


class FrequencyInterpolator:
    """A smooth function of frequency, evaluated only at fixed nodes, and only when they are needed.
    Its value at one frequency therefore does not depend on which others are asked for. The
    nodes close up where a `delay`, in seconds, makes it oscillate."""

    def __init__(
        self, function: Callable[[Real], Complex], per_decade: int, delay: float = 0.0
    ) -> None:
        self._function, self._step = function, math.log(10) / per_decade
        self._slope = TAU * delay * self._step / _RADIANS
        self._known: dict[int, Complex] = {}

    def __call__(self, f: Real) -> Complex:
        """The function at `f`, (frequency, ...), by Lagrange interpolation."""
        place = (np.log(f) + self._slope * f) / self._step
        below = np.floor(place).astype(int)
        nodes, where = np.unique(below[:, None] + _STENCIL, return_inverse=True)
        if new := [node for node in nodes.tolist() if node not in self._known]:
            self._known.update(zip(new, self._function(self._hertz(np.array(new))), strict=True))
        local = lagrange(place - below, _STENCIL)
        weights = np.zeros((len(f), len(nodes)))
        np.put_along_axis(weights, where.reshape(len(f), -1), local, axis=1)
        values = np.array([self._known[node] for node in nodes.tolist()], complex)
        flat = weights @ values.reshape(len(nodes), -1).view(float)
        return np.asarray(flat.view(complex).reshape(len(f), *values.shape[1:]))

    def _hertz(self, nodes: Real) -> Real:
        if not self._slope:
            return np.exp(self._step * nodes)
        return np.asarray(wrightomega(self._step * nodes + math.log(self._slope)) / self._slope)


class StaticCoupling:
    """The integrals of 1/distance between two coils. `frame` takes the second to the first."""

    def __init__(self, bases: tuple[CoilBasis, CoilBasis], frame: Frame) -> None:
        self.bases, self.frame = bases, frame

    def _gap(self) -> float:
        """A lower bound on the distance between the two coils' currents."""
        first, second = self.bases
        found = first.tree.query(self.frame(second.tree.data), eps=_ROUGHLY)[0]
        # The nearest places may lie between the points, by under a third of their spacing.
        between = math.hypot(first.spacing, second.spacing) / 3
        return math.sqrt(max((np.min(found) / (1 + _ROUGHLY)) ** 2 - between**2, 0))

    def integrals(self, depths: list[float]) -> tuple[Real, Real]:
        """What `filaments.couplings` gives, by the quicker way."""
        (first, second), frame = self.bases, self.frame
        gap, pairs = self._gap(), len(first.lengths) * len(second.lengths)
        near = gap < PIECES * max(first.lengths.mean(), second.lengths.mean())
        # Both ways agree to about 1e-4, and the quicker is taken.
        most = _POINT_PAIRS * max(pairs, _FEW_PAIRS * near / 2)
        if (near or pairs > _FEW_PAIRS) and first.fewest(gap) * second.fewest(gap) < most:
            ours, theirs = first.gathered(gap), second.gathered(gap)
            if len(ours.points) * len(theirs.points) < most:
                return point_couplings(ours, theirs.moved(frame), depths)
        radius = min(basis.coil.design.conductor.height / 2 for basis in self.bases)
        moved = second.static.moved(frame.rotation, frame.shift)
        return couplings(first.static, moved, radius, depths)

    def between_outer_charges(self, elastances: Real) -> Real:
        """Matrices of elastance, less the charge that close turns hold between them and hide. The
        first one sets how much of that correction is made."""
        first, second = self.bases
        if not (share := np.interp(self._electric_k(elastances[0]), _WEAK, [0, 1])):
            return elastances
        outer = first.outer_charges.T @ elastances @ second.outer_charges
        return np.asarray(elastances + share * (outer - elastances))

    def _electric_k(self, elastance: Real) -> float:
        """About the largest coupling factor between two patterns of charge; 0 if it is unknown."""
        scales = np.sqrt(np.outer(*(basis.elastance.diagonal() for basis in self.bases)))
        return float(np.linalg.norm(elastance / np.where(scales, scales, np.inf), 2))


class MutualImpedance(StaticCoupling):
    """The coupling of two coils through free space. `frame` takes the second to the first."""

    def __init__(self, bases: tuple[CoilBasis, CoilBasis], frame: Frame, top: float) -> None:
        super().__init__(bases, frame)
        first, second = bases
        heights = np.abs([frame.shift[2], frame.shift @ frame.rotation[:, 2]])
        kernel = electric.kernel((first.coil.images, second.coil.images), heights)
        vector, scalar = self.integrals(list(kernel))
        self.inductance, self._top = MU0 / (2 * TAU) * vector, top
        imaged = np.tensordot(list(kernel.values()), scalar, 1)
        self._filament_elastances = np.array([imaged, scalar[0] - imaged]) / (2 * TAU * EPS0)

    @cached_property
    def retardation(self) -> Retardation:
        """What the delay between the coils adds. The inductance at DC does not wait for it."""
        with single_thread():
            first, second = self.bases
            return Retardation(first.sources, second.sources.moved(self.frame), self._top)

    @cached_property
    def elastances(self) -> Real:
        """The mutual elastance, and what dielectrics and metal have taken from it. The inductance
        at DC does not wait for these either."""
        with single_thread():
            return self.between_outer_charges(self._filament_elastances)


class MirrorImages(NamedTuple):
    """The coils' images in a ground, as far as they drive eddy currents in the conductors."""

    frames: Sequence[Frame]
    """Each coil's own, mirrored in the surface."""
    reflections: Mapping[int, Callable[[Real], Complex]]
    """For each coil that lies low: the images' strength by frequency, −1 for perfect metal."""


class NearField:
    """The inductance that ferrite, metal and eddy currents in the conductors add between coils, at
    any frequency, or at the frequency `only` if that is given."""

    def __init__(self, coupling: "Coupling", only: float | None = None) -> None:
        self._bases, self._columns, self._width = coupling.bases, coupling.columns, coupling.width
        bodies, self._harmonics, self._imaged = coupling.bodies, {}, coupling.imaged
        self.reaction = BodyReaction(self._bases, bodies, coupling.top, only) if bodies else None
        for own, (proximity, direct) in coupling.harmonics.items():
            if only == DIRECT and self._bases[own].coil.design.conductor.resistance:
                continue  # only a perfect conductor has eddy currents at DC
            frame, points = coupling.frames[own], proximity.points
            field = self.reaction and proximity.harmonics(self.reaction.field(points, frame))
            self._harmonics[own] = proximity, direct, field
        ferrites = [each.body.solid.ferrite for each in bodies]
        per_decade = _PER_DECADE[any(x.terms or x.lamination for x in ferrites if x)]
        self.inductance = FrequencyInterpolator(self._inductance, per_decade)
        """In henries, (frequency, column, column). Three more rows hold the magnetic moment that
        each column gives to its own coil's bodies."""
        self._added = FrequencyInterpolator(self._added_amplitudes, per_decade)

    def _inductance(self, f: Real) -> Complex:
        total = np.zeros((len(f), self._width + 3, self._width), complex)
        if self.reaction:
            together, alone = self.reaction.responses(f)
            total[:, :-3] = together.inductance - alone.inductance
            total[:, -3:] = self.reaction.moments @ alone.amplitudes
        for own, (proximity, direct, by_bodies) in self._harmonics.items():
            columns, means, field = self._columns[own], np.zeros(self._width), direct[None]
            means[columns] = proximity.means
            if own in self._imaged:
                reflection, imaged = self._imaged[own]
                field = field + np.multiply.outer(reflection(f), imaged)
            if by_bodies is not None:  # the coil's own model already has its own bodies' field
                field = field + by_bodies @ together.amplitudes[:, None]
                known = by_bodies @ alone.amplitudes[:, None, :, columns]
                total[:, columns, columns] -= proximity.inductance(f, proximity.means, known)
            total[:, :-3] += proximity.inductance(f, means, field)
        return total

    def _added_amplitudes(self, f: Real) -> Complex:
        """The amplitudes of the bodies' fields, less those that each coil alone would give."""
        assert self.reaction
        together, alone = self.reaction.responses(f)
        return np.asarray(together.amplitudes - alone.amplitudes)

    def added_moment(self, f: Real, currents: Complex) -> Complex:
        """What the coupling adds to the bodies' magnetic moment, (frequency, xyz, port)."""
        assert self.reaction
        return np.asarray(self.reaction.moments @ (self._added(f) @ currents))

    def added_field(self, f: Real, currents: Complex, points: Real) -> Complex:
        """What the coupling adds to the bodies' H at `points`, (frequency, point, xyz)."""
        assert self.reaction
        amplitudes, blocks = (self._added(f) @ currents[..., None])[..., 0], 1 + len(points) // 1000
        fields = (self.reaction.field(x, UNMOVED) for x in np.array_split(points, blocks))
        return np.concatenate([np.tensordot(amplitudes, x, (1, 2)) for x in fields], axis=1)


class Coupling:
    """Coils in their `frames`. Columns run through the first coil's, then the second's, and on."""

    def __init__(
        self,
        bases: Sequence[CoilBasis],
        frames: Sequence[Frame],
        images: MirrorImages | None = None,
    ) -> None:
        self.bases, self.frames, low = bases, frames, images.reflections if images else {}
        bounds = [0, *accumulate(basis.width for basis in bases)]
        self.width, self.columns = bounds[-1], [slice(*ends) for ends in pairwise(bounds)]
        self.top = top = OVERREACH * min(basis.top for basis in bases)
        self.pairs = {
            (i, j): MutualImpedance((bases[i], bases[j]), frames[j].seen_from(frames[i]), top)
            for i, j in steps(list(combinations(range(len(bases)), 2)), "pairs of coils")
        }
        self.bodies = placed_bodies(bases, frames) if self.pairs else []
        self.harmonics = {
            i: (basis.proximity, basis.proximity.harmonics(self._field(i, basis.proximity.points)))
            for i, basis in enumerate(bases)
            if (self.pairs or i in low) and basis.proximity
        }
        """For each coil with eddy currents: their model, and the other coils' field upon them."""
        self.imaged = {
            i: (low[i], each.harmonics(self._field(i, each.points, images)))
            for i, (each, _) in self.harmonics.items()
            if i in low
        }
        """For those near a ground: its reflection, and the field of all the coils' images."""
        self._narrow: dict[float, Coupling] = {}

    @cached_property
    def near(self) -> NearField:
        """The part that needs the bodies to be solved."""
        return NearField(self)

    def at_frequency(self, f: float) -> "Coupling":
        """The same coupling for `f` hertz alone, whose bodies are much quicker to solve."""
        if self.bodies and f not in self._narrow and len(self._narrow) < _MOST_NARROW:
            self._narrow[f] = copy.copy(self)
            self._narrow[f].near = NearField(self, f)
        return self._narrow.get(f, self)

    def _field(self, own: int, points: Real, images: MirrorImages | None = None) -> Real:
        """H from the other coils' columns, or from all `images`, in the frame of one coil: (point,
        xyz, column)."""
        total = np.zeros((len(points), 3, self.width))
        for other, basis in enumerate(self.bases):
            if images or other != own:
                there = self.frames[own].seen_from((images or self).frames[other])
                touching = sum(self.bases[i].coil.design.conductor.width for i in (own, other)) / 2
                field = basis.filaments.field(there(points), touching)
                total[..., self.columns[other]] = (
                    there.rotation.T @ field * (-1 if images else 1)
                )  # H is axial
        return total

    def _with_moments(self, matrices: Array, own: int, moments: Complex) -> Array:
        """Fold the rows for a coil's bodies, if it has any, into those of its columns."""
        if not self.bases[own].coil.bodies:
            return matrices
        local = moments[..., self.columns[own]].swapaxes(1, 2) @ self.frames[own].rotation
        return np.asarray(matrices[:, :-3] + local @ matrices[:, -3:])

    def _retardation(self, f: Real, i: int, j: int, moments: Complex) -> Complex:
        delayed = self._with_moments(self.pairs[i, j].retardation(f), i, moments).swapaxes(1, 2)
        return self._with_moments(delayed, j, moments).swapaxes(1, 2)

    def interference(self, f: Real, amplitudes: Sequence[Complex]) -> Real:
        """Twice the power that the coils radiate together, beyond what each would alone, for each
        one's `amplitudes`, (frequency, column). It is negative where their fields cancel."""
        moments, total = self.near.inductance(f)[:, -3:], np.zeros(len(f))
        for i, j in self.pairs:
            resistance = self._retardation(f, i, j, moments).real
            total += np.einsum("fa,fab,fb->f", amplitudes[i].conj(), resistance, amplitudes[j]).real
        return 2 * total

    def impedance(self, f: Real) -> Complex:
        """The impedances beyond each coil's own, in ohms, (frequency, column, column)."""
        s, near = 1j * TAU * f[:, None, None], self.near.inductance(f)
        total, moments = s * near[:, :-3], near[:, -3:]
        for (i, j), pair in self.pairs.items():
            between = s * pair.inductance
            if f.max() > DIRECT:  # direct current has no delay, and leaves no charge
                between += self._retardation(f, i, j, moments) + pair.elastances[0] / s
            total[:, self.columns[i], self.columns[j]] += between
            total[:, self.columns[j], self.columns[i]] += between.swapaxes(1, 2)
        return total

    def screened_share(self, f: Real, i: int, j: int) -> Real:
        """An estimate of the relative error that the dielectrics' images leave in Zij. It is the
        electric coupling that remains, or that which the images remove if that is less."""
        pair = self.pairs[i, j]
        ours, theirs = (basis.model.respond(f).driven for basis in pair.bases)
        by_bodies = self.near.inductance(f[-1:])[0][self.columns[i], self.columns[j]]
        magnetic, electric, taken = (
            (ours @ matrix * theirs).sum(axis=1)
            for matrix in (pair.inductance + by_bodies, *pair.elastances)
        )
        doubtful = np.minimum(np.abs(electric), np.abs(taken))
        return np.asarray(doubtful / np.abs(electric - (TAU * f) ** 2 * magnetic))
