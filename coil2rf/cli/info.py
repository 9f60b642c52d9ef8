"""`coil2rf info`: the answer, its main caveat, and the figures that apply to this coil."""

import itertools
import math
import re
from argparse import Namespace
from typing import Any

import coil2rf

from ..coil import Coil
from ..errors import Notice, issue, quietly
from ..files.text import printable
from ..jobs.assumptions import ANTENNA_REACH
from ..jobs.field import size
from ..jobs.pattern import RADIATES
from ..measurement import Measurement
from ..numerics import TAU
from .common import Output, Subject, given, load_any, read_back
from .formatting import (
    aligned,
    by_direction,
    closing,
    paragraphs,
    percent,
    radiated,
    rounded,
    rounded_ohms,
    sentences,
    valued,
)
from .info_full import NO_COUPLING, NOTICED, full_report, higher_resonances
from .screen import wrapped

Figures = dict[str, Any]
Rows = list[tuple[str, str]]

_LEAST_SHARE, _MOST_CAUSES = 0.02, 4
"""Lesser causes of loss are left out."""
_MOST_RESONANCES = 3
"""The further ones that are listed for a tuned circuit, whose coupling may have split them."""
_MOST_PAIRS = 6
"""The pairs of ports that are listed, which are all those of four ports."""
_CAUSES = {
    "dc": "DC resistance",
    "skin": "skin effect",
    "proximity": "proximity effect",
    "dielectric": "insulation",
    "fixture": "strays",
    "parts": "added parts",
    "second coil": "other coils",
}
"""The causes of loss whose keys would not explain themselves."""


def run(arguments: Namespace) -> Output:
    """Run the command."""
    subject, short = load_any(arguments), not (arguments.all or arguments.json)
    with quietly(notices := list[Notice]()):
        result = coil2rf.info(subject, **given(arguments, "frequency", "load"))
    # Beside a second coil the short report gives no flux density, and needs no warning of it.
    issue(each for each in notices if not (short and each.code == "flux-density"))
    if not short:
        return result, full_report(result)
    if "ports" in result:
        more = "the transfer impedances; --port NAME gives one port's own report"
        return result, paragraphs(*_several(result), read_back(subject) + closing(more))
    more = "the other figures" + ", and every default" * ("understood" in result)
    if "at" not in result:
        more += f"; -f F adds {'the losses' if result.get('resonance_q') else 'Q and impedance'}"
    answer = sentences(_answer(result, subject), *_caveats(result, subject))
    rows = _figures(result, subject, arguments.load is not None)
    return result, paragraphs(answer, aligned(rows), read_back(subject) + closing(more))


def _is_tuned(subject: Subject) -> bool:
    """Whether the resonances are those of a circuit, and not of the coil by itself."""
    return isinstance(subject, Coil) and subject.analysis.assembly.has_capacitors


def is_past_resonance(subject: Subject, f: float, self_resonance: float | None) -> bool:
    """Whether `f` lies above the resonance of a coil that has no capacitor of its own."""
    return f > (self_resonance or math.inf) and not _is_tuned(subject)


def _impedance(at: Figures) -> complex:
    return complex(at["resistance"], at["reactance"])


def _answer(result: Figures, subject: Subject) -> str:
    name, resonance = result["name"], result["self_resonance"]
    if "at" in result:
        return _answer_at(result, subject)
    q = _with_q(result.get("resonance_q"))
    if series := result.get("series_resonance"):
        f, ohms = rounded(series, "Hz"), rounded(result["series_resistance"], "ohm")
        return f"{name} is series-resonant at {f}{q}, where it presents {ohms}."
    if resonance and _is_tuned(subject):
        ohms = rounded(result["parallel_resistance"], "ohm")
        return f"{name} resonates at {rounded(resonance, 'Hz')}{q}, where it presents {ohms}."
    henries = result["inductance"]
    inductance = f"an inductance of {rounded(henries, 'H')}" if henries else "no inductance to read"
    if resonance:
        return f"{name} has {inductance}, and is self-resonant at {rounded(resonance, 'Hz')}."
    return f"{name} has {inductance}, and shows no self-resonance."


def _with_q(q: float | None) -> str:
    """A Q under 1 has no resonance, and sets no bandwidth."""
    return f" with a Q of {rounded(q)}" if q and q > 1 else ""


def _answer_at(result: Figures, subject: Subject) -> str:
    at = result["at"]
    start = f"At {valued(at['frequency'], 'Hz')}, {result['name']}"
    q = f"Q of {rounded(at['circuit_q'])}" if at["circuit_q"] else ""
    if _is_inductor(result, subject):
        text = f"{start} has an inductance of {rounded(at['inductance'], 'H')}"
        text += f" and a {q}." if q else "."
    else:
        past = is_past_resonance(subject, at["frequency"], result["self_resonance"])
        text = f"{start} {'is past its self-resonance, and ' * past}has an impedance of "
        text += rounded_ohms(_impedance(at)) + "."
        if _is_tuned(subject) and (f := result["series_resonance"] or result["self_resonance"]):
            text += f" It resonates at {rounded(f, 'Hz')}{_with_q(result['resonance_q'])}."
    if isinstance(subject, Coil) and _transmits(at, subject, 10 * RADIATES):
        text += f" Its radiation efficiency is {percent(at['efficiency'], 3)}."
    return text


def _transmits(at: Figures, coil: Coil, least: float) -> bool:
    """Whether its efficiency is of interest. A shielded loop is a probe, however it radiates."""
    return at.get("efficiency", 0) >= least and not coil.shield


def _is_inductor(result: Figures, subject: Subject) -> bool:
    """Whether it is a coil that a capacitor could tune at the frequency that was asked for."""
    below = result["at"]["frequency"] < (result["self_resonance"] or math.inf)
    return below and result["at"]["reactance"] > 0 and not _is_tuned(subject)


def _caveats(result: Figures, subject: Subject) -> list[str]:
    if isinstance(subject, Measurement):
        trend = [f"The inductance {result['inductance_trend']}."] * bool(result["inductance_trend"])
        return [*trend, "The figures include any leads or fixture that were in the measurement."]
    texts = [each["text"] for each in result["assumptions"]]
    if not subject.receives:
        return texts or ["The figures follow from the readings, and are only as good as those."]
    if "at" not in result and not _is_tuned(subject):
        texts = _drift(result) + texts
    pointer = "`coil2rf tolerance` gives the likely range." * subject.has_file
    return [*texts, pointer] if texts else [f"The sizes are taken as exact. {pointer}"]


def _drift(result: Figures) -> list[str]:
    """Eddy currents in metal can leave far less than the inductance at low frequency."""
    read = result["readings"]
    if not read or abs(read["inductance"] - result["inductance"]) <= NOTICED * result["inductance"]:
        return []
    henries, f = rounded(read["inductance"], "H"), rounded(read["frequency"], "Hz")
    return [f"That inductance is at low frequency; at {f} it is {henries}."]


def _figures(result: Figures, subject: Subject, load_given: bool) -> Rows:
    rows = _whole(result, subject)
    if not (at := result.get("at")):
        return rows
    rows = [*_terminals(result, subject), *rows]
    if "losses" in at and isinstance(subject, Coil):
        rows += [*_budget(at["losses"]), *_antenna(at, subject, load_given)]
        rows += [
            (f"{each['body']} saturates at", f"{rounded(each['saturating_current'], 'A')} peak")
            for each in at["flux_density"]
            if each["saturating_current"] and not subject.coupled
        ]
    return rows


def _whole(result: Figures, subject: Subject) -> Rows:
    """The figures that belong to no one frequency."""
    coil, rows = subject if isinstance(subject, Coil) else None, Rows()
    tuned, bare = _is_tuned(subject), not coil or coil.analysis.assembly.is_bare(0)
    if henries := result["inductance"]:
        where = ", between the port's pins" * (not bare)
        rows.append(("inductance at low frequency", rounded(henries, "H") + where))
    if coil and coil.receives and (ohms := result["dc_resistance"]) is not None:
        wire = f", in {rounded(result['wire_length'], 'm')} of conductor"
        rows.append(("DC resistance", rounded(ohms, "ohm") + wire * (bare and not coil.shield)))
    rows = _resonances(result, True) + rows if tuned else rows + _resonances(result, False)
    if coil and (strays := coil.analysis.assembly.fixture(0).summary()):
        rows.append(("strays, in every figure", strays.replace("_", " ")))
    return rows


def _resonances(result: Figures, tuned: bool) -> Rows:
    resonance, rows = result["self_resonance"], Rows()
    if series := result.get("series_resonance"):
        rows.append(("series resonance", _resonance(series, result["series_resistance"])))
    if resonance:
        name = "parallel resonance" if tuned else "self-resonance"
        rows += [(name, _resonance(resonance, result["parallel_resistance"])), *_earthed(result)]
    if tuned and (higher := higher_resonances(result)[:_MOST_RESONANCES]):
        listed = (f"{rounded(each['frequency'], 'Hz')} ({each['kind']})" for each in higher)
        rows.append(("next resonances", ", ".join(listed)))
    if result["self_capacitance"] and not tuned:
        rows.append(("self-capacitance", rounded(result["self_capacitance"], "F")))
    return rows


def _earthed(result: Figures) -> Rows:
    """The resonance when earthed the other way, if that differs and no caveat has said so."""
    other = result.get("other_earthing")
    if not other or any(each["code"] == "earthing" for each in result["assumptions"]):
        return []
    if not (f := other["self_resonance"]) or abs(f / result["self_resonance"] - 1) < NOTICED:
        return []
    way = printable(f"with pin {other['earth']} earthed") if other["earth"] else "if floating"
    return [(f"  {way}", "roughly " * other["rough"] + rounded(f, "Hz"))]


def _resonance(f: float, ohms: float | None) -> str:
    return rounded(f, "Hz") + (f", with {rounded(ohms, 'ohm')} there" if ohms else "")


def _terminals(result: Figures, subject: Subject) -> Rows:
    at, z = result["at"], _impedance(result["at"])
    resonant = (at["circuit_q"] or 0) > 1  # a lower Q has no resonance, and sets no bandwidth
    if not _is_inductor(result, subject):
        return [(f"Q at {valued(at['frequency'], 'Hz')}", rounded(at["circuit_q"]))] * resonant
    farads = -(1 / z).imag / (TAU * at["frequency"])
    rows = [("impedance", rounded_ohms(z))]
    rows += [("capacitor that tunes it", rounded(farads, "F"))] * resonant
    if resonant and at["q"] and abs(at["q"] / at["circuit_q"] - 1) > NOTICED:
        q = f"{rounded(at['q'])}; the Q of {rounded(at['circuit_q'])} above sets the bandwidth"
        rows.append(("Q on a meter, X/R", q))
    return rows


def _budget(losses: dict[str, float]) -> Rows:
    total = sum(losses.values())
    causes = sorted(losses, key=losses.__getitem__, reverse=True)[:_MOST_CAUSES]
    shares = [
        f"{100 * losses[cause] / total:2.0f} % {_CAUSES.get(cause, cause)}"
        for cause in causes
        if losses[cause] > _LEAST_SHARE * total
    ]
    return [("" if i else "where the power goes", share) for i, share in enumerate(shares)]


def _antenna(at: Figures, coil: Coil, load_given: bool) -> Rows:
    """Radiation for a coil that could transmit, and reception for one that is made to receive."""
    rows, ground = Rows(), bool(coil.analysis.assembly.ground)
    if _transmits(at, coil, RADIATES):
        share = f"{percent(at['efficiency'], 3)}, the share {radiated(ground)}"
        rows.append(("radiation efficiency", share))
        if at["gain"]:
            rise = f", {round(at['gain_elevation'])} deg above the horizon" * ground
            rows.append(("peak gain", f"{at['gain_dbi']:.1f} dBi{rise}"))
    probe = load_given or bool(coil.shield)
    if not (probe or coil.core or ground or size(coil) > ANTENNA_REACH):
        return rows
    if at["antenna_factor"] is None:
        return [*rows, ("reception", "none: the field lies in the coil's null")]
    rows.append(("effective height", rounded(at["effective_height"], "m")))
    if probe:
        load = f"into {rounded_ohms(complex(*at['load'].values()))}" if at["load"] else "open"
        factor = f"{20 * math.log10(at['loaded_antenna_factor']):.1f} dB/m, {load}"
        change = by_direction(*at["direction_db"])
        rows.append(("antenna factor", factor + f"; {change} from other sides" * bool(change)))
    return rows


def _several(result: Figures) -> list[list[str]]:
    """The answer for an assembly, a table of its ports, and one of their couplings."""
    names, k = [printable(port["name"]) for port in result["ports"]], result["k"]
    pairs = sorted(itertools.combinations(range(len(k)), 2), key=lambda x: -abs(k[x[0]][x[1]]))
    mutual = result["inductance_matrix"]
    coupled = [
        (f"{names[i]} and {names[j]}", rounded(k[i][j]), rounded(mutual[i][j], "H"))
        for i, j in pairs
        if abs(k[i][j]) > NO_COUPLING
    ]
    answer = f"{result['name']} has {len(names)} ports"
    caveat = "Inductances and k are at low frequency. Self-resonances are of each coil alone."
    if at := result.get("at"):
        caveat += f" The rest is at {valued(at['frequency'], 'Hz')}, with the other ports open."
    if not coupled:
        answer += ", with no magnetic coupling between them."
        return [sentences(answer, caveat), _ports(result, names)]
    answer += f". Its strongest coupling is k = {coupled[0][1]}, between {coupled[0][0]}."
    table = aligned([("ports", "k", "mutual inductance"), *coupled[:_MOST_PAIRS]])
    table += [f"  and {len(coupled) - _MOST_PAIRS} weaker"] * (len(coupled) > _MOST_PAIRS)
    return [sentences(answer, caveat), _ports(result, names), table]


def _ports(result: Figures, names: list[str]) -> list[str]:
    columns = {
        "port": names,
        "inductance": [rounded(x["inductance"], "H") for x in result["ports"]],
        "self-resonance": [rounded(x["self_resonance_alone"], "Hz") for x in result["ports"]],
    }
    note = []
    if at := result.get("at"):
        z = (complex(at["resistance"][i][i], at["reactance"][i][i]) for i in range(len(names)))
        columns |= {"impedance": [*map(rounded_ohms, z)]}
        columns["Q on a meter"] = [*map(rounded, at["q"])]
    if at and at["field"]:
        columns["signal"] = [rounded(volts, "V") for volts in at["voltage"]]
        field = re.sub(r"\d+\.\d+", lambda number: rounded(float(number[0])), at["field"])
        note = wrapped(f"The signal is the open port's voltage in a {field}.", "  ")
    return aligned([list(columns), *zip(*columns.values(), strict=True)]) + note
