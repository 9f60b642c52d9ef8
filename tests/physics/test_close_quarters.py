"""Coils earthed with no leads, joined coils that face each other, and plates behind plates."""

import numpy as np
import pytest
from scipy.constants import epsilon_0
from scipy.spatial.distance import cdist

import coil2rf
from coil2rf import Coil
from coil2rf.physics.coupling.solids import lifted
from coil2rf.physics.homogenised import scope
from tests.conftest import quietly
from tests.support.many_turns import FINE, wound

pytestmark = quietly
BARE = {"terminals": {"leads": "none"}}
ACROSS = coil2rf.PlaneWave((0, 0, 1), (1, 0, 0))
"""Its electric field points from the axis to the terminals."""


def earthed(turns, pitch=1.1e-3, **more):
    tables = wound("solenoid", turns, {"diameter": 1e-3}, diameter=0.05, pitch=pitch)
    return Coil(**tables, terminals={"leads": "none", "earth": "n"}, **more)


def test_an_earthed_coil_with_no_leads_picks_up_alike_by_both_models(monkeypatch):
    """The homogenised model has no local basis. Earthed at the centroid of its end turns' charge,
    the thin-wire model would pick up about twice as much."""
    found = []
    for fewest in (1000, 40):
        monkeypatch.setattr(scope, "FEWEST_RINGS", fewest)
        monkeypatch.setattr(scope, "FEWEST_TURNS", fewest)
        found.append(earthed(48).solve(4e6).thevenin_voltage(ACROSS)[0])
    assert found[0] == pytest.approx(found[1], rel=0.03)


def test_its_pickup_does_not_depend_on_the_refinement_and_is_reciprocal_to_its_field():
    f, r = 4e6, 2e4
    usual, fine = (earthed(30, refinement=n).solve(f) for n in (0, 2))
    volts = usual.thevenin_voltage(ACROSS)[0]
    assert volts == pytest.approx(fine.thevenin_voltage(ACROSS)[0], rel=0.01)
    h = abs(usual.h_field([(0, 0, -r)])[0, 0, 1])
    assert abs(volts) == pytest.approx(2 * r * h * 299792458 / f, rel=0.02)


def pickup_by_point_matching(turns, pitch, radius=0.025, wire_radius=5e-4, per_turn=24):
    """V / ω²L for 1 V/m along x and along y, far below resonance. The helix is held at the
    potential of its terminals, and the current that brings its charge links its own flux."""
    t = np.arange(turns * per_turn + 1) / per_turn
    ends = lifted(radius * np.exp(2j * np.pi * t), pitch * t)
    spans, middles = np.diff(ends, axis=0), (ends[1:] + ends[:-1]) / 2
    length, reach = np.linalg.norm(spans[0]), np.hypot(cdist(middles, ends), wire_radius)
    both = reach[:, 1:] + reach[:, :-1]
    kernel = np.log((both + length) / (both - length)) / length
    flux = (kernel * (spans @ spans.T)).sum(axis=1)
    charges = np.linalg.solve(kernel / (4 * np.pi * epsilon_0), (middles - ends[0])[:, :2])
    return flux @ (np.cumsum(charges, axis=0) - charges / 2) / flux.sum()


@pytest.mark.parametrize(("turns", "pitch"), [(4, 5e-3), (10, 3e-3), (30, 1.1e-3)])
def test_its_electric_pickup_against_point_matching(turns, pitch):
    """The pickup along y is near a null, so both are held to a share of the greater."""
    coil = earthed(turns, pitch)
    f, exact = coil.self_resonance / 30, pickup_by_point_matching(turns, pitch)
    solution, found = coil.solve(f), []
    for field in np.eye(3)[:2]:  # two opposite waves have no magnetic field between them
        waves = (coil2rf.PlaneWave((0, 0, way), field) for way in (1, -1))
        volts = np.mean([solution.thevenin_voltage(each)[0] for each in waves])
        found.append(volts.real / ((2 * np.pi * f) * solution.z_in[0].imag))
    assert found == pytest.approx(exact, abs=0.01 * abs(exact[0]))


def notices(coil, f, code):
    return [each for each in coil.solve(f).notices if each.code == code]


@pytest.mark.parametrize(("gap", "warned"), [(2e-4, True), (2e-3, False)])
def test_joined_coils_that_face_each_other_are_warned_of_by_their_real_error(gap, warned):
    keys = {"layers": 5, "inner_diameter": "16 mm"}
    whole = Coil(**wound("multilayer", 10, FINE, **keys, sections=2, section_gap=gap), **BARE)
    one, step = wound("multilayer", 5, FINE, **keys) | BARE, whole.winding.section_pitch
    joined = Coil(
        coil=[{"name": "a", **one}, {"name": "b", "at": [0, 0, step], **one}],
        part=[{"between": ["a.n", "b.p"]}],
        port=[{"pins": ["a.p", "b.n"]}],
    )
    error = joined.self_resonance / whole.self_resonance - 1
    sizes = [each.size for each in notices(joined, joined.self_resonance, "joined-turns")]
    assert (error > 0.03) == warned
    assert [0.5 < size / error < 2 for size in sizes] == [True] * warned
    assert not notices(joined, joined.self_resonance / 30, "joined-turns")


SPIRAL = {"shape": "spiral", "turns": 3, "diameter": 0.03, "pitch": 1e-3}
FERRITE = {"thickness": 5e-4, "distance": 1e-3, "permeability": 200, "loss_tangent": 0}


def backed(diameter, material="pec", aside=1e-7):
    """A tiny offset brings in the solver of sheets, in place of the solver of revolution."""
    metal = {"diameter": diameter, "thickness": 1e-3, "distance": 1.5e-3, "material": "copper"}
    plates = [x | {"offset": [aside, 0]} for x in (FERRITE | {"diameter": 0.04}, metal)]
    return Coil(winding=SPIRAL, wire={"diameter": 3e-4, "material": material}, plate=plates, **BARE)


@pytest.mark.parametrize(
    ("diameter", "depths", "way"),
    [(0.036, 1.5, "low"), (0.036, 5, "high"), (0.04, 25, "low"), (0.036, 25, ""), (0.05, 1.5, "")],
)
def test_a_rim_behind_ferrite_is_warned_of_by_its_real_error(diameter, depths, way):
    f = 4367 * depths**2  # 1 mm of copper is one skin depth at 4367 Hz
    sheets, exact = backed(diameter), backed(diameter, aside=0)
    error = sheets.solve(f).z_in[0].real / exact.solve(f).z_in[0].real - 1
    found = notices(sheets, f, "covered-rim")
    assert (abs(error) > 0.03) == bool(way)
    signed = [x.size * (1 if x.endswith("high") else -1) for x in found]
    assert signed == pytest.approx([error] * bool(way), rel=0.3)
    assert not notices(exact, f, "covered-rim")


def test_a_rim_that_loses_little_beside_the_wire_is_not_warned_of():
    assert not notices(backed(0.036, "copper"), np.array([1e3, 1e6]), "covered-rim")
