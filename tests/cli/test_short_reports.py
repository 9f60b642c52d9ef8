"""The reports of info, couple, drive, field and plot lead with the answer, and fit one screen."""

import json
import math
import re
import shlex
import sys

import pytest

from coil2rf.cli import main
from coil2rf.description.units import engineering
from tests.conftest import EXAMPLES, ROOT, example
from tests.support.reports import fits, unwrapped

NAMES = sorted(x.relative_to(EXAMPLES).as_posix()[:-5] for x in EXAMPLES.rglob("*.toml"))
QUICK = ("hf-loop", "readings/nfc-equivalent", "several/three-axis-probe")
QI = "couple wireless-power.toml wireless-power.toml --at 0,0,5mm --axis 0,0,-1"
NFC = "couple nfc-printed.toml nfc-tag.toml --at 0,0,20mm"
slow = pytest.mark.slow


@pytest.fixture
def screen(capsys, monkeypatch):
    """What a terminal shows of a command that is run among the examples: both streams, in order."""
    monkeypatch.chdir(EXAMPLES)

    def shown(line):
        with monkeypatch.context() as patch:
            patch.setattr(sys, "stderr", sys.stdout)
            assert main(shlex.split(line)) == 0
        return capsys.readouterr().out

    return shown


def answer(text):
    return unwrapped(text.partition("\n\n")[0])


def check(text):
    """What holds for every short report. Only the frequency that was asked for has four digits."""
    assert fits(text), text
    figures, _, understood = text.partition("Read as: ")
    assert understood
    assert len(text.partition("\n\n")[0].splitlines()) <= 8
    assert not re.search(r"\de[-+]\d|\b(nan|inf|None)\b|[a-z]_[a-z]", figures), text
    assert not {"peak", "rms"} <= set(re.findall(r"\w+", figures.replace("peak gain", "")))
    for number in re.findall(r"\d[\d.]*", re.sub(r"[Aa]t \S+ .?Hz", "", unwrapped(figures))):
        assert len(number.replace(".", "").strip("0")) <= 3, text


@pytest.mark.parametrize("name", [x if x in QUICK else pytest.param(x, marks=slow) for x in NAMES])
def test_every_example_fits_the_screen(screen, name):
    loaded = example(name)
    f = f"{math.sqrt(math.prod(loaded.band)):.3g}"
    lines = [f"info {name}.toml", f"info {name}.toml -f {f}", f"drive {name}.toml -f {f}"]
    lines += [f"field {name}.toml -f {f} --power 1mW"] * loaded.analysis.assembly.has_geometry
    for line in lines:
        check(screen(line))


@pytest.mark.parametrize(
    "line",
    [
        f"info {ROOT}/touchstone_out/hf-loop.s1p",
        f"info {ROOT}/touchstone_out/hf-loop.s1p -f 20MHz",
        "info hf-loop.toml -f 20MHz --load open",
        "field nfc-printed.toml -f 13.56MHz --current 100mA --rms --strength 1.5A/m",
        pytest.param(f"{NFC} -f 13.56MHz --power 1W", marks=slow),
        pytest.param(f"{NFC} -f 13.56MHz --sweep offset=0:50mm", marks=slow),
        pytest.param(f"{QI} -f 140kHz --load 5 --power 5W", marks=slow),
        pytest.param("drive several/nfc-repeater.toml -f 13.56MHz --sweep z=6cm:9cm", marks=slow),
        pytest.param("info several/repeater.toml -f 13.56MHz --port tag", marks=slow),
    ],
)
def test_other_questions_fit_the_screen(screen, line):
    check(screen(line))


def test_a_plot_names_its_file_first(screen, tmp_path):
    text = screen(f"plot hf-loop.toml --kind section -o {tmp_path}/a.svg")
    assert answer(text) == f"wrote {tmp_path}/a.svg"
    assert "3 turns of 2 mm copper wire" in text


def test_the_answer_is_the_figures_of_the_json(screen):
    found = json.loads(screen("info hf-loop.toml -f 3.6MHz --json"))
    whole, at = answer(screen("info hf-loop.toml")), screen("info hf-loop.toml -f 3.6MHz")
    assert engineering(found["inductance"], "H", 3) in whole
    assert engineering(found["self_resonance"], "Hz", 3) in whole
    assert f"Q of {found['at']['circuit_q']:.3g}" in answer(at)
    assert found["assumptions"][0]["text"] in answer(at)
    picofarads = re.search(r"capacitor that tunes it +(\S+) pF", at)[1]
    tuned = example("hf-loop", **{"terminals.capacitance": f"{picofarads} pF"})
    assert tuned.self_resonance == pytest.approx(3.6e6, rel=1e-3)


@slow
def test_metal_that_lowers_the_inductance_is_the_first_caveat(screen):
    plate = "--set 'plate=[{diameter=0.08,thickness=1e-3,distance=3e-3,material=\"copper\"}]'"
    at = json.loads(screen(f"info nfc-spiral.toml {plate} -f 1MHz --json"))["at"]
    said = f"at low frequency; at 1 MHz it is {engineering(at['inductance'], 'H', 3)}."
    assert screen(f"info nfc-spiral.toml {plate}").splitlines()[1].endswith(said)
    assert "That inductance" not in screen("info nfc-spiral.toml")


def test_the_answers_of_a_link_a_circuit_and_a_field(screen):
    line = "couple magnetic-loop.toml magnetic-loop.toml --at 0,0,2m -f 7MHz"
    found = json.loads(screen(f"{line} --json"))["at"]
    said = f"k = {found['k']:.3g}, and up to {100 * found['efficiency']:.3g} %"
    assert said in answer(screen(line))
    line = "drive readings/bought-link.toml -f 140kHz --voltage 12V"
    (load,) = (x for x in json.loads(screen(f"{line} --json"))["elements"] if x["name"] == "load")
    assert f'"load" takes the most: {load["power"]:.3g} W' in answer(screen(line))
    # At the centre of one turn, H is the current over the diameter.
    assert "is 2 A/m" in answer(screen("field magnetic-loop.toml -f 10kHz --current 2A --at 0,0,0"))


@pytest.mark.parametrize(
    ("line", "shown", "left_out"),
    [
        ("nfc-spiral.toml -f 13.56MHz", ["skin effect"], ["effici", "gain", "antenna", "height"]),
        ("nfc-spiral.toml -f 13.56MHz --load 50", ["antenna factor"], ["effici", "breakdown"]),
        ("magnetic-loop.toml -f 14MHz", ["efficiency", "peak gain"], ["antenna factor"]),
        (
            "shielded-loop.toml -f 7MHz --set shield.connection=single_ended",
            ["antenna factor"],
            ["multipl", "length", "conductor", "gain"],
        ),
        (
            "magnetic-loop.toml -f 7MHz --set 'part=[{at=0.5,capacitance=\"175pF\"}]'",
            ["series resonance", "efficiency"],
            ["equivalent", "self-capacitance", "tunes it"],
        ),
    ],
)
def test_what_does_not_apply_is_left_out(screen, line, shown, left_out):
    text = screen(f"info {line}")
    assert [words for words in shown + left_out if words in text] == shown
    assert max(map(len, screen(f"info {line} --all").splitlines())) <= 80


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ("--set winding.diameter=45cm", "round spiral 454 mm across overall"),
        ("--set wire.material=aluminium", "0.5 mm aluminium wire"),
        ("--set winding.shape=solenoid", "solenoid 45 mm across, 4 mm long"),
        ("--set winding.outline=octagon", "an octagon spiral of side"),
    ],
)
def test_a_misread_size_or_shape_would_show(screen, changes, words):
    assert words in unwrapped(screen(f"info nfc-spiral.toml {changes}")).partition("Read as")[2]
