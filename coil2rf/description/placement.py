"""The position and orientation of a coil in an assembly."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeAlias

import numpy as np

from ..errors import InputError, blame, shown
from ..numerics import Real
from . import units
from .fields import split_point
from .table import listed
from .units import engineering

_FARTHEST = 1e8
"""Metres: more than any path on Earth."""
Vector: TypeAlias = Sequence[float | str] | str | Real
"""x, y and z: numbers in SI units, text with units, or one text such as "0,0,30mm"."""


@dataclass(frozen=True)
class Placement:
    """A coil's centre in metres, the unit vector along its axis, and its roll in degrees."""

    at: tuple[float, ...] = (0.0, 0.0, 0.0)
    axis: tuple[float, ...] = (0.0, 0.0, 1.0)
    roll: float = 0.0

    @cached_property
    def frame(self) -> "Frame":
        """The coil is rolled anticlockwise about +z, tilted by the shortest rotation that takes +z
        to its axis (Rodrigues' formula; about y, if the axis is −z), and then shifted."""
        x, y, z = self.axis
        sine = math.hypot(x, y)
        about = np.array([-y / sine, x / sine, 0.0] if sine else [0.0, 1.0, 0.0])
        tilt = z * np.eye(3) + sine * np.cross(np.eye(3), about) + (1 - z) * np.outer(about, about)
        c, s = np.round([math.cos(math.radians(self.roll)), math.sin(math.radians(self.roll))], 15)
        return Frame(tilt @ np.array([[c, -s, 0], [s, c, 0], [0, 0, 1]]), np.array(self.at))

    def within(self, outer: "Placement") -> "Placement":
        """Where the coil lies once the frame that it is placed in is itself placed at `outer`."""
        if self == Placement():
            return outer
        rotation = outer.frame.rotation @ self.frame.rotation
        tilted = Placement(
            tuple(outer.frame(self.frame.shift).tolist()), tuple(rotation[:, 2].round(15).tolist())
        )
        x, y, _ = tilted.frame.rotation.T @ rotation[:, 0]
        return replace(tilted, roll=round(math.degrees(math.atan2(y, x)), 12))

    @property
    def distance(self) -> float:
        """The distance of the coil's centre from the origin."""
        return math.hypot(*self.at)

    def __str__(self) -> str:
        at = ", ".join(engineering(x + 0.0, "m") for x in self.at)
        rolled = f", roll {self.roll:g} deg" * bool(self.roll)
        return f"at ({at}), axis ({', '.join(f'{x + 0.0:.4g}' for x in self.axis)}){rolled}"


@dataclass(frozen=True)
class Frame:
    """A rigid motion: a rotation, and then a shift."""

    rotation: Real
    shift: Real

    def __call__(self, points: Real) -> Real:
        """Where it takes `points`, (..., xyz)."""
        return np.asarray(points @ self.rotation.T + self.shift)

    def local(self, points: Real) -> Real:
        """The inverse motion: `points`, (..., xyz), in this frame's own coordinates."""
        return np.asarray((points - self.shift) @ self.rotation)

    def seen_from(self, other: "Frame") -> "Frame":
        """The motion that takes points of this frame into `other`."""
        back = other.rotation.T
        return Frame(back @ self.rotation, back @ (self.shift - other.shift))


def read_placement(at: object, axis: object, roll: object = 0) -> Placement:
    """From a caller's arguments: each three values, or text such as "0,0,30mm"."""
    with blame("at"):
        centre = _three(at, units.LENGTH, '0, 0, "30 mm"')
        if max(map(abs, centre)) > _FARTHEST:
            raise InputError(f"{shown(at)} is too far; give lengths like 30mm, or metres")
    with blame("axis"):
        along = _three(axis, units.NUMBER, "0, 0, 1")
        if not 1e-30 < (size := math.hypot(*along)) < 1e30:
            raise InputError("give a direction that is not zero, such as 0,0,1")
    with blame("roll"):
        if abs(degrees := units.quantity(roll, units.ANGLE)) > 360:
            raise InputError(f"{shown(roll)} is over a whole turn; give -360 to 360 degrees")
    return Placement(centre, tuple(x / size for x in along), degrees)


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
