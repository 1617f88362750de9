"""Writes express/dictionaries/ from a folder that holds the long-form schemas and short_names.tsv.

python -m stepgraph.scripts.generate_dictionaries FOLDER
"""

import gzip
import json
import sys
from pathlib import Path

from ..express.dictionary import BUILT_IN, FOLDER, SHORT_NAMES
from ..express.parser import parse_schema


def main(source: Path) -> None:
    FOLDER.mkdir(exist_ok=True)
    entities: set[str] = set()
    for name in BUILT_IN:
        schema = parse_schema(source / f"{name}.exp")
        schema.save(FOLDER / f"{name}.json.gz")
        entities.update(schema.entities)
        print(f"{name}: {len(schema.entities)} entities")
    rows = (line.split("\t") for line in (source / "short_names.tsv").read_text().lower().splitlines())
    short_names = {short: long for long, short in rows if long in entities}
    SHORT_NAMES.write_bytes(gzip.compress(json.dumps(short_names).encode(), mtime=0))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
