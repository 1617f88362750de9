"""Which words of a query are taken for properties of nodes."""

import pytest

from stepgraph.queries.spelling import written_properties


@pytest.mark.parametrize(
    ("cypher", "found"),
    [
        ("MATCH (p:product) RETURN p.nmae", [("nmae", False)]),
        ("MATCH (n {id: 57, name: 'a'}) RETURN n", [("id", True), ("name", False)]),
        ("MATCH (a)-->(b:face) WHERE b.id = 4 RETURN a.`x y`", [("id", True), ("x y", False)]),
        ("MATCH (n) WITH n, {a: 1} AS map RETURN map.a, n {.name, b: 1}, point({x: 1, y: 2})", []),
        ("UNWIND $rows AS row MATCH (n) WHERE n = (row) RETURN row.z, 1.5, 'n.text' // n.remark", []),
    ],
)
def test_only_the_properties_of_nodes_count(cypher, found):
    assert list(written_properties(cypher)) == found
