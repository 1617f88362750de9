"""A model's product structure, through all its files, read into memory."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from operator import itemgetter

from ..store.connection import Store
from ..store.models import AND_FILES_BELOW
from ..wording import given_name

_FILES = f"""{AND_FILES_BELOW}
RETURN file.key AS key, file.name AS name, file.path AS path, file.results IS NOT NULL AS checked
"""
# Lists, since the driver is slow to make an object of each of many rows.
_DEFINITIONS = """
UNWIND $keys AS key
MATCH (definition:product_definition {_model: key}) USING INDEX SEEK definition:product_definition(_model)
OPTIONAL MATCH (definition)-[:formation]->(formation)-[:of_product]->(product)
WITH key, definition, formation, product
// Documents and raw materials are products too, and no part of an assembly.
WHERE (formation IS NULL OR NOT (formation)<-[:related_product]-(:document_product_association))
  AND (EXISTS { (definition)-[:MADE_OF|HAS_SHAPE]-() }
    OR NOT (definition)<-[:related_product_definition]-(:make_from_usage_option))
RETURN key, collect([
  definition._id, toStringOrNull(product.id), toStringOrNull(product.name),
  [(definition)-[:HAS_SHAPE]->(shape) | shape._id],
  [(definition)-[link:MADE_OF|RESOLVES_TO]->(other) | [other._model, other._id, link.quantity]],
  [(definition)-[:DEFINED_IN]->(document) WHERE document._hollow |
    [document._names[0], document._state, [(document)-[:RESOLVES_TO]->(target) | target.readable][0]]][0],
  product._id, [(product)-[use:HAS_COMPONENT]->(part) | [use.occurrence, part._id, toStringOrNull(use.name)]],
  [(definition)-[:HAS_SHAPE]->()-[:items]->(body)
    WHERE body:solid_model|shell_based_surface_model|face_based_surface_model|tessellated_solid|tessellated_shell
      AND NOT (body)-[:PICTURES]->() | [body._id, toStringOrNull(body.name)]]
]) AS definitions
"""

Quantity = int | float


@dataclass(frozen=True, slots=True)
class File:
    key: str
    name: str
    path: str
    checked: bool


@dataclass(frozen=True, slots=True)
class TreeBody:
    """A solid or a surface model of a product's own shape. Its name is empty if the file gives none."""

    instance: int
    name: str


@dataclass(slots=True, eq=False)
class Definition:
    """A product definition. One that stands for another file's is replaced by that, where it is linked."""

    file: File
    instance: int
    id: str
    name: str
    shapes: list[int]
    components: dict[Definition, Quantity] = field(default_factory=lambda: {}, repr=False)
    # The file that it stands for and why that is not linked.
    unresolved: str | None = None
    bodies: list[TreeBody] = field(default_factory=list[TreeBody])
    # For each component, the names that its occurrences have.
    occurrences: dict[Definition, list[str]] = field(default_factory=lambda: {}, repr=False)


@dataclass(frozen=True, slots=True)
class Structure:
    files: list[File]
    tops: list[Definition]
    # All that the tops contain, themselves included.
    definitions: list[Definition]


def read_structure(store: Store, key: str) -> Structure:
    files = {row["key"]: File(**row) for row in store.read(_FILES, keys=[key])}
    found: dict[tuple[str, int], Definition] = {}
    links: dict[Definition, list[tuple[str, int, Quantity | None]]] = {}
    products: dict[Definition, int | None] = {}
    names: dict[Definition, dict[int | None, list[str]]] = {}
    for row in store.read(_DEFINITIONS, keys=list(files)):
        for instance, id_, name, shapes, targets, reference, product, uses, bodies in row["definitions"]:
            definition = Definition(files[row["key"]], instance, id_ or "", name or "", shapes)
            definition.unresolved = reference and _why_unresolved(*reference)
            definition.bodies = [TreeBody(body, given_name(text)) for body, text in sorted(dict(bodies).items())]
            found[row["key"], instance], links[definition] = definition, targets
            products[definition], names[definition] = product, defaultdict(list)
            for _, part, text in sorted(uses, key=itemgetter(0)):
                names[definition][part] += filter(None, [given_name(text)])
    stands_for: dict[Definition, list[Definition]] = {}
    for definition, targets in links.items():
        for target_key, instance, quantity in targets:
            if target := found.get((target_key, instance)):
                if quantity is None:
                    stands_for.setdefault(definition, []).append(target)
                else:
                    definition.components[target] = quantity
    own = sorted((each for each in links if each.file.key == key), key=lambda each: each.instance)
    used = {component for definition in own for component in definition.components}
    for definition in links:
        if definition.components:
            resolved: dict[Definition, Quantity] = defaultdict(int)
            for component, quantity in definition.components.items():
                for target in _resolve(component, stands_for):
                    resolved[target] += quantity
                    # More names than occurrences are those of several versions of the product.
                    if len(own_names := names[definition][products[component]]) <= quantity:
                        definition.occurrences.setdefault(target, []).extend(own_names)
            definition.components = dict(sorted(resolved.items(), key=lambda item: _order(item[0])))
    tops: list[Definition] = []
    reached: dict[Definition, None] = {}
    # Where all are used, as in a cycle, the first that is left over stands in for a top.
    for definition in sorted(own, key=lambda each: (each in used, each in used and not each.components)):
        for top in _resolve(definition, stands_for):
            if top not in reached:
                tops.append(top)
                _reach(top, reached)
    return Structure(list(files.values()), tops, list(reached))


def _why_unresolved(name: str, state: str | None, readable: bool | None) -> str:
    causes = {"missing": "missing", "url": "a URL", "outside": "outside the folder", "not-step": "not STEP"}
    if readable is None:
        return f"{name} is {causes.get(state or '', 'not loaded')}"
    return f"{name} {'defines no product' if readable else 'is unreadable'}"


def _resolve(definition: Definition, stands_for: dict[Definition, list[Definition]]) -> Iterable[Definition]:
    if definition not in stands_for:
        return (definition,)
    chain = [definition]
    for link in chain:
        chain += [target for target in stands_for.get(link, ()) if target not in chain]
    if ends := [each for each in chain if each not in stands_for]:
        return ends
    definition.unresolved = "its files only refer to each other"
    return (definition,)


def _reach(top: Definition, reached: dict[Definition, None]) -> None:
    pending = [top]
    while pending:
        if (definition := pending.pop()) not in reached:
            reached[definition] = None
            pending += definition.components


def _order(definition: Definition) -> tuple[str, str, int]:
    return (definition.name.strip() or definition.id).casefold(), definition.file.path, definition.instance
