"""Whether `compare --reading` finds a secret change, and how many causes it leaves open.

    python -m benchmarks.readings [FIRST_SEED [COUNT]] [--rough]

Each coil has one key changed, and is read for its inductance, self-resonance and Q. With --rough,
every other input also lies anywhere within its tolerance, and the readings have their own errors.
"""

import sys
import time

import numpy as np

import coil2rf
from coil2rf.errors import quietly
from tests.support.secret_changes import KINDS, secret


def trial(seed, rough):
    """Print one coil's line, and return its counts."""
    case = secret(seed)
    readings = case.rough_readings(seed) if rough else case.readings()
    start = time.process_time()
    with quietly():
        found = coil2rf.compare(case.coil, readings=readings, fit=True)
    seconds = time.process_time() - start
    ties = [each for each in found.causes if each.tied and found.explained]
    keys = [each.key for each in ties]
    first = keys[:1] == [case.key]
    fit = found.fit
    print(
        f"{seed} {KINDS[seed % 3]}: {case.key}, {found.verdict},",
        "first" if first else "tied" if case.key in keys else "MISSED",
        f"among {', '.join(f'{x.key} {x.probability:.2f}' for x in ties)};",
        f"fit {'exact' if fit.exact else 'near'} by {', '.join(fit.changes)};"
        if fit
        else "NO FIT;",
        f"{seconds:.1f} s",
        flush=True,
    )
    changed = len(fit.changes) if fit else np.nan
    return first, case.key in keys, len(ties), bool(fit), bool(fit and fit.exact), changed, seconds


def main(first=0, count=50, rough=False):
    """Print each coil's line, and the totals."""
    rows = np.array([trial(seed, rough) for seed in range(first, first + count)], float)
    first, named, sizes, fitted, exact, keys, seconds = rows.T
    print(
        f"Of {count}, the true cause is first in {first.sum():.0f}, and named in {named.sum():.0f}."
    )
    counts = ", ".join(f"{n:.0f} in {(sizes == n).sum()}" for n in np.unique(sizes))
    print(f"Causes named: {sizes.mean():.1f} on average; {counts}.")
    print(f"Fitted: {fitted.sum():.0f}, and {exact.sum():.0f} to 0.1 %;", end=" ")
    print(f"{np.nanmean(keys):.1f} keys on average.")
    print(f"CPU seconds: median {np.median(seconds):.1f}, most {seconds.max():.1f}.")


if __name__ == "__main__":
    main(*(int(each) for each in sys.argv[1:] if each.isdigit()), rough="--rough" in sys.argv)
