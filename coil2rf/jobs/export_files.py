"""Writing the Touchstone, SPICE and CSV files of a coil or an assembly."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..analysis import Analysis, BandResponse
from ..assembly import Assembly
from ..circuit import sampling
from ..circuit.lumped import fit_transformer
from ..coil import Coil, require_coil
from ..description.circuit import EARTH, Pin, Port, pin_names
from ..description.sweep import one_frequency
from ..description.units import engineering, span
from ..errors import InputError, Notice, blame, issue, quietly, warn
from ..files import csv_table, spice, touchstone
from ..files.folder import Folder, reserve, write_exports
from ..files.text import file_stem
from ..multiport import Multiport
from ..numerics import Real
from ..runtime import job
from .footprint import footprint
from .spice_model import provenance, rlc_notes, spice_model, warn_and_format

Files = dict[str, Iterable[str]]
"""The lines of each file, by what follows the coil's name in the file's."""
CORNERS = ("low", "high")
_WHOLE_BAND = "The warnings are for the whole band. sweep.stop sets its top."
_DISTINCT = 1e-8
"""Frequencies closer than this, as a fraction, would be printed alike."""


class Corner(NamedTuple):
    """A coil at one end of a figure's range, and what the headers of its files say of it."""

    coil: Multiport
    notes: Sequence[str] = ()
    figure: str = ""
    """The figure's name, in words."""
    value: str = ""


class Export:
    """A set of files, with their options checked and their places reserved before any solve."""

    def __init__(
        self,
        coils: Multiport,
        directory: Folder,
        version: object = 1,
        parameter: object = "s",
        form: object = "ri",
        z0: object = 50,
        rlc: object = None,
        ltspice: bool = False,
        kicad: bool = False,
        overwrite: bool = False,
        corners: bool = False,
    ) -> None:
        self._coils = coils if isinstance(coils, Multiport) else require_coil(coils, "export")
        self._analysis = coils.analysis
        self._directory, self._overwrite = directory, overwrite
        self._style = touchstone.Format.checked(version, parameter, form, z0)
        with blame("rlc"):
            self._exact_at = None if rlc is None else one_frequency(rlc)
        assembly, self._receiving = self._analysis.assembly, coils.receives
        self._name, self._stem, self._ports = (
            assembly.name,
            file_stem(assembly.name),
            len(assembly.ports),
        )
        self._receive_flags = (False, True)[: 1 + self._receiving]
        """For each subcircuit, whether it receives."""
        self._ready: Files = {
            "_rx" * rx + ".asy": spice.ltspice_symbol(
                self._name, self._ports, rx, f"{self._stem}.cir"
            )
            for rx in self._receive_flags * bool(ltspice)
        }
        if kicad:
            self._ready[".kicad_mod"] = footprint(Coil.of(self._coils.analysis.at_port(0)))
        self._endings = ["_rx" * rx + f".s{self._ports + rx}p" for rx in self._receive_flags]
        self._endings.append(".cir")
        ends = [f"_{end}{each}" for end in CORNERS * corners for each in self._endings]
        self._endings += [*[".csv"] * (self._ports == 1), *["_rlc.cir"] * (rlc is not None)]
        self._endings += [*self._ready, *ends]
        heading = csv_table.EQUIVALENTS if self._receiving else csv_table.IMPEDANCE
        reserve(directory, [self._stem + each for each in self._endings], overwrite, heading)

    def write(self, corners: Sequence[Corner] = ()) -> list[Path]:
        """Write every file, or none. `corners` are the low and the high, if any were reserved."""
        with job():
            lumped = {"_rlc.cir": self._lumped(self._exact_at)} if self._exact_at else {}
            files = self._broadband(corners) | lumped | self._ready
            named = {self._stem + each: files[each] for each in self._endings}
            return write_exports(self._directory, named, self._overwrite)

    def _broadband(self, corners: Sequence[Corner]) -> Files:
        """The files that every export has, and the same for each corner."""
        coils = [Corner(self._coils), *corners]
        coils = _on_one_band(coils) if corners else coils
        analyses = [each.coil.analysis for each in coils]
        responses = [BandResponse(each, each.band, self._receiving) for each in analyses]
        f = _frequencies(analyses, responses, self._style.z0)
        with quietly(told := list[Notice]()):
            files = self._models(coils[0], "", responses[0], f)
        codes = {each.code for each in issue(told)}
        for end, corner, response in zip(CORNERS, coils[1:], responses[1:], strict=False):
            with quietly(own := list[Notice]()), blame(f"corners: the {end} one"):
                made = self._models(corner, f"_{end}", response, f)
            files |= {f"_{end}{ending}": lines for ending, lines in made.items()}
            news = (each for each in own if each.code not in codes)
            issue(Notice(x.code, f"in the {end} corner, {x}", x.size) for x in news)
        return files

    def _models(self, corner: Corner, suffix: str, response: BandResponse, f: Real) -> Files:
        """One coil's files, at the frequencies `f`. `suffix` follows its subcircuits' names."""
        coils, style, ports, band = corner.coil, self._style, self._ports, response.band
        analysis = coils.analysis
        z, voltage = response.impedance(f), response.voltage(f)
        doubts = warn_and_format(analysis.solver.notices(band[1], band[0]))
        doubts += [_WHOLE_BAND] * bool(doubts)
        notes = [*provenance(coils), *corner.notes, f"band: {span(band)}", *doubts]
        notes += warn_and_format(_coarseness(analysis, response, f, style.z0))
        model, header = spice_model(coils, band, 0.0, response)
        netlist = list(spice.comments([*header, *corner.notes, *doubts]))
        for receiving in self._receive_flags:
            netlist += spice.subcircuit(
                self._name,
                suffix,
                spice.port_pins(ports),
                receiving,
                spice.fitted(model, receiving),
            )
        netlist += self._physical_pins(analysis, suffix)
        files: Files = {f".s{ports}p": touchstone.lines(f, z, None, style, notes), ".cir": netlist}
        if voltage is None:
            return files | {".csv": csv_table.impedances(f, z[:, 0, 0])}
        which = "port 2 is the coil" if ports == 1 else "the ports above are numbered from 2"
        note = f"{which}; 1 V across port 1, which is matched, stands for the field"
        return files | {
            f"_rx.s{ports + 1}p": touchstone.lines(f, z, voltage, style, [*notes, note]),
            ".csv": csv_table.equivalents(f, z[:, 0, 0], voltage[:, 0]),
        }

    def _physical_pins(self, analysis: Analysis, suffix: str) -> Iterator[str]:
        """For one tapped coil, the subcircuits NAME_pins and NAME_pins_rx, which have its pins."""
        assembly, band = analysis.assembly, analysis.band
        names = pin_names(assembly.coils[0].design)
        if len(assembly.coils) > 1 or not assembly.coils[0].design.terminals.taps:
            return
        pins = list(pairwise(["p", *(name for name in names[2:] if name != "shield"), "n"]))
        ports = tuple(Port(a, (Pin(0, a), Pin(0, b))) for a, b in pins)
        earths = [x for x in assembly.parts if x.between[1] == EARTH and x.name == "earth"]
        earths = [x for x in earths if x.between[0].coil is not None]
        parts = (*(part for part in assembly.parts if part.in_wire), *earths)
        model, header = spice_model(
            Assembly.of(analysis.reconnected(port_list=ports, parts=parts)), band
        )
        stance = f"earthed at {earths[0].between[0].name}" if earths else "floating"
        title = f"The coil with its own pins, {stance}, and no parts but those in its wire:"
        yield from (
            "*",
            *spice.comments([title, *(x for x in header if x.startswith(("fit", "WARN")))]),
        )
        for receiving in self._receive_flags:
            body = spice.fitted(model, receiving, pins)
            yield from spice.subcircuit(self._name, f"{suffix}_pins", pins, receiving, body)

    def _lumped(self, f: float) -> list[str]:
        """The netlist of R, L, C equivalents at `f`, with K lines between several."""
        if self._ports == 1:
            model = Coil.of(self._analysis).rlc(f)
            notes, body = rlc_notes(model), spice.lumped([model])
        else:
            notes, body = _transformer(self._analysis, f)
        header = spice.comments([*provenance(self._coils), *notes])
        return [
            *header,
            *spice.subcircuit(self._name, "_rlc", spice.port_pins(self._ports), False, body),
        ]


def _on_one_band(coils: Sequence[Corner]) -> list[Corner]:
    """With the sweep of the first, as far as every one of their models reaches."""
    nominal = coils[0].coil.analysis
    start, stop = nominal.band
    if (limit := min(each.coil.analysis.solver.limit for each in coils)) < stop:
        stop = limit
        warn("band", f"the band ends at {engineering(stop, 'Hz')}, the limit of a corner's model")
    sweep = replace(nominal.sweep, start=start, stop=stop)
    return [x._replace(coil=Coil.of(x.coil.analysis.reconnected(sweep=sweep))) for x in coils]


def _frequencies(analyses: list[Analysis], responses: list[BandResponse], z0: float) -> Real:
    """One sweep that resolves the resonances of them all."""
    grids = [x.frequencies(z0, y.impedance) for x, y in zip(analyses, responses, strict=True)]
    if len(grids) == 1 or analyses[0].sweep.spacing:
        return max(grids, key=len)
    f = np.unique(np.concatenate(grids))
    return np.asarray(f[np.append(np.diff(np.log(f)) > _DISTINCT, True)])


def _transformer(analysis: Analysis, f: float) -> tuple[list[str], Iterator[str]]:
    """The header and the elements of coupled inductors, with each coil's own capacitance."""
    alone = [analysis.alone(i).rlc(f) for i in range(len(analysis.assembly.ports))]
    capacitances = np.array([each.capacitance for each in alone if each])
    limits = f / 1e6, min(10 * f, analysis.solver.top(f))
    model = fit_transformer(analysis.impedance(f), f, capacitances, limits) if all(alone) else None
    if model is None:
        raise InputError(
            f"rlc: at {engineering(f, 'Hz')} no coupled inductors describe these coils; choose a "
            "frequency below all their self-resonances"
        )
    held = {key.replace("_", " within "): band for key, band in model.bands.items()}
    notes = [f"{key} %: {span(band) if band else 'nowhere'}" for key, band in held.items()]
    if lacking := [key[:-2] for key, band in model.bands.items() if key[-1] == "5" and not band]:
        warn(
            "plain-netlist",
            f"the plain netlist's {' and '.join(lacking)} is over 5 % out even at "
            f"{engineering(f, 'Hz')}, as a K line has no shared loss or delay; "
            "use the broadband one",
        )
    title = f"Coupled inductors, fitted at {engineering(f, 'Hz')}. They have no shared loss."
    return [title, *notes, *warn_and_format(analysis.solver.notices(f, f))], spice.lumped(
        model.coils, model.k
    )


def _coarseness(analysis: Analysis, response: BandResponse, f: Real, z0: float) -> Iterator[Notice]:
    """A notice if the sweep is too coarse to interpolate."""
    if analysis.solver.lossless.any():
        return
    errors = sampling.chord_errors(f, response.impedance, z0, analysis.max_q)
    if errors.max() <= sampling.INTERPOLATION_TOLERANCE:
        return
    own = analysis.sweep.points or analysis.sweep.spacing
    cure = "remove sweep.points and sweep.spacing, or add points" if own else "narrow the sweep"
    worst, transfer = int(errors.argmax()), len(analysis.assembly.ports) > 1
    message = (
        f"the sweep of {len(f)} points is too coarse to interpolate: between them a simulator's "
        f"resistance{' or transfer impedance' * transfer} is out by up to "
        f"{100 * errors.max():.0f} %, from {span((f[worst], f[worst + 1]))}; {cure}"
    )
    yield Notice("coarse-sweep", message, float(errors.max()))
