"""The reports of tune, match, sensitivity, design and export, as a new user meets them."""

import re

import pytest

from coil2rf.cli.columns import table
from tests.support.reports import fits, unwrapped

READER = "match nfc-printed.toml -f 13.56MHz --kind reader --load 60 --supply 3.6V"
LOOP = "tune magnetic-loop.toml --band 7MHz:14.35MHz --power 100W"
CRYSTAL_SET = "tune crystal-set.toml --capacitor 15pF:365pF"
OPENINGS = {
    CRYSTAL_SET: r"tunes 908 kHz to 986.8 kHz\. This capacitor is one more",
    LOOP: r"39.67 pF to 178.9 pF .* rated above .* give your own with --capacitor-q",
    "tune readings/nfc-equivalent.toml -f 13.56MHz": r"pF across it tunes 13.56 MHz",
    "match hf-loop.toml -f 3.6MHz": r"shunt C, series C.* return loss of .* 1 % off",
    READER: r"return loss of .* 1 % off",
    "sensitivity hf-loop.toml": r"V/m per root hertz at best .* No amplifier's noise",
    "sensitivity vlf-loop.toml -f 1kHz --voltage-noise 1nV": r"fT .* from the voltage noise",
    "design hf-loop.toml --vary winding.turns --target inductance=45uH": r"turns to 4\. .* differ",
    "design hf-loop.toml --vary winding.turns=1:3 -f 1MHz": r"inductance is 4.11 uH to 27.4 uH",
    "export hf-loop.toml": r"subcircuit hf_loop, with the pins p n\. .* band",
}
FREQUENCIES = {
    "crystal-set": "700kHz",
    "ferrite-rod": "1MHz",
    "hf-loop": "1.9MHz",
    "hf-solenoid": "7.1MHz",
    "loop-over-ground": "7.1MHz",
    "magnetic-loop": "14.2MHz",
    "mw-frame": "1MHz",
    "nfc-printed": "13.56MHz",
    "nfc-spiral": "13.56MHz",
    "nfc-tag": "13.56MHz",
    "shielded-loop": "7.1MHz",
    "vlf-loop": "24kHz",
    "wireless-power": "120kHz",
}


@pytest.mark.parametrize("line", OPENINGS)
def test_the_answer_and_its_caveat_come_first_on_one_screen(run, line):
    text = run(line)
    assert fits(text), text
    answer = text.split("\n\n")[0]
    assert len(answer.splitlines()) <= 6
    assert re.search(OPENINGS[line], unwrapped(answer))
    prose = re.sub(r"(?m)^wrote .*|subcircuit\s\w+", "", text)
    assert not re.findall(r"\w+_\w+|\bat\.\w+|winding\.\w+", prose)
    assert "rms" not in text.replace("(7.5 A/m rms)", "").partition("--all adds")[0]


@pytest.mark.slow
@pytest.mark.parametrize(("name", "f"), FREQUENCIES.items())
def test_every_example_fits_the_screen(run, name, f):
    for line in (f"tune {{}} -f {f}", f"match {{}} -f {f}", "sensitivity {} --voltage-noise 1nV"):
        assert fits(text := run(line.format(f"{name}.toml"))), text


def test_a_crystal_set_is_not_taken_for_a_transmitter(run):
    short, full = run(CRYSTAL_SET), run(f"{CRYSTAL_SET} --all")
    for word in ("SWR", "efficiency", "dBi", "e-06"):
        assert (word in short, word in full) == (False, True)
    assert max(map(len, full.splitlines())) <= 80


@pytest.mark.quick
def test_a_wide_table_is_split_and_loses_no_cell():
    columns = {f"long heading {i}": [f"cell-{i}-{row}" for row in "ab"] for i in range(20)}
    lines = table(columns)
    assert max(map(len, lines)) <= 80
    rows = [line.split() for line in lines if line.startswith("cell-0-b")]
    assert [cell for row in rows for cell in row[1:]] == [f"cell-{i}-b" for i in range(1, 20)]
