"""The SVG is to scale, its dimensions are the keys' values, and users' text stays text."""

import re
import xml.etree.ElementTree as ET

import numpy as np
import pytest

from coil2rf.description.assembly_file import read_file_tables
from coil2rf.drawing import svg
from tests.conftest import EXAMPLES, example
from tests.support.random_assemblies import random_assembly
from tests.support.random_bodies import random_coil_with_bodies
from tests.support.random_coils import random_coil, random_frame, random_printed

pytestmark = pytest.mark.filterwarnings("ignore::coil2rf.ModelWarning")

WIRE = {"diameter": 1e-3, "insulation": {"thickness": 1e-4, "material": "pvc"}}
LOOP = {"winding": {"diameter": 0.3}, "wire": {"diameter": 4e-3}}
HELIX = {"shape": "solenoid", "turns": 7.5, "pitch": 2e-3}
READINGS = {"inductance": "4.7 uH", "q": 80, "frequency": "10 MHz", "self_resonance": "60 MHz"}
FERRITE = {"thickness": 5e-4, "distance": 2e-3, "material": "61"}
SIZED = {
    "rod": {
        "winding": {"turns": 60, "length": 0.09},
        "wire": WIRE,
        "terminals": {"gap": 5e-3, "lead_offset": 3e-3},
        "former": {"diameter": 0.014, "wall": 1e-3, "length": 0.1, "material": "paper"},
        "core": {"radius": 5e-3, "bore": 3e-3, "length": 0.2, "offset": -0.02, "material": "61"},
    },
    "tube": {
        "winding": {"circumference": 3.0},
        "wire": {"diameter": 0.012, "wall": 1e-3},
        "ground": {"height": 1.5, "orientation": "upright"},
    },
    "sections": {
        "winding": {"turns": 36, "sections": 3, "layers": 3, "section_gap": 2e-3, "length": 0.022}
        | {"inner_radius": 0.01, "pitch": 1.5e-3, "layer_pitch": 1.3e-3},
        "wire": {"diameter": 1e-3, "outer_diameter": 1.1e-3, "insulation": "enamel"},
    },
    "stacked": {
        "winding": {"shape": "spiral", "turns": 8, "layers": 2, "outer_diameter": 0.04}
        | {"pitch": 2e-3, "layer_pitch": 1.5e-3},
        "wire": {"strands": 30, "strand_diameter": 1e-4},
        "plate": [FERRITE | {"diameter": 0.05, "bore": 0.01}],
    },
    "printed": {
        "winding": {"turns": 4, "outer_width": 0.04, "outer_height": 0.03, "corner_radius": 4e-3},
        "trace": {"width": 5e-4, "gap": 3e-4, "thickness": 35e-6, "via_drill": 4e-4},
        "board": {"thickness": 8e-4, "mask": 2e-5},
        "terminals": {"gap": 2e-3},
        "plate": [FERRITE | {"width": 0.06, "height": 0.05, "offset": [4e-3, -6e-3]}],
    },
    "shielded": {
        "winding": {"shape": "polygon", "turns": 3, "diameter": 0.5, "pitch": 3e-3},
        "wire": WIRE,
        "shield": {"inner_diameter": 0.01, "thickness": 5e-4, "gap": 4e-3},
    },
    "triangle": {"winding": HELIX | {"outline": "triangle", "inner_side": 0.1}, "wire": WIRE},
    "pentagon": {"winding": HELIX | {"outline": "pentagon", "outer_diagonal": 0.1}, "wire": WIRE},
    "octagon": {"winding": HELIX | {"outline": "octagon", "inner_diameter": 0.1}, "wire": WIRE},
    "ellipse": {
        "winding": HELIX | {"outline": "ellipse", "outer_width": 0.1, "inner_height": 0.05},
        "wire": WIRE,
    },
    "D": {"winding": HELIX | {"outline": "D", "outer_diameter": 0.1}, "wire": WIRE},
    "pair": {"coil": [LOOP, LOOP | {"at": [0.05, -0.1, 0.2]}]},
}
COUNTS = ("turns", "layers", "sections", "strands")


def drawn(tables, marked=None, **options):
    return ET.fromstring(svg(read_file_tables(tables), marked, **options))


def numbers(tables, prefix=""):
    """Every key that holds a number, with it."""
    for key, value in tables.items() if isinstance(tables, dict) else enumerate(tables):
        if isinstance(value, dict | list):
            yield from numbers(value, f"{prefix}{key}.")
        elif not isinstance(value, str) and key not in COUNTS:
            yield f"{prefix}{key}", value


def corners(path):
    """Those of each of a path's lines, in pixels."""
    unit = float(re.fullmatch(r"scale\((.*)\)", path.get("transform"))[1])
    lines = (np.array(re.findall(r"-?\d+", x), float) for x in path.get("d").split("M")[1:])
    return [unit * np.cumsum(line.reshape(-1, 2) @ [1, 1j]) for line in lines]


def dimension(root):
    """The only dimension's view, that view's pixels in a metre, its line, and its label."""
    (view,) = root.findall("*[@data-view]/*[@data-dimension]/..")
    (group,) = view.findall("*[@data-dimension]")
    (line,) = corners(group.find("*[@data-line]"))
    return view, float(view.get("data-scale")), line, "".join(group.itertext())


def conductor(view):
    return np.concatenate(
        [x for p in view.findall(".//*[@data-role='conductor']/*") for x in corners(p)]
    )


@pytest.mark.quick
@pytest.mark.parametrize("name", SIZED)
def test_each_size_is_drawn_to_scale_legibly_and_labelled(name):
    for key, value in numbers(SIZED[name]):
        _, scale, line, label = dimension(drawn(SIZED[name], key))
        pixels = np.abs(np.diff(line)).sum()
        assert pixels == pytest.approx(abs(value) * scale, abs=0.1, rel=1e-3), key
        assert pixels > 15, key
        assert 0 <= line.real.min() <= line.real.max() <= 600, key
        assert 0 <= line.imag.min() <= line.imag.max() <= 360, key
        figure, unit = label.split()
        assert float(figure) * {"m": 1, "mm": 1e-3, "µm": 1e-6}[unit] == pytest.approx(
            abs(value)
        ), key


@pytest.mark.parametrize("turns", [4, 4.4])
@pytest.mark.parametrize("edge", ["inner", "outer"])
def test_a_spirals_diameter_ends_on_the_edges_of_its_wire(edge, turns):
    winding = {"shape": "spiral", "turns": turns, "pitch": 3e-3, f"{edge}_diameter": 0.05}
    view, scale, line, label = dimension(
        drawn({"winding": winding, "wire": WIRE}, f"winding.{edge}_diameter")
    )
    assert label == "50 mm"
    centre_line = conductor(view)
    steps = np.diff(centre_line)
    dense = (centre_line[:-1] + np.linspace(0, 1, 20)[:, None] * steps * (abs(steps) < 10)).ravel()
    assert np.abs(dense - line[:, None]).min(axis=1) == pytest.approx(0.6e-3 * scale, abs=0.3)


def test_a_pitch_runs_between_two_turns_and_a_gap_between_two_traces():
    tables = {"winding": HELIX | {"diameter": 0.2}, "wire": WIRE}
    view, _, line, _ = dimension(drawn(tables, "winding.pitch"))
    assert np.abs(conductor(view).imag - line.imag[:, None]).min(axis=1) == pytest.approx(
        0, abs=0.1
    )
    view, _, line, _ = dimension(drawn(SIZED["printed"], "trace.gap"))
    bars = corners(view.find(".//*[@data-role='conductor']/*"))
    assert min(abs(bar.real.max() - line.real.min()) for bar in bars) < 0.1
    assert min(abs(bar.real.min() - line.real.max()) for bar in bars) < 0.1


def test_a_component_is_named_by_its_letter_too():
    for name, key in (("printed", "plate.0.offset."), ("pair", "coil.1.at.")):
        assembly = read_file_tables(SIZED[name])
        assert svg(assembly, key + "y") == svg(assembly, key + "1") != svg(assembly, key + "x")


def test_the_height_runs_from_the_ground_to_the_middle_of_the_loop():
    view, _, line, _ = dimension(drawn(SIZED["tube"], "ground.height"))
    (soil,) = corners(view.find("*[@data-role='ground']/*"))
    loop = conductor(view).imag
    assert line.imag == pytest.approx([soil.imag.min(), (loop.min() + loop.max()) / 2], abs=0.2)


@pytest.mark.parametrize(
    "key",
    ["", "winding", "winding.turns", "plate.3.width", "core.length", "coil.x.at", "<b>.radius"],
)
def test_a_key_that_is_no_size_of_the_coil_marks_nothing(key):
    assembly = read_file_tables(LOOP)
    assert svg(assembly, key) == svg(assembly)


@pytest.mark.parametrize(
    "make", [random_coil, random_frame, random_printed, random_coil_with_bodies, random_assembly]
)
def test_seeded_coils_lie_within_the_drawing(make):
    for seed in range(3):
        assembly = make(seed).analysis.assembly
        for compact in (False, True):
            root = ET.fromstring(svg(assembly, compact=compact))
            points = conductor(root if compact else root.find("*[@data-view]"))
            width, height = float(root.get("width")), float(root.get("height"))
            assert 0 < points.real.min() <= points.real.max() < width
            assert 0 < points.imag.min() <= points.imag.max() < height
            assert abs(points - points[0]).max() > 5


def test_every_example_is_drawn_and_refers_to_nothing_outside():
    for path in EXAMPLES.glob("*.toml"):
        text = svg(example(path.stem).analysis.assembly)
        assert len(conductor(ET.fromstring(text).find("*[@data-view]"))) > 4
        assert not re.search(r"href|style|nan|url\((?!#)", text)


@pytest.mark.parametrize(
    "winding",
    [
        {"turns": 20_000, "layers": 40},
        {"shape": "bundle", "turns": 20_000},
        {"shape": "solenoid", "turns": 2000},
        {"shape": "spiral", "turns": 2000},
    ],
)
def test_many_turns_make_a_small_drawing(winding):
    wire = {"diameter": 1e-4, "insulation": "enamel"}
    assembly = read_file_tables({"winding": winding | {"inner_diameter": 0.05}, "wire": wire})
    assert len(svg(assembly, "wire.diameter")) < 100_000
    assert len(svg(assembly, compact=True)) < 100_000


def test_names_stay_text():
    name = '<b a="&">'
    tables = {
        "name": name,
        "coil": [LOOP | {"name": name}, {"name": "<i>", "equivalent": READINGS}],
    }
    root = drawn(tables, f"coil.{name}.wire.diameter")
    assert name in root.get("aria-label")
    assert name in set(root.itertext())
    assert "<i>" in set(drawn(tables).itertext())


def test_a_coil_of_readings_is_drawn_as_its_circuit():
    words = set(drawn({"equivalent": READINGS}).itertext())
    assert {"4.7 µH", "3.691 Ω", "at 10 MHz", "resonates at 60 MHz"} <= words
    assert "Ω" not in "".join(drawn({"equivalent": {"inductance": "1 mH"}}).itertext())


@pytest.mark.parametrize("narrow", [False, True])
def test_the_pins_names_lie_outside_an_upright_loop(narrow):
    root = drawn(SIZED["tube"], narrow=narrow)
    view = root.find("{*}g[@data-view]")
    radius = float(view.get("data-scale")) * 3.0 / (2 * np.pi)
    moves = (x.get("transform") for x in view.findall("{*}g[@data-role='pin']/{*}g"))
    pins = [complex(*map(float, re.findall(r"[\d.]+", move))) for move in moves]
    centre, tags = np.mean(pins) + 1j * radius, view.findall("{*}rect")
    assert tags
    for tag in tags:
        x, y, width, height = (float(tag.get(key)) for key in ("x", "y", "width", "height"))
        nearest = complex(np.clip(centre.real, x, x + width), np.clip(centre.imag, y, y + height))
        assert abs(nearest - centre) > radius
    assert "Along the axis" in "".join(root.itertext())
