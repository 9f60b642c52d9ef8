"""Litz in its owner's notation, after its strands have been changed."""

import re
from collections.abc import Mapping
from typing import Any

from ...description import gauges
from ...description.spellings import key_meant
from ...description.variables import value_at
from ...description.wire import STRAND_KEYS

_COUNT = re.compile(r"(\s*\d+(?:\s*[x×*/]\s*\d+)*)(\s*[x×*/]\s*)(\S.*)", re.IGNORECASE)
"""The number of strands, in however many bundles; the mark that follows; and their size."""


def litz_as_sold(tables: dict[str, Any], *originals: Mapping[str, Any]) -> dict[str, Any]:
    """`tables`, with the strands as one text again if one of the `originals` had them so.

    >>> wire = {"strands": 39, "strand_diameter": gauges.size("44 awg")}
    >>> litz_as_sold({"wire": wire}, {"wire": {"litz": "20/44"}})
    {'wire': {'litz': '39/44'}}
    """
    for original in originals:
        for key in ("litz", "strands"):
            if text := _respelled(value_at(original, f"wire.{key}"), tables):
                name = next(typed for typed in tables if key_meant("", typed) == "wire")
                gone = ("strands", *STRAND_KEYS)
                rest = {k: v for k, v in tables[name].items() if key_meant("wire", k) not in gone}
                return {**tables, name: {key: text, **rest}}
    return tables


def _respelled(old: object, tables: Mapping[str, Any]) -> str:
    """The text like `old` for the strands of `tables`; empty if they are clearer as they are."""
    strands, each, awg = (
        value_at(tables, f"wire.{key}") for key in ("strands", "strand_diameter", "strand_awg")
    )
    parts = _COUNT.fullmatch(old) if isinstance(old, str) else None
    if not (parts and isinstance(strands, int) and (sold := gauges.litz(old))):
        return ""
    count = parts[1] if strands == sold[0] else strands
    if each == sold[1]:
        return f"{count}{parts[2]}{parts[3]}"
    by_gauge = isinstance(awg, int) and re.fullmatch(r"[2-5]\d", str(awg))  # as `litz` reads it
    return f"{count}/{awg}" if by_gauge and parts[3].isdigit() else ""
