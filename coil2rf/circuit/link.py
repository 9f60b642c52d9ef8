"""Two coils as an inductive link: its efficiency, best load and compensation capacitors.

The coils are a reciprocal two-port. With a load ZL on port 2, the source sees
Zin = Z11 − Z21² / (Z22 + ZL), and the efficiency is |Z21 / (Z22 + ZL)|² Re ZL / Re Zin.
Arrays of impedance matrices are (frequency, port, port).
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..description.units import engineering
from ..numerics import TAU, Complex, Real, squared

CONNECTIONS = ("series", "parallel")
DETUNING_GAIN = 0.005
"""The share of the efficiency that is worth leaving resonance for. On a tight link less than this
can take a capacitor twice the size, on the strength of the least certain figure, R21."""
_RESISTIVE = 0.01
"""The X/R at the source that counts as none. A capacitor that is 1 % off leaves more."""


def input_impedance(z: Complex, load: Complex) -> Complex:
    """At port 1, with `load` ohms on port 2."""
    return np.asarray(z[:, 0, 0] - z[:, 1, 0] ** 2 / (z[:, 1, 1] + load))


def link_efficiency(z: Complex, load: Complex) -> Real:
    """The fraction of the power into port 1 that reaches `load` ohms on port 2."""
    delivered = squared(z[:, 1, 0] / (z[:, 1, 1] + load)) * np.real(load)
    return np.asarray(delivered / np.maximum(input_impedance(z, load).real, delivered + 1e-300))


def best_load(z: Complex) -> tuple[Real, Complex]:
    """The highest efficiency that any load on port 2 gives, and that load in ohms.

    Both follow from making the derivatives of `link_efficiency` zero. With no shared resistance
    this is the familiar (kQ)² / (1 + √(1 + (kQ)²))².
    """
    r1, r2 = (np.maximum(z[:, i, i].real, 1e-100) for i in range(2))
    mutual = z[:, 1, 0] / np.sqrt(r1 * r2)
    unshared = np.maximum(1 - mutual.real**2, 1e-30)
    merit = squared(mutual) / unshared
    root = np.sqrt(1 + merit)
    load = r2 * (unshared * root + 1j * mutual.real * mutual.imag) - 1j * z[:, 1, 1].imag
    return merit / (1 + root) ** 2, load


@dataclass(frozen=True)
class Compensation:
    """A lossless capacitor on each coil. The second's resonates its coil, unless another gives
    0.5 % more efficiency. The first's then leaves the source a resistance, to within 1 %."""

    first: str
    second: str
    """"series" or "parallel": how each capacitor joins its coil to the source or the load."""
    first_capacitance: float
    second_capacitance: float
    """In farads."""
    load: float
    input_resistance: float
    """In ohms."""
    efficiency: float
    """Of the power from the source, the fraction that reaches the load."""
    resonant: bool
    """Whether the second capacitor is the one that resonates its coil."""
    source_voltage: float
    coil_currents: tuple[float, float]
    capacitor_voltages: tuple[float, float]
    load_voltage: float
    """Peak values, for the link's `power`."""

    def __repr__(self) -> str:
        return f"<Compensation: {self.first}, {self.second}; efficiency {self.efficiency:.1%}>"


@dataclass(frozen=True)
class Link:
    """Two coils at `frequency`, in SI units. Inductances are X/ω with the other coil open."""

    frequency: float
    inductances: tuple[float, float]
    resistances: tuple[float, float]
    mutual_inductance: float
    mutual_resistance: float
    k: float | None
    """M / √(L₁L₂), with M's sign. None where a coil is past its self-resonance."""
    voltage: float
    """The voltage across the open second coil, for 1 A in the first."""
    efficiency: float
    """The largest share of the power into the first coil that any load can take."""
    best_load: complex
    """The load that takes that share, across the second coil's terminals, in ohms."""
    tunings: tuple[Compensation, ...]
    """The ways to tune both coils, in series or in parallel, that need no inductor."""
    power: float
    """The watts from the source, for which the tunings' volts and amperes hold."""

    def __repr__(self) -> str:
        f, mutual = engineering(self.frequency, "Hz"), engineering(self.mutual_inductance, "H")
        return f"<Link at {f}: M = {mutual}, efficiency up to {self.efficiency:.1%}>"


def coupling_factor(first: float, second: float, mutual: float) -> float | None:
    """From inductances; None unless both coils are inductive."""
    return mutual / math.sqrt(first * second) if min(first, second) > 0 else None


def link(f: float, z: Complex, load: float | None = None, power: float = 1.0) -> Link:
    """The figures of impedance matrix `z` at `f` hertz. The tunings are for `load` ohms, or by
    default for the best load, and for `power` watts from the source."""
    (first, _), (mutual, second) = (z.imag / (TAU * f)).tolist()
    efficiency, best = (x[0] for x in best_load(z[None]))
    tunings = (
        _compensation(f, z, complex(best), load, power, (a, b))
        for b in CONNECTIONS
        for a in CONNECTIONS
    )
    return Link(
        f,
        (first, second),
        (float(z[0, 0].real), float(z[1, 1].real)),
        mutual,
        float(z[1, 0].real),
        coupling_factor(first, second, mutual),
        float(abs(z[1, 0])),
        float(efficiency),
        complex(best),
        tuple(each for each in tunings if each),
        power,
    )


def _capacitor(z: complex, connection: str, f: float) -> tuple[float, float]:
    """The resistance and the capacitance that make up `z`; the latter is negative if none can."""
    if connection == "series":
        return z.real, -1 / (TAU * f * z.imag) if z.imag else -1.0
    return abs(z) ** 2 / max(z.real, 1e-200), (1 / z).imag / (TAU * f)


def joined(f: float, ohms: complex, farads: float, connection: str) -> complex:
    """The impedance of `ohms` and a capacitor together."""
    y = 1j * TAU * f * farads
    return ohms + 1 / y if connection == "series" else ohms / (1 + ohms * y)


def _efficiency(z: Complex, across: complex) -> float:
    return float(link_efficiency(z[None], np.array(across))[0])


def _input(z: Complex, across: complex) -> complex:
    return complex(input_impedance(z[None], np.array(across))[0])


def _secondary_choices(
    f: float, z: Complex, best: complex, load: float | None, connection: str
) -> Iterator[tuple[float, float, bool]]:
    """The loads and capacitors that will do, as preferred, and whether each is at resonance.

    The best reactance in series, or susceptance in parallel, is the same for any load. With any
    other, the best load takes up the difference in magnitude.
    """
    ohms, farads = _capacitor(best, connection, f)
    most = _efficiency(z, joined(f, load or ohms, farads or -1.0, connection))
    if (plain := _capacitor(complex(z[1, 1]).conjugate(), connection, f)[1]) > 0:
        y = 1j * TAU * f * plain
        own = load or (abs(best - 1 / y) if connection == "series" else 1 / abs(1 / best - y))
        if _efficiency(z, joined(f, own, plain, connection)) >= (1 - DETUNING_GAIN) * most:
            yield own, plain, True
    if farads > 0:
        yield load or ohms, farads, False


def _first_capacitance(f: float, z: Complex, across: complex, connection: str) -> float:
    """The textbook value, which neglects R21, if that leaves the source a resistive load."""
    seen = _input(z, across)
    plain = _capacitor(_input(z - z.real * (1 - np.eye(2)), across).conjugate(), connection, f)[1]
    if plain > 0:
        left = joined(f, seen, plain, connection)
        if abs(left.imag) < _RESISTIVE * left.real:
            return plain
    return _capacitor(seen.conjugate(), connection, f)[1]


def _compensation(
    f: float, z: Complex, best: complex, load: float | None, power: float, ways: tuple[str, str]
) -> Compensation | None:
    first, second = ways
    for ohms, farads, resonant in _secondary_choices(f, z, best, load, second):
        across = joined(f, ohms, farads, second)
        if (cancelling := _first_capacitance(f, z, across, first)) <= 0:
            continue
        seen, efficiency = _input(z, across), _efficiency(z, across)
        driven = math.sqrt(2 * power / max(seen.real, 1e-200))
        induced = driven * float(abs(z[1, 0] / (z[1, 1] + across)))
        source = _capacitor(seen, first, f)[0]
        return Compensation(
            *(first, second, cancelling, farads, ohms, source, efficiency, resonant),
            source_voltage=math.sqrt(2 * power * source),
            coil_currents=(driven, induced),
            capacitor_voltages=(
                driven * (1 / (TAU * f * cancelling) if first == "series" else abs(seen)),
                induced * (1 / (TAU * f * farads) if second == "series" else abs(across)),
            ),
            load_voltage=math.sqrt(2 * power * efficiency * ohms),
        )
    return None
