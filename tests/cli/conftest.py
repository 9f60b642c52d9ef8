"""Running a command on an example."""

import shlex

import pytest

from coil2rf.cli import main
from tests.conftest import EXAMPLES


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    """What a command prints on an example, with its warnings last."""
    monkeypatch.chdir(tmp_path)

    def printed(line):
        command, file, *words = shlex.split(line)
        assert main([command, str(EXAMPLES / file), *words]) == 0
        return "".join(capsys.readouterr())

    return printed
