"""The page's files, its news and its buttons, served by aiohttp."""

import asyncio
import threading
from collections.abc import Awaitable, Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import quote

from aiohttp import web

from surefoot_host._base.errors import SurefootError
from surefoot_host._reports.markup import chart_script, static_text
from surefoot_host._web import library
from surefoot_host._web.access import Door
from surefoot_host._web.feed import Feed
from surefoot_host._web.jobs import Jobs
from surefoot_host._web.recorder import Recorder
from surefoot_host._web.watching import Watch

_STATIC = Path(__file__).with_name("static")
_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript"}
_HEADERS = {
    "Cache-Control": "no-store",
    "Referrer-Policy": "same-origin",  # the address may hold the token
    "X-Content-Type-Options": "nosniff",
    "X-Frame-Options": "DENY",
}
_POLICY = {
    "Content-Security-Policy": "default-src 'self'; img-src data:; form-action 'none'; base-uri 'none'"
}
_LARGEST_REQUEST_BYTES = 64_000

Handler = Callable[[web.Request], Awaitable[web.StreamResponse]]


class _Routes:
    def __init__(self, feed: Feed, recorder: Recorder, watch: Watch | None) -> None:
        self._feed, self._recorder, self._jobs = feed, recorder, Jobs(recorder, watch)
        self._files = {
            path.name: path.read_text("utf-8") for path in _STATIC.iterdir() if path.suffix in _TYPES
        }
        self._files |= {"theme.css": static_text("theme.css"), "chart.js": chart_script()}
        self._actions: dict[str, Callable[[object], None]] = {
            "start": recorder.start,
            "stop": lambda _: recorder.stop(),
            "terrain": recorder.label_terrain,
            "slope": recorder.label_slope,
            "fit": self._jobs.fit,
            "report": self._jobs.report,
            "profile": self._jobs.choose,
            "pull": self._jobs.pull,
            "flash": self._jobs.flash,
        }

    def under(self, root: str) -> list[web.RouteDef]:
        return [
            web.get(root + "news", self._news),
            web.get(root + "desk", self._desk),
            web.post(root + "desk/{action}", self._act),
            web.get(root + "reports/{number:[0-9]{1,9}}", self._numbered_report),
            web.get(root + "reports/{name}", self._report),
            web.get(root + "{name:[^/]*}", self._file),
        ]

    async def _file(self, request: web.Request) -> web.Response:
        name = request.match_info["name"] or "index.html"
        if name not in self._files:
            raise web.HTTPNotFound
        return web.Response(text=self._files[name], content_type=_TYPES[Path(name).suffix], headers=_POLICY)

    async def _news(self, request: web.Request) -> web.Response:
        try:
            after = int(request.query.get("after", 0))
        except ValueError:
            raise web.HTTPBadRequest(text="`after` is a whole number.") from None
        return web.json_response(self._feed.news(request.query.get("run", ""), after))

    async def _desk(self, request: web.Request) -> web.Response:
        return web.json_response(self._recorder.status() | self._jobs.status() | self._feed.on_board())

    async def _act(self, request: web.Request) -> web.Response:
        if request.match_info["action"] not in self._actions:
            raise web.HTTPNotFound
        if request.content_type != "application/json":  # which no other site's form can send
            raise web.HTTPUnsupportedMediaType
        try:
            value = await request.json()
        except (ValueError, LookupError, RecursionError):
            raise web.HTTPBadRequest(text="That is not JSON.") from None
        try:
            self._actions[request.match_info["action"]](value)
        except SurefootError as error:
            raise web.HTTPBadRequest(text=str(error).encode(errors="replace").decode()) from None
        return await self._desk(request)

    async def _numbered_report(self, request: web.Request) -> web.Response:
        if not (name := library.numbered(self._recorder.folder, int(request.match_info["number"]))):
            raise web.HTTPNotFound(text="That report is no longer there.")
        raise web.HTTPFound(quote(name, safe=""))

    async def _report(self, request: web.Request) -> web.Response:
        folder, name = self._recorder.folder, request.match_info["name"]
        if not library.is_report(folder, name):
            raise web.HTTPNotFound(text="That report is no longer there.")
        return web.Response(body=(folder / name).read_bytes(), content_type="text/html", charset="utf-8")


def _application(door: Door, routes: _Routes) -> web.Application:
    @web.middleware
    async def guard(request: web.Request, handler: Handler) -> web.StreamResponse:
        if refusal := door.refusal(request.path, request.headers):
            raise web.HTTPForbidden(text=refusal)
        return await handler(request)

    async def add_headers(request: web.Request, response: web.StreamResponse) -> None:
        response.headers.update(_HEADERS)

    application = web.Application(middlewares=[guard], client_max_size=_LARGEST_REQUEST_BYTES)
    application.on_response_prepare.append(add_headers)
    application.add_routes(routes.under(door.root))
    return application


@contextmanager
def serving(door: Door, feed: Feed, recorder: Recorder, watch: Watch | None = None) -> Iterator[None]:
    """Serves from a thread with its own event loop, so that this also works in a notebook."""
    application = _application(door, _Routes(feed, recorder, watch))
    loop, stop = asyncio.new_event_loop(), asyncio.Event()

    async def serve() -> None:
        runner = web.AppRunner(application, access_log=None, shutdown_timeout=0.5)
        await runner.setup()
        for socket in door.sockets:
            await web.SockSite(runner, socket).start()
        await stop.wait()
        await runner.cleanup()

    def run() -> None:
        with asyncio.Runner(loop_factory=lambda: loop) as runner:
            runner.run(serve())

    thread = threading.Thread(target=run, name="surefoot-web", daemon=True)
    thread.start()
    try:
        yield
    finally:
        loop.call_soon_threadsafe(stop.set)
        thread.join()
