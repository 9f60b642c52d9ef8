"""A full disk, a limit on memory or a signal gets one message, and leaves nothing behind."""

import signal
import subprocess
import sys
from pathlib import Path

import pytest

from coil2rf.analysis import Analysis
from coil2rf.cli import main
from coil2rf.files import csv_table
from tests.conftest import EXAMPLES, ROOT

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full and ulimit")
LOOP = str(EXAMPLES / "hf-loop.toml")


def shell(line):
    script = line.replace("coil2rf", '"$0" -m coil2rf').replace("LOOP", '"$1"')
    command = ["sh", "-c", script, sys.executable, LOOP]
    done = subprocess.run(command, capture_output=True, text=True, cwd=ROOT, timeout=120)
    return done.returncode, done.stderr.splitlines()


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("coil2rf info LOOP >/dev/full", "No space left"),
        ("coil2rf --help >/dev/full", "No space left"),
        ("ulimit -v 60000; coil2rf info LOOP", "out of memory, under a limit of 58 MB"),
        ("ulimit -v 260000; coil2rf info LOOP", "out of memory"),
    ],
)
def test_one_message(line, message):
    status, (said,) = shell(line)
    assert status == 2
    assert message in said


def test_a_full_standard_error_keeps_the_status():
    assert shell("coil2rf nonsense 2>/dev/full") == (2, [])


@pytest.mark.parametrize("error", [MemoryError(), ImportError("x.so: failed to map segment")])
def test_memory_running_out_in_the_solve(monkeypatch, capsys, error):
    def solve(*_):
        raise error

    monkeypatch.setattr(Analysis, "solve", solve)
    assert main(["info", LOOP]) == 2
    assert capsys.readouterr().err.startswith("coil2rf: out of memory")


def test_sigterm_while_writing(tmp_path, monkeypatch, capsys):
    def equivalents(*_):
        yield csv_table.EQUIVALENTS
        assert list(Path(tmp_path, "out").iterdir())
        signal.raise_signal(signal.SIGTERM)  # in this thread, so it is handled before the next line
        yield "never written"

    monkeypatch.setattr(csv_table, "equivalents", equivalents)
    assert main(["export", LOOP, "-o", str(tmp_path / "out")]) == 143
    assert capsys.readouterr().err == "coil2rf: stopped by SIGTERM\n"
    assert not list(tmp_path.iterdir())
    assert signal.getsignal(signal.SIGTERM) == signal.SIG_DFL
