"""The [tolerance] table, and a ferrite grade's curve scaled to one batch."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import coil2rf
from coil2rf.description.assembly_file import overridden_file
from coil2rf.description.ferrite import GRADES
from coil2rf.description.tolerance import Tolerance, read_tolerances

ROD = {
    "winding": {"turns": 20},
    "wire": {"diameter": "0.3 mm", "insulation": "enamel"},
    "core": {"material": "61", "diameter": "10 mm", "length": "100 mm"},
}


def read(value, key="core.length"):
    (found,) = read_tolerances(ROD | {"tolerance": {key: value}}).by_key.values()
    return found.below, found.above, found.relative


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        *((x, (0.2, 0.2, True)) for x in ("20 %", "20%", "±20 %", "+-20%", "+/- 20 %", "20,0 %")),
        *((x, (0.5, 1, True)) for x in ("a factor of 2", "factor 2", "x2", "2x", "×2")),
        *((x, (0.02, 0.1, True)) for x in ("-2 % to +10 %", "+10 % / −2 %", ["-2 %", "10 %"])),
        *((x, (0, 0.1, True)) for x in ("+10 %", "0 to +10 %", [0, "10 %"])),
        *((x, (0, 0, True)) for x in (0, 0.0, "exact", False)),
        *((x, (0, 2e-4, False)) for x in ("+0.2/-0 mm", "0 to 0,2mm", "+0.2 mm / -0")),
        *((x, (0.2, 0.8, True)) for x in ("-20/+80 %", "-20 to 80%", "+80 -20 %")),
        ("+5/-0 %", (0, 0.05, True)),
        ("-0.2 to 0 mm", (2e-4, 0, False)),
        ("-1 mm", (1e-3, 0, False)),
        ("0,5 mm", (5e-4, 5e-4, False)),
        ("1/8 in", (3.175e-3, 3.175e-3, False)),
        ("-1 mm, +2 mm", (1e-3, 2e-3, False)),
    ],
)
@pytest.mark.quick
def test_a_tolerance_is_read_as_people_write_it(typed, meant):
    assert read(typed) == pytest.approx(meant)


@pytest.mark.parametrize("typed", ["10 K", "10 C", "18 F"])
def test_a_tolerance_of_temperature_is_a_difference(typed):
    assert read(typed, "wire.temperature") == pytest.approx((10, 10, False))


@pytest.mark.parametrize(
    ("key", "typed", "said"),
    [
        ("core.permeability", 20, "may be a share or an amount"),
        ("core.permeability", 0.2, "may be a share or an amount"),
        ("core.length", "2", 'like "5 %" or "10 mm"'),
        ("core.length", "2 pF", "cannot be read"),
        ("core.length", True, "cannot be read"),
        ("core.length", "100 %", "a factor of 3"),
        ("core.length", "98 mm to 102 mm", "offsets from the value"),
        *(
            ("core.length", x, "both with their unit")
            for x in ("+2", "+/-2", [0, 2], "-1 mm to +2")
        ),
        ("core.length", "-1 mm to +2 %", "both ends as shares"),
        ("core.length", ["1 %"], "has 1 ends"),
        ("core.permeabilty", "5 %", "did you mean 'core.permeability'"),
        ("wire.awg", "5 %", "wire.diameter"),
        ("winding.layers", "5 %", "is a count"),
        ("model.q", "5 %", "model.resistance"),
        ("model.inductance", "+/-2", "only a share"),
    ],
)
def test_what_is_ambiguous_is_refused_with_its_key(key, typed, said):
    with pytest.raises(coil2rf.InputError, match=f"tolerance: '{key}': .*{said}"):
        read(typed, key)


@given(st.integers(0, 89), st.integers(0, 99), st.booleans())
def test_a_printed_tolerance_reads_back(below, above, relative):
    scale = 0.01 if relative else 1e-4
    written = Tolerance(below * scale, above * scale, relative or not (below or above))
    assert read(written.text("m")) == pytest.approx((*vars(written).values(),), abs=2e-3 * scale)


def test_quoted_nested_and_set_keys_are_one_key(tmp_path):
    nested = ROD | {"tolerance": {"core": {"mu": "5 %"}}}
    assert read_tolerances(nested).by_key == {"core.permeability": Tolerance(0.05, 0.05)}
    quoted = ROD | {"tolerance": {"core.permeability": "20 %", "core.length": "1 mm"}}
    changed = overridden_file(quoted, {"tolerance.core.permeability": "5 %"})
    assert changed["tolerance"] == {"core.length": "1 mm", "core.permeability": "5 %"}
    coil2rf.Coil(**changed).save(tmp_path / "rod.toml")
    assert coil2rf.load(tmp_path / "rod.toml").tables["tolerance"] == changed["tolerance"]


def test_a_key_that_strayed_into_the_table_is_refused_as_the_file_is_read(tmp_path):
    file = tmp_path / "rod.toml"
    coil2rf.Coil(**ROD).save(file)
    file.write_text(file.read_text() + "\n[tolerance]\nturns = 30\n")
    with pytest.raises(coil2rf.InputError, match=r"rod.toml: tolerance: 'turns'"):
        coil2rf.load(file)


@pytest.mark.parametrize("grade", GRADES)
def test_a_batch_scales_its_grade_and_stays_passive(grade):
    def curve(**factors):
        return coil2rf.Coil(**ROD | {"core": ROD["core"] | {"material": grade} | factors}).core

    f, wide = np.array([1e4]), np.geomspace(1, 1e11, 200)
    usual = curve().ferrite.at(f)[0]
    assert curve(permeability_factor=0.8).ferrite.at(f)[0] == pytest.approx(0.8 * usual, rel=0.01)
    lossy = curve(loss_factor=2).ferrite.at(f)[0]
    assert lossy.imag == pytest.approx(2 * usual.imag, rel=0.01)
    assert lossy.real == pytest.approx(usual.real, rel=0.07)
    for loss in (0.05, 20):
        assert (curve(permeability_factor=0.1, loss_factor=loss).ferrite.at(wide).imag < 0).all()


def test_a_batch_belongs_to_its_grade():
    batch = coil2rf.Coil(**ROD).replace({"core.permeability_factor": 0.8})
    assert batch.replace({"core.material": "52"}).core.ferrite.permeability == 270
    assert batch.replace({"core.permeability": 100}).core.ferrite.permeability == 100
    with pytest.raises(coil2rf.InputError, match=r"core\.loss_factor: scales the maker's curve"):
        batch.replace({"core.permeability": 100, "core.loss_factor": 2})
