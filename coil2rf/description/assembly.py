"""An assembly: coils in their places. A single coil is an assembly of one, and a pair of two."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..errors import InputError, blame, shown
from .circuit import (
    EARTH,
    Part,
    Pin,
    Pins,
    Port,
    cut_pins,
    groups,
    pin_names,
    tap_places,
)
from .design import Design
from .fields import Field
from .ground import Ground
from .placement import Frame, Placement
from .report import summary
from .sweep import Sweep
from .terminals import Terminals

MAX_COILS = 16
"""The time of an export grows as about the cube of the number, and is under a minute here."""


class PlacedCoil(NamedTuple):
    """One coil of an assembly."""

    design: Design
    placement: Placement = Placement()
    label: str = "the coil"
    """What messages call it, such as "the second coil"."""
    source: str = ""
    """Its file, for messages."""


class StatedK(NamedTuple):
    """The coupling coefficient of two coils, by their indices. One at least has no geometry."""

    first: int
    second: int
    k: float


@dataclass(frozen=True)
class AssemblyDesign:
    """Placed coils, the parts that join their pins, and the ports."""

    name: str
    coils: tuple[PlacedCoil, ...]
    port_list: tuple[Port, ...]
    parts: tuple[Part, ...]
    sweep: Sweep
    """Where it is empty, the coils' own sweeps serve."""
    field: Field
    all_sequences: bool
    ground: Ground | None = None
    couplings: tuple[StatedK, ...] = ()

    def __post_init__(self) -> None:
        wound = [coil for coil in self.coils if not coil.design.equivalent]
        for coil in wound if len(wound) > 1 else ():
            with blame(coil.source):
                _refuse_beside_others(coil.design)

    @classmethod
    def of(cls, design: Design) -> "AssemblyDesign":
        """One coil, alone at the origin, with a port between its pins p and n."""
        coils, ports = (PlacedCoil(design),), (own_port(0, design),)
        return cls(design.name, coils, ports, (), design.sweep, design.field, design.all_sequences)

    @cached_property
    def _conductors(self) -> list[list[Pin]]:
        """The pins of each winding, of each insulated shield, and of the earth."""
        found = [[EARTH]]
        for i, (design, *_) in enumerate(self.coils):
            cuts = [pin for k in range(len(design.terminals.cuts)) for pin in cut_pins(i, k)]
            pins = [Pin(i, name) for name in pin_names(design)]
            apart = design.shield and design.shield.insulated
            found += [pins[:-1] + cuts, pins[-1:]] if apart else [pins + cuts]
        return found

    @cached_property
    def joined(self) -> dict[Pin, Pin]:
        """For each pin, one that stands for all that windings and parts join it to."""
        return groups([*self._conductors, *(pins for x in self.parts for pins in x.windings)])

    @cached_property
    def charged(self) -> tuple[bool, ...]:
        """For each coil, whether it can gain net charge: if its winding or its shield is joined to
        another conductor, or to the earth."""
        roots = [self.joined[pins[0]] for pins in self._conductors]
        joined = {
            pins[0].coil for pins in self._conductors if roots.count(self.joined[pins[0]]) > 1
        }
        return tuple(i in joined and bool(x.design.geometry) for i, x in enumerate(self.coils))

    def exchanges_charge(self, index: int) -> bool:
        """Whether a coil is joined to another or to the earth, and not only to its own shield."""
        roots = [(pins[0].coil == index, self.joined[pins[0]]) for pins in self._conductors]
        return self.charged[index] and any((False, root) in roots for own, root in roots if own)

    @cached_property
    def _circuits(self) -> dict[Pin, Pin]:
        """As `joined`, but transformers join their windings, and the earth joins nothing."""
        links = [[x for pins in part.windings for x in pins if x != EARTH] for part in self.parts]
        return groups([*self._conductors, *links])

    def belongs(self, part: Part, port: int) -> bool:
        """Whether a part lies in a port's own circuit."""
        roots = {self._circuits.get(pin) for pin in self.port_list[port].pins}
        return any(self._circuits[pin] in roots for pin in part.between)

    @cached_property
    def port_coils(self) -> list[list[int]]:
        """For each port, the coils in its own circuit. That of the port's first pin comes first."""
        roots, found = self._circuits, []
        for port in self.port_list:
            earthed = [x.between for x in self.parts if EARTH in x.between and EARTH in port.pins]
            reached = {roots.get(pin) for pins in (port.pins, *earthed) for pin in pins}
            coils = [i for i in range(len(self.coils)) if roots[Pin(i, "p")] in reached]
            found.append(sorted(coils, key=lambda i: i != port.pins[0].coil))
        return found

    @cached_property
    def ports(self) -> list[int]:
        """The index of each port's first coil."""
        return [coils[0] for coils in self.port_coils]

    @cached_property
    def connected(self) -> bool:
        """Whether it is more than coils whose pins p and n are the ports, in order."""
        own = [own_port(i, coil.design).pins for i, coil in enumerate(self.coils)]
        branched = any(tap_places(x.design) or x.design.terminals.cuts for x in self.coils)
        return bool(self.parts) or branched or [port.pins for port in self.port_list] != own

    @property
    def has_capacitors(self) -> bool:
        """Whether a part other than the earth's capacitance is a capacitor."""
        return any(part.is_capacitor and EARTH not in part.between for part in self.parts)

    @property
    def has_geometry(self) -> bool:
        """Whether no coil is known only by its readings, as fields and received signals need."""
        return all(coil.design.geometry for coil in self.coils)

    def coil_index(self, name: object) -> int:
        """The index of the coil of that name."""
        names = [coil.design.name for coil in self.coils]
        for index, each in enumerate(names):
            if isinstance(name, str) and each.casefold() == name.strip().casefold():
                return index
        raise InputError(f"there is no coil {shown(name)}; use one of: {', '.join(names)}")

    @property
    def placed(self) -> bool:
        """Whether it is more than one coil at the origin."""
        return len(self.coils) > 1 or self.coils[0].placement != Placement()

    @property
    def extent(self) -> float:
        """The greatest distance between the centres of two coils, in metres."""
        centres = [coil.placement.at for coil in self.coils if coil.design.geometry]
        return max((math.dist(a, b) for a in centres for b in centres), default=0.0)

    @property
    def port_frame(self) -> Frame:
        """The axes of the first port's first coil, midway between the coils in its circuit."""
        frames = [self.coils[i].placement.frame for i in self.port_coils[0]]
        return Frame(frames[0].rotation, np.mean([each.shift for each in frames], axis=0))

    @property
    def reach(self) -> float:
        """The radius of a sphere about the origin that holds every winding, in metres."""
        windings = [(c.design.winding, c.placement) for c in self.coils if c.design.geometry]
        return max(
            (
                place.distance + math.hypot(each.outline.reach(), float(np.abs(each.offsets).max()))
                for each, place in windings
            ),
            default=0.0,
        )

    def beside(self, other: "AssemblyDesign", placement: Placement) -> "AssemblyDesign":
        """These coils, and then those of `other` with its origin at `placement`."""
        shift = len(self.coils)
        if other.ground not in (None, self.ground):
            raise InputError("ground: both coils stand on the first one's; remove the second one's")

        def moved(pins: Pins) -> Pins:
            first, second = (
                Pin(None, pin.name + "'" * (pin != EARTH))
                if pin.coil is None
                else Pin(pin.coil + shift, pin.name)
                for pin in pins
            )
            return first, second

        coils = [x._replace(placement=x.placement.within(placement)) for x in other.coils]
        ports = [port._replace(pins=moved(port.pins)) for port in other.port_list]
        parts = [part.moved(moved) for part in other.parts]
        return replace(
            self,
            coils=(*self.coils, *coils),
            port_list=(*self.port_list, *ports),
            parts=(*self.parts, *parts),
        )

    def only(self, port: int) -> "AssemblyDesign":
        """One port and its own circuit."""
        indices = sorted(self.port_coils[port])

        def renumbered(pins: Pins) -> Pins:
            first, second = (
                x if x.coil is None else Pin(indices.index(x.coil), x.name) for x in pins
            )
            return first, second

        coils, own = [self.coils[i] for i in indices], self.port_list[port]
        if len(coils) == 1 and not self.ground:
            coils = [coils[0]._replace(placement=Placement())]
        parts = [x.moved(renumbered) for x in self.parts if self.belongs(x, port)]
        ports = (own._replace(pins=renumbered(own.pins)),)
        design = coils[0].design
        return replace(
            self,
            name=design.name,
            coils=tuple(coils),
            port_list=ports,
            parts=tuple(parts),
            sweep=design.sweep,
            couplings=tuple(
                StatedK(indices.index(i), indices.index(j), k)
                for i, j, k in self.couplings
                if i in indices and j in indices
            ),
        )

    def pin_name(self, pin: Pin) -> str:
        """A pin as the file names it."""
        if pin.coil is None:
            return pin.name.rpartition(" of ")[0] or pin.name
        return f"{self.coils[pin.coil].design.name}." * (len(self.coils) > 1) + pin.name

    def cut_of(self, part: Part) -> tuple[int, float] | None:
        """For a part in the wire, the index of its coil, and its turns from p."""
        coil, name = part.between[0]
        if coil is None or not part.in_wire:
            return None
        return coil, self.coils[coil].design.terminals.cuts[int(name.split()[1])]

    def fixture(self, port: int) -> Terminals:
        """The strays at a port: those outside its parts, or else those of its only coil."""
        coils = self.port_coils[port]
        own = self.coils[coils[0]].design.terminals
        return self.port_list[port].fixture or (own if len(coils) == 1 else own.without_strays())

    @property
    def capacitor_q(self) -> float:
        """That which the file gives for the first port's tuning capacitor, or zero."""
        return self.coils[self.port_coils[0][0]].design.terminals.capacitor_q

    def is_bare(self, port: int) -> bool:
        """Whether a port lies across one whole winding, with no part but an earth."""
        index, *others = self.port_coils[port]
        parts = [x for x in self.parts if self.belongs(x, port) and not x.is_earth]
        pins = {*self.port_list[port].pins}
        return not (others or parts) and pins == {Pin(index, "p"), Pin(index, "n")}

    def part_in_words(self, part: Part) -> str:
        """What a part is, and where it lies."""
        if part.is_earth:
            return (
                f"earthed at {self.pin_name(part.between[0])}"
                + f" through {part}" * part.is_capacitor
            )
        return f"{part} {self.place_of(part)}"

    def place_of(self, part: Part) -> str:
        """Where a part lies, in words."""
        if cut := self.cut_of(part):
            name = self.coils[cut[0]].design.name
            return f"at {cut[1]:g} turns" + f" of {name}" * (len(self.coils) > 1)
        pairs = (" and ".join(map(self.pin_name, pins)) for pins in part.windings)
        return "between " + ", and ".join(pairs)

    def summary(self) -> str:
        """The coils and their connections in one line."""
        first = self.coils[self.ports[0] if len(self.ports) == 1 else 0]
        described = len(self.ports) == 1 or len(self.coils) == 1
        text = summary(first.design) if described else first.design.name
        text = f"coil {first.design.name}, " * (described and len(self.port_coils[0]) > 1) + text
        text += f" {first.placement}" * (first.placement != Placement())
        others = [
            x.design.name + (f" {x.placement}" if x.design.geometry else ", by its readings")
            for x in self.coils
            if x is not first
        ]
        text += ("; with " if described else ", with ") * bool(others) + "; and ".join(others)
        names = [coil.design.name for coil in self.coils]
        clauses = [f"k {k:g} between {names[i]} and {names[j]}" for i, j, k in self.couplings]
        clauses += [self.part_in_words(part) for part in self.parts]
        for coil in self.coils:
            if taps := ", ".join(f"{at:g}" for at in coil.design.terminals.taps):
                clauses.insert(
                    0, f"{coil.design.name} " * (len(self.coils) > 1) + f"tapped at {taps}"
                )
        clauses += [
            f"port from {' to '.join(map(self.pin_name, port.pins))}"
            for port in self.port_list
            if port.pins != (Pin(port.pins[0].coil, "p"), Pin(port.pins[0].coil, "n"))
        ]
        return "; ".join([text, *clauses, *[str(self.ground)] * bool(self.ground)])


def own_port(index: int, design: Design) -> Port:
    """The port between a coil's pins p and n."""
    return Port(design.name, (Pin(index, "p"), Pin(index, "n")))


def _refuse_beside_others(design: Design) -> None:
    """Refuse the bodies that only the solver of one round coil takes."""
    found = {}
    if design.core and design.core.ferrite.bulk_conductivity:
        found["core"] = "solid metal", "give a magnetic metal's lamination, or use ferrite"
    for index, plate in enumerate(design.plates):
        if plate.conductivity and plate.ferrite:
            found[f"plate.{index}"] = "solid magnetic metal", "give its lamination, or use ferrite"
        elif plate.conductivity and plate.bore:
            found[f"plate.{index}"] = "metal with a bore", "remove the bore"
        elif plate.offset:
            found[f"plate.{index}"] = "an offset", "centre the plate"
    for key, (what, cure) in found.items():
        raise InputError(
            f"{key}: {what} is not modelled together with a second coil; {cure}. Windings on one "
            "axis may instead be one coil with winding.taps"
        )
