"""The examples and the documentation's Python run, and show what they claim."""

import re
import runpy
import shlex
import shutil
import subprocess

import numpy as np
import pytest
from scipy.special import ellipe, ellipk

import coil2rf
from coil2rf.cli import main
from coil2rf.numerics import TAU
from tests.conftest import EXAMPLES, ROOT, example
from tests.support.simulators import need


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    shutil.copytree(EXAMPLES, tmp_path / "examples")
    shutil.copytree(ROOT / "touchstone_out", tmp_path / "touchstone_out")
    monkeypatch.chdir(tmp_path)


def run(name):
    return runpy.run_path(f"examples/{name}.py", run_name="__main__")


def test_vlf_amplifier():
    found = run("vlf_amplifier")
    assert found["best"].return_loss > 20
    assert found["matched"].noise_b_field[0] < found["direct"].noise_b_field[-1]


@pytest.mark.slow
def test_qi_link():
    sweep = run("qi_link")["result"].sweep
    centred, _, far = sweep.powers["load"]
    assert 4 < centred < 5  # what a 5 V supply gives 5 ohm through a link of about unit gain
    assert far < centred / 10
    assert sum(sweep.powers.values()) == pytest.approx(sweep.power, rel=1e-9)


def test_nfc_repeater():
    found = run("nfc_repeater")
    assert found["alone"]["chip"].voltage < found["WAKES"] < found["helped"]["chip"].voltage
    # The same gain from mesh analysis, with the bare coils' impedance matrix.
    z = coil2rf.load("examples/several/repeater.toml").solve(13.56e6).z[0]
    c1, c2, c3 = 1 / (1j * TAU * 13.56e6 * np.array([82e-12, 120e-12, 58e-12]))
    z += np.diag([5.3 + c1 + abs(c1) / 500, c2 + abs(c2) / 500, 1 / (1 / c3 + 1 / 2000)])
    ratio = np.linalg.inv(z)[2, 0] / np.linalg.inv(z[::2, ::2])[1, 0]
    assert found["gain"] == pytest.approx(20 * np.log10(abs(ratio)), abs=0.2)
    assert found["gain"] > 10


def test_the_crystal_set_is_an_autotransformer():
    """At resonance the tap has the share of the voltage that its turns have of the flux, and so the
    square of that share of the resistance. The flux is by Maxwell's formula for coaxial rings."""
    radius, wire, turn = 0.0375, 3e-4, np.arange(60)
    m = 1 / (1 + (np.maximum(1e-3 * np.abs(turn[:, None] - turn), wire) / (2 * radius)) ** 2)
    flux = (((2 - m) * ellipk(m) - 2 * ellipe(m)) / np.sqrt(m)).sum(axis=0)
    tapped = coil2rf.info(example("crystal-set"))
    whole = coil2rf.info(example("crystal-set", port=None))
    assert 0.53e6 < tapped["self_resonance"] < 1.6e6
    assert tapped["self_resonance"] == pytest.approx(whole["self_resonance"], rel=1e-4)
    ratio = tapped["parallel_resistance"] / whole["parallel_resistance"]
    assert ratio == pytest.approx((flux[45:].sum() / flux.sum()) ** 2, rel=0.02)


def test_the_gradiometer_rejects_a_uniform_field():
    solution = example("several/gradiometer").solve(1e4)
    one_winding = 2 * np.pi * 1e4 * 4e-7 * np.pi * 10 * np.pi * 0.02**2  # by Faraday's law
    assert abs(solution.thevenin_voltage(coil2rf.MagneticField((0, 0, 1)))[0]) < 1e-4 * one_winding
    # By reciprocity, its field tells what a source gives it: that of two opposed dipoles.
    dipoles = 10 * 0.02**2 / 2 * (0.975**-3 - 1.025**-3)
    assert solution.h_field([(0, 0, -1)])[0, 0, 2].real == pytest.approx(dipoles, rel=0.01)


def test_figure_3(tmp_path):
    run("figure_3")
    assert (tmp_path / "figure-3.png").stat().st_size > 10_000


def test_export_all(tmp_path):
    shutil.rmtree("touchstone_out")
    run("export_all")
    folders = (tmp_path / "touchstone_out", ROOT / "touchstone_out")
    made, kept = ({path.name for path in folder.iterdir()} for folder in folders)
    assert len(made) == 12
    assert made <= kept


def test_the_ngspice_deck(loop):
    need("ngspice")
    command = ["ngspice", "-b", "examples/tuned-loop.cir"]
    said = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    peak, f = map(float, re.search(r"peak\s*=\s*(\S+) at=\s*(\S+)", said).groups())
    solution = loop.solve(f)
    expected = solution.norton_current() / (solution.y_in + 1e-6 + 6.283185j * f * 100e-12)
    assert peak == pytest.approx(abs(expected[0]), rel=0.02)


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_documented_python(page):
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / page).read_text(encoding="utf-8"), re.S)
    names = {}
    exec("\n".join(blocks), names)
    assert names["solution"].z_in.real.min() > 0


def documented_commands():
    """Each command of the manual that is run on an example. Plots are left out, and so is `design`
    but for the README's, as they take long and solve the same coils."""
    for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]:
        text = page.read_text(encoding="utf-8").replace("\\\n", " ")
        for line in re.findall(r"coil2rf (\w+ [\w/-]+\.toml[^`\n]*)", text):
            words = [word for word in shlex.split(line, comments=True) if word != "--plot"]
            slow = words[0] == "plot" or (words[0] == "design" and page.name != "README.md")
            on_example = any(
                (EXAMPLES / word.removeprefix("examples/")).is_file() for word in words
            )
            if on_example and not slow:
                yield pytest.param(words, text, id=" ".join(words))


@pytest.mark.parametrize(("words", "page"), list(documented_commands()))
@pytest.mark.slow
def test_no_documented_command_warns(words, page, tmp_path, monkeypatch, capsys):
    for table, name in re.findall(r"```toml\n(# ([\w-]+\.toml).*?)```", page, re.S):
        (tmp_path / name).write_text(table, encoding="utf-8")
    if not (tmp_path / words[1]).exists():  # the README's are run in the examples' folder
        monkeypatch.chdir("examples")
    status = main(words)
    assert (status, capsys.readouterr().err) == (0, "")
