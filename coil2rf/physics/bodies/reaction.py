"""The impedance, loss and field that the bodies add at each frequency, whatever their shape.

Eliminating the few amplitudes of interface.py adds the inductance A W(f)⁻¹ Aᵀ between the current
patterns. W holds the true permeability and skin depth of every material at that frequency.
"""

from collections.abc import Callable, Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...numerics import C0, MU0, TAU, Complex, Real, squared
from .interface import Basis, LossTerm


class Screening(NamedTuple):
    """What eddy currents in the conductors add, in henries, as `weights(f)` times matrices."""

    linked: Real
    """To the flux of each basis field through each pattern, (term, P, K)."""
    mutual: Real
    """Between basis fields, (term, K, K)."""
    weights: Callable[[Real], Complex]
    """(frequency, term)."""
    h_field: Callable[[Real, Real, Complex, Complex], Complex] | None = None
    """Their own static field, (frequency, point, xyz), of points, f, currents and amplitudes."""


def _weighted(weights: Complex, matrices: Real) -> Complex:
    """Σ weight × matrix, (frequency, row, column), without making the matrices complex."""
    flat = matrices.reshape(len(matrices), -1)
    total = np.empty((len(weights), flat.shape[1]), complex)
    total.real = np.ascontiguousarray(weights.real) @ flat
    total.imag = np.ascontiguousarray(weights.imag) @ flat
    return total.reshape(-1, *matrices.shape[1:])


class Reaction:
    """Bodies driven by P patterns of current, at frequencies `f`.

    `areas` is each pattern's own magnetic moment along the axis, in m², with which the bodies'
    moment interferes; None leaves radiation out.
    """

    def __init__(
        self, basis: Basis, f: Real, areas: Real | None = None, screening: Screening | None = None
    ) -> None:
        self.basis, self.f, self._areas = basis, f, areas
        self._moments = np.vstack([basis.moments_across, basis.moments])
        self._eddy_field = screening.h_field if screening else None
        self._weights = [term.weight(f) for term in basis.loss_terms]
        # A dipole m radiates as an inductance −jμ₀k³m²/6π would.
        self._dipole_radiation = MU0 * (TAU / C0 * f) ** 3 / (3 * TAU) * (areas is not None)
        crossed = np.outer(np.zeros(len(basis.linked)) if areas is None else areas, basis.moments)
        ones = np.ones(len(f))
        system = _weighted(
            np.column_stack([ones, 1j * self._dipole_radiation, *self._weights]),
            np.array(
                [
                    basis.fixed,
                    self._moments.T @ self._moments,
                    *(term.matrix for term in basis.loss_terms),
                ]
            ),
        )
        linked = _weighted(
            np.column_stack([ones, -1j * self._dipole_radiation]), np.array([basis.linked, crossed])
        )
        if screening:
            weights = screening.weights(f)
            linked += _weighted(weights, screening.linked)
            system -= _weighted(weights, screening.mutual)
        self._responses = np.linalg.solve(system, linked.transpose(0, 2, 1))
        self.inductance: Complex = linked @ self._responses
        """What the bodies add between patterns, (frequency, P, P), in henries."""

    @property
    def impedance(self) -> Complex:
        """What the bodies add between patterns, (frequency, P, P), in ohms."""
        return np.asarray(1j * TAU * self.f[:, None, None] * self.inductance)

    @cached_property
    def areas(self) -> Complex:
        """The bodies' moment per ampere of each pattern, (frequency, P), in m². By reciprocity a
        uniform axial H sends μ₀H times this through the pattern, beyond its own flux."""
        return np.asarray(self.basis.moments @ self._responses)

    def emf(self, h_field: Complex) -> Complex:
        """What the bodies add to each pattern's EMF in a uniform field, (frequency, P), in volts.
        By reciprocity it follows from their moment."""
        moments = h_field @ self._moments
        return np.asarray(-1j * TAU * MU0 * self.f[:, None] * (moments @ self._responses))

    def amplitudes(self, currents: Complex) -> Complex:
        """The basis fields' amplitudes, (frequency, K), for currents (frequency, P)."""
        return np.asarray((self._responses @ currents[..., None])[..., 0])

    def lost_inside(self, currents: Complex) -> Iterator[tuple[LossTerm, Real]]:
        """Each of the bodies' own terms, and its Iᴴ R I."""
        x = self.amplitudes(currents)
        for term, weight in zip(self.basis.loss_terms, self._weights, strict=True):
            stored = np.maximum((x.conj() @ term.matrix * x).sum(axis=1).real, 0)
            yield term, TAU * self.f * weight.imag * stored

    def losses(self, currents: Complex) -> dict[str, Real]:
        """Iᴴ R I by cause: each body's own, and what they add to "proximity" and "radiation"."""
        x, omega = self.amplitudes(currents), TAU * self.f
        lost: dict[str, Real] = {}
        for term, each in self.lost_inside(currents):
            lost[term.cause] = lost.get(term.cause, 0) + each
        own = 0 if self._areas is None else currents @ self._areas
        added = x @ self._moments.T
        together = squared(added).sum(axis=1) + 2 * (added[:, 2] * np.conj(own)).real
        lost["radiation"] = omega * self._dipole_radiation * together
        whole = np.einsum("fp,fpq,fq->f", currents.conj(), -self.inductance.imag, currents).real
        lost["proximity"] = omega * whole - sum(lost.values())
        return lost

    def h_field(self, points: Real, currents: Complex) -> Complex:
        """What the bodies add at points outside them, (frequency, point, xyz), in A/m."""
        x, k = self.amplitudes(currents), TAU / C0 * self.f[:, None, None]
        static = np.tensordot(x, self.basis.h_field(points), (1, 2))
        if self._eddy_field:
            static += self._eddy_field(points, self.f, currents, x)
        # Delayed as a dipole's field is; its radiating term is softened among the bodies.
        square = (points**2).sum(axis=1, keepdims=True)
        moment, delay = (x @ self._moments.T)[:, None], 1j * k * np.sqrt(square)
        across = square * moment - points * (moment @ points.T).swapaxes(1, 2)
        across /= 2 * TAU * (square**2 + self.basis.reach**4) ** 0.75
        return np.asarray((static * (1 + delay) + k**2 * across) * np.exp(-delay))

    def peak_flux_density(self, currents: Complex) -> Real:
        """The peak in the core and each ferrite plate, (frequency, ferrite), in T."""
        return self.basis.peak_flux_density(self.f, self.amplitudes(currents))
