"""The job that finds the capacitor for a band, or the band of a capacitor: `tune`."""

from typing import Any

import coil2rf

from ...cli.tune import rating_text, trim_text
from ...jobs.pattern import RADIATES
from ...jobs.tune.feed import matched
from ...jobs.tune.feed_loop import FeedLoop
from ...jobs.tune.gamma import gamma_capacitor
from ...jobs.tune.tuning import Tuning, TuningCapacitor
from .asking import TRIM, JobHeading, JobInput, JobRequest
from .sheet import Cell, Sheet, adjustable, between, figure, plot, table, typeset, written

HEADING = JobHeading(
    "tune",
    "Tune",
    "Tune",
    "Find the capacitor that tunes the coil over a band, or the band that your capacitor covers.",
)
_STEPS = 5
"""A table shows a band in this many steps."""
_BAND, _CAPACITOR = ("given", ["band"]), ("given", ["capacitor"])
_FEEDS = [("", "A loop, if one turn"), ("gamma", "Gamma match"), ("none", "None")]
_FED = ("feed", ["", "gamma"])


def inputs(asked: JobRequest) -> list[JobInput]:
    """With no band, it tunes to the page's frequency."""
    known = [("band", "A band"), ("capacitor", "A capacitor")]
    return [
        *asked.port_input(),
        JobInput("given", "I have", choices=known),
        JobInput("start", "From", kind="frequency", when=_BAND, needed=True, part_of="band"),
        JobInput("stop", "To (optional)", hint="e.g. 14 MHz", when=_BAND, part_of="band"),
        JobInput(
            "least", "From", "", "e.g. 15 pF", when=_CAPACITOR, needed=True, part_of="capacitor"
        ),
        JobInput("most", "To (optional)", hint="e.g. 365 pF", when=_CAPACITOR, part_of="capacitor"),
        JobInput("power", "Power, to transmit", "--power", "e.g. 100 W"),
        TRIM,
        JobInput("capacitor_q", "Capacitor's Q", "--capacitor-q", "1000", more=True),
        JobInput("feed", "Feed", choices=_FEEDS, more=True),
        JobInput("load", "Feed line", "--load", "50 Ω", when=_FED, more=True),
    ]


def run(asked: JobRequest) -> Sheet:
    """Tune, and show what the capacitor must bear and what the circuit then does."""
    options = asked.option("band", "--band", asked.ends("start", "stop"))
    options |= asked.option("capacitor", "--capacitor", asked.ends("least", "most"))
    options |= asked.options("power", "capacitor_q", "load", "trim")
    if feed := asked["feed"]:
        asked.flag("--gamma" if feed == "gamma" else "--no-feed")
        options["feed"] = feed == "gamma" and feed
    tuning = coil2rf.tune(asked.coil, **options)
    farads, band = between(tuning.capacitance, "F", 3), between(tuning.band, "Hz")
    sheet = Sheet(f"A capacitor of {farads} tunes {'' if len(tuning.f) > 1 else 'it to '}{band}.")
    columns = _columns(tuning, "power" in options)
    if len(tuning.f) == 1:
        sheet.figures = [(label, figure(f"{key}.0", x[0], unit)) for label, key, x, unit in columns]
    else:
        rows = range(0, len(tuning.f), len(tuning.f) // _STEPS)
        cells = ([_cell(column, i) for column in columns] for i in rows)
        sheet.tables = [table("", [label for label, *_ in columns], cells)]
        curves = [x for x in columns if x[1] in ("capacitances", "bandwidth")]
        sheet.plots = [plot(label, unit, tuning.f, {label: x}) for label, _, x, unit in curves]
    if asked.coil.analysis.assembly.has_capacitors and not gamma_capacitor(asked.coil):
        sheet.advice.append("That is one more capacitor, beside those in the coil file.")
    if trim := tuning.trim:
        sheet.advice.append(typeset(trim_text(trim)))
        if trim.capacitor:
            sheet.figures += adjustable("trim.capacitor", "Capacitor", trim.capacitor)
    if not isinstance(tuning, Tuning):
        sheet.notes = ["The coil's loss is not known, so Q and bandwidth are left out."]
        return sheet
    if "power" in options:
        sheet.advice.append(typeset(f"For {written(tuning.power, 'W')}, {rating_text(tuning)}."))
    sheet.advice += filter(None, [_feed(tuning)])
    sheet.notes = [
        f"The capacitor's Q is taken as {tuning.capacitor_q:g}. Wiring takes up some of its "
        "capacitance. Bandwidth is between the half-power points, with no load."
    ]
    return sheet


Column = tuple[str, str, Any, str]
"""A label, a key of the JSON, its array and its unit."""


def _cell(column: Column, index: int) -> Cell:
    _, key, values, unit = column
    return figure(f"{key}.{index}", values[index], unit, 4 if key == "f" else 3)


def _columns(tuning: TuningCapacitor, driven: bool) -> list[Column]:
    columns = [("Frequency", "f", tuning.f, "Hz")]
    columns.append(("Capacitor", "capacitances", tuning.capacitances, "F"))
    if not isinstance(tuning, Tuning):
        return columns
    columns += [("Q", "q", tuning.q, ""), ("Bandwidth", "bandwidth", tuning.bandwidth, "Hz")]
    if tuning.efficiency is not None and tuning.efficiency.max() > RADIATES:
        columns.append(("Efficiency", "efficiency", tuning.efficiency, "%"))
    if tuning.feed:
        columns.append(("SWR", "feed.swr", tuning.feed.swr, ""))
    if driven:
        volts = ("Peak volts", "voltage", tuning.voltage, "V")
        return [*columns, volts, ("Peak amperes", "current", tuning.current, "A")]
    return [*columns, ("Parallel R", "parallel_resistance", tuning.parallel_resistance, "ohm")]


def _feed(tuning: Tuning) -> str:
    """How to build the feed, if there is one."""
    if not (feed := tuning.feed):
        return ""
    wire, gap = (written(each, "m", 3) for each in (feed.wire_diameter, feed.gap))
    served = "" if matched(feed.swr).all() else " It matches only a part of the band."
    if isinstance(feed, FeedLoop):
        how = f"a loop {written(feed.diameter, 'm', 3)} across"
    else:
        how = f"a gamma rod that joins it {written(feed.length, 'm', 3)} from the line's braid"
    return (
        f"Feed it from {written(feed.load, 'ohm')} with {how}, of {wire} wire, inside the coil, "
        f"{gap} clear of it and opposite the capacitor.{served}"
    )
