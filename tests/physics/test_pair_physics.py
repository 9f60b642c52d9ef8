"""Two coils, against other solvers, closed forms, limits and laws."""

from functools import cache

import numpy as np
import pytest
from scipy import special

import coil2rf
from coil2rf.jobs.spice_model import spice_model
from coil2rf.numerics import C0, ETA0, MU0, TAU
from tests.conftest import quietly
from tests.support.real_coils import PAIRS, coil, pair_errors

WIRE = {"diameter": 1e-3}
ROD = {"diameter": 0.02, "length": 0.15, "permeability": 200, "loss_tangent": 0.002}


@cache
def loop(diameter=0.2, material="copper"):
    wire = WIRE | {"material": material}
    return coil2rf.Coil(winding={"turns": 1, "diameter": diameter}, wire=wire)


def wound(positions, **tables):
    return coil2rf.Coil(winding={"shape": "custom", "positions": positions}, wire=WIRE, **tables)


def layer(z, radius):
    return [[radius, z + 0.0012 * i] for i in range(6)]


@cache
def kind(name):
    solenoid = {"shape": "solenoid", "turns": 4, "diameter": 0.1, "pitch": 0.003}
    tables = {
        "solenoid": {"winding": solenoid},
        "polygon": {"winding": solenoid | {"shape": "polygon", "turns": 3}},
        "shielded": {"winding": {"turns": 1, "diameter": 0.1}, "shield": {"inner_diameter": 0.004}},
        "rod": {"winding": solenoid | {"diameter": 0.022}, "core": ROD},
        "fixture": {"winding": solenoid, "terminals": {"capacitance": 5e-12, "inductance": 3e-7}},
    }
    return coil2rf.Coil(name=name, wire=WIRE, **tables[name])


@quietly
@pytest.mark.parametrize("row", PAIRS, ids=lambda row: "-".join(list(row.values())[:9]))
def test_reference_pairs(row):
    for key, error in pair_errors(row).items():
        assert abs(error) < (0.025 if key in ("x11", "x22") else 0.03), key


@pytest.mark.parametrize("gap", [0.0011, 0.01, 0.3, 1000])
@pytest.mark.quick
def test_coaxial_loops_have_maxwells_mutual_inductance(gap):
    m = 4 * 0.1**2 / (4 * 0.1**2 + gap**2)
    maxwell = MU0 * 0.1 * np.pi / 16 * m**1.5 * special.hyp2f1(1.5, 1.5, 3, m)
    assert coil2rf.couple(loop(), loop(), (0, 0, gap)).mutual_inductance == pytest.approx(
        maxwell, rel=5e-4
    )


@pytest.mark.parametrize("f", [1e-3, 1, 1e3, 1e5])
def test_shared_radiation_keeps_its_digits(f):
    """Two small loops share nearly all of it, down to 1e-36 of the reactance."""
    perfect = loop(material="pec")
    z = coil2rf.couple(perfect, perfect, (0.5, 0, 0.5), (0, 0.6, 0.8)).solve(f).z[0]
    own = ETA0 / (6 * np.pi) * (TAU * f / C0) ** 4 * (np.pi * 0.1**2) ** 2
    assert z[1, 0].real / own == pytest.approx(0.8, rel=2e-3)


@pytest.mark.parametrize(
    ("first", "second"), [("solenoid", "polygon"), ("shielded", "rod"), ("fixture", "shielded")]
)
def test_the_same_pair_seen_from_the_other_coil(first, second):
    """Z12 = Z21, with each found in a frame of its own."""
    f, at = [1e5, 4e7], np.array([0.07, 0.02, 0.09])
    forth = coil2rf.couple(kind(first), kind(second), at, (0.6, 0, 0.8))
    turn = forth.analysis.solver.frames[1].rotation
    back = coil2rf.couple(kind(second), kind(first), -at @ turn, turn[2])
    assert back.solve(f).z[:, ::-1, ::-1] == pytest.approx(forth.solve(f).z, rel=2e-4)


@pytest.mark.parametrize("name", ["solenoid", "polygon", "shielded", "rod", "fixture"])
def test_far_apart_each_is_itself_and_receives_the_others_wave(name):
    f, way = np.array([3e6, 2e7]), np.array([0.48, 0.6, 0.64])
    sender, receiver = kind("solenoid"), kind(name)
    z = coil2rf.couple(receiver, sender, 3e3 * way).solve(f).z
    assert z[:, 0, 0] == pytest.approx(receiver.solve(f).z_in, rel=1e-7)
    assert z[:, 1, 1] == pytest.approx(sender.solve(f).z_in, rel=1e-7)
    for each, h, z21 in zip(
        f, sender.solve(f).h_field([-3e3 * way])[:, 0], z[:, 1, 0], strict=True
    ):
        wave = coil2rf.PlaneWave(-way, ETA0 * np.cross(way, h))
        assert z21 == pytest.approx(receiver.solve(each).thevenin_voltage(wave)[0], rel=0.01)


@quietly
@pytest.mark.parametrize(
    ("radius", "core", "loss"), [(0.04, None, 0.01), (0.016, ROD, 0.05)], ids=["air", "rod"]
)
def test_two_windings_in_series_are_one_coil(radius, core, loss):
    """The one coil has its rod and its proximity loss from the solvers for a single axis."""
    first, second = layer(0, radius), layer(0.01, radius)
    whole = wound(first + second, core=core and core | {"offset": -0.005}).solve(1.5e5).z_in[0]
    pair = coil2rf.couple(wound(first, core=core), wound(second), (0, 0, 0.01))
    z = pair.solve(1.5e5).z[0].sum()
    assert z.imag == pytest.approx(whole.imag, rel=0.005)
    assert z.real == pytest.approx(whole.real, rel=loss)


@quietly
def test_two_printed_layers_in_series_are_one_coil():
    """Shared eddy loss, in traces and on an outline that is not round."""
    winding = {"outline": "rectangle", "width": 0.06, "height": 0.03, "turns": 4}
    board = {"thickness": 0.002, "permittivity": 1, "loss_tangent": 0, "mask": 0}
    trace = {"width": 0.001, "gap": 0.0003, "thickness": 35e-6}
    one = coil2rf.Coil(winding=winding, trace=trace, board=board | {"thickness": 2e-4})
    both = coil2rf.Coil(winding=winding | {"turns": 8, "layers": 2}, trace=trace, board=board)
    z = coil2rf.couple(one, one, (0, 0, -0.002035)).solve(2e6).z[0].sum()
    whole, apart = both.solve(2e6).z_in[0], 2 * one.solve(2e6).z_in[0]
    assert z.imag == pytest.approx(whole.imag, rel=0.02)
    assert z.real - apart.real == pytest.approx(whole.real - apart.real, rel=0.3)


def test_a_rod_in_both_files_is_one_rod():
    first, second = wound(layer(0, 0.016), core=ROD), wound(layer(0, 0.016))
    both = second.replace({"core": ROD | {"offset": -0.03}})
    once, twice = (coil2rf.couple(first, x, (0, 0, 0.03)).solve(1e5).z for x in (second, both))
    assert twice.imag == pytest.approx(once.imag, rel=0.01)


@pytest.mark.parametrize(
    ("made_of", "sign"), [({"permeability": 1e5}, 1), ({"material": "pec"}, -1)]
)
@pytest.mark.filterwarnings("ignore:plate.0.permeability is more than a ferrite has")
def test_a_wide_plate_mirrors_a_tilted_coil_off_its_axis(made_of, sign):
    plate = {"diameter": 0.3, "thickness": 0.004, "distance": 0.0195, **made_of}
    small = loop(0.03)
    backed = small.replace({"plate": [plate], "refinement": 1})
    at, axis = np.array([0.015, 0.01, 0.012]), np.array([0, 0.28, 0.96])
    free, near = (coil2rf.couple(x, small, at, axis).solve(1e5).z[0].imag for x in (small, backed))
    image = coil2rf.couple(small, small, at * [1, 1, -1] - [0, 0, 0.04], axis * [-1, -1, 1])
    assert near[1, 0] - free[1, 0] == pytest.approx(
        sign * image.solve(1e5).z[0, 1, 0].imag, rel=0.07
    )  # the image is that of a boundless plate; ferrite nears it slowly


def test_refinement_barely_moves_backed_coils_at_an_offset():
    def solved(refinement):
        plate = {"diameter": 0.05, "thickness": 0.001, "distance": 0.001, "permeability": 500}
        backed = wound([[0.014, 0], [0.018, 0]], plate=[plate], refinement=refinement)
        return coil2rf.couple(backed, backed, (0.01, 0, 0.005), (0, 0, -1)).solve(1e5).z

    assert solved(0) == pytest.approx(solved(1), rel=0.005)


@quietly
def test_a_result_does_not_depend_on_the_sweep():
    pair = coil2rf.couple(kind("solenoid"), kind("polygon"), (0.02, 0, 0.03))
    assert pair.solve([1e7, 5e8]).z[0] == pytest.approx(pair.solve(1e7).z[0], rel=1e-3)


@pytest.mark.parametrize(
    ("second", "at", "axis", "words"),
    [
        ("solenoid", (0, 0, 0), (0, 0, 1), "its winding overlaps that of the first"),
        ("solenoid", (0.03, 0, 0.001), (0, 0, 1), "its winding overlaps that of the first"),
        ("shielded", (0, 0.05, 0.05), (0, 1, 0), "its winding overlaps that of the first"),
        (
            "rod",
            (0.05, 0, 0.05),
            (0, 0, 1),
            "first coil's winding runs into the second coil's core",
        ),
        ("solenoid", (0, 0, 1e6), (0, 0, 1), "check the unit"),
    ],
)
def test_collisions_are_refused(second, at, axis, words):
    with pytest.raises(coil2rf.InputError, match=words):
        coil2rf.couple(kind("solenoid"), kind(second), at, axis)


def test_bodies_collide_too():
    with pytest.raises(coil2rf.InputError, match="core runs into"):
        coil2rf.couple(kind("rod"), kind("rod"), (0.05, 0, 0.05), (1, 0, 0))


def test_leads_that_would_collide_are_led_elsewhere():
    flat = {"shape": "spiral", "turns": 5, "diameter": 0.05, "pitch": 0.002}
    spiral = coil2rf.Coil(winding=flat, wire=WIRE)
    near, clear = (coil2rf.couple(spiral, spiral, (0, 0, z)) for z in (0.002, 0.0032))
    assert "led another way" in near.summary()
    assert "led another way" not in clear.summary()
    assert clear.k < near.k < 1
    assert near.inductances == pytest.approx(clear.inductances, rel=1e-3)


@pytest.mark.filterwarnings("ignore:the coils' turns pass")
def test_what_is_left_out_is_warned_of():
    pair = coil2rf.couple(coil("printed-card"), coil("printed-card"), (0, 0, 0.002))
    pair.solve(1e5)
    with pytest.warns(coil2rf.ModelWarning, match="self-resonance may be"):
        pair.solve(3e7)
    with pytest.warns(coil2rf.ModelWarning, match="screen each other"):
        coil2rf.couple(wound(layer(0, 0.04)), wound(layer(0, 0.037)), (0, 0, 0)).solve(1e6)


@quietly
@pytest.mark.parametrize("name", ["on-both", "tag-on-both", "tag-on-metal"])
@pytest.mark.slow
def test_a_backed_coil_couples_to_a_probe_by_its_own_field(name):
    """Ferrite and metal nearly cancel the winding's moment. The coil's own solver of bodies, which
    gives the field, shares no panels with the pair's."""
    probe = coil2rf.Coil(winding={"turns": 1, "diameter": 2e-3}, wire={"diameter": 5e-5})
    f, at = np.array([1e3, 1e6]), (0, 0, 0.3)
    flux = MU0 * np.pi * 1e-6 * coil(name).solve(f).h_field([at])[:, 0, 2]
    z = coil2rf.couple(coil(name), probe, at).solve(f).z
    assert z[:, 1, 0] == pytest.approx(1j * TAU * f * flux, rel=0.03)


@quietly
def test_metal_of_many_skin_depths_screens_a_coil_behind_it():
    backed, behind = coil("on-aluminium"), (0, 0, -0.005)
    screened, bare = (
        coil2rf.couple(each, loop(0.04), behind).solve(1e6).mutual_inductance[0]
        for each in (backed, backed.replace({"plate": None}))
    )
    assert 0 < screened < 2e-3 * bare


def test_tilted_coils_with_dielectrics_may_change_places():
    coils = coil("former-pipe"), coil("on-ferrite")
    at, axis, f = (
        np.array([-0.01, 0, 0.08]),
        np.array([0.96, 0, 0.28]),
        0.8 * coils[0].self_resonance,
    )
    back = -at @ np.array([[0.28, 0, 0.96], [0, 1, 0], [-0.96, 0, 0.28]])
    with pytest.warns(coil2rf.ModelWarning, match="electric coupling is only estimated"):
        z = coil2rf.couple(*coils, at, axis).solve(f).z[0]
        other = coil2rf.couple(*coils[::-1], back, axis * [-1, 1, 1]).solve(f).z[0]
    assert other[::-1, ::-1] == pytest.approx(z, rel=1e-3)


@quietly
def test_a_pair_can_be_fitted_through_a_named_ferrites_resonance():
    core = {"diameter": 0.02, "length": 0.15, "material": "61"}
    rod = kind("rod").replace({"core": core, "sweep": {"start": 1e6, "stop": 6e7}})
    pair = coil2rf.couple(rod, loop(0.03), (0, 0, 0.03))
    model, _ = spice_model(pair, pair.band)
    assert not model.misses


@quietly
@pytest.mark.parametrize("along", [0.02, 0.09])
def test_a_short_winding_on_anothers_rod_is_as_it_would_be_on_its_own(along):
    rod = {"diameter": 0.01, "length": 0.3, "permeability": 125}
    first, link = (wound([[0.0056, z] for z in zs]) for zs in ([0, 0.002], [0, 0.0011, 0.0022]))
    pair = coil2rf.couple(first.replace({"core": rod}), link, (0, 0, along))
    alone = link.replace({"core": rod | {"offset": -along}})
    assert pair.solve(1e3).inductances[0, 1] == pytest.approx(alone.inductance, rel=0.02)


@quietly
def test_a_thick_plate_carries_current_on_its_rim():
    """The figures are NGSolve's, axisymmetric, of order 3 and with every wire meshed."""
    flat, wire = {"shape": "spiral", "turns": 3}, {"diameter": 3e-4}
    block = {"diameter": 0.03, "thickness": 0.01, "distance": 1e-3, "conductivity": 3.5e7}
    first = coil2rf.Coil(
        winding=flat | {"diameter": 0.018, "pitch": 1e-3}, wire=wire, plate=[block]
    )
    ring = coil2rf.Coil(winding=flat | {"diameter": 0.035, "pitch": 5e-4}, wire=wire)
    solution = coil2rf.couple(first, ring, (0, 0, -0.006)).solve(1e6)
    assert solution.inductances[0, 1] == pytest.approx(513.9e-9, rel=0.01)
    assert solution.mutual_inductance[0] == pytest.approx(1.647e-9, rel=0.03)


def test_turns_that_pass_closely_and_a_polygons_sequences_are_warned_of():
    winding = {"shape": "spiral", "turns": 4, "diameter": 0.2, "pitch": 0.01}
    flat = coil2rf.Coil(winding=winding, wire=WIRE)
    near, clear = (coil2rf.couple(flat, flat, (0.03, 0, z), (0, 0, -1)) for z in (0.004, 0.02))
    polygons = coil2rf.couple(kind("polygon"), loop(), (0, 0, 0.05))
    near.solve(1e6), clear.solve(2e7), polygons.solve(1e6)
    with pytest.warns(coil2rf.ModelWarning, match="charge gathers"):
        near.solve(2e7)
    with pytest.warns(coil2rf.ModelWarning, match="is a polygon"):
        polygons.solve(2 * kind("polygon").self_resonance)


def test_two_files_bands_that_lie_far_apart_are_not_both_spanned():
    low, high = (loop().replace({"sweep.stop": stop}) for stop in (3e5, 1e8))
    with pytest.warns(coil2rf.ModelWarning, match="give them the same"):
        assert coil2rf.couple(low, high, (0, 0, 1)).band[1] == 3e6
    assert coil2rf.couple(loop(), high, (0, 0, 1)).band[1] == 1e8


def enamelled(shape, turns, diameter, pitch=None):
    winding = {"shape": shape, "turns": turns, "diameter": diameter}
    wire = {"diameter": "0.46 mm", "insulation": "enamel", "material": "pec"}
    winding |= {"pitch": pitch} if pitch else {}
    return coil2rf.Coil(winding=winding, wire=wire, terminals={"leads": "none"})


@quietly
@pytest.mark.parametrize(
    ("first", "second", "z", "picofarads"),
    [
        (("solenoid", 16, 0.011), ("solenoid", 5, 0.013), 1e-3, [0.593, 1.025, 2.115]),
        (("solenoid", 10, 0.02), ("solenoid", 10, 0.0212), 0, [1.875, 1.785, 1.782]),
        (("spiral", 8, 0.03, 5.1e-4), ("spiral", 8, 0.03, 5.1e-4), 4e-3, [1.743, 1.335, 1.743]),
    ],
)
def test_close_wound_coils_couple_by_their_outer_charges(first, second, z, picofarads):
    """Well below resonance Xij = ω Lij + ω³ Lii Ljj Cij. The reference is C11, C12 and C22 of
    floating rings, from NGSolve's capacitance matrix and Maxwell's mutual inductances."""
    pair = coil2rf.couple(enamelled(*first), enamelled(*second), (0, 0, z))
    omega = TAU * np.array([1e5, 2e5])
    low, high = pair.solve(omega / TAU).z.imag / omega[:, None, None]
    farads = (high - low) / np.diff(omega**2) / np.outer(low.diagonal(), low.diagonal())
    assert farads[np.triu_indices(2)] * 1e12 == pytest.approx(picofarads, rel=0.1)


@quietly
@pytest.mark.slow
def test_an_open_lossless_link_leaves_a_rod_coil_as_it_was():
    """At a tenth of the self-resonance, the link's capacitance hardly counts."""
    rod = {"diameter": 0.01, "length": 0.1, "permeability": 125, "loss_tangent": 0.01}
    winding = {"shape": "solenoid", "turns": 62, "diameter": 0.011}
    wire = {"diameter": "0.3 mm", "insulation": "enamel"}
    main = coil2rf.Coil(winding=winding, wire=wire, core=rod)
    link = coil2rf.Coil(
        winding=winding | {"turns": 5, "diameter": 0.0126}, wire=wire | {"material": "pec"}
    )
    z, alone = coil2rf.couple(main, link, (0, 0, 0.005)).solve(1e6).z[0, 0, 0], main.solve(1e6)
    assert z.imag == pytest.approx(alone.z_in[0].imag, rel=2e-3)
    assert z.real == pytest.approx(alone.z_in[0].real, rel=0.01)
