"""The terminals, and the fixture on them."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..errors import InputError, warn
from ..numerics import C0, TAU, Complex, Real, squared
from . import units
from .catalogue import STRAY_KEYS, TABLES
from .materials import Dielectric
from .printed import Trace
from .table import Table, listed
from .units import engineering
from .winding import Winding
from .wire import Wire

Admittance = Callable[[Real], Complex]
"""A bare coil's siemens, as a function of hertz."""

_STATED_AT = 1e6
"""The hertz at which values that drift with frequency are stated, as permittivities are."""
_QUASI_STATIC = np.array([1.0])
"""Hertz at which any coil is a resistance in series with an inductance."""
_NEPERS_PER_DB = math.log(10) / 20
_OPAQUE = 200.0
"""Nepers past which nothing comes back through a cable, and short of where cosh overflows."""


class _Stage(NamedTuple):
    """The coil, as seen through the fixture so far."""

    y: Complex
    fraction: Complex
    """Of the voltage here that reaches the coil."""
    loss: Real
    """The part of `y.real` that the fixture takes."""


@dataclass(frozen=True)
class Terminals:
    """The feed, and the strays of the coil as built and measured, in SI units.

    From the coil outwards: `skin_resistance` in the winding, `capacitance` and `conductance`
    across it, `inductance` and `resistance` in series, and then the cable.
    """

    gap: float
    lead_offset: float
    capacitance: float = 0.0
    conductance: float = 0.0
    inductance: float = 0.0
    resistance: float = 0.0
    loss_tangent: float = 0.0
    """Of `capacitance`, which then holds at 1 MHz and drifts as causality demands."""
    skin_resistance: float = 0.0
    """At 1 MHz. It grows as the root of frequency, and brings an equal reactance."""
    cable_length: float = 0.0
    cable_loss: float = 0.0
    """The matched loss of the cable's conductors, in dB/m at 1 MHz."""
    cable_impedance: float = 50.0
    velocity_factor: float = 0.66
    """The cable's. The default is that of solid polyethylene."""
    capacitor_q: float = 0.0
    """Of the capacitor that will tune the coil, which is no part of it. Zero if it is not given."""
    route: int = 0
    """Which way the leads take: 0 is the shortest, and higher ones are for pairs whose leads
    would collide."""
    leads: bool = True
    """False for the winding alone, whose two ends are its terminals."""
    taps: tuple[float, ...] = ()
    cuts: tuple[float, ...] = ()
    """Where the wire has taps, and where it is cut for parts, in turns from p."""

    @property
    def plain(self) -> bool:
        """Whether the conductor is one unbroken wire with leads, and no taps."""
        return self.leads and not (self.taps or self.cuts)

    def without_strays(self) -> "Terminals":
        """The same feed with no fixture."""
        return replace(self, **dict.fromkeys(STRAYS, 0.0))  # type: ignore[arg-type]

    @property
    def strays(self) -> dict[str, float]:
        """The strays that are not zero, by key, with the cable's make if there is one."""
        keys = [*STRAYS, *(_CABLE if self.cable_length else ())]
        return {key: getattr(self, key) for key in keys if getattr(self, key)}

    def summary(self) -> str:
        """The strays in one line; empty if there are none.

        >>> Terminals(0.01, 0.01, capacitance=8e-12, loss_tangent=0.03).summary()
        'capacitance 8 pF, loss_tangent 0.03'
        """
        return ", ".join(f"{key} {in_words(key, value)}" for key, value in self.strays.items())

    @property
    def series_inductance(self) -> float:
        """What the leads and the cable add to the inductance at low frequency, in henries."""
        return self.inductance + self.cable_impedance * self._delay

    def at_dc(self, resistance: float) -> float:
        """The resistance at DC, through the fixture, of a winding of `resistance` ohms."""
        return resistance / (1 + resistance * self.conductance) + self.resistance

    @property
    def _delay(self) -> float:
        return self.cable_length / (self.velocity_factor * C0)

    def embed(self, f: Real, y: Complex, bare: Admittance | None = None) -> tuple[Complex, Complex]:
        """For a coil of admittance `y` at hertz `f`: the admittance through the fixture, and the
        fraction of the terminal voltage that reaches the coil.

        `bare` tells the winding from its self-capacitance, so that `skin_resistance` can lie in
        the one and not the other. It is called only if there is any.
        """
        return self._through(f, y, bare)[:2]

    def loss(self, f: Real, y: Complex, bare: Admittance | None = None) -> Real:
        """The part of the conductance that `embed` gives which the strays take, in siemens."""
        return self._through(f, y, bare).loss

    def _through(self, f: Real, y: Complex, bare: Admittance | None) -> _Stage:
        stage = _Stage(y, np.ones_like(y), np.zeros(y.shape))
        if self.skin_resistance:
            stage = _in_winding(y, self.skin_resistance * _skin(f), _winding(f, y, bare))
        if self.capacitance or self.conductance:
            farads = self.capacitance * Dielectric(1, self.loss_tangent).at(f)
            shunt = self.conductance + 1j * TAU * f * farads
            stage = _Stage(stage.y + shunt, stage.fraction, stage.loss + shunt.real)
        if self.resistance or self.inductance:
            stage = _in_series(stage, self.resistance + 1j * TAU * self.inductance * f)
        return self._through_cable(f, stage) if self.cable_length else stage

    def _through_cable(self, f: Real, stage: _Stage) -> _Stage:
        """A line whose conductors have skin effect, so that it is causal and passive."""
        z0, phase = self.cable_impedance, 1j * TAU * f * self._delay
        nepers = _NEPERS_PER_DB * self.cable_loss * self.cable_length
        slowing = np.sqrt(1 + 2 * nepers * _skin(f) / phase)
        angle, line = phase * slowing, z0 * slowing
        angle = np.minimum(angle.real, _OPAQUE) + 1j * angle.imag
        cosh, sinh = np.cosh(angle), np.sinh(angle)
        fraction = 1 / (cosh + line * sinh * stage.y)
        y, passed = (sinh / line + cosh * stage.y) * fraction, squared(fraction)
        lost = np.maximum(y.real - stage.y.real * passed, 0) * bool(nepers)
        y = stage.y.real * passed + lost + 1j * y.imag
        return _Stage(y, stage.fraction * fraction, stage.loss * passed + lost)


def _skin(f: Real) -> Complex:
    """The impedance of a conductor with fully developed skin effect, and 1 ohm at 1 MHz."""
    return np.asarray((1 + 1j) * np.sqrt(f / _STATED_AT))


def _winding(f: Real, y: Complex, bare: Admittance | None) -> Complex:
    """The admittance of the winding without its self-capacitance."""
    if bare is None:
        return y
    z = complex(1 / bare(_QUASI_STATIC)[0])
    return np.asarray(1 / (z.real + 1j * z.imag * f / _QUASI_STATIC))


def _in_winding(y: Complex, z: Complex, winding: Complex) -> _Stage:
    """Put `z` in series with the part `winding` of admittance `y`."""
    fraction = 1 / (1 + z * winding)
    loss = z.real * squared(winding * fraction)
    susceptance = (y - z * winding**2 * fraction).imag
    own = np.maximum(y.real + winding.real * (squared(fraction) - 1), 0)
    return _Stage(own + loss + 1j * susceptance, fraction, loss)


def _in_series(stage: _Stage, z: Complex) -> _Stage:
    """The conductance is summed from powers, as a quotient would lose it at a high Q."""
    fraction = 1 / (1 + z * stage.y)
    passed, lost = squared(fraction), z.real * squared(stage.y)
    y = (stage.y.real + lost) * passed + 1j * (stage.y * fraction).imag
    return _Stage(y, stage.fraction * fraction, (stage.loss + lost) * passed)


STRAYS = {key: entry.kind for key, entry in STRAY_KEYS.items()}
"""What a fit can find."""
STRAY_LIMITS = {key: entry.limits[1] for key, entry in STRAY_KEYS.items()}
_CABLE = ("cable_impedance", "velocity_factor")
MAX_TAPS = 8
"""Each adds basis functions, and a pin to the exported subcircuit."""
_QUALIFIES = {"loss_tangent": "capacitance", "cable_loss": "cable_length"}


def in_words(key: str, value: float, digits: int = 4) -> str:
    """A stray's value with its unit."""
    kind = TABLES["terminals"][key].kind
    if kind.prefixes:
        return engineering(value, kind.symbol, digits)
    return f"{value:.{digits}g} {kind.symbol}".strip()


def _read_strays(table: Table) -> dict[str, float]:
    strays = {key: table.number(key, 0.0) for key in STRAYS}
    for key, needed in _QUALIFIES.items():
        if strays[key] and not strays[needed]:
            warn("unused-key", f"{table.name(key)} has no effect without {table.name(needed)}")
            strays[key] = 0.0
    others = (*_CABLE, "capacitor_q")
    return strays | {key: table.number(key, getattr(Terminals, key)) for key in others}


def read_terminals(root: Table, winding: Winding, conductor: Wire | Trace) -> Terminals:
    """The `[terminals]` table."""
    table = root.table("terminals")
    if isinstance(conductor, Trace):
        table.refuse(["lead_offset"], "belongs to a coil of wire; printed leads are tracks")
    width = conductor.width
    offset = table.number("lead_offset", 2 * width)
    if offset < width * (1 - 1e-6):
        warn(
            "lead-offset",
            "terminals.lead_offset is less than the wire's diameter; the leads are taken to "
            f"touch the winding, at {engineering(width, 'm')}",
        )
    strays = _read_strays(table)
    metal = conductor.diameter if isinstance(conductor, Wire) else width
    gap = read_gap(table, winding, 5 * metal)
    leads = table.option("leads", "auto") == "auto"
    if not leads:
        table.refuse(["lead_offset"], 'conflicts with leads = "none"; remove one')
    if not leads and isinstance(conductor, Trace):
        raise table.error("leads", "a printed coil's leads are part of its copper; remove this key")
    taps = _read_taps(root, winding, gap)
    return replace(Terminals(gap, max(offset, width), leads=leads, taps=taps), **strays)  # type: ignore[arg-type]


def _read_taps(root: Table, winding: Winding, gap: float) -> tuple[float, ...]:
    def reader(value: object) -> tuple[float, ...]:
        given = [value] if isinstance(value, int | float | str) else listed(value, "[4, 7.5]")
        if len(given) > MAX_TAPS:
            raise InputError(f"{len(given)} taps are past the limit of {MAX_TAPS}")
        taps = tuple(units.quantity(each, units.TURNS) for each in given)
        least = gap / winding.outline.perimeter() / 2
        for before, after in pairwise([0, *taps, winding.turns]) if taps else ():
            if not after - before >= least:
                raise InputError(
                    f"{before if after == winding.turns else after:g} does not fit; give turns "
                    f"from p in rising order, between 0 and {winding.turns:g}, and at least "
                    f"{least:.2g} apart and from the ends"
                )
        return taps

    given = root.entries["winding"]
    assert isinstance(given, Mapping)
    if "taps" not in (keys := Table.meant("winding", given)):
        return ()
    table = root.inner("winding", given, keys)
    return table.read("taps", reader, None, "") if "taps" in table else ()


def read_fixture(root: Table, why: str = "needs the coil's geometry; remove this key") -> Terminals:
    """The `[terminals]` table of what has no geometry of its own, for the reason `why`."""
    table = root.table("terminals")
    table.refuse(("gap", "lead_offset", "leads"), why)
    return replace(Terminals(0.0, 0.0), **_read_strays(table))  # type: ignore[arg-type]


def read_gap(table: Table, winding: Winding, usual: float) -> float:
    """The width of a table's `gap`, which is cut in a turn."""
    circumference = float(winding.outline.perimeter())
    gap = table.number("gap", min(usual, circumference / 20))
    if gap > circumference / 4:
        limit = engineering(circumference / 4, "m")
        raise table.error("gap", f"is over a quarter of the way round; give less than {limit}")
    return gap
