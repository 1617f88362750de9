"""Runs the Cypher in derive/, which stores the facts that several rules and queries need."""

from __future__ import annotations

import contextlib
import re
from collections.abc import Callable, Set
from functools import cache
from pathlib import Path

from ..errors import TooLargeError
from ..store.connection import Store
from ..store.cypher_file import CypherFile, read_cypher_file

_FOLDER = Path(__file__).parent / "derive"
_ONE_TRANSACTION = 100_000
_IN_BATCHES = re.compile(r" IN TRANSACTIONS( OF \d+ ROWS)?")


@cache
def derivations() -> list[CypherFile]:
    return [read_cypher_file(path, ("derives", "needs"), [_FOLDER]) for path in sorted(_FOLDER.glob("*.cypher"))]


def derive(store: Store, key: str, labels: Set[str], instances: int, on_step: Callable[[float], None]) -> None:
    queries = [each.cypher for each in derivations() if not labels.isdisjoint(each.value("needs").split())]
    if instances <= _ONE_TRANSACTION:
        # For most files the commits would cost more than the work.
        with contextlib.suppress(TooLargeError):
            store.transact(lambda tx: [tx.run(_IN_BATCHES.sub("", query), key=key) for query in queries])
            return
    for done, query in enumerate(queries):
        on_step(done / len(queries))
        # All is read before anything is written: a commit can rearrange the relationships that a read is walking.
        store.write_in_batches(f"updateStrategy=eager {query}", key=key)
