"""Fitting text to a terminal's screen. Nothing here imports NumPy."""

import re
import textwrap

WIDTH, HEIGHT = 80, 30
"""The screen that a report and its warnings are to fit, in columns and lines."""
_UNIT = re.compile(
    r"(?<=\d) (?=(?:%|deg|dB\w*|[afpnumkMGT]?(?:ohm|Hz|[mHFVAWTSK]))(?![\w-]))"
    r"|(?<=\d) (?=[-+] j\d)|(?<=\d [-+]) (?=j\d)"
)
"""The space between a number and its unit, and those inside a complex number."""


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
