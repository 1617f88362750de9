"""Spells a value that a query returns on one line."""

from typing import Any, cast

from neo4j.graph import Node, Path, Relationship

from ..wording import instance_name


def describe(value: Any) -> str:
    """Spells any value. An instance becomes `#57=EDGE_CURVE`."""
    match value:
        case str():
            return value
        case None:
            return "null"
        case bool():
            return str(value).lower()
        case Node():
            return _describe_node(value)
        case Relationship():
            return f"[:{value.type}{f' {describe(dict(value))}' if len(value) else ''}]"
        case Path():
            text = describe(value.start_node)
            for node, link in zip(value.nodes[1:], value.relationships, strict=True):
                arrow = f"-[:{link.type}]->" if link.end_node == node else f"<-[:{link.type}]-"
                text += f" {arrow} {describe(node)}"
            return text
        case list():
            return f"[{', '.join(map(describe, cast(list[Any], value)))}]"
        case dict():
            items = sorted(cast(dict[str, Any], value).items())
            return "{" + ", ".join(f"{key}: {describe(member)}" for key, member in items) + "}"
        case _:
            return str(value)


def _describe_node(node: Node) -> str:
    properties: dict[str, Any] = dict(node)
    if "Instance" in node.labels and isinstance(properties.get("_entity"), str) and "_id" in properties:
        return instance_name(properties["_id"], properties["_entity"])
    if "StepgraphModel" in node.labels:
        return f"(:Model {describe({'name': properties.get('name')})})"
    return f"({''.join(f':{label}' for label in sorted(node.labels))} {describe(properties)})"
