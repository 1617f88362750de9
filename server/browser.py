"""Serves Neo4j Browser's files out of its jar. The page itself talks Bolt, so Neo4j needs no HTTP port."""

from __future__ import annotations

import json
import mimetypes
import threading
import zipfile
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from typing import Any, Self
from urllib.parse import unquote, urlsplit

from ..errors import UsageError
from ..progress import Progress
from ..store.address import Address
from .jars import PINS, fetch
from .launch import LOOPBACK

_PINS = PINS / "browser-5.24.0.tsv"
_SETUP = Path(__file__).with_name("browser_setup")


def starter_queries() -> list[str]:
    """Browser runs the first when it has connected, and lists the others as favourites."""
    return (_SETUP / "starters.cypher").read_text("utf-8").strip().split("\n\n")


class BrowserServer(ThreadingHTTPServer):
    """Listens on the loopback address from its creation until `close`. It never sees the password."""

    def __init__(self, address: Address, port: int, progress: Progress) -> None:
        self.jar = zipfile.ZipFile(fetch(_PINS, progress)[0])
        self.bolt = address.uri
        try:
            super().__init__((LOOPBACK, port), _Handler)
        except OSError as error:
            self.jar.close()
            raise UsageError(f"cannot listen on port {port}: {error.strerror}") from error
        self.url = f"http://{LOOPBACK}:{self.server_port}/browser/"
        threading.Thread(target=self.serve_forever, daemon=True).start()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self.shutdown()
        self.server_close()
        self.jar.close()

    def handle_error(self, request: Any, client_address: Any) -> None:
        """A page that is closed while it loads is no failure."""

    @property
    def policy(self) -> str:
        """The page can reach nothing but this server and the database: no telemetry, news or guides."""
        bolt = urlsplit(self.bolt)
        place = bolt.netloc if bolt.port else f"{bolt.netloc}:7687"
        return (
            "default-src 'self' data: blob:; script-src 'self' 'unsafe-eval' blob:; "
            f"style-src 'self' 'unsafe-inline'; connect-src 'self' ws://{place} wss://{place}; "
            "form-action 'none'; frame-ancestors 'none'; base-uri 'none'"
        )


class _Handler(BaseHTTPRequestHandler):
    server: BrowserServer  # pyright: ignore[reportIncompatibleVariableOverride]

    def do_GET(self) -> None:
        path = unquote(urlsplit(self.path).path)
        # Another site's name may have been pointed at this address.
        if self.headers.get("Host", "").rsplit(":", 1)[0] not in (LOOPBACK, "localhost"):
            self.send_error(HTTPStatus.FORBIDDEN)
        elif path == "/" and "text/html" not in self.headers.get("Accept", ""):
            self._send(json.dumps({"bolt_direct": self.server.bolt}).encode(), "application/json")
        elif path in ("/", "/browser"):
            self.send_response(HTTPStatus.SEE_OTHER)
            self.send_header("Location", "/browser/")
            self.end_headers()
        elif path in ("/browser/", "/browser/index.html"):
            page = self.server.jar.read("browser/index.html")
            self._send(page.replace(b"<script", b'<script src="/setup.js"></script><script', 1), "text/html")
        elif path == "/setup.js":
            script, style = ((_SETUP / name).read_text("utf-8") for name in ("setup.js", "style.json"))
            self._send(f"{script}setUp({style}, {json.dumps(starter_queries())});".encode(), "text/javascript")
        elif path.startswith("/browser/") and path[1:] in self.server.jar.NameToInfo:
            self._send(self.server.jar.read(path[1:]), _content_type(path))
        else:
            self.send_error(HTTPStatus.NOT_FOUND)

    def log_message(self, format: str, *args: Any) -> None:
        """Requests are not logged."""

    def _send(self, body: bytes, content_type: str) -> None:
        self.send_response(HTTPStatus.OK)
        self.send_header("Content-Type", content_type)
        self.send_header("Content-Length", str(len(body)))
        self.send_header("Content-Security-Policy", self.server.policy)
        self.send_header("Referrer-Policy", "no-referrer")
        self.end_headers()
        self.wfile.write(body)


def _content_type(name: str) -> str:
    return mimetypes.guess_type(name)[0] or "application/octet-stream"
