"""The report of `coil2rf compare --reading`."""

from ..files.text import printable
from ..jobs.design.figures import figure_kind
from ..jobs.readings.diagnosis import Diagnosis, Explanation
from ..jobs.readings.reading import Reading
from .formatting import aligned, closing, paragraphs, percent, rounded, valued
from .screen import wrapped

_ROWS = 13
"""Of readings, causes and changed keys together, in a short report."""
_MOST_CAUSES, _NAMED = 5, 3
"""In a short report's table, and in a sentence."""


def report(found: Diagnosis, understood: list[str], every: bool) -> list[str]:
    """The answer, the readings beside the model, the causes and the fit."""
    notes = []
    if found.capacitor_q:
        notes.append(
            f"The tuning capacitor is taken to have a Q of {found.capacitor_q:g}. Its loss is not "
            "the coil's, so give `tune` the same --capacitor-q."
        )
    ending = [] if every else closing("every cause, with its key and its tolerance")
    return paragraphs(
        wrapped(answer(found)),
        _readings(found),
        _every_cause(found) if every else _causes(found),
        _fit(found),
        [*wrapped(" ".join(notes)), *understood, *ending],
    )


def answer(found: Diagnosis) -> str:
    """The verdict and its main caveat, in sentences."""
    several = len(found.readings) > 1
    these, differ = ("readings", "differ") if several else ("reading", "differs")
    groups = _groups(found)
    if found.verdict == "impossible":
        texts = ["These readings are impossible.", found.reasons[0], "Read them again."]
    elif found.verdict == "unexplained":
        texts = [f"Nothing plausible explains the {these}, which would be impossible for the coil"]
        texts += ["as described.", *found.reasons]
    elif found.verdict == "agrees":
        whose = "each is within its accuracy" if several else "it is within its accuracy"
        texts = [f"The coil as described agrees with the {these}: {whose}."]
    elif found.verdict == "causes":
        both = _listed([_named(group[0]) for group in groups], "and")
        texts = [f"No one cause explains the readings, but these do together: {both}."]
        doubts = [f"the {x[0].label} from {rivals}" for x in groups if (rivals := _rivals(x))]
        texts += [f"The readings cannot tell {', nor '.join(doubts)}."] * bool(doubts)
    else:
        ordinary = f"The {these} {differ} from the model by no more than the tolerances allow."
        texts = [ordinary] * (found.verdict == "tolerance")
        for first, *others in groups:
            texts.append(f"The likeliest cause is {_named(first)}{_beyond(first)}.")
            if rivals := _rivals([first, *others]):
                texts += [f"The {these} cannot tell that from {rivals}.", _further(found)]
    return printable(" ".join(filter(None, texts)))


def _groups(found: Diagnosis) -> list[list[Explanation]]:
    count = max((each.group + 1 for each in found.causes), default=0)
    return [[each for each in found.causes if each.group == group] for group in range(count)]


def _named(cause: Explanation) -> str:
    return f"the {cause.label} ({cause.change})"


def _beyond(cause: Explanation) -> str:
    return f", beyond its tolerance of {cause.tolerance}" * (cause.within_tolerance is False)


def _listed(items: list[str], last: str) -> str:
    return f" {last} ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def _rivals(group: list[Explanation]) -> str:
    rivals = [f"the {each.label}" for each in group[1:] if each.tied]
    if len(rivals) > _NAMED:
        rivals[_NAMED - 1 :] = [f"{len(rivals) - _NAMED + 1} others"]
    return _listed(rivals, "or")


def _further(found: Diagnosis) -> str:
    if not (further := found.further):
        return "Nor is another reading likely to, so look at the coil itself."
    unit = figure_kind(further.figure).symbol
    cases = (f"{rounded(value, unit)} for the {label}" for label, value in further.expected.items())
    return f"Read the {further.label} next: expect {_listed([*cases], 'and')}."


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
    needs = cause.change + ", and more" * (not cause.enough)
    return [printable(cause.label), printable(needs), cause.tolerance or "", chance]


def _causes(found: Diagnosis) -> list[str]:
    if not found.explained or found.verdict == "agrees" or not (groups := _groups(found)):
        return []
    room = _ROWS - len(found.readings) - (len(found.fit.changes) + 2 if found.fit else 0)
    most = max(1, min(_MOST_CAUSES, room // len(groups) - (len(groups) > 1)))
    rows = []
    for index, group in enumerate(groups):
        rows.append(
            ["and one of", "", "", ""] if index else ["cause", "would need", "tolerance", "chance"]
        )
        rows += [_row(each) for each in group[:most] if each.tied or each.probability >= 0.01]
    return aligned(rows, 0)


def _every_cause(found: Diagnosis) -> list[str]:
    lines = []
    for index, group in enumerate(_groups(found)):
        title = "Causes, the most probable first" if found.explained else "The nearest causes"
        lines.append("And one of these" if index else title)
        for each in group:
            label, needs, tolerance, chance = _row(each)
            text = f"{label} ({each.key}): {needs}; " + f"tolerance {tolerance}; " * bool(tolerance)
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
    return [f"With these keys the coil gives each reading within {within}:", *aligned(rows)]
