"""Reports and advice, as someone who winds a coil reads them."""

import re

import numpy as np
import pytest

import coil2rf
from coil2rf.cli import main
from coil2rf.description import units
from tests.conftest import EXAMPLES, example
from tests.support.reports import unwrapped

LOOP = str(EXAMPLES / "magnetic-loop.toml")


@pytest.mark.parametrize(("typed", "metres"), [("2.5 km", 2500), ("100 yards", 91.44)])
def test_wire_is_measured_as_it_is_sold(typed, metres):
    assert units.quantity(typed, units.LENGTH) == pytest.approx(metres)


def test_a_coil_that_only_receives_is_not_rated_for_power(capsys):
    assert main(["tune", str(EXAMPLES / "ferrite-rod.toml"), "-f", "1.6MHz"]) == 0
    out, err = capsys.readouterr()
    assert (err, "parallel R" in out, "peak volts" in out) == ("", True, False)
    with pytest.warns(coil2rf.ModelWarning, match="power: 1 W puts .* break down"):
        coil2rf.tune(example("ferrite-rod"), frequency=1.6e6, power=1)
    with pytest.warns(coil2rf.ModelWarning, match="default power"):
        coil2rf.match(example("ferrite-rod"), 1.6e6, ideal=True)


def test_the_advised_rating_holds_for_the_best_capacitor(capsys):
    assert main(["tune", LOOP, "-f", "7.1MHz", "--power", "100W", "--no-feed"]) == 0
    advised = re.search(r"above (\S+) kV and (\S+) A peak", unwrapped(capsys.readouterr().out))
    best = coil2rf.tune(coil2rf.load(LOOP), band=7.1e6, power=100, capacitor_q=1e12, feed=False)
    assert 1e3 * float(advised[1]) == pytest.approx(best.voltage[0], rel=0.005)
    assert float(advised[2]) == pytest.approx(best.current[0], rel=0.005)


def test_every_band_that_is_named_is_tuned(capsys):
    bands = ["--band", "14MHz:14.35MHz", "--band", "7MHz:7.2MHz", "--band", "10.1MHz"]
    assert main(["tune", LOOP, *bands, "--no-feed"]) == 0
    rows = [row.split()[0] for row in capsys.readouterr().out.splitlines() if "dBi" in row]
    assert rows == ["7", "7.099", "7.2", "10.1", "14", "14.17", "14.35"]


def test_the_feed_loop_moves_in_for_a_wide_band():
    loop, options = coil2rf.load(LOOP), {"frequency": [7e6, 12.5e6], "capacitor_q": 5000}
    free, held = (coil2rf.tune(loop, feed_gap=gap, **options).feed for gap in (None, 0.012))
    assert free.swr.max() < 1.2 < held.swr.max()
    assert held.gap == 0.012 < free.gap


def test_a_second_coil_detunes_the_network_built_without_it(capsys):
    name = str(EXAMPLES / "hf-loop.toml")
    second = ["--with", name, "--at", "0,0,1m", "--second-load", "0"]
    assert main(["match", name, "-f", "3.6MHz", "--kind", "capacitors", "--all", *second]) == 0
    said = re.search(
        r"alone, (.*) is detuned .* return loss (\S+) dB", unwrapped(capsys.readouterr().out)
    )
    loop = coil2rf.load(name)
    built = next(m for m in coil2rf.match(loop, 3.6e6, kind="capacitors") if m.name == said[1])
    loaded = coil2rf.couple(loop, loop, (0, 0, 1)).loaded(0).solve(3.6e6).network()
    expected = -20 * np.log10(abs((built.network(3.6e6).flipped() ** loaded).s[0, 0, 0]))
    assert float(said[2]) == pytest.approx(expected, abs=0.06)
