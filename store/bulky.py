"""Reads the properties of large meshes apart from all others.

Once a query has read a large array, Neo4j spends as long on each small one that follows. Thousands of faces after
their shared list of points would take minutes.
"""

from __future__ import annotations

from .connection import Row, Store
from .models import MODELS_BY_KEY

# Lists of coordinates and triangulated faces say how many points they have.
_POINTS = "coalesce(node.npoints, node.pnmax)"
IS_BULKY = f"coalesce(node:tessellated_item AND {_POINTS} > 500, false)"
# Stands for `properties(node)`. Those of a bulky node come from `read_bulky`.
LIGHT_PROPERTIES = f"CASE WHEN {IS_BULKY} THEN {{_id: node._id}} ELSE properties(node) END"
_BULKY = f"""{MODELS_BY_KEY} WHERE 'tessellated_item' IN model.labels
MATCH (node:Instance {{_model: key}}) USING INDEX SEEK node:Instance(_model, _id)
WHERE node._id IS NOT NULL AND {IS_BULKY}
WITH node ORDER BY {_POINTS}, node:coordinates_list
RETURN properties(node) AS properties
"""


def read_bulky(store: Store, key: str) -> dict[int, Row]:
    """Reads the properties of a model's bulky instances by id, from the smallest to the largest."""
    return {row["properties"]["_id"]: row["properties"] for row in store.read(_BULKY, keys=[key])}
