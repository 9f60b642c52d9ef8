"""Writing a pair's Touchstone and SPICE files."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np

from ...circuit import coupling, pair_sampling, sampling
from ...circuit.fitting.two_port import TOLERANCES, PairModel, PairSamples, fit_pair
from ...circuit.transformer import Transformer, fit_transformer
from ...description.units import engineering, span
from ...errors import InputError, warn
from ...files import pair_netlist, spice, touchstone
from ...files.folder import Folder, reserve, write_exports
from ...files.text import file_stem
from ...pair import PairAnalysis
from ...runtime import job
from ..spice_model import PERFECT_CAUTION, beyond, described, fit_notes, lowest_sample, missed


def export_pair(
    pair: PairAnalysis,
    name: str,
    directory: Folder,
    style: touchstone.Format,
    exact_at: float | None,
    ltspice: bool,
    overwrite: bool,
) -> list[Path]:
    """Write every file, or none. `exact_at` is the frequency of the plain netlist, if any."""
    stem, subcircuit = file_stem(name), spice.identifier(name)
    names = [f"{stem}.s2p", f"{stem}.cir"]
    names += [f"{stem}_rlc.cir"] * bool(exact_at) + [f"{stem}.asy"] * bool(ltspice)
    reserve(directory, names, overwrite)
    files: dict[str, Iterable[str]] = {f"{stem}.asy": pair_netlist.symbol(subcircuit, names[1])}
    with job():
        if exact_at:
            files[f"{stem}_rlc.cir"] = _plain(pair, f"{subcircuit}_rlc", exact_at)
        files[names[0]] = _touchstone(pair, style)
        pair.solver.check(pair.band[1])
        files[names[1]] = _broadband(pair, subcircuit)
        return write_exports(directory, {each: files[each] for each in names}, overwrite)


def _provenance(pair: PairAnalysis) -> list[str]:
    ports = (f"port {i}: {coil.name}, {described(coil)}" for i, coil in enumerate(pair.coils, 1))
    return [f"pair {pair.summary()}", *ports]


def _touchstone(pair: PairAnalysis, style: touchstone.Format) -> Iterable[str]:
    f, error = pair.frequencies(style.z0)
    notes = [*_provenance(pair), f"band: {span(pair.band)}"]
    if error > sampling.INTERPOLATION_TOLERANCE and all(c.conductor.resistance for c in pair.coils):
        own = any(coil.sweep.points or coil.sweep.spacing for coil in pair.coils)
        cure = "remove sweep.points and sweep.spacing, or add points" if own else "narrow the sweep"
        message = (
            f"the sweep of {len(f)} points is too coarse to interpolate: between them a "
            f"simulator's resistance or Z21 is out by up to {100 * error:.0f} %; {cure}"
        )
        warn(message)
        notes.append(f"WARNING: {message}")
    z = pair.in_band(f)
    matrices = {"s": coupling.scattering(z, style.z0), "y": coupling.inverse(z), "z": z}
    return touchstone.matrix_lines(f, matrices[style.parameter].reshape(-1, 4), style, notes)


def _samples(pair: PairAnalysis) -> PairSamples:
    band = pair.band
    lowest = min(lowest_sample(coil, band[0]) for coil in pair.coils)
    grid = np.unique([*sampling.spaced(lowest, band[0], 6), *pair.grid(band), *beyond(band[1])])
    f, z = pair_sampling.for_fit(pair.in_band, grid)
    resistances = [each.solver.dc_resistance for each in pair.solver.members]
    through = [
        ohms and ohms / (1 + ohms * coil.terminals.conductance) + coil.terminals.resistance
        for ohms, coil in zip(resistances, pair.coils, strict=True)
    ]
    samples = PairSamples(f, band, coupling.inverse(z), np.array(through))
    return samples.with_least_loss(np.array([coil.inductance for coil in pair.coils]))


def spice_pair(pair: PairAnalysis) -> tuple[PairModel, list[str]]:
    """The fitted model, and its header. Whatever falls short is warned of, and noted there."""
    model = fit_pair(_samples(pair))
    cautions = [PERFECT_CAUTION] * (not all(coil.conductor.resistance for coil in pair.coils))
    cautions += [missed(x, model.errors[x], TOLERANCES[x], "narrow the band") for x in model.misses]
    order = model.admittance.rows[0][0].order
    return model, [
        *_provenance(pair),
        "The ports are isolated: each has 1e12 ohm to ground, and no capacitance to the other.",
        *fit_notes(model.band, order, model.errors, cautions),
    ]


def _broadband(pair: PairAnalysis, name: str) -> Iterable[str]:
    model, header = spice_pair(pair)
    return [*spice.comments(header), *pair_netlist.fitted(name, model)]


def transformer(pair: PairAnalysis, f: float) -> Transformer:
    """The plain equivalent at `f`, with each coil's own capacitance."""
    alone = [coil.analysis.rlc(f) for coil in pair.coils]
    top = min(10 * f, pair.solver.top(f))
    capacitances = np.array([each.capacitance if each else np.nan for each in alone])
    model = (
        fit_transformer(pair.impedance(f), f, capacitances, (f / 1e6, top)) if all(alone) else None
    )
    if model is None:
        raise InputError(
            f"rlc: at {engineering(f, 'Hz')} no two coupled inductors describe this pair; choose a "
            "frequency below both self-resonances"
        )
    return model


def _plain(pair: PairAnalysis, name: str, f: float) -> Iterable[str]:
    model = transformer(pair, f)
    held = {key.replace("_", " within "): band for key, band in model.bands.items()}
    notes = [f"{key} %: {span(band) if band else 'nowhere'}" for key, band in held.items()]
    if lacking := [key[:-2] for key, band in model.bands.items() if key[-1] == "5" and not band]:
        warn(
            f"the plain netlist's {' and '.join(lacking)} is over 5 % out even at "
            f"{engineering(f, 'Hz')}, as a K line has no shared loss or delay; "
            "use the broadband one"
        )
    title = f"L, L and K equivalent, fitted at {engineering(f, 'Hz')}. It has no shared loss."
    return [*spice.comments([*_provenance(pair), title, *notes]), *pair_netlist.plain(name, model)]
