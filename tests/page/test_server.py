"""`coil2rf serve` as a process and as a server, with no browser."""

import asyncio
import json
import signal
import socket
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import aclosing, suppress

import psutil
import pytest

from coil2rf.cli import main, serve
from coil2rf.page import limits, pool
from tests.conftest import ROOT
from tests.support.page import GALLERY, SLOW_COIL, Served, asking, operate, running, until

LOOP = (GALLERY / "magnetic-loop.toml").read_text(encoding="utf-8")
SLOW = json.dumps({"text": SLOW_COIL}).encode()


def status(served, path, request=None, **headers):
    with asking(served.port, path, request, **headers) as response:
        return response.status


def test_the_server_answers_only_its_own_page(served):
    own, gallery = f"127.0.0.1:{served.port}", ("/api/gallery", {})
    listening = psutil.Process(served.process.pid).net_connections()
    assert {each.laddr.ip for each in listening} == {"127.0.0.1"}
    assert status(served, "/") == status(served, "/", host=f"localhost:{served.port}") == 200
    assert status(served, *gallery, origin=f"http://{own}") == 200
    for host in ("example.org", f"example.org:{served.port}", f"{own}.example.org", "127.0.0.1"):
        assert status(served, "/", host=host) == status(served, *gallery, host=host) == 403
    for origin in ("http://example.org", "null", f"https://{own}", "http://127.0.0.1:1"):
        assert status(served, "/start.json", origin=origin) == 403
        assert status(served, *gallery, origin=origin) == 403
    assert status(served, *gallery, **{"content-type": "text/plain"}) == 415

    with asking(served.port, "/main.js") as response:
        assert response.headers["content-type"].startswith("text/javascript")
        assert "script-src 'self';" in response.headers["content-security-policy"]
    assert status(served, "/plotly.min.js") == 200
    for path in ("/../server.py", "/%2e%2e/server.py", "/..%2fgallery/frame.toml"):
        assert status(served, path) == 404

    assert status(served, "/api/solve", b" " * (limits.REQUEST + 1)) == 413
    assert status(served, "/api/cancel", b"") == 404
    assert "send a JSON object" in operate(served.port, "nothing")["error"]
    for body in (b"", b"[]", b"\xff", b"[" * 100_000):
        with asking(served.port, "/api/solve", body) as response:
            assert "send a JSON object" in json.loads(response.readline())["error"]
    assert operate(served.port, "describe", text=3)["error"] == "text: must be text"
    warned = operate(served.port, "solve", text="winding.diameter = 1\nwire.diameter = 0.2")
    assert warned["warnings"]


def test_without_the_extra_one_line_says_how_to_get_it(monkeypatch, capsys):
    monkeypatch.setattr(serve, "find_spec", lambda name: name != "plotly")
    assert main(["serve"]) == 2
    (message,) = capsys.readouterr().err.splitlines()
    assert message.endswith(f"-m pip install -e '{ROOT}[serve]'")


def test_a_busy_port_or_a_bad_file_gets_one_message(capsys, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        for words, expected in (
            (["--port", str(port)], f"--port: {port} is in use; choose another"),
            (["--port", "65536"], "must be a whole number from 0 to 65535"),
            ([str(tmp_path / "lost.toml")], "lost.toml: cannot be read"),
        ):
            assert main(["serve", "--no-browser", *words]) == 2
            (message,) = capsys.readouterr().err.splitlines()
            assert expected in message


def alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() != psutil.STATUS_ZOMBIE
    return False


@pytest.mark.slow
def test_closing_a_request_interrupts_its_worker_and_no_other(served):
    server = psutil.Process(served.process.pid)
    expected = operate(served.port, "solve", text=LOOP)
    with asking(served.port, "/api/solve", SLOW) as other:
        assert "progress" in json.loads(other.readline())
        with asking(served.port, "/api/solve", SLOW) as cancelled:
            assert "progress" in json.loads(cancelled.readline())
            assert operate(served.port, "solve", text=LOOP) == expected
            workers = server.children()
        until(lambda: running(server) == 1)
    until(lambda: not running(server))
    assert all(map(alive, workers))
    assert operate(served.port, "solve", text=LOOP) == expected


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
@pytest.mark.parametrize(("number", "code"), [("SIGINT", 0), ("SIGKILL", -9)])
def test_no_worker_outlives_the_server(number, code):
    with Served() as server, asking(server.port, "/api/solve", SLOW) as response:
        assert "progress" in json.loads(response.readline())
        workers = psutil.Process(server.process.pid).children(recursive=True)
        server.process.send_signal(getattr(signal, number))
        assert server.process.wait(60) == code
        assert len(workers) >= 3
        until(lambda: not any(map(alive, workers)))


FAULTY_OPERATIONS = """
import os, sys, time
sys.path[:] = sys.argv[1:]
import numpy as np
from coil2rf.page.limits import MEMORY
from coil2rf.page.operations import OPERATIONS

def endless(_):
    yield {"pid": os.getpid()}
    while True:
        time.sleep(1)

OPERATIONS["quick"] = lambda _: {"pid": os.getpid()}
OPERATIONS["greedy"] = lambda _: {"size": np.empty(MEMORY, np.uint8).size}
OPERATIONS["endless"] = endless
"""
"""A worker runs this before it starts, so that each fault comes at a known moment."""


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="the limit on memory is for Linux")
def test_a_worker_that_is_late_deaf_dead_or_greedy_is_explained_and_replaced(monkeypatch):
    monkeypatch.setattr(pool, "_START", FAULTY_OPERATIONS + pool._START)
    before = set(psutil.Process().children())

    async def answer(workers, operation, meddle=None):
        """The worker that answered, or the error. `meddle` gets that worker while it works."""
        async with aclosing(workers.run(operation, b"{}")) as lines:
            async for each in lines:
                if "error" in (found := json.loads(each)):
                    return found["error"]
                worker = psutil.Process(found["result"]["pid"])
                if meddle:
                    meddle(worker)
        return worker

    async def trial():
        workers = pool.WorkerPool()
        first = await answer(workers, "quick")
        assert "4096 MB of memory" in await answer(workers, "greedy")
        assert alive(first)

        # An idle worker dies, and the pool has no chance to notice before the next request.
        idle = await answer(workers, "quick")
        idle.kill()
        assert (await answer(workers, "quick")).pid != idle.pid

        assert "ended suddenly" in await answer(workers, "endless", psutil.Process.kill)
        assert alive(await answer(workers, "quick"))

        workers._seconds, deaf = 2, []
        message = await answer(workers, "endless", lambda x: (x.suspend(), deaf.append(x)))
        assert "longer than the page's limit of 2 s" in message
        await asyncio.to_thread(until, lambda: not alive(deaf[0]))
        await workers.close()

    with ThreadPoolExecutor() as thread:  # Playwright may have a loop running in this one
        thread.submit(asyncio.run, trial()).result()
    assert set(psutil.Process().children()) <= before
