"""The solver of an assembly: it places its coils, makes their models and their coupling for a band,
and gives the figures at DC. `assembly_response` has the equations."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
from scipy.linalg import block_diag

from ..description.assembly import AssemblyDesign
from ..description.circuit import tap_places
from ..description.design import Design
from ..description.sweep import DIRECT
from ..description.units import engineering
from ..errors import InputError, Notice, blame
from ..numerics import C0, TAU, Complex, Real
from ..runtime import single_thread
from .assembly_response import AssemblyModel
from .connections import Network, at_direct_current, check_parts
from .coupling.arrangement import check_room, lead_clear
from .coupling.impedance import Coupling
from .coupling.prepared_coil import PreparedCoil
from .coupling.stated import StatedCoupling
from .coupling.validity import check_coupling
from .covered_rims import check_covered_rims
from .ground import GroundReaction, check_ground, clearance
from .joined_turns import check_joined_turns
from .solver import CoilSolver
from .thin_wire.unshielded import extent
from .validity import NOTABLE

_TAPS_AT_DC = 1e-3
"""Hertz: below the slowest eddy current, but not so low that a tube's impedance loses digits."""


def _modelled(design: Design) -> Design:
    """All that a coil's own solver depends on. A winding's strays are added outside it."""
    terminals = design.terminals.without_strays() if design.geometry else design.terminals
    return replace(design, name="", terminals=replace(terminals, capacitor_q=0.0))


def prepared(design: AssemblyDesign, known: Sequence[PreparedCoil] = ()) -> list[PreparedCoil]:
    """A solver for each coil. Identical coils share one, which may be one that is `known`."""
    members: list[PreparedCoil] = []
    for own in (coil.design for coil in design.coils):
        twins = (x for x in (*members, *known) if _modelled(x.design) == _modelled(own))
        members.append(next(twins, None) or PreparedCoil(own))
    return members


class AssemblySolver:
    """The models of an assembly. `members` are its coils' own solvers, if they exist already."""

    def __init__(self, design: AssemblyDesign, members: Sequence[PreparedCoil] = ()) -> None:
        self.design = design
        self.given = given = members or prepared(design)
        """Each coil as it was described, before any of its leads were led another way."""
        self.frames = [coil.placement.frame for coil in design.coils]
        self._wound = wound = [i for i, x in enumerate(design.coils) if x.design.geometry]
        """The coils that have a geometry."""
        check_room([given[i] for i in wound], [design.coils[i] for i in wound])
        led, self._leads_clear = lead_clear(
            [given[i] for i in wound], [self.frames[i] for i in wound]
        )
        placed = [led[wound.index(i)] if i in wound else x for i, x in enumerate(given)]
        self.members = [
            x.with_charge if charged else x
            for x, charged in zip(placed, design.charged, strict=True)
        ]
        self.rerouted = [new is not old for new, old in zip(placed, given, strict=True)]
        """For each coil, whether its leads had to be led another way."""
        self._couplings: dict[float, Coupling] = {}
        self._stated: dict[float, StatedCoupling] = {}
        self._only: float | None = None
        self._grounds: dict[float, GroundReaction] = {}
        self._check_height()
        self.network = Network.of(design) if design.connected else None
        if design.couplings and isinstance(mutual := self.model(DIRECT).mutual, StatedCoupling):
            mutual.check_passive()

    def _check_height(self) -> None:
        if not (ground := self.design.ground):
            return
        for coil, member, frame in zip(self.design.coils, self.members, self.frames, strict=True):
            if (short := member.design.conductor.height / 2 - clearance(ground, member, frame)) > 0:
                raise InputError(
                    f"ground.height: {coil.label} touches the ground, or is within its conductor's "
                    f"radius of it; give more than {engineering(ground.height + short, 'm')}"
                )

    def __reduce__(self) -> tuple[type, tuple[AssemblyDesign]]:
        """The description is pickled, and the models are made again when they are needed."""
        return AssemblySolver, (self.design,)

    def reconnected(self, design: AssemblyDesign) -> "AssemblySolver":
        """A solver for the same coils with other parts or ports. It shares this one's models."""
        if design.charged != self.design.charged:
            return AssemblySolver(design, self.given)
        other = object.__new__(AssemblySolver)
        network = Network.of(design) if design.connected else None
        vars(other).update(vars(self), design=design, network=network)
        return other

    def varied(self, design: AssemblyDesign) -> "AssemblySolver":
        """A solver for a variation of this description. It shares the models of whatever has not
        changed: of each coil, and of their coupling too if only parts or strays differ."""
        before, after = (
            ([(_modelled(x.design), x.placement) for x in each.coils], each.ground, each.couplings)
            for each in (self.design, design)
        )
        if before == after:
            return self.reconnected(design)
        return AssemblySolver(design, prepared(design, self.given))

    def at_frequency(self, f: float) -> "AssemblySolver":
        """A solver for `f` hertz alone. It is quicker if the coils have ferrite or metal."""
        other = object.__new__(AssemblySolver)
        vars(other).update(vars(self), _only=f)
        return other

    @property
    def resonance_estimate(self) -> float:
        """The lowest estimated self-resonance among the ports' coils, in hertz."""
        return min(
            self.members[i].solver.resonance_estimate
            for coils in self.design.port_coils
            for i in coils
        )

    @property
    def limit(self) -> float:
        """The highest frequency that can be solved."""
        return min(each.solver.limit for each in self.members)

    def top(self, f: float) -> float:
        """The highest frequency that gets the same model as `f`."""
        return min(each.solver.top(f) for each in self.members)

    @property
    def lossless(self) -> Real:
        """For each port, whether its coil is a perfect conductor."""
        return np.array([not self.members[i].solver.dc_resistance for i in self.design.ports])

    @property
    def _interacting(self) -> bool:
        """Whether anything lies near a coil, beyond its own bodies."""
        return len(self.members) > 1 or bool(self.design.ground)

    def _loops(self, coupled: bool) -> tuple[Real, Real]:
        """The resistance and the inductance between all the coils' loops at DC, with their own
        fixtures. What coupling adds is taken from the currents of DC, since a reactance also holds
        R²C; it is left out unless `coupled`."""
        # One coil's inductance needs no resistance, which a data sheet may not give.
        lossless = coupled and len(self.members) == 1 and self.members[0].design.equivalent
        blocks = []
        for coil, member in zip(self.design.coils, self.members, strict=True):
            solver, terminals = member.solver, coil.design.terminals
            ohms, henries = (
                np.array([[0.0 if lossless else solver.dc_resistance]]),
                np.array([[solver.inductance * coupled or 1e-6]]),
            )
            if tap_places(member.design):
                z = solver.model(_TAPS_AT_DC).respond(np.array([_TAPS_AT_DC])).loop_impedances[0]
                ohms, henries = z.real * bool(ohms), z.imag * henries / z.imag[0, 0]
            ohms[0, 0] = terminals.at_dc(ohms[0, 0])
            henries[0, 0] += terminals.series_inductance
            blocks.append((ohms, henries))
        ohms, henries = (block_diag(*each) for each in zip(*blocks, strict=True))
        if coupled and self._interacting:
            f, currents, model = np.array([DIRECT]), [], self.at_frequency(DIRECT).model(DIRECT)
            responses = [each.respond(f) for each in model.coils]
            for response, (block, _) in zip(responses, blocks, strict=True):
                loops = len(block)
                per_volt = response.responses[0, :, :loops]
                currents.append(
                    (per_volt @ np.linalg.inv(response.admittances[0, :loops, :loops])).real
                )
            along = block_diag(*currents)
            henries += along.T @ model.impedance(f, responses)[0].imag @ along / (TAU * DIRECT)
        return ohms, henries

    def _at_ports(self, ohms: Real, henries: Real, bridged: bool) -> Complex:
        """The ports' admittance matrix at DC, for the loops' matrices."""
        z = ohms + 1j * TAU * DIRECT * henries
        y = at_direct_current(self.design, z, bridged) if self.network else np.linalg.inv(z)
        for i, port in enumerate(self.design.port_list):
            if fixture := port.fixture:
                y[i, i] += fixture.conductance
                series = fixture.resistance + 1j * TAU * DIRECT * fixture.series_inductance
                y = y - np.outer(y[:, i], y[i]) * series / (1 + series * y[i, i])
        return y

    @property
    def dc_admittance(self) -> Complex:
        """The ports' admittance matrix at the frequency that stands for DC, in siemens. It is
        imaginary where a capacitor blocks DC, and where nothing resists it."""
        return self._at_ports(*self._loops(coupled=False), bridged=False)

    @property
    def dc_resistance(self) -> Real:
        """Each port's, with the others open, in ohms; infinite where a capacitor blocks DC."""
        z = np.linalg.inv(self.dc_admittance).diagonal()
        # A resistance under the reactance is what a transformer reflects, which vanishes at DC.
        resistance = np.where(z.real > z.imag, np.maximum(z.real, 0), 0)
        return np.where(-z.imag > np.abs(z.real), np.inf, resistance)

    @property
    def inductance(self) -> Real:
        """The ports' inductance matrix at low frequency, fixtures included, in henries. Capacitors
        that keep DC from a winding are taken as shorted."""
        y = self._at_ports(*self._loops(coupled=True), bridged=True)
        return np.asarray(np.linalg.inv(y).imag / (TAU * DIRECT))

    def model(self, highest: float) -> AssemblyModel:
        """A model for all frequencies up to `highest`."""
        models = []
        for coil, member in zip(self.design.coils, self.members, strict=True):
            with blame(coil.source or coil.design.name * (len(self.members) > 1)):
                models.append(member.solver.model(highest))
        if not self._interacting:
            return AssemblyModel(self.design, self.network, models)
        top, ground = self.top(highest), self.design.ground
        if top not in self._couplings and (len(self._wound) > 1 or ground):
            with single_thread():
                bases = [self.members[i].basis(highest) for i in self._wound]
                if ground:
                    self._grounds[top] = GroundReaction(ground, bases, self.frames)
                images = self._grounds[top].images if ground else None
                frames = [self.frames[i] for i in self._wound]
                self._couplings[top] = Coupling(bases, frames, images)
        coupling = self._couplings.get(top)
        if coupling and self._only and self.design.has_geometry:
            with single_thread():
                coupling = coupling.at_frequency(self._only)
        if top not in self._stated and not self.design.has_geometry:
            stated = self.design.couplings
            self._stated[top] = StatedCoupling(self.members, stated, coupling, highest)
        return AssemblyModel(
            self.design,
            self.network,
            models,
            coupling,
            self._stated.get(top),
            self._grounds.get(top),
        )

    def _quasi_static(self, highest: float) -> Iterator[Notice]:
        """The potential of a net charge is taken without retardation. Over a distance D, the real
        part of the kernel that is left out is about (kD)²/2, and its mean over a body about 2/3 of
        that."""
        coils = [x for i, x in enumerate(self.design.coils) if self.design.exchanges_charge(i)]
        if not coils:
            return
        reaches = [(x.placement.at, extent(x.design) / 2) for x in coils]
        size = max(
            math.dist(a, b) + first + second for a, first in reaches for b, second in reaches
        )
        if (error := (TAU * highest / C0 * size) ** 2 / 3) > NOTABLE:
            yield Notice(
                "quasi-static-earth",
                f"what is earthed or joined is {size * highest / C0:.2f} wavelengths across at "
                f"{engineering(highest, 'Hz')}. Its net charge is taken as quasi-static, so its "
                f"capacitance may be {min(error, 0.5):.0%} out, and a real earth lead radiates",
                min(error, 0.5),
            )

    def notices(self, highest: float, lowest: float = 0.0) -> Iterator[Notice]:
        """Notices of each assumption that the coils break at frequencies up to `highest`, and of
        materials that have drifted at `lowest`, if that is given."""
        if not self._leads_clear:
            yield Notice(
                "crossed-leads",
                "no way was found to lead all the coils' leads clear, so they are taken to pass "
                "through each other, and what they add to the coupling is rough. A real lead needs "
                "room too: leave its own diameter between the coils, or behind one of them",
            )
        yield from self._quasi_static(highest)
        yield from check_parts(self.design.parts, lowest or highest, highest)
        for each in self.members:
            yield from each.solver.notices(highest)
            yield from check_covered_rims(
                each.design, each.solver.model, lowest or highest, highest
            )
            if 0 < lowest < highest and isinstance(each.solver, CoilSolver):
                yield from each.solver.drift_notices(lowest)
        if self.design.ground and (ground := self.model(highest).ground):
            yield from check_ground(ground, highest)
        if len(self.members) > 1 and (coupling := self.model(highest).coupling):
            labels = [self.design.coils[i].label for i in self._wound]
            yield from check_coupling(coupling, labels, highest, lowest)
            alone = min(self.resonance_estimate, self.top(highest))
            yield from check_joined_turns(self.model(highest), alone, highest)
