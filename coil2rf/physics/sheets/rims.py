"""The currents round the rim of a metal plate.

Each is a harmonic stream function, spread through the thickness, that drops to zero at the rim. The
drop is the rim's current. What varies along the rim closes through the faces, where a harmonic
function shares no loss with the modes that vanish at the rim.
"""

from typing import NamedTuple

import numpy as np
from scipy import linalg

from ...description.bodies import Plate
from ...numerics import Complex, Real, gauss
from .charts import Chart

_LOOPS = 8
"""Of one symmetry. What is sharper along the rim is carried by the edges of the faces."""
_NODES = 24
"""Along a quarter of a circle, or half a side."""


class Loops(NamedTuple):
    """Currents round a rim."""

    amplitudes: Real
    """(mode, loop)."""
    squares: Real
    """∫ K² dA over the rim and the faces, which is diagonal."""


def _quarter(plate: Plate) -> tuple[Complex, Complex]:
    """Places on the rim in the first quadrant, and the outward normal times the length that each
    stands for in all four."""
    (t, w), x, y = gauss(_NODES), plate.width / 2, plate.height / 2
    if plate.diameter:
        places = x * np.exp(0.5j * np.pi * t)
        return places, 2 * np.pi * w * places
    return np.append(x + 1j * y * t, x * t + 1j * y), 4 * np.append(y * w, 1j * x * w)


def loops(plate: Plate, chart: Chart) -> Loops:
    """Those that have the symmetry of the plate's `chart`."""
    (places, normals), degrees = _quarter(plate), chart.degrees(_LOOPS)
    reach, turn = np.abs(places).max(), -1j if chart.parity[1] else 1

    def harmonic(at: Complex) -> Complex:
        return np.asarray(turn * (at[:, None] / reach) ** degrees)

    on_rim = harmonic(places)
    rim = on_rim.real.T * np.abs(normals) @ on_rim.real / plate.thickness
    faces = on_rim.real.T @ (on_rim * degrees * (normals / places)[:, None]).real / 2
    squares, mixes = linalg.eigh(rim + (faces + faces.T) / 2, rim)
    return Loops(chart.tested((harmonic(chart.nodes).real @ mixes).T * chart.window).T, squares)
