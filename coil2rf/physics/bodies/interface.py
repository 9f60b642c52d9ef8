"""The interface between a coil's model and the bodies near it.

The bodies' reaction field is a sum of a few basis fields with amplitudes x. Currents I drive them
through W(f) x = Aᵀ I, and link the added flux A x. W is a sum of fixed matrices, weighted by causal
functions of frequency. Its imaginary part is never negative, so the bodies are passive.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple, Protocol

from ...description.bodies import Plate
from ...description.materials import Dielectric
from ...errors import Notice
from ...numerics import Complex, Real
from ..section.interface import PotentialCoefficients


class LossTerm(NamedTuple):
    """One body's lossy part of W: `weight(f)` times `matrix`, in henries.

    Ferrite has weight 1 / (μ − 1), and its matrix is μ₀ ∫ M² dV. Metal has weight −1 / jω, and its
    matrix is the resistance.
    """

    cause: str
    matrix: Real
    weight: Callable[[Real], Complex]
    sheet: Plate | None = None
    """Its plate, if that is solved as a thin sheet."""


class Basis(Protocol):
    """K basis fields that span the bodies' response to P current patterns and a uniform field."""

    @property
    def fixed(self) -> Real:
        """The lossless part of W, (K, K): the fields' energy, positive for magnetisation and
        negative for currents."""

    @property
    def loss_terms(self) -> Sequence[LossTerm]:
        """The rest of W."""

    @property
    def linked(self) -> Real:
        """A: the flux of each field through each pattern, (P, K), in webers."""

    @property
    def moments(self) -> Real:
        """Each field's magnetic moment along the axis, (K,), in A m²."""

    @property
    def moments_across(self) -> Real:
        """The same along x and y, (2, K)."""

    @property
    def reach(self) -> float:
        """How far the bodies extend from the origin, in metres."""

    def flux(self, places: Complex) -> Real:
        """The flux of each field through a turn at each place r + jz, (place, K), in webers."""

    def h_field(self, points: Real) -> Real:
        """Each field at points (point, xyz) outside the bodies, (point, xyz, K), in A/m."""

    def peak_flux_density(self, f: Real, amplitudes: Complex) -> Real:
        """The peak in each ferrite in tesla, (frequency, ferrite), for amplitudes (frequency, K).
        The core comes first, and then the ferrite plates."""


class Surroundings(Protocol):
    """All the bodies near one coil."""

    @property
    def media(self) -> Mapping[str, Dielectric]:
        """The dielectrics by name. Without its number, a name is a loss budget's entry."""

    @property
    def inductance(self) -> Real:
        """What the bodies add between the turns' mean currents near self-resonance, (turn, turn),
        in henries. It is for choosing modes, and is no part of the impedance."""

    def varying(self, profiles: Callable[[Real], Real]) -> Real | None:
        """What the bodies add, in henries, between the parts of `profiles(t)` of current that vary
        round each turn: square, with rows running (turn, profile). None if that is negligible."""

    def capacitance(
        self, permittivities: Mapping[str, float], electric: PotentialCoefficients, count: int
    ) -> Real:
        """What the bodies add, in farads, between the first `count` Legendre coefficients of
        potential on each turn: square, with rows running (turn, polynomial).

        `permittivities` are real, and name each of `media` and of the section's. `electric` is the
        section's own electrostatics at those.
        """

    def basis(self, f_max: float, patterns: Real) -> Basis | None:
        """The fields for (turn, pattern) mean currents up to `f_max` hertz; None if no body is
        magnetic or conducts."""

    def notices(self, highest: float) -> Iterator[Notice]:
        """Notices of each approximation that matters at frequencies up to `highest`."""
