"""The store's format: its version, constraints and indexes."""

from __future__ import annotations

from ..errors import ServerError
from .connection import Store

FORMAT_VERSION = 1
_OLDEST_SERVER = (5, 26)

# Where rules and queries enter a model. An index on a label that few nodes have costs a load next to nothing.
_ENTRY_LABELS = (
    "connected_face_set",
    "face",
    "path",
    "representation",
    "representation_context",
    "named_unit",
    "product",
    "product_definition",
)
# Constraints are on labels of stepgraph's own, since other people's data may hold `Model` nodes too.
_SCHEMA = (
    "CONSTRAINT stepgraph_store IF NOT EXISTS FOR (n:StepgraphStore) REQUIRE n.name IS UNIQUE",
    "CONSTRAINT stepgraph_model_path IF NOT EXISTS FOR (n:StepgraphModel) REQUIRE n.path IS UNIQUE",
    "CONSTRAINT stepgraph_folder IF NOT EXISTS FOR (n:StepgraphFolder) REQUIRE n.path IS UNIQUE",
    "INDEX stepgraph_sweep IF NOT EXISTS FOR (n:StepgraphSweep) ON (n.folder)",
    "INDEX stepgraph_swept_file IF NOT EXISTS FOR (n:StepgraphFile) ON (n.folder, n.name)",
    "INDEX stepgraph_swept_finding IF NOT EXISTS FOR (n:StepgraphSweptFinding) ON (n.folder, n.model)",
    "INDEX stepgraph_model IF NOT EXISTS FOR (n:Model) ON (n.key)",
    "INDEX stepgraph_instance IF NOT EXISTS FOR (n:Instance) ON (n._model, n._id)",
    *(f"INDEX stepgraph_{label} IF NOT EXISTS FOR (n:{label}) ON (n._model)" for label in _ENTRY_LABELS),
)


def prepare(store: Store) -> None:
    """Sets up an empty store, and refuses one that this release cannot use."""
    if (server := store.version()) < _OLDEST_SERVER:
        found = ".".join(map(str, server))
        raise ServerError(f"{store.address.uri} runs Neo4j {found}; stepgraph needs 5.26 or later.")
    rows = store.read("MATCH (s:StepgraphStore) RETURN s.format AS format")
    if not rows:
        store.transact(lambda tx: [tx.run(f"CREATE {item}") for item in _SCHEMA])
        store.write("CALL db.awaitIndexes(3600)")
        store.write("MERGE (s:StepgraphStore {name: 'stepgraph'}) SET s.format = $format", format=FORMAT_VERSION)
    elif rows[0]["format"] != FORMAT_VERSION:
        raise ServerError(
            f"the repository has format {rows[0]['format']}, written by a newer stepgraph; "
            f"this release reads format {FORMAT_VERSION}. Upgrade stepgraph."
        )
