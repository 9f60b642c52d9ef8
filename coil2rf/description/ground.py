"""The ground: a uniform half-space under the coils."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..errors import InputError, blame
from ..numerics import EPS0, TAU, Complex, Real
from .placement import Frame, Placement, read_placement
from .table import Table
from .units import engineering

_STANCES = {"vertical": "upright", "horizontal": "flat"}
_UP = {"upright": (1.0, 0.0, 0.0), "flat": (0.0, 0.0, 1.0)}


@dataclass(frozen=True)
class Medium:
    """A conductivity in S/m, infinite for perfect metal, and a relative permittivity.

    Each of `relaxations` is (Δε, τ, α), and adds the Cole–Cole term Δε / (1 + (jωτ)^(1 − α)).
    """

    conductivity: float
    permittivity: float
    relaxations: tuple[tuple[float, float, float], ...] = ()

    def at(self, f: Real) -> Complex:
        """The complex relative permittivity, conduction included."""
        s = 1j * TAU * f
        terms = (step / (1 + (s * tau) ** (1 - alpha)) for step, tau, alpha in self.relaxations)
        return np.asarray(self.permittivity + sum(terms) + self.conductivity / (s * EPS0))


_MUSCLE = (
    (50, 7.234e-12, 0.1),
    (7e3, 353.68e-9, 0.1),
    (1.2e6, 318.31e-6, 0.1),
    (2.5e7, 2.274e-3, 0),
)
MEDIA = {
    # The ARRL Antenna Book's soils, which come from the FCC's survey of the broadcast band.
    "very_good": Medium(0.0303, 20),
    "average": Medium(0.005, 13),
    "poor": Medium(0.002, 13),
    "very_poor": Medium(0.001, 5),
    # Recommendation ITU-R P.368's.
    "wet": Medium(0.01, 30),
    "medium_dry": Medium(0.001, 15),
    "very_dry": Medium(1e-4, 3),
    "fresh_water": Medium(0.003, 80),
    "sea_water": Medium(5, 70),
    # Muscle, by Gabriel, Lau and Gabriel (1996).
    "tissue": Medium(0.2, 4, _MUSCLE),
    "pec": Medium(math.inf, 1),
}
"""All are quoted at second hand."""
_SYNONYMS = {
    "sea": "sea_water",
    "salt_water": "sea_water",
    "muscle": "tissue",
    "perfect": "pec",
    "metal": "pec",
}


@dataclass(frozen=True)
class Ground:
    """A half-space whose surface lies `height` metres below the origin, along the unit vector
    `up`."""

    height: float
    up: tuple[float, ...]
    medium: Medium
    material: str = ""

    @cached_property
    def frame(self) -> Frame:
        """The motion from the coils' coordinates to the ground's, whose surface is z = 0."""
        return Frame(Placement(axis=self.up).frame.rotation.T, np.array([0, 0, self.height]))

    def __str__(self) -> str:
        medium = self.medium
        values = f"{engineering(medium.conductivity, 'S/m')}, permittivity {medium.permittivity:g}"
        up = ", ".join(f"{x + 0.0:.4g}" for x in self.up)
        stance = next((name for name, x in _UP.items() if x == self.up), f"with ({up}) up")
        return f"{stance}, {engineering(self.height, 'm')} over ground ({self.material or values})"


def read_ground(root: Table) -> Ground | None:
    """The `[ground]` table, if there is one."""
    if "ground" not in root:
        return None
    table = root.table("ground")
    height = table.number("height")
    table.exclusive("orientation", "up")
    if "up" in table:
        with blame(table.name("up")):
            try:
                up = read_placement((0, 0, 0), table.entries["up"]).axis
            except InputError as error:
                raise InputError(str(error).removeprefix("axis: ")) from None
    else:
        up = _UP[table.option("orientation", **_STANCES)]
    table.exclusive("material", "conductivity")
    table.exclusive("material", "permittivity")
    if not table.given("conductivity", "permittivity"):
        name = table.word("material", MEDIA, _SYNONYMS) if "material" in table else "average"
        return Ground(height, up, MEDIA[name], name.replace("_", " "))
    conductivity = table.number("conductivity")
    permittivity = table.number("permittivity")
    return Ground(height, up, Medium(conductivity, permittivity))
