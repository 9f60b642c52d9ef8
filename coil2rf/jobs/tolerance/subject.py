"""The variations of the coil that another job was given."""

from collections.abc import Sequence

from ...coil import Coil
from ...errors import InputError, blame
from ...multiport import Multiport
from .inputs import input_label
from .propagation import Propagated
from .uncertainty import varying
from .variations import Asked, Variations


def described(coil: object, option: str) -> tuple[Multiport, str | None]:
    """What holds the keys of `coil`, and which of its ports `coil` is. If nothing does, `option` is
    refused."""
    if not isinstance(coil, Multiport):
        raise InputError(
            f"{option}: a sweep is of one coil as it was built, and has no tolerances; leave the "
            "option out, or give a coil file"
        )
    if not isinstance(coil, Coil) and coil.has_file:
        raise InputError(f"{option}: is for one port; choose one with --port (in Python, .port())")
    whole, port = coil.taken_from or (coil, None)
    if not whole.has_file:
        raise InputError(
            f"{option}: needs a coil file's keys, and coils joined by --with or `couple` have no "
            "file of their own; describe both as [[coil]] entries in one file"
        )
    return whole, port


def variations_of(coil: object, asked: Sequence[Asked], option: str) -> Variations:
    """The figures `asked` of `coil`, over its tolerances."""
    whole, port = described(coil, option)
    with blame(option):
        return Variations(varying(whole, port), asked, port)


def main_cause(found: Propagated, figure: int) -> str | None:
    """In words, the input that moves figure number `figure` most. None if none does."""
    shares = found.surface.shares[:, figure]
    inputs = found.surface.variations.inputs
    return input_label(inputs[int(shares.argmax())].key) if shares.any() else None
