"""What `info` says, beside what is known without it."""

import numpy as np
import pytest

import coil2rf
from coil2rf.cli import main
from tests.conftest import EXAMPLES, quietly

LOOP = str(EXAMPLES / "hf-loop.toml")
STRAYS = ["--set", "terminals.capacitance=8pF", "--set", "terminals.resistance=0.4"]


def test_the_parallel_resistance_is_the_peak_and_sets_the_width(loop):
    result = coil2rf.info(loop, loop.self_resonance)
    f = loop.self_resonance * np.linspace(0.99, 1.01, 4001)
    size = np.abs(loop.solve(f).z_in)
    assert result["parallel_resistance"] == pytest.approx(size.max(), rel=1e-3)
    width = np.ptp(f[size > size.max() / np.sqrt(2)])
    assert result["at"]["circuit_q"] == pytest.approx(loop.self_resonance / width, rel=0.01)
    assert result["at"]["q"] < 1e-3


def test_a_sweep_gives_the_coils_figures(loop):
    ours, theirs = coil2rf.info(loop, 5e6), coil2rf.info(loop.solve().network(), 5e6)
    assert theirs["parallel_resistance"] == pytest.approx(ours["parallel_resistance"], rel=0.01)
    for key in ("circuit_q", "parallel_resistance"):
        assert theirs["at"][key] == pytest.approx(ours["at"][key], rel=0.02)


def test_strays_are_listed_by_info_and_in_every_header(tmp_path, capsys):
    assert main(["info", LOOP, *STRAYS]) == 0
    assert "capacitance 8 pF, resistance 400 mohm" in capsys.readouterr().out
    assert main(["export", LOOP, *STRAYS, "--rlc", "1MHz", "-o", str(tmp_path)]) == 0
    for path in (*tmp_path.glob("*.cir"), *tmp_path.glob("*.s?p")):
        assert "capacitance 8 pF" in path.read_text(), path.name


def test_defaults_are_marked(tmp_path, capsys):
    (tmp_path / "a.toml").write_text('[winding]\ndiameter = "1 m"\n[wire]\nawg = 12\n')
    assert main(["info", str(tmp_path / "a.toml"), "--all"]) == 0
    text = capsys.readouterr().out
    assert "material copper*" in text
    assert "diameter 1 m*" not in text
    assert "diameter 2.053 mm" in text


def test_an_open_load(loop):
    at = coil2rf.info(loop, 1e6, load="open")["at"]
    assert (at["load"], at["loaded_antenna_factor"]) == (None, at["antenna_factor"])


@quietly
def test_a_rods_flux_density_is_near_its_linkage_over_its_area():
    coil = coil2rf.Coil(
        winding={"shape": "solenoid", "turns": 10, "diameter": "10.6 mm", "pitch": "0.6 mm"},
        wire={"diameter": "0.5 mm"},
        core={"diameter": "10 mm", "length": "100 mm", "permeability": 500},
    )
    result = coil2rf.info(coil)
    (core,) = result["flux_density"]
    mean = result["inductance"] / 10 / (np.pi * 0.005**2)
    assert core["body"] == "core"
    assert mean < core["per_ampere"] < 3 * mean


def test_the_readings_describe_an_equivalent_that_gives_them_back(loop):
    result = coil2rf.info(loop)
    peak = {key: result[key] for key in ("self_resonance", "parallel_resistance")}
    again = coil2rf.info(coil2rf.Coil(equivalent=result["readings"] | peak), 1e5)
    assert again["readings"] == pytest.approx(result["readings"], rel=5e-3)
    assert {key: again[key] for key in peak} == pytest.approx(peak, rel=5e-3)


@quietly
def test_a_ferrite_that_was_given_no_loss_is_pointed_out(tmp_path, capsys):
    plate = {"diameter": "50 mm", "thickness": "1 mm", "distance": "1 mm", "permeability": 100}
    for extra, said in (({}, True), ({"loss_tangent": 0.01}, False)):
        coil = coil2rf.Coil(winding={"diameter": 0.03}, wire={"awg": 20}, plate=[plate | extra])
        coil.save(tmp_path / "a.toml", overwrite=True)
        assert main(["info", str(tmp_path / "a.toml")]) == 0
        assert ("plate.0.loss_tangent was not given" in capsys.readouterr().out) == said
        assert main(["info", str(tmp_path / "a.toml"), "--all"]) == 0
        text = capsys.readouterr().out
        assert ("plate.0.loss_tangent was not given" in text) == said
        assert "peak flux density, plate.0" in text


@pytest.mark.parametrize("connection", ["through", "single_ended", "moebius"])
def test_far_below_resonance_a_shielded_probe_carries_the_terminals_current(connection):
    shield = {"cable": "RG-316", "gap": "1 mm", "connection": connection}
    probe = coil2rf.Coil(winding={"diameter": "60 mm"}, shield=shield)
    assert coil2rf.info(probe, 1e5)["at"]["loss_multiplier"] == pytest.approx(1, abs=0.01)
