"""The table of what the browser may ask for. Each operation runs in a worker."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

from ..errors import quietly
from . import editing, gallery, jobs, results
from .request import PageRequest

Result = Mapping[str, Any]
"""Plain values, or NumPy's. A number that is not finite arrives as null."""

OPERATIONS: dict[str, Callable[[PageRequest], Result | Iterator[Result]]] = {
    "gallery": gallery.cards,
    "open": editing.open_upload,
    "describe": editing.describe,
    "additions": editing.additions,
    "solve": results.solve,
    "pinned": results.pinned,
    "ranges": results.ranges,
    "job_forms": jobs.forms,
    "job": jobs.run,
}
"""An operation returns its result, or yields it in parts, which the browser gets as they come.
Its warnings are sent along, and an `InputError` becomes the answer's error."""

_SMALL_COIL = """
winding = { shape = "solenoid", turns = 2, diameter = "30 mm", pitch = "2 mm" }
wire = { diameter = "1 mm" }
"""


def warm_up() -> None:
    """Solve a small coil, so that the first request does not wait for imports."""
    with quietly():
        list(editing.describe({"text": _SMALL_COIL, "changes": ["winding.turns=3"]}))
        list(results.solve({"text": _SMALL_COIL}))
