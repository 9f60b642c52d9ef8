"""`coil2rf match`."""

from argparse import Namespace
from collections.abc import Sequence
from typing import TYPE_CHECKING

import coil2rf

from ..description.table import Table
from ..description.units import complex_ohms
from ..files.text import printable
from .common import (
    Output,
    drawn,
    finish,
    given,
    load_source,
    picture_place,
    plain,
)
from .layout import aligned, valued

if TYPE_CHECKING:
    from ..coil import Coil
    from ..jobs.match.result import Match
    from ..measurement import Measurement


NETWORK_OPTIONS = ("load", "kind", "q", "bandwidth", "series", "capacitor_q", "inductor_q", "ideal")


def run(arguments: Namespace) -> Output:
    """Run the command."""
    coil = load_source(arguments)
    picture = picture_place(arguments, coil.name)
    found, number = networks_for(arguments, coil, arguments.frequency)
    chosen = found[number - 1]
    paths = [] if arguments.output is None else chosen.export(arguments.output)
    networks = [plain(each) | {"bandwidth": each.bandwidth} for each in found]
    lines = _report(coil.name, found, arguments.choose and number)
    if arguments.kind is None:
        lines += ["", "--kind tuning gives plain series and parallel tuning."]
    result = {"name": coil.name, "chosen": number, "networks": networks}
    return finish(result, lines, paths + drawn(picture, chosen))


def networks_for(
    arguments: Namespace, coil: "Coil | Measurement", frequency: str
) -> tuple[list["Match"], int]:
    """The networks that the options ask for, and the number of the chosen one."""
    found = coil2rf.match(
        coil, frequency, **given(arguments, *NETWORK_OPTIONS, "power", "tolerance")
    )
    return found, Table.of(choose=arguments.choose).count("choose", 1, len(found), 1)


def _report(name: str, found: Sequence["Match"], chosen: int | None) -> list[str]:
    """Networks, best first, with the `chosen` number marked."""
    best = found[0]
    frequency, power = valued(best.frequency, "Hz", 6), valued(best.power, "W")
    lines = [
        f"{printable(name)} to {complex_ohms(best.load)} at {frequency}.",
        f"Parts run from the coil outwards. Volts and amperes are peak, at {power}.",
    ]
    kinds = {"F": "capacitors", "H": "inductors"}
    if qs := {kinds[part.unit]: part.q for each in found for part in each.parts if part.q}:
        assumed = " and ".join(f"{q:g} for {kind}" for kind, q in qs.items())
        lines.append(f"Q is taken as {assumed}; better parts lose less, and bear more volts.")
    for number, each in enumerate(found, 1):
        swr = each.swr2_band and each.swr2_band[1] - each.swr2_band[0]
        low, high = (100 * (f / each.frequency - 1) for f in each.spread.tuning)
        rows = [
            (
                part.name,
                part.position,
                str(part),
                valued(part.voltage, "V", 3),
                valued(part.current, "A", 3),
                valued(part.dissipation, "W", 3),
            )
            for part in each.parts
        ]
        stress = (valued(each.coil_voltage, "V", 3), valued(each.coil_current, "A", 3))
        lines += [
            "",
            f"{number}. {each.name}" + " (chosen)" * (number == chosen),
            f"   return loss {each.return_loss:.1f} dB, loss in the network {each.loss:.2f} dB",
            f"   bandwidth {valued(each.bandwidth, 'Hz')} at half power"
            + (f", {valued(swr, 'Hz')} at SWR 2" if swr else ""),
            f"   with parts {100 * each.spread.tolerance:g} % off: return loss down to "
            f"{each.spread.return_loss:.1f} dB, tuning {low:+.2f} % to {high:+.2f} %",
            *aligned([("coil", "", "Q " + valued(each.q, "", 3), *stress, ""), *rows], 3),
        ]
    return lines
