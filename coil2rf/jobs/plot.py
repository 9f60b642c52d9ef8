"""Several plots on one sheet, saved with no need of a display."""

import io
import math
import os
import warnings
from collections.abc import Callable, Sequence
from functools import cache, partial
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from ..coil import Coil
from ..description.table import choose
from ..errors import InputError, blame
from ..files.text import file_stem, printable, write_all
from ..measurement import Measurement
from .compare import Comparison
from .match.result import Match
from .sensitivity import Sensitivity, sensitivity

Subject = Coil | Measurement | Match | Comparison | Sensitivity
_FORMATS = (".png", ".svg", ".pdf")


def place(path: str | os.PathLike[str], stem: str) -> Path:
    """The picture's file: `path`, or if that is a folder, `stem`.png inside it.

    This also refuses early if nothing could be drawn.
    """
    if not find_spec("matplotlib"):
        raise InputError("plots need matplotlib; install it with `pip install matplotlib`")
    file = Path(path)
    if file.is_dir() or not file.suffix:
        return file / f"{stem}.png"
    if file.suffix.lower() not in _FORMATS:
        raise InputError(f"{file}: a picture's name must end in .png, .svg or .pdf")
    return file


def _panels(subject: Subject, frequency: object) -> dict[str, Callable[[Any], object]]:
    from ..plots import geometry, response

    if isinstance(subject, Sensitivity):
        return {"sensitivity": partial(response.sensitivity, subject)}
    if isinstance(subject, Match):
        names = ["return_loss", "smith"]
    elif isinstance(subject, Measurement | Comparison):
        names = ["impedance", "smith", "q"]
    elif not isinstance(subject, Coil):
        raise InputError("give a coil, a measurement, a match, a comparison or a sensitivity")
    else:
        solved = cache(partial(response.resolved, subject))
        return {
            "section": partial(geometry.section, subject),
            "impedance": lambda ax: response.impedance(solved(), ax),
            "smith": lambda ax: response.smith(solved(), ax),
            "q": lambda ax: response.q(solved(), ax),
            "losses": lambda ax: response.losses(solved(), ax),
            "sensitivity": lambda ax: response.sensitivity(sensitivity(subject, solved().f), ax),
            "current": partial(geometry.current, subject, frequency),
            "potential": partial(geometry.potential, subject, frequency),
            "pattern": partial(geometry.pattern, subject, frequency),
        }
    return {name: partial(getattr(response, name), subject) for name in names}


def plot(
    subject: Subject,
    path: str | os.PathLike[str] = "",
    *,
    kinds: Sequence[str] | None = None,
    frequency: object = None,
) -> Path:
    """Save a sheet of the plots that suit `subject`, or of those named in `kinds`.

    `path` is a .png, .svg or .pdf file, or a folder; the file's path is returned. `frequency` is
    for a coil's current, potential and pattern.
    """
    named = subject if isinstance(subject, Coil | Measurement) else None
    file = place(path, file_stem(named.name) if named else type(subject).__name__.lower())
    from matplotlib.figure import Figure

    panels = _panels(subject, frequency)
    with blame("kind"):
        wanted = [kinds] if isinstance(kinds, str) else kinds or panels
        names = list(dict.fromkeys(choose(kind, panels, "plot") for kind in wanted))
    columns = 2 if len(names) == 4 else min(len(names), 3)
    rows = math.ceil(len(names) / columns)
    figure = Figure(figsize=(5 * columns + 0.5, 4.2 * rows), layout="constrained")
    if named:
        title = printable(named.name) + f": {named.summary()}" * (columns > 1)
        figure.suptitle(title.replace("$", r"\$"), wrap=True)
    for index, name in enumerate(names, 1):
        panels[name](figure.add_subplot(rows, columns, index, polar=name == "pattern"))
    picture = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        figure.savefig(picture, format=file.suffix[1:].lower(), dpi=110)
    write_all({file: picture.getvalue()})
    return file
