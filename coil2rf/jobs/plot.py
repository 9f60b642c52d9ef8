"""Several plots on one sheet, saved with no need of a display."""

import os
from collections.abc import Callable, Sequence
from functools import cache, partial
from pathlib import Path
from typing import Any

from ..coil import Coil
from ..description.sweep import one_frequency
from ..description.table import choose
from ..errors import InputError, blame
from ..files.picture import Picture
from ..files.text import file_stem, printable
from ..measurement import Measurement
from ..runtime import job
from .compare import Comparison
from .match.result import Match
from .sensitivity import Sensitivity, sensitivity

Subject = Coil | Measurement | Match | Comparison | Sensitivity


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
    overwrite: bool = False,
) -> Path:
    """Save a sheet of the plots that suit `subject`, or of those named in `kinds`.

    `path` is a .png, .svg or .pdf file, or a folder; the file's path is returned. `frequency`, in
    hertz, is for a coil's current, potential and pattern. A picture that coil2rf did not draw is
    replaced only with `overwrite`.

    >>> import coil2rf, tempfile
    >>> coil = coil2rf.Coil(
    ...     name="loop",
    ...     winding={"shape": "polygon", "turns": 1, "diameter": "1 m"},
    ...     wire={"diameter": "2 mm"},
    ... )
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     coil2rf.plot(coil, folder, kinds=["section"]).name
    'loop.png'
    """
    named = subject if isinstance(subject, Coil | Measurement) else None
    stem = file_stem(named.name) if named else type(subject).__name__.lower()
    picture = Picture.reserved(path, stem, overwrite)
    panels = _panels(subject, None if frequency is None else one_frequency(frequency))
    with blame("kind"):
        wanted = [kinds] if isinstance(kinds, str) else kinds or panels
        names = list(dict.fromkeys(choose(kind, panels, "plot") for kind in wanted))
    title = printable(named.name) + f": {named.summary()}" * (len(names) > 1) if named else ""
    from ..plots.sheet import sheet

    with job():
        return picture.save(sheet({name: panels[name] for name in names}, title))
