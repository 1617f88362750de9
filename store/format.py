"""The store's format: its version, constraints and indexes."""

from __future__ import annotations

from ..errors import QueryError, ServerError
from ..log import carrying_on
from .connection import Store

FORMAT_VERSION = 1
_OLDEST_SERVER = (5, 26)

# Where rules and queries enter a model. An index on a label that few nodes have costs a load next to nothing.
_ENTRY_LABELS = (
    "connected_face_set",
    "face",
    "path",
    "edge",
    "manifold_solid_brep",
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
    "INDEX stepgraph_gyration IF NOT EXISTS FOR (n:manifold_solid_brep) ON (n._gyration)",
)


# A node holds its labels in 36 bits of its own record only if their numbers are small, so these are made first.
_COMMONEST_LABELS = """
Instance representation_item geometric_representation_item topological_representation_item point cartesian_point
direction edge oriented_edge edge_curve vertex vertex_point curve line vector placement axis2_placement_3d
loop path edge_loop face_bound face_outer_bound face face_surface advanced_face surface elementary_surface plane
cylindrical_surface conic circle
"""


def prepare(store: Store) -> None:
    """Sets up an empty store, and refuses one that this release cannot use."""
    if (server := store.version()) < _OLDEST_SERVER:
        found = ".".join(map(str, server))
        raise ServerError(f"{store.address.uri} runs Neo4j {found}; stepgraph needs 5.26 or later.")
    rows = store.read("MATCH (s:StepgraphStore) RETURN s.format AS format, s.indexes AS indexes")
    if not rows:
        if store.address.home:
            _tune_private(store)
        _create_schema(store)
    elif rows[0]["format"] != FORMAT_VERSION:
        raise ServerError(
            f"the repository has format {rows[0]['format']}, written by a newer stepgraph; "
            f"this release reads format {FORMAT_VERSION}. Upgrade stepgraph."
        )
    elif (rows[0]["indexes"] or 0) < len(_SCHEMA):
        # An earlier release made fewer, and can still use the store with more. A user who may only read needs none.
        with carrying_on(QueryError):
            _create_schema(store)


def is_empty(store: Store) -> bool:
    """Tells whether it holds nothing that `prepare` would not make again: no model, history, or data of a user's."""
    # The server answers this from its counts.
    if store.read("MATCH (node) RETURN count(node) AS nodes")[0]["nodes"] > 1:
        return False
    indexes = store.read("SHOW INDEXES YIELD name, type WHERE type <> 'LOOKUP' RETURN name")
    has_other = store.read("MATCH (node) WHERE NOT node:StepgraphStore OR (node)--() RETURN 1")
    return not has_other and {row["name"] for row in indexes} <= {item.split()[1] for item in _SCHEMA}


def _create_schema(store: Store) -> None:
    store.transact(lambda tx: [tx.run(f"CREATE {item}") for item in _SCHEMA])
    # By name, since someone else's index on a shared server may never come online.
    store.write("UNWIND $names AS name CALL db.awaitIndex(name, 3600)", names=[item.split()[1] for item in _SCHEMA])
    store.write(
        "MERGE (s:StepgraphStore {name: 'stepgraph'}) SET s.format = $format, s.indexes = $indexes",
        format=FORMAT_VERSION,
        indexes=len(_SCHEMA),
    )


def _tune_private(store: Store) -> None:
    """What speeds a load up, but is not ours to do to a shared server."""
    store.write("UNWIND $labels AS label CALL db.createLabel(label)", labels=_COMMONEST_LABELS.split())
    # Queries enter by nodes, and this index is written for every relationship.
    for row in store.write("SHOW LOOKUP INDEXES YIELD name, entityType WHERE entityType = 'RELATIONSHIP'"):
        store.write("DROP INDEX $name IF EXISTS", name=row["name"])
