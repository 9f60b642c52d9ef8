"""Reading one table of a coil description.

Keys may be in any letter case, or be common synonyms. Each value is checked as it is read.
"""

import difflib
import re
import unicodedata
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from functools import lru_cache
from typing import Any, TypeVar

import numpy as np

from ..errors import InputError, blame, shown
from . import units
from .catalogue import EDGES, FileKey, keys_of

_METAL = {"metal": "material", "temp": "temperature"}
_DIELECTRIC = {
    **dict.fromkeys(("er", "dk", "epsilon_r", "relative_permittivity"), "permittivity"),
    "dielectric_constant": "permittivity",
    **dict.fromkeys(("df", "tan_delta", "dissipation_factor"), "loss_tangent"),
}
_FERRITE = {
    **_DIELECTRIC,
    **dict.fromkeys(("mu", "mu_r", "mu_i", "relative_permeability"), "permeability"),
    **dict.fromkeys(("grade", "mix", "ferrite"), "material"),
    **dict.fromkeys(("lamination_thickness", "laminations", "laminated"), "lamination"),
}
_CYLINDER = {
    **dict.fromkeys(("outer_diameter", "outside_diameter", "od"), "diameter"),
    **dict.fromkeys(("inner_diameter", "inside_diameter", "id"), "bore"),
    "wall_thickness": "wall",
}
_SIZES = {
    "perimeter": "circumference",
    "side_length": "side",
    "across_flats": "diameter",
    **dict.fromkeys(("points", "vertices"), "corners"),
    **{size: size for size in ("diameter", "radius", "circumference", "width", "height", "side")},
}
_EDGE_WORDS = {
    **{edge: edge for edge in EDGES},
    **{"mean_": "", "average_": "", "inside_": "inner_", "outside_": "outer_"},
}
_SYNONYMS = {
    "": {"plates": "plate", "pcb": "board", "track": "trace", "rod": "core", "bobbin": "former"},
    "winding": {
        **{
            typed + word: edge + size
            for typed, edge in _EDGE_WORDS.items()
            for word, size in _SIZES.items()
        },
        **{"id": "inner_diameter", "od": "outer_diameter", "number_of_turns": "turns"},
        **dict.fromkeys(("winding_length", "coil_length"), "length"),
    },
    "wire": {
        **_METAL,
        **{"wall_thickness": "wall", "cross_section": "area"},
        **{"od": "outer_diameter", "overall_diameter": "outer_diameter", "id": "inner_diameter"},
        **{"bundle_diameter": "diameter", "strand_count": "strands"},
    },
    "insulation": {**_DIELECTRIC, "build": "grade"},
    "trace": {
        **_METAL,
        **dict.fromkeys(("spacing", "space", "clearance"), "gap"),
        **dict.fromkeys(("copper", "weight", "copper_weight"), "thickness"),
    },
    "board": {**_DIELECTRIC, "solder_mask": "mask", "soldermask": "mask"},
    "shield": {**_METAL, **_DIELECTRIC, "wall": "thickness", "coax": "cable"},
    "former": {**_DIELECTRIC, **_CYLINDER},
    "core": {**_FERRITE, **_METAL, **_CYLINDER},
    "plate": {**_FERRITE, **_METAL, **dict.fromkeys(("hole", "inner_diameter", "id"), "bore")},
    "field": {"polarization": "polarisation"},
    "equivalent": {"srf": "self_resonance", "self_capacitance": "capacitance"},
}

# Advice for unknown keys whose nearest spelling would mislead.
_HINTS = {
    "": {
        **dict.fromkeys(("name", "model", "refinement"), "put it above the file's first [table]"),
        **dict.fromkeys(
            ("permeability", "relative_permeability", "mu", "mu_r"),
            "only a [core] or a [[plate]] has one; magnetic metals are not modelled as conductors",
        ),
    },
    "winding": {
        **dict.fromkeys(
            ("former_diameter", "form_diameter", "bobbin_diameter", "former"),
            "give inner_diameter, or a [former] table with its diameter",
        ),
        **dict.fromkeys(("core_diameter", "rod_diameter"), "give a [core] table with its diameter"),
        **dict.fromkeys(("wire_diameter", "awg", "swg"), "the wire's size goes under [wire]"),
        **dict.fromkeys(
            ("spacing", "gap", "turn_spacing"), "give pitch, from one turn's centre to the next"
        ),
        "depth": "give length, along the axis",
        **dict.fromkeys(("pins", "earth", "leads"), "put it under [terminals]"),
    },
    "wire": {
        **dict.fromkeys(
            ("cable", "coax"),
            'for a shielded loop, give cable = "RG-58" under [shield]; where the braid is the '
            "loop's conductor, give its diameter and wall here",
        ),
        "length": "give wire_length under [winding]",
    },
    "ground": {"resistivity": 'give its inverse, as in conductivity = "5 mS/m"'},
    "trace": {"layers": "put it under [winding]"},
    "board": {
        "layers": "put it under [winding]",
        "copper": "give thickness under [trace]",
        **dict.fromkeys(("width", "height"), "the board is taken as boundless; remove this key"),
    },
    "plate": {"gap": "give distance, from the lowest turn's metal to the plate"},
}


def spelled(word: object) -> str:
    """A key or a name in its canonical spelling."""
    return _canonical(shown(word) if isinstance(word, int | list | dict) else str(word))


@lru_cache(maxsize=512)
def _canonical(text: str) -> str:
    return re.sub(r"[\s_-]+", "_", unicodedata.normalize("NFKC", text).strip().lower())


def key_meant(table: str, typed: object) -> str:
    """The key that `typed` stands for, in the table of that dotted name."""
    return _SYNONYMS.get(_kind(table), {}).get(spelled(typed), spelled(typed))


def diameter_meant(table: str, key: str) -> str:
    """The key for twice `key`, where that is a radius; otherwise `key`. The winding and the wire
    read their own radii.

    >>> diameter_meant("core", "inner_radius"), diameter_meant("winding", "radius")
    ('bore', 'radius')
    """
    if not table or table == "winding" or (table, key) == ("wire", "radius"):
        return key
    return key_meant(table, re.sub(r"radius$", "diameter", key))


def _hint(table: str, typed: object) -> str:
    """What to write in place of an unknown key; empty if there is no better advice than its
    nearest spelling."""
    return (_HINTS[""] | _HINTS.get(_kind(table), {})).get(spelled(typed), "")


@lru_cache(maxsize=64)
def _kind(table: str) -> str:
    return re.sub(r"\.\d+$", "", table).rpartition(".")[2]


T = TypeVar("T")


def choose(value: object, names: Collection[str], what: str, advice: str = "") -> str:
    """The one of `names` that `value` spells, or an error that offers the nearest."""
    word = spelled(value)
    if word in names:
        return word
    near = difflib.get_close_matches(word[:60], names, 1)
    near = near or [name for name in names if name in word or (len(word) > 2 and word in name)]
    cure = f"did you mean '{near[0]}'?" if near else "use one of: " + _offered(names)
    raise InputError(f"unknown {what} {shown(value)}; {advice or cure}")


def _offered(names: Collection[str]) -> str:
    """The names, less those that only put inner_ or outer_ before another."""
    return ", ".join(name for name in names if name[6:] not in names or name[5] != "_")


def listed(value: object, example: str) -> Sequence[Any]:
    """The items of a list, a tuple or an array."""
    if isinstance(value, np.ndarray):
        value = value.tolist()
    if not isinstance(value, list | tuple):
        raise InputError(f"{shown(value)} must be a list, such as {example}")
    return value


class Table:
    """A mapping whose errors name the key, as in `winding.turns`."""

    def __init__(self, path: str, entries: object, keys: Collection[str]) -> None:
        self.path = path
        self.entries: dict[str, object] = {}
        self.assumed: set[str] = set()
        """The dotted names of the keys that took a default, here and in the tables inside."""
        self.as_read: dict[str, object] = {}
        """What each key was read as, by its dotted name, here and in the tables inside."""
        radii: dict[str, str] = {}
        with blame(path):
            if not isinstance(entries, Mapping):
                raise InputError(f"must be a table, with keys from: {_offered(keys)}")
            for typed, value in entries.items():
                key = key_meant(path, typed)
                if key not in keys and (doubled := diameter_meant(path, key)) in keys:
                    radii[key] = doubled
                elif key not in keys:
                    key = choose(typed, keys, "key", _hint(path, typed))
                if key in self.entries:
                    raise InputError(f"{key} is given twice, in two spellings; remove one")
                if value is not None:
                    self.entries[key] = value
        for key in self.given(*radii):
            self.exclusive(radii[key], key)
            self.entries[radii[key]] = 2 * self.quantity(key, units.LENGTH, None, (0, 1e3))
            del self.entries[key]

    @classmethod
    def of(cls, **arguments: object) -> "Table":
        """A call's arguments, to be checked as a table's values are."""
        return cls("", arguments, arguments)

    @staticmethod
    def meant(path: str, typed: Iterable[object]) -> list[str]:
        """The keys that `typed` stand for, in the table at `path`."""
        return [key_meant(path, each) for each in typed]

    def __contains__(self, key: str) -> bool:
        return key in self.entries

    def name(self, key: str) -> str:
        """The key's full, dotted name."""
        return f"{self.path}.{key}" if self.path else key

    def error(self, key: str, message: str) -> InputError:
        """An error about `key`, to raise."""
        return InputError(f"{self.name(key)}: {message}")

    def assume(self, key: str, value: T) -> T:
        """`value`, noted as a default for `key`."""
        self.assumed.add(self.name(key))
        return value

    def given(self, *keys: str) -> list[str]:
        """Those of `keys` that the table has."""
        return [key for key in keys if key in self]

    def which(self, keys: Iterable[str], default: str) -> str:
        """The first of `keys` that the table has, or else `default`."""
        return next(iter(self.given(*keys)), default)

    def refuse(self, keys: Collection[str], message: str) -> None:
        """Refuse any of `keys`."""
        for key in self.given(*keys):
            raise self.error(key, message)

    def read(self, key: str, reader: Callable[[Any], T], default: T | None, example: str) -> T:
        """The value as `reader` takes it. With no default, the key is required."""
        if key not in self.entries:
            if default is None:
                raise self.error(key, f"is missing; add a line like {key} = {example}")
            value = self.assume(key, default)
        else:
            with blame(self.name(key)):
                value = reader(self.entries[key])
        self.as_read[self.name(key)] = value
        return value

    def quantity(
        self,
        key: str,
        kind: units.Kind,
        default: float | None = None,
        within: tuple[float, float] = (1e-30, 1e30),
    ) -> float:
        """A quantity in SI units, between the limits."""
        example = f'"{kind.example}"'
        return self.read(key, lambda value: units.within(value, kind, within), default, example)

    def number(self, key: str, default: float | None = None) -> float:
        """A key of a coil file, in SI units, of the kind and within the limits that the catalogue
        gives it."""
        entry = self._entry(key)
        kind = entry.kind._replace(example=entry.example) if entry.example else entry.kind
        return self.quantity(key, kind, default, entry.limits)

    def whole(self, key: str, default: int | None = None) -> int:
        """A whole number, within the catalogue's limits."""
        low, high = map(int, self._entry(key).limits)
        return self.count(key, low, high, default)

    def option(self, key: str, default: str | None = None, **synonyms: str) -> str:
        """One of the catalogue's choices, or the one that a synonym stands for."""
        if key not in self:
            return self.choice(key, self._entry(key).choices, default)
        return self.word(key, self._entry(key).choices, synonyms)

    def _entry(self, key: str) -> FileKey:
        return keys_of(self.path)[key]

    def length(self, key: str, default: float | None = None) -> float:
        """A size, from a tenth of a micrometre to a kilometre."""
        return self.quantity(key, units.LENGTH, default, units.SIZES)

    def impedance(self, key: str) -> complex:
        """A complex impedance that can take power."""

        def reader(value: object) -> complex:
            z = units.phasor(value, units.RESISTANCE)
            if not (z.real >= 1e-9 and abs(z) <= 1e15):
                raise InputError(
                    f"{shown(value)} must have a resistance of 1e-9 to 1e15 ohm, as no power "
                    'reaches a load without one; write it like 50 or "25-40j"'
                )
            return z

        return self.read(key, reader, None, "50")

    def count(self, key: str, low: int, high: int, default: int | None = None) -> int:
        """A whole number from `low` to `high`."""
        example = str(max(low, 3))
        return self.read(key, lambda value: units.whole(value, low, high), default, example)

    def word(self, key: str, names: Collection[str], synonyms: Mapping[str, str]) -> str:
        """One of `names`, or the one that a synonym stands for."""
        if (meant := synonyms.get(spelled(self.entries.get(key)))) in names:
            self.entries[key] = meant
        return self.choice(key, names)

    def choice(self, key: str, names: Collection[str], default: str | None = None) -> str:
        """One of `names`."""
        example = f'"{next(iter(names))}"'
        return self.read(key, lambda value: choose(value, names, key), default, example)

    def table(self, key: str) -> "Table":
        """A table of the catalogue inside this one; empty if it is absent."""
        return self.inner(key, self.entries.get(key, {}))

    def inner(self, key: str, entries: object, keys: Collection[str] | None = None) -> "Table":
        """`entries`, as the table at `key` inside this one. It takes the catalogue's keys, unless
        other `keys` are given."""
        table = Table(self.name(key), entries, keys_of(self.name(key)) if keys is None else keys)
        table.assumed, table.as_read = self.assumed, self.as_read
        return table

    def exclusive(self, *keys: str) -> None:
        """Refuse more than one of `keys`."""
        given = self.given(*keys)
        if len(given) > 1:
            raise self.error(given[1], f"conflicts with {self.name(given[0])}; give only one")
