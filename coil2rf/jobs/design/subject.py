"""The description that a design starts from, and the coils that follow from it."""

import os
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ...analysis import Analysis
from ...coil import Coil, require_coil
from ...description.assembly_file import overridden_file, read_file_tables
from ...description.design import MAX_NAME
from ...description.table import spelled
from ...errors import InputError, blame, quietly, shown
from ...files import coil_file
from ...files.memory import MemoryFile, Source, as_source, place_of
from ...files.rewriting import Original
from ...physics.assembly import AssemblySolver


@dataclass(frozen=True)
class StartingCoil:
    """A description, which need not be whole until the varied keys are set."""

    tables: dict[str, Any]
    held: dict[str, object]
    """Keys that are set along with the varied ones, and so do not give way to them."""
    source: str
    original: Original | None

    def described(self, changes: Mapping[str, object], as_sold: bool = True) -> dict[str, Any]:
        """The tables with `changes` made, as `--set` makes them."""
        return overridden_file(self.tables, {**self.held, **changes}, as_sold)

    def coil(self, changes: Mapping[str, object]) -> Coil:
        """The coil with `changes` made."""
        tables = self.described(changes)
        design = read_file_tables(tables)
        if len(design.ports) > 1:
            raise InputError(
                f"design needs one port, and this assembly has {len(design.ports)}; give one "
                "[[port]], or design one coil's file with another as --with"
            )
        return Coil.of(Analysis(AssemblySolver(design)), tables)

    def as_given(self) -> Coil | None:
        """The coil with nothing varied, if that is one."""
        with suppress(InputError), quietly():
            return self.coil({})
        return None


def read_subject(coil: object, overrides: object) -> StartingCoil:
    """A coil or its file, checked no further than that it can be read."""
    if not isinstance(overrides, Mapping | None):
        raise InputError(f'overrides: {shown(overrides)} must be like {{"wire.awg": 22}}')
    if isinstance(coil, str | os.PathLike | MemoryFile):
        subject = _from_file(as_source(coil), dict(overrides or {}))
    else:
        subject = _from_coil(require_coil(coil, "design"), dict(overrides or {}))
    with blame(subject.source):
        subject.described({})
    return subject


def _from_file(file: Source, held: dict[str, object]) -> StartingCoil:
    with blame(file):
        tables, text = coil_file.read_with_text(file)
        tables = coil_file.with_included(tables, coil_file.folder_of(file))
    if not any(spelled(key) == "name" for key in tables):
        tables["name"] = file.stem[:MAX_NAME]
    return StartingCoil(tables, held, place_of(file), Original.of(file, text))


def _from_coil(coil: Coil, held: dict[str, object]) -> StartingCoil:
    source, original = coil.analysis.source, None
    with suppress(InputError), quietly():  # its file may have gone since
        if source:
            original = Original.of(Path(source), coil_file.read_with_text(Path(source))[1])
    return StartingCoil(coil_file.plain(coil.tables), held, source, original)
