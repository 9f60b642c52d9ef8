"""The magnetic field that a coil makes, near and far, for a current or a power."""

import dataclasses
import math
from dataclasses import dataclass

import numpy as np
from scipy import optimize

from ..assembly import Assembly
from ..coil import Coil, require_geometry
from ..description import units
from ..description.design import Design
from ..description.fields import Points, read_points
from ..description.sweep import Frequency, one_frequency
from ..description.table import Table
from ..errors import InputError, warn
from ..numerics import MU0, Array, Complex, Real
from ..physics.ground import within_range
from ..runtime import job
from ..solution import Solution
from .stress import saturation

_MOST_POINTS = 1_000_000
_SEARCHED = (1e-3, 1e6)
"""The distances between which a strength is sought: from this part of the coil's size, to this many
metres. On the axis the field falls at least as the square of the distance."""
_PER_DECADE = 20
"""Enough points to see the hump that a winding's end or a core's makes."""


@dataclass(frozen=True)
class Emission:
    """A driven coil's field, as `coil2rf.field` returns it. Amperes and fields are peak, or all
    rms if `rms` is true."""

    frequency: float
    current: float
    """The current at the terminals."""
    power: float
    """The power that the coil takes, in watts."""
    rms: bool
    points: Real
    """Where the field was found, (point, xyz), in metres."""
    h_field: Complex
    """(point, xyz), in A/m, with its phase counted from the current's."""
    strength: float | None
    distance: float | None
    """How far up the axis from the coil's centre |H| is last at `strength`, in metres. None if it
    is weaker all along."""
    coil: Coil = dataclasses.field(repr=False)
    solution: Solution = dataclasses.field(repr=False)
    source: float | None = None
    """The ohms of the source that drives the coil directly, if one was given."""
    available_power: float | None = None
    """The watts that this source would give to a matched load."""

    def __repr__(self) -> str:
        amperes, f = units.engineering(self.current, "A"), units.engineering(self.frequency, "Hz")
        return f"<Emission {self.coil.name}: {amperes} at {f}, {len(self.points)} points>"

    @property
    def magnitude(self) -> Real:
        """|H| at each of `points`, in A/m."""
        return np.asarray(np.linalg.norm(self.h_field, axis=1))

    def at(self, points: Points) -> Complex:
        """H at other points, (point, xyz), in A/m."""
        return np.asarray(self.current * self.solution.h_field(points)[0])


def driven_coil(coil: object) -> Coil:
    """The coil whose field is wanted: of several ports the first, with the others open."""
    return require_geometry(coil.port(1) if isinstance(coil, Assembly) else coil, "field")


def field(
    coil: Coil | Assembly,
    frequency: Frequency,
    points: Points | None = None,
    *,
    current: float | str | None = None,
    power: float | str | None = None,
    source: float | str | None = None,
    strength: float | str | None = None,
    rms: bool = False,
) -> Emission:
    """The field of `coil` at `points`, (point, xyz) in metres; by default, up its axis.

    An assembly is driven at its first port; `assembly.port(name)` chooses another.

    The drive is a `current` at the terminals in amperes (by default 1), or the `power` in watts
    that the coil takes. With a `source` of so many ohms, joined straight to the coil, `power` is
    what that source has available, as a generator's dial shows it; the coil reflects most of it.

    A `strength`, in A/m or with a unit of flux density, gives the `distance` up the axis at which
    the field falls to it. With `rms`, amperes and fields are all rms.

    >>> loop = Coil(winding={"turns": 1, "diameter": "10 cm"}, wire={"awg": 24})
    >>> round(field(loop, "125 kHz", current="1 A", strength="1.5 A/m").distance, 3)
    0.08
    """
    coil = driven_coil(coil)
    f = one_frequency(frequency)
    given = Table.of(current=current, power=power, source=source, strength=strength)
    given.exclusive("current", "power")
    amperes = given.quantity("current", units.CURRENT, 1.0, (1e-15, 1e6))
    watts = given.quantity("power", units.POWER, 0.0, (1e-18, 1e9))
    ohms = given.quantity("source", units.RESISTANCE, 0.0, (1e-6, 1e9))
    if ohms and not watts:
        raise given.error("source", "needs the power that it has available; give power too")
    wanted = given.read("strength", _strength, 0.0, "")
    if points is None:
        points = on_axis(coil, _usual_heights(coil))
        points = points[modelled(coil, points, f)]
    places = read_points(points, _MOST_POINTS)
    with job():
        solution = coil.solve(f)
        z, mean_square = complex(solution.z_in[0]), 1 if rms else 1 / 2
        if watts:  # a source's available power is |I|² |Z + Rs|² / 4Rs, in rms amperes
            resistance = abs(z + ohms) ** 2 / (4 * ohms) if ohms else z.real
            amperes = math.sqrt(watts / (resistance * mean_square))
        for clause in saturation(coil, solution, np.array([amperes]), rms):
            warn(
                "overstress",
                f"{'power' if watts else 'current'}: {units.engineering(amperes, 'A')} {clause}",
            )
        return Emission(
            frequency=f,
            current=amperes,
            power=z.real * mean_square * amperes**2,
            rms=bool(rms),
            points=places,
            h_field=amperes * solution.h_field(places)[0],
            strength=wanted or None,
            distance=_distance(coil, solution, wanted / amperes) if wanted else None,
            coil=coil,
            solution=solution,
            source=ohms or None,
            available_power=watts if ohms else None,
        )


def _strength(value: object) -> float:
    tesla = isinstance(value, str) and value.strip().lower().endswith(("t", "tesla"))
    if tesla:
        return units.positive(value, units.FLUX_DENSITY) / MU0
    return units.positive(value, units.MAGNETIC_FIELD)


def size(coil: Coil) -> float:
    """How far from their centre the port's windings, or their cores, reach."""
    assembly = coil.analysis.assembly
    own, centre = [assembly.coils[i] for i in assembly.port_coils[0]], assembly.port_frame.shift
    return max(_reach(each.design) + math.dist(each.placement.at, centre) for each in own)


def _reach(design: Design) -> float:
    winding, core = design.winding, design.core
    heights = [*winding.span(design.conductor.height), *([core.top, core.bottom] if core else [])]
    return max(winding.outline.reach(winding.offsets.real.max()), *map(abs, heights))


def on_axis(coil: Coil, heights: Real) -> Real:
    """Points at `heights` on the coil's axis, wherever the coil is placed. For joined windings
    they count from midway between them, along the axis of the first."""
    return coil.analysis.assembly.port_frame(np.outer(heights, [0, 0, 1.0]))


def modelled(coil: Coil, points: Real, f: float) -> Array:
    """Whether the field is known at each point. Over ground some are too deep, or too far."""
    ground = coil.analysis.assembly.ground
    return within_range(ground, points, f) if ground else np.ones(len(points), bool)


def _usual_heights(coil: Coil) -> Real:
    """The centre, and steps of 1, 2 and 5 from a tenth of the coil's size to twenty times it."""
    steps = np.outer(10.0 ** np.arange(-8, 6), [1, 2, 5]).ravel()
    return np.append(0, steps[(steps > size(coil) / 10) & (steps < 20 * size(coil))])


def _distance(coil: Coil, solution: Solution, per_ampere: float) -> float | None:
    def excess(heights: Real) -> Real:
        strengths = np.linalg.norm(solution.h_field(on_axis(coil, heights))[0], axis=1)
        return np.asarray(strengths / per_ampere - 1)

    start, stop = _SEARCHED[0] * size(coil), _SEARCHED[1]
    count = math.ceil(_PER_DECADE * math.log10(stop / start))
    heights = np.append(0, np.geomspace(start, stop, count))
    heights = heights[modelled(coil, on_axis(coil, heights), solution.f[0])]
    if not len(above := np.flatnonzero(excess(heights) >= 0)):
        return None
    if above[-1] == len(heights) - 1:
        raise InputError(
            f"strength: the field is stronger than that at {heights[-1]:.3g} m, beyond which the "
            "axis is not searched; raise it"
        )
    low, high = heights[above[-1] : above[-1] + 2]
    return float(optimize.brentq(lambda z: excess(np.array([z]))[0], low, high, xtol=1e-7 * high))
