"""The materials of cores and plates: ferrites and metals, by name or by the user's own values.

A grade's complex permeability is a sum of Debye relaxations and damped resonances, which
benchmarks/ferrites.py fits to the maker's typical curves. See `permeability`.
"""

import math
import re
from dataclasses import dataclass, field, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from ..errors import InputError, shown, warn
from ..numerics import MU0, TAU, Array, Complex, Real
from . import units
from .materials import (
    METALS,
    USUAL_FREQUENCY,
    Dielectric,
    check_milli,
    is_magnetic_metal,
    is_metal,
    read_conductivity,
    read_frequency,
)
from .sweep import DIRECT
from .table import Table, spelled

Terms = tuple[tuple[float, ...], ...]


class Grade(NamedTuple):
    """A ferrite as it is sold. The function `permeability` defines the terms."""

    maker: str
    permeability: float
    saturation: float | None
    """Nominal, in tesla, at room temperature."""
    manganese: bool
    """MnZn conducts; NiZn does not."""
    terms: Terms
    """Empty where no curve is known."""


_CURVES = {
    "67": (
        (0.3208, 1.232e6),
        (0.01162, 9.615e7),
        (0.2346, 1.047e7),
        (9.451, 7.32e8, 8.213e7, 1.679e8, 0.7923),
        (23.28, 6.956e9, 8.951e7, 5.046e8, 0.3929),
        (4.447, 5.678e9, 3.244e8, 9.138e8, 0.3112),
    ),
    "61": (
        (1.199, 2.448e4),
        (0.9844, 1.055e6),
        (0.1643, 7.24e8),
        (37.91, 5.734e7, 1.683e7, 3.791e7, 0.4984),
        (60.48, 5.002e8, 3.268e7, 2.048e8, 0.6101),
        (18.81, 2.549e9, 1.124e8, 1.247e9, 0.273),
    ),
    "52": (
        (7.664, 7.438e4),
        (0.9948, 1.166e8),
        (8.031, 2.188e9),
        (26.38, 9.955e7, 4.672e6, 1.018e7, 0.3392),
        (132.2, 4.997e7, 9.062e6, 1.048e8, 0.886),
        (92.24, 8.641e6, 2.552e7, 9.111e8, 0.2877),
    ),
    "43": (
        (17.27, 1.903e4),
        (1.822, 1.007e7),
        (18.72, 2.472e9),
        (579.6, 2.952e6, 1.661e6, 1.435e7, 0.4934),
        (186.9, 8.528e7, 7.552e6, 1.598e8, 0.2081),
        (35.29, 9.808e6, 2.073e8, 2.79e8, 5.455),
    ),
    "77": (
        (25.63, 1.876e4),
        (8.061, 1.626e5),
        (3.551, 1.445e9),
        (1240, 9.08e5, 6.162e5, 5.004e6, 0.6324),
        (699.8, 5.348e6, 9.548e5, 2.854e7, 0.4806),
        (7.999, 2.29e5, 9.47e8, 1.822e8, 0.1874),
    ),
    "78": (
        (24, 1.136e4),
        (2.427, 2.026e6),
        (3.218, 1.624e9),
        (1344, 2.086e6, 6.283e5, 3.621e6, 0.3211),
        (452.1, 8.954e6, 8.651e5, 9.673e6, 0.5144),
        (324, 1.01e7, 3.754e6, 6.583e7, 1.934),
    ),
    "n87": (
        (3.361, 1.119e8),
        (1.599, 7.763e6),
        (5.964, 2.51e8),
        (295.1, 1.584e6, 6.323e5, 1.378e6, 0.3955),
        (1683, 4.755e6, 1.263e6, 5.266e6, 0.7107),
        (155.6, 9.587e6, 1.223e7, 4.828e7, 18.5),
    ),
    "n95": (
        (20.6, 1.105e4),
        (1.785, 6.974e6),
        (2.094, 6.654e8),
        (1800, 1.561e6, 5.677e5, 1.361e6, 0.3925),
        (770.1, 1.011e7, 8.939e5, 5.141e6, 1.133),
        (440.4, 9.653e7, 1.415e6, 8.387e7, 1.405),
    ),
    "3c95": (
        (10.78, 1e5),
        (40.2, 3e8),
        (657.9, 2.692e6, 5.654e5, 7.013e6, 0.3251),
        (1464, 2.889e6, 7.492e5, 2.199e6, 0.3989),
        (635.5, 8.026e6, 1.155e6, 2.794e8, 1.115),
    ),
}
GRADES = {
    "67": Grade("Fair-Rite", 38, 0.23, False, _CURVES["67"]),
    "61": Grade("Fair-Rite", 118, 0.235, False, _CURVES["61"]),
    "52": Grade("Fair-Rite", 270, 0.42, False, _CURVES["52"]),
    "43": Grade("Fair-Rite", 820, 0.29, False, _CURVES["43"]),
    "77": Grade("Fair-Rite", 2000, 0.49, True, _CURVES["77"]),
    "78": Grade("Fair-Rite", 2100, 0.48, True, _CURVES["78"]),
    "n87": Grade("TDK", 2150, 0.49, True, _CURVES["n87"]),
    "n95": Grade("TDK", 3040, 0.525, True, _CURVES["n95"]),
    "3c95": Grade("Ferroxcube", 2820, 0.53, True, _CURVES["3c95"]),
}
CURVELESS = {"33": Grade("Amidon", 800, None, True, ())}
"""Grades of which only the initial permeability is known."""


BATCH_KEYS = ("permeability_factor", "loss_factor")
_NIZN = Dielectric(12.0, 0.0)
"""Typical of NiZn ferrite at radio frequencies."""
_TITLES = re.compile(r"fair_?rite|amidon|tdk|epcos|ferroxcube|material|ferrite|mix|type|[_#]")
_MOST_PERMEABILITY, _MOST_SATURATION = 15_000, 0.6
"""About the highest of the ferrites that are sold; the second in tesla."""
MAGNETIC_METALS: dict[str, tuple[float, float, float]] = {
    "steel": (200, 7.0e6, 1.6),
    "iron": (480, 1.0e7, 2.12),
    "mu_metal": (27_300, 1.67e6, 0.76),
}
"""Initial permeability, conductivity in S/m and saturation in tesla. docs/materials.md gives the
source of each."""
_METAL_SYNONYMS = {
    **dict.fromkeys(("mild_steel", "low_carbon_steel"), "steel"),
    **dict.fromkeys(("soft_iron", "pure_iron"), "iron"),
    **dict.fromkeys(("mumetal", "μ_metal", "μmetal"), "mu_metal"),
}


@dataclass(frozen=True)
class Ferrite:
    """A linear magnetic material: a ferrite, or with a `conductivity`, a metal."""

    name: str
    permeability: float
    """Relative and real: a grade's below its loss peak, or the user's at `frequency`."""
    loss_tangent: float = 0.0
    """The user's magnetic loss tangent, which holds at every frequency."""
    dielectric: Dielectric = _NIZN
    conducts: bool = False
    """Whether it acts electrically as a floating metal, as MnZn grades do."""
    saturation: float | None = None
    """In tesla, where it is known."""
    terms: Terms = field(default=(), repr=False)
    """A grade's susceptibility."""
    frequency: float = USUAL_FREQUENCY
    conductivity: float = 0.0
    """A metal's, in S/m, and infinite for a perfect one; zero for ferrite."""
    lamination: float = 0.0
    """The thickness of a metal's insulated sheets, in metres; zero if it is solid."""
    batch: tuple[float, float] = (1.0, 1.0)
    """The factors on a grade's permeability and loss, which `terms` include."""

    @property
    def bulk_conductivity(self) -> float:
        """What carries current round the whole body, in S/m: only a solid metal does."""
        return 0.0 if self.lamination else self.conductivity

    def _mean_over_surface(self, f: Array, depth: float) -> Complex:
        """tanh(x)/x with x = (1 + j) depth/δ: the mean flux density in a sheet of metal, over that
        at its faces, which lie `depth` from its middle."""
        x = depth * np.sqrt(1j * TAU * f * MU0 * self.permeability * self.conductivity)
        return np.asarray(np.tanh(x) / x)

    def crowding(self, f: Array, depth: float) -> Real:
        """The peak flux density over its mean, by the skin effect. `depth` is a solid body's
        cross-section over the part of its perimeter where the field enters."""
        if not self.conductivity:
            return np.ones(np.shape(f))
        return np.asarray(1 / np.abs(self._mean_over_surface(f, self.lamination / 2 or depth)))

    def at(self, f: Array) -> Complex:
        """The complex relative permeability at frequencies `f`, in hertz: causal and passive.

        With a constant loss tangent it has no limit at DC, so there it is taken as it was given.
        Laminations along the flux have their eddy currents in it, as μ tanh(x)/x.
        """
        if self.lamination:
            return self.permeability * self._mean_over_surface(f, self.lamination / 2)
        if self.terms:
            return permeability(self.terms, f)
        drifting = Dielectric(self.permeability, self.loss_tangent, self.frequency).at(f)
        return np.where(f < 10 * DIRECT, self.permeability, drifting)


def permeability(terms: Terms, f: Array) -> Complex:
    """μ = 1 + Σ terms. A term is a relaxation (x, a) or a band of resonances (x, a, b, c, w), where
    x is its static susceptibility, w is a weight, and a, b and c are in hertz.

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


def _grade(value: object) -> str:
    return _TITLES.sub("", spelled(value)[:60])


def lacks_curve(value: object) -> bool:
    """Whether `value` names a grade whose loss is left to the user."""
    return _grade(value) in CURVELESS


def named(value: object) -> Ferrite:
    """The grade that `value` names, with or without its maker.

    >>> named("Fair-Rite 61").permeability, named("n87").conducts
    (118, True)
    """
    word, grades = _grade(value), GRADES | CURVELESS
    if word in ("air", "vacuum"):
        return Ferrite("air", 1.0, dielectric=Dielectric())
    if word not in grades:
        raise InputError(
            f"unknown material {shown(value)}; the ferrites are {', '.join(grades).upper()}; "
            "for another ferrite or an iron powder, but not for a solid metal, give its "
            "permeability and loss_tangent in place of its name; the metals are "
            f"{', '.join([*METALS, *MAGNETIC_METALS])}"
        )
    grade = grades[word]
    return Ferrite(
        f"{grade.maker} {word.upper()}",
        grade.permeability,
        conducts=grade.manganese,
        saturation=grade.saturation,
        terms=grade.terms,
    )


def _user_ferrite(table: Table, grade: Ferrite | None) -> Ferrite:
    """The table's own permeability and loss, laid over those of a `grade` that has no curve."""
    example = '125, or name a grade: material = "61"'
    reader = partial(units.within, kind=units.NUMBER, limits=(1, 1e5))
    mu = table.read("permeability", reader, grade.permeability if grade else None, example)
    loss = table.number("loss_tangent", 0)
    if grade and "loss_tangent" not in table:
        warn(
            "unknown-loss",
            f"{table.name('material')}: only the permeability of {grade.name} is known, taken as "
            f"{mu:g}, so Q is too high; give its loss_tangent, and the frequency where that holds",
        )
    return replace(
        grade or Ferrite("ferrite", mu),
        permeability=mu,
        loss_tangent=loss,
        frequency=read_frequency(table, loss),
    )


def _of_batch(table: Table, grade: Ferrite) -> Ferrite:
    """A grade whose curve is scaled to one batch's permeability and loss.

    Below the loss peak, a relaxation's μ″ goes as its strength and a band's as 1/a, so those carry
    the loss factor. Each term keeps its form, and the curve stays causal and passive.
    """
    if not table.given(*BATCH_KEYS):
        return grade
    scale = table.number("permeability_factor", 1)
    loss = table.number("loss_factor", 1)
    mu = scale * grade.permeability
    gain = (mu - 1) / (grade.permeability - 1)
    terms = tuple(
        (gain * x, a / loss, *band) if band else (gain * loss * x, a) for x, a, *band in grade.terms
    )
    return replace(grade, permeability=mu, terms=terms, batch=(scale, loss))


def names_magnetic_metal(value: object) -> bool:
    """Whether `value` is one of `MAGNETIC_METALS`."""
    return _METAL_SYNONYMS.get(spelled(value), spelled(value)) in MAGNETIC_METALS


def _read_metal(table: Table) -> Ferrite:
    """A metal, solid or laminated. The table's own values are laid over a magnetic one's."""
    word = table.entries.get("material")
    table.refuse(
        ("loss_tangent", "frequency", "permittivity", "conducts"),
        "belongs to a ferrite, and this is a metal, whose loss is that of its eddy currents; for "
        "MnZn ferrite give conducts = true, and no conductivity",
    )
    if names_magnetic_metal(word):
        name = table.word("material", MAGNETIC_METALS, _METAL_SYNONYMS)
        table.refuse(["temperature"], f"is not known for {name}; give its conductivity when warm")
        check_milli(table)
        mu, usual, flux = MAGNETIC_METALS[name]
        conductivity = table.quantity("conductivity", units.CONDUCTIVITY, usual, (1e3, 1e8))
    elif is_magnetic_metal(word):
        raise table.error(
            "material",
            f"{shown(word)} is magnetic, and the magnetic metals are {', '.join(MAGNETIC_METALS)}; "
            "for another, give its permeability and conductivity in place of its name",
        )
    else:
        table.exclusive("material", "permeability")
        name, mu, flux, conductivity = "metal", 1, 0, read_conductivity(table, None)
    if mu > 1 or "permeability" in table:
        mu = table.number("permeability", mu)
    if mu == 1 or math.isinf(conductivity):
        table.refuse(
            ("lamination", "saturation"),
            "belongs to a magnetic metal; give a permeability over 1, and a finite conductivity",
        )
        return Ferrite(name, 1.0, conducts=True, conductivity=conductivity)
    return Ferrite(
        name,
        mu,
        conducts=True,
        saturation=table.number("saturation", flux) or None,
        conductivity=conductivity,
        lamination=table.length("lamination") if "lamination" in table else 0.0,
    )


def read_material(table: Table) -> Ferrite:
    """The ferrite or the metal that a core's or a plate's table names or describes."""
    word = table.entries.get("material")
    if "conductivity" in table or _grade(word) not in GRADES:
        table.refuse(
            BATCH_KEYS,
            "scales the maker's curve of a named grade, and there is none here; remove this key, "
            "and change permeability or loss_tangent itself",
        )
    if "conductivity" in table or is_metal(word) or is_magnetic_metal(word):
        return _read_metal(table)
    table.refuse(["temperature"], "belongs to a metal; a ferrite is taken at room temperature")
    table.refuse(["lamination"], "belongs to a magnetic metal; name one, or give its conductivity")
    plain = spelled(table.entries.get("material")) == "ferrite" and "permeability" in table
    if "material" in table and not plain:
        ferrite = table.read("material", named, None, "")
        if lacks_curve(table.entries["material"]):
            ferrite = _user_ferrite(table, ferrite)
        else:
            for key in ("permeability", "loss_tangent", "frequency"):
                table.exclusive("material", key)
            ferrite = _of_batch(table, ferrite)
    else:
        ferrite = _user_ferrite(table, None)
    usual = ferrite.dielectric.permittivity
    permittivity = table.number("permittivity", usual)
    flux = table.number("saturation", ferrite.saturation or 0)
    conducts = table.option("conducts", str(ferrite.conducts).lower())
    if ferrite.permeability > _MOST_PERMEABILITY or (
        flux > _MOST_SATURATION and conducts == "true"
    ):
        key = "permeability" if ferrite.permeability > _MOST_PERMEABILITY else "saturation"
        warn(
            "magnetic-metal",
            f"{table.name(key)} is more than a ferrite has. A permeability alone leaves out a "
            "metal's eddy currents, which lower the inductance and the Q, even with conducts = "
            "true; give its conductivity instead, and lamination if it is not solid",
        )
    return replace(
        ferrite,
        dielectric=Dielectric(permittivity),
        saturation=flux or None,
        conducts=conducts == "true",
    )
