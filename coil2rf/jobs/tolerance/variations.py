"""Coils whose inputs deviate from their nominal values, and the figures of those coils.

A deviation is in units of its input's tolerance, so that -1 and 1 are the two ends.
"""

import itertools
import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ...analysis import Analysis
from ...assembly import Assembly
from ...coil import Coil
from ...description import units
from ...description.assembly_file import overridden_file, read_file_tables
from ...description.keys_in_effect import value_in_effect
from ...description.terminals import Terminals
from ...description.variables import kind_of, value_at
from ...errors import InputError, Notice, blame, quietly
from ...numerics import Array, Real
from ..design.evaluation import Evaluation
from ..design.figures import FIGURES, figure_label
from ..design.request import TUNED
from ..design.solves import Conditions
from .defaults import Input, lengths
from .inputs import read_inputs, restated

_HALVINGS = 5
"""Of a deviation that no coil can have, as where turns would overlap: it is then within 3 % of the
tolerance from the furthest that one can."""
_DIGITS = 9
"""Of a value in a varied file: far below any tolerance, and clear of rounding in arithmetic."""
_STRAYS = ("model.capacitance", "winding.order", "surroundings")
"""These inputs scale the self-capacitance, as a capacitance of either sign across the terminals."""
_INDUCTANCE = "model.inductance"
_REACTIVE = {
    **dict.fromkeys(("inductance", "at.inductance", "at.reactance", "at.rlc.inductance"), 1.0),
    **dict.fromkeys(("readings.inductance", "mutual_inductance", "link.mutual_inductance"), 1.0),
    **dict.fromkeys(("k", "link.k", "at.effective_height"), 1.0),
    **dict.fromkeys(("at.antenna_factor", "at.magnetic_antenna_factor"), -1.0),
    **dict.fromkeys(("tuning_capacitance", "retuned_capacitance"), -1.0),
    **dict.fromkeys(("resonance", "series_resonance", "self_resonance"), -0.5),
    **dict.fromkeys(("self_capacitance", "at.rlc.capacitance", "at.turn_voltage"), 0.0),
}
"""The figures that loss hardly changes, and the power of the inductance that each goes as."""
_NEED_RESONANCE = ("self_resonance", "self_capacitance", *TUNED)
_GEOMETRIC = ("wire_length", "outer_size", "axial_size")
_AGAINST_LOSS = ("q", "circuit_q", "tuned_q", "parallel_resistance", "efficiency", "gain")


class Asked(NamedTuple):
    """A figure, named as `design` names it, and what it depends on besides the coil."""

    name: str
    conditions: Conditions = Conditions()
    optional: bool = False
    """Whether it is left out, and not refused, if the coil or one of its variations lacks it."""

    @property
    def lossy(self) -> bool:
        """Whether the coil's loss changes it."""
        return self.name not in (*_REACTIVE, *_GEOMETRIC)

    @property
    def electric(self) -> bool:
        """Whether the coil's capacitance can change it."""
        return self.name not in ("inductance", "dc_resistance", *_GEOMETRIC)

    def exponent(self, error: str, tuned: bool = False) -> float:
        """The power of the model's `error` that it goes as. Each figure that depends on loss takes
        the whole error of the resistance, which overstates that of a few. The resonances of a coil
        that is `tuned` by its own capacitors have moved already, with those."""
        if error == _INDUCTANCE:
            moved = tuned and self.name in ("series_resonance", "self_resonance")
            return 0.0 if moved else _REACTIVE.get(self.name, 0.0)
        if not self.lossy or self.name not in FIGURES or self.name == "dc_resistance":
            return 0.0
        return -1.0 if self.name.endswith(_AGAINST_LOSS) else 1.0


class Variations:
    """One description, its uncertain `inputs`, and the figures that are `asked` of it.

    `coil` may be one port of an assembly. `second` is a coil that `Conditions` places beside it.
    """

    def __init__(self, coil: Coil, asked: Sequence[Asked], second: Coil | None = None) -> None:
        subject = coil.taken_from[0] if coil.taken_from else coil
        self._port = coil.taken_from[1] if coil.taken_from else None
        self.asked, self._second = list(asked), second
        self._source, given = subject.analysis.source, subject.tables
        self.nominal = self._one_port(subject.analysis, given)
        with blame(self._source):
            self.tables = restated(self.nominal, given)
            described = self.nominal if self.tables is given else self.described(self.tables)
            self.inputs = read_inputs(described, self.tables)
        self.notices: list[Notice] = []
        """Those of the nominal coil."""
        self.solves = 0
        """How many coils have been solved, the nominal one included."""

    def _one_port(self, analysis: Analysis, tables: dict[str, Any]) -> Coil:
        if self._port is None:
            return Coil.of(analysis, tables)
        port = Assembly.of(analysis, tables).port(self._port)
        coil = Coil.of(port.analysis, tables)
        coil.taken_from = port.taken_from
        return coil

    def described(self, tables: dict[str, Any]) -> Coil:
        """The coil of other `tables`, which shares what it can of the nominal's models."""
        with quietly():
            solver = self.nominal.analysis.solver.varied(read_file_tables(tables))
        return self._one_port(Analysis(solver, self._source), tables)

    def _moved(self, coil: Coil, tables: dict[str, Any], each: Input, deviation: float) -> Coil:
        """`coil`, which `tables` describe, with one more input off its nominal."""
        step, changes = each.tolerance.at(each.value, deviation) - each.value, {**each.settings}
        for key, value in each.pinned.items():
            if value_at(tables, key) is None:
                changes[key] = _in_effect(key, coil) if value is None else value
        for key, slope in each.moves.items():
            if (typed := changes.get(key, value_at(tables, key))) is None:
                continue
            if isinstance(slope, np.ndarray):
                changes[key] = (lengths(typed) + slope * step).round(_DIGITS).tolist()
            else:
                changes[key] = float(f"{_number(key, typed, coil) + slope * step:.{_DIGITS}g}")
        return self.described(overridden_file(tables, changes, as_sold=False))

    def _furthest(self, coil: Coil, each: Input, deviation: float) -> tuple[Coil, float]:
        """The same, with as much of the deviation as a coil can have; and how much that is."""
        tables = self.tables if coil is self.nominal else coil.tables
        with suppress(InputError):
            return self._moved(coil, tables, each, deviation), deviation
        least = deviation / 2**_HALVINGS
        try:
            best = self._moved(coil, tables, each, least), least
        except InputError:  # a value is most often against its limit already
            return coil, 0.0
        refused = deviation
        for _ in range(_HALVINGS):
            tried = (best[1] + refused) / 2
            try:
                best = self._moved(coil, tables, each, tried), tried
            except InputError:
                refused = tried
        return best

    def built(self, deviations: Real) -> tuple[Coil, Real]:
        """The coil whose keys have these `deviations`, one for each input, as far as a coil can
        have them; and the deviations that it has. It is not yet solved, and can be saved."""
        coil, reached = self.nominal, np.array(deviations, float)
        for index, each in enumerate(self.inputs):
            if each.tolerance.at(each.value, reached[index]) == each.value:
                reached[index] = 0.0
            elif each.moves or each.settings:
                coil, reached[index] = self._furthest(coil, each, reached[index])
        return coil, reached

    def figures(self, deviations: Real, coil: Coil | None = None) -> Real:
        """The figures at `deviations`, with NaN for any that this coil does not have. `coil` is
        what `built` gave for them, if that is at hand."""
        coil = coil or self.built(deviations)[0]
        self.solves += coil is not self.nominal
        scales = {
            each.key: each.tolerance.at(1.0, deviation)
            for each, deviation in zip(self.inputs, deviations, strict=True)
            if not each.moves
        }
        if (scale := math.prod(scales.get(key, 1.0) for key in _STRAYS)) != 1:
            coil = self._with_capacitance(coil, scale)
        tuned, more_inductance = coil.analysis.assembly.has_capacitors, scales.get(_INDUCTANCE, 1.0)
        if tuned and more_inductance != 1:
            coil = _with_capacitors_scaled(coil, more_inductance)
        found = np.full(len(self.asked), np.nan)
        for index, evaluation in enumerate(self._evaluations(coil)):
            with suppress(InputError), quietly():
                asked = self.asked[index]
                if asked.name in _NEED_RESONANCE and self._resonance:
                    evaluation.placed.analysis.seek_self_resonance_near(self._resonance)
                found[index] = evaluation.figure(asked.name)
        for error in (_INDUCTANCE, "model.resistance"):
            found *= scales.get(error, 1.0) ** np.array(
                [x.exponent(error, tuned) for x in self.asked]
            )
        return found

    def _evaluations(self, coil: Coil) -> list[Evaluation]:
        """One for each figure. Figures with the same conditions share theirs."""
        found: list[Evaluation] = []
        for asked in self.asked:
            same = next((each for each in found if each.given is asked.conditions), None)
            found.append(same or Evaluation(coil, asked.conditions, self._second))
        return found

    @cached_property
    def _resonance(self) -> float | None:
        with quietly():
            return self.nominal_evaluations[0].placed.self_resonance

    def _with_capacitance(self, coil: Coil, scale: float) -> Coil:
        with quietly():
            farads = (scale - 1) * (coil.self_capacitance or 0.0)
        port = coil.analysis.assembly.port_list[0]
        fixture = port.fixture or Terminals(0.0, 0.0)
        fixture = replace(fixture, capacitance=fixture.capacitance + farads)
        ports = (port._replace(fixture=fixture),)
        return Coil.of(coil.analysis.reconnected(port_list=ports), coil.tables)

    @cached_property
    def nominal_evaluations(self) -> list[Evaluation]:
        """The nominal coil under the conditions of each figure."""
        self.solves += 1
        with quietly(self.notices):
            return self._evaluations(self.nominal)

    def nominal_figures(self) -> Real:
        """The figures of the nominal coil. One that it lacks is left out, or refused."""
        found, why = np.full(len(self.asked), np.nan), ""
        for index, evaluation in enumerate(self.nominal_evaluations):
            try:
                found[index] = evaluation.figure(self.asked[index].name)
            except InputError as error:
                if not self.asked[index].optional:
                    with blame(self._source):
                        raise
                why = str(error) if self.asked[index].name.startswith("at.") else why
            self.notices += evaluation.warnings
        # That a coil has no resonance of some kind needs no warning.
        found = found[self.keep(np.isfinite(found) | ["at." in x.name for x in self.asked], "")]
        return np.asarray(found[self.keep(np.isfinite(found), why)])

    def keep(self, present: Array, why: str) -> Array:
        """Ask no more for the optional figures that are not `present`, with a warning if there
        is a reason `why`. Returns whether each figure is kept."""
        kept = present | ~np.array([each.optional for each in self.asked], bool)
        gone = [each.name for each, keep in zip(self.asked, kept, strict=True) if not keep]
        if why and (labels := [*map(figure_label, gone)]):
            text = f"no range is given for the {' or the '.join(labels)}: {why}"
            self.notices.append(Notice("no-range", text))
        self.nominal_evaluations = [*itertools.compress(self.nominal_evaluations, kept)]
        self.asked = [*itertools.compress(self.asked, kept)]
        return np.asarray(kept)


def _with_capacitors_scaled(coil: Coil, scale: float) -> Coil:
    """By impedance scaling, larger inductances are larger capacitances with all reactances then
    raised alike. So this detunes the circuit as an error in the inductance would."""
    parts = tuple(
        replace(x, capacitance=scale * x.capacitance) for x in coil.analysis.assembly.parts
    )
    return Coil.of(coil.analysis.reconnected(parts=parts), coil.tables)


def _number(key: str, typed: object, coil: Coil) -> float:
    """A key's value, even where the file has words for it, such as "22 AWG"."""
    with suppress(InputError):
        return units.quantity(typed, kind_of(key))
    return _in_effect(key, coil) or 0.0


def _in_effect(key: str, coil: Coil) -> float | None:
    return value_in_effect(key, None, coil.analysis.assembly, coil.tables)
