"""What every part of `Repository` starts from: its settings and its connection."""

from __future__ import annotations

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Self

from ..progress import LoggedNotes, Progress
from ..rules.settings import Settings
from ..server.private import PrivateServer
from ..store.address import Address
from ..store.connection import Store
from .connection import Connection

# One path or name, or several.
Paths = str | Path | Iterable[str | Path]


def listed(*given: Paths) -> list[str | Path]:
    return [each for some in given for each in ([some] if isinstance(some, str | os.PathLike) else some)]


class Connected:
    def __init__(
        self,
        home: str | Path | None = None,
        *,
        uri: str | None = None,
        username: str | None = None,
        password: str | None = None,
        database: str | None = None,
        settings: Settings | None = None,
        progress: Progress | None = None,
    ) -> None:
        """Uses the server at `uri`, or the private server in the folder `home`.

        With neither, NEO4J_URI or else STEPGRAPH_HOME decides, as on the command line. Nothing is started
        or connected until it is needed. `settings` defaults to those of the working folder.
        """
        uri = uri or (None if home else os.environ.get("NEO4J_URI"))
        self.server = PrivateServer(home)
        shared = Address.shared(uri, username, password, database) if uri else None
        self._connection = Connection(self.server, shared, settings or Settings.load(), progress or LoggedNotes())

    @property
    def settings(self) -> Settings:
        return self._connection.settings

    @settings.setter
    def settings(self, settings: Settings) -> None:
        self._connection.settings = settings

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Closes the connection. A private server runs on until it is idle."""
        self._connection.close()

    def connect(self) -> Address:
        """Starts the private server if need be, and returns what another client needs to reach the graph."""
        return self._store.address

    @property
    def _store(self) -> Store:
        return self._connection.store

    @property
    def _progress(self) -> Progress:
        return self._connection.progress
