"""The figures of two coils as a link, at one frequency."""

import math
from dataclasses import dataclass

import numpy as np

from ..numerics import TAU, Complex
from . import reciprocal

CONNECTIONS = ("series", "parallel")


@dataclass(frozen=True)
class Tuning:
    """A lossless capacitor on each coil. The second's gives the most efficiency into `load`, and
    the first's then leaves the source a pure resistance."""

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
    """Across the open second coil, for 1 A in the first."""
    efficiency: float
    """The most that any load can take of the power into the first coil."""
    best_load: complex
    """That load, across the second coil's terminals."""
    tunings: tuple[Tuning, ...]
    """Those of the four ways that need no inductor."""


def coupling_factor(first: float, second: float, mutual: float) -> float | None:
    """From inductances; None unless both coils are inductive."""
    return mutual / math.sqrt(first * second) if min(first, second) > 0 else None


def link(f: float, z: Complex, load: float | None = None) -> Link:
    """The figures of impedance matrix `z` at `f` hertz. The tunings are for `load` ohms, or by
    default for the best load."""
    (first, _), (mutual, second) = (z.imag / (TAU * f)).tolist()
    efficiency, best = (x[0] for x in reciprocal.best_load(z[None]))
    tunings = (_tuning(f, z, best, load, a, b) for b in CONNECTIONS for a in CONNECTIONS)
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
    )


def _capacitor(z: complex, connection: str, f: float) -> tuple[float, float]:
    """The resistance and the capacitance that make up `z`; the latter is negative if none can."""
    if connection == "series":
        return z.real, -1 / (TAU * f * z.imag) if z.imag else -1.0
    return abs(z) ** 2 / max(z.real, 1e-200), (1 / z).imag / (TAU * f)


def _tuning(
    f: float, z: Complex, best: complex, load: float | None, first: str, second: str
) -> Tuning | None:
    """The best reactance in series, or susceptance in parallel, is the same for any load."""
    ohms, farads = _capacitor(complex(best), second, f)
    if farads <= 0:
        return None
    ohms, y = load or ohms, 1j * TAU * f * farads
    across = np.array(ohms + 1 / y if second == "series" else 1 / (1 / ohms + y))
    seen = complex(reciprocal.input_impedance(z[None], across)[0])
    source, cancelling = _capacitor(seen.conjugate(), first, f)
    if cancelling <= 0:
        return None
    efficiency = float(reciprocal.efficiency(z[None], across)[0])
    return Tuning(first, second, cancelling, farads, ohms, source, efficiency)
