"""The one module that talks to the driver: sessions, retries, bookmarks and the wording of failures."""

from __future__ import annotations

import contextlib
import logging
import random
import re
import threading
import time
from collections.abc import Callable, Generator, Iterator, Mapping
from typing import Any, LiteralString, NamedTuple, TypeVar, cast

import neo4j
from neo4j import exceptions

from ..errors import QueryError, ServerError, TooLargeError, UsageError
from ..log import carrying_on, log_caught
from ..processes import usable_cores
from .address import RESTART_MARK, Address
from .diagnosis import diagnose

T = TypeVar("T")
Row = dict[str, Any]
Parameters = Mapping[str, Any]

# stepgraph's own queries keep their meaning whichever language version a server defaults to.
_LANGUAGE = "CYPHER 5 "
# A shared server does not tell how many cores it has, and others use them too.
_SHARED_CORES = 4
# More queries at once would crowd the private server's heap, and the client could not feed them.
_MOST_CORES = 8
# For batches that may be done twice. Two clients that delete beside each other can deadlock.
BATCH_RETRIES = 6
TIMED_OUT = "it ran past its time limit"
# In seconds. It doubles with each retry.
_FIRST_PAUSE = 0.2
_TERMINATE = """SHOW TRANSACTIONS YIELD transactionId AS id, metaData WHERE metaData.stepgraph = $name
TERMINATE TRANSACTIONS id YIELD message RETURN message"""
_OUT_OF_MEMORY = re.compile("OutOfMemory|TransactionMemoryLimit")
_BROKEN = re.compile("DatabaseUnavailable|Transaction(Commit|Start)Failed|TransactionLogError|critical error")

# The driver logs each lost connection; without a handler Python would print that to the terminal.
logging.getLogger("neo4j").addHandler(logging.NullHandler())


class _Unlogged:
    """The driver formats every parameter for its log, even while that is off, at more cost than sending it."""

    def __repr__(self) -> str:
        return "<rows>"


class _List(_Unlogged, list[Any]):
    pass


class _Map(_Unlogged, dict[str, Any]):
    pass


class Leash(NamedTuple):
    """What can end a query early: its time limit, and the name by which `Store.terminate` finds it."""

    seconds: float | None = None
    name: str | None = None

    def on(self, query: str) -> neo4j.Query:
        return neo4j.Query(_text(query), {"stepgraph": self.name} if self.name else None, self.seconds)


NO_LEASH = Leash()


class Transaction:
    def __init__(self, send: Callable[[LiteralString, Row], neo4j.Result]) -> None:
        self._send = send

    def run(self, query: str, **parameters: Any) -> list[Row]:
        copies: dict[str, _List | _Map] = {
            name: kind(cast(Any, value))
            for name, value in parameters.items()
            for plain, kind in ((list, _List), (dict, _Map))
            if type(value) is plain
        }
        try:
            return _rows(self._send(_text(_LANGUAGE + query), parameters | copies))
        finally:
            # The driver keeps them in a cycle, which the garbage collector would have to search and free.
            for copy in copies.values():
                copy.clear()


class Store:
    """Pools the connections to one database. Its methods may be called from several threads."""

    def __init__(self, address: Address) -> None:
        self.address = address
        # How many queries the server can work on at once.
        self.cores = min(usable_cores(), _MOST_CORES) if address.home else _SHARED_CORES
        # The queries that `planning_ahead` has been given. The server keeps their plans.
        self.planned: set[str] = set()
        # More heavy writes than that only starve its compiler and each other.
        self._write_slots = threading.Semaphore(self.cores)
        # A cluster may be electing a leader; a private server that has gone will not come back.
        self._retries = 4 if address.home else 8
        self._bookmarks = neo4j.GraphDatabase.bookmark_manager()  # pyright: ignore[reportUnknownMemberType]
        self._drivers: list[neo4j.Driver] = []
        self._driver = self._new_driver()
        # Closing a driver is the only way to hang up on a query, so each stream has one to itself while it runs.
        self._spare_drivers: list[neo4j.Driver] = []
        self._lock = threading.Lock()

    def close(self) -> None:
        for driver in list(self._drivers):
            driver.close()

    def write_slot(self) -> contextlib.AbstractContextManager[object]:
        """Gives the semaphore to hold during a heavy write."""
        return self._write_slots

    def version(self) -> tuple[int, ...]:
        """Connects without retrying, so that a wrong address fails at once."""
        with self._explained():
            try:
                # Not get_server_info, which routes to the home database: the user may have none.
                with self._session(write=False) as session:
                    agent = session.run("RETURN 1").consume().server.agent  # pyright: ignore[reportUnknownMemberType]
            except exceptions.DriverError as error:
                if not self.address.home and (cause := diagnose(self.address.uri)):
                    raise ServerError(f"{self.address.uri} {cause}") from error
                raise
        return tuple(map(int, re.findall(r"\d+", agent.partition("/")[2])[:2]))

    def read(self, query: str, *, seconds: float | None = None, **parameters: Any) -> list[Row]:
        # A transaction that commits by itself takes one exchange with the server instead of three.
        def attempt() -> list[Row]:
            with self._session(write=False) as session:
                transaction = Transaction(lambda text, given: session.run(Leash(seconds).on(text), given))
                return transaction.run(query, **parameters)

        return self._retried(attempt, self._retries)

    def write(self, query: str, **parameters: Any) -> list[Row]:
        return self.transact(lambda tx: tx.run(query, **parameters))

    def transact(self, work: Callable[[Transaction], T]) -> T:
        """Runs the work in one write transaction, and again if that fails for a passing reason."""

        # Not the driver's `execute_write`, nor `with` on the transaction. After a failure both look at a connection
        # that is back in the pool, and if another thread has it by then, they lose the error and its retry.
        def attempt() -> T:
            with self._session(write=True) as session:
                transaction = session.begin_transaction()
                result = work(Transaction(transaction.run))
                transaction.commit()
                return result

        return self._retried(attempt, self._retries)

    def write_in_batches(self, query: str, *, retries: int = 0, **parameters: Any) -> None:
        """Runs a query with `IN TRANSACTIONS`, which commits as it goes. Retry only what may be done twice."""

        def attempt() -> None:
            with self._session(write=True) as session:
                session.run(_text(_LANGUAGE + query), parameters).consume()

        self._retried(attempt, retries)

    def plan(self, query: str, parameters: Parameters) -> tuple[str | None, Row]:
        """Gives the query's type (`r`, `w`, `rw` or `s`) and its plan, without running it."""
        with self._explained(prefix="EXPLAIN\n"), self._session(write=False) as session:
            summary = session.run(_text(f"EXPLAIN\n{query}"), dict(parameters)).consume()
        return summary.query_type, cast(Row, summary.plan or {})  # pyright: ignore[reportUnknownMemberType]

    def profile(self, query: str, parameters: Parameters, *, language: str = _LANGUAGE, leash: Leash = NO_LEASH) -> Row:
        """Runs a query that only reads, and returns its plan with the database hits."""
        with self._explained(), self._session(write=False) as session:
            summary = session.run(leash.on(f"{language}PROFILE {query}"), dict(parameters)).consume()
        return cast(Row, summary.profile)  # pyright: ignore[reportUnknownMemberType]

    @contextlib.contextmanager
    def stream(
        self, query: str, parameters: Parameters, *, write: bool = False, leash: Leash = NO_LEASH
    ) -> Generator[tuple[list[str], Iterator[neo4j.Record]]]:
        """Runs a query as it is written, and gives its columns and its rows, which are fetched as they are read."""
        with self._lock:
            driver = self._spare_drivers.pop() if self._spare_drivers else self._new_driver()
        try:
            with self._explained(), self._session(write=write, driver=driver) as session:
                try:
                    result = session.run(leash.on(query), dict(parameters))
                    yield list(result.keys()), iter(result)
                except (KeyboardInterrupt, BrokenPipeError):
                    # Hanging up ends the query. Closing its session would wait for it.
                    self._drivers.remove(driver)
                    driver.close()
                    raise
        finally:
            if driver in self._drivers:
                self._spare_drivers.append(driver)

    def terminate(self, name: str) -> None:
        """Ends the queries that run on a leash of this name."""
        with self._explained(), self._session(write=False) as session:
            session.run(_text(_LANGUAGE + _TERMINATE), name=name).consume()

    def _new_driver(self) -> neo4j.Driver:
        try:
            driver = neo4j.GraphDatabase.driver(  # pyright: ignore[reportUnknownMemberType]
                self.address.uri,
                auth=(self.address.username, self.address.password),
                telemetry_disabled=True,
                notifications_min_severity="OFF",
                connection_timeout=10,
            )
        except (exceptions.ConfigurationError, ValueError) as error:
            raise UsageError(f"{self.address.uri!r} is not a Neo4j address: {error}") from error
        self._drivers.append(driver)
        return driver

    def _retried(self, attempt: Callable[[], T], retries: int) -> T:
        with self._explained():
            for number in range(retries):
                try:
                    return attempt()
                except (exceptions.Neo4jError, exceptions.DriverError) as error:
                    # Work that is too large would be so again.
                    if not error.is_retryable() or _OUT_OF_MEMORY.search(str(error)):
                        raise
                    log_caught()
                # Unequal pauses keep two clients from meeting again.
                time.sleep(_FIRST_PAUSE * 2**number * random.uniform(0.8, 1.2))
            return attempt()

    def _session(self, *, write: bool, driver: neo4j.Driver | None = None) -> neo4j.Session:
        return (driver or self._driver).session(  # pyright: ignore[reportUnknownMemberType]
            database=self.address.database,
            default_access_mode=neo4j.WRITE_ACCESS if write else neo4j.READ_ACCESS,
            bookmark_manager=self._bookmarks,
            fetch_size=10_000,
        )

    @contextlib.contextmanager
    def _explained(self, prefix: str = "") -> Generator[None]:
        try:
            yield
        except (exceptions.Neo4jError, exceptions.DriverError) as error:
            raise self._explain(error, prefix) from error

    def _explain(self, error: Exception, prefix: str = "") -> ServerError | QueryError:
        uri, home = self.address.uri, self.address.home
        if isinstance(error, exceptions.AuthError):
            remedy = "Check NEO4J_USERNAME and NEO4J_PASSWORD."
            if home:
                remedy = f"Delete {home / 'password'}: the next command makes a new one, and keeps the models."
            return ServerError(f"{uri} refused the password. {remedy}")
        if not isinstance(error, exceptions.Neo4jError):
            if home:
                return ServerError(
                    "lost the connection to the private Neo4j. Run the command again: it restarts the server, "
                    f"and no stored model is lost. See {home / 'neo4j' / 'server.log'}"
                )
            return ServerError(f"cannot reach Neo4j at {uri}. Check NEO4J_URI, and that the server runs.")
        code, message = error.code or "", error.message or ""
        if _OUT_OF_MEMORY.search(code):
            remedy = "Set STEPGRAPH_HEAP_MB higher and run `stepgraph server stop`." if home else "Give it more heap."
            return TooLargeError(f"Neo4j has too little memory for this work. {remedy}")
        if "TransactionTimedOut" in code:
            return QueryError(TIMED_OUT)
        if "DatabaseNotFound" in code:
            return ServerError(f"{uri} has no database {self.address.database!r}. Check NEO4J_DATABASE.")
        if isinstance(error, exceptions.ClientError):
            return _query_error(message, prefix)
        if home and _BROKEN.search(f"{code} {message}"):
            with carrying_on(OSError):
                (home / RESTART_MARK).touch()
        return ServerError(
            f"Neo4j failed: {message.rstrip('.')}. If its disk is full, make room; then run the command again."
        )


def _query_error(message: str, prefix: str) -> QueryError:
    """Gives the position in the query as its author wrote it, without the lines put before it."""
    position = re.search(r"\(line (\d+), column (\d+) \(offset: \d+\)\)", message)
    if not position:
        return QueryError(message)
    line = int(position[1]) - prefix.count("\n")
    return QueryError(message.replace(position[0], f"(line {line}, column {position[2]})"), line)


def _rows(result: neo4j.Result) -> list[Row]:
    columns = result.keys()
    return [dict(zip(columns, cast(tuple[Any, ...], record), strict=True)) for record in result]


def _text(query: str) -> LiteralString:
    return cast(LiteralString, query)
