"""Tables of numbers as text."""

from collections.abc import Iterator, Mapping

import numpy as np

from ..numerics import Array, Complex, Real


def rows(f: Real, columns: Array, separator: str) -> Iterator[str]:
    """One line a frequency, with every digit. A complex column becomes two."""
    table = np.column_stack([f, np.ascontiguousarray(columns).view(float)]) + 0.0
    for first in range(0, len(table), 4096):
        yield from (separator.join(map(repr, row)) for row in table[first : first + 4096].tolist())


def csv_lines(f: Real, columns: Mapping[str, Real]) -> Iterator[str]:
    """A CSV table. The names of `columns` carry their units."""
    yield ",".join(["frequency_hz", *columns])
    yield from rows(f, np.column_stack(list(columns.values())), ",")


def equivalents(f: Real, z: Complex, norton: Complex) -> Iterator[str]:
    """The CSV table of impedance, Norton current and Thevenin voltage."""
    thevenin = norton * z
    return csv_lines(
        f,
        {
            "resistance_ohm": z.real,
            "reactance_ohm": z.imag,
            "norton_real_a": norton.real,
            "norton_imag_a": norton.imag,
            "thevenin_real_v": thevenin.real,
            "thevenin_imag_v": thevenin.imag,
        },
    )
