"""The documents that stand for other files, with the `_names` under which loader/external.py seeks those."""

from __future__ import annotations

import re
from collections.abc import Iterator, Set

from ..sources import STEP_NAME
from .facts import Facts, Relationship
from .outline import Outline
from .shapes import Shapes

# One line, which is no reference to an instance.
_NAME = re.compile("[^#][^\n\r\x85\u2028\u2029]*")
_ASSIGNED = ("<assigned_document", "items")


def external_references(outline: Outline, shapes: Shapes, assemblies: Set[int], facts: Facts) -> Iterator[Relationship]:
    """Yields DEFINED_IN."""

    def is_hollow(definition: int) -> bool:
        items = (item for shape in shapes.of(definition) for item in outline.follow(shape, "items"))
        return definition not in assemblies and outline.instances("placement").issuperset(items)

    for document in sorted(outline.instances("document")):
        is_file = document in outline.instances("document_file")
        named = outline.follow(document, *_ASSIGNED) if is_file else []
        for holder in outline.follow(document, "<documentation_ids"):
            # Where the holder is itself a document's definition, that document stands between.
            named += outline.follow(holder, "formation", "<related_product", "relating_document", *_ASSIGNED) or [
                holder
            ]
        definitions = sorted(outline.instances("product_definition").intersection(named))
        hollow = any(map(is_hollow, definitions))
        # In AP203 a definition with a shape of its own may name the file that it was made from.
        if not (is_file or hollow):
            continue
        names = list(filter(_NAME.fullmatch, _names(outline, document)))
        step_names = list(filter(STEP_NAME.search, names))
        if step_names or (hollow and is_file and names):
            facts.instances[document] |= {"_names": step_names or names, "_hollow": hollow}
            facts.external_references.append(document)
            yield from ((definition, "DEFINED_IN", document, None) for definition in definitions)


def _names(outline: Outline, document: int) -> Iterator[str]:
    def text(instance: int, attribute: str) -> str:
        return (outline.text(instance, attribute) or "").strip()

    for assignment in outline.follow(document, "<items"):
        for source in outline.follow(assignment, "source"):
            file, place = text(assignment, "assigned_id"), text(source, "source_id")
            if place and _NAME.fullmatch(file) and not place.endswith(file):
                yield f"{place}/{file}"
            yield from (file, place)
    yield from (text(document, "id"), text(document, "name"))
