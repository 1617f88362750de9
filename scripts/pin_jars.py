"""Prints the pin list (address, size, SHA-256) of a Maven artifact and all that it needs at run time.

python -m stepgraph.scripts.pin_jars org.neo4j:neo4j:2026.08.1 > store/pins/neo4j-2026.08.1.tsv
"""

import hashlib
import sys
from concurrent.futures import ThreadPoolExecutor

import jgo  # pyright: ignore[reportMissingTypeStubs]
import requests

from ..server.jars import repository_url


def pin(address: str) -> str:
    response = requests.get(f"{repository_url()}/{address}", timeout=300)
    response.raise_for_status()
    return f"{address}\t{len(response.content)}\t{hashlib.sha256(response.content).hexdigest()}"


def main(coordinate: str) -> None:
    addresses = [
        f"{jar.groupId.replace('.', '/')}/{jar.artifactId}/{jar.version}/{jar.filename}"
        for jar in jgo.resolve(coordinate)
    ]
    with ThreadPoolExecutor(8) as pool:
        print(*pool.map(pin, addresses), sep="\n")


if __name__ == "__main__":
    main(sys.argv[1])
