"""What a coil and an assembly share: a description, a band, and a solution over it."""

import copy
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any, ClassVar, TypeVar

from .analysis import Analysis
from .circuit.networks import reference
from .description.assembly_file import overridden_file, read_file_tables
from .description.sweep import Frequencies, hertz
from .drawing.notebook import Headline, card
from .errors import InputError, blame, issue
from .files import coil_file
from .numerics import Real
from .physics.assembly import AssemblySolver
from .solution import Solution

Same = TypeVar("Same", bound="Multiport")


class Multiport:
    """Placed coils and their ports."""

    analysis: Analysis
    """For the package's own jobs, and no part of the public interface."""
    _tables: dict[str, Any] | None
    """None for what `couple` or `port` made, which no file describes."""
    taken_from: "tuple[Multiport, str] | None" = None
    """For the package's own use: the assembly whose port this is, and that port's name."""
    _solution: ClassVar[type[Solution]] = Solution

    def __init__(self, /, **tables: Any) -> None:
        tables = copy.deepcopy(coil_file.with_included(tables, Path()))
        self._adopt(Analysis(AssemblySolver(read_file_tables(tables))), tables)

    @classmethod
    def of(cls: type[Same], analysis: Analysis, tables: dict[str, Any] | None = None) -> Same:
        """For the package's own use: the public face of an analysis."""
        self = object.__new__(cls)
        self._adopt(analysis, tables)
        return self

    def _adopt(self, analysis: Analysis, tables: dict[str, Any] | None) -> None:
        self.analysis, self._tables = analysis, tables

    def _repr_html_(self) -> str:
        return card(self.analysis.assembly, self._headline)

    def _headline(self) -> Headline:
        """The figures that a notebook shows."""
        raise NotImplementedError

    @property
    def has_file(self) -> bool:
        """Whether it has `tables`. What `couple` or `port` made has none."""
        return self._tables is not None

    @property
    def tables(self) -> dict[str, Any]:
        """A copy of the description as it was given, laid out as the coil file is."""
        if self._tables is None:
            raise InputError(
                f"{self.analysis.assembly.name} is coupled coils, and has no file of its own; "
                "change or save each coil, and couple them again"
            )
        return copy.deepcopy(self._tables)

    def replace(self: Same, changes: Mapping[str, object]) -> Same:
        """A copy with keys changed, as in `{"winding.turns": 4}` or, in an assembly,
        `{"coil.left.winding.turns": 4}`. None removes a key."""
        tables = overridden_file(self.tables, changes)
        with blame(self.analysis.source):
            other = type(self)(**tables)
        other.analysis.source = self.analysis.source
        return other

    def save(self, path: str | os.PathLike[str], *, overwrite: bool = False) -> None:
        """Write a coil file."""
        named = overridden_file(self.tables, {"name": self.analysis.assembly.name})
        coil_file.write(Path(path), named, overwrite)

    @property
    def receives(self) -> bool:
        """Whether its exports have a received signal, which needs every coil's geometry."""
        return self.analysis.assembly.has_geometry

    def summary(self) -> str:
        """The description in one line."""
        return self.analysis.summary()

    @property
    def band(self) -> tuple[float, float]:
        """The sweep's ends, in hertz: by default, about 1/1000 to 3 times the self-resonance."""
        return self.analysis.band

    def frequencies(self, z0: float = 50) -> Real:
        """The file's sweep, in hertz. Where it leaves the points open, they are chosen so that
        linear interpolation of S, referred to `z0` ohms, keeps each resistance and transfer
        impedance within 2 %."""
        return self.analysis.frequencies(reference(z0))

    def solve(self, frequency: Frequencies | None = None) -> Solution:
        """Solve at a `skrf.Frequency`, or at hertz as a number or an array; by default, over
        `frequencies()`."""
        f = self.frequencies() if frequency is None else hertz(frequency)
        solution = self.analysis.solve(f, float(f.max()), self._solution)
        issue(solution.notices)
        return solution
