"""python3 scripts/run.py benchmark FOLDER [PART ...]"""

import argparse
import os
import platform
import tempfile
from pathlib import Path

import psutil

from ..api.training_run import prepare_server
from . import contacts, defects, express, meshing, repairs, revisions, scale, speed, viewing
from .bench import Bench

PARTS = {
    "first-answer": speed.first_answer,
    "speed": speed.against_open_cascade,
    "first-sweep": speed.first_sweep,
    "cores": speed.cores,
    "parsing": speed.parsing,
    "assembly": scale.assembly,
    "geometry": speed.geometry,
    "small-files": scale.small_files,
    "replacing": scale.replacing,
    "ten-times": scale.ten_times,
    "large-file": scale.large_file,
    "extremes": scale.extremes,
    "growth": scale.growth,
    "revisions": revisions.against_loading,
    "contacts": contacts.against_open_cascade,
    "express": express.compiled_rules,
    "meshing": meshing.against_open_cascade,
    "pages": viewing.pages,
    "defects": defects.against_open_cascade,
    "repairs": repairs.failing_files,
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="benchmark", description=__doc__)
    parser.add_argument("folder", type=Path, help="a folder of plain STEP files")
    parser.add_argument("parts", nargs="*", help=f"of {', '.join(PARTS)} and all; default: the first six")
    arguments = parser.parse_args()
    parts = list(PARTS) if "all" in arguments.parts else arguments.parts or list(PARTS)[:6]
    if unknown := set(parts) - set(PARTS):
        parser.error(f"no such part: {', '.join(unknown)}")
    os.environ.pop("NEO4J_URI", None)
    prepare_server()
    memory = psutil.virtual_memory().total / 2**30
    print(f"{os.cpu_count()} cores, {memory:.0f} GB, {platform.system()}, Python {platform.python_version()}\n")
    print("| Work | Result | Ratio | Notes |\n|---|---|---|---|")
    for part in parts:
        with tempfile.TemporaryDirectory() as scratch:
            bench = Bench(arguments.folder.resolve(), Path(scratch))
            try:
                PARTS[part](bench)
            finally:
                bench.server.stop()


if __name__ == "__main__":
    main()
