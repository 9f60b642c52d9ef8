"""The winding's outline and its size, from whichever keys the user gave."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ...errors import InputError
from ...numerics import TAU, Complex, Real
from .. import units
from ..catalogue import CORNER_RADII, EDGES, MAX_CORNERS, WINDING_SIZES
from ..outline import Outline, crosses_itself, dee, ellipse, rectangle, regular, signed_area
from ..table import Table, listed, spelled
from ..units import metres

SIDES = {"triangle": 3, "square": 4, "pentagon": 5, "hexagon": 6, "octagon": 8}
_CURVED = {"ellipse": ellipse, "d": dee}
_TWO_SIZES = ("rectangle", *_CURVED)
"""The outlines that have a width and a height."""
_DIAGONALS = {4: 2 * math.sqrt(2), 5: 4 * math.sin(math.pi / 5)}
"""A regular polygon's diagonal over its apothem. With more sides, the diagonals are unequal."""
OUTLINE_WORDS = {
    **dict.fromkeys(("round", "circular"), "circle"),
    **dict.fromkeys(("rectangular", "rect", "oblong"), "rectangle"),
    **dict.fromkeys(("elliptic", "elliptical"), "ellipse"),
    **dict.fromkeys(("dee", "d_shape", "d_shaped"), "d"),
    **dict.fromkeys(("triangular", "delta"), "triangle"),
    **{"hexagonal": "hexagon", "octagonal": "octagon", "regular": "polygon", "custom": "corners"},
}
SIZE_KEYS, CORNER_KEYS = tuple(WINDING_SIZES), tuple(CORNER_RADII)
AGREEMENT = 0.005
"""Two keys that settle the same size must agree this well: about the accuracy of a ruler."""

Margins = Mapping[str, float]
"""The offset from the mean turn that each of `EDGES` stands for."""


class Size(NamedTuple):
    """One size, as the distance from the axis to a side, or as a perimeter."""

    key: str
    edge: str
    measure: str
    value: float


@dataclass(frozen=True)
class OutlineKeys:
    """The keys that give the outline and its size, before the cross-section is known."""

    table: Table
    name: str
    sides: int
    """Of a regular polygon; otherwise zero."""
    sizes: tuple[Size, ...]

    def build(self) -> tuple[float, str] | None:
        """The radial depth of the winding over the conductor, if two sizes give it, and the key."""
        for measure in ("radius", "width", "height"):
            found = {size.edge: size for size in self.sizes if size.measure == measure}
            for inner, outer, factor in (
                ("inner_", "outer_", 1),
                ("inner_", "", 2),
                ("", "outer_", 2),
            ):
                if inner in found and outer in found:
                    build = factor * (found[outer].value - found[inner].value)
                    if build <= 0:
                        raise InputError(
                            f"{found[outer].key}: must be more than {found[inner].key}"
                        )
                    return build, found[outer].key.removeprefix("winding.")
        return None

    @property
    def edges(self) -> set[str]:
        """Those of `EDGES` that a size is given to."""
        drawn = (edge for edge in EDGES if edge + "corners" in self.table)
        return {*drawn, *(size.edge for size in self.sizes)}

    @property
    def settled(self) -> bool:
        """Whether the sizes settle the outline without the length of wire."""
        measures = {size.measure for size in self.sizes}
        return self.name == "corners" or len(measures) > (self.name in _TWO_SIZES)

    def outline(self, margins: Margins, turn_length: float | None) -> Outline:
        """The mean turn. `turn_length` is its perimeter, where the length of wire gives that."""
        sizes = [*self.sizes]
        if turn_length is not None:
            sizes.append(Size("winding.wire_length", "", "circumference", turn_length))
        outline = replace(self, sizes=tuple(sizes)).mean_turn(margins)
        for size in sizes:
            _check_agreement(size, sizes, outline, margins)
        return outline

    def mean_turn(self, margins: Margins) -> Outline:
        """The mean turn, from the first sizes that determine it. Any others are not checked."""
        corner = self._corner_radius(margins)
        if self.name == "corners":
            return _by_corners(self.table, margins, corner)
        return self._from_sizes(list(self.sizes), margins, corner)

    def _corner_radius(self, margins: Margins) -> float:
        self.table.exclusive(*CORNER_KEYS)
        key = self.table.which(CORNER_KEYS, "corner_radius")
        radius = self.table.number(key, 0.0)
        mean = radius - margins[key.removesuffix("corner_radius")]
        if radius and mean + margins["inner_"] < -1e-9 * radius:
            raise self.table.error(
                key,
                f"the corners are too tight for the innermost turn to follow; give at least "
                f"{metres(radius - mean - margins['inner_'])}, or inner_corner_radius, or 0",
            )
        return mean if radius else 0.0

    def _from_sizes(self, sizes: list[Size], margins: Margins, corner: float) -> Outline:
        # A perimeter is `slope` times the distance to the sides, less what the corners cut off.
        sides = 4 if self.name == "rectangle" else self.sides
        slope = 2 * sides * math.tan(math.pi / sides) if sides else TAU
        means: dict[str, float] = {}
        for size in sizes:
            offset = margins[size.edge]
            if size.measure == "circumference":
                mean = (size.value + (slope - TAU) * (corner + offset) * bool(corner)) / slope
            else:
                mean = size.value
            means.setdefault(size.measure, mean - offset)
        if self.name == "rectangle":
            means = _across_diagonal(sizes, margins, means)
        if len(means) <= (self.name in _TWO_SIZES) or (
            self.name in _CURVED and not {"width", "height"} <= set(means)
        ):
            raise self._missing_size(means)
        if self.name in _TWO_SIZES:
            both = 2 * means.get("circumference", 0)
            x = means.get("width", both - means.get("height", 0))
            radii = [x, means.get("height", both - x)]
        else:
            radii = [next(iter(means.values()))]
        if min(radii) < units.SIZES[0] / 2:
            raise InputError(
                f"{sizes[0].key}: the turns do not fit in this size; enlarge the coil, or use "
                "fewer or thinner turns (a bare number is in metres)"
            )
        if self.name == "rectangle":
            return rectangle(2 * radii[0], 2 * radii[1], corner)
        if self.name in _CURVED:
            return _CURVED[self.name](2 * radii[0], 2 * radii[1])
        return regular(self.name, sides, radii[0], corner) if sides else Outline("circle", radii[0])

    def _missing_size(self, known: Mapping[str, float]) -> InputError:
        if self.name in _TWO_SIZES:
            key = "height" if "width" in known else "width"
            what = {"rectangle": "a rectangle", "ellipse": "an ellipse", "d": "a D"}[self.name]
            other = ", or the diameter of its half circle" * (self.name == "d")
            return self.table.error(key, f"is missing; {what} needs width and height{other}")
        key = "side" if self.sides else "diameter"
        return self.table.error(
            key,
            f'is missing; add a line like {key} = "50 mm", or give inner_{key}, outer_{key}, '
            "radius, circumference or wire_length",
        )


def _across_diagonal(
    sizes: list[Size], margins: Margins, means: dict[str, float]
) -> dict[str, float]:
    """A rectangle's `means`, with the side that follows from a diagonal and the other side."""
    means = {measure: value for measure, value in means.items() if measure != "diagonal"}
    diagonal = next((size for size in sizes if size.measure == "diagonal"), None)
    for known, other in (("width", "height"), ("height", "width")):
        if diagonal and known in means and other not in means:
            offset = margins[diagonal.edge]
            if (square := diagonal.value**2 - (means[known] + offset) ** 2) <= 0:
                raise InputError(f"{diagonal.key}: must be more than the {known}")
            means[other] = math.sqrt(square) - offset
    return means


def read_outline_keys(table: Table, seat: tuple[str, float] | None) -> OutlineKeys:
    """The outline's keys. `seat` is what the wire is wound on: it serves if they give no size."""
    if isinstance(table.entries.get("outline"), list | tuple | np.ndarray):
        table.exclusive("outline", "corners")
        table.entries["corners"] = table.entries.pop("outline")
    name, sides = _name(table)
    allowed = {
        "circle": ("diameter", "radius", "circumference"),
        "rectangle": ("width", "height", "circumference", "diagonal"),
        "ellipse": ("width", "height"),
        "d": ("width", "height", "diameter", "radius"),
        "corners": ("corners",),
    }.get(name, ("side", "diameter", "radius", "circumference"))
    allowed += ("width", "height") * (sides == 4) + ("diagonal",) * (sides in _DIAGONALS)
    sizes = []
    for key in table.given(*SIZE_KEYS):
        measure = key.removeprefix("inner_").removeprefix("outer_")
        if measure not in allowed:
            raise table.error(
                key,
                f"does not size this outline ({name}); give {' or '.join(allowed[:2])}, "
                "or change winding.outline",
            )
        if measure != "corners":
            sizes += _sizes(_size(table, key, measure, name, sides), name)
    if name in _CURVED:
        table.refuse(CORNER_KEYS, "belongs to an outline of straight sides; remove this key")
    if name == "circle":
        table.refuse(CORNER_KEYS, "a circle has no corners; give winding.outline")
    if seat and not sizes and ("wire_length" not in table or "turns" not in table):
        sizes.append(Size(seat[0], "inner_", "radius", seat[1] / 2))
    return OutlineKeys(table, name, sides, tuple(sizes))


def _name(table: Table) -> tuple[str, int]:
    def has(measure: str) -> list[str]:
        return table.given(*(edge + measure for edge in EDGES))

    if "outline" in table:
        name = table.option("outline", **OUTLINE_WORDS)
    elif has("corners"):
        name = "corners"
    elif "sides" in table:
        name = "polygon"
    elif sum(map(bool, map(has, ("width", "height", "diagonal")))) > 1:
        name = "rectangle"
    else:
        table.refuse(
            has("side") + has("diagonal"),
            'needs an outline, as in outline = "square"; the default is round',
        )
        name = table.assume("outline", "circle")
    if name == "polygon":
        sides = table.whole("sides")
        return next((word for word in SIDES if SIDES[word] == sides), f"{sides}-gon"), sides
    sides = SIDES.get(name, 0)
    if "sides" in table and table.whole("sides") != sides:
        raise table.error("sides", f"conflicts with winding.outline, {name}; give only one")
    return name, sides


def _size(table: Table, key: str, measure: str, name: str, sides: int) -> Size:
    value, edge = table.number(key), key.removesuffix(measure)
    if measure == "side":
        value /= math.tan(math.pi / sides)
    if measure == "diagonal" and sides:
        value /= _DIAGONALS[sides]
    elif measure not in ("radius", "circumference"):
        value /= 2
    if measure == "diameter" or (measure != "circumference" and name not in _TWO_SIZES):
        measure = "radius"
    return Size(table.name(key), edge, measure, value)


def _sizes(size: Size, name: str) -> list[Size]:
    """A D that is half a circle is a radius wide and a diameter high."""
    if name != "d" or size.measure != "radius":
        return [size]
    return [size._replace(measure="width", value=size.value / 2), size._replace(measure="height")]


def _check_agreement(size: Size, sizes: list[Size], outline: Outline, margins: Margins) -> None:
    offset = margins[size.edge]
    if size.measure == "circumference":
        actual = outline.perimeter(offset)
    elif size.measure == "radius":
        actual = offset + outline.radius
    else:
        x, y = (each / 2 + offset for each in outline.extent())
        actual = {"width": x, "height": y, "diagonal": math.hypot(x, y)}[size.measure]
    if not math.isclose(actual, size.value, rel_tol=AGREEMENT):
        others = " and ".join(other.key for other in sizes[:3] if other is not size)
        raise InputError(
            f"{size.key}: conflicts with {others or 'winding.corners'}, which with these turns "
            f"would make it {abs(actual / size.value - 1):.1%} "
            f"{'larger' if actual > size.value else 'smaller'}; remove one of them"
        )


def read_length_pairs(value: object, what: str, example: str, least: int, most: int) -> Real:
    """Pairs of lengths, as an array of two columns."""
    rows = [listed(row, example) for row in listed(value, example)]
    if not least <= len(rows) <= most or any(len(row) != 2 for row in rows):
        raise InputError(f"give {what.format(f'{least} to {most}')}, as in {example}")
    points = np.array([[units.quantity(x, units.LENGTH) for x in row] for row in rows])
    if np.abs(points).max() > units.SIZES[1]:
        raise InputError("a point lies more than 1 km out (a bare number is in metres)")
    return points


def _by_corners(table: Table, margins: Margins, corner_radius: float) -> Outline:
    keys = [edge + "corners" for edge in EDGES]
    table.exclusive(*keys)
    key = table.which(keys, "corners")
    given = Outline("outline", 0.0, tuple(table.read(key, _corners, None, _CORNERS).tolist()))
    offset = -margins[key.removesuffix("corners")]
    if given.sides(offset).min() <= 0:
        raise table.error(key, "a side is too short for the turns to follow; remove a corner")
    corners = given.vertices(offset)
    return replace(
        given, radius=corners[0].real, corners=tuple(corners.tolist()), corner_radius=corner_radius
    )


_CORNERS = '[[0, 0], ["30 mm", 0], ["30 mm", "20 mm"]]'


def _corners(value: object) -> Complex:
    """A simple polygon, anticlockwise from the side that faces most nearly along +x. It is turned
    so that this side does, and moved to put its middle on +x and the centroid on x = 0."""
    x, y = read_length_pairs(value, "[x, y] for each of {} corners", _CORNERS, 3, MAX_CORNERS).T
    corners = x + 1j * y
    corners = corners[np.abs(corners - np.roll(corners, 1)) >= units.SIZES[0]]
    sides = corners - np.roll(corners, 1)
    corners = corners[np.abs(np.angle(np.roll(sides, -1) / sides)) > 1e-9]
    sides = corners - np.roll(corners, 1)
    folded = (np.abs(np.angle(np.roll(sides, -1) * sides.conj())) > math.pi - 1e-6).any()
    if len(corners) < 3 or folded or not sides.all() or crosses_itself(corners):
        raise InputError(
            "the outline crosses or touches itself; list its corners in order round it"
        )
    corners = corners - corners.mean()
    if signed_area(corners) < 0:
        corners = corners[::-1]
    before = np.roll(corners, 1)
    weights = (before.conj() * corners).imag
    centroid = (weights * (before + corners)).sum() / (3 * weights.sum())
    normals = -1j * (corners - before) / np.abs(corners - before)
    distances = ((corners - centroid) / normals).real
    first = np.lexsort((distances, normals.real.round(9), distances > 0))[-1]
    turned = np.roll(corners - centroid, -first) / normals[first]
    return np.asarray(turned - 0.5j * (turned[0] + turned[-1]).imag)


def names_outline(word: object) -> bool:
    """Whether a word given as the winding's shape is really an outline's."""
    meant = OUTLINE_WORDS.get(spelled(word), spelled(word))
    return meant in ("circle", *_TWO_SIZES, *SIDES)
