"""A link's figures as the second coil moves."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from ...analysis import Analysis
from ...circuit.link import (
    DETUNING_GAIN,
    Compensation,
    Link,
    input_impedance,
    joined,
    link,
    link_efficiency,
)
from ...circuit.matching.ladder import accepted
from ...description import units
from ...description.placement import Placement, read_placement, refuse_bare
from ...description.table import choose, listed
from ...errors import InputError, Notice, blame, issue, shown
from ...numerics import C0, TAU, Complex, Real
from ...runtime import job, steps

MOVES = ("distance", "offset", "x", "y", "z", "angle")
MOST_POSITIONS = 2000
"""More than any plot can show."""
_USUAL_POSITIONS = 21
"""Twenty steps, so that round ends give round positions."""
_UNCOUPLED = 1e-12
"""A Z21 this far below the coils' own impedances has the sign of its rounding error."""


@dataclass(frozen=True)
class PositionSweep:
    """A pair at one `frequency`, in hertz, for each of `values` of what is `moved`."""

    name: str
    frequency: float
    moved: str
    """What was swept: "distance", "offset", "x", "y", "z" or "angle"."""
    values: Real
    """The positions, in metres, or in degrees for an angle."""
    links: tuple[Link, ...]
    built: Compensation | None
    """The link as built at the pair's own place. None if capacitors cannot tune it there."""
    dead_spots: tuple[float, ...]
    """The values at which the coupling passes through zero, interpolated between neighbours."""
    z: Complex = field(repr=False)
    """The impedance matrix, (position, port, port), in ohms."""

    def __repr__(self) -> str:
        at = units.engineering(self.frequency, "Hz")
        return f"<PositionSweep: {len(self.values)} values of {self.moved}, at {at}>"

    @property
    def k(self) -> Real:
        """The coupling factor; M / √|L₁L₂| where a coil is past its self-resonance."""
        own = np.array([math.prod(each.inductances) for each in self.links])
        return np.asarray(self.mutual_inductance / np.sqrt(np.abs(own)))

    @property
    def mutual_inductance(self) -> Real:
        """In henries."""
        return np.array([each.mutual_inductance for each in self.links])

    @property
    def efficiency(self) -> Real:
        """The best possible, with the load and the tuning chosen anew at each place."""
        return np.array([each.efficiency for each in self.links])

    @property
    def built_efficiency(self) -> Real | None:
        """With the load and the capacitors of `built`, which stay as they are."""
        if not (built := self.built):
            return None
        return link_efficiency(self.z, self._across(built))

    @property
    def built_accepted(self) -> Real | None:
        """The share of a source's available power that enters the link as built, 1 − |Γ|². The
        source has the resistance that the link was built to show it, `built.input_resistance`."""
        if not (built := self.built):
            return None
        seen = input_impedance(self.z, self._across(built)).tolist()
        z = [joined(self.frequency, each, built.first_capacitance, built.first) for each in seen]
        return accepted(np.array(z), built.input_resistance)

    @property
    def built_delivered(self) -> Real | None:
        """The share of that available power that reaches the load: the transducer gain."""
        entering, efficiency = self.built_accepted, self.built_efficiency
        return None if entering is None or efficiency is None else entering * efficiency

    def _across(self, built: Compensation) -> Complex:
        return np.array(joined(self.frequency, built.load, built.second_capacitance, built.second))

    @property
    def voltage(self) -> Real:
        """Across the open second coil, in volts for 1 A in the first."""
        return np.array([each.voltage for each in self.links])


def sweep(
    placed: Callable[[Placement], Analysis],
    start: Placement,
    f: float,
    load: float | None,
    moved: Mapping[str, object],
) -> PositionSweep:
    """A pair at `f` hertz, built at `start` for `load` ohms, at each value of the one key of
    `moved`. `placed` gives the pair for a place of its second coil."""
    name, values = read_move(moved)

    def narrowed(placement: Placement) -> Analysis:
        return Analysis(placed(placement).solver.at_frequency(f))

    with job():
        pairs = each_position(narrowed, start, f, name, values)
        z = np.array([each.impedance(f)(np.array([f]))[0] for each in pairs])
        pair = narrowed(start)
        built = _best(link(f, pair.impedance(f)(np.array([f]))[0], load))
    near = np.array([TAU * f * _placed(start, name, x).distance < C0 for x in values.tolist()])
    links = tuple(link(f, each) for each in z)
    return PositionSweep(
        pair.assembly.name, f, name, values, links, built, _nulls(values, z, near), z
    )


def each_position(
    placed: Callable[[Placement], Analysis], start: Placement, f: float, name: str, values: Real
) -> Iterator[Analysis]:
    """The coils, with one of them moved from `start` to each of the `values` of `name` in turn.
    After the last, warn of what the models leave out at `f` hertz."""
    with blame(name):
        # Every place is checked for collisions before any is solved.
        waiting = [placed(_placed(start, name, value)) for value in values.tolist()]
    notices = list[Notice]()
    for _ in steps(range(len(waiting)), "positions"):
        yield (each := waiting.pop(0))  # so that its matrices are not kept
        notices += each.solver.notices(f, f)
    issue(notices)


def _best(home: Link) -> Compensation | None:
    """The first tuning that is as good as any: series and series, unless the load asks for more."""
    most = max((each.efficiency for each in home.tunings), default=0.0)
    return next((x for x in home.tunings if x.efficiency >= (1 - 2 * DETUNING_GAIN) * most), None)


def _nulls(values: Real, z: Complex, near: Real) -> tuple[float, ...]:
    """Where X21 changes sign between places that are `near`. Further off, delay alone turns it."""
    coupled = np.abs(z[:, 1, 0]) ** 2 > _UNCOUPLED**2 * np.abs(z[:, 0, 0] * z[:, 1, 1])
    order = [i for i in values.argsort() if coupled[i]]
    x = z[:, 1, 0].imag
    return tuple(
        float(values[a] + (values[b] - values[a]) * x[a] / (x[a] - x[b]))
        for a, b in pairwise(order)
        if x[a] * x[b] < 0 and near[a] and near[b]
    )


def read_move(moved: Mapping[str, object]) -> tuple[str, Real]:
    """What is moved, and its values."""
    if len(moved) != 1:
        raise InputError(f"sweep: give one of {', '.join(MOVES)}, as in distance=5mm:50mm")
    ((typed, given),) = moved.items()
    with blame("sweep"):
        name = choose(typed, MOVES, "move")
    kind = units.ANGLE if name == "angle" else units.LENGTH
    with blame(name):
        values = _range(given, kind) if isinstance(given, str) else _values(given, kind)
        if name == "distance" and values.min() < 0:
            raise InputError("a distance is not negative; sweep z to pass to the other side")
    return name, values


def _values(given: object, kind: units.Kind) -> Real:
    items = listed(
        list(given[: MOST_POSITIONS + 1]) if isinstance(given, range) else given, "[0.01, 0.02]"
    )
    if not 1 <= len(items) <= MOST_POSITIONS:
        raise InputError(f"give 1 to {MOST_POSITIONS} positions")
    values = tuple(units.quantity(item, kind) for item in items)
    if kind is units.LENGTH:
        refuse_bare(items, values)
    return np.array(values)


def _range(text: str, kind: units.Kind) -> Real:
    parts = text.split(":")
    if len(parts) not in (2, 3):
        example = "0:90" if kind is units.ANGLE else "5mm:50mm"
        raise InputError(
            f"{shown(text)} is no range; write it like {example}, or {example}:10 for ten positions"
        )
    count = units.whole(parts[2], 2, MOST_POSITIONS) if parts[2:] else _USUAL_POSITIONS
    low, high = _values(parts[:2], kind)
    if low == high:
        raise InputError(f"{shown(text)} starts where it ends; give two values that differ")
    return np.linspace(low, high, count)


def _placed(start: Placement, name: str, value: float) -> Placement:
    at, axis = np.array(start.at), np.array(start.axis)
    if name == "angle":
        cosine, sine = math.cos(math.radians(value)), math.sin(math.radians(value))
        axis = np.array([[cosine, 0, sine], [0, 1, 0], [-sine, 0, cosine]]).round(15) @ axis
    elif name == "distance":
        at = value * (at / start.distance if start.distance else np.array([0, 0, 1.0]))
    elif name == "offset":
        at[:2] = value * (at[:2] / aside if (aside := math.hypot(*at[:2])) else np.array([1, 0]))
    else:
        at["xyz".index(name)] = value
    return read_placement(at, axis, start.roll)
