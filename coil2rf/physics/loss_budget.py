"""An assembly's losses by cause.

Two currents cause some loss together, in a conductor or a ferrite where their fields overlap. It
may have either sign, and belongs to neither coil, so it is spread over all in proportion to their
own losses.
"""

import numpy as np

from ..numerics import TAU, Real, squared
from .assembly_response import AssemblyResponse, body_moments
from .ground import balance
from .model import Losses
from .section import cross_section


def spread(own: Real, total: Real | float) -> Real:
    """Losses, along the first axis, scaled alike so that they add up to `total`."""
    return np.asarray(own * (np.maximum(total, 0) / np.maximum(own.sum(axis=0), 1e-300)))


def loss_budget(response: AssemblyResponse, rescaled: bool = True) -> Losses:
    """The first port's conductance by cause. That of the coils and the parts outside its own
    circuit is "second coil" and "load", but for their radiation. Unless `rescaled`, each is
    found by itself, and their sum is a check on the conductance."""
    design, windings, by_parts = response.model.design, Losses(), _lost_in_parts(response)
    for index in range(len(response.coils)):
        for cause, lost in _lost_in(response, index).items():
            key = cause if index in design.port_coils[0] or cause == "radiation" else "second coil"
            windings[key] = windings.get(key, 0) + lost
    coupling, ground = response.model.coupling, response.model.ground
    if coupling and not ground:  # a ground gives the radiation of all the coils together
        wound = (
            x for x, c in zip(response.amplitudes, design.coils, strict=True) if c.design.geometry
        )
        together = coupling.interference(response.f, [each[..., 0] for each in wound])
        windings["radiation"] = np.maximum(windings["radiation"] + together, 0)
    if ground:
        amplitudes = [each[..., 0] for each in response.amplitudes]
        windings |= ground.losses(response.f, body_moments(response.coils), amplitudes)
        if coupling and coupling.imaged and not coupling.bodies:
            x, henries = np.hstack(amplitudes), coupling.near.inductance(response.f)[:, :-3]
            eddies = -TAU * response.f * np.einsum("fa,fab,fb->f", x.conj(), henries.imag, x).real
            windings["proximity"] = np.maximum(windings.get("proximity", 0) + eddies, 0)
    if response.model.mutual and rescaled:  # the loss that they share is spread in proportion
        rest = np.maximum(response.y[:, 0, 0].real - sum(by_parts.values()), 0)
        windings = balance.reconciled(windings, rest) if ground else windings
        windings = dict(zip(windings, spread(np.array(list(windings.values())), rest), strict=True))
    windings["fixture"] += by_parts.pop("fixture", 0)
    return windings | by_parts


def _lost_in(response: AssemblyResponse, index: int) -> Losses:
    losses, first = response.driven(index).losses(), response.branches[index].start
    # A trace above another may even out its current, and so lessen the skin effect.
    dc = wire = losses.pop("wire") + np.minimum(losses.get("proximity", 0), 0)
    design = response.model.design.coils[index].design
    if design.geometry and (resistance := design.conductor.resistance):
        dc = wire * np.minimum(resistance / cross_section(design).series(response.f).real, 1)
    losses = {"dc": dc, "skin": wire - dc} | losses
    losses["fixture"] = np.zeros(len(response.f))
    if first in response.fixtures:
        (terminals, bare), volts = response.fixtures[first], response.volts[:, first, 0] + 1e-100
        y = response.branch_currents[:, first, 0] / volts
        losses["fixture"] = terminals.loss(response.f, y, bare) * squared(
            volts / terminals.embed(response.f, y, bare)[1]
        )
    return {cause: np.maximum(lost, 0) for cause, lost in losses.items()}


def _lost_in_parts(response: AssemblyResponse) -> Losses:
    design, losses = response.model.design, Losses()
    if len(design.port_coils[0]) < len(design.coils):
        losses["load"] = np.zeros(len(response.f))
    if response.connected and design.parts:
        currents = response.part_currents[..., :1]
        lost = (currents.conj() * (response.connected.part_impedance.real @ currents))[..., 0].real
        windings = (part for part in design.parts for _ in part.windings)
        for part, each in zip(windings, lost.T, strict=True):
            cause = "parts" if design.belongs(part, 0) else "load"
            losses[cause] = losses.get(cause, 0) + each
    if design.port_list[0].fixture:
        fixture, bare = response.port_fixtures[0]
        losses["fixture"] = fixture.loss(response.f, response.bare_ports[:, 0], bare)
    return losses
