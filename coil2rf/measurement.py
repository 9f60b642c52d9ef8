"""A measured sweep of a one-port, from an analyser, a meter or a simulator."""

from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from .circuit import networks
from .circuit.fitting.measured import Interpolation
from .description.design import MAX_NAME
from .description.sweep import FREQUENCY_RANGE, Frequencies, hertz
from .description.units import engineering, span
from .errors import InputError, blame, warn
from .files.memory import Source, SourceName, as_source
from .files.sweeps import reader
from .numerics import Complex, Real

if TYPE_CHECKING:
    import skrf

_ROUNDING = 1e-9
"""An |S11| this little above 1 is the rounding of a lossless part's."""
_LOW_LOSS = 0.7
"""The |S11| above which half of the power comes back."""
_TURNED_BACK = 0.1
"""Radians of S11, well past any analyser's noise."""
_UNCERTAIN = 0.05
"""The fraction of the resistance past which its uncertainty is worth a warning."""


class Measurement:
    """A measured one-port, as `load_measurement` returns it. It stands in for a coil wherever no
    geometry is needed. Frequencies are sorted, and repeated ones are averaged."""

    def __init__(
        self, f: Real, s: Complex, z0: float, name: str, source: str = "", read_as: str = ""
    ) -> None:
        self.name, self.z0, self.source = name, z0, source
        self.read_as = read_as
        """How the file was read: its format, what its columns hold, and the connection."""
        unique, index, counts = np.unique(f, return_inverse=True, return_counts=True)
        mean = (np.bincount(index, s.real) + 1j * np.bincount(index, s.imag)) / counts
        kept = unique >= FREQUENCY_RANGE[0]  # a row at DC says nothing of inductance
        if kept.sum() < 2:
            raise InputError("has fewer than two frequencies above zero; save a whole sweep")
        self.f: Real = unique[kept]
        """Hertz."""
        self.s: Complex = mean[kept]
        """S11, referred to `z0` ohms."""
        self.z_in: Complex = networks.impedance(self.s, z0)
        """Ohms."""

    def __repr__(self) -> str:
        return f"<Measurement {self.name}: {len(self.f)} points from {span(self.band)}>"

    @property
    def band(self) -> tuple[float, float]:
        """The sweep's ends, in hertz."""
        return float(self.f[0]), float(self.f[-1])

    def summary(self) -> str:
        """The sweep in one line."""
        how = f", read as {self.read_as}" if self.read_as else ""
        return f"measured, {len(self.f)} points from {span(self.band)}{how}"

    @cached_property
    def interpolated(self) -> Interpolation:
        """Ohms as a function of hertz, with no check of the band."""
        return Interpolation(self.f, self.s, self.z0)

    def warn_if_uncertain(self, f: float) -> None:
        """Warn if the sweep is too noisy or too coarse to give the resistance at `f`."""
        z, ohms = complex(self.impedance(f)[0]), self.interpolated.uncertainty(np.array([f]))[0]
        if ohms > _UNCERTAIN * z.real:
            error = engineering(max(ohms, -z.real), "ohm", 1)
            warn(
                "noisy-sweep",
                f"the measured resistance at {engineering(f, 'Hz')} may be out by {error} or more, "
                "as the sweep is noisy or coarse there; sweep a narrower band with averaging, or "
                "fit a coil file to it",
            )

    def impedance(self, frequency: Frequencies) -> Complex:
        """Ohms at `frequency`, in hertz or as in "7.1 MHz", between the measured points."""
        f, (start, stop) = hertz(frequency), self.band
        if (outside := (f < start * (1 - 1e-12)) | (f > stop * (1 + 1e-12))).any():
            wanted = engineering(f[outside][0], "Hz")
            with blame(self.source):
                raise InputError(f"frequency: {wanted} was not measured; give {span(self.band)}")
        return self.interpolated(f)

    def network(self, z0: float = 50) -> "skrf.Network":
        """The sweep as a one-port, referred to `z0` ohms."""
        return networks.network(self.f, self.z_in, z0, self.name)


def load_measurement(
    path: SourceName,
    z0: float | str = 50,
    *,
    columns: str | Sequence[str] | None = None,
    connection: str | None = None,
    trace: int | str | None = None,
) -> Measurement:
    """Read a sweep: a Touchstone file, or a table from an analyser, a meter or a simulator.

    A file that does not say what it holds is refused, and the options then say it:

    - `z0`: the reference of a table's S, in ohms, if the file states none.
    - `columns`: headings in place of the file's own, such as "MHz,R,X" or "kHz,Ls (uH),Q".
      "-" skips a column, and a last "..." skips the rest.
    - `connection`: "series" or "shunt" for a coil between two ports, or "reflection" for S11.
    - `trace`: which of several, by its number from 1 or by a part of its heading.

    >>> import tempfile
    >>> from pathlib import Path
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     _ = (file := Path(folder, "meter.csv")).write_text("100,20,50\\n200,20,70\\n")
    ...     sweep = load_measurement(file, columns="kHz,Ls (uH),Q")
    >>> sweep.z_in.round(2).tolist()
    [(0.25+12.57j), (0.36+25.13j)]
    """
    file, hints = (
        as_source(path),
        reader.checked_options(networks.reference(z0), columns, connection, trace),
    )
    with blame(file):
        read = reader.read(file, hints)
        name = file.stem[:MAX_NAME]
        measurement = Measurement(read.f, read.s, read.z0, name, str(file), read.read_as)
    _warn_of_flaws(measurement.s, file)
    return measurement


def _warn_of_flaws(s: Complex, file: Source) -> None:
    size, angle = np.abs(s), np.angle(s)
    if active := int((size > 1 + _ROUNDING).sum()):
        warn(
            "active-sweep",
            f"{file}: |S11| is above 1 at {active} of {len(size)} points, by up to "
            f"{size.max() - 1:.2g}; the analyser has not resolved the resistance there",
        )
    # The S11 of a part with little loss only ever turns clockwise.
    if angle.min() >= 0 and np.median(size) > _LOW_LOSS and angle[-1] > angle.min() + _TURNED_BACK:
        warn(
            "reactance-sign",
            f"{file}: the reactance falls without turning negative; was its sign left out?",
        )


def as_measurement(sweep: object, name: str) -> Measurement:
    """`sweep`, the argument called `name`, if it is a measurement or a one-port Network."""
    import skrf

    if isinstance(sweep, skrf.Network) and sweep.nports == 1 and np.isfinite(sweep.s).all():
        s = networks.reflection(sweep.z[:, 0, 0], 50)
        with blame(name):
            return Measurement(sweep.f, s, 50.0, (sweep.name or "measured")[:MAX_NAME])
    if not isinstance(sweep, Measurement):
        raise InputError(
            f"{name}: give a one-port skrf.Network, or load the file first, with coil2rf.load "
            "for a coil or coil2rf.load_measurement for a sweep"
        )
    return sweep
