"""The coil file's text: opening it, changing its keys, and describing it for the fields."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ..description.assembly_file import entries
from ..errors import InputError, blame, quietly
from ..files import coil_file, rewriting
from ..files.memory import Source
from .request import PageRequest, upload_of


def from_disk(path: Path) -> dict[str, str]:
    """The command line's file, checked, with the files that it includes put in their places."""
    with quietly():
        _refuse_sweep(path)
        with blame(path):
            tables, text = coil_file.read_with_text(path)
            if any("file" in entry for entry in entries(tables)):
                text = _rewritten(text, coil_file.with_included(tables, path.parent))
    return {"stem": path.stem, "text": text}


def open_upload(request: PageRequest) -> dict[str, str]:
    """The text of an uploaded coil file, decoded as a command would. Its values may be faulty."""
    file = upload_of(request)
    _refuse_sweep(file)
    with blame(file):
        tables, text = coil_file.read_with_text(file)
        coil_file.with_included(tables, None)
    return {"stem": file.stem, "text": text}


def _refuse_sweep(file: Source) -> None:
    if coil_file.is_sweep(file):
        raise InputError(
            f"{file}: is an analyser's sweep; open a coil file first, and then lay this over it"
        )


def _rewritten(text: str, tables: Mapping[str, Any]) -> str:
    return rewriting.rewritten(rewriting.Original(text, "", "\n"), coil_file.plain(tables))
