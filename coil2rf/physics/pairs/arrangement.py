"""Putting two coils in place: collisions are refused, and leads are led clear."""

from collections.abc import Iterator
from dataclasses import fields, replace
from functools import lru_cache

import numpy as np

from ...description.design import Design
from ...description.placement import Frame, Placement
from ...errors import InputError
from ..solver import CoilSolver
from .clearance import collision, leads_collide, pierces
from .member import Member

_FARTHEST = 1e6
"""In units of the coils' size. There the coupling is 1e-12 of the terms that are summed for it."""
_WAYS = 2
"""Over or under a flat coil; outside or inside a long one."""
_OFFSETS = (1, 0, 2, 4, 8)
"""The multiples of `terminals.lead_offset` that are tried, in order. At 0 the leads touch."""


def check_room(members: tuple[Member, Member], placement: Placement) -> None:
    """Refuse coils that collide, or that lie too far apart to keep their digits."""
    first, second = members
    if clash := collision(first.envelope, second.envelope, placement.frames[1]):
        raise InputError(f"with the second coil {placement}, {clash}; move it further off")
    size = np.sqrt(np.prod([each.design.winding.outline.reach() for each in members]))
    if placement.distance > _FARTHEST * size:
        raise InputError(
            f"{placement.distance:.3g} m is over a million times the coils' size; check the unit, "
            "or use the first coil's h_field and the second's thevenin_voltage"
        )


@lru_cache(maxsize=2 * _WAYS * len(_OFFSETS))
def _rerouted(coil: Member, way: int, multiple: int) -> Member:
    design = Design(**{each.name: getattr(coil.design, each.name) for each in fields(Design)})
    offset = max(multiple * design.terminals.lead_offset, design.conductor.width)
    design = replace(design, terminals=replace(design.terminals, route=way, lead_offset=offset))
    return Member(design, CoilSolver(design))


def _through_own(coil: Member) -> bool:
    leads = coil.envelope.leads
    return bool(leads and any(pierces(leads, solid) for solid in coil.solids))


def _choices(coil: Member) -> Iterator[Member]:
    """The coil, and then the same with its leads led in other ways."""
    yield coil
    for multiple in _OFFSETS if coil.envelope.leads else ():
        for way in range(multiple == 1, _WAYS):
            other = _rerouted(coil, way, multiple)
            if _through_own(coil) or not _through_own(other):
                yield other


def _clear(own: Member, other: Member, frame: Frame) -> Member | None:
    choices = _choices(own)
    return next((x for x in choices if not leads_collide(x.envelope, other.envelope, frame)), None)


def lead_clear(
    members: tuple[Member, Member], placement: Placement
) -> tuple[tuple[Member, Member], bool]:
    """The coils with their leads clear of each other, and whether that could be done."""
    own, moved = placement.frames
    for second in _choices(members[1]):
        first = _clear(members[0], second, moved)
        if first and not leads_collide(second.envelope, first.envelope, own.seen_from(moved)):
            return (first, second), True
    return members, False
