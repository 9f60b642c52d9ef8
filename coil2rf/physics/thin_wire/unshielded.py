"""The reduced model of a winding with no shield: its terms, the bodies near it, and its
solution."""

import copy
import math
from dataclasses import replace
from functools import cached_property
from typing import Protocol

import numpy as np

from ...description.design import Design
from ...description.fields import Field
from ...numerics import Complex, Real
from ..bodies.interface import Basis
from ..bodies.reaction import Reaction, Screening
from ..filaments import Exterior, Samples
from ..incident_field import axial_field, magnetic_field
from ..layout.route import has_rings, ring_path
from ..model import Losses
from ..system import SolvedSystem, System
from .basis import BasisOrders
from .branches import cut_ports
from .eddy_field import EddyField
from .elements import Elements
from .matrices import WindingSections, unshielded_matrices
from .radiation import retardation
from .reduction import FullOrderModel, Projection, ProximityTerms


def extent(design: Design) -> float:
    """A bound on the distance between two points of the conductor."""
    places, winding = design.winding.offsets, design.winding
    margin = design.terminals.lead_offset + winding.pitch * any(winding.drift)
    reach = winding.outline.reach(places.real.max())
    return 2 * math.hypot(reach + margin, np.ptp(places.imag) / 2 + margin)


class UnshieldedCoil(FullOrderModel):
    """An unshielded coil's static matrices and modes."""

    def __init__(
        self, design: Design, sections: WindingSections, orders: BasisOrders, resonance: float = 0
    ) -> None:
        rings, bodies = ring_path(design) if has_rings(design) else None, sections.bodies
        path = rings.chords if rings and design.terminals.taps else sections.routes
        self.elements = Elements(
            design, path, sections.lengths, rings, orders, sections.kernel_radius
        )
        static = unshielded_matrices(self.elements, sections)
        wound = np.append(np.ones(design.winding.count - 1), design.winding.last)
        firsts = np.arange(len(wound)) * (static.on_turn.size + 1)
        self.means = static.current[firsts].multiply(wound[:, None]).tocsr()
        """From unknowns to each turn's mean current, taken round a whole turn."""
        added = self.means.T @ (self.means.T @ bodies.inductance).T if bodies else 0.0
        cuts = cut_ports(design, static.on_turn, static.current, static.port)
        super().__init__(design, static, sections, cuts, added, resonance=resonance)

    def change_from(self, lower: BasisOrders) -> float:
        """The part by which the self-resonance would be higher with only the `lower` orders."""
        basis, turns = self.static.on_turn, self.design.winding.count
        held = len(self.static.port) - len(self.design.terminals.taps)
        charges = self.static.slope.toarray()[: turns * basis.size, :held]
        extra = basis.beyond(lower.degree, lower.peaks) @ charges.reshape(turns, -1, held)
        return self.modes.share_of(extra.reshape(-1, held)) / 2

    def model(self, f_max: float, charged: bool) -> "UnshieldedModel":
        """The coil made ready for frequencies up to `f_max`."""
        return UnshieldedModel(self, f_max, charged)


class UnshieldedModel:
    """An unshielded winding, ready for frequencies up to `f_max`."""

    def __init__(self, coil: UnshieldedCoil, f_max: float, charged: bool) -> None:
        self.coil, self.design, self._charged = coil, coil.design, charged
        self.projection = Projection(
            coil, f_max, coil.elements.terminal_charge if charged else None
        )
        basis, bodies = self.projection.basis, coil.sections.bodies
        self.means, self.samples = coil.means @ basis, coil.elements.samples(basis, charged)
        self.fields = bodies.basis(f_max, self.means) if bodies else None
        """The reduced basis of the bodies' magnetic response."""
        eddies = ProximityTerms(self.projection, self.fields.flux if self.fields else None)
        moved = EddyField(self.projection, self.fields).h_field if self.fields else None
        self.screening = Screening(eddies.linked, eddies.mutual, eddies.relaxations.weights, moved)
        outside = retardation(self.samples, extent(coil.design), f_max)
        self.system = System(self.projection.ports, [*self.projection.terms, eddies.term, outside])
        width = basis.shape[1]
        self.batch = max(4, self.system.batch * width**2 // max(width, eddies.mutual.shape[1]) ** 2)

    @cached_property
    def exterior(self) -> Exterior:
        """The reduced basis functions on the whole path."""
        on_kernel = self.coil.elements.exterior(self.projection.basis, self._charged)
        return replace(on_kernel, radius=self.coil.sections.section.radius)

    def along(self, solved: SolvedSystem, t: Real) -> tuple[Complex, Complex]:
        """Current and potential, (frequency, turn, t)."""
        return self.projection.along(solved, t)

    def respond(self, f: Real) -> "UnshieldedResponse":
        """Solve at frequencies `f`."""
        return UnshieldedResponse(self, f)


class ReducedWinding(Protocol):
    """What a response needs of an unshielded winding, by whichever method it was reduced."""

    design: Design
    system: System
    samples: Samples
    means: Real
    """(turn, basis): each turn's mean current, taken round a whole turn."""
    fields: Basis | None
    screening: Screening

    @property
    def exterior(self) -> Exterior:
        """The reduced basis functions on the whole path."""

    def along(self, solved: SolvedSystem, t: Real) -> tuple[Complex, Complex]:
        """Current and potential, (frequency, turn, t)."""


class UnshieldedResponse:
    """A solved winding, driven by 1 V."""

    def __init__(self, model: ReducedWinding, f: Real) -> None:
        self.model, self.f, self.reaction = model, f, None
        if model.fields:
            self.reaction = Reaction(model.fields, f, model.samples.areas, model.screening)
        self._solved = SolvedSystem(
            model.system, f, self.reaction.impedance if self.reaction else None
        )
        self.y, self.driven = self._solved.y, self._solved.amplitudes
        self.admittances, self.responses = self._solved.admittances, self._solved.responses

    def at(self, volts: Complex) -> "UnshieldedResponse":
        """The same coil with `volts`, (frequency, branch), in its branches."""
        other = copy.copy(self)
        solved = self._solved.at(volts)
        vars(other).update(_solved=solved, driven=solved.amplitudes)
        return other

    @property
    def loop_impedances(self) -> Complex:
        """The impedance between the first basis functions: the uniform current and the taps'
        loops."""
        loops = 1 + len(self.model.design.terminals.taps)
        return self._solved.impedance[:, :loops, :loops]

    @property
    def basis_admittance(self) -> Complex:
        """The admittance between the basis functions."""
        return np.linalg.inv(self._solved.impedance)

    @property
    def uniform(self) -> Complex:
        """The impedance to a uniform current, which holds no charge."""
        return self._solved.impedance[:, 0, 0]

    def losses(self) -> Losses:
        """Each cause's conductance."""
        losses = self._solved.losses()
        for cause, lost in (self.reaction.losses(self.driven) if self.reaction else {}).items():
            losses[cause] = losses.get(cause, 0) + lost
        return losses

    def _emf(self, field: Field) -> Complex:
        emf = self.model.samples.emf(field, self.f)
        if self.reaction:
            emf += self.reaction.emf(magnetic_field(field))
        return emf

    def norton_currents(self, field: Field, all_sequences: bool) -> Complex:
        """By reciprocity, −∫ I E · dl with the whole current: there are no sequences to omit."""
        return np.asarray(-(self._emf(field)[:, None] @ self.responses)[:, 0])

    def induced_voltage(self, field: Field) -> Complex:
        """The EMF round the whole wire, per turn."""
        return np.asarray(self._emf(field)[:, 0] / self.model.design.winding.turns)

    def along(self, t: Real) -> tuple[Complex, Complex]:
        """Current and quasi-static potential on every turn."""
        return self.model.along(self._solved, t)

    def centre_field(self) -> Complex:
        """H at the centre."""
        winding, centre = self.model.design.winding, np.zeros((1, 3))
        if winding.outline.round:
            per_turn = axial_field(self.f, winding.rings.real, winding.rings.imag)
            field = (self.driven @ self.model.means.T * per_turn).sum(axis=1)
        else:
            field = self.model.exterior.h_field(centre, self.f, self.driven)[:, 0, 2]
        if self.reaction:
            field += self.reaction.h_field(centre, self.driven)[:, 0, 2]
        return np.asarray(field)
