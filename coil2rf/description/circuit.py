"""How coils are connected: their pins, the parts between pins or in the wire, and the ports.

Parts and wires between pins are ideal: they have no size, and enclose no flux.
"""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..errors import InputError, blame, shown, warn
from ..numerics import MU0, TAU, Complex, Real
from . import units
from .catalogue import TABLES
from .design import Design, read_name
from .materials import USUAL_FREQUENCY, Dielectric
from .shield import MOEBIUS, SINGLE_ENDED
from .table import Table, listed
from .terminals import Terminals
from .units import engineering

MAX_PARTS, MAX_CUTS, MAX_PORTS, MAX_FREE_PINS = 64, 16, 16, 32
"""Of parts in a file, parts in one coil's wire, ports, and pins that belong to no coil. Each adds
an unknown at every frequency, and each part in the wire adds basis functions."""
_BARE = {"inductance": 1.0, "capacitance": 1e-3}
"""From these on a bare number is warned of, since microhenries or microfarads are more likely."""
_TRANSFORMER = ("secondary", "ratio", "coupling")


class Pin(NamedTuple):
    """A node of the circuit."""

    coil: int | None
    """The index of its coil. The earth and the pins of `terminals.pins` have none."""
    name: str


EARTH = Pin(None, "earth")
"""The potential of the surroundings."""
Pins = tuple[Pin, Pin]


def cut_pins(coil: int, cut: int) -> Pins:
    """The two sides of a cut in a coil's wire: that towards n, and that towards p."""
    return Pin(coil, f" cut {cut} n"), Pin(coil, f" cut {cut} p")


@dataclass(frozen=True)
class Part:
    """A resistance, an inductance and a capacitance in series, in SI units; with none of them, a
    plain wire. With a `secondary` it is a transformer, whose primary has those values."""

    name: str
    between: Pins
    resistance: float = 0.0
    inductance: float = 0.0
    capacitance: float = math.inf
    q: float = math.inf
    frequency: float = USUAL_FREQUENCY
    """Where the values hold. With a finite `q` they drift away from it, as causality demands."""
    secondary: Pins | None = None
    ratio: float = 1.0
    """The secondary's turns over the primary's."""
    coupling: float = 1.0

    @property
    def windings(self) -> list[Pins]:
        """The pairs of pins that it has."""
        return [pins for pins in (self.between, self.secondary) if pins]

    @property
    def is_capacitor(self) -> bool:
        """Whether it blocks DC."""
        return math.isfinite(self.capacitance)

    @property
    def in_wire(self) -> bool:
        """Whether it lies in a cut of a coil's wire, and not between two pins."""
        return self.between[0].name.startswith(" cut")

    @property
    def is_earth(self) -> bool:
        """Whether it stands for `terminals.earth`."""
        return self.name == "earth" and self.between[1] == EARTH

    @property
    def is_wire(self) -> bool:
        """Whether it has no impedance."""
        return not (self.resistance or self.inductance or self.is_capacitor)

    def moved(self, mapping: Callable[[Pins], Pins]) -> "Part":
        """The same part, between the pins that `mapping` gives for its own."""
        secondary = self.secondary and mapping(self.secondary)
        return replace(self, between=mapping(self.between), secondary=secondary)

    def dispersion(self, f: Real) -> Complex:
        """The factor by which its Q multiplies its inductance and its capacitance, which share the
        loss."""
        both = bool(self.inductance) and self.is_capacitor
        return Dielectric(1, 1 / (self.q * (1 + both)), self.frequency).at(f)

    def impedance(self, f: Real) -> Complex:
        """In ohms, (frequency, winding, winding)."""
        lossy = self.dispersion(f) * 1j * TAU * f
        z = self.resistance + lossy * self.inductance + 1 / self.capacitance / lossy
        if not self.secondary:
            return np.asarray(z[:, None, None])
        mutual = self.coupling * self.ratio * lossy * self.inductance
        return np.array([[z, mutual], [mutual, self.ratio**2 * z]]).transpose(2, 0, 1)

    def __str__(self) -> str:
        values = [(self.capacitance, "F"), (self.inductance, "H"), (self.resistance, "ohm")]
        text = " + ".join(engineering(*each) for each in values if 0 < each[0] < math.inf)
        text += f" of Q {self.q:g}" * math.isfinite(self.q)
        return f"1:{self.ratio:g} transformer of {text}" if self.secondary else text or "wire"


class Port(NamedTuple):
    """A pair of pins. Current enters at the first."""

    name: str
    pins: Pins
    fixture: Terminals | None = None
    """Strays that lie outside all the parts."""


def pin_names(design: Design) -> list[str]:
    """The pins of a coil."""
    taps = [f"t{i + 1}" for i in range(len(design.terminals.taps))]
    return ["p", "n", *taps, *["shield"] * bool(design.shield)]


def pin_of(index: int, design: Design, name: str) -> Pin:
    """A pin of coil number `index`. The shield of a single-ended loop is its pin n."""
    single_ended = design.shield and design.shield.connection == SINGLE_ENDED
    return Pin(index, "n" if single_ended and name == "shield" else name)


def tap_places(design: Design) -> dict[str, float]:
    """The pins beside n that direct current can reach from p, and the turns of wire that it passes
    on its way. The shield of a Moebius loop is its centre tap."""
    places = {f"t{i + 1}": at for i, at in enumerate(design.terminals.taps)}
    if design.shield and design.shield.connection == MOEBIUS:
        places["shield"] = design.shield.gap_at
    return places


def groups(links: Iterable[Sequence[Pin]]) -> dict[Pin, Pin]:
    """For each pin of `links`, one pin that stands for all that are joined to it (union-find)."""
    roots: dict[Pin, Pin] = {}
    for link in links:
        found = {roots.setdefault(pin, pin) for pin in link}
        roots = {pin: link[0] if root in found else root for pin, root in roots.items()}
    return roots


class CircuitReader:
    """Reads the `[[part]]` and `[[port]]` entries and the earth of a file and of its coils."""

    def __init__(self, designs: Sequence[Design]) -> None:
        self.designs, self.parts = list(designs), list[Part]()
        self._free: dict[tuple[int | None, str], Pin] = {}

    def read(self, root: Table, own: int | None) -> list[Port]:
        """Add the parts of `root`, and return its ports. `own` is the coil that it describes, or
        None for the top of a file of several."""
        terminals = root.entries.get("terminals")
        keys = terminals if isinstance(terminals, Mapping) else {}
        table = root.inner("terminals", terminals or {}, Table.meant("terminals", keys))
        for name in table.read("pins", _free_pins, list[str](), ""):
            if self._known(own).keys() & {name.casefold()}:
                raise table.error("pins", f"there is a pin {shown(name)} already; rename this one")
            self._free[own, name.casefold()] = Pin(None, f"{name} of {own}")
        for entry in array_of_tables(root, "part", MAX_PARTS - len(self.parts)):
            self.parts.append(self._part(entry, own))
        if "earth" in table:
            pin = table.read("earth", lambda name: self._pin(name, own), None, '"n"')
            farads = table.number("earth_capacitance", math.inf)
            self.parts.append(Part("earth", (pin, EARTH), capacitance=farads))
        else:
            table.refuse(["earth_capacitance"], 'needs an earthed pin; add a line like earth = "n"')
        ports = []
        for entry in array_of_tables(root, "port", MAX_PORTS):
            pins = self._pair(entry, "pins", own)
            usual = "-".join(str(each).strip() for each in listed(entry.entries["pins"], ""))
            ports.append(Port(entry.read("name", read_name, usual, ""), pins))
        return ports

    def _known(self, own: int | None) -> dict[str, Pin]:
        """The pins that a file's top, or one of its coils, can name."""
        pins = {
            (f"{design.name}." * (own is None) + name).casefold(): pin_of(index, design, name)
            for index, design in enumerate(self.designs)
            if own in (None, index)
            for name in pin_names(design)
        }
        free = {name: pin for (scope, name), pin in self._free.items() if scope == own}
        return pins | free | {"earth": EARTH}

    def _pin(self, name: object, own: int | None) -> Pin:
        known = self._known(own)
        if not isinstance(name, str) or name.strip().casefold() not in known:
            raise InputError(
                f"there is no pin {shown(name)}; use one of {', '.join(known)}, or list a new one "
                "in terminals.pins"
            )
        return known[name.strip().casefold()]

    def _pair(self, table: Table, key: str, own: int | None) -> Pins:
        def reader(value: object) -> Pins:
            names = listed(value, '["p", "n"]')
            if len(names) != 2:
                raise InputError('give two pins, such as ["p", "n"]')
            first, second = (self._pin(name, own) for name in names)
            if first == second and len({name.strip().casefold() for name in names}) > 1:
                raise InputError("the shield of a single-ended loop is its pin n; give other pins")
            if first == second:
                raise InputError(f"both ends are {shown(names[0])}; give two different pins")
            return first, second

        return table.read(key, reader, None, '["p", "n"]')

    def _part(self, table: Table, own: int | None) -> Part:
        table.exclusive("between", "at")
        between = self._cut(table, own) if "at" in table else self._pair(table, "between", own)
        if "at" not in table:
            table.refuse(["coil"], "belongs to a part in the wire, with at; remove this key")
        values = {
            key: table.number(key, getattr(Part, key))
            for key in ("resistance", "inductance", "capacitance")
        }
        for key, most in _BARE.items():
            if isinstance(typed := table.entries.get(key), int | float) and typed >= most:
                kind = TABLES["part"][key].kind
                warn(
                    "no-unit",
                    f"{table.name(key)}: {typed:g} has no unit, so it is taken as {typed:g} "
                    f'{kind.symbol}; write it like "{kind.example}"',
                )
        name = table.read("name", read_name, table.path, "")
        part = Part(
            name, between, values["resistance"], values["inductance"], values["capacitance"]
        )
        if not (part.inductance or part.is_capacitor):
            table.refuse(("q", "frequency"), "needs an inductance or a capacitance; add one")
        part = replace(
            part,
            q=table.number("q", math.inf),
            frequency=table.number("frequency", self._resonance(part)),
        )
        if not table.given(*_TRANSFORMER):
            return part
        table.refuse(("at", "capacitance"), "does not belong to a transformer; remove this key")
        if not part.inductance:
            raise table.error("inductance", "a transformer needs its primary's; add it")
        return replace(
            part,
            secondary=self._pair(table, "secondary", own),
            ratio=table.number("ratio"),
            coupling=table.number("coupling", 1.0),
        )

    def _resonance(self, part: Part) -> float:
        """About where a capacitor is used: at its resonance with its own inductance, or with its
        coil's. Ten times off in that inductance moves its value by less than 1/Q."""
        coil = next((self.designs[pin.coil] for pin in part.between if pin.coil is not None), None)
        henries = part.inductance
        if coil and not henries:
            readings = coil.equivalent
            henries = readings.inductance if readings else _rough_inductance(coil)
        if not (henries and part.is_capacitor):
            return USUAL_FREQUENCY
        return 1 / (TAU * math.sqrt(henries * part.capacitance))

    def _cut(self, table: Table, own: int | None) -> Pins:
        """Cut a coil's wire at the place that `table` gives."""
        if own is None:
            names = [design.name.casefold() for design in self.designs]
            name = table.read("coil", read_name, None, f'"{self.designs[0].name}"').casefold()
            if name not in names:
                raise table.error("coil", f"there is no {shown(name)}; use {', '.join(names)}")
            own = names.index(name)
        else:
            table.refuse(["coil"], "is for a file of several coils; remove this key")
        design = self.designs[own]
        with blame(table.name("at")):
            terminals, winding = design.terminals, design.winding
            at = units.quantity(table.entries["at"], units.TURNS)
            gap = terminals.gap / winding.outline.perimeter()
            if not gap <= at <= winding.turns - gap:
                raise InputError(
                    f"{at:g} turns is not inside the wire; give {gap:.2g} to "
                    f"{winding.turns - gap:.4g}, or put the part between two pins"
                )
            if design.shield and at > (end := design.shield.inner_share * winding.turns):
                raise InputError(f"the inner conductor ends at the gap; give at most {end:g}")
            if any(abs(at - other) < gap for other in (*terminals.cuts, *terminals.taps)):
                raise InputError(
                    f"a tap or a part is at {at:g} already; keep {gap:.2g} turns apart"
                )
            if len(terminals.cuts) == MAX_CUTS:
                raise InputError(f"one wire takes at most {MAX_CUTS} parts")
        self.designs[own] = replace(
            design, terminals=replace(terminals, cuts=(*terminals.cuts, at))
        )
        return cut_pins(own, len(terminals.cuts))


def _rough_inductance(design: Design) -> float:
    """A short coil's, whose logarithm of size over section is about 2."""
    return 2 * MU0 * design.winding.turns**2 * design.winding.radius


def _free_pins(value: object) -> list[str]:
    names = [read_name(name) for name in listed(value, '["feed"]')[: MAX_FREE_PINS + 1]]
    if len(names) > MAX_FREE_PINS:
        raise InputError(f"give at most {MAX_FREE_PINS}")
    return names


def array_of_tables(root: Table, key: str, most: int) -> list[Table]:
    """The entries of an array of tables. One table alone is taken as one entry."""
    given = root.entries.get(key, [])
    with blame(key):
        entries = [given] if isinstance(given, Mapping) else listed(given, f"[[{key}]] entries")
        if len(entries) > most:
            raise InputError(f"{len(entries)} entries are past the limit of {most}")
    return [root.inner(f"{key}.{i}", entry) for i, entry in enumerate(entries)]
