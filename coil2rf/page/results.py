"""What the page shows of a coil: the figures of `info`, and curves over its band."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ..assembly import Assembly
from ..circuit import sampling
from ..coil import Coil
from ..description.sweep import one_frequency
from ..description.units import engineering
from ..jobs.info import cause_in_words, info, own_figures
from ..numerics import Real
from .request import PageRequest, subject, text_of

_FEWEST_POINTS, _PER_DECADE = 60, 25
"""Of the grid that is then halved, and halved further round each resonance."""
_BELOW_RESONANCE = 5
"""With no frequency given, the figures are for one this far below the self-resonance."""


def solve(request: PageRequest) -> Iterator[dict[str, Any]]:
    """The `figures`, and then the `curves` of each port."""
    thing, typed = subject(request), text_of(request, "frequency").strip()
    f = one_frequency(typed) if typed else _usual_frequency(thing)
    figures = own_figures(thing, f, None) if isinstance(thing, Coil) else info(thing, f)
    yield {"figures": figures, "frequency": typed or engineering(f, "Hz")}
    analysis, band = thing.analysis, thing.band
    grid = np.concatenate(
        [np.geomspace(*band, _FEWEST_POINTS), sampling.spaced(*band, _PER_DECADE)]
    )
    grid = np.union1d(grid, analysis.grid(band)) if analysis.assembly.has_capacitors else grid
    points = sampling.resolved(analysis.impedance(band[1]), np.unique(grid))[0]
    ports = [thing] if isinstance(thing, Coil) else [thing.port(x) for x in thing.ports]
    yield {"curves": [_curves(port, points, f) for port in ports]}


def _usual_frequency(thing: Coil | Assembly) -> float:
    """A round frequency in the band, at which the coil is still an inductor."""
    start, stop = thing.band
    resonance = thing.self_resonance if isinstance(thing, Coil) else None
    f = (resonance or stop) / _BELOW_RESONANCE
    return float(f"{f:.1g}" if start <= f <= stop else f"{(start * stop) ** 0.5:.2g}")


def _curves(coil: Coil, points: Real, f: float) -> dict[str, Any]:
    """One port over the band, and its loss budget at `f`."""
    solution = coil.solve(points)
    z = solution.z_in
    losses = coil.solve(f).losses if coil.receives else {}
    return {
        "port": coil.analysis.assembly.port_list[0].name,
        "frequency": points,
        "resistance": z.real,
        "reactance": z.imag,
        "magnitude": np.abs(z),
        "q": solution.q,
        "circuit_q": solution.circuit_q,
        "losses": [
            {"cause": cause, "label": cause_in_words(cause), "resistance": ohms[0]}
            for cause, ohms in losses.items()
            if ohms[0]
        ],
    }
