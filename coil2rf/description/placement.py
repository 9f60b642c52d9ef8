"""Where a second coil lies, in the frame of the first."""

import math
import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..errors import InputError, blame, shown
from ..numerics import Real
from . import units
from .points import split_point
from .table import listed
from .units import engineering

_FARTHEST = 1e8
"""Metres: more than any path on Earth."""


@dataclass(frozen=True)
class Placement:
    """The second coil's centre in metres, and the unit vector along its axis."""

    at: tuple[float, ...] = (0.0, 0.0, 0.0)
    axis: tuple[float, ...] = (0.0, 0.0, 1.0)

    @cached_property
    def rotation(self) -> Real:
        """The shortest rotation that takes +z to the axis; about y, if the axis is −z."""
        x, y, z = self.axis
        sine = math.hypot(x, y)
        about = np.array([-y / sine, x / sine, 0.0] if sine else [0.0, 1.0, 0.0])
        turning = np.cross(np.eye(3), about)
        return np.asarray(z * np.eye(3) + sine * turning + (1 - z) * np.outer(about, about))

    @property
    def distance(self) -> float:
        """Between the two centres."""
        return math.hypot(*self.at)

    @property
    def frames(self) -> tuple["Frame", "Frame"]:
        """The two coils' own."""
        return Frame(np.eye(3), np.zeros(3)), Frame(self.rotation, np.array(self.at))

    def __str__(self) -> str:
        at = ", ".join(engineering(x + 0.0, "m") for x in self.at)
        return f"at ({at}), axis ({', '.join(f'{x + 0.0:.4g}' for x in self.axis)})"


@dataclass(frozen=True)
class Frame:
    """A rigid motion: a rotation, and then a shift."""

    rotation: Real
    shift: Real

    def __call__(self, points: Real) -> Real:
        """Where it takes `points`, (..., xyz)."""
        return np.asarray(points @ self.rotation.T + self.shift)

    def seen_from(self, other: "Frame") -> "Frame":
        """The motion that takes points of this frame into `other`."""
        back = other.rotation.T
        return Frame(back @ self.rotation, back @ (self.shift - other.shift))


def read_placement(at: object, axis: object) -> Placement:
    """From a caller's arguments: each three values, or text such as "0,0,30mm"."""
    with blame("at"):
        centre = _three(at, units.LENGTH, '0, 0, "30 mm"')
        if max(map(abs, centre)) > _FARTHEST:
            raise InputError(f"{shown(at)} is too far; give lengths like 30mm, or metres")
    with blame("axis"):
        along = _three(axis, units.NUMBER, "0, 0, 1")
        if not 1e-30 < (size := math.hypot(*along)) < 1e30:
            raise InputError("give a direction that is not zero, such as 0,0,1")
    return Placement(centre, tuple(x / size for x in along))


def _three(value: object, kind: units.Kind, example: str) -> tuple[float, ...]:
    items = split_point(value) if isinstance(value, str) else listed(value, f"({example})")
    if len(items) != 3:
        raise InputError(f"give x, y and z, such as ({example})")
    values = tuple(units.quantity(item, kind) for item in items)
    if kind is units.LENGTH:
        refuse_bare(items, values)
    return values


def refuse_bare(typed: object, values: tuple[float, ...]) -> None:
    """Refuse text such as "10,0,30mm", whose 10 is in metres but was hardly meant so."""
    texts = {
        str(x): v for x, v in zip(listed(typed, ""), values, strict=True) if isinstance(x, str)
    }
    bare = [text for text, value in texts.items() if value and re.search(r"[\d.]\s*$", text)]
    if bare and len(bare) < sum(map(bool, texts.values())):
        raise InputError(f"{shown(bare[0])} has no unit, though another has; give each its own")
