"""What `design` takes, what it refuses before any solve, and the file that it writes."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import coil2rf
from coil2rf.cli import main
from coil2rf.description.overrides import overridden
from coil2rf.description.variables import KINDS
from coil2rf.files import coil_file, rewriting
from coil2rf.jobs.design import figures
from coil2rf.jobs.design.figures import FIGURES, figure_label
from tests.conftest import EXAMPLES, quietly

LOOP = EXAMPLES / "hf-loop.toml"
MINE = """\
# My loop, from the loft.
[Winding]   # as measured
shape = "polygon"
Number_of_Turns = 3      # a guess
Diameter = '39,5 in'     # by tape
pitch = 0.01

# From the drawer
[wire]
awg = 12  # or so
"""


class Solved(Exception):
    pass


def no_solves(patch):
    def solve(*_):
        raise Solved

    patch.setattr("coil2rf.physics.solver.CoilSolver._family", property(solve))


def written(tmp_path, vary, target, text=MINE, encoding="utf-8"):
    (tmp_path / "mine.toml").write_bytes(text.encode(encoding))
    study = coil2rf.design(tmp_path / "mine.toml", vary, target=target, workers=1)
    new = study.save(tmp_path / "new.toml")
    assert coil2rf.load(new).inductance == study.figures["inductance"]
    return new.read_bytes().decode(), study


@pytest.mark.parametrize(
    ("vary", "old", "new"),
    [
        ("turns", "= 3 ", "= {:g} "),
        ("winding.diameter", "'39,5 in'", "'{:.7g} in'"),
        ("pitch", "0.01", "{:.7g}"),
    ],
)
def test_only_the_number_changes(tmp_path, vary, old, new):
    text, study = written(tmp_path, vary, "L=45uH" if vary == "turns" else "L=24uH")
    (value,) = study.values.values()
    assert text != MINE
    assert text == MINE.replace(old, new.format(value / 0.0254 if "in" in new else value))


def test_a_key_that_gives_way_stays_as_a_comment(tmp_path):
    text, study = written(tmp_path, "wire.diameter=1mm:5mm", "dc_resistance=0.03")
    assert "\n# awg = 12  # or so\n" in text
    assert text.endswith('mm"\n')
    assert study.dropped == ["wire.awg"]


@pytest.mark.parametrize(
    ("old", "vary", "new"),
    [
        ('litz = "20/44"', "strands=39:40", 'litz = "40/44"'),
        ('litz = "5x4x0.05 mm"', "strands=39:40", 'litz = "40x0.05 mm"'),
        ('strands = "20/44"', "strands=39:40", 'strands = "40/44"'),
        ('litz = "5x4/44"', "strand_awg=40:41", 'litz = "5x4/40"'),
    ],
)
def test_litz_stays_as_it_is_sold(tmp_path, old, vary, new):
    (file := tmp_path / "mine.toml").write_text(MINE.replace("awg = 12", old))
    study = coil2rf.design(file, vary, minimise="dc_resistance", workers=1)
    assert study.save(tmp_path / "new.toml").read_text() == MINE.replace("awg = 12", new)
    assert not study.dropped


@pytest.mark.parametrize(
    ("old", "strands", "new"),
    [
        ("20/44", 30, {"litz": "30/44"}),
        ("20/44", "30/46", {"strands": "30/46"}),
        ("44 awg x 20", 30, {"strands": 30, "strand_diameter": "44 awg"}),
        ("0.07 mm x 20", 30, {"strands": 30, "strand_diameter": "0.07 mm"}),
    ],
)
def test_litz_that_is_replaced_stays_readable(tmp_path, old, strands, new):
    coil = coil2rf.Coil(winding={"diameter": 0.1}, wire={"litz": old})
    coil.replace({"wire.strands": strands}).save(tmp_path / "new.toml")
    assert coil2rf.load(tmp_path / "new.toml").tables["wire"] == new


def test_a_bare_number_is_printed_with_a_unit(tmp_path, capsys):
    (file := tmp_path / "mine.toml").write_text(MINE)
    words = ["--vary", "pitch=1cm:2cm", "--minimise", "L", "-o", str(tmp_path / "new.toml")]
    assert main(["design", str(file), *words]) == 0
    assert "the pitch to 2cm" in capsys.readouterr().out
    assert (tmp_path / "new.toml").read_text() == MINE.replace("0.01", "0.02")


def test_a_file_from_windows(tmp_path):
    typed = MINE.replace('"polygon"', "“polygon”").replace("\n", "\r\n")
    text, _ = written(tmp_path, "turns", "L=45uH", typed, "utf-16")
    assert text == MINE.replace("= 3 ", "= 4 ").replace("\n", "\r\n")


def test_the_file_may_lack_the_varied_key(tmp_path):
    text, _ = written(tmp_path, "turns=1:9", "L=45uH", MINE.replace("Number_of", "# Number_of"))
    assert "\nturns = 4\n" in text


@pytest.mark.parametrize(
    "text",
    [
        'winding = { turns = 3, diameter = "1 m" } # a\nwire.awg = 12 # b\nplate.side = 2 # c\n',
        "winding.turns = 3 # a\nwire = {awg = 12} # b\nwinding.diameter = 1\n[plate] # c\nside = 2",
        "[wire.insulation] # a\ngrade = 1\n[winding]\ndiameter = 1 # b\n[wire]\nawg = 12 # c\n",
        '[wire] # a\nlitz = "20/44" # b\ninsulation = "silk"\n[[plates]]\nside = 2 # c\n',
    ],
)
@pytest.mark.parametrize(
    "changes",
    [
        {"winding.turns": 4, "winding.outer_diameter": "2 m"},
        {"wire.strands": 30, "wire.insulation.thickness": "20 um"},
        {"plate.0.diameter": 3, "terminals.capacitance": "2 pF"},
    ],
)
def test_any_layout_is_kept(tmp_path, text, changes):
    (file := tmp_path / "a.toml").write_text(text)
    tables = overridden(coil_file.read(file), changes)
    rewriting.write(file, tables, rewriting.Original.of(file, text), overwrite=True)
    assert overridden(coil_file.read(file), changes) == tables
    assert all(f" # {letter}" in file.read_text() for letter in "abc")
    assert all(str(value) in file.read_text() for value in changes.values())


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--vary winding.turn", "did you mean 'winding.turns'"),
        ("--vary diameter", "may be winding.diameter or wire.diameter"),
        ("--vary wire.material", "can be varied"),
        ("--vary turns=5", "LOW:HIGH"),
        ("--vary turns=3:3", "two different ends"),
        ("--vary awg=10.5:20", "whole numbers"),
        ("--vary pitch=5:20mm", "each value its unit"),
        ("--vary pitch=5pF:20pF", "no unit for this"),
        ("--vary pitch=5mm:20mm:1m", "the step"),
        ("--vary pitch=5mm:20mm:1um", "at most 1000 rows"),
        ("--vary pitch=0.1mm:1mm", "no coil in the ranges can be made"),
        ("--vary core.length", "give a range"),
        ("--vary turns --vary Turns", "twice"),
        ("--vary awg --vary wire.diameter", "another varied key settles"),
        ("--vary turns --set winding.turns=2", "also set"),
        ("--vary turns --vary pitch --vary awg", "one key or two"),
        ("--vary pitch --fractional", "is not varied"),
        ("--vary turns --target inductance", "must be like"),
        ("--vary turns --target inductence=1mH", "did you mean 'inductance'"),
        ("--vary turns --target inductance=1MHz", "no unit for this"),
        ("--vary turns --target inductance=-1mH", "out of range"),
        ("--vary turns --target L=1mH --maximise inductance", "twice"),
        ("--vary turns --maximise q", "add -f"),
        ("--vary turns --maximise k", "add --with"),
        ("--vary turns --maximise L --maximize srf", "only one figure"),
        ("--vary turns --maximise L --limit wire_length=3m", "say which side"),
        ("--vary turns --maximise core.length", "has no core.length"),
        ("--vary turns --target resonance=1MHz", "add --capacitor"),
        ("--vary turns --at 0,0,1", "second coil"),
        ("--vary turns --maximise q -f 1MHz --capacitor-q 500", "counts only in tuned_q"),
        ("--vary turns --maximise q -f 1MHz --voltage-noise 1nV", "counts only in noise_b"),
        ("--vary turns --show L --capacitor 1nF", "counts only in resonance"),
        ("--vary turns --minimise noise -f 1MHz --capacitor-q 500", "add --capacitor"),
        ("--vary turns --workers 0", "workers"),
        ("--vary turns -o new.toml", "a table chooses no coil"),
        ("--vary turns --maximise L -o .", "it is a folder"),
        ("--vary turns --maximise L -o own/x.png --plot own/../own/x.png", "the same place"),
        ("--vary turns --maximise L -o own --plot own", "the same place"),
        ("--vary turns --target magnetic_antenna_factor=4dB -f 1MHz", "which decibels"),
        ("--vary turns --target antenna_factor=1e9dB -f 1MHz", "out of range"),
    ],
)
def test_bad_input_is_refused_before_any_solve(words, message, monkeypatch, capsys):
    no_solves(monkeypatch)
    assert main(["design", str(LOOP), *words.split()]) == 2
    assert message in capsys.readouterr().err


_VALUES = st.sampled_from(
    [
        *("", "0", "1", "2", "7", "2.5", "-3", "1e-300", "1e300", "nan", "inf", "1/2", "x"),
        *("2mm", "40mm", "3in", "1,000", "5%", "20C", "1mH", "2MHz", "9pF", "-3dB"),
    ]
)
_RANGES = st.lists(_VALUES, max_size=4).map(lambda ends: "=" * bool(ends) + ":".join(ends))
_KEYS = st.sampled_from([*KINDS, "turns", "plate.9.side", "a.b.c.d", "", "winding.", "0"])
_FIGURES = st.sampled_from([*figures.FIGURES, "q", "pitch", "winding.x", "", "at."])
_WISHES = st.tuples(_FIGURES, st.sampled_from(["=", "<=", ">", "=>", ""]), _VALUES).map("".join)
_ANYTHING = _VALUES | st.floats() | st.integers() | st.text(max_size=5) | st.lists(_VALUES)
_OPTIONS = ("capacitor", "capacitor_q", "load", "at", "second", "show", "overrides", "limit")


@quietly
@settings(max_examples=settings.default.max_examples // 2)
@given(
    name=st.sampled_from(["hf-loop", "nfc-printed", "wireless-power"]),
    vary=st.lists(st.tuples(_KEYS, _RANGES).map("".join), min_size=1, max_size=2)
    | st.just("turns")
    | st.dictionaries(_KEYS, st.tuples(_ANYTHING, _ANYTHING) | _ANYTHING, max_size=1),
    goal=st.dictionaries(st.just("target"), _WISHES)
    | st.dictionaries(st.just("maximise"), _FIGURES),
    more=st.just({}) | st.dictionaries(st.sampled_from(_OPTIONS), _ANYTHING, max_size=1),
)
def test_any_arguments_are_refused_or_reach_a_solve(name, vary, goal, more):
    with pytest.MonkeyPatch.context() as patch:
        no_solves(patch)
        try:
            study = coil2rf.design(
                EXAMPLES / f"{name}.toml", vary, frequency=1e6, workers=1, **goal, **more
            )
        except (coil2rf.InputError, Solved) as error:
            assert "\n" not in str(error)
        else:
            assert study.table  # of figures that need no solve


def test_every_figure_has_words_of_its_own():
    labels = [figure_label(name) for name in FIGURES]
    assert len(set(labels)) == len(labels)
    assert not [label for label in labels if set(label) & set("._")]


def test_a_coil_with_a_dot_in_its_name_starts_from_its_derived_values():
    winding = {"shape": "solenoid", "diameter": "5 cm", "turns": 3, "length": "9 mm"}
    coil = coil2rf.Coil(coil=[{"name": "a.b", "winding": winding, "wire": {"awg": 20}}])
    study = coil2rf.design(coil, "coil.0.wire.diameter", target="dc_resistance=10mohm", workers=1)
    assert study.coil.dc_resistance == pytest.approx(0.01, rel=2e-3)
