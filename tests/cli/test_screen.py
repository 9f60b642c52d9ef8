"""Text is fitted to the screen, and warnings keep the answer on it."""

import random

import pytest

from coil2rf.cli.formatting import aligned
from coil2rf.cli.screen import with_warnings, wrapped
from coil2rf.errors import Notice
from tests.support.reports import unwrapped

pytestmark = pytest.mark.quick
REPORT = ["the answer", "", *["a figure"] * 18]


def shown(report, notices):
    return [line for _, block in with_warnings(report, notices) for line in block]


def test_wrapping_keeps_every_word_and_each_unit_with_its_number():
    rng = random.Random(1)
    phrases = ["the", "self-resonance", "27 uH", "3.5 %", "0.5 - j12 ohm", "1.5 A/m", "--at"]
    for _ in range(100):
        chosen = rng.choices(phrases, k=rng.randrange(1, 60))
        lines = wrapped(" ".join(chosen), "", "  ")
        assert unwrapped("\n".join(lines)) == " ".join(chosen)
        assert max(map(len, lines)) <= 80
        for phrase in phrases:
            assert sum(line.count(phrase) for line in lines) == chosen.count(phrase)


def test_a_long_last_cell_is_wrapped_under_itself():
    first, second, third = aligned([("name", "word " * 20), ("a", "b")])
    assert (first[:12], second[:12], third) == ("  name  word", "        word", "  a     b")


def test_warnings_follow_the_answer_and_the_largest_is_first():
    sizes = {"slight": 0.04, "gross": 0.5, "unsized": None}
    lines = shown(REPORT, [Notice("x", text, size) for text, size in sizes.items()])
    assert [line.split()[-1] for line in lines[:4]] == ["answer", "gross", "unsized", "slight"]
    assert lines[4:] == REPORT[1:]


@pytest.mark.parametrize("count", [0, 1, 3, 4, 20])
def test_no_warning_is_lost_and_none_pushes_the_answer_off_the_screen(count):
    notices = [Notice("x", f"cause{i} " + "word " * 30, i / 100) for i in range(count)]
    lines = shown(REPORT, notices)
    assert "the answer" in lines[-30:]
    assert all(each.strip() in unwrapped("\n".join(lines)) for each in notices)
    assert max(map(len, lines)) <= 80
    assert any("above this report" in line for line in lines) == (count > 3)
