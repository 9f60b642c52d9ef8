"""`coil2rf tune`."""

from argparse import Namespace
from collections.abc import Iterable

import coil2rf

from ..description.units import span
from ..files.text import printable
from ..jobs.subjects import has_geometry
from ..jobs.tune.feed import is_magnetic_loop
from ..jobs.tune.result import FeedLoop, Tuning
from ..measurement import Measurement
from ..numerics import Real
from .common import Output, drawn, finish, given, load_source, picture_place, plain
from .layout import aligned, valued

_OPTIONS = ("band", "capacitor", "frequency", "capacitor_q", "power")
_FEED_OPTIONS = ("load", "feed_wire", "feed_gap")
_EVERY = 4
"""One in this many of a band's frequencies gets a row."""


def run(arguments: Namespace) -> Output:
    """Run the command."""
    coil = load_source(arguments)
    picture = picture_place(arguments, coil.name)
    tuning = coil2rf.tune(coil, feed=arguments.feed, **given(arguments, *_OPTIONS, *_FEED_OPTIONS))
    rows = slice(None, None, 1 if arguments.frequency else _EVERY)
    result, lines = plain(tuning), [*_summary(tuning), "", *_table(_columns(tuning), rows)]
    if tuning.feed:
        lines += ["", *_feed(tuning.feed), *_table(_feed_columns(tuning, tuning.feed), rows)]
    elif arguments.feed is None and has_geometry(coil) and is_magnetic_loop(coil):
        lines += ["", "No feed loop can match this coil; --feed says why."]
    if isinstance(coil, Measurement):
        lines.insert(0, printable(f"{coil.name}: {coil.summary()}"))
        result["read_as"] = coil.read_as
    return finish(result, lines, drawn(picture, tuning))


def _summary(tuning: Tuning) -> list[str]:
    farads = " to ".join(dict.fromkeys(valued(each, "F") for each in tuning.capacitance))
    band = span(tuning.band) if len(tuning.f) > 1 else valued(tuning.band[0], "Hz")
    volts, amperes = float(tuning.voltage.max()), float(tuning.current.max())
    return [
        f"{printable(tuning.name)}: {farads} across it tunes {band}.",
        f"At {valued(tuning.power, 'W')} the capacitor bears up to {valued(volts, 'V', 3)} and "
        f"{valued(amperes, 'A', 3)} peak ({valued(amperes / 2**0.5, 'A', 3)} rms).",
        f"Its Q is taken as {tuning.capacitor_q:g}; a better one loses less, and bears more. "
        "Bandwidth is at half power, unloaded.",
    ]


def _cells(values: Real, unit: str, digits: int = 3) -> list[str]:
    return [valued(value, unit, digits) for value in values.tolist()]


def _percent(values: Real) -> list[str]:
    return [f"{100 * value:.3g} %" for value in values.tolist()]


def _columns(tuning: Tuning) -> dict[str, list[str]]:
    radiated = {} if tuning.efficiency is None else {"efficiency": _percent(tuning.efficiency)}
    return {
        "frequency": _cells(tuning.f, "Hz", 4),
        "capacitor": _cells(tuning.capacitances, "F", 4),
        "Q": _cells(tuning.q, ""),
        "bandwidth": _cells(tuning.bandwidth, "Hz"),
        "at SWR 2": _cells(tuning.swr2_bandwidth, "Hz"),
        **radiated,
        "lost in C": _percent(tuning.capacitor_loss),
        "peak volts": _cells(tuning.voltage, "V"),
        "peak amperes": _cells(tuning.current, "A"),
    }


def _feed(feed: FeedLoop) -> list[str]:
    across, wire, gap = (
        valued(each, "m", 3) for each in (feed.diameter, feed.wire_diameter, feed.gap)
    )
    return [
        f"Feed loop for {valued(feed.load, 'ohm')}: {across} across, of {wire} wire, "
        f"for an SWR of {feed.swr.max():.2f} at worst.",
        f"It lies in the coil's plane, inside it and opposite the capacitor, {gap} clear of it.",
        "",
    ]


def _feed_columns(tuning: Tuning, feed: FeedLoop) -> dict[str, list[str]]:
    sizes = [valued(size, "m", 3) if size else "none fits" for size in feed.best_diameters.tolist()]
    return {
        "frequency": _cells(tuning.f, "Hz", 4),
        "capacitor": _cells(feed.capacitances, "F", 5),
        "SWR": [f"{swr:.2f}" for swr in feed.swr],
        "diameter for SWR 1": sizes,
    }


def _table(columns: dict[str, list[str]], rows: slice) -> Iterable[str]:
    return aligned([list(columns), *list(zip(*columns.values(), strict=True))[rows]], 0)
