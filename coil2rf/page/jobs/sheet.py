"""A job's result, laid out for the page. Everything in it is shown as text, but for `picture`."""

import base64
import io
import re
import zipfile
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from ...coil import Coil
from ...description.units import engineering
from ...files import coil_file, rewriting
from ...files.memory import MemoryFile
from ...numerics import Real

Cell = str | Mapping[str, Any]
"""Text, a `figure` or a `button`."""
_UNPREFIXED = ("", "%", "dB", "dBi")
_PICO = 1e-12
_KINDS = {
    r"_low(_rx)?\.\w+": "At the low end of the tolerance range",
    r"_high(_rx)?\.\w+": "At the high end of the tolerance range",
    r"_rx\.s\d+p": "Touchstone, receiving: port 1 is the field",
    r"\.s\d+p": "Touchstone, for scikit-rf or an RF simulator",
    r"_rlc\.cir": "SPICE: plain R, L and C, for one frequency",
    r"\.cir": "SPICE subcircuits, for the whole band",
    r"\.csv": "Table, for a spreadsheet",
    r"\.asy": "LTspice symbol",
    r"\.kicad_mod": "KiCad footprint",
}
"""What a file is for, by the end of its name."""


@dataclass
class Sheet:
    """The parts of a result, in the order in which they are shown."""

    answer: str
    """A sentence or two."""
    advice: list[str] = field(default_factory=list)
    """What else must be known to build it."""
    apply: dict[str, str] | None = None
    """A new coil file, from `new_coil`."""
    figures: list[tuple[str, Cell]] = field(default_factory=list)
    """Each with its label."""
    picture: str = ""
    """SVG of our own drawing."""
    plots: list[dict[str, Any]] = field(default_factory=list)
    tables: list[dict[str, Any]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    buttons: list[Cell] = field(default_factory=list)
    files: list[dict[str, str]] = field(default_factory=list)
    overlay: dict[str, Real] | None = None
    """A measured sweep, for the page's own plots."""


def written(value: float | None, unit: str = "", digits: int = 4) -> str:
    """A value in SI units, as the page prints it. "%" takes a fraction.

    >>> written(2.7e-5, "H"), written(0.256, "%", 2), written(1234.5, "ohm", 3), written(-1e5)
    ('27 µH', '26 %', '1.23 kΩ', '−100000')
    >>> written(9.1e-13, "F")
    '0.91 pF'
    """
    if value is None:
        return "none found"
    if unit in _UNPREFIXED:
        rounded = float(f"{value * (100 if unit == '%' else 1):.{digits}g}")
        text = f"{rounded:.12g} {unit}".strip()
    elif unit == "F" and 0 < value < _PICO:  # as small capacitors are sold
        text = f"{value / _PICO:.{digits}g} pF"
    else:
        text = engineering(value, unit, digits)
    return typeset(text)


def typeset(text: str) -> str:
    """Values that the library wrote in ASCII, with the proper signs."""
    text = re.sub(r"(?<=\d )u(?=[A-Zm]\b|ohm)", "µ", re.sub(r"^-", "−", text.replace("+/-", "± ")))
    return re.sub(r"(\d \w?)ohm\b", r"\1Ω", text)


def between(ends: Iterable[float], unit: str, digits: int = 4) -> str:
    """A range, or one value if its ends are written alike."""
    return " to ".join(dict.fromkeys(written(each, unit, digits) for each in ends))


def figure(key: str, value: float | None, unit: str = "", digits: int = 3, text: str = "") -> Cell:
    """A figure. `key` is its dotted place in the command's JSON."""
    return {"key": key, "value": value, "text": text or written(value, unit, digits)}


def button(text: str, **inputs: str | bool) -> Cell:
    """A button that does the job again with these `inputs`."""
    return {"text": text, "again": inputs}


def table(
    caption: str, heading: Sequence[str], rows: Iterable[Sequence[Cell]], marked: int | None = None
) -> dict[str, Any]:
    """A table, in which the row at index `marked` stands out."""
    return {"caption": caption, "heading": heading, "rows": list(rows), "marked": marked}


def plot(
    caption: str, unit: str, f: Real, curves: Mapping[str, Real], **style: object
) -> dict[str, Any]:
    """Curves against frequency, by their names. static/jobs-sheet.js lists the `style` keys."""
    return {"caption": caption, "unit": unit, "f": f, "curves": dict(curves), **style}


def original(file: MemoryFile) -> rewriting.Original:
    """The page's coil file, as the layout for a new one."""
    return rewriting.Original.of(file, coil_file.read_with_text(file)[1])


def new_coil(label: str, old: MemoryFile, coil: Coil) -> dict[str, str]:
    """The text of `coil`, with the comments and the layout of the `old` file, for a button."""
    return {"label": label, "text": rewriting.laid_out(coil.tables, original(old))}


def downloads(files: Mapping[str, bytes], stem: str = "", about: str = "") -> list[dict[str, str]]:
    """`files` to be downloaded. With a `stem`, a zip of them all comes first."""
    found = [
        (
            name,
            data,
            about or next((x for end, x in _KINDS.items() if re.search(f"{end}$", name)), ""),
        )
        for name, data in files.items()
    ]
    if stem:
        with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
            for name, data in files.items():
                archive.writestr(name, data)
        found.insert(0, (f"{stem}.zip", packed.getvalue(), f"All {len(files)} files"))
    return [
        {"name": name, "data": base64.b64encode(data).decode(), "about": words}
        for name, data, words in found
    ]
