"""`coil2rf tolerance`."""

import json

import pytest

import coil2rf
from coil2rf.cli import main
from tests.conftest import EXAMPLES
from tests.support.reports import fits, unwrapped

LOOP = str(EXAMPLES / "hf-loop.toml")


def printed(capsys, *words):
    assert main(["tolerance", *map(str, words)]) == 0
    captured = capsys.readouterr()
    return captured.out + captured.err


@pytest.mark.quick
def test_json_is_nested_as_in_info_and_is_that_of_the_call(capsys):
    found = json.loads(printed(capsys, LOOP, "-f", "3MHz", "--show", "at.rlc.inductance", "--json"))
    coil = coil2rf.load(LOOP)
    info, ranges = coil2rf.info(coil, 3e6), coil2rf.tolerance(coil, 3e6).ranges
    for ours, theirs, names in (
        (found, info, "inductance self_resonance"),
        (found["at"], info["at"], "inductance q"),
    ):
        for name in names.split():
            assert ours[name]["low"] < ours[name]["nominal"] < ours[name]["high"]
            assert ours[name]["nominal"] == pytest.approx(theirs[name], rel=1e-9)
    assert found["inductance"]["high"] == pytest.approx(ranges["inductance"].high)
    assert found["at"]["rlc"]["inductance"]["causes"]


def test_the_report_leads_with_what_was_asked_and_its_cause(capsys):
    stated = ("--set", "tolerance.winding.diameter=10%")
    text = printed(capsys, LOOP, "--capacitor", "100pF", "--show", "resonance", *stated)
    first = unwrapped(text.split("\n\n")[0])
    assert "resonance" in first
    assert "set most by the mean diameter (+/-10 %)" in first
    assert "IEC 60317" not in text
    assert "IEC 60317" in unwrapped(printed(capsys, LOOP, "--all"))


def test_an_efficiency_says_which_capacitor_it_rests_on(capsys):
    words = (EXAMPLES / "magnetic-loop.toml", "-f", "7MHz", "--show", "tuned_efficiency")
    assert "Q is taken as exactly 1000" in unwrapped(printed(capsys, *words).split("\n\n")[0])


@pytest.mark.parametrize(
    ("name", "f"),
    [
        ("magnetic-loop", "7MHz"),
        ("readings/nfc-equivalent", "13.56MHz"),
        pytest.param("nfc-printed", "13.56MHz", marks=pytest.mark.slow),
        pytest.param("wireless-power", "140kHz", marks=pytest.mark.slow),
    ],
)
def test_the_report_fits_the_screen(capsys, name, f):
    assert fits(printed(capsys, EXAMPLES / f"{name}.toml", "-f", f))


def test_with_no_tolerance_at_all_the_range_is_the_nominal(capsys):
    text = printed(capsys, LOOP, "--set", "tolerance.defaults=false", "--json")
    found = json.loads(text)["inductance"]
    assert found["low"] == found["nominal"] == found["high"]
    assert "inductance is" in unwrapped(printed(capsys, LOOP, "--set", "tolerance.defaults=false"))
