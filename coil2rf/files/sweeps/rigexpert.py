"""The JSON that RigExpert's AntScope saves as .asd: megahertz, R and X."""

import json
from collections.abc import Sequence

from ...errors import InputError
from .cells import Line
from .headed import Table

_KEYS = {"fq": "MHz", "r": "R", "x": "X"}


def read(lines: Sequence[Line], given: Sequence[str]) -> Table | None:
    """The table, if the lines are AntScope's."""
    if lines[0].text[0] != "{" or not any('"Measurements"' in line.text for line in lines):
        return None
    try:
        points = json.loads("\n".join(line.text for line in lines))["Measurements"]
        rows = [[str(point[key]) for key in _KEYS] for point in points]
    except (ValueError, KeyError, TypeError, RecursionError):
        rows = []
    if not rows:
        raise InputError(
            "is not AntScope's whole list of fq, r and x; it may be cut short, so save it again"
        )
    starts = [line for line in lines for _ in range(line.text.count('"fq"'))]
    where = starts if len(starts) == len(rows) else [lines[0]] * len(rows)
    whole = [line._replace(ended=True) for line in where]
    return Table("AntScope's JSON", lines[0]._replace(text=""), list(_KEYS.values()), whole, rows)
