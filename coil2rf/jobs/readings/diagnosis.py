"""Readings beside the model: the causes that would explain them, and the calibrated coil."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from ...coil import Coil
from ...description.table import Table
from ...description.units import engineering
from ...errors import InputError, Notice, blame, issue
from ...physics.equivalent import require_loss
from ...runtime import job
from ..capacitor import USUAL_Q, q_in_effect
from ..design.evaluation import Evaluation
from ..design.goal import in_words
from ..design.request import TUNED
from ..tolerance.distribution import SIGMAS
from ..tolerance.inputs import input_unit
from ..tolerance.subject import described
from ..tolerance.variations import Variations
from .calibration import EXACT, Calibration, calibrate
from .effects import Effects, State
from .further import FurtherReading, MeterFrequency, further_reading, meter_frequency
from .ranking import Weighed, explanation, tied, within_tolerances
from .reading import Reading, contradictions, read_readings, require_matched

_BEST_CAPACITOR = 1e5
"""A Q above that of any vacuum capacitor."""
_USUAL_SLIPS = (
    "Check the units, the turns, radius against diameter, and for metal or ferrite nearby."
)
_APART = "Read them again, or fit those of one band at a time."


@dataclass(frozen=True)
class Explanation:
    """A cause that could explain the readings."""

    key: str
    """As a coil file or a `[tolerance]` table names it."""
    label: str
    described: float | None
    needed: float | None
    """The value that meets the readings best, in SI units; or that of the `fit`, if this is the
    first of its `group` which that has. None for an earth."""
    unit: str
    change: str
    """The two in words."""
    tolerance: str | None
    """Its own, if it has one."""
    within_tolerance: bool | None
    enough: bool
    """False if it would have to go further than is plausible, and `needed` is only that far."""
    probability: float
    """That it is the main cause, among those of its `group`."""
    misfit: float
    """The χ² that it leaves."""
    tied: bool
    """Whether it is the first of its `group`, or the readings cannot tell it from that."""
    group: int
    """From 0. If several causes are needed together, one of each group is."""


@dataclass(frozen=True)
class Diagnosis:
    """What `compare` returns for readings."""

    name: str
    """The coil's."""
    verdict: str
    """"agrees": the coil as described gives each reading within its accuracy. "tolerance": the
    tolerances cover the difference. "cause": one cause explains it; "causes": several together do.
    "unexplained": nothing plausible does. "impossible": no coil gives these readings."""
    readings: list[Reading]
    model: list[float]
    """What the coil as described gives for each, in SI units."""
    capacitor_q: float | None
    """Of the tuning capacitor, if a reading counts its loss and the file does not have it."""
    causes: list[Explanation] = field(default_factory=list)
    """By group, and in each the most probable first."""
    further: FurtherReading | None = None
    """The reading that would tell tied causes apart, if there is one."""
    reasons: list[str] = field(default_factory=list)
    """Why the readings are impossible or unexplained, or why there is no `fit`."""
    fit: Calibration | None = None
    """If it was asked for, and a plausible coil gives the readings."""
    meter: MeterFrequency | None = None
    """If an inductance was given no frequency, and that of the meter would matter."""

    @property
    def explained(self) -> bool:
        """Whether a plausible coil gives the readings."""
        return self.verdict not in ("unexplained", "impossible")

    def __repr__(self) -> str:
        first = f", {self.causes[0].label}" if self.causes and self.explained else ""
        return f"<Diagnosis {self.name}: {self.verdict}{first}>"


def diagnose(coil: Coil, given: Table, fit: bool) -> Diagnosis:
    """`given` has the `readings`, and the conditions that they share."""
    readings = read_readings(given, described(coil, "readings").tables)
    if any(each.of_loss for each in readings):
        with blame(coil.analysis.source):
            require_loss(coil.equivalent)
    variations = Variations(coil, [each.asked for each in readings])
    with job():
        found = _diagnosed(variations, readings, fit)
        found = replace(found, meter=meter_frequency(coil, readings))
    issue([*variations.notices, *_low_frequency_notices(coil, found)])
    return found


def _diagnosed(variations: Variations, readings: list[Reading], fit: bool) -> Diagnosis:
    coil = variations.nominal
    model = variations.nominal_figures().tolist()
    for reading, figure in (
        zip(readings, model, strict=True) if not coil.analysis.assembly.has_capacitors else ()
    ):
        require_matched(reading, figure)
    found = Diagnosis(coil.name, "impossible", readings, model, _capacitor_q(coil, readings))
    if reasons := [*contradictions(readings, bool(coil.analysis.assembly.parts))]:
        return replace(found, reasons=reasons)
    if reasons := [_gap(x, y) for x, y in zip(readings, model, strict=True) if x.value * y <= 0]:
        return replace(found, verdict="unexplained", reasons=reasons)
    effects = Effects(variations, readings)
    errors = abs(np.expm1(-effects.measured))
    rankings, explained = explanation(effects) if errors.max() > EXACT else ([], True)
    found = replace(found, causes=_causes(effects, rankings, {}))
    if not explained:
        return replace(found, verdict="unexplained", reasons=_why_not(effects, found))
    if (errors <= effects.accuracy).all():
        found = replace(found, verdict="agrees")
    elif len(rankings) > 1:
        found = replace(found, verdict="tolerance" if within_tolerances(effects) else "causes")
    else:
        verdict = "tolerance" if within_tolerances(effects) else "cause"
        found = replace(found, verdict=verdict, further=further_reading(effects, tied(rankings[0])))
    if not fit:
        return found
    if fitted := calibrate(
        effects, rankings, found.capacitor_q and readings[0].conditions.capacitor_q
    ):
        return replace(found, fit=fitted[0], causes=_causes(effects, rankings, fitted[1]))
    reasons = [
        "No plausible change of the file's keys meets every reading within its accuracy.",
        *_capacitor_advice(effects, found),
    ]
    return replace(found, reasons=reasons)


def _capacitor_q(coil: Coil, readings: list[Reading]) -> float | None:
    for each in readings:
        if each.figure in TUNED and each.of_loss:
            assembly = coil.analysis.assembly
            usual = 0.0 if assembly.has_capacitors else USUAL_Q
            return q_in_effect(each.conditions.capacitor_q, assembly.capacitor_q, usual) or None
    return None


def _causes(effects: Effects, rankings: list[list[Weighed]], fit: State) -> list[Explanation]:
    return [x for i, each in enumerate(rankings) for x in _explanations(effects, each, i, fit)]


def _explanations(
    effects: Effects, ranked: list[Weighed], group: int, fit: State
) -> list[Explanation]:
    odds = np.exp([each.evidence - ranked[0].evidence for each in ranked])
    ties, found = tied(ranked), []
    used = next((each for each in ranked if each.place in fit and not each.short), None)
    for weighed, probability in zip(ranked, (odds / odds.sum()).tolist(), strict=True):
        each = weighed._replace(deviation=fit[weighed.place]) if weighed is used else weighed
        suspect = effects.suspects[each.place]
        own, tolerance, chosen = suspect.input, suspect.tolerance, bool(suspect.input.settings)
        unit = "" if chosen else input_unit(own.key)
        needed = own.tolerance.at(own.value, each.deviation)
        found.append(
            Explanation(
                own.key,
                suspect.named(each.deviation),
                None if chosen else own.value,
                None if chosen else needed,
                unit,
                _change(effects, each, needed, unit),
                tolerance.text(unit) if tolerance else None,
                abs(each.deviation) <= 1 if tolerance else None,
                not each.short,
                probability,
                each.misfit,
                weighed in ties,
                group,
            )
        )
    return found


def _change(effects: Effects, each: Weighed, needed: float, unit: str) -> str:
    suspect = effects.suspects[each.place]
    value = suspect.input.value

    def words(number: float) -> str:
        return engineering(number, unit, 3) if unit else f"{float(f'{number:.3g}'):g}"

    if suspect.words and suspect.named(each.deviation) == suspect.label:
        return suspect.words[each.deviation]
    if suspect.power == -0.5:
        return f"{math.sqrt(value / needed):.2g} times its own"
    if not value or suspect.power < 0:
        return words(needed) + " at 1 MHz" * suspect.input.key.endswith("skin_resistance")
    ratio = needed / value
    share = f"{ratio:.2g} times" if ratio > 2 else f"{float(f'{100 * (ratio - 1):.2g}'):+g} %"
    return share if value == 1 and not unit else f"{words(needed)}, {share}"


def _gap(reading: Reading, model: float) -> str:
    value = in_words(reading.figure, reading.value, 3)
    return (
        f"The {reading.label} is {value}, and the model has {in_words(reading.figure, model, 3)}."
    )


def _why_not(effects: Effects, found: Diagnosis) -> list[str]:
    """The reading that is furthest from all that any cause gives, and what to check."""
    reached = np.vstack([effects.table(place)[1] for place in range(len(effects.suspects))])
    apart = abs(effects.measured - reached).min(axis=0) / np.sqrt(np.diag(effects.background()))
    worst, advice = int(apart.argmax()), _capacitor_advice(effects, found)
    if apart[worst] < SIGMAS and len(apart) > 1:
        return ["Each alone could be explained, but not all together.", *(advice or [_APART])]
    return [_gap(found.readings[worst], found.model[worst]), *(advice or [_USUAL_SLIPS])]


def _capacitor_advice(effects: Effects, found: Diagnosis) -> list[str]:
    """If a reading has less loss than the model, and a better capacitor would reach it."""
    for reading, change in zip(found.readings, effects.measured, strict=True):
        sign = reading.asked.exponent("model.resistance")
        if found.capacitor_q and reading.figure in TUNED and sign * change < -reading.accuracy:
            better = replace(reading.conditions, capacitor_q=_BEST_CAPACITOR)
            best = Evaluation(effects.variations.nominal, better, None).figure(reading.figure)
            if sign * math.log(reading.value / best) > -reading.accuracy:
                return [
                    "So little loss needs a better capacitor than one with a Q of "
                    f"{found.capacitor_q:g}; give --capacitor-q, such as 5000 for a vacuum type."
                ]
    return []


def _low_frequency_notices(coil: Coil, found: Diagnosis) -> list[Notice]:
    """For a bare inductance beside a frequency at which the coil has another."""
    for reading, low in zip(found.readings, found.model, strict=True):
        if reading.figure == "inductance" and (f := reading.conditions.frequency):
            try:
                high = Evaluation(coil, reading.conditions, None).figure("at.inductance")
            except InputError:
                continue
            if abs(high / low - 1) > reading.accuracy:
                text = (
                    f"inductance is taken as read at low frequency. At {engineering(f, 'Hz')} the "
                    f"model's is {high / low - 1:+.1%} from that; if you read it there, give it as "
                    "at.inductance"
                )
                return [Notice("dispersion", text)]
    return []
