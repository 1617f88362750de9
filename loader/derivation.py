"""Runs the Cypher in derive/, which stores the facts that several rules and queries need."""

from __future__ import annotations

from collections.abc import Set
from functools import cache
from pathlib import Path

from ..store.connection import Store
from ..store.cypher_file import CypherFile, read_cypher_file

_FOLDER = Path(__file__).parent / "derive"


@cache
def derivations() -> list[CypherFile]:
    return [
        read_cypher_file(path, ("derives", "needs"), [_FOLDER]) for path in sorted(_FOLDER.glob("*.cypher"))
    ]


def derive(store: Store, key: str, labels: Set[str]) -> None:
    for derivation in derivations():
        if not labels.isdisjoint(derivation.value("needs").split()):
            store.write_in_batches(derivation.cypher, key=key)
