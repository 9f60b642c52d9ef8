"""SPICE netlists, in a subset that every simulator reads.

A fitted model is a set of first- and second-order filters, made of capacitors and G sources, which
are noiseless. The terminal voltage, one resistor's noise and the field pins all drive the same
filters, whose outputs add up to the terminal current. There are no inductors: LTspice would give
them resistance, and loops of them make the operating point singular.
"""

import re
import textwrap
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ..circuit.fitting.macromodel import Macromodel
from ..circuit.fitting.rational import Rational
from ..circuit.lumped import RLC
from ..numerics import TAU
from .text import one_line

LEAK = 1e12
"""Ohms of a resistor that is there only to give a node a path at DC."""
LEAST_OHMS = 1e-9
"""Stands for no resistance, which simulators refuse or replace."""
_PINS = ("p", "n", "field_p", "field_n")


def identifier(name: str) -> str:
    """`name` with `_` for each character that SPICE cannot take."""
    return re.sub(r"[^A-Za-z0-9_]", "_", name)


def comments(paragraphs: Iterable[str]) -> Iterator[str]:
    """Whole-line comments of at most 80 columns."""
    for paragraph in paragraphs:
        wrapped = textwrap.wrap(one_line(paragraph), 78, subsequent_indent="  ")
        yield from (f"* {line}" for line in wrapped)


def element(name: str, nodes: str, value: float) -> str:
    """One line of a netlist."""
    return f"{name} {nodes} {value:.16e}"


def statement(text: str) -> list[str]:
    """A long line, continued within 80 columns."""
    return textwrap.wrap(text, 80, subsequent_indent="+ ", break_long_words=False)


def subcircuit(name: str, receiving: bool, body: Iterable[str]) -> Iterator[str]:
    """`body` as subcircuit NAME, or as NAME_rx with its field pins."""
    if receiving:
        return enclosed(f"{name}_rx", _PINS, body)
    return enclosed(name, _PINS[:2], body)


def enclosed(name: str, pins: Sequence[str], body: Iterable[str]) -> Iterator[str]:
    """`body` as a subcircuit."""
    yield "*"
    yield from statement(" ".join([".subckt", name, *pins]))
    yield from body
    yield f".ends {name}"


class Drive(NamedTuple):
    """A voltage, and the function by which it makes current flow into a port."""

    label: str
    control: str
    """The voltage's two nodes."""
    function: Rational
    sign: float = 1.0


def fitted(model: Macromodel, receiving: bool, p: str = "p", n: str = "n") -> Iterator[str]:
    """The elements of a fitted coil between nodes `p` and `n`."""
    drives = [Drive("v", f"{p} {n}", model.admittance), Drive("w", "noise 0", model.noise)]
    if receiving:
        drives.append(Drive("f", "field_p field_n", model.norton, -1.0))
        for pin in ("field_p", "field_n"):  # so that unused pins do not float
            yield element(f"G{pin}", f"{pin} 0 {pin} 0", 1 / LEAK)
    yield from port(drives, TAU * model.band[1], model.least_conductance)


def port(drives: Sequence[Drive], omega: float, least: float, tag: str = "") -> Iterator[str]:
    """The elements of one port, and its noise resistor at node noise`tag`.

    The first drive is the port's own voltage, and the last has every pole. `omega` is the unit of
    the functions' s, and `least` the port's least conductance. `tag` ends every name.
    """
    own = drives[0]
    # Some simulators want a real resistor here. It takes a share too small for its noise to count.
    path = min(1e-4 * least, 1 / LEAK)
    yield element(f"Rpath{tag}", own.control, 1 / path)
    yield element(f"Rnoise{tag}", f"noise{tag} 0", 1.0)
    if own.function.slope > 0:
        yield element(f"Cshunt{tag}", own.control, own.function.slope / omega)
    for drive in drives:
        if direct := drive.sign * drive.function.constant - path * (drive is own):
            yield element(f"G{drive.label}{tag}", f"{own.control} {drive.control}", direct)
    for k in range(len(drives[-1].function.poles)):
        yield from _filter(
            [d for d in drives if k < len(d.function.poles)], k, own, omega, least, tag
        )


def _filter(
    drives: Sequence[Drive], k: int, own: Drive, omega: float, least: float, tag: str
) -> Iterator[str]:
    """Pole `k`: one node if it is real, and two if not."""
    pole = drives[0].function.poles[k]
    size, nodes = abs(pole), [f"{part}{k}{tag}" for part in "ab"[: 1 + bool(pole.imag)]]
    amplitudes = [d.sign * len(nodes) * complex(d.function.amplitudes[k]) for d in drives]
    # Equal gains in and out keep the filter's voltage near that of its inputs.
    gain = float(np.sqrt(max(abs(amplitudes[0]), 1e-3 * least)))
    yield element(f"Go{k}{tag}", f"{own.control} {nodes[0]} 0", gain)
    for part, node in enumerate(nodes):
        yield element(f"C{node}", f"{node} 0", 1 / (size * omega))
        yield element(f"R{node}", f"{node} 0", LEAK)
        yield element(f"G{node}", f"{node} 0 {node} 0", -pole.real / size - 1 / LEAK)
        if pole.imag:
            turning = (-1) ** part * pole.imag / size
            yield element(f"Gx{node}", f"{node} 0 {nodes[1 - part]} 0", turning)
        for drive, amplitude in zip(drives, amplitudes, strict=True):
            if value := (amplitude.real, amplitude.imag)[part] / gain:
                yield element(f"G{drive.label}{node}", f"0 {node} {drive.control}", value)


def readable(model: RLC, p: str = "p", n: str = "n") -> Iterator[str]:
    """The elements of the R, L, C equivalent between nodes `p` and `n`."""
    yield element("Rcoil", f"{p} inner", max(model.resistance, LEAST_OHMS))
    yield element("Lcoil", f"inner {n}", model.inductance)
    if model.capacitance:
        yield element("Ccoil", f"{p} {n}", model.capacitance)


def ltspice_symbol(name: str, receiving: bool, netlist: str) -> Iterator[str]:
    """An LTspice symbol for subcircuit NAME or NAME_rx, in the file called `netlist`."""
    rings = [(x, 20) for x in (-8, 0, 8)]
    if receiving:
        return symbol(f"{name}_rx", _PINS, netlist, rings)
    return symbol(name, _PINS[:2], netlist, rings)


def symbol(
    name: str,
    pins: Sequence[str],
    netlist: str,
    rings: Iterable[tuple[int, int]],
    side: int = 1,
    marks: Iterable[str] = (),
) -> Iterator[str]:
    """An LTspice box with `rings` in it, each a place and a half-width. The first two pins are on
    the right, or with a `side` of −1 on the left. `marks` are more lines of attributes."""
    yield from ("Version 4", "SymbolType CELL", "RECTANGLE Normal -48 -48 48 48")
    yield from (f"CIRCLE Normal {x - half} -20 {x + half} 20" for x, half in rings)
    places = [(x, y) for x in (64 * side, -64 * side) for y in (-32, 32)][: len(pins)]
    yield from (f"LINE Normal {x} {y} {x * 3 // 4} {y}" for x, y in places)
    yield from ("WINDOW 0 0 -48 Bottom 2", "WINDOW 3 0 48 Top 2", "SYMATTR Prefix X")
    yield f"SYMATTR Value {name}"
    yield f"SYMATTR ModelFile {netlist}"
    yield from marks
    for order, (pin, (x, y)) in enumerate(zip(pins, places, strict=True), 1):
        yield f"PIN {x} {y} {'RIGHT' if x > 0 else 'LEFT'} 20"
        yield from (f"PINATTR PinName {pin}", f"PINATTR SpiceOrder {order}")
