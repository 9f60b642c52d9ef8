"""Putting a set of files in their folder, without replacing any of the user's.

A job calls `reserve` before it solves, so that a refusal comes at once, and `write_exports` after.
"""

import itertools
import os
from collections.abc import Iterable, Mapping
from pathlib import Path

from ..errors import InputError, shown
from .authorship import is_ours, sealed, stamped
from .text import require_writable, write_all

Folder = str | os.PathLike[str]


def as_path(path: object, argument: str) -> Path:
    """A caller's `argument`, as a path."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"{argument}: {shown(path)} is no path; give text or a pathlib.Path")
    return Path(path)


def reserve(directory: Folder, names: Iterable[str], overwrite: bool, heading: str = "") -> None:
    """Refuse unless each of `names` can be written in `directory`, at no loss to the user.

    `heading` is the first line of the CSV table among them, if there is one.
    """
    for name in names:
        _destination(as_path(directory, "directory") / name, overwrite, heading)


def write_exports(
    directory: Folder, files: Mapping[str, Iterable[str] | bytes], overwrite: bool = False
) -> list[Path]:
    """Write all of `files`, by name, or none; return their paths.

    A file that we did not write, or that has been edited, is replaced only with `overwrite`.
    """
    folder, contents = as_path(directory, "directory"), {}
    for name, content in files.items():
        heading = ""
        if name.endswith(".cir") and not isinstance(content, bytes):
            content = sealed(content)
        elif name.endswith(".csv") and not isinstance(content, bytes):
            rows = iter(content)
            heading = next(rows)
            content = itertools.chain([heading], rows)
        elif not isinstance(content, bytes):
            content = stamped(content)
        contents[_destination(folder / name, overwrite, heading)] = content
    write_all(contents)
    return [folder / name for name in files]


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
