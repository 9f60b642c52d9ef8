"""Reading what the command prints."""

import re


def unwrapped(text):
    """`text` on one line, so that a phrase is found wherever the screen's edge broke it."""
    return re.sub(r"\s*\n\s*", " ", text)


def fits(text):
    """Whether `text` fits a screen of 80 columns by 30 lines."""
    lines = text.splitlines()
    return len(lines) <= 30 and max(map(len, lines)) <= 80
