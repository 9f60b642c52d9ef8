"""`Coil`: a one-port, of one winding or of several that are joined."""

import textwrap
from dataclasses import fields
from functools import cached_property
from typing import Any

import numpy as np

from .analysis import Analysis
from .circuit import sampling
from .circuit.lumped import RLC
from .description.design import Design
from .description.sweep import Frequency, one_frequency
from .description.units import engineering
from .description.wiring import understood_with_connections
from .drawing.notebook import Headline
from .errors import InputError, blame
from .multiport import Multiport
from .numerics import TAU
from .physics.solver import modelled_gap
from .runtime import job


class Coil(Multiport, Design):
    """A coil. The keywords are the keys and tables of the coil file.

    >>> coil = Coil(
    ...     winding={"shape": "polygon", "turns": 3, "diameter": "1 m", "pitch": "10 mm"},
    ...     wire={"diameter": "2 mm"},
    ... )
    >>> f"{coil.self_resonance / 1e6:.1f} MHz"
    '7.2 MHz'

    The checked values are attributes, in SI units: `coil.winding.turns`, `coil.wire.diameter`.
    """

    def _adopt(self, analysis: Analysis, tables: dict[str, Any] | None) -> None:
        assembly = analysis.assembly
        if len(assembly.ports) > 1:
            raise InputError("coil: a Coil has one port; for several, use coil2rf.Assembly")
        vars(self).update(analysis=analysis, _tables=tables)
        own = {each.name: getattr(analysis.design, each.name) for each in fields(Design)}
        shared = {key: getattr(assembly, key) for key in ("name", "field", "all_sequences")}
        Design.__init__(self, **own | shared)

    def __repr__(self) -> str:
        return f"<Coil {self.name}: {textwrap.shorten(self.summary(), 80, placeholder=' ...')}>"

    def _headline(self) -> Headline:
        yield "Inductance", self.inductance, "H"
        if self.self_resonance:
            tuned = self.analysis.assembly.has_capacitors
            yield "Resonance" if tuned else "Self-resonance", self.self_resonance, "Hz"
            if not tuned and (capacitance := self.self_capacitance):
                yield "Self-capacitance", capacitance, "F"
        if self.receives:
            if np.isfinite(self.dc_resistance):
                yield "DC resistance", self.dc_resistance, "Ω"
            yield "Length of conductor", self.wire_length, "m"

    def understood(self) -> list[dict[str, object]]:
        """The description as it was read, as plain data: one row for each figure, in table order.

        A row has a dotted `key`, a `value` in SI units, its `unit`, whether it was `assumed` for
        want of a key, and a `note`, which may be empty.
        """
        gaps = [modelled_gap(each.design) for each in self.analysis.solver.members]
        return understood_with_connections(self.analysis.assembly, gaps)

    @property
    def coupled(self) -> bool:
        """Whether other coils lie beside it, outside its own circuit."""
        return len(self.analysis.assembly.coils) > len(self.analysis.assembly.port_coils[0])

    @cached_property
    def alone(self) -> "Coil":
        """The same coil with no other beside it."""
        return Coil.of(self.analysis.alone(0))

    @property
    def wire_length(self) -> float:
        """Metres of wire, leads included."""
        solver = self.analysis.solver
        return sum(solver.members[i].solver.wire_length for i in solver.design.port_coils[0])

    @property
    def dc_resistance(self) -> float:
        """The resistance at the terminals, in ohms; infinite if a capacitor blocks DC."""
        return float(self.analysis.solver.dc_resistance[0])

    @cached_property
    def inductance(self) -> float:
        """The inductance at low frequency, in henries, the fixture's included."""
        with job(), blame(self.analysis.source):
            return float(self.analysis.solver.inductance[0, 0])

    def resonances(self, stop: Frequency | None = None) -> list[sampling.Resonance]:
        """The resonances and antiresonances up to `stop`, in hertz; by default, to the top of
        `band`. Each has a `frequency` and a `kind`, "parallel" or "series"."""
        return self.analysis.resonances(self.band[1] if stop is None else one_frequency(stop))

    @property
    def self_resonance(self) -> float | None:
        """The first antiresonance, in hertz. None if loss damps it away."""
        return self.analysis.self_resonance

    @property
    def self_capacitance(self) -> float | None:
        """The capacitance that would tune `inductance` to `self_resonance`, in farads.

        Eddy currents and transformers do nothing at low frequency, so with them the inductance is
        that at 1/30 of the resonance, where capacitance adds 0.1 %. Capacitors across the coil
        count. With one in series, no capacitance stands for the resonance, and this is None.
        """
        if (resonance := self.self_resonance) is None or self.analysis.starts_capacitive:
            return None
        henries, parts = self.inductance, self.analysis.assembly.parts
        materials = [body.ferrite for body in (self.core, *self.plates) if body]
        if any(not x or x.conductivity for x in materials) or any(x.secondary for x in parts):
            f = np.array([resonance / 30])
            henries = float(self.analysis.solve(f, resonance).inductance[0])
        return 1 / ((TAU * resonance) ** 2 * henries) if henries > 0 else None

    def rlc(self, frequency: Frequency) -> RLC:
        """The R, L, C equivalent that is exact at `frequency` and keeps the self-resonance: a
        `resistance` (ohms) in series with an `inductance` (H), and a `capacitance` (F) across."""
        f = one_frequency(frequency)
        self.solve(f)
        if (model := self.analysis.rlc(f)) is None:
            raise InputError(
                f"frequency: at {engineering(f, 'Hz')} no positive R, L and C describe this coil; "
                "choose a frequency below its self-resonance"
            )
        return model


def require_coil(coil: object, purpose: str) -> Coil:
    """`coil`, if it is one; a measurement will not do for `purpose`."""
    if isinstance(coil, Multiport) and not isinstance(coil, Coil):
        with blame(coil.analysis.source or "coil"):
            raise InputError(
                f"{purpose} needs one port, and this has {len(coil.analysis.assembly.ports)}; "
                "choose one, with --port where the command has it (in Python, with the method port)"
            )
    if not isinstance(coil, Coil):
        with blame(getattr(coil, "source", "coil")):
            raise InputError(
                f"{purpose} needs the coil's geometry; give a coil file or a coil2rf.Coil"
            )
    return coil


def require_geometry(coil: object, purpose: str) -> Coil:
    """`coil`, if it is one and has a geometry, which `purpose` needs."""
    whole = require_coil(coil, purpose)
    if not whole.receives:
        with blame(whole.analysis.source):
            raise InputError(
                f"{purpose} needs the coil's geometry, and [equivalent] has only readings; "
                "describe its [winding]"
            )
    return whole
