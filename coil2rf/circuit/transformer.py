"""The equivalent that schematics use for two coils: two R, L, C coils and a coupling factor."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ..numerics import TAU, Complex, Real
from .lumped import RLC
from .reciprocal import inverse, symmetric

_PERCENTS = (1, 5)
_OUTWARD = np.append(0, np.geomspace(1e-4, 1, 150))
"""Fractions of the way, in ln f, from the frequency to a limit of the search for a band."""


@dataclass(frozen=True)
class Transformer:
    """Two coils whose inductors are coupled by `k`."""

    frequency: float
    coils: tuple[RLC, RLC]
    k: float
    bands: dict[str, tuple[float, float] | None]
    """Where it holds, in hertz, by quantity and per cent: "impedance_1" (Z11 and Z22),
    "resistance_5", "transfer_1" (Z21) and so on. None if it is further out even at `frequency`."""

    def impedance(self, f: Real) -> Complex:
        """In ohms, (frequency, port, port)."""
        s, (a, b) = 1j * TAU * f, self.coils
        mutual = self.k * np.sqrt(a.inductance * b.inductance)
        z = symmetric(a.resistance + s * a.inductance, b.resistance + s * b.inductance, s * mutual)
        return inverse(inverse(z) + s[:, None, None] * np.diag([a.capacitance, b.capacitance]))


def fit_transformer(
    impedance: Callable[[Real], Complex], f: float, capacitances: Real, limits: tuple[float, float]
) -> Transformer | None:
    """What is left of the two-port at `f` once `capacitances` are taken off its ports, with bands
    searched for within `limits`. None where that is no pair of inductors."""
    omega = TAU * f
    z = inverse(inverse(impedance(np.array([f]))[0]) - 1j * omega * np.diag(capacitances))
    own = np.diag(z.imag)
    if own.min() <= 0 or z[1, 0].imag ** 2 >= own.prod():
        return None
    first, second = (
        RLC(f, float(z[i, i].real), float(own[i] / omega), float(capacitances[i])) for i in range(2)
    )
    model = Transformer(f, (first, second), float(z[1, 0].imag / np.sqrt(own.prod())), {})
    sides = [f * (limit / f) ** _OUTWARD for limit in limits]
    errors = [_errors(model.impedance(side), impedance(side)) for side in sides]
    bands = {
        f"{name}_{percent}": _band(sides, [each[name] for each in errors], percent / 100)
        for name in errors[0]
        for percent in _PERCENTS
    }
    return replace(model, bands=bands)


def _errors(ours: Complex, true: Complex) -> dict[str, Real]:
    relative = np.abs(ours - true) / np.maximum(np.abs(true), 1e-200)
    resistance = np.abs(ours.real - true.real) / np.maximum(np.abs(true.real), 1e-200)
    return {
        "impedance": np.einsum("fii->fi", relative).max(axis=1),
        "resistance": np.einsum("fii->fi", resistance).max(axis=1),
        "transfer": relative[:, 1, 0],
    }


def _band(sides: list[Real], errors: list[Real], limit: float) -> tuple[float, float] | None:
    if errors[0][0] > limit:
        return None
    low, high = (
        float(np.interp(limit, np.maximum.accumulate(error), f))
        for error, f in zip(errors, sides, strict=True)
    )
    return low, high
