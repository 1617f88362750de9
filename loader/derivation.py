"""Runs the Cypher in derive/, which stores the facts that several rules and queries need."""

from __future__ import annotations

import contextlib
import re
from collections.abc import Callable, Mapping, Set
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


def query_of(derivation: CypherFile, *, in_batches: bool) -> str:
    # In batches, all is read before anything is written: a commit can rearrange what a read is walking.
    return f"updateStrategy=eager {derivation.cypher}" if in_batches else _IN_BATCHES.sub("", derivation.cypher)


def derive(store: Store, labels: Mapping[str, Set[str]], instances: int, on_step: Callable[[float], None]) -> None:
    """`labels` holds those of each pending model's key."""
    due = [
        (derivation, keys)
        for derivation in derivations()
        if (keys := [key for key, own in labels.items() if not own.isdisjoint(derivation.value("needs").split())])
    ]
    if due and instances <= _ONE_TRANSACTION:
        # For most files the commits would cost more than the work.
        with contextlib.suppress(TooLargeError):
            store.transact(lambda tx: [tx.run(query_of(each, in_batches=False), keys=keys) for each, keys in due])
            return
    for done, (derivation, keys) in enumerate(due):
        on_step(done / len(due))
        store.write_in_batches(query_of(derivation, in_batches=True), keys=keys)
