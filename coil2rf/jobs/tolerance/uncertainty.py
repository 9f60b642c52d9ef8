"""The call `tolerance`, and its result."""

import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ...assembly import Assembly
from ...coil import Coil
from ...description.overrides import dotted_entries
from ...description.placement import Vector
from ...description.sweep import Frequency
from ...description.table import Table
from ...errors import InputError, Notice, blame, issue
from ...numerics import Real
from ..design.figures import figure_label, figure_named
from ..design.request import read_conditions, read_shown, refuse_unused
from ..design.solves import Conditions
from .corners import corner
from .distribution import TAIL
from .inputs import input_label, input_unit
from .propagation import Propagated, propagate
from .subject import described
from .variations import Asked, Variations

_LISTED = 1e-3
"""The least share of a figure's variance for which an input is one of its causes."""
_BOUNDS = {"swr": (1, np.inf), "efficiency": (0, 1), ".k": (0, 1)}
"""What no coil's figure can pass, by the end of its name, though the model's error might."""


class Cause(NamedTuple):
    """An input's part in a figure's range."""

    key: str
    """As a `[tolerance]` table names it."""
    label: str
    """The same in words."""
    share: float
    """Of the figure's mean square change. The shares of all inputs sum to 1."""
    tolerance: str
    """The input's own, as a `[tolerance]` table may have it."""
    at_low: float
    at_high: float
    """The figure with this input alone at each end of its tolerance, in SI units."""

    def __repr__(self) -> str:
        return f"<Cause {self.key}, {self.tolerance}: {self.share:.0%} of the variance>"


class FigureRange(NamedTuple):
    """The values that a figure has in 19 coils of 20, in SI units."""

    low: float
    nominal: float
    high: float
    causes: list[Cause]
    """The largest first."""

    def __repr__(self) -> str:
        return f"<FigureRange {self.low:.4g} to {self.high:.4g}, nominally {self.nominal:.4g}>"


@dataclass(frozen=True)
class Uncertainty:
    """What `tolerance` returns."""

    name: str
    """The coil's."""
    frequency: float | None
    """In hertz."""
    ranges: dict[str, FigureRange]
    """By the figure's full name, such as "inductance" or "at.q"."""
    asked: list[str] = field(repr=False)
    """Those of them that `show` named."""
    inputs: list[dict[str, object]]
    """Each uncertain input's `key`, `label`, `tolerance` and the `reason` for that."""
    method: str
    """"sensitivities", or "sampling" where the response was too far from linear for those."""
    solves: int
    """How many coils were solved."""
    _found: Propagated = field(repr=False, compare=False)

    def __repr__(self) -> str:
        figures = textwrap.shorten(", ".join(self.ranges), 70, placeholder=" ...")
        return f"<Uncertainty of {self.name}: {figures}>"

    @property
    def tuned(self) -> bool:
        """Whether the coil's own file has capacitors, so that its resonances are the circuit's."""
        return self._found.surface.tuned

    def _index(self, figure: str) -> int:
        variations = self._found.surface.variations
        with blame("figure"):
            name = figure_named(figure, variations.asked[0].conditions, variations.tables)
            if name not in self.ranges:
                raise InputError(f"{name} has no range here; use one of: {', '.join(self.ranges)}")
        return [*self.ranges].index(name)

    def samples(self, figure: str) -> Real:
        """A figure's values over equally likely coils, which are the same for every figure. Coils
        that lack one of the figures are left out."""
        samples = self._found.samples
        return np.asarray(samples[np.isfinite(samples).all(axis=1), self._index(figure)])

    def corners(self, figure: str = "inductance") -> tuple[Coil, Coil]:
        """The most likely coils at the low end of a figure's range, and at the high end."""
        index = self._index(figure)
        ends = [*self.ranges.values()][index]
        low, high = (corner(self._found.surface, index, x) for x in (ends.low, ends.high))
        return low, high


def tolerance(
    coil: Coil | Assembly,
    frequency: Frequency | None = None,
    *,
    show: str | Sequence[str] | None = None,
    tolerances: Mapping[str, object] | None = None,
    port: str | int | None = None,
    capacitor: float | str | None = None,
    capacitor_q: float | str | None = None,
    second: Coil | None = None,
    at: Vector | None = None,
    axis: Vector | None = None,
    roll: float | str | None = None,
    load: complex | str | None = None,
    voltage_noise: float | str | None = None,
    current_noise: float | str | None = None,
    voltage_corner: float | str | None = None,
    current_corner: float | str | None = None,
    temperature: float | str | None = None,
) -> Uncertainty:
    """The range that holds 19 of 20 coils built to this description, and the inputs that set it.

    The figures are the inductance and the self-resonance; with a `frequency`, the inductance and
    the Q there; with a `capacitor`, the resonance; and those that `show` names, as in `design`,
    whose other arguments these are too. `tolerances` is laid over the file's `[tolerance]` table,
    as in `{"core.permeability": "20 %"}`. `port` chooses one of an assembly's, as its method does.
    A `second` coil and its place are taken as exact.

    >>> coil = Coil(winding={"diameter": "20 cm"}, wire={"diameter": "2 mm"})
    >>> found = tolerance(coil, tolerances={"winding.diameter": "5 %"}).ranges["inductance"]
    >>> f"{found.low / found.nominal:.2f}, {found.high / found.nominal:.2f}", found.causes[0].key
    ('0.94, 1.07', 'winding.diameter')
    """
    given = Table.of(**locals())
    conditions, subject = read_conditions(given), _subject(coil, port, tolerances)
    shown = read_shown(given, described(subject, "tolerance").tables, conditions)
    tuned = subject.analysis.assembly.has_capacitors
    usual = ["inductance", "self_resonance", *["series_resonance"] * tuned]
    if conditions.frequency:
        usual += ["at.resistance", "at.reactance"] * tuned
        usual += ["at.inductance", "at.q", "at.circuit_q"]
    usual += ["resonance"] * bool(conditions.capacitor) + ["k"] * bool(conditions.second)
    refuse_unused(given, shown, usual)
    needed = {"inductance", "resonance", "k", *shown}
    asked = [Asked(x, conditions, x not in needed) for x in dict.fromkeys([*usual, *shown])]
    return _result(conditions, shown, propagated(Variations(subject, asked, second)))


def inductance_range(coil: Coil) -> FigureRange:
    """The inductance's range alone, which for several coils is far quicker than `tolerance`."""
    conditions = Conditions()
    variations = Variations(coil, [Asked("inductance", conditions)])
    return _result(conditions, [], propagated(variations)).ranges["inductance"]


def _subject(coil: object, port: str | int | None, tolerances: Mapping[str, object] | None) -> Coil:
    """The one-port that the arguments of `tolerance` describe."""
    if port is not None:
        if not isinstance(coil, Assembly):
            raise InputError("port: this coil has only one port; leave the option out")
        coil = coil.port(port)
    whole = described(coil, "tolerance")
    assert isinstance(coil, Coil)
    if tolerances is None:
        return coil
    with blame("tolerances"):
        stated = {f"tolerance.{key}": value for key, value in dotted_entries(tolerances)}
    if not coil.taken_from:
        return coil.replace(stated)
    assert isinstance(whole, Assembly)
    return whole.replace(stated).port(coil.taken_from[1])


def propagated(variations: Variations) -> Propagated:
    """The figures' distribution, with the nominal coil's warnings and those of the method."""
    found = propagate(variations)
    notices = list(variations.notices)
    for each in found.surface.fixed:
        text = f"{each.key} cannot change on its own in this coil, so it is taken as exact"
        notices.append(Notice("fixed-input", text))
    for asked, lacking in zip(variations.asked, np.isnan(found.samples).mean(axis=0), strict=True):
        if lacking > TAIL:
            text = (
                f"{lacking:.0%} of the coils within these tolerances have no "
                f"{figure_label(asked.name)}, as when they are past their self-resonance; its "
                "range is that of the others"
            )
            notices.append(Notice("partial-range", text))
    issue(notices)
    return found


def _result(conditions: Conditions, shown: list[str], found: Propagated) -> Uncertainty:
    surface = found.surface
    variations, shares = surface.variations, surface.shares
    inputs = variations.inputs
    texts = [each.tolerance.text(input_unit(each.key)) for each in inputs]
    alone = [surface.figures(sign * np.eye(len(inputs))) for sign in (-1, 1)]
    ranges = {}
    for index, (asked, ends) in enumerate(zip(variations.asked, found.ends.T, strict=True)):
        causes = [
            Cause(
                inputs[i].key,
                input_label(inputs[i].key, variations.tables),
                float(shares[i, index]),
                texts[i],
                float(alone[0][i, index]),
                float(alone[1][i, index]),
            )
            for i in np.argsort(-shares[:, index], kind="stable")
            if shares[i, index] >= _LISTED
        ]
        bounds = [x for end, x in _BOUNDS.items() if f".{asked.name}".endswith(end)]
        low, high = (np.clip(ends, *bounds[0]) if bounds else ends).tolist()
        ranges[asked.name] = FigureRange(low, float(surface.nominal[index]), high, causes)
    rows: list[dict[str, object]] = [
        {
            "key": x.key,
            "label": input_label(x.key, variations.tables),
            "tolerance": text,
            "reason": x.reason,
        }
        for x, text in zip(inputs, texts, strict=True)
        if x.tolerance
    ]
    method = "sampling" if found.sampled else "sensitivities"
    name, solves = variations.nominal.name, variations.solves
    return Uncertainty(name, conditions.frequency, ranges, shown, rows, method, solves, found)
