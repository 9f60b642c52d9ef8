"""How good the ranges of `tolerance` are, and what they cost.

python -m benchmarks.tolerance measured                 published readings against default ranges
python -m benchmarks.tolerance sampled [COUNT [SEED]]   seeded coils against random samples
python -m benchmarks.tolerance cost                     the examples, in solves' time
"""

import gc
import itertools
import statistics
import sys
import time
from pathlib import Path

import numpy as np

import coil2rf
from coil2rf.errors import quietly
from coil2rf.jobs.design.solves import Conditions
from coil2rf.jobs.tolerance.variations import Asked, Variations
from tests.support.measured_ranges import measured_rows, placed
from tests.support.random_bodies import random_coil_with_bodies
from tests.support.random_coils import random_coil, random_frame, random_printed

SAMPLES = 300
WORKING = {"qi-link": 140e3, "bought-link": 140e3, "nfc-repeater": 13.56e6}
"""Hertz, for the tuned examples. The others are taken at a fifth of their self-resonance."""
MOST_TURNS = 12
"""So that all the samples of a coil take about a minute."""
KINDS = (random_coil, random_frame, random_printed, random_coil, random_coil_with_bodies)


def measured():
    found = []
    for each in measured_rows():
        found.append(x := placed(*each))
        low, high, read = (100 * (y / x.found.nominal - 1) for y in (*x.found[:3:2], x.measured))
        where = "" if x.inside else "outside"
        print(f"{x.name:20} {low:+6.1f} to {high:+6.1f} %, read {read:+6.1f} % {where}", flush=True)
    width = statistics.median(x.half_width for x in found if x.printed)
    print(f"{sum(x.inside for x in found)} of {len(found)} inside")
    print(f"median half-width of the printed coils: {width:.1%}")


def sampled(count=20, first=0):
    """The samples are plain pseudo-random ones, and each is a coil that is built and solved."""
    worst = 0.0
    for seed in range(first, first + count):
        drawn = map(KINDS[seed % len(KINDS)], itertools.count(1000 * seed))
        coil = next(x for x in drawn if x.winding.count <= MOST_TURNS and x.winding.layers <= 2)
        f = (coil.self_resonance or coil.band[1]) / 5
        found = coil2rf.tolerance(coil, f)
        variations = Variations(coil, [Asked(name, Conditions(f)) for name in found.ranges])
        draws = np.random.default_rng(seed).normal(0, 1 / 1.96, (SAMPLES, len(variations.inputs)))
        ends = np.nanquantile([*map(variations.figures, draws)], [0.025, 0.975], axis=0)
        ours = np.array([each[:3:2] for each in found.ranges.values()]).T
        misses = abs(ours - ends).max(axis=0) / (ends[1] - ends[0])
        worst = max(worst, misses.max())
        print(seed, f"{found.method}, {found.solves} solves:", *(f"{x:.1%}" for x in misses))
        print("   ", coil.summary()[:120], flush=True)
    print(f"the worst end is {worst:.1%} of its range's width from that of {SAMPLES} samples")


def _timed(work):
    """The least CPU time of three runs, and the last result."""
    times = []
    for _ in range(3):
        result = None
        gc.collect()  # a coil that is still alive would lend its bodies' meshes
        start = time.process_time()
        result = work()
        times.append(time.process_time() - start)
    return min(times), result


def _cost(path):
    coil = coil2rf.load(path)
    port = 1 if isinstance(coil, coil2rf.Assembly) else None
    f = WORKING.get(path.stem) or (coil.port(1) if port else coil).self_resonance / 5
    del coil
    solve, _ = _timed(lambda: coil2rf.load(path).solve().z)
    spent, found = _timed(lambda: coil2rf.tolerance(coil2rf.load(path), f, port=port))
    print(f"{path.stem:20} {spent:6.2f} s, {spent / solve:4.1f} solves' time", flush=True)
    assert found.method == "sensitivities"


def cost():
    """CPU time, over that of reading the file and solving its sweep."""
    for path in sorted(Path("examples").rglob("*.toml")):
        _cost(path)


if __name__ == "__main__":
    with quietly():
        {"measured": measured, "sampled": sampled, "cost": cost}[sys.argv[1]](
            *map(int, sys.argv[2:])
        )
