"""Coil files as people write them, and the ones that must be refused."""

import re

import numpy as np
import pytest
import skrf

import coil2rf
from coil2rf.description import units
from tests.conftest import ROOT

pytestmark = pytest.mark.quick
CLEAN = """name = "loop"
[winding]
shape = "solenoid"
turns = 3
diameter = "254 mm"
pitch = "2.5 mm"
[wire]
diameter = "500 um"
material = "aluminium"
[sweep]
stop = "13.56 MHz"
"""


def load(tmp_path, text, encoding="utf-8", **overrides):
    path = tmp_path / "coil.toml"
    path.write_bytes(text.encode(encoding))
    return coil2rf.load(path, overrides)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(tmp_path, encoding, ending):
    typed = "# Spule für Empfang\n" + CLEAN.replace("um", "µm", 1)
    assert load(tmp_path, typed.replace("\n", ending), encoding) == load(tmp_path, CLEAN)


@pytest.mark.parametrize(
    ("clean", "typed"),
    [
        ("[winding]\nshape", "[WINDING]\nShape"),
        ("solenoid", "Solenoid"),
        ("aluminium", "ALUMINUM"),
        ("254 mm", "10 in"),
        ("254 mm", "10000 mils"),
        ("254 mm", "25,4cm"),
        ('"254 mm"', "0.254"),
        ('"254 mm"', "“254 mm”"),
        ("2.5 mm", "2,5 MM"),
        ("500 um", "500 μm"),
        ("13.56 MHz", "13.56 mhz"),
        ("13.56 MHz", "13 560 kHz"),
        ("turns = 3", 'turns = "3"'),
    ],
)
def test_other_spellings_read_the_same(tmp_path, clean, typed):
    assert load(tmp_path, CLEAN.replace(clean, typed)) == load(tmp_path, CLEAN)


@pytest.mark.parametrize("typed", ["awg = 24", 'awg = "24"', 'diameter = "24 AWG"'])
def test_wire_gauges(tmp_path, typed):
    coil = load(tmp_path, CLEAN.replace('diameter = "500 um"', typed))
    assert coil.wire.diameter == pytest.approx(0.0201 * 0.0254, rel=1e-3)


@pytest.mark.parametrize(
    ("clean", "typed", "message"),
    [
        ("turns", "truns", "winding: unknown key 'truns'; did you mean 'turns'"),
        ('diameter = "500 um"', "gauge = 18", "differs from AWG"),
        ("[sweep]", '[sweep]\nmodel = "auto"', "above the file's first"),
        ("13.56 MHz", "40m", "sweep.stop: .* ambiguous"),
        ("[wire]", "[wires]", "did you mean 'wire'"),
        ("254 mm", "1,000 mm", "winding.diameter: .* ambiguous.* 1000 or 1.000"),
        ("13.56 MHz", "13.56 mHz", "sweep.stop: .* ambiguous"),
        ('"254 mm"', "254 mm", 'line 5: .* diameter = "254 mm"'),
        ('"254 mm"', "nan", "winding.diameter: nan is not a finite number"),
        ("254 mm", "0 mm", "winding.diameter: .* above zero"),
        ("254 mm", "254 pF", "winding.diameter: 'pF' is no unit"),
        ("2.5 mm", "0.4 mm", "winding.pitch: .* overlap"),
        ("2.5 mm", "0.5 mm", "winding.pitch: bare turns that touch"),
        ("turns = 3", "turns = -2.5", "winding.turns: .* above zero"),
        ("turns = 3", "turns = 2001", "limit of 2000"),
        ("[sweep]", "[sweep]\npoints = 2000000", "sweep.points: .* limit"),
        ("[sweep]", "[sweep]\nstart = 1e8", "sweep.stop: must lie above"),
        ("[sweep]", "[shield]\ninner_diameter = 0.005\n[sweep]", "reach the shield's wall"),
        ("[sweep]", "[field]\ne_field = [0, 1, 0]\n[sweep]", "field.e_field: .* perpendicular"),
        ('name = "loop"', 'model = "padhi"', "polygons only"),
        ('name = "loop"', "#" * 2**20, "limit of 1 MB"),
    ],
    ids=lambda text: text[:20],
)
def test_refusals_name_the_file_the_key_and_the_cure(tmp_path, clean, typed, message):
    with pytest.raises(coil2rf.InputError, match=f"coil.toml: .*{message}"):
        load(tmp_path, CLEAN.replace(clean, typed))


def test_the_name_defaults_to_the_stem(tmp_path):
    assert load(tmp_path, CLEAN.replace('name = "loop"', "")).name == "coil"


def test_an_override_replaces_its_rival(tmp_path):
    coil = load(tmp_path, CLEAN, **{"Wire.AWG": 36, "wire.conductivity": "1 MS/m"})
    assert (coil.wire.diameter, coil.wire.conductivity) == (0.127e-3, 1e6)


def test_a_saved_coil_reads_back_and_is_not_overwritten(tmp_path):
    coil = coil2rf.Coil(
        name='a "quoted"\n[name]',
        winding={"positions": np.array([[0.1, 0], [0.1, 0.01]])},
        wire={"awg": 20},
        field={"travel": (0, 0, 1), "e_field": (1, 1j, 0)},
    )
    coil.save(tmp_path / "saved.toml")
    assert coil2rf.load(tmp_path / "saved.toml") == coil
    with pytest.raises(coil2rf.InputError, match="exists already"):
        coil.save(tmp_path / "saved.toml")


@pytest.mark.slow
def test_the_documented_files_load(tmp_path):
    blocks = [
        block
        for name in ("README", "docs/coil-file", "docs/windings", "docs/surroundings")
        for page in [ROOT / f"{name}.md"]
        for block in re.findall(r"```toml\n(.*?)```", page.read_text(encoding="utf-8"), re.S)
    ]
    assert [load(tmp_path, block).inductance > 0 for block in blocks] == [True] * max(
        len(blocks), 2
    )


def test_frequencies_come_in_several_forms(loop):
    forms = (2e6, "2 MHz", ["2 MHz"], [2e6], skrf.Frequency(2, 2, 1, "MHz"))
    assert len({complex(loop.solve(form).z_in[0]) for form in forms}) == 1


@pytest.mark.parametrize("frequency", [0, -1, np.nan, [], [[1, 2]], "soon", 1e11, 1j])
def test_bad_frequencies(loop, frequency):
    with pytest.raises(coil2rf.InputError, match="frequency"):
        loop.solve(frequency)


@pytest.mark.parametrize("text", ["25-40j", "25 - j40 ohm", "0.025-0.04j kohm"])
def test_complex_values(text):
    assert units.phasor(text, units.RESISTANCE) == 25 - 40j


def test_a_name_in_a_guessed_code_page_is_warned_of(tmp_path):
    with pytest.warns(coil2rf.ModelWarning, match="Windows-1252"):
        assert load(tmp_path, CLEAN.replace("loop", "Rähmchen"), "cp1252").name == "Rähmchen"
