"""Ranges, against coils that are built and solved one by one, and against published readings."""

import math

import numpy as np
import pytest

import coil2rf
from coil2rf.description.keys_in_effect import values_in_effect
from coil2rf.errors import quietly
from coil2rf.jobs.design.solves import Conditions
from coil2rf.jobs.tolerance import distribution, propagation
from coil2rf.jobs.tolerance.surface import ResponseSurface
from coil2rf.jobs.tolerance.variations import Asked, Variations
from tests.conftest import ROOT, example
from tests.support import random_bodies, random_coils
from tests.support.measured_ranges import measured_rows, placed
from tests.support.random_connected import random_connected

LOOP = coil2rf.Coil(winding={"diameter": "200 mm"}, wire={"diameter": "2 mm"})
CLOSE = coil2rf.Coil(
    winding={"shape": "solenoid", "turns": 4, "diameter": "30 mm"},
    wire={"diameter": "1 mm", "insulation": "enamel"},
)


def only(coil, tolerances, *arguments, **options):
    stated = {"defaults": False} | tolerances
    return coil2rf.tolerance(coil, *arguments, tolerances=stated, **options)


def ends(found):
    return [found.low, found.high]


@pytest.mark.quick
def test_one_input_gives_the_coils_at_its_two_ends():
    found = only(LOOP, {"winding.diameter": "-5 % to +20 %"}, "1 MHz")
    small, large = (LOOP.replace({"winding.diameter": x}) for x in (0.19, 0.24))
    assert ends(found.ranges["inductance"]) == pytest.approx(
        [small.inductance, large.inductance], rel=1e-3
    )
    assert ends(found.ranges["self_resonance"]) == pytest.approx(
        [large.self_resonance, small.self_resonance], rel=1e-3
    )
    assert found.ranges["at.q"].nominal == LOOP.solve(1e6).q[0]
    assert [(x.key, x.share) for x in found.ranges["inductance"].causes] == [
        ("winding.diameter", 1)
    ]


def test_inputs_add_in_quadrature_and_are_ranked_as_the_formula_has_it():
    """L = μ0 R (ln(8R/a) − 7/4), so it goes as R to the 1 + 1/Λ, and as a to the −1/Λ."""
    found = only(LOOP, {"winding.radius": "1 %", "wire.diameter": "0.2 mm"}).ranges["inductance"]
    log = math.log(8 * 100) - 1.75
    effects = np.array([0.1 / log, 0.01 * (1 + 1 / log)])
    assert (found.high - found.low) / 2 / found.nominal == pytest.approx(
        np.hypot(*effects), rel=0.03
    )
    assert [x.key for x in found.causes] == ["wire.diameter", "winding.radius"]
    assert [x.share for x in found.causes] == pytest.approx(
        effects**2 / (effects**2).sum(), abs=0.01
    )


@pytest.mark.slow
def test_a_close_winding_agrees_with_coils_drawn_at_random():
    """The gap between the turns' metal is the slack and the enamel together."""
    stated = {"winding.pitch": "+0.1 mm", "wire.insulation.permittivity": "30 %"}
    found = only(CLOSE, stated).ranges["self_resonance"]
    drawn = []
    for a, b in distribution.latin_hypercube(48, 2):
        changes = {
            "winding.pitch": CLOSE.winding.pitch + 1e-4 * max(a, 0),
            "wire.insulation.permittivity": CLOSE.wire.coat.permittivity
            * (1.3 if b > 0 else 0.7) ** abs(b),
        }
        drawn.append(CLOSE.replace(changes).self_resonance)
    low, high = np.quantile(drawn, [0.025, 0.975], method="hazen")
    assert ends(found) == pytest.approx([low, high], abs=0.15 * (high - low))


@pytest.mark.parametrize("room", [0.1, 0.4, 0.9])
def test_an_input_goes_as_far_as_a_coil_can_be_built(room):
    """The turns touch at the share `room` of the pitch's tolerance."""
    coil = CLOSE.replace({"winding.pitch": CLOSE.winding.pitch + room * 1e-3})
    stated = {"tolerance.defaults": False, "tolerance.winding.pitch": "1 mm"}
    variations = Variations(coil.replace(stated), [])
    _, reached = variations.built(-np.ones(len(variations.inputs)))
    assert reached.min() == pytest.approx(-room, abs=0.032)


@pytest.mark.slow
def test_turns_that_nearly_touch_have_the_range_of_random_samples():
    """300 solved coils, drawn as in benchmarks/tolerance.py, ran from -32 % to +24 %."""
    found = coil2rf.tolerance(example("wireless-power")).ranges["self_resonance"]
    assert np.array(ends(found)) / found.nominal == pytest.approx([0.68, 1.24], abs=0.15 * 0.56)


def test_the_bottom_of_a_dip_is_sampled():
    """Two errors of reactance can add or cancel, which no sum of curves follows."""
    omega = 2e6 * math.pi
    coil = coil2rf.Coil(
        equivalent={"inductance": 1e-4, "resistance": 50, "frequency": 1e6},
        terminals={"pins": ["in"]},
        part=[{"between": ["in", "p"], "capacitance": 1 / omega**2 / 1e-4}],
        port=[{"pins": ["in", "n"]}],
    )
    stated = {"equivalent.inductance": "2 %", "part.0.capacitance": "2 %"}
    coil = coil2rf.Coil(**coil.tables, tolerance={"defaults": False} | stated)
    found = propagation.propagate(Variations(coil, [Asked("swr", Conditions(1e6))]))
    x = 2.241 / 1.96 * math.sqrt(2) * 0.02 * omega * 1e-4  # which |X| passes in 2.5 % of coils
    gamma = x / math.hypot(100, x)
    assert found.sampled
    assert found.ends[:, 0] == pytest.approx([1, (1 + gamma) / (1 - gamma)], rel=0.04)


def test_the_models_errors_reach_each_figure_by_its_own_law():
    found = only(LOOP, {"model.inductance": "10 %"}, "1 MHz", capacitor="1 nF").ranges
    assert found["inductance"].high / found["inductance"].nominal == pytest.approx(1.1, rel=1e-3)
    assert found["resonance"].low / found["resonance"].nominal == pytest.approx(1.1**-0.5, rel=1e-3)
    found = only(CLOSE, {"winding.order": "a factor of 2"}).ranges
    assert found["self_resonance"].low == pytest.approx(CLOSE.self_resonance / 2**0.5, rel=0.03)
    assert found["inductance"].low == pytest.approx(found["inductance"].high)


def test_the_error_in_inductance_detunes_a_tuned_loop_by_a_share_of_its_own_reactance():
    tuned = LOOP.replace({"part": [{"at": 0.5, "capacitance": "1 nF"}]})
    f = 1.05 * tuned.analysis.series_resonance
    found = only(tuned, {"model.inductance": "2 %"}, f).ranges
    reactance, resonance = found["at.reactance"], found["series_resonance"]
    own = LOOP.solve(f).z_in[0].imag
    assert reactance.high - reactance.nominal == pytest.approx(0.02 * own, rel=0.03)
    assert resonance.low / resonance.nominal == pytest.approx(1.02**-0.5, rel=1e-4)


def test_a_stated_key_replaces_the_default_for_the_same_value():
    coil = LOOP.replace({"wire.material": "aluminium"})
    found = coil2rf.tolerance(coil, show="dc_resistance", tolerances={"wire.temperature": "50 K"})
    assert "wire.conductivity" not in [each["key"] for each in found.inputs]
    hot = coil.replace({"wire.temperature": "70 C"}).dc_resistance
    assert found.ranges["dc_resistance"].causes[0].at_high == pytest.approx(hot, rel=1e-3)


def test_the_same_coil_in_other_words_has_the_same_range():
    other = LOOP.replace({"winding.outer_circumference": math.pi * 0.202, "wire.radius": "1 mm"})
    first, second = (coil2rf.tolerance(x).ranges["inductance"] for x in (LOOP, other))
    assert ends(second) == pytest.approx(ends(first), rel=1e-3)


@pytest.mark.parametrize(
    "make",
    [
        *(random_coils.random_coil, random_coils.random_frame, random_coils.random_printed),
        *(random_bodies.random_coil_with_bodies, random_bodies.random_coil_with_metal),
        random_connected,
    ],
)
def test_a_small_step_of_any_input_is_a_small_change_to_the_coil(make):
    """So no input drops a material, a grade or a loss that goes with its key."""
    for seed in (2, 9):
        with quietly():
            coil = make(seed)
            variations = Variations(coil.port(1) if hasattr(coil, "ports") else coil, [])
        before = values_in_effect(variations.nominal.analysis.assembly, variations.tables)
        numbers = [key for key, x in before.items() if isinstance(x, float) and "temp" not in key]
        for each, unit in zip(variations.inputs, np.eye(len(variations.inputs)), strict=True):
            if each.moves and each.tolerance:
                built = (variations.built(step * unit) for step in (1e-3, -1e-3))
                moved = next(coil for coil, reached in built if reached.any())
                after = values_in_effect(moved.analysis.assembly, moved.tables)
                assert [after[key] for key in numbers] == pytest.approx(
                    [before[key] for key in numbers], rel=2e-3, abs=2e-6
                ), each.key


def test_a_resonance_that_is_sought_nearby_is_the_one_that_the_whole_search_finds():
    for guess in (0.7, 1.4, 3):
        twin = CLOSE.replace({})
        twin.analysis.seek_self_resonance_near(guess * CLOSE.self_resonance)
        assert twin.self_resonance == pytest.approx(CLOSE.self_resonance, rel=1e-5)


@pytest.mark.parametrize("figure", ["inductance", "q"])
def test_corners_are_coils_at_the_ends_of_the_range(figure):
    found = coil2rf.tolerance(LOOP, "5 MHz")
    wanted = found.ranges["at.q" if figure == "q" else figure]
    again = [coil2rf.Coil(**each.tables) for each in found.corners(figure)]
    values = [x.solve(5e6).q[0] if figure == "q" else x.inductance for x in again]
    assert values == pytest.approx(ends(wanted), abs=0.01 * (wanted.high - wanted.low))


@pytest.mark.parametrize("outer", [{"outer_diameter": "44 mm"}, {"outer_radius": "22 mm"}])
def test_the_models_error_in_a_corner_leaves_the_gap_between_turns_alone(outer):
    spiral = coil2rf.Coil(
        winding={"shape": "flat", "turns": 4, "inner_diameter": "34.6 mm", **outer},
        wire={"diameter": "1.15 mm"},
    )
    low, high = only(spiral, {"model.inductance": "3 %"}).corners()
    assert [low.inductance, high.inductance] == pytest.approx(
        spiral.inductance * np.array([0.97, 1.03]), rel=2e-3
    )
    assert [low.winding.pitch, high.winding.pitch] == pytest.approx([spiral.winding.pitch] * 2)


def test_a_figure_that_some_coils_lack_is_left_out_with_a_warning():
    with quietly(notices := []):
        found = coil2rf.tolerance(LOOP, 0.995 * LOOP.self_resonance)
    assert [*found.ranges] == ["inductance", "self_resonance"]
    assert "no-range" in [each.code for each in notices]
    with pytest.raises(coil2rf.InputError, match="past its self-resonance"):
        coil2rf.tolerance(LOOP, 1.1 * LOOP.self_resonance, show="q")


def test_a_resonance_that_comes_and_goes_has_no_range():
    """Two like tuned circuits at critical coupling, whose reactance has a triple zero."""
    coil = {"equivalent": {"inductance": "10 uH", "q": 500, "frequency": 1e6, "srf": "50 MHz"}}
    link = coil2rf.Coil(
        coil=[coil | {"name": "a"}, coil | {"name": "b"}],
        coupling=[{"between": ["a", "b"], "k": 0.105}],
        terminals={"pins": ["in"]},
        part=[
            {"between": ["in", "a.p"], "capacitance": "2.533 nF"},
            {"between": ["b.p", "b.n"], "capacitance": "2.533 nF", "resistance": 6.2},
        ],
        port=[{"pins": ["in", "a.n"]}],
    )
    assert link.self_resonance < 2e6 < link.replace({"part.0.capacitance": 2.66e-9}).self_resonance
    with quietly(notices := []):
        found = only(link, {"part.0.capacitance": "5 %"})
    assert "self_resonance" not in found.ranges
    assert any("comes and goes" in each for each in notices)


def test_screening_several_coils_keeps_a_material_that_matters():
    one = {"winding": {"diameter": "200 mm"}, "wire": {"diameter": "0.05 mm"}}
    both = coil2rf.Assembly(coil=[one | {"name": "a"}, one | {"name": "b", "at": [0, 0, 1]}])
    found = coil2rf.tolerance(both, port="a", show="dc_resistance").ranges["dc_resistance"]
    alone = coil2rf.tolerance(coil2rf.Coil(**one), show="dc_resistance").ranges["dc_resistance"]
    assert ends(found) == pytest.approx(ends(alone), rel=0.005)
    assert found.causes[0].key == "coil.a.wire.diameter"


def test_no_coil_is_solved_for_an_input_that_no_figure_feels():
    wire = {"diameter": "2 mm", "insulation": {"material": "pvc", "thickness": "0.3 mm"}}
    one = {"winding": {"diameter": "200 mm"}, "wire": wire}
    for figure, felt in (("inductance", False), ("self_resonance", True)):
        stated = {"defaults": False, "wire.insulation.permittivity": "10 %"}
        variations = Variations(coil2rf.Coil(**one, tolerance=stated), [Asked(figure)])
        ResponseSurface(variations)
        assert (variations.solves > 1) == felt


def test_an_assembly_varies_each_coil_and_needs_a_port():
    one = {"winding": {"diameter": "200 mm"}, "wire": {"diameter": "2 mm"}}
    own = {"tolerance": {"winding.diameter": "10 %"}}
    both = coil2rf.Assembly(coil=[one | {"name": "a"}, one | own | {"name": "b", "at": [0, 0, 1]}])
    with pytest.raises(coil2rf.InputError, match="needs one port"):
        coil2rf.tolerance(both)
    found = only(both, {}, port="b").ranges["inductance"]
    assert only(both.port("b"), {}).ranges["inductance"] == found
    with pytest.raises(coil2rf.InputError, match="no file of their own"):
        coil2rf.tolerance(coil2rf.couple(LOOP, LOOP, (0, 0, 1)).port(1))
    assert found.causes[0].key == "coil.b.winding.diameter"
    assert found.high == pytest.approx(LOOP.replace({"winding.diameter": 0.22}).inductance, 1e-3)


@pytest.mark.parametrize(
    ("stated", "said"),
    [
        ({"core.permeability": "5 %"}, "core.permeability: this coil has no such value"),
        ({"terminals.capacitance": "5 %"}, "its value is zero"),
        ({"wire.diameter": "2 cm"}, "as large as the value itself"),
    ],
)
def test_a_tolerance_that_cannot_apply_is_refused(stated, said):
    with pytest.raises(coil2rf.InputError, match=said):
        coil2rf.tolerance(LOOP, tolerances=stated)


def test_the_manual_lists_the_default_of_each_input_of_the_examples():
    rows = (ROOT / "docs/tolerance.md").read_text(encoding="utf-8").replace("±", "+/-").splitlines()
    for path in (ROOT / "examples").glob("*.toml"):
        for each in Variations(coil2rf.load(path), []).inputs:
            key = each.key.replace(".0.", ".")
            if each.tolerance and each.tolerance.relative:
                assert any(f"`{key}`" in x and each.tolerance.text() in x for x in rows), key


@pytest.mark.slow
@pytest.mark.parametrize("name", ["liempd-01", "gebhart-1-ferrite", "qi-a11", "pettit-long"])
def test_published_readings_lie_in_their_default_ranges(name):
    (found,) = (placed(*each) for each in measured_rows() if each[1].coil == name)
    assert found.inside
    assert found.half_width < (0.06 if found.printed else 0.2)
