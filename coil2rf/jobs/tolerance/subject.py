"""The variations of the coil that a job was given."""

from collections.abc import Sequence

from ...coil import Coil
from ...errors import InputError, blame
from ...multiport import Multiport
from .inputs import input_label
from .propagation import Propagated
from .variations import Asked, Variations


def described(coil: object, option: str) -> Multiport:
    """What holds the keys of a one-port: itself, or the assembly whose port it is. For anything
    else, `option` is refused."""
    if not isinstance(coil, Multiport):
        raise InputError(
            f"{option}: a sweep is of one coil as it was built, and has no tolerances; this needs "
            "a coil file or a coil2rf.Coil"
        )
    whole = coil.taken_from[0] if coil.taken_from else coil
    if not whole.has_file:
        raise InputError(
            f"{option}: needs a coil file's keys, and coils joined by --with or `couple` have no "
            "file of their own; describe both as [[coil]] entries in one file"
        )
    if not isinstance(coil, Coil):
        raise InputError(
            f"{option}: needs one port; choose one with --port (in Python, with the method port)"
        )
    return whole


def variations_of(coil: object, asked: Sequence[Asked], option: str) -> Variations:
    """The figures `asked` of `coil`, over its tolerances."""
    described(coil, option)
    assert isinstance(coil, Coil)
    with blame(option):
        return Variations(coil, asked)


def main_cause(found: Propagated, figure: int) -> str | None:
    """In words, the input that moves figure number `figure` most. None if none does."""
    shares = found.surface.shares[:, figure]
    inputs = found.surface.variations.inputs
    return input_label(inputs[int(shares.argmax())].key) if shares.any() else None
