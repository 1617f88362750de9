"""Listens for the workbench's pages, on the loopback address only."""

from __future__ import annotations

import logging
import secrets
import socket
import threading
from typing import Any, Self

from waitress import wasyncore
from waitress.server import create_server

from ..api.desk import Desk
from ..errors import UsageError
from ..log import log_caught
from ..progress import Progress
from ..rules.settings import Settings
from ..server.launch import LOOPBACK
from .application import application

# A browser keeps the history and the saved queries for each port, so the same one is tried first.
USUAL_PORT = 7510
# A request holds one for as long as it is answered.
_THREADS = 24

# It would print a line for each request that has to wait.
logging.getLogger("waitress").addHandler(logging.NullHandler())


class Workbench:
    """Serves from its creation until `close`. The environment says which repository, as on the command line."""

    def __init__(
        self, settings: Settings, progress: Progress, port: int | None = None, query_seconds: float = 60
    ) -> None:
        if not 0 < query_seconds < 1e6:
            raise UsageError(f"a query's time limit must be above 0 seconds, not {query_seconds}")
        self._desk, token = Desk(settings=settings, progress=progress), secrets.token_urlsafe(24)
        app = application(self._desk, token, query_seconds, progress)
        # A wrong address is told here, and not in the browser.
        self._desk.connect()
        listener = _listen(port)
        self.url = f"http://{LOOPBACK}:{listener.getsockname()[1]}/?token={token}"
        self._sockets: dict[int, Any] = {}
        self._server: Any = create_server(app, self._sockets, sockets=[listener], threads=_THREADS, ident="stepgraph")
        self._thread = threading.Thread(target=self._server.run, daemon=True)
        self._thread.start()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        # In the server's own thread, whose loop ends once it has no socket left.
        self._server.trigger.pull_trigger(lambda: wasyncore.close_all(self._sockets))
        self._thread.join(5)
        self._server.task_dispatcher.shutdown(timeout=2)
        self._desk.close()


def _listen(port: int | None) -> socket.socket:
    try:
        return socket.create_server((LOOPBACK, USUAL_PORT if port is None else port))
    except OSError as error:
        if port is not None:
            raise UsageError(f"cannot listen on port {port}: {error.strerror}") from error
        log_caught()
        return _listen(0)
