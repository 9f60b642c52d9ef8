"""Pins, taps, parts, joins, ports and the earth, on any view of the coils.

What lies between pins has no size in the model, so it is drawn as a dashed arc, and not to scale.
"""

import math
from collections.abc import Callable, Iterable, Mapping

import numpy as np

from ..description.assembly import AssemblyDesign
from ..description.circuit import EARTH, Part, Pin, cut_pins
from ..description.design import Design
from .shapes import Box, Shape, Strokes, Symbol

Places = Mapping[Pin, complex]
"""Where pins lie on a view. Those that it does not show are left out."""

_BULGE = 0.12
"""How far an arc stands off its pins, as a share of the view's size."""
_KEYED = 6
"""Parts that are named; more would crowd the drawing out."""


def places_of(design: Design, index: int, place: Callable[[float], complex]) -> dict[Pin, complex]:
    """The pins of coil `index`, from the `place` of the wire so many turns from p."""
    terminals = design.terminals
    turns = {Pin(index, "p"): 0.0, Pin(index, "n"): float(design.winding.turns)}
    turns |= {Pin(index, f"t{k}"): at for k, at in enumerate(terminals.taps, 1)}
    turns |= {cut_pins(index, k)[0]: at for k, at in enumerate(terminals.cuts)}
    places = {pin: place(at) for pin, at in turns.items()}
    if design.shield:
        places[Pin(index, "shield")] = (places[Pin(index, "p")] + places[Pin(index, "n")]) / 2
    return places


def connections(assembly: AssemblyDesign, places: Places, box: Box) -> list[Shape]:
    """The taps, the ports and the parts, at those pins that have `places` in a view's `box`."""
    if not assembly.connected:
        return []
    ported = {pin for port in assembly.port_list for pin in port.pins}
    named = ported | {pin for part in assembly.parts for pins in part.windings for pin in pins}
    shapes: list[Shape] = []
    for pin, at in places.items():
        if pin.name.startswith("t"):
            shapes.append(Symbol("tap", at, assembly.pin_name(pin), name="tap"))
        elif pin in named and not pin.name.startswith(" "):
            shapes.append(Symbol("pin", at, assembly.pin_name(pin)))
        shapes += [Symbol("port", at, name="port")] * (pin in ported)
    values = list(dict.fromkeys(str(x) for x in assembly.parts if not (x.is_earth or x.is_wire)))
    arcs: list[complex] = []
    for part in assembly.parts:
        ends = [places[pin] for pins in part.windings for pin in pins if pin in places][:2]
        if ends and EARTH in part.between:
            through = f" through {part}" * (not part.is_wire)
            shapes.append(Symbol("earth", ends[0], name="earth" + through))
        elif ends:
            shapes += _part(part, ends, values, arcs, box)
    return shapes


def _part(
    part: Part, ends: list[complex], values: list[str], arcs: list[complex], box: Box
) -> list[Shape]:
    """One part. `values` are those that parts have, and `arcs` the middles of the arcs so far."""
    rank = None if part.is_wire else values.index(str(part))
    tint = None if rank is None else rank + 1  # the first colour is the conductor's
    middle = top = (ends[0] + ends[-1]) / 2
    shapes: list[Shape] = []
    if not part.in_wire:
        bulge, chord = _BULGE * max(box.size.real, box.size.imag), ends[-1] - ends[0]
        outward = middle - box.middle
        normal = 1j * chord if abs(chord) > bulge else outward or 1
        normal *= math.copysign(1, (normal.conjugate() * outward).real) / abs(normal)
        inside = sum(abs(middle - other) < bulge for other in arcs)
        arcs.append(middle)
        top = middle + normal * bulge * (1 + 0.6 * inside)
        t = np.linspace(0, math.pi, 41)
        arc = middle - chord / 2 * np.cos(t) + (top - middle) * np.sin(t)
        shapes.append(Strokes("link", [arc], name="wire" * part.is_wire, tint=tint))
    if rank is not None:
        shapes.append(Symbol("part", top, name=str(part) * (rank < _KEYED), tint=tint))
    return shapes


def labels(shapes: Iterable[Shape], apart: float) -> dict[complex, list[str]]:
    """The symbols' texts by place. Those that are not so far `apart` share one."""
    found: dict[complex, list[str]] = {}
    for shape in shapes:
        if isinstance(shape, Symbol) and shape.text:
            near = next((at for at in found if abs(at - shape.at) < apart), shape.at)
            found.setdefault(near, []).append(shape.text)
    return found
