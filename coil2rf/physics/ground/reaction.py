"""The impedance that the ground adds between basis functions, and the power that it takes.

Each basis function is a spectrum of plane waves. The ground reflects their TE and TM parts by
Fresnel's coefficients, which adds the impedance

    Z = 1/8π² ∫ dγ ∫ dφ [ jωμ Γ_TE T†T − Γ_TM (k²J + γD)†(k²J + γD) / (jωε κ²) ].

T is the spectrum of the current across κ, J that of the vertical current, and D that of the
current's derivative along the wire; † is the transpose at −κ. The path runs from γ = jk to 0, where
the waves propagate, and then along the real axis, where they are evanescent. A closed current has
no D, so its tiny loss is never a difference of large numbers, and each wave's loss is positive.
"""

import math
from collections.abc import Sequence
from functools import cached_property, partial
from itertools import accumulate, pairwise

import numpy as np

from ...description.ground import Ground
from ...description.placement import Frame
from ...description.units import engineering
from ...errors import InputError
from ...numerics import C0, EPS0, ETA0, MU0, TAU, Array, Complex, Real, gauss
from ...runtime import steps
from ..coupling.impedance import FrequencyInterpolator, MirrorImages, StaticCoupling
from ..coupling.point_sources import PointSources, sources
from ..coupling.prepared_coil import CoilBasis, PreparedCoil
from ..model import OVERREACH
from .body_moments import magnet, with_moments
from .field import GroundField
from .reflection import fresnel
from .spectrum import cardinal, graded, lobatto, node_count, panels, spectra

_DECAY = 8.0
"""γ times the clearance at which the spectrum ends. Under 1e-4 of a dipole's image lies beyond."""
_FINEST = 50.0
"""γ times a coil's size at which it ends, however low the coil lies. The rest is summed as an
image, with a mean reflection coefficient."""
_MOST_RADIANS = 400.0
"""Of the finest wave across all the coils. The work grows as the square, to some seconds here."""
_MOST_WAVELENGTHS = 1000.0
"""Of height. The reflection is then under 1e-4 of the radiation resistance."""
_PER_DECADE = 16
"""Frequencies. Six at a time then follow the f⁴ of radiation to 3e-5."""
_METAL = np.array([[-1.0], [1.0]])
"""Γ_TE and Γ_TM of perfect metal."""
_LOW, _LOW_TURN = 3, 20
"""From so many of its radii up, a coil's image moves its proximity loss by under 1 %; and from so
many of its conductor's widths, a single turn's."""
_MIRROR = Frame(np.diag([1.0, 1.0, -1.0]), np.zeros(3))


def clearance(ground: Ground, coil: PreparedCoil, frame: Frame) -> float:
    """The height above the ground of the lowest point of a coil and its bodies, in metres."""
    envelope, up = coil.envelope, np.array(ground.up) @ frame.rotation
    lows = [np.concatenate(solid.skeleton()) @ up for solid in envelope.solids]
    for wire in (x for x in (envelope.turns, envelope.leads) if x):
        lows.append(np.vstack([wire.starts, wire.ends]) @ up - wire.extent(up[2:]))
    return float(ground.frame(frame.shift)[2] + np.concatenate(lows).min())


def _mirrored(frame: Frame) -> Frame:
    """A frame's image in the surface, both in the ground's coordinates."""
    return Frame(_MIRROR.rotation @ frame.rotation, _MIRROR(frame.shift))


def _gram(first: Complex, second: Complex) -> Real:
    """Re ∫ first* second dφ / 8π², made symmetric: (node, column, column)."""
    product = (first.conj().swapaxes(1, 2) @ second).real
    return np.asarray((product + product.swapaxes(1, 2)) / (4 * TAU * first.shape[1]))


class GroundReaction:
    """What `ground` adds between the basis functions of coils in their `frames`.

    Inside, each coil has one more column: a `magnet`, for its bodies' moment.
    """

    def __init__(self, ground: Ground, bases: Sequence[CoilBasis], frames: Sequence[Frame]) -> None:
        self.ground, self.bases, self._medium = ground, bases, ground.medium
        turn = ground.frame.rotation
        self._frames = [Frame(turn @ x.rotation, ground.frame(x.shift)) for x in frames]
        self._wavenumber = TAU / C0 * OVERREACH * min(basis.top for basis in bases)
        self.clearances = [clearance(ground, x.coil, y) for x, y in zip(bases, frames, strict=True)]
        self._magnets = [magnet(x.coil) for x in bases]
        placed = [
            frame(np.vstack([x.currents.starts, rings[0]]))
            for x, rings, frame in zip(bases, self._magnets, self._frames, strict=True)
        ]
        points = np.vstack(placed)
        self._lowest, self._centre = min(self.clearances), (points.max(0) + points.min(0)) / 2
        self._width = 2 * float(np.linalg.norm(points - self._centre, axis=1).max())
        self._across = 2 * float(np.linalg.norm((points - self._centre)[:, :2], axis=1).max())
        self._sizes = [float(np.ptp(own, axis=0).max()) for own in placed]
        finest = self._finest(_DECAY)
        self._reach, self._cut_short = finest, finest < _DECAY / self._lowest
        if (finest + self._wavenumber) * self._width > _MOST_RADIANS:
            raise InputError(
                f"ground: the coils span {engineering(self._width, 'm')}, which is too wide for "
                "their height and their band; move them closer or higher, or lower sweep.stop"
            )
        bounds = [0, *accumulate(basis.width + 1 for basis in bases)]
        self._columns = [slice(*ends) for ends in pairwise(bounds)]
        self._moments = np.array(bounds[1:]) - 1
        self._inductance, self._elastance = self._images()
        delay = (2 * self._centre[2] + self._width) / C0
        self._impedance = FrequencyInterpolator(self._each_impedance, _PER_DECADE, delay)
        self._losses = FrequencyInterpolator(self._each_loss, _PER_DECADE, delay)
        self.field = GroundField(ground, self._emitting)

    def _finest(self, decay: float) -> float:
        """The γ at which the spectrum ends, if each clearance is to be `decay` e-folds."""
        coils = zip(self.clearances, self._sizes, strict=True)
        return max(min(decay / low, _FINEST / size) for low, size in coils)

    def _images(self) -> tuple[Real, Real]:
        """The static inductance and elastance between the coils and their mirror images."""
        vector, scalar = np.zeros((2, self._moments[-1] + 1, self._moments[-1] + 1))
        coils = list(zip(self.bases, self._frames, self._columns, strict=True))
        for i, (first, ours, rows) in enumerate(coils):
            for second, theirs, columns in coils[i:]:
                pair = StaticCoupling((first, second), _mirrored(theirs).seen_from(ours))
                henries, elastance = pair.integrals([0.0])
                elastance = elastance / (2 * TAU * EPS0)
                if max(x.coil.design.winding.count for x in pair.bases) > 1:
                    elastance = pair.between_outer_charges(elastance)
                for matrix, block in ((vector, henries), (scalar, elastance[0])):
                    matrix[rows, columns][:-1, :-1] = block
                    matrix[columns, rows][:-1, :-1] = block.T
        return MU0 / (2 * TAU) * vector, scalar

    @cached_property
    def images(self) -> MirrorImages:
        """The coils' mirror images, for the proximity loss. Their strength at each low coil is Γ_TE
        at one typical κ. That is exact for perfect metal, and near zero for soil."""
        frames = [_mirrored(x).seen_from(self.ground.frame) for x in self._frames]
        found = {}
        for i, (basis, low) in enumerate(zip(self.bases, self.clearances, strict=True)):
            winding, width = basis.coil.design.winding, basis.coil.design.conductor.width
            if low < (_LOW_TURN * width if winding.count == 1 else _LOW * winding.outline.reach()):
                kappa = 1 / (self._frames[i].shift[2] + winding.radius / 4)
                found[i] = partial(lambda x, f: fresnel(self._medium, f, x)[0], np.array(kappa))
        return MirrorImages(frames, found)

    def _sources(self, distance: float, origin: Real) -> list[PointSources]:
        """Each coil's, about `origin`, for waves that are smooth over `distance`."""
        found = []
        coils = zip(self.bases, self._frames, self._magnets, strict=True)
        for basis, frame, (points, moments) in coils:
            own = sources(
                basis.currents, min(distance, 10 * basis.spacing), self._wavenumber, False
            )
            both = np.pad(own.moments, ((0, len(points)), (0, 0), (0, 1)))
            both[len(own.points) :, :, -1] = moments
            own = PointSources(
                np.vstack([own.points, points]),
                both,
                np.pad(own.slopes, ((0, len(points)), (0, 1))),
                np.pad(own.dipoles, ((0, 0), (0, 1))),
            )
            found.append(own.moved(Frame(frame.rotation, frame.shift - origin)))
        return found

    @cached_property
    def _evanescent(self) -> tuple[Real, Real]:
        """The integrals over azimuth at Chebyshev nodes in k² and γ, with heights counted from the
        lowest point: (k², TT JJ JD DD, γ, column, column). And the static one of the image's
        inductance, (γ, column, column)."""
        placed = self._sources(_DECAY / self._reach, np.append(self._centre[:2], self._lowest))
        gamma = self._reach * lobatto(node_count(self._reach * self._width) + 4)
        # A function of k² has half the oscillations that one of k has.
        squares = self._wavenumber**2 * lobatto(
            2 + node_count(self._wavenumber * self._across) // 2
        )
        static = np.empty((len(gamma), *self._elastance.shape))
        found = np.empty((len(squares), 4, *static.shape))
        for square, own in zip(steps(squares.tolist(), "ground"), found, strict=True):
            kappa = np.sqrt(gamma**2 + square)
            for nodes in np.array_split(np.arange(len(gamma)), 1 + len(gamma) // 16):
                # Real currents have the conjugate spectrum at −κ, so half the azimuths will do.
                count = node_count(kappa[nodes[-1]] * self._across)
                angles = np.pi / count * np.arange(count)
                t, along, z, d = spectra(placed, kappa[nodes], gamma[nodes], angles)
                for each, pair in zip(own, [(t, t), (z, z), (z, d), (d, d)], strict=True):
                    each[nodes] = _gram(*pair)
                if not square:
                    static[nodes] = own[0, nodes] + _gram(along, along) - own[1, nodes]
        return found, static

    def _contrast(self, f: Real) -> Complex:
        """Γ_TM of a static charge."""
        if math.isinf(self._medium.conductivity):
            return np.ones(len(f), complex)
        return np.asarray(1 - 2 / (self._medium.at(f) + 1))

    def _near(self, f: Real) -> Complex:
        """The evanescent waves' impedance, less the charges' static image."""
        weights, beyond = zip(*(self._near_weights(x) for x in f[:, None]), strict=True)
        real, imag = np.tensordot([np.real(weights), np.imag(weights)], self._evanescent[0], 3)
        return np.asarray(real + 1j * imag + np.array(beyond))

    def _near_weights(self, f: Real) -> tuple[Complex, Complex]:
        """At one frequency: those of `_evanescent`, and the impedance of the finer waves."""
        (integrals, static), k, s = self._evanescent, TAU / C0 * f[0], 1j * TAU * f[0]
        index = 1.0 if math.isinf(self._medium.conductivity) else np.sqrt(self._medium.at(f)[0] - 1)
        # Γ_TM turns over at γ = k/√ε, and both coefficients have a branch point at k√(ε − 1).
        branch = k * np.real(index) / self._reach * (1 + np.outer([-1, 1], graded(0.01)).ravel())
        count = integrals.shape[2]
        x, w = panels(graded(k / (1 + abs(index)) / self._reach / 8), branch, lobatto(count))
        gamma = self._reach * x
        spread = cardinal(count, x).T * (self._reach * w * np.exp(-2 * gamma * self._lowest))
        te, tm = fresnel(self._medium, f, gamma)
        electric = -tm / (s * EPS0 * (gamma**2 + k**2)) * [k**4 + 0 * x, 2 * k**2 * gamma, gamma**2]
        by_square = cardinal(len(integrals), np.array([k / self._wavenumber]) ** 2)[0]
        weights = np.multiply.outer(by_square, np.vstack([s * MU0 * te, electric]) @ spread.T)
        weights[0, 3] += self._contrast(f)[0] / (s * EPS0) * spread.sum(axis=1)
        if not self._cut_short:
            return weights, np.zeros((1, 1), complex)
        beyond = self._inductance - MU0 * np.tensordot(spread.sum(axis=1), static, 1)
        beyond[self._moments] = beyond[:, self._moments] = 0
        # The spectrum of a wire along the ground falls as exp(−2γh)/γ, which weights the mean Γ_TE.
        x, w = gauss(12)
        tail = self._reach * (_DECAY / self._lowest / self._reach) ** x
        w = w * np.exp(-2 * tail * self._lowest)
        mean = fresnel(self._medium, f, tail)[0] @ w / w.sum()
        return weights, s * mean * beyond

    @cached_property
    def _radiating(self) -> list[PointSources]:
        return self._sources(1 / self._wavenumber, self._centre)

    def _far(self, f: Real, losses: bool = False) -> Array:
        """The propagating waves at one frequency: the impedance that their reflection adds, or for
        `losses` the resistances of what reaches the sky and of what enters the ground."""
        k = TAU / C0 * f[0]
        count, half = node_count(k * self._width) + 6, node_count(2 * k * self._across) // 2 + 2
        elevations, angles = np.pi / 2 * lobatto(count), np.pi / half * np.arange(2 * half)
        sines, cosines = np.sin(elevations), np.cos(elevations)
        t, along, z, _ = spectra(self._radiating, k * cosines, 1j * k * sines, angles)
        down = np.array([t, cosines[:, None, None] * z + sines[:, None, None] * along])
        # Real currents send the conjugate wave the opposite way.
        up = _METAL[..., None, None] * np.roll(down, half, axis=2).conj()
        index = 1.0 if math.isinf(self._medium.conductivity) else np.sqrt(self._medium.at(f)[0])
        even = np.linspace(0, 1, 2 + count // 2 + int(k * self._centre[2]))
        x, w = panels(graded(0.1 / abs(index)), even)
        gamma, spread = 1j * k * np.sin(np.pi / 2 * x), cardinal(count, x)
        w = w * np.cos(np.pi / 2 * x) * k**2 * ETA0 / (32 * half)
        coefficients = np.array(fresnel(self._medium, f, gamma))
        factors = coefficients * np.exp(-2 * gamma * self._centre[2])

        def integral(first: Complex, weights: Array, second: Complex) -> Complex:
            mixed = (spread.T * (w * weights)[:, None]) @ spread @ second.reshape(2, count, -1)
            width = first.shape[-1]
            found = first.reshape(-1, width).conj().T @ mixed.reshape(-1, width)
            return np.asarray((found + found.T) / 2)

        if not losses:
            return 2 * integral(up, factors, down)
        # |up + factors × down|². A low coil's image may cancel nearly all of its field, so that is
        # done before squaring.
        left, rest = up + _METAL[..., None, None] * down, factors - _METAL
        sky = integral(left, np.ones(rest.shape), left) + 2 * integral(left, rest, down)
        sky += integral(down, np.abs(rest) ** 2, down)
        return np.array(
            [sky, integral(down, np.maximum(1 - np.abs(coefficients) ** 2, 0), down)]
        ).real

    def _each_impedance(self, f: Real) -> Complex:
        """Over f, which makes it nearly constant at low frequency."""
        return np.asarray((self._near(f) + [self._far(x) for x in f[:, None]]) / f[:, None, None])

    def _each_loss(self, f: Real) -> Complex:
        """The sky's resistance over f⁴, and the ground's over f²."""
        sky, lost = np.stack([self._far(x, losses=True) for x in f[:, None]], axis=1)
        square = f[:, None, None] ** 2
        return np.stack([sky / square**2, (lost + self._near(f).real) / square], axis=1)

    def _static(self, f: Real) -> Complex:
        return np.multiply.outer(-self._contrast(f) / (1j * TAU * f), self._elastance)

    def _folded(self, matrices: Complex, areas: Sequence[Complex | None]) -> Complex:
        """Without the bodies' columns. `areas` is their moment for each of their coil's own."""
        kept = np.delete(np.arange(matrices.shape[1]), self._moments)
        if all(x is None for x in areas):
            return matrices[:, :-1, :-1] if len(areas) == 1 else matrices[:, kept[:, None], kept]
        fold = np.tile(np.eye(matrices.shape[1], dtype=complex), (len(matrices), 1, 1))
        for columns, moments in zip(self._columns, areas, strict=True):
            fold[:, columns.stop - 1, columns][:, :-1] = 0 if moments is None else moments
        return np.asarray(fold[..., kept].swapaxes(1, 2) @ matrices @ fold[..., kept])

    def impedance(self, f: Real, areas: Sequence[Complex | None]) -> Complex:
        """In ohms, (frequency, column, column)."""
        if (wavelengths := self._centre[2] * f.max() / C0) > _MOST_WAVELENGTHS:
            raise InputError(
                f"ground.height: is {wavelengths:.0f} wavelengths at {engineering(f.max(), 'Hz')}, "
                f"and the limit is {_MOST_WAVELENGTHS:.0f}; remove the [ground], which is too far "
                "off to matter"
            )
        matrices = self._impedance(f)
        matrices *= f[:, None, None]
        matrices += self._static(f)
        return self._folded(matrices, areas)

    def losses(
        self, f: Real, areas: Sequence[Complex | None], amplitudes: Sequence[Complex]
    ) -> dict[str, Real]:
        """Twice the power that the sky and the ground take from each coil's `amplitudes`."""
        x, scale = np.hstack(with_moments(areas, amplitudes)), f[:, None, None] ** 2
        sky, lost = self._losses(f).real.swapaxes(0, 1)
        matrices = {"radiation": sky * scale**2, "ground": lost * scale + self._static(f).real}
        return {
            cause: np.maximum(np.einsum("fi,fij,fj->f", x.conj(), each, x).real, 0)
            for cause, each in matrices.items()
        }

    def _emitting(self) -> tuple[list[PointSources], Real, float]:
        """The sources of the reflected field, their origin, and the largest γ that it needs. The
        waves reach a point on the surface after half the way, and so decay half as fast."""
        origin, reach = np.append(self._centre[:2], self._lowest), self._finest(2 * _DECAY)
        return self._sources(_DECAY / reach, origin), origin, reach
