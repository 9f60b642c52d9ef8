"""FastHenry's Zc.mat: an impedance matrix for each frequency, of which each port is a trace."""

import re
from collections.abc import Sequence

from .cells import Line
from .headed import Table

_BLOCK = re.compile(r"Impedance matrix for frequency = (\S+) ([1-9]\d{0,2}) x \2")


def _block(line: Line) -> re.Match[str] | None:
    return _BLOCK.fullmatch(" ".join(line.text.split()))


def read(lines: Sequence[Line], given: Sequence[str]) -> Table | None:
    """The table of the matrices' diagonals, if the lines are FastHenry's."""
    first = next(filter(None, map(_block, lines[:1000])), None)
    if first is None:
        return None
    lines = [line for line in lines if not line.text.startswith(("Row", "Col"))]  # ports' names
    ports, rows = int(first[2]), []
    where = lines[:: ports + 1]
    for index in range(0, len(lines), ports + 1):
        found = _block(lines[index])
        matrix = [line.text.split() for line in lines[index + 1 : index + 1 + ports]]
        whole = all(len(row) == 2 * ports and row[-1].endswith("j") for row in matrix)
        if not (found and whole and len(matrix) == ports):
            raise lines[index].error("starts no whole matrix; the file is cut short or was edited")
        diagonal = (row[2 * port : 2 * port + 2] for port, row in enumerate(matrix))
        rows.append([found[1], *(part.removesuffix("j") for both in diagonal for part in both)])
    headings = ["Hz", *(f"Port {port + 1} {part}" for port in range(ports) for part in "RX")]
    return Table("FastHenry's matrix", where[0], headings, where, rows)
