"""One instance with its surroundings, as `show` prints it."""

from __future__ import annotations

from dataclasses import dataclass

from ..errors import UsageError
from ..part21.writer import format_instance, format_value
from ..store.connection import Store
from ..store.models import Model
from .values import REFERENCES, Rebuilder

_INSTANCE = f"""
MATCH (node:Instance {{_model: $key, _id: $id}}) USING INDEX SEEK node:Instance(_model, _id)
RETURN [label IN labels(node) WHERE label <> 'Instance'] AS labels,
  COLLECT {{
    MATCH (node)-[link]->(other) WHERE type(link) = toLower(type(link))
    RETURN [other._id, other._entity, other._line, type(link), link.index] ORDER BY type(link), link.index
  }} AS outgoing,
  COLLECT {{
    MATCH (node)<-[link]-(other) WHERE type(link) = toLower(type(link))
    RETURN [other._id, other._entity, other._line, type(link), link.index]
    ORDER BY other._id, type(link), link.index
  }} AS incoming,
  properties(node) AS properties, {REFERENCES}"""


@dataclass(frozen=True, slots=True)
class Neighbour:
    """The other end of a reference, and the attribute that holds the reference."""

    instance: int
    entity: str
    line: int
    attribute: str
    index: int | None


@dataclass(frozen=True, slots=True)
class InstanceView:
    """`text` is the whole statement, and `attributes` has each value, both in Part 21."""

    model: str
    instance: int
    entity: str
    line: int
    labels: list[str]
    text: str
    attributes: dict[str, str]
    refers_to: list[Neighbour]
    referred_by: list[Neighbour]


def view_instance(store: Store, model: Model, id: int) -> InstanceView:
    if not (rows := store.read(_INSTANCE, key=model.key, id=id)):
        raise UsageError(f"{model.name} has no instance #{id}")
    row, properties = rows[0], rows[0]["properties"]
    rebuilt = Rebuilder(store, model.key).rebuild(properties, row["references"])
    return InstanceView(
        model=model.name,
        instance=id,
        entity=properties["_entity"],
        line=properties["_line"],
        labels=sorted(row["labels"]),
        text=format_instance(id, rebuilt.entity, rebuilt.parameters),
        attributes={name: format_value(value) for name, value in rebuilt.attributes.items()},
        refers_to=[Neighbour(*values) for values in row["outgoing"]],
        referred_by=[Neighbour(*values) for values in row["incoming"]],
    )
