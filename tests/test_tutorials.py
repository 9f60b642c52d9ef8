"""The tutorials run as written, print what they quote, and draw the pictures that they show.

When a report or a result has changed on purpose, `python -m tests.support.tutorials` renews them.
"""

import re

import pytest

from tests.support import tutorials
from tests.support.simulators import need

PAGES = {name: page.read_text(encoding="utf-8") for name, page in tutorials.PAGES.items()}


def follow(name, folder, monkeypatch):
    """Run a tutorial, hold it to its page, and return the names that its Python defined."""
    page = PAGES[name]
    for program in re.findall(r"```sh\n(ngspice|kicad-cli) ", page):
        need(program)
    monkeypatch.chdir(folder)
    today, names = tutorials.run(tutorials.PAGES[name])

    def words(text):
        return re.sub(tutorials.NUMBER, "#", text).split()

    assert words(today) == words(page)
    pairs = zip(*(re.findall(tutorials.NUMBER, text) for text in (today, page)), strict=True)
    for printed, quoted in pairs:
        # Another machine's arithmetic may round the last digit the other way.
        slack = 1.001 * tutorials.last_digit(quoted) if "." in quoted or len(quoted) > 2 else 0
        assert value(printed) == pytest.approx(value(quoted), rel=1e-3, abs=slack)
    for picture in tutorials.pictures(name):
        assert (folder / picture).stat().st_size > 5000
    return names


def value(number):
    return float(number.replace("−", "-"))


@pytest.mark.slow
def test_receiving_loop(tmp_path, monkeypatch):
    names = follow("receiving-loop", tmp_path, monkeypatch)
    assert names["simulated"] == pytest.approx(names["noise"].noise_e_field, rel=0.01)
    assert names["sequences"].sum(axis=1) == pytest.approx(names["solution"].y_in)
    assert names["best"].return_loss > 20


@pytest.mark.slow
@pytest.mark.parametrize("name", sorted(set(PAGES) - {"receiving-loop"}))
def test_the_page_quotes_todays_output(name, tmp_path, monkeypatch):
    follow(name, tmp_path, monkeypatch)


@pytest.mark.parametrize("name", sorted(set(PAGES) - set(tutorials.REFERENCE)))
def test_the_prose_quotes_the_output(name):
    assert not tutorials.unsupported_figures(PAGES[name])


def test_a_stale_figure_is_found():
    block = "```sh\ncoil2rf info a.toml\n```\n\n```text\n1.683 uH, Q 134.7, 2 kohm\n```\n"
    right, wrong = "1.7 µH, 1683 nH, 2000 Ω and a Q of 135", "1.6 µH, 1.683 µF and a Q of 130."
    assert tutorials.unsupported_figures(block + right) == []
    assert tutorials.unsupported_figures(block + wrong) == ["1.6 µH", "1.683 µF", "130"]
