"""Sets Python up for a process that is stepgraph's own."""

import atexit
import gc
import os


def tune_python() -> None:
    # A load makes millions of objects and no cycles; looking for them often would take a third of its time.
    gc.set_threshold(1_000_000, 20, 100)
    # Nor are they looked for on the way out.
    atexit.register(gc.freeze)
    # The matrices are tiny, and idle threads would spin on the cores that the server needs.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
