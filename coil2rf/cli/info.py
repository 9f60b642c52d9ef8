"""`coil2rf info`."""

from argparse import Namespace
from typing import Any

import coil2rf

from ..description.units import complex_ohms, engineering, span
from ..files.text import printable
from ..numerics import MU0
from .common import Output, given, load_source
from .layout import aligned, antenna_factor, valued


def run(arguments: Namespace) -> Output:
    """Run the command."""
    result = coil2rf.info(load_source(arguments), **given(arguments, "frequency", "load"))
    return result, _report(result)


def _report(result: dict[str, Any]) -> list[str]:
    """What `coil2rf.info` returns."""
    labels = {
        "wire_length": ("wire length", "m"),
        "inductance": ("low-frequency " * ("wire_length" in result) + "inductance", "H"),
        "dc_resistance": ("DC resistance", "ohm"),
        "self_resonance": ("self-resonance", "Hz"),
        "self_capacitance": ("effective self-capacitance", "F"),
    }
    rows = [
        (text, valued(result[key], unit)) for key, (text, unit) in labels.items() if key in result
    ]
    higher = result.get("resonances", [])[bool(result["self_resonance"]) :]
    rows += [(f"{each['kind']} resonance", valued(each["frequency"], "Hz")) for each in higher[:12]]
    if len(higher) > 12:
        rows.append(("more resonances", f"{len(higher) - 12}, listed by --json"))
    lines = [f"{printable(result['name'])}: {result['description']}", *aligned(rows)]
    return lines + _at(result["at"]) if "at" in result else lines


def _at(at: dict[str, Any]) -> list[str]:
    lines = [f"at {engineering(at['frequency'], 'Hz')}"]
    rows = [
        ("impedance", complex_ohms(complex(at["resistance"], at["reactance"]))),
        ("apparent inductance", valued(at["inductance"], "H")),
        ("Q", valued(at["q"], "")),
    ]
    if "losses" not in at:
        return lines + aligned(rows)
    load, limit = complex_ohms(complex(*at["load"].values())), at["breakdown"]
    rows += [
        ("radiation resistance", valued(at["radiation_resistance"], "ohm")),
        ("efficiency", f"{100 * at['efficiency']:.3g} %"),
        ("effective height", valued(at["effective_height"], "m")),
        ("antenna factor, open", antenna_factor(at["antenna_factor"])),
        (f"antenna factor, {load}", antenna_factor(at["loaded_antenna_factor"])),
        ("turn-to-turn voltage", f"{at['turn_voltage']:.3g} of that at the terminals"),
        (
            "breakdown in air (peak)",
            f"{valued(limit['voltage'], 'V', 3)}, {valued(limit['current'], 'A', 3)}, "
            f"{valued(limit['h_field'], 'A/m', 3)} ({valued(MU0 * limit['h_field'], 'T', 3)}) "
            "at the centre",
        ),
        (
            "  at the feed and leads",
            valued(limit["feed_voltage"], "V", 3) + ", for their [terminals] spacing",
        ),
    ]
    total = sum(at["losses"].values()) or 1
    budget = [
        ("DC" if cause == "dc" else cause, valued(ohms, "ohm"), f"{100 * ohms / total:5.1f} %")
        for cause, ohms in at["losses"].items()
        if ohms or cause != "fixture"
    ]
    lines += [*aligned(rows), "loss budget", *aligned(budget)]
    if rlc := at["rlc"]:
        values = zip(
            "RLC", ("resistance", "inductance", "capacitance"), ("ohm", "H", "F"), strict=True
        )
        rows = [(name, valued(rlc[key], unit)) for name, key, unit in values]
        rows += [
            (f"{key.replace('_', ' within ')} %", span(band)) for key, band in rlc["bands"].items()
        ]
        lines += ["equivalent: R in series with L, and C across both", *aligned(rows)]
    return lines
