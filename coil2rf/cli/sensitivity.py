"""`coil2rf sensitivity`."""

import warnings
from argparse import Namespace
from collections.abc import Iterator, Sequence

import numpy as np

import coil2rf

from ..coil import Coil, require_geometry
from ..description.fields import MagneticField
from ..description.sweep import hertz
from ..errors import InputError, ModelWarning
from ..files.text import printable
from ..jobs.assumptions import lossless_caveat
from ..jobs.match.result import Match
from ..jobs.match.specification import load_text
from ..jobs.sensitivity import GOOD_ENOUGH, Sensitivity, read_receiver, reserve_table
from ..numerics import C0, Real
from .columns import Columns, table
from .common import (
    Output,
    drawn,
    finish,
    given,
    load_one_port,
    picture_place,
    plain,
    read_back,
    table_place,
)
from .formatting import (
    antenna_factor,
    by_direction,
    closing,
    paragraphs,
    rounded,
    sentences,
    valued,
)
from .match import NETWORK_OPTIONS, networks_for

_RECEIVER_OPTIONS = (
    *("load", "capacitance", "temperature"),
    *("voltage_noise", "current_noise", "voltage_corner", "current_corner"),
)
_MOST_PEAKS = 8
"""Rows for peaks. A long winding has dozens, of which the lowest are the ones in use."""
_FEW_PEAKS, _FEW_ROWS = 2, 12
"""The rows for peaks, and for round frequencies, that leave a short report on one screen."""
_SITES = {
    "quiet_rural": "any site",
    "rural": "rural or noisier",
    "residential": "suburb or city",
    "city": "a city only",
}
"""Quietest first; and where an antenna serves, if this is the quietest that it is enough for."""
_NOT_KNOWN = "not known"
_BY_DIRECTION = [
    "By direction: the change in the factor for a wave from another side with the same H, as the "
    "coil picks up E too. The coil file's [field] sets the wave."
]


def run(arguments: Namespace) -> Output:
    """Run the command."""
    coil = require_geometry(load_one_port(arguments), "sensitivity")
    f = arguments.frequency and hertz(arguments.frequency).tolist()
    options = given(arguments, *_RECEIVER_OPTIONS)
    options["noisy_load"] = not arguments.noiseless_load
    if arguments.match is None:  # with one, --capacitor-q is that of the network's parts
        options |= given(arguments, "capacitor_q")
    read_receiver(**options)  # the match is solved first, and a refusal should not wait for it
    picture = picture_place(arguments, coil.name)
    if file := table_place(arguments, coil.name, "antenna_factor"):
        reserve_table(file, arguments.force)
    options["match"] = network = _network(arguments, coil)
    result = shown = coil2rf.sensitivity(coil, f, **options)
    peaks = [] if f else result.peaks[:_MOST_PEAKS].tolist()
    if not f:
        marks = peaks[: None if arguments.all else _FEW_PEAKS]
        marks += [network.frequency] if network else []
        marks = _round_frequencies(result.f, marks, arguments.all).tolist()
        shown = coil2rf.sensitivity(coil, marks, **options)
    derived = ("magnetic_antenna_factor", "noise_e_field", "noise_b_field", "antenna_factor_db")
    values = plain(result) | {name: getattr(result, name) for name in derived} | {"peaks": peaks}
    values["margin_db"] = plain(result.margin_db)
    if arguments.json:  # which takes eight more waves at every frequency of the sweep
        values["direction_db"] = result.direction_db
    whole = coil2rf.sensitivity(coil, **options) if f and picture else result
    paths = [result.export(file, overwrite=arguments.force)] if file else []
    magnetic = isinstance(coil.field, MagneticField)
    opening = sentences(_answer(coil.name, shown, magnetic), *lossless_caveat(coil), _caveat(shown))
    circuit = [f"The figures are at {shown.temperature:g} K, for a {shown.field}."]
    circuit += _circuit(arguments, network, shown.capacitor_q)
    if arguments.all:
        body = [
            table(_columns(shown, peaks)),
            sentences(*circuit, *_BY_DIRECTION * bool(_turned(shown))),
            *_ambient(shown),
        ]
    else:
        more = "each source's share of the noise" + ", and the ambient noise" * bool(
            _ambient(shown)
        )
        notes = sentences(" ".join([*_notes(shown), *circuit]))
        body = [
            table(_main_columns(shown, peaks, magnetic)),
            notes + read_back(coil) + closing(more),
        ]
    lines = paragraphs(opening, *body)
    return finish(values, lines, paths + drawn(picture, whole))


def _network(arguments: Namespace, coil: Coil) -> Match | None:
    if arguments.match is not None:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "power: ", ModelWarning)  # nothing is sent
            found, number = networks_for(arguments, coil, arguments.match)
        return found[number - 1]
    if unused := given(arguments, *(x for x in NETWORK_OPTIONS if x != "capacitor_q")):
        raise InputError(f"--{next(iter(unused)).replace('_', '-')} needs --match F; add that")
    return None


def _round_frequencies(f: Real, extra: Sequence[float], every: bool) -> Real:
    """The ends of sweep `f`, the steps of 1, 2 and 5 between them, and `extra`. Unless `every` one
    is wanted, a wide sweep has longer steps."""
    for factors in ([1, 2, 5], [1, 3], [1]):
        steps = np.outer(10.0 ** np.arange(-6, 13), factors)
        rows = [f[0], f[-1], *steps[(steps > 1.01 * f[0]) & (1.01 * steps < f[-1])]]
        if every or len(rows) <= _FEW_ROWS:
            break
    return np.unique([*rows, *extra])


def _answer(name: str, result: Sensitivity, magnetic: bool) -> str:
    """The figures at the one frequency; or of several, the least noise and the most."""
    noises, at = _noises(result)[magnetic], [valued(f, "Hz") for f in result.f.tolist()]
    best, worst = int(result.noise_e_field.argmin()), int(result.noise_e_field.argmax())
    rest = f"at {at[0]}, and the antenna factor is {_factors(result)[magnetic][0]}"
    if len(at) > 1:
        rest = f"at best ({at[best]}), and {noises[worst]} at worst ({at[worst]})"
    return (
        f"{printable(name)} into {load_text(result.load)}: the noise equals a field of "
        f"{noises[best]} per root hertz {rest}."
    )


def _caveat(result: Sensitivity) -> str:
    if any(result.sources[name].any() for name in ("voltage_noise", "current_noise")):
        best = int(result.noise_e_field.argmin())
        (name, share), at = _loudest(result)[best], valued(result.f[best], "Hz")
        return f"At {at}, {share} of it comes from the {name}."
    return "No amplifier's noise is counted; give --voltage-noise and --current-noise."


def _factors(result: Sensitivity) -> tuple[list[str], list[str]]:
    """The antenna factors, for E and for B."""
    both = [antenna_factor(each).split(", ") for each in result.antenna_factor.tolist()]
    return [each[0] for each in both], [each[1] for each in both]


def _noises(result: Sensitivity) -> tuple[list[str], list[str]]:
    """The noise-equivalent fields, as E and as B."""
    fields = result.noise_e_field.tolist()
    return [rounded(each, "V/m") for each in fields], [rounded(each / C0, "T") for each in fields]


def _shares(result: Sensitivity) -> dict[str, Real]:
    """Each source's share of the noise power."""
    total = np.maximum(result.noise_e_field, np.finfo(float).tiny)
    return {name: (each / total) ** 2 for name, each in result.sources.items() if each.any()}


def _loudest(result: Sensitivity) -> list[tuple[str, str]]:
    """At each frequency, the source of most noise and its share."""
    shares = _shares(result)
    names = [max(shares, key=lambda name: shares[name][i]) for i in range(len(result.f))]
    return [(x.replace("_", " "), f"{100 * shares[x][i]:.0f} %") for i, x in enumerate(names)]


def _sites(result: Sensitivity) -> list[str]:
    """At each frequency, the sites for which the antenna is quiet enough. There are none to give
    if the ambient noise is known at under half of the frequencies."""
    cells, margins = [], result.margin_db
    for row in zip(*(margins[site].tolist() for site in _SITES), strict=True):
        known = {site: db for site, db in zip(_SITES, row, strict=True) if db is not None}
        good = (_SITES[site] for site, db in known.items() if db >= GOOD_ENOUGH)
        cells.append(next(good, "not even a city" if known else _NOT_KNOWN))
    return cells * (2 * cells.count(_NOT_KNOWN) <= len(cells))


def _frequencies(result: Sensitivity, peaks: Sequence[float]) -> Columns:
    return {"frequency": [valued(f, "Hz") + " (peak)" * (f in peaks) for f in result.f.tolist()]}


def _main_columns(result: Sensitivity, peaks: Sequence[float], magnetic: bool) -> Columns:
    columns = _frequencies(result, peaks) | {
        "antenna factor": _factors(result)[magnetic],
        "noise field": _noises(result)[magnetic],
    }
    if len(_shares(result)) > 1:
        columns["mostly from"] = [name for name, _ in _loudest(result)]
    if sites := _sites(result):
        columns["quiet enough for"] = sites
    return columns


def _turned(result: Sensitivity) -> list[str]:
    """How far each factor moves with the wave's direction; nothing, if none moves much."""
    cells = [by_direction(*each) for each in result.direction_db.tolist()]
    return cells * any(cells)


def _notes(result: Sensitivity) -> Iterator[str]:
    if _sites(result):
        yield (
            f"Quiet enough means that the site's usual noise (ITU-R P.372) is {GOOD_ENOUGH:g} dB "
            "or more above the antenna's own, so a better antenna would hear little more."
        )
    if _turned(result):
        worst = int(np.ptp(result.direction_db, axis=1).argmax())
        yield (
            f"At {valued(result.f[worst], 'Hz')}, a wave from another side with the same H changes "
            f"the factor by {_turned(result)[worst]}."
        )


def _circuit(arguments: Namespace, network: Match | None, across_q: float | None) -> list[str]:
    """What lies before the load, and the Q that its capacitors were given."""
    lines = []
    if network:
        qs = sorted({part.q for part in network.parts if part.unit == "F" and part.q})
        lines.append(
            f"Through {network.name}, for {valued(network.frequency, 'Hz')}"
            + "".join(f", with capacitors of Q {q:g}" for q in qs)
            + "."
        )
    if arguments.capacitance:
        loss = f"has a Q of {across_q:g}" if across_q else "is lossless"
        lines.append(f"The capacitance across the load {loss}.")
    return lines


def _ambient(result: Sensitivity) -> list[list[str]]:
    """Ambient noise beside the antenna's own, at the frequencies for which it has a model."""
    names = [name.replace("_", " ") for name in result.ambient]
    margins = zip(*(each.tolist() for each in result.margin_db.values()), strict=True)
    rows = []
    for i, (f, row) in enumerate(zip(result.f, margins, strict=True)):
        if not (known := {name: db for name, db in zip(names, row, strict=True) if db is not None}):
            continue
        cells = [
            "-" if db is None else f"{valued(field[i], 'V/m', 2)} {db:+.0f} dB"
            for db, field in zip(row, result.ambient.values(), strict=True)
        ]
        good = [name for name, db in known.items() if db >= GOOD_ENOUGH]
        verdict = "yes" if len(good) == len(known) else "for " + ", ".join(good) if good else "no"
        rows.append([valued(f, "Hz"), *cells, verdict])
    if not rows:
        return []
    title = sentences(
        "Median ambient noise per root hertz (ITU-R P.372), and its margin over the noise above.",
        f"From {GOOD_ENOUGH:+g} dB the antenna is good enough: its own noise costs under 1 dB.",
        "That noise is vertically polarised: a loop that lies flat over ground hears less of it.",
    )
    headings = ["frequency", *names, "good enough"]
    return [title, table({name: [row[i] for row in rows] for i, name in enumerate(headings)})]


def _columns(result: Sensitivity, peaks: Sequence[float]) -> Columns:
    """Every figure, with a row for each frequency."""
    columns = _frequencies(result, peaks)
    columns["factor for E"], columns["factor for B"] = _factors(result)
    columns["noise as E"], columns["noise as B"] = _noises(result)
    if cells := _turned(result):
        columns["by direction"] = cells
    for name, shares in _shares(result).items():
        columns[f"{name.replace('_', ' ')} share"] = [f"{100 * x:.0f} %" for x in shares]
    return columns
