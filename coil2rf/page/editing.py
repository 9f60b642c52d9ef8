"""The coil file's text: opening it, changing its keys, and describing it for the fields."""

import json
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from ..description import starting_values
from ..description.assembly_file import entries, overridden_file
from ..description.dotted_keys import described
from ..drawing import svg
from ..errors import InputError, blame, quietly
from ..files import coil_file, rewriting
from ..files.memory import Source
from . import fields
from .request import PageRequest, coil_file_of, fault, text_of, texts_of, upload_of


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


def describe(request: PageRequest) -> Iterator[dict[str, Any]]:
    """The `text` with the `changes` made; then its `groups` of fields, its `ports` and a `drawing`
    with the key `marked`, for a `narrow` screen if so asked. A description that does not read has
    a `fault` and no drawing.

    `changes` are as --set takes them, and `wanted` are keys to give a field whatever they hold. The
    text comes with the changes that those `implied`, and later requests hand these back.
    """
    text, changes, failure = text_of(request, "text"), texts_of(request, "changes"), None
    try:
        text, implied = _changed(request, changes) if changes else (text, [])
        yield {"text": text, "implied": implied}
        file = coil_file_of({**request, "text": text})
        tables = coil_file.read(file)
    except InputError as error:
        yield {"fault": fault(error, request)}
        return
    wanted, result = texts_of(request, "wanted"), dict[str, Any]()
    narrow = bool(request.get("narrow"))
    try:
        design = coil_file.read_checked(file, {}).design
        result["drawing"] = svg(design, text_of(request, "marked"), narrow=narrow)
        result["ports"] = [port.name for port in design.port_list]
    except InputError as error:
        result["fault"] = failure = fault(error, request)
        wanted += fields.keys_advised(failure["key"], failure["message"])
    yield result | {"groups": fields.groups(tables, wanted)}


def _changed(request: PageRequest, changes: list[str]) -> tuple[str, list[str]]:
    tables, text = coil_file.read_with_text(coil_file_of(request))
    settings = asked = dict(map(_setting, changes))
    if len(asked) == 1:
        ((key, value),) = asked.items()
        settings = starting_values.changes_for(tables, key, value, texts_of(request, "implied"))
    implied = [f"{key}={value}" for key, value in settings.items() if key not in asked]
    return _rewritten(text, _tidied(overridden_file(tables, settings))), implied


def _tidied(value: Any) -> Any:
    """Without the empty list that is left when the last plate, part or port is removed."""
    if isinstance(value, dict):
        return {key: _tidied(item) for key, item in value.items() if item != []}
    return [_tidied(item) for item in value] if isinstance(value, list) else value


def _setting(change: str) -> tuple[str, object]:
    """As `parse_setting`, but a key that holds text gets just what was typed."""
    key, value = coil_file.parse_setting(change)
    entry = described(key)
    typed = change.partition("=")[2].strip()
    return key, typed or None if entry and entry.holds == "text" else value


def additions(request: PageRequest) -> dict[str, Any]:
    """The optional tables that this description can take: each one's `label`, and the `changes`
    that add it with values that suit the coil."""
    tables = coil_file.read_checked(coil_file_of(request), {}).tables
    offered = [
        {
            "label": each.label,
            "changes": [f"{key}={json.dumps(x)}" for key, x in each.changes.items()],
        }
        for each in starting_values.additions(tables)
    ]
    return {"additions": offered}
