"""The solves from which a coil's figures are read. Each is made only when it is asked for."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from ...circuit.link import Link
from ...circuit.matching.ladder import read_load
from ...coil import Coil
from ...description.keys_in_effect import values_in_effect
from ...description.placement import Placement
from ...description.sweep import one_frequency
from ...description.table import Table
from ...description.units import engineering
from ...errors import InputError
from ...physics.equivalent import require_loss
from ...solution import Solution
from ..capacitor import USUAL_Q
from ..couple.pair import Pair
from ..info import own_figures
from ..one_port import one_port
from ..sensitivity import Sensitivity, sensitivity
from ..tune.feed import retuned, two_port
from ..tune.gamma import gamma_capacitor
from ..tune.tuning import Tuning, tuned

_PROBES, _MOST_PROBES = 40, 200
"""Frequencies in each span of the solver's scale, and in all, at which the reactance's sign is
looked at. Resonances lie about one scale apart, and this is ten times quicker than finding them."""


@dataclass(frozen=True)
class Conditions:
    """What the figures depend on besides the coil, in SI units."""

    frequency: float | None = None
    capacitor: float | None = None
    capacitor_q: float | None = None
    """If None, `tune` and `sensitivity` each take their own default."""
    receiver: dict[str, Any] = field(default_factory=dict)
    """Arguments of `sensitivity`."""
    second: dict[str, Any] | None = None
    """The second coil's tables."""
    placement: Placement | None = None
    swr: float | None = None
    """At the edges of a `bandwidth`, if those are not the half-power points."""


class SharedSolves:
    """One coil under the conditions. What several figures share is solved once."""

    def __init__(self, coil: Coil, conditions: Conditions, second: Coil | None) -> None:
        self.coil, self.given, self.second = coil, conditions, second
        place = conditions.placement
        self._pair = Pair(coil, second, place) if second and place and coil.geometry else None

    @property
    def pair(self) -> Pair:
        """With the second coil in place."""
        if self._pair is None:
            raise InputError("a second coil needs the first's geometry")
        return self._pair

    @cached_property
    def placed(self) -> Coil:
        """The coil as its terminals show it: with any second coil in place, and open."""
        return self._pair.loaded() if self._pair else self.coil

    @cached_property
    def at(self) -> Solution:
        """At the frequency."""
        return self.placed.solve(self.given.frequency)

    @property
    def has_capacitors(self) -> bool:
        """Whether the coil's own file has any."""
        return self.coil.analysis.assembly.has_capacitors

    @cached_property
    def below_resonance(self) -> float:
        """The frequency, if the coil alone is an inductor all the way up to it."""
        coil, f = self.coil, one_frequency(self.given.frequency)
        if self.has_capacitors:  # which may leave it an inductor only between two resonances
            if coil.solve(f).z_in[0].imag <= 0:
                where, why = engineering(f, "Hz"), one_port(coil).why_capacitive(f)[0]
                raise InputError(f"the port is capacitive at {where}, which is {why}")
            return f
        count = min(math.ceil(_PROBES * f / coil.analysis.solver.resonance_estimate), _MOST_PROBES)
        if coil.analysis.impedance(f)(np.linspace(0, f, count + 1)[1:]).imag.min() <= 0:
            raise InputError(f"the coil is past its self-resonance at {engineering(f, 'Hz')}")
        return f

    @cached_property
    def inductive(self) -> Solution:
        """At the frequency, for figures that mean something only while the coil is an inductor."""
        f = self.below_resonance
        if self.at.z_in[0].imag <= 0:
            raise _past_resonance_in_place(f)
        return self.at

    @cached_property
    def info(self) -> dict[str, Any]:
        """All that `info` gives, for its rarer figures."""
        load = read_load(Table.of(load=self.given.receiver.get("load", 50)))
        return own_figures(self.placed, self.given.frequency, load)

    @cached_property
    def understood(self) -> dict[str, object]:
        """The description's values, by key."""
        return values_in_effect(self.coil.analysis.assembly, self.coil.tables)

    @cached_property
    def noise(self) -> Sensitivity:
        """At the frequency, with the capacitor and the receiver across the coil."""
        given = self.given
        part: dict[str, Any] = {"capacitance": given.capacitor, "capacitor_q": given.capacitor_q}
        across = given.receiver | (part if given.capacitor else {})
        return sensitivity(self.placed, given.frequency, **across)

    @cached_property
    def link(self) -> Link:
        """At the frequency, with the second coil in place, while both are inductors."""
        link = self.pair.link(self.below_resonance)
        if link.k is None:
            raise _past_resonance_in_place(link.frequency)
        return link

    def tuned(self, **to: Any) -> Tuning:
        """With a capacitor across it."""
        require_loss(self.coil.equivalent)
        given = Table.of(capacitor_q=self.given.capacitor_q or USUAL_Q, **to)
        tuning = tuned(one_port(self.placed), given, feed=False)
        assert isinstance(tuning, Tuning)
        return tuning

    @cached_property
    def resonated(self) -> Tuning:
        """With the capacitor that tunes it to the frequency."""
        return self.tuned(frequency=self.inductive.f)

    def bandwidth(self, swr: float | None) -> float:
        """Tuned to the frequency and matched there: the hertz within which the SWR is under `swr`,
        which for one resonance is (S − 1) f / (Q √S). With None, those between the half-power
        points with no load, f/Q, which is the same as at an SWR of 2.62."""
        f = one_frequency(self.given.frequency)
        if self.has_capacitors and not gamma_capacitor(self.coil) and self.at.z_in[0].imag <= 0:
            half_power = f / float(self.at.circuit_q[0])  # its own capacitors tune it
            at_two = half_power / math.sqrt(2)
        else:
            tuning = self.tuned(frequency=f)
            half_power, at_two = float(tuning.bandwidth[0]), float(tuning.swr2_bandwidth[0])
        return half_power if swr is None else at_two * (swr - 1) * math.sqrt(2 / swr)

    @property
    def line(self) -> complex:
        """The ohms to which an SWR is referred."""
        return Table.of(load=self.given.receiver.get("load", 50)).impedance("load")

    @cached_property
    def retuned(self) -> tuple[float, float]:
        """The least SWR at a tap as the file's one capacitor is turned, and that capacitance."""
        assembly, f = self.placed.analysis.assembly, self.at.f
        parts = [x for x in assembly.parts if x.is_capacitor and not x.is_earth]
        if len(parts) != 1 or not any(x.design.terminals.taps for x in assembly.coils):
            raise InputError("retuning needs a tap, and one [[part]] with a capacitance to turn")
        if set(parts[0].between) == set(assembly.port_list[0].pins):
            raise InputError("retuning needs the port at a tap, and not across the capacitor")
        z = two_port(self.placed, parts[0]).impedance(float(f[0]))(f)
        swr, farads = retuned(z, f, self.line, parts[0].q)
        return float(swr[0]), float(farads[0])


def _past_resonance_in_place(f: float) -> InputError:
    where = engineering(f, "Hz")
    return InputError(f"with both in place, a coil is past its self-resonance at {where}")
