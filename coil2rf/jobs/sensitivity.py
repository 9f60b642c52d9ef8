"""What a coil will hear: its antenna factor, and the field that equals its noise."""

from dataclasses import dataclass

import numpy as np

from ..circuit.matching.ladder import Ladder
from ..circuit.noise import Receiver
from ..circuit.sampling import refined
from ..coil import Coil, require_coil
from ..description import units
from ..description.fields import Field
from ..description.table import Table
from ..errors import InputError
from ..numerics import C0, TAU, Real
from .match.result import Match


@dataclass(frozen=True)
class Sensitivity:
    """Arrays with one entry a frequency. Noise densities are rms. E and B are those of a plane
    wave, E = cB, whichever kind of field was given."""

    f: Real
    antenna_factor: Real
    """The field over the voltage that it gives at the load, in 1/m."""
    sources: dict[str, Real]
    """Each source's noise-equivalent field, in V/m/√Hz: "coil", "network", "load",
    "voltage_noise" and "current_noise". They add in power."""
    load: complex | None
    """In ohms; None for an open circuit."""
    temperature: float

    @property
    def magnetic_antenna_factor(self) -> Real:
        """In tesla per volt."""
        return self.antenna_factor / C0

    @property
    def noise_e_field(self) -> Real:
        """The field whose signal equals all the noise, in V/m/√Hz."""
        return np.asarray(np.linalg.norm(list(self.sources.values()), axis=0))

    @property
    def noise_b_field(self) -> Real:
        """The same in T/√Hz."""
        return self.noise_e_field / C0


def sensitivity(
    coil: Coil,
    frequency: object = None,
    *,
    match: Match | None = None,
    load: complex | str | None = None,
    capacitance: float | str = 0,
    noisy_load: bool = True,
    voltage_noise: float | str = 0,
    current_noise: float | str = 0,
    temperature: float | str = 300.15,
    field: Field | None = None,
) -> Sensitivity:
    """The sensitivity of `coil`, through a `match` if one is given, at `frequency` or over a band.

    `load` is in ohms: by default the match's, or else an open circuit. `capacitance` lies across
    it. It has a resistor's noise unless `noisy_load` is false, which suits an amplifier's own input
    resistance. `voltage_noise` (V/√Hz) and `current_noise` (A/√Hz) are the amplifier's, and are
    uncorrelated. `temperature` is in kelvin; the default is SPICE's.
    """
    require_coil(coil, "sensitivity")
    if match is not None and not isinstance(match, Match):
        raise InputError("match: give one network, such as coil2rf.match(coil, frequency)[0]")
    given = Table.of(
        load=match.load if match and load is None else load,
        capacitance=capacitance,
        voltage_noise=voltage_noise,
        current_noise=current_noise,
        temperature=temperature,
    )
    ohms = given.impedance("load") if "load" in given else None
    receiver = Receiver(
        1 / ohms if ohms else 0,
        given.quantity("capacitance", units.CAPACITANCE, 0, (0, 1e-3)),
        noisy_load,
        given.quantity("voltage_noise", units.VOLTAGE_NOISE, 0, (0, 1e-3)),
        given.quantity("current_noise", units.CURRENT_NOISE, 0, (0, 1e-3)),
        given.quantity("temperature", units.TEMPERATURE, None, (0, 2000)),
    )
    ladder = match.ladder if match else Ladder(0, ())
    if frequency is None:  # the receiver moves the resonances, so the sweep has to follow them
        grid = (match or coil).frequencies()
        impedance = coil.analysis.impedance(grid[-1])
        frequency = refined(
            lambda f: receiver.loaded(f, ladder.port(f, impedance(f))).z, grid, 0.1
        )[0]
    solution = coil.solve(frequency)
    f, z = solution.f, solution.z_in
    height = np.abs(solution.thevenin_voltage(field)) / (field or coil.field).strength
    if is_null(coil, f, height).any():
        raise InputError("field: lies in the coil's null, so nothing is received; turn it")
    port = ladder.port(f, z)
    sources = {name: volts / height for name, volts in receiver.noise(f, z, port).items()}
    factor = 1 / (height * np.abs(receiver.loaded(f, port).gain))
    return Sensitivity(f, factor, sources, ohms, receiver.temperature)


def is_null(coil: Coil, f: Real, height: Real) -> Real:
    """Where an effective height is no more than rounding error."""
    return np.asarray(height < 1e-14 * TAU * f / C0 * coil.winding.radius**2)
