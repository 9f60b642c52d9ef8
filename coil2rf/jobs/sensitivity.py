"""A receiving coil's antenna factor, and its noise-equivalent field."""

import dataclasses
import math
import os
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from ..circuit.matching.ladder import Ladder, Node, read_load
from ..circuit.noise import Receiver, ambient_noise
from ..circuit.sampling import refined
from ..coil import Coil, require_geometry
from ..description import units
from ..description.fields import Field, MagneticField, PlaneWave, SkyWave
from ..description.sweep import Frequencies, hertz
from ..description.table import Table
from ..errors import InputError, warn
from ..files import csv_table
from ..files.folder import as_path, reserve, write_exports
from ..numerics import C0, ETA0, TAU, Complex, Real
from ..physics.ground import waves
from ..physics.incident_field import magnetic_field
from ..runtime import job
from ..solution import Solution
from .capacitor import q_in_effect
from .match.result import Match

_DIRECT = Ladder(0, ())
"""No network: the load lies straight across the coil."""
_SMOOTH = 0.1
"""The largest step of ln Z in a sweep. The point nearest a peak is then within 0.01 dB of it."""
_ANOTHER_COIL = 0.02
"""A change in what the load sees that is more than a sweep of the same coil would make."""
_PROMINENT = 2**0.5
"""A peak stands at least this far, 3 dB, above the response to each side of it."""
_BEARINGS = 8
"""Directions round H. The electric pickup goes as the cosine of the bearing, so these find its
peak to 8 %, and exactly for a wave that arrives along a plane of symmetry."""
GOOD_ENOUGH = 6.0
"""The dB by which ambient noise must exceed the antenna's own for that to cost under 1 dB."""
DECIBELS = {"dB/m": 1.0, "dB(S/m)": 1 / ETA0, "dB(pT/uV)": 1e6 / C0}
"""What an antenna factor of 1/m is, in the unit that each kind of decibel is counted from."""
_COLUMNS = {
    "dB/m": "antenna_factor_db_per_m",
    "dB(S/m)": "antenna_factor_db_s_per_m",
    "dB(pT/uV)": "antenna_factor_db_pt_per_uv",
}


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
    field: str
    """The incident field that these figures are for, in words."""
    ambient: dict[str, Real]
    """The median noise of ITU-R P.372 in V/m/√Hz: "city", "residential", "rural", "quiet_rural"
    and "galactic". Each is a masked array, with values only within that model's range. For a sky
    wave, it is the incident field that gives that noise's H at the coil."""
    capacitor_q: float | None
    """That of the capacitance across the load; None if there is none, or it is lossless."""
    _received: tuple[Solution, Field] = dataclasses.field(repr=False, compare=False)

    def __repr__(self) -> str:
        return f"<Sensitivity: {len(self.f)} points, {units.span((self.f.min(), self.f.max()))}>"

    @cached_property
    def direction_db(self) -> Real:
        """(frequency, 2): the least and the most that the antenna factor changes, in dB, when the
        wave comes from another side with the same H. The coil's electric pickup causes it."""
        return direction_db(*self._received)

    @property
    def magnetic_antenna_factor(self) -> Real:
        """The flux density over the voltage that it gives at the load, in tesla per volt."""
        return self.antenna_factor / C0

    @property
    def noise_e_field(self) -> Real:
        """The field whose signal equals all the noise, in V/m/√Hz."""
        return np.asarray(np.linalg.norm(list(self.sources.values()), axis=0))

    @property
    def noise_b_field(self) -> Real:
        """The noise-equivalent field as a flux density, in T/√Hz."""
        return self.noise_e_field / C0

    @property
    def margin_db(self) -> dict[str, Real]:
        """How far each `ambient` noise lies above the noise-equivalent field. From 6 dB, the
        antenna is good enough there: a perfect one would gain under 1 dB of signal to noise."""
        own = np.maximum(self.noise_e_field, 1e-30)
        return {name: 20 * np.log10(field / own) for name, field in self.ambient.items()}

    @property
    def antenna_factor_db(self) -> dict[str, Real]:
        """By unit: "dB/m" for E, "dB(S/m)" for H, and "dB(pT/uV)" for B. Add one to a reading in
        dBµV to get the field in dBµV/m, dBµA/m or dBpT."""
        return {unit: 20 * np.log10(self.antenna_factor * size) for unit, size in DECIBELS.items()}

    @property
    def peaks(self) -> Real:
        """Those of `f` at which the voltage for a given field peaks, in hertz."""
        from scipy.signal import find_peaks

        order = np.argsort(self.f)
        found, _ = find_peaks(-np.log(self.antenna_factor[order]), prominence=np.log(_PROMINENT))
        return np.asarray(self.f[order][found])

    def export(self, path: str | os.PathLike[str], *, overwrite: bool = False) -> Path:
        """Write the antenna factor as a CSV table, in all three units; return the path.

        A file that coil2rf did not write is replaced only with `overwrite`.
        """
        file, order = as_path(path, "path"), np.argsort(self.f)
        columns = {_COLUMNS[unit]: db[order] for unit, db in self.antenna_factor_db.items()}
        lines = csv_table.csv_lines(self.f[order], columns)
        return write_exports(file.parent, {file.name: lines}, overwrite)[0]


def reserve_table(file: Path, overwrite: bool) -> None:
    """Refuse at once if `Sensitivity.export` could not write `file`."""
    heading = next(
        csv_table.csv_lines(np.ones(1), {name: np.ones(1) for name in _COLUMNS.values()})
    )
    reserve(file.parent, [file.name], overwrite, heading)


def sensitivity(
    coil: Coil,
    frequency: Frequencies | None = None,
    *,
    match: Match | None = None,
    load: complex | str | None = None,
    capacitance: float | str = 0,
    capacitor_q: float | str | None = None,
    noisy_load: bool = True,
    voltage_noise: float | str = 0,
    current_noise: float | str = 0,
    voltage_corner: float | str = 0,
    current_corner: float | str = 0,
    temperature: float | str = 300.15,
    field: Field | None = None,
) -> Sensitivity:
    """The sensitivity of `coil`, through a `match` if one is given, at `frequency` or over a band.

    `load` is in ohms, or "open": by default the match's, or else an open circuit. `capacitance`
    (F) lies across it, and is lossless unless it has a `capacitor_q`. With no `match` it tunes the
    coil, so the default is then the file's `terminals.capacitor_q`. The load has a resistor's
    noise unless `noisy_load` is false, which suits an amplifier's own input resistance.
    `voltage_noise` (V/√Hz) and `current_noise` (A/√Hz) are the amplifier's, and are uncorrelated.
    Each rises as 1/f in power below its `voltage_corner` or `current_corner`, in hertz.
    `temperature` is in kelvin; the default is SPICE's.

    >>> loop = Coil(winding={"shape": "polygon", "turns": 1, "diameter": 1}, wire={"awg": 12})
    >>> f"{sensitivity(loop, '100 kHz', load=50).antenna_factor[0]:.0f} /m"
    '609 /m'
    """
    require_geometry(coil, "sensitivity")
    if match is not None and not isinstance(match, Match):
        raise InputError("match: give one network, such as coil2rf.match(coil, frequency)[0]")
    if field is not None and not isinstance(field, PlaneWave | MagneticField):
        raise InputError("field: give a coil2rf.PlaneWave or a coil2rf.MagneticField")
    ohms, receiver = read_receiver(
        load=match.load if match and load is None else load,
        capacitance=capacitance,
        capacitor_q=capacitor_q,
        noisy_load=noisy_load,
        voltage_noise=voltage_noise,
        current_noise=current_noise,
        voltage_corner=voltage_corner,
        current_corner=current_corner,
        temperature=temperature,
    )
    filed = coil.analysis.assembly.capacitor_q if receiver.capacitance and not match else 0.0
    q = q_in_effect(capacitor_q, filed, math.inf)
    with job():
        f = _sweep(coil, match, receiver) if frequency is None else hertz(frequency)
        solution = coil.solve(f)
        if match:
            _warn_of_another_coil(coil, match)
    height = np.abs(solution.thevenin_voltage(field)) / (field or coil.field).strength
    if is_null(coil, f, height).any():
        raise InputError("field: lies in the coil's null, so nothing is received; turn it")
    z = solution.z_in
    port = (match.ladder if match else _DIRECT).port(f, z)
    # The capacitor's loss counts as the network's, so it has its noise whatever the load has.
    divisor = 1 + port.z * TAU * f * receiver.capacitance / q
    port = Node(port.z / divisor, port.gain / divisor)
    sources = {name: volts / height for name, volts in receiver.noise(f, z, port).items()}
    factor = 1 / (height * np.abs(receiver.loaded(f, port).gain))
    taken = field or coil.field
    parts = waves(taken, coil.analysis.assembly.ground, f)
    total = sum(np.outer(weight, magnetic_field(wave)) for wave, weight in parts)
    reflected = np.maximum(ETA0 * np.linalg.norm(total, axis=1) / taken.strength, 1e-15)
    ambient = {name: noise / reflected for name, noise in ambient_noise(f).items()}
    kelvin, lossy = receiver.temperature, q if math.isfinite(q) else None
    return Sensitivity(
        f, factor, sources, ohms, kelvin, str(taken), ambient, lossy, (solution, taken)
    )


def direction_db(solution: Solution, field: Field) -> Real:
    """`Sensitivity.direction_db`. It is zero for a field whose H no other wave has: a uniform
    one, a sky wave with its reflection, or one that is not linearly polarised."""
    if not isinstance(field, PlaneWave) or isinstance(field, SkyWave):
        return np.zeros((len(solution.f), 2))
    travel, e = np.array(field.travel), np.array(field.e_field)
    e /= np.exp(1j * np.angle(e @ e) / 2) * field.strength
    if np.linalg.norm(e.imag) > 1e-6:
        return np.zeros((len(solution.f), 2))
    # Turning the pair of unit vectors in their own plane leaves their cross product, H, as it is.
    turned = np.exp(-1j * TAU * np.arange(_BEARINGS) / _BEARINGS)[:, None] * (travel + 1j * e.real)
    volts = np.abs([solution.thevenin_voltage(PlaneWave(x.real, x.imag)) for x in turned])
    change = 20 * np.log10(volts[0] / np.maximum(volts, 1e-15 * volts[0]))
    return np.column_stack([change.min(axis=0), change.max(axis=0)])


def read_receiver(noisy_load: bool = True, **arguments: object) -> tuple[complex | None, Receiver]:
    """The load in ohms and the receiver, from the arguments of `sensitivity`."""
    given = Table.of(**arguments)
    ohms = read_load(given) if "load" in given else None
    receiver = Receiver(
        1 / ohms if ohms else 0,
        given.quantity("capacitance", units.CAPACITANCE, 0, (0, 1e-3)),
        noisy_load,
        given.quantity("voltage_noise", units.VOLTAGE_NOISE, 0, (0, 1e-3)),
        given.quantity("current_noise", units.CURRENT_NOISE, 0, (0, 1e-3)),
        given.quantity("temperature", units.TEMPERATURE, 300.15, (0, 2000)),
        given.quantity("voltage_corner", units.FREQUENCY, 0, (0, 1e10)),
        given.quantity("current_corner", units.FREQUENCY, 0, (0, 1e10)),
    )
    for kind in ("voltage", "current"):
        if getattr(receiver, f"{kind}_corner") and not getattr(receiver, f"{kind}_noise"):
            raise given.error(f"{kind}_corner", f"there is no such noise; give {kind}_noise too")
    if "capacitor_q" in given and not receiver.capacitance:
        raise given.error("capacitor_q", "there is no capacitor; give capacitance too")
    return ohms, receiver


def _sweep(coil: Coil, match: Match | None, receiver: Receiver) -> Real:
    """The band's frequencies. The receiver moves the resonances, so they have to follow it."""
    f, ladder = (match or coil).frequencies(), match.ladder if match else _DIRECT
    impedance = coil.analysis.impedance(f[-1])

    def loaded(at: Real) -> Complex:
        return receiver.loaded(at, ladder.port(at, impedance(at))).z

    for _ in range(2):  # one pass resolves a Q of some hundreds, and two any that a coil has
        f, _ = refined(loaded, f, _SMOOTH)
    return f


def _warn_of_another_coil(coil: Coil, match: Match) -> None:
    f = np.array([match.frequency])
    meant, here = match.impedance(f)[0], match.ladder.port(f, coil.solve(f).z_in).z[0]
    if abs(here / meant - 1) > _ANOTHER_COIL:
        warn(
            "other-coil",
            f"match: was made for another coil. At {units.engineering(match.frequency, 'Hz')} the "
            f"load sees {units.complex_ohms(here)} with this one, and not "
            f"{units.complex_ohms(meant)}; match this coil, unless that is what you are testing",
        )


def is_null(coil: Coil, f: Real, height: Real) -> Real:
    """Where an effective height is no more than rounding error."""
    return np.asarray(height < 1e-14 * TAU * f / C0 * coil.winding.radius**2)
