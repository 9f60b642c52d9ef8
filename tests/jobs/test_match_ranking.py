"""Networks are offered in the order in which a builder would want them."""

import json
from dataclasses import replace

import numpy as np
import pytest

import coil2rf
from coil2rf.circuit.matching import stock
from coil2rf.circuit.matching.ladder import Step
from coil2rf.cli import main
from coil2rf.jobs.match.ranking import ranked
from tests.conftest import EXAMPLES, quietly
from tests.support.random_coils import random_coil

pytestmark = quietly


@pytest.mark.parametrize("series", ["e6", "e24", "e96"])
@pytest.mark.quick
def test_capacitors_in_series_are_within_a_decade(series):
    for farads in 10 ** np.random.default_rng(1).uniform(-12, -5, 10):
        found = stock.pairs(Step("shunt", "C", (farads,)), series)
        ratios = [max(x.values) / min(x.values) for x in found if not x.parallel]
        assert 1 <= max(ratios) < 10.01


@pytest.mark.parametrize("seed", range(400, 406))
def test_seeded_coils_get_every_topology_with_the_best_first(seed):
    coil = random_coil(seed)
    f = coil.self_resonance * 10 ** np.random.default_rng(seed).uniform(-2, -0.1)
    found = coil2rf.match(coil, f)
    assert {x.name for x in found} >= {x.name for x in coil2rf.match(coil, f, series=None)}
    best, sound = found[0], [each for each in found if not each.drawback]
    losses = [each.loss + each.mismatch_loss for each in sound]
    assert (best.drawback, best.return_loss > 20) == ("", True)
    assert losses[0] < min(losses) + 0.1 and max(losses) <= losses[0] + 1
    assert found[: len(sound)] == sound
    assert [x.name for x in ranked(found[::-1])] == [x.name for x in found]


def test_of_two_with_the_same_loss_the_less_sensitive_is_first(loop):
    plain = coil2rf.match(loop, 3.6e6, series=None)[0]
    spread = replace(plain.spread, return_loss=plain.spread.return_loss + 4)
    steady = replace(plain, spread=spread, parts=plain.parts * 2)
    assert ranked([plain, steady])[0] == steady
    assert ranked([plain, replace(steady, loss=plain.loss + 0.2)])[0] == plain


@pytest.mark.parametrize(
    ("kind", "value", "stray"),
    [
        ("C", 0.8e-12, "stray capacitance"),
        ("C", 1.2e-12, ""),
        ("C", 10e-9, ""),
        ("C", 430e-9, "lead inductance"),
        ("L", 3e-9, "lead inductance"),
        ("L", 10e-6, ""),
        ("L", 1e-3, "stray capacitance"),
    ],
)
@pytest.mark.quick
def test_strays_swamp_extreme_values(kind, value, stray):
    assert stock.swamped_by(Step("series", kind, (value,)), 13.56e6) == stray


def test_the_report_the_json_and_the_call_number_networks_alike(loop, capsys):
    words = ["match", str(EXAMPLES / "hf-loop.toml"), "-f", "3.6MHz"]
    found = coil2rf.match(loop, 3.6e6)
    assert main([*words, "--json"]) == 0
    listed = json.loads(capsys.readouterr().out)["networks"]
    assert [(x["name"], x["drawback"]) for x in listed] == [(x.name, x.drawback) for x in found]
    assert "more than the best" in found[-1].drawback
    assert main([*words, "--choose", str(len(found))]) == 0
    lines = capsys.readouterr().out.splitlines()
    assert found[-1].name in lines[0] and lines[2].startswith(f"But {found[-1].drawback}.")
    rows = [row.split("  ") for row in lines if row[1:3] == "  " and row[0].isdigit()]
    cells = [[cell.strip() for cell in row if cell][:2] for row in rows]
    assert cells == [[str(i + 1), found[i].name] for i in range(3)]
