"""Directions by elevation and azimuth, and the `[field]` table, which may give a sky wave by them.

Azimuth runs anticlockwise, seen from above, from the coil's +y: the side from which the default
wave comes. In free space +x is taken as up, as for an upright coil.
"""

import numpy as np

from ..errors import InputError
from ..numerics import Real
from .fields import Field, MagneticField, PlaneWave, SkyWave
from .ground import Ground, read_ground
from .table import Table

_ANGLES = ("elevation", "azimuth", "polarisation")


def horizon(ground: Ground | None) -> Real:
    """Three rows of unit vectors: towards azimuth 0, towards azimuth 90°, and up. Where +y is
    vertical, azimuth is counted from +x."""
    up = np.array(ground.up if ground else (1.0, 0.0, 0.0))
    left = np.cross(up, (0, 1, 0) if np.hypot(up[0], up[2]) > 1e-9 else (1, 0, 0))
    left /= np.linalg.norm(left)
    return np.array([np.cross(left, up), left, up])


def bearing(axes: Real, elevation: Real | float, azimuth: Real | float) -> Real:
    """Unit vectors, (3, ..., xyz), for angles in degrees about the `axes` of `horizon`: towards
    that direction, and along the electric field of its vertical and its horizontal polarisation."""
    rise, turn = np.broadcast_arrays(np.radians(elevation), np.radians(azimuth))
    level = np.stack([np.cos(turn), np.sin(turn)], axis=-1) @ axes[:2]
    cosine, sine, up = np.cos(rise)[..., None], np.sin(rise)[..., None], axes[2]
    return np.array([cosine * level + sine * up, cosine * up - sine * level, np.cross(up, level)])


_USUAL = PlaneWave()


def read_field(root: Table) -> tuple[Field, bool]:
    """The `[field]` table: the field, and whether all sequences pick it up."""
    table = root.table("field")
    table.exclusive("e_field", "h_field", "b_field")
    table.exclusive("travel", "elevation", "h_field", "b_field")
    everything = table.option("all_sequences", "false") == "true"
    table.entries.pop("all_sequences", None)
    if "elevation" in table:
        return _sky_wave(table, read_ground(root)), everything
    table.refuse(_ANGLES, 'is for a sky wave; add a line like elevation = "30 deg"')
    if not table.entries:
        return _USUAL, everything
    kind = MagneticField if "h_field" in table or "b_field" in table else PlaneWave
    try:
        return kind(**table.entries), everything  # type: ignore[arg-type]
    except InputError as error:
        raise InputError(f"field.{error}") from None


def _sky_wave(table: Table, ground: Ground | None) -> SkyWave:
    if not ground:
        raise table.error(
            "elevation", "needs a [ground], which says which way is up; add one, or give travel"
        )
    if not (elevation := table.number("elevation")):
        raise table.error(
            "elevation", "must be above 0; for a ground wave, give travel and the total e_field"
        )
    if isinstance(table.entries.get("e_field"), list | tuple):
        raise table.error(
            "e_field", 'a sky wave takes one value, such as "1 V/m", and its polarisation'
        )
    azimuth = table.number("azimuth", 0)
    towards, vertical, horizontal = bearing(horizon(ground), elevation, azimuth).round(15)
    along = {"vertical": vertical, "horizontal": horizontal}
    strength = table.number("e_field", 1)
    return SkyWave(-towards, strength * along[table.option("polarisation", "vertical")])
