"""A pair's files, figures, sweeps and one-port, from Python and from the command line."""

import contextlib
import json
import runpy

import numpy as np
import pytest
import skrf
from hypothesis import given, settings
from hypothesis import strategies as st

import coil2rf
from coil2rf.circuit.link import best_load, link_efficiency
from coil2rf.cli import main
from tests.conftest import ROOT, quietly
from tests.support import simulators
from tests.support.random_pairs import random_pair

F = 7.1e6
FEED = {"name": "feed", "winding": {"turns": 1, "diameter": 0.2}, "wire": {"diameter": 0.004}}
LOOP = {"name": "loop", "winding": {"turns": 1, "diameter": 1}, "wire": {"diameter": 0.01}}


@pytest.fixture(scope="module")
def pair():
    """A magnetic loop's feed loop, and the loop."""
    feed = coil2rf.Coil(**FEED, sweep={"start": 1e5, "stop": 5.5e7})
    return coil2rf.couple(feed, coil2rf.Coil(**LOOP), at=("37 cm", 0, 0))


@pytest.fixture(scope="module")
def files(pair, tmp_path_factory):
    return pair.export(tmp_path_factory.mktemp("pair"), rlc=F, ltspice=True)


@pytest.fixture
def command(pair, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    pair.first.save("feed.toml")
    pair.second.save("loop.toml")
    return lambda line: (main(line.split()), *capsys.readouterr())


@quietly
@pytest.mark.parametrize("seed", [3, 8])
def test_seeded_pairs_in_the_simulators(seed, tmp_path):
    pair = random_pair(seed)
    errors, least = simulators.judge_multiport(pair, pair.export(tmp_path)[1])
    limits = simulators.MULTIPORT_LIMITS
    assert {key: error for key, error in errors.items() if not error < limits[key]} == {}
    assert least > 0


@pytest.mark.parametrize("load", [None, "50 ohm"])
@pytest.mark.quick
def test_the_reported_efficiency_is_ngspices(pair, files, load):
    link = pair.link(F, load)
    assert len(link.tunings) == 4
    assert simulators.judge_link(link, files[1], "feed_loop") < 0.01
    assert all((each.efficiency > 0.995 * link.efficiency) == (not load) for each in link.tunings)


@settings(max_examples=50)
@given(st.floats(0.001, 0.99), st.floats(-0.95, 0.95), st.floats(1, 500), st.floats(0, 6.3))
def test_no_load_does_better_than_the_best(k, shared, q, angle):
    z = np.array(
        [[[1 + 1j * q, 2 * (shared + 1j * k * q)], [2 * (shared + 1j * k * q), 4 + 4j * q]]]
    )
    best, load = best_load(z)
    assert link_efficiency(z, load) == pytest.approx(best)
    assert link_efficiency(z, load + 0.05 * load.real * np.exp(1j * angle)) < best


def test_the_touchstone_file_can_be_interpolated(pair, files):
    assert [path.name for path in files] == [
        f"feed_loop{end}" for end in (".s2p", ".cir", "_rlc.cir", ".asy")
    ]
    read = skrf.Network(str(files[0]))
    assert read.s == pytest.approx(pair.solve(read.f).network().s, rel=1e-9)
    f = np.geomspace(1.01e5, 5.4e7, 300)
    between, true = read.interpolate(skrf.Frequency.from_f(f, unit="Hz")).z, pair.solve(f).z
    assert between[:, 1, 0] == pytest.approx(true[:, 1, 0], rel=0.02)
    assert between.real[:, [0, 1], [0, 1]] == pytest.approx(true.real[:, [0, 1], [0, 1]], rel=0.02)


def test_the_plain_netlist_holds_over_its_band(pair, files):
    line = next(x for x in files[2].read_text().splitlines() if "transfer within 1 %" in x)
    top = float(line.split()[-2]) * 1e6
    f, z = simulators.multiport_impedance(files[2], "feed_loop_rlc", f"lin 3 {F} {top}")
    error = np.abs(z[:, 1, 0] / pair.solve(f).z[:, 1, 0] - 1)
    assert error[0] < 1e-3
    assert error[-1] == pytest.approx(0.01, rel=0.05)


def test_the_symbol_has_the_subcircuits_pins(files):
    pins = [x.split()[-1] for x in files[3].read_text().splitlines() if "PinName" in x]
    assert f".subckt feed_loop {' '.join(pins)}" in files[1].read_text()
    assert pins == ["p1", "n1", "p2", "n2"]


def test_a_users_file_is_kept(pair, tmp_path):
    (tmp_path / "feed_loop.s2p").write_text("mine")
    with pytest.raises(coil2rf.InputError, match="would be lost"):
        pair.export(tmp_path)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


@pytest.mark.parametrize(
    ("options", "across"),
    [
        ({"load": 0}, 0),
        ({}, 1e18),
        ({"load": 3, "capacitance": 1e-10, "series": True}, 3 + 1 / (2j * np.pi * F * 1e-10)),
        ({"load": "1k", "capacitance": "100 pF"}, 1 / (1e-3 + 2j * np.pi * F * 1e-10)),
    ],
)
def test_a_loaded_coil_is_the_terminated_two_port(pair, options, across):
    solution, z = pair.loaded(**options).solve(F), pair.solve(F).z[0]
    second = -z[1, 0] / (z[1, 1] + across)
    assert solution.z_in[0] == pytest.approx(z[0, 0] + z[0, 1] * second, rel=1e-9)
    assert sum(solution.losses.values()) == pytest.approx(solution.z_in.real)
    assert solution.losses["load"] == pytest.approx(abs(second) ** 2 * np.real(across), abs=1e-12)


def test_a_magnetic_loop_through_its_feed_loop(pair):
    antenna, alone, z = pair.loaded(tuned=F), pair.second.solve(F), pair.solve(F).z[0]
    solution, gain = antenna.solve(F), z[1, 0] / z[1, 1].real
    assert solution.efficiency == pytest.approx(alone.efficiency, rel=0.02)
    assert abs(solution.thevenin_voltage()) == pytest.approx(
        abs(gain * alone.thevenin_voltage()), rel=0.02
    )
    # The loop fails first, by the current that the feed loop drives in it.
    assert solution.breakdown().current * abs(gain) == pytest.approx(
        alone.breakdown().current, rel=0.02
    )
    assert coil2rf.match(antenna, F)[0].return_loss > 20


def test_a_weakly_coupled_resonance_is_in_the_sweep(pair):
    winding = {"shape": "solenoid", "turns": 2, "diameter": 0.3, "pitch": 0.03}
    coil = pair.second.replace({"winding": winding, "sweep": {"start": 6e6, "stop": 9e6}})
    weak = coil2rf.couple(coil, coil, (0, 0, 1.6)).loaded(tuned=F)
    solution, f = weak.solve(), F * np.linspace(0.998, 1.002, 41)
    true = weak.solve(f).z_in.real
    assert np.interp(f, solution.f, solution.z_in.real) == pytest.approx(true, rel=0.02)
    assert true.max() > 1.2 * true.min()


def test_sweeps_move_the_second_coil(pair):
    start = coil2rf.couple(pair.first, pair.second, (0, 0.3, 0.4))
    for move, at, axis in (
        ({"distance": [1]}, (0, 0.6, 0.8), (0, 0, 1)),
        ({"offset": ["10 cm"]}, (0, 0.1, 0.4), (0, 0, 1)),
        ({"x": "0:2:2"}, (2, 0.3, 0.4), (0, 0, 1)),
        ({"angle": "0:45deg:2"}, (0, 0.3, 0.4), (1, 0, 1)),
    ):
        there = coil2rf.couple(pair.first, pair.second, at, axis).link(F)
        swept = start.sweep(F, **move)
        last = swept.k[-1], swept.efficiency[-1], swept.voltage[-1]
        assert last == pytest.approx((there.k, there.efficiency, there.voltage))


def test_the_command(pair, command, tmp_path):
    line = "couple feed.toml loop.toml --at -37cm,0,0 -f 7.1MHz --sweep z=0:0.2:3"
    status, out, _ = command(f"{line} --json")
    result = json.loads(out)
    assert (status, result["files"], len(result["sweep"]["k"])) == (0, [], 3)
    assert result["k"] == pytest.approx(pair.k, rel=1e-3)
    assert result["sweep"]["k"][0] == result["at"]["k"]
    assert "source sees" in command(f"{line} --plot --all")[1]
    assert (tmp_path / "feed_loop_couple.png").stat().st_size > 10_000


@pytest.mark.parametrize(
    ("options", "start"),
    [
        ("--at 0,0,0 --set winding.diameter=1m", "at: with the second coil"),
        (
            "--at 0,0,1 --set-second ground={height=2,up=[0,0,1],conductivity=1,permittivity=9}",
            "ground: both coils stand",
        ),
        (
            "--at 0,0,1 --set-second plate=[{diameter=0.1,thickness=1e-3,distance=0.1,"
            "offset=[0.01,0],permeability=50}]",
            "loop.toml: plate.0: an offset",
        ),
    ],
)
def test_only_a_refusal_of_the_place_is_blamed_on_it(command, options, start):
    for line in ("couple feed.toml loop.toml", "info feed.toml --with loop.toml"):
        status, _, error = command(f"{line} {options}")
        assert (status, error.removeprefix("coil2rf: ")[: len(start)]) == (2, start)


def test_other_commands_take_a_second_coil(pair, command):
    second = "--with loop.toml --at 37cm,0,0 --second-tuned 7.1MHz"
    result = json.loads(command(f"sensitivity feed.toml {second} -f 7.1MHz --json")[1])
    expected = coil2rf.sensitivity(pair.loaded(tuned=F), F).antenna_factor
    assert result["antenna_factor"] == pytest.approx(expected)
    assert "add --with" in command("info feed.toml --second-load 0")[2]


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("--at 0,0", "three values"),
        ("--at 10,0,30mm", "has no unit"),
        ("--at 0,0,1 --axis 0,0,0", "not zero"),
        ("--at 0.5,0,0", "overlap"),
        ("--at 0,0,1 --load 5", "needs a frequency"),
        ("--at 0,0,1 -f 1MHz --load 0", "load"),
        ("--at 0,0,1 -f 1MHz --sweep height=1:2", "unknown move"),
        ("--at 0,0,1 -f 1MHz --sweep z=1", "no range"),
        ("--at 0,0,1 -f 1MHz --sweep z=5:50mm", "has no unit"),
        ("--at 0.5,0,1 -f 1MHz --sweep z=1:0", "overlap"),
        ("--at 0,0,1 --power 5", "needs a frequency"),
        ("--at 0,0,1 -f 1MHz --sweep z=1:2 --power 5V", "power"),
        ("--at 0,0,1 -f 1MHz --sweep z=1:2 --z0 -5", "z0"),
        ("--at 0,0,1 -f 1MHz --sweep z=1:2 -o feed.toml", "feed.toml"),
    ],
)
def test_bad_arguments_are_refused_before_any_solve(command, monkeypatch, line, words):
    monkeypatch.setattr("coil2rf.physics.coupling.prepared_coil.PreparedCoil.basis", None)
    status, out, error = command(f"couple feed.toml loop.toml {line}")
    assert (status, out) == (2, "")
    assert words in error


VALUES = st.one_of(
    st.none(),
    st.booleans(),
    st.floats(),
    st.integers(),
    st.complex_numbers(),
    st.text("0123456789.,;:-emkpFHz ", max_size=9),
    st.sampled_from([0, 1, 2.5, "30 cm", "7 MHz", "100 pF", "1:2:2", "0,0,1"]),
)
ANYTHING = VALUES | st.lists(VALUES, max_size=4) | st.tuples(VALUES, VALUES, VALUES)


@quietly
@settings(max_examples=120)
@given(st.integers(0, 8), ANYTHING, ANYTHING)
def test_any_argument_works_or_is_refused(pair, which, a, b):
    calls = [
        lambda: coil2rf.couple(pair.first, pair.second, a).k,
        lambda: coil2rf.couple(pair.first, pair.second, (0, 0, 1), a).k,
        lambda: coil2rf.couple(a, pair.second, b).k,
        lambda: pair.link(F, a).efficiency,
        lambda: pair.loaded(a, capacitance=b).solve(F).z_in,
        lambda: pair.loaded(tuned=F, capacitor_q=a, series=b).solve(F).z_in,
        lambda: pair.sweep(F, angle=a).k,
        lambda: pair.sweep(F, a, z=[1]).built_efficiency,
        lambda: [each.coil_currents for each in pair.link(F, a, b).tunings],
    ]
    with contextlib.suppress(coil2rf.InputError):
        assert np.isfinite(calls[which]()).all()


def test_only_two_coils_with_geometry_are_coupled(pair):
    readings = {"inductance": 1e-6, "resistance": 1, "frequency": 1e6}
    with pytest.raises(coil2rf.InputError, match="geometry"):
        coil2rf.couple(pair.first, coil2rf.Coil(equivalent=readings), (0, 0, 1))


def test_the_reader_and_tag_example(monkeypatch):
    monkeypatch.chdir(ROOT)
    found = runpy.run_path("examples/reader_and_tag.py")
    assert 0.02 < found["reach"] < 0.095
    assert found["seen"][0].real > 5 * found["alone"].real
    assert found["seen"][-1] == pytest.approx(found["alone"], rel=1e-3)
    assert found["best"].return_loss > 15


@pytest.mark.slow
def test_the_wireless_power_example(monkeypatch):
    monkeypatch.chdir(ROOT)
    found = runpy.run_path("examples/wireless_power.py")
    assert found["link"].inductances[0] > 1.1 * found["coil"].inductance
    assert 0.9 < found["tuning"].efficiency < found["link"].efficiency
    assert (np.diff(found["gaps"].efficiency) < 0).all()
    assert (np.diff(found["offsets"].k) > 0).all()
