"""The model of many turns: against the exact solver, dense sums, closed forms and a measurement."""

import numpy as np
import pytest

import coil2rf
from coil2rf.physics.homogenised import models, scope
from coil2rf.physics.homogenised.ladder import WireLadder
from coil2rf.physics.homogenised.lattice import find_lattice
from coil2rf.physics.rings import mutual, mutual_matrix
from coil2rf.physics.solver import estimating
from coil2rf.physics.thin_wire.unshielded import UnshieldedModel
from tests.files.test_spice import check
from tests.support import laws, real_coils
from tests.support.many_turns import COILS, DISC, FINE, ROD, STOUT, enamelled, errors, wound
from tests.support.references import nagaoka

MU0 = 4e-7 * np.pi
LIMITS = {"inductance": 5e-4, "self_resonance": 3e-3}


@pytest.mark.parametrize("name", COILS)
def test_stored_figures_of_the_exact_solver(name):
    assert {k: x for k, x in errors(name).items() if not abs(x) < LIMITS.get(k, 0.015)} == {}


@pytest.mark.parametrize("row", real_coils.rows("measured", "team-15"), ids=str)
def test_a_measured_coil(row):
    assert abs(real_coils.error(row)) < row.tolerance


SMALL = {
    "layers": wound("multilayer", 70, FINE, layers=4, diameter="12 mm"),
    "core": wound("multilayer", 60, FINE, layers=2, inner_diameter="10 mm", core=ROD),
    "part turn": wound("solenoid", 50.5, FINE, diameter="20 mm"),
}


@pytest.mark.parametrize("name", SMALL)
def test_the_two_solvers_join(name, monkeypatch):
    """Where one takes over they differ less than here: cells err as 1 / turns."""
    exact = coil2rf.Coil(**SMALL[name])
    f, above = exact.self_resonance * np.array([0.01, 0.5]), [[0, 0, 0.03], [0.02, 0.01, 0]]
    expected = exact.solve(f)
    monkeypatch.setattr(scope, "FEWEST_TURNS", 40)
    monkeypatch.setattr(scope, "FEWEST_RINGS", 40)
    coil = coil2rf.Coil(**SMALL[name])
    found = coil.solve(f)
    assert coil.self_resonance != exact.self_resonance
    assert coil.self_resonance == pytest.approx(exact.self_resonance, rel=5e-3)
    assert coil.dc_resistance == pytest.approx(exact.dc_resistance, rel=1e-3)
    assert found.z_in.real == pytest.approx(expected.z_in.real, rel=0.015)
    assert found.breakdown().voltage == pytest.approx(expected.breakdown().voltage, rel=0.02)
    assert found.distribution().potential == pytest.approx(
        expected.distribution().potential, abs=0.015
    )
    field = expected.h_field(above)
    assert found.h_field(above) == pytest.approx(field, abs=0.015 * np.abs(field).max())
    signal, null = expected.norton_current(), coil2rf.PlaneWave(travel=(0, 1, 0), e_field=(0, 0, 1))
    assert found.norton_current() == pytest.approx(signal, rel=3e-3)
    assert (
        abs(found.norton_current(null) - expected.norton_current(null)) < 7e-3 * abs(signal)
    ).all()


@pytest.mark.filterwarnings("ignore:.*eddy (loss|currents)")
@pytest.mark.slow
def test_a_link_on_the_winding_meets_each_turn_and_its_eddy_currents(monkeypatch):
    """The link is wound on top, and the resistance that it induces is all eddy loss."""

    def solved():
        coil = coil2rf.Coil(**wound("multilayer", 62, STOUT, layers=2, diameter="20 mm"))
        link = coil2rf.Coil(**wound("solenoid", 3, STOUT, diameter="23 mm"))
        z = coil2rf.couple(coil, link, at=(0, 0, 0.003)).solve(2e5).z[0]
        return z, coil.solve(2e5).h_field([[0.0115, 0.002, 0.002]]), scope.takes(coil)

    z, field, taken = solved()
    monkeypatch.setattr(scope, "FEWEST_RINGS", 40)
    found = solved()
    assert (taken, found[2]) == (False, True)
    assert found[0].real == pytest.approx(z.real, rel=5e-3)
    assert found[0].imag == pytest.approx(z.imag, rel=1e-3)
    assert found[1] == pytest.approx(field, abs=5e-3 * np.abs(field).max())


@pytest.mark.parametrize("name", ["small-frame", "on-a-rod", "on-metal"])
def test_far_below_resonance_the_uniform_current_needs_no_capacitance(name, monkeypatch):
    whole = coil2rf.Coil(**COILS[name])
    f = whole.self_resonance / 100
    expected = whole.solve(f)
    monkeypatch.delattr(models, "LadderCapacitance")
    with estimating():
        found = coil2rf.Coil(**COILS[name]).solve(f)
    assert found.z_in.imag == pytest.approx(expected.z_in.imag, rel=1e-3)
    assert found.z_in.real == pytest.approx(expected.z_in.real, rel=3e-3)
    assert abs(found.thevenin_voltage()) == pytest.approx(abs(expected.thevenin_voltage()), 1e-3)
    assert coil2rf.Coil(**COILS[name]).inductance == whole.inductance


def test_the_lead_of_a_part_turn_has_its_capacitance_across_a_spiral():
    """The exact solver's figure, at its default orders. Without that lead it is 19 % higher."""
    coil = coil2rf.Coil(**wound("spiral", 60.5, STOUT, inner_diameter="5 mm"))
    assert scope.takes(coil)
    assert coil.self_resonance == pytest.approx(1.1452e07, rel=5e-3)


@pytest.mark.parametrize("turns", [70.01, 70.125, 70.5, 70.99])
def test_a_part_turn_with_corners_lies_between_the_whole_ones(turns):
    def figures(turns):
        coil = coil2rf.Coil(**wound("solenoid", turns, FINE, outline="square", side="30 mm"))
        return np.array([coil.inductance, abs(coil.solve(1e4).h_field([[0, 0, 0.1]])[0, 0, 2])])

    assert (figures(70) * 0.9995 < figures(turns)).all()
    assert (figures(turns) < figures(71) * 1.0005).all()


def test_few_turns_have_the_exact_solver_for_their_short_waves():
    tables = wound("solenoid", 61, STOUT, outline="square", side="40 mm")
    coil = coil2rf.Coil(**tables)
    f = 20 * coil.self_resonance
    assert isinstance(coil.analysis.solver.model(f / 10).coils[0], models.HomogenisedModel)
    assert isinstance(coil.analysis.solver.model(f).coils[0], UnshieldedModel)


@pytest.mark.parametrize("seed", range(2))
def test_mutual_inductances_on_a_grid_are_the_plain_ones(seed):
    rng = np.random.default_rng(seed)
    grid = (rng.uniform(0.01, 0.02, (3, 1)) + 1j * np.linspace(-0.1, 0.2, 31)).ravel()
    for rings in (grid, grid + 1e-3j * rng.uniform(size=len(grid))):
        moved = rings[5:] + 1e-4 * complex(*rng.uniform(size=2))
        assert mutual_matrix(moved, rings) == pytest.approx(mutual(moved[:, None], rings), 1e-8)


@pytest.mark.parametrize("seed", range(2))
def test_fast_sums_are_the_dense_ones(seed):
    rng = np.random.default_rng(seed)
    shape, inner = ("multilayer", "bundle")[seed % 2], 10 ** rng.uniform(-2.5, -0.5)
    coil = coil2rf.Coil(**wound(shape, int(rng.integers(301, 500)), FINE, inner_diameter=inner))
    winding = coil.winding
    chain = WireLadder(coil, find_lattice(winding))
    rings, currents = winding.rings, rng.uniform(0, 1, (1, len(chain.lengths)))
    dense = mutual(rings[:, None], rings)
    np.fill_diagonal(dense, rings.real * (np.log(8 * rings.real / coil.wire.radius) - 2))
    expected = MU0 * dense @ currents[0, : winding.count]
    assert chain.flux(currents)[0, : winding.count] == pytest.approx(expected, rel=3e-4)


@pytest.mark.quick
def test_brooks_coil():
    """A square section of side 2r / 3 has 1.6994 µH/m × r N² (Grover, Inductance Calculations)."""
    layers, pitch = 60, 2e-4
    radius, wire = 1.5 * layers * pitch, {"diameter": pitch / 2}
    tables = wound("multilayer", layers**2, wire, layers=layers, pitch=pitch, radius=radius)
    assert coil2rf.Coil(**tables).inductance == pytest.approx(1.6994e-6 * radius * layers**4, 5e-4)


def test_a_long_solenoid_is_a_current_sheet():
    coil = coil2rf.Coil(**wound("solenoid", 1200, enamelled("0.1 mm", "5 um"), diameter="80 mm"))
    assert coil.inductance == pytest.approx(nagaoka(coil), rel=1e-3)


def test_laws_and_the_spice_model(tmp_path):
    core = {"diameter": "10 mm", "length": "80 mm", "material": "61"}
    tables = wound("bundle", 1200, enamelled("0.1 mm", "8 um"), inner_diameter="11 mm", core=core)
    coil = coil2rf.Coil(**tables, name="coil")
    assert laws.power_balance(coil) < 1e-6
    assert laws.reciprocity(coil) < 5e-3
    check(coil, coil2rf.export(coil, tmp_path)[2], "coil")


@pytest.mark.parametrize("name", ["square", "small-frame"])
def test_a_result_does_not_depend_on_the_band(name):
    """The small frame's wide band is the exact solver's."""
    coil = coil2rf.Coil(**COILS[name])
    f = 0.9 * coil.self_resonance
    alone, among = (
        coil.solve(f).z_in[0],
        coil.solve([f, 50 * f if name == "small-frame" else 30 * f]).z_in[0],
    )
    assert (alone.real, alone.imag) == pytest.approx((among.real, among.imag), rel=3e-3)


def test_custom_positions_on_a_grid_are_taken_and_others_are_not():
    layered = coil2rf.Coil(**COILS["square"])
    positions = np.array(layered.winding.positions)
    typed = coil2rf.Coil(winding={"positions": positions.round(9).tolist()}, wire=FINE)
    assert scope.takes(typed)
    assert typed.self_resonance == pytest.approx(layered.self_resonance, rel=1e-4)
    for outwards in (0.1e-3, 5 * layered.winding.pitch):  # off the grid, and apart from the rest
        moved = positions + np.outer(positions[:, 0] > 0.01, [outwards, 0])
        assert not scope.takes(coil2rf.Coil(winding={"positions": moved.tolist()}, wire=FINE))


def test_what_is_not_modelled_is_refused_by_name():
    sheet = {"width": "5 cm", "height": "5 cm"} | {k: DISC[k] for k in DISC if k != "diameter"}
    with pytest.raises(coil2rf.InputError, match=r"more than 1000 turns.*plate"):
        coil2rf.Coil(**wound("multilayer", 1200, FINE, diameter="3 cm", plate=sheet)).solve(1e3)


def test_the_limit_that_a_refusal_names_is_served():
    coil = coil2rf.Coil(**wound("multilayer", 1100, FINE, diameter="3 cm"))
    with pytest.raises(coil2rf.InputError, match="many resonances") as refusal:
        coil.solve(3e8)
    limit = float(str(refusal.value).split("limit of ")[1].split(" MHz")[0]) * 1e6
    assert coil.solve(0.99 * limit).z_in.real > 0
