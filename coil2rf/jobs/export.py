"""Writing a coil's Touchstone, SPICE and CSV files."""

import os
from collections.abc import Iterable
from pathlib import Path

from ..circuit import sampling
from ..coil import Coil, require_coil
from ..description.units import span
from ..errors import warn
from ..files import csv_table, spice, touchstone
from ..files.folder import write_exports
from ..files.text import file_stem
from ..runtime import job
from ..solution import Solution
from .spice_model import provenance, rlc_notes, spice_model


def export(
    coil: Coil,
    directory: str | os.PathLike[str] = "touchstone_out",
    *,
    version: int = 1,
    parameter: str = "s",
    form: str = "ri",
    z0: float | str = 50,
    rlc: float | str | None = None,
    ltspice: bool = False,
) -> list[Path]:
    """Write NAME.s1p, NAME_rx.s2p, NAME.cir and NAME.csv over the coil's sweep; return the paths.

    `version` (1 or 2), `parameter` ("s", "y" or "z"), `form` ("ri", "ma" or "db") and `z0` (ohms)
    choose the Touchstone format. `rlc` is a frequency at which to fit NAME_rlc.cir, and `ltspice`
    adds a symbol for each subcircuit. Either every file is written, or none is touched.
    """
    require_coil(coil, "export")
    style = touchstone.Format.checked(version, parameter, form, z0)
    stem, name = file_stem(coil.name), spice.identifier(coil.name)
    with job():
        files: dict[str, Iterable[str]] = {}
        simple = None if rlc is None else coil.rlc(rlc)
        solution = coil.solve(coil.frequencies(style.z0))
        f, z, norton = solution.f, solution.z_in, solution.norton_current()
        notes = [
            *provenance(coil),
            f"band: {span(coil.band)}",
            *_coarseness(coil, solution, style.z0),
        ]
        chosen = not (coil.sweep.points or coil.sweep.spacing)
        model, header = spice_model(coil, coil.band, f if chosen else None)

        ports = "port 2 is the coil; 1 V across port 1, which is matched, stands for the field"
        files[f"{stem}.s1p"] = touchstone.lines(f, z, None, style, notes)
        files[f"{stem}_rx.s2p"] = touchstone.lines(f, z, norton * z, style, [*notes, ports])
        files[f"{stem}.cir"] = [
            *spice.comments(header),
            *spice.subcircuit(name, False, spice.fitted(model, False)),
            *spice.subcircuit(name, True, spice.fitted(model, True)),
        ]
        files[f"{stem}.csv"] = csv_table.equivalents(f, z, norton)
        if simple:
            files[f"{stem}_rlc.cir"] = [
                *spice.comments([*provenance(coil)[:2], *rlc_notes(simple)]),
                *spice.subcircuit(f"{name}_rlc", False, spice.readable(simple)),
            ]
        if ltspice:
            files[f"{stem}.asy"] = spice.ltspice_symbol(name, False, f"{stem}.cir")
            files[f"{stem}_rx.asy"] = spice.ltspice_symbol(name, True, f"{stem}.cir")
        return write_exports(directory, files)


def _coarseness(coil: Coil, solution: Solution, z0: float) -> list[str]:
    """Warn if the sweep is too coarse to interpolate, and return the same as a note."""
    if not coil.wire.resistance:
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
