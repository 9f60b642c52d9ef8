"""Plates that are off centre."""

import numpy as np
import pytest

import coil2rf
from coil2rf import Coil, InputError
from tests.support import connected
from tests.support.random_sheets import FOIL_ASIDE

pytestmark = pytest.mark.filterwarnings("ignore:plate")

F = 2e6
FRAME = {"shape": "spiral", "turns": 3, "width": 0.03, "height": 0.024, "pitch": 1e-3}
RING = {"shape": "spiral", "turns": 3, "diameter": 0.03, "pitch": 1e-3}
RECTANGLE, DISC = {"width": 0.034, "height": 0.03}, {"diameter": 0.036}
FERRITE = {"thickness": 5e-4, "distance": 3e-3, "permeability": 100, "loss_tangent": 0.02}
METAL = {"thickness": 5e-4, "distance": 5e-3, "material": "aluminium"}
POINTS = [[0.004, -0.007, 0.006], [0.1, 0.05, -0.03]]
"""One near the plates, and one far enough for their equivalent sources."""


def coil(winding, *plates, **more):
    wire, terminals = {"diameter": 3e-4}, {"leads": "none"}
    return Coil(winding=winding, wire=wire, terminals=terminals, plate=list(plates), **more)


def added(each, f=F):
    """The resistance and the reactance that the plates add."""
    z = each.solve(f).z_in[0] - each.replace({"plate": None}).solve(f).z_in[0]
    return z.real, z.imag


def added_field(each):
    bare = each.replace({"plate": None})
    return np.subtract(*(x.solve(F).h_field(POINTS)[0] for x in (each, bare)))


def assert_alike(first, second, within):
    assert added(first) == pytest.approx(added(second), rel=within)
    assert first.self_resonance == pytest.approx(second.self_resonance, rel=within)
    fields = added_field(first), added_field(second)
    errors = np.linalg.norm(fields[0] - fields[1], axis=1) / np.linalg.norm(fields[1], axis=1)
    assert errors.max() < 2 * within


@pytest.mark.parametrize("row", connected.rows("plates_aside"), ids=str)
def test_a_battery_aside_agrees_with_partial_inductances(row):
    assert connected.figure(row) == pytest.approx(row.value, rel=row.tolerance)


def test_the_loss_in_a_foil_aside_agrees_with_pypeec():
    """By `python -m benchmarks.sheets aside`."""
    assert added(Coil(**FOIL_ASIDE), 13.56e6) == pytest.approx((0.04460, -0.15276), rel=0.05)


@pytest.mark.parametrize(
    ("winding", "front", "back"),
    [(FRAME, RECTANGLE, RECTANGLE), (RING, DISC, DISC)],
)
def test_a_tiny_offset_equals_none(winding, front, back):
    """The whole plane's modes against one quadrant's, or against the solver of revolution."""
    centred = coil(winding, front | FERRITE, back | METAL)
    assert_alike(centred.replace({"plate.1.offset": [1e-7, -1e-7]}), centred, 0.03)


def test_plates_with_a_common_centre_equal_those_that_nearly_have_one():
    common = coil(RING, *(x | {"offset": [0.009, -0.005]} for x in (DISC | FERRITE, DISC | METAL)))
    assert_alike(common.replace({"plate.1.offset": [0.009001, -0.005]}), common, 0.02)


def test_a_mirrored_plate_adds_the_same_impedance_and_the_mirrored_field():
    one, other = (coil(FRAME, RECTANGLE | METAL | {"offset": [0.01, y]}) for y in (0.008, -0.008))
    assert added(one) == pytest.approx(added(other), rel=2e-3)
    flip = np.array([1, -1, 1])
    fields = one.solve(F).h_field(POINTS), other.solve(F).h_field(POINTS * flip) * flip
    assert fields[0] == pytest.approx(fields[1], rel=0.02)


@pytest.mark.parametrize("shape", [RECTANGLE, DISC])
def test_a_far_plate_fades_as_two_dipoles_do(shape):
    near, far = (coil(RING, shape | METAL | {"offset": [0, y]}) for y in (0.15, 0.3))
    assert added(near)[1] / added(far)[1] == pytest.approx(2**6, rel=0.1)
    assert far.self_resonance == pytest.approx(coil(RING).self_resonance, rel=1e-3)


@pytest.mark.slow
def test_the_rim_of_ferrite_on_a_disc_aside_is_warned_of():
    lying = coil(RING, DISC | FERRITE, DISC | METAL | {"distance": 3.5e-3, "offset": [0.01, 0]})
    with pytest.warns(coil2rf.ModelWarning, match="another centre.*give both as rectangles"):
        lying.solve(F)


def test_capacitance_and_breakdown_see_the_plate_where_it_is():
    """Ferrite with a permeability of 1 is only a conductor to charge."""
    close = RECTANGLE | {"distance": 2e-5, "thickness": 1e-4, "permeability": 1, "conducts": True}
    coils = [*(coil(FRAME, close | {"offset": [x, 0]}) for x in (0, -0.017, -0.05)), coil(FRAME)]
    under, half, clear, bare = (x.self_resonance**-2 for x in coils)
    assert half - bare == pytest.approx((under - bare) / 2, rel=0.15)
    assert clear == pytest.approx(bare, rel=2e-3)
    under, half, clear, bare = (x.solve(F).breakdown().voltage[0] for x in coils)
    assert half == pytest.approx(under, rel=0.01)
    assert clear == pytest.approx(bare, rel=0.01)
    assert under < 0.8 * bare


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"plate.0.offset": "3 mm"}, r"plate.0.offset: .*\["),
        ({"plate.0.offset": [1, 2, 3]}, "x and y of the plate's centre"),
        ({"plate.0.offset": [2000, 0]}, "more than 1 km"),
        ({"plate.0.bore": 0.01}, "with an offset; centre every plate"),
        ({"plate.0.material": "mu_metal"}, "with an offset; centre every plate"),
        ({"core": {"diameter": 0.005, "length": 0.002, "material": "61"}}, "remove the offset"),
    ],
)
def test_what_cannot_take_an_offset_is_refused(change, message):
    with pytest.raises(InputError, match=message):
        coil(RING, DISC | METAL | {"offset": ["5 mm", 0]}).replace(change)


def test_a_second_coil_is_refused():
    aside = coil(RING, DISC | METAL | {"offset": ["5 mm", 0]})
    with pytest.raises(InputError, match=r"plate.0: an offset is not modelled together with a sec"):
        coil2rf.couple(aside, coil(RING), at=[0, 0, 0.02])


def test_weak_ferrite_aside_receives_across_the_axis_by_its_moment():
    """With μ near 1 the ferrite's moment is (μ − 1) ∫ H dV, for the bare coil's H (Born)."""
    weak = RECTANGLE | FERRITE | {"permeability": 1.02, "loss_tangent": 0, "offset": [0.012, 0]}
    aside, (t, w) = coil(RING, weak), np.polynomial.legendre.leggauss(30)
    plate, bare = aside.plates[0], coil(RING).solve(1e5)
    points = [(0.012 + 0.017 * x, 0.015 * y, plate.top - 2.5e-4) for x in t for y in t]
    moment = 0.02 * 5e-4 * 0.017 * 0.015 * np.outer(w, w).ravel() @ bare.h_field(points)[0, :, 0]
    field = coil2rf.MagneticField((1, 0, 0))
    volts = aside.solve(1e5).thevenin_voltage(field) - bare.thevenin_voltage(field)
    assert volts[0] == pytest.approx(2j * np.pi * 1e5 * 4e-7 * np.pi * moment, rel=0.03)


def test_ferrite_aside_radiates_as_it_receives():
    """Its moment across the axis is a third of the whole, and so a tenth of the radiation."""
    solution = coil(RING, DISC | FERRITE | {"offset": [0.012, -0.006]}).solve(F)
    gains = [solution.gain(way)[0] for way in np.vstack([np.eye(3), -np.eye(3)])]
    assert np.mean(gains) == pytest.approx(solution.efficiency[0], rel=0.01, abs=0)
    assert gains[2] > 0.05 * gains[1]
    h = np.linalg.norm(solution.h_field([(0, 0, 3e4)])[0, 0])
    gain = 4 * np.pi * 3e4**2 * 376.73 * h**2 / solution.z_in[0].real
    assert gain == pytest.approx(gains[2], rel=0.03, abs=0)
