"""From a request to ladders of real parts: every topology, damped, balanced and stocked."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...numerics import Array, Real
from . import stock, synthesis
from .ladder import Ladder, Step, mistuning, through
from .performance import Bench

GOOD_ENOUGH = 10 ** (-26 / 10)
"""The reflected power at which a second part is no longer worth adding."""
_Key = tuple[str, int]
"""A topology, and which of its solutions: it may have two."""


@dataclass(frozen=True)
class Request:
    """What the parts are, and how much to damp. Zero, or an empty series, is none."""

    qs: Mapping[str, float]
    series: str
    q: float
    bandwidth: float


def topology(steps: Sequence[Step]) -> str:
    """A ladder's name, such as "shunt C, series C"."""
    name = ", ".join(f"{step.position} {step.kind}" for step in steps if step.kind != "R")
    return (name or "direct") + ", balanced" * any(step.legs > 1 for step in steps)


def _exact(bench: Bench, request: Request, damping: float) -> dict[_Key, Ladder]:
    """Every topology that works with `damping` ohms in series with the coil."""
    z, f = complex(bench.coil) + damping, bench.frequency
    resistor = (Step("series", "R", (damping,)),) if damping else ()
    found = [
        *synthesis.l_sections(z, bench.load, f, request.qs),
        *synthesis.tunings(z, bench.load, f, request.qs),
    ]
    built = [Ladder(f, (*resistor, *steps)) for steps in found]
    built.sort(key=lambda ladder: [step.value for step in ladder.steps])
    names = [topology(ladder.steps) for ladder in built]
    return {(names[i], names[:i].count(names[i])): ladder for i, ladder in enumerate(built)}


def _damped(bench: Bench, request: Request) -> dict[_Key, Ladder]:
    z = complex(bench.coil)
    if not request.bandwidth:
        return _exact(bench, request, max(abs(z.imag) / request.q - z.real, 0) if request.q else 0)

    def wide_enough(ladder: Ladder) -> bool:
        band = bench.band(ladder)
        return band is None or band[1] - band[0] >= request.bandwidth

    # Topologies come and go as the resistance grows, so each is first found on a coarse scale.
    near = np.abs(bench.f / bench.frequency - 1) < 0.01
    slope = abs(bench.z[near][-1] - bench.z[near][0]) / np.ptp(bench.f[near])
    guess = request.bandwidth * max(abs(z) / bench.frequency, slope)
    scale = [0.0, *np.geomspace(guess / 1000, 3 * guess, 70).tolist()]
    trials = [_exact(bench, request, damping) for damping in scale]
    chosen = dict(trials[0])
    for name in dict.fromkeys(name for trial in trials for name in trial):
        wide = [name in trial and wide_enough(trial[name]) for trial in trials]
        if not any(wide):  # the most damping that this topology allows
            chosen[name] = [trial[name] for trial in trials if name in trial][-1]
        if not (first := int(np.argmax(wide))):
            continue
        low, high, chosen[name] = scale[first - 1], scale[first], trials[first][name]
        for _ in range(16):
            middle = (low + high) / 2
            if (ladder := _exact(bench, request, middle).get(name)) and wide_enough(ladder):
                high, chosen[name] = middle, ladder
            else:
                low = middle
    return chosen


def _balanced(ladder: Ladder) -> Ladder:
    def split(step: Step) -> Step:
        return replace(step, values=(step.value * (2 if step.kind == "C" else 0.5),), legs=2)

    steps = tuple(split(step) if step.position == "series" else step for step in ladder.steps)
    return replace(ladder, steps=steps)


def _stocked(bench: Bench, request: Request, key: _Key, ladder: Ladder) -> Ladder:
    f, fixed, free = bench.frequency, ladder.steps[:0], ladder.steps
    if free and free[0].kind == "R":
        aim = free[0].value
        fixed = stock.choose_parts(free[:1], request.series, lambda v: abs(v[0] / aim - 1), 0.03)
        again = _exact(bench, request, fixed[0].value * fixed[0].legs).get(key)
        free = (_balanced(again) if again and fixed[0].legs > 1 else again or ladder).steps[1:]
    if not free:
        return Ladder(f, fixed)
    start = Ladder(f, fixed).port(f, bench.coil).z

    def badness(values: Sequence[Array]) -> Real:
        impedances = (step.impedance(v, f, f) for step, v in zip(free, values, strict=True))
        return mistuning(through(start, free, impedances), free, bench.load)

    return Ladder(f, (*fixed, *stock.choose_parts(free, request.series, badness, GOOD_ENOUGH)))


def ladders(bench: Bench, request: Request) -> Iterator[Ladder]:
    """Every L-section, the balanced form of those with two capacitors, and plain tuning."""
    for key, ladder in _damped(bench, request).items():
        forms = [ladder]
        if sum(step.kind == "C" for step in ladder.steps) == 2:
            forms.append(_balanced(ladder))
        for form in forms:
            yield _stocked(bench, request, key, form) if request.series else form
