"""The figures that a design can ask for. Each is worked out only when it is asked for."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ...circuit.link import Link
from ...circuit.matching.ladder import read_load
from ...coil import Coil
from ...description import units
from ...description.dotted_keys import label_of
from ...description.placement import Placement
from ...description.sweep import one_frequency
from ...description.table import Table, choose, spelled
from ...description.units import Kind, engineering
from ...description.variables import KINDS, kind_of, numbered, variable
from ...errors import InputError, Notice, quietly
from ...numerics import TAU, Real
from ...physics.equivalent import require_loss
from ...physics.solver import estimating
from ...runtime import single_thread
from ...solution import Solution
from ..couple.pair import Pair
from ..info import own_figures
from ..one_port import one_port
from ..pattern import peaks
from ..sensitivity import Sensitivity, sensitivity
from ..tune.feed import retuned, standing_wave_ratio, two_port
from ..tune.gamma import gamma_capacitor
from ..tune.tuning import USUAL_Q, Tuning, tuned
from .decibels import GAIN, PER_METRE, TESLA_PER_VOLT
from .subject import description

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


class Evaluation:
    """One coil under the conditions. What several figures share is solved once."""

    def __init__(self, coil: Coil, conditions: Conditions, second: Coil | None) -> None:
        self.coil, self.given, self.second = coil, conditions, second
        self.warnings: list[Notice] = []
        """Those that have been kept back."""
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
    def understood(self) -> dict[object, object]:
        """The description's values, by key."""
        return description(self.coil)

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

    def figure(self, name: str) -> float:
        """One figure, in SI units. One that this coil does not have is refused."""
        with quietly(self.warnings), single_thread():
            value = FIGURES[name].read(self) if name in FIGURES else self.understood.get(name)
        if not isinstance(value, int | float) or not math.isfinite(value):
            raise InputError(
                f"this coil has no {name}" + ", as DC cannot pass" * (value == math.inf)
            )
        return float(value)

    def estimate(self, name: str) -> float:
        """The same, for a coil that is taken to be far below its self-resonance."""
        rough = Evaluation(self.coil, self.given, self.second)
        rough.below_resonance = one_frequency(self.given.frequency)
        with estimating():
            return rough.figure(name)


def _past_resonance_in_place(f: float) -> InputError:
    where = engineering(f, "Hz")
    return InputError(f"with both in place, a coil is past its self-resonance at {where}")


class Figure(NamedTuple):
    """How a figure is written and found."""

    label: str
    """Its name in words, as within a sentence."""
    kind: Kind
    read: Callable[[Evaluation], Any]
    needs: tuple[str, ...] = ()
    """The conditions without which it has no value; "geometry"; and "one" for a single winding."""


def _outer_size(evaluation: Evaluation) -> float:
    said = evaluation.understood
    winding, width = evaluation.coil.winding, evaluation.coil.conductor.width
    drawn = winding.outline.extent(float(winding.offsets.real.max()) + width / 2)
    across = said.get("winding.outer_diameter")
    return across if isinstance(across, float) else max(drawn)


def _axial_size(evaluation: Evaluation) -> float:
    low, high = evaluation.coil.winding.span(evaluation.coil.conductor.height)
    return high - low


def _swr(evaluation: Evaluation) -> float:
    return float(standing_wave_ratio(evaluation.at.z_in, evaluation.line)[0])


def _first(values: Real | None) -> float | None:
    return None if values is None else float(values[0])


def _gain(evaluation: Evaluation) -> float | None:
    found = peaks(evaluation.at, evaluation.placed.analysis.assembly)
    return found[0].gain if found else None


def _from_info(name: str, label: str, kind: Kind, *needs: str) -> dict[str, Figure]:
    def read(evaluation: Evaluation) -> Any:
        found: Any = evaluation.info
        for key in name.split("."):
            found = (found or {}).get(key)
        return found

    return {name: Figure(label, kind, read, needs)}


def _loss(cause: str) -> Figure:
    label = f"{'DC' if cause == 'dc' else cause} loss"
    return Figure(label, _OHMS, lambda r: r.at.losses.get(cause, [0.0])[0], _FG)


_F, _G, _FG = ("frequency",), ("geometry",), ("frequency", "geometry")
_OHMS, _NUMBER = units.RESISTANCE, units.NUMBER
_HENRIES = units.INDUCTANCE._replace(example="1 mH")
_CAUSES = ("dc", "skin", "proximity", "dielectric", "shield", "board", "former", "core", "plate")


def _density(kind: Kind) -> Kind:
    unit = kind.symbol.lower()
    names = (unit, f"{unit}/√hz", f"{unit}/sqrt(hz)")
    return Kind(f"{kind.symbol}/rtHz", f"1 p{kind.symbol}", "fpnum", names)


FIGURES: dict[str, Figure] = {
    "inductance": Figure("inductance", _HENRIES, lambda r: r.placed.inductance),
    "dc_resistance": Figure("DC resistance", _OHMS, lambda r: r.coil.dc_resistance),
    "self_resonance": Figure("self-resonance", units.FREQUENCY, lambda r: r.placed.self_resonance),
    "series_resonance": Figure(
        "series resonance", units.FREQUENCY, lambda r: r.placed.analysis.series_resonance
    ),
    "self_capacitance": Figure(
        "self-capacitance", units.CAPACITANCE, lambda r: r.placed.self_capacitance
    ),
    "wire_length": Figure(
        "wire length", units.LENGTH._replace(prefixes="umck"), lambda r: r.coil.wire_length, _G
    ),
    "outer_size": Figure("outer size", units.LENGTH, _outer_size, (*_G, "one")),
    "axial_size": Figure("axial size", units.LENGTH, _axial_size, (*_G, "one")),
    "at.q": Figure("Q on a meter", _NUMBER, lambda r: r.inductive.q[0], _F),
    "at.circuit_q": Figure(
        "Q", _NUMBER, lambda r: (r.at if r.has_capacitors else r.inductive).circuit_q[0], _F
    ),
    "at.inductance": Figure(
        "apparent inductance", _HENRIES, lambda r: r.inductive.z_in[0].imag / (TAU * r.at.f[0]), _F
    ),
    "at.resistance": Figure("resistance", _OHMS, lambda r: r.at.z_in[0].real, _F),
    "at.reactance": Figure("reactance", _OHMS, lambda r: r.at.z_in[0].imag, _F),
    "swr": Figure("SWR", _NUMBER, _swr, _F),
    "at.radiation_resistance": Figure(
        "radiation resistance", _OHMS, lambda r: r.at.radiation_resistance[0], _FG
    ),
    "at.loss_resistance": Figure("loss resistance", _OHMS, lambda r: r.at.loss_resistance[0], _FG),
    "at.efficiency": Figure("efficiency", _NUMBER, lambda r: r.at.efficiency[0], _FG),
    "at.gain": Figure("gain", GAIN, _gain, _FG),
    **{f"at.losses.{cause}": _loss(cause) for cause in (*_CAUSES, "fixture", "radiation")},
    "at.losses.ground": _loss("ground"),
    **_from_info("parallel_resistance", "resistance at self-resonance", _OHMS),
    **_from_info("readings.inductance", "inductance on a meter", _HENRIES),
    **_from_info("readings.resistance", "resistance on a meter", _OHMS),
    **_from_info("at.parallel_resistance", "parallel resistance", _OHMS, *_F),
    **_from_info("at.rlc.resistance", "equivalent circuit's R", _OHMS, *_F),
    **_from_info("at.rlc.inductance", "equivalent circuit's L", _HENRIES, *_F),
    **_from_info("at.rlc.capacitance", "equivalent circuit's C", units.CAPACITANCE, *_F),
    **_from_info("at.effective_height", "effective height", units.LENGTH, *_FG),
    **_from_info("at.antenna_factor", "antenna factor", PER_METRE, *_FG),
    **_from_info("at.loaded_antenna_factor", "loaded antenna factor", PER_METRE, *_FG),
    **_from_info("at.magnetic_antenna_factor", "magnetic antenna factor", TESLA_PER_VOLT, *_FG),
    **_from_info("at.turn_voltage", "turn-to-turn share of the voltage", _NUMBER, *_FG),
    **_from_info("at.breakdown.voltage", "breakdown voltage", units.VOLTAGE, *_FG),
    **_from_info("at.breakdown.feed_voltage", "feed's breakdown voltage", units.VOLTAGE, *_FG),
    **_from_info("at.breakdown.current", "current at breakdown", units.CURRENT, *_FG),
    **_from_info("at.breakdown.h_field", "field at breakdown", units.MAGNETIC_FIELD, *_FG),
    "resonance": Figure(
        "resonance",
        units.FREQUENCY,
        lambda r: r.tuned(capacitor=r.given.capacitor).band[0],
        ("capacitor",),
    ),
    "tuning_capacitance": Figure(
        "tuning capacitance", units.CAPACITANCE, lambda r: r.resonated.capacitance[0], _F
    ),
    "tuned_q": Figure("tuned Q", _NUMBER, lambda r: r.resonated.q[0], _F),
    "bandwidth": Figure(
        "half-power bandwidth", units.FREQUENCY, lambda r: r.bandwidth(r.given.swr), _F
    ),
    "swr2_bandwidth": Figure("bandwidth at SWR 2", units.FREQUENCY, lambda r: r.bandwidth(2), _F),
    "tuned_efficiency": Figure(
        "tuned efficiency", _NUMBER, lambda r: _first(r.resonated.efficiency), _FG
    ),
    "tuned_gain": Figure("tuned gain", GAIN, lambda r: _first(r.resonated.gain), _FG),
    "retuned_swr": Figure("SWR when retuned", _NUMBER, lambda r: r.retuned[0], _FG),
    "retuned_capacitance": Figure(
        "capacitance when retuned", units.CAPACITANCE, lambda r: r.retuned[1], _FG
    ),
    "noise_b_field": Figure(
        "noise-equivalent B field",
        _density(units.FLUX_DENSITY),
        lambda r: r.noise.noise_b_field[0],
        _FG,
    ),
    "noise_e_field": Figure(
        "noise-equivalent E field",
        _density(units.ELECTRIC_FIELD),
        lambda r: r.noise.noise_e_field[0],
        _FG,
    ),
    "k": Figure("coupling k", _NUMBER, lambda r: abs(r.pair.k), ("second", *_G)),
    "mutual_inductance": Figure(
        "mutual inductance", _HENRIES, lambda r: abs(r.pair.mutual_inductance), ("second", *_G)
    ),
    "link.k": Figure(
        "apparent coupling k", _NUMBER, lambda r: abs(r.link.k or 0), ("second", *_FG)
    ),
    "link.mutual_inductance": Figure(
        "apparent mutual inductance",
        _HENRIES,
        lambda r: abs(r.link.mutual_inductance),
        ("second", *_FG),
    ),
    "link.efficiency": Figure(
        "link efficiency",
        _NUMBER,
        lambda r: r.pair.solve(r.below_resonance).efficiency[0],
        ("second", *_FG),
    ),
}
AT_FREQUENCY = {
    "inductance": "at.inductance",
    "k": "link.k",
    "mutual_inductance": "link.mutual_inductance",
}
"""The figures that are low-frequency limits, and what each is called at a frequency."""
_SYNONYMS = {
    "l": "inductance",
    "vswr": "swr",
    "srf": "self_resonance",
    "coupling": "k",
    "m": "mutual_inductance",
    "at.k": "link.k",
    "at.mutual_inductance": "link.mutual_inductance",
    **dict.fromkeys(("noise", "noise_equivalent_field"), "noise_b_field"),
}


def figure_label(name: str) -> str:
    """The words for a figure that `figure_named` has named.

    >>> figure_label("self_resonance"), figure_label("at.q")
    ('self-resonance', 'Q on a meter')
    """
    return FIGURES[name].label if name in FIGURES else label_of(name)


def figure_kind(name: str) -> Kind:
    """The dimension of a figure that `figure_named` has named."""
    return FIGURES[name].kind if name in FIGURES else kind_of(name)


def figure_named(typed: object, conditions: Conditions, tables: Mapping[str, Any]) -> str:
    """The full name of a figure. "at." may be left out, and a key of the description is one too."""
    word = _SYNONYMS.get(spelled(typed), spelled(typed))
    if word == "efficiency" and conditions.second:
        return "link.efficiency"
    if word in ("efficiency", "gain") and conditions.capacitor_q:
        return f"tuned_{word}"
    if conditions.frequency and f"link.{word}" in AT_FREQUENCY.values():
        return f"link.{word}"
    for name in (word, f"at.{word}"):
        if name in FIGURES:
            return name
    if word.partition(".")[0] in {"coil", *(key.partition(".")[0] for key in KINDS)}:
        return numbered(variable(word, tables))
    if f"winding.{word}" in KINDS:
        return variable(word, tables)
    return choose(word, FIGURES, "figure")
