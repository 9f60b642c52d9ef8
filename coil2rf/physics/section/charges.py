"""The elastance of close, coated wires, as a matrix of logarithms: potential = G q / 2πε."""

import math

import numpy as np

from ...description.design import Design
from ...description.wire import Wire
from ...numerics import Complex, Real
from . import multipoles


def coat_logarithm(wire: Wire) -> float:
    """ln of the radius over the coat to that of the metal."""
    return math.log(wire.outer_radius / wire.radius)


def thin_elastance(design: Design, contrast: float) -> Real:
    """G for coated wires whose charge stays even round them. In the open its zero is arbitrary."""
    places = design.winding.offsets
    far = max(8 * design.winding.radius, 8 * float(np.abs(places).max()))
    return _thin(
        places, design.wire, contrast, design.shield.inner_radius if design.shield else far
    )


def _thin(places: Complex, wire: Wire, contrast: float, reference: float) -> Real:
    return multipoles.logarithms(
        places, wire.outer_radius * math.exp(-contrast * coat_logarithm(wire)), reference
    )


def _reflection(wire: Wire, contrast: float, orders: int) -> Real:
    q = (wire.radius / wire.outer_radius) ** (2 * np.arange(1, orders + 1))
    return np.asarray((contrast * (1 - q) - (1 + q)) / (contrast * (1 - q) + (1 + q)))


def _clearance(gap: float, wire: Wire, contrast: float) -> float:
    """A gap between two coats in wire diameters, the coats counted as the air they equal."""
    return max(gap / (2 * wire.outer_radius), 0) + contrast * coat_logarithm(wire)


def wall_orders(design: Design, wire_orders: int) -> int:
    """How many harmonics the shield's wall needs."""
    assert design.shield
    reach = np.abs(design.winding.offsets).max() + (design.wire.outer_radius if wire_orders else 0)
    decay = -math.log(min(max(reach / design.shield.inner_radius, 1e-3), 0.999))
    return min(math.ceil(6 / decay), 300 + 100 * design.refinement)


def true_elastances(design: Design, contrasts: list[float]) -> list[Real]:
    """G with each wire's charge free to crowd, and with the shield's wall, for each contrast."""
    winding, wire, shield = design.winding, design.wire, design.shield
    places, radius = winding.offsets, wire.outer_radius
    gaps = [winding.pitch - 2 * radius if winding.turns > 1 else radius * 1e3]
    if shield:
        gaps.append(2 * (shield.inner_radius - np.abs(places).max() - radius))
    in_a_row = any(winding.drift) and not shield
    orders = min(
        multipoles.orders_needed(_clearance(min(gaps), wire, contrasts[0]), design.refinement),
        multipoles.orders_affordable(winding.count, in_a_row, design.refinement),
        40 if shield else 8 + design.refinement,
    )
    wall, perfect = None, None
    if shield:
        walls = wall_orders(design, orders)
        wall = (
            shield.inner_radius,
            walls,
            multipoles.wall_fields(places, shield.inner_radius, walls),
        )
        perfect = -np.ones(walls)
    scatterers = multipoles.Scatterers(
        places,
        radius,
        orders,
        lambda targets: multipoles.line_fields(targets, places, radius, orders),
        in_a_row=in_a_row,
        wall=wall,
    )
    return [
        _with_gaps(
            thin_elastance(design, contrast)
            + scatterers.response(_reflection(wire, contrast, orders), perfect),
            places,
            wire,
            contrast,
            orders,
        )
        for contrast in contrasts
    ]


def _with_gaps(elastance: Real, places: Complex, wire: Wire, contrast: float, orders: int) -> Real:
    """Add the capacitance that the harmonics past `orders` hold.

    It lies in the narrow gaps, where other wires do not matter, so a lone pair gives it.
    """
    spacing = (np.abs(places[:, None] - places) / wire.outer_radius).round(9)
    extra = np.zeros_like(elastance)
    for distance in np.unique(spacing[(spacing > 0) & (spacing < 2.6)]):
        clearance = _clearance((distance - 2) * wire.outer_radius, wire, contrast)
        enough = min(multipoles.orders_needed(clearance, 2), 150)
        if enough > orders:
            exact = (
                _pair_capacitance(distance, wire, contrast, enough)
                if wire.coat_thickness
                else 0.5 / math.acosh(distance / 2)
            )
            extra[spacing == distance] = _pair_capacitance(distance, wire, contrast, orders) - exact
    if not extra.any():
        return elastance
    np.fill_diagonal(extra, -extra.sum(axis=1))
    return np.asarray(np.linalg.inv(np.linalg.inv(elastance) + extra))


def _pair_capacitance(distance: float, wire: Wire, contrast: float, orders: int) -> float:
    """Between two wires `distance` outer radii apart, in units of 2πε."""
    pair, opposite = np.array([0, distance], complex), np.array([[1.0], [-1.0]])
    scatterers = multipoles.Scatterers(
        pair, 1.0, orders, lambda wires: multipoles.line_fields(wires, pair, 1.0, orders) @ opposite
    )
    thin = 2 * (math.log(distance) + contrast * coat_logarithm(wire))
    return 1 / (thin + float(scatterers.response(_reflection(wire, contrast, orders))[0, 0]))
