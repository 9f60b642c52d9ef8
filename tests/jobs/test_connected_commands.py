"""Whatever has one port works in every command, and its figures obey the circuit's laws."""

import json
import math

import numpy as np
import pytest
import skrf
import tomli
import tomli_w

import coil2rf
from coil2rf.cli import main
from coil2rf.files.rewriting import Original, rewritten
from tests.conftest import example, quietly
from tests.support import connected
from tests.support.one_ports import FILES, LOOP, RING, SOLENOID, coil, pair

SWEEP = {"sweep": {"start": 1e5, "stop": 2.5e7}}
F = 1e5
"""Hertz, at which each of them is a lumped circuit."""
CENTRE_FIELD = {
    "tapped": 2 / math.hypot(0.05, 0.008),  # two turns carry the current, 4 mm from the centre
    "series": 1 / 0.3,
    "earthed": 6 / math.hypot(0.05, 0.012),
    "transformer": 3 / 0.3,
    "helmholtz": 0.8**1.5 * 2 / 0.05,
    "gradiometer": 0,
}
"""A/m for 1 A, by the textbook formulas."""
TURN_VOLTAGE = {"series": 1, "transformer": 1 / 3, "helmholtz": 1 / 4, "gradiometer": 1 / 4}


@quietly
@pytest.mark.parametrize("name", FILES)
@pytest.mark.slow
def test_every_command_takes_it(name, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "c.toml").write_text(tomli_w.dumps(FILES[name] | SWEEP))

    def run(*words):
        assert main([words[0], "c.toml", *words[1:], "--json"]) == 0
        return json.loads(capsys.readouterr().out, parse_constant=pytest.fail)

    at = run("info", "-f", str(F))["at"]
    assert sum(at["losses"].values()) == pytest.approx(at["resistance"], rel=1e-6)
    assert (at["losses"].get("parts", 0) > 0) == (name in ("tapped", "series", "transformer"))
    if name in TURN_VOLTAGE:
        assert at["turn_voltage"] == pytest.approx(TURN_VOLTAGE[name], rel=0.03)
    per_ampere = at["breakdown"]["h_field"] / at["breakdown"]["current"]
    assert per_ampere == pytest.approx(CENTRE_FIELD[name], rel=0.04, abs=0.05)

    field = run("field", "-f", str(F))
    assert field["points"][0] == [0, 0, 0]
    assert abs(field["h_field"]["real"][0][2]) == pytest.approx(per_ampere, rel=0.01, abs=0.05)

    noise = run("sensitivity", "-f", str(F))
    johnson = math.sqrt(4 * 1.380649e-23 * 300.15 * at["resistance"])
    assert noise["noise_e_field"][0] == pytest.approx(johnson * at["antenna_factor"], rel=1e-3)

    assert len(run("export", "-o", "out")["files"]) >= 4
    z = complex(skrf.Network("out/c.s1p").z[0, 0, 0])
    assert z == pytest.approx(complex(at["resistance"], at["reactance"]), rel=1e-4)
    assert run("compare", "out/c.s1p")["errors"]["max"] < 1e-4
    assert run("plot", "-o", "c.svg", "--kind", "above", "--kind", "potential")["files"]

    assert main(["info", "c.toml", "-f", "2MHz"]) == 0
    assert main(["info", "c.toml", "-f", "2MHz", "--all"]) == 0
    assert not {"inf", "nan", "found"} & set(capsys.readouterr().out.split())


def test_a_capacitor_in_series_is_reported_as_one():
    figures = coil2rf.info(coil("series"))
    thomson = 1 / (2 * math.pi * math.sqrt(figures["inductance"] * 1e-10))
    assert figures["series_resonance"] == pytest.approx(thomson, rel=0.03)
    assert figures["series_resistance"] > 1 / (2 * math.pi * thomson * 1e-10 * 1000)
    assert figures["dc_resistance"] is figures["self_capacitance"] is figures["readings"] is None


def test_a_bleed_resistor_does_not_hide_the_series_resonance():
    parts = [
        {"between": ["x", "p"], key: x} for key, x in (("capacitance", 1e-10), ("resistance", 1e6))
    ]
    bled = coil2rf.Coil(
        **SOLENOID, terminals={"pins": ["x"]}, part=parts, port={"pins": ["x", "n"]}
    )
    figures = coil2rf.info(bled)
    assert figures["dc_resistance"] == pytest.approx(1e6, rel=1e-6)
    assert figures["series_resonance"] < figures["self_resonance"]
    assert figures["self_capacitance"] is None


@quietly
def test_a_transformer_refers_the_self_capacitance():
    bare, through = coil2rf.Coil(**LOOP), coil("transformer")
    assert through.self_capacitance == pytest.approx(bare.self_capacitance / 9, rel=0.08)
    assert through.dc_resistance == 0


@pytest.mark.parametrize("at", [0.3, 0.5, 2.0, 4.25])
def test_the_potential_steps_at_a_series_capacitor(at):
    """Far below resonance the capacitor has all the voltage, so each side is at one potential."""
    cut = coil2rf.Coil(**(LOOP if at == 0.5 else SOLENOID), part={"at": at, "capacitance": 1e-10})
    found = cut.solve(1e4).distribution(41)
    place = np.arange(cut.winding.count)[:, None] + found.azimuth / (2 * math.pi)
    before, after = (found.potential[0][side * (place - at) > 0.03] for side in (-1, 1))
    assert np.abs(before[:, None] - after - 1).max() < 0.01


def test_a_capacitors_cut_breaks_down_at_its_own_voltage():
    loop = coil("series")
    f = loop.resonances()[0].frequency
    plain = coil2rf.Coil(**LOOP).solve(f).breakdown().feed_voltage[0]
    solution = loop.solve(f)
    amperes = solution.breakdown().feed_voltage[0] / abs(solution.z_in[0])
    assert amperes / (2 * math.pi * f * 1e-10) == pytest.approx(plain, rel=0.04)


def test_joined_windings_each_have_their_own_wire_and_stress():
    thick = {"winding": RING["winding"] | {"turns": 1, "pitch": None}, "wire": {"diameter": 0.002}}
    mixed, f = coil2rf.Coil(**pair("p", "n", **thick)), 2e5
    swapped = mixed.replace({"port.0.pins": ["b.n", "a.p"]})
    for each in (mixed, swapped):
        assert each.solve(f).losses["dc"][0] == pytest.approx(mixed.dc_resistance, rel=0.02)
    assert mixed.solve(f).turn_voltage() == pytest.approx(swapped.solve(f).turn_voltage())


@quietly
def test_info_gives_the_resonance_the_other_way():
    reference = {x.coil: x for x in connected.rows("earths") if x.quantity == "self_resonance"}
    free, earthed = (coil2rf.info(connected.coil(f"short-{way}")) for way in ("free", "earthed"))
    assert [(x["floats"], x["earth"]) for x in (free, earthed)] == [(True, None), (False, "p")]
    for figures, way in ((free, "earthed"), (earthed, "free")):
        row = reference[f"short-{way}"]
        assert figures["other_earthing"]["self_resonance"] == pytest.approx(row.value, rel=0.03)


def test_many_turns_have_the_other_way_too():
    long = coil2rf.Coil(**SOLENOID).replace({"winding.turns": 200, "winding.pitch": 1e-3})
    earthed = long.replace({"terminals.earth": "n"})
    other = coil2rf.info(long)["other_earthing"]
    assert other["self_resonance"] == pytest.approx(earthed.self_resonance)


@pytest.mark.parametrize("header", ["[[part]]", "[part]"])
def test_a_rewritten_file_keeps_its_parts_comments(header):
    text = tomli_w.dumps(LOOP) + f"{header}\nat = 0.5  # opposite the feed\ncapacitance = 1e-10\n"
    tables = coil2rf.Coil(**tomli.loads(text)).replace({"part.0.capacitance": 2e-10}).tables
    assert rewritten(Original(text, "c", "\n"), tables) == text.replace("1e-10", "2e-10")


def test_readings_have_no_other_earthing():
    figures = coil2rf.info(example("readings/nfc-equivalent"))
    assert (figures["floats"], figures["other_earthing"]) == (True, None)


def test_what_is_understood_can_be_set():
    given = coil("tapped", **{"terminals.earth": "n", "terminals.earth_capacitance": "3 pF"})
    rows = {row["key"]: row["value"] for row in given.understood()}
    expected = {
        "winding.taps": [4],
        "terminals.leads": "auto",
        "terminals.earth": "n",
        "terminals.earth_capacitance": 3e-12,
        "part.0.between": ["p", "n"],
        "part.0.capacitance": 1e-10,
        "port.0.pins": ["t1", "n"],
    }
    assert rows | expected == rows
    assert given.replace(expected).summary() == given.summary()
    assert "earthed at n through 3 pF" in given.summary()


@pytest.mark.parametrize("key", ["part.0.q", "part.Tuning.q", "part[0].q", "part.q"])
def test_a_part_is_set_by_its_number_or_its_name(key):
    assert "100 pF of Q 77" in coil("tapped", **{key: 77}).summary()


def test_a_part_that_is_not_there_is_refused():
    with pytest.raises(coil2rf.InputError, match="say which part: tuning"):
        coil("tapped", **{"part.trimmer.q": 77})


def test_a_header_has_the_strays_and_every_joined_winding(tmp_path):
    joined = coil2rf.Coil(**pair("p", "n", wire={"diameter": 3e-4}), **SWEEP)
    joined = joined.replace({"terminals.capacitance": "2 pF"})
    assert coil2rf.info(joined)["strays"] == {"capacitance": 2e-12}
    header = next(x for x in coil2rf.export(joined, tmp_path) if x.suffix == ".s1p").read_text()
    for words in ("capacitance 2 pF", "500 um wire", "300 um wire", "a.n and b.p"):
        assert words in header


def test_results_print_briefly():
    solution = coil("earthed").solve([1e6, 2e6])
    assert isinstance(solution.distribution(), coil2rf.Distribution)
    assert isinstance(solution.breakdown(), coil2rf.Breakdown)
    assert max(len(repr(x)) for x in (solution.distribution(), solution.breakdown())) < 80
