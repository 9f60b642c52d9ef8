"""Dotted keys, such as "coil.tx.plate.1.distance": their parts, their entries and their labels."""

import re
from functools import lru_cache
from typing import NamedTuple

from .catalogue import SEVERAL, TABLES, FileKey
from .units import LENGTH, SIZES

_UNNAMED = ("", "winding", "terminals", "equivalent", "coil")
"""The tables whose keys' labels are clear without the table's name."""


class Address(NamedTuple):
    """A dotted key taken apart. "coil.tx.plate.1.offset.x" is tx, plate, 1, offset and x."""

    coil: str
    table: str
    entry: str
    """The number or the name of a plate, a part, a port or a coupling."""
    key: str
    item: str
    """The place in a list."""


_ADDRESS = re.compile(
    r"(?:coil\.(.+?)\.)?(?:(plate|part|port|coupling)\.(?:(.+?)\.)??|({})\.)?"
    r"([^.]+?)(?:\.([xyz]|\d+))?".format("|".join(map(re.escape, sorted(TABLES)[:0:-1]))),
)


@lru_cache(maxsize=1024)
def address(dotted: str) -> Address:
    """The parts of a dotted key in its canonical spelling."""
    if not (found := _ADDRESS.fullmatch(dotted)):
        return Address("", "", "", dotted, "")
    coil, array, entry, table, key, item = found.groups("")
    if table == "coil":  # "coil.tx.roll" was taken above; this is "coil.roll"
        return Address(coil, table, entry, key, item)
    return Address(coil, array or table or "coil" * (key in TABLES["coil"]), entry, key, item)


def described(dotted: str) -> FileKey | None:
    """The catalogue's entry for a dotted key, if it has one. A radius has its diameter's.

    >>> described("coil.tx.plate.1.distance").label, described("core.radius").label
    ('distance', 'radius')
    """
    _, table, _, key, _ = address(dotted)
    if found := (TABLES[table] if table else TABLES[""] | SEVERAL).get(key):
        return found
    names = (re.sub("radius$", "diameter", key), *{"inner_radius": ["bore"]}.get(key, ()))
    whole = next((TABLES[table][name] for name in names if name in TABLES[table]), None)
    return whole and FileKey(
        key.replace("_", " "), f"Half the {whole.label}.", kind=LENGTH, limits=(0, SIZES[1])
    )


def label_of(dotted: str) -> str:
    """Any dotted key in words, to stand inside a sentence.

    >>> [label_of(key) for key in ("wire.diameter", "plate.1.distance", "part.tuning.q")]
    ['wire diameter', '2nd plate distance', 'Q of tuning']
    >>> label_of("coil.tx.winding.outer_diameter"), label_of("coil.tx.at.z")
    ('outer diameter of tx', 'z position of tx')
    """
    coil, table, entry, key, item = address(dotted)
    found = described(dotted)
    label = found.label if found else re.sub(r"[._]+", " ", key)
    if item.isdigit() and key in ("at", "axis", "offset") and int(item) < 3:
        item = "xyz"[int(item)]
    if item:
        label = (
            f"{_ordinal(item)}{label.removesuffix('s')}" if item.isdigit() else f"{item} {label}"
        )
    if entry and not entry.isdigit():
        label = f"{label} of {entry}"
    elif (table not in _UNNAMED and key not in ("insulation", "litz")) or key == "length":
        label = f"{_ordinal(entry)}{table.rpartition('.')[2]} {label}".lstrip()
    return f"{label} of {coil}" if coil else label


def _ordinal(index: str) -> str:
    """What stands before an item that is counted from 0. The first needs nothing."""
    number = int(index or 0) + 1
    ending = "th" if 10 < number < 14 else {1: "st", 2: "nd", 3: "rd"}.get(number % 10, "th")
    return f"{number}{ending} " * (number > 1)
