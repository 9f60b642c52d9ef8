"""`couple`, and the pair that it returns."""

import math
from functools import cached_property
from pathlib import Path

import numpy as np

from ...circuit import link, networks
from ...coil import Coil, require_coil
from ...description import units
from ...description.design import MAX_NAME
from ...description.placement import Placement, read_placement
from ...description.sweep import hertz, one_frequency
from ...description.table import Table
from ...description.termination import Termination
from ...errors import InputError, blame, warn
from ...files.folder import Folder
from ...numerics import TAU, Real
from ...pair import LoadedCoil, PairAnalysis, PairSolution
from ...runtime import job
from ..match.brief import POWER_RANGE
from . import advice, moving
from .writing import PairExport

_CAPACITANCES = (1e-18, 1.0)
"""Farads. A bare number past these was typed without its unit."""
_RESISTANCES = (0.0, 1e15)


def couple(first: Coil, second: Coil, at: object, axis: object = (0, 0, 1)) -> "Pair":
    """Two coils, with the second's centre `at` (x, y, z) from the first's, in metres or with units.

    The second is turned by the shortest rotation that takes +z to `axis`, and about y for
    (0, 0, −1). Coils that collide are refused.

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
            if isinstance(require_coil(coil, "couple"), LoadedCoil):
                raise InputError(f"{coil.name} is two coils already; three are not solved")
        if not coil.geometry:
            with blame(coil.analysis.source or name):
                raise InputError("couple needs the coil's geometry, and [equivalent] has none")
    return Pair(first, second, read_placement(at, axis))


class Pair:
    """Two coils in place, as `couple` returns them. Port 1 is the first."""

    def __init__(self, first: Coil, second: Coil, placement: Placement) -> None:
        self.first, self.second = first, second
        self.at, self.axis = placement.at, placement.axis
        self.analysis = PairAnalysis((first, second), placement)
        """For the package's own jobs, and no part of the public interface."""
        self.name = self.analysis.name

    def __repr__(self) -> str:
        return f"<Pair: {self.summary()}>"

    def summary(self) -> str:
        """The pair in one line."""
        return self.analysis.summary()

    @property
    def band(self) -> tuple[float, float]:
        """The sweep's ends, in hertz: the coil files', or by default past both self-resonances."""
        return self.analysis.band

    def frequencies(self, z0: float = 50) -> Real:
        """The coil files' sweep, in hertz. Where they leave the points open, they are chosen so
        that linear interpolation of S, referred to `z0` ohms, keeps R and Z21 within 2 %."""
        return self.analysis.frequencies(networks.reference(z0))[0]

    def solve(self, frequency: object = None) -> PairSolution:
        """Solve at a `skrf.Frequency`, or at hertz as a number or an array; by default, over
        `frequencies()`."""
        f = self.frequencies() if frequency is None else hertz(frequency)
        z = self.analysis.impedance(float(f.max()))(f)
        self.analysis.solver.check(float(f.max()))
        return PairSolution(self.name, f, z)

    @cached_property
    def _low(self) -> Real:
        """The inductance matrix."""
        solver = self.analysis.solver
        with job():
            own = [
                coil.inductance - coil.analysis.solver.inductance + each.solver.inductance
                for coil, each in zip((self.first, self.second), solver.members, strict=True)
            ]
            return np.asarray(np.diag(own) + solver.added_inductance)

    @property
    def inductances(self) -> tuple[float, float]:
        """Each coil's at low frequency, with the other's ferrite in place, in henries."""
        return float(self._low[0, 0]), float(self._low[1, 1])

    @property
    def mutual_inductance(self) -> float:
        """At low frequency, in henries; positive if current into each p aids the other's flux."""
        return float(self._low[1, 0])

    @property
    def k(self) -> float:
        """The coupling factor at low frequency, with the mutual inductance's sign."""
        return self.mutual_inductance / math.sqrt(math.prod(self.inductances))

    def link(
        self, frequency: object, load: float | str | None = None, power: float | str | None = None
    ) -> link.Link:
        """Inductances, k, the best efficiency and its load, and the capacitors that tune both
        sides, at `frequency`. The tunings are for `load` ohms, or by default for the best load.

        Their volts and amperes are for `power` watts from the source, with a warning if a coil
        cannot bear them. Without it they are for 1 W, and nothing is checked.
        """
        f, ohms, watts = one_frequency(frequency), read_load(load), read_power(power)
        found = link.link(f, self.solve(f).z[0], ohms, watts)
        for caution in advice.overdriven(self.analysis, found) if power is not None else ():
            warn(caution)
        return found

    def sweep(
        self, frequency: object, load: float | str | None = None, **moved: object
    ) -> moving.PositionSweep:
        """The link at `frequency` as the second coil moves. Give one of `distance` (between the
        centres), `offset` (from the first coil's axis), `x`, `y` or `z`, in metres or with units,
        or `angle` (a tilt about y, in degrees): a list, or text such as "5mm:50mm:10".

        `built_efficiency` is that of the link tuned here, for `load` ohms, and then moved.
        """
        return moving.sweep(self.analysis, one_frequency(frequency), read_load(load), moved)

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
        the capacitance that resonates the second coil. `capacitor_q` makes the capacitor lossy.
        """
        table = Table.of(load=load, capacitance=capacitance, tuned=tuned, capacitor_q=capacitor_q)
        table.exclusive("capacitance", "tuned")
        ohms = (
            None if load is None else table.quantity("load", units.RESISTANCE, None, _RESISTANCES)
        )
        q = table.quantity("capacitor_q", units.NUMBER, math.inf, (2, 1e12))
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
        termination = Termination(ohms, farads, bool(series), q, f)
        return LoadedCoil(self.name[:MAX_NAME], self.analysis, termination)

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
        options = version, parameter, form, z0, rlc, ltspice, overwrite
        return PairExport(self.analysis, directory, *options).write()


def read_load(load: object) -> float | None:
    """A resistance that is to take power, in ohms, if one is given."""
    if load is None:
        return None
    return Table.of(load=load).quantity("load", units.RESISTANCE, None, (1e-9, _RESISTANCES[1]))


def read_power(power: object) -> float:
    """The watts from a link's source."""
    return Table.of(power=power).quantity("power", units.POWER, 1, POWER_RANGE)
