"""The few states of a stack that hold its answers to some drives over a whole band."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ...description.bodies import Plate
from ...numerics import MU0, TAU, Real
from ..bodies.substances import Condition
from .stack import Stack

_STEP = 5.0
"""The ratio between conditions. Between them the states err by about exp(−π² / ln 5), or 0.2 %."""
_MOST_ITERATIONS = 200
"""Some twenty serve, but for like plates that touch."""
_ROUNDS = 3
"""Of solving for what is still missed, at one condition. The first nearly always does."""


class Drives(NamedTuple):
    """Rows of force on the unknowns. Each may miss its tolerance of its energy and floor."""

    rows: Real
    tolerances: Real
    floors: Real


def conditions(plates: Sequence[Plate], top: float) -> list[Condition]:
    """From past the band down to the slowest eddy current, and over each ferrite's fall."""

    def steps(high: float, low: float) -> list[float]:
        count = 1 + math.ceil(math.log(high / low) / math.log(_STEP))
        return [float(x) for x in np.geomspace(high, low, count)]

    times = [
        MU0 * plate.conductivity * plate.thickness * min(plate.width, plate.height) / 2
        for plate in plates
        if 0 < plate.conductivity < math.inf
    ]
    rates = steps(2 * TAU * top, min(1 / max(times), TAU * top / 2)) if times else [1.0]
    band = top * np.geomspace(1e-6, 1, 25)
    fades = [
        np.maximum(np.abs(plate.ferrite.at(band) - 1) / (plate.ferrite.permeability - 1), 1e-4)
        for plate in plates
        if plate.ferrite
    ]
    others = steps(np.max(fades) * 1.5, min(np.min(fades), 1) / 1.5) if fades else []
    ends = sorted({rates[0], rates[-1]})
    return [Condition(s, 1.0) for s in rates] + [Condition(s, x) for s in ends for x in others]


class Reduction:
    """States, each wholly in ferrite or wholly in metal, so that W keeps its signs on them."""

    def __init__(self, stack: Stack, drives: Drives, wanted: Sequence[Condition]) -> None:
        self._stack, self._drives = stack, drives
        self.states: Real = np.empty((0, len(stack.signs)))
        self._fields = np.empty_like(self.states)
        for condition in wanted:
            inside = stack.inside(condition)
            scales = stack.scales(inside)
            for _ in range(_ROUNDS):
                if not len(missed := self._missed(inside, scales)):
                    break
                self._add(np.array([self._solve(row, inside, scales) for row in missed]), scales)

    @property
    def outside(self) -> Real:
        """The field's part of W between the states."""
        matrix = self.states @ self._fields.T
        return np.asarray(matrix + matrix.T) / 2

    def _missed(self, inside: sparse.csr_array, scales: Real) -> Real:
        """Scaled drives that the states leave unanswered, in units of what may be missed."""
        rows, tolerances, floors = self._drives
        forces = self._fields + (inside @ self.states.T).T
        amounts = np.linalg.solve(forces @ self.states.T, self.states @ rows.T).T
        energies = ((rows * scales) ** 2).sum(axis=1) + floors
        left = (rows - amounts @ forces) * scales / np.sqrt(tolerances * energies + 1e-300)[:, None]
        sizes, directions = np.linalg.eigh(left @ left.T)
        return np.asarray(directions[:, sizes > 1].T[::-1] @ left)

    def _solve(self, drive: Real, inside: sparse.csr_array, scales: Real) -> Real:
        """The scaled answer to a scaled drive, to a part of one unit."""

        def product(scaled: Real) -> Real:
            state = scales * scaled
            return np.asarray(scales * (self._stack.outside(state[None])[0] + inside @ state))

        return _minres(product, drive, 0.3)

    def _add(self, scaled: Real, scales: Real) -> None:
        known = np.linalg.qr((self.states / scales).T)[0]
        for sign in np.unique(self._stack.signs):
            own = self._stack.signs == sign
            new = scaled * own
            new = (new - new @ known @ known.T) * own
            sizes, directions = np.linalg.eigh(new @ new.T)
            kept = sizes > max(0.05, 1e-13 * sizes[-1])
            if kept.any():
                states = (directions[:, kept] / np.sqrt(sizes[kept])).T @ new * scales
                self.states = np.vstack([self.states, states])
                self._fields = np.vstack([self._fields, self._stack.outside(states)])


def _minres(product: Callable[[Real], Real], drive: Real, residual: float) -> Real:
    """Paige and Saunders' MINRES, until the residual's norm is `residual`. SciPy's stops on a
    norm that grows with the answer, and so leaves weakly held states unsolved."""
    left = beta = float(np.linalg.norm(drive))
    answer, earlier, vector = np.zeros_like(drive), np.zeros_like(drive), drive / beta
    steps, cosines, sines = (np.zeros_like(drive),) * 2, (1.0, 1.0), (0.0, 0.0)
    for _ in range(_MOST_ITERATIONS):
        ahead = product(vector) - beta * earlier
        alpha = float(ahead @ vector)
        ahead -= alpha * vector
        following = float(np.linalg.norm(ahead))
        pivot = cosines[1] * alpha - cosines[0] * sines[1] * beta
        length = math.hypot(pivot, following)
        before = sines[1] * alpha + cosines[0] * cosines[1] * beta
        steps = steps[1], (vector - sines[0] * beta * steps[0] - before * steps[1]) / length
        cosines, sines = (cosines[1], pivot / length), (sines[1], following / length)
        answer += cosines[1] * left * steps[1]
        left *= -sines[1]
        if abs(left) < residual:
            break
        earlier, vector, beta = vector, ahead / following, following
    return answer
