"""A real `coil2rf serve`, and Chromium to use it with."""

import http.client
import json
import os
import re
import shutil
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import coil2rf

GALLERY = Path(coil2rf.__file__).parent / "page" / "gallery"
PATIENCE = 180
"""Seconds. It only ends a test that has failed, so it is long enough for a crowded machine."""
SLOW_COIL = """refinement = 3
winding = { shape = "solenoid", outline = "square", turns = 100, side = "60 cm", pitch = "6 mm" }
wire = { diameter = "0.7 mm" }
"""
"""It takes far longer to solve than any test lets it run."""


def value_at(figures, key):
    """The figure at a dotted JSON key, such as "at.q" or "k.0.1"."""
    for name in key.split("."):
        figures = figures[int(name) if isinstance(figures, list) else name]
    return figures


def until(condition, seconds=PATIENCE):
    """Wait for `condition`. The limit only ends a test that has failed."""
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def running(server):
    """How many of a server's workers use the processor now. It is a `psutil.Process`."""

    def used():
        return {(each.pid, sum(each.cpu_times()[:2])) for each in server.children()}

    from psutil import NoSuchProcess

    while True:
        with suppress(NoSuchProcess):  # one has just been ended
            before = used()
            time.sleep(0.3)
            return len(used() - before)


class Served:
    """The command, running on a free port."""

    def __init__(self, *words, cwd=None):
        command = [sys.executable, "-m", "coil2rf", "serve", "--no-browser", "--port", "0", *words]
        environment = os.environ | {"PYTHONPATH": str(GALLERY.parents[2])}
        self.process = subprocess.Popen(
            command, stdout=subprocess.PIPE, text=True, cwd=cwd, env=environment
        )
        self.address, port = re.search(
            r"(http://127\.0\.0\.1:(\d+)/)", self.process.stdout.readline()
        ).groups()
        self.port = int(port)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.terminate()
        self.process.communicate(timeout=PATIENCE)


@contextmanager
def asking(port, path, request=None, **headers):
    """The response to a GET, or to a POST of `request`. Leaving closes the connection."""
    connection = http.client.HTTPConnection("127.0.0.1", port, timeout=PATIENCE)
    headers = {"content-type": "application/json"} | headers
    body = request if request is None or isinstance(request, bytes) else json.dumps(request)
    try:
        connection.request("GET" if body is None else "POST", path, body, headers)
        with connection.getresponse() as response:
            yield response
    finally:
        connection.close()


def operate(port, operation, **request):
    """An operation's result with its warnings, or {"error": message}."""
    result = {}
    with asking(port, f"/api/{operation}", request) as response:
        for line in map(json.loads, response):
            result |= line.get("result", {})
            result |= {key: line[key] for key in ("warnings", "error") if key in line}
    return result


@contextmanager
def chromium():
    """The system's Chromium, driven by Playwright."""
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        yield browser
        browser.close()


def settle(page, state="done"):
    """Wait until the page has answered the last edit: with "done", "stale" or "stopped". The
    fields and the drawing come from another worker than the figures, and may come later."""
    page.wait_for_selector(f"#bench[data-state={state}]")
    page.evaluate("import('./editor.js').then((editor) => editor.settled())")


def start(page, stem):
    """Open a coil of the gallery, and wait for its figures."""
    if page.is_visible("#to-gallery"):
        page.click("#to-gallery")
    page.click(f"[data-coil={stem}]")
    settle(page)


def field(page, key):
    """The box of a dotted key."""
    return page.locator(f"#inputs [name='{key}']")


def plotted(page):
    """Wait until the plots have been drawn."""
    page.wait_for_selector("#smith .main-svg")
    page.wait_for_selector("#curves .plot[aria-busy]", state="detached")


def _check_installed():
    """An installed copy serves every file of this checkout's page, and solves its gallery."""
    checkout = Path(__file__).resolve().parents[2]
    assert checkout not in GALLERY.parents
    names = [path.name for path in (checkout / "coil2rf" / "page" / "static").iterdir()]
    with Served() as served:
        for name in ("", "plotly.min.js", *names):
            with asking(served.port, f"/{name}") as response:
                assert response.status == 200 and response.read(), name
        for card in operate(served.port, "gallery")["cards"]:
            assert operate(served.port, "solve", **card["coil"])["curves"], card["title"]


if __name__ == "__main__":
    _check_installed()
