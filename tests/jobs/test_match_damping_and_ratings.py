"""Matches and sensitivities that once misled: damping, plain tuning, ratings and refusals."""

import json
import shlex
import warnings

import numpy as np
import pytest

import coil2rf
from coil2rf.analysis import Analysis
from coil2rf.cli import main
from tests.conftest import EXAMPLES, example, quietly
from tests.support import simulators
from tests.support.random_coils import random_coil
from tests.support.reports import unwrapped

TUBE = coil2rf.Coil(
    name="tube", winding={"shape": "polygon", "turns": 1, "diameter": 1}, wire={"diameter": "12 mm"}
)
FRAME = coil2rf.Coil(
    winding={"shape": "solenoid", "turns": 14, "diameter": "60 cm", "pitch": "6 mm"},
    wire={"diameter": "0.8 mm", "insulation": {"material": "pvc", "thickness": "0.4 mm"}},
)


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Run a command beside tube.toml, frame.toml and loop.toml: its status, output and errors."""
    monkeypatch.chdir(tmp_path)
    TUBE.save("tube.toml")
    FRAME.save("frame.toml")
    (tmp_path / "loop.toml").write_bytes((EXAMPLES / "hf-loop.toml").read_bytes())
    return lambda line: (main(shlex.split(line)), *capsys.readouterr())


def simulated(match, folder, span):
    """Frequencies within `span` of the match's, and ngspice's impedance of its netlist there."""
    netlist, f = match.export(folder)[-1], match.frequency
    return simulators.impedance(
        netlist, netlist.stem.replace("-", "_"), f"lin 4001 {f * (1 - span)} {f * (1 + span)}"
    )


def half_power_width(match, folder):
    f, z = simulated(match, folder, 2.5 / match.q)
    taken = 1 - np.abs((z - match.load) / (z + match.load)) ** 2
    return np.ptp(f[taken > taken[2000] / 2])


@pytest.mark.parametrize(
    ("name", "fraction", "q", "options"),
    [
        ("hf-loop", 0.1, 20, {"kind": "capacitors"}),
        ("hf-loop", 0.5, 50, {"kind": "balanced"}),
        ("hf-loop", 0.8, 30, {}),
        ("shielded-loop", 0.8, 40, {"load": 200}),
    ],
)
def test_q_gives_its_bandwidth_in_ngspice(name, fraction, q, options, tmp_path):
    coil = example(name)
    f = fraction * coil.self_resonance
    found = coil2rf.match(coil, f, q=q, **options)
    assert half_power_width(found[0], tmp_path) == pytest.approx(2 * f / q, rel=0.1)
    assert [each.bandwidth for each in found] == pytest.approx([2 * f / q] * len(found), rel=0.1)


def test_a_q_that_capacitors_cannot_match_keeps_its_bandwidth(loop, tmp_path):
    with pytest.warns(coil2rf.ModelWarning, match="more than capacitors can match"):
        best = coil2rf.match(loop, 5e6, q=50, kind="capacitors")[0]
    assert half_power_width(best, tmp_path) == pytest.approx(200e3, rel=0.02)


def test_a_q_out_of_reach_is_refused_with_one_that_is_not(loop):
    with pytest.raises(coil2rf.InputError, match=r"Raise q to \d+") as refusal:
        coil2rf.match(loop, 5e6, q=10, kind="capacitors")
    least = int(str(refusal.value).split("Raise q to ")[1].split()[0])
    assert coil2rf.match(loop, 5e6, q=least, kind="capacitors")[0].q == pytest.approx(
        least, rel=0.05
    )


def test_plain_tuning_resonates_in_ngspice(tmp_path):
    found = coil2rf.match(TUBE, 7.1e6, kind="tuning")
    assert {each.name for each in found} == {"series C", "shunt C"}
    for each in found:
        assert sum(part.value for part in each.parts) == pytest.approx(173.8e-12, rel=0.002, abs=0)
        f, z = simulated(each, tmp_path, 0.01)
        (crossing,) = f[np.flatnonzero(np.diff(z.imag > 0))]
        assert crossing == pytest.approx(7.1e6, rel=0.0025)
        assert crossing == pytest.approx(each.tuned, rel=5e-5)


@pytest.mark.parametrize("seed", range(300, 304))
def test_plain_tuning_resonates_or_says_that_it_cannot(seed):
    rng, coil = np.random.default_rng(seed), random_coil(seed)
    f = coil.self_resonance * rng.uniform(0.1, 0.8)
    near = f * np.array([0.9975, 1.0025])
    for series in ("E3", "E24"):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            found = coil2rf.match(
                coil, f, kind="tuning", series=series, load=10 ** rng.uniform(0, 6)
            )
            for each in found:
                said = any(f"{each.name} resonates" in str(note.message) for note in caught)
                assert (np.prod(each.impedance(near).imag) < 0) != said


def test_power_asks_for_a_variable_capacitor_that_bears_it(run):
    _, _, said = run("match tube.toml -f 7.1MHz --power 50dBm")
    z = TUBE.solve(7.1e6).z_in[0]
    lossless = np.sqrt(2 * 100 / z.real) * abs(z)
    assert "variable, low-loss capacitor" in said
    assert float(said.split("rated above ")[1].split(" kV")[0]) == pytest.approx(
        lossless / 1e3, rel=0.01
    )
    _, out, said = run("match tube.toml -f 7.1MHz")
    assert "variable" in out
    assert not said
    assert "power resistor" in unwrapped(run("match tube.toml -f 7.1MHz --power 20 --q 50")[2])


def test_no_variable_capacitor_is_asked_for_that_is_not_made(run):
    assert "Select C1 on test" in run("match tube.toml -f 1MHz")[1]
    assert "Trim C1" in run("match tube.toml -f 7.1MHz --power 1mW")[1]


def test_warnings_are_of_the_chosen_network(run):
    line = "match loop.toml -f 3.6MHz --power 10 --series none --capacitor-q 20000 --json"
    networks = json.loads(run(line)[1])["networks"]
    assert "L" in networks[-1]["name"]
    assert "inductor" not in run(line)[2]
    assert "air-cored inductor" in run(f"{line} --choose {len(networks)}")[2]


def test_exact_parts_are_called_exact(run, tmp_path):
    _, out, _ = run("match loop.toml -f 3.6MHz --ideal --tolerance 0 -o out")
    assert "an exact match" in out
    assert "200.0 dB" not in out + (tmp_path / "out/hf-loop_matched.s1p").read_text()


def test_an_open_load(run):
    (tuned,) = coil2rf.match(TUBE, 7.1e6, kind="tuning", load="open", ideal=True)
    assert tuned.bandwidth == pytest.approx(7.1e6 / tuned.q, rel=1e-3)
    assert tuned.coil_current**2 * TUBE.solve(7.1e6).z_in.real[0] / 2 == pytest.approx(1)
    assert coil2rf.sensitivity(TUBE, 7.1e6, match=tuned).load is None
    assert run("sensitivity tube.toml -f 1MHz --load Open") == run("sensitivity tube.toml -f 1MHz")


def test_the_table_has_a_row_at_the_tuned_peak(run):
    (row,) = [
        row
        for row in run("sensitivity frame.toml --capacitance 200pF")[1].splitlines()
        if "peak" in row
    ]
    dense = coil2rf.sensitivity(FRAME, np.linspace(730e3, 750e3, 1001), capacitance="200 pF")
    assert float(row.split()[0]) == pytest.approx(740, rel=0.005)
    assert float(row.split()[3]) == pytest.approx(dense.antenna_factor_db["dB/m"].min(), abs=0.02)


def test_a_sharp_peak_is_found():
    found = coil2rf.sensitivity(TUBE, capacitance="173.8 pF")
    dense = coil2rf.sensitivity(TUBE, np.linspace(7.09e6, 7.11e6, 2001), capacitance="173.8 pF")
    assert found.peaks[0] == pytest.approx(dense.peaks[0], rel=3e-5)


def test_a_match_made_for_another_coil_is_noticed(loop, tmp_path):
    best = coil2rf.match(loop, 3.6e6)[0]
    with pytest.warns(coil2rf.ModelWarning, match="another coil"):
        coil2rf.sensitivity(loop.replace({"winding.pitch": "11 mm"}), 1e6, match=best)
    coil2rf.sensitivity(example("hf-loop"), 1e6, match=best)


def test_the_antenna_factor_table(run, tmp_path):
    for _ in range(2):  # our own table is renewed
        assert run("sensitivity tube.toml -f 200kHz -f 100kHz --load 1Mohm -o .")[0] == 0
    table = np.genfromtxt(tmp_path / "tube_antenna_factor.csv", delimiter=",", names=True)
    tesla_per_volt = 1 / (2 * np.pi * np.array([1e5, 2e5]) * np.pi / 4)  # Faraday's law
    for column, size in (("per_m", 299792458), ("s_per_m", 1 / (4e-7 * np.pi)), ("pt_per_uv", 1e6)):
        expected = 20 * np.log10(tesla_per_volt * size)
        assert table[f"antenna_factor_db_{column}"] == pytest.approx(expected, abs=0.01)


@quietly
def test_a_file_of_the_users_is_replaced_only_by_force(run, tmp_path):
    for line, name in (
        ("match tube.toml -f 7MHz -o .", "tube_matched.cir"),
        ("sensitivity tube.toml -f 1MHz -o af.csv", "af.csv"),
    ):
        (tmp_path / name).write_text("mine")
        assert run(line)[0] == 2
        assert (tmp_path / name).read_text() == "mine"
        assert run(f"{line} --force")[0] == 0
        assert (tmp_path / name).read_text() != "mine"


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("match frame.toml -f 1MHz --choose 0", "choose"),
        ("match frame.toml -f 1MHz --choose 3 --kind tuning", "choose"),
        ("match frame.toml -f 1MHz -o tube.toml", "tube.toml"),
        ("match frame.toml -f 1MHz --load open", "tuning"),
        ("match frame.toml -f 1MHz --load 5x", "load"),
        ("match frame.toml -f 1MHz --power 2 --drive 5V", "give only one"),
        ("match frame.toml -f 1MHz --emc-cutoff 2MHz", "reader"),
        ("match frame.toml -f 1MHz --kind reader --emc-inductor 560", "emc_inductor"),
        ("match frame.toml -f 1MHz --kind reader --divider coils", "divider"),
        ("sensitivity frame.toml --match 1MHz --temperature hot", "temperature"),
        ("sensitivity frame.toml --match 1MHz -f fast", "frequency"),
        ("sensitivity frame.toml --match 1MHz --choose 0", "choose"),
        ("sensitivity frame.toml --match 1MHz -o tube.toml", ".csv"),
        ("sensitivity frame.toml --capacitance 200", "capacitance"),
    ],
)
def test_arguments_are_refused_before_any_solve(run, monkeypatch, line, cause):
    monkeypatch.setattr(Analysis, "solve", lambda *_: pytest.fail("solved"))
    status, _, said = run(line)
    assert status == 2
    assert cause in said
