"""Values as text for a terminal, in engineering units and plain ASCII.

A short report is `paragraphs(answer, figures, read_as(...) + closing(...))`, where the answer and
its main caveat are what `sentences` has fitted to the screen.
"""

import math
from collections.abc import Callable, Iterable, Sequence

from ..description.assembly import AssemblyDesign
from ..description.brief import brief
from ..description.units import engineering
from ..files.text import printable
from ..numerics import C0, Real
from .screen import WIDTH, wrapped

_DIRECTION_MATTERS = 0.4
"""The dB, about 5 %, from which a change with the wave's direction is reported."""
_LEAST_CELL = 24
"""A table's last column is wrapped only if it has this many characters to itself."""
_MOST_POSITIONS = 13
"""The rows of a sweep that leave room on the screen for the rest of its report."""


def aligned(rows: Iterable[Sequence[str]], indent: int = 2) -> list[str]:
    """Rows of cells as lines, in columns. A last cell that overruns the screen is wrapped."""
    table = list(rows)
    widths = [
        max(len(row[i]) for row in table if i < len(row) - 1)
        for i in range(max(map(len, table), default=0) - 1)
    ]
    lines = []
    for *cells, last in table:
        start = " " * indent + "".join(x.ljust(n + 2) for x, n in zip(cells, widths, strict=False))
        if len(start + last) > WIDTH >= len(start) + _LEAST_CELL:
            lines += wrapped(last, start, " " * len(start))
        else:
            lines.append((start + last).rstrip())
    return lines


def paragraphs(*blocks: Sequence[str]) -> list[str]:
    """Blocks of lines, with a blank line between those that are not empty.

    A report's first block is its answer, and any warnings are printed straight after that.
    """
    return [line for block in blocks if block for line in ("", *block)][1:]


def sentences(*texts: str) -> list[str]:
    """Each text that is not empty, on lines of its own. Users' names may be among the words."""
    return [line for text in texts for line in wrapped(printable(text))]


def read_as(description: AssemblyDesign | str) -> list[str]:
    """The short statement of what was understood: of `coil.analysis.assembly`, or of a sweep's
    `summary()`."""
    text = description if isinstance(description, str) else brief(description)
    return wrapped(printable(f"Read as: {text}."), "", "  ")


def thinned(count: int) -> list[int]:
    """The rows of a sweep that a short report prints: at even steps, and the last.

    >>> thinned(21)
    [0, 2, 4, 6, 8, 10, 12, 14, 16, 18, 20]
    """
    step = math.ceil(max(count - 1, 1) / (_MOST_POSITIONS - 1))
    return [*range(0, count - 1, step), count - 1]


def closing(*more: str) -> list[str]:
    """A short report's last line, which names what it has left out."""
    return wrapped(f"--all adds {' and '.join(filter(None, [', '.join(more[:-1]), *more[-1:]]))}.")


def rounded(value: float | None, unit: str = "") -> str:
    """A figure to three digits, which is as many as a model of a real coil can stand behind."""
    return valued(value, unit, 3)


def rounded_ohms(z: complex) -> str:
    """An impedance, with each part to three digits.

    >>> rounded_ohms(0.51234 - 1234.5j)
    '0.512 - j1230 ohm'
    """
    if not z.imag:
        return rounded(z.real, "ohm")
    return f"{rounded(z.real)} {'-' if z.imag < 0 else '+'} j{rounded(abs(z.imag))} ohm"


def valued(value: float | None, unit: str, digits: int = 4) -> str:
    """A figure with its unit."""
    if value is None:
        return "none found"
    return engineering(value, unit, digits) if unit else f"{float(f'{value:.{digits}g}'):g}"


def percent(fraction: float, digits: int = 4) -> str:
    """A share."""
    return f"{valued(100 * fraction, '', digits)} %"


def radiated(over_ground: bool) -> str:
    """What an efficiency counts."""
    return "that reaches the sky" if over_ground else "radiated in free space"


def position(moved: str, value: float, digits: int = 4) -> str:
    """One value of a position sweep, which is in degrees for an angle and otherwise in metres."""
    return f"{value:.{digits}g} deg" if moved == "angle" else valued(value, "m", digits)


def most_and_least(figure: Real, words: Callable[[float], str], moved: str, values: Real) -> str:
    """A figure's extremes over a position sweep, and where they lie."""
    most, least = (
        f"{words(figure[i])} at {moved} = {position(moved, values[i], 3)}"
        for i in (figure.argmax(), figure.argmin())
    )
    return f"from {most} down to {least}"


def antenna_factor(per_metre: float | None) -> str:
    """An antenna factor, electric and magnetic."""
    if per_metre is None:
        return "none: the field lies in the coil's null"
    return f"{20 * math.log10(per_metre):.2f} dB/m, {_magnetic(per_metre):.2f} dBpT/uV"


def by_direction(least: float, most: float) -> str:
    """How far an antenna factor moves with the wave's direction; nothing, if that is little."""
    if most - least < _DIRECTION_MATTERS:
        return ""
    return f"{round(least, 1) + 0:+.1f} to {most:+.1f} dB"


def _magnetic(per_metre: float) -> float:
    return 20 * math.log10(per_metre / C0 * 1e6)
