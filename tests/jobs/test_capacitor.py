"""A capacitor's Q is the caller's, else the coil file's, else the job's own."""

import numpy as np
import pytest

import coil2rf
from coil2rf.cli import main
from tests.conftest import quietly

pytestmark = quietly

PLAIN = coil2rf.Coil(winding={"diameter": "30 cm"}, wire={"diameter": "2 mm"})
FILED = PLAIN.replace({"terminals.capacitor_q": 60})
F, FARADS = 7e6, 500e-12


def _beside(second, **q):
    return coil2rf.couple(PLAIN, second, (0, 0, 0.2)).loaded(tuned=F, **q).solve(F).z_in[0].real


JOBS = {
    "match": lambda x, **q: coil2rf.match(x, F, kind="capacitors", series=None, **q)[0].loss,
    "noise": lambda x, **q: coil2rf.sensitivity(x, F, capacitance=FARADS, **q).noise_e_field[0],
    "second coil": _beside,
}


@pytest.mark.parametrize("name", JOBS)
def test_the_files_q_does_what_the_argument_does_and_gives_way_to_it(name):
    job = JOBS[name]
    assert job(FILED) == pytest.approx(job(PLAIN, capacitor_q=60), rel=1e-9, abs=0)
    assert abs(np.log(job(FILED) / job(PLAIN))) > 0.5
    given = job(FILED, capacitor_q=1000)
    assert given == pytest.approx(job(PLAIN, capacitor_q=1000), rel=1e-9, abs=0)


def test_the_files_q_is_only_that_of_a_capacitor_which_tunes_its_own_coil():
    network = coil2rf.match(FILED, F, ideal=True)[0]
    assert network.loss == pytest.approx(0, abs=1e-9)
    assert coil2rf.sensitivity(FILED, F).capacitor_q is None
    assert coil2rf.sensitivity(FILED, F, match=network, capacitance=1e-11).capacitor_q is None
    loaded = coil2rf.couple(FILED, PLAIN, (0, 0, 0.2)).loaded(tuned=F)
    assert loaded.solve(F).z_in[0].real == pytest.approx(_beside(PLAIN))
    assert coil2rf.tune(loaded, frequency=F / 2).capacitor_q == 60


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ("match -f 7MHz", "60 for capacitors"),
        ("sensitivity -f 7MHz --capacitance 500pF", "has a Q of 60"),
        ("tolerance -f 7MHz --capacitor 100pF --show noise_b_field", "taken as exactly 60"),
    ],
)
def test_reports_say_which_q_was_used(line, said, tmp_path, capsys):
    FILED.replace({"tolerance.defaults": False, "tolerance.wire.diameter": "1 %"}).save(
        file := tmp_path / "loop.toml"
    )
    command, *words = line.split()
    assert main([command, str(file), *words]) == 0
    assert said in " ".join(capsys.readouterr().out.split())
