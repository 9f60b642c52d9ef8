"""Files in memory go through the same readers and writers as files on disk."""

import pytest

import coil2rf
from coil2rf.files.memory import MemoryFile, MemoryFolder
from coil2rf.files.rewriting import rewritten
from tests.conftest import EXAMPLES

LOOP = b"""# a note
[winding]
shape = "solenoid"
turns = 2
diameter = "20 cm"
pitch = "5 mm"
[wire]
diameter = "1 mm"
[sweep]
stop = "2 MHz"
"""
EXPORTS = {
    "coil": lambda coil, to: coil2rf.export(coil, to, version=2, rlc=1e6, ltspice=True),
    "match": lambda coil, to: coil2rf.match(coil, "1 MHz")[0].export(to),
    "pair": lambda coil, to: coil2rf.couple(coil, coil, (0, 0, 0.1)).export(to, rlc=1e6),
}


@pytest.mark.parametrize("kind", EXPORTS)
def test_exports_in_memory_have_the_bytes_of_those_on_disk(kind, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    EXPORTS[kind](coil2rf.load(MemoryFile("loop.toml", LOOP)), held := MemoryFolder())
    assert not list(tmp_path.iterdir())
    (tmp_path / "loop.toml").write_bytes(LOOP)
    paths = EXPORTS[kind](coil2rf.load("loop.toml"), "out")
    assert held == {path.name: path.read_bytes() for path in paths}


@pytest.mark.parametrize("key", ["file", "File"])
@pytest.mark.parametrize("read", [coil2rf.load, lambda file: coil2rf.design(file, "coil.0.at")])
def test_a_file_in_memory_includes_no_other(read, key):
    text = f"[[coil]]\n{key} = '{EXAMPLES / 'hf-loop.toml'}'"
    with pytest.raises(coil2rf.InputError, match=r"^two\.toml: coil\.0\.file: no other file"):
        read(MemoryFile("two.toml", text.encode()))


def test_design_does_not_take_the_name_for_a_path(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "loop.toml").write_bytes(LOOP.replace(b"a note", b"on disk"))
    file, wanted = MemoryFile("loop.toml", LOOP), {"target": "inductance=4.5uH"}
    assert coil2rf.design(coil2rf.load(file), "winding.turns", **wanted).original is None
    study = coil2rf.design(file, "winding.turns", **wanted)
    assert rewritten(study.original, study.coil.tables) == LOOP.decode().replace(
        "turns = 2", "turns = 3"
    )


def test_a_sweep_in_memory_is_decoded_and_known_by_its_suffix():
    data = "1 0 1\r\n2 0.5 90\r\n".encode("utf-16")
    sweep = coil2rf.load_measurement(MemoryFile("bench.s1p", b"# MHz S MA R 50\n1 0 0\n2 .5 90\n"))
    assert (sweep.name, sweep.f.tolist()) == ("bench", [1e6, 2e6])
    assert sweep.z_in == pytest.approx([50, 30 + 40j])
    table = coil2rf.load_measurement(MemoryFile("bench.txt", data), columns="MHz,R,X")
    assert table.z_in[1] == pytest.approx(0.5 + 90j)
    with pytest.raises(coil2rf.InputError, match=r"^bench\.csv: is no text file"):
        coil2rf.load_measurement(MemoryFile("bench.csv", b"\x89PNG and more\x00 bytes"))
