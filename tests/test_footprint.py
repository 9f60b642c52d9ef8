"""The copper of printed coils, and their footprints as KiCad itself loads and checks them."""

import itertools
import json
import os
import subprocess
import sys
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from scipy.spatial import KDTree

import coil2rf
from coil2rf.cli import main
from coil2rf.files.authorship import is_ours
from coil2rf.jobs.footprint import footprint
from coil2rf.physics.path.copper import lay_out
from coil2rf.physics.path.stations import edge_length, point_on

from .conftest import quietly

TRACE = {"width": 0.5e-3, "gap": 0.25e-3}
WINDINGS = {
    "round": {"turns": 6, "outer_diameter": "40 mm"},
    "rectangle": {"turns": 4, "outline": "rectangle", "width": "72 mm", "height": "42 mm"},
    "four-layer": {"turns": 22, "layers": 4, "outline": "square", "side": "16 mm"},
    "three-layer": {"turns": 9, "layers": 3, "diameter": "20 mm"},
    "rounded": {"turns": 3.5, "outline": "hexagon", "side": "15 mm", "corner_radius": "4 mm"},
    "uneven": {"turns": 13, "layers": 4, "outline": "square", "outer_side": "12 mm"},
    "uneven-part": {"turns": 10.3, "layers": 3, "inner_diameter": "12 mm"},
    "one-turn": {"turns": 1, "diameter": "30 mm"},
}


def printed(name, **more):
    return coil2rf.Coil(**{"name": name, "winding": WINDINGS[name], "trace": TRACE} | more)


@cache
def kicad_python():
    for python in (sys.executable, "/usr/bin/python3"):
        probe = [python, "-c", "import pcbnew"]
        if Path(python).exists() and not subprocess.run(probe, capture_output=True).returncode:
            return python
    return None


def in_kicad(folder, coils, *options):
    if not kicad_python():
        (pytest.fail if os.environ.get("CI") else pytest.skip)("KiCad's pcbnew is not installed")
    paths = [folder / f"{name}.kicad_mod" for name in coils]
    for path, coil in zip(paths, coils.values(), strict=True):
        path.write_text("\n".join(footprint(coil)), encoding="utf-8")
    command = [kicad_python(), Path(__file__).with_name("kicad_check.py"), *paths, *options]
    home = os.environ | {"KICAD_CONFIG_HOME": str(folder)}
    done = subprocess.run(command, capture_output=True, text=True, check=True, env=home)
    return json.loads(done.stdout)


@pytest.fixture(scope="module")
def checked(tmp_path_factory):
    with pytest.warns(coil2rf.ModelWarning, match="return track needs a copper layer"):
        return in_kicad(tmp_path_factory.mktemp("kicad"), {n: printed(n) for n in WINDINGS})


@pytest.mark.parametrize("name", WINDINGS)
def test_kicad_finds_no_fault_and_the_models_length(checked, name):
    found = checked[name]
    assert found["violations"] == []
    assert found["net_tie"]
    assert found["poured"]
    assert not found["poured_inside"]
    # The model's length also has the vias' barrels.
    assert 0.98 < found["length"] / printed(name).wire_length < 1.0001
    if name in ("round", "rectangle", "four-layer"):
        assert found["length"] == pytest.approx(printed(name).wire_length, rel=0.01)


def test_layers_pads_and_vias(checked):
    four = ["B.Cu", "F.Cu", "In1.Cu", "In2.Cu"]
    assert checked["four-layer"]["layers"] == checked["three-layer"]["layers"] == four
    assert checked["one-turn"]["layers"] == ["F.Cu"]
    assert [hole[0] for hole in checked["four-layer"]["holes"]] == ["1", "2", "", "", ""]
    (_, _, p), (_, _, n), _ = checked["rectangle"]["holes"]
    assert p < 0 < n  # p is the upper pad, so the turns run anticlockwise from the top


def test_the_keep_out_catches_a_track_and_a_name_stays_text(tmp_path):
    name = 'a") (b \\ Ω'
    coil = printed("round").replace({"name": name})
    found = in_kicad(tmp_path, {"odd": coil}, "--cross")["odd"]
    assert "items_not_allowed" in found["violations"]
    assert found["value"] == "a_) (b _ Ω"


def random_printed(seed):
    rng = np.random.default_rng(seed)
    layers, each = int(rng.choice([1, 2, 3, 4, 6, 8])), int(rng.integers(1, 7))
    outline = str(rng.choice(["circle", "square", "triangle", "hexagon"]))
    edge = ("", "inner_", "outer_")[seed % 3]
    size = {edge + ("diameter" if outline == "circle" else "side"): rng.uniform(0.025, 0.04)}
    turns = layers * each + rng.choice([0, 0, 1, 0.3])
    winding = {"outline": outline, "turns": turns, "layers": layers, **size}
    return coil2rf.Coil(winding=winding, trace=TRACE)


@quietly
@pytest.mark.parametrize("seed", range(25))
def test_the_copper_is_one_path_that_keeps_its_gap(seed):
    """KiCad does not check a net tie's copper against itself."""
    coil = random_printed(seed)
    copper = lay_out(coil)
    pieces = copper.pieces()
    for (edge, _, z, _), (later, next_z, _, _) in itertools.pairwise([*pieces, pieces[0]]):
        assert abs(edge.end - later.start) + abs(z - next_z) < 1e-8
    rows, along = [], 0.0
    for edge, z, _, _ in pieces[:-1]:
        length = edge_length(edge)
        for t in np.linspace(0, 1, int(length / 2e-4) + 2) if length else []:
            point = point_on(edge, t)
            rows.append((point.real, point.imag, 1e3 * z, along + t * length))
        along += length
    rows = np.array(rows)
    near = KDTree(rows[:, :3]).query_pairs(0.97 * 0.75e-3, output_type="ndarray")
    assert np.abs(np.diff(rows[near, 3])).max() < 5e-3
    wound = np.sum([np.angle(e.end / e.start) for e, *_ in pieces if not e.angle])
    if coil.winding.last == 1 and not coil.winding.outline.round:
        assert wound / (2 * np.pi) == pytest.approx(coil.winding.turns)


@pytest.mark.parametrize(
    ("size", "layers", "counts"),
    [
        ("outer_side", 4, [12, 13, 14, 15, 16]),
        ("outer_side", 3, [9, 9.1, 9.9, 10.1, 11]),
        ("inner_side", 2, [8, 8.1, 8.9, 9.1, 10]),
        ("side", 2, [8, 8.1, 8.9, 9.1, 10]),
    ],
)
def test_more_turns_give_more_inductance_and_copper(size, layers, counts):
    winding = {"outline": "square", size: "12 mm", "layers": layers}
    coils = [coil2rf.Coil(winding=winding | {"turns": n}, trace=TRACE) for n in counts]
    growth = np.diff(np.log([(coil.inductance, coil.wire_length) for coil in coils]), axis=0)
    # A tenth of a turn encloses next to nothing, and moves the return track.
    assert (growth > [-0.005, 0]).all()
    assert (growth[np.diff(counts) > 0.5] > 0.04).all()


def test_the_part_of_a_turn_that_moves_a_layer_is_warned_of():
    with pytest.warns(coil2rf.ModelWarning, match="dips just past each whole number"):
        coil2rf.Coil(winding={"turns": 8.1, "layers": 2, "outer_diameter": 0.02}, trace=TRACE)


@pytest.mark.parametrize("layers", [2, 4, 6])
def test_the_steps_add_no_area_to_a_small_coil(layers):
    winding = {"turns": 8 * layers, "layers": layers, "inner_diameter": "6 mm"}
    coil = coil2rf.Coil(winding=winding, trace=TRACE)
    fractions = np.linspace(0, 1, 300)
    path = np.array([point_on(edge, t) for edge, *_ in lay_out(coil).pieces() for t in fractions])
    rings = np.pi * np.sum((coil.winding.radius + coil.winding.offsets.real) ** 2)
    assert (path.conj() * np.roll(path, -1)).imag.sum() / 2 == pytest.approx(rings, rel=3e-3)


@quietly
def test_the_command_writes_it_and_may_renew_it(tmp_path, capsys):
    printed("round").save(tmp_path / "coil.toml")
    assert main(["export", str(tmp_path / "coil.toml"), "--kicad", "-o", str(tmp_path)]) == 0
    path = tmp_path / "round.kicad_mod"
    assert is_ours(path)
    path.write_text(path.read_text().replace('(pad "1"', '(pad "3"'))
    with pytest.raises(coil2rf.InputError, match="would be lost"):
        coil2rf.export(printed("round"), tmp_path, kicad=True)


def test_refusals(loop, tmp_path):
    with pytest.raises(coil2rf.InputError, match=r"kicad: .*printed coil.*of wire"):
        coil2rf.export(loop, tmp_path, kicad=True)
    tight = coil2rf.Coil(winding={"turns": 24, "layers": 6, "inner_diameter": "1 mm"}, trace=TRACE)
    with pytest.raises(coil2rf.InputError, match="vias and steps find no room"):
        coil2rf.export(tight, tmp_path, kicad=True)
    assert not list(tmp_path.iterdir())
