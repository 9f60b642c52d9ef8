"""Named wires, cables and ferrites, against spot figures from their standards and makers."""

import numpy as np
import pytest

import coil2rf
from coil2rf.description import ferrite, units
from coil2rf.description.design import REFUSED
from coil2rf.description.ferrite import GRADES, MAGNETIC_METALS
from coil2rf.description.materials import DIELECTRICS
from coil2rf.numerics import EPS0
from tests.conftest import ROOT
from tests.support.descriptions import described

pytestmark = pytest.mark.quick


def wire(keys):
    return described("diameter = 1", f"wire = {{ {keys} }}").wire


@pytest.mark.parametrize(
    ("keys", "millimetres"),
    [
        ("swg = 22", 0.7112),
        ("swg = '3/0'", 9.4488),
        ("diameter = '37 SWG'", 0.17272),
        ("swg = 50", 0.0254),
        ("area = '2.5 mm²'", 1.7841),
        ("area = '2,5 sq mm'", 1.7841),
        ("radius = '1 mm'", 2),
        ("od = '22 mm', id = '20 mm'", 22),
    ],
)
def test_sizes(keys, millimetres):
    assert wire(keys).diameter == pytest.approx(millimetres * 1e-3, rel=1e-4)


@pytest.mark.parametrize(
    ("keys", "least", "most"),
    [
        ("diameter = '0.5 mm', insulation = 'enamel'", 0.524, 0.544),  # IEC 60317
        ("diameter = '0.1 mm', insulation = 'Enamel grade 2'", 0.118, 0.125),
        ("diameter = '1 mm', insulation = { grade = 3 }", 1.095, 1.124),
        ("awg = 24, insulation = 'heavy build'", 0.55, 0.577),  # NEMA MW 1000
        ("litz = '60 x 0.05'", 0.545, 0.595),  # Elektrisola
        ("litz = '30x0.1mm'", 0.757, 0.82),
        ("strands = 45, strand_diameter = '71 um', insulation = 'served'", 0.695, 0.761),
        ("awg = 18, insulation = 'pvc', outer_diameter = '2 mm'", 1.999, 2.001),
    ],
)
def test_diameters_over_the_insulation(keys, least, most):
    assert least < wire(keys).width * 1e3 < most


@pytest.mark.parametrize(
    "keys",
    [
        "litz = '100/44'",
        "strands = '5x20/44'",
        "litz = '100 x 44 AWG'",
        "litz = '44 AWG x 100'",
    ],
)
def test_litz_as_it_is_sold(keys):
    assert wire(keys) == wire("strands = 100, strand_awg = 44")
    assert wire(keys).resistance == pytest.approx(wire("awg = 44").resistance / 100)


@pytest.mark.parametrize("sold", ["0.1x100", "0.1 mm x 100", "0,1×5×20"])
def test_litz_with_its_size_in_front(sold):
    assert wire(f"litz = '{sold}'") == wire("litz = '100 x 0.1'")


@pytest.mark.parametrize("gauge", ["awg", "swg"])
def test_a_gauge_that_is_named(gauge):
    assert wire(f"gauge = '22 {gauge.upper()}'") == wire(f"{gauge} = 22")


def test_one_strand_is_solid_wire_and_touching_litz_has_a_coat():
    assert wire("strands = 1, strand_awg = 30") == wire("awg = 30")
    keys = "wire = { litz = '100/44', diameter = 0.0008 }"
    touching = described("shape = 'box', turns = 5, diameter = 1", keys)
    assert touching.wire.coat_thickness > 0
    assert touching.wire.width == pytest.approx(touching.winding.pitch) == 0.0008


def test_a_tube_lacks_its_bore():
    tube, rod, bore = (wire(f"diameter = {keys}") for keys in ("0.022, wall = 0.001", 0.022, 0.02))
    assert 1 / tube.resistance == pytest.approx(1 / rod.resistance - 1 / bore.resistance)


@pytest.mark.parametrize("typed", ["'75 C'", "'167 °F'", "348.15"])
def test_warm_copper(typed):
    """Copper's resistance extrapolates to nothing at -234.5 C."""
    ratio = wire(f"awg = 20, temperature = {typed}").resistance / wire("awg = 20").resistance
    assert ratio == pytest.approx((234.5 + 75) / (234.5 + 20), rel=1e-4)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("awg = 20, swg = 20", "swg: conflicts with wire.awg"),
        ("awg = '20 swg'", "SWG differs from AWG"),
        ("awg = '100/44'", 'write litz = "100/44"'),
        ("area = 2.5", "a bare number is in m2"),
        ("awg = 20, temperature = 25", "a bare number is in kelvin"),
        ("awg = 20, insulation = 'pvc'", 'thickness: is missing.* "30 um"'),
        ("awg = 20, insulation = { grade = 4 }", "grade: give 1, 2 or 3"),
        ("diameter = 0.01, wall = 0.006", "wall: is more than the tube's radius"),
        ("strands = 100", "strand_diameter: is missing"),
        ("litz = '7/2.5'", "ambiguous"),
        ("awg = 22, insulation = '0.3 mm'", 'thickness = "0.3 mm", material ='),
        ("awg = 22, material = 'mild steel'", "is magnetic"),
        ("litz = '100/44', diameter = 0.0004", "100 strands .* do not fit"),
        ("cable = 'RG-213'", "under .shield"),
    ],
)
def test_bad_wires(keys, message):
    with pytest.raises(coil2rf.InputError, match=message):
        wire(keys)


@pytest.mark.parametrize(
    ("name", "pf_per_m"), [("RG58C/U", 101), ("rg-6", 53.1), ("LMR 400", 78.7)]
)
def test_a_cable_has_its_data_sheets_capacitance(name, pf_per_m):
    design = described("diameter = 1", f"shield = {{ cable = '{name}' }}")
    logarithm = np.log(design.shield.inner_diameter / design.wire.diameter)
    capacitance = 2 * np.pi * EPS0 * design.shield.filling.permittivity / logarithm
    assert capacitance == pytest.approx(pf_per_m * 1e-12, rel=0.02, abs=0)


@pytest.mark.parametrize(
    ("text", "kind", "value"),
    [
        ("40dBm", units.POWER, 10),
        ("-3 dBW", units.POWER, 0.50119),
        ("500 mV", units.VOLTAGE, 0.5),
        ("1/2 oz", units.COPPER, 17.5e-6),
    ],
)
def test_new_units(text, kind, value):
    assert units.positive(text, kind) == pytest.approx(value, rel=1e-5)


@pytest.mark.parametrize(
    ("name", "f", "mu"),
    [
        ("Fair-Rite 61", 21.6e6, 151.8 - 44.5j),
        ("mix 67", 83.3e6, 56.7 - 6.28j),
        (43, 1e6, 851 - 48j),
        ("52 material", 7.77e6, 295 - 87j),
        ("#77", 5e5, 2142 - 250j),
        ("type 78", 5e5, 2323 - 91j),
        ("TDK N87", 1e6, 2595 - 699j),
        ("n95", 5.62e5, 3948 - 464j),
        ("3C95", 6e5, 3312 - 223j),
    ],
)
def test_a_grade_passes_through_its_makers_figure(name, f, mu):
    found = ferrite.named(name).at(np.array([f]))[0]
    assert abs(found) == pytest.approx(abs(mu), rel=0.04)
    assert found.imag == pytest.approx(mu.imag, rel=0.1)


@pytest.mark.parametrize("name", GRADES)
def test_a_grade_is_passive_and_obeys_kramers_and_kronig(name):
    grade, step = ferrite.named(name), 0.005
    f = np.exp(np.arange(0, 35, step))
    loss = -grade.at(f).imag
    assert loss.min() > 0
    probes = f[1500:4200:100] * np.exp(step / 2)  # midway, which gives the principal value
    real = 1 + 2 / np.pi * step * (loss / (1 - (probes[:, None] / f) ** 2)).sum(axis=1)
    assert real == pytest.approx(grade.at(probes).real, abs=1e-3 * grade.permeability)
    assert abs(grade.at(np.array([1e5]))[0]) == pytest.approx(grade.permeability, rel=0.03)


def test_a_users_permeability_holds_at_one_megahertz():
    core = "core = { diameter = 0.01, length = 0.1, permeability = 125, loss_tangent = 0.01 }"
    mu = described("turns = 1", "wire = { awg = 20 }", core).core.ferrite.at(np.array([1e6, 1e7]))
    assert mu[0] == pytest.approx(125 - 1.25j)
    assert mu[1] / mu[0] == pytest.approx(1 - 0.02 / np.pi * np.log(10), rel=2e-4)


def test_the_manual_lists_every_name_and_refusal():
    manual = (ROOT / "docs/materials.md").read_text(encoding="utf-8").lower()
    assert [
        name for name in (*DIELECTRICS, *GRADES, *MAGNETIC_METALS) if f"`{name}`" not in manual
    ] == []
    limits = (ROOT / "docs/limits.md").read_text(encoding="utf-8").lower().replace("`", "")
    rows = limits.partition("## what is approximated")[0].split("\n- ")[1:]
    for pair in REFUSED:
        assert any(all(each in row for each in pair) for row in rows), pair
