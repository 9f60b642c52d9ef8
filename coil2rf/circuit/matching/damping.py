"""How much resistance in series with the coil gives a network its Q, or its bandwidth."""

from collections.abc import Callable

import numpy as np

from ..quality import tuned_q
from .ladder import Ladder
from .performance import Bench

Key = tuple[str, int]
"""A topology, and which of its solutions: it may have two."""
Family = Callable[[float], dict[Key, Ladder]]
"""The exact networks that exist with so many ohms of damping."""

_SCALE = np.geomspace(1e-3, 10, 80)
"""Trial resistances, over the one that would give the coil alone the Q. They lie 12 % apart, as
topologies come and go with the resistance, and reach past what a network's own energy adds."""
_HALVINGS = 24
"""Of one step of that scale, which leaves a part in 10⁸."""
_NO_RESISTOR = 0.02
"""A Q this little above the aim is not worth a resistor."""
_MET = 1e-3
"""A Q further than this below the aim was jumped to, where its topology first appears."""


def for_q(bench: Bench, family: Family, q: float) -> dict[Key, Ladder]:
    """The networks that damping brings down to `q`, and those that are below it undamped."""

    def low_enough(ladder: Ladder) -> bool:
        return bench.q(ladder) <= (q if ladder.damping else (1 + _NO_RESISTOR) * q)

    return {
        key: ladder
        for key, ladder in _least_damped(bench, family, q, low_enough).items()
        if low_enough(ladder) and (bench.q(ladder) > (1 - _MET) * q or not ladder.damping)
    }


def for_least_q(bench: Bench, family: Family, q: float) -> dict[Key, Ladder]:
    """Each network at the lowest Q, above `q`, that damping gives it.

    There is a lowest, since a large resistance needs a network with a Q of its own to match it.
    """
    trials = (each for damping in _scale(bench, q) for each in family(damping).items())
    qs = sorted(((bench.q(each[1]), i, each) for i, each in enumerate(trials)), reverse=True)
    return dict(each for own, _, each in qs if own >= q)


def for_bandwidth(bench: Bench, family: Family, bandwidth: float) -> dict[Key, Ladder]:
    """Each network damped until it is `bandwidth` hertz wide, or else as far as it allows."""

    def wide_enough(ladder: Ladder) -> bool:
        band = bench.band(ladder)
        return band is None or band[1] - band[0] >= bandwidth

    return _least_damped(bench, family, 2 * bench.frequency / bandwidth, wide_enough)


def _scale(bench: Bench, q: float) -> list[float]:
    guess = float(tuned_q(bench.frequency, bench.coil, bench.slope) * bench.coil.real) / q
    return [0.0, *(guess * _SCALE).tolist()]


def _least_damped(
    bench: Bench, family: Family, q: float, enough: Callable[[Ladder], bool]
) -> dict[Key, Ladder]:
    """Each topology with the least damping that is `enough`, or else with the most that it allows.

    `q` is roughly the Q at which that will be.
    """
    scale = _scale(bench, q)
    trials, chosen = [family(damping) for damping in scale], {}
    for key in dict.fromkeys(key for trial in trials for key in trial):
        places = [i for i, trial in enumerate(trials) if key in trial]
        first = next((i for i in places if enough(trials[i][key])), None)
        chosen[key] = trials[places[-1] if first is None else first][key]
        if first:
            low, high = scale[first - 1], scale[first]
            for _ in range(_HALVINGS):
                middle = (low + high) / 2
                if (ladder := family(middle).get(key)) and enough(ladder):
                    high, chosen[key] = middle, ladder
                else:
                    low = middle
    return chosen
