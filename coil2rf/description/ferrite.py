"""Ferrites: named grades, or the user's own values."""

from dataclasses import dataclass, field, replace

import numpy as np

from ..numerics import Array, Complex
from . import units
from .materials import Dielectric
from .table import Table

KEYS = ("material", "permeability", "loss_tangent", "permittivity", "saturation", "conducts")
_NIZN = Dielectric(12.0, 0.0)


@dataclass(frozen=True)
class Ferrite:
    """A linear magnetic material."""

    name: str
    permeability: float
    """Relative and real: a grade's below its loss peak, or the user's at 1 MHz."""
    loss_tangent: float = 0.0
    """The user's magnetic loss tangent, which holds at every frequency."""
    dielectric: Dielectric = _NIZN
    conducts: bool = False
    """Whether it acts electrically as a floating metal, as MnZn grades do."""
    saturation: float | None = None
    """In tesla, where it is known."""
    terms: tuple[tuple[float, float, float], ...] = field(default=(), repr=False)
    """A grade's susceptibility: the sum of x / (1 + jf/a - (f/b)²) for each (x, a, b)."""

    def at(self, f: Array) -> Complex:
        """The complex relative permeability at frequencies `f`, in hertz: causal and passive."""
        if not self.terms:
            return Dielectric(self.permeability, self.loss_tangent).at(f)
        return np.asarray(1 + sum(x / (1 + 1j * f / a - (f / b) ** 2) for x, a, b in self.terms))


def read_ferrite(table: Table) -> Ferrite:
    """The ferrite that a core's or a plate's table names or describes."""
    ferrite = Ferrite(
        "ferrite",
        table.quantity("permeability", units.NUMBER, None, (1, 1e5)),
        table.quantity("loss_tangent", units.NUMBER, 0.0, (0, 0.5)),
    )
    usual = ferrite.dielectric
    permittivity = table.quantity("permittivity", units.NUMBER, usual.permittivity, (1, 100))
    saturation = table.quantity(
        "saturation", units.FLUX_DENSITY, ferrite.saturation or 0, (0.01, 3)
    )
    conducts = table.choice("conducts", ("true", "false"), str(ferrite.conducts).lower())
    return replace(
        ferrite,
        dielectric=replace(usual, permittivity=permittivity),
        saturation=saturation or None,
        conducts=conducts == "true",
    )
