"""The report of `coil2rf compare --reading`."""

import shlex
from pathlib import Path

from ..description.units import engineering
from ..files.text import printable
from ..jobs.design.figures import figure_kind
from ..jobs.design.request import TUNED
from ..jobs.readings.diagnosis import Diagnosis, Explanation
from ..jobs.readings.reading import Reading
from ..jobs.readings.suspects import CAPACITOR_KEY
from .formatting import aligned, closing, paragraphs, percent, rounded, valued
from .screen import WIDTH, wrapped

_ROWS = 26
"""Of a short report, besides its table's heading, two blank lines and the file that it wrote."""
_MOST_CAUSES, _NAMED = 5, 3
"""In a short report's table, and in a sentence."""
_LIMIT = ", the limit tried"
_CHECKS = {
    ("earth",): "see whether the meter earths one end",
    ("terminals.capacitance", "terminals.inductance", "surroundings"): "shorten the leads",
    ("terminals.resistance", "skin_resistance", "conductance"): "check the joints and contacts",
    ("turns",): "count the turns",
    ("offset",): "see where the winding sits",
    ("diameter", "radius", "pitch", "length", "width", "height", "side"): "measure the sizes",
    ("thickness", "spacing", "gap", "distance", "circumference"): "measure the sizes",
    ("permeability", "permittivity", "tangent", "conductivity", "q"): "check the materials' data",
}
"""By the ends of the causes' keys."""


def report(found: Diagnosis, understood: list[str], every: bool, target: Path) -> list[str]:
    """The answer, the readings beside the model, the causes and the fit, which is in `target`."""
    after = wrapped(" ".join(notes(found)))
    hertz = [x.frequency for x in found.readings if x.frequency and x.figure in TUNED]
    if found.fit and hertz:
        at = " ".join(f"-f {_typed(f)}" for f in dict.fromkeys(hertz))
        if port := found.fit.coil.taken_from:
            at = f"--port {shlex.quote(port[1])} {at}"
        after.append(printable(f"Next: coil2rf tune {shlex.quote(str(target))} {at}"))
    ending = [] if every else closing("every cause, with its key and its tolerance")
    before = paragraphs(wrapped(answer(found)), _readings(found))
    after = paragraphs(_fit(found), [*after, *understood, *ending])
    room = _ROWS - len(before) - len(after)
    return paragraphs(before, _every_cause(found) if every else _causes(found, room), after)


def notes(found: Diagnosis) -> list[str]:
    """What was assumed, and what a fit leaves to do, in sentences."""
    fit, texts = found.fit, []
    if found.meter and not found.meter.explains and found.explained:
        texts.append(_meter(found))
    if found.capacitor_q and not (fit and CAPACITOR_KEY in fit.changes):
        texts.append(f"The model's tuning capacitor has a Q of {found.capacitor_q:g}.")
    if fit and fit.changes:
        example = "".join(f', such as "{key}" = "{value}"' for key, value in fit.narrower.items())
        texts.append(
            "`tolerance` and --trim still treat this coil as unmeasured. To narrow a range, "
            f"put what you now know under [tolerance]{example}."
        )
    return [*map(printable, texts)]


def _typed(hertz: float) -> str:
    return engineering(hertz, "Hz", 6).replace(" ", "")


def _meter(found: Diagnosis) -> str:
    meter = found.meter
    assert meter
    return (
        f"If your meter works near {rounded(meter.frequency, 'Hz')}, add "
        f"@{_typed(meter.frequency)} to the inductance: the model's is "
        f"{rounded(meter.inductance, 'H')} there{', as you read' * meter.explains}."
    )


def answer(found: Diagnosis) -> str:
    """The verdict and its main caveat, in sentences."""
    several = len(found.readings) > 1
    these, differ = ("readings", "differ") if several else ("reading", "differs")
    groups, ordinary = _groups(found), found.verdict == "tolerance"
    if found.verdict == "impossible":
        texts = ["These readings are impossible.", found.reasons[0], "Read them again."]
    elif found.verdict == "unexplained":
        texts = [f"Nothing plausible explains the {these}, which would be impossible for the coil"]
        texts += ["as described.", *found.reasons]
    elif found.verdict == "agrees":
        whose = "each is within its accuracy" if several else "it is within its accuracy"
        texts = [f"The coil as described agrees with the {these}: {whose}."]
    elif len(groups) > 1:
        both = _listed([_named(group[0]) for group in groups], "and")
        start = "No one cause explains the readings, but these do together"
        texts = [f"The likeliest causes are {both}." if ordinary else f"{start}: {both}."]
        texts += [
            f"What is put down to the {x[0].label} could equally be {rivals}."
            for x in groups
            if (rivals := _rivals(x))
        ]
    else:
        texts = []
        for first, *others in groups:
            texts.append(f"The likeliest cause is {_named(first)}{_beyond(first)}.")
            if rivals := _rivals([first, *others]):
                texts.append(f"T{rivals[1:]} would explain the {these} equally well.")
                texts.append(_further(found, [first, *others]))
    if ordinary:
        allow = "allow" + ", if several add up" * any(_beyond(group[0]) for group in groups)
        texts.insert(
            0, f"The {these} {differ} from the model by no more than the tolerances {allow}."
        )
    if found.meter and found.meter.explains and found.verdict != "impossible":
        texts[:1] = [_meter(found), f"If not, {texts[0][0].lower()}{texts[0][1:]}"]
    return printable(" ".join(filter(None, texts)))


def _groups(found: Diagnosis) -> list[list[Explanation]]:
    count = max((each.group + 1 for each in found.causes), default=0)
    return [[each for each in found.causes if each.group == group] for group in range(count)]


def _named(cause: Explanation) -> str:
    return f"the {cause.label} ({cause.change})"


def needs(cause: Explanation) -> str:
    """The change that a cause would have to make, in words."""
    if cause.enough:
        return cause.change
    size = cause.change.rpartition(", ")[2]
    less = (cause.needed or 0) < (cause.described or 0)
    than = "less" if less and not size.endswith(("%", "its own")) else "more"
    return f"{than} than {size.lstrip('+-')}{_LIMIT}"


def _beyond(cause: Explanation) -> str:
    return f", beyond its tolerance of {cause.tolerance}" * (cause.within_tolerance is False)


def _listed(items: list[str], last: str) -> str:
    return f" {last} ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def _rivals(group: list[Explanation]) -> str:
    rivals = [f"the {each.label}" for each in group[1:] if each.tied and each.enough]
    if len(rivals) > _NAMED:
        rivals[_NAMED - 1 :] = [f"{len(rivals) - _NAMED + 1} others"]
    return _listed(rivals, "or")


def _further(found: Diagnosis, group: list[Explanation]) -> str:
    if not (further := found.further):
        checks = dict.fromkeys(_check(x.key) for x in group if x.tied and x.enough)
        steps = _listed([*filter(None, checks)][:_NAMED], "and") or "check the coil itself"
        return f"No usual reading tells them apart, so {steps}."
    unit = figure_kind(further.figure).symbol
    cases = (f"{rounded(value, unit)} for the {label}" for label, value in further.expected.items())
    return f"Read the {further.label} next: expect {_listed([*cases], 'and')}."


def _check(key: str) -> str:
    """What to do about a cause at the bench; nothing for the model's own error."""
    return next((text for words, text in _CHECKS.items() if key.endswith(words)), "")


def _value(reading: Reading, value: float) -> str:
    return valued(value, figure_kind(reading.figure).symbol)


def _readings(found: Diagnosis) -> list[str]:
    rows = [["", "read", "+/-", "model", "read is", *["fitted"] * bool(found.fit)]]
    for index, (reading, model) in enumerate(zip(found.readings, found.model, strict=True)):
        ratio = reading.value / model if model else 0.0
        off = f"{'+' * (ratio > 1.0005)}{percent(round(ratio - 1, 3) + 0.0, 2)}"
        rows.append(
            [
                reading.label.replace("half-power ", ""),
                _value(reading, reading.value),
                percent(reading.accuracy, 2),
                _value(reading, model),
                off if 0.1 < ratio < 2 else f"x {rounded(ratio)}" * bool(ratio),
                *([_value(reading, found.fit.figures[index])] if found.fit else []),
            ]
        )
    return aligned(rows, 0)


def _row(cause: Explanation) -> list[str]:
    chance = percent(cause.probability, 2) if cause.probability >= 0.01 else "under 1 %"
    return [printable(cause.label), printable(needs(cause)), cause.tolerance or "", chance]


def _causes(found: Diagnosis, room: int) -> list[str]:
    if not found.explained or found.verdict == "agrees" or not (groups := _groups(found)):
        return []
    most = max(1, min(_MOST_CAUSES, (room + 1) // len(groups) - 1))
    rows = []
    for index, group in enumerate(groups):
        rows.append(
            ["and one of", "", "", ""] if index else ["cause", "would need", "tolerance", "chance"]
        )
        rows += [_row(each) for each in group[:most] if each.tied or each.probability >= 0.01]
    if sum(max(map(len, column)) + 2 for column in zip(*rows, strict=True)) > WIDTH + 2:
        rows = [[cell.removesuffix(_LIMIT) for cell in row] for row in rows]
    return aligned(rows, 0)


def _every_cause(found: Diagnosis) -> list[str]:
    lines = []
    for index, group in enumerate(_groups(found)):
        title = "Causes, the most probable first" if found.explained else "The nearest causes"
        lines.append("And one of these" if index else title)
        for each in group:
            label, change, tolerance, chance = _row(each)
            text = f"{label} ({each.key}): {change}; " + f"tolerance {tolerance}; " * bool(
                tolerance
            )
            text += f"chance {chance}; leaves a chi-square of {each.misfit:.1f}"
            lines += wrapped(printable(text), "  ", "    ")
    return lines


def _fit(found: Diagnosis) -> list[str]:
    if not (fit := found.fit):
        return []
    within = "0.1 %" if fit.exact else "its accuracy"
    if not fit.changes:
        return wrapped(f"The file gives each reading within {within} with no change.")
    rows = [
        [printable(key), "removed" if value is None else printable(str(value))[:40]]
        for key, value in fit.changes.items()
    ]
    text = f"With these keys the coil gives each reading within {within}:"
    return [*wrapped(f"{departures(found)} {text}".strip()), *aligned(rows)]


def departures(found: Diagnosis) -> str:
    """Where the fit has other causes than the answer names, a sentence that says so."""
    if not found.fit or found.verdict == "agrees":
        return ""
    named = [group[0].label for group in _groups(found)]
    more = _listed([f"the {x}" for x in found.fit.labels if x not in named], "and")
    unused = _listed([f"the {x}" for x in named if x not in found.fit.labels], "and")
    if unused:
        return printable(
            f"The fit leaves {unused} as described{f', and uses {more}' * bool(more)}."
        )
    return printable(f"The fit takes up what is left with {more}.") * bool(more)
