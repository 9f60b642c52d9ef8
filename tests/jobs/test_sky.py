"""Gain, sky waves and ambient noise, as the commands give them."""

import json

import numpy as np
import pytest

import coil2rf
from coil2rf import plots
from coil2rf.cli import main
from coil2rf.description.sky import bearing, horizon
from coil2rf.jobs.pattern import Pattern
from coil2rf.numerics import BOLTZMANN, C0, TAU
from tests.conftest import EXAMPLES, example
from tests.support import simulators
from tests.support.reports import unwrapped

FILE = str(EXAMPLES / "loop-over-ground.toml")
LOOP = {"winding": {"diameter": 1, "turns": 1}, "wire": {"diameter": "12 mm"}}
PEC = {"height": 1.5, "orientation": "upright", "material": "pec"}


@pytest.fixture(scope="module")
def standing():
    return example("loop-over-ground")


@pytest.fixture(scope="module")
def over_metal():
    return coil2rf.Coil(**LOOP, ground=PEC)


def pattern_of(coil, f):
    return Pattern.of(coil.solve(f), coil.analysis.assembly)


def test_a_small_loops_directivity_is_doubled_by_metal(over_metal):
    for coil, directivity in ((coil2rf.Coil(**LOOP), 1.5), (over_metal, 3)):
        ratio = pattern_of(coil, 3e5).peak().gain / coil.solve(3e5).efficiency[0]
        assert ratio == pytest.approx(directivity, rel=2e-3)


def test_a_flat_loop_over_metal_peaks_at_45_degrees():
    """With its opposed image, the power goes as sin²(2 elevation), whose directivity is 15/4."""
    coil = coil2rf.Coil(**LOOP, ground=PEC | {"orientation": "flat"})
    peak = pattern_of(coil, 3e5).peak()
    assert peak.elevation == pytest.approx(45, abs=0.5)
    assert peak.gain / coil.solve(3e5).efficiency[0] == pytest.approx(3.75, rel=0.02)


def test_the_fitted_pattern_is_the_solvers_gain():
    coil = coil2rf.Coil(**LOOP, ground={"height": 6, "up": [1, 0.4, 0.7]})
    pattern, solution = pattern_of(coil, 40e6), coil.solve(40e6)
    peak, rng = pattern.peak(), np.random.default_rng(0)
    rises, turns = [peak.elevation, *rng.uniform(0, 90, 8)], [peak.azimuth, *rng.uniform(0, 360, 8)]
    towards = bearing(horizon(pattern.ground), np.array(rises), np.array(turns))[0]
    exact = [solution.gain(each)[0] for each in towards]
    assert pattern.gain(np.array(rises), np.array(turns)) == pytest.approx(
        exact, abs=1e-3 * peak.gain
    )
    dense = pattern.gain(np.linspace(0, 90, 181)[:, None], np.arange(0, 360, 6.0))
    assert dense.max() <= 1.002 * peak.gain


def test_the_reports_agree_on_the_gain(standing, capsys):
    assert main(["info", FILE, "-f", "7MHz", "--all"]) == 0
    said = unwrapped(capsys.readouterr().out)
    assert all(word in said for word in ("over ground (average)", "reaches the sky", "dBi"))
    tuned, bare = coil2rf.tune(standing, frequency=7e6, feed=False), standing.solve(7e6)
    peak = pattern_of(standing, 7e6).peak().gain
    assert f"{10 * np.log10(peak):.2f} dBi" in said
    assert tuned.gain / tuned.efficiency == pytest.approx(peak / bare.efficiency)
    assert main(["tune", str(EXAMPLES / "magnetic-loop.toml"), "-f", "7MHz", "--no-feed"]) == 0
    assert "in free space" in capsys.readouterr().out


def test_design_varies_the_height_for_a_gain(standing):
    gain = pattern_of(standing, 7e6).peak().gain
    limit = f"gain>={10 * np.log10(gain) - 0.1}dBi"
    study = coil2rf.design(standing, "ground.height=0.7m:1.5m:0.8m", limit=limit, frequency=7e6)
    low, high = study.table
    assert study.over_ground and high.figures["at.gain"] == pytest.approx(gain)
    assert "at.gain" in low.note and not high.note


def test_the_cuts_pass_through_the_peak(standing):
    from matplotlib.figure import Figure

    peak = pattern_of(standing, 14e6).peak()
    for draw, at in ((plots.elevation, peak.elevation), (plots.azimuth, peak.azimuth)):
        angle, level = draw(standing, 14e6, Figure().add_subplot(polar=True)).lines[0].get_data()
        assert level.max() == pytest.approx(10 * np.log10(peak.gain), abs=0.01)
        assert np.interp(np.radians(at), angle, level) == pytest.approx(level.max(), abs=0.01)


@pytest.mark.parametrize(("polarisation", "azimuth"), [("vertical", 20), ("horizontal", 70)])
def test_a_sky_wave_over_metal_follows_image_theory(over_metal, polarisation, azimuth):
    """The image wave keeps the vertical E and reverses the horizontal, and is 2h sin ψ late."""
    field = {"elevation": 30, "azimuth": azimuth, "polarisation": polarisation, "e_field": "2 V/m"}
    coil = coil2rf.Coil(**LOOP, ground=PEC, field=field)
    (s, c), (sa, ca) = ((np.sin(x), np.cos(x)) for x in np.radians([30, azimuth]))
    travel, mirror = -np.array([s, c * ca, c * sa]), np.array([-1, 1, 1])
    e = 2 * np.array([c, -s * ca, -s * sa] if polarisation == "vertical" else [0, -sa, ca])
    volts = over_metal.solve(20e6).thevenin_voltage
    image = volts(coil2rf.PlaneWave(travel * mirror, -e * mirror))
    expected = volts(coil2rf.PlaneWave(travel, e)) + image * np.exp(-1j * TAU * 20e6 / C0 * 3 * s)
    assert coil.solve(20e6).thevenin_voltage() == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize(
    ("field", "ground", "message"),
    [
        ({"elevation": 30}, None, r"field.elevation: needs a \[ground\]"),
        ({"elevation": 0}, PEC, "field.elevation: must be above 0"),
        ({"elevation": 100}, PEC, "field.elevation"),
        ({"azimuth": 30}, PEC, "field.azimuth: is for a sky wave"),
        ({"elevation": 30, "travel": [0, 1, 0]}, PEC, "conflicts"),
        ({"elevation": 30, "e_field": [1, 0, 0]}, PEC, "field.e_field: a sky wave takes one"),
        ({"elevation": 30, "polarization": "round"}, PEC, "field.polarisation"),
    ],
)
def test_a_bad_sky_wave_is_refused(field, ground, message):
    with pytest.raises(coil2rf.InputError, match=message):
        coil2rf.Coil(**LOOP, field=field, **({"ground": ground} if ground else {}))


def test_a_sky_wave_holds_in_ngspice(standing, tmp_path):
    netlist = coil2rf.export(standing, tmp_path)[2]
    circuit = "X1 p 0 h 0 loop_over_ground_rx\nV1 h 0 DC 0 AC 1"
    analysis = (f"ac {simulators.sweep(standing.band, 40)}", "v(p)")
    ((f, real, imag),) = simulators.ngspice(netlist, circuit, analysis)
    expected = standing.solve(f).thevenin_voltage()
    assert real + 1j * imag == pytest.approx(expected, rel=simulators.LIMITS["voltage"])


def test_ambient_noise_is_that_of_p372(over_metal):
    f = np.array([0.2e6, 1e6, 10e6, 40e6])
    result = coil2rf.sensitivity(over_metal, f)
    figures = {"city": 49.1, "residential": 44.8, "rural": 39.5, "quiet_rural": 25, "galactic": 29}
    for name, fa in figures.items():
        assert 20 * np.log10(result.ambient[name][2] * 1e6) == pytest.approx(
            fa + 20 - 95.5, abs=0.05
        )
    masks = [result.margin_db[name].mask.tolist() for name in ("city", "quiet_rural", "galactic")]
    assert masks == [[1, 0, 0, 0], [1, 0, 0, 1], [1, 1, 0, 0]]
    # By the definition of Fa, the open-circuit noise is 4kT₀ Fa times the radiation resistance.
    solution = over_metal.solve(1e6)
    outside = 4 * BOLTZMANN * 290 * 10**6.72 * solution.radiation_resistance[0]
    expected = 10 * np.log10(outside / (4 * BOLTZMANN * 300.15 * solution.z_in[0].real))
    assert result.margin_db["rural"][1] == pytest.approx(expected, abs=0.1)
    sky = coil2rf.sensitivity(coil2rf.Coil(**LOOP, ground=PEC, field={"elevation": 40}), 1e6)
    assert sky.margin_db["rural"][0] == pytest.approx(expected, abs=0.1)


def test_the_report_says_where_the_antenna_is_good_enough(capsys):
    command = ["sensitivity", FILE, "-f", "100kHz", "-f", "7MHz", "--voltage-noise", "1nV"]
    assert main([*command, "--json"]) == 0
    margins = json.loads(capsys.readouterr().out)["margin_db"]
    assert margins["city"][0] is None and margins["galactic"] == [None, None]
    assert margins["rural"][1] > 6 > margins["quiet_rural"][1]
    assert main([*command, "--all"]) == 0
    assert capsys.readouterr().out.endswith("for city, residential, rural\n")
    assert main(command) == 0
    rows = [row for row in capsys.readouterr().out.splitlines() if "dB/m" in row]
    assert [row.split("  ")[-1] for row in rows] == ["not known", "rural or noisier"]


def test_noise_power_doubles_at_its_corner(over_metal):
    white = {"voltage_noise": "1nV", "current_noise": "1pA"}
    plain = coil2rf.sensitivity(over_metal, 1e3, **white).sources
    pink = coil2rf.sensitivity(over_metal, 1e3, **white, voltage_corner="1kHz", current_corner=8e3)
    ratios = [pink.sources[name][0] / plain[name][0] for name in white]
    assert ratios == pytest.approx([2**0.5, 3])
    with pytest.raises(coil2rf.InputError, match="voltage_corner"):
        coil2rf.sensitivity(over_metal, 1e3, voltage_corner=10)
