"""A coil with a matching network: its figures, its Networks and its files."""

import os
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import skrf

from ...circuit import networks, sampling
from ...circuit.lumped import RLC
from ...circuit.matching.designs import topology
from ...circuit.matching.ladder import Ladder, Node, accepted, reflected
from ...circuit.matching.performance import Band, Bench, Part, Spread, decibels
from ...coil import Coil, require_coil
from ...description.fields import Field
from ...description.sweep import hertz
from ...description.units import complex_ohms, engineering, span
from ...files import spice, touchstone
from ...files.folder import write_exports
from ...files.text import file_stem
from ...measurement import Measurement
from ...numerics import Complex, Real
from ...runtime import job
from ..spice_model import measured_model, provenance, spice_model


@dataclass(frozen=True)
class Match:
    """One network, as `coil2rf.match` returns it. Figures hold at `frequency`, with these parts.

    Methods that take a `frequency` use `frequencies()` without one.
    """

    name: str
    """The topology from the coil outwards, such as "shunt C, series C"."""
    frequency: float
    load: complex
    parts: list[Part]
    """From the coil outwards."""
    return_loss: float
    """In dB, positive."""
    mismatch_loss: float
    loss: float
    """In the network and its damping resistor, in dB."""
    band: Band | None
    """Where the power taken is half of that at `frequency`. None if no such edges are in reach."""
    swr2_band: Band | None
    """Where the standing-wave ratio is under 2."""
    q: float
    """|X|/R of the coil with its damping resistor."""
    power: float
    coil_voltage: float
    coil_current: float
    """Peak, for `power` watts available."""
    spread: Spread
    _coil: Coil | Measurement = field(repr=False, compare=False)
    ladder: Ladder = field(repr=False)

    @classmethod
    def measure(
        cls, coil: Coil | Measurement, bench: Bench, ladder: Ladder, power: float, tolerance: float
    ) -> "Match":
        """What `ladder` does on `bench`."""
        z, port = complex(bench.coil), ladder.port(bench.frequency, bench.coil)
        damping = sum(step.value * step.legs for step in ladder.steps if step.kind == "R")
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
            swr2_band=bench.band(ladder, 8 / 9),
            q=abs(z.imag) / (z.real + damping),
            power=power,
            coil_voltage=current * abs(z),
            coil_current=current,
            spread=bench.spread(ladder, tolerance),
            _coil=coil,
            ladder=ladder,
        )

    @property
    def bandwidth(self) -> float | None:
        """The width of `band`, in hertz."""
        return self.band[1] - self.band[0] if self.band else None

    def frequencies(self) -> Real:
        """A sweep that resolves the match and has `frequency` on it. It spans an octave to each
        side and the coil's own band, but for resonances far above `frequency`."""
        coil, f = self._coil, self.frequency
        start, stop = coil.band
        if isinstance(coil, Measurement):
            impedance: sampling.Impedance = coil.interpolated
            max_q = 1e3
        else:
            # A finer model, for higher frequencies, would differ enough to detune a sharp match.
            stop = min(max(stop, 2 * f), 0.999 * coil.analysis.solver.top(f))
            start, stop = min(start, f / 2), max(stop, min(1.05 * f, coil.analysis.solver.limit))
            impedance, max_q = coil.analysis.impedance(stop), coil.analysis.max_q

        def matched(at: Real) -> Complex:
            return self.ladder.port(at, impedance(at)).z

        grid = sampling.adaptive(matched, start, stop, self._z0(None), max_q, f)
        return np.union1d(grid, [f])

    def _z0(self, z0: float | str | None) -> float:
        return networks.reference((50 if self.load.imag else self.load.real) if z0 is None else z0)

    def _hertz(self, frequency: object) -> Real:
        return self.frequencies() if frequency is None else hertz(frequency)

    def _port(self, f: Real) -> Node:
        coil = self._coil
        z = coil.impedance(f) if isinstance(coil, Measurement) else coil.solve(f).z_in
        return self.ladder.port(f, z)

    def _received(self, f: Real, field: Field | None) -> tuple[Complex, Complex]:
        """The impedance and the open-circuit voltage that the load sees."""
        solution = require_coil(self._coil, "receiving").solve(f)
        z, gain = self.ladder.port(f, solution.z_in)
        return z, gain * solution.thevenin_voltage(field)

    def impedance(self, frequency: object = None) -> Complex:
        """What the load sees, in ohms."""
        return self._port(self._hertz(frequency)).z

    def network(self, frequency: object = None, z0: float | None = None) -> skrf.Network:
        """The network alone, with port 1 towards the coil: `receive_network(...) ** network`.

        Here and below, `z0` is by default the load if that is real, and otherwise 50 ohms.
        """
        return self.ladder.network(self._hertz(frequency), self._z0(z0), self.name)

    def matched_network(self, frequency: object = None, z0: float | None = None) -> skrf.Network:
        """The coil behind the network, as a one-port."""
        f = self._hertz(frequency)
        return networks.one_port(f, self._port(f).z, self._z0(z0), f"{self._coil.name}_matched")

    def receive_network(
        self, frequency: object = None, field: Field | None = None, z0: float | None = None
    ) -> skrf.Network:
        """The receive two-port of the coil and the network together."""
        f, name = self._hertz(frequency), f"{self._coil.name}_matched_rx"
        return networks.receiver(f, *self._received(f, field), self._z0(z0), name)

    def export(
        self, directory: str | os.PathLike[str] = "touchstone_out", z0: float | str | None = None
    ) -> list[Path]:
        """Write NAME_matched.s1p, NAME_matched_rx.s2p and NAME_matched.cir; return the paths.

        A measurement has no receive two-port and no receiving subcircuit.
        """
        coil, style = self._coil, touchstone.Format(z0=self._z0(z0))
        stem, name = f"{file_stem(coil.name)}_matched", f"{spice.identifier(coil.name)}_matched"
        note = (
            f"network, from the coil: {self.name}; for {complex_ohms(self.load)} at "
            f"{engineering(self.frequency, 'Hz')}, return loss {self.return_loss:.1f} dB"
        )
        wiring, p, n = spice.matching(self.ladder)
        with job():
            f = self.frequencies()
            band = float(f[0]), float(f[-1])
            z, voltage = (
                self._received(f, None) if isinstance(coil, Coil) else (self._port(f).z, None)
            )
            notes = [*provenance(coil), f"band: {span(band)}", note]
            files: dict[str, Iterable[str]] = {
                f"{stem}.s1p": touchstone.lines(f, z, None, style, notes)
            }
            if isinstance(coil, Measurement):
                local, header = measured_model(coil, self.frequency, self.band or band)
                bodies = [
                    spice.readable(local, p, n)
                    if isinstance(local, RLC)
                    else spice.fitted(local, False, p, n)
                ]
            else:
                files[f"{stem}_rx.s2p"] = touchstone.lines(f, z, voltage, style, notes)
                model, header = spice_model(coil, band, anchor=self.frequency)
                bodies = [spice.fitted(model, receiving, p, n) for receiving in (False, True)]
            netlist = list(spice.comments([*header, note]))
            for receiving, body in enumerate(bodies):
                netlist += spice.subcircuit(name, bool(receiving), [*wiring, *body])
            files[f"{stem}.cir"] = netlist
            return write_exports(directory, files)
