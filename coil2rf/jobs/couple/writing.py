"""Writing a pair's Touchstone and SPICE files."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np

from ...circuit import pair_sampling, reciprocal, sampling
from ...circuit.fitting.pair_model import TOLERANCES, PairModel, PairSamples, fit_pair
from ...circuit.transformer import Transformer, fit_transformer
from ...description.sweep import one_frequency
from ...description.units import engineering, span
from ...errors import InputError, blame, warn
from ...files import pair_netlist, spice, touchstone
from ...files.folder import Folder, reserve, write_exports
from ...files.text import file_stem
from ...pair import PairAnalysis
from ...runtime import job
from ..spice_model import (
    PERFECT_CAUTION,
    beyond,
    described,
    fit_notes,
    lowest_sample,
    missed,
    noted,
)

_NARROWER = "The warnings are for the whole band. sweep.stop, in the coil files, sets its top."


class PairExport:
    """A pair's files, with their options checked and their places reserved before any solve."""

    def __init__(
        self,
        pair: PairAnalysis,
        directory: Folder,
        version: object = 1,
        parameter: object = "s",
        form: object = "ri",
        z0: object = 50,
        rlc: object = None,
        ltspice: bool = False,
        overwrite: bool = False,
    ) -> None:
        self._pair, self._directory, self._overwrite = pair, directory, overwrite
        self._style = touchstone.Format.checked(version, parameter, form, z0)
        with blame("rlc"):
            self._exact_at = None if rlc is None else one_frequency(rlc)
        self._stem = file_stem(pair.name)
        self._endings = [
            ".s2p",
            ".cir",
            *["_rlc.cir"] * (rlc is not None),
            *[".asy"] * bool(ltspice),
        ]
        reserve(directory, [self._stem + each for each in self._endings], overwrite)

    def write(self) -> list[Path]:
        """Write every file, or none."""
        pair, stem, name = self._pair, self._stem, spice.identifier(self._pair.name)
        files: dict[str, Iterable[str]] = {".asy": pair_netlist.symbol(name, f"{stem}.cir")}
        with job():
            if self._exact_at:
                files["_rlc.cir"] = _plain(pair, f"{name}_rlc", self._exact_at)
            pair.impedance(pair.band[1])  # a band that cannot be solved is refused by its file
            doubts = noted(pair.solver.check, pair.band[1])
            doubts += [_NARROWER] * bool(doubts)
            files[".s2p"] = _touchstone(pair, self._style, doubts)
            files[".cir"] = _broadband(pair, name, doubts)
            named = {stem + each: files[each] for each in self._endings}
            return write_exports(self._directory, named, self._overwrite)


def _provenance(pair: PairAnalysis) -> list[str]:
    ports = (f"port {i}: {coil.name}, {described(coil)}" for i, coil in enumerate(pair.coils, 1))
    return [f"pair {pair.summary()}", *ports]


def _touchstone(pair: PairAnalysis, style: touchstone.Format, doubts: list[str]) -> Iterable[str]:
    f, error = pair.frequencies(style.z0)
    notes = [*_provenance(pair), f"band: {span(pair.band)}", *doubts]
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
    matrices = {"s": reciprocal.scattering(z, style.z0), "y": reciprocal.inverse(z), "z": z}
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
    samples = PairSamples(f, band, reciprocal.inverse(z), np.array(through))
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


def _broadband(pair: PairAnalysis, name: str, doubts: list[str]) -> Iterable[str]:
    model, header = spice_pair(pair)
    return [*spice.comments([*header, *doubts]), *pair_netlist.fitted(name, model)]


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
    notes += noted(pair.solver.check, f)
    title = f"L, L and K equivalent, fitted at {engineering(f, 'Hz')}. It has no shared loss."
    return [*spice.comments([*_provenance(pair), title, *notes]), *pair_netlist.plain(name, model)]
