"""A search far below the self-resonance, which need not solve any coil's capacitance.

The figure that is optimised is then taken from the uniform current alone. Targets and limits are
never estimated, and the figures that are reported come from the whole model.
"""

from contextlib import suppress

from ...errors import InputError, quietly
from ...numerics import TAU
from ...physics.solver import CoilSolver
from .evaluation import Evaluation
from .figures import FIGURES
from .goal import Goal

_FAR_BELOW = 30
"""The self-resonance over the frequency, at which capacitance changes the impedance by 0.1 %. An
error so small and smooth costs a peak about a millionth of its height."""
_LARGE_CAPACITANCE = 1e-9
"""Farads: more than most windings have. One that has more only costs a search in vain."""
_ESTIMATED = (
    "noise_b_field",
    "noise_e_field",
    "at.q",
    "at.inductance",
    "at.resistance",
    "at.reactance",
)
"""The figures that depend only on the impedance and the open-circuit voltage."""
_STATIC = ("inductance", "dc_resistance", "wire_length", "outer_size", "axial_size")
"""Those that need no capacitance anyway."""


def suits(goal: Goal) -> bool:
    """Whether an estimate of the figure that is optimised would spare the whole solve."""
    required = [requirement.figure for requirement in (*goal.targets, *goal.limits)]
    return goal.best in _ESTIMATED and all(name in _STATIC for name in required if name in FIGURES)


def holds(evaluation: Evaluation, likely: bool = False) -> bool:
    """Whether this coil has an estimate, and is used far enough below its self-resonance for it.
    If that need only be `likely`, the inductance may show it with no solve of the capacitance."""
    solver, f = evaluation.coil.analysis.solver.members[0].solver, evaluation.given.frequency
    assembly = evaluation.coil.analysis.assembly
    if assembly.connected or assembly.placed:  # whose resonances are not the winding's own
        return False
    with suppress(InputError), quietly(evaluation.warnings):
        if f and not evaluation.second and isinstance(solver, CoilSolver) and solver.homogenised:
            least = _FAR_BELOW * f
            plain = likely and (TAU * least) ** 2 * solver.inductance * _LARGE_CAPACITANCE < 1
            return plain or least < solver.resonance_estimate
    return False
