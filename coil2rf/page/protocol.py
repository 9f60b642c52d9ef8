"""What passes between the server and a worker, on the worker's standard input and output.

The server sends a line with an operation's name and a length, and then that many bytes of JSON. The
worker answers with `BEGUN`, with lines of JSON, which go to the browser as they are, and then with
`DONE`.
"""

import json
import math
from typing import Any

CANCEL = b"cancel 0\n"
BEGUN = b"begun\n"
"""A worker that ends without sending this was not ended by the request, so another may try it."""
DONE = b"done\n"
"""It is also the first thing that a worker sends, once it is ready."""


def line(**members: object) -> bytes:
    """One line of an answer: its `progress`, a `result` with its `warnings`, or an `error`.

    >>> line(result={"q": [1.5, math.inf]})
    b'{"result":{"q":[1.5,null]}}\\n'
    """
    return json.dumps(_finite(members), separators=(",", ":")).encode() + b"\n"


def _finite(value: Any) -> Any:
    """With lists for arrays, and None for the numbers that JSON lacks."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, dict):
        return {key: _finite(item) for key, item in value.items()}
    return [_finite(item) for item in value] if isinstance(value, list | tuple) else value
