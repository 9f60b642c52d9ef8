"""The `[winding]` table: its shape, its number of turns, and whether they fit."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from itertools import pairwise

import numpy as np

from ...errors import InputError, warn
from ...numerics import Real
from ..catalogue import MAX_TURNS_IN_LAYERS, TABLES
from ..outline import Outline, crosses_itself
from ..printed import Trace
from ..table import Table, spelled
from ..units import metres
from ..winding import Winding
from ..wire import Wire
from .cross_section import MIN_TURNS, CrossSection
from .size import CORNER_KEYS, SIZE_KEYS, names_outline, read_length_pairs, read_outline_keys

MAX_TURNS = 1000
MAX_TURNS_IN_A_ROW = 2000
"""The limit for an unshielded solenoid or spiral of wire, whose turns have few neighbours."""

SHAPES = TABLES["winding"]["shape"].choices
SHAPE_WORDS = {
    **dict.fromkeys(("box", "helix", "helical", "single_layer", "cylindrical"), "solenoid"),
    **dict.fromkeys(("flat", "pancake", "planar", "flat_spiral", "printed"), "spiral"),
    **dict.fromkeys(("layers", "layered", "multi_layer"), "multilayer"),
    **dict.fromkeys(("bundled", "bunched", "hank", "scramble"), "bundle"),
}
_LONE = ("loop", "ring", "single_turn")
_OWNERS = {
    "layers": ("multilayer", "spiral"),
    "turns_per_layer": ("multilayer", "spiral"),
    "layer_pitch": ("multilayer", "spiral"),
    "length": ("solenoid", "multilayer"),
    **dict.fromkeys(("sections", "section_gap"), ("multilayer", "solenoid", "bundle")),
    "positions": ("custom",),
}
_SI_HINT = "(a bare number is in metres)"


def read_winding(root: Table, conductor: Wire | Trace, seat: tuple[str, float] | None) -> Winding:
    """The `[winding]` table. `seat` is the key and the diameter of what it is wound on."""
    table = root.table("winding")
    if isinstance(conductor, Trace):
        table.refuse(["sections"], "a printed coil is flat; give layers, or join several [[coil]]")
    if "sections" not in table:
        table.refuse(["section_gap"], "needs winding.sections; add a line like sections = 4")
    shape = _shape(table, isinstance(conductor, Trace), seat is not None)
    for key, owners in _OWNERS.items():
        if key in table and shape not in owners:
            names = " or ".join(f'"{owner}"' for owner in owners)
            raise table.error(key, f"belongs to shape = {names}; remove it or change the shape")
    if shape == "custom":
        winding, key = _custom(table), "positions"
    else:
        section = CrossSection(root, table, shape, conductor, read_outline_keys(table, seat))
        winding, key = _regular(section)
    _check_spacing(table, key, winding, conductor)
    _check_room(table, winding, conductor.width)
    if shape == "spiral":
        _warn_of_dip(section, winding)
    return winding


def _shape(table: Table, printed: bool, seated: bool) -> str:
    word = spelled(table.entries.get("shape", ""))
    if names_outline(word) and "outline" not in table:
        table.entries["outline"] = word
    if "shape" in table and not (word in _LONE or names_outline(word)):
        shape = table.option("shape", **SHAPE_WORDS)
        lone = shape != "custom" and table.entries.get("turns") == 1
        if printed and not (lone or shape in ("spiral", "multilayer")):
            raise table.error("shape", f'a printed coil is a "spiral", not a {shape}; give layers')
        return "spiral" if printed else shape
    if printed or "positions" in table:
        return table.assume("shape", "spiral") if printed else "custom"
    if table.given("layers", "turns_per_layer", "sections"):
        return table.assume("shape", "multilayer")
    if seated or "length" in table:
        return table.assume("shape", "solenoid")
    table.entries.setdefault("turns", table.number("turns", 1))
    if table.number("turns") > 1:
        raise table.error(
            "shape",
            'must say how the turns lie: "solenoid" (side by side), "spiral" (flat), "multilayer" '
            'or "bundle"; the form of one turn is its outline',
        )
    return "polygon"


def _regular(section: CrossSection) -> tuple[Winding, str]:
    table, turns = section.table, _turns(section)
    layout = section.layout(turns)
    if "turns_per_layer" in table and section.shape == "spiral":
        each = table.count("turns_per_layer", 1, MAX_TURNS_IN_A_ROW)
        if each != math.ceil(turns / layout.layers):
            raise table.error("turns_per_layer", "conflicts with winding.turns and winding.layers")
    turn_length = None
    if "wire_length" in table and ("turns" in table or not section.outline_keys.settled):
        along = (read_wire_length(table) / turns) ** 2 - math.hypot(*layout.drift) ** 2
        turn_length = math.sqrt(max(along, 1e-30))
    places, margins = section.centred(layout, turns)
    outline = section.outline_keys.outline(margins, turn_length)
    winding = Winding(
        section.shape,
        turns,
        2 * outline.radius,
        layout.pitch,
        _frozen(places + np.array([outline.radius, 0])),
        layout.drift,
        outline,
        layout.layers,
        layout.grid,
        isinstance(section.conductor, Trace),
        section.sections,
        layout.section_pitch,
    )
    return winding, layout.key


def _limit(section: CrossSection) -> int:
    if section.root.given("shield", "trace", "board") or section.shape == "polygon":
        return MAX_TURNS
    return MAX_TURNS_IN_A_ROW if section.shape in ("solenoid", "spiral") else MAX_TURNS_IN_LAYERS


def _turns(section: CrossSection) -> int | float:
    table, limit = section.table, _limit(section)
    if "turns" in table:
        turns = table.number("turns")
    elif "wire_length" in table and section.outline_keys.settled:
        turns = turns_of_wire(section, limit)
    elif counted := section.turns():
        turns = counted
    elif _is_loop(section):
        turns = table.entries["turns"] = table.assume("turns", 1)
    else:
        raise table.error(
            "turns",
            "is missing; add a line like turns = 3, or give wire_length and the coil's size",
        )
    if not MIN_TURNS <= turns <= limit:
        raise table.error(
            "turns", f"{turns:g} must be from {MIN_TURNS} to the limit of {limit} for such a coil"
        )
    if abs(turns - round(turns)) < 1e-6:
        return round(turns)
    if section.shape == "polygon" and turns > 1:
        raise table.error("turns", 'a polygon has a whole number; or use shape = "bundle"')
    return turns


def _is_loop(section: CrossSection) -> bool:
    """Whether a printed coil that gives no turns has no key that implies more than one."""
    table = section.table
    unshaped = spelled(table.entries.get("shape")) not in (*SHAPES, *SHAPE_WORDS)
    flat = section.shape == "spiral" and section.flat_layers() == 1
    return unshaped and flat and not section.outline_keys.build()


def _warn_of_dip(section: CrossSection, winding: Winding) -> None:
    """Warn where a fractional last turn makes the inductance fall as the number of turns rises."""
    if winding.layers % 2 == 0 and winding.last < 1 and "outer_" in section.outline_keys.edges:
        warn(
            "part-turn",
            f"winding.turns: on {winding.layers} layers the part of a turn lies outermost, and "
            "moves the last layer inwards, so the inductance dips just past each whole number; "
            "give whole turns, or the inner or mean size in place of the outer",
        )


def _custom(table: Table) -> Winding:
    example = '[["50 mm", 0], ["50 mm", "3 mm"]]'
    places = table.read(
        "positions",
        lambda value: read_length_pairs(
            value, "[r, z] for each of {} turns", example, 1, MAX_TURNS
        ),
        None,
        example,
    )
    turns, diameter = len(places), 2 * float(places[:, 0].mean())
    if table.count("turns", 1, MAX_TURNS, turns) != turns:
        raise table.error("turns", f"positions lists {turns} turns; correct or remove this key")
    if not math.isclose(table.number("diameter", diameter), diameter, rel_tol=0.01):
        raise table.error("diameter", f"the positions average {metres(diameter)}; remove this key")
    table.assumed.difference_update(("winding.turns", "winding.diameter"))
    table.refuse(["pitch"], "the positions set the spacing; remove this key")
    others = set(table.entries) - {"shape", "turns", "diameter", "positions"}
    if spelled(table.entries.get("outline")) in ("circle", "round"):
        others.remove("outline")
    table.refuse(sorted(others), "conflicts with winding.positions, which are round rings")
    places[:, 1] -= places[:, 1].mean()
    points = places[:, 0] + 1j * places[:, 1]
    spacings = np.abs(points[:, None] - points)[np.triu_indices(turns, 1)]
    pitch = float(spacings.min()) if turns > 1 else 0.0
    outline = Outline("circle", diameter / 2)
    return Winding("custom", turns, diameter, pitch, _frozen(places), (0.0, 0.0), outline)


def _frozen(places: Real) -> tuple[tuple[float, float], ...]:
    return tuple(zip(*places.T.tolist(), strict=True))


def _check_spacing(table: Table, key: str, winding: Winding, conductor: Wire | Trace) -> None:
    width, printed = conductor.width, isinstance(conductor, Trace)
    if winding.count == 1 and not any(winding.drift) and not printed:
        return
    bare = isinstance(conductor, Trace) or not conductor.insulated
    if bare and math.isclose(winding.pitch, width, rel_tol=1e-6):
        cure = "leave a gap" if printed else "add wire.insulation or a gap"
        raise table.error(key, f"bare turns that touch short out; {cure}")
    if winding.pitch < width * (1 - 1e-6):
        what = "trace" if printed else "wire"
        cure = "widen the pitch" if key == "pitch" else "give them more room, use fewer turns"
        raise table.error(
            key,
            f"turns {metres(max(winding.pitch, 0))} apart overlap, as the {what} is "
            f"{metres(width)} across; {cure} or use thinner {what} {_SI_HINT}",
        )


def _check_room(table: Table, winding: Winding, width: float) -> None:
    """Refuse turns that run into each other across the middle, or at a corner."""
    outline, offsets = winding.outline, winding.offsets.real
    key = table.which(["positions", *SIZE_KEYS, "wire_length"], "diameter")
    inmost = float(offsets.min()) - winding.drift[0] / 2
    narrowest = min(outline.radius, min(outline.extent()) / 2)
    # The copper of a spiral that ends at a central via may reach the axis, but not cross it.
    least = width / 2 * (1 - 1e-9) if winding.may_fill_centre(2 * width) else width
    if narrowest + inmost < least:
        raise table.error(
            key,
            f"the innermost turn leaves no room round the axis for a conductor {metres(width)} "
            f"across; enlarge the coil, or use fewer or thinner turns {_SI_HINT}",
        )
    if outline.round:
        return
    corner = table.which(CORNER_KEYS, key)
    inner, outer = inmost - width / 2, float(offsets.max()) + width / 2
    if outline.corner_radius and outline.sides().min() < -1e-9 * outline.radius:
        raise table.error(corner, "is too large for the sides between the corners; reduce it")
    if 0 < outline.corner_radius < outer * (1 - 1e-9) and (outline.bends < 0).any():
        raise table.error(corner, "the hollow corners are too tight for the outermost turn")
    for offset, which in ((inner, "innermost"), (outer, "outermost")):
        if not outline.corner_radius and outline.sides(offset).min() <= 0:
            raise table.error(
                key, f"a side vanishes on the {which} turn; lengthen it, or use fewer turns"
            )
        if crosses_itself(np.array([edge.start for edge in outline.edges(offset)])):
            raise table.error(
                key, f"the {which} turn runs into itself; widen the neck, or use fewer turns"
            )


_SAME_LENGTH = 1e-4
"""Whole turns are meant if they take the length to within this part: five figures, as typed."""
_NEARBY = (0, 1, -1, 2, -2, 3, -3)
"""The whole numbers of turns that are tried for that, about the one found."""


def read_wire_length(table: Table) -> float:
    """`winding.wire_length`, in metres."""
    return table.number("wire_length")


def turns_of_wire(section: CrossSection, limit: int) -> float:
    """The most turns that the wire makes: to a hundredth, or whole ones in layers."""
    table, trial = section.table, replace(section, trial=True)
    length = read_wire_length(table)
    fine = section.shape in ("solenoid", "spiral") and "shield" not in section.root
    fine = fine and section.sections == 1
    if section.shape == "spiral":
        layers = section.flat_layers()
    else:
        layers = table.count("layers", 1, limit) if "layers" in table else 1
    # With both counts given, the last layer may be short; else the layers are kept equal.
    step = 0.01 if fine else 1 if "turns_per_layer" in table else layers * section.sections

    @cache
    def taken(steps: int) -> float:
        return _wire_used(trial, round(steps * step, 2))

    fewest = math.ceil((MIN_TURNS if fine and layers == 1 else layers * section.sections) / step)
    # A few turns that are spread over a length set their layers so far apart that they may not fit.
    ladder = list(_geometric_steps(fewest, math.ceil(limit / step) + 1))
    first = next((steps for steps in ladder if math.isfinite(taken(steps))), None)
    if first is None:
        return fewest * step  # the size is at fault, and is refused as such

    def enough(steps: int) -> bool:
        return taken(steps) <= length * (1 + 1e-9) or (steps < first and math.isinf(taken(steps)))

    if not enough(fewest):
        raise table.error(
            "wire_length", "is too short to go round this coil (a bare number is in metres)"
        )
    low, high = next((pair for pair in pairwise(ladder) if not enough(pair[1])), (0, 0))
    if not high:
        raise table.error("wire_length", f"makes more turns than the limit of {limit}")
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if enough(middle) else (low, middle)
    # Beginning a turn can move others inwards, so other whole turns may take this very length.
    unit = round(1 / step) if fine else 1
    for steps in ((low // unit + away) * unit for away in _NEARBY):
        if steps >= fewest and math.isclose(taken(steps), length, rel_tol=_SAME_LENGTH):
            return round(steps * step)
    if math.isinf(taken(high)) and math.isfinite(taken(low)):
        raise table.error(
            "wire_length",
            f"the turns do not fit in this size, which holds under {metres(taken(low))}; "
            "enlarge the coil, or use less or thinner wire",
        )
    return round(low * step, 2)


def _geometric_steps(first: int, last: int) -> Iterator[int]:
    """Numbers that grow by a quarter, so that no trial is much larger than the answer."""
    while first < last:
        yield first
        first += first // 4 + 1
    yield last


def _wire_used(section: CrossSection, turns: float) -> float:
    """The metres of wire in that many turns; infinite if they do not fit."""
    layout = section.layout(turns)
    margins = section.centred(layout, turns)[1]
    try:
        outline = section.outline_keys.mean_turn(margins)
    except InputError:
        return math.inf
    if min(outline.extent()) / 2 + margins["inner_"] < 0:
        return math.inf
    return turns * math.hypot(outline.perimeter(), *layout.drift)
