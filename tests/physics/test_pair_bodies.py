"""Ferrite and metal between two coils: one geometry has one answer."""

import weakref
from functools import cache

import numpy as np
import pytest
from scipy.sparse.linalg import spsolve
from scipy.spatial.transform import Rotation

import coil2rf
from coil2rf.description.placement import Frame
from coil2rf.physics.coupling.boundary_elements import far_field
from coil2rf.physics.coupling.boundary_elements.elements import mutual
from coil2rf.physics.coupling.boundary_elements.reduction import CoilBodies
from coil2rf.physics.coupling.filaments import Filaments
from coil2rf.physics.coupling.prepared_coil import PreparedCoil
from coil2rf.physics.coupling.solids import lifted, solids
from tests.conftest import quietly
from tests.support.backed_pairs import errors

WIRE = {"diameter": 5e-5, "material": "pec"}
F = 2e5


def flat(diameter, plates=()):
    winding = {"shape": "spiral", "turns": 8, "diameter": diameter, "pitch": diameter / 50}
    return coil2rf.Coil(winding=winding, wire=WIRE, plate=list(plates))


@quietly
@pytest.mark.parametrize("seed", [0, 12, 9])
@pytest.mark.slow
def test_backed_pairs_against_finite_elements(seed):
    """A ferrite's rim on wider metal, the edge of thick metal, and 13.56 MHz."""
    assert (np.abs(errors(seed)) < [0.03, 0.03, 0.03, 0.01]).all()


def backing(seed, ferrite_is_round, metal_is_round):
    """Ferrite on wider metal. A plate has the same area in either shape."""
    rng = np.random.default_rng(seed)

    def shape(diameter, is_round):
        side, aspect = diameter * np.sqrt(np.pi) / 2, rng.uniform(1, 1.05)
        return (
            {"diameter": diameter}
            if is_round
            else {"width": side * aspect, "height": side / aspect}
        )

    ferrite = {"thickness": rng.uniform(2e-4, 6e-4), "permeability": rng.uniform(500, 2000)}
    metal = {"thickness": rng.uniform(2e-4, 5e-4), "material": "aluminium"}
    return shape(0.044, ferrite_is_round) | ferrite, shape(0.07, metal_is_round) | metal


@cache
def backed(seed, is_round):
    """One coil, solved with the plates of `backing` 7 mm below it."""
    ferrite, metal = backing(seed, is_round, is_round)
    return flat(0.03, [ferrite | {"distance": 0.007}, metal]).solve(F)


@quietly
@pytest.mark.parametrize(
    ("seed", "ferrite_is_round", "metal_is_round"), [(0, 1, 1), (1, 0, 0), (2, 1, 0), (1, 0, 1)]
)
@pytest.mark.slow
def test_plates_act_alike_in_either_coils_file(seed, ferrite_is_round, metal_is_round):
    """A single coil has its plates from other solvers, which share nothing with the panels. Its
    metal has the ferrite's shape, since that of wide metal hardly matters."""
    ferrite, metal = backing(seed, ferrite_is_round, metal_is_round)
    other = flat(0.02, [ferrite | {"distance": 1e-3}, metal])
    z = coil2rf.couple(flat(0.03), other, (0, 0, -0.006)).solve(F).z[0, 0, 0]
    single, alone = backed(seed, ferrite_is_round).z_in[0], flat(0.03).solve(F).z_in[0]
    assert z.real == pytest.approx(single.real, rel=0.04)
    assert (z - alone).imag == pytest.approx((single - alone).imag, rel=0.03)


@quietly
@pytest.mark.slow
def test_a_loaded_pair_has_the_field_of_one_coil_with_the_same_plates():
    """The first coil's ferrite lies on the second coil's metal, and the second coil is open."""
    ferrite, metal = backing(0, True, True)
    near, depth = ferrite | {"distance": 1e-3}, 1e-3 + ferrite["thickness"] + 1e-4
    single = flat(0.03, [near, metal | {"distance": depth}]).solve(F)
    at = (0, 0, -(depth + metal["thickness"] + 3e-3 + WIRE["diameter"]))
    first, second = flat(0.03, [near]), flat(0.02, [metal | {"distance": 3e-3}])
    loaded = coil2rf.couple(first, second, at, (0, 0, -1)).loaded().solve(F)
    points = [(0, 0, 0.005), (0, 0.012, 0.004), (0, 0.028, 0.002), (0.03, 0.03, 0.01)]

    def misses(solution):
        wanted = single.h_field(points)[0]
        found = solution.h_field(points)[0]
        return np.linalg.norm(found - wanted, axis=1) / np.linalg.norm(wanted, axis=1)

    assert misses(loaded).max() < 0.015
    assert misses(first.solve(F)).max() > 0.2  # so the second coil's metal does count
    assert loaded.z_in.real == pytest.approx(single.z_in.real, rel=0.03)
    assert loaded.flux_density == pytest.approx(single.flux_density, rel=0.04)


@quietly
@pytest.mark.slow
def test_a_backed_pair_stays_passive_and_smooth_off_the_axis():
    ferrite, metal = backing(3, True, True)
    backed = flat(0.03, [ferrite | {"distance": 1e-3}, metal])
    on, beside, along, slant = (
        coil2rf.couple(flat(0.03), backed, (x, y, 0.005), (0, 0, -1)).solve(F).z[0].real
        for x, y in ((0, 0), (1e-4, 0), (0.01, 0), (0.006, 0.008))
    )
    assert beside == pytest.approx(on, rel=1e-3)
    assert slant[0, 0] == pytest.approx(along[0, 0], rel=0.02)  # discs have no favoured direction
    assert min(np.linalg.eigvalsh(each).min() for each in (on, beside, along, slant)) > 0


def test_grids_couple_tilted_bodies_as_their_panels_do():
    ferrite = {"width": 0.02, "height": 0.015, "thickness": 0.003, "permeability": 100}
    metal = {"diameter": 0.02, "thickness": 0.003, "distance": 0.004, "material": "copper"}
    coil = flat(0.01, [ferrite, metal])
    first, second = CoilBodies.of(coil, solids(coil)).usual
    frame = Frame(
        Rotation.from_rotvec([0.6, -0.5, 0.3]).as_matrix(), np.array([0.005, 0.003, 0.03])
    )
    direct = mutual(first, second, frame)
    products = far_field.mutual_products(first, second, frame)
    for times, exact in zip(products, (direct, direct.T), strict=True):
        error = np.abs(times(np.eye(exact.shape[1])) - exact).max() / np.abs(exact).max()
        assert 1e-9 < error < 2e-3  # the panels themselves would agree to rounding


@pytest.mark.parametrize("axis", range(3))
def test_a_blocks_reluctance_is_that_of_uniform_magnetisation(axis):
    """Charges ±M on two opposite faces store ∫ M² dV. Each axis tests another parity."""
    sizes = np.array([0.02, 0.015, 0.003])
    coil = flat(0.01, [{"width": 0.02, "height": 0.015, "thickness": 0.003, "permeability": 100}])
    (block,) = CoilBodies.of(coil, solids(coil)).usual
    place = (block.panels.centres - block.solid.centre)[:, axis] / (sizes[axis] / 2)
    charges = np.sign(place) * np.isclose(np.abs(place), 1) * block.panels.areas
    unknowns = spsolve(block._charges.T @ block._charges, charges @ block._charges)
    assert -unknowns @ block.losses[0] @ unknowns == pytest.approx(sizes.prod(), rel=1e-9, abs=0)


@pytest.mark.parametrize("distance", [2e-3, 0.03, 1, 30])
def test_a_squares_potential_keeps_its_digits_near_and_far(distance):
    """On the axis it is the solid angle over 4π, and only differences across a body count."""
    half, z = 0.01, distance + np.array([-1e-3, 1e-3])
    corners = lifted(half * np.array([1 + 1j, -1 + 1j, -1 - 1j, 1 - 1j]), 0.0)
    square = Filaments(corners, np.roll(corners, -1, axis=0), np.ones((4, 1)))
    found = square.potential(np.array([0, 0, distance]), np.float32)(np.outer(z, [0, 0, 1]))[:, 0]
    exact = np.arcsin(half**2 / (half**2 + z**2)) / np.pi
    assert np.diff(found) == pytest.approx(np.diff(exact), rel=1e-5, abs=0)


def test_a_far_coil_drives_a_foil_as_its_uniform_field_does():
    """The grid takes the field from the potential's change across 10 µm, at 0.5 m."""
    coil = flat(
        0.01, [{"diameter": 0.02, "thickness": 1e-5, "distance": 1e-3, "material": "copper"}]
    )
    (foil,) = CoilBodies.of(coil, solids(coil)).usual
    corners = lifted(0.1 + 0.05 * np.exp(2j * np.pi * np.arange(12) / 12), 0.5)
    ring = Filaments(corners, np.roll(corners, -1, axis=0), np.ones((12, 1)))
    exact = foil.moments.T @ ring.field(foil.solid.centre[None], 1e-6)[0]
    ours = far_field.driven(foil, ring)
    print(
        np.linalg.norm(ours - exact) / np.linalg.norm(exact),
        (ours * exact).sum() / (exact**2).sum() - 1,
    )
    assert np.linalg.norm(ours - exact) < 0.03 * np.linalg.norm(exact)
    assert (ours * exact).sum() == pytest.approx((exact**2).sum(), rel=1e-3, abs=0)


def test_windings_on_one_disc_share_its_mesh_while_they_are_in_use():
    disc = [{"diameter": 0.03, "thickness": 0.002, "distance": 0.002, "permeability": 100}]

    first, second = (PreparedCoil(flat(x, disc)) for x in (0.02, 0.016))
    thicker = PreparedCoil(flat(0.02, [disc[0] | {"thickness": 0.003}]))
    assert first.meshes is second.meshes is not thicker.meshes
    gone = weakref.ref(thicker.meshes)
    del thicker
    assert gone() is None


@pytest.mark.parametrize("seed", range(3))
def test_merged_filaments_stay_closed_and_keep_their_field(seed):
    """Forty rings that lie side by side, against the closed form for H on their axis."""
    rng = np.random.default_rng(seed)
    radii, heights, amperes = rng.uniform([0.018, 0, 0.5], [0.022, 0.002, 1.5], (40, 3)).T
    turn = np.exp(2j * np.pi * np.arange(120) / 120)
    corners = lifted(np.outer(radii, turn), heights[:, None])
    ends = (x.reshape(-1, 3) for x in (corners, np.roll(corners, -1, axis=1)))
    merged = Filaments(*ends, amperes.repeat(len(turn))[:, None]).merged(0.002)
    assert len(merged.starts) < len(radii) * len(turn) / 4
    node = np.unique(np.vstack([merged.starts, merged.ends]), axis=0, return_inverse=True)[1]
    net = np.bincount(node.ravel(), np.append(merged.currents, -merged.currents))
    assert np.abs(net).max() < 1e-10
    exact = (amperes * radii**2 / (2 * np.hypot(radii, 0.01 - heights) ** 3)).sum()
    field = merged.field(np.array([[0, 0, 0.01]]), 1e-6)[0, :, 0]
    assert field == pytest.approx([0, 0, exact], abs=5e-3 * exact)


def test_one_coils_ferrite_on_metal_of_another_shape_is_warned_of():
    """There the panels of a pair, and discs on discs, find up to half as much loss again."""
    ferrite, metal = backing(2, True, False)
    with pytest.warns(coil2rf.ModelWarning, match="plate.1 may be 30 % too low"):
        flat(0.03, [ferrite | {"distance": 0.007}, metal]).solve(F)


def on_ferrite(diameter, **place):
    winding = {"shape": "spiral", "turns": 3, "diameter": diameter, "pitch": 1.5e-3}
    plate = {"side": 1.5 * diameter, "thickness": 2e-3, "permeability": 300, "loss_tangent": 0.02}
    return {"winding": winding, "wire": {"diameter": 4e-4}, "plate": [plate], **place}


def on_a_rod(**place):
    winding = {"shape": "solenoid", "turns": 4, "diameter": 0.01, "pitch": 1.5e-3}
    core = {"diameter": 0.008, "length": 0.02, "permeability": 100, "loss_tangent": 0.02}
    return {"winding": winding, "wire": {"diameter": 4e-4}, "core": core, **place}


FACING = [on_ferrite(0.02), on_ferrite(0.016, at=[0.004, 0, 0.04], axis=[0, 0, -1])]
BETWEEN = on_a_rod(at=[0, 0.002, 0.02], axis=[0.2, 0, 1])


@cache
def three_with_bodies():
    return coil2rf.Assembly(coil=[*FACING, BETWEEN]).solve(F).z[0]


@quietly
@pytest.mark.slow
def test_the_order_of_three_coils_with_bodies_does_not_matter():
    z, order = three_with_bodies(), [2, 0, 1]
    other = coil2rf.Assembly(coil=[BETWEEN, *FACING]).solve(F).z[0]
    assert other == pytest.approx(z[np.ix_(order, order)], rel=1e-3)
    assert other.real == pytest.approx(z[np.ix_(order, order)].real, rel=5e-3)
    assert np.linalg.eigvalsh(z.real).min() > 0


@quietly
def test_a_far_third_coil_changes_nothing_and_an_open_one_acts_by_its_rod():
    pair = coil2rf.Assembly(coil=FACING).solve(F).z[0]
    far = coil2rf.Assembly(coil=[*FACING, on_a_rod(at=[0.5, 0, 0.3])]).solve(F).z[0]
    assert far[:2, :2] == pytest.approx(pair, rel=1e-4)
    assert three_with_bodies()[0, 1].imag / pair[0, 1].imag > 1.1  # the rod guides the flux


@quietly
def test_a_rod_acts_alike_in_its_own_coils_file_and_in_a_third():
    """A single coil has its core from the solver for bodies of revolution."""
    core = BETWEEN["core"] | {"offset": 0.02}
    first = {"winding": FACING[0]["winding"], "wire": FACING[0]["wire"]}
    third = coil2rf.Assembly(coil=[first, FACING[1], on_a_rod(at=[0, 0, 0.02])]).solve(F).z[0]
    own = coil2rf.Assembly(coil=[first | {"core": core}, FACING[1]]).solve(F).z[0]
    assert third[:2, :2] == pytest.approx(own, rel=3e-3)


@quietly
@pytest.mark.parametrize("f", [F, 3e8])
def test_the_reduction_for_one_frequency_agrees_with_that_for_a_band(f):
    """The second frequency lies above both self-resonances, where many patterns of current flow."""
    first, second = (coil2rf.Coil(**on_ferrite(d)) for d in (0.03, 0.025))
    pair = coil2rf.couple(first, second, (0.004, 0, 0.008), (0, 0, -1))
    narrow, wide = pair.sweep(f, x=[0.004]).z[0], pair.solve(f).z[0]
    assert narrow == pytest.approx(wide, rel=1e-3)
    assert narrow.real == pytest.approx(wide.real, rel=5e-3)
