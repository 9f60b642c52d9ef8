"""What else to read: a figure that would tell tied causes apart, or a meter's frequency."""

import copy
import math
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import compress

import numpy as np

from ...coil import Coil
from ...errors import InputError, quietly
from ...numerics import TAU
from ..design.evaluation import Evaluation
from ..design.solves import Conditions
from .effects import Effects
from .ranking import Weighed
from .reading import Reading, reading_of

_RIVALS = 3
"""The causes that are compared. Each costs a solve."""
_UNSURE = {"inductance": 0.02, "self_resonance": 0.03, "dc_resistance": 0.04}
_UNSURE_LOSS = 0.1
"""Roughly what the model and the tolerances leave open in each figure, as a share of it."""
_OF_FREQUENCY = (0.25, 0.5, 2.0, 3.0)
"""Multiples of a reading's frequency, at which a loss might be read again."""
_TUNABLE, _MOST_FARADS = 0.7, 500e-12
"""The share of the self-resonance at which the coil's own capacitance is half of what tunes it; and
the most that a usual variable capacitor or a Q meter has, which limits a lower frequency."""
_LEAST_OHMS = 0.1
"""That an ordinary meter reads."""
_METERS = (1e3, 1e4, 1e5, 1e6, 1e7)
"""Hertz at which inductance is read: by LCR meters, by LC oscillators and by analysers."""


@dataclass(frozen=True)
class FurtherReading:
    """A figure to measure next."""

    figure: str
    frequency: float | None
    label: str
    expected: dict[str, float]
    """Its value in SI units, by the labels of the first cause and of those that it would part."""


@dataclass(frozen=True)
class MeterFrequency:
    """One at which the model's inductance is notably not that at low frequency."""

    frequency: float
    inductance: float
    """The model's there, in henries."""
    explains: bool
    """Whether that is the reading, within its accuracy."""


def meter_frequency(coil: Coil, readings: list[Reading]) -> MeterFrequency | None:
    """For an inductance that states no frequency and differs from the model's: the usual frequency
    that comes nearest to it."""
    read = next((each for each in readings if each.figure == "inductance"), None)
    if not read or abs(coil.inductance / read.value - 1) <= read.accuracy:
        return None
    found = []
    for f in (f for f in _METERS if f < coil.analysis.solver.resonance_estimate / 3):
        with suppress(InputError), quietly():
            henries = Evaluation(coil, Conditions(f), None).figure("at.inductance")
            if abs(henries / coil.inductance - 1) > read.accuracy:
                near = abs(henries / read.value - 1) <= read.accuracy
                found.append(MeterFrequency(f, henries, near))
    return min(found, key=lambda each: abs(each.inductance - read.value), default=None)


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
    labels = [effects.suspects[each.place].named(each.deviation) for each in rivals]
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
        found = [
            x for x in found if x.figure != "dc_resistance" or coil.dc_resistance > _LEAST_OHMS
        ]
        resonance = coil.self_resonance or coil.analysis.solver.resonance_estimate
    loss = next((x for x in effects.readings if x.frequency and x.of_loss), None)
    bodies = [x.ferrite for x in (coil.core, *coil.plates) if x and x.ferrite]
    if coil.analysis.assembly.has_capacitors:
        return _new(found, effects)
    if loss and loss.frequency:
        lowest = min(loss.frequency, 1 / (TAU * math.sqrt(abs(coil.inductance) * _MOST_FARADS)))
        for f in (share * loss.frequency for share in _OF_FREQUENCY):
            if lowest < f < _TUNABLE * resonance:
                found.append(reading_of(loss.figure, 1, _at(loss.conditions, f)))
    elif coil.geometry and all(x.terms or x.loss_tangent or x.conductivity for x in bodies):
        found.append(reading_of("at.q", 1, _at(plain, resonance / 10)))
    return _new(found, effects)


def _at(conditions: Conditions, f: float) -> Conditions:
    return replace(conditions, frequency=float(f"{f:.2g}"))


def _new(options: list[Reading], effects: Effects) -> list[Reading]:
    taken = [each.label for each in effects.readings]
    return [each for each in options if each.label not in taken]
