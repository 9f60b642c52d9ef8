"""The Q of a capacitor that a job places: the caller's, else the file's, else the job's own."""

from ..description import units
from ..description.table import Table
from .match.specification import PART_Q_RANGE


class _Default(int):
    """A default, which can be told from the same number given by a caller."""


USUAL_Q = _Default(1000)
"""Of a capacitor whose own is not given: an ordinary air-spaced or mica one."""


def q_in_effect(given: object, filed: float, usual: float = USUAL_Q) -> float:
    """The argument `capacitor_q`, unless it is None or its default. Otherwise the file's
    `terminals.capacitor_q`, which is `filed` as zero if there is none; and otherwise the `usual`.

    >>> q_in_effect("1000", 300.0), q_in_effect(USUAL_Q, 300.0), q_in_effect(None, 0.0)
    (1000.0, 300.0, 1000.0)
    """
    if given is None or given is USUAL_Q:
        return float(filed or usual)
    return Table.of(capacitor_q=given).quantity("capacitor_q", units.NUMBER, None, PART_Q_RANGE)
