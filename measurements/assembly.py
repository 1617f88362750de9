"""Reads where each solid of some models lies: in which shape, of which part, in which assembly."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from ..geometry.evaluation.attributes import FAILURES, reference
from ..geometry.evaluation.placements import Frame, placement, transformation
from ..geometry.ragged import Array
from ..instance import Instance
from ..log import log_caught
from ..store.connection import Store
from ..store.subgraph import fetch_subgraph

# More than this would not fit in memory.
MOST_PLACEMENTS = 1_000_000

DEFINITIONS = """
UNWIND $keys AS key
MATCH (definition:product_definition {_model: key}) USING INDEX SEEK definition:product_definition(_model)
OPTIONAL MATCH (definition)-[:formation]->()-[:of_product]->(product)
RETURN key, collect([
  definition._id, toStringOrNull(CASE WHEN product.name <> '' THEN product.name ELSE product.id END), product._id,
  [(definition)-[link:HAS_SHAPE|MADE_OF|RESOLVES_TO|DEFINED_IN]->(end) | [type(link), end._model, end._id, end._hollow]]
]) AS definitions
"""
_OCCURRENCES = """
UNWIND $products AS row
MATCH (product:Instance {_model: row[0], _id: row[1]}) USING INDEX SEEK product:Instance(_model, _id)
MATCH (product)-[link:HAS_COMPONENT]->(part)
WITH row, link, part, link.occurrence AS id
MATCH (usage:Instance {_model: row[0], _id: id}) USING INDEX SEEK usage:Instance(_model, _id)
RETURN row[0] AS key, row[1] AS product, collect([
  link.occurrence, link.name, part._id, link.quantity, link.rotation, link.location,
  [(usage)<-[:items]-(shape) | shape._id],
  [(usage)-[step:relating_product_definition|related_product_definition|PLACED_AT]->(end) | [type(step), end._id]]
]) AS occurrences
"""
SHAPES = """
UNWIND $keys AS key
MATCH (shape:representation {_model: key}) USING INDEX SEEK shape:representation(_model)
WITH key, shape WHERE shape:shape_representation OR (shape)-[:HAS_FACE_SET]->()
RETURN key, collect([
  shape._id, [(shape)-[:context_of_items]->(context) | context._millimetres][0],
  [(shape)-[:items]->(item) WHERE item:solid_model|tessellated_solid AND NOT (item)-[:PICTURES]->()
    | [item._id, item._volume, item._area, item._centroid, item._box, item._size, item:tessellated_solid]],
  [(shape)-[:HAS_FACE_SET]->(shell) WHERE NOT (shell)<-[:outer|voids|closed_shell_element]-()
    | [shell._id, 0.0, shell._area, null, shell._box, shell._size]] +
  [(shape)-[:items]->(mesh) WHERE mesh:tessellated_shell&!tessellated_solid AND NOT (mesh)-[:PICTURES]->()
    | [mesh._id, 0.0, mesh._area, null, mesh._box, mesh._size]] +
  [(shape)-[:items]->()-[:elements*0..1]->(sheet)
    WHERE sheet:surface AND coalesce(sheet._area, sheet._unmeasured) IS NOT NULL
    | [sheet._id, 0.0, sheet._area, null, sheet._box, sheet._size]],
  [(shape)-[:items]->(item)-[:mapping_source]->()-[:mapped_representation]->(mapped) | [item._id, mapped._id]]
]) AS shapes
"""
# The definitions that reach a shape only through one of their aspects, or through the placement of one of their usages.
_DISTANT_OWNERS = """
UNWIND $shapes AS row
MATCH (shape:Instance {_model: row[0], _id: row[1]}) USING INDEX SEEK shape:Instance(_model, _id)
UNWIND [(shape)<-[:used_representation]-()-[:definition*1..2]->()-[:of_shape]->()-[:definition]->(owner) | owner] +
  [(shape)<-[:rep_1]-()<-[:representation_relation]-()-[:represented_product_relation]->()-[:definition]->()
    -[:related_product_definition]->(owner) | owner] AS owner
RETURN DISTINCT row[0] AS key, row[1] AS shape, owner._id AS owner ORDER BY shape
"""


class Body(NamedTuple):
    """A solid, a face set that belongs to none, or a bounded surface. None stands for a missing measurement."""

    instance: int
    volume: float | None
    area: float | None
    centroid: list[float] | None
    box: list[float] | None
    size: float | None
    is_tessellated: bool = False


class Use(NamedTuple):
    """A point `p` of the node lies at `rotation @ p + location` in what uses it, in millimetres."""

    node: Node
    # (3, 3) and (3,). They are NaN where the file gives no placement, or one that cannot be read.
    rotation: Array
    location: Array
    quantity: float = 1
    # Of the occurrence, if it is one.
    instance: int | None = None
    # Of the mapped item, where a part places one of its own shapes in another.
    mapped_item: int | None = None
    name: str = ""


@dataclass(slots=True, eq=False)
class Node:
    """A product definition, or a representation."""

    key: str
    instance: int
    is_definition: bool
    name: str = ""
    solids: list[Body] = field(default_factory=list[Body])
    surfaces: list[Body] = field(default_factory=list[Body])
    uses: list[Use] = field(default_factory=list[Use], repr=False)
    # False if it stands for a file that is not loaded.
    is_whole: bool = True


class _Definition(NamedTuple):
    product: int | None
    # For each type of its derived relationships, the key and the id of their ends.
    ends: dict[str, list[tuple[str, int]]]
    # Whether it leaves its content to another file.
    is_hollow: bool


def read_assemblies(store: Store, keys: Sequence[str]) -> list[Node]:
    """The definitions and the representations of these models, which must include all that they refer to."""
    nodes: dict[tuple[str, int], Node] = {}
    mapped: dict[Node, list[list[int]]] = {}
    units: dict[Node, float] = {}
    for row in store.read(SHAPES, keys=list(keys)):
        for id_, millimetres, solids, surfaces, items in row["shapes"]:
            node = nodes[row["key"], id_] = Node(row["key"], id_, False)
            node.solids, node.surfaces = (
                sorted({b[0]: Body(*b) for b in some}.values()) for some in (solids, surfaces)
            )
            mapped[node], units[node] = sorted(items), millimetres or 1.0
    definitions = _read_definitions(store, keys)
    nodes |= {(node.key, node.instance): node for node in definitions}
    own_items: dict[str, dict[tuple[Node, int], Node]] = {}
    for node, definition in definitions.items():
        shapes = {id_: nodes[key, id_] for key, id_ in sorted(definition.ends["HAS_SHAPE"]) if (key, id_) in nodes}
        inner = {
            (shape, item): shapes[id_] for shape in shapes.values() for item, id_ in mapped[shape] if id_ in shapes
        }
        own_items.setdefault(node.key, {}).update(inner)
        others = [nodes[end] for end in definition.ends["RESOLVES_TO"] if end in nodes]
        node.is_whole = bool(others) or not definition.is_hollow
        # A definition that has a shape of its own needs none from the file that it names.
        parts = others if definition.is_hollow else _distinct(set(shapes.values()) - set(inner.values()))
        node.uses = [Use(part, np.eye(3), np.zeros(3)) for part in parts]
    _add_distant_shapes(store, nodes, definitions)
    _add_occurrences(store, definitions)
    for key, items in own_items.items():
        instances = fetch_subgraph(store, key, [item for _, item in items], ["mapped_representation"])
        for (shape, item), inner in items.items():
            shape.uses.append(Use(inner, *_mapping(instances.get(item), units[inner], units[shape]), mapped_item=item))
    return list(nodes.values())


def _read_definitions(store: Store, keys: Sequence[str]) -> dict[Node, _Definition]:
    definitions: dict[Node, _Definition] = {}
    for row in store.read(DEFINITIONS, keys=list(keys)):
        # In a damaged file a definition may lead to several products.
        for id_, name, product, links in {each[0]: each for each in row["definitions"]}.values():
            ends: dict[str, list[tuple[str, int]]] = defaultdict(list)
            for type_, key, end, _ in links:
                ends[type_].append((key, end))
            is_hollow = any(hollow for type_, _, _, hollow in links if type_ == "DEFINED_IN")
            definitions[Node(row["key"], id_, True, name or "")] = _Definition(product, ends, is_hollow)
    return definitions


def _add_distant_shapes(
    store: Store, nodes: Mapping[tuple[str, int], Node], owners: Mapping[Node, _Definition]
) -> None:
    """Gives the parts those bodies that HAS_SHAPE does not lead to, but that importers read."""

    def bodies(shape: Node) -> set[tuple[str, int]]:
        return {(shape.key, body.instance) for body in shape.solids + shape.surfaces}

    owned = {end for definition in owners.values() for end in definition.ends["HAS_SHAPE"] if end in nodes}
    held = {body for end in owned for body in bodies(nodes[end])}
    loose = [list(address) for address, node in nodes.items() if not bodies(node) <= held]
    for row in store.read(_DISTANT_OWNERS, shapes=loose) if loose and owners else ():
        shape, owner = nodes[row["key"], row["shape"]], nodes.get((row["key"], row["owner"]))
        if owner and owner.is_definition and held.isdisjoint(bodies(shape)):
            held |= bodies(shape)
            owner.uses.append(Use(shape, np.eye(3), np.zeros(3)))


def _add_occurrences(store: Store, definitions: Mapping[Node, _Definition]) -> None:
    """HAS_COMPONENT joins products. Its occurrence tells which of their definitions are meant."""
    by_id = {(node.key, node.instance): node for node in definitions}
    # By key, product, and the definition's own id or that of one of its shapes.
    assemblies: dict[tuple[str, int | None, int], list[Node]] = defaultdict(list)
    # By assembly and the component's product.
    components: dict[tuple[Node, int | None], Node] = {}
    for node, (product, ends, _) in definitions.items():
        for component in filter(None, map(by_id.get, ends["MADE_OF"])):
            components.setdefault((node, definitions[component].product), component)
        if ends["MADE_OF"]:
            for key, id_ in [(node.key, node.instance), *ends["HAS_SHAPE"]]:
                assemblies[key, product, id_].append(node)
    products = list({(key, product) for key, product, _ in assemblies if product is not None})
    for row in store.read(_OCCURRENCES, products=products) if products else ():
        key, occurrences = row["key"], sorted(row["occurrences"], key=itemgetter(0))
        for id_, name, part, quantity, rotation, location, shapes, steps in occurrences:
            owners = shapes + [end for step, end in steps if step == "relating_product_definition"]
            named = (by_id.get((key, end)) for step, end in steps if step == "related_product_definition")
            component = next(filter(None, named), None)
            # A placement that is not a plain one may also scale.
            quantity = np.nan if not location and any(step == "PLACED_AT" for step, _ in steps) else quantity
            place = np.reshape(rotation or [np.nan] * 9, (3, 3)), np.array(location or [np.nan] * 3)
            for node in {node for owner in owners for node in assemblies.get((key, row["product"], owner), ())}:
                if used := component or components.get((node, part)):
                    node.uses.append(Use(used, *place, quantity, id_, name=str(name or "")))


def _distinct(shapes: Iterable[Node]) -> Iterator[Node]:
    """Leaves out a shape that only lists again what others of the same part hold."""
    seen: set[int] = set()
    for shape in sorted(shapes, key=lambda each: (-len(each.solids) - len(each.surfaces), each.instance)):
        own = {body.instance for body in shape.solids + shape.surfaces}
        if not own or not own <= seen:
            yield shape
        seen |= own


def _mapping(item: Instance | None, inner_unit: float, outer_unit: float) -> tuple[Array, Array]:
    def frame(instance: Instance) -> Frame:
        return (transformation if "cartesian_transformation_operator" in instance.labels else placement)(instance)

    try:
        if item:
            origin = frame(reference(reference(item, "mapping_source"), "mapping_origin"))
            target = frame(reference(item, "mapping_target"))
            rotation = target.axes.T @ np.linalg.inv(origin.axes.T)
            return rotation, target.origin * outer_unit - rotation @ origin.origin * inner_unit
    except FAILURES:
        log_caught()
    return np.full((3, 3), np.nan), np.full(3, np.nan)


def bottom_up(nodes: Iterable[Node]) -> list[Node]:
    """Each node after all that it uses, by Kahn's algorithm. Those in or above a cycle are left out."""
    waiting = {node: {use.node for use in node.uses} for node in nodes}
    users: dict[Node, list[Node]] = {node: [] for node in waiting}
    for node, parts in waiting.items():
        for part in parts:
            users[part].append(node)
    order = [node for node, parts in waiting.items() if not parts]
    for node in order:
        for user in users[node]:
            waiting[user].remove(node)
            if not waiting[user]:
                order.append(user)
    return order


def tops_of(nodes: Sequence[Node]) -> list[Node]:
    """Of the nodes of one model: the definitions that no other uses. If there are none, its representations."""
    used = {use.node for node in nodes for use in node.uses}
    free = [node for node in nodes if node not in used]
    has_parts = any(node.is_definition and node.uses for node in nodes)
    return [node for node in free if node.is_definition == has_parts]
