"""The routes of the workbench, and the guard in front of them all."""

# Flask calls the functions that are registered here.
# pyright: reportUnusedFunction=false

from __future__ import annotations

import hmac
import zipfile
from collections.abc import Callable, Iterator
from http import HTTPStatus
from pathlib import Path
from string import Template
from typing import Any, cast

import flask
import msgspec

from ..api.desk import Desk
from ..errors import UsageError
from ..progress import Progress
from ..server.jars import PINS, fetch
from ..server.launch import LOOPBACK
from ..viewer.packing import Json
from ..viewer.template import PAGE, bundled, render, styles_in
from .jobs import Job
from .overview import Overview
from .questions import Questions
from .views import Views

_OWN_PAGE = Path(__file__).resolve().with_name("page")
# What is taken from each of the pinned jars, in their order.
_LIBRARIES = (
    ("lib/codemirror", "mode/cypher/cypher", "addon/hint/show-hint", "addon/edit/matchbrackets"),
    ("dist/d3.min",),
)
_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; frame-src 'self'; img-src data:; "
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
)
# A page in a frame brings its own policy, with the hashes of its script and its style.
_FRAMED = "frame-ancestors 'self'"
_LARGEST_REQUEST = 2**20


def application(desk: Desk, token: str, query_seconds: float, progress: Progress) -> flask.Flask:
    app = flask.Flask(__name__, static_folder=None, template_folder=None)
    app.config["MAX_CONTENT_LENGTH"] = _LARGEST_REQUEST
    overview, views = Overview(desk), Views(desk)
    questions, libraries = Questions(desk, views, query_seconds), _libraries(progress)
    files = {
        "libraries.js": libraries["js"],
        "workbench.js": bundled(_OWN_PAGE / "shell" / "main.js"),
        "workbench.css": libraries["css"] + styles_in(PAGE / "shared", _OWN_PAGE / "shell"),
    }
    calls: dict[str, Callable[[Json, Job[None]], None]] = {
        "models": overview.models,
        "audit": overview.audit,
        "sweeps": overview.sweeps,
        "picture": overview.picture,
        "scene": lambda asked, job: _relay(views.scene(asked), job),
        "state": views.state,
        "instance": views.instance,
        "compare": views.compare,
        "vocabulary": questions.vocabulary,
        "query": questions.ask,
        "marks": questions.marks,
    }

    @app.before_request
    def guard() -> flask.Response | None:
        request = flask.request
        # Another site's name may have been pointed at this address, and any site may send a request to it.
        hosts = [f"{name}:{request.environ['SERVER_PORT']}" for name in (LOOPBACK, "localhost")]
        host, origin = request.headers.get("Host"), request.headers.get("Origin")
        if host not in hosts or origin not in (None, f"http://{host}"):
            return _plain("The workbench answers only its own pages.", HTTPStatus.FORBIDDEN)
        if not hmac.compare_digest(request.args.get("token", "").encode(errors="replace"), token.encode()):
            return _plain("Open the address that `stepgraph serve` has printed, with its token.", HTTPStatus.FORBIDDEN)
        return None

    @app.after_request
    def harden(response: flask.Response) -> flask.Response:
        response.headers.setdefault("Content-Security-Policy", _POLICY)
        response.headers.update({"X-Content-Type-Options": "nosniff", "Cache-Control": "no-store"})
        response.headers["Referrer-Policy"] = "same-origin"
        return response

    @app.get("/")
    def shell() -> str:
        return Template((_OWN_PAGE / "shell" / "shell.html").read_text("utf-8")).substitute(token=token)

    @app.get("/files/<name>")
    def file(name: str) -> flask.Response:
        mimetype = "text/css" if name.endswith(".css") else "text/javascript"
        return flask.Response(files[name], mimetype=mimetype) if name in files else flask.abort(HTTPStatus.NOT_FOUND)

    @app.get("/model")
    def model() -> flask.Response:
        return _framed(render(_OWN_PAGE / "model", "model", {}, is_live=True))

    @app.get("/comparison/<name>")
    def comparison(name: str) -> flask.Response:
        return _framed(views.comparison(name) or flask.abort(HTTPStatus.NOT_FOUND))

    @app.post("/api/<name>")
    def call(name: str) -> flask.Response:
        if name not in calls:
            flask.abort(HTTPStatus.NOT_FOUND)
        if not isinstance(asked := flask.request.get_json(), dict):
            flask.abort(HTTPStatus.BAD_REQUEST)
        job = Job[None](lambda own: calls[name](_Asked(cast(Json, asked)), own))
        return flask.Response(_lines(job), mimetype="application/x-ndjson")

    return app


class _Asked(dict[str, Any]):
    def __missing__(self, key: str) -> Any:
        raise UsageError(f"the request lacks {key}")


def _relay(source: Job[Any], job: Job[None]) -> None:
    """The source goes on if the page leaves, so that the next visit finds it done."""
    is_replayed = source.is_done
    for message in source.follow():
        if "end" not in message and "error" not in message:
            job.send(message | {"isReplayed": is_replayed})
    source.result()


def _lines(job: Job[None]) -> Iterator[bytes]:
    try:
        for message in job.follow():
            yield msgspec.json.encode(message) + b"\n"
    finally:
        job.is_cancelled = True


def _libraries(progress: Progress) -> dict[str, str]:
    """Reads the editor and the graph layout out of their jars."""
    texts = {"js": "", "css": ""}
    jars = fetch(PINS / "workbench-1.tsv", progress, what="CodeMirror (MIT) and D3 (ISC)")
    for path, names in zip(jars, _LIBRARIES, strict=True):
        with zipfile.ZipFile(path) as jar:
            for name, kind in ((name, kind) for name in names for kind in texts):
                texts[kind] += "".join(
                    f"{jar.read(e).decode()}\n" for e in jar.namelist() if e.endswith(f"/{name}.{kind}")
                )
    return texts


def _plain(text: str, status: HTTPStatus) -> flask.Response:
    return flask.Response(text, status, mimetype="text/plain")


def _framed(page: str) -> flask.Response:
    return flask.Response(page, headers={"Content-Security-Policy": _FRAMED})
