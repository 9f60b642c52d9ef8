"""The reference that a field solver writes in a comment after each row of a Touchstone file."""

import re
from collections.abc import Sequence

import numpy as np

from ...numerics import Complex
from .cells import Line, numbers

_COMMENT = re.compile(r"!\s*port impedance\s*([-+.\d].*)", re.IGNORECASE)
_CURE = "export it again, renormalised to 50 ohm"


def references(
    lines: Sequence[Line], shape: tuple[int, int], stated: float | None
) -> Complex | None:
    """Ohms, as (row, port), where the comments overrule the option line's `stated` reference."""
    found = [(line, each[1].split()) for line in lines if (each := _COMMENT.search(line.text))]
    raw = _mention(lines, r"not\s+renormali[sz]ed")
    if len(found) != shape[0] or any(len(cells) != 2 * shape[1] for _, cells in found):
        if raw and (found or stated is None):
            raise raw.error(f"the data are not renormalised, and lack port impedances; {_CURE}")
        return None
    where, cells = zip(*found, strict=True)
    ohms = numbers(where, cells).reshape(*shape, 2) @ np.array([1, 1j])
    if stated is not None and np.allclose(ohms, stated):
        return None
    if stated is not None and not raw:
        raise where[0].error(f"differs from the option line's {stated:g} ohm; {_CURE}")
    if (ohms.real <= 0).any():
        raise where[0].error(f"a port impedance has no resistance; {_CURE}")
    return np.asarray(ohms)


def to_impedance(lines: Sequence[Line], s: Complex, ohms: Complex) -> tuple[Complex, str]:
    """The impedance whose reflection against `ohms` is `s`, and what was taken for granted.

    A complex reference leaves open which waves S relates, so the comments must say.
    """
    words = "against the port impedance of each row"
    if np.allclose(ohms, ohms.real, rtol=1e-6):
        return ohms * (1 + s) / (1 - s), words
    if _mention(lines, r"power[ -](wave|def)|s_def.*power|uses the power"):
        return (ohms.conj() + s * ohms) / (1 - s), f"as power waves {words}"
    if _mention(lines, r"hfss|pseudo|travell?ing"):
        return ohms * (1 + s) / (1 - s), f"as travelling waves {words}"
    raise lines[0].error(
        f"the port impedance is complex, and the kind of wave is not said; {_CURE}"
    )


def _mention(lines: Sequence[Line], pattern: str) -> Line | None:
    comments = (line for line in lines[:200] if line.text.startswith("!"))
    return next((line for line in comments if re.search(pattern, line.text, re.IGNORECASE)), None)
