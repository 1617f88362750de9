"""The peer: Open CASCADE reads each file and analyses or meshes it, in a process of its own, on every core."""

import argparse
import contextlib
import importlib
import os
from collections.abc import Sequence

# It has no type information.
_OCP = importlib.import_module("OCP")


def analyse(path: str, mesh_tolerance: Sequence[float]) -> None:
    reader = _OCP.STEPControl.STEPControl_Reader()
    reader.ReadFile(path)
    reader.TransferRoots()
    if mesh_tolerance:
        chord, turn = mesh_tolerance
        # It divides an edge by half of the angle that it is given.
        _OCP.BRepMesh.BRepMesh_IncrementalMesh(reader.OneShape(), chord, False, 2 * turn)
    elif _OCP.BRepCheck.BRepCheck_Analyzer(reader.OneShape()).IsValid():
        has_solid = _OCP.TopExp.TopExp_Explorer(reader.OneShape(), _OCP.TopAbs.TopAbs_SOLID).More()
        print(f"\nvalid {'solid' if has_solid else 'no-solid'} {path}", flush=True)


def main(paths: Sequence[str], mesh_tolerance: Sequence[float]) -> None:
    running = 0
    for path in sorted(paths, key=os.path.getsize, reverse=True):
        if running == os.cpu_count():
            os.wait()
            running -= 1
        # Forked, so that the library is imported once and a crash ends one file only.
        if os.fork() == 0:
            with contextlib.suppress(Exception):
                analyse(path, mesh_tolerance)
            os._exit(0)
        running += 1
    for _ in range(running):
        os.wait()


if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("paths", nargs="+")
    parser.add_argument("--mesh", nargs=2, type=float, default=(), metavar=("CHORD", "TURN"))
    arguments = parser.parse_args()
    main(arguments.paths, arguments.mesh)
