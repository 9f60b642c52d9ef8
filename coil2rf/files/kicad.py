"""KiCad footprints, in the format of KiCad 6, which later versions read.

KiCad's own Python module is no package that pip can install, so the few forms are written here.
Points are x + jy in metres, seen from the top of the board; KiCad's y runs the other way.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from .authorship import BLANK_CHECKSUM, MAKER
from .text import printable

_VERSION = 20211014
_TEXT_SIZE = 1e-3
"""The height of the reference and the value, as in KiCad's own library."""


class Track(NamedTuple):
    """A straight track through two points, or an arc through three."""

    points: tuple[complex, ...]
    layer: str


class Hole(NamedTuple):
    """A plated hole. One with no `number` is a via: it joins no net, and the mask covers it."""

    number: str
    at: complex
    diameter: float
    drill: float


class KeepOut(NamedTuple):
    """An area on every copper layer, inside the first of `outlines` and outside the others."""

    name: str
    outlines: Sequence[Sequence[complex]]
    barred: tuple[str, ...]
    """Of "tracks", "vias" and "copperpour"."""


@dataclass(frozen=True)
class Footprint:
    """Copper that joins two pads, which KiCad allows in a net tie."""

    name: str
    description: str
    width: float
    tracks: Sequence[Track]
    holes: Sequence[Hole]
    keep_outs: Sequence[KeepOut]

    def lines(self) -> Iterator[str]:
        """The file."""
        yield f"(footprint {_quoted(self.name)} (version {_VERSION}) (generator {MAKER})"
        yield '  (layer "F.Cu")'
        yield f"  (descr {_quoted(self.description)})"
        # KiCad knows a net tie by the first two of these words.
        yield f'  (tags "net tie coil antenna {BLANK_CHECKSUM}")'
        yield "  (attr exclude_from_pos_files exclude_from_bom)"
        heights = [point.imag for area in self.keep_outs for point in area.outlines[0]]
        yield _text("reference", "REF**", max(heights) + _TEXT_SIZE, "F.SilkS")
        yield _text("value", self.name, min(heights) - _TEXT_SIZE, "F.Fab")
        yield from (_track(track, self.width) for track in self.tracks)
        yield from map(_hole, self.holes)
        for area in self.keep_outs:
            yield from _keep_out(area)
        yield ")"


def _quoted(text: str) -> str:
    """KiCad would expand ${...}, so that is parted."""
    escaped = printable(text).replace("\\", "\\\\").replace('"', '\\"').replace("${", "$ {")
    return f'"{escaped}"'


def _mm(length: float) -> str:
    """To the nanometre, which is KiCad's own unit."""
    return f"{round(1e3 * length, 6) + 0.0:.6f}".rstrip("0").rstrip(".")


def _xy(point: complex) -> str:
    return f"{_mm(point.real)} {_mm(-point.imag)}"


def _text(kind: str, text: str, y: float, layer: str) -> str:
    font = f"(font (size {_mm(_TEXT_SIZE)} {_mm(_TEXT_SIZE)}) (thickness 0.15))"
    return (
        f'  (fp_text {kind} {_quoted(text)} (at {_xy(1j * y)}) (layer "{layer}") (effects {font}))'
    )


def _track(track: Track, width: float) -> str:
    curved = len(track.points) == 3
    names = ("start", "mid", "end") if curved else ("start", "end")
    first, second, last = track.points[0], track.points[1], track.points[-1]
    # KiCad 6 draws every arc clockwise, whichever side its middle lies on.
    ordered = track.points[::-1] if ((second - first) / (last - first)).imag < 0 else track.points
    points = " ".join(f"({name} {_xy(at)})" for name, at in zip(names, ordered, strict=True))
    kind = "fp_arc" if curved else "fp_line"
    return f'  ({kind} {points} (layer "{track.layer}") (width {_mm(width)}))'


def _hole(hole: Hole) -> str:
    size, layers = _mm(hole.diameter), "*.Cu *.Mask" if hole.number else "*.Cu"
    return (
        f'  (pad "{hole.number}" thru_hole circle (at {_xy(hole.at)}) (size {size} {size}) '
        f"(drill {_mm(hole.drill)}) (layers {layers}))"
    )


def _keep_out(area: KeepOut) -> Iterator[str]:
    rules = " ".join(
        f"({kind} {'not_allowed' if kind in area.barred else 'allowed'})"
        for kind in ("tracks", "vias", "pads", "copperpour", "footprints")
    )
    yield f'  (zone (net 0) (net_name "") (layers *.Cu) (name "{area.name}") (hatch edge 0.5)'
    yield f"    (keepout {rules})"
    for outline in area.outlines:
        yield "    (polygon (pts"
        yield from (f"      (xy {_xy(point)})" for point in outline)
        yield "    ))"
    yield "  )"
