"""The description of one whole coil, and the combinations of parts that are refused."""

import dataclasses
import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from ..errors import InputError, shown, warn
from .bodies import Core, Cylinder, Former, Plate, read_core, read_former, read_plates, seat
from .catalogue import TABLES
from .equivalent import Equivalent, read_equivalent
from .ferrite import Ferrite
from .fields import Field
from .layout.turns import read_winding
from .printed import Board, Trace, read_board, read_trace
from .shield import Shield, cable_core, read_shield
from .sky import read_field
from .sweep import Sweep, read_sweep
from .table import Table
from .terminals import Terminals, read_fixture, read_terminals
from .units import metres
from .winding import Winding
from .wire import Wire, kept_apart, read_wire

MAX_NAME = 60
_GEOMETRY = ("winding", "wire", "trace", "shield", "board", "former", "core", "plate")
KEYS = tuple(TABLES[""])
_WORDS = (".material", ".filling", ".grade", ".cable", ".temperature", ".frequency")
_CORNERED = re.compile(r"square|rectang\w+|triang\w+|hexagon|octagon|ellip\w+", re.IGNORECASE)


class Geometry(NamedTuple):
    """What every coil has, unless it is known only by its readings."""

    winding: Winding
    conductor: Wire | Trace


@dataclass(frozen=True)
class Design:
    """The contents of one coil's file, checked and in SI units."""

    name: str
    model: str
    refinement: int
    geometry: Geometry | None
    terminals: Terminals
    sweep: Sweep
    field: Field
    all_sequences: bool
    shield: Shield | None = None
    board: Board | None = None
    former: Former | None = None
    core: Core | None = None
    plates: tuple[Plate, ...] = ()
    equivalent: Equivalent | None = None
    assumed: frozenset[str] = dataclasses.field(default=frozenset(), compare=False, repr=False)
    """The dotted names of the keys that took a default."""
    as_read: dict[str, object] = dataclasses.field(default_factory=dict, compare=False, repr=False)
    """The names, temperatures and frequencies of its materials, by their keys."""

    @property
    def winding(self) -> Winding:
        """The turns. An `equivalent` has none, and raises `InputError`."""
        return self._wound().winding

    @property
    def conductor(self) -> Wire | Trace:
        """What the turns are made of."""
        return self._wound().conductor

    @property
    def wire(self) -> Wire:
        """The conductor, if it is wire."""
        if not isinstance(self.conductor, Wire):
            raise InputError("this needs a coil of round wire, and this one is printed")
        return self.conductor

    @property
    def trace(self) -> Trace:
        """The conductor, if it is printed."""
        if not isinstance(self.conductor, Trace):
            raise InputError("this needs a printed coil, with [trace] in place of [wire]")
        return self.conductor

    def _wound(self) -> Geometry:
        if self.geometry is None:
            raise InputError(
                "this needs the coil's geometry, and [equivalent] has only readings; "
                "describe its [winding]"
            )
        return self.geometry


def altered(
    design: Design, *, winding: Winding | None = None, conductor: Wire | Trace | None = None
) -> Design:
    """`design` with another winding or conductor, unchecked."""
    values = {each.name: getattr(design, each.name) for each in dataclasses.fields(design)}
    values["geometry"] = Geometry(winding or design.winding, conductor or design.conductor)
    return Design(**values)


def ferrites(design: Design) -> dict[str, Ferrite]:
    """The core's and then the plates', by their tables' names. A permeability of 1 is none."""
    found = {"core": design.core.ferrite if design.core else None}
    found |= {f"plate.{index}": plate.ferrite for index, plate in enumerate(design.plates)}
    return {name: each for name, each in found.items() if each and each.permeability > 1}


def read_design(tables: Mapping[str, object]) -> Design:
    """Check a description, laid out as the coil file is."""
    root = Table("", tables, KEYS)
    common = Design(
        root.read("name", read_name, "coil", ""),
        root.option("model", "auto"),
        root.whole("refinement", 0),
        None,
        Terminals(0.0, 0.0),
        read_sweep(root),
        *read_field(root),
    )
    design = _by_readings(root, common) if "equivalent" in root else _by_geometry(root, common)
    as_read = {key: value for key, value in root.as_read.items() if key.endswith(_WORDS)}
    return replace(design, assumed=frozenset(root.assumed), as_read=as_read)


def _by_readings(root: Table, common: Design) -> Design:
    root.refuse(
        (*_GEOMETRY, "field", "ground"),
        "conflicts with [equivalent], which stands for all geometry",
    )
    if common.model != "auto":
        raise root.error("model", "needs the coil's geometry; remove this key")
    return replace(common, terminals=read_fixture(root), equivalent=read_equivalent(root))


def _by_geometry(root: Table, common: Design) -> Design:
    if "winding" not in root:
        raise root.error("winding", "is missing; add a [winding] table")
    root.exclusive("wire", "trace")
    core = cable_core(root)
    if not (root.given("wire", "trace") or core):
        raise root.error("wire", "is missing; add a [wire] table, or [trace] for a printed coil")
    refuse_unmodelled(root)
    conductor = read_trace(root) if "trace" in root else read_wire(root, core)
    winding = read_winding(root, conductor, seat(root))
    refuse_unmodelled(root, winding)
    _check_model(root, common.model, winding, conductor)
    if "winding.outline" in root.assumed and (found := _CORNERED.search(common.name)):
        warn(
            "assumed-outline",
            f'winding.outline is not given, so the coil is round, though its name says "{found[0]}"'
            '; winding.shape only says how the turns lie, so add a line like outline = "square"',
        )
    if isinstance(conductor, Trace):
        conductor = replace(conductor, gap=conductor.gap or winding.pitch - conductor.width)
        return _with_plates(root, _printed(root, common, winding, conductor))
    # The origin is the mean of the turns, which a part of a layer moves off the middle.
    middle = round(sum(winding.span(conductor.height)) / 2, 12) + 0.0
    try:
        return _with_plates(root, _wound(root, common, winding, conductor, middle))
    except InputError as refusal:
        if not (middle and root.given("core", "former")):
            raise
        try:
            design = _with_plates(root, _wound(root, common, winding, conductor, 0.0))
        except InputError:
            raise refusal from None
    name = "core" if "core.offset" in root.assumed else "former"
    warn(
        "assumed-offset",
        f"{name}.offset is not given, and there is no room to centre the {name} on the winding's "
        f"length, so it lies {metres(abs(middle))} from there, at the mean of the turns; give it",
    )
    return design


def _with_plates(root: Table, design: Design) -> Design:
    winding = design.winding
    bodies: dict[str, Cylinder | Board | None]
    bodies = {"board": design.board, "former": design.former, "core": design.core}
    above = {name: body for name, body in bodies.items() if body}
    plates = read_plates(root, winding, design.conductor, above)
    refuse_unmodelled(root, winding, plates)
    return replace(design, plates=plates)


def _printed(root: Table, common: Design, winding: Winding, trace: Trace) -> Design:
    return replace(
        common,
        geometry=Geometry(winding, trace),
        terminals=read_terminals(root, winding, trace),
        board=read_board(root, winding.positions[0][1] - trace.thickness / 2, printed=True),
    )


def _wound(root: Table, common: Design, winding: Winding, wire: Wire, middle: float) -> Design:
    former = read_former(root, winding, wire, middle)
    core = read_core(root, winding, wire, former, middle)
    room = winding.pitch if winding.count > 1 else math.inf
    if core and core.ferrite.conducts:
        room = min(room, 2 * winding.clearance(0.0) - core.diameter)
    wire = kept_apart(wire, room)
    lowest = winding.span(wire.height)[0]
    return replace(
        common,
        geometry=Geometry(winding, wire),
        shield=read_shield(root, winding, wire),
        terminals=read_terminals(root, winding, wire),
        board=read_board(root, lowest, printed=False) if "board" in root else None,
        former=former,
        core=core,
    )


def _check_model(root: Table, model: str, winding: Winding, conductor: Wire | Trace) -> None:
    if model != "padhi":
        return
    if not winding.symmetric:
        raise root.error(
            "model", f'"padhi" covers round polygons only; use "auto" for this {winding.shape}'
        )
    litz = isinstance(conductor, Wire) and conductor.strands > 1
    for what in (*root.given("board", "former", "core", "plate"), *["litz wire"] * litz):
        raise root.error("model", f'"padhi" knows no {what}; use "auto"')


def read_name(value: object) -> str:
    if not isinstance(value, str) or not 0 < len(value.strip()) <= MAX_NAME:
        raise InputError(f"{shown(value)} must be quoted text of 1 to {MAX_NAME} characters")
    return value.strip()


_HOLED, _STEEL = "a [[plate]] with a bore", "a [[plate]] of solid magnetic metal"
_ASIDE = "a [[plate]] with an offset"
REFUSED = {
    ("shield", "trace"): "give [wire]",
    ("shield", "board"): "remove one of them",
    ("shield", "core"): "remove one of them",
    ("shield", "former"): "remove [former], as the shield hides it from the turns",
    ("shield", "plate"): "remove one of them",
    ("shield", "fractional turns"): "give whole turns",
    ("shield", "winding.sections"): "give each section its own [[coil]] and shield",
    ("core", "trace"): "give [wire], or put the ferrite behind the coil as a [[plate]]",
    ("former", "trace"): "give [wire], or a [board]",
    ("core", "board"): "remove [board]",
    ("core", "a rectangular [[plate]]"): "give the plate a diameter, or remove one of them",
    ("core", _ASIDE): "remove the offset, or one of them",
    ("former", "board"): "remove one of them",
    ("core", "an outline that is not round"): "wind a round coil",
    ("former", "an outline that is not round"): "remove [former], and add terminals.capacitance",
    **{
        (plate, other): f"{cure}, or {alternative}"
        for plate, alternative in ((_HOLED, "remove the bore"), (_STEEL, "give its lamination"))
        for other, cure in (
            ("a rectangular [[plate]]", "give every plate a diameter"),
            (_ASIDE, "centre every plate"),
            ("an outline that is not round", "wind a round coil"),
        )
    },
}
"""Each pair that is not modelled, and what to do instead. docs/limits.md lists the same."""


def refuse_unmodelled(
    root: Table, winding: Winding | None = None, plates: Sequence[Plate] = ()
) -> None:
    """Refuse, by name, a combination that no model covers: of tables, or also of the `winding` and
    the `plates`."""
    present = set(root.entries)
    if not all(plate.diameter for plate in plates):
        present.add("a rectangular [[plate]]")
    present.update(_ASIDE for plate in plates if plate.offset)
    present.update(_HOLED for plate in plates if plate.bore)
    present.update(_STEEL for plate in plates if plate.ferrite and plate.conductivity)
    if winding:
        traits = {
            "fractional turns": winding.last < 1,
            "winding.sections": winding.sections > 1,
            "an outline that is not round": not winding.outline.round,
        }
        present.update(name for name, holds in traits.items() if holds)
    for (first, second), cure in REFUSED.items():
        if first in present and second in present:
            other = f"a [{second}]" if second in root else second
            key, subject = (first, "is") if first in root else ("plate", f"{first} is")
            raise root.error(key, f"{subject} not modelled together with {other}; {cure}")
