"""The one or two assumptions that matter most for a coil, judged from `info`'s own figures.

Nothing is solved here. Each rule takes a plausible other case, and estimates from the loss budget
or a closed formula how far that would move one figure. `tolerance` finds true ranges by solving.
"""

import math
import re
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np

from ..coil import Coil
from ..description.design import ferrites
from ..description.report import understood
from ..description.units import engineering
from ..multiport import Multiport
from ..numerics import TAU
from ..solution import Solution
from .field import size

Figures = dict[str, Any]

ANTENNA_REACH = 0.1
"""Metres from its centre. An air coil that is smaller is seldom meant as an antenna."""
_MOST = 2
"""A reader heeds one or two caveats, and skips a list."""
_NOTABLE = 0.03
"""A smaller change hides behind the errors in a hand-wound coil's sizes."""
_JOINTS = 0.01
"""Ohms: a few clamped joints, or some centimetres of thin lead."""
_LOWER_PERMEABILITY = 0.2
"""The fall that is tried, which is of the order of a ferrite grade's tolerance."""
_LINEAR_LOSS = 0.2
"""The loss tangent up to which a ferrite's loss is a small perturbation of its permeability."""
_WIDER_PITCH = 0.1
"""How much further apart than touching the turns of a loose winding are tried."""
_CAPACITOR_Q = 1000
"""That of a good capacitor, and the default in `tune` and `match`."""
_UNKNOWN, _GROSS = 0.3, 1.0
"""The ranks of changes that cannot be estimated: of tens of percent, and of several times."""
_DIELECTRICS = {
    "wire.insulation": ("dielectric", "insulation"),
    "shield": ("dielectric", "shield's filling"),
    "former": ("former", "former"),
    "board": ("board", "board"),
}
"""For each table that has a loss tangent: its cause in the loss budget, and its name in words."""
_Q = "at.circuit_q"
_RESTS_ON_LOSS = re.compile(r"q$|(?<!dc_)resistance|loss|efficiency|gain|bandwidth|noise|swr")
_JOINED = re.compile(r"^coil\.\d+\.")


class Assumption(NamedTuple):
    """Something that was taken for granted, and what hangs on it."""

    code: str
    key: str
    """The key of the coil file that would settle it."""
    figure: str
    """The figure that it moves, by its JSON key."""
    change: float | None
    """The relative change in that figure in the case that `text` names; None if it is not known."""
    text: str


Ranked = Iterator[tuple[float, Assumption]]
"""Assumptions, each after the size of the relative change that it may make."""
_TUNING_LOSS = Assumption(
    "tuning-loss",
    "terminals.resistance",
    "at.efficiency",
    None,
    "This is the bare loop. Its joints and its tuning capacitor will add loss, and measured loops "
    "are lossier than the model.",
)


def assumptions(coil: Coil, figures: Figures, readings: Solution) -> list[Figures]:
    """At most two, the weightiest first, each for another figure. `figures` are those of `info`,
    and `readings` is the solution at the frequency of its readings."""
    at = figures.get("at")
    found = [(_GROSS, each) for each in lossless_ferrites(figures["understood"])]
    loop = _is_magnetic_loop(coil)
    found += _readings(coil, at)
    if not (loop and figures["floats"]):  # its capacitor will set its resonance
        found += _earth(figures)
    if loop and not figures["strays"]:
        found.append((_UNKNOWN, _TUNING_LOSS))
    if coil.receives:
        found += [*_order(coil), *_pitch(coil), *_permeability(coil, figures, readings)]
    if at and at["circuit_q"] and "losses" in at:
        found += [*_losses(coil, figures), *_joints(coil, at), *_capacitors(coil, at["circuit_q"])]
    elif not at and figures["resonance_q"]:
        found += _capacitors(coil, figures["resonance_q"], "resonance_q")
    weights = {"self_resonance": _nearness(figures)}
    ranked = [(rank * weights.get(each.figure, 1), each) for rank, each in found]
    chosen: dict[str, Assumption] = {}
    for rank, each in sorted(ranked, key=lambda pair: -pair[0]):
        if rank >= _NOTABLE:
            chosen.setdefault(each.figure, each)
    return [each._asdict() for each in list(chosen.values())[:_MOST]]


def _is_magnetic_loop(coil: Coil) -> bool:
    """Whether it is one large, bare turn, with less resistance than its joints will have."""
    if not coil.receives or not coil.analysis.assembly.is_bare(0) or coil.shield or coil.board:
        return False
    return coil.winding.turns == 1 and size(coil) > ANTENNA_REACH and coil.dc_resistance < _JOINTS


def _nearness(figures: Figures) -> float:
    """How much a change in the self-resonance f₀ matters. The apparent inductance at f is
    L / (1 − x²), with x = f/f₀, so it changes by 2x² / (1 − x²) times as much."""
    if not figures["self_resonance"] or (figures["series_resonance"] and "at" not in figures):
        return 0.0  # the series resonance is then the one that was asked for
    x = figures["at"]["frequency"] / figures["self_resonance"] if "at" in figures else 1.0
    return 2 * x**2 / max(1 - x**2, 2 * x**2)


def _percent(change: float) -> str:
    return f"{100 * abs(change):.0f} %"


def _defaults(rows: list[Figures]) -> Iterator[tuple[str, str, float]]:
    """Each loss tangent that was not given: its key, its table, and its value."""
    for row in rows:
        table, _, name = _JOINED.sub("", row["key"]).rpartition(".")
        if row["assumed"] and name == "loss_tangent":
            yield row["key"], table, row["value"]


def lossless_ferrites(rows: list[Figures]) -> Iterator[Assumption]:
    """Each ferrite that was given no loss, which can make Q several times too high."""
    for key, table, value in _defaults(rows):
        if not value and re.fullmatch(r"core|plate\.\d+", table):
            text = f"{key} was not given, so Q and the resistances leave out that ferrite's loss."
            yield Assumption("lossless-ferrite", key, _Q, None, text)


def lossless_caveat(subject: object, figures: Iterable[str] | None = None) -> list[str]:
    """A sentence, for any report whose answer rests on the loss, if a ferrite was given none.
    `figures` are those that the report has, by their names in `design`, where they may vary."""
    if not isinstance(subject, Multiport):
        return []
    coils = subject.analysis.assembly.coils
    lossless = any(any(lossless_ferrites(understood(coil.design))) for coil in coils)
    lossy = figures is None or any(map(_RESTS_ON_LOSS.search, figures))
    text = "A ferrite has no loss_tangent given, so its loss, which can set the Q, is left out."
    return [text] * (lossless and lossy)


def _earth(figures: Figures) -> Ranked:
    other, own = figures["other_earthing"], figures["self_resonance"]
    if not (own and other and other["self_resonance"]):
        return
    change = other["self_resonance"] / own - 1
    hertz = "roughly " * other["rough"] + engineering(other["self_resonance"], "Hz", 3)
    case = (
        f"floating. With pin {other['earth']} earthed, as on most analysers,"
        if other["earth"]
        else f"earthed at pin {figures['earth']}. Floating,"
    )
    moved = f"{_percent(change)} {'lower' if change < 0 else 'higher'}"
    kind = "parallel " * bool(figures["series_resonance"])
    text = f"The coil is taken as {case} its {kind}resonance would be {moved}, at {hertz}."
    yield abs(change), Assumption("earthing", "terminals.earth", "self_resonance", change, text)


def _readings(coil: Coil, at: Figures | None) -> Ranked:
    """An equivalent's loss is known only where it was read."""
    read = coil.equivalent
    if read and at and read.frequency and not math.isclose(read.frequency, at["frequency"]):
        text = (
            f"The coil's loss was read at {engineering(read.frequency, 'Hz', 3)}, so that at "
            f"{engineering(at['frequency'], 'Hz')} is an estimate."
        )
        rank = abs(math.log(at["frequency"] / read.frequency)) / 2  # as by the skin effect
        yield rank, Assumption("read-elsewhere", "equivalent.frequency", _Q, None, text)


def _order(coil: Coil) -> Ranked:
    if coil.winding.shape == "bundle":
        text = (
            "The bundle is taken to lie in orderly layers. A scrambled winding can have a very "
            "different self-resonance."
        )
        yield _UNKNOWN, Assumption("winding-order", "winding.shape", "self_resonance", None, text)


def _pitch(coil: Coil) -> Ranked:
    """By Wheeler's formula for a solenoid of radius r and length l, L ∝ 1 / (0.9 r + l)."""
    winding, assembly = coil.winding, coil.analysis.assembly
    plain = winding.shape == "solenoid" and winding.outline.round and winding.sections == 1
    alone = assembly.is_bare(0) and not (coil.core or coil.plates)
    if plain and alone and "winding.pitch" in coil.assumed and winding.turns > 1:
        length = winding.turns * winding.pitch
        change = 1 / (1 + _WIDER_PITCH * length / (0.9 * winding.radius + length)) - 1
        text = (
            f"The turns are taken to touch. A pitch {_percent(_WIDER_PITCH)} wider would lower "
            f"the inductance by about {_percent(change)}."
        )
        yield -change, Assumption("touching-turns", "winding.pitch", "inductance", change, text)


def _permeability(coil: Coil, figures: Figures, readings: Solution) -> Ranked:
    """A ferrite's loss is the imaginary part of its permeability, so its resistance gives the
    sensitivity S = d ln L / d ln µ as R / (ωL tan δ). L then follows µ / (1 + Nµ), as a body with
    a demagnetising factor N does."""
    bodies = ferrites(coil)
    if len(bodies) != 1 or not coil.analysis.assembly.is_bare(0):
        return
    ((table, ferrite),) = bodies.items()
    cause, f = table.partition(".")[0], readings.f
    mu = complex(ferrite.at(np.array(f))[0])
    tangent = -mu.imag / abs(mu.real)
    shared = cause == "plate" and len(coil.plates) > 1  # the budget has one line for all plates
    if shared or ferrite.conductivity or not 0 < tangent < _LINEAR_LOSS:
        return
    losses, reactance = readings.losses, TAU * float(f[0]) * figures["inductance"]
    multiplier = float(losses["dc"][0]) / coil.dc_resistance if coil.dc_resistance else 1.0
    sensitivity = min(float(losses[cause][0]) / (multiplier * reactance * tangent), 1)
    change = 1 / (1 + sensitivity * _LOWER_PERMEABILITY / (1 - _LOWER_PERMEABILITY)) - 1
    text = (
        f"Ferrite varies: a permeability {_percent(_LOWER_PERMEABILITY)} below "
        f"{ferrite.permeability:g} would lower the inductance by about {_percent(change)}."
    )
    yield -change, Assumption("permeability", f"{table}.permeability", "inductance", change, text)


def _losses(coil: Coil, figures: Figures) -> Ranked:
    """Doubling a cause that takes the share s of the loss divides Q by 1 + s."""
    losses, bodies = figures["at"]["losses"], ferrites(coil)
    # Each has a code, a key, its cause in the budget, its name, and what its loss rests on.
    doubts = [
        ("default-loss", key, *_DIELECTRICS[table], f"a default loss tangent of {value:g}")
        for key, table, value in _defaults(figures["understood"])
        if table in _DIELECTRICS and value and not (coil.shield and table == "wire.insulation")
    ]
    doubts += [
        ("ferrite-loss", f"{table}.material", cause, cause, "its maker's typical curve")
        for table, ferrite in bodies.items()
        if ferrite.terms and ((cause := table.partition(".")[0]) == "core" or len(coil.plates) == 1)
    ]
    for code, key, cause, name, source in doubts:
        share = losses.get(cause, 0) / sum(losses.values())
        change = -share / (1 + share)
        text = (
            f"The {name} causes {_percent(share)} of the loss, going by {source}. Twice that loss "
            f"would lower Q by {_percent(change)}."
        )
        yield -change, Assumption(code, key, _Q, change, text)
    ground = coil.analysis.assembly.ground
    if ground and ground.material and (share := losses.get("ground", 0) / sum(losses.values())):
        text = (
            f"The ground takes {_percent(share)} of the power, so Q and the efficiency depend on "
            f'its kind, which is taken as "{ground.material}".'
        )
        yield share / (1 + share), Assumption("soil", "ground.material", _Q, None, text)


def _joints(coil: Coil, at: Figures) -> Ranked:
    """A coil of very low resistance is at the mercy of what is joined to it."""
    if at["loss_multiplier"] and not coil.analysis.assembly.fixture(0).strays:
        change = 1 / (1 + _JOINTS * at["loss_multiplier"] / at["resistance"]) - 1
        text = (
            f"Joints are taken to have no resistance. Just {engineering(_JOINTS, 'ohm')} in them "
            f"would lower Q by {_percent(change)}."
        )
        yield -change, Assumption("joints", "terminals.resistance", _Q, change, text)


def _capacitors(coil: Coil, q: float, figure: str = _Q) -> Ranked:
    """The inverse Qs of a resonant circuit's coil and capacitor add."""
    assembly = coil.analysis.assembly
    for part in assembly.parts:
        lossless = part.is_capacitor and math.isinf(part.q) and not part.resistance
        if lossless and not part.is_earth and assembly.belongs(part, 0):
            text = f"The capacitor of {part} is taken as lossless, so Q is too high; give its q."
            key = f"part.{part.name.removeprefix('part.')}.q"
            yield q / (q + _CAPACITOR_Q), Assumption("lossless-capacitor", key, figure, None, text)
