"""What the reports of `tune` and `match` share about --trim."""

from ..coil import Coil
from ..measurement import Measurement


def has_tolerances(coil: Coil | Measurement) -> bool:
    """Whether --trim is worth suggesting."""
    return isinstance(coil, Coil) and bool(coil.has_file or coil.taken_from)


def mostly_from(cause: str | None) -> str:
    """A further sentence, which names the input that sets a range."""
    return f" The largest cause is the {cause.removeprefix('the ')}." if cause else ""
