"""A coil with a variable capacitor, checked in ngspice; and its feed loop."""

import json
import shlex
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import coil2rf
from coil2rf.analysis import Analysis
from coil2rf.cli import main
from coil2rf.cli.common import plain
from tests.conftest import EXAMPLES, example, quietly
from tests.support import simulators

TUBE = coil2rf.Coil(name="coil", winding={"turns": 1, "diameter": 1}, wire={"diameter": "12 mm"})
READ = coil2rf.Coil(
    name="coil",
    equivalent={"inductance": "240 uH", "q": 90, "frequency": "1 MHz", "self_resonance": "2.1 MHz"},
)


@pytest.mark.parametrize(
    ("coil", "options"),
    [
        (TUBE, {"band": "7MHz:28MHz", "capacitor_q": 5000, "power": 10, "feed": False}),
        (
            example("hf-loop").replace({"name": "coil"}),
            {"capacitor": ("10 pF", "2 nF"), "capacitor_q": 300},
        ),
        (READ, {"band": (530e3, 1700e3)}),
    ],
)
def test_ngspice_agrees(coil, options, tmp_path):
    tuned = coil2rf.tune(coil, **options)
    netlist = next(path for path in coil2rf.export(coil, tmp_path) if path.suffix == ".cir")
    for i in (0, 20, 40):
        f, farads, width = tuned.f[i], tuned.capacitances[i], tuned.bandwidth[i]
        esr = 1 / (2 * np.pi * f * farads * tuned.capacitor_q)
        circuit = f"X1 p 0 coil\nR1 p c {esr}\nC1 c 0 {farads}\nI1 0 p DC 0 AC 1"
        analysis = f"ac lin 4001 {f - 3 * width} {f + 3 * width}", "mag(v(p)) mag(v(c))"
        ((near, ohms, across),) = simulators.ngspice(netlist, circuit, analysis)
        amperes = np.sqrt(2 * tuned.power / ohms.max())
        assert near[ohms.argmax()] == pytest.approx(f, rel=0.002)
        assert np.ptp(near[ohms > ohms.max() / np.sqrt(2)]) == pytest.approx(width, rel=0.02)
        assert amperes * ohms.max() == pytest.approx(tuned.voltage[i], rel=0.02)
        through = amperes * across.max() * 2 * np.pi * f * farads
        assert through == pytest.approx(tuned.current[i], rel=0.02)
        assert through**2 * esr / 2 == pytest.approx(
            tuned.power * tuned.capacitor_loss[i], rel=0.02
        )


@settings(max_examples=4)
@given(st.floats(1e4, 7e6), st.floats(1e4, 7e6))
@quietly
def test_the_band_and_the_capacitor_give_each_other(loop, a, b):
    there = coil2rf.tune(loop, band=(a, b))
    back = coil2rf.tune(loop, capacitor=there.capacitance)
    assert back.band == pytest.approx(sorted((a, b)), rel=1e-6)


@pytest.mark.quick
def test_efficiency_counts_the_capacitor():
    tuned, solved = coil2rf.tune(TUBE, frequency=7.1e6, feed=False), TUBE.solve(7.1e6)
    z = solved.z_in[0]
    expected = solved.radiation_resistance / (z.real + z.imag / 1000)
    assert tuned.efficiency == pytest.approx(expected, rel=1e-4)


def test_a_sweep_stands_in_for_the_coil(loop):
    sweep = loop.solve(np.geomspace(1e6, 1e7, 201)).network()
    theirs, ours = (coil2rf.tune(each, capacitor="20pF:200pF") for each in (sweep, loop))
    assert theirs.band == pytest.approx(ours.band, rel=1e-4)
    assert theirs.bandwidth == pytest.approx(ours.bandwidth, rel=0.01)
    assert theirs.efficiency is None
    with pytest.raises(coil2rf.InputError, match="sweep wider"):
        coil2rf.tune(sweep, capacitor="10 nF")


def test_a_core_leaves_no_room_for_a_feed_loop():
    rod = coil2rf.Coil(
        winding={"turns": 5},
        wire={"diameter": "0.5 mm", "insulation": "enamel"},
        core={"permeability": 100, "diameter": "10 mm", "length": "30 mm"},
    )
    with pytest.warns(coil2rf.ModelWarning, match="^feed: there is no room.*core.*match --with"):
        assert coil2rf.tune(rod, band=1e6, feed=True).feed is None


def test_the_feed_loop_has_its_swr_at_the_best_setting():
    tuned = coil2rf.tune(TUBE, frequency=[7e6, 14e6], capacitor_q=5000)
    feed = tuned.feed

    for i, diameter, swr in ((0, feed.diameter, feed.swr[0]), (1, feed.best_diameters[1], 1)):
        f, shift = tuned.f[i], (diameter - feed.diameter) / 2
        small = coil2rf.Coil(winding={"diameter": diameter}, wire={"diameter": feed.wire_diameter})
        z = coil2rf.couple(TUBE, small, (feed.at[0] + shift, 0, 0)).solve(f).network().z[0]
        reactance = np.linspace(0.99, 1.01, 20001) / (2 * np.pi * f * feed.capacitances[i])
        seen = z[1, 1] - z[0, 1] ** 2 / (z[0, 0] + reactance * (1 / 5000 - 1j))
        least = np.abs((seen - 50) / (seen + 50)).min()
        assert (1 + least) / (1 - least) == pytest.approx(swr, abs=0.02)


def test_limits_are_named(loop):
    with pytest.raises(coil2rf.InputError, match=r"past its self-resonance, 7\.2"):
        coil2rf.tune(loop, band="3MHz:10MHz")
    with pytest.raises(coil2rf.InputError, match="damps the resonance"):
        coil2rf.tune(loop, capacitor="100 mF")
    with pytest.raises(coil2rf.InputError, match="a feed loop needs the coil's geometry"):
        coil2rf.tune(READ, band=1e6, feed=True)
    with pytest.warns(coil2rf.ModelWarning, match="barely resonates"):
        coil2rf.tune(loop, band=500)
    with pytest.warns(coil2rf.ModelWarning, match="break down"):
        coil2rf.tune(loop, band=3e6, power="10 kW")


def test_a_core_near_saturation_is_warned_of():
    rod = example("ferrite-rod")
    amperes = rod.core.ferrite.saturation / rod.solve(2e4).flux_density[0, 0]
    watts = amperes**2 * rod.solve(2e4).z_in.real[0] / 2
    for call in (
        lambda p: coil2rf.tune(rod, band=2e4, power=p),
        lambda p: coil2rf.match(rod, 2e4, ideal=True, power=p),
    ):
        call(0.2 * watts)
        with pytest.warns(coil2rf.ModelWarning, match="drives the core .* saturates"):
            call(0.4 * watts)


@quietly
def test_a_second_coil_counts_and_leaves_no_feed_loop(tmp_path, capsys):
    TUBE.save(file := tmp_path / "tube.toml")
    words = ["tune", str(file), "--with", str(file), "--at", "0,0,13mm", "--second-load", "0"]
    assert main([*words, "--capacitor", "10nF", "--json"]) == 0
    result = json.loads(capsys.readouterr().out)
    f = result["band"][0]
    z = coil2rf.couple(TUBE, TUBE, (0, 0, 0.013)).solve(f).z[0]
    assert -np.linalg.inv(z)[0, 0].imag / (2 * np.pi * f) == pytest.approx(1e-8, rel=1e-3)
    assert f > 2 * coil2rf.tune(TUBE, capacitor="10nF", feed=False).band[0]
    assert result["feed"] is None


@quietly
def test_a_coil_is_tuned_above_a_second_coils_resonance():
    both = coil2rf.couple(TUBE, TUBE, (0, 0, 0.3)).loaded(tuned=5e6)
    assert coil2rf.tune(both, frequency=7e6).capacitance[0] > 0
    with pytest.raises(coil2rf.InputError, match="that the second coil brings"):
        coil2rf.tune(both, frequency=5.01e6)


def test_the_command(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    loop = str(EXAMPLES / "hf-loop.toml")
    assert main(["tune", loop, "--capacitor", "365pF:15pF", "--json", "--plot"]) == 0
    result = json.loads(capsys.readouterr().out)
    assert result["capacitance"] == pytest.approx([15e-12, 365e-12], rel=1e-6, abs=0)
    assert result["band"][0] < result["band"][1]
    assert (tmp_path / "hf-loop_tune.png").exists()
    assert main(["tune", loop, "-f", "3.6MHz", "-f", "1.8MHz"]) == 0
    assert (
        len(
            [
                row
                for row in capsys.readouterr().out.splitlines()
                if row[:1].isdigit() and "kHz" in row
            ]
        )
        == 2
    )


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("", "give a band"),
        ("--band 1:2MHz", "each end its unit"),
        ("--band 1MHz:2MHz:3MHz", "two ends"),
        ("--band 1MHz:", "band"),
        ("--band 1MHz:2MHz --capacitor 10pF:20pF", "only one"),
        ("--capacitor 10:365", "bare number"),
        ("--capacitor 10pF:365pF --power -5", "power"),
        ("--capacitor 10pF:365pF --feed-wire 2", "no room"),
        ("--capacitor 0:365pF", "the capacitor's least value"),
        ("--band 0:7MHz", "the lowest frequency"),
        ("--band 1MHz --no-feed --load 75", "none is wanted"),
        ("--band 40m", "a wavelength, near 7.5 MHz"),
        ("-f 80m", "a wavelength, near 3.7 MHz"),
        ("--band 7-7.3MHz", "as in 7MHz:7.3MHz"),
        ("--capacitor 12pF-365pF", "as in 12pF:365pF"),
        ("--band 1MHz --second-load 1k", "add --with"),
        (f"--band 1MHz --with '{EXAMPLES}/hf-loop.toml' --at 0,0,1 --load 50", "--second-load"),
        ("--band 1MHz --plot a.doc", ".png"),
    ],
)
def test_arguments_are_refused_before_any_solve(monkeypatch, capsys, options, cause):
    monkeypatch.setattr(Analysis, "solve", lambda *_: pytest.fail("solved"))
    assert main(["tune", str(EXAMPLES / "hf-loop.toml"), *shlex.split(options)]) == 2
    assert cause in capsys.readouterr().err


numbers = st.floats() | st.integers(-3, 10**4) | st.floats(-13, 8).map(lambda x: 10**x)
typed = st.sampled_from(
    ["1MHz", "20 pF", "5V", "1uH", "2 mm", "open", "none", ":", "1:2", "", "resistors"]
)
anything = numbers | typed | st.tuples(numbers, numbers) | st.sampled_from([True, [], {}, 1j, b"1"])


def finite(value):
    return json.dumps(plain(value), allow_nan=False)


@quietly
@settings(max_examples=150)
@given(
    st.sampled_from(["band", "capacitor", "frequency"]),
    anything,
    st.dictionaries(
        st.sampled_from(["capacitor_q", "power", "feed", "load"]), anything, max_size=1
    ),
)
def test_any_arguments_tune_or_are_refused(key, value, others):
    with suppress(coil2rf.InputError):
        assert finite(coil2rf.tune(READ, **{key: value}, **others))


@quietly
@settings(max_examples=30)
@given(
    st.dictionaries(
        st.sampled_from(
            [
                "drive",
                "supply",
                "emc_inductor",
                "emc_cutoff",
                "divider",
                "rx_voltage",
                "load",
                "q",
                "choose",
            ]
        ),
        anything,
        min_size=1,
        max_size=2,
    )
)
def test_any_arguments_give_a_reader_or_are_refused(options):
    with suppress(coil2rf.InputError):
        assert finite(coil2rf.match(READ, 125e3, kind="reader", **options))


@quietly
def test_with_a_tuned_tag_the_widths_are_those_of_the_two_humps():
    pair = coil2rf.couple(example("nfc-printed"), example("nfc-tag"), (0, 0, 0.03))
    loaded, f = pair.loaded(load=1e4, tuned=13.56e6), np.linspace(12e6, 15e6, 1501)
    found = coil2rf.tune(loaded, frequency=13.56e6)
    y = loaded.solve(f).y_in + 2 * np.pi * f * found.capacitance[0] * (1j + 1e-3)
    y /= y[780]
    assert found.bandwidth[0] == pytest.approx(np.ptp(f[np.abs(y) < 2**0.5]), rel=0.02)
    matched = np.abs((y - 1) / (y + 1)) < 1 / 3
    assert found.swr2_bandwidth[0] == pytest.approx(np.ptp(f[matched]), rel=0.02)
    with pytest.warns(coil2rf.ModelWarning, match="gives peaks at 13.* and 1[34]"):
        coil2rf.tune(pair.loaded(tuned=13.56e6), capacitor="82 pF")


@quietly
def test_a_tag_of_high_q_puts_the_edges_many_times_f_over_q_away():
    pair = coil2rf.couple(example("nfc-printed"), example("nfc-tag"), (0, 0, 0.02))
    loaded, f = pair.loaded(tuned=13.56e6), 13.56e6 + 1e4 * np.arange(-700, 701)
    found = coil2rf.tune(loaded, frequency=13.56e6)
    y = np.abs(loaded.solve(f).y_in + 2 * np.pi * f * found.capacitance[0] * (1j + 1e-3))
    assert found.bandwidth[0] == pytest.approx(np.ptp(f[y < 2**0.5 * y[700]]), rel=0.02)
    assert found.bandwidth[0] > 20 * 13.56e6 / found.q[0]
