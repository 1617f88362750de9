"""Fills an empty private repository with Neo4j's bulk importer, which writes about three times as fast as Bolt.

The server is stopped meanwhile, and other commands wait their turn. If it fails, the ordinary load does the work.
"""

from __future__ import annotations

import contextlib
import shutil

from ..errors import ServerError
from ..loader.bulk import Bulk
from ..loader.csv_rows import ARRAY_DELIMITER
from ..loader.options import ReadOptions
from ..loader.sources import Sizes
from ..log import log_caught
from ..progress import Progress
from ..server.importer import clear_import, run_importer
from ..server.private import PrivateServer
from ..store.address import Address
from ..store.connection import Store
from ..store.format import is_empty, prepare

# For each byte of STEP, and for each file's model and summaries: the CSV files and the new store, with a margin.
_DISK_PER_BYTE, _DISK_PER_FILE = 12, 100_000


def first_fill(server: PrivateServer, sizes: Sizes, options: ReadOptions, progress: Progress) -> set[str]:
    """Returns the keys of the models that it has added. This process must have no connection to the server."""
    with server.turn(progress):
        folder = server.import_folder
        clear_import(folder)
        if not _has_room(server, sizes, progress) or not _stop_if_empty(server, progress):
            return set()
        server.folder.mkdir(mode=0o700, exist_ok=True)
        with contextlib.closing(Bulk(folder, options)) as bulk:
            try:
                folder.mkdir()
                if not bulk.write_csv(sizes, progress):
                    return set()
                run_importer(folder, ARRAY_DELIMITER, progress)
                server.take_imported_store()
            except (OSError, ServerError) as error:
                log_caught()
                cause = (isinstance(error, OSError) and error.strerror) or str(error)
                progress.note(f"The bulk import gave up, so the files are loaded the slower way: {cause}")
                return set()
            finally:
                clear_import(folder)
            with contextlib.closing(Store(Address.private(server, progress))) as store:
                progress.start("Building the indexes")
                prepare(store)
                return bulk.complete(store, progress)


def _has_room(server: PrivateServer, sizes: Sizes, progress: Progress) -> bool:
    wanted = _DISK_PER_BYTE * sum(sizes.values()) + _DISK_PER_FILE * len(sizes)
    free = shutil.disk_usage(server.home).free
    if wanted > free:
        progress.note(
            f"A bulk import needs {wanted / 1e6:,.0f} MB in {server.home}, which has {free / 1e6:,.0f} MB free. "
            "The files are loaded the slower way, which needs about half as much."
        )
    return wanted <= free


def _stop_if_empty(server: PrivateServer, progress: Progress) -> bool:
    if not server.has_store():
        return True
    with contextlib.closing(Store(Address.private(server, progress))) as store:
        before = server.log_sizes()
        if not is_empty(store):
            return False
    if server.has_clients():
        return False
    server.stop()
    # A client that had the address already could have come and written in the last moment.
    return server.log_sizes() == before
