"""Close round wires as two-dimensional scatterers.

A field that falls on a wire is expanded in cos mθ and sin mθ, and the wire answers each harmonic
with Γ_m times it. With amplitudes scaled by √m, the coupling T between wires is symmetric, and
the answers add bᵀ(Γ⁻¹ − T)⁻¹b to the matrix of logarithms that thin wires have; b is the field of
the line sources. Places are complex numbers, and unknowns run (harmonic, cos or sin, wire).
"""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from ...numerics import Array, Complex, Real, powers
from ...runtime import steps
from .clusters import Clusters
from .couplings import Harmonics

E_FOLDS = 3.5
"""By which the last harmonic's amplitude has fallen. Its square leaves 0.1 % of the energy."""


def logarithms(places: Complex, radius: float, reference: float) -> Real:
    """ln(reference / distance) between thin wires, with `radius` as each one's own distance."""
    distance = np.abs(places[:, None] - places)
    np.fill_diagonal(distance, radius)
    return np.asarray(np.log(reference / distance))


def wall_images(places: Complex, bore: float) -> Real:
    """What a perfect tube of radius `bore` adds to logarithms that have it as their reference."""
    return np.asarray(np.log(np.abs(1 - np.outer(places, places.conj()) / bore**2)))


def wall_fields(places: Complex, bore: float, orders: int) -> Real:
    """b for the tube's wall: rows run (harmonic, cos or sin)."""
    field = powers(places / bore, orders + 1)[1:] / np.sqrt(np.arange(1, orders + 1))[:, None]
    return np.stack([field.real, field.imag], axis=1).reshape(-1, len(places))


def orders_needed(clearance: float, refinement: int) -> int:
    """Harmonics for 0.1 % of the energy between two wires whose gap is `clearance` diameters.

    Their images gather at two limit points, whose harmonics fall by exp(−arcosh(1 + clearance)).
    """
    return math.ceil((E_FOLDS + refinement) / math.acosh(1 + max(clearance, 1e-9)))


def most_orders(refinement: int) -> int:
    """A bound on the harmonics, and so on the work. They serve a clearance of 0.4 % of the wire's
    diameter, which is less than that of touching turns of any standard enamel."""
    return 40 + 8 * refinement


class Scatterers:
    """Wires that scatter some patterns of sources.

    `fields(wires)` gives b for the wires with those indices, and `on_wall` is the wall's.
    """

    def __init__(
        self, harmonics: Harmonics, fields: Callable[[Array], Real], on_wall: Real | None = None
    ) -> None:
        shared = None if on_wall is None else (harmonics.on_wall, on_wall)
        self._harmonics = harmonics
        self._clusters = Clusters(harmonics.places, harmonics, fields, harmonics.tolerance, shared)

    def responses(self, wire: Real, wall: Real | None, label: str) -> list[Real]:
        """bᵀ(Γ⁻¹ − T)⁻¹b for each case of Γ_m, (case, m), of a wire and of the wall."""
        inverses = 1 / self._harmonics.reflections(wire, wall)
        definite = bool(inverses.max() < 0)
        return [
            self._clusters.response(partial(_less_diagonal, inverse), definite)
            for inverse in steps(list(inverses), label)
        ]


def _less_diagonal(diagonal: Real, matrix: Real, unknowns: Array) -> None:
    matrix.ravel()[:: len(matrix) + 1] -= diagonal[unknowns]
