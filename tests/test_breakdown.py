"""The breakdown figure errs on the safe side, and moves smoothly with the geometry."""

import numpy as np
import pytest

import coil2rf
from coil2rf.description.design import read_design
from coil2rf.physics import breakdown, neighbours

ENAMELLED = {"diameter": "1 mm", "insulation": {"material": "enamel", "thickness": "30 um"}}
BARE = {"diameter": 1e-3}


def two_layers(apart):
    heights = 1.0601e-3 * np.arange(10)
    positions = [[0.025, z] for z in heights] + [[0.025 + apart, z] for z in heights[::-1]]
    return {"winding": {"shape": "custom", "positions": positions}, "wire": ENAMELLED}


def even_potential(design):
    """That of a coil far below resonance, whose turns are all alike, for 1 V."""
    winding = design.winding
    along = np.arange(winding.count)[:, None] + np.linspace(0, 1, 33)
    return (0.5 - along / winding.turns + 0j)[None]


def limit(tables, strength=None):
    design = read_design(tables)
    return 1 / breakdown.overstress(design, even_potential(design), strength)[0]


def test_the_gap_between_spaced_layers_bears_the_most():
    solution = coil2rf.Coil(**two_layers(1.6e-3)).solve(1e6)
    assert solution.turn_voltage()[0] == pytest.approx(0.95, abs=0.02)
    assert 1350 < solution.breakdown().voltage[0] < 1550


def test_no_figure_jumps_as_the_layers_part():
    designs = [read_design(two_layers(apart)) for apart in np.geomspace(1.07e-3, 0.03, 250)]
    limits = [1 / breakdown.overstress(d, even_potential(d), None)[0] for d in designs]
    volts = [breakdown.turn_voltages(d, even_potential(d)).max() for d in designs]
    assert 0 <= np.diff(np.log(limits)).min() <= np.diff(np.log(limits)).max() < 0.15
    assert np.abs(np.diff(volts)).max() < 0.02


@pytest.mark.parametrize("seed", range(20))
def test_the_search_finds_the_worst_of_all_pairs(seed):
    rng = np.random.default_rng(seed)
    count = rng.integers(2, 150)
    places = rng.normal(size=(count, 2)).cumsum(axis=0) @ [1, 1j]
    potential = rng.normal(size=(count, 5, 2)).cumsum(axis=0) @ [1, 1j]

    def bears(r, z):
        return 0.1 + np.log1p(np.hypot(r, z / 3))

    apart = places[:, None] - places
    volts = np.abs(potential[:, None] - potential).max(axis=-1)
    worst = (volts / bears(np.abs(apart.real), np.abs(apart.imag))).max()
    assert neighbours.worst_stress(places, potential, bears) == pytest.approx(worst, rel=1e-4)


def surface_field(places, radius, volts, points=24):
    """The strongest field on cylinders with no net charge, by line charges inside each."""
    round_one = np.exp(2j * np.pi * np.arange(points) / points)
    rims, lines = ((places[:, None] + k * radius * round_one).ravel() for k in (1, 0.6))
    system = np.ones((len(rims) + 1,) * 2)
    system[:-1, :-1], system[-1, -1] = -np.log(np.abs(rims[:, None] - lines)), 0
    charges = np.linalg.solve(system, np.append(np.repeat(volts, points), 0))[:-1]
    return np.abs((1 / (rims[:, None] - lines)) @ charges).max()


@pytest.mark.parametrize("pitch", [1.2e-3, 2e-3, 6e-3])
@pytest.mark.parametrize(
    "winding",
    [
        {"shape": "solenoid", "turns": 3},
        {"shape": "solenoid", "turns": 20},
        {"shape": "polygon", "turns": 6},
        {"shape": "multilayer", "turns": 20, "layers": 2},
        {"shape": "multilayer", "turns": 22, "layers": 4},
        {"shape": "bundle", "turns": 19},
    ],
)
def test_the_limit_is_on_the_safe_side_of_a_field_solution(winding, pitch):
    tables = {"winding": winding | {"diameter": 1, "pitch": pitch}, "wire": BARE}
    design = read_design(tables)
    field = surface_field(design.winding.offsets, 5e-4, even_potential(design)[0, :, 0].real)
    assert 0.3 < limit(tables, 3e6) * field / 3e6 < 1.0


def test_fifty_thousand_turns():
    winding = {"shape": "multilayer", "turns": 50_000, "layers": 10, "diameter": 1}
    # Two layers hold a fifth of the voltage, and they touch.
    assert limit({"winding": winding, "wire": ENAMELLED}) == pytest.approx(5 * 327, rel=0.01)


def test_a_part_of_a_turn_bears_no_more_than_it_has():
    winding = {"shape": "solenoid", "diameter": 0.05, "pitch": 2e-3}
    tables = [{"winding": winding | {"turns": n}, "wire": BARE} for n in (2.98, 3, 3.02, 3.5)]
    limits = [limit(each) for each in tables]
    assert limits[:3] == pytest.approx([limits[1]] * 3, rel=0.02)
    assert limits == sorted(limits)


def test_printed_layers_bear_less_through_a_thinner_board():
    winding = {"shape": "spiral", "turns": 8, "layers": 2, "diameter": 0.03}
    trace = {"width": 1e-3, "gap": 1e-3, "thickness": 70e-6}
    boards = ({"thickness": each, "permittivity": 4} for each in (3.2e-3, 1.6e-3, 0.1e-3))
    limits = [limit({"winding": winding, "trace": trace, "board": board}) for board in boards]
    assert limits[0] > limits[1] > limits[2] >= 327
    assert limits[1] < 3e6 * 1.6e-3 / 4  # a uniform field in the air that stands for the board


def test_metal_near_the_turns_takes_the_whole_voltage():
    winding = {"shape": "spiral", "turns": 10, "diameter": 0.08, "pitch": 3e-3}
    alone = {"winding": winding, "wire": BARE}

    def over(distance):
        plate = {"diameter": 0.2, "thickness": 1e-3, "distance": distance, "material": "copper"}
        return limit(alone | {"plate": [plate]})

    # A cylinder whose centre is h above a plane.
    a, h = 5e-4, 1e-3
    assert over(h - a) == pytest.approx(3e6 * a * np.arccosh(h / a) * np.sqrt((h - a) / (h + a)))
    assert over(h - a) < over(5e-3) < limit(alone)


@pytest.mark.parametrize(
    "change",
    [
        {"wire": {"diameter": 1e-3, "strands": 40, "strand_diameter": 1e-4}},
        {"former": {"permittivity": 3}},
        {"core": {"diameter": 0.045, "length": 0.1, "permeability": 100}},
    ],
)
def test_strands_and_bodies_lower_the_limit(change):
    winding = {"shape": "solenoid", "turns": 5, "diameter": 0.05, "pitch": 3e-3}
    plain = {"winding": winding, "wire": BARE}
    assert 0.2 < limit(plain | change) / limit(plain) < 0.9
