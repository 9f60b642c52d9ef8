"""The schematic of a matching network, as SVG: the line or the chip at the left, the coil at the
right. It is drawn in the colour of the text round it, and all sizes are in pixels."""

from collections.abc import Sequence
from html import escape

from ...circuit.matching.ladder import UNITS, Ladder, Step
from .sheet import written

_SYMBOLS = {
    "R": "M-16-6h32v12h-32z",
    "C": "M-16 0h12m0-11v22m8-22v22m0-11h12",
    "L": "M-16 0" + "a4 6 0 0 1 8 0" * 4,
}
_HALF = 16
"""Each symbol lies along x, this far to each side of its centre."""
_GROUND = "h-16v10m-8 0h16m-13 4h10m-7 4h4"
_COLUMN = 84
"""Room for a symbol, and for a value such as "4.87 kΩ" beside it."""
_TOP, _DROP = 58, 116
"""The upper rail's depth, and the length of a shunt branch, which may hold two parts."""
_BRANCH = 15
"""How far from their rail two parts in parallel lie."""
_LINE = 15
"""Between lines of text."""
_PORT = 46
"""Room for the names of the port's pins."""

Labelled = Sequence[tuple[str, float]]
"""The name and the value of each part of a step."""


def schematic(ladder: Ladder, port: str) -> str:
    """`ladder` between its coil and a `port`, which is named in a word or two.

    >>> ladder = Ladder(7e6, (Step("shunt", "C", (1e-10,)), Step("series", "C", (1e-11,))))
    >>> ">100 pF<" in schematic(ladder, "50 Ω")
    True
    """
    balanced = any(step.legs > 1 for step in ladder.steps)
    pen = _Pen(_TOP + _DROP * (1 + balanced))
    pen.port(("TX1", "TX2") if ladder.filtered else ("p", "n"), port)
    for step, names in reversed(list(ladder.labelled())):
        parts = list(zip(names, step.values, strict=True))
        (pen.series if step.position == "series" else pen.shunt)(step, parts)
    pen.coil()
    width, height = pen.x, pen.bottom + (_TOP if balanced else _LINE)
    steps = ", ".join(f"{step.position} {step.kind}" for step in ladder.steps) or "no parts"
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}" width="{width}" '
        f'role="img" aria-label="Schematic. From the coil outwards: {steps}." font-size="13" '
        'font-family="sans-serif" fill="currentColor">'
        '<g fill="none" stroke="currentColor" stroke-width="1.5" stroke-linecap="round">'
        f"{''.join(pen.strokes)}</g>{''.join(pen.fills)}</svg>"
    )


class _Pen:
    """Draws from left to right, between an upper rail and one at `bottom`."""

    def __init__(self, bottom: int) -> None:
        self.x, self.bottom, self.middle = _PORT, bottom, (_TOP + bottom) // 2
        self.strokes: list[str] = []
        self.fills: list[str] = []

    def port(self, pins: tuple[str, str], name: str) -> None:
        for y, pin in zip((_TOP, self.bottom), pins, strict=True):
            self.strokes.append(f'<circle cx="{self.x - 4}" cy="{y}" r="4"/>')
            self._text(self.x - 13, y + 4, [pin], "end")
        words = name.split(" ") if len(name) > 8 else [name]
        self._text(self.x - 14, self.middle + 4 - _LINE * (len(words) - 1) // 2, words, "middle")
        self._rails(20)

    def series(self, step: Step, parts: Labelled) -> None:
        width = _COLUMN * (1 if step.parallel else len(parts))
        if step.legs == 1:
            self._wire(f"M{self.x} {self.bottom}h{width}")
        for rail in (_TOP, self.bottom)[: step.legs]:
            if step.parallel and len(parts) > 1:
                self._side_by_side(step, parts, rail)
                continue
            for i, part in enumerate(parts):
                self._symbol(step.kind, x := self.x + _COLUMN * i + _COLUMN // 2, rail, _COLUMN)
                y = rail - 2 * _LINE - 2 if rail == _TOP else rail + 26
                self._text(x, y, _label(step, part), "middle")
        self.x += width

    def _side_by_side(self, step: Step, parts: Labelled, rail: int) -> None:
        x, inset = self.x + _COLUMN // 2, 10
        for end, way in ((self.x, 1), (self.x + _COLUMN, -1)):
            self._wire(f"M{end} {rail}h{way * inset}m0 {-_BRANCH}v{2 * _BRANCH}")
            self._dot(end + way * inset, rail)
        for part, way, y in zip(parts, (-1, 1), (rail - 46, rail + 41), strict=True):
            self._symbol(step.kind, x, rail + way * _BRANCH, _COLUMN - 2 * inset)
            self._text(x, y, _label(step, part), "middle")

    def shunt(self, step: Step, parts: Labelled) -> None:
        halves = [(_TOP, self.middle), (self.bottom, self.middle)]
        for branch in [[part] for part in parts] if step.parallel else [parts]:
            self._rails(52 if step.role == "divider" else 24 if step.legs > 1 else 14)
            for start, end in halves if step.legs > 1 else [(_TOP, self.bottom)]:
                self._branch(step, branch, start, end)
            if step.legs > 1:
                self._wire(f"M{self.x} {self.middle}{_GROUND}")
            self._rails(_COLUMN - 14)

    def _branch(self, step: Step, parts: Labelled, start: int, end: int) -> None:
        length = (end - start) // len(parts)
        for i, part in enumerate(parts):
            self._symbol(step.kind, self.x, y := start + length * i + length // 2, abs(length), 90)
            self._text(self.x + 16, y - 3, _label(step, part), "start")
        self._dot(self.x, start)
        self._dot(self.x, end)
        if step.role == "divider":
            self._dot(self.x, tap := start + length)
            self._wire(f"M{self.x} {tap}h-12")
            self._text(self.x - 15, tap + 4, ["RX1" if start == _TOP else "RX2"], "end")

    def coil(self) -> None:
        self._rails(14)
        lead = (self.bottom - _TOP) // 2 - 32
        self._wire(f"M{self.x} {_TOP}v{lead}{'a11 8 0 0 1 0 16' * 4}V{self.bottom}")
        self._text(self.x + 18, self.middle + 4, ["coil"], "start")
        self.x += 50

    def _rails(self, width: int) -> None:
        self._wire(f"M{self.x} {_TOP}h{width}M{self.x} {self.bottom}h{width}")
        self.x += width

    def _symbol(self, kind: str, x: int, y: int, length: int, angle: int = 0) -> None:
        leads = f"M{-length // 2} 0H{-_HALF}M{_HALF} 0H{length // 2}"
        place = f"translate({x} {y}) rotate({angle})"
        self.strokes.append(
            f'<path class="{kind}" transform="{place}" d="{leads}{_SYMBOLS[kind]}"/>'
        )

    def _wire(self, path: str) -> None:
        self.strokes.append(f'<path d="{path}"/>')

    def _dot(self, x: int, y: int) -> None:
        self.fills.append(f'<circle cx="{x}" cy="{y}" r="2.8"/>')

    def _text(self, x: int, y: int, lines: Sequence[str], anchor: str) -> None:
        self.fills += [
            f'<text x="{x}" y="{y + _LINE * i}" text-anchor="{anchor}">{escape(line)}</text>'
            for i, line in enumerate(lines)
        ]


def _label(step: Step, part: tuple[str, float]) -> list[str]:
    return [part[0], written(part[1], UNITS[step.kind])]
