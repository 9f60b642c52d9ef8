"""MkDocs hooks that make a site of Markdown which was written to be read in the repository.

A link may lead out of docs/, to the README or to an example. Each such file becomes a page of the
site. Equations become MathML, which browsers draw without a script, and api.md gains its entries.
"""

import inspect
import posixpath
import re
import runpy
from pathlib import Path

import griffe
from latex2mathml.converter import convert
from mkdocs.structure.files import File

import coil2rf
from coil2rf import plots

ROOT = Path(__file__).parents[2]
LINK = re.compile(r"(?<=\]\()(?![a-z]+:)[^)#\s]+")
EQUATION = re.compile(r"^\$\$\n(.*?)\n\$\$$", re.M | re.S)
LANGUAGES = {".py": "python", ".toml": "toml"}
BUILT_BY_USERS = ["Coil", "Assembly", "PlaneWave", "MagneticField"]
SURFACE = runpy.run_path(str(ROOT / "tests/support/surface.py"))
DOCUMENTED = SURFACE["documented"](
    path.read_text(encoding="utf-8") for path in ROOT.glob("tests/released/*/surface.json")
)

sources = {}
"""For each page from outside docs/: its path in the repository, by its path in the site."""


def site_path(source):
    if source.startswith("docs/"):
        return source.removeprefix("docs/")
    return source.replace("README.md", "index.md").removesuffix(".md") + ".md"


def linked(source, link):
    """The path in the repository that a link in `source` leads to."""
    return posixpath.normpath(posixpath.join(posixpath.dirname(source), link))


def on_files(files, config):
    sources.clear()
    waiting = ["README.md", *(f"docs/{page.src_uri}" for page in files.documentation_pages())]
    for source in waiting:  # which grows as links are found
        path = ROOT / source
        if source.endswith(".md"):
            text = path.read_text(encoding="utf-8")
            found = {linked(source, link) for link in LINK.findall(text)} - set(waiting)
            waiting += sorted(x for x in found if (ROOT / x).is_file() and x[:5] != "docs/")
        else:
            code = path.read_text(encoding="utf-8")
            text = f"# {source}\n\n````{LANGUAGES.get(path.suffix, 'text')}\n{code}````\n"
        if not source.startswith("docs/"):
            sources[site_path(source)] = source
            page = File.generated(config, site_path(source), content=text)
            page.inclusion = page.inclusion.NOT_IN_NAV
            files.append(page)


def on_page_markdown(markdown, page, **_):
    here = page.file.src_uri
    source = sources.get(here, f"docs/{here}")

    def in_site(link):
        return posixpath.relpath(site_path(linked(source, link[0])), posixpath.dirname(here) or ".")

    def mathml(equation):
        return f'<div class="equation">{convert(equation[1], display="block")}</div>'

    if source.endswith(".md"):
        markdown = EQUATION.sub(mathml, LINK.sub(in_site, markdown))
    return markdown + api_entries() if here == "api.md" else markdown


def public_members(name):
    """The names that later releases must keep in a class: those in the manual or in a release's
    surface, less those that stand there for something else."""
    key = {"Emission": "field", "PositionSweep": "positions"}.get(name, name.lower())
    return DOCUMENTED - {"analysis", "of", *SURFACE["PRIVATE"].get(key, "").split()}


def api_entries():
    """An entry for each name in `__all__`, in groups."""
    package = griffe.load("coil2rf", search_paths=[ROOT])
    groups = {"Coils and fields": [], "Functions": [], "Results": [], "Errors and warnings": []}
    for name in [*BUILT_BY_USERS, *sorted(set(coil2rf.__all__) - set(BUILT_BY_USERS))]:
        thing, entry = getattr(coil2rf, name), f"::: coil2rf.{name}\n"
        if not inspect.isclass(thing):
            groups["Functions"].append(entry)
            continue
        members = sorted(public_members(name) & set(package[name].all_members))
        entry += f"    options:\n      members: {members}\n      inherited_members: {members}\n"
        if name in BUILT_BY_USERS:
            groups["Coils and fields"].append(entry + "      merge_init_into_class: true\n")
        else:
            is_error = thing.__module__ == "coil2rf.errors"
            groups["Errors and warnings" if is_error else "Results"].append(entry)
    groups["Plots"] = [f"::: coil2rf.plots.{name}\n" for name in plots.__all__]
    return "".join(f"\n## {title}\n\n" + "\n".join(entries) for title, entries in groups.items())
