"""How many profiles each piece needs, from estimates of the error that fewer would leave."""

import math
from dataclasses import dataclass

from ...description.design import Design
from ...numerics import C0, TAU
from .profiles import Peak
from .route import lengths

_WAVE_ERROR = 3e-5
"""The error allowed in a wave's speed along a piece. At 0.9 of a resonance the resistance moves
17 times as much as the resonance does."""
_MOST_ON_A_LEAD = 16


@dataclass(frozen=True)
class Orders:
    """The polynomial degree and the peaks on each turn, and the degree on each lead."""

    degree: int
    peaks: tuple[Peak, ...]
    lead: int


def wave_degree(angle: float) -> int:
    """The degree that a wave needs over a piece `angle` radians long, by the dispersion of
    polynomial elements (M. Ainsworth, SIAM J. Numer. Anal. 42, 2004)."""
    p = 1
    while (math.factorial(p) / math.factorial(2 * p) * angle**p) ** 2 / (4 * p + 2) > _WAVE_ERROR:
        p += 1
    return p


def lone_turn_orders(angle: float, gap: float, refinement: int) -> Orders:
    peaks = ((gap / 2, -1), (2 * gap, -1), (gap, 1))
    return Orders(max(8, wave_degree(angle)) + refinement, peaks, 4 + refinement)


def choose_orders(design: Design, top: float) -> Orders:
    turns, leads = lengths(design)
    k, turn = TAU * top / C0 * 1.9, turns.max()
    if design.winding.count == 1 and not design.shield:
        return lone_turn_orders(k * turn, design.terminals.gap / turn, design.refinement)
    w = design.terminals.lead_offset / turns.mean()
    return Orders(
        max(4 if len(turns) < 400 else 1, wave_degree(k * turn / (2 if design.shield else 1)))
        + design.refinement,
        () if design.shield else ((w, 1),),
        max(4, min(wave_degree(k * leads.max()), 16)),
    )
