"""Any number of placed coils as one system: the method of moments, partitioned by coil.

Each coil has its own reduced basis functions, admittance matrix Yᵢ between them, and response dᵢ to
1 V in each of its branches. With Z the impedances that the coils add to each other (`coupling/`),
the amplitudes x of all basis functions, for branch voltages V, follow from

    (1 + Y Z) x = d V,     Y = diag(Yᵢ),

and by reciprocity the admittance between the branches is diag(yᵢ) − dᵀ Z x. `connections` then
joins the branches to the parts and the ports. One coil has no Z, and costs no more than its own
model.
"""

from collections.abc import Sequence
from functools import cached_property, partial
from itertools import accumulate, pairwise

import numpy as np

from ..description.assembly import AssemblyDesign
from ..description.fields import Field, MagneticField, PlaneWave
from ..description.placement import Frame
from ..description.terminals import Admittance, Terminals
from ..numerics import C0, MU0, TAU, Complex, Real
from .connections import Network
from .coupling.impedance import Coupling
from .coupling.stated import StatedCoupling
from .ground import GroundReaction, waves
from .incident_field import magnetic_field
from .model import Driven, Model, Response
from .validity import check_shadow

_BATCH_ENTRIES = 100_000
"""Entries of the coupling's matrices that are made at once: few enough to stay in the cache."""
_BATCH_PER_COIL = 2
"""The least number of frequencies in a batch, for each coil. It spreads the overhead of Python's
loop over all pairs of coils."""
_RIDGE = 1e-12
"""Keeps a least-squares problem regular where two branches drive nearly the same current."""


class AssemblyModel:
    """An assembly made ready for all frequencies up to some maximum."""

    def __init__(
        self,
        design: AssemblyDesign,
        network: Network | None,
        coils: Sequence[Model],
        coupling: Coupling | None = None,
        stated: StatedCoupling | None = None,
        ground: GroundReaction | None = None,
    ) -> None:
        self.design, self.network = design, network
        self.frames = [coil.placement.frame for coil in design.coils]
        self.coils, self.coupling, self.ground = coils, coupling, ground
        self.mutual = stated or coupling
        """What joins all the coils. `coupling` joins only those that have a geometry."""
        self.batch = min(each.batch for each in coils)
        """How many frequencies to solve at once."""
        if self.mutual:
            most = max(_BATCH_PER_COIL * len(coils), _BATCH_ENTRIES // self.mutual.width**2)
            self.batch = min(self.batch, most)

    def impedance(self, f: Real, responses: Sequence[Response]) -> Complex:
        """What the coils and the ground add between all the basis functions, in ohms."""
        assert self.mutual
        ground = self.ground.impedance(f, body_moments(responses)) if self.ground else 0
        needed = len(self.coils) > 1 or (self.coupling and self.coupling.imaged)
        return np.asarray((self.mutual.impedance(f) if needed else 0) + ground)


def body_moments(responses: Sequence[Response]) -> list[Complex | None]:
    """For each coil: the moment of its bodies for 1 A in each basis function, if it has any."""
    return [each.reaction.areas if each.reaction else None for each in responses]


def _admittance_of(model: Model) -> Admittance:
    return lambda f: model.respond(f).y


def _in_frame(field: Field, frame: Frame, f: Real) -> tuple[Field, Complex]:
    """An incident field in the coordinates of `frame`, and its phase at that frame's origin."""
    if isinstance(field, MagneticField):
        return MagneticField(np.array(field.h_field) @ frame.rotation), np.ones(len(f), complex)
    travel, electric = np.array(field.travel), np.array(field.e_field)
    phase = np.exp(-1j * TAU / C0 * f * (travel @ frame.shift))
    return PlaneWave(travel @ frame.rotation, electric @ frame.rotation), phase


Fixtures = dict[int, tuple[Terminals, Admittance | None]]
"""By the index of a branch or a port: its strays, and what tells its winding from its
capacitance."""


def _embedded(
    f: Real, y: Complex, added: Complex | float, fixtures: Fixtures
) -> tuple[Complex, Complex]:
    """An N-port of admittance diag(`y`) + `added`, seen through `fixtures`: its admittance matrix,
    and the matrix that takes the voltages outside the fixtures to those inside.

    Seen from inside, a fixture is a fraction of the outer voltage behind an impedance.
    """
    unit, outer, fraction, behind = np.eye(y.shape[1]), y.copy(), np.ones_like(y), np.zeros_like(y)
    for i, (terminals, bare) in fixtures.items():
        outer[:, i], fraction[:, i] = terminals.embed(f, y[:, i], bare)
        if np.ndim(added):
            once, twice = (terminals.embed(f, n * y[:, i])[1] for n in (1, 2))
            behind[:, i] = (once / twice - 1) / y[:, i]
    volts: Complex = fraction[..., None] * unit
    if not np.ndim(added):
        return outer[..., None] * unit, volts
    if fixtures:
        volts = np.linalg.solve(unit + behind[..., None] * added, volts)
    return outer[..., None] * unit + fraction[..., None] * (added @ volts), volts


class AssemblyResponse:
    """An assembly at some frequencies, with 1 V at each port in turn and the other ports shorted.
    Frequency is the first axis of every array, and the driven port is the last.

    Admittances and currents are exact. For what only a coil's own model can tell, such as its
    losses by cause, each coil is taken as driven alone to the current that it has here.
    `batches.respond` makes it, and corrects a conductance that a ground nearly cancels.
    """

    def __init__(self, model: AssemblyModel, f: Real) -> None:
        self.model, self.f, design = model, f, model.design
        self.coils = [each.respond(f) for each in model.coils]
        """Each coil's response alone."""
        bounds = [0, *accumulate(each.admittances.shape[1] for each in self.coils)]
        self.branches = [slice(*ends) for ends in pairwise(bounds)]
        """Each coil's branches among all of them. Its terminals are its first."""
        own = np.hstack([each.admittances.diagonal(axis1=1, axis2=2) for each in self.coils])
        own = np.maximum(own.real, 0) + 1j * own.imag
        self._coupled: Complex = np.zeros(0)
        self._cancelled: Complex = np.zeros(0)
        added = self._mutual() if bounds[-1] > 1 or model.mutual else 0.0
        self.fixtures: Fixtures = {
            first: (coil.design.terminals, _admittance_of(each))
            for first, coil, each in zip(bounds, design.coils, model.coils, strict=False)
            if coil.design.terminals.strays
        }
        """Each coil's own, by the index of its first branch."""
        self._inner = own[..., None] * np.eye(bounds[-1]) + added
        y, volts = _embedded(f, own, added, self.fixtures)
        self.pin_admittance: Complex = y
        """Between the branches, outside the coils' fixtures, (frequency, branch, branch)."""
        self.connected = model.network.solve(f, y) if model.network else None
        """The parts, for 1 V inside any fixture of each port."""
        self._through: Complex = np.eye(len(design.ports))
        if self.connected:
            y, volts = self.connected.y, volts @ self.connected.volts
        if fixtures := self.port_fixtures:
            own = y.diagonal(axis1=1, axis2=2)
            self.bare_ports = own
            """Each port's own admittance, inside its fixture."""
            y, self._through = _embedded(f, own, y * (1 - np.eye(own.shape[1])), fixtures)
            volts = volts @ self._through
        self.y: Complex = y
        """The admittance matrix, (frequency, port, port), in siemens."""
        self.volts: Complex = volts
        """The voltage in each branch, inside any fixture, (frequency, branch, port)."""

    @property
    def cancelled(self) -> Real:
        """The conductance that the ground's reflection takes away, (frequency, port)."""
        return np.asarray((self.volts.conj() * (self._cancelled @ self.volts)).sum(axis=1).real)

    @property
    def port_fixtures(self) -> Fixtures:
        """Those that lie outside the parts."""
        design, coils = self.model.design, self.model.coils
        return {
            i: (x.fixture, _admittance_of(coils[design.ports[i]]) if design.is_bare(i) else None)
            for i, x in enumerate(design.port_list)
            if x.fixture
        }

    def _mutual(self) -> Complex:
        """The admittance between all the branches, less each one's own when its coil is alone."""
        coupling, count = self.model.mutual, self.branches[-1].stop
        added = np.zeros((len(self.f), count, count), complex)
        for own, branches in zip(self.coils, self.branches, strict=True):
            added[:, branches, branches] = own.admittances
        added *= 1 - np.eye(count)
        if coupling:
            impedance = self.model.impedance(self.f, self.coils)
            system = np.empty_like(impedance)
            driven = np.zeros((len(self.f), coupling.width, count), complex)
            for own, rows, branches in zip(
                self.coils, coupling.columns, self.branches, strict=True
            ):
                system[:, rows] = own.basis_admittance @ impedance[:, rows]
                driven[:, rows, branches] = own.responses
            system += np.eye(coupling.width)
            self._coupled = np.linalg.solve(system, driven)
            induced = impedance @ self._coupled
            added -= driven.swapaxes(1, 2) @ induced
            if self.model.ground:
                self._cancelled = -self._coupled.conj().swapaxes(1, 2) @ induced
        return np.asarray((added + added.swapaxes(1, 2)) / 2)

    @cached_property
    def amplitudes(self) -> list[Complex]:
        """Those of each coil's basis functions, (frequency, column, port), in amperes."""
        if not self.model.mutual:
            return [self.coils[0].responses @ self.volts]
        return [self._coupled[:, rows] @ self.volts for rows in self.model.mutual.columns]

    @property
    def branch_currents(self) -> Complex:
        """Inside any fixture, (frequency, branch, port)."""
        return np.asarray(self._inner @ self.volts)

    @property
    def inner_port_volts(self) -> Complex:
        """The voltage at each port, inside any fixture of its own, (..., port, port)."""
        return self._through

    @property
    def pin_volts(self) -> Complex:
        """The voltage in each branch, outside its coil's fixture, (frequency, branch, port)."""
        volts = self.connected.volts if self.connected else np.eye(self.y.shape[1])[None]
        return np.asarray(volts @ self._through)

    @property
    def part_currents(self) -> Complex:
        """Into the first pin of each winding of each part, (frequency, winding, port)."""
        assert self.connected
        return np.asarray(self.connected.part_currents @ self._through)

    @cached_property
    def drives(self) -> list[Complex]:
        """For each coil, the voltages that would drive it alone most nearly to the current that it
        has here, in the least-squares sense, (frequency, branch, port)."""
        if not self.model.mutual:
            return [self.volts]
        drives = []
        for i, basis in enumerate(self.model.mutual.bases):
            own, part = self.coils[i], self.amplitudes[i]
            if self.model.design.coils[i].design.shield and own.admittances.shape[1] > 1:
                # The current outside a shield cannot tell the branches apart, so match theirs.
                currents = self.branch_currents[:, self.branches[i]]
                drives.append(np.linalg.solve(own.admittances, currents))
                continue
            tests = own.responses.conj().swapaxes(1, 2) @ (basis.gram if basis else np.eye(1))
            normal = tests @ own.responses
            normal *= 1 + _RIDGE * np.eye(normal.shape[1])
            drives.append(np.linalg.solve(normal, tests @ part))
        return drives

    def driven(self, index: int) -> Driven:
        """One coil, with the current that 1 V at the first port gives it."""
        return self.coils[index].at(self.drives[index][..., 0])

    def norton_current(self, field: Field, all_sequences: bool) -> Complex:
        """The current that leaves each port's first pin with all ports shorted, (frequency, port).
        By reciprocity it is −∫ I E · dl over all the coils and their bodies."""
        parts = waves(field, self.model.design.ground, self.f)
        return np.asarray(sum(w[:, None] * self._norton(x, all_sequences) for x, w in parts))

    def _norton(self, field: Field, all_sequences: bool) -> Complex:
        total, coupling = np.zeros(self.y.shape[:2], complex), self.model.coupling
        for i, (own, frame) in enumerate(zip(self.coils, self.model.frames, strict=True)):
            local, phase = _in_frame(field, frame, self.f)
            current = own.norton_currents(local, all_sequences)[:, None] @ self.drives[i]
            if coupling:
                rest = self.amplitudes[i] - own.responses @ self.drives[i]
                emf = coupling.bases[i].currents.samples.emf(local, self.f)
                if own.reaction:
                    emf += own.reaction.emf(magnetic_field(local))
                current -= emf[:, None] @ rest
            total += phase[:, None] * current[:, 0]
        if coupling and coupling.bodies:
            moment = coupling.near.added_moment(self.f, np.hstack(self.amplitudes))
            total += 1j * TAU * MU0 * self.f[:, None] * (magnetic_field(field) @ moment)
        return total

    def induced_voltage(self, field: Field) -> Complex:
        """The EMF round one turn of each port's coil, (frequency, port)."""
        design, voltages = self.model.design, np.zeros(self.y.shape[:2], complex)
        for wave, weight in waves(field, design.ground, self.f):
            for port, i in enumerate(design.ports):
                local, phase = _in_frame(wave, self.model.frames[i], self.f)
                voltages[:, port] += weight * phase * self.coils[i].induced_voltage(local)
        return voltages

    def along(self, index: int, t: Real) -> tuple[Complex, Complex]:
        """Current and potential on one coil, (frequency, turn, t), for 1 V at the first port. The
        potential follows that coil's terminals, whatever drives the current."""
        current, potential = self.driven(index).along(t)
        if self.model.mutual:
            potential = self.coils[index].at(self.volts[:, self.branches[index], 0]).along(t)[1]
        return current, potential

    def centre_field(self) -> Complex:
        """The axial magnetic field at the centre of the first port's coils, from all windings,
        and without a ground's reflection."""
        if len(self.model.design.port_coils[0]) > 1:
            centre = self.model.design.port_frame
            h = self._free_field(centre.shift[None], [x[..., 0] for x in self.amplitudes])
            return np.asarray(h[:, 0] @ centre.rotation[:, 2])
        first, frames = self.model.design.ports[0], self.model.frames
        total = self.driven(first).centre_field()
        for i in set(range(len(frames))) - {first}:
            place, own = frames[i].local(frames[first].shift[None]), self.amplitudes[i][..., 0]
            there = self.model.coils[i].exterior.h_field(place, self.f, own)[:, 0]
            total += there @ frames[i].rotation.T @ frames[first].rotation[:, 2]
        return np.asarray(total)

    def h_field(self, points: Real, volts: Complex) -> Complex:
        """H in A/m, (frequency, point, xyz), with `volts`, (frequency, port), at the ports."""
        amplitudes = [(x @ volts[..., None])[..., 0] for x in self.amplitudes]
        h = self._free_field(points, amplitudes)
        if ground := self.model.ground:
            free = partial(self._free_field, amplitudes=amplitudes, checked=False)
            h += ground.field(self.f, body_moments(self.coils), amplitudes, points, free)
        return h

    def _free_field(self, points: Real, amplitudes: list[Complex], checked: bool = True) -> Complex:
        model = self.model
        direct, reaction = np.zeros((2, len(self.f), len(points), 3), complex)
        for i, (own, frame) in enumerate(zip(self.coils, model.frames, strict=True)):
            local, back = frame.local(points), frame.rotation.T
            direct += model.coils[i].exterior.h_field(local, self.f, amplitudes[i]) @ back
            if own.reaction:
                reaction += own.reaction.h_field(local, amplitudes[i]) @ back
        if model.coupling and model.coupling.bodies:
            reaction += model.coupling.near.added_field(self.f, np.hstack(amplitudes), points)
        for coil, own, frame in zip(model.design.coils, self.coils, model.frames, strict=True):
            if own.reaction and checked:
                check_shadow(coil.design, frame.local(points), direct, direct + reaction)
        return np.asarray(direct + reaction)
