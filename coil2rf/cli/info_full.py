"""`coil2rf info --all`: every figure, and every key as it was understood."""

import itertools
import re
from typing import Any

from ..description.terminals import MAX_TAPS, in_words
from ..description.units import complex_ohms, engineering, span
from ..files.text import printable
from ..jobs.assumptions import lossless_ferrites
from ..jobs.info import cause_in_words
from ..numerics import MU0
from .formatting import aligned, antenna_factor, by_direction, radiated, valued
from .screen import WIDTH, wrapped

Figures = dict[str, Any]
Rows = list[tuple[str, str]]

_LISTED = 12
"""Higher resonances that are printed; more would push the rest off the screen."""
_POINTS_SHOWN = 4
"""A longer list of corners or depths is only counted."""
_PREFIXED = ("m", "Hz", "H", "F", "ohm", "S", "S/m", "T", "V/m", "A/m")
"""The units that take an SI prefix."""
_TABLE_AND_KEY = re.compile(r"((?:coil\.\d+\.)?\w+(?:\.\d+)?)\.(\D.*)")
"""Parts wire.insulation.thickness after wire, plate.0.width after plate.0, and coil.1.wire.wall
after coil.1.wire."""
NOTICED = 0.03
"""A difference between two figures that a reader would ask about."""
_SAME = 1 + 1e-3
"""Two searches find one resonance within this ratio, though their models may differ."""
NO_COUPLING = 1e-12
"""A coupling factor below this is rounding, as between coils at right angles."""
_ALWAYS_IN_BUDGET = ("dc", "radiation")
"""Other causes are left out of the loss budget where the coil has none of them."""


def full_report(result: Figures) -> list[str]:
    """What `coil2rf.info` returns, as text."""
    return _several(result) if "ports" in result else _report(result)


def _title(result: Figures) -> list[str]:
    return wrapped(printable(f"{result['name']}: {result['description']}"), "", "  ")


def _report(result: Figures) -> list[str]:
    lines = _title(result)
    if "understood" in result:
        lines += ["understood (* marks a default)", *_understood(result["understood"]), "figures"]
    flux = [] if "at" in result else _flux(result)
    lines += aligned([*_whole(result), *_higher_resonances(result), *_earthing(result), *flux])
    lines += _lossless_ferrites(result.get("understood", []))
    connected = any(x["key"].startswith(("part.", "port.")) for x in result.get("understood", []))
    if "at" in result:
        # C across R and L describes no circuit whose first resonance is a series one.
        at = result["at"] | ({"rlc": None} if result.get("series_resonance") else {})
        lines += _at(at, connected, bool(result.get("ground")))
    said = [x["text"] for x in result.get("assumptions", []) if x["code"] != "lossless-ferrite"]
    if said:
        lines += ["assumptions that matter most", *wrapped(printable(" ".join(said)), "  ")]
    return lines


def _several(result: Figures) -> list[str]:
    """An assembly's ports, and then each two of them."""
    ports, at = result["ports"], result.get("at")
    names = [printable(port["name"]) for port in ports]
    rows = [["port", "inductance", "DC resistance", "self-resonance, alone"]]
    for number, (name, port) in enumerate(zip(names, ports, strict=True), 1):
        figures = valued(port["inductance"], "H"), _at_dc(port["dc_resistance"])
        rows.append([f"{number}: {name}", *figures, valued(port["self_resonance_alone"], "Hz")])
    pairs = [["ports", "mutual inductance", "k", *["transfer impedance"] * bool(at)]]
    for i, j in itertools.combinations(range(len(ports)), 2):
        mutual, k = result["inductance_matrix"][i][j], result["k"][i][j]
        figures_of_pair = (
            [valued(mutual, "H"), valued(k, "")] if abs(k) > NO_COUPLING else ["0", "0"]
        )
        transfer = (
            [complex_ohms(complex(at["resistance"][i][j], at["reactance"][i][j]))] if at else []
        )
        pairs.append([f"{names[i]} and {names[j]}", *figures_of_pair, *transfer])
    lines = [
        *_title(result),
        "at low frequency",
        *aligned(rows),
    ]
    if at:
        rows = [["port", "impedance", "Q on a meter", *["received, open"] * bool(at["field"])]]
        for i, name in enumerate(names):
            z = complex_ohms(complex(at["resistance"][i][i], at["reactance"][i][i]))
            rows.append([f"{i + 1}: {name}", z, valued(at["q"][i], "")])
            if at["field"]:
                rows[-1].append(f"{valued(at['voltage'][i], 'V')} at {at['phase'][i]:.1f} deg")
        title = f"at {engineering(at['frequency'], 'Hz')}, with the other ports open"
        lines += [title, *aligned(rows)]
        lines += wrapped(f"the field is a {at['field']}", "  ") if at["field"] else []
    return [*lines, "coupling", *aligned(pairs), "--port NAME gives all of one coil's figures"]


def _understood(entries: list[Figures]) -> list[str]:
    """A paragraph for each table of the coil file."""
    tables: dict[str, list[str]] = {}
    for entry in entries:
        table, key = _TABLE_AND_KEY.findall(entry["key"])[0]
        note = f" ({entry['note']})" if entry["note"] else ""
        most = MAX_TAPS if key == "taps" else _POINTS_SHOWN
        words = f"{key} {_said(entry['value'], entry['unit'], most)}{'*' * entry['assumed']}"
        tables.setdefault(table, []).append(printable(words + note))
    indent = max(map(len, tables)) + 4
    return list(itertools.chain(*(_paragraph(*each, indent) for each in tables.items())))


def _paragraph(title: str, phrases: list[str], indent: int) -> list[str]:
    """Phrases after a title, with lines broken between them where that can be done."""
    room = WIDTH - indent - 1
    whole = (x.replace(" ", "\0") if len(x) <= room else x for x in phrases)
    return wrapped(", ".join(whole), f"  {title}".ljust(indent), " " * indent)


def _said(value: object, unit: str, most: int = _POINTS_SHOWN) -> str:
    if isinstance(value, list | tuple):
        if len(value) > most:
            return f"[{len(value)} entries]"
        return f"[{', '.join(_said(each, unit) for each in value)}]"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if not isinstance(value, float | int):
        return str(value)
    return engineering(value, unit) if unit in _PREFIXED else f"{value:.5g} {unit}".strip()


def _lossless_ferrites(entries: list[Figures]) -> list[str]:
    """The one default that can make Q several times too high deserves more than a mark."""
    return [line for each in lossless_ferrites(entries) for line in wrapped(each.text, "  ")]


def _whole(result: Figures) -> Rows:
    modelled, rows = "dc_resistance" in result, []
    if ground := result.get("ground"):
        rows.append(("stands", ground))
    if strays := result.get("strays"):
        listed = ", ".join(f"{key} {in_words(key, value)}" for key, value in strays.items())
        rows.append(("strays, in every figure", listed))
    if result.get("wire_length"):
        shielded = any("shield." in entry["key"] for entry in result["understood"])
        name = "inner conductor's length" if shielded else "wire length"
        rows.append((name, valued(result["wire_length"], "m")))
    rows.append(("low-frequency " * modelled + "inductance", valued(result["inductance"], "H")))
    if trend := result.get("inductance_trend"):
        rows.append(("", trend))
    if modelled:
        estimated = " (estimated)" * (not result["wire_length"])
        ohms = result["dc_resistance"]
        rows.append(("DC resistance", _at_dc(ohms) + estimated * (ohms is not None)))
    if series := result.get("series_resonance"):
        rows.append(("series resonance", valued(series, "Hz")))
        rows.append(("resistance there", valued(result["series_resistance"], "ohm")))
    if (read := result.get("readings")) and read["frequency"] != result.get("at", {}).get(
        "frequency"
    ):
        both = f"{valued(read['inductance'], 'H')}, {valued(read['resistance'], 'ohm')}"
        rows.append((f"L and R at {valued(read['frequency'], 'Hz')}", both))
    rows.append(("self-resonance", valued(result["self_resonance"], "Hz")))
    if result["self_resonance"]:
        rows.append(("parallel resistance there", valued(result["parallel_resistance"], "ohm")))
    if farads := result["self_capacitance"]:
        keys = (entry["key"] for entry in result.get("understood", []))
        parts = any(re.fullmatch(r"part\.\d+\.capacitance", key) for key in keys)
        name = "capacitance, parts included" if parts else "effective self-capacitance"
        rows.append((name, valued(farads, "F")))
    return rows


def _at_dc(ohms: float | None) -> str:
    return "open: a capacitor blocks DC" if ohms is None else valued(ohms, "ohm")


def _earthing(result: Figures) -> Rows:
    """Whether the coil floats, and its self-resonance the other way."""
    if "floats" not in result:
        return []
    where = printable(f" at {result['earth']}") * bool(result["earth"])
    floating = f"earthed{where}, but the winding floats" if where else "none: the coil floats"
    rows = [("earth", floating if result["floats"] else f"earthed{where}")]
    other = result["other_earthing"]
    if other and (f := other["self_resonance"]):
        way = printable(f"earthed at {other['earth']}") if other["earth"] else "floating"
        text = "self-resonance " + "roughly " * other["rough"] + valued(f, "Hz")
        own = result["self_resonance"]
        rows.append((f"  if {way}", f"{text} ({100 * (f / own - 1):+.1f} %)" if own else text))
    return rows


def higher_resonances(result: Figures) -> list[Figures]:
    """Those above the self-resonance, or the series resonance, that the report has named."""
    listed = result["self_resonance"] or result.get("series_resonance") or 0
    return [x for x in result.get("resonances", []) if x["frequency"] > _SAME * listed]


def _higher_resonances(result: Figures) -> Rows:
    higher = higher_resonances(result)
    rows = [(f"{each['kind']} resonance", valued(each["frequency"], "Hz")) for each in higher]
    if len(rows) > _LISTED:
        rows[_LISTED:] = [("more resonances", f"{len(higher) - _LISTED}, listed by --json")]
    return rows


def _at(at: Figures, connected: bool, over_ground: bool) -> list[str]:
    rows = [
        ("impedance", complex_ohms(complex(at["resistance"], at["reactance"]))),
        ("apparent inductance", valued(at["inductance"], "H")),
        ("parallel resistance", valued(at["parallel_resistance"], "ohm")),
        ("Q, from stored energy", valued(at["circuit_q"], "")),
        ("Q on a meter, |X|/R", valued(at["q"], "")),
    ]
    sections = []
    if "losses" in at:
        rows += [*_radiation(at, over_ground), *_reception(at), *_limits(at)]
        sections += [
            "loss budget",
            *_budget(at["losses"]),
            *_multiplied(at["loss_multiplier"], connected),
        ]
    if at.get("rlc"):
        sections += ["equivalent: R in series with L, and C across both", *_rlc(at["rlc"])]
    return [f"at {engineering(at['frequency'], 'Hz')}", *aligned(rows), *sections]


def _radiation(at: Figures, over_ground: bool) -> Rows:
    gain = "not sought: the coils span too many wavelengths"
    if at["gain"] is not None:
        rise, turn = round(at["gain_elevation"]), round(at["gain_azimuth"]) % 360
        gain = f"{at['gain_dbi']:.2f} dBi, at elevation {rise} deg and azimuth {turn} deg"
        gain += ", with +x up" * (not over_ground)
    return [
        ("radiation resistance", valued(at["radiation_resistance"], "ohm")),
        ("efficiency", f"{100 * at['efficiency']:.3g} %, the share {radiated(over_ground)}"),
        ("peak gain", gain),
    ]


def _reception(at: Figures) -> Rows:
    rows = [
        ("receiving a", at["field"]),
        ("effective height", valued(at["effective_height"], "m")),
        ("antenna factor, open", antenna_factor(at["antenna_factor"])),
    ]
    if at["load"]:
        load = complex_ohms(complex(*at["load"].values()))
        rows.append((f"antenna factor, {load}", antenna_factor(at["loaded_antenna_factor"])))
    if change := by_direction(*at["direction_db"] or (0, 0)):
        rows.append(("  from another side", f"{change}, with the same H"))
    return rows


def _limits(at: Figures) -> Rows:
    limit = at["breakdown"]
    drive = f"{valued(limit['voltage'], 'V', 3)}, {valued(limit['current'], 'A', 3)}"
    field, in_air = valued(limit["h_field"], "A/m", 3), valued(MU0 * limit["h_field"], "T", 3)
    in_air += "; B in ferrite is more" * bool(at.get("flux_density"))
    feed = f"{valued(limit['feed_voltage'], 'V', 3)}, for their spacing"
    first = "; they fail first" if limit["feed_voltage"] < (1 - NOTICED) * limit["voltage"] else ""
    return [
        *_flux(at),
        ("turn-to-turn voltage", f"{at['turn_voltage']:.3g} of that at the terminals"),
        ("breakdown in air (peak)", f"{drive}, {field} at the centre (mu0 H = {in_air})"),
        ("  at the feed and leads", feed + first),
    ]


def _flux(figures: Figures) -> Rows:
    rows = []
    for each in figures.get("flux_density", []):
        text, current = valued(each["per_ampere"], "T/A", 3), each["saturating_current"]
        saturation = f"; it saturates at {valued(current, 'A', 3)} peak" if current else ""
        rows.append((f"peak flux density, {each['body']}", text + saturation))
    return rows


def _budget(losses: dict[str, float]) -> list[str]:
    total = sum(losses.values()) or 1
    return aligned(
        (cause_in_words(cause), valued(ohms, "ohm"), f"{100 * ohms / total:5.1f} %")
        for cause, ohms in losses.items()
        if ohms or cause in _ALWAYS_IN_BUDGET
    )


def _multiplied(factor: float | None, connected: bool) -> list[str]:
    """Why the budget's DC line is not the DC resistance, if it is not."""
    if not factor or abs(factor - 1) < NOTICED:
        return []
    cause = "the connections and resonance multiply" if connected else "resonance multiplies"
    return wrapped(
        f"{cause} the winding's resistances by {factor:.3g} at the terminals, as "
        f"its rms current is {factor**0.5:.3g} times theirs",
        "  ",
    )


def _rlc(model: Figures) -> list[str]:
    parts = (("R", "resistance", "ohm"), ("L", "inductance", "H"), ("C", "capacitance", "F"))
    rows = [(name, valued(model[key], unit)) for name, key, unit in parts]
    bands = model["bands"].items()
    return aligned(
        rows + [(f"{key.replace('_', ' within ')} %", span(band)) for key, band in bands]
    )
