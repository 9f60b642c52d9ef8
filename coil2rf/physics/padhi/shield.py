"""The shield as a loop of its own, joined to the winding inside at its gap (Padhi, section 5).

A real wall also joins the two along its length, by its transfer impedance. That acts here on the
mean currents, which is all that matters while the wall is thin enough to let a field through.
"""

from dataclasses import dataclass

import numpy as np

from ...description.fields import Field
from ...description.shield import Shield
from ...numerics import TAU, Complex, Real
from ..incidence import axial_field, ring_emf
from ..section.skin import wall_impedances
from .loop import Loop, LoopResponse


class Tube:
    """A shield bent to a ring of `radius`, ready for frequencies up to `top`."""

    def __init__(self, shield: Shield, radius: float, top: float) -> None:
        self.shield = shield
        self.loop = Loop(radius, shield.outer_radius, shield.gap, top)

    def respond(self, f: Real) -> "TubeResponse":
        """Solve the outside of the tube."""
        inner, outer, transfer = (
            TAU * self.loop.radius * z for z in wall_impedances(self.shield, f)
        )
        return TubeResponse(f, self.loop.respond(f, outer), inner, outer, transfer)


@dataclass(frozen=True)
class TubeResponse:
    """The solved outside of a tube, and its wall's impedances for the whole ring, in ohms."""

    f: Real
    outside: LoopResponse
    inner: Complex
    outer: Complex
    transfer: Complex

    @property
    def leak(self) -> Complex:
        """The outside current that the wall lets through, per ampere inside: 1 at DC."""
        return np.asarray(self.transfer * self.outside.admittances[:, 0])

    def harmonics(self, gap_voltage: Complex, mean_current: Complex) -> Complex:
        """The cosine series, about the terminals, of the current that the outside world sees."""
        series = self.outside.harmonics * np.outer(gap_voltage, (-1.0) ** self.outside.loop.n)
        series[:, 0] += self.leak * mean_current
        return np.asarray(series)

    def wall_loss(self, harmonics: Complex, mean_current: Complex, mean_square: Real) -> Real:
        """Twice the power lost in the wall, given the total current inside it."""
        outside = self.outer.real * self.outside.mean_squares(harmonics).sum(axis=1)
        shared = 2 * self.transfer.real * (mean_current * harmonics[:, 0].conj()).real
        return np.asarray(self.inner.real * mean_square + outside - shared)

    def induced_voltage(self, field: Field) -> Complex:
        """V_ind across the open gap."""
        unit = self.harmonics(1 / self.outside.y, np.zeros_like(self.inner))
        return pickup(field, self.f, self.outside.loop, unit)


def pickup(field: Field, f: Real, loop: Loop, harmonics: Complex) -> Complex:
    """∮ I E · dl, for a current on `loop` with this cosine series."""
    return np.asarray((harmonics * ring_emf(field, f, loop.radius, len(loop.n))).sum(axis=1))


def loop_centre_field(f: Real, loop: Loop, harmonics: Complex) -> Complex:
    """H at the centre of `loop`, for a current with this cosine series."""
    return np.asarray(harmonics[:, 0] * axial_field(f, np.array([loop.radius]), np.zeros(1))[:, 0])
