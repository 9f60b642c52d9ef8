"""Seeded random pairs of coils, exported and run through ngspice and gnucap.

python -m benchmarks.pair_survey [COUNT [FIRST_SEED]]
"""

import sys
import tempfile
import time
import warnings

import numpy as np

import coil2rf
from tests import simulators
from tests.random_pairs import random_pair

LIMITS = simulators.PAIR_LIMITS | {"gnucap": 0.005, "efficiency": 0.01}


def run(seed):
    """The errors, whether the model is active anywhere, and whether a warning spoke of the fit."""
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        pair = random_pair(seed)
        netlist = pair.export(folder)[1]
        errors, least = simulators.judge_exported_pair(pair, netlist)
        f = max(min(coil.self_resonance for coil in (pair.first, pair.second)) / 5, pair.band[0])
        errors["efficiency"] = simulators.judge_link(pair.link(f), netlist, pair.name)
    return errors, bool(least < 0), any("SPICE" in str(each.message) for each in caught)


if __name__ == "__main__":
    count, first = (int(x) for x in [*sys.argv[1:], *("100", "0")[len(sys.argv) - 1 :]])
    results = []
    for seed in range(first, first + count):
        start = time.process_time()
        try:
            results.append(run(seed))
        except coil2rf.InputError as error:
            print(f"{seed}: refused: {error}", flush=True)
            continue
        errors, active, warned = results[-1]
        missed = {key: f"{errors[key]:.2g}" for key in LIMITS if not errors[key] < LIMITS[key]}
        notes = [f"missed {missed}"] * bool(missed) + ["ACTIVE"] * active + ["warned"] * warned
        print(f"{seed}: {time.process_time() - start:.1f} s", *notes, flush=True)
    print(f"{len(results)} of {count} pairs exported, {sum(r[1] for r in results)} active")
    for key, limit in LIMITS.items():
        values = np.array([each[0][key] for each in results])
        print(
            f"| {key} | {100 * limit:g} % | {(values < limit).sum()} within | "
            f"median {100 * np.median(values):.2g} % | worst {100 * values.max():.2g} % |"
        )
