"""Trimming ranges, against coils that are drawn at random and solved one by one."""

import json
import shlex

import numpy as np
import pytest

import coil2rf
from coil2rf import Coil, InputError, ModelWarning
from coil2rf.circuit.matching.stock import SERIES
from coil2rf.circuit.matching.trimming import Adjustable
from coil2rf.cli import main
from tests.conftest import EXAMPLES, example
from tests.support import builds
from tests.support.reports import fits, unwrapped

BAND, COUNT = np.array([7e6, 14e6]), 300
ABOUT_95 = pytest.approx(0.95, abs=0.035)
"""Three standard errors of a share of 300, less a little."""
TOLERANCES = {"defaults": False, "winding.diameter": "4 %", "wire.conductivity": "40 %"}


def ring(diameter=0.5, conductivity=3e7, **tables):
    wire = {"diameter": "3 mm", "conductivity": conductivity}
    return Coil(winding={"diameter": diameter, "turns": 1}, wire=wire, **tables)


RING = ring(tolerance=TOLERANCES)


@pytest.fixture(scope="module")
def built():
    """Each ring's impedance at both ends of the band."""
    scales = np.random.default_rng(5).normal(1, np.array([0.04, 0.4]) / builds.SIGMAS, (COUNT, 2))
    return np.array([ring(0.5 * a, 3e7 * max(b, 0.4)).solve(BAND).z_in for a, b in scales])


def test_the_stated_capacitor_tunes_19_coils_of_20(built):
    tuning = coil2rf.tune(RING, band=BAND.tolist(), feed=False, trim=True)
    stated, nominal = tuning.trim.capacitor, np.array(tuning.capacitance)
    assert builds.tuned_share(built, BAND, stated.low, stated.high) == ABOUT_95
    narrower = nominal + (np.array([stated.low, stated.high]) - nominal) / 3
    assert builds.tuned_share(built, BAND, *narrower) < 0.6
    assert (tuning.trim.cause, stated.fixed) == ("mean diameter", None)


def test_the_band_that_is_sure_is_reached_by_19_coils_of_20(built):
    farads = coil2rf.tune(RING, band=BAND.tolist(), feed=False, trim=True).trim.capacitor
    tuning = coil2rf.tune(RING, capacitor=[farads.low, farads.high], feed=False, trim=True)
    assert tuning.trim.band == pytest.approx(BAND, rel=2e-3)
    assert builds.tuned_share(built, BAND, *tuning.capacitance) == ABOUT_95
    assert np.all(np.diff([tuning.trim.extremes[0], tuning.band[0], tuning.trim.band[0]]) > 0)
    assert coil2rf.tune(RING, capacitor="100 pF", feed=False, trim=True).trim.band is None


@pytest.mark.parametrize("options", [{}, {"kind": "balanced", "q": 40, "tolerance": "5 %"}])
def test_the_stated_parts_match_19_builds_of_20(built, options):
    for match in coil2rf.match(RING, BAND[0], power=1e-3, trim=True, **options)[::2]:
        assert builds.matched_share(match, built[:, 0]) >= 0.915
        assert builds.matched_share(match, built[:, 0], 1 / 3) < 0.75
        assert match.trim.return_loss > 14


def test_a_second_part_is_adjusted_only_where_one_will_not_do():
    def best(ohms):
        readings = {"inductance": "10 uH", "resistance": 2, "frequency": "2 MHz"}
        coil = Coil(equivalent=readings, tolerance={"equivalent.resistance": ohms})
        return coil2rf.match(coil, 2e6, kind="capacitors", trim=True)[0].trim

    close, loose = best("5 %"), best("60 %")
    assert (len(close.parts), len(loose.parts)) == (1, 2)
    assert 20 < close.return_loss < 40 < loose.return_loss


@pytest.mark.filterwarnings("ignore:.*default power")
def test_both_parts_match_where_two_are_named():
    def coil(henries, ohms, **tables):
        return Coil(
            equivalent={"inductance": henries, "resistance": ohms, "frequency": 2e6}, **tables
        )

    stated = {"defaults": False, "equivalent.resistance": "60 %", "equivalent.inductance": "3 %"}
    scales = np.random.default_rng(2).normal(1, np.array([0.03, 0.6]) / builds.SIGMAS, (COUNT, 2))
    z = [complex(2 * max(b, 0.1), 4e6 * np.pi * 1e-5 * a) for a, b in scales]
    found = coil2rf.match(coil(1e-5, 2, tolerance=stated), 2e6, kind="balanced", trim=True)[0]
    assert len(found.trim.parts) == 2
    assert builds.matched_share(found, z) == ABOUT_95
    assert builds.matched_share(found, z, 1 / 3) < 0.5


@pytest.mark.quick
def test_a_fixed_part_and_its_trimmer_span_the_range():
    rng, split = np.random.default_rng(0), 0
    for low, ratio in zip(
        10 ** rng.uniform(-12, -7, 200), 1 + rng.exponential(0.7, 200), strict=True
    ):
        part = Adjustable.spanning("C", "F", low, low * ratio, "e12", 0.02)
        if part.fixed:
            (least, most), split = part.trimmer, split + 1
            assert 1.02 * part.fixed + least == pytest.approx(low, rel=1e-9, abs=0)
            assert 0.98 * part.fixed + most == pytest.approx(low * ratio, rel=1e-9, abs=0)
            assert least >= 1e-12 and most <= 5 * least and part.fixed >= low / 2
            assert round(100 * float(f"{part.fixed:e}"[:8])) in SERIES["e12"]
    assert 100 < split < 200


@pytest.mark.slow
def test_a_band_too_near_the_self_resonance_is_warned_of():
    readings = {"inductance": "10 uH", "q": 100, "frequency": "2 MHz", "self_resonance": "20 MHz"}
    with pytest.warns(ModelWarning) as caught:
        found = coil2rf.tune(Coil(equivalent=readings), frequency=19.6e6, trim=True)
    assert any("no capacitor tunes every coil" in str(each.message) for each in caught)
    assert found.trim.capacitor.low == 0
    with pytest.warns(ModelWarning, match="no setting of this network tunes"):
        coil2rf.match(
            Coil(equivalent=readings),
            19.6e6,
            kind="tuning",
            load="open",
            ideal=True,
            power=1e-6,
            trim=True,
        )


def test_what_has_no_tolerances_is_refused_by_name(loop, tmp_path):
    sweep = coil2rf.load_measurement(EXAMPLES.parent / "touchstone_out/hf-loop.s1p")
    beside = coil2rf.couple(loop, loop, (0, 0, 1)).loaded(50)
    for subject, cause in ((sweep, "a sweep"), (beside, r".*\[\[coil\]\] entries")):
        with pytest.raises(InputError, match=f"^trim: {cause}"):
            coil2rf.tune(subject, frequency=1e6, trim=True)
        with pytest.raises(InputError, match=f"^trim: {cause}"):
            coil2rf.match(subject, 1e6, trim=True)
        with pytest.raises(InputError, match=f"^corners: {cause}"):
            coil2rf.export(subject, tmp_path, corners=True)
    with pytest.raises(InputError, match=r"^trim: needs the coil's loss"):
        coil2rf.tune(Coil(equivalent={"inductance": "1 uH"}), frequency=1e6, trim=True)
    fed = RING.replace(coil2rf.tune(RING, frequency=7e6, feed="gamma").feed.keys)
    with pytest.raises(InputError, match=r"^trim: .* bare loop"):
        coil2rf.tune(fed, frequency=7e6, trim=True)


@pytest.mark.slow
def test_one_port_of_several_has_its_own_range():
    both = example("several/crossed-loops")
    for port in both.ports:
        tuning = coil2rf.tune(both.port(port), frequency=1e6, trim=True)
        stated = coil2rf.tolerance(both, 1e6, port=port, show="tuning_capacitance")
        low, _, high, _ = stated.ranges["tuning_capacitance"]
        found = tuning.trim.capacitor
        assert (found.low, found.high) == pytest.approx((low, high), rel=3e-3, abs=0)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("tune -f 13.56MHz", "To cover 19 coils of 20 built to this file, it must span"),
        ("tune --capacitor 50pF:100pF", "You can count on"),
        ("match -f 13.56MHz --kind reader --supply 3V", "make C2 in each leg adjustable from"),
    ],
)
def test_the_commands(line, words, capsys):
    command, *options = shlex.split(line)
    given = [command, str(EXAMPLES / "readings/nfc-equivalent.toml"), *options, "--trim"]
    assert main(given) == 0
    text = "".join(capsys.readouterr())
    assert fits(text) and words in unwrapped(text.split("\n\n")[0])
    assert main([*given, "--json"]) == 0
    result = json.loads(capsys.readouterr().out)
    assert result.get("networks", [result])[0]["trim"]["cause"] == "stated inductance"
