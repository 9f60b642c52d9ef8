"""The page's jobs. Each module has `inputs`, the fields of its form for one coil, and `run`, which
calls one public function and lays its result out as a `Sheet`. static/jobs.js shows both."""

from dataclasses import asdict
from typing import Any

from ...errors import InputError, Notice, quietly, shown, warn
from ..request import PageRequest, text_of
from . import export, match, readings, second, sweep, target, tune
from .asking import JobRequest
from .sheet import downloads, typeset

_JOBS = {
    "target": target,
    "tune": tune,
    "match": match,
    "second": second,
    "sweep": sweep,
    "readings": readings,
    "export": export,
}


def forms(request: PageRequest) -> dict[str, Any]:
    """Each job's form for the request's coil, or why it does not apply. Nothing is solved."""
    with quietly():  # the page shows the coil's own warnings already
        asked = JobRequest(request)
        return {"forms": [_form(name, asked) for name in _JOBS]}


def _form(name: str, asked: JobRequest) -> dict[str, Any]:
    job = _JOBS[name]
    form = {"name": name, **job.HEADING._asdict(), "inputs": [], "refusal": ""}
    try:
        inputs = [each._asdict() | {"unit": each.shown_unit} for each in job.inputs(asked)]
        return form | {"inputs": inputs}
    except InputError as error:
        return form | {"refusal": str(error)}


def run(request: PageRequest) -> dict[str, Any]:
    """Do the request's `job` with its `inputs`. The result has the words of the `command` that
    does the same."""
    if (job := _JOBS.get(name := text_of(request, "job"))) is None:
        raise InputError(f"job: there is no {shown(name)}; use one of: {', '.join(_JOBS)}")
    asked = JobRequest(request)
    asked.read(job.inputs(asked))
    try:
        with quietly(notices := list[Notice]()):
            sheet = job.run(asked)
    except InputError as error:
        raise InputError(asked.worded(str(error))) from None
    for each in notices:
        warn(each.code, asked.worded(each), each.size)
    sheet.answer = typeset(sheet.answer)
    sheet.advice, sheet.notes = (
        [typeset(asked.worded(text)) for text in texts] for texts in (sheet.advice, sheet.notes)
    )
    sheet.files += downloads(asked.lacking, about="The command below reads this file")
    return asdict(sheet) | {"command": asked.command(job.HEADING.command)}
