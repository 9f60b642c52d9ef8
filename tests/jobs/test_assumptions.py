"""The assumptions that `info` names, beside solves of the coil in the other case."""

import random

import numpy as np
import pytest

import coil2rf
from coil2rf import Coil
from tests.conftest import example, quietly

pytestmark = quietly
SPACED = {"shape": "solenoid", "turns": 12, "diameter": "40 mm", "pitch": "1.2 mm"}
ROD = {"diameter": "10 mm", "length": "100 mm"}


def figure(coil, f, name):
    found = coil2rf.info(coil, f)
    return found["at"][name[3:]] if name.startswith("at.") else found[name]


def named(coil, f, code):
    """That assumption, which has to be among those that are named."""
    (found,) = (each for each in coil2rf.info(coil, f)["assumptions"] if each["code"] == code)
    return found


def change(coil, other, f, name):
    return figure(other, f, name) / figure(coil, f, name) - 1


def on_rod(turns=20, **core):
    winding = {"shape": "solenoid", "turns": turns, "diameter": "11 mm", "pitch": "0.6 mm"}
    return Coil(winding=winding, wire={"diameter": "0.4 mm"}, core=ROD | core)


@pytest.mark.parametrize(
    ("coil", "f", "code", "changes", "within"),
    [
        (lambda: example("hf-loop"), None, "earthing", "n", 1e-3),
        (lambda: example("hf-loop", **{"terminals.earth": "n"}), None, "earthing", None, 1e-3),
        (lambda: example("magnetic-loop"), 7e6, "joints", "10 mohm", 0.05),
        (lambda: example("hf-solenoid"), 15e6, "default-loss", 0.04, 0.1),
        (lambda: example("nfc-printed"), 30e6, "default-loss", 0.04, 0.25),
        (
            lambda: Coil(winding=SPACED, wire={"awg": 20}, former={"material": "paper"}),
            20e6,
            "default-loss",
            0.08,
            0.1,
        ),
        (lambda: example("hf-solenoid"), None, "touching-turns", 1.1 * 1.084e-3, 0.3),
        (lambda: on_rod(permeability=100, loss_tangent=0.01), None, "permeability", 80, 0.15),
        (lambda: on_rod(permeability=20, loss_tangent=0.01), 1e6, "permeability", 16, 0.15),
    ],
)
def test_setting_the_named_key_makes_the_stated_change(coil, f, code, changes, within):
    said = named(coil := coil(), f, code)
    true = change(coil, coil.replace({said["key"]: changes}), f, said["figure"])
    assert said["change"] == pytest.approx(true, rel=within)
    assert f"{100 * abs(said['change']):.0f} %" in said["text"]


@pytest.mark.slow
def test_a_grades_permeability_and_loss():
    """The grade is stood in for by its own permeability and loss tangent at that frequency."""
    coil, f = on_rod(material="61"), 1e6
    mu = complex(coil.core.ferrite.at(np.array([f]))[0])
    same = on_rod(permeability=mu.real, loss_tangent=-mu.imag / mu.real)
    for code, changes in (
        ("permeability", {"core.permeability": 0.8 * mu.real}),
        ("ferrite-loss", {"core.loss_tangent": -2 * mu.imag / mu.real}),
    ):
        said = named(coil, f, code)
        true = change(same, same.replace(changes), f, said["figure"])
        assert said["change"] == pytest.approx(true, rel=0.15)


@pytest.mark.parametrize(
    ("coil", "f", "code", "value"),
    [
        (lambda: on_rod(permeability=100), 1e6, "lossless-ferrite", 0.01),
        (lambda: example("loop-over-ground"), 14e6, "soil", "sea water"),
        (
            lambda: example("magnetic-loop", part=[{"at": 0.5, "capacitance": "175 pF"}]),
            7.08e6,
            "lossless-capacitor",
            1000,
        ),
    ],
)
@pytest.mark.slow
def test_what_cannot_be_estimated_comes_first_and_does_matter(coil, f, code, value):
    said = coil2rf.info(coil := coil(), f)["assumptions"][0]
    assert (said["code"], said["change"]) == (code, None)
    assert abs(change(coil, coil.replace({said["key"]: value}), f, said["figure"])) > 0.2


def test_a_bundles_order_does_matter():
    wire = {"diameter": "0.5 mm", "insulation": "enamel"}
    coil = Coil(winding={"shape": "bundle", "turns": 19, "diameter": "20 cm"}, wire=wire)
    assert coil2rf.info(coil)["assumptions"][0]["code"] == "winding-order"
    places = [list(place) for place in coil.winding.positions]
    random.Random(1).shuffle(places)
    scrambled = Coil(winding={"shape": "custom", "positions": places}, wire=wire)
    assert abs(scrambled.self_resonance / coil.self_resonance - 1) > 0.1


def test_an_equivalents_loss_is_known_only_where_it_was_read():
    coil = example("readings/nfc-equivalent")
    assert "read at 1 MHz" in named(coil, 13.56e6, "read-elsewhere")["text"]
    assert coil2rf.info(coil, 1e6)["assumptions"] == []


@pytest.mark.slow
def test_the_earth_is_no_caveat_to_a_series_resonance():
    coil = example("magnetic-loop", part=[{"at": 0.5, "capacitance": "175 pF"}])
    assert [each["code"] for each in coil2rf.info(coil)["assumptions"]] == ["lossless-capacitor"]
    assert (
        abs(change(coil, coil.replace({"terminals.earth": "n"}), None, "series_resonance")) < 0.03
    )


def test_nothing_is_named_that_was_given_or_does_not_matter():
    given = {"wire.insulation.loss_tangent": 0.02, "winding.pitch": "1.084 mm"}
    assert coil2rf.info(example("hf-solenoid", **given), 7e6)["assumptions"] == []
    # Far below resonance, earthing leaves the impedance as it was.
    coil, f = example("hf-loop"), 3e5
    assert "earthing" not in [each["code"] for each in coil2rf.info(coil, f)["assumptions"]]
    assert abs(change(coil, coil.replace({"terminals.earth": "n"}), f, "at.inductance")) < 0.01


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
def test_the_first_named_is_the_largest_of_the_true_changes(seed):
    rng = np.random.default_rng(seed)
    size, wire = 10 ** rng.uniform(-1.7, -0.7), 10 ** rng.uniform(-3.5, -2.5)
    coil = Coil(
        winding={"shape": "solenoid", "turns": int(rng.integers(3, 20)), "diameter": size},
        wire={"diameter": wire, "insulation": "enamel"},
        former={"material": str(rng.choice(["paper", "pvc", "abs"]))},
    )
    f, rows = coil.self_resonance * 10 ** rng.uniform(-1.5, -0.5), coil.understood()
    doubled = {x["key"]: 2 * x["value"] for x in rows if x["key"].endswith("loss_tangent")}
    cases = doubled | {"terminals.resistance": 0.01}
    true = {x: change(coil, coil.replace({x: cases[x]}), f, "at.circuit_q") for x in cases}
    said = [x for x in coil2rf.info(coil, f)["assumptions"] if x["figure"] == "at.circuit_q"]
    if said:
        assert true[said[0]["key"]] == pytest.approx(min(true.values()), rel=0.1)
        assert said[0]["change"] == pytest.approx(true[said[0]["key"]], rel=0.2)
    else:  # then it is slight, or two other figures hang on more
        others = coil2rf.info(coil, f)["assumptions"]
        assert min(true.values()) > -0.04 or len(others) == 2
