"""How many profiles each piece needs, from estimates of the error that fewer would leave.

Waves have an estimate in closed form. The static charge has none, so it is solved at one level of
a ladder, and what that level gained over the one below says whether to climb.
"""

import math
from dataclasses import dataclass, replace

from .profiles import Peak

_WAVE_ERROR = 3e-5
"""The error allowed in a wave's speed along a piece."""
STATIC_ERROR = 2e-4
"""That allowed in the self-resonance. At 0.9 of it, the resistance moves 17 times as much."""
REMAINDER = 1 / 3
"""What a level leaves, over what it gained. benchmarks/convergence.py checks that this is safe."""

_LADDER = ((1, 1), (3, 3), (5, 6), (7, 6), (9, 6), (11, 6), (13, 6))
"""Each level's degree and number of peaks. The degree rises by two, as symmetry may leave every
other polynomial idle."""
LEVELS = len(_LADDER)
_PEAKS = ((1, 1), (1, -1), (3, 1), (0.4, 1), (4, -1), (0.33, -1))
"""Widths, in units of the distance to the lead, and signs; the most useful first. Widths a factor
of three apart span all between them."""
_LEAD_DEGREES = (4, 16)
"""A lead passes every turn, and so has this many more polynomials than one; and the most."""


@dataclass(frozen=True)
class Orders:
    """The polynomial degree and the peaks on each turn, and the degree on each lead."""

    degree: int
    peaks: tuple[Peak, ...] = ()
    lead: int = 1

    @property
    def size(self) -> int:
        """Unknowns to a piece of a turn."""
        return self.degree + len(self.peaks)

    def for_waves(self, turn: float, lead: float = 0.0) -> "Orders":
        """These or more, for turns and leads that are so many radians long."""
        on_leads = max(self.lead, min(wave_degree(lead), _LEAD_DEGREES[1]))
        return replace(self, degree=max(self.degree, wave_degree(turn)), lead=on_leads)


def wave_degree(angle: float) -> int:
    """The degree that a wave needs over a piece `angle` radians long, by the known dispersion of
    polynomial elements."""
    p = 1
    while (math.factorial(p) / math.factorial(2 * p) * angle**p) ** 2 / (4 * p + 2) > _WAVE_ERROR:
        p += 1
    return p


def at_level(level: int, width: float, refinement: int = 0) -> Orders:
    """A level of the ladder, for peaks of `width` turns. Level −1 has none."""
    degree, count = _LADDER[level] if level >= 0 else (1, 0)
    peaks = tuple((width * times, sign) for times, sign in _PEAKS[: count + refinement])
    degree += refinement
    return Orders(degree, peaks, min(degree + _LEAD_DEGREES[0], _LEAD_DEGREES[1]))
