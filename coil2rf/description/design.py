"""A whole coil description."""

from collections.abc import Mapping
from dataclasses import dataclass

from ..errors import InputError, shown
from .fields import Field, read_field
from .shield import Shield, read_shield
from .sweep import Sweep, read_sweep
from .table import Table
from .terminals import Terminals, read_terminals
from .units import engineering
from .winding import Winding, read_winding
from .wire import Wire, read_wire

MAX_NAME = 60
KEYS = ("name", "model", "refinement", "winding", "wire", "shield", "terminals", "sweep", "field")


@dataclass(frozen=True)
class Design:
    """Everything that a coil file says, checked and in SI units."""

    name: str
    model: str
    refinement: int
    winding: Winding
    wire: Wire
    shield: Shield | None
    terminals: Terminals
    sweep: Sweep
    field: Field
    all_sequences: bool

    def summary(self) -> str:
        """The coil in one line."""
        winding, wire = self.winding, self.wire
        parts = [
            f"{winding.turns}-turn {winding.shape}",
            f"{engineering(winding.diameter, 'm')} across",
            *([f"pitch {engineering(winding.pitch, 'm')}"] if winding.pitch else []),
            f"{engineering(wire.diameter, 'm')} wire of "
            + (engineering(wire.conductivity, "S/m") if wire.resistance else "perfect metal"),
            *([f"coat {engineering(wire.coat_thickness, 'm')}"] if wire.coat_thickness else []),
            *([f"{engineering(self.shield.inner_diameter, 'm')} shield"] if self.shield else []),
            f"model {self.model}",
        ]
        return ", ".join(parts)


def read_design(tables: Mapping[str, object]) -> Design:
    """Check a description, laid out as the coil file is."""
    root = Table("", tables, KEYS)
    for key in ("winding", "wire"):
        if key not in root:
            raise root.error(key, f"is missing; add a [{key}] table")
    wire = read_wire(root)
    winding = read_winding(root, wire)
    model = root.choice("model", ("auto", "padhi"), "auto")
    if model == "padhi" and not winding.symmetric:
        raise root.error("model", f'"padhi" covers polygons only; use "auto" for a {winding.shape}')
    return Design(
        root.read("name", _name, "coil", ""),
        model,
        root.count("refinement", 0, 3, 0),
        winding,
        wire,
        read_shield(root, winding, wire),
        read_terminals(root, winding, wire),
        read_sweep(root),
        *read_field(root),
    )


def _name(value: object) -> str:
    if not isinstance(value, str) or not 0 < len(value.strip()) <= MAX_NAME:
        raise InputError(f"{shown(value)} must be quoted text of 1 to {MAX_NAME} characters")
    return value.strip()
