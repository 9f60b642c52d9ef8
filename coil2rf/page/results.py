"""What the page shows of a coil: the figures of `info`, their ranges, and curves over its band."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from ..assembly import Assembly
from ..circuit import sampling
from ..cli.info import is_past_resonance
from ..coil import Coil
from ..description.brief import brief
from ..description.units import engineering
from ..errors import InputError, warn
from ..jobs.info import cause_in_words, info
from ..jobs.tolerance.uncertainty import FigureRange, inductance_range, tolerance
from ..jobs.tune.ranges import read_frequencies
from ..numerics import Real
from .request import PageRequest, fault, subject, text_of

_FEWEST_POINTS, _PER_DECADE = 60, 25
"""Of the grid that is then halved, and halved further round each resonance."""
_BELOW_RESONANCE = 5
"""With no frequency given, the figures are for one this far below the self-resonance."""
_CLEAR_OF_RESONANCE = 0.7
"""At this share of the self-resonance, capacitance has doubled the reactance."""
_MOST_PORTS = 4
"""Those that the headline shows."""

_solved: list[Coil | Assembly] = []
"""The last subject, whose coils need no new solve if the next edit leaves them as they were. It is
taken out while it is in use, so that nothing is kept of a solve that was interrupted."""


def solve(request: PageRequest) -> Iterator[dict[str, Any]]:
    """The headline `figures` and a `summary` at once, then each port's `curves`, and then all the
    figures of `info`, which take longer, with those at the frequency that are `ranged`. Or a
    `fault`."""
    try:
        thing = subject(request, _solved.pop() if _solved else None)
        typed = text_of(request, "frequency").strip()
        f = _frequency(request, thing)
        if isinstance(thing, Coil) and is_past_resonance(thing, f, thing.self_resonance):
            text = "is past the self-resonance, so the coil no longer acts as a plain inductor"
            warn("past-resonance", f"{engineering(f, 'Hz')} {text}")
        yield {
            "figures": _headline(thing, f),
            "frequency": typed or engineering(f, "Hz"),
            "summary": brief(thing.analysis.assembly),
        }
        points = _points(thing)
        yield {"curves": [_curves(port, points, f) for port in _ports(thing)]}
        yield {"figures": info(thing, f), "ranged": _ranged(thing, f), "complete": True}
        _solved.append(thing)
    except InputError as error:
        yield {"fault": fault(error, request)}


def pinned(request: PageRequest) -> dict[str, Any]:
    """What changes in a pinned design with the working frequency: its headline `figures`, and
    each port's `losses`."""
    thing = subject(request)
    f = _frequency(request, thing)
    return {"figures": _headline(thing, f), "losses": [_losses(x, f) for x in _ports(thing)]}


def ranges(request: PageRequest) -> Iterator[dict[str, Any]]:
    """The `ranges` of the headline figures, by their keys, with the main cause of each. Several
    ports have those of their inductances, which come one at a time. Or a `fault`."""
    try:
        whole, port = subject({**request, "port": ""}), text_of(request, "port")
        if isinstance(whole, Coil) or port:
            one = whole if isinstance(whole, Coil) else whole.port(port)
            f = _frequency(request, one)
            at: dict[str, Any] = {"frequency": f, "show": show} if (show := _ranged(one, f)) else {}
            found = tolerance(whole, port=None if one is whole else port, **at)
            yield {"ranges": {key: _range(each) for key, each in found.ranges.items()}}
            return
        known = {}
        for index, name in enumerate(whole.ports[:_MOST_PORTS]):
            known[f"ports.{index}.inductance"] = _range(inductance_range(whole.port(name)))
            yield {"ranges": known}
    except InputError as error:
        yield {"fault": fault(error, request)}


def _ranged(thing: Coil | Assembly, f: float) -> list[str]:
    """The figures at `f` that get a range: none, unless it lies well below any resonance. Nearer
    one they need hundreds of solves, which is for the command and not for every edit."""
    if isinstance(thing, Assembly) or thing.analysis.assembly.has_capacitors:
        return []
    below = f < _CLEAR_OF_RESONANCE * (thing.self_resonance or math.inf)
    return ["at.resistance", "at.circuit_q"] if below and thing.solve(f).z_in[0].real > 0 else []


def _range(found: FigureRange) -> dict[str, Any]:
    cause = found.causes[0].label if found.causes else None
    return {"low": found.low, "high": found.high, "cause": cause}


def _ports(thing: Coil | Assembly) -> list[Coil]:
    return [thing] if isinstance(thing, Coil) else [thing.port(x) for x in thing.ports]


def _frequency(request: PageRequest, thing: Coil | Assembly) -> float:
    """The request's; or else a round one in the band, at which the coil is still an inductor."""
    if typed := text_of(request, "frequency").strip():
        return float(read_frequencies(typed)[0])
    start, stop = thing.band
    resonance = thing.self_resonance if isinstance(thing, Coil) else None
    f = (resonance or stop) / _BELOW_RESONANCE
    return float(f"{f:.1g}" if start <= f <= stop else f"{(start * stop) ** 0.5:.2g}")


def _headline(coil: Coil | Assembly, f: float) -> dict[str, Any]:
    """The few figures of `info` that stand at the top of the page, under the same keys."""
    if isinstance(coil, Assembly):
        return _couplings(coil, f)
    solution = coil.solve(f)
    z = complex(solution.z_in[0])
    return {
        "name": coil.name,
        "inductance": coil.inductance,
        "self_resonance": coil.self_resonance,
        "at": {
            "frequency": f,
            "resistance": z.real,
            "reactance": z.imag,
            "circuit_q": solution.circuit_q[0] if z.real > 0 else None,
        },
    }


def _couplings(assembly: Assembly, f: float) -> dict[str, Any]:
    """The same for several ports."""
    matrix = assembly.inductance_matrix
    return {
        "name": assembly.name,
        "ports": [{"name": x, "inductance": matrix[i, i]} for i, x in enumerate(assembly.ports)],
        "inductance_matrix": matrix,
        "k": assembly.coupling_factors,
        "at": {"frequency": f},
    }


def _points(thing: Coil | Assembly) -> Real:
    """Frequencies over the band, close enough to draw every resonance."""
    analysis, band = thing.analysis, thing.band
    grid = max(np.geomspace(*band, _FEWEST_POINTS), sampling.spaced(*band, _PER_DECADE), key=len)
    if analysis.assembly.has_capacitors:  # whose resonances may be too narrow for that grid
        grid = analysis.grid(band)
    return sampling.resolved(analysis.impedance(band[1]), grid)[0]


def _curves(coil: Coil, points: Real, f: float) -> dict[str, Any]:
    """One port over the band, and its loss budget at `f`."""
    solution = coil.solve(points)
    z = solution.z_in
    resisted = z.real > 0
    return {
        "port": coil.analysis.assembly.port_list[0].name,
        "frequency": points,
        "resistance": z.real,
        "reactance": z.imag,
        "magnitude": np.abs(z),
        "q": np.where(resisted, solution.q, np.nan),
        "circuit_q": np.where(resisted, solution.circuit_q, np.nan),
        "losses": _losses(coil, f),
    }


def _losses(coil: Coil, f: float) -> list[dict[str, Any]]:
    return [
        {"cause": cause, "label": cause_in_words(cause), "resistance": ohms[0]}
        for cause, ohms in (coil.solve(f).losses if coil.receives else {}).items()
        if ohms[0]
    ]
