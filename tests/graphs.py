"""A repository's whole graph, in a form that does not depend on keys, times or the order of writing."""

import json
from collections import Counter

# They differ from one load to the next.
PASSING = {"key", "_model", "loaded_at", "load_seconds", "locked_at", "totalled", "changed_at", "stamp"}
NODES = "MATCH (node) RETURN elementId(node), labels(node), properties(node)"
LINKS = "MATCH (a)-[link]->(b) RETURN elementId(a), type(link), properties(link), elementId(b)"


def spelled(properties):
    """`repr` tells 1 from 1.0 and from True, and 0.0 from -0.0."""
    lasting = {name: value for name, value in properties.items() if name not in PASSING}
    if "results" in lasting:
        lasting["results"] = sorted(json.loads(lasting["results"]).items())
    return repr(sorted(lasting.items()))


def whole_graph(store):
    """Counts each node and each relationship. A node that is no instance is known by its content and its owner."""
    with store.stream(NODES, {}) as (_, rows):
        nodes = {element: (" ".join(sorted(labels)), properties) for element, labels, properties in rows}
    with store.stream(LINKS, {}) as (_, rows):
        links = list(map(tuple, rows))
    paths = {own["key"]: own["path"] for labels, own in nodes.values() if "Model" in labels.split()}
    owners = {
        b: a for a, type_, _, b in links if type_ in ("HAS_ENTITY", "HAS_ATTRIBUTE", "HAS_DEVIATION", "HAS_POLY_EDGE")
    }
    corners = {}
    for a, type_, _, b in links:
        if type_ == "ENDS_AT":
            corners.setdefault(a, []).append(nodes[b][1]["_id"])

    def name(element):
        labels, own = nodes[element]
        if "_id" in own:
            return paths.get(own["_model"]), own["_id"]
        if element in owners:
            return name(owners[element]), labels, spelled(own), *sorted(corners.get(element, ()))
        return labels, own.get("path")

    graph = Counter((name(element), labels, spelled(own)) for element, (labels, own) in nodes.items())
    return graph + Counter((name(a), type_, spelled(own), name(b)) for a, type_, own, b in links)
