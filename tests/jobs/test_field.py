"""The field that a coil makes."""

import json

import numpy as np
import pytest

import coil2rf
from coil2rf.cli import main
from tests.conftest import EXAMPLES, example
from tests.support import real_coils
from tests.support.laws import C0

WIRE = {"diameter": "0.5 mm"}


def loop(**tables):
    return coil2rf.Coil(winding={"turns": 1, "diameter": 0.2}, wire=WIRE, **tables)


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"shield": {"inner_diameter": "4 mm"}},
        {"winding": {"shape": "polygon", "turns": 3, "diameter": 0.2, "pitch": 1e-3}},
        {"winding": {"shape": "bundle", "turns": 4, "diameter": 0.2, "pitch": 1e-3}},
        {"terminals": {"resistance": 50, "inductance": "1 uH"}},
    ],
)
def test_on_the_axis(changes):
    coil, z = loop().replace(changes), np.array([0, 0.03, 0.1, 1, 100])
    h = coil.solve(1e3).h_field(np.outer(z, [0, 0, 1]))[0]
    assert h[:, 2] == pytest.approx(coil.winding.turns * 0.005 / (0.01 + z**2) ** 1.5, rel=0.002)


@pytest.mark.parametrize("name", ["hf-solenoid", "mw-frame", "ferrite-rod"])
def test_far_away_it_carries_the_radiated_power(name):
    """A magnetic dipole's P = (8π/3) r² η |H|² / 2, with H taken in its plane."""
    coil = example(name)
    solution = coil.solve(f := coil.self_resonance / 100)
    r = 100 * C0 / f
    h = solution.h_field([(r / 2**0.5, r / 2**0.5, 0)] if r < 1e7 else [(1e7, 0, 0)])[0, 0, 2]
    resistance = 8 * np.pi / 3 * 376.73 * abs(min(r, 1e7) * h) ** 2
    assert resistance == pytest.approx(solution.radiation_resistance[0], rel=0.01, abs=0)


def test_a_rectangle_against_biot_and_savart_summed_finely():
    winding = {"turns": 1, "outline": "rectangle", "width": 0.3, "height": 0.1}
    points = np.random.default_rng(0).uniform(-0.2, 0.2, (30, 3)) * [1, 0.5, 0.1]
    corners = np.array([[1, 1, 0], [-1, 1, 0], [-1, -1, 0], [1, -1, 0], [1, 1, 0]]) * [
        0.15,
        0.05,
        0,
    ]
    wire = np.column_stack([np.interp(np.linspace(0, 4, 20001), range(5), x) for x in corners.T])
    apart = points[:, None] - (wire[1:] + wire[:-1]) / 2
    terms = np.cross(np.diff(wire, axis=0), apart) / np.linalg.norm(apart, axis=-1)[..., None] ** 3
    expected = terms.sum(axis=1) / (4 * np.pi)
    h = coil2rf.Coil(winding=winding, wire=WIRE).solve(1e3).h_field(points)[0]
    assert (np.linalg.norm(h - expected, axis=1) / np.linalg.norm(expected, axis=1)).max() < 1e-4


@pytest.mark.quick
def test_the_reach_for_a_current_and_for_a_power():
    coil = loop()
    result = coil2rf.field(coil, 1e5, current="2 A", strength="1.5 A/m")
    assert result.distance == pytest.approx(((0.01 / 1.5) ** (2 / 3) - 0.01) ** 0.5, rel=1e-3)
    assert result.power == pytest.approx(2 * coil.solve(1e5).z_in.real[0])
    same = coil2rf.field(coil, 1e5, power=result.power, strength=1.5 / 2**0.5, rms=True)
    assert (same.current, same.distance) == pytest.approx((2**0.5, result.distance))
    tesla = coil2rf.field(coil, 1e5, current=2, strength="1.885 uT")
    assert tesla.distance == pytest.approx(result.distance, rel=1e-4)
    assert coil2rf.field(coil, 1e5, strength=6).distance is None


def test_on_the_wire_it_is_finite():
    square = coil2rf.Coil(winding={"turns": 1, "outline": "square", "side": 0.2}, wire=WIRE)
    with pytest.warns(coil2rf.ModelWarning, match=r"\(100 mm, 100 mm, 0 m\), like 2 more, lies in"):
        h = square.solve(1e6).h_field([(0.1, 0.1, 0), (0, 0.1, 0), (0.3, 0.1, 0), (0, 0.1, 1e-5)])
    assert np.abs(h).max() < 1 / (2 * np.pi * 2.5e-4)


def across_the_conductor(coil, half_width):
    """Seeded points round the first turn's centre, half of them very near it."""
    rng, (r, z) = np.random.default_rng(5), coil.winding.positions[0]
    off = half_width * rng.uniform(-1, 1, (2, 120)) * np.tile([1.5, 0.02], 60)
    xy = (r + off[0]) * np.exp(1j * rng.uniform(0, 2 * np.pi, 120))
    return np.column_stack([xy.real, xy.imag, z + off[1]])


def test_inside_a_wire_amperes_law_holds():
    radius = np.linspace(0.2, 2, 10) * 2.5e-4
    big = coil2rf.Coil(winding={"turns": 1, "outline": "square", "side": 1}, wire=WIRE)
    with pytest.warns(coil2rf.ModelWarning, match="inside"):
        h = big.solve(1e3).h_field([(0.013, 0.5, x) for x in radius])[0]
    exact = radius / (2 * np.pi * np.maximum(radius, 2.5e-4) ** 2)
    assert np.abs(h[:, 1]) == pytest.approx(exact, rel=0.01)


FERRITE = {"diameter": "60 mm", "thickness": "1 mm", "distance": "1 mm", "permeability": 100}
RING = {"diameter": "40 mm", "turns": 1}
FILLED = {
    "on a rod": {
        "winding": {"turns": 8, "pitch": 6e-4},
        "wire": WIRE,
        "core": {"diameter": "10 mm", "length": "40 mm", "permeability": 100},
    },
    "over a plate": {"winding": RING, "wire": WIRE, "plate": [FERRITE]},
    "printed": {
        "winding": RING,
        "trace": {"width": "0.5 mm"},
        "plate": [FERRITE | {"distance": 0.002}],
    },
    "shielded": {"winding": RING, "shield": {"cable": "RG-316"}},
    "many turns": {
        "winding": {"turns": 400, "shape": "solenoid", "diameter": "40 mm", "pitch": 6e-4},
        "wire": WIRE,
    },
}


@pytest.mark.parametrize("name", FILLED)
def test_in_any_conductor_the_field_is_of_the_order_of_that_at_its_surface(name):
    coil, radius = coil2rf.Coil(**FILLED[name]), 2.5e-4
    with pytest.warns(coil2rf.ModelWarning) as caught:
        h = coil.solve(1e5).h_field(across_the_conductor(coil, radius))[0]
    assert any("inside or against the conductor" in str(each.message) for each in caught)
    # A trace's equivalent radius is half of this, and a winding's other turns add as much again.
    assert np.linalg.norm(h, axis=1).max() < 4 / (2 * np.pi * radius)


def test_a_thick_coil_keeps_its_radius_beside_a_thin_one():
    thick = coil2rf.Coil(winding={"turns": 1, "diameter": 0.5}, wire={"diameter": "20 mm"})
    both = coil2rf.couple(thick, loop(), (0, 0, 1)).loaded()
    with pytest.warns(coil2rf.ModelWarning, match="inside"):
        h = both.solve(1e5).h_field(across_the_conductor(thick, 0.01))[0]
    assert np.linalg.norm(h, axis=1).max() < 1.3 / (2 * np.pi * 0.01)


@pytest.mark.parametrize(
    ("options", "word"),
    [
        ({"current": 1, "power": 1}, "conflicts"),
        ({"current": -1}, "current"),
        ({"strength": "3 V"}, "strength"),
        ({"points": [(0, 0)]}, "points"),
        ({"points": np.array([[0, 0, np.nan]])}, "points"),
        ({"points": "here"}, "points"),
    ],
)
def test_bad_input_is_refused_before_any_solve(options, word, monkeypatch):
    monkeypatch.setattr(coil2rf.Coil, "solve", None)
    with pytest.raises(coil2rf.InputError, match=word):
        coil2rf.field(loop(), 1e6, **options)


@pytest.mark.slow
def test_the_command(capsys, tmp_path):
    words = ["field", str(EXAMPLES / "hf-solenoid.toml"), "-f", "1MHz", "--strength", "1.5A/m"]
    assert main([*words, "--at", "-5mm,0,2cm", "--json", "--plot", str(tmp_path)]) == 0
    printed = json.loads(capsys.readouterr().out)
    expected = coil2rf.field(example("hf-solenoid"), 1e6, (-0.005, 0, 0.02), strength=1.5)
    assert printed["magnitude"] == pytest.approx(expected.magnitude)
    assert printed["distance"] == pytest.approx(expected.distance)
    assert (tmp_path / "hf-solenoid_field.png").exists()
    assert main(words) == 0
    assert "falls to 1.5 A/m at" in capsys.readouterr().out


@pytest.mark.parametrize("name", ["ferrite-rod", "wireless-power"])
def test_it_is_smooth_where_the_axis_meets_ferrite(name):
    coil = example(name)
    face = (coil.core or coil.plates[0]).top
    points = [(0, 0, face), (0, 0, face + 1e-6), (0, 0, face + 3e-5), (1e-4, 0, face)]
    found = coil2rf.field(coil, 1e5, points, current=0.1).magnitude
    assert found == pytest.approx(found[-1], rel=0.02)


def test_saturation_and_a_metal_plates_shadow_are_warned_of():
    with pytest.warns(coil2rf.ModelWarning, match="current: 10 A drives the core"):
        coil2rf.field(example("ferrite-rod"), 1e5, current=10)
    backed = real_coils.coil("on-aluminium")
    coil2rf.field(backed, 1e6)  # in front of it
    coil2rf.field(backed, 10, [(0, 0, -0.01)])  # where it screens nothing
    with pytest.warns(coil2rf.ModelWarning, match="in its shadow"):
        coil2rf.field(backed, 1e6, [(0, 0, -0.01)])
