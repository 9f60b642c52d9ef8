"""SPICE netlists, in a subset that every simulator reads.

A fitted model is a set of first- and second-order filters, made of capacitors and G sources, which
are noiseless. The terminal voltage, one resistor's noise and the field pins all drive the same
filters, whose outputs add up to the terminal current. There are no inductors: LTspice would give
them resistance, and loops of them make the operating point singular.
"""

import re
import textwrap
from collections.abc import Iterable, Iterator

import numpy as np

from ..circuit.fitting.macromodel import Macromodel
from ..circuit.fitting.rational import Rational
from ..circuit.lumped import RLC
from ..circuit.matching.ladder import Ladder, Step
from ..numerics import TAU
from .text import one_line

LEAK = 1e12
"""Ohms of a resistor that is there only to give a node a path at DC."""
_IDEAL_Q = 1e8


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
    name = f"{name}_rx" if receiving else name
    yield "*"
    yield from statement(f".subckt {name} p n" + " field_p field_n" * receiving)
    yield from body
    yield f".ends {name}"


def fitted(model: Macromodel, receiving: bool, p: str = "p", n: str = "n") -> Iterator[str]:
    """The elements of a fitted coil between nodes `p` and `n`."""
    y, omega, terminals = model.admittance, TAU * model.band[1], f"{p} {n}"
    inputs: list[tuple[str, str, Rational, float]] = [
        ("v", terminals, y, 1.0),
        ("w", "noise 0", model.noise, 1.0),
    ]
    if receiving:
        inputs.append(("f", "field_p field_n", model.norton, -1.0))
        for pin in ("field_p", "field_n"):  # so that unused pins do not float
            yield element(f"G{pin}", f"{pin} 0 {pin} 0", 1 / LEAK)
    # Some simulators want a real resistor here. It takes a share too small for its noise to count.
    path = min(1e-4 * model.least_conductance, 1 / LEAK)
    yield element("Rpath", terminals, 1 / path)
    yield element("Rnoise", "noise 0", 1.0)
    if y.slope > 0:
        yield element("Cshunt", terminals, y.slope / omega)
    for label, control, function, sign in inputs:
        if direct := sign * function.constant - path * (function is y):
            yield element(f"G{label}", f"{terminals} {control}", direct)

    for k, pole in enumerate(inputs[-1][2].poles):
        size, nodes = abs(pole), [f"a{k}", f"b{k}"] if pole.imag else [f"a{k}"]
        drives = [
            (label, control, sign * len(nodes) * complex(function.amplitudes[k]))
            for label, control, function, sign in inputs
            if k < len(function.poles)
        ]
        # Equal gains in and out keep the filter's voltage near that of its inputs.
        gain = float(np.sqrt(max(abs(drives[0][2]), 1e-3 * model.least_conductance)))
        yield element(f"Go{k}", f"{terminals} a{k} 0", gain)
        for part, node in enumerate(nodes):
            yield element(f"C{node}", f"{node} 0", 1 / (size * omega))
            yield element(f"R{node}", f"{node} 0", LEAK)
            yield element(f"G{node}", f"{node} 0 {node} 0", -pole.real / size - 1 / LEAK)
            if pole.imag:
                turning = (-1) ** part * pole.imag / size
                yield element(f"Gx{node}", f"{node} 0 {nodes[1 - part]} 0", turning)
            for label, control, amplitude in drives:
                if value := (amplitude.real, amplitude.imag)[part] / gain:
                    yield element(f"G{label}{node}", f"0 {node} {control}", value)


def readable(model: RLC, p: str = "p", n: str = "n") -> Iterator[str]:
    """The elements of the R, L, C equivalent between nodes `p` and `n`."""
    yield element("Rcoil", f"{p} inner", max(model.resistance, 1e-9))
    yield element("Lcoil", f"inner {n}", model.inductance)
    if model.capacitance:
        yield element("Ccoil", f"{p} {n}", model.capacitance)


def matching(ladder: Ladder) -> tuple[list[str], str, str]:
    """The elements of a ladder that starts at pins p and n, and the two nodes left for the coil.

    Counted from the coil, the nodes before step i are p{i} and n{i}, where they are not the pins.
    """
    lines: list[str] = []
    ends = {"p": "p", "n": "n"}
    for index, (step, names) in reversed(list(enumerate(ladder.labelled(), 1))):
        if step.position == "shunt":
            lines += _step(step, names, ends["p"], ends["n"], ladder.frequency)
            continue
        for leg in "pn"[: step.legs]:
            tagged = [f"{name}_{leg}" for name in names] if step.legs > 1 else names
            lines += _step(step, tagged, ends[leg], f"{leg}{index}", ladder.frequency)
            ends[leg] = f"{leg}{index}"
    return lines, ends["p"], ends["n"]


def _step(step: Step, names: list[str], start: str, end: str, f: float) -> Iterator[str]:
    joints = [(start, end)] * len(names)
    if len(names) > 1 and not step.parallel:
        joints = [(start, f"j{names[0]}"), (f"j{names[0]}", end)]
    for name, value, (a, b) in zip(names, step.values, joints, strict=True):
        reactance, resistance = (
            abs(float(step.reactance(value, f))),
            float(step.resistance(value, f)),
        )
        # Even ideal parts must leave no node floating at DC, and make no loop without resistance.
        if step.kind == "C":
            yield element(f"Rleak{name}", f"{a} {b}", min(_IDEAL_Q * reactance, LEAK))
        elif step.kind == "L":
            resistance = max(resistance, reactance / _IDEAL_Q)
        if step.kind != "R" and resistance:
            yield element(f"Resr{name}", f"{a} e{name}", resistance)
            a = f"e{name}"
        yield element(name, f"{a} {b}", value)


def ltspice_symbol(name: str, receiving: bool, netlist: str) -> Iterator[str]:
    """An LTspice symbol for subcircuit NAME or NAME_rx, in the file called `netlist`."""
    yield from ("Version 4", "SymbolType CELL", "RECTANGLE Normal -48 -48 48 48")
    yield from (f"CIRCLE Normal {x - 20} -20 {x + 20} 20" for x in (-8, 0, 8))
    pins = [("p", 64, -32), ("n", 64, 32), ("field_p", -64, -32), ("field_n", -64, 32)]
    pins = pins if receiving else pins[:2]
    yield from (f"LINE Normal {x} {y} {x * 3 // 4} {y}" for _, x, y in pins)
    yield from ("WINDOW 0 0 -48 Bottom 2", "WINDOW 3 0 48 Top 2", "SYMATTR Prefix X")
    yield f"SYMATTR Value {name}{'_rx' * receiving}"
    yield f"SYMATTR ModelFile {netlist}"
    for order, (pin, x, y) in enumerate(pins, 1):
        yield f"PIN {x} {y} {'RIGHT' if x > 0 else 'LEFT'} 20"
        yield from (f"PINATTR PinName {pin}", f"PINATTR SpiceOrder {order}")
