"""`coil2rf tune`."""

import json
import re
from argparse import Namespace

import numpy as np

import coil2rf

from ..coil import Coil
from ..description.units import span
from ..errors import InputError
from ..files.text import printable
from ..jobs.assumptions import lossless_caveat
from ..jobs.one_port import OnePort, one_port
from ..jobs.pattern import RADIATES, dbi
from ..jobs.stress import rated_above
from ..jobs.tune.feed import is_magnetic_loop, matched, stretches
from ..jobs.tune.feed_loop import FeedLoop
from ..jobs.tune.gamma import GammaMatch, gamma_capacitor
from ..jobs.tune.tuning import Tuning, TuningCapacitor, TuningTrim
from ..measurement import Measurement
from ..numerics import Real
from .columns import Columns, table
from .common import Output, drawn, finish, given, load_one_port, picture_place, plain, read_back
from .formatting import closing, paragraphs, percent, radiated, rounded, sentences, valued
from .trim import has_tolerances, mostly_from

_OPTIONS = ("capacitor", "frequency", "capacitor_q", "power", "trim")
_FEED_OPTIONS = ("load", "feed_wire", "feed_gap")
_NO_LOSS = "the coil's loss is not known; add equivalent.q and its frequency"
_EVERY = {True: 4, False: 10}
"""One in this many of a band's frequencies gets a row, with --all and without."""
_LOSSY = 0.2
"""The capacitor's share of the loss from which its Q matters most: a decibel."""


def run(arguments: Namespace) -> Output:
    """Run the command."""
    coil = load_one_port(arguments)
    port = one_port(coil)
    picture = picture_place(arguments, coil.name)
    bands = [each if ":" in each else [each] for each in arguments.band or ()]
    options = given(arguments, *_OPTIONS, *_FEED_OPTIONS)
    if arguments.gamma and arguments.feed is False:
        raise InputError("--gamma: conflicts with --no-feed; give only one")
    feed = "gamma" if arguments.gamma else arguments.feed
    tuning = coil2rf.tune(coil, band=bands or None, feed=feed, **options)
    rows = slice(None, None, 1 if arguments.frequency or len(bands) > 1 else _EVERY[arguments.all])
    result = plain(tuning)
    if not isinstance(tuning, Tuning):
        if picture:
            raise InputError(f"--plot: {_NO_LOSS}")
        lines = paragraphs(
            sentences(*lead(tuning, port, arguments)),
            _table(_capacitor_columns(tuning), rows) * (len(tuning.f) > 1),
            read_back(coil),
        )
        return finish(result, lines, [])
    result |= {name: plain(getattr(tuning, name)) for name in ("ground", "gain", "gain_elevation")}
    result["gain_dbi"] = None if tuning.gain is None else dbi(tuning.gain).tolist()
    lines = (_full if arguments.all else _short)(tuning, coil, arguments, rows)
    return finish(result | port.origin, lines, drawn(picture, tuning))


def _sends(tuning: Tuning) -> bool:
    """Whether the coil is one to transmit with."""
    share = tuning.efficiency
    return share is not None and bool(tuning.feed or share.max() >= RADIATES)


def lead(tuning: TuningCapacitor, port: OnePort, arguments: Namespace) -> list[str]:
    """The answer and its caveats, which the page shows too. Of the `arguments`, only `power` and
    `capacitor_q` are read."""
    if not isinstance(tuning, Tuning):
        return [_headline(tuning, port), f"Q and bandwidth are left out: {_NO_LOSS}."]
    rating = f"At {valued(tuning.power, 'W')} into the tuned circuit, {rating_text(tuning)}."
    driven = arguments.power is not None
    return [_headline(tuning, port), *[rating] * driven, *_caveats(tuning, port, arguments)]


def short_columns(tuning: TuningCapacitor, driven: bool) -> Columns:
    """The short report's table, at every frequency."""
    if not isinstance(tuning, Tuning):
        return _capacitor_columns(tuning)
    sends = _sends(tuning)
    wanted = ["frequency", "capacitor", "Q", "bandwidth"]
    wanted += ["at SWR 2", "efficiency", "gain"] if sends else ["parallel R"]
    wanted += ["peak volts", "peak amperes"] * (driven and not sends)
    every = _columns(tuning, False) | _columns(tuning, True)
    return {name: every[name] for name in wanted if name in every}


def _short(
    tuning: Tuning, coil: Coil | Measurement, arguments: Namespace, rows: slice
) -> list[str]:
    port, feed, driven = one_port(coil), tuning.feed, arguments.power is not None
    sends = _sends(tuning)
    more = ["the radiation"] * (not sends and tuning.efficiency is not None)
    more += ["the feed at each frequency"] * bool(feed)
    more += ["the --set options for the fed loop"] * isinstance(feed, GammaMatch)
    more += ["more rows"] * (rows.step > 1 and len(tuning.f) > 1)
    return paragraphs(
        sentences(*lead(tuning, port, arguments)),
        _table(short_columns(tuning, driven), rows),
        sentences(*feed_text(tuning, feed) if feed else [_unfed(port, arguments)]),
        sentences(meanings_text(tuning, port, sends))
        + read_back(coil)
        + closing("the capacitor's loss", *more),
    )


def _full(tuning: Tuning, coil: Coil | Measurement, arguments: Namespace, rows: slice) -> list[str]:
    port, feed, driven = one_port(coil), tuning.feed, arguments.power is not None
    stress = _stress(tuning) if driven else "To transmit, give --power for its volts and amperes."
    meanings = meanings_text(tuning, port, tuning.efficiency is not None)
    return paragraphs(
        sentences(_headline(tuning, port), stress, *_caveats(tuning, port, arguments)),
        _table(_columns(tuning, driven), rows),
        sentences(meanings, *port.heading()),
        sentences(*feed_text(tuning, feed) if feed else [_unfed(port, arguments)]),
        _table(_feed_columns(tuning, feed), rows) if feed else [],
        _described(feed) if isinstance(feed, GammaMatch) else [],
    )


def _headline(tuning: TuningCapacitor, port: OnePort) -> str:
    farads = " to ".join(dict.fromkeys(valued(each, "F") for each in tuning.capacitance))
    band = span(tuning.band) if len(tuning.f) > 1 else valued(tuning.band[0], "Hz")
    place = "across its port, as connected," if port.has_parts else "across it"
    if part := port.geometry and gamma_capacitor(port.geometry):
        place = f"in place of {printable(part.name)}, with the line taken off,"
    covered = f" {trim_text(tuning.trim)}" if tuning.trim else ""
    return f"{printable(tuning.name)}: {farads} {place} tunes {band}.{covered}"


def _caveats(tuning: Tuning, port: OnePort, arguments: Namespace) -> list[str]:
    return [*lossless_caveat(port.geometry), _caveat(tuning, port, arguments)]


def _caveat(tuning: Tuning, port: OnePort, arguments: Namespace) -> str:
    """The assumption that is likeliest to mislead."""
    trimmable = bool(
        port.geometry and has_tolerances(port.geometry) and not gamma_capacitor(port.geometry)
    )
    coil, lost = port.geometry, float(tuning.capacitor_loss.max())
    if (
        coil
        and coil.analysis.assembly.has_capacitors
        and not (gamma_capacitor(coil) or port.alone())
    ):
        return (
            "This capacitor is one more, beside the file's own. To find the value of the file's, "
            "use `design --vary part.capacitance`."
        )
    assumed = arguments.capacitor_q is None and not port.capacitor_q
    if lost >= _LOSSY and assumed and (_sends(tuning) or arguments.power):
        return (
            f"With the Q of {tuning.capacitor_q:g} that is assumed, the capacitor takes up to "
            f"{percent(lost, 2)} of the power; give your own with --capacitor-q."
        )
    text = "Wiring, and anything else across the coil, takes up some of that capacitance."
    return text + " --trim allows for the coil's tolerances." * (trimmable and not tuning.trim)


def trim_text(trim: TuningTrim) -> str:
    """What holds over the coil's tolerances."""
    if trim.capacitor:
        text = f"To cover 19 coils of 20 built to this file, it must span {trim.capacitor}."
    else:
        assert trim.extremes
        text = f"Of coils built to this file, 19 in 20 resonate within {span(trim.extremes)}."
        if trim.band:
            text = (
                f"You can count on {span(trim.band)}, which 19 of 20 coils built to this file "
                f"cover. Their ends can lie as far out as {span(trim.extremes)}."
            )
    return text + mostly_from(trim.cause)


def meanings_text(tuning: Tuning, port: OnePort, radiation: bool) -> str:
    """What the table's figures assume."""
    load = f"with {port.neighbours} in place" if port.alone() else "unloaded"
    stands = f" The coil stands {tuning.ground}." * bool(tuning.ground)
    share = f" Efficiency is the share {radiated(bool(stands))}; gain is in the best direction."
    return (
        f"The capacitor's Q is taken as {tuning.capacitor_q:g}. "
        f"Bandwidth is at half power, {load}.{(share + stands) * radiation}"
    )


def _borne(tuning: Tuning, lossless: bool) -> tuple[float, float]:
    """The capacitor's greatest peak volts and amperes; or those of one that left all the power to
    the coil."""
    rise = np.maximum(1 - lossless * tuning.capacitor_loss, np.finfo(float).eps) ** -0.5
    return float((rise * tuning.voltage).max()), float((rise * tuning.current).max())


def rating_text(tuning: Tuning) -> str:
    """What to ask of the capacitor. It starts as a clause, and has no last full stop."""
    volts, amperes = _borne(tuning, False)
    return (
        f"choose a capacitor {rated_above(*_borne(tuning, True))}. That is what a lossless one "
        f"bears; one of Q {tuning.capacitor_q:g} bears {rounded(volts, 'V')} and "
        f"{rounded(amperes, 'A')}"
    )


def _stress(tuning: Tuning) -> str:
    (volts, amperes), (_, most) = _borne(tuning, False), _borne(tuning, True)
    heat = rounded(tuning.power * float(tuning.capacitor_loss.max()), "W")
    return (
        f"At {valued(tuning.power, 'W')} into the tuned circuit it bears up to "
        f"{rounded(volts, 'V')} and {rounded(amperes, 'A')} peak, and takes {heat} as heat. "
        f"A lossless one bears more, so choose a capacitor {rated_above(*_borne(tuning, True))}. "
        f"On a data sheet those currents are {rounded(amperes / 2**0.5, 'A')} and "
        f"{rounded(most / 2**0.5, 'A')} rms."
    )


def _cells(values: Real, unit: str, digits: int = 3) -> list[str]:
    return [valued(value, unit, digits) for value in values.tolist()]


def _percent(values: Real) -> list[str]:
    return [percent(value, 3) for value in values.tolist()]


def _capacitor_columns(tuning: TuningCapacitor) -> Columns:
    return {
        "frequency": _cells(tuning.f, "Hz", 4),
        "capacitor": _cells(tuning.capacitances, "F", 4),
    }


def _columns(tuning: Tuning, driven: bool) -> Columns:
    sent = {} if tuning.efficiency is None else {"efficiency": _percent(tuning.efficiency)}
    if tuning.gain is not None:
        sent["gain"] = [f"{level:.1f} dBi" for level in dbi(tuning.gain)]
    if tuning.ground and tuning.gain_elevation is not None:
        sent["elevation"] = [f"{angle:.0f} deg" for angle in tuning.gain_elevation]
    stress = {
        "peak volts": _cells(tuning.voltage, "V"),
        "peak amperes": _cells(tuning.current, "A"),
    }
    return {
        **_capacitor_columns(tuning),
        "Q": _cells(tuning.q, ""),
        "bandwidth": _cells(tuning.bandwidth, "Hz"),
        "at SWR 2": _cells(tuning.swr2_bandwidth, "Hz"),
        **sent,
        "lost in C": _percent(tuning.capacitor_loss),
        **(stress if driven else {"parallel R": _cells(tuning.parallel_resistance, "ohm")}),
    }


def _unfed(port: OnePort, arguments: Namespace) -> str:
    expected = arguments.feed is None and not arguments.gamma and is_magnetic_loop(port)
    return "No feed loop can match this coil; --feed says why." * expected


def feed_text(tuning: Tuning, feed: FeedLoop | GammaMatch) -> list[str]:
    """How to build the feed, and how well it matches."""
    served, load = matched(feed.swr), valued(feed.load, "ohm")
    wire, gap = (rounded(each, "m") for each in (feed.wire_diameter, feed.gap))
    swr = f"for an SWR of {feed.swr[served].max():.2f}" + " at worst" * (len(tuning.f) > 1)
    swr += f" over {stretches(tuning.f, served)}" * (not served.all())
    if isinstance(feed, GammaMatch):
        braid = "opposite the capacitor" if "part" in feed.keys else "at its pin p"
        return [
            f"Gamma match for {load}: tap at {feed.tap:g} turns, {swr}.",
            f"Join the line's braid to the unbroken loop, {braid}. From its inner conductor run a "
            f"rod of {wire} wire in the loop's plane, inside it and {gap} clear. Strap the rod to "
            f"the loop {rounded(feed.length, 'm')} from the braid, measured along the loop.",
        ]
    return [
        f"Feed loop for {load}: {rounded(feed.diameter, 'm')} across, of {wire} wire, {swr}.",
        f"It lies in the coil's plane, inside it and opposite the capacitor, {gap} clear.",
    ]


def _feed_columns(tuning: Tuning, feed: FeedLoop | GammaMatch) -> Columns:
    if isinstance(feed, GammaMatch):
        name, best = "tap", feed.best_taps * feed.length / feed.tap
    else:
        name, best = "diameter", feed.best_diameters
    return {
        "frequency": _cells(tuning.f, "Hz", 4),
        "capacitor": _cells(feed.capacitances, "F", 5),
        "SWR": [f"{each:.2f}" for each in feed.swr],
        f"{name} for SWR 1": [rounded(x, "m") if x else "none fits" for x in best.tolist()],
    }


def _described(feed: GammaMatch) -> list[str]:
    """The options that turn the coil file into that of the fed loop."""
    settings = (f"  --set '{key}={_toml(value)}'" for key, value in feed.keys.items())
    at = valued(feed.frequency, "Hz")
    return [f"For the fed loop in any command, tuned to {at}, add these:", *settings]


def _toml(value: object) -> str:
    """A value on one line. None is left empty, which removes its key."""
    return "" if value is None else re.sub(r'"(\w+)":', r"\1 =", json.dumps(value))


def _table(columns: Columns, rows: slice) -> list[str]:
    return table({heading: cells[rows] for heading, cells in columns.items()})
