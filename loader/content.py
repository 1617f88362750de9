"""Reads one file into chunks, and keeps what is needed to complete its model."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import cached_property
from itertools import islice
from typing import Any

from ..express.dictionary import Dictionaries, Dictionary, schema_for
from ..express.schema import Schema
from ..geometry.table import Collector
from ..part21.reader import Reader
from ..part21.values import Batch, Deviation
from .chunks import CHUNK_INSTANCES, Chunk, Links, make_chunk
from .derive.derivation import derive
from .derive.facts import ContextUnits, Facts
from .derive.outline import Outline
from .entities import Entities
from .fragments import MOST_ROWS, Emit, Fragment, link_groups, update_fragments
from .header import header_properties, schema_identifiers
from .identities import Identities
from .summaries import emit_summaries

_CHUNK_BATCHES = 16
_LOSES_DATA = {"syntax", "repeated-id", "missing-instance", "external-instance"}


class Content:
    def __init__(self, key: str, reader: Reader, dictionaries: Dictionaries) -> None:
        self.key, self._reader, self._dictionaries = key, reader, dictionaries
        self.deviations: list[Deviation] = []
        self._facts = Facts()
        self._outline = Outline()
        self._identities = Identities()
        self._outer: list[Links] = []
        self._references = 0
        self._names_known_schema = False
        self.geometry = Collector()
        self.contexts: list[ContextUnits] = []

    @cached_property
    def entities(self) -> Entities:
        """Needs the header, which is there by the first batch."""
        return Entities(self._dictionary())

    @property
    def labels(self) -> set[str]:
        return {label for entity in self.entities.all for label in entity.labels[1:]}

    @property
    def instances(self) -> int:
        return sum(entity.count for entity in self.entities.all)

    def chunks(self) -> Iterator[Chunk]:
        """Raises UnreadableError, perhaps after some chunks, if nothing in the file can be trusted."""
        for batch in _merged(self._reader.batches()):
            chunk = make_chunk(self.key, self._identities.drop_repeats(batch, self.deviations), self.entities)
            self._identities.add(chunk)
            for nodes in chunk.nodes:
                self.geometry.add_instances(nodes.entity.name, nodes.entity.labels, nodes.ids, nodes.properties)
                self._outline.add_instances(nodes.entity.labels, nodes.ids, nodes.properties)
            for links in chunk.inner:
                self._outline.add_references(links.attribute.name, links.sources, links.targets, links.indexes)
            for links in chunk.inner + chunk.outer:
                self.geometry.add_references(links.attribute.name, links.sources, links.targets, links.indexes)
            self._outer += (links.packed() for links in chunk.outer)
            self._references += sum(len(links.targets) for links in chunk.inner)
            yield chunk
        self.deviations += self._reader.deviations

    def complete(self, emit: Emit, on_step: Callable[[float], None]) -> None:
        """Emits all that follows the chunks, but for the measurements."""
        for links in self._outer_links(lambda share: on_step(share / 2)):
            self._outline.add_references(links.attribute.name, links.sources, links.targets, links.indexes)
            group = links.group()
            for start in range(0, len(group.sources), MOST_ROWS):
                emit(Fragment(self.key, links=[group.cut(slice(start, start + MOST_ROWS))]))
        # Measuring needs their memory, and only the facts of the model stay.
        outline, self._outline = self._outline, Outline()
        facts, self._facts = self._facts, Facts(self._facts.model)
        derived = derive(outline, self.geometry, facts, lambda share: on_step((1 + share) / 2))
        while groups := link_groups(islice(derived, MOST_ROWS)):
            emit(Fragment(self.key, links=groups))
        for fragment in update_fragments(self.key, facts.instances.items()):
            emit(fragment)
        emit_summaries(self.key, self.entities.all, self.deviations, facts, emit)
        self.contexts = facts.contexts

    def _outer_links(self, on_step: Callable[[float], None]) -> Iterator[Links]:
        """The references that no chunk could hold. Those to no instance are recorded instead."""
        for done, links in enumerate(self._outer):
            on_step(done / len(self._outer))
            found = self._identities.entities(links.targets)
            links.attribute.targets.update(self.entities.all[number] for number in set(found) if number >= 0)
            if -1 in found:
                self._record_unresolved(links.where([number < 0 for number in found]))
                links = links.where([number >= 0 for number in found])
            self._references += len(links.targets)
            yield links
        self._outer = []

    def properties(self) -> dict[str, Any]:
        """Of the model. They are right once `complete` has been through."""
        return {
            **header_properties(self._reader.envelope),
            **self._facts.model,
            "encoding": self._reader.encoding,
            "instances": self.instances,
            "foreign_instances": sum(e.count for e in self.entities.all if e.unknown and not self._names_known_schema),
            "references": self._references,
            "faces": sum(e.count for e in self.entities.all if "face" in e.labels and "oriented_face" not in e.labels),
            "labels": sorted(self.labels),
            "complete": _LOSES_DATA.isdisjoint(deviation.kind for deviation in self.deviations),
        }

    def _dictionary(self) -> Dictionary:
        named: list[Schema] = []
        identifiers = schema_identifiers(self._reader.envelope)
        for identifier in identifiers:
            if schema := schema_for(identifier, self._dictionaries.own):
                named.append(schema)
            else:
                message = f"the schema {identifier[:100]!r} is not known, so entities are looked up in the known ones"
                self.deviations.append(Deviation("unknown-schema", message))
        if len(identifiers) > 1:
            self.deviations.append(Deviation("several-schemas", f"the header names {len(identifiers)} schemas"))
        self._names_known_schema = bool(named)
        return self._dictionaries.preferring(named)

    def _record_unresolved(self, links: Links) -> None:
        name, lines = links.attribute.name, self._identities.lines(links.sources)
        for i, (source, target, line) in enumerate(zip(links.sources, links.targets, lines, strict=True)):
            index = links.indexes[i] if links.indexes else None
            self._facts.instances[source].setdefault("_unresolved", []).append(
                f"{name} {'-' if index is None else index} {target}"
            )
            if resource := self._reader.envelope.references.get(f"#{target}"):
                message = f"{name} of #{source} refers to #{target}, which is in {resource[:200]} and was not checked"
                self.deviations.append(Deviation("external-instance", message, line, source))
            # The syntax error that left an instance out is the one finding about it.
            elif target not in self._reader.left_out:
                message = f"{name} of #{source} refers to #{target}, which the file does not define"
                self.deviations.append(Deviation("missing-instance", message, line, source))


def _merged(batches: Iterator[Batch]) -> Iterator[Batch]:
    """Most references then stay inside one transaction."""
    merged, count = Batch([], [], [], []), 0
    for batch in batches:
        merged.ids += batch.ids
        merged.lines += batch.lines
        merged.entities += batch.entities
        merged.parameters += batch.parameters
        if len(merged.ids) >= CHUNK_INSTANCES or (count := count + 1) == _CHUNK_BATCHES:
            yield merged
            merged, count = Batch([], [], [], []), 0
    if merged.ids:
        yield merged
