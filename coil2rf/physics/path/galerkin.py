"""Any winding of coaxial turns, by Galerkin's method on the mixed-potential equation.

The geometry is paid for once: every part of the impedance matrix is projected on a small basis
and kept as fixed matrices, which a few functions of frequency then weight.
"""

import math
from functools import cached_property

import numpy as np

from ...description.design import Design
from ...description.fields import Field
from ...description.units import engineering
from ...errors import InputError
from ...numerics import C0, MU0, TAU, Complex, Real, legendre
from ..incidence import axial_field
from ..model import OVERREACH, Losses
from ..padhi.shield import Tube, TubeResponse, loop_centre_field, pickup
from ..section.charges import Coat
from ..section.eddies import Eddies, split_loss
from ..section.skin import internal_impedance
from .mesh import Mesh, open_mesh, shielded_mesh
from .modes import Modes
from .retardation import Retardation, Samples
from .route import trace

MAX_MODES = 400
MAX_UNKNOWNS = 4200
MAX_EXTENT = 16.0
"""The coil's largest dimension in radians of free space, past which the power series cancel."""


def _degree(angle: float) -> int:
    """The degree that gets a wave's speed to 3e-5, over a piece `angle` radians long."""
    p = 1
    while (math.factorial(p) / math.factorial(2 * p) * angle**p) ** 2 / (4 * p + 2) > 3e-5:
        p += 1
    return p


class Discretised:
    """A coil's mesh and modes, fine enough for frequencies up to `top`."""

    def __init__(self, design: Design, top: float = 0.0) -> None:
        self.design, self.path, self.coat = design, trace(design), Coat(design)
        self.degrees = self.degrees_for(top)
        turns, shield = design.winding.turns, design.shield
        if turns * self.degrees[0] * (2 if shield else 1) > MAX_UNKNOWNS:
            raise InputError(
                f"{turns} turns up to {engineering(top, 'Hz')} need more than the limit of "
                f"{MAX_UNKNOWNS} unknowns; lower refinement, sweep.stop or the frequency"
            )
        self.mesh: Mesh = (
            shielded_mesh(design, self.path, self.degrees[0], self.coat.contrasts)
            if shield
            else open_mesh(design, self.path, *self.degrees, self.coat.contrasts)
        )
        mesh = self.mesh
        inductance, elastance = mesh.inductance, mesh.slope.T @ mesh.potentials[0]
        self.drives = [mesh.port]
        if shield:
            at_gap = mesh.current.T @ self._on_first_halves(
                legendre(np.ones(1), self.degrees[0])[0]
            )
            radius = design.winding.radius
            outside = MU0 * radius * (math.log(8 * radius / shield.outer_radius) - 2)
            inductance = inductance + outside * np.outer(at_gap, at_gap)
            elastance = elastance / shield.filling.permittivity
            self.drives.append(at_gap)
        self.modes = Modes(inductance, elastance, mesh.port)
        self.ceiling = float(self.modes.frequencies[MAX_MODES:].min(initial=math.inf)) / OVERREACH
        """The frequency above which the coil has more modes than a basis may hold."""

    def _on_first_halves(self, values: Real) -> Real:
        return np.tile(np.append(values, np.zeros_like(values)), self.design.winding.turns)

    def degrees_for(self, top: float) -> tuple[int, int]:
        """The degrees on turns and on leads."""
        design = self.design
        pieces = design.winding.turns * (2 if design.shield else 1)
        many = 500 if any(design.winding.drift) or design.shield else 1000
        least = 1 + sum(pieces <= most for most in (30, 60, 250, many))
        slowest = max(self.coat.coat.permittivity, self.coat.filling.permittivity)
        k = TAU * top / C0 * math.sqrt(slowest)
        turn = k * self.path.turn_lengths.max() / (2 if design.shield else 1)
        lead = k * max(abs(b - a) for a, b in self.path.leads)
        return (
            max(least, _degree(turn)) + design.refinement,
            max(4, min(_degree(lead), 16)) + design.refinement,
        )


def extent(design: Design) -> float:
    """A bound on the distance between two points of the wire."""
    places, winding = design.winding.offsets, design.winding
    margin = design.terminals.lead_offset + winding.pitch * any(winding.drift)
    return 2 * math.hypot(
        winding.radius + places.real.max() + margin, np.ptp(places.imag) / 2 + margin
    )


class CoupledModel:
    """A winding made ready for frequencies up to `top`."""

    def __init__(self, coil: Discretised, top: float) -> None:
        design, mesh, path = coil.design, coil.mesh, coil.path
        self.design, self.mesh, self.coat = design, mesh, coil.coat
        turns, frequencies = design.winding.turns, coil.modes.frequencies
        count = int(np.searchsorted(frequencies, (2.5 + design.refinement) * top))
        self.ceiling = coil.ceiling
        uniform = mesh.current[:, [0]].toarray()[:, 0]
        resisted = mesh.current.T @ (mesh.lengths * uniform)
        basis = coil.modes.basis(min(max(count, 8), MAX_MODES), coil.drives, resisted)
        width = basis.shape[1]
        self.batch = max(4, min(1024, 200_000 // width**2))
        self.port = mesh.port @ basis

        current = mesh.current @ basis
        on_turns = slice(turns * mesh.parts * (coil.degrees[0] + 1))
        self.current = current[on_turns].reshape(turns, mesh.parts, -1, width)
        """Coefficients, (turn, part, polynomial, column)."""
        potentials = np.array([p @ basis for p in mesh.potentials])
        self.potentials = potentials[:, on_turns].reshape(-1, *self.current.shape)
        resistive = current.T * mesh.lengths @ current
        if design.shield:  # the leads are too short to be lines, but they are wire
            resistive += (path.length - path.turn_lengths.sum()) * np.outer(self.port, self.port)

        scaled = self.current * np.sqrt(path.turn_lengths / mesh.parts)[:, None, None, None]
        patterns, amounts = np.linalg.qr(scaled.reshape(turns, -1))
        self.eddies = Eddies(design, top, patterns)
        amounts = amounts.reshape(len(amounts), -1, width).transpose(1, 0, 2)

        def projected(terms: Real) -> Real:
            return np.array([sum(x.T @ g @ x for x in amounts) for g in terms])

        self.matrices: dict[str, Real] = {
            "field": (basis.T @ mesh.inductance @ basis)[None],
            "wire": resistive[None],
            "eddy": projected(self.eddies.total),
            "charge": (mesh.slope @ basis).T @ potentials,
        }
        self.tube = Tube(design.shield, design.winding.radius, top) if design.shield else None
        if self.tube:
            self.wall_matrices = projected(self.eddies.wall)
            total = self.current.sum(axis=0)
            self.at_gap, self.mean = coil.drives[1] @ basis, total[:, 0].mean(axis=0)
            crossed, flat = np.outer(self.at_gap, self.mean), total.reshape(-1, width)
            own = [np.outer(x, x) for x in (self.at_gap, self.mean)]
            self.matrices["outside"] = np.array([*own, crossed + crossed.T, flat.T @ flat / 2])
        else:
            self.samples = Samples(path, mesh, basis)
            self.retardation = Retardation(self.samples, extent(design), top)
            self.matrices["outside"] = self.retardation.matrices
        self.stacked = np.concatenate(list(self.matrices.values())).reshape(-1, width * width)

    def weights(self, f: Real, tube: TubeResponse | None) -> dict[str, Complex]:
        """What multiplies each of `matrices`, (frequency, term)."""
        s = 1j * TAU * f[:, None]
        if tube:
            leak, z_loop = tube.leak, 1 / tube.outside.y
            outside = np.column_stack(
                [z_loop, leak * (leak * z_loop - tube.transfer), -leak * z_loop, tube.inner]
            )
        else:
            outside = self.retardation.weights(f)
        return {
            "field": s,
            "wire": internal_impedance(self.design.wire, f)[:, None],
            "eddy": s * MU0 / TAU * self.eddies.weights(f),
            "charge": self.coat.weights(f) / s,
            "outside": outside,
        }

    def respond(self, f: Real) -> "CoupledResponse":
        """Solve at frequencies `f`."""
        return CoupledResponse(self, f)


def _power(resistance: Real, amplitudes: Complex) -> Real:
    """cᴴ R c, for R as (frequency, column²)."""
    parts = amplitudes.view(float).reshape(*amplitudes.shape, 2)
    width = amplitudes.shape[1]
    return np.asarray((resistance.reshape(-1, width, width) @ parts * parts).sum(axis=(1, 2)))


class CoupledResponse:
    """A solved winding, driven by 1 V."""

    def __init__(self, model: CoupledModel, f: Real) -> None:
        self.model, self.f, width = model, f, len(model.port)
        self.tube = model.tube.respond(f) if model.tube else None
        self.weights = model.weights(f, self.tube)
        weights = np.hstack(list(self.weights.values()))
        resistance = np.ascontiguousarray(weights.real) @ model.stacked
        impedance = resistance + 1j * (np.ascontiguousarray(weights.imag) @ model.stacked)
        drive = np.broadcast_to(model.port[:, None], (len(f), width, 1))
        self.amplitudes = np.linalg.solve(impedance.reshape(-1, width, width), drive)[..., 0]
        # The conductance is taken from the power lost, which keeps its digits and its sign.
        self.y: Complex = (
            _power(resistance, self.amplitudes) + 1j * self.amplitudes.imag @ model.port
        )

    def _lost(self, part: str, matrices: Real | None = None) -> Real:
        matrices = self.model.matrices[part] if matrices is None else matrices
        return _power(
            self.weights[part].real @ matrices.reshape(len(matrices), -1), self.amplitudes
        )

    @cached_property
    def _harmonics(self) -> Complex:
        """The cosine series of the current on the outside of the shield."""
        assert self.tube
        mean = self.amplitudes @ self.model.mean
        gap = (self.amplitudes @ self.model.at_gap - self.tube.leak * mean) / self.tube.outside.y
        return self.tube.harmonics(gap, mean)

    def losses(self) -> Losses:
        """Each cause's conductance."""
        model, eddy, shield = self.model, self._lost("eddy"), np.zeros(len(self.f))
        if self.tube:
            eddy, shield = split_loss(eddy, self._lost("eddy", model.wall_matrices))
            square = _power(model.matrices["outside"][3], self.amplitudes)
            shield += self.tube.wall_loss(self._harmonics, self.amplitudes @ model.mean, square)
        radiation = (
            self.tube.outside.radiated(self._harmonics) if self.tube else self._lost("outside")
        )
        return Losses(self._lost("wire"), eddy, self._lost("charge"), shield, radiation)

    def norton_current(self, field: Field, all_sequences: bool) -> Complex:
        """By reciprocity, −∫ I E · dl with the whole current: there are no sequences to omit."""
        if self.tube:
            return -pickup(field, self.f, self.tube.outside.loop, self._harmonics)
        return np.asarray(-(self.model.samples.emf(field, self.f) * self.amplitudes).sum(axis=1))

    def induced_voltage(self, field: Field) -> Complex:
        """The EMF round the whole wire, per turn; in a shield, the voltage across its gap."""
        if self.tube:
            return self.tube.induced_voltage(field)
        return self.model.samples.emf(field, self.f)[:, 0] / self.model.design.winding.turns

    def along(self, t: Real) -> tuple[Complex, Complex]:
        """Current and quasi-static potential on every turn."""
        model, parts = self.model, self.model.mesh.parts
        part = np.clip(np.ceil(t * parts) - 1, 0, parts - 1).astype(int)
        values = legendre(t * parts - part, model.current.shape[2] - 1)

        def evaluated(coefficients: Real, amplitudes: Complex) -> Complex:
            shapes = np.einsum("ntac,ta->cnt", coefficients[:, part], values)
            return np.asarray(np.tensordot(amplitudes, shapes, 1))

        potential = sum(
            evaluated(coefficients, -weight[:, None] * self.amplitudes)
            for coefficients, weight in zip(model.potentials, self.weights["charge"].T, strict=True)
        )
        return evaluated(model.current, self.amplitudes), np.asarray(potential)

    def centre_field(self) -> Complex:
        """H at the centre."""
        if self.tube:
            return loop_centre_field(self.f, self.tube.outside.loop, self._harmonics)
        r, z = np.array(self.model.design.winding.positions).T
        means = self.amplitudes @ self.model.current[:, 0, 0].T
        return np.asarray((means * axial_field(self.f, r, z)).sum(axis=1))
