"""`coil2rf serve`."""

import errno
import json
import os
import shlex
import socket
import subprocess
import sys
import threading
import webbrowser
from argparse import Namespace
from contextlib import suppress
from importlib import metadata
from importlib.util import find_spec
from pathlib import Path
from urllib.parse import urlsplit
from urllib.request import url2pathname

from ..errors import InputError, shown
from . import process

_PACKAGES = ("plotly", "starlette", "uvicorn")
"""Those of the `serve` extra."""
_USUAL_PORT = 8750
"""A browser keeps the last coil for each port, so the port is the same whenever it is free."""
_HIGHEST_PORT = 65535


def run(arguments: Namespace) -> None:
    """Serve the page until the process is stopped."""
    if not all(map(find_spec, _PACKAGES)):
        raise InputError(f"serve needs its extra; install it with: {_install_command()}")
    from ..page.server import ADDRESS, PageServer

    opened = None
    if arguments.coil is not None:
        from ..page.editing import from_disk  # needs NumPy

        opened = from_disk(Path(arguments.coil))
    with _listening(ADDRESS, arguments.port) as listening:
        address = f"http://{ADDRESS}:{listening.getsockname()[1]}/"
        process.send(sys.stdout, f"coil2rf is at {address}  (Ctrl-C stops it)\n")
        if not arguments.no_browser:  # in a thread, as some browsers' commands never return
            threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()
        with suppress(KeyboardInterrupt):  # the ordinary way to end
            PageServer(listening, opened).run_until_stopped()


def _listening(address: str, typed: str | None) -> socket.socket:
    if typed is None:
        with suppress(OSError):
            return socket.create_server((address, _USUAL_PORT))
        typed = "0"
    if not (typed.isascii() and typed.isdigit() and int(typed[:9]) <= _HIGHEST_PORT):
        raise InputError(f"--port: {shown(typed)} must be a whole number from 0 to {_HIGHEST_PORT}")
    try:
        return socket.create_server((address, int(typed)))
    except OSError as error:
        busy = error.errno == errno.EADDRINUSE
        cause = "is in use" if busy else f"cannot be used ({os.strerror(error.errno or 0)})"
        raise InputError(
            f"--port: {typed} {cause}; choose another, or leave --port out for a free one"
        ) from None


def _install_command() -> str:
    """The pip command that adds the extra, from where this copy came: it is on no index."""
    checkout = Path(__file__).parents[2]
    if (checkout / "pyproject.toml").is_file():
        wanted = ["-e", f"{checkout}[serve]"]
    else:
        wanted = [f"{origin}[serve]"] if (origin := _local_origin()) else list(_PACKAGES)
    words = [sys.executable, "-m", "pip", "install", *wanted]
    return subprocess.list2cmdline(words) if sys.platform == "win32" else shlex.join(words)


def _local_origin() -> Path | None:
    """The wheel or the folder that pip installed (PEP 610), if it is still there."""
    with suppress(metadata.PackageNotFoundError, ValueError, KeyError):
        record = json.loads(metadata.distribution("coil2rf").read_text("direct_url.json") or "{}")
        url = urlsplit(record["url"])
        if url.scheme == "file" and (path := Path(url2pathname(url.path))).exists():
            return path
    return None
