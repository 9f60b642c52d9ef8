"""The possible causes of a difference, each with the prior probability of its values.

Every input of `tolerance` is one. It lies within its tolerance as a rule, and now and then well
beyond, as when a size is misread. The others are what a description tends to leave out. Their
probabilities are judgements, of which the ranking needs only the order of magnitude.
"""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from ...description.assembly_file import entries, overridden_file
from ...description.design import Design
from ...description.keys_in_effect import coil_prefix
from ...description.layout.size import SIZE_KEYS
from ...description.tolerance import Tolerance, amount, factor, read_tolerances, share
from ...description.variables import value_at, word_of
from ...errors import InputError, Notice, quietly
from ...numerics import TAU, Real
from .. import earthing
from ..capacitor import USUAL_Q, q_in_effect
from ..design.request import TUNED
from ..tolerance.defaults import Input, own
from ..tolerance.distribution import SIGMAS
from ..tolerance.inputs import STATED, input_label
from ..tolerance.variations import Asked, Variations

_POINTS = 200
"""Of a cause's values, to each side. A step is then well within any reading's accuracy."""
_MISTAKEN = 0.03
"""The chance that an input is not within its tolerance at all."""
_REACH, _STATED_REACH = 8.0, 3.0
"""Tolerances to which a mistake may go: of a default, and of one that the user has stated."""
_MOST_FACTOR = {False: 3.0, True: 10.0}
"""Nor does a mistake pass this factor, or for a value that only sets a loss, that one."""
_TWO_GAUGES = 0.3
"""The share by which a wire's diameter may be mistaken."""
_METALS = (0.55, 1.1)
"""Of a conductivity: down to that of copper-clad aluminium, and up to that of cool silver."""
_STRAY_FARADS, _LEAD_HENRIES = (0.1e-12, 5e-12, 100e-12), (2e-9, 50e-9, 300e-9)
"""The least, the usual and the most: from a clip to a metre of cable, and to 30 cm of wire."""
_EXTRA_LOSS = (0.02, 1.0, 30.0)
"""The same, over the described loss. Measured loops have up to 13 times that of their tube."""
_WORST_JOINT = 5.0
"""Ohms. A constant resistance is no more than this, or than the coil's own."""
_FERRITE_LOSS = (5e-4, 0.02, 0.2)
"""Loss tangents of the grades that are sold, below their loss peaks."""
_CAPACITOR_Q, _LOSSLESS = (20, 300, 1e4), 1e6
"""From a poor ceramic to a vacuum capacitor; and the Q that stands for none being given."""
_WHERE = "<where>"
"""In a label, it stands for the words of the cause's value."""
CAPACITOR_KEY = "terminals.capacitor_q"
_RETUNED = (*(x for x in TUNED if Asked(x).lossy), "inductance", "dc_resistance")
"""Figures that say nothing of a stray capacitance. In those that are tuned to a frequency, it only
takes the place of some of the tuning capacitor."""
_EDGE_SHIFTS = {"": (-1, 1), "outer": (1, 2), "inner": (-1, -2)}
"""By the edge that a size is given to: the margins that it gains if it was read at another."""
_ACROSS = {"diameter": 2, "width": 2, "height": 2, "radius": 1, "circumference": TAU}


@dataclass(frozen=True)
class Suspect:
    """One possible cause. Its values are deviations of its `input`, and zero is as described."""

    input: Input
    label: str
    grid: Real
    """The deviations that it may have, rising, with zero among them."""
    odds: Real
    """Of each, against that of a cause which is sure to be present and at its likeliest."""
    prior: Real
    """The probability of each, which is nil at zero."""
    first: float
    """The deviation at which it is first solved."""
    power: float = 0.0
    """The power of its value in which its effect is nearly straight; zero for the logarithm."""
    adds: bool = False
    """Whether it adds a loss or a capacitance to the coil's own, and does not scale that."""
    words: dict[float, str] | None = None
    """If it has only a few values, each in words."""
    tolerance: Tolerance | None = None
    """Its own, if it has one."""

    def named(self, deviation: float) -> str:
        """Its label, which for a size that was read at another edge says which."""
        return self.label.replace(_WHERE, (self.words or {}).get(deviation, ""))

    def at_limit(self, deviation: float) -> bool:
        """Whether that is as far as is plausible. A stray that is taken away has met no limit."""
        gone = abs(self.input.tolerance.at(self.input.value, deviation)) <= 1e-9 * self.input.value
        ends = deviation <= self.grid[0] or deviation >= self.grid[-1]
        return bool(deviation and ends and not (gone or self.words))

    def abscissa(self, deviations: Real) -> Real:
        """Its values, on the scale of `power`."""
        each = self.input
        values = np.array([each.tolerance.at(each.value, x) for x in deviations])
        return np.asarray(values**self.power if self.power else np.log(values))


def suspects(variations: Variations) -> list[tuple[int | None, Suspect]]:
    """Each with its place among the inputs of `variations`, if it is one of those."""
    stated, found = read_tolerances(variations.tables), list[tuple[int | None, Suspect]]()
    for index, each in enumerate(variations.inputs):
        if each.tolerance:
            found.append((index, _uncertain(each, each.key in stated.by_key)))
        elif each.moves and stated.defaults and each.key not in stated.by_key:  # as artwork is
            mistaken = _uncertain(replace(each, tolerance=share(0.01)), False, 0.0)
            found.append((None, replace(mistaken, tolerance=None)))
    others = [x for x in _left_out(variations) if stated.by_key.get(x.input.key) is None]
    return [*found, *((None, each) for each in others)]


def _uncertain(each: Input, stated: bool, ordinary: float = 1 - _MISTAKEN) -> Suspect:
    low, high = (_reach(each, stated, side) for side in (-1, 1))
    grid = np.unique([np.linspace(0, end, _POINTS + 1) for end in (-low, high)])
    widths = np.array([np.full(len(grid), 1 / SIGMAS), np.where(grid < 0, low, high or low) / 2.5])
    shapes = np.exp(-((grid / widths) ** 2) / 2) / widths
    odds = np.array([ordinary, _MISTAKEN * bool(each.moves)]) @ shapes / SIGMAS
    sides = 2 / (bool(low) + bool(high))
    prior = sides * odds * SIGMAS / math.sqrt(TAU) * np.gradient(grid) * (grid != 0)
    adds = bool(each.losses) and word_of(each.key) == "loss_tangent"
    straight = adds or not each.tolerance.relative
    label, first = input_label(each.key), 1.0 if ordinary else high / 2
    return Suspect(each, label, grid, odds, prior, first, straight, adds, None, each.tolerance)


def _reach(each: Input, stated: bool, side: int) -> float:
    """How many tolerances an input may be out, to one side."""
    tolerance = each.tolerance
    if not (step := tolerance.above if side > 0 else tolerance.below):
        return 0.0
    if not each.moves:
        return 3 / SIGMAS
    most = _STATED_REACH if stated else _REACH
    if not tolerance.relative:
        if not stated and each.key.split(".")[-2] == "wire" and each.key.endswith("diameter"):
            return _TWO_GAUGES * each.value / step
        return most
    per_tolerance = abs(math.log1p(side * step))
    if not stated and each.key.endswith(("wire.conductivity", "trace.conductivity")):
        return abs(math.log(_METALS[side > 0])) / per_tolerance
    return min(most, max(math.log(_MOST_FACTOR[bool(each.losses)]) / per_tolerance, 3 / SIGMAS))


def _stray(key: str, label: str, now: object, sizes: Sequence[float], chance: float) -> Suspect:
    """An amount that is present with some `chance`. Its logarithm is then even from the least of
    `sizes` to the usual one, and dies away towards the most. One that is there `now` may go."""
    least, usual, most = sizes
    value = now if isinstance(now, float) else 0.0
    more = np.geomspace(least, most, 2 * _POINTS) / usual
    odds = np.exp(-((2 * np.log(np.maximum(more, 1)) / math.log(most / usual)) ** 2) / 2)
    less = np.linspace(-value / usual, 0, _POINTS + 1 if value else 1)
    prior = np.concatenate([(less < 0) / _POINTS, odds / odds.sum()])
    odds = np.concatenate([np.ones(len(less)), odds])
    losses = ["fixture"] * (word_of(key) not in ("capacitance", "inductance"))
    each, grid = own(key, value, amount(usual), "", *losses), np.concatenate([less, more])
    return Suspect(each, label, grid, chance * odds, chance * prior, 1.0, 1.0, True)


def _choice(each: Input, label: str, words: dict[float, str], chance: float) -> Suspect:
    """A cause with a few values, of which the smaller are the likelier."""
    grid = np.array(sorted([0.0, *words]))
    odds = (grid != 0) / np.maximum(abs(grid), 1)
    prior = chance * odds / odds.sum()
    return Suspect(each, label, grid, prior, prior, next(iter(words)), 1.0, False, words)


def _left_out(variations: Variations) -> Iterator[Suspect]:
    assembly = variations.nominal.analysis.assembly
    yield from _at_the_port(variations)
    yield from _better_capacitor(variations)
    yield from _earth(variations)
    for index, placed in enumerate(assembly.coils):
        design, prefix = placed.design, _prefix(variations, index)
        if design.geometry:
            yield from _turns(design, prefix, variations)
            yield from _edges(design, prefix, variations)
            yield from _ferrite(design, prefix, variations)
    if any(each.lossy for each in variations.asked) and not assembly.is_bare(0):
        yield from _inside_the_circuit(variations)


def _inside_the_circuit(variations: Variations) -> Iterator[Suspect]:
    """Extra loss in a file with parts, whose strays lie outside those: in a capacitor that is given
    no Q, or in the metal, whose resistance then goes as 1/√σ."""

    def decades(each: Input, label: str, ends: Sequence[float], power: float) -> Suspect:
        """`ends` are the least deviation, the first to be solved, and the greatest."""
        grid = np.append(np.linspace(ends[0], ends[2], 2 * _POINTS), 0)
        odds = np.full(len(grid), 0.5 if each.key.endswith("conductivity") else 1.0)
        prior = odds * (grid != 0) / len(grid)
        return Suspect(each, label, grid, odds, prior, ends[1], power, True)

    for each in variations.inputs:
        *_, table, word = ["", *each.key.split(".")]
        if table in ("wire", "trace") and word == "conductivity" and each.reason != STATED:
            label = "extra loss in " + input_label(each.key).replace("conductivity", "metal")
            ends = [math.log10(x) for x in (_EXTRA_LOSS[2] ** -2, 1 / 3, _METALS[0])]
            yield decades(replace(each, tolerance=factor(10)), label, ends, -0.5)
        elif table.isdigit() and word == "capacitance":
            key = each.key.removesuffix(word) + "q"
            if value_at(variations.tables, key) is None:
                lossless = own(key, _LOSSLESS, factor(10), "", "parts")
                ends = [math.log10(q / _LOSSLESS) for q in _CAPACITOR_Q]
                yield decades(lossless, input_label(key), ends, -1.0)


def _better_capacitor(variations: Variations) -> Iterator[Suspect]:
    """A tuning capacitor whose Q is only assumed. A worse one is one more kind of extra loss."""
    assembly = variations.nominal.analysis.assembly
    assumed = [
        x.lossy and x.name in TUNED and not x.conditions.capacitor_q for x in variations.asked
    ]
    if any(assumed) and not (assembly.capacitor_q or assembly.has_capacitors):
        each = own(CAPACITOR_KEY, USUAL_Q, factor(_CAPACITOR_Q[2] / USUAL_Q), "", "parts")
        grid = np.linspace(0, 1, 2 * _POINTS)
        odds = np.full(len(grid), 0.5)
        prior = odds * (grid != 0) / len(grid)
        yield Suspect(each, input_label(each.key), grid, odds, prior, 0.5, -1.0, True)


def _port_table(variations: Variations) -> str | None:
    """The table that has the port's strays: the file's, or for one port of several, its coil's."""
    coil, tables = variations.nominal, variations.tables
    if not coil.taken_from:
        return "terminals"
    assembly = coil.analysis.assembly
    ohms = assembly.fixture(0).resistance + 1
    for table in ("terminals", f"{_prefix(variations, assembly.port_coils[0][0])}terminals"):
        with suppress(InputError):
            tried = variations.described(overridden_file(tables, {f"{table}.resistance": ohms}))
            if tried.analysis.assembly.fixture(0).resistance == ohms:
                return table
    return None


def _prefix(variations: Variations, index: int) -> str:
    """What the keys of one of the file's coils start with."""
    name = variations.nominal.analysis.assembly.coils[index].design.name
    return coil_prefix(index, name) * bool(entries(variations.tables))


def _at_the_port(variations: Variations) -> Iterator[Suspect]:
    fixture, table = variations.nominal.analysis.assembly.fixture(0), _port_table(variations)
    if not table:
        text = (
            "stray capacitance, leads and joints are not among the causes, as this file has no "
            "[terminals] for that port alone; describe what you measured with one [[port]]"
        )
        variations.notices.append(Notice("no-strays", text))
        return

    def stray(word: str, label: str, sizes: Sequence[float], chance: float) -> Suspect:
        return _stray(f"{table}.{word}", label, getattr(fixture, word), sizes, chance)

    if any(each.name not in _RETUNED for each in variations.asked):
        yield stray("capacitance", "stray capacitance", _STRAY_FARADS, 0.4)
    yield stray("inductance", "lead inductance", _LEAD_HENRIES, 0.3)
    if not (loss := _described_loss(variations)):
        return
    f, ohms, siemens = loss
    sizes = np.array(_EXTRA_LOSS)
    most = min(sizes[2] * ohms, max(_WORST_JOINT, ohms))
    joints = np.minimum(sizes * ohms, most * np.array([0.02, 0.3, 1]))
    yield stray("resistance", "extra loss in joints", joints.tolist(), 0.25)
    if f and variations.nominal.analysis.assembly.is_bare(0):
        skin = sizes * ohms / math.sqrt(f / 1e6)
        yield stray("skin_resistance", "extra loss in metal", skin.tolist(), 0.5)
    if f:
        yield stray("conductance", "extra loss in insulation", (sizes * siemens).tolist(), 0.25)


def _described_loss(variations: Variations) -> tuple[float, float, float] | None:
    """The frequency of a reading of loss, and the described loss there as ohms in series and as
    siemens in parallel. The frequency is zero for DC."""
    coil, found = variations.nominal, []
    for asked, evaluation in zip(variations.asked, variations.nominal_evaluations, strict=True):
        if asked.name == "dc_resistance":
            found.append((0.0, coil.dc_resistance, 0.0))
        elif asked.lossy:
            with quietly():
                f = asked.conditions.frequency or coil.self_resonance
                z = coil.solve(f).z_in[0] if f else 0j
            q = q_in_effect(evaluation.given.capacitor_q, coil.analysis.assembly.capacitor_q)
            part = (asked.name in TUNED) / q
            if f and (ohms := z.real + part * abs(z.imag)) > 0:
                own_reactance = 0 if evaluation.has_capacitors else TAU * f * coil.inductance
                siemens = ohms / abs(z) ** 2
                found.append((f, min(ohms, siemens * own_reactance**2 or ohms), siemens))
    return max(found, default=None)


def _earth(variations: Variations) -> Iterator[Suspect]:
    assembly, key = variations.nominal.analysis.assembly, "terminals.earth"
    if not earthing.can_change(assembly):
        return
    if value_at(variations.tables, key):
        settings, text = dict.fromkeys((key, f"{key}_capacitance")), "floating"
    elif not earthing.earths(assembly):
        pin = assembly.pin_name(earthing.ends(assembly)[0])
        settings, text = {key: pin}, f"earthed at {pin}"
    else:
        return
    yield _choice(Input(key, 0, amount(1), "", settings=settings), "earthing", {1.0: text}, 0.3)


def _turns(design: Design, prefix: str, variations: Variations) -> Iterator[Suspect]:
    """A count may be out by one, or by 3 % of a long winding's."""
    key, turns = f"{prefix}winding.turns", design.winding.turns
    if turns >= 3 and value_at(variations.tables, key) is not None:
        most = max(1, round(0.03 * turns))
        steps = np.unique(np.geomspace(1, most, _POINTS).round())
        words = {float(x): f"{turns + x:g} turns" for x in (*steps[::-1], *-steps)}
        chance = _MISTAKEN * (0.3 if design.winding.printed else 2)
        yield _choice(own(key, turns, amount(1), ""), "miscounted turns", words, chance)


def _edges(design: Design, prefix: str, variations: Variations) -> Iterator[Suspect]:
    """Sizes that were read at another edge of the winding than their keys say."""
    margin = float(design.winding.offsets.real.max()) + design.conductor.width / 2
    keys = [f"{prefix}winding.{word}" for word in SIZE_KEYS]
    sizes = [each for each in variations.inputs if each.key in keys]
    parts = [word_of(each.key).rpartition("_") for each in sizes]
    if len({x[0] for x in parts}) != 1 or any(x[2] not in _ACROSS for x in parts):
        return
    edge, _, measure = parts[0]
    moves = {x.key: _ACROSS[y[2]] / _ACROSS[measure] for x, y in zip(sizes, parts, strict=True)}
    each = Input(sizes[0].key, sizes[0].value, amount(margin * _ACROSS[measure]), "", moves)
    start = {"inner": -1, "": 0, "outer": 1}[edge]
    names = {-1: "inside the winding", 0: "at mid-wire", 1: "outside the winding"}
    words = {float(x): names[start - x] for x in _EDGE_SHIFTS[edge]}
    label = "size" if len(sizes) > 1 else measure
    yield _choice(each, f"{label} measured {_WHERE}", words, 2 * _MISTAKEN)


def _ferrite(design: Design, prefix: str, variations: Variations) -> Iterator[Suspect]:
    """A winding that is not in the middle of its core, and ferrite that is given no loss."""
    if (core := design.core) and not core.offset:
        low, high = design.winding.span(design.conductor.height)
        if (room := abs(core.length - (high - low)) / 2) > 0.05 * core.length:
            grid = np.linspace(0, 1, 2 * _POINTS)
            odds, each = (
                0.3 * np.exp(-2 * grid**2),
                own(f"{prefix}core.offset", 0, amount(room), ""),
            )
            prior = 0.3 * odds / odds.sum() * (grid != 0)
            yield Suspect(each, input_label(each.key), grid, odds, prior, 0.5, 2.0)
    lossy = [x.conditions.frequency for x in variations.asked if x.lossy]
    bodies = {"core": core} | {f"plate.{i}": plate for i, plate in enumerate(design.plates)}
    for table, body in bodies.items() if any(lossy) else ():
        made_of = body and body.ferrite
        if made_of and not (made_of.terms or made_of.conductivity or made_of.loss_tangent):
            key = f"{prefix}{table}.loss_tangent"
            found = _stray(key, input_label(key), 0.0, _FERRITE_LOSS, 1.0)
            pinned = {key: 0.0, f"{prefix}{table}.frequency": next(filter(None, lossy))}
            yield replace(found, input=replace(found.input, pinned=pinned))
