"""Files that run over their frequencies more than once: repeats, or different traces."""

import numpy as np

from ...circuit import readings
from ...circuit.networks import impedance
from ...errors import InputError, shown
from ...numerics import Array
from .contract import MEAN, Sweep, pick

_SAME_Z, _SAME_R = 0.01, 0.05
"""The fractions by which impedance and resistance may drift between sweeps of one coil."""


def one_pass(sweep: Sweep, trace: str) -> Sweep:
    """`sweep`, or the pass of it that `trace` names. Passes that agree are left to be averaged."""
    trace = "" if sweep.chosen else trace
    passes = _passes(sweep)
    if len(passes) == 1 and trace not in ("", "1", MEAN):
        raise InputError(f"holds one trace only, and no {shown(trace)}; leave out --trace")
    if len(passes) == 1:
        return sweep
    same = not sweep.stepped and all(_agree(sweep, passes[0], other) for other in passes[1:])
    if trace == MEAN or (same and not trace):
        return sweep._replace(read_as=f"{sweep.read_as}; the mean of {len(passes)} passes")
    if sweep.chosen:
        raise InputError("has several traces both side by side and in turn; save one of them")
    try:
        index = pick([f"from line {sweep.rows[each[0]].number}" for each in passes], trace)
    except InputError as error:
        raise InputError(f"{error}; or {MEAN} for their average") from None
    kept = passes[index]
    return sweep._replace(
        rows=[sweep.rows[i] for i in kept],
        f=sweep.f[kept],
        s=sweep.s[kept],
        read_as=f"{sweep.read_as}; pass {index + 1} of {len(passes)}",
    )


def _passes(sweep: Sweep) -> list[Array]:
    """The indices of each pass, if most frequencies come more than once.

    The k-th pass is the k-th time that each frequency comes, in whichever order the rows are.
    """
    _, index, counts = np.unique(sweep.f, return_inverse=True, return_counts=True)
    usual = int(np.median(counts))
    if usual < 2 or len(counts) < 2:
        return [np.arange(len(sweep.f))]
    order, starts = np.argsort(index, kind="stable"), np.cumsum(counts) - counts
    return [order[starts[counts >= usual] + k] for k in range(usual)]


def _agree(sweep: Sweep, one: Array, other: Array) -> bool:
    difference = sweep.s[one] - sweep.s[other]
    if np.median(np.abs(difference)) <= 3 * readings.noise(difference):
        return True
    a, b = (impedance(sweep.s[each], 1) for each in (one, other))
    alike = (np.abs(a - b) <= _SAME_Z * np.abs(a)) & (np.abs((a - b).real) <= _SAME_R * abs(a.real))
    return bool(np.mean(alike) >= 0.5)
