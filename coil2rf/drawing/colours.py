"""One colour for each material, in every view: middle tones, which show on light and on dark."""

from ..description.bodies import Core, Former, Plate
from .shapes import Shape

COPPER = "#dd8f4b"
INK = "currentColor"
"""The colour of the text round the drawing."""
ACCENT = "#1f6feb"
"""For dimensions. White text on it has a contrast of 4.6, and it shows on white and on black."""
ROLES = {
    "conductor": COPPER,
    "coat": "#8a4330",
    "lead": "#b5562f",
    "serving": "#e6cfa8",
    "pad": "#e9c46a",
    "hole": "#23302a",
    "shield": "#9aa3ad",
    "filling": "#e9e2c6",
    "metal": "#9aa3ad",
    "magnetic metal": "#6585a5",
    "laminations": "#6585a5",
    "ferrite": "#5d5a68",
    "former": "#a5c8de",
    "board": "#c9d49a",
    "mask": "#2f7d52",
    "ground": "#a8946c",
    "port": "#e5484d",
    **dict.fromkeys(("axis", "link", "pin", "tap", "part", "earth"), INK),
}
LAYERS = (COPPER, "#5b8fd9", "#d45d5c", "#9d78c9", "#b8a12e", "#3aa6a6", "#d377b5", "#888888")
"""For printed layers from the first down, and for coils. A ninth shares the first's."""


def of(shape: Shape) -> str:
    """A shape's colour."""
    colour = ROLES[shape.role] if shape.tint is None else LAYERS[shape.tint % len(LAYERS)]
    return shaded(colour, shape.light) if shape.light else colour


def shaded(colour: str, light: float) -> str:
    """A colour mixed with white, for a `light` up to 1, or with black, for one down to -1.

    >>> shaded("#804020", -0.5), shaded("#000000", 1)
    ('#402010', '#ffffff')
    """
    mixed = (x + abs(light) * (255 * (light > 0) - x) for x in bytes.fromhex(colour[1:]))
    return "#" + bytes(map(round, mixed)).hex()


def role_of(body: Former | Core | Plate) -> str:
    """What a body is made of."""
    if isinstance(body, Former):
        return "former"
    made = body.ferrite
    if made is None or (made.conductivity and made.permeability == 1):
        return "metal"
    if made.conductivity:
        return "laminations" if made.lamination else "magnetic metal"
    return "ferrite"
