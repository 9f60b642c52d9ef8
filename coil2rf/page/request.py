"""Reading a request from the browser. Nothing in one is ever taken as a path."""

import base64
import re
from collections.abc import Mapping
from typing import Any

from ..assembly import Assembly, from_file
from ..coil import Coil
from ..errors import InputError
from ..files.coil_file import read_checked
from ..files.memory import MemoryFile
from ..files.text import file_stem
from . import limits

PageRequest = Mapping[str, Any]
"""A JSON object. One that is about a coil has the coil file's `text` and its `stem` (the file's
name less ".toml"), and may have a `frequency` and, for several coils, a `port`."""


def text_of(request: PageRequest, key: str) -> str:
    """One member that is text; empty if it is absent."""
    value = request.get(key)
    if value is not None and not isinstance(value, str):
        raise InputError(f"{key}: must be text")
    return value or ""


def texts_of(request: PageRequest, key: str) -> list[str]:
    """One member that is a list of texts; empty if it is absent."""
    values = request.get(key, [])
    if not (isinstance(values, list) and all(isinstance(each, str) for each in values)):
        raise InputError(f"{key}: must be a list of texts")
    return list(values)


def upload_of(request: PageRequest) -> MemoryFile:
    """An uploaded file, from its `name` and its `data` in base64."""
    try:
        data = base64.b64decode(text_of(request, "data"), validate=True)
    except ValueError:
        raise InputError("data: must be base64") from None
    name = file_stem(text_of(request, "name")) or "upload"
    if len(data) > limits.UPLOAD:
        most = limits.UPLOAD // limits.MEGABYTE
        raise InputError(f"{name}: is larger than the page's limit of {most} MB")
    return MemoryFile(name, data)


def coil_file_of(request: PageRequest) -> MemoryFile:
    """The request's coil file. As it lies in no folder, `file =` in it is refused."""
    stem = file_stem(text_of(request, "stem")) or "coil"
    return MemoryFile(f"{stem}.toml", text_of(request, "text").encode(errors="replace"))


def subject(request: PageRequest, earlier: Coil | Assembly | None = None) -> Coil | Assembly:
    """The request's coil or assembly, or the one port of it that it names, as --port does."""
    whole = from_file(read_checked(coil_file_of(request), {}), earlier)
    port = text_of(request, "port")
    return whole.port(port) if port and isinstance(whole, Assembly) else whole


def fault(error: InputError, request: PageRequest) -> dict[str, str]:
    """An error's `message` without the file's name, and the dotted `key` that it opens with.

    >>> fault(InputError("coil.toml: coil.rx: wire.awg: is missing; add it"), {})["key"]
    'coil.rx.wire.awg'
    """
    message = str(error).removeprefix(f"{coil_file_of(request)}: ")
    if message.startswith("is empty"):
        message = "The coil file is empty. Undo restores it."
    found = re.match(r"(coil\.[^:]+: )?([\w.]+: )?", message)
    return {"message": message, "key": found[0].replace(": ", ".")[:-1] if found else ""}
