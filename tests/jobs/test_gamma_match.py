"""The gamma match that `tune` places, against momwire and against its own coil file."""

import json
import shlex

import numpy as np
import pytest

import coil2rf
from coil2rf.cli import main
from tests.conftest import EXAMPLES, example, quietly

pytestmark = quietly
MOMWIRE = [
    (1.0, 12e-3, 12e-3, 7.1e6, 0.0327, 1.549),
    (1.0, 12e-3, 12e-3, 14.2e6, 0.0260, 1.543),
    (1.0, 12e-3, 4e-3, 7.1e6, 0.0341, 1.544),
    (0.8, 22e-3, 22e-3, 21.2e6, 0.0291, 1.544),
    (2.0, 22e-3, 22e-3, 3.6e6, 0.0291, 1.554),
    (0.5, 3e-3, 3e-3, 10.1e6, 0.0498, 1.553),
]
"""The loop's diameter, its tube's, the rod's and the frequency; then momwire's best tap, and its
SWR at 1.25 times our tap, from benchmarks/gamma_match.py."""


def swr(z, load=50):
    reflection = np.abs((z - load) / (z + load))
    return (1 + reflection) / (1 - reflection)


@pytest.mark.parametrize(("diameter", "tube", "rod", "f", "tap", "too_long"), MOMWIRE)
def test_the_best_tap_and_the_swr_are_momwires(diameter, tube, rod, f, tap, too_long):
    loop = coil2rf.Coil(winding={"turns": 1, "diameter": diameter}, wire={"diameter": tube})
    feed = coil2rf.tune(loop, band=f, capacitor_q=5000, feed="gamma", feed_wire=rod).feed
    assert (feed.tap, feed.best_taps[0]) == pytest.approx((tap, tap), rel=0.01)
    assert feed.length == pytest.approx(tap * (np.pi * diameter - 5 * tube), rel=0.01)
    longer = loop.replace(feed.keys).replace({"winding.taps": [1.25 * feed.tap]})
    # So near to resonance, the frequency does what the capacitor would.
    near = f * np.linspace(0.997, 1.003, 31)
    near = near[swr(longer.solve(near).z_in).argmin()] * np.linspace(0.9999, 1.0001, 21)
    z = longer.solve(near).z_in
    assert swr(z).min() == pytest.approx(too_long, rel=0.015)


@pytest.mark.parametrize("seed", range(4))
def test_the_keys_describe_a_loop_that_has_the_swr_and_is_tuned_the_same(seed):
    rng = np.random.default_rng(seed)
    size, load = rng.uniform(0.4, 2), rng.choice([50, 75])
    strays = [{}, {"resistance": 0.03, "capacitance": 5e-12}, {"earth": "n"}, {}][seed]
    winding = {"outline": "square", "side": size} if seed == 3 else {"diameter": size}
    loop = coil2rf.Coil(winding=winding, wire={"diameter": size / 150}, terminals=strays)
    options = {"frequency": np.array([5e6, 9e6]) / size, "load": load}
    feed = coil2rf.tune(loop, feed="gamma", capacitor_q=3000, **options).feed
    fed = loop.replace(feed.keys)
    assert swr(fed.solve(feed.frequency).z_in[0], load) == pytest.approx(feed.swr.min(), abs=0.01)
    again = coil2rf.tune(fed, frequency=feed.frequency, load=load)
    assert again.feed.tap == pytest.approx(feed.best_taps[feed.swr.argmin()], rel=0.01)
    assert again.feed.gap == pytest.approx(feed.gap, rel=1e-3)
    if not strays:
        plain = coil2rf.tune(loop, frequency=feed.frequency, capacitor_q=3000, feed=False)
        for key in ("capacitances", "q", "efficiency", "voltage"):
            assert getattr(again, key) == pytest.approx(getattr(plain, key), rel=0.01, abs=0)


def test_the_report_gives_options_that_match_the_loop(tmp_path, capsys):
    file = str(EXAMPLES / "magnetic-loop.toml")
    plot = ["--plot", str(tmp_path / "gamma.png")]
    assert (
        main(["tune", file, "-f", "7.1MHz", "--gamma", "--feed-wire", "6mm", "--all", *plot]) == 0
    )
    lines = capsys.readouterr().out.splitlines()
    assert "opposite the capacitor" in " ".join(lines)
    options = shlex.split(" ".join(line for line in lines if line.startswith("  --set")))
    assert main(["info", file, "-f", "7.1MHz", "--json", *options]) == 0
    at = json.loads(capsys.readouterr().out)["at"]
    assert swr(complex(at["resistance"], at["reactance"])) < 1.02


def test_what_takes_no_gamma_match_is_told_why():
    loop = example("magnetic-loop")
    with pytest.raises(coil2rf.InputError, match=r"one bare turn.*design --vary winding.taps"):
        coil2rf.tune(example("hf-loop"), band=3e6, feed="gamma")
    with pytest.raises(coil2rf.InputError, match="feed_wire: a gamma rod is at most"):
        coil2rf.tune(loop, band=7e6, feed="gamma", feed_wire=0.02)
    with pytest.warns(coil2rf.ModelWarning, match="no room for a gamma match"):
        assert coil2rf.tune(loop, band=7e6, feed="gamma", feed_gap=0.4).feed is None
    with pytest.warns(coil2rf.ModelWarning, match="too small for this coil; use a smaller feed"):
        coil2rf.tune(loop, band=7e6, feed="gamma", load=10, feed_gap=0.15, capacitor_q=1e4)


def test_a_fed_loop_beside_another_coil_keeps_its_own_capacitor():
    loop = example("magnetic-loop")
    fed = loop.replace(coil2rf.tune(loop, band=7e6, feed="gamma").feed.keys)
    ours, wanted = (
        coil2rf.tune(coil2rf.couple(each, loop, (0, 0, 0.2)).loaded(load=0), band=7e6)
        for each in (fed, loop)
    )
    assert ours.capacitance == pytest.approx(wanted.capacitance, rel=0.005, abs=0)
    assert ours.feed is None
