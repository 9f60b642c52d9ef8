"""Magnetic metals, solid and laminated; metal cores; and discs with a hole."""

import numpy as np
import pytest
from scipy import special

import coil2rf
from coil2rf import InputError
from coil2rf.description.ferrite import Ferrite
from coil2rf.drawing import colours
from coil2rf.jobs.stress import saturation
from coil2rf.numerics import MU0, TAU
from tests.conftest import quietly
from tests.support import connected
from tests.support.random_bodies import random_coil_with_metal

STEEL, ROD, HOLED = map(connected.coil, ("on-steel", "on-permalloy-rod", "on-holed-ferrite"))
SHEETS = {"core.lamination": "0.2 mm"}
THIN = {"wire": {"diameter": 5e-5, "material": "pec"}, "terminals.leads": "none"}
THROUGH = {
    "plate.0.bore": 0.03,
    "core": {"diameter": 0.02, "length": 0.03, "material": "iron"},
}


def close(first, second, rel):
    """Resistance and reactance, each by itself."""
    assert np.real(first) == pytest.approx(np.real(second), rel=rel)
    assert np.imag(first) == pytest.approx(np.imag(second), rel=rel)


@pytest.mark.parametrize("row", connected.rows("discs_and_rods"), ids=str)
def test_references(row):
    assert connected.figure(row) == pytest.approx(row.value, rel=row.tolerance)


@pytest.mark.parametrize(
    ("coil", "changes", "f", "ohms"),
    [
        (ROD, SHEETS, [1e3, 1e5], [0.0056571 + 0.54449j, 5.8939 + 47.464j]),
        (ROD, {"core.material": "brass"}, [3e4], [0.029574 - 0.082257j]),
        (STEEL, THROUGH, [1e4], [0.071270 + 0.067624j]),
    ],
    ids=["laminated rod", "brass slug", "iron rod through a steel washer"],
)
def test_what_the_bodies_add_is_ngsolves(coil, changes, f, ohms):
    """The figures are from `added_by_bodies` in benchmarks/bodies.py, at order 5."""
    coil = coil.replace(changes | THIN)
    bare = coil.replace({"core": None, "plate": None})
    close(coil.solve(f).z_in - bare.solve(f).z_in, ohms, 0.005)


@pytest.mark.parametrize("f", [10, 3e3, 1e5])
def test_a_laminations_permeability_is_the_mean_of_the_diffused_field(f):
    """H'' = jωμσH across the sheet, with H = 1 at its faces, by finite differences."""
    mu, sigma, thickness, cells = 20_000, 1.6e6, 2e-4, 400
    step = 1j * TAU * f * MU0 * mu * sigma * (thickness / cells) ** 2
    matrix = (2 + step) * np.eye(cells - 1) - np.eye(cells - 1, k=1) - np.eye(cells - 1, k=-1)
    field = np.linalg.solve(matrix, np.eye(cells - 1)[[0, -1]].sum(axis=0))
    sheets, mean = (
        Ferrite("", mu, conductivity=sigma, lamination=thickness),
        (field.sum() + 1) / cells,
    )
    close(sheets.at(np.array(f)), mu * mean, 0.002)
    assert sheets.crowding(np.array(f), 1.0) == pytest.approx(1 / abs(mean), rel=0.002)


def test_a_permeability_near_1_gives_plain_metal():
    f = [1e2, 1e4, 1e6]
    plain, faint = (STEEL.replace({"plate.0.permeability": mu}) for mu in (1, 1.0001))
    assert plain.plates == STEEL.replace({"plate.0.permeability": None}).plates
    close(faint.solve(f).z_in, plain.solve(f).z_in, 2e-3)


def test_a_metal_that_hardly_conducts_gives_ferrite():
    poor, ferrite = (STEEL.replace({"plate.0.conductivity": x}) for x in (1e3, None))
    ours, theirs = poor.solve(10), ferrite.solve(10)
    close(ours.z_in, theirs.z_in, 1e-4)
    assert ours.flux_density == pytest.approx(theirs.flux_density, rel=0.01)


@pytest.mark.parametrize("whole", [STEEL, HOLED.replace({"plate.0.bore": None})])
def test_a_tiny_bore_gives_the_whole_disc(whole):
    pierced = whole.replace({"plate.0.bore": "0.2 mm"})
    close(pierced.solve(1e4).z_in, whole.solve(1e4).z_in, 1e-3)
    assert pierced.self_resonance == pytest.approx(whole.self_resonance, rel=1e-3)


@pytest.mark.parametrize(("mu", "thickness", "f"), [(1e6, 2e-5, 1e6), (3e4, 1e-3, 1e5)])
def test_a_wide_sheet_is_dodd_and_deeds_down_to_a_skin_of_200_nm(mu, thickness, f):
    """Their integral over wavenumber, of the reflection from an infinite sheet."""
    sheet = {"plate.0.diameter": 0.3, "plate.0.thickness": thickness, "plate.0.permeability": mu}
    coil, s = STEEL.replace(sheet | THIN), 1j * TAU * f
    (k, step), rings = np.linspace(0.1, 4000, 8000, retstep=True), coil.winding.rings
    q = np.sqrt(k**2 + s * MU0 * mu * 5e6)
    face, back = (mu * k - q) / (mu * k + q), np.exp(-2 * q * thickness)
    fall = np.exp(-np.outer(k, rings.imag - coil.plates[0].top))
    spectrum = special.j1(np.outer(k, rings.real)) * fall @ rings.real
    added = s * MU0 * np.pi * step * spectrum**2 @ (face * (1 - back) / (1 - face**2 * back))
    close(coil.solve(f).z_in - coil.replace({"plate": None}).solve(f).z_in, added, 0.01)


def test_the_flux_density_is_that_of_a_rods_skin():
    """In a long rod the field at the skin is its mean times kr I₀(kr) / 2 I₁(kr)."""
    f, radius = 2000, ROD.core.diameter / 2
    solution, x = ROD.solve(f), radius * np.sqrt(1j * TAU * f * MU0 * 20_000 * 1.6e6)
    mean = abs(solution.z_in[0]) / (TAU * f * 30 * np.pi * radius**2)
    skin = mean * abs(x * special.iv(0, x) / (2 * special.iv(1, x)))
    assert solution.flux_density[0, 0] == pytest.approx(skin, rel=0.1)
    assert not list(saturation(ROD, solution, np.array([0.3 / skin])))
    (clause,) = saturation(ROD, solution, np.array([0.5 / skin]))
    assert "some alloys saturate at 750 mT" in clause


@quietly
@pytest.mark.parametrize("seed", [1, 3, 9])
def test_every_loss_is_positive_and_they_add_up(seed):
    coil = random_coil_with_metal(seed)
    solution = coil.solve(np.geomspace(*coil.band, 9))
    assert (solution.losses["core" if coil.core else "plate"] > 0).all()
    assert sum(solution.losses.values()) == pytest.approx(solution.z_in.real, rel=1e-6)


@quietly
def test_the_model_of_many_turns_takes_laminations():
    winding = {"shape": "multilayer", "turns": 132, "layers": 4}
    wire = {"diameter": 2e-4, "insulation": "enamel"}
    coil, f = ROD.replace(SHEETS | {"winding": winding, "wire": wire}), [1e2, 3e4]
    close(coil.solve(f).z_in, coil.replace({"refinement": 1}).solve(f).z_in, 0.01)


def test_a_laminated_rectangle_is_a_ferrite_of_that_permeability():
    size, f = {"side": 0.06, "thickness": 0.001, "distance": 0.002}, 2e3
    sheets = STEEL.replace({"plate": size | {"material": "steel", "lamination": 5e-4}})
    mu = complex(sheets.plates[0].ferrite.at(np.array(f)))
    lossy = {"permeability": mu.real, "loss_tangent": -mu.imag / mu.real, "frequency": f}
    close(sheets.solve(f).z_in, STEEL.replace({"plate": size | lossy}).solve(f).z_in, 1e-3)


PROBE = coil2rf.Coil(winding={"diameter": 0.06, "turns": 1}, wire={"diameter": 5e-4})


@quietly
@pytest.mark.parametrize(("coil", "x21"), [(HOLED, 0.11009), (ROD.replace(SHEETS), 1.1555)])
def test_a_second_coil_sees_holed_ferrite_and_laminations(coil, x21):
    """NGSolve's figures, from `among_bodies` in benchmarks/finite_elements.py."""
    pair = coil2rf.couple(coil, PROBE, at=(0, 0, 0.012))
    assert pair.solve(1e5).z[0, 0, 1].imag == pytest.approx(x21, rel=0.02)


@pytest.mark.parametrize(
    ("coil", "message"),
    [
        (ROD, "core: solid metal .* lamination"),
        (STEEL, "plate.0: solid magnetic metal .* lamination"),
        (HOLED.replace({"plate.0.material": "copper"}), "plate.0: metal with a bore"),
    ],
)
def test_what_a_second_coil_cannot_see_is_refused(coil, message):
    with pytest.raises(InputError, match=message):
        coil2rf.couple(PROBE, coil, at=(0, 0, 0.2))


@pytest.mark.parametrize(
    ("coil", "changes", "message"),
    [
        (STEEL, {"plate.0.side": 0.06}, "solid magnetic metal .* rectangular .* lamination"),
        (STEEL, {"winding.outline": "square"}, "solid magnetic metal .* not round"),
        (HOLED, {"winding.outline": "square"}, "with a bore .* not round"),
        (HOLED, {"plate.0.side": 0.06}, "bore: is modelled only in a disc"),
        (HOLED, {"plate.0.bore": 0.048}, "bore: .* leaves no wall"),
        (STEEL, THROUGH | {"plate.0.bore": 0.019}, "inside the core"),
        (ROD, {"core.diameter": 0.0075}, "shorts bare wire"),
    ],
)
def test_refusals(coil, changes, message):
    with pytest.raises(InputError, match=message):
        coil.replace(changes)


def test_the_report_and_the_drawing_tell_the_materials_apart():
    coil = STEEL.replace(THROUGH | SHEETS)
    rows = {row["key"]: row["value"] for row in coil.understood()}
    wanted = {"core.permeability": 480, "core.lamination": 2e-4, "plate.0.bore": 0.03}
    assert {key: rows[key] for key in wanted} == wanted
    bodies = (coil.core, *coil.plates, *HOLED.plates, ROD.replace({"core.material": "tin"}).core)
    names = [colours.role_of(body) for body in bodies]
    assert names == ["laminations", "magnetic metal", "ferrite", "metal"]
