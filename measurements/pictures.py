"""Links each mesh to the exact shape that it pictures: the one that it names, or else one of its part with its box."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from ..geometry.box_tree import BoxTree
from ..geometry.ragged import best
from ..store.connection import Row, Store
from ..store.waiting import in_chunks

_ROWS = 10_000
# As a share of a mesh's size: how far the sides of its box may lie from those of the exact shape. Chords cut corners.
_SAME_BOX = 0.05

_MESHES = """
UNWIND $rows AS row
MATCH (mesh:Instance {_model: row[0], _id: row[1]}) USING INDEX SEEK mesh:Instance(_model, _id)
"""
# Returns the others by the representations that hold them, each with the face sets of the same part.
_LINK_NAMED = f"""{_MESHES}
CALL (mesh) {{ MATCH (mesh)-[old:PICTURES]->() DELETE old }}
WITH mesh, COLLECT {{
  MATCH (mesh)-[:items*0..1]->()-[:geometric_link|topological_link]->(exact)
  WHERE exact:manifold_solid_brep|connected_face_set|face
  RETURN exact ORDER BY exact:face, exact._id LIMIT 1
}}[0] AS named
FOREACH (exact IN [each IN [named] WHERE each IS NOT NULL] | CREATE (mesh)-[:PICTURES]->(exact))
WITH mesh WHERE named IS NULL AND mesh._box IS NOT NULL
MATCH (mesh)<-[:items]-(shape)
WITH shape, collect([mesh._id, mesh._box, mesh._size]) AS meshes
RETURN shape._model AS key, meshes, COLLECT {{
  UNWIND [shape] + [(shape)<-[:HAS_SHAPE]-(part)-[:HAS_SHAPE]->(other) WHERE part:product_definition | other] AS beside
  MATCH (beside)-[:HAS_FACE_SET]->(exact) WHERE exact._box IS NOT NULL
  RETURN [exact._id, exact._box]
}} AS exact
"""
_LINK = f"""{_MESHES}
MATCH (exact:Instance {{_model: row[0], _id: row[2]}}) USING INDEX SEEK exact:Instance(_model, _id)
CREATE (mesh)-[:PICTURES]->(exact)
"""


def link_pictures(store: Store, meshes: Sequence[tuple[str, int]]) -> None:
    """`meshes` holds the key and the id of each tessellated solid and shell. They must have been measured."""
    chunks = in_chunks(list(map(list, meshes)), _ROWS, lambda some: store.write(_LINK_NAMED, rows=some))
    found = (each for rows in chunks for row in rows if row["exact"] for each in _same_boxes(row))
    least = {(key, mesh): exact for key, mesh, exact in sorted(found, reverse=True)}
    in_chunks([[*mesh, exact] for mesh, exact in least.items()], _ROWS, lambda some: store.write(_LINK, rows=some))


def _same_boxes(row: Row) -> Iterator[tuple[str, int, int]]:
    """Yields the key and the ids of a mesh and a face set, among them each mesh's match with the least id."""
    meshes, boxes, sizes = map(np.array, zip(*row["meshes"], strict=True))
    exact, exact_boxes = map(np.array, zip(*row["exact"], strict=True))
    margins = _SAME_BOX * sizes[:, None]
    # The tree holds only the lowest corners, so that boxes which merely overlap are no candidates.
    tree = BoxTree(exact_boxes[:, None, :3].repeat(2, 1), np.zeros(len(exact), dtype=int), 1)
    near = np.stack([boxes[:, :3] - margins, boxes[:, :3] + margins], 1)
    for own, others in tree.overlapping(near, np.zeros(len(meshes), dtype=int)):
        is_same = (np.abs(exact_boxes[others] - boxes[own]) < margins[own]).all(1)
        own, ids = own[is_same], exact[others[is_same]]
        yield from ((row["key"], int(meshes[own[at]]), int(ids[at])) for at in best(-ids, own))
