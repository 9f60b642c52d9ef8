"""Several coils as one N-port: references, laws, files, commands and exports."""

import json
import pickle
import shutil

import numpy as np
import pytest
import skrf

import coil2rf
from coil2rf.cli import main
from coil2rf.numerics import ETA0
from tests.conftest import EXAMPLES, ROOT, quietly
from tests.support import simulators
from tests.support.random_assemblies import random_assembly

AIR = ("loop", "solenoid", "spiral", "shielded")
LOOP = {"winding": {"diameter": 0.2}, "wire": {"diameter": 2e-3}}
SOLENOID = {
    "winding": {"shape": "solenoid", "turns": 4, "diameter": 0.1, "pitch": 3e-3},
    "wire": {"diameter": 1e-3},
}


@pytest.fixture(scope="module")
def three():
    places = [{}, {"at": [0.02, 0, 0.06]}, {"at": [0, 0.03, 0.15], "axis": [0, 1, 2], "roll": 30}]
    coils = [x | place for x, place in zip((SOLENOID, LOOP, SOLENOID), places, strict=True)]
    return coil2rf.Assembly(name="three", coil=coils, sweep={"start": 1e6, "stop": 2e7})


def test_two_entries_are_the_pair_that_couple_makes():
    place = {"at": [0.02, 0, 0.06], "axis": [1, 0, 3], "roll": "70 deg"}
    square = SOLENOID | {"winding": {"outline": "square", "side": 0.05}}
    pair = coil2rf.couple(coil2rf.Coil(**SOLENOID), coil2rf.Coil(**square), **place)
    unrolled = coil2rf.couple(pair.first, pair.second, place["at"], place["axis"])
    z = coil2rf.Assembly(coil=[SOLENOID, square | place]).solve(1e7).z
    assert z == pytest.approx(pair.solve(1e7).z, rel=1e-12)
    assert z != pytest.approx(unrolled.solve(1e7).z, rel=1e-4)


def test_a_roll_of_a_right_angle_swaps_a_rectangles_sides():
    def mutual(width, height, roll):
        winding = {"outline": "rectangle", "width": width, "height": height}
        frame = coil2rf.Coil(winding=winding, wire={"diameter": 1e-3})
        loop = coil2rf.Coil(**LOOP)
        return coil2rf.couple(loop, frame, (0.1, 0, 0.03), roll=roll).mutual_inductance

    assert mutual(0.15, 0.04, 90) == pytest.approx(mutual(0.04, 0.15, 0), rel=2e-3)
    assert mutual(0.15, 0.04, 0) != pytest.approx(mutual(0.04, 0.15, 0), rel=0.05)


def test_moving_all_the_coils_and_the_wave_changes_only_the_phase(three):
    turn = np.array([[0, -1, 0], [1, 0, 0], [0, 0, 1]])  # a right angle about z
    shift, coils = np.array([0.3, -0.2, 0.5]), three.tables["coil"]
    for coil in coils:
        coil["at"] = turn @ coil.get("at", [0, 0, 0]) + shift
        coil["axis"], coil["roll"] = turn @ coil.get("axis", [0, 0, 1]), coil.get("roll", 0) + 90
    travel, e, f = np.array([0.6, 0, 0.8]), np.array([0, 1, 0]), np.array([1e6, 2e7])
    here, there = three.solve(f), coil2rf.Assembly(coil=coils).solve(f)
    assert there.z == pytest.approx(here.z, rel=1e-6)
    delay = np.exp(-2j * np.pi * f / 299792458 * (turn @ travel @ shift))[:, None]
    wanted = here.thevenin_voltage(coil2rf.PlaneWave(travel, e)) * delay
    assert there.thevenin_voltage(coil2rf.PlaneWave(turn @ travel, turn @ e)) == pytest.approx(
        wanted
    )
    points = np.array([[0.01, 0.02, 0.1]])
    moved = np.einsum("xy,fpyn->fpxn", turn, here.h_field(points))
    assert there.h_field(points @ turn.T + shift) == pytest.approx(moved, rel=1e-5)


@pytest.mark.quick
def test_a_port_alone_is_its_entry_of_the_matrices(three):
    whole, port = three.solve([1e6, 2e7]), three.port("coil2").solve([1e6, 2e7])
    assert port.z_in == pytest.approx(whole.z[:, 1, 1], rel=1e-9)
    assert port.thevenin_voltage() == pytest.approx(whole.thevenin_voltage()[:, 1], rel=1e-7)
    assert port.h_field([(0, 0, 0.1)]) == pytest.approx(whole.h_field([(0, 0, 0.1)])[..., 1])
    assert sum(port.losses.values()) == pytest.approx(port.z_in.real)
    assert three.port(2).inductance == three.inductance_matrix[1, 1]
    with pytest.raises(coil2rf.InputError, match="losses is a figure of one port"):
        _ = whole.losses


def test_each_port_receives_as_it_radiates(three):
    """Reciprocity: the far field of 1 A is E = −j η k h exp(−jkr) / 4πr, for the effective length
    h of a wave that comes from there."""
    f, way, r = 2e7, np.array([0.48, 0.6, 0.64]), 3000.0
    solution, k = three.solve(f), 2 * np.pi * f / 299792458
    e = -ETA0 * np.cross(way, solution.h_field([r * way])[0, 0], axis=0)
    wanted = (
        1j * ETA0 * k * np.exp(-1j * k * r) / (4 * np.pi * r) * solution.effective_length(-way)[0]
    )
    assert np.abs(e - wanted).max() < 0.01 * np.abs(wanted).max(axis=0).min()


def test_crossed_loops_give_the_bearing():
    """A helix and its lead also enclose 0.6 % of its area crosswise, which is 0.4 degrees."""
    loops = coil2rf.load(EXAMPLES / "several/crossed-loops.toml")
    north, east = np.abs(loops.solve(2e5).thevenin_voltage()[0]) / np.array([0.6, 0.55]) ** 2
    assert np.degrees(np.arctan2(east, north)) == pytest.approx(30, abs=0.5)


@quietly
@pytest.mark.parametrize("seed", range(2))
@pytest.mark.slow
def test_seeded_assemblies_keep_every_limit_in_the_simulators(seed, tmp_path):
    coils = random_assembly(seed, AIR, (3, 4))
    errors, least = simulators.judge_multiport(coils, coil2rf.export(coils, tmp_path)[2], 100)
    assert {key: x for key, x in errors.items() if not x < simulators.MULTIPORT_LIMITS[key]} == {}
    assert least > 0


def test_identical_coils_that_do_not_couple_have_uncorrelated_noise(tmp_path):
    """Their determinant has triple roots."""
    places = [([0.5, 0, 0], [1, 0, 0]), ([0, 0, 0], [0, 1, 0]), ([-0.5, 0, 0], [0, 0, 1])]
    coils = [LOOP | {"at": at, "axis": axis} for at, axis in places]
    probe = coil2rf.Assembly(coil=coils, sweep={"stop": 1e6}, field={"h_field": [1, 2, 3]})
    netlist = coil2rf.export(probe, tmp_path)[2]
    f, heard = simulators.multiport_noise(netlist, "coils", "dec 3 1e3 9e5", 3)
    r = probe.solve(f).z.real
    assert np.abs((heard - r) / r[:, :1, :1]).max() < 0.01


@pytest.mark.parametrize("style", [{}, {"version": 2, "parameter": "z"}, {"parameter": "y"}])
def test_touchstone_files_of_five_ports_read_back(style, tmp_path):
    coils = [LOOP | {"at": [0.01 * i, 0, 0.05 * i]} for i in range(4)]
    four = coil2rf.Assembly(coil=coils, sweep={"start": 1e6, "stop": 1.01e6, "points": 5})
    paths = coil2rf.export(four, tmp_path, **style)
    assert [path.name for path in paths] == ["coils.s4p", "coils_rx.s5p", "coils.cir"]
    solution = four.solve()
    for path, wanted in zip(paths, (solution.network(), solution.receive_network()), strict=False):
        read = skrf.Network()
        read.read_touchstone(str(path))
        read.renormalize(50)
        assert read.s == pytest.approx(wanted.s, abs=1e-9)
        data = [line for line in path.read_text().splitlines() if line[0] not in "!#["]
        assert max(len(line.split()) for line in data) == 9
    assert coil2rf.export(four, tmp_path, **style) == paths  # they are known as ours


def test_the_receive_network_gives_the_volts_across_the_loads(three):
    solution = three.solve(1e7)
    volts = np.linalg.solve(solution.y[0] + np.eye(3) / 50, solution.norton_current()[0])
    assert solution.receive_network().s[0, 1:, 0] == pytest.approx(volts)


def test_the_plain_netlist_and_the_symbols(three, tmp_path):
    paths = coil2rf.export(three, tmp_path, rlc=2e7, ltspice=True)
    _, z = simulators.multiport_impedance(paths[3], "three_rlc", "lin 1 2e7 2e7", 3)
    assert z.imag == pytest.approx(three.solve(2e7).z.imag, rel=1e-3)
    assert paths[-1].read_text().count("SpiceOrder") == 8


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    shutil.copytree(EXAMPLES, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)

    def run(line, status=0):
        assert main(line.split()) == status
        out, error = capsys.readouterr()
        return error if status else json.loads(out) if "--json" in line else out

    return run


@pytest.mark.slow
def test_commands(run, tmp_path):
    probe = "several/three-axis-probe.toml"
    found = run(f"info {probe} -f 1MHz --json")
    areas = np.pi / 4 * np.array([0.06, 0.055, 0.05]) ** 2
    assert found["at"]["voltage"] == pytest.approx(8e-1 * np.pi**2 * areas * [1, 2, 3], rel=2e-3)
    assert np.abs(found["k"] - np.eye(3)).max() < 1e-6
    assert "1: x" in run(f"info {probe} -f 1MHz --all")
    smaller = run(f"info {probe} --set coil.Z.winding.diameter=4cm --port z --json")
    assert smaller["inductance"] < 0.8 * found["ports"][2]["inductance"]
    field = run(f"field {probe} -f 1MHz --port y --json")
    assert field["h_field"]["real"][0] == pytest.approx([0, 1 / 0.055, 0], abs=0.02)
    assert np.array(field["points"])[1:, [0, 2]] == pytest.approx(0)  # along its own axis
    assert "--port" in run(f"match {probe} -f 1MHz", 2)
    assert "use one of: x, y, z" in run(f"tune {probe} -f 1MHz --port 4", 2)
    assert "only one port" in run("info hf-loop.toml --port 1", 2)
    assert "needs one port" in run(
        f"design {probe} --vary coil.0.winding.turns --target inductance=1uH", 2
    )
    run(f"plot {probe} --kind reception --kind coupling --kind impedance")
    assert (tmp_path / "three-axis-probe.png").stat().st_size > 10_000


def test_a_key_of_an_included_file_can_be_set_and_saved(tmp_path):
    path = EXAMPLES / "several/repeater.toml"
    changed = coil2rf.load(path, {"coil.tag.winding.turns": 5})
    assert changed.port("tag").winding.turns == 5
    changed.replace({"coil.0.roll": 90}).save(tmp_path / "saved.toml")
    again = coil2rf.load(tmp_path / "saved.toml")
    assert (again.ports, again.port(3).winding.turns) == (("reader", "repeater", "tag"), 5)
    assert "roll 90 deg" in again.summary()


def test_one_entry_is_a_coil_in_its_place(tmp_path):
    (tmp_path / "one.toml").write_text(
        f"[[coil]]\nfile = '{EXAMPLES / 'hf-loop.toml'}'\naxis = [1, 0, 0]\n"
        "[field]\nh_field = [1, 0, 0]"
    )
    placed, alone = coil2rf.load(tmp_path / "one.toml"), coil2rf.load(EXAMPLES / "hf-loop.toml")
    wanted = alone.solve(1e6).thevenin_voltage(coil2rf.MagneticField(1))
    assert isinstance(placed, coil2rf.Coil)
    assert placed.solve(1e6).thevenin_voltage() == pytest.approx(wanted)


ENTRY = '[[coil]]\nwinding = {diameter = "1 m"}\nwire = {diameter = "1 mm"}\n'


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('[[coil]]\nfile = "a.toml"', "coil.0.file: .*has \\[\\[coil]] entries itself"),
        ('[[coil]]\nfile = "none.toml"\n' * 17, "17 coils are past the limit of 16"),
        ('[[coil]]\nfile = "none.toml"', "coil.0.file: .*none.toml"),
        ("[[coil]]\nfile = 3", "is no path"),
        (ENTRY + 'file = "b.toml"', "conflicts with winding"),
        (ENTRY.replace("[[coil]]", "[coil]"), "start each of several coils with"),
        (ENTRY * 2, "coil coil2 at .* overlaps that of coil coil1"),
        ((ENTRY + 'name = "a"\n') * 2, "two coils are called 'a'"),
        (ENTRY + "rol = 3", "coil.0: unknown key 'rol'; did you mean 'roll'"),
        (ENTRY + "at = [0, 0]", "coil.coil1: at: give x, y and z"),
        (ENTRY + "roll = 400", "coil.coil1: roll: 400 is over a whole turn"),
        (ENTRY.replace("1 mm", "1 kg"), "coil.coil1: wire.diameter"),
        (ENTRY + "[wire]\nawg = 20", "wire: belongs to one coil"),
        (ENTRY + "field = {h_field = 1}", "one field falls on all"),
    ],
)
def test_bad_files_are_refused_by_name(text, cause, tmp_path):
    (tmp_path / "a.toml").write_text(text)
    with pytest.raises(coil2rf.InputError, match=f"a.toml: .*{cause}"):
        coil2rf.load(tmp_path / "a.toml")


@quietly
@pytest.mark.slow
def test_coils_and_results_pickle(three):
    coil, f = coil2rf.load(EXAMPLES / "ferrite-rod.toml"), 1e6
    pair = coil2rf.couple(coil2rf.Coil(**SOLENOID), coil2rf.Coil(**LOOP), (0, 0, 0.05))
    for thing in (coil, three, pair, pair.loaded(50), three.port(2)):
        solution = thing.solve(f)
        copy, solved = pickle.loads(pickle.dumps((thing, solution)))
        assert copy.solve(f).z == pytest.approx(solution.z, rel=1e-12)
        assert solved.norton_current() == pytest.approx(solution.norton_current(), rel=1e-12)
        assert len(repr(thing)) < 160 and len(repr(solution)) < 100
    small, sweep = pair.first, coil2rf.load_measurement(ROOT / "touchstone_out/hf-loop.s1p")
    results = [
        coil2rf.match(small, f)[0],
        coil2rf.tune(small, frequency=f),
        coil2rf.sensitivity(small, f),
        coil2rf.field(small, f),
        coil2rf.compare(coil2rf.load(EXAMPLES / "hf-loop.toml"), sweep),
        coil2rf.design(small, "winding.turns", target="inductance=2uH"),
        pair.link(f),
        pair.sweep(f, z=[0.05, 0.06]),
        sweep,
    ]
    for result in results:
        assert repr(pickle.loads(pickle.dumps(result))) == repr(result)
