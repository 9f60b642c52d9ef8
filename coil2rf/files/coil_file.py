"""Reading and writing the coil file's TOML.

Nothing here imports SciPy or scikit-rf, so that a faulty file is refused before they are loaded.
"""

import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import tomli
import tomli_w

from ..description.assembly import AssemblyDesign
from ..description.assembly_file import entries, overridden_file, read_file_tables, with_entries
from ..description.design import KEYS, MAX_NAME
from ..description.table import Table
from ..description.tolerance import read_tolerances
from ..errors import InputError, blame, quietly, shown, warn
from .memory import MemoryFile, Source, place_of
from .text import MAX_SWEEP_SIZE, read_text, require_writable, write_all

MAX_SIZE = 2**20
_TYPOGRAPHY = str.maketrans(
    dict.fromkeys("“”„", '"')
    | dict.fromkeys("‘’", "'")
    | dict.fromkeys("\xa0\u202f\u2009\u3000", " ")
    | dict.fromkeys("−–", "-")
    | {"\u200b": ""}
)
_SWEEP_SUFFIX = re.compile(r"\.([syz]\d+p|ts|[ct]sv|asd|mat)")
_COIL = re.compile(r"(?im)^[^\w#!%\n]{0,200}(?:winding|equivalent)[\"'”’]?\s*[].=]")
"""A line that opens one of the two tables of which a coil file needs one."""
_ROW = re.compile(r"(?m)^[ \t\"]*[-+]?\d[-+\d.,eE\"]{0,40}[ \t,;|]+[-+(\"]*\d")
"""A line that starts with two numbers, as no key of a coil file does."""


class CoilFile(NamedTuple):
    """A coil file that has been read and checked, but not solved."""

    source: str
    tables: dict[str, Any]
    design: AssemblyDesign


def is_sweep(path: Source) -> bool:
    """Whether a file is an analyser's rather than a coil's: by its suffix, or else its text."""
    suffix = path.suffix.lower()
    if _SWEEP_SUFFIX.fullmatch(suffix):
        return True
    tabular = suffix in (".txt", ".dat", ".prn", ".tab")
    if suffix == ".toml" or not (tabular or _can_be_read_twice(path)):
        return False
    with blame(path):
        text = read_text(path, MAX_SWEEP_SIZE)[0]
    return not _COIL.search(text) and (tabular or bool(_ROW.search(text)))


def _can_be_read_twice(path: Source) -> bool:
    """False for a pipe, and for a bad path, which is explained when it is opened."""
    if isinstance(path, MemoryFile):
        return True
    return os.path.isfile(path)  # noqa: PTH113 (Path's raises on a bad name)


def read_checked(path: Source, overrides: Mapping[str, object]) -> CoilFile:
    """Read a coil file and those that it includes, apply `overrides`, and check every value."""
    with blame(path):
        tables = overridden_file(with_included(read(path), folder_of(path)), overrides)
        if not any(key.strip().lower() == "name" for key in tables):
            tables["name"] = path.stem[:MAX_NAME]
        design = read_file_tables(tables)
        read_tolerances(tables)
        return CoilFile(place_of(path), tables, design)


def check_keys(path: Path, overrides: Mapping[str, object]) -> None:
    """Refuse bad TOML or an unknown key, in a file that need not describe a whole coil yet."""
    if not _can_be_read_twice(path):
        return
    with blame(path), quietly():
        tables = overridden_file(with_included(read(path), path.parent), overrides)
        try:
            read_file_tables(tables)
        except InputError as error:
            if re.match(r"([\w.]+: )?unknown key ", str(error)):
                raise


def read(path: Source) -> dict[str, Any]:
    """The file's tables, unchecked."""
    return read_with_text(path)[0]


def read_with_text(path: Source) -> tuple[dict[str, Any], str]:
    """The file's tables, and the valid TOML that they were read from."""
    text, guessed = read_text(path, MAX_SIZE)
    if guessed and re.search(r"^[ \t]*name[^#\n]*[^\x00-\x7f]", text, re.IGNORECASE | re.MULTILINE):
        warn(
            "encoding",
            f"{path}: name is read as Windows-1252; if it comes out wrong, save the file as UTF-8",
        )
    try:
        return tomli.loads(text), text
    except (ValueError, RecursionError):
        # What word processors and web pages do to quotes and spaces has only one reading, as
        # has the fence round a block that was copied from a page of Markdown.
        text = re.sub(r"(?m)^```(?:toml)?[ \t]*$", "", text.translate(_TYPOGRAPHY))
    try:
        return tomli.loads(text), text
    except (ValueError, RecursionError) as error:
        raise InputError(_explained(text, error)) from None


def folder_of(path: Source) -> Path | None:
    """The folder of the files that a coil file includes. None for a file in memory."""
    return None if isinstance(path, MemoryFile) else path.parent


def with_included(tables: Mapping[str, Any], folder: Path | None) -> dict[str, Any]:
    """`tables` with the coil file that each `[[coil]]` names, in `folder`, put in its place."""
    coils = entries(tables)
    for index, entry in enumerate(coils):
        if (file := entry.pop("file", None)) is None:
            continue
        with blame(f"coil.{index}.file"):
            if folder is None:
                raise InputError(
                    "no other file can be read from here; put that coil's own tables in its place, "
                    "as in [coil.winding]"
                )
            if not isinstance(file, str | os.PathLike) or not str(file).strip():
                raise InputError(f'{shown(file)} is no path; write it like "coil.toml"')
            if own := [key for key in entry if key in KEYS and key != "name"]:
                raise InputError(f"conflicts with {own[0]}; give a file, or the coil's own tables")
            # A file that was written on Windows may divide its folders with backslashes.
            with blame(path := folder / str(file).replace("\\", "/")):
                if entries(included := read(path)):
                    raise InputError(
                        "has [[coil]] entries itself, and only one coil's file can be included; "
                        "list all the coils here"
                    )
                included = Table("", included, KEYS).entries
        included.pop("field", None)  # one field falls on all the coils
        coils[index] = {"name": path.stem[:MAX_NAME]} | included | entry
    return with_entries(tables, coils)


def _explained(text: str, error: Exception) -> str:
    found = re.search(r"at line (\d+)", str(error))
    lines = text.split("\n")
    number = int(found[1]) if found else len(text.rstrip().split("\n"))
    line = lines[number - 1].split("#")[0].strip()
    cause = str(error).split(" (at ")[0][:80]
    cure = "write each line as key = value, and tables as [name]"
    if "overwrite" in cause or "twice" in cause:
        cure = "give each key and each table once"
        cure += "; start each plate with [[plate]]" * ("plate" in line.lower())
    elif re.search(
        r"^\s*#\s*[kmg]?hz\b|^[-\d.,]+[\s,;]+[-\d.,]+", text, re.IGNORECASE | re.MULTILINE
    ):
        cure = "if this is an analyser's sweep, give it where a measurement is wanted"
    elif bare := re.fullmatch(r"([\w.]{1,40})\s*=\s*([^\"'\[{]{1,40})", line):
        cure = f'put the value in quotes: {bare[1]} = "{bare[2]}"'
    return f"line {number}: {shown(line)} is not valid TOML ({cause}); {cure}"


def parse_setting(setting: str) -> tuple[str, object]:
    """`key=value` from a command line. A value that is no TOML is taken as text."""
    key, equals, text = (part.strip() for part in setting.partition("="))
    if not equals or not key:
        raise InputError(f"--set {shown(setting)}: write it like winding.turns=4")
    try:
        value = tomli.loads(f"value = {text}")["value"]
    except (ValueError, RecursionError):
        value = text or None
    return key, text if key.lower() == "name" and not isinstance(value, str) else value


def reserve(path: Path, overwrite: bool) -> None:
    """Refuse a place where a coil file could not be written, or would replace another."""
    require_writable(path)
    if os.path.lexists(path) and not overwrite:
        raise InputError(
            f"{path}: exists already, and would be lost; write elsewhere, or add --force "
            "(in Python, overwrite=True)"
        )


def write(path: Path, tables: Mapping[str, Any], overwrite: bool) -> None:
    """Write `tables` as a coil file."""
    reserve(path, overwrite)
    write_all({path: tomli_w.dumps(plain(tables)).encode(errors="replace")})


def plain(value: Any) -> Any:
    """A value given in Python, as TOML can hold it."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items() if item is not None}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return str(value).strip("()") if isinstance(value, complex) else value
