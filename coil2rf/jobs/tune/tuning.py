"""The capacitor for a band, or the band for a capacitor.

The capacitor lies across the terminals, and tunes them where it cancels their susceptance:
ωC = −Im(1/Z). The Q is that of the stored energy (see `circuit.quality`).
"""

import math
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ...circuit import sampling
from ...circuit.matching.ladder import Ladder, Step
from ...circuit.matching.trimming import Adjustable
from ...description import units
from ...description.assembly import AssemblyDesign
from ...description.table import Table
from ...description.units import engineering, span
from ...errors import InputError, shown, warn
from ...numerics import TAU, Complex, Real
from ...runtime import job
from ...solution import Solution
from ..capacitor import USUAL_Q, q_in_effect
from ..match.specification import POWER_RANGE
from ..one_port import OnePort, one_port
from ..pattern import Peak, peaks
from ..stress import overstress, overstress_text
from .feed import FeedRequest, is_magnetic_loop, size_feed
from .feed_loop import FeedLoop, read_feed_loop
from .gamma import GammaMatch, at_capacitor, gamma_capacitor, read_gamma
from .ranges import read_bands, read_ends, read_frequencies

POINTS = 41
"""Across a band: enough for a smooth plot, and every fourth makes a table of eleven rows."""
_POINTS_OF_SEVERAL = 3
"""In each of several bands: its ends and its middle."""
_FEEDS = (None, True, False, "gamma")
_CAPACITOR_RANGE = (1e-15, 1.0)
"""Farads. A bare number past these was typed without its unit."""
_RESONANT = 3.0
"""The Q below which f/q is over 2 % from the true bandwidth, and the peak leaves the resonance."""
_ROUND_TRIP = 1e-9
"""Frequencies closer than this, as a fraction, are one."""
_FIRST_STEP, _STEPS = 0.02, 100
"""The nearest distance from the tuned frequency, in units of f/Q, and the steps from there to a
factor of e. A tuned second coil can put the edges far more than f/Q away."""
_NEARBY = np.geomspace(1 / 1.6, 1.6, 801)
"""Of a resonance: coupling up to k = 0.4 splits it into two peaks no further apart."""


@dataclass(frozen=True)
class TuningTrim:
    """What holds for 19 of 20 coils built to the description, in SI units."""

    capacitor: Adjustable | None
    """The one that tunes them to every frequency asked for. None if a capacitor was given."""
    band: tuple[float, float] | None
    """What each of them can be tuned over. None if the given capacitor is sure of no frequency."""
    extremes: tuple[float, float] | None
    """With a given capacitor, the lowest and the highest frequency at which one may resonate."""
    cause: str | None
    """In words, the input that matters most."""


@dataclass(frozen=True)
class TuningCapacitor:
    """The capacitor that tunes a coil, in SI units: all that can be said if its loss is not known.
    Arrays have one entry for each of `f`."""

    name: str
    band: tuple[float, float]
    """The lowest and highest frequency, in hertz."""
    capacitance: tuple[float, float]
    """The least and greatest capacitance, in farads. The least tunes the top of the band."""
    f: Real
    capacitances: Real
    """The capacitance that tunes each of `f`."""
    trim: TuningTrim | None = field(default=None, kw_only=True)
    """What covers the coil's tolerances, if that was asked for."""

    def __repr__(self) -> str:
        low, high = (engineering(each, "F") for each in self.capacitance)
        return f"<{type(self).__name__} {self.name}: {low} to {high}, {span(self.band)}>"


@dataclass(frozen=True, repr=False)
class Tuning(TuningCapacitor):
    """A coil with a capacitor across it, and what their losses make of the circuit."""

    capacitor_q: float
    power: float
    """The watts that enter the tuned circuit."""
    q: Real
    """Stored energy over loss, with the capacitor's loss and no load."""
    bandwidth: Real
    """Between the half-power points with no load: f/q, or with a second coil or capacitors as the
    response shows it. A matched load doubles it."""
    swr2_bandwidth: Real
    """The width in hertz over which a matched line's standing-wave ratio is under 2."""
    parallel_resistance: Real
    """The resistance across the capacitor at resonance, in ohms."""
    capacitor_loss: Real
    """The fraction of the power that heats the capacitor."""
    efficiency: Real | None
    """The fraction that is radiated, or over ground reaches the sky. None with no geometry."""
    voltage: Real
    """The capacitor's peak voltage."""
    current: Real
    """The capacitor's peak current."""
    feed: FeedLoop | GammaMatch | None
    """None if none was asked for, or none that fits can match."""
    _solved: tuple[Solution, AssemblyDesign] | None = field(default=None, repr=False, compare=False)

    @property
    def ground(self) -> str | None:
        """How the coil stands over its ground, in words. None in free space."""
        return str(ground) if (ground := self._solved and self._solved[1].ground) else None

    @cached_property
    def _peaks(self) -> list[Peak] | None:
        return peaks(*self._solved) if self._solved else None

    @property
    def gain(self) -> Real | None:
        """The peak gain with the capacitor's loss, as a ratio over isotropic. None for a coil with
        no geometry, or one that spans several wavelengths."""
        found = self._peaks
        return np.array([x.gain for x in found]) * (1 - self.capacitor_loss) if found else None

    @property
    def gain_elevation(self) -> Real | None:
        """That peak's elevation, in degrees."""
        return np.array([x.elevation for x in self._peaks]) if self._peaks else None


def tuned(port: OnePort, given: Table, feed: object) -> Tuning | TuningCapacitor:
    """What `tune` returns, but for the trimming range. `given` holds its other arguments."""
    given.exclusive("band", "capacitor", "frequency")
    part = port.geometry and gamma_capacitor(port.geometry)
    usual = part.q if part and math.isfinite(part.q) else USUAL_Q
    part_q = q_in_effect(given.entries.get("capacitor_q"), port.capacitor_q, usual)
    watts = given.quantity("power", units.POWER, 1, POWER_RANGE)
    feeding = _feed_request(port, given, feed)
    if part and port.geometry:
        port = one_port(at_capacitor(port.geometry))
    with job():
        f = _frequencies(port, given, part_q)
        if not port.has_loss:
            given.refuse(["power"], "needs the coil's loss; add equivalent.q and its frequency")
            return _capacitor(port, f, port.response(float(f.max()))(f), part_q)
        tuning = _figures(port, f, part_q, watts, feeding)
        if "power" in given and port.geometry:
            amperes = tuning.voltage / np.abs(port.impedance(f))
            if clauses := overstress(port.geometry, f, amperes):
                warn("overstress", overstress_text(watts, clauses))
        return tuning


def _feed_request(port: OnePort, given: Table, feed: object) -> FeedRequest | None:
    if not isinstance(feed, int | str | None) or feed not in _FEEDS:
        raise InputError(f'feed: {shown(feed)} must be True, False, None or "gamma"')
    described = given.given("load", "feed_wire", "feed_gap")
    if feed is False:
        given.refuse(described, "is for a feed, and none is wanted; leave it out")
        return None
    asked, key = bool(feed or described), [*described, "feed"][0]
    if asked and port.alone():
        raise InputError(
            f"{key}: is for a feed, which is not sized beside another coil; leave it out. "
            "The load of a coil given by --with is --second-load"
        )
    loop = port.geometry and (is_magnetic_loop(port) or gamma_capacitor(port.geometry))
    if not (asked or (loop and not port.alone())):
        return None
    coil = port.require_geometry("a gamma match" if feed == "gamma" else "a feed loop")
    load = given.quantity("load", units.RESISTANCE, 50, (1e-3, 1e6))
    if loop and (feed == "gamma" or coil.terminals.taps):
        return read_gamma(coil, given, load)
    if feed == "gamma":
        raise InputError(
            "feed: a gamma match is for one bare turn of wire or tube, with no parts. To place a "
            "tap on another coil, use `design --vary winding.taps`"
        )
    if coil.analysis.assembly.placed:
        raise InputError(
            f"{key}: is for a feed loop, which is not sized for [[coil]] entries; add it as one "
            "more entry, and use `design`"
        )
    return read_feed_loop(coil, given, load, asked)


def _grid(ends: list[float], points: int) -> Real:
    return np.geomspace(ends[0], ends[-1], points if ends[-1] > ends[0] * (1 + _ROUND_TRIP) else 1)


def _frequencies(port: OnePort, given: Table, part_q: float) -> Real:
    """The frequencies that the arguments ask for, rising."""
    if "frequency" in given:
        return read_frequencies(given.entries["frequency"])
    if "band" in given:
        bands = given.read("band", read_bands, None, "")
        points = POINTS if len(bands) == 1 else _POINTS_OF_SEVERAL
        return np.unique(np.concatenate([_grid(ends, points) for ends in bands]))
    if "capacitor" not in given:
        raise InputError('give a band, such as "7MHz:14MHz", or a capacitor, such as "10pF:365pF"')
    farads = given.read(
        "capacitor", lambda v: read_ends(v, units.CAPACITANCE, _CAPACITOR_RANGE), None, ""
    )
    return _grid(sorted(_resonance(port, each, part_q) for each in {*farads}), POINTS)


def _tuning_capacitance(f: Real, z: Complex, part_q: float) -> Real:
    """The farads that cancel the susceptance of `z`, with the capacitor's own loss counted."""
    return np.asarray(-(1 / z).imag * (1 + part_q**-2) / (TAU * f))


def _resonance(port: OnePort, farads: float, part_q: float) -> float:
    """The lowest frequency at which `farads` across `port` make a parallel resonance.

    There the capacitance that is needed falls through `farads`. At a series resonance it rises.
    """

    def excess(at: Real) -> Real:
        return _tuning_capacitance(at, impedance(at), part_q) - farads

    for f in port.search_grids(farads):
        impedance = port.response(float(f[-1]))
        too_small = excess(f) > 0
        if len(first := np.flatnonzero(too_small[:-1] & ~too_small[1:])[:1]):
            found = float(sampling.crossings(excess, f[first], f[first + 1])[0])
            if not port.single_resonance:
                _warn_of_split(port, farads, found)
            return found
        if port.single_resonance and not too_small[-1]:
            break
    cause = port.why_untuned(bool(too_small[-1]))
    raise InputError(f"capacitor: {engineering(farads, 'F')} is to tune the coil, but {cause}")


def _refuse_past_resonance(port: OnePort, f: Real, farads: Real) -> None:
    resonance = port.inductive_below()
    if (beyond := (farads <= 0) | (f > (resonance or math.inf))).any():
        at, alone = float(f[beyond][-1]), port.alone()
        where, cure = port.why_capacitive(at)
        cure += ", or another band"
        if alone and at < (alone.inductive_below() or math.inf) and _is_inductive(alone, at):
            where = f"past a resonance that {port.neighbours} brings, as it can be tuned alone"
            cure = f"change the coupling, or {port.neighbours}'s tuning"
        raise InputError(
            f"band: no capacitor across this coil tunes it to {engineering(at, 'Hz')}, which is "
            f"{where}; {cure}"
        )


def _is_inductive(port: OnePort, f: float) -> bool:
    return bool(port.response(f)(np.array([f]))[0].imag > 0)


def _capacitor(port: OnePort, f: Real, z: Complex, part_q: float) -> TuningCapacitor:
    farads = _tuning_capacitance(f, z, part_q)
    _refuse_past_resonance(port, f, farads)
    ends = (float(farads.min()), float(farads.max()))
    return TuningCapacitor(port.name, (float(f[0]), float(f[-1])), ends, f, farads)


def _figures(
    port: OnePort, f: Real, part_q: float, watts: float, feeding: FeedRequest | None
) -> Tuning:
    z, slope = port.impedance_and_slope(f)
    capacitors = _capacitor(port, f, z, part_q)
    farads = capacitors.capacitances
    ladders = [
        Ladder(at, (Step("shunt", "C", (c,), part_q),)) for at, c in zip(f, farads, strict=True)
    ]
    q = np.array([each.q(*there) for each, *there in zip(ladders, z, slope, strict=True)])
    capacitor = TAU * f * farads / (1 / part_q - 1j)
    conductance = (1 / z + capacitor).real
    volts, lost = np.sqrt(2 * watts / conductance), capacitor.real / conductance
    if q.min() < _RESONANT:
        warn(
            "bandwidth",
            f"the Q is only {q.min():.2g} at {engineering(f[q.argmin()], 'Hz')}, so the coil "
            "barely resonates there, and the bandwidth is rough",
        )
    if port.single_resonance:
        widths = f / q, f / (q * math.sqrt(2))
    else:
        widths = _swept_widths(port, f, capacitor / f, q)
    solved = (coil.solve(f), coil.analysis.assembly) if (coil := port.geometry) else None
    feed = size_feed(feeding, f, part_q) if feeding else None
    assert isinstance(feed, FeedLoop | GammaMatch | None)
    return Tuning(
        **vars(capacitors),
        capacitor_q=part_q,
        power=watts,
        q=q,
        bandwidth=widths[0],
        swr2_bandwidth=widths[1],
        parallel_resistance=1 / conductance,
        capacitor_loss=lost,
        efficiency=solved[0].efficiency * (1 - lost) if solved else None,
        voltage=volts,
        current=volts * np.abs(capacitor),
        feed=feed,
        _solved=solved,
    )


def _edge(distances: Real, margin: Real) -> float:
    """Where `margin`, which starts above zero, first falls to it; or the last of `distances`."""
    if not len(below := np.flatnonzero(margin < 0)):
        warn(
            "bandwidth",
            "the response is very broad, and the bandwidth is a lower bound",
        )
        return float(distances[-1])
    pair = [below[0], below[0] - 1]
    return float(np.interp(0, margin[pair], distances[pair]))


def _swept_widths(port: OnePort, f: Real, capacitors: Complex, q: Real) -> tuple[Real, Real]:
    """The widths round each of `f` at half power, and at an SWR of 2 when matched there.
    `capacitors` are admittances per hertz."""
    widths = np.zeros((2, len(f)))
    steps = np.geomspace(_FIRST_STEP / np.maximum(q, 1), 1, _STEPS, axis=1)
    steps = np.insert(steps, 0, 0, axis=1)
    for side in (1, -1):
        near = np.minimum(f[:, None] * np.exp(side * steps), port.limit)
        y = 1 / port.response(float(near.max()))(near.ravel()).reshape(near.shape)
        y += capacitors[:, None] * near
        y /= y[:, :1]
        margins = 2**0.5 - np.abs(y), 1 / 3 - np.abs((y - 1) / (y + 1))
        widths += [list(map(_edge, np.abs(near - f[:, None]), each)) for each in margins]
    return widths[0], widths[1]


def _warn_of_split(port: OnePort, farads: float, found: float) -> None:
    """Warn if `farads` also make the impedance peak near the resonance that was `found`."""
    f = np.minimum(found * _NEARBY, port.limit)
    size = np.abs(1 / port.response(float(f[-1]))(f) + 1j * TAU * f * farads)
    tops = f[1:-1][(size[1:-1] < size[:-2]) & (size[1:-1] < size[2:])]
    if len(tops) > 1:
        warn(
            "split-resonance",
            f"capacitor: with {port.neighbours or 'the parts in the file'}, "
            f"{engineering(farads, 'F')} gives peaks at "
            + " and ".join(engineering(each, "Hz") for each in tops[:3])
            + f"; the figures are for {engineering(found, 'Hz')}",
        )
