"""FastHenry's Zc.mat: an impedance matrix for each frequency, of which each port is a trace."""

import re
from collections.abc import Sequence

from .cells import Line
from .table import Table

_BLOCK = re.compile(r"Impedance matrix for frequency = (\S+) (\d{1,3}) x \2")


def read(lines: Sequence[Line], given: Sequence[str]) -> Table | None:
    """The table of the matrices' diagonals, if the lines are FastHenry's."""
    if not any(_BLOCK.fullmatch(line.text) for line in lines[:1000]):
        return None
    blocks = [(i, found) for i, line in enumerate(lines) if (found := _BLOCK.fullmatch(line.text))]
    ports, rows = int(blocks[0][1][2]), []
    for index, found in blocks:
        matrix = [line.text.split() for line in lines[index + 1 : index + 1 + ports]]
        if len(matrix) < ports or any(
            len(row) != 2 * ports or row[-1][-1] != "j" for row in matrix
        ):
            raise lines[index].error("the matrix is incomplete, or the file is cut short")
        diagonal = (row[2 * port : 2 * port + 2] for port, row in enumerate(matrix))
        rows.append([found[1], *(part.removesuffix("j") for both in diagonal for part in both)])
    headings = ["Hz", *(f"Port {port + 1} {part}" for port in range(ports) for part in "RX")]
    where = [lines[index] for index, _ in blocks]
    return Table("FastHenry's matrix", where[0], headings, where, rows)
