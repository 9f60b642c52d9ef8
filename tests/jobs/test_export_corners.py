"""The low and the high corner of an export, in ngspice and in scikit-rf."""

import re

import numpy as np
import pytest
import skrf

import coil2rf
from coil2rf import InputError
from coil2rf.cli import main
from coil2rf.jobs import export_files
from tests.conftest import EXAMPLES, example, quietly
from tests.support import builds
from tests.support.random_coils import random_coil
from tests.support.reports import fits

pytestmark = quietly
READINGS = EXAMPLES / "readings/nfc-equivalent.toml"
slow = pytest.mark.slow


@pytest.mark.parametrize(
    "case",
    [
        "magnetic-loop",
        609,  # whose turns are placed one by one
        *(pytest.param(x, marks=slow) for x in ("nfc-tag", "crystal-set", 604)),
    ],
)
def test_corners_are_passive_and_bracket_the_nominal_coil(case, tmp_path):
    coil = (example(case) if isinstance(case, str) else random_coil(case)).replace({"sweep": None})
    paths = coil2rf.export(coil, tmp_path, corners=True)
    henries, hertz, least, s11 = builds.corners_in_ngspice(coil, paths)
    assert least.min() > 0 and s11.max() <= 1
    assert hertz[0] > 1.005 * hertz[1] > 1.005**2 * hertz[2]
    low, nominal, high, _ = coil2rf.tolerance(coil).ranges["inductance"]
    assert henries[[0, 2]] / henries[1] - 1 == pytest.approx(
        [low / nominal - 1, high / nominal - 1], rel=0.1
    )


def test_the_files_share_frequencies_that_resolve_every_resonance(tmp_path):
    coil = example("hf-loop", **{"sweep.start": 3e6, "sweep.stop": 1e7})
    coil2rf.export(coil, tmp_path, corners=True)
    sweeps = [skrf.Network(str(path)) for path in tmp_path.glob("*.s?p")]
    assert len(sweeps) == 6 and all(np.array_equal(each.f, sweeps[0].f) for each in sweeps)
    header = (tmp_path / "hf-loop_high.s1p").read_text()
    changes = dict(re.findall(r"changed: (\S+) from .* to (.*)", header))
    assert "high corner: the inductance" in header and "winding.diameter" in changes
    # The header alone makes the coil again, and its sharp peak lies on the file's points.
    rebuilt, high = coil.replace(changes), skrf.Network(str(tmp_path / "hf-loop_high.s1p"))
    assert high.z[0, 0, 0] == pytest.approx(rebuilt.solve(high.f[0]).z_in[0], rel=2e-4)
    peak = rebuilt.solve(rebuilt.self_resonance).z_in[0]
    assert high.z.real.max() == pytest.approx(peak.real, rel=0.02)


def test_with_a_frequency_the_corners_are_those_of_q(tmp_path):
    coil = coil2rf.load(READINGS).replace({"sweep": {"start": 1e6, "stop": 2e7, "points": 2}})
    coil2rf.export(coil, tmp_path, corners=True, frequency=2e7)
    z = [
        skrf.Network(str(tmp_path / f"nfc-equivalent{x}.s1p")).z[1, 0, 0]
        for x in ("_low", "", "_high")
    ]
    expected = coil2rf.tolerance(coil, 2e7).ranges["at.q"][:3]
    assert np.imag(z) / np.real(z) == pytest.approx(expected, rel=0.005)


def test_all_are_written_or_none(tmp_path, monkeypatch):
    coil, mine = coil2rf.load(READINGS), tmp_path / "nfc-equivalent_high.cir"
    mine.write_text("mine")
    with pytest.raises(InputError, match=r"_high\.cir"):
        coil2rf.export(coil, tmp_path, corners=True)
    fit, calls = export_files.spice_model, []

    def failing_last(*given):
        if len(calls) == 2:
            raise InputError("no fit")
        calls.append(given)
        return fit(*given)

    monkeypatch.setattr(export_files, "spice_model", failing_last)
    with pytest.raises(InputError, match="corners: the high one: no fit"):
        coil2rf.export(coil, tmp_path, corners=True, overwrite=True)
    assert ([*tmp_path.iterdir()], mine.read_text()) == ([mine], "mine")


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("hf-loop.toml --corners q", "corners: at.q needs a frequency"),
        ("hf-loop.toml --corners inductance -f 1MHz", "or name at.inductance"),
        ("hf-loop.toml --corners resonance", "not a figure of the coil alone"),
        ("hf-loop.toml --corners inductanse", "corners: "),
        ("hf-loop.toml -f 1MHz", "add --corners"),
        ("several/crossed-loops.toml --corners", "choose one with --port"),
    ],
)
@pytest.mark.quick
def test_refusals(line, cause, tmp_path, capsys):
    file, *words = line.split()
    assert main(["export", str(EXAMPLES / file), "-o", str(tmp_path), *words]) == 2
    assert cause in capsys.readouterr().err and not [*tmp_path.iterdir()]


@slow
def test_one_port_of_several(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    file = EXAMPLES / "several/crossed-loops.toml"
    words = ["--port", "2", "--corners", "self_resonance", "--set", "sweep.stop=15MHz"]
    assert main(["export", str(file), *words]) == 0
    assert fits(capsys.readouterr().out)
    paths = sorted(tmp_path.glob("*/*.cir")) + sorted(tmp_path.glob("*/*.s1p"))
    _, hertz, least, _ = builds.corners_in_ngspice(coil2rf.load(file), paths)
    assert hertz[0] < hertz[1] < hertz[2] and least.min() > 0


@slow
def test_the_band_ends_where_the_larger_corners_model_does(tmp_path):
    ring = coil2rf.Coil(winding={"diameter": "1 m"}, wire={"diameter": "2 mm"})
    stop = 0.999 * ring.analysis.solver.limit
    coil = ring.replace({"sweep": {"start": 0.9 * stop, "stop": stop, "points": 5}})
    with pytest.warns(coil2rf.ModelWarning) as caught:
        coil2rf.export(coil, tmp_path, corners=True)
    assert any("the limit of a corner's model" in str(each.message) for each in caught)
    tops = {skrf.Network(str(path)).f[-1] for path in tmp_path.glob("*.s1p")}
    assert len(tops) == 1 and 0.95 * stop < tops.pop() < stop
