"""A file and a folder that are held in memory, for a caller that must not touch the disk.

They are no part of the public interface. `load`, `load_measurement` and `design` take a
`MemoryFile` in place of a path, and every export takes a `MemoryFolder` in place of a directory.
"""

import os
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath


@dataclass(frozen=True)
class MemoryFile:
    """A file's name and its bytes. It lies in no folder, so it can include no other file."""

    name: str
    data: bytes = field(repr=False)

    def __str__(self) -> str:
        return self.name

    @property
    def stem(self) -> str:
        """As a path's."""
        return PurePosixPath(self.name).stem

    @property
    def suffix(self) -> str:
        """As a path's."""
        return PurePosixPath(self.name).suffix


class MemoryFolder(dict[str, bytes]):
    """The bytes of each file that has been written here, by its name."""


Source = Path | MemoryFile
"""What the readers read."""
SourceName = str | os.PathLike[str] | MemoryFile
"""The same, as a caller gives it."""


def as_source(file: SourceName) -> Source:
    """A caller's path as a `Path`. A file in memory stays as it is."""
    return file if isinstance(file, MemoryFile) else Path(file)


def place_of(file: Source) -> str:
    """Where `file` can be read again. Empty for one in memory, whose name is no path."""
    return "" if isinstance(file, MemoryFile) else str(file)
