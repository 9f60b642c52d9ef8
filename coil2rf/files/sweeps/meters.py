"""The impedance that an LCR meter's two readings stand for."""

import numpy as np

from ...errors import InputError
from ...numerics import TAU, Complex, Real

_SAY_MODE = 'say which with --columns, as in "kHz,Ls (uH),Rs" or "kHz,Lp (uH),Q"'
_STEADY = 1.5
"""The apparent inductance changes by less than this up to 0.6 of the self-resonance."""
_CLEAR_Q = 1.2
"""Below this, Q and 1/Q are too near each other to be told apart by a trend."""


def impedance(f: Real, reactive: str, size: Real, lossy: str, loss: Real) -> Complex:
    """Ohms, from the `size` of an element such as "ls" or "cp", and the `loss` called `lossy`:
    "rs", "rp", "r", "g", "q" or "d". Values are in SI units."""
    omega = TAU * f
    x = size if reactive == "xp" else omega * size if reactive[0] == "l" else -1 / (omega * size)
    if lossy == "g":
        lossy, loss = "rp", 1 / loss
    parallel = _is_parallel(reactive, x, lossy, loss)
    if lossy in ("q", "d"):
        # Past the self-resonance some meters turn the sign of Q and D, and some do not.
        d = loss if lossy == "d" else 1 / loss
        d = np.where(size < 0, np.abs(d), d)
    elif lossy == "r" or (lossy == "rp") == parallel:
        return np.asarray(1 / (1 / loss - 1j / x) if parallel else loss + 1j * x)
    else:
        d = _dissipation(np.abs(loss / x if parallel else x / loss), x / omega)
    return np.asarray(1 / (d / np.abs(x) - 1j / x) if parallel else d * np.abs(x) + 1j * x)


def _is_parallel(reactive: str, x: Real, lossy: str, loss: Real) -> bool:
    """An L that is neither Ls nor Lp goes with its resistance; one far below X is in series."""
    if reactive != "l":
        return reactive.endswith("p")
    if lossy in ("rs", "rp") or (lossy == "r" and np.median(np.abs(loss / x)) < 1):
        return lossy == "rp"
    raise InputError(f"the inductance may be the series or the parallel one; {_SAY_MODE}")


def _dissipation(ratio: Real, henries: Real) -> Real:
    """D, from Xs/Rp or Rs/Xp, which are both D/(1 + D²).

    That holds for 1/D as well. A coil's Q rises at first, so the root that does so is the one,
    until the self-resonance takes Q through 1 again.
    """
    d = 2 * ratio / (1 + np.sqrt(1 - 4 * np.minimum(ratio, 0.5) ** 2))
    rising = d[min(len(d) - 1, 1 + len(d) // 10)] < d[0]
    if not rising or d.max() > 1 / _CLEAR_Q or not 0 < henries.max() < _STEADY * henries.min():
        raise InputError(
            "a series and a parallel reading together leave open if Q is above 1 or below it; "
            "save Ls with Rs, or Lp with Rp, or check the headings and give them with --columns"
        )
    return np.asarray(d)
