"""The job that finds the turns, or any other key, for a target: `design`."""

from contextlib import suppress

import coil2rf

from ...cli.design import lead
from ...description.dotted_keys import described, label_of
from ...description.form import FormField, as_text, capital, form
from ...description.variables import variable
from ...errors import InputError
from ...jobs.design.figures import FIGURES
from ...jobs.design.study import Candidate, Study
from .asking import JobHeading, JobInput, JobRequest
from .sheet import Cell, Sheet, figure, new_coil, table, typeset, written

HEADING = JobHeading(
    "design",
    "Target",
    "Find it",
    "Find the turns, or any other size, that give the figure you want.",
)
_TARGETS = {
    "inductance": ("Inductance", "10 µH"),
    "resonance": ("Tuned frequency", "1 MHz"),
    "tuning_capacitance": ("Tuning capacitance", "100 pF"),
    "self_resonance": ("Self-resonance", "30 MHz"),
    "at.inductance": ("Apparent inductance", "10 µH"),
    "at.q": ("Q on a meter", "200"),
    "dc_resistance": ("DC resistance", "0.5 Ω"),
    "wire_length": ("Wire length", "5 m"),
}
"""The label of each figure that is offered, and an example of its value."""


def inputs(asked: JobRequest) -> list[JobInput]:
    """The keys offered are those of this coil that `design` can vary."""
    asked.require_one_port("A target", "Design each coil in a file of its own.")
    offered = [
        name
        for name in _TARGETS
        if asked.checked.design.has_geometry or "geometry" not in FIGURES[name].needs
    ]
    timed = ("figure", [name for name in offered if "frequency" in FIGURES[name].needs])
    with_capacitor, keys = ("figure", ["resonance"]), _keys(asked)
    counts = ("vary", [key for key in keys if key.endswith("turns")])
    values = (
        JobInput("target", "Wanted", hint=f"e.g. {_TARGETS[x][1]}", when=("figure", [x]))
        for x in offered
    )
    limits = (
        JobInput(name, label, hint="no limit", more=True, part_of="vary", unit=unit)._replace(
            when=("vary", [key for key in keys if keys[key] == unit])
        )
        for unit in dict.fromkeys(keys.values())
        for name, label in (("low", "No less than"), ("high", "No more than"))
    )
    return [
        JobInput("figure", "Figure", choices=[(name, _TARGETS[name][0]) for name in offered]),
        *(each._replace(needed=True) for each in values),
        JobInput(
            "capacitor", "Capacitor", "--capacitor", "e.g. 365 pF", when=with_capacitor, needed=True
        ),
        JobInput("frequency", "Frequency", "-f", kind="frequency", when=timed, needed=True),
        JobInput("vary", "By changing", choices=[(x, capital(label_of(x))) for x in keys]),
        *limits,
        JobInput("fractional", "Part turns", "--fractional", kind="check", when=counts, more=True),
    ]


def _keys(asked: JobRequest) -> dict[str, str]:
    """Each key with the unit of its field. The turns come first, unless there is just one; then
    come the keys that the file gives."""
    found, units = {}, {}
    for field in form(asked.checked.tables):
        if isinstance(field.value, int | float) and (field.source == "given" or field.common):
            with suppress(InputError):
                turns = field.key.endswith("turns")
                order = (field.value == 1 and turns, not turns, field.source != "given")
                key = variable(field.key, asked.checked.tables)
                found[key], units[key] = order, "" if turns else _unit(field)
    if not found:
        raise InputError("A target needs a size or a value to change, and this file has none.")
    return {key: units[key] for key in sorted(found, key=found.__getitem__)}


def _unit(field: FormField) -> str:
    """The unit in which the value in effect is written."""
    entry = described(field.key)
    assert entry and isinstance(field.value, int | float)
    return as_text(field.value, entry.kind).partition(" ")[2]


def run(asked: JobRequest) -> Sheet:
    """Search, and offer the coil that was found."""
    if bool(asked["low"]) != bool(asked["high"]):
        raise InputError(f"{'high' if asked['low'] else 'low'}: give both limits, or neither")
    name, span = asked["figure"], asked.ends("low", "high")
    study = coil2rf.design(
        asked.file,
        **asked.option("vary", "--vary", asked["vary"] + f"={span}" * bool(span)),
        **asked.option("target", "--target", f"{name}={asked['target']}"),
        **asked.options("capacitor", "frequency", "fractional"),
        workers=1,  # the page's other work needs the other cores
    )
    (key,), (answer, *advice) = study.keys, lead(study)
    unit, value = FIGURES[name].kind.symbol, study.figures[name] or 0.0
    label, setting = label_of(key.name), typeset(str(key.written(study.values[key.name])))
    return Sheet(
        answer,
        advice,
        apply=new_coil("Apply to the coil", asked.file, study.coil),
        figures=[
            (capital(label), figure(f"values.{key.name}", study.values[key.name], text=setting)),
            (_TARGETS[name][0], figure(f"figures.{name}", value, unit, 4)),
        ],
        tables=[_neighbours(study, name)] * bool(study.neighbours),
    )


def _neighbours(study: Study, name: str) -> dict[str, object]:
    (key,), chosen = study.keys, Candidate(study.values, study.figures, "chosen")
    places = {f"neighbours.{i}.": each for i, each in enumerate(study.neighbours)}
    coils = sorted([chosen, *places.values()], key=lambda each: each.values[key.name])

    def row(coil: Candidate) -> list[Cell]:
        value, unit = coil.figures[name], FIGURES[name].kind.symbol
        place = next((place for place, each in places.items() if each is coil), None)
        cell = figure(f"{place}figures.{name}", value, unit, 4) if place else written(value, unit)
        return [typeset(str(key.written(coil.values[key.name]))), cell, coil.note]

    heading = [capital(label_of(key.name)), _TARGETS[name][0], ""]
    return table("To each side", heading, map(row, coils), coils.index(chosen))
