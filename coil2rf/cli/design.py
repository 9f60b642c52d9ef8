"""`coil2rf design`."""

import os
import re
from argparse import Namespace
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import coil2rf

from ..description.sweep import one_frequency
from ..errors import InputError
from ..files import coil_file
from ..files.coil_file import is_sweep, parse_setting
from ..files.folder import Picture
from ..files.text import printable
from ..jobs.assumptions import lossless_caveat
from ..jobs.design.figures import AT_FREQUENCY, figure_label
from ..jobs.design.goal import REACHED, in_words
from ..jobs.design.request import RECEIVER
from ..jobs.design.study import Candidate, Study
from .columns import Columns, groups, table
from .common import Output, drawn, finish, given, load_second, picture_place, read_back
from .formatting import aligned, closing, paragraphs, percent, radiated, sentences, valued
from .screen import wrapped

_OPTIONS = ("target", "limit", "show", "fractional", "workers", "frequency", "at", "axis", "roll")
_CAPACITOR = ("capacitor", "capacitor_q")
_DIGITS = {True: 5, False: 4}
"""With --all and without: enough to see that a target is met to 0.1 %."""
_NOTES = {
    "at.gain": "Gain is in the best direction, and leaves out the tuning capacitor's loss. "
    "Ask for tuned_gain to count it, for your --capacitor-q.",
    "at.q": "Q on a meter is X/R, which falls to zero at the self-resonance. "
    "Plain Q is stored energy over loss, which sets a tuned circuit's bandwidth.",
    "at.efficiency": "Efficiency leaves out the tuning capacitor's loss. "
    "Ask for tuned_efficiency to count it, for your --capacitor-q.",
    "swr": "The SWR is on a line of --load, or else of 50 ohm. At a high Q a search may miss its "
    "narrow dip; for a tap, ask for retuned_swr, which turns the file's capacitor at each try.",
    "retuned_swr": "That SWR is on a line of --load, or else of 50 ohm, with the file's capacitor "
    "retuned. The other figures, and -o, keep the file's value.",
    "at.loaded_antenna_factor": "The loaded antenna factor is into --load, or else into 50 ohm.",
    **dict.fromkeys(
        ("noise_b_field", "noise_e_field"),
        "The noise is with a receiver of --load, or else with an open circuit.",
    ),
}
"""What is said under a report that has the figure."""
_FOREMOST = ("inductance", "self_resonance", "at.q", "at.inductance", "resonance", "k", "link.k")
"""The figures that a table keeps, where it has no room for all."""
_BUILT = "A real coil will differ; `coil2rf tolerance` says how much room to leave."
_LONGEST_MARK = 10
"""A row's remark that is longer than this goes under the table."""


def run(arguments: Namespace) -> Output:
    """Run the command."""
    for file in filter(None, (arguments.coil, arguments.second)):
        if is_sweep(Path(file)):
            raise InputError(f"{file}: is a sweep, and design needs a coil file")
    output, picture = _output(arguments), picture_place(arguments, Path(arguments.coil).stem)
    _refuse_one_place(output, picture)
    study = coil2rf.design(
        arguments.coil,
        arguments.vary,
        overrides=dict(map(parse_setting, arguments.set)),
        second=_second(arguments),
        **_best(arguments),
        **given(arguments, *_OPTIONS, *_CAPACITOR, *RECEIVER),
    )
    paths = [study.save(output, overwrite=arguments.force)] if output else []
    lines = (_chosen if study.values else _tabulated)(study, arguments)
    return finish(study, [printable(line) for line in lines], paths + drawn(picture, study))


def _best(arguments: Namespace) -> dict[str, Any]:
    asked = given(arguments, "maximise", "minimise")
    for name, figures in asked.items():
        if len(figures) > 1:
            raise InputError(f"--{name}: only one figure can be made best; give the other a limit")
    return {name: figures[0] for name, figures in asked.items()}


def _second(arguments: Namespace) -> "coil2rf.Coil | None":
    if arguments.second is not None:
        return load_second(arguments)
    if arguments.set_second:
        raise InputError("--set-second: is for a second coil; add --with COIL")
    return None


def _output(arguments: Namespace) -> Path | None:
    """Where the coil file is to go, refused now if it could not."""
    if arguments.output is None:
        return None
    targeted = any(not set(each) & set("<>≤≥") for each in arguments.target or ())
    if not (targeted or arguments.maximise or arguments.minimise):
        raise InputError("-o: a table chooses no coil to write; add --target or --maximise")
    coil_file.reserve(Path(arguments.output), arguments.force)
    return Path(arguments.output)


def _refuse_one_place(output: Path | None, picture: Picture | None) -> None:
    """Neither file may be the other, or a folder on the way to it."""
    if output and picture:
        # A name's case is ignored, as many file systems do.
        one, other = (Path(os.path.realpath(each).casefold()) for each in (output, picture.path))
        if one.is_relative_to(other) or other.is_relative_to(one):
            raise InputError(
                f"-o: {output} and the plot, {picture.path}, would take the same place; "
                "give the coil file a name of its own, such as new.toml"
            )


def _chosen(study: Study, arguments: Namespace) -> list[str]:
    every = arguments.all
    names = list(study.figures) if every or arguments.show else study.goal.figures
    mine = Candidate(study.values, study.figures, "chosen")
    rows = sorted([mine, *study.neighbours], key=lambda each: [*each.values.values()])
    figures = [
        (figure_label(name), _cell(name, value, _DIGITS[every]), _verdict(study, name))
        for name, value in study.figures.items()
    ]
    notes = [*_notes(study, arguments, names)]
    notes += ["Add -o FILE to write this coil."] * (arguments.output is None)
    last = [] if every else read_back(study.coil) + closing("every figure of the neighbours")
    return paragraphs(
        sentences(*lead(study, every)),
        aligned(figures),
        ["Neighbours:", *_table(study, rows, names, every)] * bool(study.neighbours),
        sentences(" ".join(notes)) + last,
    )


def lead(study: Study, every: bool = False) -> list[str]:
    """The answer and its caveats, which the page shows too."""
    lossless = lossless_caveat(study.coil, study.goal.figures)
    return [_answer(study), *lossless, *([*_obstacles(study, every)] or [_BUILT])]


def _obstacles(study: Study, every: bool) -> Iterator[str]:
    """What kept the coil from being better, and the keys that gave way."""
    if stops := study.stopped_by:
        # A neighbour's footnote repeats what stands in brackets.
        stops = stops if every else [_worded(study, each.partition(" (")[0]) for each in stops]
        yield f"Stopped by: {'; '.join(stops)}."
    if study.dropped:
        yield f"No longer as in the file, but following from the rest: {', '.join(study.dropped)}."


def _answer(study: Study) -> str:
    settings = " and ".join(
        f"the {figure_label(key.name)} to {key.written(study.values[key.name])}"
        for key in study.keys
    )
    reached = {
        name: f"the {figure_label(name)} is {_cell(name, study.figures[name], _DIGITS[False])}"
        for name in study.goal.sought
    }
    for wish in study.goal.targets:
        if abs(error := wish.error({wish.figure: study.figures[wish.figure] or 0.0})) > 2 * REACHED:
            reached[wish.figure] += f", {percent(abs(error), 2)} {'high' if error > 0 else 'low'}"
    opening = "set" if study.met else "the goal is out of reach. To come nearest, set"
    return f"{study.name}: {opening} {settings}. Then {' and '.join(reached.values())}."


def _tabulated(study: Study, arguments: Namespace) -> list[str]:
    rows, every = study.table, arguments.all
    names = list(rows[0].figures)
    if not (every or arguments.show):  # the usual figures, as far as they fit
        names.sort(key=lambda x: (x not in study.goal.figures, x not in _FOREMOST))
        columns = _columns(study, rows, names, False)
        columns = dict([*columns.items()][: len(study.keys)]) | {"": _marks(study, rows)} | columns
        fitting = groups(columns, len(study.keys) + 1)[0]
        names = [x for x in names if figure_label(x) in fitting or x in study.goal.figures]
    low = [figure_label(name) for name in names if name in AT_FREQUENCY]
    notes = [*_notes(study, arguments, names), *["--plot draws this."] * (arguments.plot is None)]
    left = [figure_label(name) for name in rows[0].figures if name not in names]
    return paragraphs(
        sentences(
            _trend(study, names),
            f"The table has the {' and the '.join(low)} at low frequency." * bool(low),
        ),
        _table(study, rows, names, every),
        sentences(" ".join(notes)) + closing(*(f"the {label}" for label in left)) * bool(left),
    )


def _trend(study: Study, names: list[str]) -> str:
    """How far the table's first figure ranges."""
    over = " and ".join(
        f"the {figure_label(key.name)} from "
        + " to ".join(
            str(key.written(end(x.values[key.name] for x in study.table))) for end in (min, max)
        )
        for key in study.keys
    )
    for name in (each for each in names if each not in study.ranges):
        if found := [value for row in study.table if (value := row.figures[name]) is not None]:
            ends = dict.fromkeys(_cell(name, end(found), 3) for end in (min, max))
            return f"{study.name}: with {over}, the {figure_label(name)} is {' to '.join(ends)}."
    return f"{study.name}: with {over}, there is no figure to give."


def _notes(study: Study, arguments: Namespace, names: list[str]) -> Iterator[str]:
    """What the figures `names` mean."""
    if arguments.frequency:
        yield f"The frequency is {valued(one_frequency(arguments.frequency), 'Hz', 6)}."
    if arguments.second is not None:
        yield f"The coil's own figures are with {arguments.second} in place, and open."
    yield from dict.fromkeys(_NOTES[name] for name in names if name in _NOTES)
    if {"at.efficiency", "tuned_efficiency"} & set(names):
        yield f"Efficiency is the share {radiated(study.over_ground)}."


def _worded(study: Study, text: str) -> str:
    """`text`, with the names of the study's keys and figures in words."""
    names = {*(key.name for key in study.keys), *study.goal.figures}
    return re.sub(r"\w+(\.\w+)*", lambda x: figure_label(x[0]) if x[0] in names else x[0], text)


def _verdict(study: Study, name: str) -> str:
    goal, value = study.goal, study.figures[name] or 0.0
    notes = [
        f"{round(100 * wish.error({name: value}), 2) + 0:+g} % from {_cell(name, wish.value, 6)}"
        for wish in goal.targets
        if wish.figure == name
    ]
    notes += [
        f"{'breaks' if wish.broken({name: value}) else 'keeps'} "
        f"{wish.relation} {_cell(name, wish.value, 4)}"
        for wish in goal.limits
        if wish.figure == name
    ]
    if name == goal.best:
        found = "the highest found" if goal.maximise else "the lowest found"
        notes.append("the same throughout" if len(study.idle) == len(study.keys) else found)
    return ", ".join(["at low frequency"] * (name in AT_FREQUENCY) + notes)


def _cell(name: str, value: float | None, digits: int) -> str:
    if value is None:
        return "-"
    return percent(value, digits) if name.endswith("efficiency") else in_words(name, value, digits)


def _columns(study: Study, rows: list[Candidate], names: list[str], every: bool) -> Columns:
    return {
        figure_label(key.name): [str(key.written(row.values[key.name])) for row in rows]
        for key in study.keys
    } | {
        figure_label(name): [_cell(name, row.figures[name], _DIGITS[every]) for row in rows]
        for name in names
        if name not in rows[0].values
    }


def _remarks(study: Study, rows: list[Candidate]) -> list[str]:
    return [row.note or "less sure" * bool(row.warnings and study.table) for row in rows]


def _marks(study: Study, rows: list[Candidate]) -> list[str]:
    """Each row's remark, or if that is long, the number of its footnote."""
    remarks = _remarks(study, rows)
    long = list(dict.fromkeys(each for each in remarks if len(each) > _LONGEST_MARK))
    return [f"({long.index(each) + 1})" if each in long else each for each in remarks]


def _table(study: Study, rows: list[Candidate], names: list[str], every: bool) -> list[str]:
    marks = _marks(study, rows)
    columns = _columns(study, rows, names, every) | ({"": marks} if any(marks) else {})
    lines = table(columns, len(study.keys))
    for mark, remark in dict(zip(marks, _remarks(study, rows), strict=True)).items():
        if mark != remark:
            lines += wrapped(remark if every else _worded(study, remark), f"{mark} ", "    ")
    return lines
