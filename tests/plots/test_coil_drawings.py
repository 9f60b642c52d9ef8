"""A coil is drawn to scale, whatever it is made of and whatever lies near it."""

import io

import numpy as np
import pytest
from matplotlib.figure import Figure

import coil2rf
from coil2rf import plots
from coil2rf.plots.cross_section import draw_coils
from coil2rf.plots.emission import field_map

SOLENOID = {"shape": "solenoid", "turns": 5, "diameter": "20 mm", "pitch": "3 mm"}
PRINTED = {
    "winding": {"turns": 6, "layers": 2, "outline": "rectangle", "width": 0.04, "height": 0.03},
    "trace": {"width": "0.5 mm", "gap": "0.3 mm", "thickness": "70 um"},
    "board": {"thickness": "0.8 mm", "mask": "20 um"},
}


def axes():
    return Figure().add_subplot()


def sizes(ax):
    """Width and height of the first shape in each collection."""
    return np.array([each.get_paths()[0].get_extents().size for each in ax.collections])


def blocks(ax):
    return {each.get_label(): each.get_path().get_extents().bounds for each in ax.patches}


def test_traces_lie_on_both_faces_under_their_mask():
    ax = plots.section(coil2rf.Coil(**PRINTED), axes())
    assert sizes(ax) == pytest.approx(np.array([[0.54, 0.09], [0.54, 0.09], [0.5, 0.07]]))
    _, bottom, _, thickness = blocks(ax)["board"]
    heights = [path.get_extents().intervaly for path in ax.collections[-1].get_paths()]
    assert (heights[0][0], heights[-1][1]) == pytest.approx((bottom + 0.8, bottom))
    assert (thickness, blocks(ax)["mask"][3]) == pytest.approx((0.8, 0.84))


def test_a_tube_and_litz():
    tube = coil2rf.Coil(winding=SOLENOID, wire={"diameter": "2 mm", "wall": "0.25 mm"})
    ring = plots.section(tube, axes()).collections[0].get_paths()[0].vertices @ [1, 1j]
    assert set(np.abs(ring - (10 - 6j)).round(9)) == {1, 0.75}
    litz = coil2rf.Coil(winding=SOLENOID, wire={"strands": 40, "strand_diameter": "0.1 mm"})
    ax = plots.section(litz, axes())
    assert sizes(ax)[-1] == pytest.approx([0.1, 0.1])
    assert len(ax.collections[-1].get_paths()) == 5 * 40


def test_bodies():
    former = {"diameter": "18 mm", "wall": "2 mm", "length": "30 mm", "permittivity": 3}
    core = {"diameter": "10 mm", "length": "80 mm", "offset": "5 mm", "permeability": 100}
    coil = coil2rf.Coil(winding=SOLENOID, wire={"diameter": 1e-3}, former=former, core=core)
    found = blocks(plots.section(coil, axes()))
    assert found["former"] == pytest.approx((7, -15, 2, 30))
    assert found["ferrite"] == pytest.approx((0, -35, 5, 80))
    plate = {"width": 0.05, "height": 0.04, "thickness": 1e-3, "distance": 2e-3, "material": "pec"}
    ax = plots.above(coil2rf.Coil(**PRINTED, plate=[plate]), axes())
    assert ax.patches[-1].get_path().get_extents().bounds == pytest.approx((-25, -20, 50, 40))


def test_a_foil_can_be_seen():
    foil = {"side": 0.08, "thickness": "1 oz", "distance": 2e-3, "material": "copper"}
    ax = plots.section(coil2rf.Coil(**PRINTED, plate=[foil]), axes())
    (drawn,) = (patch for patch in ax.patches if patch.get_label() == "metal")
    assert drawn.get_linewidth() >= 1
    assert drawn.get_edgecolor() == drawn.get_facecolor()


def test_tracks_from_above_have_their_width_at_any_zoom():
    ax = plots.above(coil2rf.Coil(**PRINTED), axes())
    assert [each.get_label() for each in ax.collections[:2]] == ["layer 2", "layer 1"]
    for half in (30, 5):
        ax.set(xlim=(-half, half), ylim=(-half, half), adjustable="box")
        ax.figure.savefig(io.BytesIO(), format="svg")
        points_across = 72 * ax.get_position().width * ax.figure.get_figwidth()
        width = ax.collections[0].get_linewidth()[0] / points_across * 2 * half
        assert width == pytest.approx(0.5, rel=1e-3)


def test_every_one_of_many_turns_is_drawn():
    winding = {"shape": "multilayer", "turns": 20_000, "layers": 40, "diameter": "50 mm"}
    coil = coil2rf.Coil(winding=winding, wire={"diameter": "0.1 mm", "insulation": "enamel"})
    assert len(plots.section(coil, axes()).collections[-1].get_paths()) == 20_000
    assert len(plots.above(coil, axes()).collections[0].get_paths()) == 40


def test_the_smith_charts_labels_stay_short(loop):
    ax = plots.smith(coil2rf.match(loop, 7e6, load=1e6)[0], axes())
    labels = [text.get_text() for text in ax.texts]
    assert {"j500k", "−j2M", "200k"} <= set(labels)
    assert ax.get_title().endswith("centre 1M")


def test_a_placed_coil_is_cut_where_it_lies():
    plate = {"diameter": 0.03, "thickness": 1e-3, "distance": 2e-3, "material": "61"}
    loop = {"winding": {"diameter": 0.02}, "wire": {"diameter": 1e-3}, "plate": [plate]}
    coil = coil2rf.Coil(coil=[loop | {"at": [0.05, 0, 0.01], "axis": [1, 0, 0]}])
    ax = axes()
    draw_coils(ax, coil.analysis.assembly)
    wires = [path.get_extents().min + 0.5 for path in ax.collections[0].get_paths()]
    assert np.array(sorted(wires, key=lambda at: at[1])) == pytest.approx(
        np.array([[50, 0], [50, 20]])
    )
    assert ax.patches[0].get_path().get_extents().bounds == pytest.approx((46.5, -5, 1, 30))
    assert ax.get_xlim() == (0, 1)


@pytest.mark.slow
def test_the_field_map_shows_the_wire_and_the_core():
    core = {"diameter": 0.01, "length": 0.03, "permeability": 20}
    coil = coil2rf.Coil(winding={"diameter": 0.02, "turns": 1}, wire={"diameter": 1e-3}, core=core)
    ax = field_map(coil2rf.field(coil, 1e5), axes())
    wires = sorted(path.get_extents().x0 + 0.5 for path in ax.collections[-1].get_paths())
    assert wires == pytest.approx([-10, 10])
    assert ax.patches[-1].get_path().get_extents().bounds == pytest.approx((-5, -15, 10, 30))
