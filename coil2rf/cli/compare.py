"""`coil2rf compare`."""

import os
from argparse import Namespace
from pathlib import Path
from typing import TYPE_CHECKING

import coil2rf

from ..description.terminals import STRAYS
from ..description.units import engineering, span
from ..errors import InputError, warn
from .common import (
    Output,
    drawn,
    finish,
    given,
    load_coil,
    picture_place,
)
from .layout import aligned, valued

if TYPE_CHECKING:
    from ..jobs.compare import Comparison, Stray


def run(arguments: Namespace) -> Output:
    """Run the command."""
    coil, source = load_coil(arguments), Path(arguments.coil)
    picture, name = picture_place(arguments, coil.name), f"{source.stem}_fitted.toml"
    if arguments.output and not arguments.fit:
        raise InputError("-o names the coil file that --fit writes; add --fit")
    target = Path(arguments.output or source.with_name(name))
    if target.is_dir() or (arguments.output and not target.suffix):
        target /= name
    if arguments.fit and os.path.lexists(target) and not arguments.force:
        raise InputError(f"{target}: exists already; choose another place with -o, or add --force")
    sweep = coil2rf.load_measurement(arguments.sweep, **given(arguments, "z0"))
    result, paths = coil2rf.compare(coil, sweep, **given(arguments, "fit", "frequency")), []
    if result.fit and (result.fit.explained or arguments.force):
        result.fit.coil.save(target, overwrite=arguments.force)
        paths.append(target)
    elif result.fit:
        warn(f"{target} is not written after a poor fit; --force writes it all the same")
    return finish(result, _report(result), paths + drawn(picture, result))


def _report(result: "Comparison") -> list[str]:
    """Measurement, model and fit, side by side."""
    fit = result.fit
    readings = [result.measured, result.model, *([fit.reading] if fit else [])]
    errors = [result.errors, *([fit.errors] if fit else [])]
    rows = [["", "measured", "model", "fitted"][: 1 + len(readings)]]
    for key, label, unit in (
        ("inductance", "inductance", "H"),
        ("self_resonance", "self-resonance", "Hz"),
        ("q", f"Q at {engineering(result.q_frequency, 'Hz')}", ""),
    ):
        rows.append([label, *(valued(getattr(each, key), unit) for each in readings)])
    for key, label in (("median", "median"), ("p95", "95th percentile"), ("max", "largest")):
        rows.append(
            [f"error in Z, {label}", "", *(valued(100 * e[key], "", 3) + " %" for e in errors)]
        )
    rows.append(["error in S11, rms", "", *(f"{each['s11_rms']:.2g}" for each in errors)])
    lines = [f"{len(result.f)} points from {span((result.f[0], result.f[-1]))}", *aligned(rows)]
    if fit:
        lines.append("strays, with one standard deviation")
        lines += aligned(_stray(name, stray) for name, stray in fit.strays.items())
        verdict = "POOR FIT: " + "; ".join(fit.reasons)
        lines.append(
            "The model, with these strays, explains the sweep." if fit.explained else verdict
        )
    return lines


def _stray(name: str, stray: "Stray") -> list[str]:
    unit = STRAYS[name].symbol
    value = f"{valued(stray.value, unit)} +/- {valued(stray.uncertainty, unit, 2)}"
    return [name, value, "" if stray.settled else "not settled by these data"]
