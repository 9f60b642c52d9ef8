"""What each possible cause does to the readings.

A change is the logarithm of a figure over its nominal value. Each cause has a curve through the
coils that have been solved for it, which starts from those of the tolerances' response surface and
gains a point wherever the ranking looks closely.
"""

import copy
from collections.abc import Mapping, Sequence
from functools import cached_property

import numpy as np

from ...coil import Coil
from ...errors import blame
from ...numerics import Real
from ...runtime import steps
from ..tolerance.distribution import SIGMAS, latin_hypercube
from ..tolerance.propagation import Propagated, from_surface
from ..tolerance.surface import ResponseSurface
from ..tolerance.variations import Variations
from .reading import Reading
from .suspects import Suspect, suspects

State = Mapping[int, float]
"""The deviations of some causes, by their places in `Effects.suspects`."""

_NEAR = 0.12
"""A curve holds within this share of a solved deviation."""
_RETREAT = 0.6
"""The share of a deviation to which a cause is held, once its coil there has lacked a figure."""
_FLOOR = 1e-3
"""Of a loss or a capacitance: the least that a curve's straight end may leave."""
_SLIGHT = 1e-4
"""A change that no reading shows."""
_SAMPLES, _NUDGE = 64, 1e-3
_GAUSS_NEWTON_STEPS = 6


def _power(reading: Reading) -> float:
    """The power of a figure to which an added loss or capacitance adds."""
    exponent = reading.asked.exponent("model.resistance") or 1.0
    return -2.0 if reading.figure.endswith("resonance") else exponent


class Effects:
    """The `suspects` of one coil, and the change `measured` that they are to explain."""

    def __init__(self, described: Variations, readings: Sequence[Reading]) -> None:
        with blame("reading"):
            surface = ResponseSurface(described)
        self._surface, self.nominal, self.readings = surface, surface.nominal, list(readings)
        self.measured = self.change(np.array([each.value for each in readings]))
        self.accuracy = np.array([each.accuracy for each in readings])
        found = [(i, x) for i, x in suspects(described) if i is None or surface.solved(i)]
        self.suspects: list[Suspect] = [each for _, each in found]
        self.variations = copy.copy(described)
        self.variations.inputs = [each.input for each in self.suspects]
        self._powers = np.array([*map(_power, readings)])
        self._points: list[dict[float, Real]] = [{0.0: 0 * self._powers} for _ in found]
        self._bounds = [[each.grid[0], each.grid[-1]] for each in self.suspects]
        self._abscissas = [each.abscissa(each.grid) for each in self.suspects]
        self._tables: dict[int, tuple[Real, Real]] = {}
        self.coils: dict[tuple[int, float], Coil] = {}
        """Those that have been solved for one cause, by its place and its deviation."""
        self.covariances = np.zeros((len(found), len(readings), len(readings)))
        """The mean square of the changes that each makes within its tolerance."""
        self.means = np.zeros((len(found), len(readings)))
        """Their mean, which is not zero for an input that can go only one way."""
        for place, (index, _) in enumerate(found):
            if index is not None:
                self._adopt(place, surface, index)
        for place in steps([k for k, (i, _) in enumerate(found) if i is None], "causes"):
            first = self.suspects[place].first
            for deviation in (first, -first, _RETREAT**3 * first, _RETREAT**8 * first):
                if len(self._points[place]) == 1 and self._allows(place, deviation):
                    self.solve(place, deviation)

    def _adopt(self, place: int, surface: ResponseSurface, index: int) -> None:
        for deviation, figures in surface.solved(index).items():
            if np.isfinite(change := self.change(figures)).all():
                self._points[place][deviation] = change
        for side, limit in enumerate(surface.limits[:, index]):
            if abs(limit) < 1:
                self._bounds[place][side] = limit
        changes = surface.curve(index, latin_hypercube(_SAMPLES, 1)[:, 0])
        changes = np.where(surface.logarithmic, changes, changes / self.nominal)
        self.covariances[place] = changes.T @ changes / _SAMPLES
        self.means[place] = changes.mean(axis=0)

    def change(self, figures: Real) -> Real:
        """Figures as changes. NaN for one that is missing, or has changed its sign."""
        ratio = figures / np.where(self.nominal == 0, np.nan, self.nominal)
        return np.log(np.where(ratio > 0, ratio, np.nan))

    @cached_property
    def in_range(self) -> bool:
        """Whether each reading, with its accuracy, reaches the range that `tolerance` gives."""
        surface = self._surface
        if (samples := from_surface(surface)) is None:  # which is not worth 256 solves here
            samples = surface.figures(latin_hypercube(_SAMPLES**2, len(surface.variations.inputs)))
        low, high = Propagated(surface, samples, False).ends
        read = np.array([each.value for each in self.readings])
        return bool((abs(np.clip(read, low, high) / read - 1) <= self.accuracy).all())

    def background(self, without: Sequence[int] = ()) -> Real:
        """The covariance of the readings: by their accuracy, the model's own error, and the
        tolerances of all inputs but those."""
        others = np.delete(self.covariances, [*without], axis=0).sum(axis=0)
        return np.asarray(others + np.diag((self.accuracy / SIGMAS) ** 2))

    def _allows(self, place: int, deviation: float) -> bool:
        (low, high), words = self._bounds[place], self.suspects[place].words
        return bool(low <= deviation <= high and (not words or deviation in words))

    def built(self, state: State) -> tuple[Coil, Real]:
        """The coil with those deviations, as far as it can have them; and all that it has."""
        deviations = np.zeros(len(self.suspects))
        deviations[[*state]] = [*state.values()]
        return self.variations.built(deviations)

    def holds_at(self, place: int, deviation: float) -> bool:
        """Whether a cause has been solved near enough to `deviation`."""
        near = _NEAR * abs(deviation) * (abs(deviation) > 2 or not self.suspects[place].words)
        return any(abs(deviation - solved) <= near for solved in self._points[place])

    def solve(self, place: int, deviation: float) -> None:
        """Add a point to a cause's curve, or learn that it cannot go so far."""
        coil, reached = self.built({place: deviation})
        got, bounds, side = float(reached[place]), self._bounds[place], int(deviation > 0)
        self._tables.pop(place, None)
        if got != deviation:
            bounds[side] = got
        if got in self._points[place] or not self._allows(place, got):
            return
        if np.isfinite(change := self.change(self.variations.figures(reached, coil))).all():
            self._points[place][got], self.coils[place, got] = change, coil
        else:
            bounds[side] = _RETREAT * got

    def table(self, place: int) -> tuple[Real, Real]:
        """Which points of a cause's grid it can reach, and its changes there, (point, reading)."""
        if place not in self._tables:
            each, (low, high), points = (
                self.suspects[place],
                self._bounds[place],
                self._points[place],
            )
            kept = (low <= each.grid) & (each.grid <= high) if len(points) > 1 else each.grid == 0
            x, at = each.abscissa(np.array([*points])), self._abscissas[place][kept]
            y = np.array([*points.values()])
            y = _through(x, np.exp(self._powers * y) if each.adds else y, at)
            self._tables[place] = kept, self._of_sum(y) if each.adds else y
        return self._tables[place]

    def _of_sum(self, total: Real) -> Real:
        return np.asarray(np.log(np.maximum(total, _FLOOR)) / self._powers)

    def grid(self, place: int) -> Real:
        """The deviations of the rows of its `table`."""
        return np.asarray(self.suspects[place].grid[self.table(place)[0]])

    @property
    def felt(self) -> list[int]:
        """The causes that can change a reading."""
        return [k for k in range(len(self.suspects)) if abs(self.table(k)[1]).max() > _SLIGHT]

    def _row(self, place: int, deviation: float) -> Real:
        grid, rows = self.grid(place), self.table(place)[1]
        after = min(max(int(np.searchsorted(grid, deviation)), 1), len(grid) - 1)
        along = (deviation - grid[after - 1]) / (grid[after] - grid[after - 1] or 1)
        return np.asarray(rows[after - 1] + along * (rows[after] - rows[after - 1]))

    def together(self, state: State, scanned: int | None = None) -> Real:
        """The change that several causes make; with one more `scanned`, at each of its points."""
        parts = {place: self._row(place, deviation) for place, deviation in state.items()}
        parts |= {} if scanned is None else {scanned: self.table(scanned)[1]}
        scaled, added = 0 * self._powers, np.ones(len(self._powers))
        for place, change in parts.items():
            if self.suspects[place].adds:
                added = added + np.expm1(self._powers * change)
            else:
                scaled = scaled + change
        return np.asarray(scaled + self._of_sum(added))

    def slopes(self, state: State, places: Sequence[int]) -> Real:
        """Of the change, by the deviation of each of `places`: (reading, place)."""
        here = self.together(state)
        found = [self.together({**state, k: state[k] + _NUDGE}) - here for k in places]
        return np.reshape(found, (len(places), len(here))).T / _NUDGE

    def free(self, state: State) -> list[int]:
        """Those of the causes that may take any value."""
        return [place for place in state if not self.suspects[place].words]

    def stepped(self, state: State, places: Sequence[int], step: Real) -> dict[int, float]:
        """`state` with `places` moved, as far as each can go."""
        moved = dict(state)
        for place, size in zip(places, step.tolist(), strict=True):
            grid = self.grid(place)
            moved[place] = float(min(max(state[place] + size, grid[0]), grid[-1]))
        return moved

    def settled(self, state: State, wanted: Real, weights: Real) -> dict[int, float]:
        """The deviations of the same causes that come nearest to the change `wanted`, by the
        Gauss-Newton method. `weights` is the matrix that whitens a miss."""
        best, free = dict(state), self.free(state)
        miss = weights @ (wanted - self.together(best))
        for _ in range(_GAUSS_NEWTON_STEPS if free else 0):
            step = np.linalg.lstsq(weights @ self.slopes(best, free), miss, rcond=None)[0]
            tried = self.stepped(best, free, step)
            left = weights @ (wanted - self.together(tried))
            if left @ left > 0.999 * (miss @ miss):
                break
            best, miss = tried, left
        return best


def _through(x: Real, y: Real, at: Real) -> Real:
    """Linear interpolation of the rows of `y`, continued straight past both ends."""
    x, first = np.unique(x, return_index=True)
    if len(x) < 2:
        return np.repeat(y[:1], len(at), axis=0)
    y, after = y[first], np.clip(np.searchsorted(x, at), 1, len(x) - 1)
    along = (at - x[after - 1]) / (x[after] - x[after - 1])
    return np.asarray(y[after - 1] + along[:, None] * (y[after] - y[after - 1]))
