"""Finds out which models a query has edited, and derives their short paths again.

Neo4j does not tell what a query has changed. So a query that may write marks every model as `edited`, and this stage
takes the mark off those whose graph still says what their file says.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence, Set
from functools import cache, partial
from itertools import repeat
from typing import Any, NamedTuple

import msgspec

from ..log import log_caught
from ..part21.deviations import UnreadableError
from ..part21.reader import Reader
from ..progress import Progress
from ..store.connection import Row, Store, Transaction
from ..store.models import MODELS_BY_KEY, UPDATE_MODELS, Model
from ..store.stages import Record, Stage
from .chunks import Links
from .content import Content
from .derive.again import StoredInstance, derive_again, read_stored_instances
from .options import ReadOptions
from .sources import stored_source
from .stored_files import out_of_reach

_EDITED = f"{MODELS_BY_KEY} WHERE model.edited WITH model, $version AS stamp"


class _Written(NamedTuple):
    """Sums up a file. A property that has none of these names is a user's annotation, and no edit."""

    digest: int
    names: Set[str]


def compare_with_files(store: Store, models: Sequence[Model], options: ReadOptions, progress: Progress) -> None:
    """A model that cannot be compared keeps its mark, until its file is back or is read with other options."""
    for version, is_gone in ((options.digest, False), ("out of reach", True)):
        some = {model.key: model for model in models if out_of_reach(model) == is_gone}
        stage = Stage("compared", version, partial(_compare, some, options), scope=_EDITED, threads=2)
        stage.ensure(store, list(some), progress, "Looking for edits")


def _compare(models: dict[str, Model], options: ReadOptions, store: Store, pending: Sequence[Row]) -> Record:
    [key] = (row["key"] for row in pending)
    instances = read_stored_instances(store, key)
    written = _read_file(models[key], options)
    is_same = written and written.digest == _digest(_stored_facts(instances, written.names, options))
    mend = derive_again(store, key, instances)

    def record(tx: Transaction, _: list[str]) -> None:
        mend(tx)
        tx.run(UPDATE_MODELS, rows=[[key, {"edited": None if is_same else True}]])

    return record


def _read_file(model: Model, options: ReadOptions) -> _Written | None:
    names: set[str] = set()

    def facts(content: Content) -> Iterator[Sequence[Any]]:
        ids: set[int] = set()
        links: list[Links] = []
        for chunk in content.chunks():
            ids.update(chunk.ids)
            links += (each.packed() for each in chunk.inner + chunk.outer)
            for nodes in chunk.nodes:
                names.update(nodes.properties, (attribute.name for attribute in nodes.entity.attributes))
                labels = sorted(filter(str.islower, nodes.entity.labels))
                yield from ((int(id_), labels, nodes.entity.name, nodes.form) for id_ in nodes.ids)
                for name, column in nodes.properties.items():
                    yield from ((int(id_), name, x) for id_, x in zip(nodes.ids, column, strict=True) if x is not None)
        for each in links:
            rows = zip(
                each.sources, repeat(each.attribute.name), each.targets, each.indexes or repeat(None), strict=False
            )
            yield from (row for row in rows if row[2] in ids)

    try:
        with stored_source(model.path, model.name, model.member).open() as stream:
            content = Content(model.key, Reader(stream, encoding=options.encoding), options.dictionaries)
            return _Written(_digest(facts(content)), names)
    except (OSError, UnreadableError):
        log_caught()
        return None


def _stored_facts(
    instances: Iterable[StoredInstance], names: Set[str], options: ReadOptions
) -> Iterator[Sequence[Any]]:
    """Yields what `_read_file` sums up, in the same form."""
    is_entity = cache(options.dictionaries.preferring([]).declares)
    for id_, labels, properties, links in instances:
        entity = str(properties.get("_entity"))
        labels = sorted(label for label in labels if label in entity.split("+") or is_entity(label))
        yield id_, labels, entity, properties.get("_form")
        yield from ((id_, name, properties[name]) for name in names & properties.keys())
        yield from ((id_, type_, target, link.get("index")) for type_, target, link, _ in links if type_.islower())


def _digest(facts: Iterable[Sequence[Any]]) -> int:
    """Gives the same number for the same facts in any order. It holds only within one process."""
    return sum(map(hash, map(msgspec.msgpack.Encoder(enc_hook=str).encode, facts)))
