"""Two coils in place, solved as a two-port."""

import math
from functools import cached_property

import numpy as np
from scipy.linalg import block_diag

from ...description.placement import Placement
from ...description.terminals import Admittance
from ...description.units import engineering
from ...errors import warn
from ...numerics import TAU, Complex, Real
from ...runtime import single_thread
from . import screening
from .arrangement import check_room, lead_clear
from .clearance import gap
from .interaction import Coupling
from .member import Member, View
from .shared_loss import MOST_TURNS

_BATCH_ENTRIES = 100_000
"""Entries of the coupling's matrices that are made at once: few enough to stay in the cache."""
_DIRECT = 1e-3
"""Hertz at which no metal has eddy currents."""
_CROWDED = 4
"""Conductors' heights from centre to centre, or to an image in ferrite, within which eddy currents
screen each other enough to move the resistance of close-wound coils by over about 7 %."""
_PLATE_ERROR = 0.03
"""Of what a plate adds, when its cells are as fine as `plans.CELL` asks."""
_NOTABLE = 0.02
"""A likely error in a reactance that is worth a warning."""


class PairSolver:
    """The models of two coils in one place."""

    def __init__(self, members: tuple[Member, Member], placement: Placement) -> None:
        check_room(members, placement)
        self.placement = placement
        self.members, self._leads_clear = lead_clear(members, placement)
        self.rerouted = [new is not old for new, old in zip(self.members, members, strict=True)]
        """For each coil, whether its leads had to be led another way."""
        self._models: dict[float, PairModel] = {}

    @property
    def limit(self) -> float:
        """The highest frequency that can be solved."""
        return min(each.solver.limit for each in self.members)

    def top(self, f: float) -> float:
        """The highest frequency that gets the same model as `f`."""
        return min(each.solver.top(f) for each in self.members)

    def model(self, highest: float) -> "PairModel":
        """A model for all frequencies up to `highest`."""
        first, second = (each.view(highest) for each in self.members)
        if (top := self.top(highest)) not in self._models:
            with single_thread(not any(each.scatterers for each in self.members)):
                self._models[top] = PairModel((first, second), self.placement)
        return self._models[top]

    @cached_property
    def added_inductance(self) -> Real:
        """What being together adds to the inductance matrix at low frequency, in henries. It is
        taken from the currents of DC, since a reactance also holds R²C."""
        f, model = np.array([_DIRECT]), self.model(_DIRECT)
        responses = [view.model.respond(f) for view in model.views]
        currents = block_diag(*((own.driven[0] / own.y[0]).real for own in responses))
        return np.asarray(currents @ model.coupling.impedance(f)[0].imag @ currents.T / (TAU * f))

    @cached_property
    def _gap(self) -> float:
        first, second = (each.envelope.turns for each in self.members)
        return gap(first, second, self.placement.frames[1])

    def check(self, highest: float) -> None:
        """Warn of each assumption that the pair breaks at frequencies up to `highest`."""
        if not self._leads_clear:
            warn(
                "no way was found to lead both coils' leads clear, so they are taken to pass "
                "through; the coupling through them is out. Change terminals.lead_offset"
            )
        self._check_plates(highest)
        for own, other in (self.members, self.members[::-1]):
            own.solver.check(highest)
            self._check_capacitance(own, other, highest)
            self._check_shared_loss(own, other, highest)

    def _check_plates(self, highest: float) -> None:
        reflection = self.model(highest).coupling.reflection
        for each in reflection.bodies if reflection else ():
            error = min(_PLATE_ERROR * each.body.plan.coarseness**2, 0.75)
            if error > 4 * _NOTABLE:  # a plate changes an inductance by a quarter or so
                owner, other = (
                    self.members[i].design.name for i in (each.owners[0], 1 - each.owners[0])
                )
                warn(
                    f"{other} lies very near the plate of {owner} for that plate's size: what the "
                    f"plate adds to its inductance and loss may be {error:.0%} out. Raise the "
                    f"refinement of {owner}, or give it a smaller plate"
                )

    def _check_capacitance(self, own: Member, other: Member, highest: float) -> None:
        share = screening.doubt(own.design, other.screen, self._gap) * (not own.design.shield)
        # Capacitance moves the reactance by (f / self-resonance)² of its own change.
        if share > _NOTABLE and highest > (
            start := own.solver.scale * math.sqrt(_NOTABLE / share) / 2
        ):
            warn(
                f"the capacitance that the board or bodies of {other.design.name} add to "
                f"{own.design.name} is left out: its self-capacitance may be about {share:.0%} "
                f"too low, which matters above {engineering(start, 'Hz', 2)}"
            )

    def _check_shared_loss(self, own: Member, other: Member, highest: float) -> None:
        design, winding = own.design, own.design.winding
        if winding.count > MOST_TURNS and self._gap < winding.radius / 2:
            warn(
                f"{design.name} has over {MOST_TURNS} turns, so the eddy loss that the field of "
                f"{other.design.name} causes in them is left out; resistances may be out by as "
                "much as its own proximity loss"
            )
        elif self._crowded(own, other) and own.eddies_matter(highest):
            warn(
                f"the turns of {design.name} lie so near {other.design.name} or its ferrite that "
                "their eddy currents screen each other, which is left out; resistances may be up "
                "to 20 % too high"
            )

    def _crowded(self, own: Member, other: Member) -> bool:
        frames = self.placement.frames[:: 1 if own is self.members[0] else -1]
        beside = frames[0].seen_from(frames[1])
        some = beside(own.envelope.turns.middles[:: 1 + len(own.envelope.turns.starts) // 200])
        foreign = [
            solid
            for solid in other.solids
            if solid.magnetic and not any(solid.coincides(x, beside) for x in own.solids)
        ]
        gap = min([self._gap, *(2 * float(solid.distance(some).min()) for solid in foreign)])
        return gap < _CROWDED * own.design.conductor.height


class PairModel:
    """Two coils made ready for all frequencies up to some top."""

    def __init__(self, views: tuple[View, View], placement: Placement) -> None:
        self.views, self.coupling = views, Coupling(views, placement)
        self.batch = min(
            max(4, _BATCH_ENTRIES // self.coupling.width**2), *(view.model.batch for view in views)
        )

    def respond(self, f: Real) -> "PairResponse":
        """Solve at frequencies `f`, in hertz."""
        return PairResponse(self, f)


def _bare(view: View) -> Admittance:
    return lambda f: view.model.respond(f).y


class PairResponse:
    """Two coils, each driven in turn by 1 V at its terminals, with the other's shorted."""

    def __init__(self, model: PairModel, f: Real) -> None:
        self.model, self.f, coupling = model, f, model.coupling
        self.own = [view.model.respond(f) for view in model.views]
        impedance = coupling.impedance(f)
        system = np.empty_like(impedance)
        driven = np.zeros((len(f), coupling.width, 2), complex)
        for port, (own, rows) in enumerate(zip(self.own, coupling.columns, strict=True)):
            system[:, rows], driven[:, rows, port] = own.scattering @ impedance[:, rows], own.driven
        system += np.eye(coupling.width)
        amplitudes = np.linalg.solve(system, driven)
        added = -driven.swapaxes(1, 2) @ (impedance @ amplitudes)
        y, self.volts = self._through_fixtures((added + added.swapaxes(1, 2)) / 2)
        """At each coil's own terminals, inside its fixture, (frequency, coil, port)."""
        self.y: Complex = y
        """(frequency, port, port)."""
        self.amplitudes: Complex = amplitudes @ self.volts
        """(frequency, column, port)."""

    def _through_fixtures(self, added: Complex) -> tuple[Complex, Complex]:
        """Seen from its coil, a fixture is a fraction of the port's volts behind an impedance."""
        y, fraction, behind = np.zeros((3, len(self.f), 2), complex)
        for i, (view, own) in enumerate(zip(self.model.views, self.own, strict=True)):
            terminals = view.coil.design.terminals
            y[:, i], fraction[:, i] = terminals.embed(self.f, own.y, _bare(view))
            if terminals.strays:
                once, twice = (terminals.embed(self.f, n * own.y)[1] for n in (1, 2))
                behind[:, i] = (once / twice - 1) / own.y
        unit = np.eye(2)
        volts = np.linalg.solve(unit + behind[..., None] * added, fraction[..., None] * unit)
        return y[..., None] * unit + fraction[..., None] * (added @ volts), volts
