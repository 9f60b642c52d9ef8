"""`couple`, the pair that it returns, and the warnings about a pair."""

import math
import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from ...analysis import Analysis
from ...assembly import Assembly
from ...circuit.link import Link, best_load, link
from ...coil import Coil, require_coil
from ...description import units
from ...description.assembly import MAX_COILS, AssemblyDesign
from ...description.circuit import Part
from ...description.design import MAX_NAME
from ...description.placement import Frame, Placement, Vector, read_placement
from ...description.sweep import Frequencies, Frequency, Sweep, one_frequency
from ...description.table import Table
from ...errors import InputError, blame, issue, warn
from ...files.folder import Folder
from ...numerics import TAU, Complex, Real
from ...physics.assembly import AssemblySolver
from ...physics.coupling.solids import Solid
from ...solution import Solution
from ..capacitor import q_in_effect
from ..export_files import Export
from ..match.specification import POWER_RANGE
from ..stress import overstress, overstress_text
from .position_sweep import PositionSweep, sweep

_CAPACITANCES = (1e-18, 1.0)
"""Farads. A bare number past these was typed without its unit."""
_RESISTANCES = (0.0, 1e15)


def couple(
    first: Coil, second: Coil, at: Vector, axis: Vector = (0, 0, 1), roll: float | str = 0
) -> "Pair":
    """Two coils, with the second's centre `at` (x, y, z) from the first's, as lengths.

    The second is rolled anticlockwise about its own axis by `roll` degrees, and then tilted by the
    shortest rotation that takes +z to `axis`: about y for (0, 0, −1). Coils that collide are
    refused.

    >>> import coil2rf
    >>> loop = coil2rf.Coil(winding={"diameter": "20 cm", "turns": 1}, wire={"diameter": "2 mm"})
    >>> pair = coil2rf.couple(loop, loop, at=(0, 0, "10 cm"))
    >>> f"{pair.mutual_inductance * 1e9:.1f} nH"
    '49.4 nH'
    >>> pair.solve([1e6, 2e6]).network().nports
    2
    """
    for name, coil in (("first", first), ("second", second)):
        with blame(name):
            require_coil(coil, "couple")
        if not coil.receives:
            with blame(coil.analysis.source or name):
                raise InputError("couple needs the coil's geometry, and [equivalent] has none")
    if sum(len(coil.analysis.assembly.coils) for coil in (first, second)) > MAX_COILS:
        raise InputError(f"second: together they are past the limit of {MAX_COILS} coils")
    return Pair(first, second, read_placement(at, axis, roll))


def _labelled(coil: Coil, which: str) -> AssemblyDesign:
    """A coil's description, with what messages call it in a pair."""
    design, source = coil.analysis.assembly, coil.analysis.source
    coils = [
        each._replace(
            label=f"the {which} coil" if len(design.coils) == 1 else each.label, source=source
        )
        for each in design.coils
    ]
    (port,) = design.port_list
    return replace(design, coils=tuple(coils), port_list=(port._replace(name=design.name),))


class PairSolution(Solution):
    """Two coils at some frequencies, with the figures of a link from the first to the second."""

    @property
    def inductances(self) -> Real:
        """Each coil's X/ω with the other in place and open, (frequency, coil), in henries."""
        return self.inductance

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
        return best_load(self.z)[0]

    @property
    def best_load(self) -> Complex:
        """The load that gives `efficiency`, in ohms."""
        return best_load(self.z)[1]


class Pair(Assembly):
    """Two coils in place, as `couple` returns them. Port 1 is the first."""

    _solution = PairSolution
    receives = False

    def __init__(self, first: Coil, second: Coil, placement: Placement) -> None:
        self.first, self.second = first, second
        self.at, self.axis, self.roll = placement.at, placement.axis, placement.roll
        self._placement = placement
        design = self._arranged(placement)  # what is refused here is wrong at any place
        with blame("at"):
            self._adopt(self._analysed(design), None)

    def _moved(self, placement: Placement) -> Analysis:
        """The same two with the second at `placement`. What each has alone is not solved again."""
        if placement == self._placement and hasattr(self, "analysis"):
            return self.analysis
        return self._analysed(self._arranged(placement))

    def _arranged(self, placement: Placement) -> AssemblyDesign:
        first, second = _labelled(self.first, "first"), _labelled(self.second, "second")
        name = f"{first.name}_{second.name}"
        return replace(first.beside(second, placement), name=name, sweep=Sweep())

    def _analysed(self, design: AssemblyDesign) -> Analysis:
        members = [x for coil in (self.first, self.second) for x in coil.analysis.solver.given]
        return Analysis(AssemblySolver(design, members))

    def __repr__(self) -> str:
        return f"<Pair: {textwrap.shorten(self.summary(), 130, placeholder=' ...')}>"

    if TYPE_CHECKING:

        def solve(self, frequency: Frequencies | None = None) -> PairSolution:
            """Solve both coils together, at frequencies given as for `Coil.solve`."""

    @property
    def inductances(self) -> tuple[float, float]:
        """Each coil's low-frequency inductance, with the other's ferrite in place, in henries."""
        return float(self.inductance_matrix[0, 0]), float(self.inductance_matrix[1, 1])

    @property
    def mutual_inductance(self) -> float:
        """M at low frequency, in henries; positive if current into each p aids the other's flux."""
        return float(self.inductance_matrix[1, 0])

    @property
    def k(self) -> float:
        """The coupling factor at low frequency, with the mutual inductance's sign."""
        return self.mutual_inductance / math.sqrt(math.prod(self.inductances))

    def link(
        self,
        frequency: Frequency,
        load: float | str | None = None,
        power: float | str | None = None,
    ) -> Link:
        """Inductances, k, the best efficiency and its load, and the capacitors that tune both
        sides, at `frequency`. The tunings are for `load` ohms, or by default for the best load.

        Their volts and amperes are for `power` watts from the source, with a warning if a coil
        cannot bear them. Without it they are for 1 W, and nothing is checked.
        """
        f, ohms, watts = one_frequency(frequency), read_load(load), read_power(power)
        solution = Analysis(self.analysis.solver.at_frequency(f)).solve(np.array([f]), f)
        issue(solution.notices)
        found = link(f, solution.z[0], ohms, watts)
        for caution in overdriven((self.first, self.second), found) if power is not None else ():
            warn("overstress", caution)
        return found

    def sweep(
        self,
        frequency: Frequency,
        load: float | str | None = None,
        **moved: str | Sequence[float | str] | Real,
    ) -> PositionSweep:
        """The link at `frequency` as the second coil moves. Give one of `distance` (between the
        centres), `offset` (from the first coil's axis), `x`, `y` or `z`, in metres or with units,
        or `angle` (a tilt about y, in degrees): a list, or text such as "5mm:50mm:10".

        `built_efficiency` is that of the link tuned here, for `load` ohms, and then moved.
        """
        return sweep(self._moved, self._placement, one_frequency(frequency), read_load(load), moved)

    def loaded(
        self,
        load: float | str | None = None,
        *,
        capacitance: float | str | None = None,
        tuned: float | str | None = None,
        series: bool = False,
        capacitor_q: float | str | None = None,
    ) -> Coil:
        """The first coil as `match`, `info` and `export` take it, with the second in place.

        Across the second lie `load` ohms (0 for a short) and `capacitance` farads, in parallel or
        in `series`; with neither it is open. `tuned` is a frequency, in hertz, for which to choose
        the capacitance that resonates the second coil. The capacitor is lossless unless it has a
        `capacitor_q`, or the second coil's file gives a `terminals.capacitor_q`.
        """
        table = Table.of(load=load, capacitance=capacitance, tuned=tuned)
        table.exclusive("capacitance", "tuned")
        ohms = (
            None if load is None else table.quantity("load", units.RESISTANCE, None, _RESISTANCES)
        )
        q = q_in_effect(capacitor_q, self.second.analysis.assembly.capacitor_q, math.inf)
        if not isinstance(series, bool | np.bool_):
            raise InputError("series: give True or False")
        farads, f = None, 0.0
        if tuned is not None:
            with blame("tuned"):
                f = one_frequency(tuned)
                farads = self._resonating(f, bool(series) and ohms is not None)
        elif capacitance is not None:
            farads = table.quantity("capacitance", units.CAPACITANCE, None, _CAPACITANCES)
            f = 1 / (TAU * math.sqrt(farads * self.second.inductance))
        elif series or capacitor_q is not None:
            name = "series" if series else "capacitor_q"
            raise InputError(f"{name}: there is no capacitor; give capacitance or tuned too")
        design = self.analysis.assembly
        first, (_, pins, fixture) = design.port_list
        if fixture:
            raise InputError("second: has strays outside its parts; give its load as a [[part]]")
        parts = [] if ohms is None else [Part("load", pins, ohms)]
        if farads is not None:
            capacitor = Part("capacitor", pins, 0.0, 0.0, farads, q, f)
            parts = [replace(capacitor, resistance=ohms or 0.0)] if series else [capacitor, *parts]
        changes = {"port_list": (first,), "parts": (*design.parts, *parts)}
        loaded = self.analysis.reconnected(name=self.name[:MAX_NAME], **changes)
        loaded.source = self.first.analysis.source
        return Coil.of(loaded)

    def _resonating(self, f: float, series: bool) -> float:
        z = complex(self.solve(f).z[0, 1, 1])
        if z.imag <= 0:
            raise InputError(
                f"at {units.engineering(f, 'Hz')} the second coil is past its self-resonance, and "
                "no capacitor tunes it; give it fewer turns, or a lower frequency"
            )
        return 1 / (TAU * f * z.imag) if series else -(1 / z).imag / (TAU * f)

    def export(
        self,
        directory: Folder = "touchstone_out",
        *,
        version: int = 1,
        parameter: str = "s",
        form: str = "ri",
        z0: float | str = 50,
        rlc: float | str | None = None,
        ltspice: bool = False,
        overwrite: bool = False,
    ) -> list[Path]:
        """Write A_B.s2p, and A_B.cir with subcircuit `A_B p1 n1 p2 n2`; return the paths.

        The options are those of `coil2rf.export`. `rlc` is a frequency, in hertz, at which to fit
        A_B_rlc.cir, the plain netlist of two inductors and a K line.
        """
        options = version, parameter, form, z0, rlc, ltspice, False, overwrite
        return Export(self, directory, *options).write()


def read_load(load: object) -> float | None:
    """A resistance that is to take power, in ohms, if one is given."""
    if load is None:
        return None
    return Table.of(load=load).quantity("load", units.RESISTANCE, None, (1e-9, _RESISTANCES[1]))


def read_power(power: object) -> float:
    """The watts from a link's source."""
    return Table.of(power=power).quantity("power", units.POWER, 1, POWER_RANGE)


def plates_between(pair: Analysis) -> Iterator[str]:
    """Each coil that has its back to the other, and how to set the two face to face."""
    own, moved = (pair.solver.frames[i] for i in pair.assembly.ports)
    own, moved = own.seen_from(own), moved.seen_from(own)
    first, second = (pair.solver.members[i].solids for i in pair.assembly.ports)
    behind = any(_crossed(solid, moved) for solid in first)
    if behind:
        yield (
            "the first coil's plate lies between the windings, and screens them; for face to "
            "face, give --at a positive z, with --axis 0,0,-1"
        )
    if any(_crossed(solid, own.seen_from(moved)) for solid in second):
        over = ",".join(f"{0.0 - x:.4g}" for x in moved.rotation[:, 2].round(15))
        cure = f"; --axis {over} turns it over, to face the first" * (not behind)
        yield f"the second coil's plate lies between the windings, and screens them{cure}"


def _crossed(solid: Solid, other: Frame) -> bool:
    """Whether it is a plate that the line from its coil's centre to the `other`'s goes through."""
    if solid.name != "plate" or other.shift[2] >= solid.bottom:
        return False
    return bool(solid.distance(other.shift[None] * solid.centre[2] / other.shift[2])[0] < 0)


def overdriven(coils: Sequence[Coil], link: Link) -> Iterator[str]:
    """What gives way in each coil, taken alone, and in which tunings. The figures are those of
    the tuning that puts the most current in it."""
    f = np.array([link.frequency])
    for i, which in enumerate(("first", "second")):
        amperes = {f'"{x.first}, {x.second}"': x.coil_currents[i] for x in link.tunings}
        stress = {
            name: overstress(coils[i], f, np.array([amperes[name]]))
            for name in sorted(amperes, key=amperes.__getitem__, reverse=True)
        }
        if failing := [name for name, clauses in stress.items() if clauses]:
            safe = " and ".join(name for name in stress if name not in failing)
            yield (
                f"{overstress_text(link.power, stress[failing[0]])}. That is the {which} coil, "
                f"by its own current, when tuned {' or '.join(failing)}"
                + f"; it bears {safe}"
                * bool(safe)
            )
