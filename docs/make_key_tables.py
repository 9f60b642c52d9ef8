"""Write the manual's tables of keys from the catalogue, coil2rf/description/catalogue.py.

A page asks for one with `<!-- keys TABLE: KEY KEY ... -->`, and ends it with `<!-- end -->`. With
no keys named, it gets all of that table's. Run `python docs/make_key_tables.py` after a change to
the catalogue. A test fails while a table is stale, or while a key is in none.
"""

import re
from pathlib import Path

from coil2rf.description.catalogue import TABLES

PAGES = sorted(Path(__file__).parent.glob("*.md"))
MARKED = re.compile(r"(<!-- keys ?([\w.]*)(?::([\w\s]*?))? -->\n).*?(<!-- end -->)", re.S)


def listed(marked: re.Match[str]) -> list[str]:
    """The keys that a marker asks for."""
    return (marked[3] or "").split() or list(TABLES[marked[2]])


def row(table: str, name: str) -> str:
    key = TABLES[table][name]
    meaning = re.sub(r'"[^"]*"', r"`\g<0>`", key.help)
    if key.choices and "true" not in key.choices:
        *others, last = (f"`{choice}`" for choice in key.choices)
        meaning += f" Give {', '.join(others)} or {last}."
    default = f"`{key.default}`" if key.default in key.choices else key.default
    return f"| `{name}` | {meaning} | {default} |".replace("|  |", "| |")


def renewed(text: str) -> str:
    """A page with its tables written again."""

    def table(marked: re.Match[str]) -> str:
        rows = [row(marked[2], name) for name in listed(marked)]
        lines = ["", "| Key | Meaning | Default |", "|---|---|---|", *rows, "", marked[4]]
        return marked[1] + "\n".join(lines)

    return MARKED.sub(table, text)


if __name__ == "__main__":
    for page in PAGES:
        if (text := renewed(old := page.read_text(encoding="utf-8"))) != old:
            page.write_text(text, encoding="utf-8")
            print(f"wrote {page.name}")
