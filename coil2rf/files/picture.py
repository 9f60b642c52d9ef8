"""A picture's file: its place, its format and our signature in it."""

import io
import os
import warnings
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING

from ..errors import InputError
from .authorship import MAKER
from .folder import Folder, as_path, reserve, write_exports

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_SIGNATURES = {".png": "Software", ".svg": "Creator", ".pdf": "Creator"}
"""Each format, and where it names the program that wrote it."""
_DPI = 110
"""A row of three panels then fits a screen 1920 pixels wide."""


@dataclass(frozen=True)
class Picture:
    """A place that has been found fit for a picture."""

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
