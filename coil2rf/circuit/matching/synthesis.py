"""Exact part values for L-sections and for plain tuning, with the parts' own loss counted."""

import itertools
import math
from collections.abc import Iterator, Mapping

from ...numerics import TAU
from .ladder import OPEN, Step

_OTHER = {"series": "shunt", "shunt": "series"}
_VANISHING = 1e-7
"""A part this much smaller than what it is joined to is rounding error, and is left out."""


def _unit(position: str, kind: str, q: float) -> complex:
    """A part's impedance (in series) or admittance (in shunt), up to a positive factor."""
    impedance = 1 / q + (1j if kind == "L" else -1j)
    return impedance if position == "series" else 1 / impedance


def _step(position: str, kind: str, q: float, amount: float, f: float) -> Step:
    reactance = amount if position == "series" else 1 / amount
    value = reactance / (TAU * f) if kind == "L" else 1 / (TAU * f * reactance)
    return Step(position, kind, (value,), q)


def l_sections(
    z: complex, load: complex, f: float, qs: Mapping[str, float]
) -> Iterator[tuple[Step, Step]]:
    """Every pair of parts that turns `z` into the conjugate of `load`. `qs` has each kind's Q.

    With the first part in series, 1/(z + xu) + yv = 1/load* for the parts' units u and v. That
    y be real is a quadratic in x. With the first part in shunt, the same holds of admittances.
    """
    for first, near, far in itertools.product(_OTHER, "CL", "CL"):
        start, goal = (z, 1 / load.conjugate()) if first == "series" else (1 / z, load.conjugate())
        u, v = _unit(first, near, qs[near]), _unit(_OTHER[first], far, qs[far])
        offset, c, d = start / u, 1 / (u * v), (goal / v).imag
        for t in _roots(d, -c.imag, offset.imag * (d * offset.imag + c.real)):
            x, y = t - offset.real, ((goal - 1 / (u * complex(t, offset.imag))) / v).real
            # A part that all but vanishes leaves plain tuning, which is offered as such.
            if x > _VANISHING * abs(offset.imag) and y > _VANISHING * abs(goal):
                yield _step(first, near, qs[near], x, f), _step(_OTHER[first], far, qs[far], y, f)


def _roots(a: float, b: float, c: float) -> list[float]:
    """The real roots of at² + bt + c, without cancellation."""
    discriminant = b * b - 4 * a * c
    if discriminant < 0:
        return []
    half = -(b + math.copysign(math.sqrt(discriminant), b)) / 2
    return ([half / a] if a else []) + ([c / half] if half and discriminant else [])


def tunings(
    z: complex, load: complex, f: float, qs: Mapping[str, float]
) -> Iterator[tuple[Step, ...]]:
    """The series part and the shunt part that resonate `z` with `load`; none if none is needed."""
    ways = [("series", z, z + load), ("shunt", 1 / z, 1 / z + 1 / load)]
    for position, own, total in ways[load == OPEN :]:  # nothing in series tunes an open circuit
        if abs(total.imag) < _VANISHING * own.real:
            yield ()
            return
        for kind in "CL":
            if (amount := -total.imag / _unit(position, kind, qs[kind]).imag) > 0:
                yield (_step(position, kind, qs[kind], amount, f),)
