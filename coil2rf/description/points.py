"""Places in space, as a caller gives them."""

from collections.abc import Sequence

import numpy as np

from ..errors import InputError, blame, shown
from ..numerics import Real
from . import units
from .fields import VectorLike
from .table import listed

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
