"""The protocols that every coil's solver meets. Results are for 1 V at the coil's own terminals."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from ..description.fields import Field
from ..errors import Notice
from ..numerics import Complex, Real, squared
from .bodies.interface import LossTerm
from .filaments import Exterior

FIRST_BAND = 4
"""The maximum frequency of a coil's first model, over its estimated self-resonance."""
OVERREACH = 1.3
"""A model made for frequencies up to some maximum stays good to this many times it."""


Losses = dict[str, Real]
"""The input conductance by cause, in siemens. "wire" is DC and skin-effect loss together."""


def split_eddy_loss(total: Real, wall: Real) -> tuple[Real, Real]:
    """Eddy loss as (proximity, shield): the wall gets what thin wires would cause in it."""
    wall = np.clip(wall, 0, np.maximum(total, 0))
    return total - wall, wall


class BodyResponse(Protocol):
    """Ferrite and metal near a solved coil. `currents` are its response's `driven`."""

    @property
    def areas(self) -> Complex:
        """The bodies' axial moment per ampere of each basis function, (frequency, basis), in m²."""

    def emf(self, h_field: Complex) -> Complex:
        """What they add to each basis function's EMF in a uniform field, (frequency, basis)."""

    def lost_inside(self, currents: Complex) -> Iterator[tuple[LossTerm, Real]]:
        """Each of their own terms of loss, and its Iᴴ R I."""

    def h_field(self, points: Real, currents: Complex) -> Complex:
        """What the bodies add at points outside them, (frequency, point, xyz), in A/m."""

    def peak_flux_density(self, currents: Complex) -> Real:
        """The most in each ferrite, (frequency, ferrite), in tesla."""


class Driven(Protocol):
    """A coil with some voltages in its branches."""

    def losses(self) -> Losses:
        """The conductance by cause."""

    def along(self, t: Real) -> tuple[Complex, Complex]:
        """Current and potential, (frequency, turn, t), at fractions `t` of a turn."""

    def centre_field(self) -> Complex:
        """The axial magnetic field at the coil's centre."""


class Response(Driven, Protocol):
    """A coil solved at some frequencies, which are the first axis of every array.

    Its branches are those of `connections.branches`, and the terminals are the first. Unless a
    member says otherwise, it is for 1 V there, with the other branches shorted.
    """

    @property
    def admittances(self) -> Complex:
        """Between the branches, (frequency, branch, branch)."""

    @property
    def responses(self) -> Complex:
        """`driven` for 1 V in each branch in turn, (frequency, basis, branch)."""

    @property
    def loop_impedances(self) -> Complex:
        """`uniform` between the loops that carry DC, (frequency, loop, loop)."""

    def norton_currents(self, field: Field, all_sequences: bool) -> Complex:
        """The current that leaves each branch's first pin, with all shorted, (frequency,
        branch)."""

    def at(self, volts: Complex) -> Driven:
        """The coil with `volts`, (frequency, branch), in its branches."""

    @property
    def f(self) -> Real:
        """The frequencies, in hertz."""

    @property
    def y(self) -> Complex:
        """The input admittance."""

    @property
    def uniform(self) -> Complex:
        """The impedance that a uniform current would meet, which has no capacitance in it."""

    @property
    def driven(self) -> Complex:
        """The amplitudes of the model's `exterior`, (frequency, basis), in amperes."""

    @property
    def basis_admittance(self) -> Complex:
        """The admittance between the basis functions, with the branches shorted."""

    @property
    def reaction(self) -> BodyResponse | None:
        """The induced response of ferrite and metal nearby."""

    def induced_voltage(self, field: Field) -> Complex:
        """The EMF round one turn."""


class OneBranch:
    """The members of a `Response` that follow from the others if its terminals are its only
    branch."""

    @property
    def admittances(self: Any) -> Complex:
        """The input admittance, as a matrix."""
        return np.asarray(self.y[:, None, None])

    @property
    def responses(self: Any) -> Complex:
        """`driven`, with an axis for the branch."""
        return np.asarray(self.driven[..., None])

    @property
    def loop_impedances(self: Any) -> Complex:
        """`uniform`, as a matrix."""
        return np.asarray(self.uniform[:, None, None])

    def norton_currents(self: Any, field: Field, all_sequences: bool) -> Complex:
        """`norton_current`, with an axis for the branch."""
        return np.asarray(self.norton_current(field, all_sequences)[:, None])

    def at(self: Any, volts: Complex) -> Driven:
        """The results for 1 V, scaled."""
        return _Scaled(self, volts[:, 0])


@dataclass(frozen=True)
class _Scaled:
    unit: Driven
    volts: Complex

    def losses(self) -> Losses:
        return {cause: lost * squared(self.volts) for cause, lost in self.unit.losses().items()}

    def along(self, t: Real) -> tuple[Complex, Complex]:
        current, potential = (x * self.volts[:, None, None] for x in self.unit.along(t))
        return current, potential

    def centre_field(self) -> Complex:
        return np.asarray(self.unit.centre_field() * self.volts)


class Model(Protocol):
    """A coil made ready for all frequencies up to some maximum."""

    @property
    def batch(self) -> int:
        """How many frequencies to solve at once."""

    @property
    def exterior(self) -> Exterior:
        """The currents that make the field outside the coil."""

    def respond(self, f: Real) -> Response:
        """Solve at frequencies `f`, in hertz."""


class ModelFamily(Protocol):
    """One method's models of one coil."""

    @property
    def resonance_estimate(self) -> float:
        """A frequency near the first self-resonance, and as a rule somewhat above it."""

    def mode_limit(self, f_max: float) -> float:
        """About the frequency above which the coil has too many resonances for `model(f_max)`."""

    def model(self, f_max: float, charged: bool) -> tuple[Model, float]:
        """A model for frequencies up to `f_max`, and its own `mode_limit`. If `charged`, it has the
        branches by which the coil gains net charge."""

    def notices(self, highest: float) -> Iterator[Notice]:
        """Notices of what the method assumes, up to frequency `highest`."""


class Solver(Protocol):
    """The models of one coil. Figures are the coil's own, with no fixture."""

    @property
    def resonance_estimate(self) -> float:
        """A frequency near the first self-resonance, and as a rule somewhat above it."""

    @property
    def limit(self) -> float:
        """The highest frequency that can be solved."""

    @property
    def wire_length(self) -> float:
        """Metres of conductor, leads included."""

    @property
    def dc_resistance(self) -> float:
        """The resistance at DC, in ohms."""

    @property
    def inductance(self) -> float:
        """The inductance at low frequency, in henries."""

    def with_charge(self) -> "Solver":
        """The solver for the same coil when it can gain net charge."""

    def top(self, f: float) -> float:
        """The highest frequency that gets the same model as `f`."""

    def model(self, highest: float) -> Model:
        """A model for all frequencies up to `highest`."""

    def notices(self, highest: float) -> Iterator[Notice]:
        """Notices of each assumption that the coil breaks at frequencies up to `highest`."""
