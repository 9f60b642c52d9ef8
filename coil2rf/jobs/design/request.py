"""The arguments of `design`, checked before anything is solved."""

from collections.abc import Mapping
from functools import partial
from typing import Any

from ...coil import Coil, require_geometry
from ...description import units
from ...description.assembly_file import entries as coil_entries
from ...description.placement import read_placement
from ...description.sweep import one_frequency
from ...description.table import Table, key_meant, listed
from ...description.variables import value_at, variable
from ...errors import InputError, blame
from ...files.coil_file import plain
from ..match.specification import PART_Q_RANGE
from ..sensitivity import read_receiver
from .figures import FIGURES, figure_named
from .goal import Goal, read_goal
from .keys import Key
from .solves import Conditions
from .subject import StartingCoil

RECEIVER = (
    *("load", "temperature"),
    *("voltage_noise", "current_noise", "voltage_corner", "current_corner"),
)
_CAPACITORS = (1e-15, 1.0)
_CURES = {
    "frequency": "a frequency; add -f, as in -f 13.56MHz",
    "capacitor": "a capacitor; add --capacitor, as in --capacitor 100pF",
    "second": "a second coil; add --with COIL --at X,Y,Z",
}
_USUAL = {
    "": ("inductance", "wire_length", "outer_size"),
    "table": ("self_resonance", "dc_resistance"),
    "frequency": ("at.inductance", "at.q", "at.circuit_q"),
    "table with parts": ("self_resonance",),
    "frequency with parts": ("at.resistance", "at.reactance", "at.circuit_q"),
    "capacitor": ("resonance",),
    "second": ("k",),
}
"""What is shown unasked: always, in a table, and with each of the conditions. With parts, the
port need not be an inductor, nor pass DC."""
_NOISES = ("noise_b_field", "noise_e_field")
TUNED = (
    *("tuned_q", "bandwidth", "swr2_bandwidth", "tuned_efficiency", "tuned_gain"),
    *("tuning_capacitance", "resonance"),
)
"""The figures that count the tuning capacitor's loss."""
_RETUNED = ("retuned_swr", "retuned_capacitance")
_COUNTS_IN = {
    "capacitor": ("resonance", *_NOISES),
    "capacitor_q": (*TUNED, *_NOISES),
    **dict.fromkeys(RECEIVER, _NOISES),
    "load": (*_NOISES, "at.loaded_antenna_factor", "swr", *_RETUNED),
}
"""The options that only some figures depend on, and those figures."""


def read_conditions(given: Table) -> Conditions:
    """The frequency, the capacitor, the receiver and the second coil."""
    entries = given.entries
    receiver: dict[str, Any] = {name: entries[name] for name in given.given(*RECEIVER)}
    read_receiver(**receiver)
    if "second" not in given:
        given.refuse(
            ("at", "axis", "roll"), "is for a second coil; add --with COIL (in Python, second=)"
        )
    elif "at" not in given:
        raise InputError("at: say where the second coil is, as in --at 0,0,30mm")
    return Conditions(
        one_frequency(entries["frequency"]) if "frequency" in given else None,
        given.quantity("capacitor", units.CAPACITANCE, 0.0, _CAPACITORS) or None,
        given.quantity("capacitor_q", units.NUMBER, 0.0, PART_Q_RANGE) or None,
        receiver,
        plain(_second(entries["second"]).tables) if "second" in given else None,
        read_placement(entries["at"], entries.get("axis", (0, 0, 1)), entries.get("roll", 0))
        if "at" in given
        else None,
    )


def _second(coil: object) -> Coil:
    with blame("second"):
        return require_geometry(coil, "design")


def read_requirements(
    given: Table, subject: StartingCoil, conditions: Conditions
) -> tuple[Goal, list[str]]:
    """The goal, and all the figures that are to be shown."""
    tables, entries = subject.described({}), given.entries
    if conditions.second and (lack := _lacks("k", conditions, tables)):
        raise InputError(f"second: a second coil needs {lack}")
    named = partial(usable_figure, conditions, tables)
    goal = read_goal(
        entries.get("target"),
        entries.get("limit"),
        entries.get("maximise"),
        entries.get("minimise"),
        named,
    )
    shown = read_shown(given, tables, conditions)
    cases = ["", *["table"] * (not goal.targets and not goal.best)]
    cases += [name for name in _CURES if getattr(conditions, name)]
    if value_at(tables, "part"):
        cases = [f"{case} with parts" if case in ("table", "frequency") else case for case in cases]
    names = (figure_named(name, conditions, tables) for case in cases for name in _USUAL[case])
    usual = [name for name in names if not _lacks(name, conditions, tables)]
    if conditions.second and "self_resonance" in usual:
        usual.remove("self_resonance")  # a pair's is slow to find, and may be the second coil's
    usual += _RETUNED[1:] * (_RETUNED[0] in goal.figures)
    refuse_unused(given, [*goal.figures, *shown], [] if shown else usual)
    return goal, list(dict.fromkeys([*goal.figures, *(shown or usual)]))


def read_shown(given: Table, tables: Mapping[str, Any], conditions: Conditions) -> list[str]:
    """The full names of the figures that `show` asks for."""
    with blame("show"):
        show = given.entries.get("show", [])
        texts = [show] if isinstance(show, str) else listed(show, '["inductance"]')
        return [
            usable_figure(conditions, tables, x) for text in texts for x in str(text).split(",")
        ]


def refuse_unused(given: Table, asked: list[str], unasked: list[str]) -> None:
    """Refuse an option that no figure depends on, as its giver believes that one does."""
    for option in given.given(*_COUNTS_IN):
        figures = _COUNTS_IN[option]
        # A capacitor adds its resonance to the report, and that hardly shows its Q.
        used = {*asked, *(unasked if option == "capacitor" else ())} & set(figures)
        if not used:
            raise InputError(
                f"{option}: counts only in {', '.join(figures[:-1])} and {figures[-1]}; "
                "ask for one of those, or leave it out"
            )
        if option == "capacitor_q" and "capacitor" not in given and used <= set(_NOISES):
            raise InputError(f"capacitor_q: to count in the noise, it needs {_CURES['capacitor']}")


def _lacks(name: str, conditions: Conditions, tables: Mapping[str, Any]) -> str:
    """What a figure needs and has not been given, in words."""
    for need in FIGURES[name].needs if name in FIGURES else ():
        if need == "geometry" and any(key_meant("", key) == "equivalent" for key in tables):
            return "the coil's geometry, and [equivalent] has only readings"
        if need == "one" and len(coil_entries(tables)) > 1:
            return "one winding; for one of several, ask for coil.NAME.winding.diameter or the like"
        if need in _CURES and not getattr(conditions, need):
            return _CURES[need]
    return ""


def usable_figure(conditions: Conditions, tables: Mapping[str, Any], typed: object) -> str:
    """A figure's full name, if the `conditions` and the coil's `tables` have what it needs."""
    name = figure_named(typed, conditions, tables)
    if lack := _lacks(name, conditions, tables):
        raise InputError(f"{name} needs {lack}")
    return name


def refuse_clashes(subject: StartingCoil, keys: tuple[Key, ...], goal: Goal) -> None:
    """Refuse a key that is both set and varied, and a table that is too large to read."""
    names = {key.name for key in keys}
    for typed in subject.held:
        try:
            name = variable(str(typed), subject.described({}))
        except InputError:
            continue  # no number, so not one that is varied
        if name in names:
            raise InputError(f"vary: {name} is also set; give it a range, and do not set it")
    if len(keys) > 2 and not (goal.targets or goal.best):
        raise InputError("vary: a table takes one key or two; for more, give a target")
