"""The combinations that are not modelled. docs/coil-file.md lists the same ones."""

from collections.abc import Sequence

from .bodies import Plate
from .table import Table
from .winding import Winding

REFUSED = {
    ("shield", "trace"): "give [wire]",
    ("shield", "board"): "remove one of them",
    ("shield", "core"): "remove one of them",
    ("shield", "former"): "remove [former], as the shield hides it from the turns",
    ("shield", "plate"): "remove one of them",
    ("shield", "fractional turns"): "give whole turns",
    ("core", "trace"): "give [wire], or put the ferrite behind the coil as a [[plate]]",
    ("former", "trace"): "give [wire], or a [board]",
    ("core", "board"): "remove [board]",
    ("core", "a rectangular [[plate]]"): "give the plate a diameter, or remove one of them",
    ("former", "board"): "remove one of them",
    ("core", "an outline that is not round"): "wind a round coil",
    ("former", "an outline that is not round"): "remove [former], and add terminals.capacitance",
}
"""Each pair, and what to do instead."""


def refuse_unmodelled(
    root: Table, winding: Winding | None = None, plates: Sequence[Plate] = ()
) -> None:
    """Refuse, by name, a combination that no model covers: of tables, or also of the `winding` and
    the `plates`."""
    present = set(root.entries)
    if not all(plate.diameter for plate in plates):
        present.add("a rectangular [[plate]]")
    if winding:
        traits = {
            "fractional turns": winding.last < 1,
            "an outline that is not round": not winding.outline.round,
        }
        present.update(name for name, holds in traits.items() if holds)
    for (first, second), cure in REFUSED.items():
        if first in present and second in present:
            other = f"a [{second}]" if second in root else second
            raise root.error(first, f"is not modelled together with {other}; {cure}")
