"""The shield, a tube round the winding, and the coaxial cables that can be named for one."""

import math
import re
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..errors import InputError, shown, warn
from ..numerics import ETA0, TAU
from . import units
from .catalogue import TABLES
from .materials import Dielectric, read_conductivity, read_dielectric
from .table import Table, spelled
from .terminals import read_gap
from .units import INCH, engineering
from .winding import Winding
from .wire import Wire

# Coaxial cables by name, for shielded loops. docs/materials.md gives the sources.


_BRAID = 0.15e-3
"""The wall, in metres, of a tube with about as much copper as a single braid."""
_LOSS_TANGENT = 0.0003
"""Polyethylene's. Foam and PTFE lose a little less, and beside the copper none of them matters."""


class Cable(NamedTuple):
    """A cable as its data sheet gives it."""

    name: str
    bore: float
    """Over the dielectric, in metres."""
    impedance: float
    velocity_factor: float
    wall: float
    """Of the outer conductor, in metres."""

    @property
    def filling(self) -> Dielectric:
        """The dielectric that gives its velocity."""
        return Dielectric(self.velocity_factor**-2, _LOSS_TANGENT)

    @property
    def core(self) -> float:
        """The diameter of the solid wire that gives its impedance, and so its capacitance."""
        return self.bore * math.exp(-TAU * self.impedance / (ETA0 * self.velocity_factor))

    def __str__(self) -> str:
        return self.name


CABLES = {
    name.lower().replace("-", ""): Cable(name, inches * INCH, impedance, velocity_factor, wall)
    for names, inches, impedance, velocity_factor, wall in (
        ("RG-174 RG-174A", 0.060, 50, 0.66, _BRAID),
        ("RG-316", 0.060, 50, 0.69, _BRAID),
        ("RG-405", 0.066, 50, 0.69, 0.010 * INCH),
        ("RG-402", 0.119, 50, 0.69, 0.011 * INCH),
        ("RG-58 RG-58A RG-58B RG-58C RG-223", 0.116, 50, 0.66, _BRAID),
        ("RG-142 RG-142A RG-142B RG-400", 0.116, 50, 0.70, _BRAID),
        ("RG-8X", 0.155, 50, 0.82, _BRAID),
        ("RG-8 RG-8A RG-213 RG-214", 0.285, 50, 0.66, _BRAID),
        ("LMR-240", 0.150, 50, 0.83, _BRAID),
        ("LMR-400", 0.285, 50, 0.84, _BRAID),
        ("LMR-600", 0.455, 50, 0.87, _BRAID),
        ("RG-59 RG-59A RG-59B", 0.146, 75, 0.66, _BRAID),
        ("RG-6", 0.180, 75, 0.84, _BRAID),
        ("RG-6A", 0.185, 75, 0.66, _BRAID),
        ("RG-11 RG-11A", 0.285, 75, 0.66, _BRAID),
    )
    for name in names.split()
}


def _word(value: object) -> str:
    """The name without its "/U", which only means "general utility"."""
    return re.sub(r"(?<=[\dabcx])/?u?$", "", spelled(value).replace("_", ""))


def is_listed(value: object) -> bool:
    """Whether `value` names a cable of the table, revision letter and all."""
    return _word(value) in CABLES


def named_cable(value: object) -> Cable:
    """The cable that `value` names; or the plain type, if its revision letter is not listed.

    >>> named_cable("rg 58 C/U").name, named_cable("RG-213B").name
    ('RG-58C', 'RG-213')
    """
    word = _word(value) if is_listed(value) else re.sub(r"(?<=\d)[abc]$", "", _word(value))
    if word not in CABLES:
        raise InputError(
            f"unknown cable {shown(value)}; use one of {', '.join(map(str, CABLES.values()))}, "
            "or give shield.inner_diameter and wire.diameter"
        )
    return CABLES[word]


THROUGH, SINGLE_ENDED, MOEBIUS = TABLES["shield"]["connection"].choices
"""What the inner conductor does at the gap. It passes through; or it ends on the far side of the
gap; or each of its two parts ends on the side that is far from it, so that they cross over."""


@dataclass(frozen=True)
class Shield:
    """A tube round the winding, with one gap. Lengths are in metres."""

    inner_diameter: float
    thickness: float
    gap: float
    conductivity: float
    filling: Dielectric
    gap_at: float = 0.5
    """The place of the gap's middle, as a fraction of the turn from terminal p."""
    connection: str = THROUGH

    @property
    def insulated(self) -> bool:
        """Whether the winding passes the gap without touching the tube."""
        return self.connection == THROUGH

    @property
    def plain(self) -> bool:
        """Whether it is insulated, with its gap opposite the terminals."""
        return self.insulated and self.gap_at == Shield.gap_at

    @property
    def inner_share(self) -> float:
        """The fraction of the turn that has an inner conductor."""
        return self.gap_at if self.connection == SINGLE_ENDED else 1.0

    @property
    def wall_share(self) -> float:
        """The fraction of the turn along which the wall carries the terminals' direct current."""
        return {THROUGH: 0.0, SINGLE_ENDED: 1 - self.gap_at, MOEBIUS: 1.0}[self.connection]

    @property
    def resistance(self) -> float:
        """The wall's at DC, in ohms per metre."""
        return 1 / (self.conductivity * math.pi * (self.outer_radius**2 - self.inner_radius**2))

    @property
    def inner_radius(self) -> float:
        """The radius of the bore."""
        return self.inner_diameter / 2

    @property
    def outer_radius(self) -> float:
        """The radius over the wall."""
        return self.inner_radius + self.thickness


def cable_core(root: Table) -> float:
    """The diameter of the inner conductor of the shield's `cable`; zero if none is named."""
    cable = _cable(root.table("shield"))
    return cable.core if cable else 0.0


def _cable(table: Table) -> Cable | None:
    return table.read("cable", named_cable, None, "") if "cable" in table else None


def read_shield(root: Table, winding: Winding, wire: Wire) -> Shield | None:
    """The `[shield]` table, if there is one."""
    if "shield" not in root:
        return None
    table = root.table("shield")
    if cable := _cable(table):
        for key in ("inner_diameter", "outer_diameter", "filling"):
            table.exclusive("cable", key)
        if winding.count > 1:
            raise table.error("cable", "holds one turn; for more, give the tube's inner_diameter")
        if not is_listed(table.entries["cable"]):
            warn(
                "unknown-cable",
                f"shield.cable: the letter in {shown(table.entries['cable'])} is not known, and a "
                f"letter can change a cable. It is taken as {cable}, with a velocity factor of "
                f"{cable.velocity_factor:g}; if yours differs, give shield.permittivity",
            )
        bore = table.assume("inner_diameter", cable.bore)
        wall = table.number("thickness", cable.wall)
    else:
        bore, wall = _tube(table)
    gap = read_gap(table, winding, bore / 2)
    shield = Shield(
        bore,
        wall,
        gap,
        read_conductivity(table, wire.conductivity),
        read_dielectric(table, "filling", cable.filling if cable else Dielectric()),
        _gap_place(table, gap / winding.outline.perimeter()),
        table.option("connection", THROUGH, mobius=MOEBIUS, möbius=MOEBIUS),
    )
    if winding.count > 1 and not shield.insulated:
        raise table.error(
            "connection",
            f'"{shield.connection}" is for one turn; for more, remove this key, and join the '
            'shield with a [[part]] that has between = ["n", "shield"]',
        )
    _check_fit(table, shield, winding, wire)
    return shield


def _gap_place(table: Table, width: float) -> float:
    """The key `gap_at`, for a gap that takes the fraction `width` of the turn."""
    at = table.read("gap_at", lambda x: units.quantity(x, units.NUMBER), Shield.gap_at, "0.5")
    if not width / 2 <= min(at, 1 - at) * (1 + 1e-9):
        least = math.ceil(width / 2 * 1e4) / 1e4
        raise table.error(
            "gap_at",
            f"give the fraction of the turn from terminal p to the gap, from {least:g} to "
            f"{1 - least:g}, so that the gap is clear of the terminals",
        )
    return at


def _tube(table: Table) -> tuple[float, float]:
    """The bore and the wall, from any two of them and the outer diameter."""
    if "outer_diameter" not in table:
        bore = table.number("inner_diameter")
        return bore, table.number("thickness", bore / 20)
    outer = table.number("outer_diameter")
    if "inner_diameter" in table:
        bore = table.number("inner_diameter")
    else:
        bore = outer - 2 * table.number("thickness", outer / 22)
    wall = (outer - bore) / 2
    if min(bore, wall) <= 0 or (
        "thickness" in table and abs(table.number("thickness") / wall - 1) > 0.01
    ):
        raise table.error(
            "outer_diameter", "must be shield.inner_diameter and twice shield.thickness; give two"
        )
    return bore, wall


def _check_fit(table: Table, shield: Shield, winding: Winding, wire: Wire) -> None:
    bore, outline = shield.inner_diameter, winding.outline
    key = table.given("inner_diameter", "outer_diameter", "cable")[0]
    needed = 2 * (float(np.abs(winding.offsets).max()) + wire.outer_radius)
    if bore < needed * (1 - 1e-6 if wire.coat_thickness else 1 + 1e-6):
        raise table.error(
            key,
            f"the wires reach the shield's wall; give a bore over {engineering(needed, 'm')}",
        )
    sharp = not (outline.round or outline.corner_radius)
    if 0 < outline.corner_radius < shield.outer_radius:
        raise table.error(key, "the tube is too fat for the corners; widen winding.corner_radius")
    folded = sharp and outline.sides(-shield.outer_radius).min() <= 0
    if folded or shield.outer_radius >= min(winding.radius, min(outline.extent()) / 2) * 0.9:
        raise table.error(
            key,
            f"a tube {engineering(2 * shield.outer_radius, 'm')} across cannot bend to this coil; "
            "give the size of the tube's bore and wall, not that of the ring",
        )
