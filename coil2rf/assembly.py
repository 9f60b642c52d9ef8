"""Several coils as one N-port, and `load`, which reads any coil file."""

import itertools
from collections.abc import Mapping
from functools import cached_property

import numpy as np

from .analysis import Analysis
from .coil import Coil
from .drawing.notebook import Headline
from .errors import InputError, blame, shown
from .files import coil_file
from .files.memory import SourceName, as_source
from .multiport import Multiport
from .numerics import Real
from .physics.assembly import AssemblySolver, prepared
from .runtime import job


class Assembly(Multiport):
    """Several coils in their places. The keywords are the keys and tables of the coil file, and
    each coil's terminals are a port.

    >>> loop = {"winding": {"diameter": "20 cm"}, "wire": {"diameter": "2 mm"}}
    >>> stack = Assembly(coil=[{"at": [0, 0, z], **loop} for z in (0, 0.1, 0.2)])
    >>> stack.solve([1e6, 2e6]).network().nports
    3
    """

    @property
    def name(self) -> str:
        """The name of its files and subcircuits."""
        return self.analysis.assembly.name

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.name}: ports {', '.join(self.ports)}>"

    def _headline(self) -> Headline:
        names, k = self.ports, self.coupling_factors
        for name, inductance in zip(names, self.inductance_matrix.diagonal(), strict=True):
            yield f"Inductance of {name}", inductance, "H"
        pairs = sorted(itertools.combinations(range(len(names)), 2), key=lambda x: -abs(k[x]))
        for i, j in pairs[: len(names)]:  # the strongest
            yield f"Coupling factor of {names[i]} and {names[j]}", round(k[i, j], 9) + 0.0, ""

    @property
    def ports(self) -> tuple[str, ...]:
        """The names of the ports, in order."""
        return tuple(port.name for port in self.analysis.assembly.port_list)

    def port(self, port: str | int) -> Coil:
        """One port, by its name or its number from 1, as a coil: the other ports are open."""
        names, text = [name.casefold() for name in self.ports], str(port).strip().casefold()
        if text not in names and not (text.isdecimal() and 1 <= int(text[:9]) <= len(names)):
            raise InputError(
                f"port: there is no {shown(port)}; use one of: {', '.join(self.ports)}"
            )
        index = names.index(text) if text in names else int(text) - 1
        coil = Coil.of(self.analysis.at_port(index))
        coil.taken_from = self, self.ports[index]
        return coil

    @cached_property
    def inductance_matrix(self) -> Real:
        """Self and mutual inductances at low frequency, (port, port), in henries. A mutual one is
        positive if current into each pin p aids the other's flux."""
        with job(), blame(self.analysis.source):
            return self.analysis.solver.inductance

    @property
    def coupling_factors(self) -> Real:
        """k = Mij / √(Li Lj) at low frequency, (port, port)."""
        root = np.sqrt(self.inductance_matrix.diagonal())
        return np.asarray(self.inductance_matrix / np.outer(root, root))


def load(path: SourceName, overrides: Mapping[str, object] | None = None) -> Coil | Assembly:
    """Read a coil file. `overrides` changes keys first, as in `{"winding.turns": 4}`.

    Whatever has one port is returned as a `Coil`, and anything else as an `Assembly`.
    """
    return from_file(coil_file.read_checked(as_source(path), overrides or {}))


def from_file(file: coil_file.CoilFile, earlier: Multiport | None = None) -> Coil | Assembly:
    """The coil or the assembly that a checked file describes. A coil that it has in common with
    an `earlier` one is not solved again."""
    with blame(file.source):
        members = prepared(file.design, earlier.analysis.solver.given if earlier else ())
        analysis = Analysis(AssemblySolver(file.design, members), file.source)
    return (Coil if len(file.design.ports) == 1 else Assembly).of(analysis, file.tables)
