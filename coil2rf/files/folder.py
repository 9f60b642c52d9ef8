"""Putting exports and pictures in their folder, without replacing any of the user's files.

A job calls `reserve` before it solves, so that a refusal comes at once, and `write_exports` after.
"""

import io
import itertools
import os
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING

from ..errors import InputError, shown
from .authorship import MAKER, NETLIST_MARK, is_ours, stamped
from .memory import MemoryFolder
from .text import encoded, require_writable, write_all

Folder = str | os.PathLike[str] | MemoryFolder


def as_path(path: object, argument: str) -> Path:
    """A caller's `argument`, as a path."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"{argument}: {shown(path)} is no path; give text or a pathlib.Path")
    return Path(path)


def reserve(directory: Folder, names: Iterable[str], overwrite: bool, heading: str = "") -> None:
    """Refuse unless each of `names` can be written in `directory`, at no loss to the user.

    `heading` is the first line of the CSV table among them, if there is one.
    """
    for name in () if isinstance(directory, MemoryFolder) else names:
        _destination(as_path(directory, "directory") / name, overwrite, heading)


def write_exports(
    directory: Folder, files: Mapping[str, Iterable[str] | bytes], overwrite: bool = False
) -> list[Path]:
    """Write all of `files`, by name, or none; return their paths.

    A file that we did not write, or that has been edited, is replaced only with `overwrite`.
    """
    marked = {name: _marked(name, content) for name, content in files.items()}
    if isinstance(directory, MemoryFolder):
        directory |= {name: b"".join(encoded(content)) for name, (content, _) in marked.items()}
        return [Path(name) for name in files]
    folder = as_path(directory, "directory")
    write_all(
        {
            _destination(folder / name, overwrite, heading): content
            for name, (content, heading) in marked.items()
        }
    )
    return [folder / name for name in files]


def _marked(name: str, content: Iterable[str] | bytes) -> tuple[Iterable[str] | bytes, str]:
    """A file's contents with the mark by which we know it again, and a CSV table's heading."""
    if isinstance(content, bytes):
        return content, ""
    if name.endswith(".csv"):
        rows = iter(content)
        heading = next(rows)
        return itertools.chain([heading], rows), heading
    return stamped([*content, NETLIST_MARK] if name.endswith(".cir") else content), ""


def _destination(path: Path, overwrite: bool, heading: str) -> Path:
    """Where `path` is really written. A link to a file of ours is kept, and that file renewed;
    any other link gives way to `overwrite`, and what it points to stays as it is."""
    require_writable(path)
    if is_ours(path, heading):
        return path.resolve() if path.is_symlink() else path
    if os.path.lexists(path) and not overwrite:
        raise InputError(
            f"{path}: is no export of coil2rf's, or has been edited, and would be lost; move it, "
            "write elsewhere, or add --force (in Python, overwrite=True)"
        )
    return path


if TYPE_CHECKING:
    from matplotlib.figure import Figure

_SIGNATURES = {".png": "Software", ".svg": "Creator", ".pdf": "Creator"}
"""Each format, and where it names the program that wrote it."""
_DPI = 110
"""A row of three panels then fits a screen 1920 pixels wide."""


@dataclass(frozen=True)
class Picture:
    """A picture's path, which has been checked to be writable."""

    path: Path
    overwrite: bool

    @classmethod
    def reserved(cls, path: Folder, stem: str, overwrite: bool) -> "Picture":
        """`path`, or if that is a folder, `stem`.png inside it; refused if nothing could be drawn
        there, or a file of the user's would be lost."""
        if not find_spec("matplotlib"):
            raise InputError("plots need matplotlib; install it with `pip install matplotlib`")
        file = as_path(path, "path")
        if not file.suffix or os.path.isdir(file):  # noqa: PTH112 (Path's raises on a bad name)
            file /= f"{stem}.png"
        if file.suffix.lower() not in _SIGNATURES:
            raise InputError(f"{file}: a picture's name must end in .png, .svg or .pdf")
        reserve(file.parent, [file.name], overwrite)
        return cls(file, overwrite)

    def save(self, figure: "Figure") -> Path:
        """Write `figure`, and return the file's path."""
        content, suffix = io.BytesIO(), self.path.suffix.lower()
        with warnings.catch_warnings():
            lacking = "Glyph .* missing|Matplotlib currently does not support"
            warnings.filterwarnings("ignore", lacking)  # for letters of the coil's name
            signature = {_SIGNATURES[suffix]: MAKER}
            figure.savefig(content, format=suffix[1:], dpi=_DPI, metadata=signature)
        files = {self.path.name: content.getvalue()}
        return write_exports(self.path.parent, files, self.overwrite)[0]
