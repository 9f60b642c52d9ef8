"""Fitting text to a terminal's screen. Nothing here imports NumPy."""

import re
import textwrap
from collections.abc import Sequence

from ..errors import Notice

WIDTH, HEIGHT = 80, 30
"""The screen that a report and its warnings are to fit, in columns and lines."""
_UNIT = re.compile(
    r"(?<=\d) (?=(?:%|deg|dB\w*|[afpnumkMGT]?(?:ohm|Hz|[mHFVAWTSK]))(?![\w-]))"
    r"|(?<=\d) (?=[-+] j\d)|(?<=\d [-+]) (?=j\d)"
)
"""The space between a number and its unit, and those inside a complex number."""
_UNKNOWN_SIZE = 0.1
"""A warning with no size ranks as an error of 10 %: above the slight ones, and below the gross."""


def wrapped(text: str, first: str = "", rest: str | None = None) -> list[str]:
    """`text` as lines that fit the screen, with no number parted from its unit. The first line
    starts with `first`, and the others with `rest`, which by default is the same.

    >>> wrapped("a " * 37 + "is 27 uH")[1]
    '27 uH'
    """
    lines = textwrap.wrap(
        _UNIT.sub("\0", text),
        WIDTH,
        initial_indent=first,
        subsequent_indent=first if rest is None else rest,
        break_long_words=False,
        break_on_hyphens=False,
    )
    return [line.replace("\0", " ") for line in lines]


def with_warnings(report: list[str], notices: Sequence[Notice]) -> list[tuple[bool, list[str]]]:
    """A report and its warnings as blocks of lines, in order, and whether each is of warnings.

    The warnings come largest first, after the report's first paragraph, which is its answer. Where
    they would push that off the screen they come before the report, and one line points to them.
    """
    ranked = sorted(
        notices, key=lambda x: _UNKNOWN_SIZE if x.size is None else x.size, reverse=True
    )
    warnings = [line for x in ranked for line in wrapped(f"coil2rf: warning: {x}", "", "  ")]
    cut = report.index("") if "" in report else len(report)
    blocks = [(False, report[:cut]), (True, warnings), (False, report[cut:])]
    if len(report) < HEIGHT < len(report) + len(warnings):
        count = f"{len(ranked)} warnings" if len(ranked) > 1 else "the warning"
        blocks[1] = True, [f"coil2rf: see {count} above this report"]
        blocks.insert(0, (True, warnings))
    return blocks
