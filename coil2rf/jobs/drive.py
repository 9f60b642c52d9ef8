"""The user's own circuit with a source at one port: the volts, amperes and watts in each coil and
part, at one place or as a coil moves."""

import cmath
import math
import os
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..analysis import Analysis
from ..assembly import Assembly
from ..coil import Coil, require_coil
from ..description import units
from ..description.assembly import AssemblyDesign
from ..description.circuit import Pin
from ..description.placement import Placement
from ..description.report import summary
from ..description.sweep import Frequency, one_frequency
from ..description.table import Table
from ..errors import InputError, blame, issue, shown, warn
from ..files import csv_table
from ..files.folder import as_path, reserve, write_exports
from ..numerics import Real
from ..physics import power_flow
from ..physics.assembly import AssemblySolver
from ..physics.batches import respond
from ..runtime import job
from .couple.position_sweep import each_position, read_move
from .stress import overstress

_VOLTAGES = (1e-15, 1e7)
_MOST_OHMS = 1e15
_INPUT_COLUMNS = ("input_resistance_ohm", "input_reactance_ohm", "input_a", "input_w")


@dataclass(frozen=True)
class Element:
    """A coil, a part or a port of a driven circuit. Phases are in degrees from the source's."""

    name: str
    kind: str
    """"coil", "part" or "port". A port has a row if it has strays, or if it is open and its pins
    are not those of a coil."""
    description: str
    voltage: float
    """Of its first pin above its second; for a coil, of p above n."""
    voltage_phase: float
    current: float
    """Into its first pin; for a tapped coil, into the pin that carries most."""
    current_phase: float
    power: float
    """The watts that it loses as heat and radiation, and not those that it passes on."""
    share: float
    """That power, as a fraction of the power that enters the port."""


@dataclass(frozen=True)
class DriveSweep:
    """A driven circuit for each of `values` of what is `moved` of one `coil`. Arrays have one entry
    for each position, and are named as in `Drive`."""

    coil: str
    moved: str
    values: Real
    """In metres, or in degrees for an angle."""
    input_resistance: Real
    input_reactance: Real
    current: Real
    power: Real
    voltages: dict[str, Real]
    """Those of the elements, by their names; and likewise below."""
    currents: dict[str, Real]
    powers: dict[str, Real]

    def largest(self, count: int) -> list[str]:
        """The names of at most `count` elements that take power, with the most anywhere first."""
        lossy = [name for name, watts in self.powers.items() if watts.any()]
        return sorted(lossy, key=lambda name: -self.powers[name].max())[:count]


@dataclass(frozen=True)
class Drive:
    """A circuit with its source, as `coil2rf.drive` returns it. `result["load"]` is the element of
    that name. Volts and amperes are peak, or all rms if `rms` is true."""

    name: str
    frequency: float
    port: str
    voltage: float
    """The source's voltage with no load."""
    source: complex
    """The source's impedance, in ohms."""
    rms: bool
    input_impedance: complex
    input_voltage: float
    current: float
    source_power: float
    """The watts that the source makes: `source_loss` in its own resistance, and `power`."""
    source_loss: float
    available_power: float | None
    """The watts that it would give to a matched load. None if it has no resistance."""
    power: float
    """The watts that enter the port, which are the sum of those of the elements."""
    elements: tuple[Element, ...]
    """Each coil and part, with its volts, amperes and watts."""
    sweep: DriveSweep | None = None

    def __repr__(self) -> str:
        watts, f = units.engineering(self.power, "W"), units.engineering(self.frequency, "Hz")
        return f"<Drive {self.name}: {watts} at {f}, into {len(self.elements)} elements>"

    def __getitem__(self, name: str) -> Element:
        elements = {each.name: each for each in self.elements}
        if name not in elements:
            raise InputError(f"there is no {shown(name)}; use one of: {', '.join(elements)}")
        return elements[name]

    def export(self, path: str | os.PathLike[str], *, overwrite: bool = False) -> Path:
        """Write a CSV table, with a row for each position; return the path.

        A file that coil2rf did not write is replaced only with `overwrite`.
        """
        file, table = as_path(path, "path"), self.sweep or _gathered([self], "", "", np.zeros(0))
        columns = [table.values] * bool(table.moved)
        columns += [table.input_resistance, table.input_reactance, table.current, table.power]
        for name in table.powers:
            columns += [table.voltages[name], table.currents[name], table.powers[name]]
        heading = _heading(list(table.powers), table.moved, self.rms)
        f = np.full(len(table.power), self.frequency)
        lines = [heading, *csv_table.rows(f, np.column_stack(columns), ",")]
        return write_exports(file.parent, {file.name: lines}, overwrite)[0]


def _distinct(names: Sequence[str]) -> list[str]:
    """`names`, with a number after each that an earlier one has."""
    found: list[str] = []
    for name in names:
        choices = (name, *(f"{name}_{number}" for number in range(2, len(names) + 2)))
        found.append(next(each for each in choices if each not in found))
    return found


def _heading(names: Sequence[str], moved: str, rms: bool) -> str:
    place = [f"{moved}_{'deg' if moved == 'angle' else 'm'}"] * bool(moved)
    # A name must neither divide a cell nor start a spreadsheet's formula.
    stems = _distinct(["input", *(re.sub(r"[^\w.]", "_", name) for name in names)])[1:]
    columns = [*_INPUT_COLUMNS, *(f"{stem}_{unit}" for stem in stems for unit in "vaw")]
    marked = [x + ("_rms" if rms else "_peak") * x.endswith(("_v", "_a")) for x in columns]
    return ",".join(["frequency_hz", *place, *marked])


class _Row(NamedTuple):
    name: str
    kind: str
    description: str
    flow: int
    """Its place among the flows of the coils, the parts' windings and the ports, in that order."""


def _rows(design: AssemblyDesign, driven: int) -> list[_Row]:
    labels = [(x.design.name, "coil", summary(x.design)) for x in design.coils]
    for part in design.parts:
        labels.append((part.name, "part", f"{part} {design.place_of(part)}"))
        labels += [(f"{part.name} secondary", "part", "its secondary")] * bool(part.secondary)
    rows = [_Row(*label, index) for index, label in enumerate(labels)]
    for index, (name, pins, fixture) in enumerate(design.port_list):
        own = pins == (Pin(pins[0].coil, "p"), Pin(pins[0].coil, "n"))
        if fixture or not (own or index == driven):
            text = f"port from {' to '.join(map(design.pin_name, pins))}"
            text += ", open" * (index != driven) + ", and its strays" * bool(fixture)
            rows.append(_Row(f"{name} port", "port", text, len(labels) + index))
    names = _distinct([row.name for row in rows])
    return [row._replace(name=name) for row, name in zip(rows, names, strict=True)]


def _gathered(drives: Sequence[Drive], coil: str, moved: str, values: Real) -> DriveSweep:
    z = np.array([each.input_impedance for each in drives])
    current, power = np.array([(each.current, each.power) for each in drives]).T
    figures = np.array([[(x.voltage, x.current, x.power) for x in y.elements] for y in drives]).T
    names = [each.name for each in drives[0].elements]
    by_name = (dict(zip(names, each, strict=True)) for each in figures)
    return DriveSweep(coil, moved, values, z.real, z.imag, current, power, *by_name)


def _source(value: object) -> complex:
    z = units.phasor(value, units.RESISTANCE)
    if z.real < 0 or abs(z) > _MOST_OHMS:
        raise InputError(
            f"{shown(value)} must have a resistance of 0 to {_MOST_OHMS:g} ohm; write it like 50 "
            'or "25-40j"'
        )
    return z


def _movable(design: AssemblyDesign, name: object) -> int:
    """The index of the coil that a sweep moves."""
    if len(design.coils) == 1:
        raise InputError("sweep: moves one coil among others, and there is only one; add [[coil]]s")
    with blame("move"):
        index = len(design.coils) - 1 if name is None else design.coil_index(name)
    coil = design.coils[index]
    if any(index in each[:2] for each in design.couplings):
        raise InputError(
            f"sweep: {coil.label} is coupled by a stated k, which cannot follow a move; give both "
            "coils a [winding], or change k from run to run, as with --set coupling.0.k=0.2"
        )
    if not coil.design.geometry:
        raise InputError(f"sweep: {coil.label} is an [equivalent], with no place; move another")
    return index


class DrivenCircuit:
    """The arguments of `drive`, checked before any solve."""

    def __init__(
        self,
        circuit: Coil | Assembly,
        frequency: Frequency,
        voltage: object = None,
        source: object = None,
        port: str | int | None = None,
        rms: bool = False,
        sweep: Mapping[str, object] | None = None,
        move: str | None = None,
    ) -> None:
        circuit = circuit if isinstance(circuit, Assembly) else require_coil(circuit, "drive")
        self._analysis, design = circuit.analysis, circuit.analysis.assembly
        self._f, self._rms = one_frequency(frequency), bool(rms)
        given = Table.of(voltage=voltage, source=source)
        self._voltage = given.quantity("voltage", units.VOLTAGE, 1.0, _VOLTAGES)
        self._source = given.read("source", _source, 0j, "")
        self._port = 0
        if port is not None:
            chosen = Assembly.of(self._analysis).port(port).analysis.assembly.port_list[0]
            self._port = design.port_list.index(chosen)
        self._rows = _rows(design, self._port)
        if not isinstance(sweep, Mapping | None):
            raise InputError('sweep: give what moves and its values, as in {"offset": "0:20mm"}')
        if sweep is None and move is not None:
            raise InputError("move: names the coil that a sweep moves; give the sweep too")
        self._values: Real
        self._moved, self._values = ("", np.zeros(0)) if sweep is None else read_move(sweep)
        self._coil = _movable(design, move) if self._moved else 0

    def reserve_table(self, file: Path, overwrite: bool) -> None:
        """Refuse at once if `Drive.export` could not write `file`."""
        heading = _heading([row.name for row in self._rows], self._moved, self._rms)
        reserve(file.parent, [file.name], overwrite, heading)

    def solve(self) -> Drive:
        """The circuit as it is placed, with the sweep if there is one."""
        analysis, f, coil = self._analysis, self._f, self._analysis.assembly.coils[self._coil]
        places = each_position(self._placed, coil.placement, f, self._moved, self._values)
        with job(), blame(analysis.source):
            issue(analysis.solver.notices(f, f))
            swept, home = [self._driven(each) for each in places], self._driven(analysis)
            for text in self._overstress([home, *swept]):
                warn("overstress", text)
        if not swept:
            return home
        return replace(home, sweep=_gathered(swept, coil.design.name, self._moved, self._values))

    def _placed(self, placement: Placement) -> Analysis:
        """The same circuit with its coil moved. What each coil has alone is not solved again."""
        solver, coils = self._analysis.solver, list(self._analysis.assembly.coils)
        if placement == coils[self._coil].placement:
            return self._analysis
        coils[self._coil] = coils[self._coil]._replace(placement=placement)
        return Analysis(AssemblySolver(replace(solver.design, coils=tuple(coils)), solver.given))

    def _driven(self, analysis: Analysis) -> Drive:
        f, port, source = np.array([self._f]), self._port, self._source
        crest = 1 if self._rms else math.sqrt(2)
        z = analysis.solve(f, self._f).z[0, :, port]
        amperes = self._voltage / crest / complex(z[port] + source)
        response, volts = respond(analysis.solver.model(self._f), f), z * amperes
        flows = [
            flow
            for each in (power_flow.in_coils, power_flow.in_parts, power_flow.at_ports)
            for flow in each(response, volts)
        ]
        watts, lost = (abs(amperes) ** 2 * float(x.real) for x in (z[port], source))

        def element(row: _Row) -> Element:
            across, into, own = flows[row.flow]
            v, i = ((crest * abs(x), math.degrees(cmath.phase(x))) for x in (across, into))
            return Element(*row[:3], *v, *i, own, own / watts if watts else 0.0)

        return Drive(
            name=analysis.assembly.name,
            frequency=self._f,
            port=analysis.assembly.port_list[port].name,
            voltage=self._voltage,
            source=source,
            rms=self._rms,
            input_impedance=complex(z[port]),
            input_voltage=crest * float(abs(volts[port])),
            current=crest * abs(amperes),
            source_power=watts + lost,
            source_loss=lost,
            available_power=(self._voltage / crest) ** 2 / 4 / source.real if source.real else None,
            power=watts,
            elements=tuple(map(element, self._rows)),
        )

    def _overstress(self, drives: Sequence[Drive]) -> Iterator[str]:
        """What gives way in each coil, taken alone with the most current that it carries. That
        current describes only an unbroken winding with two terminals."""
        for index, member in enumerate(self._analysis.solver.given):
            design = self._analysis.assembly.coils[index].design
            if not design.geometry or design.terminals.taps or design.terminals.cuts:
                continue
            alone = Coil.of(Analysis(AssemblySolver(AssemblyDesign.of(design), [member])))
            most = max(each.elements[index].current for each in drives)
            for clause in overstress(alone, np.array([self._f]), np.array([most]), self._rms):
                yield f"voltage: {units.engineering(most, 'A')} in {design.name} {clause}"


def drive(
    circuit: Coil | Assembly,
    frequency: Frequency,
    *,
    voltage: float | str = 1,
    source: complex | str = 0,
    port: str | int | None = None,
    rms: bool = False,
    sweep: Mapping[str, str | Sequence[float | str] | Real] | None = None,
    move: str | None = None,
) -> Drive:
    """The volts, amperes and watts in each coil and part of `circuit`, at `frequency`.

    A source of `voltage` volts with no load, behind `source` ohms, drives the first port, or that
    which `port` names. The other ports are open. With `rms`, volts and amperes are all rms.

    `sweep` moves the last coil, or that which `move` names, as `Pair.sweep` does: for instance
    `{"offset": "0:20mm:11"}`. Distances and offsets are counted from the origin.

    >>> tuned = Coil(
    ...     equivalent={"inductance": "10 uH", "resistance": "1 ohm", "frequency": "1 MHz"},
    ...     terminals={"pins": ["in"]},
    ...     part=[{"name": "C1", "between": ["in", "p"], "capacitance": "2533 pF"}],
    ...     port=[{"pins": ["in", "n"]}],
    ... )
    >>> result = drive(tuned, "1 MHz", voltage="2 V", source="1 ohm", rms=True)
    >>> f"{result.power:.2f} W, and {result['C1'].voltage:.1f} V on the capacitor"
    '1.00 W, and 62.8 V on the capacitor'
    """
    return DrivenCircuit(circuit, frequency, voltage, source, port, rms, sweep, move).solve()
