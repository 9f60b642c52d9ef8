"""Coaxial cables by name, for shielded loops. docs/coil-file.md gives the sources."""

import math
import re
from typing import NamedTuple

from ..errors import InputError, shown
from ..numerics import ETA0, TAU
from .materials import Dielectric
from .table import spelled

BRAID = 0.15e-3
"""The wall, in metres, of a tube with about as much copper as a single braid."""
_LOSS_TANGENT = 0.0003
"""Polyethylene's. Foam and PTFE lose a little less, and beside the copper none of them matters."""
_INCH = 0.0254


class Cable(NamedTuple):
    """A cable as its data sheet gives it."""

    name: str
    bore: float
    """Over the dielectric, in metres."""
    impedance: float
    velocity_factor: float

    @property
    def filling(self) -> Dielectric:
        """The dielectric that gives its velocity."""
        return Dielectric(self.velocity_factor**-2, _LOSS_TANGENT)

    @property
    def core(self) -> float:
        """The diameter of the solid wire that gives its impedance, and so its capacitance."""
        return self.bore * math.exp(-TAU * self.impedance / (ETA0 * self.velocity_factor))

    def __str__(self) -> str:
        return self.name


CABLES = {
    name.lower().replace("-", ""): Cable(name, inches * _INCH, impedance, velocity_factor)
    for names, inches, impedance, velocity_factor in (
        ("RG-174", 0.060, 50, 0.66),
        ("RG-316", 0.060, 50, 0.69),
        ("RG-58 RG-223", 0.116, 50, 0.66),
        ("RG-142 RG-400", 0.116, 50, 0.70),
        ("RG-8X", 0.155, 50, 0.82),
        ("RG-8 RG-213 RG-214", 0.285, 50, 0.66),
        ("LMR-240", 0.150, 50, 0.83),
        ("LMR-400", 0.285, 50, 0.84),
        ("LMR-600", 0.455, 50, 0.87),
        ("RG-59", 0.146, 75, 0.66),
        ("RG-6", 0.180, 75, 0.84),
        ("RG-11", 0.285, 75, 0.66),
    )
    for name in names.split()
}


def named_cable(value: object) -> Cable:
    """The cable that `value` names.

    >>> named_cable("rg 58 C/U").name
    'RG-58'
    """
    word = re.sub(r"(?<=\d)[abc]?/?u?$", "", spelled(value).replace("_", "")).removesuffix("/u")
    if word not in CABLES:
        raise InputError(
            f"unknown cable {shown(value)}; use one of {', '.join(map(str, CABLES.values()))}, "
            "or give shield.inner_diameter and wire.diameter"
        )
    return CABLES[word]
