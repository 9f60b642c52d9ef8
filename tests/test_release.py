"""The two promises: programs and files that worked with a release still do."""

import json
import shutil

import numpy as np
import pytest
import skrf

import coil2rf
from coil2rf.files.authorship import is_ours
from tests.conftest import quietly
from tests.support import surface

pytestmark = quietly
RECORDS = {
    path.parent.name: json.loads(path.read_text())
    for path in sorted(surface.RELEASED.glob("*/surface.json"))
}
each_release = pytest.mark.parametrize("release", ["83391d5", "1b254aa"])


def accepts_all_of(old, new):
    """Whether every call that signature `old` took means the same to `new`. An argument that was
    required may have gained a default."""
    required = {name for name, _, default in old if default == "required"}
    new = [[name, kind, "required" if name in required else x] for name, kind, x in new]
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
    assert accepts_all_of(old, surface.signature(lambda a=0, b=1: 0))
    for broken in (lambda a, c=2, b=1: 0, lambda a, b=2: 0, lambda a, b=1, *, c: 0, lambda a: 0):
        assert not accepts_all_of(old, surface.signature(broken))


@pytest.mark.quick
def test_calls_and_arguments():
    things = surface.objects()
    for release, record in RECORDS.items():
        for name, members in record["members"].items():
            for member, old in members.items():
                value, where = getattr(things[name], member), (release, name, member)
                assert old is None or accepts_all_of(old, surface.signature(value)), where


@each_release
@pytest.mark.quick
def test_flags(release):
    flags = surface.flags()
    for command, old in RECORDS[release]["flags"].items():
        assert old.items() <= flags[command].items()


def test_json_keys_files_and_pins(tmp_path):
    outputs = surface.outputs(tmp_path)
    for release, record in RECORDS.items():
        for name, old in record["outputs"].items():
            assert not set(old) - set(outputs[name]), (release, name)
        assert outputs["columns"][: len(old := record["outputs"]["columns"])] == old


@pytest.mark.parametrize(
    ("release", "name"), [(key, name) for key in RECORDS for name in RECORDS[key]["figures"]]
)
def test_coil_files_keep_their_figures(release, name, tmp_path):
    """To 0.5 %: the first release's orders missed some of the charge that the leads gather."""
    coil2rf.load(surface.RELEASED / release / "coils" / name).save(tmp_path / name)
    assert surface.figures(tmp_path / name) == pytest.approx(
        RECORDS[release]["figures"][name], rel=5e-3, abs=0
    )


def test_results_keep_their_meaning():
    assert surface.meanings() == pytest.approx(RECORDS["1b254aa"]["meanings"], rel=5e-3, abs=0)


@each_release
def test_exports_still_open_and_still_agree(release):
    sweep = coil2rf.load_measurement(surface.RELEASED / release / "exports/hf-loop.s1p")
    z = coil2rf.load(surface.FILES["coil"]).solve(sweep.f).z_in
    assert np.median(np.abs(sweep.z_in / z - 1)) < 1e-4


def test_a_pairs_export_still_agrees():
    old = skrf.Network(surface.RELEASED / "1b254aa/exports/ring_ring.s2p")
    ring = coil2rf.load(surface.FILES["ring"])
    new = coil2rf.couple(ring, ring, at=(0, 0, 0.3)).solve(old.f).network()
    assert new.z == pytest.approx(old.z, rel=5e-3)


@each_release
def test_old_exports_are_replaced_without_force(release, tmp_path):
    shutil.copytree(surface.RELEASED / release / "exports", tmp_path, dirs_exist_ok=True)
    old = set(map(str, tmp_path.iterdir()))
    lines = surface.EXPORTS.values() if release == "1b254aa" else [surface.EXPORTS["export"]]
    assert old <= {file for line in lines for file in surface.run(line, tmp_path)["files"]}


def test_an_edited_footprint_of_a_release_is_kept(tmp_path):
    text = (surface.RELEASED / "1b254aa/exports/printed.kicad_mod").read_text()
    (tmp_path / "printed.kicad_mod").write_text(text.replace("F.Cu", "B.Cu", 1))
    with pytest.raises(coil2rf.InputError, match=r"printed\.kicad_mod"):
        coil2rf.export(coil2rf.load(surface.FILES["printed"]), tmp_path, kicad=True)


@pytest.mark.parametrize(("old", "new"), [("e-", "e+"), ("\n.ends", "\n* mine\n.ends")])
def test_an_edited_netlist_of_a_release_is_kept(old, new, tmp_path):
    text, path = (surface.RELEASED / "1b254aa/exports/hf-loop.cir").read_text(), tmp_path / "a.cir"
    path.write_text(text)
    assert is_ours(path)
    path.write_text(text.replace(old, new, 1))
    assert not is_ours(path)
