"""The two promises: programs and files that worked with a release still do."""

import json

import numpy as np
import pytest

import coil2rf

from . import surface
from .conftest import ROOT, quietly

pytestmark = quietly
RELEASE = ROOT / "tests/released/83391d5"
RECORD = json.loads((RELEASE / "surface.json").read_text())


def accepts_all_of(old, new):
    """Whether every call that signature `old` took means the same to `new`."""
    positional = [each for each in old if each[1].startswith("POSITIONAL")]
    added = [each for each in new if each not in old]
    return (
        new[: len(positional)] == positional
        and all(each in new for each in old)
        and all(default != "required" or kind.startswith("VAR") for _, kind, default in added)
    )


def test_the_check_of_signatures_can_fail():
    old = surface.signature(lambda a, b=1: 0)
    assert accepts_all_of(old, surface.signature(lambda a, b=1, *, c=2: 0))
    for broken in (lambda a, c=2, b=1: 0, lambda a, b=2: 0, lambda a, b=1, *, c: 0, lambda a: 0):
        assert not accepts_all_of(old, surface.signature(broken))


def test_calls_and_arguments():
    for name, thing in surface.objects(RELEASE).items():
        for member, old in RECORD["members"][name].items():
            value = getattr(thing, member)
            assert old is None or accepts_all_of(old, surface.signature(value)), (name, member)


def test_flags():
    flags = surface.flags()
    for command, old in RECORD["flags"].items():
        assert old.items() <= flags[command].items()


def test_json_keys_files_and_pins(tmp_path):
    outputs = surface.outputs(RELEASE, tmp_path)
    for name, old in RECORD["outputs"].items():
        assert not set(old) - set(outputs[name]), name
    assert outputs["columns"][: len(old := RECORD["outputs"]["columns"])] == old


@pytest.mark.parametrize("name", RECORD["figures"])
def test_coil_files_keep_their_figures(name, tmp_path):
    """To 0.5 %: the release's orders missed some of the charge that the leads gather."""
    coil2rf.load(RELEASE / "coils" / name).save(tmp_path / name)
    assert surface.figures(tmp_path / name) == pytest.approx(
        RECORD["figures"][name], rel=5e-3, abs=0
    )


def test_exports_still_open_and_still_agree():
    sweep = coil2rf.load_measurement(RELEASE / "exports/hf-loop.s1p")
    z = coil2rf.load(RELEASE / "coils/hf-loop.toml").solve(sweep.f).z_in
    assert np.median(np.abs(sweep.z_in / z - 1)) < 1e-4
