"""A report says which figure it gives, and under which assumption, with no need of the manual."""

import json
import math
import re

import numpy as np
import pytest
import skrf

import coil2rf
from coil2rf.jobs.design.figures import figure_label
from tests.conftest import example
from tests.support.reports import fits, unwrapped

SERIES = "--set part=[{at=1.5,capacitance=1e-10}]"


def opening(text):
    return unwrapped(text.partition("\n\n")[0])


@pytest.mark.slow
@pytest.mark.parametrize("more", ["", "-f 7MHz"])
def test_corners_name_their_figure_and_the_files_have_those_values(run, more):
    text = opening(run(f"export hf-solenoid.toml --corners {more} -o ."))
    figure, *values = re.search(
        r"bracket the (.*), which is about ([\d.]+).* and ([\d.]+)", text
    ).groups()
    assert figure == ("Q on a meter at 7 MHz" if more else "inductance")
    assert ("With -f they are for Q" in text) == bool(more)
    if more:
        for end, value in zip(("low", "high"), values, strict=True):
            sweep = skrf.Network(f"hf-solenoid_{end}.s1p")
            z = np.interp(7e6, sweep.f, sweep.z[:, 0, 0])
            assert z.imag / z.real == pytest.approx(float(value), rel=0.02)


def test_the_two_qs_have_the_same_names_everywhere(run):
    assert (figure_label("at.circuit_q"), figure_label("at.q")) == ("Q", "Q on a meter")
    at = json.loads(run("info hf-loop.toml -f 3.6MHz --json"))["at"]
    info = run("info hf-loop.toml -f 3.6MHz")
    assert f"a Q of {at['circuit_q']:.3g}" in info
    assert re.search(rf"Q on a meter, X/R +{at['q']:.3g}", info)
    assert "Q on a meter" in run("info several/three-axis-probe.toml -f 1MHz")


def test_a_capacitors_rating_is_said_to_be_for_a_lossless_one(run):
    line = "tune magnetic-loop.toml -f 7.1MHz --power 100 --capacitor-q 500 --no-feed"
    pattern = r"([\d.]+) A peak\. .* lossless .* Q 500 bears .* ([\d.]+) A"
    rated, borne = map(float, re.search(pattern, opening(run(line))).groups())
    z = example("magnetic-loop").solve(7.1e6).z_in[0]
    assert rated == pytest.approx(math.sqrt(200 / z.real), rel=0.01)
    assert borne == pytest.approx(math.sqrt(200 / (z.real + z.imag / 500)), rel=0.01)


def test_a_tuned_circuit_leads_with_its_resonance_and_its_q(run):
    found, text = json.loads(run("info crystal-set.toml --json")), run("info crystal-set.toml")
    f, q = found["self_resonance"], found["resonance_q"]
    assert f"resonates at {f / 1e3:.0f} kHz with a Q of {q:.0f}" in opening(text)
    assert text.index("parallel resonance") < text.index("inductance")
    # A parallel circuit's resistance halves at its half-power points.
    edge = example("crystal-set").solve(f * (1 + 0.5 / q)).z_in[0]
    assert edge.real == pytest.approx(found["parallel_resistance"] / 2, rel=0.02)


@pytest.mark.parametrize("name", ["magnetic-loop", "loop-over-ground"])
def test_a_magnetic_loops_caveat_is_the_loss_that_tuning_adds(run, name):
    text = opening(run(f"info {name}.toml"))
    assert "measured loops are lossier" in text
    assert "earthed" not in text


def test_a_series_resonant_loop_has_no_parallel_equivalent(run):
    line = "info hf-loop.toml -f 3.6MHz --all"
    assert "C across both" in run(line)
    assert json.loads(run(f"{line} {SERIES} --json"))["at"]["rlc"]
    assert "C across both" not in run(f"{line} {SERIES}")
    assert "taken as lossless, so Q is too high" in opening(run(f"info hf-loop.toml {SERIES}"))


def test_a_field_is_quoted_as_it_was_given(run):
    text = unwrapped(run("sensitivity vlf-loop.toml"))
    assert "B = (0, 0, 1) pT" in text
    assert "quiet enough" not in text.lower()
    assert str(coil2rf.MagneticField((0, 2e-3, 5e-4))).endswith("H = (0, 2, 0.5) mA/m")


def test_a_warning_keeps_to_the_reports_peak_or_rms(run):
    line = "drive hf-solenoid.toml -f 1MHz --voltage 50kV"
    pattern = r"puts 50 kV across .* break down at ([\d.]+) kV"
    peak, rms = (float(re.search(pattern, unwrapped(run(line + x)))[1]) for x in ("", " --rms"))
    assert peak == pytest.approx(math.sqrt(2) * rms, rel=1e-3)


@pytest.mark.slow
def test_a_trimmed_reader_fits_the_screen_with_its_warning_and_its_files(run):
    text = run("match nfc-printed.toml -f 13.56MHz --kind reader --trim --power 0.5 -o out")
    assert "warning" in text
    assert fits(text), text
