"""Whether a coil bears a current: breakdown of the air round it, and saturation of its core."""

from collections.abc import Iterator

import numpy as np

from ..coil import Coil
from ..description.design import ferrites
from ..description.units import engineering
from ..errors import Notice, issue, quietly
from ..numerics import Real
from ..solution import Solution

_NEAR_SATURATION = 0.5
"""The share of its saturation at which a ferrite is warned of: hot, it saturates a third lower,
and its permeability has bent well before."""
_LEAST_SATURATION = {"ferrites": 0.2, "alloys": 0.75}
"""Tesla, where the material's own is not known. Nickel-zinc grades and nickel-iron alloys start
about here."""


def overstress(coil: Coil, f: Real, current: Real, rms: bool = False) -> list[str]:
    """A clause for each limit that is passed when `current` amperes flow at `f`. Amperes and volts
    are both peak, or both `rms`."""
    solution = coil.solve(f)
    volts, found = current * np.abs(solution.z_in), solution.breakdown()
    limits = np.minimum(found.voltage, found.feed_voltage) / 2 ** (rms / 2)
    worst, clauses = int((volts / limits).argmax()), []
    if volts[worst] > limits[worst]:
        leads = "leads" + " or parts" * bool(coil.terminals.cuts)
        where = "turns" if found.voltage[worst] < found.feed_voltage[worst] else leads
        clauses.append(
            f"puts {engineering(volts[worst], 'V')} across the coil, and the air at its {where} "
            f"may break down at {engineering(limits[worst], 'V')}"
        )
    return clauses + list(saturation(coil, solution, current, rms))


def overstress_text(watts: float, clauses: list[str]) -> str:
    """The warning that a power does what `clauses` say."""
    return f"power: {engineering(watts, 'W')} " + "; and it ".join(clauses)


def saturation(coil: Coil, solution: Solution, current: Real, rms: bool = False) -> Iterator[str]:
    """A clause for each magnetic body that `current` amperes, peak or `rms`, bring near
    saturation."""
    with quietly(doubts := list[Notice]()):
        if solution.flux_density is None:
            return
    bodies = ferrites(coil).items()
    peaks = (solution.flux_density * current[:, None]).max(axis=0) * 2 ** (rms / 2)
    for (name, ferrite), tesla in zip(bodies, peaks.tolist(), strict=True):
        kind = "alloys" if ferrite.conductivity else "ferrites"
        most = ferrite.saturation or _LEAST_SATURATION[kind]
        if 2 * tesla > _NEAR_SATURATION * most:  # a second coil may add as much again
            issue(doubts)
        if tesla > _NEAR_SATURATION * most:
            limit = engineering(most, "T", 3)
            yield (
                f"drives {'the ' * (name == 'core')}{name} to {engineering(tesla, 'T', 3)}"
                + " at the top of each cycle" * rms
                + ", and "
                + (
                    f"it saturates at {limit}"
                    if ferrite.saturation
                    else f"some {kind} saturate at {limit}"
                )
                + "; the inductance will be lower, and the loss higher, than reported"
            )


def rated_above(volts: float, amperes: float) -> str:
    """The rating that a part needs, from the peak values that it bears."""
    return f"rated above {engineering(volts, 'V', 3)} and {engineering(amperes, 'A', 3)} peak"
