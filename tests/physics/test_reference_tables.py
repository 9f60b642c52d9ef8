"""Against other solvers, published tables and measurements."""

import numpy as np
import pytest

import coil2rf
from tests.support import references
from tests.support.electrostatics import EPS0, coated_pair, ring_capacitances
from tests.support.references import CLOSE, POLYGONS, SOLENOIDS


@pytest.mark.parametrize("name", POLYGONS)
def test_the_papers_model_against_full_wave(name):
    errors = references.full_wave(name, "padhi")
    assert errors["impedance"] < 0.02
    assert errors["resistance"] < 0.06
    assert errors["self_resonance"] < 0.01
    assert references.norton(name, "padhi", all_sequences=False, up_to=0.5) < 0.055
    assert references.norton(name, "padhi") < 0.03


@pytest.mark.parametrize("name", POLYGONS)
def test_refined_polygons_against_full_wave(name):
    errors = references.full_wave(name)
    assert errors["impedance"] < 0.03
    assert errors["resistance"] < 0.06
    assert errors["self_resonance"] < 0.01
    assert references.norton(name) < 0.03


@pytest.mark.parametrize("name", SOLENOIDS)
@pytest.mark.quick
def test_solenoids_against_full_wave(name):
    errors = references.full_wave(name)
    assert errors["impedance"] < 0.015
    assert errors["resistance"] < 0.03
    assert errors["self_resonance"] < 0.01


@pytest.mark.parametrize("name", ["solenoid-3", "solenoid-20"])
def test_solenoids_pickup_against_full_wave(name):
    assert references.norton(name) < 0.03


@pytest.mark.parametrize("name", CLOSE)
def test_eddy_currents_against_filaments(name):
    errors = references.eddy_currents(name)
    assert errors["resistance"] < 0.01
    assert errors["inductance"] < 0.003


@pytest.mark.slow
def test_smiths_table():
    assert references.smith() < 0.01


def test_a_long_solenoid_has_nagaokas_inductance():
    coil = coil2rf.Coil(
        winding={"shape": "solenoid", "turns": 150, "diameter": 0.1, "pitch": 0.6e-3},
        wire={"diameter": 0.5e-3},
    )
    assert coil.inductance == pytest.approx(references.nagaoka(coil), rel=0.01)


def test_the_al_re101_factors():
    assert np.abs(references.al_re101(100e3)[1]).max() < 0.5


def test_measured_single_turns():
    assert references.one_turn(1, 1e-3).inductance == pytest.approx(4.55e-6, rel=0.01)
    baby = references.one_turn(0.94, 0.0494, "aluminium").solve(7.1e6)
    assert baby.inductance[0] == pytest.approx(1.855e-6, rel=0.03)
    assert baby.q[0] > 731


@pytest.mark.parametrize("ratio", [1.01, 1.05, 1.2, 2])
def test_two_bare_wires_have_the_exact_capacitance(ratio):
    exact = np.pi * EPS0 / np.arccosh(ratio)
    assert references.pair_capacitance(ratio * 1e-3) == pytest.approx(exact, rel=0.005, abs=0)


@pytest.mark.parametrize(
    ("coat", "gap", "permittivity"), [(3e-5, 0, 3.5), (3e-4, 0, 2.1), (1e-4, 1e-4, 4)]
)
def test_two_coated_wires_against_line_charges(coat, gap, permittivity):
    pitch = 1e-3 + 2 * coat + gap
    ours = references.pair_capacitance(pitch, thickness=coat, permittivity=permittivity)
    theirs = coated_pair(5e-4, 5e-4 + coat, pitch, permittivity)
    assert ours == pytest.approx(theirs, rel=0.005, abs=0)


def test_turns_of_unequal_length_against_ring_charges():
    """The winding's stored energy, and its zero net charge, for the potentials that we find."""
    winding = {"shape": "multilayer", "turns": 12, "layers": 4, "diameter": 0.02, "pitch": 1.05e-3}
    coil = coil2rf.Coil(winding=winding, wire={"diameter": 1e-3, "material": "pec"})
    solution = coil.solve(coil.self_resonance / np.array([30, 15]))
    omega, edges = 2 * np.pi * solution.f, solution.distribution(41).potential[0].real
    ours = np.diff(omega * solution.y_in.imag)[0] / np.diff(omega**2)[0]
    volts = (edges[:, 1:] + edges[:, :-1]) / 2
    matrix = ring_capacitances(coil.winding.offsets + coil.winding.radius, 5e-4)
    assert ours == pytest.approx((volts * (matrix @ volts)).sum() / 40, rel=0.01, abs=0)
    assert abs((matrix @ volts).sum() / 40 / matrix.sum()) < 0.02
