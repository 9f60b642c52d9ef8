"""Writing a coil file with new values, while keeping its layout, spellings and comments."""

from collections.abc import Mapping, MutableMapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import tomli
import tomli_w
import tomlkit
from tomlkit.exceptions import TOMLKitError
from tomlkit.items import AoT, InlineTable, Item, String

from ..description.table import key_meant
from ..errors import warn
from .coil_file import plain, reserve
from .memory import MemoryFile, Source
from .text import first_bytes, write_all

_DROPPED = "coil2rf drops this line"
"""Stands for a value until its line is made a comment, which tomlkit cannot do in place."""
_SNIFFED = 4096
"""Bytes that are looked at for the first line's end."""


@dataclass(frozen=True)
class Original:
    """A coil file as it was read."""

    text: str
    stem: str
    newline: str

    @classmethod
    def of(cls, path: Source, text: str) -> "Original":
        """The file at `path`, whose `text` has plain line ends."""
        start = b""
        if isinstance(path, MemoryFile) or path.is_file():  # a pipe can be read only once
            with suppress(OSError):
                start = first_bytes(path, _SNIFFED)
        return cls(text, path.stem, "\r\n" if b"\r\n" in start.replace(b"\0", b"") else "\n")


def write(
    path: Path, tables: Mapping[str, Any], original: Original | None, overwrite: bool
) -> None:
    """Write `tables` as a coil file in UTF-8, laid out as the `original` is."""
    write_text(path, laid_out(tables, original), original, overwrite)


def laid_out(tables: Mapping[str, Any], original: Original | None) -> str:
    """`tables` as the text of a coil file, laid out as the `original` is."""
    wanted = plain(tables)
    return rewritten(original, wanted) if original else tomli_w.dumps(wanted)


def write_text(path: Path, text: str, original: Original | None, overwrite: bool) -> None:
    """Write a coil file's `text`, with the line ends of the `original`."""
    reserve(path, overwrite)
    ends = original.newline if original else "\n"
    write_all({path: text.replace("\n", ends).encode(errors="replace")})


def rewritten(original: Original, tables: Mapping[str, Any]) -> str:
    """The `original`'s text, changed as little as it takes to hold `tables`. The line of a key
    that has gone stays as a comment.

    >>> original = Original('[winding]\\nTurns = 3  # a guess\\n', "loop", "\\n")
    >>> rewritten(original, {"winding": {"turns": 4}})
    '[winding]\\nTurns = 4  # a guess\\n'
    """
    wanted, old = dict(tables), tomli.loads(original.text)
    if "name" not in _canonical(old, "") and original.stem.startswith(wanted.get("name", "")):
        wanted.pop("name", None)  # it is still to be named after its file
    with suppress(TOMLKitError, tomli.TOMLDecodeError):
        document = tomlkit.parse(original.text.rstrip("\n") + "\n")
        _update(document, wanted, "")
        text = "\n".join(map(_commented, tomlkit.dumps(document).split("\n")))
        if _canonical(tomli.loads(text), "") == _canonical(wanted, ""):
            return text
    warn(
        "layout",
        "the coil file's layout could not be kept; the old file follows the new, as comments",
    )
    kept = "".join(f"# {line}\n" for line in original.text.splitlines())
    return f"{tomli_w.dumps(wanted)}\n{kept}"


def _canonical(value: Any, path: str) -> Any:
    """With one spelling for each key, and a lone plate, part or port as a list of one."""
    if path in ("plate", "part", "port") and isinstance(value, Mapping):
        value = [value]
    if isinstance(value, list):
        return [_canonical(item, f"{path}.0") for item in value]
    if not isinstance(value, Mapping):
        return value
    keys = {key_meant(path, typed): item for typed, item in value.items()}
    return {key: _canonical(item, f"{path}.{key}".removeprefix(".")) for key, item in keys.items()}


def _update(table: MutableMapping[str, Any], wanted: Mapping[str, Any], path: str) -> None:
    spelling = {key_meant(path, typed): typed for typed in table}
    values = {key_meant(path, typed): value for typed, value in wanted.items()}
    for key, typed in spelling.items():
        if key in values:
            _change(table, typed, values[key], f"{path}.{key}".removeprefix("."))
        else:
            _drop(table, typed)
    for key, value in values.items():
        if key not in spelling:
            table[key] = _inline(value) if path else value


def _change(table: MutableMapping[str, Any], typed: str, new: Any, path: str) -> None:
    old = table[typed]
    if _canonical(old.unwrap() if hasattr(old, "unwrap") else old, path) == _canonical(new, path):
        return
    olds, news = (each if isinstance(each, list) else [each] for each in (old, new))
    if isinstance(old, AoT) and news and all(isinstance(each, Mapping) for each in news):
        _resize(old, news, path)
    if len(olds) == len(news) and all(isinstance(each, Mapping) for each in (*olds, *news)):
        for one, other in zip(olds, news, strict=True):
            _update(one, other, path)
    elif isinstance(old, String) and isinstance(new, str) and old.as_string().startswith("'"):
        table[typed] = tomlkit.string(new, literal="'" not in new and new.isprintable())
    else:
        table[typed] = _inline(new) if "." in path else new


def _resize(entries: AoT, wanted: list[Any], path: str) -> None:
    """Add or remove entries such as `[[plate]]`, so that the others keep their comments."""
    kept = _canonical(wanted, path)
    for index, entry in reversed([*enumerate(_canonical(entries.unwrap(), path))]):
        if len(entries) > len(wanted) and entry not in kept:
            del entries[index]
    entries.extend(wanted[len(entries) :])


def _inline(value: Any) -> Any:
    if not isinstance(value, Mapping):
        return value
    table = tomlkit.inline_table()
    table.update(value)
    return table


def _drop(table: MutableMapping[str, Any], typed: str) -> None:
    old = table[typed]
    text = old.as_string() if isinstance(old, Item) else "\n"
    if isinstance(table, InlineTable) or isinstance(old, Mapping) or "\n" in text:
        del table[typed]
    else:
        table[typed] = f"{_DROPPED} {text.encode().hex()}"


def _commented(line: str) -> str:
    before, dropped, rest = line.partition(f'"{_DROPPED} ')
    digits, _, after = rest.partition('"')
    return f"# {before}{bytes.fromhex(digits).decode()}{after}" if dropped else line
