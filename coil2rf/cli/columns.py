"""Tables that are given column by column, fitted to the screen's width."""

import re
import textwrap
from collections.abc import Sequence
from itertools import zip_longest

from .formatting import aligned, paragraphs
from .screen import WIDTH

Columns = dict[str, list[str]]
"""Each column's cells, by its heading."""
_GAP = 2
"""The spaces that `aligned` leaves between columns."""


def _narrowest(heading: str, cells: Sequence[str]) -> int:
    words = re.findall(r"\S+ on a\b|\S+", heading)  # "Q on a meter" takes two lines at most
    return max(map(len, [*words, *cells]))


def groups(columns: Columns, keys: int = 1) -> list[Columns]:
    """`columns` in as few groups as fit the screen. Each starts with the first `keys` of them."""
    first, found = dict([*columns.items()][:keys]), list[Columns]()
    for heading, cells in [*columns.items()][keys:]:
        wider = (found[-1] if found else first) | {heading: cells}
        if found and sum(_narrowest(*each) + _GAP for each in wider.items()) <= WIDTH + _GAP:
            found[-1] = wider
        else:
            found.append(first | {heading: cells})
    return found or [first]


def table(columns: Columns, keys: int = 1) -> list[str]:
    """The lines of a table. If it is too wide its headings are wrapped, and then it is split.

    >>> table({"turns": ["1", "2"], "Q": ["185", "295"]})
    ['turns  Q', '1      185', '2      295']
    """
    return paragraphs(*map(_lines, groups(columns, keys)))


def _lines(columns: Columns) -> list[str]:
    headings = [[heading] for heading in columns]
    width = sum(max(map(len, [heading, *cells])) + _GAP for heading, cells in columns.items())
    if width > WIDTH + _GAP:
        headings = [
            textwrap.wrap(heading, _narrowest(heading, cells), break_on_hyphens=False)
            for heading, cells in columns.items()
        ]
    return aligned([*zip_longest(*headings, fillvalue=""), *zip(*columns.values(), strict=True)], 0)
