"""Printed coils: the trace, and the board that it lies on."""

import itertools
from dataclasses import dataclass

from ..errors import InputError
from . import units
from .materials import DIELECTRICS, Dielectric, read_conductivity, read_dielectric
from .table import Table, listed, spelled
from .units import metres

MAX_LAYERS = 8
# What board makers supply unless told otherwise.
_COPPER, _BOARD, _MASK, _DRILL, _RING = 35e-6, 1.6e-3, 20e-6, 0.3e-3, 0.15e-3


@dataclass(frozen=True)
class Trace:
    """A flat track. Lengths are in metres; `gap` is the space between neighbouring turns."""

    width: float
    gap: float
    thickness: float
    conductivity: float
    via_drill: float = _DRILL
    via_diameter: float = _DRILL + 2 * _RING

    @property
    def height(self) -> float:
        """Its size along the axis."""
        return self.thickness

    @property
    def outer_radius(self) -> float:
        """Half its width."""
        return self.width / 2

    @property
    def area(self) -> float:
        """The metal's cross-section, in square metres."""
        return self.width * self.thickness

    @property
    def resistance(self) -> float:
        """DC resistance, in ohms per metre."""
        return 1 / (self.conductivity * self.area)


@dataclass(frozen=True)
class Board:
    """A boundless slab. Lengths are in metres."""

    thickness: float
    dielectric: Dielectric
    mask: float
    """The thickness of the solder mask."""
    mask_dielectric: Dielectric
    top: float
    """The z of its upper face, on which the first layer lies."""

    @property
    def bottom(self) -> float:
        """The z of its lower face."""
        return self.top - self.thickness

    def holds(self, bottom: float, top: float) -> bool:
        """Whether what lies between two heights is inside it, and clear of both its faces."""
        return min(bottom - self.bottom, self.top - top) > 1e-6 * self.thickness


def read_trace(root: Table) -> Trace:
    """The `[trace]` table. A gap of zero is left for the winding to settle."""
    table = root.table("trace")
    width = table.number("width")
    ringed = table.number("via_diameter", 2 * _DRILL)
    drill = table.number("via_drill", min(_DRILL, ringed / 2))
    via = table.number("via_diameter", drill + 2 * _RING)
    if via <= drill:
        raise table.error("via_diameter", f"must be more than via_drill, {metres(drill)}")
    return Trace(
        width,
        table.number("gap") if "gap" in table else 0.0,
        table.number("thickness", _COPPER),
        read_conductivity(table, None),
        drill,
        via,
    )


def layer_heights(root: Table, trace: Trace, layers: int) -> list[float]:
    """The z of the middle of each layer's copper, from the first's.

    The first lies on the board and one at its full depth lies under it, so they are a copper's
    thickness further apart than that depth. Inner layers keep their share of the distance.
    """
    table = root.table("board")
    thickness = _thickness(table)
    even = [thickness * k / max(layers - 1, 1) for k in range(layers)]
    depths = table.read("depths", _depths, even, "")
    if len(depths) != layers:
        raise table.error("depths", f"lists {len(depths)} layers, but winding.layers is {layers}")
    if depths[-1] > thickness * (1 + 1e-9):
        raise table.error(
            "depths",
            f"a layer {metres(depths[-1])} deep lies outside the board, as board.thickness is "
            f"{metres(thickness)} (a bare number is in metres)",
        )
    heights = [-depth * (1 + trace.thickness / thickness) for depth in depths]
    faces = (
        heights if depths[-1] > thickness * (1 - 1e-9) else [*heights, -thickness - trace.height]
    )
    if any(a - b <= trace.thickness * (1 + 1e-6) for a, b in itertools.pairwise(faces)):
        raise table.error(
            "depths" if "depths" in table else "thickness",
            f"leaves no board between layers of copper {metres(trace.thickness)} thick; "
            "space them further apart",
        )
    return heights


def listed_layers(root: Table) -> int:
    """How many layers `board.depths` lists; one if it is absent."""
    table = root.table("board")
    return len(table.read("depths", _depths, [0.0], ""))


def read_board(root: Table, top: float, printed: bool) -> Board:
    """The `[board]` table, for a board whose upper face is at `top`."""
    table = root.table("board")
    if not printed:
        table.refuse(["depths"], "belongs to a printed coil; wire lies on the board's face")
    if not table.given("material", "permittivity"):
        table.entries["material"] = table.assume("material", "fr4")
    mask = DIELECTRICS["solder_mask"]
    if (word := spelled(table.entries.get("mask", ""))) in ("true", "false", "none"):
        table.entries["mask"] = table.assume("mask", _MASK) if word == "true" else 0
    if not printed and table.number("mask", 0.0):
        raise table.error("mask", "belongs to a printed coil; under wire, add it to the thickness")
    return Board(
        _thickness(table),
        read_dielectric(table, "material", None, rigid=True),
        table.number("mask", _MASK if printed else 0.0),
        Dielectric(
            table.number("mask_permittivity", mask.permittivity),
            table.number("mask_loss_tangent", mask.loss_tangent),
        ),
        top,
    )


def _thickness(table: Table) -> float:
    return table.number("thickness", _BOARD)


def _depths(value: object) -> list[float]:
    example = '[0, "0.2 mm", "1.4 mm", "1.6 mm"]'
    depths = [units.quantity(x, units.LENGTH) for x in listed(value, example)[: MAX_LAYERS + 1]]
    rising = all(a < b for a, b in itertools.pairwise(depths))
    if not (1 <= len(depths) <= MAX_LAYERS and depths[0] == 0 and rising):
        raise InputError(f"give 1 to {MAX_LAYERS} depths that rise from 0, as in {example}")
    return depths
