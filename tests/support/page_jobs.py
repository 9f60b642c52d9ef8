"""The command that a job of the page shows, run for real and held against the job's result."""

import base64
import contextlib
import io
import json
import re
from importlib import import_module

import pytest

from coil2rf.cli import main
from coil2rf.page import jobs
from coil2rf.page.jobs.sheet import typeset
from coil2rf.page.protocol import line
from tests.support.page import GALLERY


def gallery(stem):
    """A request's members for a coil of the gallery."""
    return {"stem": stem, "text": (GALLERY / f"{stem}.toml").read_text(encoding="utf-8")}


def uploaded(name, data):
    return {"name": name, "data": base64.b64encode(data).decode()}


def done(coil, job, **inputs):
    """A job's result, as the browser gets it."""
    return json.loads(line(result=jobs.run(coil | {"job": job, "inputs": inputs})))["result"]


def files_of(sheet):
    return {each["name"]: base64.b64decode(each["data"]) for each in sheet["files"]}


def figures_of(part):
    """Every figure in a result, as (key, value)."""
    if isinstance(part, dict) and "key" in part:
        yield part["key"], part["value"]
    elif isinstance(part, dict | list):
        for each in part.values() if isinstance(part, dict) else part:
            yield from figures_of(each)


def _flat(value, key=""):
    if isinstance(value, dict | list):
        for name, each in value.items() if isinstance(value, dict) else enumerate(value):
            yield from _flat(each, f"{key}.{name}".removeprefix("."))
    else:
        yield key, value


def _quantities(text):
    return set(
        re.findall(
            r"(?<![\w.])\d[\d.]*(?: (?:%|dBi?|[fpnµmkM]?(?:Hz|[HFVAWΩm]))\b| %|(?<=\d)\b)", text
        )
    )


def _read(sheet):
    """The words and figures of a result, but for Match's list of all networks, which is longer
    than the short report's."""
    tables = [x for x in sheet["tables"] if not x["caption"].startswith("Every network")]
    cells = [cell for each in tables for row in each["rows"] for cell in row]
    cells += [cell for pair in sheet["figures"] for cell in pair]
    cells += [sheet["answer"], *sheet["advice"], *sheet["notes"]]
    return "; ".join(x if isinstance(x, str) else x["text"] for x in cells)


def check_command(words, figures, folder, files, sheet=None):
    """Run `words` in `folder`, beside `files`. It must give the `figures`, which are (key, value).
    Its short report must print every number that the `sheet` shows, and start with its answer.
    The bytes of each file that it wrote are returned, by name."""
    for name, data in files.items():
        (folder / name).write_bytes(data)
    with pytest.MonkeyPatch.context() as patch, contextlib.redirect_stdout(io.StringIO()) as out:
        patch.chdir(folder)
        command, outputs = import_module(f"coil2rf.cli.{words[0]}"), []
        run = command.run
        patch.setattr(command, "run", lambda given: outputs.append(run(given)) or outputs[0])
        assert main([*words, "--json"]) == 0
    printed = json.loads(out.getvalue())
    if sheet:
        report = typeset(" ".join(outputs[0][1]))
        assert report.startswith(sheet["answer"])
        assert not _quantities(_read(sheet)) - _quantities(report)
        assert not re.search(r"--[a-z]", re.sub("`.*?`", "", _read(sheet)))
    flat = dict(_flat(printed))
    for key, value in figures:
        assert flat[key] == (value and pytest.approx(value, rel=1e-9, abs=0)), key
    return {(folder / path).name: (folder / path).read_bytes() for path in printed["files"]}
