"""The two coils that `export` writes beside the nominal one, and what sets them apart."""

import math
from collections.abc import Iterator

from ...coil import Coil
from ...description.keys_in_effect import value_in_effect
from ...description.table import Table
from ...description.units import engineering
from ...description.variables import value_at
from ...errors import InputError, blame
from ..design.figures import AT_FREQUENCY, FIGURES, figure_label, figure_named
from ..design.goal import in_words
from ..design.request import read_conditions, usable_figure
from ..export_files import CORNERS, Corner
from .corners import corner
from .subject import described, variations_of
from .uncertainty import propagated
from .variations import Asked, Variations

_UNCHANGED = 1e-6
"""A smaller relative change in a value is the rounding of a varied file."""


def read_figure(coil: object, corners: object, frequency: object) -> Asked:
    """The figure that the arguments of `export` name."""
    whole = described(coil, "corners")
    conditions = read_conditions(Table.of(frequency=frequency))
    if corners is True:
        corners = "q" if conditions.frequency else "inductance"
    if not isinstance(corners, str):
        raise InputError('corners: give True, or the name of one figure, such as "self_resonance"')
    with blame("corners"):
        name = figure_named(corners, conditions, whole.tables)
        needs = FIGURES[name].needs if name in FIGURES else ()
        if {"capacitor", "second"} & set(needs):
            raise InputError(f"{name} is not a figure of the coil alone; name one that is")
        usable_figure(conditions, whole.tables, name)
    if conditions.frequency and "frequency" not in needs:
        there = f", or name {AT_FREQUENCY[name]}" if name in AT_FREQUENCY else ""
        raise InputError(f"frequency: {name} does not depend on it; leave it out{there}")
    return Asked(name, conditions)


def corner_coils(coil: Coil, asked: Asked) -> list[Corner]:
    """The most likely coils at the two ends of the range of a figure."""
    variations = variations_of(coil, [asked], "corners")
    with blame("corners"):
        found = propagated(variations)
    nominal, f = float(found.surface.nominal[0]), asked.conditions.frequency
    figure = figure_label(asked.name) + (f" at {engineering(f, 'Hz')}" if f else "")
    corners = []
    for end, value in zip(CORNERS, found.ends[:, 0].tolist(), strict=True):
        varied, there = corner(found.surface, 0, value), in_words(asked.name, value, 3)
        title = (
            f"{end} corner: the {figure} is about {there}, against a "
            f"nominal {in_words(asked.name, nominal, 3)}. Of coils built to this description, 19 "
            "in 20 lie between the two corners in that figure."
        )
        changes = [*_changes(variations, varied)] or ["changed: nothing"]
        corners.append(Corner(varied, [title, *changes], figure, there))
    return corners


def _changes(variations: Variations, varied: Coil) -> Iterator[str]:
    """Each key that has another value in the `varied` coil."""
    tables = varied.tables
    moved = (key for each in variations.inputs for key in each.moves)
    for key in dict.fromkeys(moved):
        typed, now = value_at(variations.tables, key), value_at(tables, key)
        if now is None or str(now) == str(typed):
            continue
        before = value_in_effect(key, typed, variations.nominal.analysis.assembly, tables)
        if before is None or not isinstance(now, float):
            yield f"changed: {key}" + f" to {now}" * (not isinstance(now, list))
        elif not math.isclose(before, now, rel_tol=_UNCHANGED):
            yield f"changed: {key} from {in_words(key, before, 5)} to {in_words(key, now, 5)}"
