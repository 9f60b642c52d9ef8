"""SPICE netlists of two coupled coils. Nothing joins the two ports but controlled sources."""

from collections.abc import Iterator

from ..circuit.fitting.pair_model import PairModel
from ..circuit.transformer import Transformer
from ..numerics import TAU
from . import spice
from .authorship import SYMBOL_MARK
from .spice import LEAK, Drive, element

PINS = ("p1", "n1", "p2", "n2")


def _anchors() -> Iterator[str]:
    """A path to ground for each port, so that it may be left floating."""
    yield from (element(f"Rfloat{i}", f"n{i} 0", LEAK) for i in (1, 2))


def fitted(name: str, model: PairModel) -> Iterator[str]:
    """The broadband subcircuit. Each port's filters hear both ports and both noise resistors."""
    body = list(_anchors())
    for i in range(2):
        y, w = model.admittance.rows[i], model.noise.rows[i]
        drives = [Drive(f"v{j + 1}", f"p{j + 1} n{j + 1}", y[j]) for j in (i, 1 - i)]
        drives += [Drive(f"w{j + 1}", f"noise_{j + 1} 0", w[j]) for j in range(2)]
        least = float(model.least_conductances[i])
        body += spice.port(drives, TAU * model.band[1], least, f"_{i + 1}")
    return spice.enclosed(name, PINS, body)


def plain(name: str, model: Transformer) -> Iterator[str]:
    """The subcircuit of two inductors and a K line, with each coil's resistance and capacitance."""
    body = list(_anchors())
    for i, coil in enumerate(model.coils, 1):
        body.append(element(f"R{i}", f"p{i} inner{i}", max(coil.resistance, spice.LEAST_OHMS)))
        body.append(element(f"L{i}", f"inner{i} n{i}", coil.inductance))
        if coil.capacitance:
            body.append(element(f"C{i}", f"p{i} n{i}", coil.capacitance))
    return spice.enclosed(name, PINS, [*body, element("K1", "L1 L2", model.k)])


def symbol(name: str, netlist: str) -> Iterator[str]:
    """An LTspice symbol, with port 1 on the left."""
    return spice.symbol(
        name, PINS, netlist, [(x, 7) for x in (-20, -14, 14, 20)], -1, [SYMBOL_MARK]
    )
