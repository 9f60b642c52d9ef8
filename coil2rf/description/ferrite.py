"""Ferrites: named grades, or the user's own values."""

import re
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from ..errors import InputError, shown
from ..numerics import Array, Complex
from . import units
from .grades import GRADES, Terms
from .materials import Dielectric
from .table import Table, spelled

KEYS = ("material", "permeability", "loss_tangent", "permittivity", "saturation", "conducts")
_NIZN = Dielectric(12.0, 0.0)
"""Typical of NiZn ferrite at radio frequencies."""
_TITLES = re.compile(r"fair_?rite|amidon|tdk|epcos|ferroxcube|material|ferrite|mix|type|[_#]")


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
    terms: Terms = field(default=(), repr=False)
    """A grade's susceptibility."""

    def at(self, f: Array) -> Complex:
        """The complex relative permeability at frequencies `f`, in hertz: causal and passive."""
        if not self.terms:
            return Dielectric(self.permeability, self.loss_tangent).at(f)
        return permeability(self.terms, f)


def permeability(terms: Terms, f: Array) -> Complex:
    """One, plus relaxations (x, a) and bands of resonances (x, a, b, c, w); a to c are in hertz.

    A relaxation is x / (1 + jf/a). A band is x / ((1 + w r) / (1 + w) - (f/c)²), with
    r = √(1 + jf/a - (f/b)²): damped resonances spread from b upwards. Each is the inductance of a
    passive ladder, so the sum is causal and passive. A single resonance will not do, as makers'
    losses set in far more sharply than they die away.
    """
    total = np.ones(np.shape(f), complex)
    for strength, corner, *band in terms:
        lag: Complex = 1 + 1j * f / corner
        if band:
            onset, ringing, weight = band
            lag = (1 + weight * np.sqrt(lag - (f / onset) ** 2)) / (1 + weight)
            lag -= (f / ringing) ** 2
        total += strength / lag
    return total


def named(value: object) -> Ferrite:
    """The grade that `value` names, with or without its maker.

    >>> named("Fair-Rite 61").permeability, named("n87").conducts
    (118, True)
    """
    word = _TITLES.sub("", spelled(value)[:60])
    if word in ("air", "vacuum"):
        return Ferrite("air", 1.0, dielectric=Dielectric())
    if word not in GRADES:
        raise InputError(
            f"unknown material {shown(value)}; the ferrites are {', '.join(GRADES).upper()}; "
            "for any other, give its permeability and loss_tangent in place of its name"
        )
    grade = GRADES[word]
    return Ferrite(
        f"{grade.maker} {word.upper()}",
        grade.permeability,
        conducts=grade.manganese,
        saturation=grade.saturation,
        terms=grade.terms,
    )


def read_ferrite(table: Table) -> Ferrite:
    """The ferrite that a core's or a plate's table names or describes."""
    plain = spelled(table.entries.get("material")) == "ferrite" and "permeability" in table
    if "material" in table and not plain:
        ferrite = table.read("material", named, None, "")
        table.exclusive("material", "permeability")
        table.exclusive("material", "loss_tangent")
    else:
        example = '125, or name a grade: material = "61"'
        reader = partial(units.within, kind=units.NUMBER, limits=(1, 1e5))
        mu = table.read("permeability", reader, None, example)
        ferrite = Ferrite("ferrite", mu, table.quantity("loss_tangent", units.NUMBER, 0, (0, 0.5)))
    usual = ferrite.dielectric.permittivity
    permittivity = table.quantity("permittivity", units.NUMBER, usual, (1, 100))
    flux = table.quantity("saturation", units.FLUX_DENSITY, ferrite.saturation or 0, (0.01, 3))
    conducts = table.choice("conducts", ("true", "false"), str(ferrite.conducts).lower())
    return replace(
        ferrite,
        dielectric=Dielectric(permittivity),
        saturation=flux or None,
        conducts=conducts == "true",
    )
