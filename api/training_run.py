"""Gets the private server ready: downloads it, and does the training run that Java's start-up cache is made from."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import count
from pathlib import Path

from ..progress import Progress
from ..rules.settings import Settings
from ..server import jars, startup_cache
from ..server.java import find_java
from ..store.address import Address
from .checking import EXAMPLES, Checking

# Enough for Java to see which code is hot.
_FILES, _SIZE = 3, 300_000


def prepare_server(progress: Progress | None = None) -> None:
    progress = progress or Progress()
    java = find_java()
    class_path = jars.fetch(jars.SERVER_PINS, progress)
    if can_build_cache():
        progress.start("Building Java's start-up cache")
        startup_cache.build(java, class_path, _train)


def can_build_cache() -> bool:
    return find_java().version[0] >= startup_cache.OLDEST_JAVA


def _train(address: Address, folder: Path) -> None:
    models = folder / "models"
    models.mkdir()
    for example in EXAMPLES.glob("*.step"):
        text = "".join(repeated(example.read_text(encoding="ascii"), _SIZE))
        for number in range(_FILES):
            (models / f"{number}-{example.name}").write_text(text, encoding="ascii")
    with Checking(
        uri=address.uri,
        username=address.username,
        password=address.password,
        database="neo4j",
        settings=Settings(),
    ) as repository:
        repository.check(models)
        repository.remove(repository.check().models[0].key)


def repeated(text: str, size: int) -> Iterator[str]:
    """The pieces of a file of about that size: a plain file's instances, again and again under new ids."""
    head, _, rest = text.partition("DATA;")
    data, _, tail = rest.rpartition("ENDSEC;")
    between = re.split(r"(?<=#)(\d+)", data)
    ids = list(map(int, between[1::2]))
    yield f"{head}DATA;"
    for shift in count(0, max(ids)):
        between[1::2] = [str(id_ + shift) for id_ in ids]
        yield (copy := "".join(between))
        if (size := size - len(copy)) <= 0:
            break
    yield f"ENDSEC;{tail}"
