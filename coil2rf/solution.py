"""A solved assembly: one result type, for any number of ports and whichever method made it."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from .circuit import networks
from .description import units
from .description.design import Design, ferrites
from .description.fields import (
    Field,
    MagneticField,
    PlaneWave,
    Points,
    SkyWave,
    VectorLike,
    effective_length,
    read_points,
)
from .description.fields import direction as unit_vector
from .errors import InputError, Notice, blame, merged, warn
from .numerics import C0, ETA0, TAU, Array, Complex, Real, squared
from .physics import breakdown
from .physics.assembly import AssemblySolver
from .physics.assembly_response import AssemblyResponse
from .physics.batches import FrequencyBatches
from .physics.ground.balance import check_cancellation
from .physics.loss_budget import loss_budget
from .physics.padhi.sequences import Sequences
from .physics.validity import check_contact

if TYPE_CHECKING:
    import skrf

_ROUND_A_TURN = np.linspace(0, 1, 33)
_MAX_SAMPLES = 50_000_000
_USUAL_CAUSES = ("dc", "skin", "proximity", "dielectric", "shield")
"""The causes of loss that every budget lists, even where they are zero."""


@dataclass(frozen=True)
class Distribution:
    """Current (A) and potential (V), (frequency, turn, azimuth), for 1 V at the terminals."""

    azimuth: Real
    """Radians from the terminals, anticlockwise about +z."""
    current: Complex
    potential: Complex

    def __repr__(self) -> str:
        frequencies, turns, points = self.current.shape
        return f"<Distribution: {frequencies} frequencies, {turns} turns, {points} points a turn>"


@dataclass(frozen=True)
class Breakdown:
    """Peak values at which the weakest gap breaks down, one entry a frequency."""

    voltage: Real
    """At the terminals, in volts."""
    current: Real
    """At the terminals, in amperes."""
    h_field: Real
    """Along the axis at the coil's centre, or midway between joined windings, in A/m. A ground's
    reflection is left out."""
    feed_voltage: Real
    """The terminal voltage at which the feed gap, a lead or a part's cut breaks down instead. It
    rests on `terminals.gap` and `terminals.lead_offset`, and is no part of the figures above."""

    def __repr__(self) -> str:
        least = units.engineering(float(self.voltage.min()), "V", 3)
        return f"<Breakdown: {len(self.voltage)} frequencies, from {least} peak>"


class Solution:
    """A coil or an assembly at some frequencies, as its `solve` returns it.

    Frequency is the first axis of every array. With several ports, received signals and fields
    gain a last axis for the port, and the figures of one port alone are refused by name.

    Phasors are peak values, and time goes as exp(+jωt). Results at the terminals include the
    fixture's strays. A `field` left out is the file's.
    """

    def __init__(self, solver: AssemblySolver, f: Real, highest: float) -> None:
        self._solver, self._highest, self._design = solver, highest, solver.design
        self.f: Real = f
        """Hertz."""
        self._batches = FrequencyBatches(solver, f, highest)
        self.y: Complex = self._batches.gather(lambda response: response.y)
        """The admittance matrix, (frequency, port, port), in siemens."""
        with np.errstate(all="ignore"):
            self.z: Complex = networks.inverse(self.y)
            """The impedance matrix, (frequency, port, port), in ohms."""
        if not (finite := np.isfinite(self.z).all(axis=(1, 2))).all():
            where = units.engineering(f[~finite][0], "Hz")
            raise InputError(f"the impedance at {where} overflows; check the sizes and their units")
        if self._batches.model.mutual or self.ports > 1:
            self.z = networks.with_positive_resistance(self.z)

    def __repr__(self) -> str:
        f = self.f
        band = units.span((f.min(), f.max())) if len(f) > 1 else units.engineering(f[0], "Hz")
        return f"<{type(self).__name__} of {self._design.name}: {self.ports}-port, {band}>"

    def _field(self, field: Field | None) -> Field:
        if field is not None and not isinstance(field, PlaneWave | MagneticField):
            raise InputError("field: give a coil2rf.PlaneWave or a coil2rf.MagneticField")
        return field or self._design.field

    def _by_port(self, values: Array) -> Array:
        """`values`, less their last axis if there is only one port."""
        return values if self.ports > 1 else values[..., 0]

    def _driven(self, figure: str) -> tuple[int, Design]:
        """The index and the description of the one port's coil, which `figure` needs."""
        if self.ports > 1:
            raise InputError(
                f"{figure} is a figure of one port, and {self._design.name} has {self.ports}; "
                "use z, or solve the coil that port(name) returns"
            )
        index = self._design.ports[0]
        return index, self._design.coils[index].design

    @property
    def ports(self) -> int:
        """The number of ports."""
        return int(self.y.shape[1])

    @cached_property
    def notices(self) -> list[Notice]:
        """What the models leave out that matters at these frequencies. `solve` warns of each."""
        found = list(self._solver.notices(float(self.f.max()), float(self.f.min())))
        if self._design.ground and self.ports > 1:
            cancelled = self._batches.gather(lambda response: response.cancelled)
            found += check_cancellation(self.f, networks.diagonal(self.y).real, cancelled)
        return merged(found)

    @property
    def z_in(self) -> Complex:
        """The input impedance, in ohms."""
        self._driven("z_in")
        return self.z[:, 0, 0]

    @property
    def y_in(self) -> Complex:
        """The input admittance, in siemens."""
        self._driven("y_in")
        return self.y[:, 0, 0]

    @property
    def inductance(self) -> Real:
        """The apparent inductance X/ω, in henries, with any other ports open; negative where the
        coil is capacitive."""
        return self._by_port(networks.diagonal(self.z).imag / (TAU * self.f[:, None]))

    @property
    def q(self) -> Real:
        """|X|/R, as a meter reads it. It falls to zero at a self-resonance."""
        z = self._by_port(networks.diagonal(self.z))
        return np.asarray(np.abs(z.imag) / np.maximum(z.real, 1e-200))

    @cached_property
    def circuit_q(self) -> Real:
        """The Q once tuned: stored energy over loss, whatever lies across the coil."""
        from .circuit import quality

        self._driven("circuit_q")
        return quality.circuit_q(lambda f: Solution(self._solver, f, self._highest).z_in, self.f)

    @cached_property
    def losses(self) -> dict[str, Real]:
        """The input resistance by cause, in ohms: "dc", "skin", "proximity", "dielectric",
        "shield", "fixture" and "radiation"; and "board", "former", "core", "plate" and "parts" for
        a coil that loses power in those. They add up to `z_in.real`."""
        if not self._driven("losses")[1].geometry:
            raise InputError("losses needs the coil's geometry, and [equivalent] has only readings")
        batches = self._batches.each(loss_budget)
        referred = squared(self.z_in)
        parts = {key: np.concatenate([x[key] for x in batches]) * referred for key in batches[0]}
        last = {cause: parts.pop(cause) for cause in ("fixture", "radiation")}
        usual = {cause: np.zeros(len(self.f)) for cause in _USUAL_CAUSES}
        return usual | parts | last

    @property
    def radiation_resistance(self) -> Real:
        """The part of the input resistance that is radiation, in ohms."""
        return self.losses["radiation"]

    @property
    def loss_resistance(self) -> Real:
        """All of the resistance that is not radiation, in ohms."""
        return np.asarray(sum(r for cause, r in self.losses.items() if cause != "radiation"))

    @property
    def efficiency(self) -> Real:
        """The fraction of the input power that is radiated."""
        total = self.radiation_resistance + self.loss_resistance
        return np.where(total > 0, self.radiation_resistance / np.maximum(total, 1e-300), 1)

    def induced_voltage(self, field: Field | None = None) -> Complex:
        """V_ind: the EMF round one turn, anticlockwise about the coil's axis, in volts."""
        incident = self._field(field)
        return self._by_port(
            self._batches.gather(lambda response: response.induced_voltage(incident))
        )

    def norton_current(
        self, field: Field | None = None, *, all_sequences: bool | None = None
    ) -> Complex:
        """The current that leaves terminal p through a short, with all ports shorted, in amperes.

        For a polygon this is the paper's −y⁰V_ind, unless `all_sequences` adds what the field
        across the winding drives. Other shapes always include that.
        """
        incident = self._field(field)
        everything = self._design.all_sequences if all_sequences is None else all_sequences
        return self._by_port(self._batches.gather(lambda x: x.norton_current(incident, everything)))

    def thevenin_voltage(
        self, field: Field | None = None, *, all_sequences: bool | None = None
    ) -> Complex:
        """The voltage of p above n, with all ports open, in volts."""
        current = self.norton_current(field, all_sequences=all_sequences)
        return self._by_port((self.z @ current.reshape(len(self.f), -1, 1))[..., 0])

    def effective_length(
        self, travel: VectorLike = (0, -1, 0), *, all_sequences: bool | None = None
    ) -> Complex:
        """The vector h, (frequency, xyz) in metres, for which the open-circuit voltage is h · E
        for any wave along `travel`."""
        return effective_length(
            travel, lambda wave: self.thevenin_voltage(wave, all_sequences=all_sequences)
        )

    def gain(self, direction: VectorLike) -> Real:
        """The power gain towards a vector in the coil's frame, as a ratio over isotropic. It has
        both polarisations and all losses, but no mismatch; below a ground's horizon it is zero.

        By reciprocity it is η k² |h|² / 4πR, where h is the effective length for a sky wave.
        """
        with blame("direction"):
            towards = unit_vector(direction)
        length = effective_length(
            -towards,
            lambda x: self.thevenin_voltage(SkyWave(x.travel, x.e_field), all_sequences=True),
        )
        ground, k = self._design.ground, TAU / C0 * self.f[:, None]
        scale = self._by_port(ETA0 * k**2 / (2 * TAU * networks.diagonal(self.z).real + 1e-300))
        hidden = ground is not None and towards @ ground.up < -1e-12
        return np.asarray(scale * squared(length).sum(axis=1) * (not hidden))

    def network(self, z0: float = 50) -> "skrf.Network":
        """The N-port, referred to `z0` ohms."""
        return networks.network(self.f, self.z, z0, self._design.name)

    def receive_network(
        self, field: Field | None = None, z0: float = 50, *, all_sequences: bool | None = None
    ) -> "skrf.Network":
        """The receiving network, with one more port in front. That port 1 is a matched input, and
        1 V across it stands for `field`; so S21 is the voltage across a load of z0."""
        voltage = self.thevenin_voltage(field, all_sequences=all_sequences)
        return networks.network(self.f, self.z, z0, f"{self._design.name}_rx", voltage)

    def distribution(self, points: int = 33, coil: str | None = None) -> Distribution:
        """Current and potential at `points` azimuths on every turn. In a shield, potentials are
        counted from it. Of several coils, this is the port's first, or the `coil` of that name."""
        index = self._driven("distribution")[0]
        with blame("coil"):
            index = index if coil is None else self._design.coil_index(coil)
        design = self._design.coils[index].design
        most = _MAX_SAMPLES // (len(self.f) * design.winding.count)
        if not isinstance(points, int | np.integer) or not 2 <= points <= most:
            raise InputError(f"points: give 2 to {most}, or solve at fewer frequencies")
        t = np.linspace(0, 1, points)
        both = self._batches.along(index, t, lambda *both: np.stack(both, axis=1))
        return Distribution(TAU * t, both[:, 0], both[:, 1])

    def turn_voltage(self) -> Real:
        """The largest voltage between neighbouring turns, per volt at the terminals."""
        self._driven("turn_voltage")

        def largest(index: int) -> Real:
            design = self._design.coils[index].design
            return self._batches.along(
                index, _ROUND_A_TURN, lambda _, v: breakdown.turn_voltages(design, v).max(axis=1)
            )

        return np.asarray(np.max([largest(i) for i in self._design.port_coils[0]], axis=0))

    def breakdown(self, strength: float | str | None = None) -> Breakdown:
        """The drive at which the gap between two turns, or at the shield, breaks down, in whichever
        coil fails first.

        `strength` is that of the medium round the wire, as a peak field in V/m. By default
        the medium is air, which follows Paschen's curve.
        """
        self._driven("breakdown")
        with blame("strength"):
            limit = None if strength is None else units.positive(strength, units.ELECTRIC_FIELD)

        def overstress(index: int) -> Real:
            design = self._design.coils[index].design
            return self._batches.along(
                index, _ROUND_A_TURN, lambda _, v: breakdown.overstress(design, v, limit)
            )

        def at_feeds(response: AssemblyResponse) -> Real:
            shares = [
                breakdown.feed_overstress(coil.design, response.volts[:, own, 0], limit)
                for coil, own in zip(self._solver.members, response.branches, strict=True)
            ]
            return np.asarray(np.max(shares, axis=0))

        voltage = 1 / np.max([overstress(i) for i in range(len(self._design.coils))], axis=0)
        h_field = voltage * np.abs(self._batches.gather(lambda response: response.centre_field()))
        return Breakdown(
            voltage, voltage * np.abs(self.y_in), h_field, 1 / self._batches.gather(at_feeds)
        )

    def h_field(self, points: Points) -> Complex:
        """The magnetic field that the coil makes, near or far, in A/m for 1 A into terminal p.

        `points` are (point, xyz) in metres or with units, and the result is (frequency, point,
        xyz). With several ports each is driven in turn, and the others are open. Over ground it
        includes the reflection, at points on or above the surface and within 1000 wavelengths.

        >>> from coil2rf import Coil
        >>> loop = Coil(winding={"diameter": "20 cm", "turns": 1}, wire={"diameter": "1 mm"})
        >>> round(float(abs(loop.solve("10 kHz").h_field([(0, 0, 0)])[0, 0, 2])), 2)
        5.0
        """
        places = read_points(points, _MAX_SAMPLES // (len(self.f) * self.ports))
        for coil, model in zip(self._design.coils, self._batches.model.coils, strict=True):
            check_contact(coil.design, places, coil.placement.frame, model.exterior)

        def field(response: AssemblyResponse) -> Complex:
            volts = networks.inverse(response.y).transpose(2, 0, 1)
            return np.stack([response.h_field(places, each) for each in volts], axis=-1)

        return self._by_port(self._batches.gather(field))

    @cached_property
    def flux_density(self) -> Real | None:
        """The peak flux density in the ferrite, in tesla for 1 A into terminal p: (frequency,
        ferrite), the core first and then the plates. None for a coil with no ferrite."""
        index, design = self._driven("flux_density")
        if not (ferrites(design) and next(iter(self._batches)).coils[index].reaction):
            return None
        if len(self._design.coils) > 1:
            warn(
                "flux-density",
                "the flux density leaves out the second coil's field, which may add as much again",
            )

        def peaks(response: AssemblyResponse) -> Real:
            reaction = response.coils[index].reaction
            assert reaction
            return reaction.peak_flux_density(response.amplitudes[index][..., 0])

        return np.asarray(self._batches.gather(peaks) * np.abs(self.z_in)[:, None])

    @property
    def sequences(self) -> Sequences:
        """The quantities of Padhi's paper. Only a polygon coil that stands alone has them."""
        model = self._batches.model.coils[0] if len(self._design.coils) == 1 else None
        return Sequences(model, lambda result: self._batches.gather(lambda x: result(x.coils[0])))
