"""The antenna factor, as EMC work wants it."""

import numpy as np
from matplotlib.axes import Axes

from ..jobs.match.brief import load_text
from ..jobs.sensitivity import Sensitivity
from .axes import against_frequency

_SECOND_SCALE = 48
"""Points from the right edge of the axes to the outer of their two scales there."""


def antenna_factor(result: Sensitivity, ax: Axes | None = None) -> Axes:
    """The field over the voltage at the load. One curve is read on three scales: dB/m for E,
    dB(S/m) for H, and dB(pT/µV) for B."""
    title = f"Antenna factor, into {load_text(result.load).replace('ohm', 'Ω')}"
    ax = against_frequency(ax, result.f, title, "dB/m")
    order, levels = np.argsort(result.f), result.antenna_factor_db
    ax.plot(result.f[order], levels["dB/m"][order], marker="o" if len(order) == 1 else "")
    for unit, outward in (("dB(S/m)", 0), ("dB(pT/uV)", _SECOND_SCALE)):
        shift = float(levels[unit][0] - levels["dB/m"][0])
        scale = ax.twinx()
        scale.set_ylim(*(limit + shift for limit in ax.get_ylim()))
        scale.set_ylabel(unit.replace("u", "µ"))
        scale.spines["right"].set_position(("outward", outward))
    return ax
