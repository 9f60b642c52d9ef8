"""The one exception and the one warning that the package raises."""

import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager


class InputError(ValueError):
    """Input that cannot be used. The message names the file, the key and the cure."""


class ModelWarning(UserWarning):
    """A result that is less accurate than usual. The message names the quantity at fault."""


def warn(message: str) -> None:
    """Issue a `ModelWarning`, attributed to the nearest caller outside this package."""
    level, frame = 1, sys._getframe()
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("coil2rf."):
        level, frame = level + 1, frame.f_back
    warnings.warn(message, ModelWarning, stacklevel=level)


@contextmanager
def quietly(kept: list[str] | None = None) -> Iterator[None]:
    """Keep back the warnings raised inside, in `kept` if that is given."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", ModelWarning)
        try:
            yield
        finally:
            if kept is not None:
                kept += [str(each.message) for each in caught]


@contextmanager
def blame(where: object) -> Iterator[None]:
    """Put `where` (a file, a key or an argument) in front of any `InputError` raised inside."""
    try:
        yield
    except InputError as error:
        if not where or str(error).startswith(f"{where}: "):
            raise
        raise InputError(f"{where}: {error}") from None


def shown(value: object) -> str:
    """A user's value as a message quotes it: on one line, and cut if it is long."""
    try:
        text = repr(value) if isinstance(value, str) else " ".join(repr(value).split())
    except ValueError:  # an integer of thousands of digits
        return "that number"
    return text if len(text) <= 60 else text[:57] + "..."
