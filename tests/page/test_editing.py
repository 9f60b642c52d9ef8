"""The page's operations on a coil file, called directly: fields, edits, uploads and results."""

import base64
import json
import math

import pytest
import tomli
from hypothesis import given, settings
from hypothesis import strategies as st

import coil2rf
from coil2rf.errors import InputError, quietly
from coil2rf.files.memory import MemoryFile
from coil2rf.page import editing, gallery, limits, results
from coil2rf.page.operations import OPERATIONS
from coil2rf.page.protocol import line
from coil2rf.runtime import reporting
from tests.conftest import EXAMPLES
from tests.support.page import GALLERY, value_at

LOOP = '# mine\n[winding]\ndiameter = "2 ft"  # measured\n[wire]\nawg = 12\n'
READINGS = 'equivalent = { inductance = "10 uH", q = 80, frequency = "1 MHz", srf = "30 MHz" }'
STEMS = [*gallery.COILS]


def text_of(stem):
    return (GALLERY / f"{stem}.toml").read_text(encoding="utf-8")


def answer(operation, **request):
    """All the parts of an operation's result, as the browser gets them."""
    with quietly():
        found = OPERATIONS[operation](request)
        parts = [found] if isinstance(found, dict) else list(found)
    return {key: x for part in parts for key, x in json.loads(line(**part)).items()}


def fields_of(described):
    return {field["key"]: field for group in described["groups"] for field in group["fields"]}


def opened(name, data):
    return answer("open", name=name, data=base64.b64encode(data).decode())


def test_the_gallery_lists_every_file_with_a_frequency_in_its_band():
    cards = answer("gallery")["cards"]
    assert sorted(STEMS) == sorted(path.stem for path in GALLERY.glob("*.toml"))
    assert len({card["picture"] for card in cards}) == len(STEMS) == 7
    for coil in (card["coil"] for card in cards):
        assert coil["text"].startswith("# ")
        sweep = tomli.loads(coil["text"]).get("sweep", {"start": 1e5, "stop": 3e8})
        low, f, high = (
            coil2rf.description.sweep.one_frequency(each)
            for each in (sweep["start"], coil["frequency"], sweep["stop"])
        )
        assert low < f < high


@pytest.mark.quick
def test_an_edit_keeps_comments_and_units():
    before = fields_of(answer("describe", text=LOOP))["winding.diameter"]
    assert (before["text"], before["unit"]) == ("2", "ft")
    assert before["slider"].pop("unit") == "ft"
    slider = {"low": 1, "high": 4, "step": 0.01, "value": 2}
    assert before["slider"] == pytest.approx(slider, rel=0.02)  # its ends are round in metres
    changes = ["winding.diameter=3 ft", "wire.diameter=2 mm", "name=1e3"]
    after = answer("describe", text=LOOP, changes=changes, marked="winding.diameter")
    assert after["text"].startswith("# mine\n")
    assert '[winding]\ndiameter = "3 ft"  # measured\n' in after["text"]
    assert tomli.loads(after["text"])["wire"] == {"diameter": "2 mm"}
    assert tomli.loads(after["text"])["name"] == "1e3"
    assert "914.4 mm" in after["drawing"]


@pytest.mark.parametrize("stem", STEMS)
def test_each_field_and_slider_stands_for_the_value_in_the_file(stem):
    """Typed back with its unit, the number in a field or on its slider is the same coil."""
    text = text_of(stem)
    given_fields = [
        x for x in fields_of(answer("describe", text=text)).values() if x["source"] == "given"
    ]
    sliders = {x["key"]: x["slider"] for x in given_fields if x["slider"]}
    assert len(sliders) >= 4
    assert all(x["low"] <= round(x["value"], 9) <= x["high"] for x in sliders.values())
    for changes in (
        [f"{x['key']}={x['text']} {x['unit']}" for x in given_fields if not x["choices"]],
        [f"{key}={x['value']:.9g} {x['unit']}" for key, x in sliders.items()],
    ):
        again = answer("describe", text=text, changes=changes)["text"]
        assert tomli.loads(again) == tomli.loads(text)


@pytest.mark.parametrize(
    ("key", "typed", "parted"),
    [
        ("winding.diameter", "0,8 m", ("0,8", "m")),
        ("winding.diameter", "1 1/2 in", ("1 1/2", "in")),
        ("winding.diameter", "1½''", ("1½", "''")),
        ("winding.diameter", "1 000 mm", ("1 000", "mm")),
        ("winding.diameter", "4E-2m", ("4E-2", "m")),
        ("wire.diameter", "22swg", ("22", "swg")),
        ("wire.diameter", "#22", ("22", "AWG")),
        ("wire.diameter", "AWG 2/0", ("2/0", "AWG")),
        ("winding.diameter", "150 mn", None),
        ("winding.diameter", "22 AWG", None),
        ("winding.turns", "62 turns", None),
    ],
)
def test_a_field_takes_on_a_unit_only_if_the_reader_does(key, typed, parted):
    found = answer("describe", text=LOOP, changes=[f"{key}={typed}"])
    field = fields_of(found)[key]
    assert field["unread"] == ("fault" in found) == (parted is None)
    assert (field["text"], field["unit"]) == (parted or (typed, "mm" * ("diameter" in key)))


def test_messages_fit_the_page():
    def message(operation="describe", text=LOOP, **request):
        return answer(operation, text=text, **request)["fault"]["message"]

    assert message(text=" ") == "The coil file is empty. Undo restores it."
    assert message(changes=["winding.turns=x"]).endswith('like "12"')
    assert message(changes=["refinement=x"]).endswith('like "3"')
    assert "near 7.5 MHz; give frequencies, such as 7.1 MHz" in message("solve", frequency="40m")


def test_ferrite_behind_a_rectangular_board_is_a_thin_sheet_that_covers_it():
    offered = answer("additions", text=text_of("nfc-board"))["additions"]
    (changes,) = (x["changes"] for x in offered if x["label"] == "Ferrite behind")
    text = answer("describe", text=text_of("nfc-board"), changes=changes)["text"]
    (plate,) = (
        coil2rf.load(MemoryFile("a.toml", text.encode())).analysis.assembly.coils[0].design.plates
    )
    assert (plate.width, plate.height, plate.thickness) == pytest.approx((0.055, 0.044, 2e-4))


def test_a_slider_needs_a_unit_that_is_a_scale():
    text = LOOP.replace("awg = 12", 'diameter = "12 AWG"\ntemperature = "68 F"')
    fields = fields_of(answer("describe", text=text))
    assert fields["wire.diameter"]["slider"]["unit"] == "mm"
    assert fields["wire.diameter"]["slider"]["value"] == pytest.approx(2.053, abs=1e-3)
    assert fields["wire.temperature"]["slider"]["value"] == pytest.approx(68)


@pytest.mark.parametrize(
    ("stem", "change", "key", "offered"),
    [
        ("solenoid", "wire.diameter=3 mm", "winding.pitch", "winding.pitch"),
        ("solenoid", "winding.width=3 cm", "winding.width", "winding.diameter"),
        ("qi-pair", "coil.rx.winding.turns=x", "coil.rx.winding.turns", "coil.rx.winding.turns"),
    ],
)
def test_a_fault_names_its_key_and_offers_the_fields_that_cure_it(stem, change, key, offered):
    found = answer("describe", stem=stem, text=text_of(stem), changes=[change])
    assert found["fault"]["key"] == key
    assert not found["fault"]["message"].startswith(stem)
    assert offered in fields_of(found)
    assert "drawing" not in found


@pytest.mark.parametrize("stem", STEMS)
def test_every_addition_reads_and_can_be_removed(stem):
    text = text_of(stem)
    tables = {group["key"] for group in answer("describe", text=text)["groups"]}
    additions = answer("additions", text=text)["additions"]
    assert "Ground" in [each["label"] for each in additions]
    for each in additions:
        added = answer("describe", text=text, changes=each["changes"])
        (new,) = [x for x in added["groups"] if x["key"] not in tables and x["removable"]]
        assert "fault" not in added
        back = answer("describe", text=added["text"], changes=[f"{new['key']}="])
        assert tomli.loads(back["text"]) == tomli.loads(text)
        assert back["text"].count("#") == text.count("#")


@settings(max_examples=40)
@given(st.sampled_from(STEMS), st.data())
def test_any_typing_in_any_field_gives_a_coil_or_a_fault(stem, data):
    found = answer("describe", text=text_of(stem))
    keys = [*fields_of(found), *(key for group in found["groups"] for key, _ in group["others"])]
    odd = ["", "0", "-1", "nan", "1e400", "[", "[[1]]", "{a=1}", "true", "1979-05-27", "3 mm", "2"]
    key, value = data.draw(st.sampled_from(keys)), data.draw(st.sampled_from(odd) | st.text())
    found = answer("describe", text=text_of(stem), changes=[f"{key}={value}"], marked=key)
    assert ("fault" in found) != ("drawing" in found)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_an_upload_is_decoded_as_a_command_would(encoding):
    typed = LOOP.replace('"2 ft"', "“2 ft”").replace("mine", "30 µm").replace("\n", "\r\n")
    found = opened("a/my loop.toml", typed.encode(encoding))
    assert found == {"stem": "a_my loop", "text": LOOP.replace("mine", "30 µm")}


@pytest.mark.parametrize(
    ("name", "data", "message"),
    [
        ("a.toml", b"", "a.toml: is empty"),
        ("a.png", b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + b"x" * 99, "a.png: is no text file"),
        ("a.toml", b"turns = = 3", "a.toml: line 1"),
        ("a.s1p", b"# MHz S RI R 50\n1 0 0\n", "a.s1p: is an analyser's sweep"),
        ("a.toml", b"#" * (2**20 + 1), "limit of 1 MB"),
        ("a.toml", b"#" * (limits.UPLOAD + 1), "limit of 8 MB"),
    ],
    ids=range(6),
)
def test_a_bad_upload_is_explained(name, data, message):
    with pytest.raises(InputError, match=message):
        opened(name, data)


def test_no_request_can_include_a_file():
    path = json.dumps(str(EXAMPLES / "hf-loop.toml"))
    text = f"[[coil]]\nFile = {path}\n"
    with pytest.raises(InputError, match=r"coil\.0\.file: no other file can be read"):
        opened("pair.toml", text.encode())
    for request in ({"text": text}, {"text": "#", "changes": [f"coil=[{{file={path}}}]"]}):
        assert answer("describe", **request)["fault"]["key"] == "coil.0.file"
    assert answer("solve", text=text)["fault"]["key"] == "coil.0.file"
    with pytest.raises(InputError, match=r"coil\.0\.file"):
        answer("additions", text=text)


def test_the_command_lines_file_has_its_includes_put_in():
    path = EXAMPLES / "several" / "qi-link.toml"
    with quietly():
        found = editing.from_disk(path)
        inline = coil2rf.load(MemoryFile(f"{found['stem']}.toml", found["text"].encode()))
    assert inline.analysis.assembly == coil2rf.load(path).analysis.assembly
    assert "# a bridge rectifier" in found["text"]


@pytest.mark.slow
def test_an_assemblys_headline_is_that_of_info_and_one_port_is_a_coil():
    text = "".join(
        f'[[coil]]\nname = "{name}"\nat = [0, 0, {z}]\nwinding.diameter = {size}\nwire.awg = 12\n'
        for name, z, size in (("a", 0, 0.2), ("b", 0.1, 0.3))
    )
    with quietly():
        early, curves, late = results.solve({"text": text, "frequency": "1 MHz"})
    for key in ("k.0.1", "inductance_matrix.0.1", "ports.1.inductance"):
        assert value_at(json.loads(line(**early))["figures"], key) == value_at(late["figures"], key)
    assert [curve["port"] for curve in curves["curves"]] == ["a", "b"]
    henries = value_at(late["figures"], "ports.1.inductance")
    assert answer("solve", text=text, port="b")["figures"]["inductance"] == pytest.approx(henries)
    found = answer("ranges", text=text)["ranges"]["ports.1.inductance"]
    assert 0.9 * henries < found["low"] < henries < found["high"] < 1.1 * henries


def test_results_equal_info_whatever_was_solved_before():
    """The solver of the last request is used again, and the headline comes before the rest."""
    text = text_of("solenoid")
    for typed, frequency in ((text, "90 MHz"), (text, ""), (text.replace("12", "5"), "1 MHz")):
        early, curves, late = results.solve({"text": typed, "frequency": frequency})
        fresh = coil2rf.load(MemoryFile("coil.toml", typed.encode()))
        expected = coil2rf.info(fresh, early["frequency"])
        assert late["figures"] == expected
        for key in ("inductance", "self_resonance", "at.circuit_q", "at.resistance"):
            assert value_at(early["figures"], key) == value_at(expected, key)
        (curve,) = curves["curves"]
        assert max(curve["magnitude"]) == pytest.approx(expected["parallel_resistance"], rel=0.02)
        assert math.fsum(x["resistance"] for x in curve["losses"]) == pytest.approx(
            expected["at"]["resistance"], rel=1e-3
        )


@pytest.mark.parametrize(
    "text",
    [READINGS, LOOP + 'material = "pec"\n[sweep]\nstop = "1 MHz"\n'],
    ids=["readings", "lossless"],
)
def test_a_coil_with_no_geometry_or_no_loss_has_fields_and_curves(text):
    assert "fault" not in answer("describe", text=text)
    found = answer("solve", text=text)
    assert found["figures"]["inductance"] > 0
    assert all(found["curves"][0]["magnitude"])


@pytest.mark.parametrize("change", ["winding.turns=2", "winding.outline=rectangle"])
def test_a_new_shape_brings_the_keys_that_it_needs(change):
    text = 'winding = { diameter = "1 m" }\nwire = { diameter = "12 mm" }\n'
    found = answer("describe", text=text, changes=[change])
    assert "fault" not in found
    assert found["drawing"]


def test_a_second_turn_and_back_leaves_the_loop_and_a_solenoid_keeps_its_own_pitch():
    def there_and_back(text, *counts):
        implied = []
        for change in (f"winding.turns={turns}" for turns in counts):
            found = answer("describe", text=text, changes=[change], implied=implied)
            text, implied = found["text"], implied + found["implied"]
        return text

    assert tomli.loads(there_and_back(LOOP, 2, 3, 1))["winding"] == {"diameter": "2 ft", "turns": 1}
    assert there_and_back(text_of("solenoid"), 1, 12) == text_of("solenoid")


@pytest.mark.parametrize(("frequency", "warned"), [("7 MHz", False), ("100 MHz", True)])
def test_a_frequency_past_the_self_resonance_is_warned_of(frequency, warned):
    with quietly(notices := []):
        next(results.solve({"text": LOOP, "frequency": frequency}))
    assert ("past-resonance" in [each.code for each in notices]) == warned


@pytest.mark.slow
def test_the_qi_pairs_ranges_come_without_sampling_and_are_the_commands():
    def no_sampling(label, *_):
        assert label != "sampling"

    with reporting(no_sampling):
        found = answer("ranges", text=text_of("qi-pair"))["ranges"]
        with pytest.warns(coil2rf.ModelWarning, match="no range is given for the self-resonance"):
            whole = coil2rf.tolerance(coil2rf.load(GALLERY / "qi-pair.toml"), port="tx")
    ours, theirs = found["ports.0.inductance"], whole.ranges["inductance"]
    assert list(found) == ["ports.0.inductance", "ports.1.inductance"]
    assert (ours["low"], ours["high"]) == pytest.approx((theirs.low, theirs.high), rel=2e-3)
