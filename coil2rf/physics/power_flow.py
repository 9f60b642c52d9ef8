"""The volts, amperes and watts of each coil and part of a driven assembly.

Phasors here are rms, so that a power is Re(V I*). A coil's loss is the power at its pins, less that
which its field passes on. With x the amplitudes of its basis functions and Z the impedances that
the coils add to each other, it passes on Re(xᵢᴴ Zᵢⱼ xⱼ) to each other coil j.

The real part of Zᵢⱼ is a loss that two currents cause together, which is spread by the rule of
`loss_budget`. The two windings of a transformer are treated alike.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..description.circuit import Pin
from ..numerics import Array, Complex, Real
from .assembly_response import AssemblyResponse
from .connections import branches
from .loss_budget import spread

_ROUNDING = 1e-11
"""A sum that is this small a part of its terms is zero but for rounding, as at an open pin."""


class Flow(NamedTuple):
    """The voltage across two pins, the current into the first, and the power that is lost."""

    volts: complex
    amperes: complex
    watts: float


def _product(matrix: Array, vector: Complex) -> Complex:
    product = matrix @ vector
    return np.where(np.abs(product) > _ROUNDING * (np.abs(matrix) @ np.abs(vector)), product, 0)


def _spread(own: Real, shared: float) -> list[float]:
    """Losses, each with its part of one that they share."""
    own = np.maximum(own, 0)
    return list(spread(own, own.sum() + shared).tolist())


def _coil_losses(response: AssemblyResponse, volts: Complex, entering: Real) -> list[float]:
    if not (mutual := response.model.mutual):
        return _spread(entering, 0.0)
    z = response.model.impedance(response.f, response.coils)[0]
    blocks = [
        (x[0] @ volts, rows) for x, rows in zip(response.amplitudes, mutual.columns, strict=True)
    ]
    passed = np.array([[np.vdot(x, z[i, j] @ y).real for y, j in blocks] for x, i in blocks])
    np.fill_diagonal(passed, 0)
    return _spread(entering - passed.sum(axis=1), passed.sum())


def in_coils(response: AssemblyResponse, volts: Complex) -> Iterator[Flow]:
    """Each coil with its own strays, at the first frequency, with `volts` at the ports. The voltage
    is from p to n. The current is that into p, or with taps into the pin that carries most."""
    design = response.model.design
    v = _product(response.pin_volts[0], volts)
    i = _product(response.pin_admittance[0] @ response.pin_volts[0], volts)
    entering = np.array([np.vdot(i[own], v[own]).real for own in response.branches])
    for index, watts in enumerate(_coil_losses(response, volts, entering)):
        own, terminals = response.branches[index], design.coils[index].design.terminals
        loops, rest = branches(design, index)
        taps = [f"t{k + 1}" for k in range(len(terminals.taps))]
        pins = [Pin(index, name) for name in ("p", *["n"] * bool(taps), *taps)]
        into = _product(np.array([[x.get(pin, 0) for x in loops + rest] for pin in pins]), i[own])
        # The first loop's voltage includes those of the parts in the wire.
        signs = np.repeat([1, 0, -1], [1, len(taps), len(terminals.cuts)])
        across = _product(signs, v[own][: len(signs)])
        yield Flow(complex(across), complex(into[np.abs(into).argmax()]), watts)


def in_parts(response: AssemblyResponse, volts: Complex) -> Iterator[Flow]:
    """The same for each winding of each part."""
    start = 0
    for part in response.model.design.parts:
        block = slice(start, start := start + len(part.windings))
        i, z = _product(response.part_currents[0, block], volts), part.impedance(response.f)[0]
        lost = (i.conj()[:, None] * z.real * i).real
        watts = _spread(lost.diagonal(), lost.sum() - lost.trace())
        yield from map(Flow, (z @ i).tolist(), i.tolist(), watts)


def at_ports(response: AssemblyResponse, volts: Complex) -> Iterator[Flow]:
    """The same for each port, whose loss is that of the strays outside the parts."""
    inside = (response.inner_port_volts @ volts).ravel()
    y = response.connected.y if response.connected else response.pin_admittance
    amperes = _product(response.y[0], volts)
    lost = (volts * amperes.conj() - inside * (y[0] @ inside).conj()).real
    lost *= [bool(port.fixture) for port in response.model.design.port_list]
    return map(Flow, volts.tolist(), amperes.tolist(), np.maximum(lost, 0).tolist())
