"""The command, as a shell or a script uses it."""

import io
import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import coil2rf
from coil2rf import runtime
from coil2rf.cli import main
from tests.conftest import EXAMPLES, ROOT
from tests.support.reports import unwrapped


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    """Run a command line in an empty folder that holds loop.toml and its sweep, loop.s1p."""
    shutil.copy(EXAMPLES / "hf-loop.toml", tmp_path / "loop.toml")
    shutil.copy(ROOT / "touchstone_out/hf-loop.s1p", tmp_path / "loop.s1p")
    monkeypatch.chdir(tmp_path)

    def run(line, status=0):
        assert main(line.split()) == status
        out, error = capsys.readouterr()
        if status:
            assert (out, error.count("\n")) == ("", 1)
            return error
        return json.loads(out) if "--json" in line else out + error

    return run


def test_export(run):
    files = run("export loop.toml --json")["files"]
    assert [Path(file).parent.name for file in files] == ["touchstone_out"] * 4
    assert "too coarse" in run(
        "export loop.toml -o x --touchstone 2 --form DB --set sweep.points=9"
    )
    assert "[Version] 2.0\n# Hz S DB R 50" in Path("x/hf-loop.s1p").read_text()


@pytest.mark.quick
def test_info(run, loop):
    result = run("info loop.toml --frequency 3.6MHz --set winding.turns=4 --json")
    expected = coil2rf.info(loop.replace({"winding.turns": 4}), 3.6e6)
    assert result == json.loads(json.dumps(expected)) | {"warnings": []}
    text = run("info loop.toml -f 3.6e6 --all")
    assert all(word in text for word in ("uH", "7.2", "proximity", "antenna factor", "within 5 %"))
    assert run("info loop.s1p --json")["self_resonance"] == pytest.approx(loop.self_resonance, 1e-4)
    Path("loop.s1p").rename("sweep.txt")
    assert "apparent inductance" in run("info sweep.txt -f 1MHz --all")
    Path("loop.toml").rename("loop.toml.txt")
    assert "polygon" in run("info loop.toml.txt --all")


def test_info_is_consistent(loop):
    at = coil2rf.info(loop, 1e5)["at"]
    height = 3 * 2 * 3.14159**2 * 0.25 * 1e5 / 299_792_458
    assert at["effective_height"] == pytest.approx(height, rel=1e-3)
    assert at["loaded_antenna_factor"] == pytest.approx(
        coil2rf.sensitivity(loop, 1e5, load=50).antenna_factor[0]
    )
    assert at["efficiency"] == pytest.approx(at["radiation_resistance"] / at["resistance"])


@pytest.mark.quick
def test_match(run):
    result = run("match loop.toml -f 3.6MHz --load 25-40j --choose 2 -o out --plot --json")
    assert result["networks"][0]["load"] == {"resistance": 25, "reactance": -40}
    assert result["networks"][1]["name"] in Path("out/hf-loop_matched.s1p").read_text()
    assert sorted(result["files"]) == sorted(str(path) for path in Path("out").iterdir())
    assert "return loss" in run("match loop.s1p -f 3.6MHz --plot m.svg")
    assert "series C" in run("match loop.toml -f 1MHz --kind tuning")


@pytest.mark.slow
def test_sensitivity(run, loop):
    result = run("sensitivity loop.toml -f 1MHz -f 2MHz --load 50 --voltage-noise 1nV --json")
    expected = coil2rf.sensitivity(loop, [1e6, 2e6], load=50, voltage_noise=1e-9)
    assert result["noise_b_field"] == expected.noise_b_field.tolist()
    text = run("sensitivity loop.toml --match 3.6MHz --temperature 25C --plot")
    assert "into 50 ohm" in text and "at 298.15 K" in unwrapped(text)
    assert "3.6 MHz" in text
    assert Path("hf-loop_sensitivity.png").exists()


@pytest.mark.slow
def test_fit_writes_a_new_file_and_overwrites_none_unasked(run):
    run("export loop.toml -o . --set terminals.capacitance=5pF")
    before = Path("loop.toml").read_bytes()
    assert "explains the sweep" in run("compare loop.toml hf-loop.s1p --fit --plot")
    fitted = coil2rf.load("loop_fitted.toml").terminals.capacitance
    assert fitted == pytest.approx(5e-12, rel=1e-3, abs=0)
    assert "exists already" in run("compare loop.toml hf-loop.s1p --fit", 2)
    assert "exists already" in run("compare loop.toml hf-loop.s1p --fit -o loop.toml", 2)
    assert run("compare loop.toml loop.s1p --fit --force --json")["fit"]["explained"]
    assert Path("loop.toml").read_bytes() == before
    assert "POOR FIT" in run("compare loop.toml loop.s1p --fit -o no.toml --set winding.turns=5")
    assert not Path("no.toml").exists()


@pytest.mark.slow
def test_plot(run):
    assert run("plot loop.toml --json")["files"] == ["hf-loop.png"]
    assert run("plot loop.s1p -o pictures --json")["files"] == [str(Path("pictures/loop.png"))]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("", "COMMAND"),
        ("info missing.toml", "missing.toml: cannot be read"),
        ("info .", "cannot be read"),
        ("info loop.toml --set winding.turn=4", "did you mean 'turns'"),
        ("info loop.toml --set turns", "winding.turns=4"),
        ("info loop.toml -f 1THz", "frequency"),
        ("export loop.s1p", "geometry"),
        ("export loop.toml -o loop.s1p", "cannot be written"),
        ("export loop.toml --z0 0", "z0"),
        ("match loop.toml", "--frequency"),
        ("match loop.toml -f 1MHz --choose 99", "choose"),
        ("match loop.toml -f 1MHz -o out --plot a.doc", ".png"),
        ("sensitivity loop.toml --q 5", "--match"),
        ("compare loop.toml loop.toml", "Touchstone"),
    ],
)
def test_bad_input_gets_one_message_and_no_files(run, line, message):
    assert message in run(line, 2)
    assert sorted(path.name for path in Path().iterdir()) == ["loop.s1p", "loop.toml"]


def test_help_imports_no_numerics():
    command = [sys.executable, "-X", "importtime", "-m", "coil2rf", "match", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True, cwd=ROOT)
    assert "--bandwidth" in done.stdout
    assert "numpy" not in done.stderr


@pytest.mark.parametrize("terminal", [True, False])
def test_long_work_shows_a_bar_on_a_terminal_only(loop, monkeypatch, terminal):
    screen = io.StringIO()
    screen.isatty = lambda: terminal
    monkeypatch.setattr(sys, "stderr", screen)
    monkeypatch.setattr(runtime, "PATIENCE", 0)
    loop.solve(range(1, 10_000))
    assert ("frequencies" in screen.getvalue()) == terminal
