"""Every link in the Markdown leads to a file that exists, and to a heading that it has."""

import re

import pytest

from tests.conftest import ROOT

FOLDERS = ("docs", "examples", "tests", "benchmarks", "touchstone_out")
PAGES = sorted([*ROOT.glob("*.md"), *(x for name in FOLDERS for x in (ROOT / name).rglob("*.md"))])


def prose(page):
    return re.sub(r"(?ms)^```.*?^```", "", page.read_text(encoding="utf-8"))


def anchors(page):
    """The anchors of a page's headings: in lower case, less punctuation, with - for a space."""
    headings = re.findall(r"(?m)^#+ (.*)", prose(page))
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def broken_links(page):
    for link in re.findall(r"\]\((?![a-z]+:)([^)]*)\)", prose(page)):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        if not target.is_file() or (anchor and anchor not in anchors(target)):
            yield link


@pytest.mark.quick
def test_no_link_is_broken():
    broken = [f"{page.relative_to(ROOT)}: {link}" for page in PAGES for link in broken_links(page)]
    assert not broken


def test_a_broken_link_is_found(tmp_path):
    page = tmp_path / "page.md"
    page.write_text(
        "# The coil's `Q`\n```sh\n# comment\n```\n"
        "[a](#the-coils-q) [b](page.md) [c](page.md#comment) ![d](gone.png)"
    )
    assert list(broken_links(page)) == ["page.md#comment", "gone.png"]
