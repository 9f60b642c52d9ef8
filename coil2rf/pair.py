"""Two coils as a function of frequency, their solution, and the first of them as a one-port."""

import os
from collections.abc import Mapping
from dataclasses import fields, replace
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING, NoReturn

import numpy as np

from .analysis import Analysis
from .circuit import networks, pair_sampling, reciprocal, sampling
from .coil import Coil
from .description.design import Design
from .description.placement import Placement
from .description.terminals import Terminals
from .description.termination import Termination
from .description.units import engineering, span
from .errors import InputError, blame, warn
from .numerics import C0, TAU, Complex, Real
from .physics.pairs.joint import PairSolver
from .physics.pairs.loaded import LoadedSolver
from .physics.pairs.member import Member
from .runtime import job, single_thread, steps
from .solution import Breakdown, Solution

if TYPE_CHECKING:
    import skrf

_WIDEST = 10
"""The band ends at most this many times above that of the coil with the lower one, which
then has some thirty resonances in it."""
_MOST_WAVELENGTHS = 30
"""Between the coils, at the top of the default band. A fit needs three poles to each."""
_KEPT = 4
"""Coils whose preparations are remembered. A sweep of positions needs two."""
_POINTS_PER_CYCLE = 12
"""Of the delay between the coils, so that no cycle hides between two samples."""


class PairSolution:
    """Two coils at some frequencies. Port 1 is the first coil, and each port's current enters its
    terminal p. Phasors are peak values, and time goes as exp(+jωt)."""

    def __init__(self, name: str, f: Real, z: Complex) -> None:
        self._name = name
        self.f: Real = f
        """Hertz."""
        self.z: Complex = z
        """The impedance matrix, (frequency, port, port), in ohms."""

    @property
    def y(self) -> Complex:
        """The admittance matrix, in siemens."""
        return reciprocal.inverse(self.z)

    @property
    def inductances(self) -> Real:
        """Each coil's X/ω with the other in place and open, (frequency, coil), in henries."""
        return np.asarray(np.einsum("fii->fi", self.z.imag) / (TAU * self.f[:, None]))

    @property
    def mutual_inductance(self) -> Real:
        """X21/ω, in henries."""
        return np.asarray(self.z[:, 1, 0].imag / (TAU * self.f))

    @property
    def k(self) -> Real:
        """M / √|L₁L₂|. It is the coupling factor only below both coils' self-resonance."""
        return np.asarray(self.mutual_inductance / np.sqrt(np.abs(self.inductances.prod(axis=1))))

    @property
    def efficiency(self) -> Real:
        """The most that a load on the second coil can take of the power into the first."""
        return reciprocal.best_load(self.z)[0]

    @property
    def best_load(self) -> Complex:
        """The load that takes it, in ohms."""
        return reciprocal.best_load(self.z)[1]

    def network(self, z0: float = 50) -> "skrf.Network":
        """The pair as a two-port, referred to `z0` ohms."""
        import skrf

        z0 = networks.reference(z0)
        s = reciprocal.scattering(self.z, z0)
        return skrf.Network(frequency=networks.frequency_axis(self.f), s=s, z0=z0, name=self._name)


@lru_cache(maxsize=_KEPT)
def _member(coil: Analysis) -> Member:
    """The same `Member` for the same coil, so that each further position costs little."""
    return Member(coil.design, coil.solver)


class PairAnalysis:
    """What the jobs need of a pair beyond its public face. Nothing here warns of assumptions."""

    def __init__(
        self, coils: tuple[Coil, Coil], placement: Placement, argument: str = "at"
    ) -> None:
        self.coils, self.placement = coils, placement
        self.name = "_".join(coil.name for coil in coils)
        first, second = (_member(coil.analysis) for coil in coils)
        with blame(argument):
            self.solver = PairSolver((first, second), placement)

    def summary(self) -> str:
        """The pair in one line."""
        first, second = self.coils
        whose = {(1, 0): "the first's", (0, 1): "the second's", (1, 1): "both coils'"}
        moved = whose.get((int(self.solver.rerouted[0]), int(self.solver.rerouted[1])))
        leads = f"; {moved} leads are led another way, to clear" if moved else ""
        return f"{first.name}, with {second.name} {self.placement}{leads}"

    def impedance(self, highest: float) -> pair_sampling.Impedances:
        """Ohms as a function of hertz, by the model that serves `highest`."""
        with job():
            for coil, each in zip(self.coils, self.solver.members, strict=True):
                with blame(coil.analysis.source or coil.name):
                    each.view(highest)
            model = self.solver.model(highest)

        def impedance(f: Real) -> Complex:
            with job(), single_thread():
                firsts = steps(range(0, len(f), model.batch), "frequencies")
                y = np.concatenate([model.respond(f[i : i + model.batch]).y for i in firsts])
            with np.errstate(all="ignore"):
                z = reciprocal.inverse(y)
            if (wrong := ~np.isfinite(z).all(axis=(1, 2))).any():
                where = engineering(f[wrong][0], "Hz")
                raise InputError(f"the impedance at {where} overflows; check the sizes' units")
            return reciprocal.passive(z)

        return impedance

    @cached_property
    def band(self) -> tuple[float, float]:
        """The ends that the coils' files give; where they give none, those of both coils' bands."""
        starts, stops = zip(*(coil.band for coil in self.coils), strict=True)
        low, stop = sorted(coil.sweep.stop for coil in self.coils)
        if low and stop > _WIDEST * low:  # as between a VLF loop's file and an NFC coil's
            stop = _WIDEST * low
            warn(
                f"the coils' sweep.stop differ over {_WIDEST} times, so the band ends at "
                f"{engineering(stop, 'Hz')}; give both the same for another"
            )
        stop = stop or self._top(stops)
        given = [coil.sweep.start for coil in self.coils if coil.sweep.start]
        start = min(given) if given else min(*starts, stop / 100)
        if start >= stop:
            raise InputError(
                f"sweep.start: this pair's band would be {span((start, stop))}; give sweep.stop"
            )
        return start, stop

    @cached_property
    def in_band(self) -> pair_sampling.Impedances:
        """Ohms as a function of hertz, over `band`."""
        return pair_sampling.remembered(self.impedance(self.band[1]))

    def _top(self, stops: tuple[float, ...]) -> float:
        top = min(max(stops), _WIDEST * min(stops), self.solver.limit)
        if top * self.placement.distance > _MOST_WAVELENGTHS * C0:
            top = _MOST_WAVELENGTHS * C0 / self.placement.distance
            warn(
                f"the band ends at {engineering(top, 'Hz')}, where the coils are "
                f"{_MOST_WAVELENGTHS} wavelengths apart; "
                "give sweep.start and sweep.stop for another"
            )
        return top

    def grid(self, band: tuple[float, float]) -> Real:
        """Points over `band` between which no resonance and no cycle of delay hides."""
        start, stop = band
        resonances = stop / min(coil.analysis.solver.scale for coil in self.coils)
        cycles = (stop - start) * self.placement.distance / C0
        count = 100 + min(int(max(100 * resonances, _POINTS_PER_CYCLE * cycles)), 4000)
        return np.union1d(sampling.spaced(start, stop, 20), np.linspace(start, stop, count)[1:-1])

    def frequencies(self, z0: float) -> tuple[Real, float]:
        """The sweep for a file, and how far interpolating it puts a resistance or Z21 out."""
        sweeps = [coil.sweep for coil in self.coils if coil.sweep.points or coil.sweep.spacing]
        f, most = self.grid(self.band), sampling.MAX_CHOSEN_POINTS
        if sweeps:
            spread = np.linspace if sweeps[0].spacing == "lin" else np.geomspace
            f, most = spread(*self.band, sweeps[0].points or 2001), 0
        max_q = min(coil.analysis.max_q for coil in self.coils)
        return pair_sampling.for_file(self.in_band, f, z0, max_q, most)


class _LoadedSolution(Solution):
    """A `Solution` whose breakdown is that of whichever coil fails first."""

    def __init__(self, analysis: "_LoadedAnalysis", f: Real, highest: float) -> None:
        super().__init__(analysis.design, analysis.solver.model(highest), f)
        self._analysis, self._highest = analysis, highest

    def breakdown(self, strength: float | str | None = None) -> Breakdown:
        """The drive at the first coil's terminals at which a gap of either coil breaks down."""
        first, pair = super().breakdown(strength), self._analysis.pair
        second = pair.coils[1].analysis.solve(self.f, self._highest).breakdown(strength)
        y = reciprocal.inverse(pair.impedance(self._highest)(self.f))
        volts, amperes = self._analysis.termination.ratio(self.f)
        gain = np.maximum(np.abs(y[:, 1, 0] * volts / (amperes + y[:, 1, 1] * volts)), 1e-100)
        share = np.minimum(second.voltage / gain / first.voltage, 1)
        feed = np.minimum(first.feed_voltage, second.feed_voltage / gain)
        return Breakdown(share * first.voltage, share * first.current, share * first.h_field, feed)


class _LoadedAnalysis(Analysis):
    """An `Analysis` that knows where the second coil resonates. Weakly coupled, that resonance is
    too narrow for a search to find."""

    def __init__(self, design: Design, pair: PairAnalysis, termination: Termination) -> None:
        solver = LoadedSolver(pair.solver, termination)
        super().__init__(design, solver, pair.coils[0].analysis.source)
        self.pair, self.termination = pair, termination

    def solve(self, f: Real, highest: float) -> Solution:
        """Solve at `f` with the model that serves `highest`."""
        with job(), blame(self.source):
            return _LoadedSolution(self, f, highest)

    def _tuned(self, band: tuple[float, float]) -> float:
        """Where in `band` the second coil resonates with its capacitor; zero if nowhere."""
        impedance, termination = self.pair.impedance(band[1]), self.termination

        def loop(f: Real) -> Complex:
            volts, amperes = termination.ratio(f)
            return np.asarray(impedance(f)[:, 1, 1] + volts / amperes)

        if termination.capacitance is None:
            return 0.0
        found = sampling.resonances(loop, sampling.spaced(*band, 20))
        return found[0].frequency if found else 0.0

    def resolving(self, band: tuple[float, float], z0: float = 50.0) -> Real:
        """Points over `band`, placed where this coil needs them."""
        impedance = self.impedance(band[1])
        return sampling.adaptive(impedance, *band, z0, self.max_q, self._tuned(band))

    def resonances(self, top: float) -> list[sampling.Resonance]:
        """The resonances and antiresonances up to `top`."""
        band = 1e-6 * min(self.solver.scale, top), top
        f = np.union1d(self.pair.grid(band), sampling.around(self._tuned(band) or top, band, 100))
        return sampling.resonances(self.impedance(top), f)


class LoadedCoil(Coil):
    """The first coil of a pair, with the second in place and terminated."""

    _words: str
    pair: PairAnalysis
    beyond: float
    """How far the second coil reaches from the first's centre, in metres."""

    def __init__(self, name: str, pair: PairAnalysis, termination: Termination) -> None:
        first, second = pair.coils
        design = Design(**{each.name: getattr(first, each.name) for each in fields(Design)})
        bare = Terminals(
            design.terminals.gap, design.terminals.lead_offset
        )  # the pair has its strays
        design = replace(design, name=name, terminals=bare)
        words = (
            f"{first.summary()}; with {second.name} {pair.placement}, across which is {termination}"
        )
        analysis = _LoadedAnalysis(design, pair, termination)
        beyond = pair.placement.distance + second.winding.outline.reach()
        vars(self).update(vars(design), analysis=analysis, pair=pair, _words=words, beyond=beyond)

    def summary(self) -> str:
        """Both coils in one line."""
        return self._words

    def replace(self, changes: Mapping[str, object]) -> NoReturn:
        """Refused: change either coil, and couple them again."""
        raise InputError(f"{self.name} is two coils; change either, and couple them again")

    def save(self, path: str | os.PathLike[str], *, overwrite: bool = False) -> NoReturn:
        """Refused: a coil file holds one coil."""
        raise InputError(f"{self.name} is two coils, and a coil file holds one; save each")
