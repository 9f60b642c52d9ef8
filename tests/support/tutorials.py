"""Run the tutorials from their Markdown. This renews their printed output and their pictures:

python -m tests.support.tutorials [NAME ...]

A tutorial starts in an empty folder. A block whose first line is a comment that names a file is
saved as that file. `python` blocks run in one namespace, and `sh` blocks line by line. A `text`
block straight after either holds what it prints, warnings included.

A few reference pages quote output too. They start beside a copy of examples/, and only the blocks
whose output they quote are run.
"""

import contextlib
import io
import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from coil2rf.cli import main

ROOT = Path(__file__).parents[2]
TUTORIALS = ROOT / "docs/tutorials"
REFERENCE = (
    "commands",
    "drive",
    "field",
    "pairs",
    "assemblies",
    "connections",
    "exports",
    "ground",
    "measurements",
    "printed",
    "python",
    "tolerance",
    "tuning",
    "matching",
    "sensitivity",
    "design",
)
PAGES = {
    page.stem: page
    for page in [*sorted(TUTORIALS.glob("*.md")), *(ROOT / f"docs/{x}.md" for x in REFERENCE)]
}
BLOCK = re.compile(r"^```(\w+)\n(.*?)^```\n(?:\n```text\n(.*?)^```\n)?", re.M | re.S)
FILE_NAME = re.compile(r"[#*] ([\w-]+\.(?:toml|cir))\b")
PICTURE = re.compile(r"!\[[^]]*\]\(([\w-]+\.(?:png|svg))\)")
NUMBER = r"(?<![\w.])[-+−]?\d+(?:\.\d+)?(?:e[-+]?\d+)?"
QUANTITY = re.compile(rf"({NUMBER}) ?([pnuµmckM]?)(Hz|H|F|Ω|ohm|V|A|W|%|dBi|dB|m|°|turns)?(?!\w)")
PREFIXES = {"p": -12, "n": -9, "u": -6, "µ": -6, "m": -3, "c": -2, "": 0, "k": 3, "M": 6}


def run_command(line):
    words = shlex.split(line, comments=True)
    if words[0] == "coil2rf":
        assert main(words[1:]) == 0, line
    else:
        done = subprocess.run(words, capture_output=True, text=True, timeout=120)
        assert done.returncode == 0, done.stdout + done.stderr
        print(done.stdout + done.stderr, end="")


def run(page):
    """Run a page in the current folder. Returns its text with today's output, and the names that
    its Python defined."""
    names, is_tutorial = {}, page.parent == TUTORIALS
    if not is_tutorial:
        shutil.copytree(ROOT / "examples", "examples")

    def renewed(block):
        language, code, quoted = block.groups()
        printed = io.StringIO()
        with contextlib.redirect_stdout(printed), contextlib.redirect_stderr(printed):
            if named := FILE_NAME.match(code):
                Path(named[1]).write_text(code, encoding="utf-8")
            elif quoted is None and not is_tutorial:
                return block[0]
            elif language == "python":
                exec(code, names)
            else:
                assert language == "sh", f"a block of {language} would not be run"
                for line in code.replace("\\\n", " ").splitlines():
                    run_command(line)
        output = "".join(f"{line.rstrip()}\n" for line in printed.getvalue().splitlines())
        if quoted is None:
            assert "warning" not in output.lower(), f"the page hides a warning:\n{output}"
            return block[0]
        return f"```{language}\n{code}```\n\n```text\n{output}```\n"

    return BLOCK.sub(renewed, page.read_text(encoding="utf-8")), names


def last_digit(number):
    """The value of one unit in the last place of a printed number."""
    digits, _, exponent = number.partition("e")
    return 10.0 ** (int(exponent or 0) - len(digits.partition(".")[2]))


def quantities(text):
    """Each number in `text`: its words, its unit, and in SI units its size and last digit."""
    for found in QUANTITY.finditer(text):
        number, prefix, unit = found.groups("")
        prefix, unit = ("", "m") if (prefix, unit) == ("m", "") else (prefix, unit)
        scale, size = 10.0 ** PREFIXES[prefix], float(number.lstrip("+-−"))
        yield found[0], unit.replace("ohm", "Ω"), size * scale, last_digit(number) * scale


def unsupported_figures(text):
    """The figures in the prose that are no rounding of one in the code or its output. A figure in
    a link's text is left alone, since its source is the link."""
    blocks = "".join(block[0] for block in BLOCK.finditer(text))
    prose = " ".join(re.sub(r"\[[^]]*\]\([^)]*\)|`[^`]*`", "", BLOCK.sub("", text)).split())
    known = list(quantities(blocks))
    quoted = [figure for figure in quantities(prose) if figure[1]]
    quoted += quantities(" ; ".join(re.findall(rf"\b(?:Q|SWR) (?:of|is|to) ({NUMBER})", prose)))
    return [
        words
        for words, unit, size, digit in quoted
        if not any(x[1] == unit and abs(x[2] - size) <= 0.501 * digit for x in known)
    ]


def keep(name):
    """Copy a picture to the manual. A palette makes a PNG file a third of the size."""
    from PIL import Image  # which comes with matplotlib

    if name.endswith(".svg"):
        shutil.copy(name, TUTORIALS)
        return
    picture = Image.open(name).convert("RGB")
    small = picture.quantize(128, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE)
    small.save(TUTORIALS / name, optimize=True)


def pictures(name):
    """Those that a tutorial draws for itself. A reference page draws none."""
    return [] if name in REFERENCE else PICTURE.findall(PAGES[name].read_text(encoding="utf-8"))


def renew(name):
    page, home = PAGES[name], Path.cwd()
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        try:
            text, _ = run(page)
            for picture in pictures(name):
                keep(picture)
        finally:
            os.chdir(home)
    page.write_text(text, encoding="utf-8")
    for figure in unsupported_figures(text) if page.parent == TUTORIALS else ():
        print(f"{page.name}: the text quotes {figure}, which is not in the code or its output")


if __name__ == "__main__":
    os.environ["MPLBACKEND"] = "Agg"
    for name in sys.argv[1:] or PAGES:
        renew(name)
