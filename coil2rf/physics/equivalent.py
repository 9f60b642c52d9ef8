"""A coil known only by its readings: a wire with skin effect, and a lossy capacitor across it.

    Z = R √(1 + 2s·share·L/R) + s(1 − share)L        Y = 1/Z + B (s/ω₀)^(1 − 2δ/π)

Both terms are positive real, so the coil is causal and passive. R, L and B give the inductance,
the resistance and the self-resonance. The parallel resistance sets the loss angle δ; or, where the
skin effect alone would lose too much there, it lowers the share of L that lies inside the wire.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NoReturn

import numpy as np

from ..description.design import Design
from ..description.equivalent import Equivalent
from ..description.sweep import FREQUENCY_RANGE
from ..description.units import engineering
from ..errors import InputError, warn
from ..numerics import TAU, Complex, Real
from .model import Losses

_INSIDE = 0.025
"""The usual share of the inductance that lies inside the wire: μ0/8π a metre, out of the 2 µH a
metre of a few close turns. It sets where the skin effect begins, which no reading says."""
_MOST_ANGLE = 1.2
"""Radians of loss angle, past which the capacitor is more of a resistor."""
_AGREED = 4e-3
"""How far the parallel resistance may be missed where it lies just out of reach, as a rounded
reading can."""
_PAST_RESONANCE = 3.5
"""A real winding has resonated again by this many times its first self-resonance."""
_PAST_READING = 10.0
"""With no self-resonance given, one may lie this many times above the reading."""
_HEADROOM = 1e4
"""How far above its scale the circuit may be solved, as no size limits it."""


@dataclass(frozen=True)
class Circuit:
    """The values in the formulas above. It is also the coil's `Model`."""

    resistance: float
    inductance: float
    share: float
    susceptance: float = 0.0
    """B: the size of the capacitor's admittance at `anchor` hertz."""
    anchor: float = 1.0
    angle: float = 0.0
    batch = 100_000

    def wire(self, f: Real | float) -> Complex:
        """Z, in ohms."""
        sl = 1j * TAU * f * self.inductance
        skin = np.sqrt(1 + 2 * self.share * sl / self.resistance)
        return np.asarray(self.resistance * skin + (1 - self.share) * sl)

    def capacitor(self, f: Real | float) -> Complex:
        """The admittance across Z, in siemens."""
        size = self.susceptance * (f / self.anchor) ** (1 - 2 * self.angle / math.pi)
        return np.asarray(size * complex(math.sin(self.angle), math.cos(self.angle)))

    def admittance(self, f: Real | float) -> Complex:
        """Y, in siemens."""
        return np.asarray(1 / self.wire(f) + self.capacitor(f))

    def respond(self, f: Real) -> "CircuitResponse":
        """Solve at frequencies `f`, in hertz."""
        return CircuitResponse(self, f, self.admittance(f))

    @property
    def exterior(self) -> NoReturn:
        """Refused: readings say nothing of where the current runs."""
        _refuse()


def _refuse(*_: object) -> NoReturn:
    raise InputError(
        "this needs the coil's geometry, and [equivalent] has only readings; describe its [winding]"
    )


@dataclass(frozen=True)
class CircuitResponse:
    """The circuit at some frequencies. Whatever needs the coil's geometry is refused."""

    circuit: Circuit
    f: Real
    y: Complex
    reaction = None
    norton_current = induced_voltage = along = centre_field = _refuse

    @property
    def driven(self) -> NoReturn:
        """Refused."""
        _refuse()

    scattering = driven

    @property
    def uniform(self) -> Complex:
        """The impedance without the capacitance, in ohms."""
        return self.circuit.wire(self.f)

    def losses(self) -> Losses:
        """Where the power goes."""
        return {
            "wire": (1 / self.circuit.wire(self.f)).real,
            "dielectric": self.circuit.capacitor(self.f).real,
            "radiation": np.zeros(len(self.f)),
        }


def _root(function: Callable[[float], float], low: float, high: float) -> float:
    from scipy import optimize  # slow to import, and no other coil needs it

    return float(optimize.brentq(function, low, high, xtol=1e-300, rtol=1e-13, maxiter=500))


def _wire(z: complex, f: float, share: float) -> tuple[float, float]:
    """R and L of the wire that has `z` ohms at `f`."""

    def unit(q: float) -> complex:
        return complex(Circuit(1, q / TAU, share).wire(1))

    # The skin effect only lowers X/R below ωL/R, and never below the root of it.
    ratio = z.imag / z.real
    q = _root(lambda q: unit(q).imag / unit(q).real - ratio, ratio / 2, 2 * ratio * (1 + ratio))
    return z.real / unit(q).real, z.real / unit(q).real * q / (TAU * f)


def _resonating(readings: Equivalent, resonance: float, loss: float) -> Circuit | None:
    """The circuit that has the first three readings, if any does.

    `loss` runs from −1, for no skin effect, through 0, for the usual one, and on as the loss angle.
    """
    f, share, angle = readings.frequency, _INSIDE * min(1 + loss, 1), max(loss, 0)
    y = 1 / complex(readings.resistance, TAU * f * readings.inductance)
    each = complex(Circuit(1, 1, 0, 1, resonance, angle).capacitor(f))

    def circuit(susceptance: float) -> Circuit:
        wire = _wire(1 / (y - susceptance * each), f, share)
        return Circuit(*wire, share, susceptance, resonance, angle)

    # The capacitor may take nearly all of the loss that was read, but no more.
    most = min(1e6 * abs(y), (1 - 1e-6) * y.real / each.real if angle else math.inf)
    if circuit(most).admittance(resonance).imag <= 0:
        return None
    return circuit(_root(lambda b: float(circuit(b).admittance(resonance).imag), 0, most))


def fit(readings: Equivalent) -> Circuit:
    """The circuit that gives `readings` back."""
    f, resonance, parallel = (
        readings.frequency,
        readings.self_resonance,
        readings.parallel_resistance,
    )
    if resonance is None:
        z = complex(readings.resistance, TAU * f * readings.inductance)
        return Circuit(*_wire(z, f, _INSIDE), _INSIDE)

    def excess(loss: float) -> float:
        """By what fraction the circuit's conductance at resonance is above the reading's."""
        found = _resonating(readings, resonance, loss)
        return float(found.admittance(resonance).real) * (parallel or 0) - 1 if found else 1.0

    loss = 0.0
    if parallel:
        low, high = (-1.0, 0.0) if excess(0) > 0 else (0.0, _MOST_ANGLE)
        ends = excess(low), excess(high)
        loss = _root(excess, low, high) if ends[0] < 0 < ends[1] else low if ends[0] >= 0 else high
    found = _resonating(readings, resonance, loss)
    if found is None or (parallel and abs(excess(loss)) > _AGREED):
        cure = "lower it" if loss <= 0 else "raise it, or read the resistance at a lower frequency"
        raise InputError(
            "equivalent.parallel_resistance: no coil has both it and equivalent.resistance at "
            f"{engineering(f, 'Hz')}; check the two, and {cure}"
        )
    return found


class EquivalentSolver:
    """The one model of a coil known by its readings."""

    def __init__(self, design: Design, readings: Equivalent) -> None:
        self._readings, self._stray = readings, design.terminals.capacitance
        self._circuit = fit(readings)

    @cached_property
    def scale(self) -> float:
        """The self-resonance; or with none given, a frequency somewhat above the reading."""
        readings = self._readings
        if readings.self_resonance or not self._stray:
            return readings.self_resonance or 0.3 * _PAST_READING * readings.frequency
        return 1 / (TAU * math.sqrt(readings.inductance * self._stray))

    @property
    def limit(self) -> float:
        """The highest frequency that can be solved."""
        return min(_HEADROOM * self.scale, FREQUENCY_RANGE[1])

    @property
    def wire_length(self) -> NoReturn:
        """Refused."""
        _refuse()

    @property
    def dc_resistance(self) -> float:
        """In ohms. It is the circuit's estimate, and no reading."""
        return self._circuit.resistance

    @property
    def inductance(self) -> float:
        """At low frequency, in henries."""
        return self._circuit.inductance

    def top(self, f: float) -> float:
        """The highest frequency that gets the same model as `f`."""
        return self.limit

    def model(self, highest: float) -> Circuit:
        """The model for all frequencies up to `highest`."""
        if highest > self.limit:
            raise InputError(
                f"{engineering(highest, 'Hz')} is past the limit of "
                f"{engineering(self.limit, 'Hz', 3)} for these readings; "
                "lower the frequency or sweep.stop"
            )
        return self._circuit

    def check(self, highest: float) -> None:
        """Warn if `highest` lies where the readings say nothing."""
        resonance, where = self._readings.self_resonance, engineering(highest, "Hz")
        if resonance and highest > _PAST_RESONANCE * resonance:
            warn(
                f"equivalent.self_resonance: {where} is far above it, where a real coil has "
                "resonances that the readings do not show"
            )
        elif not resonance and highest > _PAST_READING * self._readings.frequency:
            warn(
                f"equivalent.self_resonance is not given, so the coil has no capacitance; at "
                f"{where}, far above the readings, that may matter"
            )
