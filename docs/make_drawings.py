"""Make the manual's drawings, docs/drawings/*.svg, from real coil descriptions.

Run `python docs/make_drawings.py` after a change to the geometry or to `coil2rf/drawing/`. A test
fails while they are stale.
"""

import re
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np

import coil2rf
from coil2rf.description.assembly_file import read_file_tables
from coil2rf.drawing import dimensions, markup, projection, schematic, section, sheet
from coil2rf.drawing.colours import COPPER, INK
from coil2rf.drawing.conductor import flat
from coil2rf.drawing.dimensions import GROUND, OBLIQUE, PLAN, SECTION, Dimension
from coil2rf.drawing.markup import Viewport, path, stroke, text
from coil2rf.drawing.shapes import Box, Symbol, bounds
from coil2rf.drawing.views import View, Views

FOLDER = Path(__file__).parent / "drawings"
GREY = "#737d89"
"""An image cannot take its page's text colour. This has a contrast over 4 on white and on black."""
WIDTH = 780
CAPTION = 40j

WIRE = {"diameter": "2 mm", "insulation": {"thickness": "0.2 mm", "material": "enamel"}}
LOOP = {"winding": {"diameter": "50 mm"}, "wire": {"diameter": "2 mm"}}
SOLENOID = {
    "winding": {"shape": "solenoid", "turns": 6, "diameter": "30 mm", "pitch": "4 mm"},
    "wire": WIRE,
}
SPIRAL = {
    "winding": {"shape": "spiral", "turns": 4, "diameter": "36 mm", "pitch": "3.5 mm"},
    "wire": WIRE,
}
FRAME = {"winding": {"width": "60 mm", "height": "40 mm"}, "wire": {"diameter": "2 mm"}}
PRINTED = {
    "winding": {"turns": 3, "width": "20 mm", "height": "14 mm", "corner_radius": "3.5 mm"},
    "trace": {"width": "0.8 mm", "gap": "0.6 mm", "thickness": "0.14 mm"},
    "board": {"thickness": "0.8 mm", "mask": "40 um"},
}
SHIELDED = {
    "winding": {"diameter": "50 mm"},
    "wire": {"diameter": "1.6 mm"},
    "shield": {"inner_diameter": "6 mm", "thickness": "1 mm", "gap": "7 mm"},
}


def views(tables, **more):
    return Views(read_file_tables(tables | more))


def marked(seen, **keys):
    """Dimensions with their keys as labels. `winding__pitch={}` marks winding.pitch, and the
    dictionary holds any changes to the dimension."""
    return [
        replace(size, **{"text": key.split("__")[-1]} | changes)
        for key, changes in keys.items()
        for size in seen.dimensions(key.split("__"))
    ]


def cell(view, sizes=(), margin=26 + 24j, shown=None):
    """What draws a view, or the part of it that is `shown`, in a box that it is given."""

    def draw(box):
        lines = [x.line for x in sizes if x.view == view.name]
        whole = Box.around(np.concatenate([bounds(view.shapes).corners, *lines]))
        port = Viewport.fitted(box, shown or whole, margin, view.turn)
        return sheet.panel(replace(view, title=""), port, sizes, clipped=bool(shown))

    return draw


def grid(title, columns, height, cells):
    """A drawing of (name, note, cell) in rows. The name and the note stand under each."""
    step = complex(WIDTH / columns, height)
    body = []
    for index, (name, note, draw) in enumerate(cells):
        low = complex(index % columns * step.real, index // columns * step.imag)
        foot = low + step - step.real / 2 - CAPTION
        body += [
            draw(Box(low + 4, low + step - 4 - CAPTION)),
            text(foot + 10j, name, more=' font-weight="bold" font-size="14"'),
            text(foot + 28j, note),
        ]
    size = complex(WIDTH, height * -(-len(cells) // columns))
    return markup.document(size, body, title, GREY)


def arrows(eye, length, name=OBLIQUE, axes="xyz"):
    """The axes, as a camera sees them."""
    ends = (flat(eye(np.array([[0, 0, 0], length * unit]))) for unit in np.eye(3))
    return [
        Dimension(name, line, text=axis, pointer=True)
        for axis, line in zip("xyz", ends, strict=True)
        if axis in axes
    ]


def from_above_and_aside(seen, elevation=28, pinned=False):
    """The oblique view with z up, whatever the coil's proportions, and its camera."""
    eye = seen.cameras[OBLIQUE] = projection.oblique(projection.along_axes(0, 2), 35, elevation)
    return seen.view(OBLIQUE, pinned), eye


def winding_shapes():
    size = {"diameter": "44 mm"}
    rings = [[f"{r} mm", f"{z} mm"] for r, z in ((24, 0), (22, 4), (19, 7), (15, 9))]
    windings = [
        ("solenoid", "side by side along the axis", size | {"turns": 6, "pitch": "3 mm"}),
        ("spiral", "flat, one outside another", size | {"turns": 4, "pitch": "3 mm"}),
        ("multilayer", "to and fro, from the inside out", size | {"turns": 12, "layers": 3}),
        ("bundle", "packed into a round section", size | {"turns": 7}),
        ("polygon", "at the corners of a polygon", size | {"turns": 5, "pitch": "4 mm"}),
        ("custom", "rings at the positions given", {"positions": rings}),
    ]

    def both(shape, winding):
        seen = views(
            {"winding": winding | {"shape": shape}, "wire": WIRE}, terminals={"leads": "none"}
        )
        design = seen.course.design
        places = design.winding.radius + design.winding.offsets
        whole = cell(from_above_and_aside(seen)[0], margin=4 + 8j)

        def draw(box):
            part = Box(box.low + 146, box.high - 14)
            port = Viewport(part, Box.around(places).middle, 6500)
            numbers = [
                text(complex(at), str(turn), fill="#1f2328", more=' font-size="10"')
                for turn, at in enumerate(port(places) - 1j, 1)
            ]
            cut = port.drawn(section.conductors(design, places))
            return "".join([whole(Box(box.low, box.high - 100)), *cut, *numbers])

        return draw

    cells = [(shape, note, both(shape, winding)) for shape, note, winding in windings]
    return grid("The six shapes of a winding, with the order of their turns", 3, 175, cells)


def outlines():
    corners = [
        [f"{x} mm", f"{y} mm"] for x, y in ((0, 0), (50, 0), (50, 40), (25, 40), (25, 22), (0, 22))
    ]
    two = {"width": "60 mm", "height": "40 mm"}
    windings = [
        ("circle", "the default", {"diameter": "50 mm"}, "diameter"),
        ("rectangle", "width lies along x", two, "width height"),
        ("ellipse", "", two, "width height"),
        ("D", "half an ellipse", {"width": "30 mm", "height": "50 mm"}, "width height"),
        ("triangle", "", {"side": "50 mm"}, "side"),
        (
            "square",
            "with rounded corners",
            {"side": "50 mm", "corner_radius": "16 mm"},
            "corner_radius",
        ),
        ("octagon", "or any number of sides", {"diameter": "50 mm"}, "diameter"),
        ("corners", "any other outline", {"corners": corners}, ""),
    ]
    cells = []
    for name, note, winding, keys in windings:
        seen = views(LOOP, winding=winding | {"outline": name}, terminals={"gap": "7 mm"})
        sizes = marked(seen, **{f"winding__{key}": {} for key in keys.split()})
        sizes = [x if name == "octagon" else replace(x, guide=None) for x in sizes]
        cells.append((name, note, cell(seen.view(PLAN), sizes, 38 + 28j)))
    return grid("The outlines of a turn, seen from +z", 4, 215, cells)


def inner_mean_and_outer_sizes():
    seen = views(SPIRAL, winding=SPIRAL["winding"] | {"outline": "square", "diameter": "40 mm"})
    round_one = views(SPIRAL)
    notes = {
        "inner_": "to the inner edge of the conductor",
        "": "the mean turn, centre to centre",
        "outer_": "to the outer edge of the conductor",
    }
    cells = []
    for coil, key in ((round_one, "diameter"), (seen, "width")):
        for edge, note in notes.items():
            sizes = marked(coil, **{f"winding__{edge}{key}": {"text": ""}})
            cells.append((edge + key, note, cell(coil.view(PLAN, False), sizes, 26 + 32j)))
    return grid("Inner, mean and outer sizes", 3, 255, cells)


def pitch_and_length():
    layers = {"turns": 15, "layers": 3, "diameter": "24 mm", "pitch": "4 mm", "layer_pitch": "3 mm"}
    sections = {"turns": 18, "layers": 3, "sections": 3, "section_gap": "5 mm", "diameter": "24 mm"}
    cells = []
    for name, note, winding, key in (
        ("solenoid", "length is turns × pitch", SOLENOID["winding"], "pitch"),
        ("multilayer", "layers = 3, turns_per_layer = 5", layers, "layer_pitch"),
        ("sections = 3", "length spans them all", sections, "section_gap"),
    ):
        seen = views({"winding": winding, "wire": WIRE})
        (length,) = marked(seen, winding__length={})
        sizes = [replace(length, line=-length.line.conj(), aside=-1)]
        sizes += marked(seen, **{f"winding__{key}": {}})
        if key == "layer_pitch":
            sizes += marked(seen, winding__pitch={})
        shapes = section.whole_section(seen.course.design)
        view = View(SECTION, "", [*shapes, section.axis(shapes)])
        cells.append((name, note, cell(view, sizes, 50 + 34j)))
    return grid("Pitch and length, in section", 3, 225, cells)


def wire_sizes():
    coat = {"thickness": "0.25 mm", "material": "pvc"}
    litz = {"strands": 19, "strand_diameter": "0.4 mm", "insulation": "silk"}
    cells = []
    for name, note, wire, keys in (
        (
            "solid wire",
            "the diameter is the bare metal's",
            {"diameter": "2 mm", "insulation": coat},
            {"diameter": {}, "outer_diameter": {"aside": 1j}},
        ),
        (
            "tube",
            "give wall or inner_diameter",
            {"diameter": "2 mm", "wall": "0.3 mm"},
            {"diameter": {}, "wall": {"aside": 1j, "clear": 1e-3}},
        ),
        ("litz", "strands = 19", litz, {"strand_diameter": {}, "diameter": {"aside": 1j}}),
    ):
        seen = views(LOOP, wire=wire)
        shapes = section.conductors(seen.course.design, np.array([0.025 + 0j]))
        sizes = marked(seen, **{f"wire__{key}": changes for key, changes in keys.items()})
        cells.append((name, note, cell(View(SECTION, "", shapes), sizes, 20 + 46j)))
    return grid("The sizes of wire", 3, 230, cells)


def trace_and_board():
    seen = views(PRINTED)
    sizes = marked(seen, winding__width={}, winding__height={})
    close = marked(
        seen, trace__width={}, trace__gap={}, board__thickness={"text": "board.thickness"}
    )
    close += marked(seen, trace__thickness={"clear": 7e-4})
    (pitch,) = marked(seen, winding__pitch={"clear": 6e-4})
    board = close[2]
    close[2] = replace(board, line=board.line - 2e-3)
    at = dimensions.lowest_turn(seen.course.winding)
    shown = Box(at - 3.5e-3 - 1.4e-3j, at + 2.7e-3 + 1.7e-3j)
    pitch = replace(pitch, line=pitch.line - 1.4e-3)
    cut = cell(seen.view(SECTION, False, shown), [*close, pitch], 0j, shown)
    cells = [
        (
            "From above",
            "the return track lies on the far face",
            cell(seen.view(PLAN), sizes, 34 + 28j),
        ),
        ("In section", "the trace lies on the board, under the mask", cut),
    ]
    return grid("The sizes of a printed coil", 2, 300, cells)


def former_and_core():
    winding = {"shape": "solenoid", "turns": 8, "pitch": "3 mm"}
    former = {"diameter": "24 mm", "wall": "3 mm", "length": "36 mm", "material": "pvc"}
    core = {"diameter": "12 mm", "length": "70 mm", "offset": "12 mm", "material": "61"}
    cells = []
    for name, note, tables, keys in (
        (
            "[former]",
            "a rod or a tube of dielectric",
            {"former": former},
            {"diameter": {}, "length": {}, "wall": {}},
        ),
        (
            "[core]",
            "offset is from the middle of the winding",
            {"core": core},
            {"diameter": {}, "length": {}, "offset": {}},
        ),
    ):
        (table,) = tables
        seen = views({"winding": winding, "wire": WIRE} | tables)
        sizes = marked(seen, **{f"{table}__{key}": changes for key, changes in keys.items()})
        if table == "former":
            sizes[2] = replace(sizes[2], line=sizes[2].line.conj(), aside=-1j)
        else:
            sizes[2] = replace(sizes[2], aside=1)
        view = replace(seen.view(SECTION, False), turn=-1j)
        cells.append((name, note, cell(view, sizes, 52 + 44j)))
    return grid("A former and a core, in section, with +z to the right", 2, 270, cells)


def plates():
    ferrite = {"diameter": "56 mm", "thickness": "3 mm", "distance": "6 mm", "material": "61"}
    metal = {"width": "50 mm", "height": "64 mm", "thickness": "2 mm", "distance": "16 mm"}
    metal |= {"offset": ["-20 mm", 0], "material": "aluminium"}
    seen = views(SPIRAL, plate=[ferrite, metal])
    above = marked(seen, plate__1__width={}, plate__1__height={}, plate__1__offset={"aside": 1j})
    first, second = marked(seen, plate__0__distance={}, plate__1__distance={})
    first = replace(first, clear=8e-3)
    second = replace(second, line=-second.line.conj(), aside=-1, clear=0.026)
    cells = [
        (
            "From above",
            "offset is the place of a plate's centre",
            cell(seen.view(PLAN, False), above, 34 + 28j),
        ),
        (
            "In section",
            "each distance is from the lowest turn's metal",
            cell(seen.view(SECTION, False), [first, second], 76 + 28j),
        ),
    ]
    return grid("A disc of ferrite and a metal plate behind a spiral", 2, 290, cells)


def shield_sizes():
    seen = views(SHIELDED)
    at = seen.course.winding.radius
    shown = Box(at - 7e-3 * (1 + 1j), at + 7e-3 * (1 + 1j))
    sizes = marked(seen, shield__inner_diameter={}, shield__thickness={"aside": 1j, "clear": 4e-3})
    gap = marked(seen, shield__gap={})
    cells = [
        (
            "From above",
            "gap_at = 0.5 puts the gap opposite the terminals",
            cell(seen.view(PLAN), gap, 60 + 14j),
        ),
        (
            "In section",
            "the tube round the wire",
            cell(seen.view(SECTION, False, shown), sizes, 0j, shown),
        ),
    ]
    return grid("A shield's sizes", 2, 270, cells)


def shield_wiring():
    cells = []
    for connection, note in (
        ("through", "the wire passes the gap"),
        ("single-ended", "the shield is pin n"),
        ("moebius", "each half ends on the far side"),
    ):
        seen = views(
            SHIELDED,
            shield=SHIELDED["shield"] | {"connection": connection},
            terminals={"gap": "6 mm"},
        )
        cells.append((connection, note, cell(seen.view(PLAN), margin=34 + 10j)))
    return grid("The three ways to wire a shield", 3, 240, cells)


def axes():
    seen = views(SOLENOID, winding=SOLENOID["winding"] | {"turns": 3}, terminals={"gap": "5 mm"})
    view, eye = from_above_and_aside(seen, pinned=True)
    loop = views(FRAME, terminals={"gap": "8 mm"})
    turn = 0.012 * np.exp(1j * np.linspace(1.9, 5.6, 40))
    sense = Dimension(PLAN, turn, text="p to n", pointer=True)
    flat_axes = arrows(projection.along_axes(0, 1), 0.042, PLAN, "x")
    flat_axes += arrows(projection.along_axes(0, 1), 0.028, PLAN, "y")
    cells = [
        (
            "The axis is z",
            "the origin is at the middle of the turns",
            cell(view, arrows(eye, 0.032)),
        ),
        (
            "Seen from +z",
            "the terminals lie on +x; the wire runs anticlockwise",
            cell(loop.view(PLAN), [*flat_axes, sense]),
        ),
    ]
    return grid("A coil's own axes", 2, 280, cells)


def placement():
    cells = []
    for name, note, place in (
        ("at", 'at = [0, 0, "60 mm"] moves it', {}),
        ("axis", "axis = [1, 0, 1] tilts its own +z", {"axis": [1, 0, 1]}),
        ("roll", 'roll = "60 deg" turns it about that', {"roll": "60 deg"}),
    ):
        second = FRAME | {"at": [0, 0, "60 mm"]} | place
        seen = Views(read_file_tables({"coil": [LOOP, second]}), 1)
        view, eye = from_above_and_aside(seen)
        sizes = arrows(eye, 0.036, axes="xy")
        if name == "at":
            sizes += [Dimension(OBLIQUE, flat(eye(np.array([[0, 0, 0], [0, 0, 0.06]]))), text="at")]
        else:
            sizes += marked(seen, **{name: {}})
        shown = Box(-0.046 - 0.022j, 0.046 + 0.1j)

        def draw(box, view=view, sizes=sizes, shown=shown):
            return sheet.panel(view, Viewport.fitted(box, shown, 6j), sizes)

        cells.append((name, note, draw))
    return grid("Placing a second coil", 3, 320, cells)


def ground_orientation():
    cells = []
    for name, note, ground in (
        (
            'orientation = "upright"',
            "+x is up, so the terminals are on top",
            {"orientation": "upright"},
        ),
        ('orientation = "flat"', "+z is up", {"orientation": "flat"}),
        ("up = [-1, 0, 0]", "any direction; here, terminals down", {"up": [-1, 0, 0]}),
    ):
        seen = views(LOOP, ground=ground | {"height": "50 mm"}, terminals={"gap": "12 mm"})
        view = seen.view(GROUND)
        sizes = marked(seen, ground__height={"aside": -1, "clear": 0.026})
        axis = "z" if "flat" in name else "x"
        sizes += arrows(seen.cameras[GROUND], 0.009, GROUND, axis)
        shown = Box(-0.05 - 0.012j, 0.05 + 0.084j)

        def draw(box, view=view, sizes=sizes, shown=shown):
            return sheet.panel(replace(view, title=""), Viewport.fitted(box, shown, 4j), sizes)

        cells.append((name, note, draw))
    return grid("A loop over ground", 3, 250, cells)


def pins():
    tapped = views(
        SOLENOID,
        winding=SOLENOID["winding"] | {"taps": [1, 5]},
        terminals={"lead_offset": "9 mm", "gap": "8 mm"},
    )
    cut = tapped.view(SECTION, False)
    places = projection.pins_seen(tapped.course, 0, projection.along_axes(0, 2))
    named = [Symbol("tap" if "t" in x.name else "pin", at, x.name) for x, at in places.items()]
    shielded = views(SHIELDED, terminals={"gap": "10 mm"})
    above = shielded.view(PLAN)
    tube = Symbol(
        "pin", shielded.course.winding.radius + shielded.course.design.shield.outer_radius, "shield"
    )
    joined = views(
        LOOP,
        terminals={"gap": "18 mm", "earth": "n"},
        part=[
            {"between": ["p", "n"], "capacitance": "100 pF"},
            {"at": 0.5, "resistance": "10 ohm"},
        ],
    )
    cells = [
        (
            "taps = [1, 5]",
            "counted in turns from p",
            cell(replace(cut, shapes=cut.shapes + named), margin=36 + 14j),
        ),
        (
            "a shield",
            "its pin lies at the terminals",
            cell(replace(above, shapes=[*above.shapes, tube]), margin=58 + 10j),
        ),
        (
            "a port, parts and an earth",
            "between pins, or in the wire",
            cell(joined.view(PLAN), margin=58 + 10j),
        ),
    ]
    return grid("A coil's pins", 3, 220, cells)


def subcircuit_pins():
    """The names and the order of the pins are read from a real export."""
    coil = coil2rf.Coil(
        name="NAME",
        winding=SOLENOID["winding"] | {"taps": [2]},
        wire=WIRE,
        sweep={"start": "1 MHz", "stop": "2 MHz"},
    )
    with tempfile.TemporaryDirectory() as folder:
        coil2rf.export(coil, folder)
        netlist = (Path(folder) / "NAME.cir").read_text(encoding="utf-8")
    found = {name: rest.split() for name, rest in re.findall(r"(?m)^\.subckt (\S+) (.*)$", netlist)}
    notes = {
        "NAME": "the coil's impedance",
        "NAME_rx": "1 V at the field pins is the file's field",
        "NAME_pins": "a tapped coil, with every pin",
    }

    def block(names):
        def draw(box):
            at = box.middle
            body = [markup.rectangle(Box(at - 38 - 62j, at + 38 + 62j), stroke(INK))]
            body.append(
                path([schematic.inductor(at + 6 + 42j, at + 6 - 42j, 6)], stroke(COPPER), 2.5)
            )
            for side in (1, -1):
                own = [x for x in names if x.startswith("field") == (side < 0)]
                for name, y in zip(own, np.linspace(-42, 42, len(own)), strict=True):
                    end = at + side * 62 + 1j * y
                    start = at + 1j * y + (6 if side > 0 else -38)
                    body += [path([np.array([start, end])], stroke(INK), 1.4)]
                    body += [path([np.array([end])], stroke(INK), 6)]
                    label = f"{names.index(name) + 1}: {name}"
                    body.append(text(end - side * 18 - 12j, label, "start" if side > 0 else "end"))
            return "".join(body)

        return draw

    cells = [(name, note, block(found[name])) for name, note in notes.items()]
    return grid("The pins of the SPICE subcircuits, in order", 3, 190, cells)


DRAWINGS = {
    f"{make.__name__.replace('_', '-')}.svg": make
    for make in (
        *(winding_shapes, outlines, inner_mean_and_outer_sizes, pitch_and_length, wire_sizes),
        *(trace_and_board, former_and_core, plates, shield_sizes, shield_wiring),
        *(axes, placement, ground_orientation, pins, subcircuit_pins),
    )
}

if __name__ == "__main__":
    FOLDER.mkdir(exist_ok=True)
    for name, make in DRAWINGS.items():
        (FOLDER / name).write_text(make(), encoding="utf-8", newline="\n")
