"""An assembly as a function of frequency: its band, its resonances, and where to sample it."""

import math
from dataclasses import replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from .circuit import sampling
from .circuit.lumped import RLC, fit_rlc
from .description.design import Design
from .description.sweep import FREQUENCY_RANGE, Sweep
from .description.units import engineering, span
from .errors import InputError, blame, warn
from .numerics import C0, Complex, Real
from .physics.assembly import AssemblySolver
from .physics.batches import respond
from .runtime import job, single_thread
from .solution import Solution

_LOSSLESS_Q = 3e3
"""The Q to which a perfect conductor's sweep is resolved; its true peaks are too sharp to draw."""
_ANY_Q = 1e9
"""Above that of any metal coil."""
_SEARCHED = (1.5, 3.9)
"""Times the estimated self-resonance: where the true one lies as a rule, and as far as the same
model serves. Wire that lies on metal needs the second."""
_NEARBY, _NEARBY_POINTS = 1.6, 24
"""The ratio to either side of a guess in which a resonance is sought, and the points there. With
half as many again round the crossing, interpolation is within two parts in a million."""
_WIDEST = 10
"""The band ends at most this many times above the lowest coil's own band. That coil then has some
thirty resonances in it."""
_MOST_WAVELENGTHS = 30
"""Between the coils, at the top of the default band. A fit needs three poles to each."""
_POINTS_PER_RESONANCE, _POINTS_PER_CYCLE = 50, 12
"""Of a starting grid: enough that no resonance, and no cycle of the delay between two coils, hides
between two points."""
_KEPT = 10_000
"""Frequencies, times the square of the coils, of which a `Solution` keeps the responses."""
_EVEN_POINTS = (100, 5000)
"""The fewest evenly spaced points in a starting grid, and the most that are added to them."""


class Analysis:
    """What the jobs need of a coil or an assembly beyond its public face. Nothing here warns of
    a model's assumptions.

    `highest` is the top of the band at hand: one model, and so one smooth curve, serves all of it.
    """

    def __init__(self, solver: AssemblySolver, source: str = "") -> None:
        self.solver, self.assembly = solver, solver.design
        self._tunings: dict[tuple[float, float], list[float]] = {}
        self.source = source
        """The file, for messages."""

    def __reduce__(self) -> tuple[type, tuple[AssemblySolver, str]]:
        return Analysis, (self.solver, self.source)

    @property
    def design(self) -> Design:
        """The description of the first port's coil."""
        return self.assembly.coils[self.assembly.ports[0]].design

    def reconnected(self, **changes: Any) -> "Analysis":
        """The same coils, with other `parts`, another `port_list` or another `name`."""
        return Analysis(self.solver.reconnected(replace(self.assembly, **changes)), self.source)

    def at_port(self, port: int) -> "Analysis":
        """One port, with the others open."""
        return self.reconnected(port_list=self.assembly.port_list[port : port + 1])

    def alone(self, port: int) -> "Analysis":
        """One port and its own circuit, with no other coil near."""
        indices = sorted(self.assembly.port_coils[port])
        solver = AssemblySolver(self.assembly.only(port), [self.solver.given[i] for i in indices])
        return Analysis(solver, self.assembly.coils[indices[0]].source or self.source)

    def summary(self) -> str:
        """The coils in one line."""
        coils = self.assembly.coils
        moved = [
            x.label for x, rerouted in zip(coils, self.solver.rerouted, strict=True) if rerouted
        ]
        leads = f"; the leads of {' and '.join(moved)} are led another way, to clear"
        return self.assembly.summary() + leads * bool(moved)

    def solve(self, f: Real, highest: float, kind: type[Solution] = Solution) -> Solution:
        """Solve at `f` with the model that serves `highest`."""
        with job(), blame(self.source):
            return kind(self.solver, f, highest)

    def impedance(self, highest: float) -> sampling.Impedance:
        """Ohms as a function of hertz: a flat array for one port, and otherwise matrices."""

        def impedance(f: Real) -> Complex:
            z = self.solve(f, highest).z
            return z if z.shape[1] > 1 else z[:, 0, 0]

        return impedance

    @property
    def max_q(self) -> float:
        """The highest Q that a sweep has to resolve."""
        return _LOSSLESS_Q if self.solver.lossless.any() else _ANY_Q

    def grid(self, band: tuple[float, float]) -> Real:
        """Points over `band` between which no resonance and no cycle of delay hides."""
        resonances = band[1] / min(each.solver.resonance_estimate for each in self.solver.members)
        cycles = (band[1] - band[0]) * self.assembly.extent / C0
        needed = max(_POINTS_PER_RESONANCE * resonances, _POINTS_PER_CYCLE * cycles)
        even = _EVEN_POINTS[0] + min(needed, _EVEN_POINTS[1])
        if band not in self._tunings:  # an export's sweep and its fit both ask
            self._tunings[band] = self._tuned(band)
        return sampling.starting_grid(band, even, *self._tunings[band])

    def _tuned(self, band: tuple[float, float]) -> list[float]:
        """Where in `band` each capacitor resonates with the circuit round it. Weakly coupled to the
        ports, such a resonance is too narrow for a search there to find."""

        def seen(f: Real) -> Complex:
            connected = respond(self.solver.model(band[1]), f).connected
            assert connected
            return connected.seen_by_capacitors

        found, remembered = [], sampling.remembered(seen)
        for k in range(sum(part.is_capacitor for part in self.assembly.parts)):
            loop = partial(lambda k, f: 1 / (remembered(f)[:, k] + 1e-100j), k)
            with blame(self.source), single_thread():
                found += sampling.resonances(loop, sampling.spaced(*band, 20), 1)
        return list({f"{each.frequency:.6g}": each.frequency for each in found}.values())

    def resolving(self, band: tuple[float, float], z0: float = 50.0) -> Real:
        """Points over `band`, placed where linear interpolation needs them."""
        return sampling.adaptive(self.impedance(band[1]), self.grid(band), z0, self.max_q)

    def resonances(self, top: float, most: int | None = None) -> list[sampling.Resonance]:
        """One port's resonances and antiresonances up to `top`, or the lowest `most` of them."""
        f = self.grid((1e-6 * min(self.solver.resonance_estimate, top), top))
        return sampling.resonances(self.impedance(top), f, most)

    @cached_property
    def self_resonance(self) -> float | None:
        """One port's first antiresonance, in hertz. None if loss damps it away."""
        for share in _SEARCHED:
            top = min(share * self.solver.resonance_estimate, self.solver.limit)
            for found in self.resonances(top, 2):  # the two kinds alternate
                if found.kind == "parallel":
                    return found.frequency
        return None

    def seek_self_resonance_near(self, guess: float) -> None:
        """Settle `self_resonance` at a tenth of the cost, for a coil that is a small variation of
        one with that resonance. If it is not found there, the whole search is left to be made."""
        if "self_resonance" in vars(self):
            return
        f = np.geomspace(guess / _NEARBY, min(guess * _NEARBY, self.solver.limit), _NEARBY_POINTS)
        impedance = self.impedance(f[-1])
        for _ in range(2):
            susceptance = (1 / impedance(f)).imag
            if susceptance[0] >= 0 or susceptance.max() <= 0:
                return
            after = int(np.argmax(susceptance > 0))
            ends, values = f[after - 1 : after + 1], susceptance[after - 1 : after + 1]
            f = np.linspace(ends[0], ends[1], _NEARBY_POINTS // 2)
        vars(self)["self_resonance"] = float(np.interp(0, values, ends))

    @cached_property
    def series_resonance(self) -> float | None:
        """One port's first resonance, in hertz, if a capacitor makes that a series one."""
        if not self.assembly.has_capacitors:
            return None
        top = self.self_resonance or min(self.solver.resonance_estimate, self.solver.limit)
        found = self.resonances(top, 1)
        return found[0].frequency if found and found[0].kind == "series" else None

    @property
    def starts_capacitive(self) -> bool:
        """Whether a capacitor in series with one port sets its reactance at low frequency."""
        blocked = self.assembly.has_capacitors and math.isinf(self.solver.dc_resistance[0])
        return blocked or bool(self.series_resonance)

    @cached_property
    def sweep(self) -> Sweep:
        """The assembly's sweep, with what it leaves open taken from those of its ports' coils."""
        own = self.assembly.sweep
        sweeps = [self.assembly.coils[i].design.sweep for i in self.assembly.ports]
        stops = [each.stop for each in sweeps if each.stop]
        stop = own.stop or min(max(stops, default=0), _WIDEST * min(stops, default=0))
        if not own.stop and stop < max(stops, default=0):  # a VLF loop's file and an NFC coil's
            warn(
                "band",
                f"the coils' sweep.stop differ over {_WIDEST} times, so the band ends at "
                f"{engineering(stop, 'Hz')}; give them the same for another",
            )
        start = own.start or min((each.start for each in sweeps if each.start), default=0)
        spread = next((each for each in (own, *sweeps) if each.points or each.spacing), own)
        return replace(spread, start=start, stop=stop)

    @cached_property
    def band(self) -> tuple[float, float]:
        """The sweep's ends, in hertz."""
        start, stop, ports = self.sweep.start, self.sweep.stop, self.assembly.ports
        if not (start and stop):
            each = [self] if len(ports) == 1 else [self.alone(i) for i in range(len(ports))]
            centres = [x.self_resonance or x.solver.resonance_estimate for x in each]
            stop = stop or self._default_stop(centres, start)
            start = start or max(float(f"{min(*centres, stop) / 1000:.1g}"), FREQUENCY_RANGE[0] / 2)
        if start >= stop:
            with blame(self.source):
                raise InputError(
                    f"sweep.start: the band would be {span((start, stop))}, as the limit is "
                    f"{engineering(stop, 'Hz')}; lower it"
                )
        return start, stop

    def _default_stop(self, resonances: list[float], start: float) -> float:
        """Three times the highest self-resonance, within what the models and a fit can reach."""
        stops = [float(f"{3 * max(each, start):.2g}") for each in resonances]
        stop = min(max(stops), _WIDEST * min(stops), self.solver.limit)
        if stop * self.assembly.extent > _MOST_WAVELENGTHS * C0:
            stop = _MOST_WAVELENGTHS * C0 / self.assembly.extent
            warn(
                "band",
                f"the band ends at {engineering(stop, 'Hz')}, where the coils are "
                f"{_MOST_WAVELENGTHS} wavelengths apart; "
                "give sweep.start and sweep.stop for another",
            )
        return stop

    def frequencies(self, z0: float, impedance: sampling.Impedance | None = None) -> Real:
        """The file's sweep, with enough points for linear interpolation where it gives none.
        `impedance` is that over `band`, if the caller remembers it."""
        impedance = impedance or self.impedance(self.band[1])
        spread = np.linspace if self.sweep.spacing == "lin" else np.geomspace
        if self.sweep.points:
            return np.asarray(spread(*self.band, self.sweep.points))
        with job():
            if not self.sweep.spacing:
                return sampling.adaptive(impedance, self.grid(self.band), z0, self.max_q)
            worst = sampling.chord_errors(spread(*self.band, 1001), impedance, z0, self.max_q)
        # A chord's error falls as the square of the number of points; take a fifth to spare.
        thousands = math.ceil(1.2 * math.sqrt(worst.max() / sampling.INTERPOLATION_TOLERANCE))
        most = sampling.most_points(len(self.assembly.ports))
        return np.asarray(spread(*self.band, min(1000 * thousands + 1, most)))

    def rlc(self, f: float) -> RLC | None:
        """One port's R, L, C equivalent that is exact at `f` and keeps its self-resonance."""
        second = self.self_resonance or self.solver.resonance_estimate
        second = 0.9 * f if abs(second / f - 1) < 0.05 else second  # two points must differ
        highest = max(f, second)
        return fit_rlc(self.impedance(highest), f, second, (min(f, second) / 1e6, 1.25 * highest))


class BandResponse:
    """The impedance over a band, and the received voltage if that is wanted. Each frequency is
    solved once, since an export's files and its fit share most of their samples."""

    def __init__(self, analysis: Analysis, band: tuple[float, float], receiving: bool) -> None:
        self._analysis, self.band, self._receiving = analysis, band, receiving
        self._both = sampling.remembered(self._solved)

    def _solved(self, f: Real) -> Complex:
        """Z, with the voltage as one more column."""
        parts = []
        for block in np.array_split(
            f, 1 + len(f) * len(self._analysis.assembly.coils) ** 2 // _KEPT
        ):
            solution = self._analysis.solve(block, self.band[1])
            voltage = solution.thevenin_voltage() if self._receiving else solution.z[..., 0]
            parts.append(np.concatenate([solution.z, voltage.reshape(len(block), -1, 1)], axis=2))
        return np.concatenate(parts)

    def impedance(self, f: Real) -> Complex:
        """(frequency, port, port), in ohms."""
        return self._both(f)[..., :-1]

    def voltage(self, f: Real) -> Complex | None:
        """(frequency, port), in volts, with all ports open."""
        return self._both(f)[..., -1] if self._receiving else None
