"""Text in and out: any common encoding, and writes that are whole or not at all."""

import codecs
import os
import re
import secrets
from collections.abc import Callable, Iterable, Mapping
from contextlib import ExitStack, suppress
from functools import partial
from pathlib import Path

from ..errors import InputError
from .memory import MemoryFile, Source

MAX_SWEEP_SIZE = 32 * 2**20
"""Bytes in the largest file that is read."""
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_DEVICES = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)
"""Names that Windows keeps for devices."""
_LONGEST_NAME = 255
"""Bytes in the name of a file or a folder, on the usual file systems."""
_SNIFFED = 200
"""Bytes that are looked at for UTF-16 with no mark."""
_ZERO_SHARE = 0.3
"""Half of the bytes of ASCII in UTF-16 are zero, and none of other text; this lies between."""


def first_bytes(path: Source, count: int) -> bytes:
    """The start of a file, of at most `count` bytes."""
    if isinstance(path, MemoryFile):
        return path.data[:count]
    with path.open("rb") as file:
        return file.read(count)


def read_text(path: Source, limit: int) -> tuple[str, bool]:
    """A file's text with plain line ends, and whether its encoding had to be guessed.

    `limit` is its largest size, in bytes.
    """
    try:
        data = first_bytes(path, limit + 1)
    except OSError as error:
        raise InputError(f"cannot be read ({error.strerror}); check the path") from None
    except ValueError:
        raise InputError("is no valid file name") from None
    if len(data) > limit:
        raise InputError(f"is larger than the limit of {limit // 2**20} MB; is it the right file?")
    text, guessed = _decoded(data)
    text = text.rstrip("\x00\x1a").replace("\ufeff", "")
    if "\x00" in text:
        raise InputError("is no text file; save it as plain text, in UTF-8")
    if not text.strip():
        raise InputError("is empty; is it the right file?")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n"), guessed


def _decoded(data: bytes) -> tuple[str, bool]:
    marked = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    even, odd = data[:_SNIFFED:2].count(0), data[1:_SNIFFED:2].count(0)
    if not marked and max(even, odd) > _ZERO_SHARE * min(len(data), _SNIFFED):
        marked = "utf-16-be" if even > odd else "utf-16-le"
    try:
        return data.decode(marked or "utf-8"), False
    except UnicodeDecodeError:
        if marked:
            raise InputError(f"is cut short or damaged {marked}; save it again, in UTF-8") from None
    # Windows code pages agree on ASCII and on the micro sign, which is all that carries a value.
    return data.decode("cp1252", errors="replace"), True


def printable(text: str) -> str:
    """`text` with `_` for line breaks and other control characters."""
    return "".join(c if c.isprintable() else "_" for c in text)


def file_stem(name: str) -> str:
    """A name that is one plain file name on any system."""
    stem = re.sub(r'[<>:"/\\|?*]|^[. -]+|[. ]+$', "_", printable(name))
    return f"_{stem}" if _DEVICES.fullmatch(stem) else stem


def one_line(text: str) -> str:
    """`text` as printable ASCII, for a comment."""
    return text.encode("unicode_escape").decode("ascii")


def require_writable(path: Path) -> None:
    """Refuse a place where no file could be written, without touching it."""
    try:
        obstacle = _obstacle(path)
    except (OSError, ValueError) as error:
        raise _unwritable(path, error) from None
    if obstacle:
        raise InputError(f"{path}: cannot be written ({obstacle}); choose another place")


def _obstacle(path: Path) -> str:
    if b"\0" in os.fsencode(path):
        return "that is no valid file name"
    if max(len(os.fsencode(part)) for part in path.absolute().parts) > _LONGEST_NAME:
        return "the name is too long"
    folder = next(each for each in path.absolute().parents if os.path.lexists(each))
    if not folder.is_dir():
        return f"{folder.name} is a file, where a folder is needed"
    if not os.access(folder, os.W_OK | os.X_OK):
        return "its folder is read-only"
    if path.exists() and not path.is_file():
        return "it is a folder" if path.is_dir() else "it is a device or a pipe"
    return ""


def _unwritable(path: Path, error: Exception) -> InputError:
    if isinstance(error, UnicodeEncodeError):
        return InputError(f"{path}: this system cannot name a file so; use ASCII")
    cause = getattr(error, "strerror", error)
    return InputError(f"{path}: cannot be written ({cause}); choose another place")


def encoded(content: Iterable[str] | bytes) -> Iterable[bytes]:
    """A file's bytes, in pieces: its lines in UTF-8, each with its end."""
    return [content] if isinstance(content, bytes) else (f"{line}\n".encode() for line in content)


def write_all(files: Mapping[Path, Iterable[str] | bytes]) -> None:
    """Write every file, each as lines or as bytes, over whatever is there.

    After a failure or an interruption the old files are as they were, and nothing new is left.
    """
    token = secrets.token_hex(4)
    drafts = {path: path.with_name(f".{token}-{i}.new") for i, path in enumerate(files)}
    with ExitStack() as tidy, ExitStack() as undo:
        try:
            for path, content in files.items():
                require_writable(path)
                _make_folder(path.parent, undo)
                undo.callback(_quietly, drafts[path].unlink)
                _write(drafts[path], content)
            for path, draft in drafts.items():
                _put_in_place(draft, path, undo, tidy)
        except (OSError, UnicodeEncodeError) as error:
            raise _unwritable(path, error) from None
        undo.pop_all()


# Each step's undoing is noted before the step is taken, as a signal may fall between any two.


def _make_folder(folder: Path, undo: ExitStack) -> None:
    for each in reversed([folder, *folder.parents]):
        if not each.is_dir():
            undo.callback(_quietly, each.rmdir)
            each.mkdir(exist_ok=True)


def _write(draft: Path, content: Iterable[str] | bytes) -> None:
    with draft.open("xb") as file:
        file.writelines(encoded(content))


def _put_in_place(draft: Path, path: Path, undo: ExitStack, tidy: ExitStack) -> None:
    if os.path.lexists(path):
        backup = draft.with_suffix(".old")
        tidy.callback(_quietly, backup.unlink)
        undo.callback(_quietly, partial(backup.replace, path))
        try:
            os.link(path, backup, follow_symlinks=False)
        except (OSError, NotImplementedError):  # a file system with no hard links
            path.replace(backup)
    else:
        undo.callback(_quietly, path.unlink)
    draft.replace(path)


def _quietly(step: Callable[[], object]) -> None:
    with suppress(OSError):
        step()
