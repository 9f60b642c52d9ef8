"""The one interface through which the circuit jobs see their subject.

`tune` and `match` need only an impedance against frequency. That comes from a model (a coil, a
coil beside loaded ones, one port of an assembly, or a meter's readings) or from a measured sweep.
`one_port` tells the two apart, once, and the jobs then ask only what `OnePort` lists. Frequencies
are in hertz and impedances in ohms.
"""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, Protocol

import numpy as np

from ..circuit import quality, sampling
from ..circuit.fitting.macromodel import Macromodel
from ..circuit.lumped import RLC
from ..circuit.matching.performance import Band
from ..coil import Coil, require_geometry
from ..description.sweep import FREQUENCY_RANGE
from ..description.units import engineering, span
from ..errors import InputError
from ..files.text import printable
from ..measurement import Measurement, as_measurement
from ..numerics import Complex, Real
from ..physics.model import OVERREACH
from .spice_model import measured_model, provenance, spice_model

if TYPE_CHECKING:
    import skrf

_MEASURED_Q = 1e3
"""The highest Q to which a measurement's resistance is followed. Analysers resolve no more."""
_PER_DECADE = 20
"""Points in a search for a resonance. They only bracket it, and a root finder does the rest."""
_JUST_ABOVE = np.append(0, np.geomspace(1e-5, 0.1, 13))
"""Fractions above a resonance: from within the width of the sharpest to the grid's own step."""


class OnePort(Protocol):
    """An impedance against frequency, and what else is known of the thing that has it."""

    name: str
    geometry: Coil | None
    """The coil, if it has a geometry, and so a field, a received signal and a breakdown voltage."""
    has_loss: bool
    """False for readings that give no resistance, from which no Q follows."""
    capacitor_q: float = 0.0
    """That of its tuning capacitor, if a coil file gives one."""
    single_resonance: bool
    """Whether it is taken as one inductor up to its self-resonance. A capacitor then tunes it to
    one peak, of width f/Q. Otherwise peaks and widths are searched for in the response."""
    has_parts: bool
    """Whether its own circuit has a part other than an earth, or a port not at p and n."""
    neighbours: str
    """What messages call the coils that `alone` takes away, such as "the second coil"."""
    limit: float
    """The highest frequency at which the impedance is known."""
    origin: dict[str, str]
    """What a command's JSON says of how it was read."""

    def alone(self) -> "OnePort | None":
        """The same port with the other coils taken away. None if there are no others."""

    def require_geometry(self, purpose: str) -> Coil:
        """`geometry`, or an error which says that `purpose` needs one."""

    def heading(self) -> list[str]:
        """The lines that open a report, where the name alone does not say what this is."""

    def header(self) -> list[str]:
        """The lines that describe it at the head of an exported file."""

    def impedance(self, f: Real) -> Complex:
        """Z at `f`, with the checks and warnings that hold there."""

    def impedance_and_slope(self, f: Real) -> tuple[Complex, Complex]:
        """The same, and dZ/df. The resistance is never negative."""

    def response(self, highest: float) -> sampling.Impedance:
        """Z as one smooth function up to `highest`, for searches. It neither checks nor warns."""

    def inductive_below(self) -> float | None:
        """The self-resonance above which no capacitor tunes it, if one is known."""

    def max_q(self) -> float:
        """The highest Q that a sweep of it has to resolve."""

    def neighbourhood(self, f: float) -> Band:
        """The band in which `response(f)` may be searched for the edges of a match at `f`."""

    def export_band(self, f: float) -> Band:
        """The band for the files of a match at `f`."""

    def search_grids(self, farads: float) -> Iterator[Real]:
        """Ever wider grids on which to look for the resonance with a capacitor of `farads`."""

    def why_capacitive(self, f: float) -> tuple[str, str]:
        """Where `f` lies, if the port is no inductor there; and the cure."""
        resonance = self.inductive_below()
        known = f", {engineering(resonance, 'Hz')}" if resonance else ""
        return f"past its self-resonance{known}", "use fewer turns or a smaller coil"

    def why_untuned(self, above: bool) -> str:
        """The cause and the cure if no grid holds that resonance, which may lie `above` them."""

    def spice_model(
        self, f: float, band: Band, passband: Band
    ) -> tuple[RLC | Macromodel, list[str]]:
        """A model that is exact at `f`, and its header. It covers `band` if that can be done, and
        otherwise `passband`."""


def one_port(subject: "Coil | Measurement | skrf.Network") -> OnePort:
    """The argument `coil` of a job, as a one-port. Anything else is refused."""
    if isinstance(subject, Coil):
        return _ModelledPort(subject)
    return _MeasuredPort(as_measurement(subject, "coil"))


class _ModelledPort(OnePort):
    def __init__(self, coil: Coil) -> None:
        self._coil, self._analysis = coil, coil.analysis
        self.name, self.origin = coil.name, {}
        self.geometry = coil if coil.receives else None
        self.has_loss = not coil.equivalent or bool(coil.equivalent.resistance)
        self.single_resonance = not (coil.coupled or coil.analysis.assembly.has_capacitors)
        self.limit, assembly = coil.analysis.solver.limit, coil.analysis.assembly
        others = [x.label for i, x in enumerate(assembly.coils) if i not in assembly.port_coils[0]]
        self.neighbours = " and ".join(dict.fromkeys(others))
        self.has_parts, self.capacitor_q = not assembly.is_bare(0), assembly.capacitor_q

    def alone(self) -> OnePort | None:
        return _ModelledPort(self._coil.alone) if self._coil.coupled else None

    def require_geometry(self, purpose: str) -> Coil:
        return require_geometry(self._coil, purpose)

    def heading(self) -> list[str]:
        return (
            [printable(f"{self.name}: {self._coil.summary()}")]
            if self._analysis.assembly.connected
            else []
        )

    def header(self) -> list[str]:
        return provenance(self._coil)

    def impedance(self, f: Real) -> Complex:
        return self._coil.solve(f).z_in

    def impedance_and_slope(self, f: Real) -> tuple[Complex, Complex]:
        self._coil.solve(f)  # for its warnings
        return quality.slope_at(self.response(float(f.max())), f)

    def response(self, highest: float) -> sampling.Impedance:
        return self._analysis.impedance(highest)

    def inductive_below(self) -> float | None:
        # Above the resonance of a tuned neighbour, the port is an inductor again.
        return self._coil.self_resonance if self.single_resonance else None

    def max_q(self) -> float:
        return self._analysis.max_q

    def neighbourhood(self, f: float) -> Band:
        return f / 100, min(2 * f, OVERREACH * self._analysis.solver.top(f))

    def export_band(self, f: float) -> Band:
        start, stop = self._coil.band
        # A finer model, for higher frequencies, would differ enough to detune a sharp match.
        stop = min(max(stop, 2 * f), 0.999 * self._analysis.solver.top(f))
        return min(start, f / 2), max(stop, min(1.05 * f, self.limit))

    def search_grids(self, farads: float) -> Iterator[Real]:
        # Twice the resonance with the low-frequency inductance is as a rule enough, but metal or a
        # loaded second coil may leave under a quarter of that inductance.
        highest = min(self.limit, 1.01 * (self.inductive_below() or math.inf))
        top = min(1 / (math.pi * math.sqrt(abs(self._coil.inductance) * farads)), highest)
        if not self.single_resonance:
            top = min(top, self._analysis.solver.resonance_estimate)
        low, top = max(top / 1e3, FREQUENCY_RANGE[0]), max(top, 2 * FREQUENCY_RANGE[0])
        yield self._grid(low, top)
        while top < highest:
            top = min(2 * top, highest)
            yield self._grid(low, top)

    def _grid(self, low: float, top: float) -> Real:
        f = sampling.spaced(low, top, _PER_DECADE)
        if not self._analysis.assembly.has_capacitors:
            return f
        # The port may be an inductor only from a series resonance to a parallel one just above.
        near = [each.frequency * (1 + _JUST_ABOVE) for each in self._analysis.resonances(top)]
        return np.unique(np.minimum(np.concatenate([f, *near]), top))

    def why_capacitive(self, f: float) -> tuple[str, str]:
        analysis = self._analysis
        if not analysis.assembly.has_capacitors:
            return super().why_capacitive(f)
        found = analysis.resonances(min(max(f, analysis.solver.resonance_estimate), self.limit))
        if below := [each for each in found if each.frequency < f and each.kind == "parallel"]:
            where = engineering(below[-1].frequency, "Hz")
            return f"past a parallel resonance, {where}", "use fewer turns or smaller capacitors"
        where = f", {engineering(found[0].frequency, 'Hz')}" if found else ""
        return f"below its series resonance{where}", "use a larger capacitor in series"

    def why_untuned(self, above: bool) -> str:
        if above:
            return "the resonance is past this coil's limit; give a larger capacitor"
        return "the coil's resistance damps the resonance away; give a smaller capacitor"

    def spice_model(self, f: float, band: Band, passband: Band) -> tuple[Macromodel, list[str]]:
        return spice_model(self._coil, band, f)


class _MeasuredPort(OnePort):
    def __init__(self, sweep: Measurement) -> None:
        self._sweep = sweep
        self.name, self.origin = sweep.name, {"read_as": sweep.read_as}
        self.geometry, self.has_loss, self.single_resonance = None, True, True
        self.limit, self.has_parts, self.neighbours = sweep.band[1], False, ""

    def alone(self) -> None:
        return None

    def require_geometry(self, purpose: str) -> Coil:
        return require_geometry(self._sweep, purpose)

    def heading(self) -> list[str]:
        return [printable(f"{self.name}: {self._sweep.summary()}")]

    def header(self) -> list[str]:
        return provenance(self._sweep)

    def impedance(self, f: Real) -> Complex:
        return self._sweep.impedance(f)

    def impedance_and_slope(self, f: Real) -> tuple[Complex, Complex]:
        sweep, z = self._sweep, self.impedance(f)
        if z.real[worst := int(z.real.argmin())] <= 0:
            raise InputError(
                f"no match exists: the measured resistance at {engineering(f[worst], 'Hz')} is "
                f"{engineering(z.real[worst], 'ohm')}, so the analyser has not resolved it. "
                "Calibrate again, or fit a coil file to the sweep with `compare --fit` and use that"
            )
        sweep.warn_if_uncertain(float(f[(sweep.interpolated.uncertainty(f) / z.real).argmax()]))
        return z, np.array([quality.sweep_slope(sweep.f, sweep.s, sweep.z0, at)[1] for at in f])

    def response(self, highest: float) -> sampling.Impedance:
        return self._sweep.interpolated

    def inductive_below(self) -> None:
        return None

    def max_q(self) -> float:
        return _MEASURED_Q

    def neighbourhood(self, f: float) -> Band:
        return self._sweep.band

    def export_band(self, f: float) -> Band:
        return self._sweep.band

    def search_grids(self, farads: float) -> Iterator[Real]:
        yield self._sweep.f

    def why_untuned(self, above: bool) -> str:
        return f"it does not within the sweep, {span(self._sweep.band)}; sweep wider"

    def spice_model(
        self, f: float, band: Band, passband: Band
    ) -> tuple[RLC | Macromodel, list[str]]:
        return measured_model(self._sweep, f, passband)
