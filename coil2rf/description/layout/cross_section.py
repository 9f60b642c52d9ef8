"""The winding's cross-section: its pitch and layers, from whichever keys the user gave."""

import math
from dataclasses import dataclass, replace

import numpy as np

from ...errors import warn
from ...numerics import Real
from ..catalogue import MAX_TURNS_IN_LAYERS
from ..printed import MAX_LAYERS, Trace, layer_heights, listed_layers
from ..table import Table
from ..units import metres
from ..winding import Grid, section_turns
from ..wire import Wire
from .size import AGREEMENT, Margins, OutlineKeys

MIN_TURNS = 0.1
_FITS = 1e-6
"""So that rounding does not lose a turn that just fits."""
_VACANCY_WEIGHT = 20
"""The cost of empty places in the last layer, relative to that of unequal axial and radial pitches.
It is large because they move the mean turn, which matters far more. Its value is a judgement."""


@dataclass(frozen=True)
class Layout:
    """Where the turns lie, as (r, z) about any origin. Lengths are in metres."""

    places: Real
    pitch: float
    key: str = "pitch"
    """The key that settled the pitch."""
    drift: tuple[float, float] = (0.0, 0.0)
    layers: int = 1
    grid: Grid | None = None
    section_pitch: float = 0.0


@dataclass(frozen=True)
class CrossSection:
    """The keys that give the cross-section, from which the turns are laid out."""

    root: Table
    table: Table
    shape: str
    conductor: Wire | Trace
    outline_keys: OutlineKeys
    trial: bool = False
    """True in a search over the number of turns, where keys that conflict are not refused."""

    @property
    def sections(self) -> int:
        """The number of sections along the axis."""
        return self.table.whole("sections") if "sections" in self.table else 1

    def _gap(self) -> float:
        if self.sections > 1 and "section_gap" not in self.table:
            raise self.table.error(
                "section_gap", 'is missing; add a line like section_gap = "2 mm"'
            )
        gap = self.table.number("section_gap") if "section_gap" in self.table else 0.0
        if gap >= 1 and not isinstance(self.table.entries["section_gap"], str):
            warn("no-unit", f"winding.section_gap is {gap:g} m (a bare number is in metres)")
        return gap

    def _length(self) -> float:
        """One section's part of `winding.length`."""
        gaps = (self.sections - 1) * self._gap()
        if (length := self.table.number("length")) <= gaps:
            raise self.table.error(
                "length", f"spans all the sections, so give more than their gaps' {metres(gaps)}"
            )
        return (length - gaps) / self.sections

    def _agree_on_length(self, each: float, source: str) -> None:
        """Check `winding.length` against sections that are `each` metres long."""
        self._agree("length", self.sections * (each + self._gap()) - self._gap(), source)

    def turns(self) -> float | None:
        """The number of turns, if it follows from the layers, the length or the winding's depth."""
        table, pitch, build = self.table, self._known_pitch(), self.outline_keys.build()
        along = across = None
        if pitch and "length" in table:
            along = self._length() / pitch
        if pitch and build:
            step = table.number("layer_pitch", pitch) if self.shape == "multilayer" else pitch
            across = max(round((build[0] - self.conductor.width) / step) + 1, 1)
        each = self._count("turns_per_layer")
        if self.shape == "solenoid":
            whole = along and self.sections * math.floor(along + _FITS)
            return along and (whole if self.sections > 1 else round(along, 2))
        if self.shape == "spiral":
            return (each or across or 0) * self.flat_layers() or None
        if self.shape == "multilayer":
            layers = self._count("layers") or across or 0
            return (each or math.floor((along or 0) + _FITS)) * layers * self.sections or None
        return None

    def layout(self, turns: float) -> Layout:
        """The cross-section of that many turns."""
        count, sections, gap = math.ceil(turns), self.sections, self._gap()
        if sections == 1:
            return self._one_section(turns)
        if count < sections and not self.trial:
            raise self.table.error("sections", f"{count} turns cannot fill them; turns counts all")
        sizes = section_turns(count, sections)
        one = self._one_section(sizes[0])
        # A helix cannot cross a gap, so a solenoid's sections are rings, as a single layer's are.
        grid = one.grid or Grid(1, sizes[0], one.pitch, one.pitch)
        slot = float(np.ptp(one.places[:, 1])) + grid.axial
        step = gap + (max(slot, self._length()) if "length" in self.table else slot)
        places = np.vstack(
            [one.places[:size] + np.array([0, k * step]) for k, size in enumerate(sizes)]
        )
        return replace(one, places=places, drift=(0.0, 0.0), grid=grid, section_pitch=step)

    def _one_section(self, turns: float) -> Layout:
        count = math.ceil(turns)
        if self.shape == "solenoid":
            return self._solenoid(turns)
        if self.shape == "spiral":
            return self._spiral(count)
        if self.shape == "multilayer":
            return self._multilayer(count)
        places = polygon(count) if self.shape == "polygon" else bundle(count)
        pitch, key = self._filling(count, float(np.ptp(places[:, 0])))
        if self.shape == "polygon":
            return Layout(places * pitch, pitch, key)
        _, held = np.unique(places[:, 0].round(6), return_counts=True)
        grid = Grid(len(held), int(held.max()), HEXAGONAL * pitch, pitch, hexagonal=True)
        return Layout(places * pitch, pitch, key, layers=grid.layers, grid=grid)

    def _filling(self, count: int, depth: float) -> tuple[float, str]:
        """The pitch of a cross-section that is `depth` pitches deep, and the key that gave it."""
        build, width = self.outline_keys.build(), self.conductor.width
        if not build or depth < _FITS or "pitch" in self.table:
            return self._pitch(count), "pitch"
        # Sizes that were measured on turns that touch may fall a little short of them.
        short = (depth + 1) * width - build[0]
        touch = 0 < short < AGREEMENT * max(size.value for size in self.outline_keys.sizes)
        return width if touch else (build[0] - width) / depth, build[1]

    def centred(self, layout: Layout, turns: float) -> tuple[Real, Margins]:
        """The places about the mean along the wire, and the offsets of the conductor's edges."""
        unwound = len(layout.places) - turns
        missing = layout.places[-1] + np.array(layout.drift) * (1 - unwound) / 2
        places = layout.places - (layout.places.sum(axis=0) - unwound * missing) / turns
        half = self.conductor.width / 2
        inner, outer = float(places[:, 0].min()) - half, float(places[:, 0].max()) + half
        if len(places) > 1:  # a spiral's outermost whole turn ends where its wire does
            outer -= layout.drift[0] * unwound
        if any(not size.key.startswith("winding.") for size in self.outline_keys.sizes):
            inner -= layout.drift[0] / 2  # a spiral rests on its former where it starts
        return places, {"": 0.0, "inner_": inner, "outer_": outer}

    def _count(self, key: str) -> int:
        return self.table.whole(key) if key in self.table else 0

    def _known_pitch(self) -> float | None:
        """The pitch that is given, or that of turns that touch."""
        conductor = self.conductor
        if isinstance(conductor, Trace) and conductor.gap:
            pitch = conductor.width + conductor.gap
            self._agree("pitch", pitch, "trace.width and trace.gap")
            return pitch
        if "pitch" in self.table:
            return self.table.number("pitch")
        return conductor.width if isinstance(conductor, Wire) and conductor.insulated else None

    def _pitch(self, count: int, other: str = "") -> float:
        """The pitch, where nothing else settles it. `other` names the keys that could have."""
        pitch, printed = self._known_pitch(), isinstance(self.conductor, Trace)
        if self.trial:
            return pitch or self.conductor.width
        if "pitch" not in self.table and not printed:
            pitch = self.table.assume("pitch", 0.0 if count == self.sections == 1 else pitch)
        if pitch is None and printed:
            if count == 1:
                return self.root.assume("trace.gap", 2 * self.conductor.width)
            raise self.root.error("trace.gap", f'is missing; add a line like gap = "0.3 mm"{other}')
        if pitch is None:
            least = metres(self.conductor.width)
            raise self.table.error(
                "pitch", f"is missing; give more than {least}, or add wire.insulation{other}"
            )
        return pitch

    def _agree(self, key: str, value: float, source: str) -> None:
        if self.trial or key not in self.table:
            return
        if not math.isclose(self.table.number(key), value, rel_tol=AGREEMENT):
            raise self.table.error(
                key, f"conflicts with {source}, which make it {metres(value)}; remove one of them"
            )

    def _solenoid(self, turns: float) -> Layout:
        count = math.ceil(turns)
        counted = self.table.given("turns", "wire_length")
        if "length" in self.table and "pitch" not in self.table and counted:
            pitch, key = self._length() / turns, "length"
        else:
            pitch, key = self._pitch(count, ", or give winding.length"), "pitch"
            if self.sections == 1 or self._misfits(turns, pitch):
                self._agree_on_length(turns * pitch, "winding.turns and winding.pitch")
        return Layout(layered(count, count) * pitch, pitch, key, (0.0, pitch))

    def _misfits(self, each: float, pitch: float) -> bool:
        """Whether a layer of `each` turns misses a given length by more than one turn."""
        return "length" in self.table and abs(self._length() - each * pitch) > pitch

    def flat_layers(self) -> int:
        """The layers of a spiral."""
        if isinstance(self.conductor, Trace):
            return self.table.count("layers", 1, MAX_LAYERS, listed_layers(self.root))
        return self.table.count("layers", 1, MAX_LAYERS, 1)

    def _flush_outside(self, layers: int) -> bool:
        """Whether a spiral's layers are flush at the outer edge, or else at the inner. They keep
        the edge whose size is given. With neither, they grow at the edge where the wire ends."""
        edges = self.outline_keys.edges
        return "outer_" in edges or ("inner_" not in edges and layers % 2 == 1)

    def _spiral(self, count: int) -> Layout:
        table, conductor, layers = self.table, self.conductor, self.flat_layers()
        if layers > count:
            raise table.error("layers", f"{count} turns cannot fill them; turns counts all layers")
        across, build = math.ceil(count / layers), self.outline_keys.build()
        given = "pitch" in table or (isinstance(conductor, Trace) and conductor.gap)
        if build and across > 1 and not given:
            pitch, key = (build[0] - conductor.width) / (across - 1), build[1]
        else:
            alone = across == 1 and isinstance(conductor, Trace)
            pitch, key = (
                self._pitch(1 if alone else count, ", or give inner and outer sizes"),
                "pitch",
            )
        places = stacked(count, layers, self._flush_outside(layers))
        if isinstance(conductor, Trace):
            table.refuse(["layer_pitch"], "the board spaces a printed coil; give board.depths")
            heights = np.array(layer_heights(self.root, conductor, layers))
            rows = np.column_stack([places[:, 0] * pitch, heights[-places[:, 1].astype(int)]])
            return Layout(rows, pitch, key, layers=layers)
        if layers == 1:
            drift = (pitch if self.outline_keys.name == "circle" else 0.0, 0.0)
            return Layout(layered(count, 1) * pitch, pitch, key, drift)
        step = table.number("layer_pitch", conductor.width if conductor.insulated else pitch)
        key = key if pitch <= step else "layer_pitch"
        return Layout(places * (pitch, step), min(pitch, step), key, layers=layers)

    def _multilayer(self, count: int) -> Layout:
        table, build = self.table, self.outline_keys.build()
        each = self._per_layer(count)
        layers = math.ceil(count / each)
        asked = table.count("layers", 1, count) if "layers" in table and not self.trial else layers
        if asked != layers:
            raise table.error("layers", f"{count} turns cannot fill {asked} layers; try {layers}")
        spread = build or table.given("layers", "turns_per_layer")
        if "length" in table and spread and "pitch" not in table:
            axial, key = self._length() / each, "length"
        elif build and layers > 1 and self._known_pitch() is None:
            axial, key = (build[0] - self.conductor.width) / (layers - 1), build[1]
        else:
            axial, key = self._pitch(count, ", or give winding.length and layers"), "pitch"
            if self._misfits(each, axial):
                self._agree_on_length(each * axial, f"winding.pitch and {each} turns in a layer")
        if build and layers > 1 and "layer_pitch" not in table:
            radial, other = (build[0] - self.conductor.width) / (layers - 1), build[1]
        else:
            radial, other = table.number("layer_pitch", axial), "layer_pitch"
        pitch, key = (radial, other) if layers > 1 and radial < axial else (axial, key)
        grid = Grid(layers, each, radial, axial)
        return Layout(layered(count, each) * (radial, axial), pitch, key, layers=layers, grid=grid)

    def _per_layer(self, count: int) -> int:
        table, build, pitch = self.table, self.outline_keys.build(), self._known_pitch()
        if "turns_per_layer" in table:
            return table.count("turns_per_layer", 1, MAX_TURNS_IN_LAYERS if self.trial else count)
        if "layers" in table:
            return math.ceil(count / table.count("layers", 1, count))
        if "length" in table and build and "pitch" not in table:
            return _spread(count, self._length(), build[0], self.conductor.width)
        if "length" in table:
            pitch = self._pitch(count, ", or give winding.layers") or self.conductor.width
            return min(max(math.floor(self._length() / pitch + _FITS), 1), count)
        if build and pitch:
            step = table.number("layer_pitch", pitch)
            layers = math.floor((build[0] - self.conductor.width) / step + _FITS) + 1
            return math.ceil(count / max(layers, 1))
        layers = math.ceil(count / math.ceil(math.sqrt(count)))
        return math.ceil(count / (layers if self.trial else table.assume("layers", layers)))


def _spread(count: int, length: float, build: float, width: float) -> int:
    """The turns in a layer that spread `count` most evenly over a window: with a last layer that
    is nearly full, and about as much room between layers as between turns."""
    each = np.arange(1, count + 1)
    layers = np.ceil(count / each)
    axial = length / each
    radial = np.where(layers > 1, (build - width) / np.maximum(layers - 1, 1), build)
    fits = np.minimum(axial, radial) >= width * (1 - _FITS)
    if not fits.any():
        return int(each[np.minimum(axial, radial).argmax()])
    vacant = each * layers / count - 1
    cost = _VACANCY_WEIGHT * vacant + np.abs(np.log(np.maximum(radial, width) / axial))
    return int(each[np.where(fits, cost, np.inf).argmin()])


# Each shape's turn positions: (r, z) in winding order, in units of the pitch.


HEXAGONAL = math.sqrt(0.75)
"""The distance between a bundle's layers, in pitches."""


def polygon(turns: int) -> Real:
    """The corners of a regular polygon."""
    if turns == 1:
        return np.zeros((1, 2))
    # The polygon twists by one corner a turn. These are the corners half way round.
    angle = 2 * np.pi * (np.arange(turns) + 0.5) / turns
    return np.asarray(
        np.column_stack([np.cos(angle), np.sin(angle)]) / (2 * math.sin(math.pi / turns))
    )


def layered(turns: int, width: int) -> Real:
    """Layers of `width` turns, wound to and fro, from the inside out."""
    layer, place = np.divmod(np.arange(turns), width)
    return np.column_stack([layer, np.where(layer % 2, width - 1 - place, place)]).astype(float)


def bundle(turns: int) -> Real:
    """The tightest patch of a hexagonal lattice, wound in layers from the inside out."""
    reach = math.isqrt(turns) * 2 // 3 + 3  # the patch is 1.21 √turns layers across
    layer, place = np.mgrid[-reach : reach + 1, -reach : reach + 1].reshape(2, -1)
    sites = np.column_stack([layer * HEXAGONAL, place + layer % 2 / 2])
    patches = [
        np.argsort(np.hypot(*(sites - centre).T).round(9), kind="stable")[:turns]
        for centre in ((0, 0), (0, 0.5), (math.sqrt(1 / 12), 0.5))
    ]
    taken = min(patches, key=lambda patch: round(float(sites[patch].var(axis=0).sum()), 9))
    along = np.where(layer[taken] % 2, -1, 1) * place[taken]
    return np.asarray(sites[taken[np.lexsort((along, layer[taken]))]])


def stacked(turns: int, layers: int, flush_outside: bool) -> Real:
    """Flat layers from the top down, the first wound inwards and the next outwards. They share
    the turns as evenly as they can, and the last layers take those left over. All are flush at one
    edge, the outer or the inner, so that a further turn moves no other.

    >>> stacked(5, 2, True)[:, 0].tolist(), stacked(5, 2, False)[:, 0].tolist()
    ([0.0, -1.0, -2.0, -1.0, 0.0], [1.0, 0.0, 0.0, 1.0, 2.0])
    """
    places: list[tuple[int, int]] = []
    for layer in range(layers):
        count = (turns + layer) // layers
        outwards = range(1 - count, 1) if flush_outside else range(count)
        places += [(ring, -layer) for ring in outwards[:: 1 if layer % 2 else -1]]
    return np.array(places, float)
