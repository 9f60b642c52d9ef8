"""A matching network as SPICE elements, with each part under its reported name."""

from collections.abc import Iterator

from ..circuit.matching.ladder import Ladder, Step
from .spice import LEAK, element

_IDEAL_Q = 1e8
"""The Q of an ideal part: too high to move any figure, and low enough for a simulator to solve."""


def elements(ladder: Ladder) -> tuple[list[str], str, str]:
    """The elements of a ladder that starts at pins p and n, and the two nodes left for the coil.

    Counted from the coil, the nodes before step i are p{i} and n{i}, where they are not the pins.
    Parts from each leg to ground meet at node mid, which symmetry holds between the pins. A
    divider's taps are nodes rx_p and rx_n.
    """
    lines: list[str] = []
    ends = {"p": "p", "n": "n"}
    for index, (step, names) in reversed(list(enumerate(ladder.labelled(), 1))):
        for leg in "pn"[: step.legs]:
            tagged = [f"{name}_{leg}" for name in names] if step.legs > 1 else names
            joint = f"rx_{leg}" if step.role == "divider" else f"j{tagged[0]}"
            if step.position == "shunt":
                nodes = ends[leg], joint, "mid" if step.legs > 1 else ends["n"]
            else:
                nodes = ends[leg], joint, f"{leg}{index}"
                ends[leg] = nodes[2]
            lines += _step(step, tagged, nodes, ladder.frequency)
    return lines, ends["p"], ends["n"]


def _step(step: Step, names: list[str], nodes: tuple[str, str, str], f: float) -> Iterator[str]:
    """A step's parts from the first of `nodes` to the last; two in series meet at the second."""
    start, joint, end = nodes
    places = [(start, end)] * len(names)
    if len(names) > 1 and not step.parallel:
        places = [(start, joint), (joint, end)]
    for name, value, (a, b) in zip(names, step.values, places, strict=True):
        reactance = abs(float(step.reactance(value, f)))
        resistance = float(step.resistance(value, f))
        # Even ideal parts must leave no node floating at DC, and make no loop without resistance.
        if step.kind == "C":
            yield element(f"Rleak{name}", f"{a} {b}", min(_IDEAL_Q * reactance, LEAK))
        elif step.kind == "L":
            resistance = max(resistance, reactance / _IDEAL_Q)
        if step.kind != "R" and resistance:
            yield element(f"Resr{name}", f"{a} e{name}", resistance)
            a = f"e{name}"
        yield element(name, f"{a} {b}", value)
