"""Ferrite and metal plates in the field of the turns' mean currents."""

from collections.abc import Sequence

import numpy as np

from ...description.bodies import Plate
from ...description.design import Design
from ...description.printed import Trace
from ...numerics import TAU, Complex, Real, gauss, legendre
from ..bodies.substances import Condition
from .basis import SheetBasis
from .cuts import Layout
from .ripples import Ripples, ripples
from .sector import Probes, Sector
from .states import Drives, Reduction, conditions

_FIRST, _UNIFORM, _OTHERS = 1e-6, 1e-3, 2e-4
"""The part of the energy that the basis may miss: for the first pattern, for a uniform field, and
for all else. The first must be small because loss may be a thousandth of the energy."""
_ROUGH, _ROUGH_PATTERNS = 2e-3, 8
"""The same where only modes are to be chosen, and how many patterns are solved for that."""
_PERFECT = 1e30
"""A Laplace variable at which any metal is perfect."""
_SPREAD = 0.6
"""In radii: about how far eddy currents move a wire's current from its centre."""
_ACROSS_TRACE = 12


def _section(design: Design) -> tuple[Complex, Real]:
    """Places in a conductor, and (place, way) shares of its current: first the even one, and then
    the ways in which eddy currents change that."""
    conductor = design.conductor
    if isinstance(conductor, Trace):
        t, w = gauss(_ACROSS_TRACE)
        return conductor.width * (t - 0.5) + 0j, w[:, None] * legendre(t, 2)
    moves = _SPREAD * conductor.outer_radius * np.exp(1j * TAU * np.arange(3) / 3)
    return np.append(0, moves), np.eye(4) - np.outer([1, 0, 0, 0], [0, 1, 1, 1])


class Magnetism:
    """`plates`, each of which is magnetic or conducts, made ready for the turns of `design`."""

    def __init__(self, design: Design, plates: Sequence[Plate]) -> None:
        self._design, self._plates = design, sorted(plates, key=lambda plate: -plate.top)
        layout = Layout(design, self._plates)
        probes = Probes(design, self._plates, layout.cell)
        self._parts: list[Sector | Ripples] = [
            Sector(self._plates, layout, probes, parity)
            for parity in layout.parities
            if layout.drives(parity)
        ]
        self._parts += ripples(design, self._plates, layout)
        moves, self._shares = _section(design)
        self._places = ((design.winding.radius + design.winding.offsets)[:, None] + moves).ravel()

    def _basis(
        self, patterns: Real, currents: Real, tolerances: Real, wanted: Sequence[Condition]
    ) -> SheetBasis:
        """For (place, drive) `currents` and then a uniform field, each with its tolerance."""
        # A turn's own inductance is some μ₀r, beside which a plate's small answer does not matter.
        floors = np.append(np.full(currents.shape[1], self._design.winding.rings.real.mean()), 0)
        tolerances, parts = tolerances / 10.0**self._design.refinement, []
        for part in self._parts:
            rows = np.vstack([part.drives(self._places, currents), part.moments])
            reduction = Reduction(part.stack, Drives(rows, tolerances, floors), wanted)
            if len(reduction.states):
                parts.append((part, reduction))
        return SheetBasis(self._design, parts, patterns)

    def basis(self, top: float, patterns: Real) -> SheetBasis:
        """The fields for (turn, pattern) currents up to `top` hertz; the first is held best."""
        directions, offsets = np.linalg.qr(patterns)[0], self._design.winding.offsets
        # Eddy currents push the currents at a winding's two ends opposite ways.
        tilts = [(x - x.mean()) / x.std() for x in (offsets.real, offsets.imag) if np.ptp(x)]
        moved = directions[:, :1] * np.column_stack([np.ones(len(offsets)), *tilts])
        currents = np.hstack(
            [np.kron(directions, self._shares[:, :1]), np.kron(moved, self._shares[:, 1:])]
        )
        tolerances = np.array([_FIRST, *[_OTHERS] * (currents.shape[1] - 1), _UNIFORM])
        return self._basis(patterns, currents, tolerances, conditions(self._plates, top))

    def inductances(self, fades: Sequence[float]) -> list[Real]:
        """Roughly what the plates add between the turns, in henries, with perfect metal and each of
        `fades` times the ferrite's nominal μ − 1."""
        count = self._design.winding.count
        waves = np.outer(np.arange(count) + 0.5, np.arange(min(count, _ROUGH_PATTERNS)))
        patterns = np.linalg.qr(np.cos(np.pi / count * waves))[0]
        tolerances = np.array([_ROUGH / 10, *[_ROUGH] * (patterns.shape[1] - 1), 0.5])
        wanted = [Condition(_PERFECT, fade) for fade in fades]
        basis = self._basis(patterns, np.kron(patterns, self._shares[:, :1]), tolerances, wanted)
        linked = self._shares[:, 0] @ basis.flux(self._places).reshape(count, len(self._shares), -1)
        added = [linked @ np.linalg.solve(basis.system(each), linked.T) for each in wanted]
        return [(each + each.T) / 2 for each in added]
