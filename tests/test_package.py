"""The package's shape: imports run one way, and the public names are documented."""

import ast
import functools
import graphlib
import importlib.util
import re
from collections import defaultdict

import pytest

import coil2rf
from coil2rf import plots
from coil2rf.cli.options import COMMANDS
from tests.conftest import ROOT

PACKAGE = ROOT / "coil2rf"
LAYERS = [
    ("errors", "numerics", "runtime"),
    ("description",),
    ("physics",),
    ("circuit",),
    ("solution",),
    ("analysis", "files"),
    ("drawing",),
    ("multiport",),
    ("coil", "measurement"),
    ("assembly",),
    ("jobs",),
    ("plots",),
    ("plotting",),
    ("__init__",),
    ("cli", "page", "__main__"),
]
LEVELS = {name: level for level, names in enumerate(LAYERS) for name in names}
BLIND = {"physics": {"skrf"}, "circuit": {"physics"}, "files": {"physics", "solution"}}
BLIND["drawing"] = {"matplotlib", "analysis", "solution"}
MODULES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
    for path in sorted(PACKAGE.rglob("*.py"))
}


def nodes(path):
    return ast.walk(ast.parse(path.read_text(encoding="utf-8")))


@functools.cache
def imported_modules(path):
    """Every module that a file imports, even inside a function or under TYPE_CHECKING."""
    package = ".".join(path.relative_to(ROOT).parts[:-1])
    found = set()
    for node in nodes(path):
        if isinstance(node, ast.Import):
            found |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            module = importlib.util.resolve_name("." * node.level + (node.module or ""), package)
            names = (f"{module}.{alias.name}" for alias in node.names)
            found |= {name if name in MODULES else module for name in names}
    return found


def imports(path):
    """The parts of the package, and the other packages, that a file imports."""
    return {name.removeprefix("coil2rf.").split(".")[0] for name in imported_modules(path)}


@pytest.mark.parametrize("part", LEVELS)
@pytest.mark.quick
def test_imports_run_one_way(part):
    paths = [*PACKAGE.glob(f"{part}/**/*.py"), *PACKAGE.glob(f"{part}.py")]
    used = {name for path in paths for name in imports(path)}
    assert not {name for name in used if LEVELS.get(name, -1) > LEVELS[part]}
    assert not used & BLIND.get(part, set())


def test_no_modules_import_each_other_in_a_circle():
    graph = {name: sorted(imported_modules(path)) for name, path in MODULES.items()}
    try:
        graphlib.TopologicalSorter(graph).prepare()
    except graphlib.CycleError as error:
        pytest.fail(" imports ".join(reversed(error.args[1])), pytrace=False)


def test_no_class_name_is_defined_twice():
    homes = defaultdict(list)
    for name, path in MODULES.items():
        for defined in re.findall(r"^ *class (\w+)[(:]", path.read_text(encoding="utf-8"), re.M):
            homes[defined].append(name)
    assert not {name: modules for name, modules in homes.items() if len(modules) > 1}


def test_no_page_holds_a_merge_conflict():
    pages = [*ROOT.glob("*.md"), *ROOT.glob("[dt]*/**/*.md"), *ROOT.glob("examples/*.md")]
    assert not [x.name for x in pages if re.search("(?m)^<{7} ", x.read_text(encoding="utf-8"))]


def test_every_part_has_its_layer():
    parts = {path.stem for path in (ROOT / "coil2rf").iterdir()} - {"py", "__pycache__"}
    assert parts <= set(LEVELS)


def test_a_command_finds_its_files():
    for name in COMMANDS:
        assert importlib.util.find_spec(f"coil2rf.cli.{name}")
        home = "plotting" if name == "plot" else f"jobs.{name}"
        assert getattr(coil2rf, name).__module__.startswith(f"coil2rf.{home}")


def test_nothing_reaches_into_private_members():
    reached = [
        f"{path.name}: {ast.unparse(node)}"
        for path in PACKAGE.rglob("*.py")
        for node in nodes(path)
        if isinstance(node, ast.Attribute)
        and re.match("_(?!_|replace$|asdict$|fields$|getframe$)", node.attr)
        and ast.unparse(node.value) not in ("self", "cls")
        and ast.unparse(node) != "os._exit"  # documented, and a thread's only way to end a process
    ]
    assert not reached


@pytest.mark.parametrize("module", [coil2rf, plots])
def test_public_names_are_documented(module):
    manual = (ROOT / "docs/python.md").read_text(encoding="utf-8")
    for name in module.__all__:
        assert getattr(module, name).__doc__
        assert f"`{name}" in manual
