"""The call `tune`."""

from collections.abc import Sequence
from dataclasses import replace

import skrf

from ...coil import Coil
from ...description.sweep import Frequencies
from ...description.table import Table
from ...errors import InputError
from ...measurement import Measurement
from ..capacitor import USUAL_Q
from ..one_port import one_port
from .gamma import gamma_capacitor
from .ranges import Range
from .tuning import Tuning, TuningCapacitor, tuned


def tune(
    coil: Coil | Measurement | skrf.Network,
    *,
    band: Range | Sequence[Range] | None = None,
    capacitor: Range | None = None,
    frequency: Frequencies | None = None,
    capacitor_q: float | str = USUAL_Q,
    power: float | str | None = None,
    feed: bool | str | None = None,
    load: float | str | None = None,
    feed_wire: float | str | None = None,
    feed_gap: float | str | None = None,
    trim: bool = False,
) -> Tuning | TuningCapacitor:
    """The capacitor that tunes `coil` over a `band`, or the band that a `capacitor` tunes it over.

    Each is a pair, in hertz or farads, or text such as "7MHz:14.35MHz", or one value. `band` may
    also be a list of such ranges. Or give `frequency`, for the figures at those frequencies alone.
    The capacitor lies across the terminals, and has a Q of `capacitor_q` throughout. By default
    that is the file's `terminals.capacitor_q`, or else 1000.

    `power` watts enter the tuned circuit, with a warning if the coil cannot bear them. Without it,
    as for a coil that only receives, volts and amperes are for 1 W, and nothing is checked.

    With `feed`, a feed loop is sized for a line of `load` ohms (50 by default). Its wire is
    `feed_wire` metres thick, and `feed_gap` metres clear of the coil's. By default a bare coil of
    one turn gets one. A coil with a second beside it, from `Pair.loaded`, gets none.

    With `feed="gamma"`, such a turn gets a gamma match instead, whose rod has those sizes. So does
    one that has a tap. If its file has the capacitor in the wire, that is the one that is turned,
    and its own `q` takes the place of the default.

    With `trim`, the result's `trim` has the capacitor that covers the band for 19 of 20 coils built
    within their `tolerance`; or for a given `capacitor`, the band that so many are sure to reach.

    An `[equivalent]` with no loss gets only `band`, `capacitance`, `f` and `capacitances`.

    >>> loop = Coil(winding={"diameter": "1 m", "turns": 1}, wire={"diameter": "12 mm"})
    >>> tuned = tune(loop, band="7MHz:14.35MHz", feed=False)
    >>> [round(1e12 * each) for each in tuned.capacitance]
    [40, 179]
    """
    port = one_port(coil)
    given = Table.of(
        band=band,
        capacitor=capacitor,
        frequency=frequency,
        capacitor_q=capacitor_q,
        power=power,
        load=load,
        feed_wire=feed_wire,
        feed_gap=feed_gap,
    )
    if not trim:
        return tuned(port, given, feed)
    from ..tolerance.subject import described  # which most calls need not load
    from .trim import band_reached, capacitor_to_cover

    described(coil, "trim")
    if not port.has_loss:
        raise InputError("trim: needs the coil's loss; add equivalent.q and its frequency")
    if port.geometry and gamma_capacitor(port.geometry):
        raise InputError(
            "trim: is not for a loop that is fed already; use the bare loop's file, with --gamma"
        )
    found = tuned(port, given, feed)
    cover = band_reached if "capacitor" in given else capacitor_to_cover
    return replace(found, trim=cover(coil, found))
