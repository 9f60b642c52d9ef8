"""Where a low-frequency figure is not what the coil has in use. In that limit metal carries no
eddy currents, ferrite has all its permeability, and capacitance does nothing."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace

from ...coil import Coil
from ...description.units import engineering
from ...errors import InputError, quietly
from .figures import AT_FREQUENCY, Reading
from .goal import in_words

_MUCH = 0.05
"""The fraction by which the two may differ unremarked: the tolerance of a usual capacitor."""
_BELOW_RESONANCE = 10
"""With no frequency given, one this far below the self-resonance is tried. Capacitance adds only
1 % there, so whatever differs is the bodies' doing."""


def cautions(reading: Reading, names: Iterable[str]) -> Iterator[str]:
    """A warning for each of the figures `names` that is far from its value at a frequency."""
    for name in names:
        if name in AT_FREQUENCY and (there := _in_use(reading)):
            yield from _compared(reading, there, name)


def _in_use(reading: Reading) -> Reading | None:
    """At the user's frequency; or with none, at a likely one, if there are bodies to act on it."""
    if reading.given.frequency:
        return reading
    coils = [reading.coil, *filter(None, [reading.second])]
    if not any(coil.plates or coil.core or coil.shield for coil in coils):
        return None
    with quietly():
        henries = reading.pair.inductances if reading.second else [reading.coil.inductance]
        f = float(f"{min(map(_resonance, coils, henries)) / _BELOW_RESONANCE:.1g}")
    return Reading(reading.coil, replace(reading.given, frequency=f), reading.second)


def _resonance(coil: Coil, henries: float) -> float:
    """About where `coil` resonates, when another's ferrite has raised it to `henries`."""
    alone = coil.self_resonance or coil.analysis.solver.scale
    return alone * math.sqrt(abs(coil.inductance / henries))


def _compared(reading: Reading, there: Reading, name: str) -> Iterator[str]:
    other, where = AT_FREQUENCY[name], engineering(there.given.frequency or 0, "Hz")
    try:
        low, high = reading.figure(name), there.figure(other)
    except InputError as error:
        if there is reading:
            yield f"{name} is a low-frequency limit, and {error}"
        return
    if abs(high - low) > _MUCH * abs(low):
        ask = "ask for" if there is reading else "add -f with your frequency, and ask for"
        yield (
            f"{name} is a low-frequency limit, {in_words(name, low)}, and at {where} the coil has "
            f"{in_words(name, high)}; {ask} {other}"
        )
