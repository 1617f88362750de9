"""Where a Neo4j is, and how to log in to it."""

from __future__ import annotations

import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import Protocol

from ..errors import UsageError
from ..progress import Progress

USERNAME = "neo4j"
# A file in a private server's home. A command leaves it there when the database has stopped writing, as it does
# after a full disk, so that the next command restarts the server.
RESTART_MARK = "restart"


class Startable(Protocol):
    """What an address needs of a private server."""

    home: Path
    password_file: Path

    def start(self, progress: Progress) -> str: ...


@dataclass(frozen=True)
class Address:
    uri: str
    username: str
    password: str = field(repr=False)
    database: str | None = None
    # Set when the address is that of a private server.
    home: Path | None = None

    @classmethod
    def private(cls, server: Startable, progress: Progress) -> Address:
        uri = server.start(progress)
        return cls(uri, USERNAME, server.password_file.read_text().strip(), "neo4j", server.home)

    @classmethod
    def shared(cls, uri: str, username: str | None, password: str | None, database: str | None) -> Address:
        if "@" in uri:
            raise UsageError("the server's address must hold no user or password: set NEO4J_PASSWORD")
        return cls(
            uri,
            username or os.environ.get("NEO4J_USERNAME") or USERNAME,
            password or os.environ.get("NEO4J_PASSWORD", ""),
            database or os.environ.get("NEO4J_DATABASE") or None,
        )
