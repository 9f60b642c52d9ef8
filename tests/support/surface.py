"""What a program can depend on, as plain data. Run on a release, this records it:

PYTHONPATH=RELEASE python tests/support/surface.py tests/released/COMMIT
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

import coil2rf
from coil2rf import plots
from coil2rf.cli import main
from coil2rf.cli.arguments import parser

RELEASED = Path(__file__).parents[1] / "released"
FILES = {
    "coil": RELEASED / "83391d5/coils/hf-loop.toml",
    "shielded": RELEASED / "83391d5/coils/shielded-loop.toml",
    "sweep": RELEASED / "83391d5/exports/hf-loop.s1p",
} | {path.stem: path for path in RELEASED.glob("1b254aa/coils/*.toml")}
_PAIR = "couple {ring} {ring} --at 0,0,0.3"
_BESIDE = "--with {ring} --at 0,0,0.5 --second-tuned 7MHz --second-load 2k"
EXPORTS = {
    "export": "export {coil} -o {out} --rlc 3.6MHz --ltspice",
    "export of a footprint": "export {printed} -o {out} --kicad",
    "export of a pair": f"{_PAIR} -o {{out}} --rlc 7MHz --ltspice",
    "match": "match {coil} -f 3.6MHz -o {out}",
}
RUNS = EXPORTS | {
    "info": "info {coil} -f 3.6MHz",
    "info of a sweep": "info {sweep} -f 3.6MHz",
    "info of a ferrite": "info {rod} -f 1MHz",
    "info beside a coil": f"info {{ring}} -f 7MHz {_BESIDE}",
    "match of a reader": "match {printed} -f 13.56MHz --kind reader --supply 3V",
    "sensitivity": "sensitivity {coil} -f 3.6MHz --match 3.6MHz",
    "compare": "compare {coil} {sweep} --fit -o {out}/fitted.toml",
    "plot": "plot {coil} --kind section -o {out}",
    "design": "design {ring} --vary winding.diameter --target inductance=2uH -o {out}/2uH.toml",
    "design of a table": "design {coil} --vary winding.turns=1:2 -f 1MHz",
    "tune": "tune {ring} -f 7MHz --power 10W",
    "couple": f"{_PAIR} -f 7MHz --load 5 --power 1W",
    "couple over a sweep": f"{_PAIR} -f 7MHz --sweep offset=0:0.1:2",
    "field": "field {ring} -f 7MHz --power 1W --at 0,0,1 --strength 0.1A/m",
}

_COIL = "analysis assumed pair"
PRIVATE = dict.fromkeys(("coil", "printed coil", "loaded coil", "pair"), _COIL) | {
    "winding": "count grid printed",
    "wire": "height width",
    "trace": "area height resistance",
    "terminals": "loss strays",
    "measurement": "source",
    "match": "tuned",
    "positions": "z",
    "study": "chosen keys",
    "field": "coil solution",
}
"""Members that are not documented, though their names stand in the manual for something else."""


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


def objects():
    """One of everything that the public calls hand out, by a name of our own."""
    coil, shielded, ring, printed = (
        coil2rf.load(FILES[name]) for name in ("coil", "shielded", "ring", "printed")
    )
    pair, tuning = coil2rf.couple(ring, ring, at=(0, 0, 0.3)), coil2rf.tune(ring, frequency=7e6)
    link, study = pair.link(7e6), coil2rf.design(ring, "winding.diameter", target="inductance=2uH")
    reader = coil2rf.match(printed, 13.56e6, kind="reader")[0]
    sweep, solution = coil2rf.load_measurement(FILES["sweep"]), coil.solve(1e6)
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
        "printed coil": printed,
        "trace": printed.trace,
        "driver": reader.driver,
        "pair": pair,
        "pair's solution": pair.solve(7e6),
        "link": link,
        "link's tuning": link.tunings[0],
        "positions": pair.sweep(7e6, offset=[0, 0.1]),
        "loaded coil": pair.loaded(50),
        "study": study,
        "candidate": study.neighbours[0],
        "tuning": tuning,
        "feed": tuning.feed,
        "field": coil2rf.field(ring, 7e6, strength=0.1),
    }


def documented(keys):
    """The names that are public: those in the manual's code, in the examples, or among `keys`."""
    top = Path(coil2rf.__file__).parents[1]
    manual = "".join(path.read_text() for path in [top / "README.md", *top.glob("docs/**/*.md")])
    code = re.findall(r"(?s)```python.*?```", manual)
    code += re.findall(r"`[^`]+`", re.sub(r"(?s)```.*?```", "", manual))
    code += re.findall(r"\.\w+", "".join(path.read_text() for path in top.glob("examples/*.py")))
    return set(re.findall(r"\b[A-Za-z]\w*", " ".join([*code, *keys])))


def members(thing, public):
    """The signature of each member that is among the `public` names, or None for a value."""
    names = getattr(thing, "__all__", None) or [name for name in dir(thing) if name in public]
    found = {}
    for name in names:
        try:
            value = getattr(thing, name)
        except coil2rf.InputError:  # as the trace of a coil of wire
            continue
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
    if isinstance(value, list) and not path.endswith(".warnings"):  # which come and go
        return {p for item in value for p in _paths(item, f"{path}[]")} | {path}
    return {path}


def run(line, out):
    """The JSON of a command that writes into `out`."""
    words = [word.format(out=out, **FILES) for word in line.split()]
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        assert main([*words, "--json"]) == 0, line
    return json.loads(printed.getvalue())


def outputs(out):
    """The JSON keys of each run, the files that they write, and the subcircuits in those."""
    keys = {name: sorted(_paths(run(line, out))) for name, line in RUNS.items()}
    netlists = "".join(path.read_text() for path in sorted(out.glob("*.cir")))
    return keys | {
        "files": sorted(path.name for path in out.iterdir()),
        "subcircuits": re.findall(r"(?im)^\.subckt (.*)", netlists.replace("\n+", "")),
        "columns": (out / "hf-loop.csv").read_text().splitlines()[0].split(","),
    }


def figures(path):
    """What a coil file means, in numbers."""
    coil = coil2rf.load(path)
    solution = coil.solve(float(f"{coil.self_resonance / 3:.1g}"))
    found = {
        "frequency": solution.f[0],
        "dc_resistance": coil.dc_resistance,
        "inductance": coil.inductance,
        "self_resonance": coil.self_resonance,
        "resistance": solution.z_in.real[0],
        "reactance": solution.z_in.imag[0],
    }
    if "[equivalent]" in path.read_text():
        return found
    return found | {"wire_length": coil.wire_length, "voltage": abs(solution.thevenin_voltage()[0])}


def meanings():
    """Figures of the later calls, whose signs, units and defaults a program relies on."""
    ring = coil2rf.load(FILES["ring"])
    pair = coil2rf.couple(ring, ring, at=(0.1, 0, 0.3), axis=(0, 0, -1))
    link, tuning = pair.link(7e6, load=5, power=2), coil2rf.tune(ring, frequency=7e6, feed=False)
    loaded = pair.loaded(5, tuned=7e6, series=True).solve(7e6).z_in[0]
    return {
        "pair.k": pair.k,
        "pair.mutual_inductance": pair.mutual_inductance,
        "link.efficiency": link.efficiency,
        "link.load_voltage": link.tunings[0].load_voltage,
        "loaded.resistance": loaded.real,
        "loaded.reactance": loaded.imag,
        "tuning.capacitance": tuning.capacitance[0],
        "tuning.voltage": tuning.voltage[0],
        "field.current": coil2rf.field(ring, 7e6, power=1).current,
        "field.distance": coil2rf.field(ring, 7e6, current=1, strength=0.1).distance,
    }


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    release = Path(sys.argv[1])
    with tempfile.TemporaryDirectory() as scratch:
        written = outputs(Path(scratch))
    public = documented(key for name in RUNS for key in written[name])
    record = {
        "members": {
            name: members(thing, public - set(PRIVATE.get(name, "").split()))
            for name, thing in objects().items()
        },
        "flags": flags(),
        "outputs": written,
        "figures": {p.name: figures(p) for p in sorted(release.glob("coils/*.toml"))},
        "meanings": meanings(),
    }
    for line in EXPORTS.values():
        run(line, release / "exports")
    rows = [
        f"{json.dumps(part)}: {{\n"
        + ",\n".join(f" {json.dumps(key)}: {json.dumps(value)}" for key, value in entries.items())
        + "\n}"
        for part, entries in record.items()
    ]
    (release / "surface.json").write_text("{\n" + ",\n".join(rows) + "\n}\n")
