"""The distribution of a deviation: normal, and within ±1 with a probability of 95 %."""

from functools import cache

import numpy as np
from scipy.special import ndtri

from ...numerics import Real

COVERAGE = 0.95
"""The share of coils that a tolerance, and so a range, holds."""
TAIL = (1 - COVERAGE) / 2
"""The share of coils that each end of a range may leave out."""
SIGMAS = float(ndtri(1 - TAIL))
REACH = 1.5
"""Deviations stop here, at three standard deviations."""


@cache
def latin_hypercube(count: int, inputs: int) -> Real:
    """Seeded deviations, (sample, input), with one sample in each of `count` equally likely
    intervals of every input."""
    middles = np.clip(ndtri((np.arange(count) + 0.5) / count) / SIGMAS, -REACH, REACH)
    return np.random.default_rng(0).permuted(np.tile(middles, (inputs, 1)), axis=1).T
