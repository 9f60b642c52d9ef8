"""The job that explains a few readings, and calibrates the coil to them: `compare --reading`."""

from typing import Any

import coil2rf

from ...cli.readings import answer, departures, needs, notes
from ...description.dotted_keys import label_of
from ...description.form import capital
from ...errors import InputError
from ...jobs.design.figures import figure_kind
from ...jobs.readings.diagnosis import Diagnosis
from .asking import JobHeading, JobInput, JobRequest
from .sheet import Cell, Sheet, figure, original, table, typeset, written

HEADING = JobHeading(
    "compare",
    "Readings",
    "Explain them",
    "Give what you measured, one figure or more, to see why it differs from the model.",
)
_READINGS = [
    JobInput("inductance", "Inductance", hint="e.g. 330 µH"),
    JobInput("self_resonance", "Self-resonance", hint="e.g. 8 MHz"),
    JobInput("resonance", "Tuned frequency", hint="e.g. 520 kHz"),
    JobInput("q", "Q on a meter", hint="e.g. 180"),
    JobInput("bandwidth", "Bandwidth, tuned", hint="e.g. 40 kHz"),
    JobInput("dc_resistance", "DC resistance", hint="e.g. 0.8 Ω"),
]
_MOST_CAUSES, _UNLIKELY = 5, 0.01
"""The rows for each group of causes, and the probability below which one is left out."""


def inputs(asked: JobRequest) -> list[JobInput]:
    """Each reading is followed by what it depends on."""
    asked.require_one_port("A reading", "Explain each coil's readings in a file of its own.")
    *first, q, bandwidth, ohms = (each._replace(part_of="reading") for each in _READINGS)
    return [
        *first,
        JobInput("capacitor", "With a capacitor of", "--capacitor", "e.g. 365 pF"),
        q,
        bandwidth,
        JobInput("swr", "Between SWRs of", "--swr", "half power"),
        JobInput("frequency", "Q or bandwidth read at", "-f", kind="frequency"),
        ohms._replace(more=True),
        JobInput(
            "capacitor_q", "Tuning capacitor's Q", "--capacitor-q", "the file's, or 1000", more=True
        ),
    ]


def run(asked: JobRequest) -> Sheet:
    """Rank the causes, and offer the calibrated coil if there is one."""
    typed = [f"{each.name}={asked[each.name]}" for each in _READINGS if asked[each.name]]
    if not typed:
        raise InputError("inductance: give at least one reading, here or in another field")
    if asked["resonance"] and not asked["capacitor"]:
        raise InputError("capacitor: give the capacitor that tuned the coil, such as 365 pF")
    for reading in typed:
        asked.flag("--reading", reading)
    timed = ["frequency"] * bool(asked["q"] or asked["bandwidth"])
    options = asked.options(*timed, "capacitor", "swr", "capacitor_q")
    found = coil2rf.compare(asked.coil, readings=typed, fit=True, **options)
    verdict, stop, rest = typeset(answer(found)).partition(". ")
    sheet = Sheet(verdict + stop.strip(), [rest] * bool(rest), tables=[_readings(found)])
    if found.explained and found.verdict != "agrees":
        sheet.tables.append(_causes(found))
    if not found.fit:
        sheet.advice += found.reasons * found.explained
    elif found.fit.changes:
        asked.flag("--fit")  # which the command refuses where no coil gives the readings
        sheet.apply = {"label": "Calibrate the coil", "text": found.fit.text(original(asked.file))}
        changes = (
            [capital(label_of(key)), "removed" if value is None else typeset(str(value))]
            for key, value in found.fit.changes.items()
        )
        sheet.tables.append(table("Calibrating changes these", ["Key", "To"], changes))
        sheet.advice += filter(None, [departures(found)])
    sheet.notes += [text.replace("`tolerance` and --trim", "The ranges") for text in notes(found)]
    sheet.notes.append("To state a reading's own accuracy, write it like 180+-5%.")
    return sheet


def _readings(found: Diagnosis) -> dict[str, Any]:
    fit = found.fit if found.fit and found.fit.changes else None
    rows: list[list[Cell]] = []
    for i, reading in enumerate(found.readings):
        unit = figure_kind(reading.figure).symbol
        rows.append(
            [
                typeset(capital(reading.label)),
                figure(f"readings.{i}.value", reading.value, unit, 4),
                f"± {written(reading.accuracy, '%', 2)}",
                figure(f"model.{i}", found.model[i], unit, 4),
                *([figure(f"fit.figures.{i}", fit.figures[i], unit, 4)] if fit else []),
            ]
        )
    return table("", ["", "Read", "Accuracy", "Model", *["Calibrated"] * bool(fit)], rows)


def _causes(found: Diagnosis) -> dict[str, Any]:
    rows: list[list[Cell]] = []
    for i, cause in enumerate(found.causes):
        rank = sum(each.group == cause.group for each in found.causes[:i])
        if rank < _MOST_CAUSES and (cause.tied or cause.probability >= _UNLIKELY):
            start = "Or " if rank else "And " * bool(cause.group)
            rows.append(
                [
                    capital(start + cause.label),
                    typeset(needs(cause)),
                    typeset(cause.tolerance or ""),
                    figure(f"causes.{i}.probability", cause.probability, "%", 2),
                ]
            )
    heading = ["Cause", "It would need", "Its tolerance", "Chance"]
    return table("The causes, the likeliest first", heading, rows)
