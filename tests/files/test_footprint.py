"""The copper of printed coils, and their footprints as KiCad itself loads and checks them."""

import itertools
import json
import os
import subprocess
import sys
from collections import ChainMap
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from scipy.spatial import KDTree, distance
from scipy.special import ellipe, ellipk

import coil2rf
from coil2rf.cli import main
from coil2rf.files.authorship import is_ours
from coil2rf.jobs.footprint import footprint
from coil2rf.physics.layout.board import lay_out
from coil2rf.physics.layout.curves import distances, edge_length, point_on
from coil2rf.physics.layout.route import route
from coil2rf.physics.layout.taps import printed_taps, tap_leads
from tests.conftest import ROOT, quietly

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
    "via-by-pad": {"turns": 4.95, "layers": 2, "inner_diameter": "12 mm"},
    "filled": {"turns": 10, "outer_diameter": "14.75 mm"},
    "filled-two": {"turns": 20, "layers": 2, "inner_diameter": "0.25 mm"},
    "filled-square": {"turns": 10, "outline": "square", "inner_side": "0.25 mm"},
    "filled-square-two": {"turns": 19, "layers": 2, "outline": "square", "inner_side": "0.4 mm"},
}


def printed(name, **more):
    return coil2rf.Coil(**{"name": name, "winding": WINDINGS[name], "trace": TRACE} | more)


def seeded(seed):
    """Any outline, track and number of layers, with whole turns or not."""
    rng = np.random.default_rng(seed)
    outline = ("circle", "square", "circle", "hexagon", "triangle")[seed % 5]
    size = {"inner_diameter" if outline == "circle" else "inner_side": rng.uniform(0.02, 0.03)}
    layers = 1 + seed % 8
    turns = layers * int(rng.integers(1, 4)) + rng.choice([0, 0, 1, 0.3, 0.7])
    width, gap = rng.choice([0.15e-3, 0.3e-3, 0.5e-3, 1e-3], 2)
    winding = {"outline": outline, "turns": turns, "layers": layers, **size}
    return coil2rf.Coil(winding=winding, trace={"width": width, "gap": gap})


@cache
def kicad_python():
    for python in (sys.executable, "/usr/bin/python3"):
        probe = [python, "-c", "import pcbnew"]
        if Path(python).exists() and not subprocess.run(probe, capture_output=True).returncode:
            return python
    return None


def in_kicad(folder, texts, *options, module=None):
    """What the installed KiCad finds, or the one whose pcbnew is in the folder `module`."""
    if not kicad_python():
        (pytest.fail if os.environ.get("CI") else pytest.skip)("KiCad's pcbnew is not installed")
    paths = [folder / f"{name}.kicad_mod" for name in texts]
    for path, text in zip(paths, texts.values(), strict=True):
        path.write_text(text, encoding="utf-8")

    def check(some):
        command = [kicad_python(), ROOT / "tests/support/kicad_check.py", *some, *options]
        settings = {"KICAD_CONFIG_HOME": str(folder / some[0].stem)}
        settings |= {"PYTHONPATH": module} if module else {}
        done = subprocess.run(command, capture_output=True, text=True, env=os.environ | settings)
        assert not done.returncode, done.stderr
        return json.loads(done.stdout)

    count = min(len(paths), 4)  # KiCad 9 sleeps through most of a check
    with ThreadPoolExecutor(count) as pool:
        return ChainMap(*pool.map(check, [paths[first::count] for first in range(count)]))


def text_of(coil):
    return "\n".join(footprint(coil))


def errors(build):
    return {rule for severity, rule, _ in build if severity == "error"}


# .ci/run unpacks KiCad 6 beside the installed KiCad 9, and names the folder of its pcbnew.
KICAD6 = os.environ.get("KICAD6_PCBNEW")
KICADS = {"installed": None} | ({"6": KICAD6} if KICAD6 else {})


@quietly
@pytest.mark.parametrize("kicad", KICADS)
@pytest.mark.slow
def test_kicad_finds_no_error_and_the_models_copper(kicad, tmp_path):
    def build():
        return {name: printed(name) for name in WINDINGS} | {f"s{i}": seeded(i) for i in range(20)}

    coils = build()
    texts = {name: text_of(coil) for name, coil in coils.items()}
    assert texts == {name: text_of(coil) for name, coil in build().items()}
    checked = in_kicad(tmp_path, texts, module=KICADS[kicad])
    for name, coil in coils.items():
        found, copper = checked[name], lay_out(coil)
        assert kicad in ("installed", str(found["version"]))
        # The only finding is KiCad 9's remark on a pad on an inner layer, once for each of those.
        inner = sum(layer.startswith("In") for layer in found["layers"])
        remark = ["warning", "padstack", "Padstack is questionable (SMD pad has no outer layers)"]
        assert found["builds"] in ([[], []], [[remark] * inner] * 2), name
        assert found["net_tie"], name
        assert found["poured_round"], name
        # One track joins each hole to the next, from pad 1 to pad 2, and no turn touches another.
        order = [0, *range(2, len(found["holes"])), 1]
        assert sorted(found["tracks"]) == sorted(map(sorted, itertools.pairwise(order))), name
        assert found["voids"] == 0, name
        barrels = sum(abs(via.to_z - via.from_z) for via in copper.vias)
        assert found["length"] == pytest.approx(coil.wire_length - barrels, rel=0.01), name

    four = ["B.Cu", "F.Cu", "In1.Cu", "In2.Cu"]
    assert checked["four-layer"]["layers"] == checked["three-layer"]["layers"] == four
    assert checked["one-turn"]["layers"] == ["F.Cu"]
    assert [hole[0] for hole in checked["four-layer"]["holes"]] == ["1", "2", *["coil"] * 3]
    assert [hole[0] for hole in checked["via-by-pad"]["holes"]] == ["1", "2", "coil", "2"]
    (_, _, p), (_, _, n), _ = checked["rectangle"]["holes"]
    assert p < 0 < n  # p is the upper pad, so the turns run anticlockwise from the top


def tapped(seed):
    """One layer with up to four taps, at whole turns or not."""
    rng = np.random.default_rng(seed)
    outline = ("circle", "square", "hexagon")[seed % 3]
    size = {"inner_diameter" if outline == "circle" else "inner_side": rng.uniform(0.015, 0.04)}
    turns = 1 if seed % 7 == 6 else int(rng.integers(5, 9)) + rng.choice([0, 0, 0.3, 0.7])
    count = int(rng.integers(1, 5))
    if seed % 2 or turns == 1:
        taps = turns * (np.sort(rng.choice(18, count, replace=False)) + 1.3) / 20
    else:
        taps = np.sort(rng.choice(4, count, replace=False)) + 1
    trace = {"width": rng.choice([0.5e-3, 1e-3]), "gap": rng.choice([0.25e-3, 0.5e-3])}
    return coil2rf.Coil(
        winding={"outline": outline, "turns": turns, "taps": taps, **size}, trace=trace
    )


@quietly
@pytest.mark.parametrize("kicad", KICADS)
def test_each_tap_has_a_pad_and_the_models_track(kicad, tmp_path):
    coils = {f"t{seed}": tapped(seed) for seed in range(7)}
    checked = in_kicad(
        tmp_path, {x: text_of(coil) for x, coil in coils.items()}, module=KICADS[kicad]
    )
    for name, coil in coils.items():
        found, count = checked[name], len(coil.terminals.taps)
        assert found["builds"] == [[], []], name
        assert found["voids"] == 0, name
        holes = [(number, 1e-9 * complex(x, -y)) for number, x, y in found["holes"]]
        # One track passes every tap's via, and each via has a track of its own to its pad.
        first = len(holes) - 2 * count
        joined = [[0, 1 + (first > 2), *range(first, len(holes), 2)], *[[1, 2]] * (first > 2)]
        joined += [[i, i + 1] for i in range(first, len(holes), 2)]
        assert sorted(found["tracks"]) == sorted(joined), name
        for k, lead in enumerate(tap_leads(coil, route(coil))[1]):
            (_, via), (number, pad) = holes[first + 2 * k], holes[first + 2 * k + 1]
            assert number == str(k + 3)
            assert lead[1:3, :2] @ [1, 1j] == pytest.approx([via, pad], abs=1e-8)


@quietly
@pytest.mark.parametrize("taps", [[2], [1, 2, 3], [2.9]])
def test_a_printed_tap_has_the_inductance_and_resistance_of_its_copper(taps):
    """Neumann's integral from pad 1 along the turns to the via, and back by the tap's track."""
    winding = WINDINGS["round"] | {"taps": taps}
    coil = printed("round", winding=winding, port={"pins": ["p", f"t{len(taps)}"]})
    tap, line = printed_taps(coil)[-1], route(coil).corners
    assert sum(tap.place) == pytest.approx(taps[-1], abs=0.06)
    fine = np.linspace(0, distances(line)[-1], 8000)
    line = np.column_stack([np.interp(fine, distances(line), x) for x in line.T])
    line = line[: 1 + np.linalg.norm(line - [tap.via.real, tap.via.imag, 0], axis=1).argmin()]
    back = [(x.real, x.imag, z) for x, z in ((tap.via, tap.z), (tap.pad, tap.z), (tap.pad, 0))]
    line = np.vstack([line, back, line[0]])
    fine = np.arange(0, distances(line)[-1], MEAN_DISTANCE)
    points = np.column_stack([np.interp(fine, distances(line), x) for x in line.T])
    assert coil.inductance == pytest.approx(neumann(points), rel=0.015)
    ohms = distances(line)[-2] * coil.trace.resistance  # no copper joins the two pads
    assert coil.dc_resistance == pytest.approx(ohms, rel=0.002)


def test_taps_that_cannot_be_printed_are_refused_and_parts_are_warned_of():
    for winding, trace, cause in (
        ({"turns": 8, "layers": 2, "taps": [2]}, TRACE, "through the turns on the other layers"),
        ({"turns": 4, "taps": [2]}, {"width": 0.2e-3, "gap": 0.2e-3}, "a via needs a pitch of"),
        ({"turns": 4, "taps": [1.98, 2, 2.02]}, TRACE, "the tap at 2 finds no way"),
    ):
        with pytest.raises(coil2rf.InputError, match=f"kicad: winding.taps: .*{cause}"):
            footprint(coil2rf.Coil(winding=winding | {"diameter": 0.03}, trace=trace))
    with pytest.warns(coil2rf.ModelWarning, match=r"no pads for the parts.*100 pF at 2\.5 turns"):
        text = text_of(printed("round", part={"at": 2.5, "capacitance": "100 pF"}))
    assert "no pads for the parts" in text


@pytest.mark.slow
def test_the_check_catches_a_track_across_the_turns_and_a_name_stays_text(tmp_path):
    coil = printed("round").replace({"name": 'a") (b \\ Ω'})
    found = in_kicad(tmp_path, {"odd": text_of(coil)}, "--cross")["odd"]
    for build in found["builds"]:
        assert "items_not_allowed" in errors(build)
        assert errors(build) & {"clearance", "shorting_items"}
    assert found["value"] == "a_) (b _ Ω"


def test_the_check_catches_a_short_between_the_pads(tmp_path):
    found = in_kicad(tmp_path, {"round": text_of(printed("round"))}, "--short")["round"]
    assert all(errors(build) & {"clearance", "shorting_items"} for build in found["builds"])


def test_the_check_catches_shorted_turns_and_vias_with_no_number(tmp_path):
    old = ROOT / "tests/released/1b254aa/exports/printed.kicad_mod"
    wide = text_of(printed("round")).replace("(width 0.5)", "(width 1.1)", 6)
    found = in_kicad(tmp_path, {"old": old.read_text("utf-8"), "wide": wide})
    assert found["wide"]["voids"]
    if found["old"]["version"] >= 9:
        assert all(errors(each) >= {"shorting_items"} for each in found["old"]["builds"])


def test_a_return_track_on_a_layer_of_its_own_is_warned_of():
    with pytest.warns(coil2rf.ModelWarning, match="return track needs a copper layer"):
        footprint(printed("three-layer"))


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
@pytest.mark.slow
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


MEAN_DISTANCE = 0.2235 * (0.5e-3 + 35e-6)
"""The geometric mean distance of the trace's section from itself, by Rosa's rule."""


def neumann(points):
    """The inductance of the closed path through `points`."""
    steps = np.roll(points, -1, axis=0) - points
    middles = points + steps / 2
    return 1e-7 * sum(
        (
            steps[part] @ steps.T / np.hypot(distance.cdist(middles[part], middles), MEAN_DISTANCE)
        ).sum()
        for part in np.array_split(np.arange(len(steps)), 20)
    )


@quietly
@pytest.mark.parametrize("name", [name for name in WINDINGS if name.startswith("filled")])
def test_a_spiral_to_its_centre_has_the_inductance_of_its_copper(name):
    """Neumann's double integral along the centre line, softened by the mean distance."""
    coil, points = printed(name), []
    for edge, low, high, _ in lay_out(coil).pieces():
        count = 1 + int((edge_length(edge) + abs(high - low)) / MEAN_DISTANCE)
        for t in np.arange(count) / count:
            points.append((point_on(edge, t).real, point_on(edge, t).imag, low + t * (high - low)))
    assert coil.inductance == pytest.approx(neumann(points), rel=0.015)
    assert abs(lay_out(coil).vias[0].at) < 0.5e-3


@quietly
@pytest.mark.parametrize("layers", [1, 2])
@pytest.mark.parametrize("opening", [0.1e-3, 0.6e-3, 1.2e-3, 2.2e-3])
def test_a_round_spiral_to_its_centre_has_the_inductance_of_rings(layers, opening):
    """Maxwell's formula for coaxial circles, which knows nothing of the layout."""
    winding = {"turns": 10 * layers, "layers": layers, "inner_diameter": opening}
    coil = coil2rf.Coil(winding=winding, trace=TRACE)
    r = np.tile(opening / 2 + 0.25e-3 + 0.75e-3 * np.arange(10), layers)
    z = np.repeat([0, 1.635e-3][:layers], 10)
    apart = z[:, None] - z + MEAN_DISTANCE * np.eye(len(z))
    m = 4 * r[:, None] * r / ((r[:, None] + r) ** 2 + apart**2)
    mutual = np.sqrt(r[:, None] * r / m) * ((2 - m) * ellipk(m) - 2 * ellipe(m))
    assert coil.inductance == pytest.approx(4e-7 * np.pi * mutual.sum(), rel=0.035)


def test_copper_that_clashes_at_the_centre_is_refused():
    for winding in (
        {"turns": 10, "outer_diameter": "14.4 mm"},  # the innermost turn crosses the axis
        {"turns": 40, "layers": 4, "inner_diameter": "0.25 mm"},  # two vias
        {"turns": 5, "outline": "rectangle", "inner_width": "9 mm", "inner_height": "0.1 mm"},
    ):
        with pytest.raises(coil2rf.InputError, match="no room round the axis"):
            coil2rf.Coil(winding=winding, trace=TRACE)
    fine = {"width": 0.15e-3, "gap": 0.15e-3}  # the via would touch the second turn
    coil = coil2rf.Coil(winding={"turns": 10, "inner_diameter": "0.15 mm"}, trace=fine)
    with pytest.raises(coil2rf.InputError, match="no room near x = 0 mm, y = 0 mm"):
        footprint(coil)


@quietly
@pytest.mark.quick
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
