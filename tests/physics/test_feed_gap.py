"""The gap between the terminals, as it is routed, reported and rated."""

import numpy as np
import pytest

from coil2rf import Coil
from coil2rf.description.units import metres
from coil2rf.physics.layout.route import route
from tests.conftest import quietly

pytestmark = quietly


def note(coil):
    return next(row["note"] for row in coil.understood() if row["key"] == "terminals.gap")


@pytest.mark.parametrize("seed", range(18))
def test_a_gap_that_is_not_routed_as_given_is_reported(seed):
    rng, shape = np.random.default_rng(seed), ("solenoid", "spiral", "multilayer")[seed % 3]
    turns = int(rng.integers(4, 9)) + 0.4 * (seed % 2)
    terminals = {"leads": "none"} if seed % 5 == 0 else {"gap": rng.uniform(1e-3, 0.012)}
    winding = {"shape": shape, "turns": turns, "diameter": 0.06, "pitch": 1.2e-3}
    coil = Coil(winding=winding, wire={"diameter": 1e-3}, terminals=terminals)
    path = route(coil)
    routed = path.lead_lengths[path.feed]
    differs = routed != pytest.approx(coil.terminals.gap)
    assert note(coil) == f"as routed, the terminals are {metres(routed)} apart" * differs


def test_a_loop_has_the_gap_that_it_was_given():
    assert not note(Coil(winding={"diameter": 0.1}, wire={"diameter": 1e-3}))


def test_a_gap_for_which_the_leads_have_no_room_does_not_raise_the_feed_voltage():
    def volts(gap):
        winding = {"shape": "solenoid", "turns": 2, "diameter": 0.1, "pitch": 1.5e-3}
        terminals = {"gap": gap, "lead_offset": 0.02}
        coil = Coil(winding=winding, wire={"diameter": 1e-3}, terminals=terminals)
        return coil.solve(1e5).breakdown().feed_voltage[0]

    assert volts(0.012) == pytest.approx(volts(0.003))
    assert volts(0.001) < 0.6 * volts(0.003)
