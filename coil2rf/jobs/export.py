"""The call `export`."""

from pathlib import Path
from typing import Any

from ..coil import require_coil
from ..description.sweep import Frequency
from ..errors import InputError
from ..files.folder import Folder
from ..multiport import Multiport
from .export_files import Corner, Export


def export(
    coil: Multiport,
    directory: Folder = "touchstone_out",
    *,
    version: int = 1,
    parameter: str = "s",
    form: str = "ri",
    z0: float | str = 50,
    rlc: Frequency | None = None,
    ltspice: bool = False,
    kicad: bool = False,
    overwrite: bool = False,
    corners: bool | str = False,
    frequency: Frequency | None = None,
) -> list[Path]:
    """Write NAME.s1p, NAME_rx.s2p, NAME.cir and NAME.csv over the coil's sweep; return the paths.

    `version` (1 or 2), `parameter` ("s", "y" or "z"), `form` ("ri", "ma" or "db") and `z0` (ohms)
    choose the Touchstone format. `rlc` is a frequency, in hertz, at which to fit NAME_rlc.cir, and
    `ltspice` adds a symbol for each subcircuit. `kicad` adds NAME.kicad_mod, the footprint of a
    printed coil.

    `corners` adds the Touchstone files and the subcircuits NAME_low and NAME_high, on the same
    frequencies. They are the most likely coils at the two ends of the range that `tolerance` gives
    for the inductance; or with a `frequency`, for |X|/R there; or for the figure that it names.

    With N ports the files are NAME.sNp, NAME_rx.s(N+1)p and NAME.cir. A coil known only by its
    readings, and a `Pair`, have nothing that receives.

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
    options = version, parameter, form, z0, rlc, ltspice, kicad, overwrite
    return write_files(coil, directory, *options, corners=corners, frequency=frequency)[0]


def write_files(
    coil: Multiport, *args: Any, corners: object = False, frequency: object = None, **options: Any
) -> tuple[list[Path], list[Corner]]:
    """The paths that `export` returns, and its corners. The other arguments are for `Export`."""
    if corners is False or corners is None:
        if frequency is not None:
            raise InputError(
                "frequency: is for the figure of the corners; add --corners, or leave it out"
            )
        return Export(coil, *args, **options).write(), []
    from .tolerance.ends import corner_coils, read_figure  # which most exports need not load

    asked = read_figure(coil, corners, frequency)
    options["corners"] = True
    files = Export(coil, *args, **options)
    ends = corner_coils(require_coil(coil, "export"), asked)
    return files.write(ends), ends
