"""The job that finds the capacitor for a band, or the band of a capacitor: `tune`."""

from argparse import Namespace

import coil2rf

from ...cli.tune import feed_text, lead, meanings_text, short_columns
from ...description.form import capital
from ...jobs.one_port import one_port
from ...jobs.tune.tuning import Tuning
from .asking import TRIM, JobHeading, JobInput, JobRequest
from .sheet import Cell, Sheet, figure, plot, table, typeset

HEADING = JobHeading(
    "tune",
    "Tune",
    "Tune",
    "Find the capacitor that tunes the coil over a band, or the band that your capacitor covers.",
)
_STEPS = 4
"""A table shows a band in this many steps, as the command's does."""
_KEYS = {
    "frequency": "f",
    "capacitor": "capacitances",
    "Q": "q",
    "bandwidth": "bandwidth",
    "efficiency": "efficiency",
    "parallel R": "parallel_resistance",
    "peak volts": "voltage",
    "peak amperes": "current",
}
"""The JSON's key for a column of the command's table."""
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
        JobInput("capacitor_q", "Capacitor's Q", "--capacitor-q", "the file's, or 1000", more=True),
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
    port, columns = one_port(asked.coil), short_columns(tuning, "power" in options)
    given = Namespace(power=options.get("power"), capacitor_q=options.get("capacitor_q"))
    answer, *advice = lead(tuning, port, given)
    sheet = Sheet(answer, advice)

    def cell(name: str, i: int) -> Cell:
        text, key = typeset(columns[name][i]), _KEYS.get(name)
        return figure(f"{key}.{i}", getattr(tuning, key)[i], text=text) if key else text

    if len(tuning.f) == 1:
        sheet.figures = [(capital(name), cell(name, 0)) for name in columns]
    else:
        rows = range(0, len(tuning.f), len(tuning.f) // _STEPS)
        cells = ([cell(name, i) for name in columns] for i in rows)
        sheet.tables = [table("", list(map(capital, columns)), cells)]
        sheet.plots = [
            plot(capital(name), unit, tuning.f, {capital(name): getattr(tuning, _KEYS[name])})
            for name, unit in (("capacitor", "F"), ("bandwidth", "Hz"))
            if name in columns
        ]
    if isinstance(tuning, Tuning):
        sends = "efficiency" in columns
        if sends:
            advice.append(
                "The efficiency below counts the capacitor's loss. The one at the top of the page "
                "is the coil's alone."
            )
        if tuning.feed:
            advice.append(" ".join(feed_text(tuning, tuning.feed)))
        sheet.notes = [meanings_text(tuning, port, sends)]
    return sheet
