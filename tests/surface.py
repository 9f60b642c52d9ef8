"""What a program can depend on, as plain data. Run on a release, this records it:

python -m tests.surface tests/released/COMMIT
"""

import argparse
import contextlib
import inspect
import io
import json
import re
import sys
import tempfile
import warnings
from pathlib import Path

import numpy as np

import coil2rf
from coil2rf import plots
from coil2rf.cli import main
from coil2rf.cli.arguments import parser

RUNS = {
    "info": "info {coil} -f 3.6MHz",
    "info of a sweep": "info {sweep} -f 3.6MHz",
    "export": "export {coil} -o {out} --rlc 3.6MHz --ltspice",
    "match": "match {coil} -f 3.6MHz -o {out}",
    "sensitivity": "sensitivity {coil} -f 3.6MHz --match 3.6MHz",
    "compare": "compare {coil} {sweep} --fit -o {out}/fitted.toml",
    "plot": "plot {coil} --kind section -o {out}",
}


def signature(call):
    """[name, kind, default] of each parameter."""
    return [
        [
            each.name,
            each.kind.name,
            "required" if each.default is each.empty else repr(each.default),
        ]
        for each in inspect.signature(call).parameters.values()
    ]


def objects(folder):
    """One of everything that the public calls hand out, by a name of our own."""
    coil = coil2rf.load(folder / "coils/hf-loop.toml")
    shielded = coil2rf.load(folder / "coils/shielded-loop.toml")
    sweep, solution = coil2rf.load_measurement(folder / "exports/hf-loop.s1p"), coil.solve(1e6)
    match, comparison = coil2rf.match(coil, 3.6e6)[0], coil2rf.compare(coil, sweep, fit=True)
    return {
        "coil2rf": coil2rf,
        "plots": plots,
        "coil": coil,
        "winding": coil.winding,
        "wire": coil.wire,
        "shield": shielded.shield,
        "terminals": coil.terminals,
        "sweep": coil.sweep,
        "wave": coil2rf.PlaneWave(),
        "magnetic field": coil2rf.MagneticField(1),
        "rlc": coil.rlc(1e6),
        "resonance": coil.resonances()[0],
        "solution": solution,
        "sequences": solution.sequences,
        "distribution": solution.distribution(),
        "breakdown": solution.breakdown(),
        "measurement": sweep,
        "match": match,
        "part": match.parts[0],
        "spread": match.spread,
        "sensitivity": coil2rf.sensitivity(coil, 1e6),
        "comparison": comparison,
        "reading": comparison.model,
        "fit": comparison.fit,
        "stray": comparison.fit.strays["capacitance"],
    }


def members(thing):
    """Each public member's signature, or None for a value."""
    names = getattr(thing, "__all__", None) or [n for n in dir(thing) if not n.startswith("_")]
    found = {}
    for name in names:
        value = getattr(thing, name)
        routine = inspect.isroutine(value) or name in ("PlaneWave", "MagneticField")
        found[name] = signature(value) if routine else None
    return found


def flags():
    """For each command, how many values each flag takes."""
    commands = next(a for a in parser()._actions if isinstance(a, argparse._SubParsersAction))
    return {
        name: {
            flag: repr(action.nargs)
            for action in command._actions
            for flag in action.option_strings
        }
        for name, command in commands.choices.items()
    }


def _paths(value, path=""):
    if isinstance(value, dict):
        return {p for key, item in value.items() for p in _paths(item, f"{path}.{key}")} | {path}
    if isinstance(value, list):
        return {p for item in value for p in _paths(item, f"{path}[]")} | {path}
    return {path}


def outputs(folder, out):
    """The JSON keys of each run, the files that they write, and the subcircuits in those."""
    keys, places = {}, {"coil": "coils/hf-loop.toml", "sweep": "exports/hf-loop.s1p"}
    places = {name: folder / path for name, path in places.items()}
    for name, line in RUNS.items():
        words = [word.format(out=out, **places) for word in line.split()]
        with contextlib.redirect_stdout(io.StringIO()) as printed:
            assert main([*words, "--json"]) == 0
        keys[name] = sorted(_paths(json.loads(printed.getvalue())))
    netlists = "".join(path.read_text() for path in sorted(out.glob("*.cir")))
    return keys | {
        "files": sorted(path.name for path in out.iterdir()),
        "subcircuits": re.findall(r"(?im)^\.subckt (.*)", netlists),
        "columns": (out / "hf-loop.csv").read_text().splitlines()[0].split(","),
    }


def figures(path):
    """What a coil file means, in numbers."""
    coil = coil2rf.load(path)
    solution = coil.solve(float(f"{coil.self_resonance / 3:.1g}"))
    return {
        "frequency": solution.f[0],
        "wire_length": coil.wire_length,
        "dc_resistance": coil.dc_resistance,
        "inductance": coil.inductance,
        "self_resonance": coil.self_resonance,
        "resistance": solution.z_in.real[0],
        "reactance": solution.z_in.imag[0],
        "voltage": np.abs(solution.thevenin_voltage())[0],
    }


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    release = Path(sys.argv[1])
    with tempfile.TemporaryDirectory() as scratch:
        record = {
            "members": {name: members(thing) for name, thing in objects(release).items()},
            "flags": flags(),
            "outputs": outputs(release, Path(scratch)),
            "figures": {p.name: figures(p) for p in sorted(release.glob("coils/*.toml"))},
        }
    rows = [
        f"{json.dumps(part)}: {{\n"
        + ",\n".join(f" {json.dumps(key)}: {json.dumps(value)}" for key, value in entries.items())
        + "\n}"
        for part, entries in record.items()
    ]
    (release / "surface.json").write_text("{\n" + ",\n".join(rows) + "\n}\n")
