"""A pair as a power link: its capacitors, its stresses, its moves and its pictures."""

import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.figure import Figure

import coil2rf
from coil2rf.circuit.link import link
from coil2rf.cli import main
from coil2rf.jobs.couple.pair import plates_between
from coil2rf.plots import placement, positions
from tests.conftest import example, quietly
from tests.support import simulators
from tests.support.reports import unwrapped

F = 140e3
W = 2 * np.pi * F
TIGHT = np.array([[45.69, -11.64], [-11.64, 188.9]]) * 1e-3 + 1e-6j * W * np.array(
    [[9.552, -9.172], [-9.172, 16.08]]
)
"""Two ferrite-backed coils, face to face."""
LOOP = coil2rf.Coil(name="loop", winding={"turns": 1, "diameter": 0.1}, wire={"diameter": 0.002})


@pytest.fixture(scope="module")
def loops():
    return coil2rf.couple(LOOP, LOOP, (0, 0, 0.02))


@pytest.mark.parametrize("load", [None, 5])
def test_a_tight_link_gets_the_capacitors_that_resonate_its_coils(load):
    tuning = link(F, TIGHT, load).tunings[0]
    farads = tuning.first_capacitance, tuning.second_capacitance
    assert farads == pytest.approx(1 / (W * np.diag(TIGHT).imag))
    assert tuning.resonant


@settings(max_examples=200)
@given(st.floats(0.001, 0.99), st.floats(-0.95, 0.95), st.floats(1, 500))
def test_every_tuning_is_within_half_a_percent_of_the_best(k, shared, q):
    mutual = 2 * (shared + 1j * k * q)
    found = link(F, np.array([[1 + 1j * q, mutual], [mutual, 4 + 4j * q]]))
    for each in found.tunings:
        assert 0.995 <= each.efficiency / found.efficiency < 1 + 1e-9


@pytest.mark.parametrize("which", range(4))
def test_the_volts_and_amperes_are_ngspices(which, tmp_path):
    each = link(F, TIGHT, 5, 5).tunings[which]
    (r1, shared), (_, r2) = TIGHT.real
    (l1, mutual), (_, l2) = TIGHT.imag / W
    a, ca = ("a", "a in") if each.first == "series" else ("in", "in 0")
    b, cb = ("b", "b out") if each.second == "series" else ("out", "out 0")
    (netlist := tmp_path / "pair.cir").write_text(
        f"V1 {a} c 0\nR1 c d {r1}\nH1 d e V2 {shared}\nL1 e 0 {l1}\n"
        f"V2 {b} f 0\nR2 f g {r2}\nH2 g h V1 {shared}\nL2 h 0 {l2}\n"
        f"K1 L1 L2 {mutual / np.sqrt(l1 * l2)}\n"
    )
    circuit = (
        f"Vs in 0 DC 0 AC {each.source_voltage}\nRl out 0 5\n"
        f"Ca {ca} {each.first_capacitance}\nCb {cb} {each.second_capacitance}"
    )
    across = [f"v({nodes.removesuffix(' 0').replace(' ', ',')})" for nodes in (ca, cb)]
    vectors = " ".join(f"mag({x})" for x in (*across, "i(v1)", "i(v2)", "v(out)"))
    ((_, *found),) = simulators.ngspice(netlist, circuit, (f"ac lin 1 {F} {F}", vectors))
    reported = [*each.capacitor_voltages, *each.coil_currents, each.load_voltage]
    assert np.ravel(found) == pytest.approx(reported, rel=1e-3)
    assert each.load_voltage**2 / 10 == pytest.approx(5 * each.efficiency)


def test_a_power_that_a_coil_cannot_bear_is_warned_of(loops):
    with pytest.warns(coil2rf.ModelWarning, match="break down.* coil, by its own current"):
        loops.link("10 MHz", 1000, power=1e7)


@pytest.mark.parametrize(("load", "way"), [(0.5, "series"), (500, "parallel")])
def test_a_link_keeps_its_parts_as_it_moves(loops, load, way):
    swept = loops.sweep(5e6, load, offset=[0, 0.05])
    built, z = swept.built, coil2rf.couple(LOOP, LOOP, (0.05, 0, 0.02)).solve(5e6).z[0]
    assert (built.second, built.load) == (way, load)
    y = 2j * np.pi * 5e6 * built.second_capacitance
    across = load + 1 / y if way == "series" else 1 / (1 / load + y)
    currents = np.linalg.solve(z + np.diag([0, across]), [1, 0])
    moved = abs(currents[1]) ** 2 * across.real / currents[0].real
    assert swept.built_efficiency == pytest.approx([built.efficiency, moved])


def test_a_dead_spot_is_found_and_drawn(loops):
    swept = loops.sweep(5e6, offset="120mm:0:7")
    (spot,) = swept.dead_spots
    assert abs(coil2rf.couple(LOOP, LOOP, (spot, 0, 0.02)).k) < 0.02 * loops.k
    assert swept.efficiency.min() > 0.1
    for curve in positions.efficiency(swept, Figure().add_subplot()).lines[:2]:
        assert curve.get_ydata().min() < 1
    assert positions.coupling(swept, Figure().add_subplot()).lines[0].get_ydata().min() >= 0
    assert not loops.sweep(1e8, distance="2m:8m:9").dead_spots


@pytest.mark.parametrize(
    ("at", "axis", "words"),
    [
        ((0, 0, 0.01), (0, 0, 1), ["--axis 0,0,-1 turns it over"]),
        ((0, 0, -0.01), (0, 0, 1), ["the first coil's plate"]),
        ((0, 0, -0.02), (0, 0, -1), ["the first coil's plate", "the second coil's plate"]),
        ((0, 0, 0.01), (0, 0, -1), []),
        ((0.3, 0, 0.005), (0, 0, 1), []),
    ],
)
def test_a_plate_between_the_windings_is_named(at, axis, words):
    coil = example("wireless-power")
    notes = list(plates_between(coil2rf.couple(coil, coil, at, axis).analysis))
    assert all(word in note for word, note in zip(words, notes, strict=True))


def test_both_coils_and_their_bodies_are_drawn_in_place():
    coil = example("wireless-power")
    pair = coil2rf.couple(coil, coil, (0, 0.01, 0.02), (0, 0, -1))
    ax = placement.side(pair.analysis, Figure().add_subplot())
    outlines = (patch.get_path().vertices for patch in ax.patches)
    first, second = sorted(outlines, key=lambda corners: corners[0, 1])
    assert ax.get_xlabel() == "y (mm)"
    assert first[:, 1].max() < 0 < 20 < second[:, 1].min()
    assert second[:, 0].max() - first[:, 0].max() == pytest.approx(10)


def test_the_commands(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    LOOP.save("loop.toml")

    def run(line):
        assert main(line.split()) == 0
        return capsys.readouterr().out

    start = "couple loop.toml loop.toml --at 0,0,20mm"
    assert json.loads(run(f"{start} --plot --json"))["files"] == ["loop_loop_couple.png"]
    out = unwrapped(run(f"{start} -f 5MHz --load 2 --power 5W --sweep x=0:0.12:4 --all"))
    assert all(words in out for words in ("with 5 W", "into 2 ohm", "dead spot near"))
    run("plot loop.toml --with loop.toml --at 0,0,20mm --kind section -o both.svg")
    assert "2: loop" in (tmp_path / "both.svg").read_text()


@quietly
def test_the_files_repeat_the_warnings_for_their_band(tmp_path):
    winding = {"shape": "spiral", "turns": 4, "diameter": 0.1, "pitch": 0.0025}
    thick = LOOP.replace({"sweep": {"start": 1e5, "stop": 1e7}, "winding": winding})
    paths = coil2rf.couple(thick, thick, (0, 0, 0.004)).export(tmp_path, rlc=1e6)
    texts = [" ".join(path.read_text().replace("*", "").split()) for path in paths]
    assert all("WARNING: the turns of the first coil" in text for text in texts)
    assert ["sweep.stop" in text for text in texts] == [True, True, False]
