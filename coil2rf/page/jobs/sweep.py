"""The job that lays an analyser's sweep over the model: `compare`."""

from typing import Any

import numpy as np

import coil2rf

from ...cli.compare import lead
from ...description.dotted_keys import label_of
from ...description.form import capital
from ...description.terminals import in_words
from ...jobs.compare import Comparison, Fit
from .asking import JobHeading, JobInput, JobRequest
from .sheet import Cell, Sheet, between, figure, new_coil, plot, table, typeset, written

HEADING = JobHeading(
    "compare",
    "Measured sweep",
    "Compare",
    "Lay a sweep from your analyser over the model: a Touchstone file, or a table such as CSV.",
)
_CONNECTIONS = [
    ("", "As the file says"),
    ("reflection", "At one port"),
    ("series", "In series, two ports"),
    ("shunt", "In shunt, two ports"),
]
_MOST_POINTS = 1001
"""That are drawn. More would slow the page, and no screen could show them."""


def inputs(asked: JobRequest) -> list[JobInput]:
    """A fit writes a coil file, which one port of several does not have."""
    fit = JobInput("fit", "Fit the leads and strays", "--fit", kind="check")
    return [
        *asked.port_input(),
        JobInput("sweep", "Sweep", kind="file"),
        JobInput("frequency", "Read Q at (optional)", "-f", "e.g. 7 MHz"),
        *[fit] * (len(asked.ports) == 1),
        JobInput("columns", "Columns", "--columns", "e.g. MHz,R,X", more=True),
        JobInput("connection", "Coil connected", "--connection", choices=_CONNECTIONS, more=True),
        JobInput("trace", "Trace", "--trace", "its number", more=True),
        JobInput("z0", "Reference of S", "--z0", "50 Ω", more=True),
    ]


def run(asked: JobRequest) -> Sheet:
    """Read the sweep, and set it beside the model."""
    layout = asked.options("columns", "connection", "trace", "z0")
    sweep = coil2rf.load_measurement(asked.named(asked["sweep"]), **layout)
    found = coil2rf.compare(asked.coil, sweep, **asked.options("frequency", "fit"))
    drawn = np.unique(np.linspace(0, len(found.f) - 1, _MOST_POINTS).round().astype(int))
    f, z = found.f[drawn], found.z_measured[drawn]
    curves = {"Measured": z, "Model": found.z_model[drawn]}
    if fit := found.fit:
        curves["Fitted"] = fit.coil.solve(f).z_in
    thinned = f" The plots show {len(f)} of them." * (len(f) < len(found.f))
    style = {"log": True, "points": "Measured"}
    answer, *advice = lead(found)
    if (earthing := found.earthing) and earthing.changes and earthing.shown:
        advice.append(
            f"The sweep points to the coil {earthing.shown}, which its file does not say."
        )
    return Sheet(
        answer,
        advice,
        apply=new_coil("Apply the fit", asked.file, fit.coil) if fit and fit.explained else None,
        plots=[
            plot("Impedance, |Z|", "ohm", f, {x: np.abs(y) for x, y in curves.items()}, **style),
            plot("Resistance", "ohm", f, {x: y.real for x, y in curves.items()}, **style),
        ],
        tables=[_readings(found), *(_strays(fit) if fit else [])],
        notes=[
            f"{len(found.f)} points from {between(found.f[[0, -1]], 'Hz')}, read as "
            f"{found.read_as}.{thinned} The model's figures are read from the same frequencies."
        ],
        overlay={
            "frequency": f,
            "resistance": z.real,
            "reactance": z.imag,
            "magnitude": np.abs(z),
            "q": np.abs(z.imag) / np.where(z.real > 0, z.real, np.nan),
        },
    )


def _readings(found: Comparison) -> dict[str, Any]:
    columns = {"measured": found.measured, "model": found.model}
    errors = {"errors": found.errors}
    if found.fit:
        columns["fit.reading"], errors["fit.errors"] = found.fit.reading, found.fit.errors
    at = written(found.q_frequency, "Hz")
    names = [
        ("inductance", "Inductance", "H"),
        ("series_resonance", "Series resonance", "Hz"),
        ("self_resonance", "Self-resonance", "Hz"),
        ("q", f"Q on a meter, at {at}", ""),
        ("circuit_q", f"Q, at {at}", ""),
    ]
    rows: list[list[Cell]] = [
        [label, *(figure(f"{key}.{name}", getattr(x, name), unit, 4) for key, x in columns.items())]
        for name, label, unit in names
        if any(getattr(each, name) is not None for each in columns.values())
    ]
    shares = (figure(f"{key}.p95", each["p95"], "%") for key, each in errors.items())
    rows.append(["Error in Z, 95th percentile", "", *shares])
    return table("", ["", "Measured", "Model", "Fitted"][: 1 + len(columns)], rows)


def _strays(fit: Fit) -> list[dict[str, Any]]:
    rows = [
        [
            capital(label_of(f"terminals.{name}")),
            figure(f"fit.strays.{name}.value", x.value, text=typeset(in_words(name, x.value))),
            f"± {typeset(in_words(name, x.uncertainty, 2))}",
            "" if x.settled else "Not settled by this sweep",
        ]
        for name, x in fit.strays.items()
        if x.value
    ]
    return [table("The strays", ["", "Fitted", "One deviation", ""], rows)] * bool(rows)
