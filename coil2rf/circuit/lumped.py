"""Lumped equivalents at one frequency, and the bands in which they hold.

A coil is R in series with L, and C across both: 1/Z = jωC + 1/(R + jωL). Coupled coils are such
branches with mutual inductances Mij = kij √(Li Lj), as a schematic has them.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from ..description.units import engineering
from ..numerics import TAU, Complex, Real
from .networks import diagonal, inverse
from .sampling import Impedance, crossings

_PERCENTS = (1, 5)
"""The errors for which a band is given."""
_NEAREST_TRIALS = np.geomspace(1e-6, 1e4, 1000)
"""Susceptances over |Y|, 2 % apart: from one that changes nothing to a resonance of Q 10⁴."""
_BRACKETS = np.geomspace(1e-22, 1e9, 125)
"""The same, four to a decade, to bracket a root anywhere from near DC to a lossless resonance."""
_OUTWARD = np.append(0, np.geomspace(1e-5, 1, 300))
"""Fractions of the way, in ln f, to the end of a search for a band's edge. They lie 4 % apart."""
_COUPLED_OUTWARD = np.append(0, np.geomspace(1e-4, 1, 150))
"""The same for coupled coils, 6 % apart."""


@dataclass(frozen=True)
class RLC:
    """A `resistance` in series with an `inductance`, and a `capacitance` across both, in SI units.
    They give the coil's impedance exactly at `frequency`.

    >>> RLC(1e6, 1.0, 10e-6, 0.0).impedance(np.array([1e6])).round(1).tolist()
    [(1+62.8j)]
    """

    frequency: float
    resistance: float
    inductance: float
    capacitance: float
    bands: dict[str, tuple[float, float]] = field(default_factory=dict)
    """Where it holds, in hertz: "impedance_1", "impedance_5", "resistance_1" and "resistance_5",
    by quantity and per cent. A band that ends where the search did may reach further."""

    def __repr__(self) -> str:
        values = self.resistance, self.inductance, self.capacitance
        parts = ", ".join(map(engineering, values, ("ohm", "H", "F")))
        return f"<RLC at {engineering(self.frequency, 'Hz')}: {parts}>"

    def impedance(self, f: Real) -> Complex:
        """The impedance of these three parts, in ohms."""
        s = 1j * TAU * f
        return np.asarray(1 / (s * self.capacitance + 1 / (self.resistance + s * self.inductance)))


def _across(y: complex, frequency: float, susceptance: float) -> RLC:
    """The equivalent of admittance `y` whose C has this susceptance."""
    branch, omega = 1 / (y - 1j * susceptance), TAU * frequency
    return RLC(frequency, branch.real, branch.imag / omega, susceptance / omega)


def nearest_rlc(z: complex, frequency: float, f: Real, others: Complex) -> RLC:
    """The R, L and C that give `z` at `frequency` and come nearest to `others` at `f`."""
    susceptances = max((1 / z).imag, 0) + _NEAREST_TRIALS / abs(z)
    trials = (_across(1 / z, frequency, each) for each in susceptances.tolist())
    return min(trials, key=lambda model: np.abs(model.impedance(f) / others - 1).mean())


def fit_rlc(
    impedance: Impedance, frequency: float, second: float, limits: tuple[float, float]
) -> RLC | None:
    """Match Z at `frequency` and the susceptance at `second`, and search `limits` for the bands.

    None where no positive values do so.
    """
    y, y_second = 1 / impedance(np.array([frequency, second]))
    ratio = second / frequency

    def miss(susceptance: Real) -> Real:
        branch = 1 / (y - 1j * susceptance)
        fitted = susceptance * ratio + (1 / (branch.real + 1j * branch.imag * ratio)).imag
        return np.asarray(fitted - y_second.imag)

    trial = max(y.imag, 0) + abs(y) * _BRACKETS
    changes = np.flatnonzero(np.diff(miss(trial) > 0))[-1:]
    if not len(changes) and y.imag >= 0:
        return None
    susceptance = crossings(miss, trial[changes], trial[changes + 1]).sum()
    model = _across(complex(y), frequency, float(susceptance))
    return replace(model, bands=_bands(model, impedance, limits))


def _bands(
    model: RLC, impedance: Impedance, limits: tuple[float, float]
) -> dict[str, tuple[float, float]]:
    """How far towards each of `limits` the model stays within 1 % and 5 % of `impedance`."""
    sides = [model.frequency * (limit / model.frequency) ** _OUTWARD for limit in limits]
    pairs = [(model.impedance(f), impedance(f)) for f in sides]
    errors = {
        "impedance": [np.abs(ours / true - 1) for ours, true in pairs],
        "resistance": [
            np.abs(ours.real / np.maximum(true.real, 1e-200) - 1) for ours, true in pairs
        ],
    }
    return {
        f"{name}_{percent}": _band(sides, both, percent / 100)
        for name, both in errors.items()
        for percent in _PERCENTS
    }


@dataclass(frozen=True)
class Transformer:
    """Coils whose inductors are coupled by the matrix `k`."""

    frequency: float
    coils: tuple[RLC, ...]
    k: Real
    bands: dict[str, tuple[float, float] | None]
    """Where it holds, in hertz, by quantity and per cent: "impedance_1" (each Zii),
    "resistance_5", "transfer_1" (each Zij) and so on. None if it is further out even at
    `frequency`."""

    def impedance(self, f: Real) -> Complex:
        """In ohms, (frequency, port, port)."""
        s = 1j * TAU * f[:, None, None]
        ohms, henries, farads = np.array(
            [(x.resistance, x.inductance, x.capacitance) for x in self.coils]
        ).T
        z = np.diag(ohms) + s * self.k * np.sqrt(np.outer(henries, henries))
        return inverse(inverse(z) + s * np.diag(farads))


def fit_transformer(
    impedance: Callable[[Real], Complex], f: float, capacitances: Real, limits: tuple[float, float]
) -> Transformer | None:
    """What is left of the N-port at `f` once `capacitances` are taken off its ports, with bands
    searched for within `limits`. None where that is no set of coupled inductors."""
    omega = TAU * f
    z = inverse(inverse(impedance(np.array([f]))[0]) - 1j * omega * np.diag(capacitances))
    own = np.diag(z.imag)
    if np.linalg.eigvalsh(z.imag).min() <= 0:
        return None
    values = np.column_stack([z.real.diagonal(), own / omega, capacitances]).tolist()
    coils = tuple(RLC(f, *each) for each in values)
    model = Transformer(f, coils, z.imag / np.sqrt(np.outer(own, own)), {})
    sides = [f * (limit / f) ** _COUPLED_OUTWARD for limit in limits]
    errors = [_errors(model.impedance(side), impedance(side)) for side in sides]
    bands = {
        f"{name}_{percent}": _band(sides, [each[name] for each in errors], percent / 100)
        if errors[0][name][0] <= percent / 100
        else None
        for name in errors[0]
        for percent in _PERCENTS
    }
    return replace(model, bands=bands)


def _errors(ours: Complex, true: Complex) -> dict[str, Real]:
    relative = np.abs(ours - true) / np.maximum(np.abs(true), 1e-200)
    resistance = np.abs(ours.real - true.real) / np.maximum(np.abs(true.real), 1e-200)
    return {
        "impedance": diagonal(relative).max(axis=1),
        "resistance": diagonal(resistance).max(axis=1),
        "transfer": (relative * (1 - np.eye(true.shape[1]))).max(axis=(1, 2)),
    }


def _band(sides: list[Real], errors: list[Real], limit: float) -> tuple[float, float]:
    """Where the error first reaches `limit`, on each of two grids that run outwards."""
    low, high = (
        float(np.interp(limit, np.maximum.accumulate(error), f))
        for error, f in zip(errors, sides, strict=True)
    )
    return low, high
