"""A coil as a function of frequency: quiet solves, its resonances, and where to sample it."""

import math
from functools import cached_property

import numpy as np

from .circuit import sampling
from .circuit.lumped import RLC, fit_rlc
from .description.design import Design
from .description.sweep import FREQUENCY_RANGE
from .description.units import engineering
from .errors import InputError, blame
from .numerics import Complex, Real
from .physics.model import Solver
from .runtime import job
from .solution import Solution

_LOSSLESS_Q = 3e3
"""The Q to which a perfect conductor's sweep is resolved; its true peaks are too sharp to draw."""
_ANY_Q = 1e9
"""Above that of any metal coil."""
_SEARCHED = (1.5, 3.9)
"""Times the solver's scale: where the self-resonance lies as a rule, and as far as the same model
serves. Wire that lies on metal needs the second."""


class Analysis:
    """What the jobs need of a coil beyond its public face. Nothing here warns of assumptions.

    `highest` is the top of the band at hand: one model, and so one smooth curve, serves all of it.
    """

    def __init__(self, design: Design, solver: Solver, source: str = "") -> None:
        self.design, self.solver = design, solver
        self.source = source
        """The coil's file, for messages."""

    def solve(self, f: Real, highest: float) -> Solution:
        """Solve at `f` with the model that serves `highest`."""
        with job(), blame(self.source):
            return Solution(self.design, self.solver.model(highest), f)

    def impedance(self, highest: float) -> sampling.Impedance:
        """Ohms as a function of hertz."""

        def impedance(f: Real) -> Complex:
            return self.solve(f, highest).z_in

        return impedance

    @property
    def max_q(self) -> float:
        """The highest Q that a sweep has to resolve."""
        return _ANY_Q if self.solver.dc_resistance else _LOSSLESS_Q

    def resolving(self, band: tuple[float, float], z0: float = 50.0) -> Real:
        """Points over `band`, placed where this coil needs them."""
        return sampling.adaptive(self.impedance(band[1]), *band, z0, self.max_q)

    def resonances(self, top: float) -> list[sampling.Resonance]:
        """The resonances and antiresonances up to `top`."""
        scale = min(self.solver.scale, top)
        # Resonances lie about `scale` apart, so fifty points to each leave none between two.
        even = np.linspace(0, top, 100 + min(int(50 * top / scale), 5000))[1:]
        f = np.union1d(sampling.spaced(1e-6 * scale, top, 20), even)
        return sampling.resonances(self.impedance(top), f)

    @cached_property
    def self_resonance(self) -> float | None:
        """The first antiresonance, in hertz. None if loss damps it away."""
        for share in _SEARCHED:
            if found := self.resonances(min(share * self.solver.scale, self.solver.limit)):
                return found[0].frequency if found[0].kind == "parallel" else None
        return None

    @cached_property
    def band(self) -> tuple[float, float]:
        """The sweep's ends, in hertz."""
        start, stop = self.design.sweep.start, self.design.sweep.stop
        if start and stop:
            return start, stop
        centre = self.self_resonance or self.solver.scale
        stop = stop or min(float(f"{3 * max(centre, start):.2g}"), self.solver.limit)
        start = start or max(float(f"{min(centre, stop) / 1000:.1g}"), FREQUENCY_RANGE[0] / 2)
        if start >= stop:
            with blame(self.source):
                raise InputError(
                    f"sweep.start: the limit for this coil is {engineering(stop, 'Hz')}"
                )
        return start, stop

    def frequencies(self, z0: float) -> Real:
        """The file's sweep, with enough points for linear interpolation where it gives none."""
        (start, stop), sweep = self.band, self.design.sweep
        spread = np.linspace if sweep.spacing == "lin" else np.geomspace
        if sweep.points:
            return np.asarray(spread(start, stop, sweep.points))
        impedance = self.impedance(stop)
        with job():
            if not sweep.spacing:
                return self.resolving(self.band, z0)
            f = spread(start, stop, 1001)
            worst = sampling.chord_errors(f, impedance(f), impedance, z0, self.max_q).max()
        # A chord's error falls as the square of the number of points; take a fifth to spare.
        thousands = math.ceil(1.2 * math.sqrt(worst / sampling.INTERPOLATION_TOLERANCE))
        return np.asarray(
            spread(start, stop, min(1000 * thousands + 1, sampling.MAX_CHOSEN_POINTS))
        )

    def rlc(self, f: float) -> RLC | None:
        """The R, L, C equivalent that is exact at `f` and keeps the self-resonance, if any."""
        second = self.self_resonance or self.solver.scale
        second = 0.9 * f if abs(second / f - 1) < 0.05 else second  # two points must differ
        highest = max(f, second)
        return fit_rlc(self.impedance(highest), f, second, (min(f, second) / 1e6, 1.25 * highest))
