"""The catalogue of keys is the one that the readers, `design` and the manual use."""

import math
import runpy

import pytest

import coil2rf
from coil2rf.description import units
from coil2rf.description.assembly_file import overridden_file, read_file_tables
from coil2rf.description.catalogue import EDGES, TABLES
from coil2rf.description.dotted_keys import label_of
from coil2rf.description.variables import variable
from tests.conftest import ROOT, quietly

LOOP = {"winding": {"diameter": 0.1}, "wire": {"diameter": 1e-3}}
PLATE = {"diameter": 0.12, "thickness": 1e-3, "distance": 5e-3}


def read(changes):
    return read_file_tables(overridden_file(LOOP, changes))


def test_every_key_has_its_own_label_and_a_sentence():
    for table, keys in TABLES.items():
        assert len({label_of(f"{table}.{key}".lstrip(".")) for key in keys}) == len(keys), table
        assert all(key.help[0].isupper() and key.help.endswith(".") for key in keys.values())


@pytest.mark.parametrize(
    ("key", "label"),
    [
        ("winding.turns", "turns"),
        ("winding.length", "winding length"),
        ("winding.taps.1", "2nd tap"),
        ("wire.insulation.thickness", "insulation thickness"),
        ("shield.inner_radius", "shield inner radius"),
        ("plate.distance", "plate distance"),
        ("plate.0.offset.x", "plate x offset"),
        ("part.c1.capacitance", "capacitance of c1"),
        ("coil.tx.core.permeability", "core permeability of tx"),
        ("coil.tx.at.2", "z position of tx"),
        ("coupling.0.k", "coupling coefficient"),
        ("some_other", "some other"),
    ],
)
def test_labels(key, label):
    assert label_of(key) == label


@pytest.mark.parametrize("degrees", [0, -30])
def test_an_azimuth_may_be_zero_or_negative(degrees):
    sky = {"ground": {"height": 1, "orientation": "upright"}, "field.elevation": 20}
    one, other = (read(sky | {"field.azimuth": x}).field for x in (degrees, degrees + 360))
    assert one.travel == pytest.approx(other.travel, abs=1e-12)


@pytest.mark.parametrize(
    "changes",
    [
        {"core": {"length": 0.1, "permeability": 2000, "conductivity": "500 mS/m"}},
        {"core": {"length": 0.1, "conductivity": "5 ms/m"}},
        {"core": {"length": 0.1, "material": "steel", "conductivity": "7 mS/m"}},
        {"plate": PLATE | {"permeability": 2000, "conductivity": "500 mS/m"}},
    ],
)
def test_millisiemens_in_a_magnetic_body_are_not_read_as_mega(changes):
    with pytest.raises(coil2rf.InputError, match=r"conductivity: .* too low for a metal"):
        read(changes)


def test_milli_that_can_only_mean_mega_is_warned_of_and_so_is_the_reverse():
    with pytest.warns(coil2rf.ModelWarning, match="wire.conductivity: .* megasiemens"):
        assert read({"wire.conductivity": "58 mS/m"}).coils[0].design.wire.conductivity == 58e6
    with pytest.warns(coil2rf.ModelWarning, match="taken as mW"):
        assert units.quantity("5 MW", units.POWER) == 5e-3


def test_a_bare_word_is_still_the_conductors_over_a_ground():
    assert variable("conductivity", LOOP | {"ground": {}}) == "wire.conductivity"


@quietly
@pytest.mark.slow
def test_design_moves_a_plate_aside():
    coil = coil2rf.Coil(**LOOP, plate=PLATE | {"material": "copper"})
    wanted = coil.replace({"plate.offset": [0, -0.04]}).inductance
    found = coil2rf.design(coil, vary=["offset.y=-60mm:-20mm"], target={"inductance": wanted})
    assert math.isclose(found.coil.plates[0].offset.imag, -0.04, rel_tol=0.02)


def test_the_manuals_tables_are_fresh_and_leave_out_no_key():
    script, found = runpy.run_path(str(ROOT / "docs/make_key_tables.py")), set()
    for page in script["PAGES"]:
        text = page.read_text(encoding="utf-8")
        assert script["renewed"](text) == text, "run python docs/make_key_tables.py"
        for marked in script["MARKED"].finditer(text):
            found |= {(marked[2], key) for key in script["listed"](marked)}
    # The manual says once that sizes take inner_ and outer_, and that plates take a core's keys.
    found |= {(table, edge + key) for table, key in found for edge in EDGES if table == "winding"}
    found |= {("plate", key) for table, key in found if table == "core"}
    wanted = {(name, key) for name, keys in TABLES.items() for key in keys}
    assert {x for x in wanted - found if TABLES[x[0]][x[1]].holds != "table"} == set()
