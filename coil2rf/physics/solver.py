"""The choice of a coil's method (Padhi's, thin-wire or homogenised), and of a model for a band."""

import math
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from functools import cached_property

import numpy as np

from ..description.design import Design, ferrites
from ..description.sweep import DIRECT
from ..description.units import engineering
from ..errors import InputError, Notice
from ..numerics import C0, TAU
from ..runtime import single_thread
from .homogenised import scope
from .homogenised.ladder import ladder_length
from .homogenised.models import HomogenisedModels
from .layout.route import feed_gap, wire_length
from .model import FIRST_BAND, Model, ModelFamily
from .padhi.sequences import SequenceModels
from .thin_wire.convergence import ThinWireModels
from .thin_wire.unshielded import extent
from .validity import check_assumptions, check_permeability, check_permittivity

MAX_BETA_R = 32.0
"""A round loop's circumference in wavelengths, past which no wire is thin any more."""
MAX_EXTENT = 16.0
"""A winding's largest dimension in radians of free space, past which the power series cancel."""
_NEARLY_DC = 1e-3
"""Hertz: below the slowest eddy current of any metal that a coil has near it."""
FEW_TURNS = 60
"""Up to this many, the matrices are too small to gain from threads."""

_estimating = ContextVar("estimating", default=False)


@contextmanager
def estimating() -> Iterator[None]:
    """Inside this, the models of a homogenised winding leave out its capacitance, which is most of
    the work. They hold only far below the self-resonance, and give no potentials."""
    token = _estimating.set(True)
    try:
        yield
    finally:
        _estimating.reset(token)


def has_sequences(design: Design) -> bool:
    """Whether Padhi's theory serves: for equivalent turns, with two terminals and no body near."""
    bodies = design.board or design.former or design.core or design.plates
    plain = design.terminals.plain and (not design.shield or design.shield.plain)
    return design.winding.symmetric and plain and not bodies


def modelled_gap(design: Design) -> float:
    """The metres between the terminals in the coil's model. Padhi's theory, and a shield, have the
    very gap that was given."""
    given = not design.geometry or design.shield or has_sequences(design)
    return design.terminals.gap if given else feed_gap(design)


class CoilSolver:
    """The models of one coil.

    Each serves all frequencies up to a power of two times the estimated self-resonance. So two
    sweeps that end near each other get the very same function of frequency.
    """

    def __init__(self, design: Design, floating: Callable[[], ModelFamily] | None = None) -> None:
        self.design, self._floating = design, floating
        """Gives the models of the same coil when it floats, if this one can gain net charge."""
        self._sequences = has_sequences(design) and not floating
        self._models: dict[float, tuple[Model, float]] = {}

    @cached_property
    def _family(self) -> ModelFamily:
        """The models that suit this coil."""
        if self._floating and not has_sequences(self.design):
            return self._floating()
        if self.homogenised:
            return HomogenisedModels(self.design)
        return (SequenceModels if self._sequences else ThinWireModels)(self.design)

    def with_charge(self) -> "CoilSolver":
        """The solver for the same coil when it can gain net charge. It shares the static fields."""
        return CoilSolver(self.design, lambda: self._family)

    @cached_property
    def homogenised(self) -> bool:
        """Whether the winding has the model of many turns."""
        return scope.takes(self.design)

    def _threads(self) -> AbstractContextManager[None]:
        return single_thread(self.design.winding.count <= FEW_TURNS or self.homogenised)

    @cached_property
    def resonance_estimate(self) -> float:
        """A frequency near the first self-resonance, and as a rule somewhat above it."""
        with self._threads():
            return self._family.resonance_estimate

    @cached_property
    def limit(self) -> float:
        """The highest frequency that the coil's size allows."""
        design = self.design
        if self._sequences:
            return MAX_BETA_R * C0 / (TAU * design.winding.radius)
        return MAX_EXTENT * C0 / (TAU * extent(design))

    @cached_property
    def wire_length(self) -> float:
        """Metres of conductor, leads included."""
        winding = self.design.winding
        if self._sequences:
            return winding.turns * TAU * winding.radius
        share = self.design.shield.inner_share if self.design.shield else 1.0
        return share * (ladder_length if self.homogenised else wire_length)(self.design)

    @property
    def dc_resistance(self) -> float:
        """The coil's own resistance at DC, in ohms."""
        design, shield = self.design, self.design.shield
        wall = shield.resistance * shield.wall_share if shield else 0.0
        wire = design.conductor.resistance * self.wire_length
        return wire + wall * float(design.winding.outline.perimeter())

    @cached_property
    def inductance(self) -> float:
        """The coil's own inductance at low frequency, in henries."""
        drifts = any(each.loss_tangent for each in ferrites(self.design).values())
        return self._henries(DIRECT if drifts else _NEARLY_DC)  # a tube loses digits at the first

    def _henries(self, f: float) -> float:
        with estimating():  # which is exact for the uniform current
            return float(self.model(f).respond(np.array([f])).uniform[0].imag / (TAU * f))

    def drift_notices(self, f: float) -> Iterator[Notice]:
        """Notices of each material whose value at `f` is far from the one that was given."""
        yield from check_permeability(
            self.design, lambda low: self._henries(low) / self.inductance, f
        )
        yield from check_permittivity(self.design, self.model, f)

    def notices(self, highest: float) -> Iterator[Notice]:
        """Notices of each assumption that the coil breaks at frequencies up to `highest`."""
        yield from check_assumptions(self.design, highest)
        yield from self._family.notices(highest)
        yield from self.drift_notices(highest)

    def top(self, f: float) -> float:
        """The highest frequency that gets the same model as `f`."""
        ratio = max(FIRST_BAND, 2 ** math.ceil(math.log2(f / self.resonance_estimate)))
        return float(min(self.resonance_estimate * ratio, self.limit))

    def model(self, highest: float) -> Model:
        """A model for all frequencies up to `highest`."""
        _refuse_above(self.limit, highest, "this coil's size")
        if _estimating.get() and self.homogenised and not self._floating:
            with self._threads():
                assert isinstance(self._family, HomogenisedModels)
                return self._family.uniform(highest)
        top = self.top(highest)
        if top not in self._models:
            # Finer orders move the limit by less than this, so a hopeless band is refused now.
            with self._threads():
                if highest > 2 * (about := self._family.mode_limit(top)):
                    _refuse_above(about, highest, "this coil's many resonances")
                self._models[top] = self._family.model(top, bool(self._floating))
        model, mode_limit = self._models[top]
        _refuse_above(mode_limit, highest, "this coil's many resonances")
        return model


def _refuse_above(limit: float, highest: float, cause: str) -> None:
    if highest > limit:
        raise InputError(
            f"{engineering(highest, 'Hz')} is past the limit of {engineering(limit, 'Hz', 3)} for "
            f"{cause}; lower the frequency or sweep.stop"
        )
