"""Fetches pinned jars from a Maven repository into the user's cache folder."""

from __future__ import annotations

import hashlib
import os
import time
import traceback
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple
from urllib.parse import urlsplit

from filelock import FileLock

from ..errors import ServerError
from ..log import logger
from ..progress import Progress
from .launch import VERSION, cache_folder

PINS = Path(__file__).parent / "pins"
SERVER_PINS = PINS / f"neo4j-{VERSION}.tsv"
_ATTEMPTS = 4
# In the order in which requests reads them.
_BUNDLE_VARIABLES = ("REQUESTS_CA_BUNDLE", "CURL_CA_BUNDLE")


class Jar(NamedTuple):
    address: str
    size: int
    sha256: str

    @property
    def name(self) -> str:
        return self.address.rpartition("/")[2]


def repository_url() -> str:
    if mirror := os.environ.get("STEPGRAPH_MAVEN_MIRROR"):
        return mirror.rstrip("/")
    from jgo.constants import MAVEN_CENTRAL_URL  # pyright: ignore[reportMissingTypeStubs]

    return MAVEN_CENTRAL_URL


def fetch(
    pins: Path, progress: Progress, *, verify: bool = False, what: str = "Neo4j Community (GPL-3.0)"
) -> list[Path]:
    """Returns the jars that the file pins, downloading those that are missing or damaged.

    Checksums are computed when a jar's size or time has changed, or when `verify` asks for it.
    """
    rows = (line.split("\t") for line in pins.read_text().splitlines())
    jars = [Jar(address, int(size), sha256) for address, size, sha256 in rows]
    folder = cache_folder() / pins.stem
    paths = [folder / jar.name for jar in jars]
    verified = folder / "verified"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with FileLock(folder / "fetch.lock"):
            if verify or not verified.exists() or verified.read_text() != stamp(paths):
                _download_all([jar for jar in jars if not _is_sound(folder / jar.name, jar)], folder, progress, what)
                verified.write_text(stamp(paths))
    except OSError as error:
        raise ServerError(
            f"cannot write to {folder}: {error.strerror or error}. Make room, or set STEPGRAPH_CACHE to another folder."
        ) from error
    return paths


def stamp(paths: Sequence[Path]) -> str:
    """Changes whenever one of the files does."""
    stats = [(str(path), path.stat().st_size, path.stat().st_mtime_ns) for path in paths if path.exists()]
    return hashlib.sha256(repr(stats).encode()).hexdigest()[:16]


def _is_sound(path: Path, jar: Jar) -> bool:
    if not path.exists() or path.stat().st_size != jar.size:
        return False
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest() == jar.sha256


def _download_all(jars: list[Jar], folder: Path, progress: Progress, what: str) -> None:
    if not jars:
        return
    total = sum(jar.size for jar in jars)
    progress.note(f"Downloading {what}: {len(jars)} jars, {total / 1e6:.0f} MB, to {folder}")
    progress.start(f"Downloading {what.split()[0]}", total)
    url = repository_url()
    pool = ThreadPoolExecutor(8)
    try:
        for future in [pool.submit(_download, url, jar, folder, progress) for jar in jars]:
            future.result()
    finally:
        pool.shutdown(cancel_futures=True)


def _download(url: str, jar: Jar, folder: Path, progress: Progress) -> None:
    # Importing it would delay every start.
    import requests

    partial = folder / f"{jar.name}.part"
    cause = ""
    bundle = next((name for name in _BUNDLE_VARIABLES if os.environ.get(name)), None)
    if bundle and urlsplit(url).scheme == "https" and not Path(os.environ[bundle]).exists():
        raise ServerError(
            f"cannot download Neo4j: the CA bundle {os.environ[bundle]} does not exist. Correct {bundle}."
        )
    for attempt in range(_ATTEMPTS):
        time.sleep(attempt * 0.5)
        try:
            _resume(f"{url}/{jar.address}", partial, jar.size, progress)
        except requests.RequestException as error:
            # The exception's own text holds the address, and a mirror's address may hold a password.
            cause = type(error).__name__ if error.response is None else f"HTTP {error.response.status_code}"
            if isinstance(error, requests.exceptions.SSLError):
                cause = f"TLS failed; {bundle or _BUNDLE_VARIABLES[0]} must name a CA bundle that vouches for that host"
            logger.debug("%s\n%s", cause, "".join(traceback.format_tb(error.__traceback__)))
            continue
        if _is_sound(partial, jar):
            partial.replace(folder / jar.name)
            return
        cause = "its checksum is not the pinned one"
        partial.unlink()
    raise ServerError(
        f"cannot download {jar.name} from {urlsplit(url).hostname}: {cause}. Check the network and run the "
        "command again; it resumes. Or set STEPGRAPH_MAVEN_MIRROR to a mirror, or NEO4J_URI to a server."
    )


def _resume(url: str, partial: Path, size: int, progress: Progress) -> None:
    import requests

    have = partial.stat().st_size if partial.exists() else 0
    if have >= size:
        return
    headers = {"Range": f"bytes={have}-"} if have else {}
    with requests.get(url, headers=headers, stream=True, timeout=(15, 120)) as response:
        response.raise_for_status()
        with partial.open("ab" if response.status_code == 206 else "wb") as stream:
            for block in response.iter_content(1 << 16):
                stream.write(block)
                progress.advance(len(block))
                if stream.tell() > size:
                    return
