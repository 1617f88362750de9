"""The peers for parsing and loading. Their libraries have no type information."""

from __future__ import annotations

import importlib
import io
import subprocess
import time
import zipfile
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import Any

from ..express.dictionary import Dictionary
from ..loader.chunks import Chunk, Nodes, make_chunk
from ..loader.entities import Entities
from ..part21.reader import Reader
from ..store.address import Address

_PY2NEO_SAMPLE = 300


def steputils_seconds(file: Path) -> float | None:
    """None if it cannot read the file."""
    p21 = importlib.import_module("steputils.p21")
    started = time.process_time()
    try:
        p21.loads(file.read_text("latin-1"))
    except Exception:
        return None
    return time.process_time() - started


def py2neo_rate(address: Address, file: Path) -> float:
    """Instances a second, with one `create` for each node and relationship."""
    py2neo = importlib.import_module("py2neo")
    graph = py2neo.Graph(address.uri, auth=(address.username, address.password))
    chunk = next(_chunks(file, "py2neo"))
    rows = [row for group in chunk.nodes for row in _rows(chunk, group)]
    started = time.perf_counter()
    nodes = [py2neo.Node("Py2neo", row["_entity"], **row) for row in rows[:_PY2NEO_SAMPLE]]
    for node in nodes:
        graph.create(node)
    # As many relationships for each node as the file has.
    names = (links.attribute.name for links in chunk.inner for _ in links.targets)
    for n, name in enumerate(islice(names, sum(len(links.targets) for links in chunk.inner) * len(nodes) // len(rows))):
        graph.create(py2neo.Relationship(nodes[n % len(nodes)], name, nodes[(n + 1 + n // len(nodes)) % len(nodes)]))
    return len(nodes) / (time.perf_counter() - started)


def _rows(chunk: Chunk, nodes: Nodes) -> Iterator[dict[str, Any]]:
    group = nodes.group(chunk.key)
    columns = {"_id": group.ids, **group.columns}
    return (group.shared | dict(zip(columns, values, strict=True)) for values in zip(*columns.values(), strict=True))


def _chunks(file: Path, key: str) -> Iterator[Chunk]:
    entities = Entities(Dictionary([]))
    with file.open("rb") as stream:
        for batch in Reader(stream).batches():
            yield make_chunk(key, batch, entities)


def checkout(commit: str, folder: Path) -> Path:
    """Unpacks an earlier stepgraph from the repository's history. Returns the folder to put on PYTHONPATH."""
    packed = subprocess.run(
        ["git", "archive", "--format=zip", commit], cwd=Path(__file__).parents[1], capture_output=True, check=True
    )
    zipfile.ZipFile(io.BytesIO(packed.stdout)).extractall(folder / "stepgraph")
    return folder
