"""Shapes, dimensions and text as SVG. Places on the page are x + jy in pixels, with y downwards.

Every style is an attribute, and nothing refers outside the drawing, so it can stand in any page.
"""

import html
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from ..files.text import printable
from ..numerics import Complex
from . import colours
from .colours import ACCENT, INK, shaded
from .dimensions import Dimension
from .pins import labels
from .shapes import Bars, Box, Discs, Region, Shape, Strokes, Symbol, cover

FONT = 13
_LETTER = 0.58 * FONT
"""The mean width of a letter, which is all that is known of the reader's font."""
_GRID = 20
"""Paths are written in whole parts of a pixel, and this many make one."""
_THINNEST = 1.6
"""Pixels. A conductor that is thinner is drawn so, to be seen at all."""
_FEW = 8
"""Lines. More would run together if they were drawn thicker than they are."""
_MANY = 1500
"""Above this many discs, those in one column are drawn as one line."""
_ARROW, _STAND_OFF = 8, 16
"""Pixels: an arrowhead's length, and the space between a dimension line and what it clears."""
_TAG = "#59636e"
_DASHES = {"axis": "9 3 2 3", "link": "4 3"}
_SYMBOLS = {
    "pin": '<circle r="2.6" fill="{0}"/>',
    "tap": '<path d="M0-4.5 4 3H-4z" fill="{0}"/>',
    "port": '<circle r="5.5" stroke="{0}" stroke-width="1.4"/>',
    "part": '<path d="M0-5.5 5.5 0 0 5.5-5.5 0z" fill="{0}"/>',
    "earth": '<path d="M0 0V11M-7 11H7M-4.5 14.5h9M-2 18h4" stroke="{0}" stroke-width="1.4"/>',
}


def document(size: complex, body: Iterable[str], title: str, ink: str = "") -> str:
    """A whole drawing. Without an `ink`, its text and lines take the colour of the page's text."""
    width, height, colour = f"{size.real:g}", f"{size.imag:g}", f' color="{ink}"' * bool(ink)
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}" width="{width}" '
        f'height="{height}" role="img" aria-label="{escaped(title)}"{colour} fill="none" '
        f'font-family="system-ui, sans-serif" font-size="{FONT}" stroke-linecap="round" '
        'stroke-linejoin="round">\n' + "\n".join(filter(None, body)) + "\n</svg>\n"
    )


def escaped(words: str) -> str:
    """Any text, made safe for an element or an attribute."""
    return html.escape(printable(words))


def text(at: complex, words: str, anchor: str = "middle", fill: str = INK, more: str = "") -> str:
    """One line of text, whose middle is at the height of `at`."""
    return (
        f'<text x="{at.real:.1f}" y="{at.imag + 0.35 * FONT:.1f}" text-anchor="{anchor}" '
        f'fill="{fill}"{more}>{escaped(words)}</text>'
    )


def shortened(words: str, width: float) -> str:
    """`words`, cut to about so many pixels."""
    most = int(width / _LETTER)
    return words if len(words) <= most else words[: most - 1] + "…"


def path(lines: Iterable[Complex], style: str, width: float = 1, closed: bool = False) -> str:
    """Polylines on the page, drawn `width` pixels wide."""
    data = []
    for line in lines:
        points = np.rint(_GRID * np.ascontiguousarray(line, complex).view(float)).astype(int)
        moves = " ".join(map(str, (points[2:] - points[:-2]).tolist())) or "0 0"
        data.append(f"M{points[0]} {points[1]}l{moves}" + "z" * closed)
    return _path("".join(data), style, width)


def _path(data: str, style: str, width: float) -> str:
    scaled = f'transform="scale({1 / _GRID})" stroke-width="{_GRID * width:.0f}"'
    return f'<path d="{data.replace(" -", "-")}" {scaled} {style}/>' if data else ""


def stroke(colour: str, dashes: str = "") -> str:
    """The style of a line. `dashes` are in pixels."""
    pattern = " ".join(str(_GRID * int(each)) for each in dashes.split())
    return f'stroke="{colour}"' + f' stroke-dasharray="{pattern}"' * bool(dashes)


@dataclass(frozen=True)
class Viewport:
    """A `box` on the page, whose middle shows the point `centre` of a view."""

    box: Box
    centre: complex
    scale: float
    """Pixels in a metre."""
    turn: complex = 1
    """The rotation of the view: -1j lays a coil's axis from left to right."""
    thinnest: float = _THINNEST
    """Pixels, for a coil of few turns. A shield is drawn wider still, to show round them."""

    @classmethod
    def fitted(cls, box: Box, shown: Box, margin: complex, turn: complex = 1) -> "Viewport":
        """The one that shows all of `shown`, with a `margin` in pixels on each side."""
        size, room = shown.size * turn, box.size - 2 * margin
        need = max(abs(size.real) / room.real, abs(size.imag) / room.imag)
        return cls(box, shown.middle, 1 / need, turn)

    def __call__(self, points: Complex | complex) -> Complex:
        """Where points of the view lie on the page."""
        return np.asarray(
            self.box.middle + np.conj((points - self.centre) * self.turn) * self.scale
        )

    @property
    def shown(self) -> Box:
        """The part of the view that it shows."""
        corners = np.conj(self.box.corners - self.box.middle) / self.scale / self.turn
        return Box.around(self.centre + corners)

    def drawn(self, shapes: Sequence[Shape]) -> list[str]:
        """The shapes, and then their texts."""
        found = []
        for shape in shapes:
            opacity = f' opacity="{shape.opacity:g}"' * (shape.opacity < 1)
            found.append(f'<g data-role="{shape.role}"{opacity}>{self._shape(shape)}</g>')
        return found + self._texts(shapes)

    def _shape(self, shape: Shape) -> str:
        colour = colours.of(shape)
        match shape:
            case Discs():
                return self._discs(shape, colour)
            case Bars():
                size = self.scale * shape.size
                half = complex(max(size.real, 1), max(size.imag, _THINNEST)) / 2 / self.scale
                bars = self(shape.centres[:, None] + Box(-half, half).corners)
                return path(bars, f'fill="{colour}"', closed=True)
            case Region():
                rings = [self(x) for x in (shape.outline, shape.hole) if x is not None]
                style = f'fill="{colour}" fill-rule="evenodd" {stroke(shaded(colour, -0.18))}'
                return path(rings, style, 0.7, closed=True)
            case Strokes():
                return self._strokes(shape, colour)
        assert isinstance(shape, Symbol)
        at, symbol = self(shape.at), _SYMBOLS[shape.role].format(colour)
        return f'<g transform="translate({at.real:.1f} {at.imag:.1f})">{symbol}</g>'

    def _discs(self, discs: Discs, colour: str) -> str:
        at, size, bore = self(discs.centres), self.scale * discs.diameter, self.scale * discs.bore
        if bore > 2:
            ring = f'r="{(size + bore) / 4:.2f}" stroke-width="{(size - bore) / 2:.2f}"'
            return "".join(
                f'<circle cx="{x.real:.2f}" cy="{x.imag:.2f}" {ring} {stroke(colour)}/>' for x in at
            )
        size, heights = max(size, _THINNEST if len(at) < _MANY / 10 else 1), np.zeros(len(at))
        if len(at) > _MANY:
            at, heights = _columns(at, size)
        rows = np.rint(_GRID * np.column_stack([at.real, at.imag, heights])).astype(int)
        return _path("M%d %dl0 %d" * len(rows) % tuple(rows.ravel().tolist()), stroke(colour), size)

    def _strokes(self, strokes: Strokes, colour: str) -> str:
        lines, width = [self(line) for line in strokes.lines], self.scale * strokes.width
        if not strokes.width:
            faint = ' opacity="0.5"' * (strokes.role == "axis")
            return path(lines, stroke(colour, _DASHES.get(strokes.role, "")) + faint)
        ends = ' stroke-linecap="butt"' * strokes.flat_ends
        if strokes.opacity == 1 and len(lines) < _FEW:
            width = max(width, self.thinnest * (2.6 if strokes.role == "shield" else 1))
        if width <= _THINNEST or strokes.opacity < 1:
            return path(lines, stroke(colour) + ends, max(width, _THINNEST * 0.6))
        # A dark edge parts turns that touch. Its ends are flat, so that pieces join with no seam.
        edge, inner = (
            stroke(shaded(colour, -0.35)) + ' stroke-linecap="butt"',
            stroke(colour) + ends,
        )
        core = max(0.7 * width, width - 1.6)
        return "".join(path([x], edge, width) + path([x], inner, core) for x in lines)

    def _texts(self, shapes: Sequence[Shape]) -> list[str]:
        """Each beside its symbol, on the side away from the middle, clear of the others, and if
        it can be, clear of what is drawn."""
        symbols = [shape for shape in shapes if isinstance(shape, Symbol)]
        symbols.sort(key=lambda shape: round(float(self(shape.at).real), 3))  # as they are read
        texts = {
            at: ", ".join(name.rpartition(".")[2] for name in names)  # colours tell coils apart
            for at, names in labels(symbols, 9 / self.scale).items()
        }
        for shape in symbols:
            if shape.role == "part" and shape.name:
                texts[shape.at] = shape.name.partition(" of Q")[0].replace("ohm", "Ω")
        taken = [Box.around(self(shape.at), 3 + 3j) for shape in symbols]
        found: list[str] = []
        if not texts:
            return found
        middles, sizes = cover(shapes)
        middles, sizes = self(middles), sizes * self.turn * self.scale

        def hides(box: Box) -> bool:
            apart = middles - box.middle
            across = 2 * abs(apart.real) < abs(sizes.real) + box.size.real
            return bool((across & (2 * abs(apart.imag) < abs(sizes.imag) + box.size.imag)).any())

        for place, whole in texts.items():
            at, words = complex(self(place)), shortened(whole, 130)
            half = complex(_LETTER * len(words) + 7, FONT + 3) / 2
            side = 1 if at.real > self.box.middle.real - 1 else -1
            beside = side * (half.real + 6)
            tries = [
                beside,
                beside + 9j,
                beside - 9j,
                beside + 16j,
                beside - 16j,
                -15j,
                15j,
                -beside,
            ]
            boxes = [Box(at + x - half, at + x + half) for x in tries]
            free = (x for x in boxes if self._holds(x) and not any(_meet(x, y) for y in taken))
            if box := min(free, key=hides, default=None):
                taken.append(box)
                found.append(_tag(box, words, _TAG))
        return found

    def _holds(self, box: Box) -> bool:
        return self._inside(box.middle, box.size / 2) == box.middle

    def _inside(self, at: complex, half: complex) -> complex:
        """The nearest place to `at` for the middle of something of that `half` size."""
        low, high = self.box.low + half, self.box.high - half
        return complex(
            min(max(at.real, low.real), high.real), min(max(at.imag, low.imag), high.imag)
        )

    def dimension(self, size: Dimension, drawn: Box) -> str:
        """A dimension line with its arrowheads and its label. `drawn` holds all that is shown."""
        found, line, away = [], self(size.line), complex(np.conj(size.aside * self.turn))
        if size.guide is not None:
            found.append(path([self(size.guide)], stroke(ACCENT, "3 4")))
        if away and size.length:
            past = ((drawn.corners - size.line[0]) / size.aside).real.max()
            move = away * (_STAND_OFF + self.scale * (past if size.clear is None else size.clear))
            feet = [np.array([x, x + move + 4 * away]) for x in line]
            found.append(path(feet, stroke(ACCENT), 0.8))
            line = line + move
        found.append(path([line], f'{stroke("#fff")} opacity="0.4"', 3.2))  # shows it on a board
        found.append(path([line], f'{stroke(ACCENT)} data-line=""', 1.5))
        length = float(np.abs(np.diff(line)).sum())
        for tip, before in ((line[-1], line[-2]), (line[0], line[1]))[: 2 - size.pointer]:
            if tip != before:
                found.append(
                    _arrowhead(tip, tip - before, length < 3 * _ARROW and not size.pointer)
                )
        found.append(self._label(size, line, length, away))
        return f'<g data-dimension="{size.length:.6g}">{"".join(found)}</g>'

    def _label(self, size: Dimension, line: Complex, length: float, away: complex) -> str:
        """On the line if that leaves both arrowheads in sight, or else beside it."""
        half = complex(_LETTER * len(size.label) + 12, FONT + 7) / 2
        at = complex(line[(len(line) - 1) // 2] + line[len(line) // 2]) / 2
        chord = complex(line[-1] - line[0])
        way = chord / abs(chord) if abs(chord) > 1e-6 else 1

        def reach(towards: complex) -> float:
            return abs(towards.real) * half.real + abs(towards.imag) * half.imag

        if away and abs(way.real) < 1e-6 and length > 2 * (half.real + _ARROW + 2):
            tag = _tag(Box(at - half, at + half), size.label, ACCENT)  # it reads upwards
            return f'<g transform="rotate(-90 {at.real:.1f} {at.imag:.1f})">{tag}</g>'
        if size.pointer and len(line) == 2:
            at = complex(line[-1]) + way * (reach(way) + 3)
        elif length < 2 * (reach(way) + _ARROW + 2) or (away and size.clear is not None):
            normal = away or 1j * way * (1 if (1j * way).real > 0.9 * (1j * way).imag else -1)
            beyond = length / 2 + (2.5 * _ARROW if length < 3 * _ARROW else 5)
            tries = [at + normal * (reach(normal) + 6)]
            tries += [at + side * way * (reach(way) + beyond) for side in (1, -1)]
            if length > 2 * (reach(way) + _ARROW + 2):
                tries[1:] = [at]
            at = next((x for x in tries if self._inside(x, half) == x), tries[-1])
        at = self._inside(at, half)
        return _tag(Box(at - half, at + half), size.label, ACCENT)


def rectangle(box: Box, style: str) -> str:
    """One with rounded corners."""
    place = f'x="{box.low.real:.1f}" y="{box.low.imag:.1f}"'
    return (
        f'<rect {place} width="{box.size.real:.1f}" height="{box.size.imag:.1f}" rx="5" {style}/>'
    )


def _tag(box: Box, words: str, colour: str) -> str:
    """White text on a patch of its own, which can be read over any part of a drawing."""
    return rectangle(box, f'fill="{colour}"') + text(box.middle, words, fill="#fff")


def _meet(first: Box, second: Box) -> bool:
    apart, room = first.middle - second.middle, (first.size + second.size) / 2
    return abs(apart.real) < room.real and abs(apart.imag) < room.imag


def _arrowhead(tip: complex, heading: complex, outside: bool) -> str:
    """One at `tip`. Where the line is too short for it, it points back from `outside`."""
    back = heading / abs(heading) * _ARROW * (1 if outside else -1)
    head = path([tip + back * np.array([0, 1 + 0.36j, 1 - 0.36j])], f'fill="{ACCENT}"', closed=True)
    return head + path([tip + back * np.array([1, 2])], stroke(ACCENT), 1.5) * outside


def _columns(centres: Complex, size: float) -> tuple[Complex, Complex]:
    """Discs of that `size` in pixels, as the tops and the heights of the runs that they form."""
    x = np.rint(centres.real / (size / 2)) * size / 2
    order = np.lexsort((centres.imag, x))
    x, y = x[order], centres.imag[order]
    starts = np.flatnonzero(np.r_[True, (np.diff(x) != 0) | (np.diff(y) > 1.5 * size)])
    return x[starts] + 1j * y[starts], y[np.r_[starts[1:], len(y)] - 1] - y[starts]
