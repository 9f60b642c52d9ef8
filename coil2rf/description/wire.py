"""Round wire: solid, tube or litz, and its coat."""

import math
import re
from dataclasses import dataclass, replace
from functools import partial

from ..errors import InputError, shown
from . import gauges
from .catalogue import MAX_STRANDS, TABLES
from .materials import DIELECTRICS, Dielectric, read_conductivity, read_dielectric
from .table import Table, spelled
from .units import metres

SIZE_KEYS = ("diameter", "awg", "swg", "gauge", "area", "radius")
SOLID_KEYS = (*SIZE_KEYS[1:], "wall", "inner_diameter")
"""The keys that litz has no use for."""
STRAND_KEYS = ("strand_diameter", "strand_awg", "strand_swg")
_DENSEST = math.pi / math.sqrt(12)
"""The fill factor of hexagonal packing, which no bundle of equal strands can exceed."""
_GRADE = re.compile(
    r"(?:enamel(?:l?ed)?,?_)?(?:grade_?)?([123]|single|heavy|double|triple)(?:_build)?(?:_enamel)?"
)
_THICKNESS = re.compile(r"[\d.,/]+(?:e_\d+)?_?[^\W\d_]{0,7}")


@dataclass(frozen=True)
class Wire:
    """Round wire. Lengths are in metres; a perfect conductor's conductivity is infinite."""

    diameter: float
    """Of the bare metal; for litz, of the bundle."""
    conductivity: float
    coat_thickness: float = 0.0
    coat: Dielectric = Dielectric()  # noqa: RUF009 (frozen)
    wall: float = 0.0
    """A tube's wall; zero for solid wire."""
    strands: int = 1
    strand_diameter: float = 0.0
    """Of each strand's metal, in litz."""

    @property
    def radius(self) -> float:
        """The metal's radius."""
        return self.diameter / 2

    @property
    def outer_radius(self) -> float:
        """The radius over the insulation."""
        return self.radius + self.coat_thickness

    @property
    def width(self) -> float:
        """The diameter over the insulation."""
        return 2 * self.outer_radius

    @property
    def height(self) -> float:
        """The same, along the axis."""
        return self.width

    @property
    def insulated(self) -> bool:
        """Whether turns may touch."""
        return self.coat_thickness > 0 or self.strands > 1

    @property
    def area(self) -> float:
        """The metal's cross-section, in square metres."""
        if self.strands > 1:
            return self.strands * math.pi * self.strand_diameter**2 / 4
        if self.wall:
            return math.pi * self.wall * (self.diameter - self.wall)
        return math.pi * self.radius**2

    @property
    def resistance(self) -> float:
        """DC resistance, in ohms per metre."""
        return 1 / (self.conductivity * self.area)


def read_wire(root: Table, core: float = 0.0) -> Wire:
    """The `[wire]` table. `core` is the diameter of a named cable's inner conductor."""
    table = root.table("wire")
    conductivity = read_conductivity(table, None)
    if core:
        settled = [
            key for key in TABLES["wire"] if key not in ("material", "conductivity", "temperature")
        ]
        table.refuse(settled, "conflicts with shield.cable, which settles the wire; give only one")
        return Wire(table.assume("diameter", core), conductivity)
    if table.given("litz", "strands", *STRAND_KEYS):
        wire = _litz(table, conductivity)
    else:
        diameter = _diameter(table)
        wire = Wire(diameter, conductivity, wall=_wall(table, diameter))
    return _coated(table, wire)


def kept_apart(wire: Wire, room: float) -> Wire:
    """`wire`, given `room` metres between its centre and the next turn's. Where unserved litz
    touches, the enamel of its outer strands is the coat."""
    if wire.strands == 1 or wire.coat_thickness:
        return wire
    skin = gauges.enamel(wire.strand_diameter, "1")
    if room >= wire.diameter + 2 * skin:
        return wire
    inside = wire.diameter - 2 * skin
    return replace(wire, diameter=inside, coat_thickness=skin, coat=DIELECTRICS["enamel"])


def _diameter(table: Table) -> float:
    table.exclusive(*SIZE_KEYS)
    if "area" in table:
        table.refuse(("wall", "inner_diameter"), "conflicts with wire.area; give a tube's diameter")
        return 2 * math.sqrt(table.number("area") / math.pi)
    if "radius" in table:
        return 2 * table.number("radius")
    if not table.given(*SIZE_KEYS) and "outer_diameter" in table:
        if "insulation" in table:
            raise table.error("diameter", "is missing; outer_diameter leaves the metal's size open")
        return table.number("outer_diameter")
    return _gauged(table, table.which(SIZE_KEYS, "diameter"))


def _gauged(table: Table, key: str) -> float:
    if re.fullmatch(r"\d{2,5}/[2-5]\d", spelled(table.entries.get(key))) and key != "diameter":
        raise table.error(key, f'looks like litz; write litz = "{table.entries[key]}"')
    if key == "gauge" and not re.search("[as]wg", spelled(table.entries[key])):
        raise table.error(key, 'SWG differs from AWG; give awg or swg, or write it like "22 AWG"')
    reader = partial(gauges.size, gauge=key[-3:] if key.endswith("wg") else "")
    return table.read(key, reader, None, '"0.5 mm", or give awg or swg')


def _wall(table: Table, diameter: float) -> float:
    table.exclusive("wall", "inner_diameter")
    if "inner_diameter" in table:
        if (bore := table.number("inner_diameter")) >= diameter:
            raise table.error("inner_diameter", f"must be less than the tube's {metres(diameter)}")
        return (diameter - bore) / 2
    wall = table.number("wall", 0.0)
    if wall > diameter / 2:
        raise table.error("wall", f"is more than the tube's radius, {metres(diameter / 2)}")
    return wall if wall < diameter / 2 else 0.0


def _strands(table: Table) -> tuple[int, float]:
    table.exclusive("litz", "strands")
    table.exclusive(*STRAND_KEYS)
    key = "litz" if "litz" in table else "strands"
    if sold := table.read(key, gauges.litz, None, "100"):
        table.exclusive(key, *STRAND_KEYS)
        if not 1 <= sold[0] <= MAX_STRANDS:
            raise table.error(key, f"give from 1 to the limit of {MAX_STRANDS} strands")
        return sold
    table.refuse(["litz"], 'write strands and their size, like "100/44" or "20 x 0.05 mm"')
    strands = table.whole("strands")
    return strands, _gauged(table, table.which(STRAND_KEYS, "strand_diameter"))


def _litz(table: Table, conductivity: float) -> Wire:
    strands, each = _strands(table)
    table.refuse(
        SOLID_KEYS,
        "conflicts with wire.strands; litz takes its strands' size, and the bundle's diameter",
    )
    key = "outer_diameter" if not table.given("diameter", "insulation") else "diameter"
    usual = gauges.bundle(strands, each) if strands > 1 else each
    diameter = table.number(key if key in table else "diameter", usual)
    least = each * max(math.sqrt(strands / _DENSEST), 2) if strands > 1 else each
    if diameter < least * (1 - 1e-9):
        raise table.error(
            key if key in table else "diameter",
            f"{strands} strands of {metres(each)} do not fit in {metres(diameter)}; give at least "
            f"{metres(least)}, or remove this key for the usual {metres(usual)}",
        )
    if strands == 1:
        return Wire(each, conductivity)
    return Wire(diameter, conductivity, strands=strands, strand_diameter=each)


def _coated(table: Table, wire: Wire) -> Wire:
    typed = table.entries.get("insulation", False)
    over = table.number("outer_diameter") if "outer_diameter" in table else 0.0
    if typed is False or spelled(typed) in ("none", "bare", "unserved"):
        if over and not math.isclose(over, wire.diameter):
            raise table.error("outer_diameter", 'needs its coat named, as in insulation = "pvc"')
        return wire if "insulation" in table else table.assume("insulation.thickness", wire)
    if _THICKNESS.fullmatch(spelled(typed)) and not _GRADE.fullmatch(spelled(typed)):
        raise table.error(
            "insulation",
            "a thickness needs its material; write a line like "
            f'insulation = {{ thickness = {shown(typed)}, material = "pvc" }}'.replace("'", '"'),
        )
    coat = table.inner("insulation", insulation_table(typed))
    coat.exclusive("thickness", "grade")
    dielectric = read_dielectric(
        coat, "material", DIELECTRICS["enamel"] if "grade" in coat else None
    )
    material = coat.as_read.get(coat.name("material"), "enamel" if "grade" in coat else "")
    if material != "enamel":
        coat.refuse(["grade"], f"belongs to enamel, not {material}; give thickness")
    if over:
        coat.refuse(("thickness", "grade"), "conflicts with wire.outer_diameter; give only one")
        if over <= wire.diameter:
            raise table.error("outer_diameter", f"must exceed the metal's {metres(wire.diameter)}")
        thickness = (over - wire.diameter) / 2
    elif "thickness" in coat or material not in ("enamel", "silk"):
        thickness = coat.number("thickness")
    elif material == "silk":
        thickness = coat.assume("thickness", gauges.SERVING)
    elif wire.strands > 1:  # each strand is enamelled, and the bundle has no coat of its own
        usual = gauges.bundle(wire.strands, wire.strand_diameter, _grade(coat))
        return wire if "diameter" in table else replace(wire, diameter=usual)
    else:
        thickness = coat.assume("thickness", gauges.enamel(wire.diameter, _grade(coat)))
    return replace(wire, coat_thickness=thickness, coat=dielectric)


def insulation_table(typed: object) -> object:
    """The table that a name, such as "pvc" or "enamel grade 2", is short for."""
    if not isinstance(typed, str):
        return typed
    if _GRADE.fullmatch(spelled(typed)):
        return {"material": "enamel", "grade": typed}
    return {"material": typed}


def _grade(coat: Table) -> str:
    def reader(value: object) -> str:
        if not (found := _GRADE.fullmatch(spelled(value))):
            raise InputError('give 1, 2 or 3 (IEC), or "single", "heavy" or "triple" (NEMA)')
        return found[1].replace("double", "heavy")

    return coat.read("grade", reader, "1", "")
