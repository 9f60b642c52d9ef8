"""The web server: static files, and a door to the workers that only its own page may use."""

import asyncio
import socket
from collections.abc import AsyncIterator, Mapping
from contextlib import aclosing, asynccontextmanager
from importlib.util import find_spec
from pathlib import Path

import uvicorn
from starlette.applications import Starlette
from starlette.datastructures import Headers, MutableHeaders
from starlette.middleware import Middleware
from starlette.requests import ClientDisconnect, Request
from starlette.responses import FileResponse, JSONResponse, Response
from starlette.routing import Mount, Route
from starlette.staticfiles import StaticFiles
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from .. import __version__
from . import limits
from .pool import WorkerPool
from .protocol import line

ADDRESS = "127.0.0.1"
_HTTP_PORT = 80
_LINES = "application/x-ndjson"
_HEADERS = {
    # plotly.js styles its elements inline, and makes its pictures through blob: addresses.
    "content-security-policy": "default-src 'none'; script-src 'self'; connect-src 'self'; "
    "style-src 'self' 'unsafe-inline'; img-src 'self' data: blob:; base-uri 'none'; "
    "form-action 'none'; frame-ancestors 'none'",
    "cross-origin-resource-policy": "same-origin",
    "x-content-type-options": "nosniff",
    "referrer-policy": "same-origin",
    "cache-control": "no-cache",
}
_TYPES = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}
"""Windows' registry may give other types, and a browser then refuses the modules."""


class OwnPageOnly:
    """Refuses another Host, as after DNS rebinding, and another site's Origin. It also puts the
    security headers on every response."""

    def __init__(self, app: ASGIApp, port: int) -> None:
        self._app, self._port = app, port
        endings = [f":{port}", *[""] * (port == _HTTP_PORT)]
        self._hosts = [name + end for name in (ADDRESS, "localhost") for end in endings]

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)

        async def secured(message: Message) -> None:
            if message["type"] == "http.response.start":
                (headers := MutableHeaders(scope=message)).update(_HEADERS)
                if message["status"] == 200 and (kind := _TYPES.get(Path(scope["path"]).suffix)):
                    headers["content-type"] = f"{kind}; charset=utf-8"
            await send(message)

        app = self._app
        if not self._allows(Headers(scope=scope)):
            app = _refusal(
                403, f"coil2rf answers only its own page, http://{ADDRESS}:{self._port}/"
            )
        return await app(scope, receive, secured)

    def _allows(self, headers: Headers) -> bool:
        hosts = [host.lower() for host in headers.getlist("host")]
        return (
            len(hosts) == 1
            and hosts[0] in self._hosts
            and all(origin == f"http://{hosts[0]}" for origin in headers.getlist("origin"))
        )


class WorkerAnswer(Response):
    """A worker's lines as they come. If the browser closes the connection, the work is cancelled,
    which Starlette's own streaming may notice only at the next line."""

    def __init__(self, pool: WorkerPool, operation: str, request: bytes) -> None:
        self._lines = pool.run(operation, request)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def stream() -> None:
            headers = [(b"content-type", _LINES.encode())]
            await send({"type": "http.response.start", "status": 200, "headers": headers})
            async with aclosing(self._lines) as lines:
                async for each in lines:
                    await send({"type": "http.response.body", "body": each, "more_body": True})
            await send({"type": "http.response.body", "body": line(done=True)})

        async def disconnection() -> None:
            while (await receive())["type"] != "http.disconnect":
                pass

        tasks = [asyncio.ensure_future(each()) for each in (stream, disconnection)]
        try:
            for task in (await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED))[0]:
                task.result()
        finally:
            for task in tasks:
                task.cancel()


def _refusal(status: int, message: str) -> Response:
    return Response(line(error=message), status, media_type="application/json")


def application(port: int, pool: WorkerPool, opened: Mapping[str, str] | None) -> Starlette:
    """The page's server. `opened` is the `stem` and the `text` of the file to start with."""

    @asynccontextmanager
    async def lifespan(_: Starlette) -> AsyncIterator[None]:
        pool.fill()
        try:
            yield
        finally:
            await pool.close()

    async def start(_: Request) -> Response:
        stated = {"upload": limits.UPLOAD, "seconds": limits.SECONDS, "memory": limits.MEMORY}
        return JSONResponse({"version": __version__, "file": opened, "limits": stated})

    async def plotly(_: Request) -> Response:
        package = find_spec("plotly")
        assert package
        assert package.origin
        return FileResponse(Path(package.origin).with_name("package_data") / "plotly.min.js")

    async def operate(request: Request) -> Response:
        name, body = request.path_params["operation"], bytearray()
        if not (name.isascii() and name.isidentifier()) or name == "cancel":
            return _refusal(404, "there is no such operation")
        # No other site can send this type without asking first, and nothing here says yes.
        if request.headers.get("content-type", "").split(";")[0].strip() != "application/json":
            return _refusal(415, "send the request as application/json")
        try:
            async for chunk in request.stream():
                body += chunk
                if len(body) > limits.REQUEST:
                    most = limits.REQUEST // limits.MEGABYTE
                    return _refusal(413, f"the request is larger than the limit of {most} MB")
        except ClientDisconnect:
            return _refusal(400, "the request was cut short")
        return WorkerAnswer(pool, name, bytes(body))

    routes = [
        Route("/api/{operation}", operate, methods=["POST"]),
        Route("/start.json", start),
        Route("/plotly.min.js", plotly),
        Mount("/", StaticFiles(directory=Path(__file__).with_name("static"), html=True)),
    ]
    guard = Middleware(OwnPageOnly, port=port)
    return Starlette(routes=routes, middleware=[guard], lifespan=lifespan)


class PageServer(uvicorn.Server):
    """Serves the page on a socket that is listening already."""

    def __init__(
        self,
        listening: socket.socket,
        opened: Mapping[str, str] | None = None,
        seconds: float = limits.SECONDS,
    ) -> None:
        self._listening = listening
        app = application(listening.getsockname()[1], WorkerPool(seconds), opened)
        options = uvicorn.Config(
            app, loop="asyncio", ws="none", log_level="error", proxy_headers=False
        )
        super().__init__(options)

    def run_until_stopped(self) -> None:
        """Serve until a signal comes, or `should_exit` is set."""
        self.run([self._listening])

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        """Cut the connections first, which cancels their work; uvicorn would wait for it."""
        for connection in list(self.server_state.connections):
            connection.transport.abort()
        await super().shutdown(sockets)
