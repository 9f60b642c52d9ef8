"""Incident fields, and the points in space at which a field is asked for."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from ..errors import InputError, blame, shown
from ..numerics import ETA0, MU0, Array, Complex, Real
from . import units
from .table import listed

VectorLike = Sequence[complex | str] | Array
_SKEW = 2e-3
"""The largest cosine between E and the travel: enough for components typed to three decimals."""


def _vector(name: str, value: object, kind: units.Kind) -> Complex:
    with blame(name):
        vector = np.array([units.phasor(x, kind) for x in listed(value, "[0, 1, 0]")[:4]])
        if len(vector) != 3 or not 1e-30 < np.abs(vector).max() < 1e30:
            raise InputError("give x, y and z, not all zero, such as [0, 1, 0]")
    return vector


def _as_text(vector: tuple[complex, ...]) -> str:
    return "(" + ", ".join(f"{x if x.imag else x.real + 0.0:.6g}" for x in vector) + ")"


def direction(travel: VectorLike) -> Array:
    """A real unit vector along `travel`."""
    along = _vector("travel", travel, units.NUMBER)
    if along.imag.any():
        raise InputError("travel: a direction is real; put the phase in e_field")
    return np.asarray(along.real / np.linalg.norm(along))


@dataclass(frozen=True, init=False)
class PlaneWave:
    """A plane wave. `e_field` is in V/m, peak, at the coil's centre; it may be complex."""

    travel: tuple[float, ...]
    """The direction in which it travels, as a vector."""
    e_field: tuple[complex, ...]

    def __init__(self, travel: VectorLike = (0, -1, 0), e_field: VectorLike = (1, 0, 0)) -> None:
        along, electric = direction(travel), _vector("e_field", e_field, units.ELECTRIC_FIELD)
        if abs(along @ electric) > _SKEW * np.linalg.norm(electric):
            raise InputError(
                "e_field: a plane wave's field is perpendicular to travel; turn one of the two"
            )
        object.__setattr__(self, "travel", tuple(along.tolist()))
        object.__setattr__(self, "e_field", tuple((electric - along * (along @ electric)).tolist()))

    @property
    def strength(self) -> float:
        """|E|, in V/m."""
        return float(np.linalg.norm(self.e_field))

    def __str__(self) -> str:
        return (
            f"plane wave travelling along {_as_text(self.travel)}, E = {_as_text(self.e_field)} V/m"
        )


class SkyWave(PlaneWave):
    """A plane wave as it comes from the sky. Over a ground its reflection is added to it."""

    def __str__(self) -> str:
        return f"{super().__str__()}, and its reflection"


@dataclass(frozen=True, init=False)
class MagneticField:
    """A uniform magnetic field, peak: `h_field` in A/m, or `b_field` in tesla.

    Either is a vector, or one number for a field along the coil's axis.
    """

    h_field: tuple[complex, ...]
    _in_tesla: bool = field(compare=False, repr=False)

    def __init__(
        self,
        h_field: VectorLike | complex | str | None = None,
        *,
        b_field: VectorLike | complex | str | None = None,
    ) -> None:
        if (h_field is None) == (b_field is None):
            raise InputError("h_field: give either h_field, in A/m, or b_field, in tesla")
        name, value, kind, scale = (
            ("h_field", h_field, units.MAGNETIC_FIELD, 1.0)
            if b_field is None
            else ("b_field", b_field, units.FLUX_DENSITY, 1 / MU0)
        )
        vector = _vector(name, (0, 0, value) if np.isscalar(value) else value, kind)
        object.__setattr__(self, "h_field", tuple((vector * scale).tolist()))
        object.__setattr__(self, "_in_tesla", b_field is not None)

    @property
    def strength(self) -> float:
        """|E| of the plane wave that has this H, in V/m."""
        return ETA0 * float(np.linalg.norm(self.h_field))

    def __str__(self) -> str:
        """As it was given, H or B, with the prefix that suits it."""
        name, unit, scale = ("B", "T", MU0) if self._in_tesla else ("H", "A/m", 1.0)
        most = scale * max(map(abs, self.h_field))
        number, _, unit = units.engineering(most, unit, 12).partition(" ")
        scale *= float(number) / most
        vector = _as_text(tuple(scale * x for x in self.h_field))
        return f"uniform magnetic field, {name} = {vector} {unit}"


Field = PlaneWave | MagneticField


def effective_length(travel: VectorLike, voltage: Callable[[PlaneWave], Complex]) -> Complex:
    """The vector effective length h, such that V = h · E, from the `voltage` of two orthogonal
    polarisations."""
    along = direction(travel)
    first = np.cross(along, np.eye(3)[np.abs(along).argmin()])
    first /= np.linalg.norm(first)
    polarisations = (first, np.cross(along, first))
    return np.asarray(
        sum(np.multiply.outer(e, voltage(PlaneWave(along, e))) for e in polarisations)
    ).swapaxes(0, 1)


Points = Sequence[VectorLike] | VectorLike
"""One point or several: x, y and z in metres, or as text with units."""

_EXAMPLE = '[(0, 0, "30 mm")]'
_FARTHEST = 1e7
"""Metres. Further off, a coil's field is lost in the rounding of its segments' fields."""


def split_point(text: str) -> list[str]:
    """X,Y,Z as a command line has it. With decimal commas, semicolons part the three.

    >>> split_point("(0, 0, 30mm)"), split_point("0;0;2,5mm")
    (['0', '0', '30mm'], ['0', '0', '2,5mm'])
    """
    parts = [part.strip() for part in text.strip(" ()[]").split(";" if ";" in text else ",")]
    if len(parts) != 3:
        raise InputError(f"{shown(text)} must be three values, as in 0,0,30mm or 0;0;2,5mm")
    return parts


def read_points(value: object, most: int) -> Real:
    """(point, xyz) in metres, from one point or a list or an array of up to `most`."""
    with blame("points"):
        if isinstance(value, np.ndarray) and value.dtype.kind in "fiu":
            points = np.atleast_2d(value).astype(float)
        else:
            rows = listed(value, _EXAMPLE)
            nested = any(isinstance(row, list | tuple | np.ndarray) for row in rows)
            rows = [listed(row, _EXAMPLE) for row in (rows if nested else [rows])]
            if any(len(row) != 3 for row in rows):
                raise InputError(f"give x, y and z for each point, as in {_EXAMPLE}")
            points = np.array([[units.quantity(x, units.LENGTH) for x in row] for row in rows])
        if points.ndim != 2 or points.shape[1] != 3 or not 1 <= len(points) <= most:
            raise InputError(f"give x, y and z for each of 1 to {most} points, as in {_EXAMPLE}")
        if not (np.abs(points) <= _FARTHEST).all():
            raise InputError(f"each coordinate must be a finite number, within {_FARTHEST:g} m")
    return points
