"""An assembly solved over a sweep, in batches of frequencies that bound the memory in use."""

from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from ..numerics import Array, Complex, Real
from ..runtime import job, single_thread, steps
from .assembly import AssemblySolver
from .assembly_response import AssemblyModel, AssemblyResponse
from .ground import balance
from .loss_budget import loss_budget
from .solver import FEW_TURNS

_SAMPLES_AT_ONCE = 3_000_000
"""Of current and potential along the turns, or of the responses that are kept: about 100 MB."""
_T = TypeVar("_T")


def respond(model: AssemblyModel, f: Real) -> AssemblyResponse:
    """Solve at frequencies `f`, in hertz. Where a ground cancels most of a lone port's conductance,
    that is corrected by the sum of the losses."""
    response = AssemblyResponse(model, f)
    if model.ground and response.y.shape[1] == 1:
        both = response.y.real[:, 0, 0], response.cancelled[:, 0]
        if balance.cancellation(*both).max() > balance.HANDOVER[0]:
            losses = loss_budget(response, rescaled=False)
            response.y.real[:, 0, 0] = balance.best_conductance(*both, losses)
    return response


class FrequencyBatches:
    """The responses at frequencies `f`, by the model that serves up to `highest`."""

    def __init__(self, solver: AssemblySolver, f: Real, highest: float) -> None:
        self._solver, self._f, self._highest = solver, f, highest
        coils = [coil.design for coil in solver.design.coils]
        turns = max(coil.winding.count if coil.geometry else 1 for coil in coils)
        self._small = turns <= FEW_TURNS or len(coils) > 1
        # Past this size, solving again costs less than remembering would.
        remember = len(f) * (turns + 100) * len(coils) ** 2 < _SAMPLES_AT_ONCE
        self._kept: dict[int, AssemblyResponse] | None = {} if remember else None
        self.model = solver.model(highest)

    def __getstate__(self) -> dict[str, Any]:
        """The models are not pickled. They are made again if a figure needs them."""
        return {key: x for key, x in vars(self).items() if key != "model"} | {"_kept": None}

    @cached_property
    def model(self) -> AssemblyModel:
        """The model that gives the responses."""
        return self._solver.model(self._highest)

    def __iter__(self) -> Iterator[AssemblyResponse]:
        for first in steps(range(0, len(self._f), self.model.batch), "frequencies"):
            kept = {} if self._kept is None else self._kept
            if first not in kept:
                kept[first] = respond(self.model, self._f[first : first + self.model.batch])
            yield kept[first]

    def each(self, result: Callable[[AssemblyResponse], _T]) -> list[_T]:
        """One result of every batch."""
        with job(), single_thread(self._small):
            return [result(response) for response in self]

    def gather(self, result: Callable[[AssemblyResponse], Array]) -> Array:
        """The same, joined along the frequencies."""
        return np.concatenate(self.each(result))

    def along(self, coil: int, t: Real, result: Callable[[Complex, Complex], Array]) -> Array:
        """One result of the current and potential at `t` on each turn, in small batches."""
        turns = self._solver.design.coils[coil].design.winding.count
        size = max(1, _SAMPLES_AT_ONCE // (turns * len(t)))
        if size >= min(self.model.batch, len(self._f)):
            return self.gather(lambda response: result(*response.along(coil, t)))
        with job():
            bands = steps(np.split(self._f, range(size, len(self._f), size)), "frequencies")
            return np.concatenate([result(*respond(self.model, f).along(coil, t)) for f in bands])
