"""How a ladder does with a coil: bandwidth, the stress on its parts, and its spread."""

import itertools
import math
from dataclasses import dataclass

import numpy as np

from ...description.units import engineering
from ...numerics import Complex, Real
from .ladder import UNITS, Ladder, accepted, mistuning, reflected, through

Band = tuple[float, float]


@dataclass(frozen=True)
class Part:
    """One part to fit, and what it bears. Volts and amperes are peak values."""

    name: str
    position: str
    """"series" or "shunt"."""
    value: float
    unit: str
    joined: str | None
    """How it is joined to its twin, if it has one: "parallel" or "series"."""
    q: float | None
    """At the design frequency; None for a resistor or an ideal part."""
    count: int
    """2 where a balanced network has one in each leg."""
    voltage: float
    current: float
    dissipation: float
    """In watts."""

    def __str__(self) -> str:
        twin = f" in {self.joined} with {self.name[:-1]}a" if self.name[-1] == "b" else ""
        return engineering(self.value, self.unit, 6) + twin + ", in each leg" * (self.count > 1)


@dataclass(frozen=True)
class Spread:
    """What happens when every part may be off by `tolerance`, a fraction."""

    tolerance: float
    return_loss: float
    """The worst, in dB, at the design frequency."""
    tuning: Band
    """The lowest and highest frequency that the best match, or the resonance, moves to."""


def decibels(fraction: float | Real) -> float:
    """The loss, in dB, that leaves this `fraction` of the power. It stops at 200 dB."""
    return -10 * math.log10(max(float(fraction), 1e-20)) + 0.0


@dataclass(frozen=True)
class Bench:
    """A coil's impedance `z` on a grid `f` that crowds round `frequency`, and its load."""

    frequency: float
    f: Real
    z: Complex
    load: complex

    @property
    def centre(self) -> int:
        """The index of the design frequency."""
        return int(np.searchsorted(self.f, self.frequency))

    @property
    def coil(self) -> Complex:
        """The coil's impedance at the design frequency."""
        return np.asarray(self.z[self.centre])

    def band(self, ladder: Ladder, level: float | None = None) -> Band | None:
        """Where the power taken from a source first falls to `level` of that available; by
        default, to half of what it is at the design frequency. None if it does not."""
        taken = accepted(ladder.port(self.f, self.z).z, self.load)
        level = level or float(taken[self.centre]) / 2
        edges = []
        for side in (slice(self.centre, None, -1), slice(self.centre, None)):
            f, power = self.f[side], taken[side]
            if not (first := int((power < level).argmax())):
                return None
            pair = [first, first - 1]
            edges.append(float(np.interp(level, power[pair], f[pair])))
        return edges[0], edges[1]

    def spread(self, ladder: Ladder, tolerance: float) -> Spread:
        """Over the corners of the parts' tolerance."""
        near = np.abs(np.log(self.f / self.frequency)) < 0.1 + 2 * tolerance
        worst, tuned = 0.0, []
        for corner in itertools.product((1 - tolerance, 1 + tolerance), repeat=len(ladder.steps)):
            impedances = (
                step.impedance(step.value * scale, self.f, ladder.frequency)
                for step, scale in zip(ladder.steps, corner, strict=True)
            )
            z = through(self.z, ladder.steps, impedances)
            worst = max(worst, float(reflected(z, self.load)[self.centre]))
            tuned.append(float(self.f[near][mistuning(z, ladder.steps, self.load)[near].argmin()]))
        return Spread(tolerance, decibels(worst), (min(tuned), max(tuned)))

    def stress(self, ladder: Ladder, power: float) -> tuple[float, list[Part]]:
        """The coil's peak current, and the parts, from a source with `power` watts available."""
        f, nodes = self.frequency, ladder.nodes(self.frequency, self.coil)
        fed = math.sqrt(8 * power * self.load.real) / (nodes[-1].z + self.load)
        in_coil, parts = fed * nodes[-1].gain, []
        for (step, names), node, own in zip(
            ladder.labelled(), nodes[1:], ladder.impedances(f), strict=True
        ):
            current = abs(in_coil / node.gain * (1 if step.position == "series" else node.z / own))
            for name, value in zip(names, step.values, strict=True):
                z = complex(step.impedance(value, f, f))
                amperes = float(current * abs(own / z) if step.parallel else current)
                joined = None if len(names) == 1 else "parallel" if step.parallel else "series"
                volts, watts = amperes * abs(z) / step.legs, amperes**2 * z.real / (2 * step.legs)
                place = (name, step.position, value, UNITS[step.kind], joined)
                q = step.q if math.isfinite(step.q) else None
                parts.append(Part(*place, q, step.legs, volts, amperes, watts))
        return float(abs(in_coil)), parts
