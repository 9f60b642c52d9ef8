"""What lies near the winding: a former, a core and plates. Lengths are in metres."""

import itertools
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ..errors import InputError, warn
from ..numerics import Complex, Real
from . import units
from .ferrite import Ferrite, read_material
from .materials import Dielectric, read_dielectric
from .printed import Board, Trace
from .table import Table, listed
from .units import metres
from .winding import Winding
from .wire import Wire

MAX_PLATES = 4
_FARTHEST_ASIDE = 30
"""Times a plate's size. So far off centre, it is likely to have been typed in millimetres."""
_TOUCH = 1e-9
"""Faces that overlap by less than this, in metres, only touch."""
_NOTICED = 0.03
"""A relative error in a cored coil's inductance below this is within the ferrite's tolerance."""


@dataclass(frozen=True)
class Cylinder:
    """A rod or a tube on the axis."""

    diameter: float
    bore: float
    """Zero for a solid rod."""
    length: float
    offset: float
    """The z of its centre."""

    @property
    def bottom(self) -> float:
        """The z of its lower end."""
        return self.offset - self.length / 2

    @property
    def top(self) -> float:
        """The z of its upper end."""
        return self.offset + self.length / 2


@dataclass(frozen=True)
class Former(Cylinder):
    """A dielectric rod or tube."""

    dielectric: Dielectric


@dataclass(frozen=True)
class Core(Cylinder):
    """A rod or a tube of ferrite or metal."""

    ferrite: Ferrite


@dataclass(frozen=True)
class Plate:
    """A disc or a rectangle of ferrite or metal, across the axis, on the -z side."""

    diameter: float
    """Zero for a rectangle."""
    width: float
    """Along x; a disc's is its diameter."""
    height: float
    thickness: float
    top: float
    """The z of its upper face."""
    ferrite: Ferrite | None
    """None for a metal that is not magnetic."""
    conductivity: float
    """A solid metal's, in S/m, and infinite for a perfect one; zero for ferrite or laminations."""
    bore: float = 0.0
    """The diameter of a hole in a disc."""
    offset: complex = 0j
    """The x + jy of its centre."""

    @property
    def coaxial(self) -> bool:
        """Whether it is a body of revolution about the coil's axis."""
        return bool(self.diameter) and not self.offset

    def margin(self, places: Complex) -> Real:
        """How far inside its outer rim each place x + jy lies; negative outside."""
        seen = places - self.offset
        if self.diameter:
            return np.asarray(self.diameter / 2 - np.abs(seen))
        x, y = self.width / 2 - np.abs(seen.real), self.height / 2 - np.abs(seen.imag)
        return np.asarray(np.minimum(x, y))

    @property
    def bottom(self) -> float:
        """The z of its lower face."""
        return self.top - self.thickness


def seat(root: Table) -> tuple[str, float] | None:
    """The key and the diameter of what the wire is wound on, if that is given."""
    former, core = root.table("former"), root.table("core")
    rod = core.number("diameter") if "diameter" in core else 0.0
    if "diameter" in former:
        return "former.diameter", former.number("diameter")
    if "wall" in former and (rod or "bore" in former):
        bore = former.length("bore") if "bore" in former else rod
        return "former.wall", bore + 2 * former.number("wall")
    return ("core.diameter", rod) if rod else None


def read_former(root: Table, winding: Winding, wire: Wire, middle: float) -> Former | None:
    """The `[former]` table. By default it fills the winding, round any core, and is as long. One
    of a given length is centred by default at the height `middle`."""
    if "former" not in root:
        return None
    table = root.table("former")
    low, high = winding.span(wire.height)
    dielectric = read_dielectric(table, "material", None, rigid=True)
    offset = middle if "length" in table else (low + high) / 2
    core = root.table("core")
    if (given := seat(root)) and given[0] == "former.wall":
        table.entries["diameter"] = given[1]
        table.entries.pop("bore", None)
    elif "diameter" in core and not table.given("bore", "wall"):
        table.entries["bore"] = table.assume("bore", core.number("diameter"))
    former = Former(*_cylinder(table, winding, wire, high - low, offset), dielectric)
    if (bare := high - low - former.length) > 2 * winding.pitch:
        warn(
            "short-former",
            f"former.length is {metres(bare)} less than the winding's, which there lies in air",
        )
    return former


def read_core(
    root: Table, winding: Winding, wire: Wire, former: Former | None, middle: float
) -> Core | None:
    """The `[core]` table. By default it is centred at the height `middle`."""
    if "core" not in root:
        return None
    table = root.table("core")
    if former:
        table.number("diameter")
    core = Core(*_cylinder(table, winding, wire, None, middle), read_material(table))
    _check_lamination(table, core.ferrite, core.diameter)
    if former and _overlap_axially(core, former) and core.diameter > former.bore + _TOUCH:
        raise table.error(
            "diameter",
            f"a core {metres(core.diameter)} across does not fit in the former, whose bore is "
            f"{metres(former.bore)}; give former.wall or former.bore to make room",
        )
    touches = core.diameter > 2 * winding.clearance(wire.width, core.bottom, core.top) - _TOUCH
    if core.ferrite.conducts and touches and not wire.insulated:
        raise table.error("material", "conducts, and shorts bare wire; add wire.insulation")
    _warn_of_part_turn(winding, core)
    return core


def _warn_of_part_turn(winding: Winding, core: Core) -> None:
    """A real lead takes the shorter way round the core, so it links a whole number of turns."""
    error = 2 * min(winding.last, 1 - winding.last) / winding.turns
    if winding.last < 1 and error > _NOTICED and core.ferrite.permeability > 1:
        warn(
            "part-turn",
            "winding.turns: the lead from the part of a turn is taken straight across the core. "
            "A real one goes round it, and makes the nearest whole number of turns, "
            f"so the inductance may be {100 * min(error, 1):.0f} % out; give whole turns",
        )


def _cylinder(
    table: Table, winding: Winding, wire: Wire, length: float | None, offset: float
) -> tuple[float, float, float, float]:
    diameter = table.number("diameter", 2 * winding.clearance(wire.width))
    length = table.number("length", length)
    offset = table.read("offset", lambda value: units.quantity(value, units.LENGTH), offset, "")
    if abs(offset) > units.SIZES[1]:
        raise table.error("offset", "is more than 1 km (a bare number is in metres)")
    room = 2 * winding.clearance(wire.width, offset - length / 2, offset + length / 2)
    if diameter > room + _TOUCH:
        raise table.error(
            "diameter",
            f"{metres(diameter)} cuts into the winding, which is {metres(room)} across inside; "
            "enlarge the winding, or leave out its size to wind it on this",
        )
    return diameter, _bore(table, diameter), length, offset


def _bore(table: Table, diameter: float) -> float:
    table.exclusive("bore", "wall")
    if "wall" in table:
        bore = diameter - 2 * table.number("wall")
        if bore < -_TOUCH:
            raise table.error("wall", f"is more than the radius, {metres(diameter / 2)}")
    elif (bore := table.number("bore", 0.0)) > diameter - 2 * units.SIZES[0]:
        raise table.error(
            "bore", f"{metres(bore)} leaves no wall in a diameter of {metres(diameter)}"
        )
    return bore if bore > units.SIZES[0] else 0.0


def _overlap_axially(first: Cylinder | Plate | Board, second: Cylinder | Plate | Board) -> bool:
    """Whether two bodies share a stretch of the axis."""
    return min(first.top, second.top) - max(first.bottom, second.bottom) > _TOUCH


def lowest_metal(winding: Winding, conductor: Wire | Trace) -> float:
    """The z from which plates' distances count."""
    coat = conductor.coat_thickness if isinstance(conductor, Wire) else 0.0
    return winding.span(conductor.height)[0] + coat


def read_plates(
    root: Table, winding: Winding, conductor: Wire | Trace, above: Mapping[str, Cylinder | Board]
) -> tuple[Plate, ...]:
    """The `[[plate]]` tables, in the file's order. `above` holds the other bodies, by name."""
    entries = root.entries.get("plate", [])
    entries = entries if isinstance(entries, list | tuple) else [entries]
    if len(entries) > MAX_PLATES:
        raise root.error("plate", f"{len(entries)} plates is past the limit of {MAX_PLATES}")
    surface, metal = winding.span(conductor.height)[0], lowest_metal(winding, conductor)
    bodies = dict[str, Cylinder | Board | Plate](above)
    plates = []
    for index, each in enumerate(entries):
        table = root.inner(f"plate.{index}", each)
        floor = min([surface, *(body.bottom for body in bodies.values())])
        plate = _plate(table, metal, max(metal - floor, 0.0))
        if plate.top > surface + _TOUCH:
            raise table.error(
                "distance", f"must clear the insulation, {metres(metal - surface)} thick"
            )
        board = above.get("board")
        buried = winding.printed and isinstance(board, Board) and on_inner_layer(plate, board)
        _check_short(table, plate, metal, None if buried else board, conductor, winding)
        for name, body in bodies.items():
            through_hole = isinstance(body, Cylinder) and body.diameter < plate.bore - _TOUCH
            if _overlap_axially(plate, body) and not (through_hole or (buried and body is board)):
                inner = "; only metal that is not magnetic may lie wholly within it"
                raise table.error(
                    "distance",
                    f"puts the plate inside the {name}; give at least "
                    f"{metres(metal - body.bottom)}, counted from the lowest turn's metal"
                    + inner
                    * (winding.printed and body is board),
                )
        size = (plate.width, plate.height, bool(plate.diameter))
        if "offset" not in table:
            _warn_of_overhang(table.path, winding, conductor.width, *size)
        bodies[f"one before it, plate.{index}"] = plate
        plates.append(plate)
    return tuple(plates)


def on_inner_layer(plate: Plate, board: Board | None) -> bool:
    """Whether a plate is metal that is not magnetic, and lies wholly inside the board."""
    return bool(board and not plate.ferrite and board.holds(plate.bottom, plate.top))


def _plate(table: Table, metal: float, stacked: float) -> Plate:
    """`metal` is the z that distances count from; `stacked` is the distance when none is given."""
    for pair in itertools.product(("diameter", "side"), ("side", "width", "height")):
        table.exclusive(*dict.fromkeys(pair))
    if not table.given("diameter", "side", "width", "height"):
        raise table.error("diameter", "is missing; give it, or width and height")
    sizes = table.given("diameter", "side") * 2 or ["width", "height"]
    width, height = (table.number(key) for key in sizes)
    thickness = table.number("thickness")
    top = metal - table.number("distance", stacked)
    shape = (width if "diameter" in table else 0.0, width, height, thickness, top)
    if not table.given("material", "conductivity", "permeability"):
        raise table.error("material", "is missing; name a metal or a ferrite, or give permeability")
    made = read_material(table)
    _check_lamination(table, made, min(width, height))
    magnetic = None if made.conductivity and made.permeability == 1 else made
    offset = table.read("offset", _offset, None, "") if "offset" in table else 0j
    if abs(offset) > _FARTHEST_ASIDE * max(width, height):
        warn(
            "no-unit",
            f"{table.name('offset')} is {metres(abs(offset))}, where the plate has no effect (a "
            "bare number is in metres)",
        )
    return Plate(*shape, magnetic, made.bulk_conductivity, _hole(table, shape[0]), offset)


def _offset(value: object) -> complex:
    example = '["22 mm", 0]'
    if len(given := listed(value, example)) != 2:
        raise InputError(f"must be the x and y of the plate's centre, as {example}; z is distance")
    x, y = (units.quantity(each, units.LENGTH) for each in given)
    if max(abs(x), abs(y)) > units.SIZES[1]:
        raise InputError("is more than 1 km (a bare number is in metres)")
    return complex(x, y)


def _hole(table: Table, diameter: float) -> float:
    """The bore of a plate, whose `diameter` is zero if it is a rectangle."""
    if not diameter:
        table.refuse(["bore"], "is modelled only in a disc; give the plate a diameter")
    return _bore(table, diameter) if "bore" in table else 0.0


def _check_lamination(table: Table, made: Ferrite, size: float) -> None:
    if made.lamination > size:
        raise table.error(
            "lamination",
            f"is the thickness of one sheet, and {metres(made.lamination)} is more than the whole, "
            f"{metres(size)} across (a bare number is in metres)",
        )


def _check_short(
    table: Table,
    plate: Plate,
    metal: float,
    board: Cylinder | Board | None,
    conductor: Wire | Trace,
    winding: Winding,
) -> None:
    """Refuse a conducting plate that touches the coil's metal."""
    if plate.ferrite and not plate.ferrite.conducts:
        return
    lowest, what = metal, "turns"
    if board and isinstance(conductor, Trace) and winding.turns != 1:
        # Vias go through the board, and end in copper on its far face, whatever else lies there.
        lowest = board.bottom - conductor.thickness
        what = what if metal < lowest + _TOUCH else "return track or the vias under the board"
    if plate.top > lowest - _TOUCH:
        least = metres(metal - lowest if metal > lowest + _TOUCH else 0.0)
        raise table.error(
            "distance",
            f"the plate conducts, and shorts the {what}; give more than {least}, to leave room "
            "for what insulates it",
        )


_SLIGHT = 0.01
"""An overhang of less than this fraction of the plate's size is negligible."""


def _warn_of_overhang(
    name: str, winding: Winding, conductor: float, width: float, height: float, disc: bool
) -> None:
    """Warn if a plate is large enough to cover the turns, but misses them because it is centred on
    the axis and their outline is not. `conductor` is the width of the wire or the trace."""
    outline = winding.outline
    if outline.round:
        return
    outermost = float(winding.offsets.real.max()) + conductor / 2
    # The outer edge lies `beyond` these points: the corners, or the centres of their arcs.
    beyond = outline.corner_radius + outermost if outline.corner_radius else 0.0
    points = outline.vertices(outermost - beyond)
    middle = complex(points.real.min() + points.real.max(), points.imag.min() + points.imag.max())

    def overhang(centre: complex) -> float:
        seen = points - centre
        if disc:
            return float(np.abs(seen).max()) + beyond - width / 2
        past = np.maximum(np.abs(seen.real) - width / 2, np.abs(seen.imag) - height / 2)
        return float(past.max()) + beyond

    if overhang(middle / 2) <= _SLIGHT * min(width, height) < overhang(0):
        x, y = (metres(round(each / 2, 9) + 0.0) for each in (middle.real, middle.imag))
        warn(
            "overhang",
            f"{name}: the turns overhang it by {metres(overhang(0))}, though it could cover them: "
            f"the plate is centred on the axis, and the outline's middle lies at x = {x}, y = {y}. "
            "Give that as its offset, or enlarge it",
        )
