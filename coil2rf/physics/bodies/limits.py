"""Warnings for bodies that lie outside what their model assumes."""

import math
from collections.abc import Sequence

import numpy as np

from ...description.design import Design
from ...description.printed import Trace
from ...description.units import engineering
from ...errors import warn
from ...numerics import C0, EPS0, TAU
from .body import Body

_WIDEST = 0.2
"""In wavelengths. Delay across a body changes its moment by some (π size)² / 5, which is 8 %."""
_MNZN_PERMITTIVITY, _MNZN_CONDUCTIVITY = 1e5, 0.5
"""The usual order for MnZn ferrite near 1 MHz; the second in S/m. They serve only to warn."""
_WAVES_INSIDE = 0.02
"""The part of the coil's impedance by which currents inside ferrite may change it unannounced."""
_BROADEST = 6.0
"""A trace this many times wider than its distance from a conductor has its charge spread evenly
under it, and not crowded to the edges as the model takes it."""
_FEW_TURNS = 4
"""A part of a turn holds some 1 / 4N² of the inductance beside the mean: under 2 % past this."""


def _key(body: Body) -> str:
    number = body.name.removeprefix(body.cause)
    return f"{body.cause}.{number}" if number else body.cause


def _waves_inside(body: Body, f: float) -> float:
    """About what part of the impedance conduction and displacement currents in ferrite change.

    They multiply μ by 1 + (ka)²/8 in a rod and 1 + (kt)²/12 in a sheet, and μ counts only as far
    as the demagnetising factor lets it.
    """
    assert body.ferrite
    mu = abs(complex(body.ferrite.at(np.array(f))))
    permittivity = (
        body.dielectric.permittivity
        if body.dielectric
        else math.hypot(_MNZN_PERMITTIVITY, _MNZN_CONDUCTIVITY / (TAU * f * EPS0))
    )
    rod = body.cause == "core"
    change = (TAU * f / C0 * body.least) ** 2 * mu * permittivity / (8 if rod else 12)
    slender = ((body.top - body.bottom) / (2 * body.outer)) ** (1 if rod else -1)
    demagnetising = math.log(1 + slender) / slender**2 if rod else 1 / slender
    return min(change, 1) / (1 + mu * min(demagnetising, 1))


def check_bodies(design: Design, bodies: Sequence[Body], highest: float) -> None:
    """Warn of each assumption that `bodies` break at frequencies up to `highest`."""
    at = f"at {engineering(highest, 'Hz')}"
    winding, metals = design.winding, [b for b in bodies if 0 < b.conductivity < math.inf]
    if metals and winding.last < 1 and winding.count <= _FEW_TURNS:
        warn(
            f"winding.turns: the part of a turn sees {_key(metals[0])} as perfect metal, so below "
            f"its skin effect the inductance may be {25 / max(winding.turns, 1) ** 2:.0f} % low"
        )
    for body in bodies:
        size = max(2 * body.outer, body.top - body.bottom) * highest / C0
        if size > _WIDEST and (body.magnetic or not body.dielectric):
            warn(
                f"{_key(body)}: {at} it is {size:.2f} wavelengths across; the model takes it as "
                f"small, and above {_WIDEST} radiation and reception may be 10 % or more out"
            )
        if body.ferrite and (change := _waves_inside(body, highest)) > _WAVES_INSIDE:
            warn(
                f"{_key(body)}: {at} currents flow inside ferrite this thick; the model leaves "
                f"them out, so the impedance may be some {100 * change:.0f} % out and Q too high"
            )
        if isinstance(design.conductor, Trace) and not body.dielectric:
            distance = float(body.distance(design.winding.rings).min())
            if design.conductor.width > _BROADEST * distance:
                warn(
                    f"{_key(body)}.distance is under 1/{_BROADEST:.0f} of trace.width, so the "
                    "capacitance to the plate may be 20 % out"
                )
