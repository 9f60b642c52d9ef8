"""The table of the figures that a design can ask for, and their names."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from ...description import units
from ...description.dotted_keys import label_of
from ...description.table import choose, spelled
from ...description.units import Kind
from ...description.variables import KINDS, kind_of, numbered, variable
from ...numerics import TAU, Real
from ..pattern import peaks
from ..tune.feed import standing_wave_ratio
from .decibels import GAIN, PER_METRE, TESLA_PER_VOLT
from .solves import Conditions, SharedSolves


class Figure(NamedTuple):
    """How a figure is written and found."""

    label: str
    """Its name in words, as within a sentence."""
    kind: Kind
    read: Callable[[SharedSolves], Any]
    needs: tuple[str, ...] = ()
    """The conditions without which it has no value; "geometry"; and "one" for a single winding."""


def _outer_size(solves: SharedSolves) -> float:
    said = solves.understood
    winding, width = solves.coil.winding, solves.coil.conductor.width
    drawn = winding.outline.extent(float(winding.offsets.real.max()) + width / 2)
    across = said.get("winding.outer_diameter")
    return across if isinstance(across, float) else max(drawn)


def _axial_size(solves: SharedSolves) -> float:
    low, high = solves.coil.winding.span(solves.coil.conductor.height)
    return high - low


def _swr(solves: SharedSolves) -> float:
    return float(standing_wave_ratio(solves.at.z_in, solves.line)[0])


def _first(values: Real | None) -> float | None:
    return None if values is None else float(values[0])


def _gain(solves: SharedSolves) -> float | None:
    found = peaks(solves.at, solves.placed.analysis.assembly)
    return found[0].gain if found else None


def _from_info(name: str, label: str, kind: Kind, *needs: str) -> dict[str, Figure]:
    def read(solves: SharedSolves) -> Any:
        found: Any = solves.info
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
