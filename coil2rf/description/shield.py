"""The shield: a tube round the winding."""

from dataclasses import dataclass

import numpy as np

from .materials import Dielectric, read_conductivity, read_dielectric
from .table import Table
from .terminals import read_gap
from .units import engineering
from .winding import Winding
from .wire import Wire


@dataclass(frozen=True)
class Shield:
    """A tube round the winding, cut opposite the terminals. Lengths are in metres."""

    inner_diameter: float
    thickness: float
    gap: float
    conductivity: float
    filling: Dielectric

    @property
    def inner_radius(self) -> float:
        """The radius of the bore."""
        return self.inner_diameter / 2

    @property
    def outer_radius(self) -> float:
        """The radius over the wall."""
        return self.inner_radius + self.thickness


def read_shield(root: Table, winding: Winding, wire: Wire) -> Shield | None:
    """The `[shield]` table, if there is one."""
    if "shield" not in root:
        return None
    sizes, metal = ("inner_diameter", "thickness", "gap"), ("material", "conductivity")
    table = root.table("shield", (*sizes, *metal, "filling", "permittivity", "loss_tangent"))
    bore = table.length("inner_diameter")
    shield = Shield(
        bore,
        table.length("thickness", bore / 20),
        read_gap(table, winding, bore / 2),
        read_conductivity(table, wire.conductivity),
        read_dielectric(table, "filling", Dielectric()),
    )
    needed = 2 * (float(np.abs(winding.offsets).max()) + wire.outer_radius)
    if bore < needed * (1 - 1e-6 if wire.coat_thickness else 1 + 1e-6):
        raise table.error(
            "inner_diameter",
            f"the wires reach the shield's wall; give more than {engineering(needed, 'm')}",
        )
    if shield.outer_radius >= min(winding.radius, min(winding.outline.extent()) / 2) * 0.9:
        raise table.error(
            "inner_diameter",
            f"a tube {engineering(2 * shield.outer_radius, 'm')} across cannot bend to this coil; "
            "give the size of the tube's bore and wall, not that of the ring",
        )
    return shield
