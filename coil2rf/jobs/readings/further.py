"""The further reading that would best tell tied causes apart."""

import copy
from dataclasses import dataclass, replace
from itertools import compress

import numpy as np

from ...errors import quietly
from ..design.figures import Conditions
from .effects import Effects
from .ranking import Weighed
from .reading import Reading, reading_of

_RIVALS = 3
"""The causes that are compared. Each costs a solve."""
_UNSURE = {"inductance": 0.02, "self_resonance": 0.03, "dc_resistance": 0.04}
_UNSURE_LOSS = 0.1
"""Roughly what the model and the tolerances leave open in each figure, as a share of it."""
_OF_FREQUENCY = (0.25, 2.0)
"""Multiples of a reading's frequency, at which a loss might be read again."""


@dataclass(frozen=True)
class FurtherReading:
    """A figure to measure next."""

    figure: str
    frequency: float | None
    label: str
    expected: dict[str, float]
    """Its value in SI units, by the labels of the first cause and of those that it would part."""


def further_reading(effects: Effects, ties: list[Weighed]) -> FurtherReading | None:
    """The usual reading that parts the most rivals from the first cause, by more than its own
    uncertainty. None if no such reading parts any."""
    rivals = [x for x in ties if _has_key(effects, x.place)][:_RIVALS]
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
    figures = np.where(np.array(found) > 0, found, np.nan)
    unsure = np.array([np.hypot(x.accuracy, _UNSURE.get(x.figure, _UNSURE_LOSS)) for x in options])
    apart = np.nan_to_num(abs(np.log(figures[1:] / figures[0])) / unsure)
    apart *= np.isfinite(figures).all(axis=0)
    if not (apart > 1).any():
        return None
    best = max(range(len(options)), key=lambda i: ((apart[:, i] > 1).sum(), apart[:, i].max()))
    labels = [effects.suspects[each.place].label for each in rivals]
    pairs = zip(labels, figures[:, best].tolist(), strict=True)
    expected = dict(compress(pairs, [True, *(apart[:, best] > 1)]))
    return FurtherReading(
        options[best].figure, options[best].frequency, options[best].label, expected
    )


def _has_key(effects: Effects, place: int) -> bool:
    each = effects.suspects[place].input
    return bool(each.moves or each.settings)


def _options(effects: Effects) -> list[Reading]:
    """The plain figures; and a loss that was read, at other frequencies, or else a Q."""
    coil, plain = effects.variations.nominal, Conditions()
    found = [reading_of(name, 1, plain) for name in _UNSURE]
    with quietly():
        resonance = coil.self_resonance or coil.analysis.solver.resonance_estimate
    loss = next((x for x in effects.readings if x.frequency and x.of_loss), None)
    bodies = [x.ferrite for x in (coil.core, *coil.plates) if x and x.ferrite]
    if coil.analysis.assembly.has_capacitors:
        return _new(found, effects)
    if loss and loss.frequency:
        hertz = [share * loss.frequency for share in _OF_FREQUENCY]
        found += [
            reading_of(loss.figure, 1, _at(loss.conditions, f)) for f in hertz if f < resonance / 2
        ]
    elif coil.geometry and all(x.terms or x.loss_tangent or x.conductivity for x in bodies):
        found.append(reading_of("at.q", 1, _at(plain, resonance / 10)))
    return _new(found, effects)


def _at(conditions: Conditions, f: float) -> Conditions:
    return replace(conditions, frequency=float(f"{f:.2g}"))


def _new(options: list[Reading], effects: Effects) -> list[Reading]:
    taken = [each.label for each in effects.readings]
    return [each for each in options if each.label not in taken]
