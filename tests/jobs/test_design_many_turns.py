"""Searches among hundreds and thousands of turns: their shortcuts change no answer."""

import pytest

import coil2rf
from coil2rf.jobs.design import estimates
from coil2rf.physics.homogenised import models
from tests.support.many_turns import enamelled, wound

WIRE = enamelled("0.2 mm", "10 um")
SENSOR = wound("multilayer", 800, WIRE, inner_diameter="10 mm", length="10 mm")


@pytest.fixture
def capacitances(monkeypatch):
    """The turns of each winding whose capacitance is solved."""
    solved, plain = [], models.LadderCapacitance

    def counted(chain, *others):
        solved.append(chain.count)
        return plain(chain, *others)

    monkeypatch.setattr(models, "LadderCapacitance", counted)
    return solved


def quietest(f, current_noise):
    receiver = {"frequency": f, "voltage_noise": "1 nV", "current_noise": current_noise}
    coil, turns = coil2rf.Coil(**SENSOR), "winding.turns=400:3000"
    return coil2rf.design(coil, turns, minimise="noise_b_field", workers=1, **receiver)


@pytest.mark.slow
def test_estimates_find_the_peak_of_the_whole_model(capacitances, monkeypatch):
    study = quietest("1 kHz", "20 pA")
    assert len(capacitances) == 3  # the chosen coil and its two neighbours
    assert len(study.tried) < 30
    assert not study.stopped_by
    monkeypatch.setattr(estimates, "suits", lambda _: False)
    whole = quietest("1 kHz", "20 pA")
    assert study.values["winding.turns"] == pytest.approx(whole.values["winding.turns"], abs=1)
    least = whole.figures["noise_b_field"]
    assert study.figures["noise_b_field"] == pytest.approx(least, rel=1e-6, abs=0)
    assert all(each.figures["noise_b_field"] > least for each in whole.neighbours)


@pytest.mark.slow
def test_estimates_are_dropped_when_they_lead_towards_resonance():
    """With no capacitance, Q would rise to the end of the range."""
    coil = coil2rf.Coil(**SENSOR | {"winding": SENSOR["winding"] | {"turns": 200}})
    f = coil.self_resonance / 40
    study = coil2rf.design(coil, "winding.turns=200:2600:400", maximise="q", frequency=f, workers=1)
    for tried in study.tried:
        true = coil.replace(tried.values).solve(f).q[0]
        assert tried.figures["at.q"] == pytest.approx(true, rel=1e-9)


def test_an_inductance_is_found_with_no_capacitance_but_for_the_warnings(capacitances):
    coil = coil2rf.Coil(**SENSOR)  # a worker's solves would not be counted
    study = coil2rf.design(coil, "winding.turns", target="inductance=30mH", workers=1)
    turns = study.values["winding.turns"]
    assert len(study.tried) > 3
    assert sorted(capacitances) == [turns - 1, turns, turns + 1]
    assert study.figures["inductance"] == pytest.approx(0.03, rel=2e-3)
