"""Which of a network's parts to make adjustable, and how far, to cover the coil's tolerances."""

from dataclasses import replace

import numpy as np

from ...circuit.matching.ladder import UNITS
from ...circuit.matching.performance import SWR_2, decibels
from ...circuit.matching.trimming import REACH, Adjustable, Builds
from ...errors import warn
from ...numerics import Complex, Real
from ..design.solves import Conditions
from ..tolerance.distribution import COVERAGE, latin_hypercube
from ..tolerance.subject import main_cause, variations_of
from ..tolerance.uncertainty import propagated
from ..tolerance.variations import Asked
from .result import Match, NetworkTrim

_BUILDS = 1000
"""Of the equally likely coils: 25 then lie past each end of a range."""
_ENOUGH = 14.0
"""The return loss in dB, an SWR of 1.5, that is not worth a second adjustable part to better."""
_WORTH_IT = 3.0
"""The least decibels of return loss that a second adjustable part has to gain."""
_EXACT = 1e-10
"""The reflected power below which only rounding tells two builds apart."""


def trimmed(coil: object, found: list[Match]) -> list[Match]:
    """The networks `found` for `coil`, each with its `trim`."""
    conditions = Conditions(found[0].frequency)
    asked = [Asked(name, conditions) for name in ("at.resistance", "at.reactance")]
    spread = propagated(variations_of(coil, asked, "trim"))
    z = (spread.samples @ [1, 1j])[:_BUILDS]
    # The parts take columns of the hypercube that the coil's own inputs have not used.
    inputs, most = len(spread.surface.variations.inputs), max(len(x.ladder.steps) for x in found)
    deviations = latin_hypercube(len(z), inputs + most)[:, inputs:]
    known, cause = np.isfinite(z), main_cause(spread, 1)
    return [replace(each, trim=_trim(each, z[known], deviations[known], cause)) for each in found]


def _trim(match: Match, z: Complex, deviations: Real, cause: str | None) -> NetworkTrim:
    ladder, spec = match.ladder, match.spec
    nominal = np.array([step.value for step in ladder.steps])
    values = nominal * (1 + spec.tolerance * deviations[:, : len(nominal)])
    builds = Builds(ladder, match.load, z, values)
    names = [labels[0].rstrip("a") for _, labels in ladder.labelled()]

    def covering(settings: Real, adjusted: list[int]) -> NetworkTrim:
        lost = np.maximum(builds.reflected(settings), _EXACT)
        matching = spec.kind != "tuning"
        kept = _most_usual(settings[:, adjusted], lost * matching)
        parts = [
            Adjustable.spanning(
                names[i],
                UNITS[ladder.steps[i].kind],
                float(settings[kept, i].min()),
                float(settings[kept, i].max()),
                spec.request.series or "e24",
                spec.tolerance,
            )
            for i in adjusted
        ]
        return NetworkTrim(parts, decibels(lost[kept].max()) if matching else None, cause)

    free = [i for i, step in enumerate(ladder.steps) if not step.role]
    if not free:
        return covering(values, [])
    singly = {i: builds.with_one_set(i) for i in free}
    capacitors = [i for i in free if ladder.steps[i].kind == "C"]
    ways = {i: covering(singly[i], [i]) for i in capacitors or free}
    best = max(ways, key=lambda i: ways[i].return_loss or 0)
    if len(free) == 1 or (alone := ways[best].return_loss or 0) >= _ENOUGH:
        return ways[best]
    both = covering(builds.with_both_set(free[0], singly[best]), free)
    return both if (both.return_loss or 0) >= alone + _WORTH_IT else ways[best]


def _most_usual(settings: Real, lost: Real) -> Real:
    """The indices of the 95 % of builds that lie furthest from every extreme: from both ends of
    each of their `settings`, (build, part), and from the greatest reflection."""
    columns = [*settings.T, *-settings.T, -lost]
    depths = [np.searchsorted(np.sort(each), each, "right") for each in columns]
    return np.argsort(-np.min(depths, axis=0), kind="stable")[: int(np.ceil(COVERAGE * len(lost)))]


def warn_if_uncovered(match: Match) -> None:
    """Warn if no setting of the adjustable parts serves 19 coils of 20."""
    trim = match.trim
    assert trim
    steps = {labels[0].rstrip("a"): step for step, labels in match.ladder.labelled()}
    reach = [max(x.high / steps[x.name].value, steps[x.name].value / x.low) for x in trim.parts]
    poor = trim.return_loss is not None and trim.return_loss < decibels(SWR_2)
    if poor or max(reach, default=1) > 0.99 * REACH:
        warn(
            "trim",
            f"trim: no setting of this network {'matches' if poor else 'tunes'} every coil within "
            "these tolerances, as when the frequency is close to the self-resonance; measure the "
            "coil and match its sweep, or choose another network",
        )
