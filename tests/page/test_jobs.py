"""The page's jobs, with no browser: each is what its command gives, and touches no file."""

import io
import re
import sys
import traceback
import zipfile
from xml.etree import ElementTree

import numpy as np
import pytest

import coil2rf
from coil2rf.circuit.matching.ladder import Ladder, Step
from coil2rf.errors import quietly
from coil2rf.files.memory import MemoryFile
from coil2rf.page import jobs
from coil2rf.page.jobs import second
from coil2rf.page.jobs.asking import JobRequest
from coil2rf.page.jobs.schematic import schematic
from tests.conftest import EXAMPLES
from tests.support.page import GALLERY
from tests.support.page_jobs import check_command, done, figures_of, files_of, gallery, uploaded

LOOP = {
    "stem": "my loop",
    "text": """# two turns
[winding]
shape = "solenoid"
turns = 2  # a guess
diameter = "10 cm"
pitch = "5 mm"
[wire]
diameter = "1 mm"
[sweep]
stop = "20 MHz"
""",
}
TWO = {
    "stem": "two",
    "text": "".join(
        f'[[coil]]\nname = "{name}"\nat = [0, 0, {z}]\n'
        f"winding = {{ diameter = {size} }}\nwire = {{ diameter = 0.002 }}\n"
        for name, z, size in (("a", 0, 0.2), ("b", 0.1, 0.3))
    ),
}
READINGS = {"stem": "bought", "text": '[equivalent]\ninductance = "10 uH"\n'}
PLACE = {"z": "30 mm", "frequency": "7 MHz"}
slow = pytest.mark.slow


@pytest.fixture(autouse=True)
def _no_warnings():
    with quietly():
        yield


def loaded(coil):
    return coil2rf.load(MemoryFile(f"{coil['stem']}.toml", coil["text"].encode()))


def table_of(coil, points=41):
    """A sweep of `coil` with 20 pF across it, as a table with no heading."""
    built = loaded(coil).replace({"terminals.capacitance": "20 pF"})
    z = built.solve(f := np.linspace(1e6, 60e6, points)).z_in
    return "".join(f"{x / 1e6},{y.real},{y.imag}\n" for x, y in zip(f, z, strict=True)).encode()


@pytest.mark.parametrize(
    ("coil", "job", "inputs"),
    [
        (LOOP, "target", {"target": "3 uH"}),
        (LOOP, "target", {"figure": "resonance", "target": "9 MHz", "capacitor": "300 pF",
                          "vary": "winding.diameter", "low": "5 cm", "high": "20 cm"}),
        (LOOP, "tune", {"start": "3.5 MHz", "stop": "7 MHz", "power": "5 W"}),
        (LOOP, "tune", {"given": "capacitor", "least": "200 pF", "start": "left over"}),
        (TWO, "tune", {"port": "b", "start": "7 MHz", "feed": "none"}),
        (READINGS, "tune", {"start": "1 MHz", "stop": "2 MHz"}),
        (LOOP, "match", {"frequency": "7 MHz", "load": "25-40j", "choose": "2", "files": "yes"}),
        (LOOP, "match", {"frequency": "7 MHz", "kind": "tuning", "load": "open"}),
        (LOOP, "second", PLACE | {"x": "-10 mm", "power": "1 W", "files": True, "form": "MA"}),
        (LOOP, "export", {"version": "2", "parameter": "Z", "z0": "75", "rlc": "7 MHz",
                          "ltspice": True}),
        pytest.param(LOOP, "tune", {"start": "7 MHz", "trim": True}, marks=slow),
        pytest.param(LOOP, "tune", {"given": "capacitor", "least": "1 nF", "trim": True},
                     marks=slow),
        pytest.param(LOOP, "match", {"frequency": "7 MHz", "trim": True}, marks=slow),
        pytest.param(LOOP, "export", {"corners": "q", "frequency": "7 MHz"}, marks=slow),
        pytest.param(LOOP, "second", PLACE | {"source": "solenoid", "axis": "0,0,-1"}, marks=slow),
        pytest.param(gallery("magnetic-loop"), "tune", {"start": "7 MHz", "feed": "gamma"},
                     marks=slow),
        pytest.param(gallery("nfc-board"), "match", {"frequency": "13.56 MHz", "kind": "reader",
                                                     "supply": "3.3 V"}, marks=slow),
        pytest.param(gallery("nfc-board"), "second", {"source": "nfc-tag", "z": "20",
                                                      "frequency": "13.56", "load": "500"},
                     marks=slow),
    ],
)  # fmt: skip
def test_the_command_gives_the_same_figures_and_files(coil, job, inputs, tmp_path):
    sheet = done(coil, job, **inputs)
    files, figures = files_of(sheet), list(figures_of(sheet))
    given = {name: files.pop(name) for name in list(files) if name.endswith(".toml")}
    given[f"{coil['stem']}.toml"] = coil["text"].encode()
    written = check_command(sheet["command"], figures, tmp_path, given, job != "export" and sheet)
    assert len(figures) > 1 or job == "export"
    assert ("trim" in inputs) == any("19 " in x for x in (sheet["answer"], *sheet["advice"]))
    assert ("corners" in inputs) == ("my loop_low.s1p" in files)
    if written:
        with zipfile.ZipFile(io.BytesIO(files.pop(next(iter(files))))) as packed:
            assert {name: packed.read(name) for name in packed.namelist()} == written
    assert files == written


@pytest.mark.parametrize(
    ("job", "inputs", "words"),
    [
        ("tune", {"start": "7", "stop": "7,2", "power": "5"}, "--band 7MHz:7,2MHz --power 5W"),
        ("second", {"z": "20", "x": "-2,5", "frequency": "7"}, "--at=-0.0025m,0,20mm -f 7MHz"),
        ("match", {"frequency": "7", "load": "75", "tolerance": "5"}, "--load 75 --tolerance 5%"),
        (
            "target",
            {"target": "1", "vary": "winding.diameter", "low": "50", "high": "200"},
            "winding.diameter=50mm:200mm --target inductance=1uH",
        ),
        pytest.param("readings", {"inductance": "0.9 +-5%"}, "inductance=0.9 uH+-5%", marks=slow),
        pytest.param("readings", {"inductance": "0.9@1MHz"}, "inductance=0.9 uH@1MHz", marks=slow),
    ],
)
def test_a_bare_number_is_in_the_unit_that_its_field_shows(job, inputs, words):
    assert words in " ".join(done(LOOP, job, **inputs)["command"])


def test_a_readers_answer_has_what_the_chip_sees_needs_and_may_send():
    sheet = done(LOOP, "match", frequency="13.56", kind="reader")
    shown = dict(sheet["figures"])
    assert re.match(r"[\d.]+ [-+] j[\d.]+ Ω", shown["Between the TX pins"])
    assert re.match(r"[\d.]+ V and [\d.]+ mA", shown["A bridge's supply"])
    assert "14443" in shown["At a card 5 mm up"]


def test_a_loops_rating_and_efficiency_are_given_their_reasons():
    sheet = done(gallery("magnetic-loop"), "tune", start="7", power="100", feed="none")
    rating, caveat, *_ = sheet["advice"]
    assert re.search(
        r"rated above .* a lossless one bears; one of Q \d+ bears [\d.]+ kV and [\d.]+ A\.$", rating
    )
    assert re.search(r"takes up to \d+ % of the power.*“Capacitor's Q”", caveat)


def test_a_flag_with_a_value_is_named_as_its_fields_choice():
    asked = JobRequest(LOOP | {"inputs": PLACE})
    asked.read(second.inputs(asked))
    assert asked.worded(
        "give --at a positive z; --axis 0,0,-1 turns it, as `couple --at` does"
    ) == (
        "give “Distance along the axis” a positive z; “Its axis” set to “Face to face” turns it, "
        "as `couple --at` does"
    )


def test_the_tag_on_offer_is_the_example():
    sheet = done(LOOP, "second", source="nfc-tag", **PLACE)
    assert files_of(sheet) == {"nfc-tag.toml": (EXAMPLES / "nfc-tag.toml").read_bytes()}


def test_a_target_is_applied_with_the_comments_kept():
    text = done(LOOP, "target", target="3 uH")["apply"]["text"]
    assert text == LOOP["text"].replace("turns = 2 ", "turns = 4 ")


@slow
def test_a_fitted_sweep_is_the_commands_and_applies_its_strays(tmp_path):
    data = table_of(LOOP)
    sheet = done(LOOP, "sweep", sweep=uploaded("vna.csv", data), columns="MHz,R,X", fit=True)
    given = {"my loop.toml": LOOP["text"].encode(), "vna.csv": data}
    check_command(sheet["command"], figures_of(sheet), tmp_path, given, sheet)
    assert "self-resonance is" in sheet["answer"]
    assert "# a guess" in (text := sheet["apply"]["text"])
    assert loaded(LOOP | {"text": text}).terminals.capacitance == pytest.approx(20e-12, rel=0.02)


@slow
def test_readings_are_explained_as_the_command_does_and_calibrate_the_coil(tmp_path):
    built = loaded(LOOP).replace({"winding.diameter": "10.4 cm"})
    q = f"{built.solve(7e6).q[0]:.0f} ±5 %"
    sheet = done(LOOP, "readings", inductance=f"{built.inductance:.4g} H", q=q, frequency="7 MHz")
    given = {"my loop.toml": LOOP["text"].encode()}
    (written,) = check_command(sheet["command"], figures_of(sheet), tmp_path, given).values()
    assert sheet["apply"]["text"] == written.decode()
    calibrated = loaded(LOOP | {"text": sheet["apply"]["text"]})
    assert calibrated.inductance == pytest.approx(built.inductance, rel=2e-3)


def test_impossible_readings_offer_no_coil(tmp_path):
    typed = {"self_resonance": "1 MHz", "resonance": "9 MHz", "capacitor": "300 pF"}
    sheet = done(LOOP, "readings", **typed)
    assert "impossible" in sheet["answer"]
    assert sheet["apply"] is None
    given = {"my loop.toml": LOOP["text"].encode()}
    assert not check_command(sheet["command"], figures_of(sheet), tmp_path, given)


def test_a_second_file_of_the_same_name_is_given_another():
    other = LOOP["text"].replace("10 cm", "6 cm").encode()
    sheet = done(LOOP, "second", source="file", second=uploaded("my loop.toml", other), **PLACE)
    assert sheet["command"][1:3] == ["my loop.toml", "my loop-2.toml"]
    assert files_of(sheet) == {"my loop-2.toml": other}


@pytest.mark.parametrize(
    ("coil", "refused"),
    [
        (LOOP, {}),
        (TWO, dict.fromkeys(("target", "second", "readings"), "this file has 2: a, b")),
        (READINGS, {"second": "[equivalent] has none"}),
    ],
)
def test_jobs_that_do_not_apply_are_refused_by_name(coil, refused):
    found = {form["name"]: form["refusal"] for form in jobs.forms(coil)["forms"] if form["refusal"]}
    assert found.keys() == refused.keys()
    for job, words in refused.items():
        with pytest.raises(coil2rf.InputError, match=re.escape(words)):
            done(coil, job)


@pytest.mark.parametrize("file", sorted(GALLERY.glob("*.toml")), ids=lambda file: file.stem)
def test_a_footprint_is_offered_for_a_board_alone(file):
    (form,) = (x for x in jobs.forms(gallery(file.stem))["forms"] if x["name"] == "export")
    assert ("kicad" in [each["name"] for each in form["inputs"]]) == (file.stem == "nfc-board")


INCLUDING = f"[[coil]]\nfile = '{EXAMPLES / 'hf-loop.toml'}'\n"


@pytest.mark.parametrize(
    ("job", "inputs", "message"),
    [
        ("nothing", {}, "job: there is no 'nothing'"),
        ("tune", [], "inputs: must be an object"),
        ("tune", {"start": 7}, "start: must be text"),
        ("target", {}, "target: give a value, such as 10 µH"),
        ("target", {"target": "1 uH", "low": "2"}, "high: give both limits"),
        ("target", {"target": "1 uH", "vary": "coil.0.file"}, "vary: 'coil.0.file' is none of"),
        ("tune", {"start": "40 m"}, ".* such as 7MHz in “From” and 7.2MHz in “To .optional.” for"),
        ("sweep", {"sweep": uploaded("a.csv", b"1,2,3\n2,3,4\n3,4,5\n")}, "a.csv: .*“Columns”"),
        ("readings", {}, "inductance: give at least one"),
        ("readings", {"resonance": "1 MHz"}, "capacitor: give the"),
        ("sweep", {"sweep": "/a/path.s1p"}, "sweep: choose a file"),
        ("sweep", {"sweep": uploaded("a.s1p", b"")}, "a.s1p: is empty"),
        ("second", PLACE | {"source": "../other"}, "source: '../other' is none of"),
        (
            "second",
            PLACE | {"source": "file", "second": uploaded("b.toml", INCLUDING.encode())},
            "b.toml: coil.0.file: no other file can be read",
        ),
        (
            "second",
            PLACE | {"source": "file", "second": uploaded("b.toml", TWO["text"].encode())},
            "b.toml: .*needs one port",
        ),
    ],
)
def test_bad_inputs_are_named(job, inputs, message):
    with pytest.raises(coil2rf.InputError, match=f"^{message}"):
        jobs.run(LOOP | {"job": job, "inputs": inputs})


@slow
def test_no_job_opens_a_file():
    sweep, opened, watching = uploaded("vna.csv", table_of(LOOP)), [], [True]

    def audit(event, details):
        if watching and event in ("open", "os.mkdir", "os.listdir", "os.scandir"):
            frames = traceback.walk_stack(sys._getframe())
            if not any("importlib" in frame.f_code.co_filename for frame, _ in frames):
                opened.append(str(details[0]))

    sys.addaudithook(audit)
    try:
        done(LOOP, "target", target="3 uH")
        done(LOOP, "tune", start="7 MHz")
        done(LOOP, "match", frequency="7 MHz", files="yes")
        done(LOOP, "second", source="solenoid", files=True, **PLACE)
        done(LOOP, "sweep", sweep=sweep, columns="MHz,R,X", fit=True)
        done(LOOP, "readings", inductance="1 uH")
        done(LOOP, "export", ltspice=True, rlc="7 MHz", corners="inductance")
        (EXAMPLES / "hf-loop.toml").read_bytes()  # which the hook must see
    finally:
        watching.clear()
    assert opened == [str(EXAMPLES / "hf-loop.toml")]


@pytest.mark.parametrize("seed", range(20))
def test_a_schematic_has_every_part_once_in_each_leg_and_no_labels_collide(seed):
    random = np.random.default_rng(seed)
    steps = [
        Step(
            str(random.choice(["series", "shunt"])),
            str(random.choice(list("RLC"))),
            tuple(10 ** random.uniform(-12, 4, count := random.integers(1, 3))),
            parallel=count > 1 and random.random() < 0.5,
            legs=int(random.integers(1, 3)),
        )
        for _ in range(random.integers(1, 7))
    ]
    ladder = Ladder(1e6, tuple(steps))
    drawing = ElementTree.fromstring(schematic(ladder, "<50>"))
    texts = [(x.text, float(x.get("x")), float(x.get("y"))) for x in drawing.findall("{*}text")]
    parts = [(name, step) for step, names in ladder.labelled() for name in names * step.legs]
    symbols = [x.get("class") for x in drawing.iterfind(".//{*}path[@class]")]
    assert sorted(symbols) == sorted(step.kind for _, step in parts)
    names = [text for text, *_ in texts if re.fullmatch(r"[RLC]\d[ab]?", text)]
    assert sorted(names) == sorted(name for name, _ in parts)
    _, _, width, height = map(float, drawing.get("viewBox").split())
    for i, (_, x, y) in enumerate(texts):
        assert 0 < x < width
        assert 10 < y < height
        assert all(abs(x - u) > 40 or abs(y - v) > 12 for _, u, v in texts[:i])
