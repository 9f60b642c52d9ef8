"""`coil2rf tolerance`."""

import math
from argparse import Namespace
from dataclasses import replace
from typing import Any

import coil2rf

from ..errors import InputError
from ..files.text import printable
from ..jobs.assumptions import lossless_caveat
from ..jobs.capacitor import USUAL_Q, q_in_effect
from ..jobs.design.figures import figure_kind, figure_label
from ..jobs.design.request import RECEIVER
from ..jobs.tolerance.uncertainty import Cause, FigureRange, Uncertainty
from .common import Output, given, load_coil, load_second
from .formatting import aligned, closing, paragraphs, percent, read_as, rounded, sentences, valued
from .screen import wrapped

_OPTIONS = ("frequency", "show", "capacitor", "capacitor_q", "at", "axis", "roll")
_SHOWN, _LEAST_SHARE = 3, 0.1
"""A short report lists so many causes of each figure, if each has this share of its variance."""
_WITH_CAPACITOR_LOSS = ("tuned_", "bandwidth", "swr2_bandwidth")
_IF_TUNED = {"inductance": "inductance at the port", "self_resonance": "parallel resonance"}
_MANY = 6
"""With so many figures, a screen has room for the causes of two of them, and not of three."""


def run(arguments: Namespace) -> Output:
    """Run the command."""
    if arguments.coil_file is None:
        raise InputError(f"{arguments.coil}: is a sweep, and a tolerance needs a coil file")
    if arguments.second is None and arguments.set_second:
        raise InputError("--set-second: is for a second coil; add --with COIL")
    coil, second = load_coil(arguments), arguments.second and load_second(arguments)
    found = coil2rf.tolerance(coil, second=second, **given(arguments, *_OPTIONS, *RECEIVER))
    ending = _inputs(found) if arguments.all else closing("every cause, and each input's tolerance")
    told = found if arguments.all else _with_one_q(found)
    lines = paragraphs(
        [
            *_answer(told),
            *sentences(*lossless_caveat(coil, found.ranges)),
            *_meaning(found, arguments, coil.analysis.assembly.capacitor_q),
        ],
        _ranges(told),
        _causes(told, arguments.all),
        read_as(coil.analysis.assembly) + ending,
    )
    return _as_json(found), lines


def _as_json(found: Uncertainty) -> dict[str, Any]:
    """Figures are nested as in `info`, and null where the coil does not have a usual one."""
    result: dict[str, Any] = {"name": found.name, "inductance": None, "self_resonance": None}
    if found.frequency:
        result["at"] = {"frequency": found.frequency, "inductance": None, "q": None}
    for name, each in found.ranges.items():
        *tables, last = name.split(".")
        place = result
        for table in tables:
            place = place.setdefault(table, {})
        place[last] = each._asdict() | {"causes": [cause._asdict() for cause in each.causes]}
    return result | {"inputs": found.inputs, "method": found.method, "solves": found.solves}


def _with_one_q(found: Uncertainty) -> Uncertainty:
    """As in `info`, the Q that is told is the one that sets the bandwidth."""
    ranges = {name: x for name, x in found.ranges.items() if name != "at.q" or name in found.asked}
    return replace(found, ranges=ranges)


def _label(found: Uncertainty, name: str) -> str:
    at = f" at {valued(found.frequency, 'Hz')}" if name.startswith("at.") else ""
    words = _IF_TUNED.get(name) if found.tuned else None
    return printable(words or figure_label(name)).removeprefix("apparent ") + at


def _value(name: str, value: float) -> str:
    if name.endswith("efficiency"):
        return percent(value, 3)
    return rounded(value, figure_kind(name).symbol)


def _span(name: str, each: FigureRange) -> str:
    low, high = _value(name, each.low), _value(name, each.high)
    number, _, unit = low.partition(" ")
    return low if low == high else f"{number if high.endswith(f' {unit}') else low} to {high}"


def _offsets(name: str, nominal: float, *ends: float) -> str:
    """Two values, as they differ from the nominal: in per cent, if that is not near zero."""
    if not all(0 < end / (nominal or math.inf) < 10 for end in ends):
        return " to ".join(_value(name, end) for end in ends)
    changes = (round(end / nominal - 1, 3) for end in ends)
    return " to ".join(f"{'+' * (x > 0)}{percent(x + 0.0, 2)}" for x in changes)


def _leading(found: Uncertainty) -> list[str]:
    """The figures that were asked for by name, or else the inductance and the Q or resonance."""
    names = [name for name in found.ranges if name in found.asked][:2]
    resonances = [x for x in ("series_resonance", "self_resonance") if x in found.ranges]
    first = resonances[0] if found.tuned and resonances else "inductance"
    return names or [*dict.fromkeys([first, *[*found.ranges][1:][-1:]])]


def _meaning(found: Uncertainty, arguments: Namespace, filed_q: float) -> list[str]:
    text = "A range holds 19 of 20 coils built to this file. It leaves out what the file does not "
    text += "describe, such as a poor joint, a test fixture or a hand nearby."
    if arguments.second:
        text += " The second coil and its place are taken as exact."
    tuned = any(name.startswith(_WITH_CAPACITOR_LOSS) for name in found.ranges)
    noisy = arguments.capacitor and any("noise_" in name for name in found.ranges)
    q = q_in_effect(arguments.capacitor_q, filed_q, USUAL_Q if tuned else math.inf)
    if (tuned or noisy) and math.isfinite(q):
        text += f" The tuning capacitor's Q is taken as exactly {q:g}; --capacitor-q changes it."
    return wrapped(text + " The capacitor's value is taken as exact." * bool(arguments.capacitor))


def _answer(found: Uncertainty) -> list[str]:
    clauses = []
    for name in _leading(found):
        each = found.ranges[name]
        cause = f", set most by {_cause(each.causes[0])}" if each.causes else ""
        clauses.append(f"Its {_label(found, name)} is {_span(name, each)}{cause}.")
    return wrapped(" ".join(clauses).replace("Its", f"{printable(found.name)}: its", 1))


def _cause(cause: Cause) -> str:
    return printable(f"the {cause.label} ({cause.tolerance})")


def _ranges(found: Uncertainty) -> list[str]:
    rows = [["", "nominal", "range", ""]]
    for name, each in found.ranges.items():
        nominal = _value(name, each.nominal)
        offsets = _offsets(name, each.nominal, each.low, each.high)
        rows.append([_label(found, name), nominal, _span(name, each), offsets * ("%" in offsets)])
    return aligned(rows)


def _causes(found: Uncertainty, every: bool) -> list[str]:
    rows, titles = list[list[str]](), {}
    main = [*dict.fromkeys([*_leading(found), *found.ranges])][: 2 + (len(found.ranges) < _MANY)]
    for name, each in found.ranges.items():
        causes = [x for x in each.causes[:_SHOWN] if x.share >= _LEAST_SHARE] or each.causes[:1]
        if not (every or name in main):
            continue
        if causes:
            titles[len(rows)] = f"What moves the {_label(found, name)}, each alone"
        for cause in each.causes if every else causes:
            effect = _offsets(name, each.nominal, cause.at_low, cause.at_high)
            rows.append([printable(cause.label), cause.tolerance, effect])
    lines = []
    for index, row in enumerate(rows):
        lines += wrapped(titles[index]) if index in titles else []
        lines += aligned([row, *rows])[:1] if len("  ".join(row)) < 76 else wrapped(", ".join(row))
    return lines


def _inputs(found: Uncertainty) -> list[str]:
    lines = ["", "Tolerances, by their keys in a [tolerance] table"]
    for each in found.inputs:
        text = f"{each['key']}, {each['tolerance']}: {each['reason']}"
        lines += wrapped(printable(text), "  ", "    ")
    return [*lines, f"Found by {found.method}, from {found.solves} solved coils."]
