"""A coil with a matching network: its figures, its Networks and its files."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from ...circuit import networks, sampling
from ...circuit.lumped import RLC
from ...circuit.matching.designs import topology
from ...circuit.matching.ladder import OPEN, Ladder, Node, accepted, reflected
from ...circuit.matching.performance import (
    SWR_2,
    Band,
    Bench,
    RatedPart,
    Spread,
    decibels,
    return_loss_text,
)
from ...circuit.matching.trimming import Adjustable
from ...description.fields import Field
from ...description.sweep import Frequencies, hertz
from ...description.units import engineering, span
from ...files import ladder_netlist, spice, touchstone
from ...files.folder import Folder, reserve, write_exports
from ...files.text import file_stem
from ...numerics import Complex, Real
from ...runtime import job
from ..one_port import OnePort
from .driver import Driver
from .specification import Specification, load_text

if TYPE_CHECKING:
    import skrf

_EVEN_POINTS = 300
"""Of a starting grid: enough for the few resonances that a match's band holds."""


def file_names(coil: OnePort) -> list[str]:
    """What `Match.export` writes: the one-port, the receive two-port if any, and the netlist."""
    stem = f"{file_stem(coil.name)}_matched"
    return [f"{stem}.s1p", *[f"{stem}_rx.s2p"] * bool(coil.geometry), f"{stem}.cir"]


@dataclass(frozen=True)
class NetworkTrim:
    """What a network needs to serve 19 of 20 builds, with coil and parts within tolerance."""

    parts: list[Adjustable]
    """Those to make adjustable."""
    return_loss: float | None
    """The least that is left once they are set, in dB. None for plain tuning."""
    cause: str | None
    """In words, the coil's input that moves its reactance most."""


@dataclass(frozen=True)
class Match:
    """One network, as `coil2rf.match` returns it. Figures hold at `frequency`, with these parts.

    Methods that take a `frequency`, in hertz, use `frequencies()` without one.

    >>> import coil2rf
    >>> loop = coil2rf.Coil(winding={"turns": 1, "diameter": 1}, wire={"awg": 12})
    >>> best = coil2rf.match(loop, "7 MHz", ideal=True)[0]
    >>> best.impedance("7 MHz").real.round(3).tolist(), best.network().nports
    ([50.0], 2)
    """

    name: str
    """The topology from the coil outwards, such as "shunt C, series C"."""
    frequency: float
    load: complex
    parts: list[RatedPart]
    """The parts, from the coil outwards."""
    return_loss: float
    """The return loss against the load, in dB, as a positive number."""
    mismatch_loss: float
    """The power lost by reflection, in dB."""
    loss: float
    """The loss in the network and its damping resistor, in dB."""
    band: Band | None
    """Where the power taken is half of that at `frequency`. None if no such edges are in reach."""
    swr2_band: Band | None
    """Where the standing-wave ratio is under 2."""
    q: float
    """The stored energy over the loss of the coil and its network, without the load. A match is
    about 2f/q wide. For a reader it is the antenna's: the coil and the damping resistors."""
    meter_q: float
    """|X|/R of the coil with its damping resistor. It is less where capacitance lies across it."""
    tuned: float
    """Where these parts match best, or for plain tuning resonate, in hertz."""
    power: float
    coil_voltage: float
    """The peak voltage across the coil, for `power` watts available."""
    coil_current: float
    """The peak current in the coil, for the same power."""
    spread: Spread
    """What the parts' tolerance can do to the return loss and the tuning."""
    driver: Driver | None
    """The figures of a reader's driver; None for other kinds."""
    _coil: OnePort = field(repr=False, compare=False)
    ladder: Ladder = field(repr=False)
    spec: Specification = field(repr=False, compare=False)
    drawback: str = ""
    """Why this network is hard to build, or far worse than the best; empty if it is neither."""
    trim: NetworkTrim | None = None
    """The parts to make adjustable, if that was asked for."""

    def __repr__(self) -> str:
        at, match = engineering(self.frequency, "Hz"), return_loss_text(self.return_loss)
        return f"<Match at {at}: {self.name}; {match}>"

    @classmethod
    def measure(cls, coil: OnePort, bench: Bench, ladder: Ladder, spec: Specification) -> "Match":
        """The figures of `ladder` on `bench`."""
        z, port = complex(bench.coil), ladder.port(bench.frequency, bench.coil)
        power = bench.power(ladder, spec.drive)
        current, parts = bench.stress(ladder, power)
        return cls(
            name=topology(ladder.steps),
            frequency=bench.frequency,
            load=bench.load,
            parts=parts,
            return_loss=decibels(reflected(port.z, bench.load)),
            mismatch_loss=max(decibels(accepted(port.z, bench.load)), 0.0),
            loss=max(decibels(abs(port.gain) ** 2 * z.real / port.z.real), 0.0),
            band=bench.band(ladder),
            swr2_band=bench.band(ladder, 1 - SWR_2),
            q=bench.q(ladder),
            meter_q=abs(z.imag) / (z.real + ladder.damping),
            tuned=bench.tuned(ladder),
            power=power,
            coil_voltage=current * abs(z),
            coil_current=current,
            spread=bench.spread(ladder, spec.tolerance),
            driver=Driver.measure(coil.geometry, bench, ladder, spec.chip, power)
            if spec.chip
            else None,
            _coil=coil,
            ladder=ladder,
            spec=spec,
        )

    @property
    def bandwidth(self) -> float | None:
        """The width of `band`, in hertz."""
        return self.band[1] - self.band[0] if self.band else None

    def frequencies(self) -> Real:
        """A sweep that resolves the match and has `frequency` on it. It spans an octave to each
        side and the coil's own band, but for resonances far above `frequency`."""
        coil, f = self._coil, self.frequency
        start, stop = coil.export_band(f)
        impedance = coil.response(stop)

        def matched(at: Real) -> Complex:
            return self.ladder.port(at, impedance(at)).z

        grid = sampling.starting_grid((start, stop), _EVEN_POINTS, f)
        grid = sampling.adaptive(matched, grid, self._z0(None), coil.max_q())
        return np.union1d(grid, [f])

    def _z0(self, z0: float | str | None) -> float:
        usual = 50 if self.load.imag or self.load == OPEN else self.load.real
        return networks.reference(usual if z0 is None else z0)

    def _hertz(self, frequency: Frequencies | None) -> Real:
        return self.frequencies() if frequency is None else hertz(frequency)

    def _port(self, f: Real) -> Node:
        return self.ladder.port(f, self._coil.impedance(f))

    def _received(self, f: Real, field: Field | None) -> tuple[Complex, Complex]:
        """The impedance and the open-circuit voltage that the load sees."""
        solution = self._coil.require_geometry("receiving").solve(f)
        z, gain = self.ladder.port(f, solution.z_in)
        return z, gain * solution.thevenin_voltage(field)

    def impedance(self, frequency: Frequencies | None = None) -> Complex:
        """What the load sees, in ohms."""
        return self._port(self._hertz(frequency)).z

    def network(
        self, frequency: Frequencies | None = None, z0: float | None = None
    ) -> "skrf.Network":
        """The network alone, with port 1 towards the coil: `receive_network(...) ** network`.

        Here and below, `z0` is by default the load if that is real, and otherwise 50 ohms.
        """
        return self.ladder.network(self._hertz(frequency), self._z0(z0), self.name)

    def matched_network(
        self, frequency: Frequencies | None = None, z0: float | None = None
    ) -> "skrf.Network":
        """The coil behind the network, as a one-port."""
        f = self._hertz(frequency)
        return networks.network(f, self._port(f).z, self._z0(z0), f"{self._coil.name}_matched")

    def receive_network(
        self,
        frequency: Frequencies | None = None,
        field: Field | None = None,
        z0: float | None = None,
    ) -> "skrf.Network":
        """The receive two-port of the coil and the network together."""
        f, name = self._hertz(frequency), f"{self._coil.name}_matched_rx"
        z, voltage = self._received(f, field)
        return networks.network(f, z, self._z0(z0), name, voltage)

    def export(
        self,
        directory: Folder = "touchstone_out",
        z0: float | str | None = None,
        *,
        overwrite: bool = False,
    ) -> list[Path]:
        """Write NAME_matched.s1p, NAME_matched_rx.s2p and NAME_matched.cir; return the paths.

        A coil with no geometry has no receive two-port and no receiving subcircuit. A file that
        coil2rf did not write is replaced only with `overwrite`.
        """
        coil, style = self._coil, touchstone.Format(z0=self._z0(z0))
        reserve(directory, names := file_names(coil), overwrite)
        note = (
            f"network, from the coil: {self.name}; for {load_text(self.load)} at "
            f"{engineering(self.frequency, 'Hz')}, {return_loss_text(self.return_loss)}"
        )
        with job():
            f = self.frequencies()
            band = float(f[0]), float(f[-1])
            notes = [*coil.header(), f"band: {span(band)}", note]
            z, voltage = self._received(f, None) if coil.geometry else (self._port(f).z, None)
            contents: list[Iterable[str]] = [touchstone.lines(f, z, None, style, notes)]
            if voltage is not None:
                contents.append(touchstone.lines(f, z, voltage, style, notes))
            contents.append(self._netlist(band, note))
            return write_exports(directory, dict(zip(names, contents, strict=True)), overwrite)

    def _netlist(self, band: Band, note: str) -> list[str]:
        """The network and a model of the coil that is exact at the design frequency."""
        coil, (wiring, p, n) = self._coil, ladder_netlist.elements(self.ladder)
        model, header = coil.spice_model(self.frequency, band, self.band or band)
        lines = list(spice.comments([*header, note]))
        for receiving in (False, True) if coil.geometry else (False,):
            body = (
                spice.lumped([model], None, [(p, n)])
                if isinstance(model, RLC)
                else spice.fitted(model, receiving, [(p, n)])
            )
            lines += spice.subcircuit(
                coil.name, "_matched", spice.port_pins(1), receiving, [*wiring, *body]
            )
        return lines
