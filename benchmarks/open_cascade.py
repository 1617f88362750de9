"""The peer: Open CASCADE reads, transfers and analyses each file, in a process of its own, on every core."""

import contextlib
import importlib
import os
import sys

# It has no type information.
_OCP = importlib.import_module("OCP")


def analyse(path: str) -> None:
    reader = _OCP.STEPControl.STEPControl_Reader()
    reader.ReadFile(path)
    reader.TransferRoots()
    _OCP.BRepCheck.BRepCheck_Analyzer(reader.OneShape()).IsValid()


def main(paths: list[str]) -> None:
    running = 0
    for path in sorted(paths, key=os.path.getsize, reverse=True):
        if running == os.cpu_count():
            os.wait()
            running -= 1
        # Forked, so that the library is imported once and a crash ends one file only.
        if os.fork() == 0:
            with contextlib.suppress(Exception):
                analyse(path)
            os._exit(0)
        running += 1
    for _ in range(running):
        os.wait()


if __name__ == "__main__":
    main(sys.argv[1:])
