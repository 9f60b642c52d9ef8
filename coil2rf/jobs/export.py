"""Writing a coil's Touchstone, SPICE and CSV files."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from ..circuit import sampling
from ..coil import Coil, require_coil
from ..description.sweep import one_frequency
from ..description.units import span
from ..errors import InputError, warn
from ..files import csv_table, spice, touchstone
from ..files.folder import reserve, write_exports
from ..files.text import file_stem
from ..numerics import Real
from ..runtime import job
from ..solution import Solution
from .couple.result import Pair
from .footprint import footprint
from .spice_model import noted, provenance, rlc_notes, spice_model

Files = dict[str, Iterable[str]]
"""The lines of each file, by what follows the coil's name in the file's."""
_ENDINGS = (".s1p", "_rx.s2p", ".cir", ".csv")


def export(
    coil: Coil | Pair,
    directory: str | os.PathLike[str] = "touchstone_out",
    *,
    version: int = 1,
    parameter: str = "s",
    form: str = "ri",
    z0: float | str = 50,
    rlc: float | str | None = None,
    ltspice: bool = False,
    kicad: bool = False,
    overwrite: bool = False,
) -> list[Path]:
    """Write NAME.s1p, NAME_rx.s2p, NAME.cir and NAME.csv over the coil's sweep; return the paths.

    `version` (1 or 2), `parameter` ("s", "y" or "z"), `form` ("ri", "ma" or "db") and `z0` (ohms)
    choose the Touchstone format. `rlc` is a frequency, in hertz, at which to fit NAME_rlc.cir, and
    `ltspice` adds a symbol for each subcircuit. `kicad` adds NAME.kicad_mod, the footprint of a
    printed coil.

    A coil known only by its readings has nothing that receives. A `Pair` writes its own files.

    Either every file is written, or none is touched. Earlier exports are replaced; any other file
    in the way, or an export that has been edited, is replaced only with `overwrite`.

    >>> import coil2rf, tempfile
    >>> coil = coil2rf.Coil(
    ...     name="loop",
    ...     winding={"shape": "polygon", "turns": 1, "diameter": "1 m"},
    ...     wire={"diameter": "2 mm"},
    ... )
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     [path.name for path in coil2rf.export(coil, folder, z0=75)]
    ['loop.s1p', 'loop_rx.s2p', 'loop.cir', 'loop.csv']
    """
    if isinstance(coil, Pair):
        if kicad:
            raise InputError("kicad: a footprint is of one coil; export each alone")
        options: dict[str, Any] = {"version": version, "parameter": parameter, "form": form}
        return coil.export(
            directory, **options, z0=z0, rlc=rlc, ltspice=ltspice, overwrite=overwrite
        )
    require_coil(coil, "export")
    style = touchstone.Format.checked(version, parameter, form, z0)
    exact_at = None if rlc is None else one_frequency(rlc)
    extras = _symbols(coil) if ltspice else {}
    if kicad:
        extras[".kicad_mod"] = footprint(coil)
    endings = [each for each in _ENDINGS if coil.geometry or not each.startswith("_rx")]
    endings += [*(["_rlc.cir"] if exact_at else []), *extras]
    stem = file_stem(coil.name)
    heading = csv_table.EQUIVALENTS if coil.geometry else csv_table.IMPEDANCE
    reserve(directory, [stem + each for each in endings], overwrite, heading)
    with job():
        simple = {"_rlc.cir": _readable(coil, exact_at)} if exact_at else {}
        files = _broadband(coil, style) | simple | extras
        return write_exports(directory, {stem + each: files[each] for each in endings}, overwrite)


def _broadband(coil: Coil, style: touchstone.Format) -> Files:
    """The files that every export has."""
    f = coil.frequencies(style.z0)
    solution = coil.analysis.solve(f, float(f.max()))
    z, doubts = solution.z_in, noted(coil.analysis.solver.check, float(f.max()))
    notes = [*provenance(coil), f"band: {span(coil.band)}", *doubts]
    notes += _coarseness(coil, solution, style.z0)
    files: Files = {
        ".s1p": touchstone.lines(f, z, None, style, notes),
        ".cir": _netlist(coil, None if coil.sweep.points or coil.sweep.spacing else f, doubts),
    }
    if not coil.geometry:
        return files | {".csv": csv_table.impedances(f, z)}
    norton = solution.norton_current()
    ports = "port 2 is the coil; 1 V across port 1, which is matched, stands for the field"
    return files | {
        "_rx.s2p": touchstone.lines(f, z, norton * z, style, [*notes, ports]),
        ".csv": csv_table.equivalents(f, z, norton),
    }


def _roles(coil: Coil) -> tuple[bool, ...]:
    """For each of the coil's subcircuits, whether it receives."""
    return (False, True) if coil.geometry else (False,)


def _netlist(coil: Coil, resolved: Real | None, doubts: list[str]) -> Iterable[str]:
    model, header = spice_model(coil, coil.band, resolved)
    lines, name = list(spice.comments([*header, *doubts])), spice.identifier(coil.name)
    for receiving in _roles(coil):
        lines += spice.subcircuit(name, receiving, spice.fitted(model, receiving))
    return lines


def _readable(coil: Coil, f: float) -> Iterable[str]:
    """The netlist of the R, L, C equivalent."""
    model = coil.rlc(f)
    return [
        *spice.comments([*provenance(coil)[:2], *rlc_notes(model)]),
        *spice.subcircuit(f"{spice.identifier(coil.name)}_rlc", False, spice.readable(model)),
    ]


def _symbols(coil: Coil) -> Files:
    name, netlist = spice.identifier(coil.name), f"{file_stem(coil.name)}.cir"
    return {
        "_rx" * receiving + ".asy": spice.ltspice_symbol(name, receiving, netlist)
        for receiving in _roles(coil)
    }


def _coarseness(coil: Coil, solution: Solution, z0: float) -> list[str]:
    """Warn if the sweep is too coarse to interpolate, and return the same as a note."""
    if not coil.analysis.solver.dc_resistance:
        return []
    impedance = coil.analysis.impedance(coil.band[1])
    errors = sampling.chord_errors(solution.f, solution.z_in, impedance, z0, coil.analysis.max_q)
    if errors.max() <= sampling.INTERPOLATION_TOLERANCE:
        return []
    own = coil.sweep.points or coil.sweep.spacing
    cure = "remove sweep.points and sweep.spacing, or add points" if own else "narrow the sweep"
    worst = int(errors.argmax())
    message = (
        f"the sweep of {len(solution.f)} points is too coarse to interpolate: between them a "
        f"simulator's resistance is out by up to {100 * errors.max():.0f} %, from "
        f"{span((solution.f[worst], solution.f[worst + 1]))}; {cure}"
    )
    warn(message)
    return [f"WARNING: {message}"]
