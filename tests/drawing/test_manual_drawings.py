"""The manual's drawings are what their script makes today."""

import re
import runpy

import numpy as np
import pytest

from tests.conftest import ROOT

SCRIPT = runpy.run_path(str(ROOT / "docs/make_drawings.py"))
NUMBER = re.compile(r" ?-?\d+(?:\.\d+)?")
PATH = re.compile(r' (?:d|stroke-width)="[^"]*"')


def alike(first, second):
    """Whether two drawings differ by no more than rounding: by two of the small whole units in
    which paths are written, and by a tenth of a pixel elsewhere."""
    if NUMBER.sub("#", first) != NUMBER.sub("#", second):
        return False
    for part, most in ((lambda x: "".join(PATH.findall(x)), 2), (lambda x: PATH.sub("", x), 0.11)):
        ours, theirs = (np.array(NUMBER.findall(part(x)), float) for x in (first, second))
        if not np.allclose(ours, theirs, rtol=1e-4, atol=most):
            return False
    return True


@pytest.mark.parametrize("name", SCRIPT["DRAWINGS"])
def test_a_drawing_is_not_stale(name):
    stored = (SCRIPT["FOLDER"] / name).read_text(encoding="utf-8")
    assert alike(stored, SCRIPT["DRAWINGS"][name]()), "run python docs/make_drawings.py"


def test_no_drawing_is_left_over():
    assert {path.name for path in SCRIPT["FOLDER"].glob("*.svg")} == set(SCRIPT["DRAWINGS"])


def test_rounding_is_told_from_a_change():
    stored = '<path d="M10 0l5-1"/><text x="3.1">p</text>'
    assert alike(stored, '<path d="M11 0l4 0"/><text x="3.2">p</text>')
    for old, new in (("l5", "l9"), ("3.1", "4.1"), (">p<", ">n<")):
        assert not alike(stored, stored.replace(old, new))
