"""`coil2rf compare`."""

import os
from argparse import Namespace
from pathlib import Path

import coil2rf

from ..coil import Coil
from ..description.dotted_keys import label_of
from ..description.terminals import in_words
from ..description.units import engineering, span
from ..errors import InputError, warn
from ..files.text import printable, require_writable
from ..jobs.compare import Comparison, Fit
from ..jobs.design.figures import figure_label
from ..jobs.earth_fit import Earthing
from ..jobs.readings.diagnosis import Diagnosis
from . import readings
from .common import Output, drawn, finish, given, load_coil, picture_place, read_back
from .formatting import aligned, closing, paragraphs, percent, rounded, sentences, valued
from .options import SWEEP_OPTIONS
from .screen import wrapped

_OPTIONS = ("fit", "frequency", "readings", "capacitor", "capacitor_q", "swr")
_SAME = 5e-4
"""A difference that is printed as none."""


def run(arguments: Namespace) -> Output:
    """Run the command."""
    coil = load_coil(arguments)
    if arguments.sweep is None:
        return _with_readings(coil, arguments)
    picture, target = picture_place(arguments, coil.name), _target(arguments)
    sweep = coil2rf.load_measurement(arguments.sweep, **given(arguments, *SWEEP_OPTIONS))
    result, paths = coil2rf.compare(coil, sweep, **given(arguments, *_OPTIONS)), []
    if result.fit and (result.fit.explained or arguments.force):
        result.fit.coil.save(target, overwrite=arguments.force)
        paths.append(target)
    elif result.fit:
        warn(
            "poor-fit", f"{target} is not written after a poor fit; --force writes it all the same"
        )
    return finish(result, _report(result, arguments.all), paths + drawn(picture, result))


def _with_readings(coil: Coil, arguments: Namespace) -> Output:
    if not arguments.readings:
        raise InputError("give what you measured: --reading inductance=1.2mH, or a sweep's FILE")
    for name in given(arguments, "plot", *SWEEP_OPTIONS):
        raise InputError(f"--{name}: is for a sweep; leave it out with --reading")
    target = _target(arguments)
    found: Diagnosis = coil2rf.compare(coil, **given(arguments, *_OPTIONS))
    if found.fit:
        found.fit.save(target, overwrite=arguments.force)
    elif arguments.fit:  # even with --force, as there is no coil to write
        why = " ".join(found.reasons) if found.explained else readings.answer(found)
        raise InputError(f"{target} is not written. {why}")
    lines = readings.report(found, read_back(coil), arguments.all, target)
    return finish(found, lines, [target] * bool(found.fit))


def _target(arguments: Namespace) -> Path:
    """Where --fit is to write, checked before any work is done."""
    source = Path(arguments.coil)
    name = f"{source.stem}_fitted.toml"
    if arguments.output and not arguments.fit:
        raise InputError("-o names the coil file that --fit writes; add --fit")
    target = Path(arguments.output or source.with_name(name))
    if target.is_dir() or (arguments.output and not target.suffix):
        target /= name
    if not arguments.fit:
        return target
    if arguments.sweep and os.path.realpath(target) == os.path.realpath(arguments.sweep):
        raise InputError(f"{target}: is the sweep itself; choose another place with -o")
    if os.path.lexists(target) and not arguments.force:
        raise InputError(f"{target}: exists already; choose another place with -o, or add --force")
    require_writable(target)
    return target


def _report(result: Comparison, every: bool) -> list[str]:
    fit, earthing = result.fit, result.earthing
    points = f"The sweep has {len(result.f)} points from {span((result.f[0], result.f[-1]))}"
    ending = wrapped(printable(f"{points}, read as {result.read_as}."), "", "  ")
    ending += read_back(result.coil)
    return paragraphs(
        wrapped(" ".join(lead(result))),
        _side_by_side(result, every) + _where_read(result),
        _strays(fit, every) if fit else [],
        _ways(earthing) * every + wrapped(_earthing(earthing, bool(fit))) if earthing else [],
        ending + ([] if every else closing("more errors, and each way of earthing that was tried")),
    )


def lead(result: Comparison) -> list[str]:
    """How far the model is from the sweep, and whether strays explain that."""
    clauses = []
    for key, unit in (("inductance", "H"), ("series_resonance", "Hz"), ("self_resonance", "Hz")):
        if (measured := getattr(result.measured, key)) and (model := getattr(result.model, key)):
            off = measured / model - 1
            way = f"{percent(abs(off), 2)} {'above' if off > 0 else 'below'}"
            way = way if abs(off) > _SAME else "the same as"
            clauses.append(f"{figure_label(key)} is {rounded(measured, unit)}, {way} the model's")
        elif measured and unit == "Hz":
            lacking = "where the model has none in this band"
            clauses.append(f"{figure_label(key)} is {rounded(measured, unit)}, {lacking}")
    found = [f"The sweep's {', and its '.join(clauses)}."] * bool(clauses)
    error = percent(round(result.errors["median"], 4), 2)
    found.append(f"The impedances differ by {error} at the median.")
    if not (fit := result.fit):
        return found
    if not fit.explained:
        return [f"POOR FIT: {'; '.join(fit.reasons)}.", *found]
    error = percent(round(fit.errors["median"], 4), 2)
    return [*found, f"With the strays below that is {error}, and the model explains the sweep."]


def _side_by_side(result: Comparison, every: bool) -> list[str]:
    fit = result.fit
    figures = [result.measured, result.model, *([fit.reading] if fit else [])]
    series = result.coil.analysis.starts_capacitive
    errors = [result.errors, *([fit.errors] if fit else [])]
    rows = [["", "measured", "model", "fitted"][: 1 + len(figures)]]
    for key, label, unit in (
        ("inductance", "inductance", "H"),
        ("series_resonance", "series resonance", "Hz"),
        ("self_resonance", "self-resonance", "Hz"),
        ("q", f"Q at {engineering(result.q_frequency, 'Hz')}, as |X|/R", ""),
        ("circuit_q", "  from stored energy", ""),
    ):
        if key != ("inductance" if series else "series_resonance"):
            rows.append([label, *(valued(getattr(each, key), unit) for each in figures)])
    shares = [("median", "median"), ("p95", "95th percentile"), ("max", "largest")]
    for key, label in shares if every else shares[1:2]:
        rows.append([f"error in Z, {label}", "", *(percent(each[key], 3) for each in errors)])
    if every:
        rows.append(["error in S11, rms", "", *(f"{each['s11_rms']:.2g}" for each in errors)])
    return aligned(rows)


def _where_read(result: Comparison) -> list[str]:
    """Why the model's inductance here is not that of `info`, if it is not."""
    if (
        not (henries := result.model.inductance)
        or abs(henries / result.coil.inductance - 1) < 4 * _SAME
    ):
        return []
    return wrapped(
        f"Each inductance is read off the sweep's points, from {rounded(result.f[0], 'Hz')} up. At "
        f"low frequency, as `info` gives it, the model's is {rounded(result.coil.inductance, 'H')}."
    )


def _ways(found: Earthing) -> list[str]:
    """Each way of earthing that was tried."""
    rows = [["tried", "stray capacitance", "fits"]]
    for way in found.tried:
        farads = rounded(way.stray_capacitance, "F") if way.stray_capacitance else "none"
        name = printable(str(way)) + " (the file's)" * way.described
        rows.append([name, farads, "yes" if way.fits else "no"])
    return aligned(rows)


def _earthing(found: Earthing, fitted: bool) -> str:
    """Which way the sweep shows."""
    fitting = [printable(str(way)) for way in found.tried if way.fits]
    if not fitting:
        return "No way of earthing explains the sweep."
    shown = found.shown and printable(str(found.shown))
    if found.certain:
        verdict = [f"The sweep shows the coil {shown}."]
    else:
        verdict = [
            f"The sweep suggests the coil {shown}, which needs no stray capacitance." * bool(shown),
            f"It cannot tell {' from '.join(fitting[:2])}, as a stray capacitance makes up the "
            "difference.",
            "Sweep to about three times the self-resonance, or give terminals.earth if you know.",
        ]
    if fitted:
        verdict.append(f"The fit has the {'sweep' if found.changes else 'file'}'s earthing.")
    elif found.changes:
        lines = (f"{key}={value}" for key, value in found.changes.items() if value)
        cure = " ".join(f"--set {line}" for line in lines) or "no terminals.earth"
        verdict.append(printable(f"The model above has the file's earthing; try it with {cure}."))
    return " ".join(filter(None, verdict))


def _strays(fit: Fit, every: bool) -> list[str]:
    rows = [
        [
            name if every else label_of(f"terminals.{name}"),
            f"{in_words(name, stray.value)} +/- {in_words(name, stray.uncertainty, 2)}",
            "" if stray.settled else "not settled by these data",
        ]
        for name, stray in fit.strays.items()
        if stray.value
    ]
    lines = ["Strays, with one standard deviation", *aligned(rows)] if rows else []
    absent = [name for name, stray in fit.strays.items() if not stray.value]
    texts = [f"None found: {', '.join(absent)}." * bool(absent)] if every else []
    texts = texts or ["The sweep shows no strays."] * (not rows)
    if fit.strays["cable_length"].value:
        speed = fit.coil.analysis.assembly.fixture(0).velocity_factor
        texts.append(
            f"The cable's length is for a velocity factor of {speed:g}"
            ". Delete the cable from the fitted file to have the coil without it."
        )
    return lines + sentences(*texts)
