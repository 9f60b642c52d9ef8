"""A coil's uncertain inputs: the defaults, with the user's tolerances laid over them."""

import re
from dataclasses import replace
from typing import Any

from ...coil import Coil
from ...description.assembly_file import overridden_file
from ...description.dotted_keys import address, described, label_of
from ...description.ferrite import BATCH_KEYS
from ...description.keys_in_effect import value_in_effect
from ...description.layout.size import SIZE_KEYS
from ...description.overrides import conflicting_keys
from ...description.tolerance import UNSTATED, Tolerance, read_tolerances
from ...description.variables import kind_of, value_at, word_of
from ...errors import InputError, blame
from .defaults import Input, default_inputs, own

STATED = "as stated"
"""The reason for a tolerance that is the user's."""
_POINTS = ("corners", "positions")
_GOVERNING = (*SIZE_KEYS, "length", "pitch")
"""Keys of a winding of which several settle one size. The one with a tolerance is to govern."""


def restated(coil: Coil, tables: dict[str, Any]) -> dict[str, Any]:
    """The same description, in terms of the winding's sizes for which the user has tolerances."""
    assembly = coil.analysis.assembly
    changes = {
        key: value
        for key, tolerance in read_tolerances(tables).by_key.items()
        if tolerance and key.rpartition(".")[0].endswith("winding") and word_of(key) in _GOVERNING
        if value_at(tables, key) is None and (value := value_in_effect(key, None, assembly, tables))
    }
    return overridden_file(tables, changes) if changes else tables


def read_inputs(coil: Coil, tables: dict[str, Any]) -> list[Input]:
    """Every input of the coil that `tables` describe, those that are exact included."""
    stated = read_tolerances(tables)
    found = {each.key: each for each in default_inputs(coil, tables)}
    if not stated.defaults:
        found = {key: replace(each, tolerance=Tolerance()) for key, each in found.items()}
    for key, tolerance in stated.by_key.items():
        if key in found or tolerance:
            with blame(f"tolerance: {key}"):
                if not (each := found.get(key)):
                    each = _further(key, coil, tables)
                    found = {x: found[x] for x in found if x in stated.by_key or not _same(x, key)}
                found[key] = _checked(replace(each, tolerance=tolerance, reason=STATED))
    return list(found.values())


def _same(default: str, stated: str) -> bool:
    """Whether two keys settle one value, as a metal's conductivity and its temperature do."""
    (path, _, one), (other_path, _, other) = default.rpartition("."), stated.rpartition(".")
    table = ".".join(filter(None, address(stated)[1:3]))
    rivals = conflicting_keys(f"{table}.{other}", {f"{table}.{one}": 0}, ())
    scales = (one, other) in zip(("permeability", "loss_tangent"), BATCH_KEYS, strict=True)
    return path == other_path and (scales or bool(rivals))


def _further(key: str, coil: Coil, tables: dict[str, Any]) -> Input:
    """An input that has no default tolerance."""
    if key in UNSTATED:
        if key.startswith("model.") or coil.analysis.assembly.has_capacitors:
            raise InputError("does not apply to this coil; remove this line")
        return Input(key, 1, Tolerance(), STATED)
    value = value_in_effect(key, value_at(tables, key), coil.analysis.assembly, tables)
    if value is None and not key.rpartition(".")[0].endswith(("terminals", ".at")):
        raise InputError("this coil has no such value; remove this line, or give the key a value")
    return own(key, value or 0.0, Tolerance(), STATED)


def _is_size(key: str) -> bool:
    """Whether its value cannot be zero, as a distance or a stray can."""
    return bool((found := described(key)) and found.limits[0] > 0) and "terminals." not in key


def _checked(each: Input) -> Input:
    tolerance = each.tolerance
    if tolerance and tolerance.relative and not each.value:
        example = kind_of(each.key).example
        raise InputError(f'its value is zero, and so is a share of it; write it like "{example}"')
    if not tolerance.relative and 0 < each.value <= tolerance.below and _is_size(each.key):
        raise InputError("is as large as the value itself; check its unit")
    if not tolerance.relative and any(key.endswith("loss_factor") for key in each.moves):
        raise InputError('a grade\'s loss is a curve; give a share, such as "30 %"')
    return each


def input_label(key: str, tables: dict[str, Any] | None = None) -> str:
    """An input's name in words. With the file's `tables`, a part goes by its own name."""
    part = re.fullmatch(r"(.*part\.)(\d+)(\.\w+)", key)
    if part and tables and (name := value_at(tables, f"{part[1]}{part[2]}.name")):
        return f"{label_of(f'part{part[3]}').removeprefix('part ')} of part {name}"
    if "equivalent." in key:
        return f"stated {label_of(key)}"
    return "size" if key.endswith(_POINTS) else UNSTATED.get(key) or label_of(key)


def input_unit(key: str) -> str:
    """The SI unit of an input's value."""
    return "" if key in UNSTATED else "m" if key.endswith(_POINTS) else kind_of(key).symbol
