"""The state that every part of `Repository` shares: settings, progress and one connection."""

from __future__ import annotations

import os
from pathlib import Path
from typing import Self

from ..progress import Progress
from ..rules.settings import Settings
from ..server.private import PrivateServer
from ..store.address import Address
from ..store.connection import Store
from ..store.format import prepare
from ..store.lifecycle import clear_leftovers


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
        """With `uri`, that server; with `home`, the private server in that folder.

        With neither, NEO4J_URI or else STEPGRAPH_HOME decides, as on the command line. Nothing is started
        or connected until it is needed. `settings` defaults to those of the working folder.
        """
        uri = uri or (None if home else os.environ.get("NEO4J_URI"))
        self.server = PrivateServer(home)
        self.settings = settings or Settings.load()
        self._shared = Address.shared(uri, username, password, database) if uri else None
        self._progress = progress or Progress()
        self._open_store: Store | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Closes the connection. A private server runs on until it is idle."""
        if self._open_store:
            self._open_store.close()
            self._open_store = None

    def connect(self) -> Address:
        """Starts the private server if need be, and returns what another client needs to reach the graph."""
        return self._store.address

    @property
    def _store(self) -> Store:
        if self._open_store and not self._shared and self.server.status().uri != self._open_store.address.uri:
            self.close()
        if not self._open_store:
            store = Store(self._shared or Address.private(self.server, self._progress))
            try:
                prepare(store)
                clear_leftovers(store)
            except BaseException:
                store.close()
                raise
            self._open_store = store
        return self._open_store
