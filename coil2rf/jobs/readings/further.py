"""The further reading that would best tell tied causes apart."""

import copy
from dataclasses import dataclass, replace

import numpy as np

from ...errors import quietly
from ..design.figures import Conditions
from .effects import Effects
from .ranking import Weighed
from .reading import Reading, reading_of

_RIVALS = 3
"""The causes that are compared. Each costs a solve."""
_UNSURE = {"inductance": 0.02, "self_resonance": 0.03, "dc_resistance": 0.04, "at.q": 0.05}
"""Roughly what the model and the tolerances leave open in each figure, as a share of it."""
_OF_RESONANCE = (0.03, 0.3)
"""Shares of the self-resonance at which a Q might be read."""


@dataclass(frozen=True)
class FurtherReading:
    """A figure to measure next."""

    figure: str
    frequency: float | None
    label: str
    expected: dict[str, float]
    """Its value in SI units, by the label of each cause that was compared."""


def further_reading(effects: Effects, ties: list[Weighed]) -> FurtherReading | None:
    """The usual reading that parts the most rivals from the first cause, by more than its own
    uncertainty. None if no such reading parts any."""
    rivals = [x for x in ties if not x.short and _has_key(effects, x.place)][:_RIVALS]
    if len(rivals) < 2:
        return None
    options, variations = _options(effects), copy.copy(effects.variations)
    variations.asked, found = [each.asked for each in options], []
    for each in rivals:
        near = [
            x for k, x in effects.coils if k == each.place and abs(x / each.deviation - 1) < 0.03
        ]
        coil = effects.coils[each.place, near[0]] if near else None
        coil = coil or effects.built({each.place: each.deviation})[0]
        found.append(variations.figures(np.zeros(len(variations.inputs)), coil))
    figures = np.array(found)
    unsure = np.array([np.hypot(x.accuracy, _UNSURE[x.figure]) for x in options])
    apart = np.nan_to_num(abs(np.log(figures[1:] / figures[0])) / unsure)
    apart *= np.isfinite(figures).all(axis=0)
    if not (apart > 1).any():
        return None
    best = max(range(len(options)), key=lambda i: ((apart[:, i] > 1).sum(), apart[:, i].max()))
    labels = [effects.suspects[each.place].label for each in rivals]
    expected = dict(zip(labels, figures[:, best].tolist(), strict=True))
    return FurtherReading(
        options[best].figure, options[best].frequency, options[best].label, expected
    )


def _has_key(effects: Effects, place: int) -> bool:
    each = effects.suspects[place].input
    return bool(each.moves or each.settings)


def _options(effects: Effects) -> list[Reading]:
    coil, plain = effects.variations.nominal, Conditions()
    found = [
        reading_of(name, 1, plain) for name in ("inductance", "self_resonance", "dc_resistance")
    ]
    with quietly():
        resonance = coil.self_resonance
    if resonance and not coil.analysis.assembly.has_capacitors:
        hertz = (float(f"{share * resonance:.1g}") for share in _OF_RESONANCE)
        found += [reading_of("at.q", 1, replace(plain, frequency=f)) for f in hertz]
    taken = [each.label for each in effects.readings]
    return [each for each in found if each.label not in taken]
