"""`coil2rf compare`: its reports, and the file that --fit writes."""

import json
import re
import shutil
from pathlib import Path

import pytest

from coil2rf.cli import main
from tests.conftest import ROOT
from tests.support.reports import fits, unwrapped

COIL = """\
# On the bench.
[winding]
shape = "solenoid"
Turns = 6
diameter = "1.6 in"  # by ruler
pitch = "3 mm"

[wire]
diameter = "1.5 mm"

[tolerance]
"terminals.inductance" = "exact"
"""
READINGS = "--reading inductance=1.66uH --reading resonance=11.7MHz@100pF --reading q=150@7MHz"


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("c.toml").write_text(COIL)

    def run(line, status=0):
        assert main(line.split()) == status
        out, error = capsys.readouterr()
        return json.loads(out) if "--json" in line else out + error

    return run


def test_the_fitted_file_keeps_its_layout_and_gives_the_readings(run):
    report = run(f"compare c.toml {READINGS} --fit -o f.toml")
    assert fits(report)
    assert unwrapped(report).startswith("No one cause explains the readings, but these do together")
    lines = Path("f.toml").read_text().splitlines()
    (changed,) = (line for line in COIL.splitlines() if line not in lines)
    assert changed.startswith('diameter = "1.6 in"')
    assert lines[4].endswith(' in"  # by ruler  # fitted to the readings; was "1.6 in"')
    assert sum("# fitted to the readings" in line for line in lines) == 3
    info = run("info f.toml -f 7MHz --json")
    assert (info["inductance"], info["at"]["q"]) == pytest.approx((1.66e-6, 150), rel=1e-3)
    assert run("tune f.toml --capacitor 100pF --json")["band"][0] == pytest.approx(11.7e6, rel=1e-3)

    assert "exists already" in run(f"compare c.toml {READINGS} --fit -o f.toml", 2)
    again = run("compare f.toml --reading q=170@7MHz --fit -o f.toml --force --json")
    assert again["fit"]["figures"] == pytest.approx([170], rel=1e-3)
    text = Path("f.toml").read_text()
    assert text.count("# Fitted to") == 1
    assert max(line.count("# fitted") for line in text.splitlines()) == 1


@pytest.mark.parametrize("readings", ["inductance=5uH", "inductance=1.7uH --reading L=2uH"])
def test_an_impossible_reading_writes_no_file_even_by_force(run, readings):
    assert "impossible" in run(f"compare c.toml --reading {readings}").partition("\n\n")[0]
    error = run(f"compare c.toml --reading {readings} --fit --force -o f.toml", 2)
    assert "impossible" in error
    assert not Path("f.toml").exists()


def test_the_command_that_a_fit_prints_gives_the_bandwidth_that_was_read(run):
    report = run("compare c.toml --reading bandwidth=40kHz@7.1MHz --capacitor-q 3000 --fit")
    assert fits(report)
    assert "still treat this coil as unmeasured" in unwrapped(report)
    command = report.partition("Next: coil2rf ")[2].splitlines()[0]
    tuned = run(f"{command} --json")
    assert (tuned["capacitor_q"], *tuned["bandwidth"]) == pytest.approx((3000, 40e3), rel=1e-3)


def test_a_meters_frequency_comes_first_if_it_explains_the_inductance(run):
    shutil.copy(ROOT / "examples/hf-solenoid.toml", "s.toml")
    report = run("compare s.toml --reading inductance=7.12uH")
    assert fits(report)
    assert report.startswith("If your meter works near 1 MHz, add @1MHz")
    assert "more than 3 %" in report
    assert "agrees" in run("compare s.toml --reading inductance=7.12uH@1MHz")
    assert run("compare s.toml --reading L=7.9uH").find("If your meter") > 0


def test_all_names_each_cause_by_its_key(run):
    line = "compare c.toml --reading self_resonance=40MHz"
    assert "terminals.capacitance" not in run(line)
    assert "stray capacitance (terminals.capacitance)" in run(f"{line} --all")


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("", "give what you measured"),
        ("--reading L=2uH --plot", "--plot: is for a sweep"),
        ("--reading L=2 uH", "join a value to its unit"),
        ("--reading L=2uH -o f.toml", "add --fit"),
        ("s.s1p --reading L=2uH", "not both"),
        ("s.s1p --swr 2", "is for readings"),
    ],
)
def test_mixed_requests_are_refused(run, line, words):
    shutil.copy(ROOT / "touchstone_out/hf-loop.s1p", "s.s1p")
    assert words in run(f"compare c.toml {line}", 2)


def test_a_sweep_may_follow_an_option_and_its_report_leads_with_the_answer(run):
    shutil.copy(ROOT / "examples/hf-loop.toml", "loop.toml")
    run("export loop.toml -o . --set terminals.capacitance=5pF")
    report = run("compare loop.toml --fit hf-loop.s1p")
    assert fits(report)
    assert "below the model's" in unwrapped(report.partition("\n\n")[0])
    assert "stray capacitance  5 pF" in report
    assert (
        "from 100 kHz up. At low frequency, as `info` gives it, the model's is 27.4 uH"
        in unwrapped(report)
    )
    assert re.search(r"capacitance = [45][.\d]*e-12", Path("loop_fitted.toml").read_text())
